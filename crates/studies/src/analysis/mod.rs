//! What the numbers say: orders of convergence, verdicts and the audit of published tables.

mod audit;
mod convergence;
mod outside;
mod series;
mod verdict;

pub use audit::{Audited, Cell, Class, Published, Reading, audit};
pub use convergence::{Extrapolation, Level, NoOrder, extrapolate, observed_order};
pub use outside::{OutsideColumn, OutsideTable};
pub use series::{Measured, is_error, measured};
pub use verdict::{MARGIN, Outcome, Verdict, verdicts};
