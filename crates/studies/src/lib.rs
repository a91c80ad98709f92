//! Studies as data: reading a study file, running its plan, and judging the numbers.
//!
//! [`Study::read`] gives the plan, [`run_studies`] its [`Results`], and [`analysis`] the rates,
//! verdicts and audit.

pub mod analysis;
mod file;
mod knob;
mod mistake;
mod output;
mod outside;
mod run;
mod sequence;
mod study;
mod table;
mod text;

pub use file::{Size, json_schema};
pub use knob::Knob;
pub use mistake::{InputError, Mistake};
pub use natconv_flow::{Quantity, Route, Solution};
pub use output::{Claim, Draft, OutputError, remove_drafts, write_whole};
pub use outside::{OutsideColumn, OutsideTable};
pub use run::{
    Allocator, Cache, Event, Export, Finished, Observer, Options, Profile, Record, Results,
    RunCost, Slurm, SlurmError, Snapshot, TASK_COMMAND, Value, default_memory, run_studies,
    run_task,
};
pub use sequence::Sequence;
pub use study::{
    Benchmark, Cell, Expectation, Line, Mark, Published, Reading, Run, Series, Study, Task,
};
