//! The model on a mesh: spaces, constraints, residual, matrix, loads, and checks of the data.

mod balance;
mod boundary;
mod discretisation;
mod exact;
mod formulas;
mod heat_flux;
mod jacobian;
mod loads;
mod operator;
mod scales;
mod solution;
mod spaces;
#[cfg(test)]
mod tests;
mod validate;
mod walls;

pub(crate) use boundary::Boundary;
pub use discretisation::Discretisation;
pub use exact::ExactFlow;
pub use jacobian::Jacobian;
pub(crate) use jacobian::Patterns;
pub use loads::Loads;
pub(crate) use loads::{add_history, richest_degree};
pub(crate) use operator::{Operator, linearised};
pub(crate) use scales::Scales;
pub use solution::{PointValues, Solution};
pub use spaces::Spaces;
pub use validate::{Survey, validate};
pub(crate) use walls::floating_fields;
