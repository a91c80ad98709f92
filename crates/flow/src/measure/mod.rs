//! Postprocessing: errors, boundary fluxes, integrals and samples.

mod catalogue;
mod caveat;
mod corners;
mod errors;
mod flow_state;
mod functional;
mod heat_balance;
mod imbalances;
mod maximum_principle;
mod order;
mod quantity;
mod reaction;
mod rough_data;
mod run;
mod samples;
mod separated_errors;
mod sides;
mod signal;
mod singularities;
mod spectral;

pub use catalogue::quantities;
pub use errors::{Errors, errors_by_rule};
pub use heat_balance::HeatBalance;
pub use quantity::{Kind, Measurement, Quantity};
pub use run::{Outcome, run};
pub use samples::{Line, Profile};
