//! What a run yields: errors, wall fluxes, integrals and samples.

mod catalogue;
mod doubts;
mod errors;
mod functional;
mod moment;
mod order;
mod quantity;
mod reaction;
mod run;
mod samples;
mod separated_errors;
mod sides;
mod signal;
mod spectral;

pub use catalogue::quantities;
pub use errors::{Errors, errors_by_rule};
pub use quantity::{Kind, Measurement, Quantity};
pub use run::{Outcome, run};
pub use samples::{Line, Profile};
