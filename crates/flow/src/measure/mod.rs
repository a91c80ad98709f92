//! What a run yields: errors, wall fluxes, integrals and samples.

mod errors;
mod moment;
mod quantity;
mod run;
mod samples;
mod wall_heat;

pub use errors::{Errors, errors_by_rule};
pub use quantity::{Kind, Measurement, Quantity, quantities};
pub use run::{Outcome, run};
pub use samples::{Line, Profile, Snapshot};
