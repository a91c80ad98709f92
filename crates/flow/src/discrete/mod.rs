//! The model on a mesh: spaces, constraints, residual, matrix, loads, and checks of the data.

mod balance;
mod boundary;
mod discretisation;
mod exact;
mod exchange;
mod formulas;
mod gravity;
mod jacobian;
mod laws;
mod loads;
mod medium;
mod operator;
mod scales;
mod slip;
mod snapshot;
mod solution;
mod spaces;
#[cfg(test)]
mod tests;
mod typical;
mod validate;
mod wall_load;
mod walls;
mod zones;

pub(crate) use balance::check_drift;
pub(crate) use boundary::{Boundary, Floating};
pub use discretisation::Discretisation;
pub use exact::ExactFlow;
pub(crate) use formulas::Formulas;
pub use jacobian::Jacobian;
pub(crate) use jacobian::Patterns;
pub(crate) use laws::{Steepest, extremes};
pub use loads::Loads;
pub(crate) use loads::{add_history, richest_degree};
pub(crate) use operator::{Operator, linearised};
pub(crate) use scales::Scales;
pub use snapshot::Snapshot;
pub use solution::{PointValues, Solution};
pub use spaces::Spaces;
pub(crate) use validate::check_regions;
pub use validate::{Survey, validate};
pub(crate) use wall_load::WallLoad;
pub(crate) use walls::{disjoint_walls, is_heat_floating};
pub(crate) use zones::{Pool, Zones};
