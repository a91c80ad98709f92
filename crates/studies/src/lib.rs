//! Studies as data: reading a study file, running its plan, and judging the numbers.
//!
//! [`Study::read`] gives the plan, [`run_studies`] its [`Results`], and [`analysis`] the rates,
//! verdicts and audit.

pub mod analysis;
mod file;
mod output;
mod run;
mod study;
mod table;
mod text;

pub use file::{InputError, Mistake, Size, json_schema};
pub use natconv_flow::Solution;
pub use output::{Claim, Draft, OutputError, remove_drafts, write_whole};
pub use run::{
    Allocator, Cache, Event, Export, Finished, Observer, Options, Profile, Record, Results,
    RunCost, Slurm, SlurmError, Snapshot, TASK_COMMAND, Value, default_memory, run_studies,
    run_task,
};
pub use study::{Benchmark, Expectation, Line, Mark, Run, Series, Study, Task};
