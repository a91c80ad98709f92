//! The physics: the Boussinesq equations, steady or in time, and the modified Stokes projection.
//!
//! [`solve`] takes a [`Problem`], a [`Scheme`] and a mesh, and returns a [`Solution`] with its
//! measurements. The equations themselves are in `weak_form.rs`.

mod balance;
mod boundary;
mod checkpoint;
mod cost;
mod errors;
mod estimate;
mod failure;
mod forcing;
mod formulas;
mod heat_flux;
mod jacobian;
#[doc(hidden)]
pub mod kernels;
mod mean;
mod method;
mod nusselt;
mod preconditioner;
mod problem;
mod pseudo_time;
mod quantity;
mod scales;
mod scheme;
mod solution;
mod solve;
mod spaces;
mod steady;
mod system;
mod unsteady;
mod validate;
mod walls;
mod weak_form;

#[cfg(test)]
mod tests;

pub use checkpoint::Checkpoint;
pub use cost::{Cost, Phase};
pub use estimate::Estimate;
pub use failure::{Failure, InputFault};
pub use method::Method;
pub use problem::{Equations, Flow, Heat, Problem, Source, WallValues};
pub use quantity::{Kind, Quantity};
pub use scheme::{Bdf, Convection, Elements, Scheme, Stepping};
pub use solution::{PointValues, Solution};
pub use solve::{Accuracy, Measurement, Outcome, Progress, Request, Route, StepObserver, solve};
pub use validate::{Survey, validate};
