//! Studies as data: reading a study file, planning its runs, and judging their numbers.
//!
//! [`Study::read`] gives the plan, and [`analysis`] the rates, verdicts and audit of its
//! [`Results`].

mod adaptive;
pub mod analysis;
mod diagnostic;
mod export;
mod file;
mod fit;
mod geometry;
mod goal;
mod outside;
mod published;
mod record;
mod run;
mod scheme_parameter;
mod sequence;
mod si;
mod sketch;
mod study;
mod table;
mod text;

pub use adaptive::{Refinement, Step};
pub use diagnostic::{Diagnostic, InputError};
pub use file::{Bundle, Replacement, Sampling, json_schema};
pub use fit::Correlation;
pub use natconv_flow::discrete::{Snapshot, Solution};
pub use natconv_flow::measure::{Bifurcation, BranchPoint, Diagram, Line, Quantity, WallProfile};
pub use natconv_flow::model::{Caveat, Effect, Persistence};
pub use natconv_flow::solve::{BifurcationKind, Cost, Phase, Route};
pub use outside::{OutsideColumn, OutsideTable};

pub use export::Export;
pub use natconv_mesh::{Face, Sketch, Stroke, Wire};
pub use published::{Benchmark, Cell, Published, Reading};
pub use record::{Bound, Cycle, Finished, Record, Results};
pub use run::{Outline, Run, Task, key_of};
pub use scheme_parameter::SchemeParameter;
pub use sequence::Sequence;
pub use si::{Datum, Number, Properties, Setting, Sheet, substance_sheets};
pub use study::{Expectation, Mark, Series, Size, Study};
