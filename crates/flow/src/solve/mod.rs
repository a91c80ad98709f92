//! Solving the discrete equations: linear solves, steady flows, marches and eigenvalues, with their
//! tolerances and their cost.

mod checkpoint;
mod compatibility;
mod cost;
pub(crate) mod critical;
pub(crate) mod eigen;
mod estimate;
mod failure;
mod front;
mod line_search;
mod linear;
mod march;
mod method;
mod nested;
mod nonlinear;
mod preconditioner;
mod pseudo_transient;
mod quadrature_degree;
mod rates;
mod regularised;
mod relative_equilibrium;
mod relaxation;
mod request;
mod routes;
pub(crate) mod stable_state;
mod steady;
mod step_norm;
mod tolerance;

pub use checkpoint::Checkpoint;
pub(crate) use checkpoint::{Accumulated, HeatSums};
pub use cost::{Cost, Phase, Stopwatch};
pub use estimate::Estimate;
pub use failure::Failure;
pub use linear::LinearSolver;
pub use march::March;
pub use method::Method;
pub use nonlinear::Route;
pub(crate) use nonlinear::Solved;
pub use preconditioner::lay_out;
pub(crate) use quadrature_degree::next_degree;
pub use request::{Accuracy, Progress, Request, StepObserver};
pub(crate) use tolerance::{PHYSICAL_TOLERANCE, physical_tolerance};
