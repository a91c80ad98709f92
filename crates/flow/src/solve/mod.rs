//! Solving the discrete equations: linear solves, steady flows, marches and eigenvalues, with their
//! tolerances and their cost.

pub(crate) mod branch;
mod checkpoint;
mod compatibility;
mod cost;

pub(crate) mod eigen;
mod error_norm;
mod estimate;
mod failure;
mod front;
mod frozen_edge;
mod indicators;
mod line_search;
mod linear;
mod march;
pub(crate) mod members;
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
mod remeshing;
mod request;
mod routes;
pub(crate) mod sensitivity;
mod stability_limit;
pub(crate) mod stable_state;
mod steady;
mod step_control;
mod step_norm;
mod tolerance;

pub use branch::BifurcationKind;
pub use checkpoint::Checkpoint;
pub(crate) use checkpoint::{Accumulated, HeatSums, Indication, Timeline};
pub use cost::{Cost, Phase, Stopwatch};
pub use estimate::Estimate;
pub use failure::Failure;
pub use indicators::Indicator;
pub(crate) use indicators::indicators;
pub use linear::LinearSolver;
pub use march::March;
pub use method::Method;
pub use nonlinear::Route;
pub(crate) use nonlinear::Solved;
pub use preconditioner::lay_out;
pub(crate) use quadrature_degree::next_degree;
pub(crate) use rates::fastest_time;
pub use request::{Accuracy, Progress, Request, StepObserver};
pub(crate) use tolerance::physical_tolerance;
