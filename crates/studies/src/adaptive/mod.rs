//! Adaptive refinement: cycles of ever smaller error, until each uncertainty is small enough.
//!
//! The cycles do not depend on the accuracy that is asked for, so a tighter request goes on from
//! those of a looser one.

mod bricks;
mod equidistribution;
mod finer;
mod first_mesh;
mod judgement;
mod local_error;
mod refinement;
mod resolution;
mod simplices;
mod start;
mod strategy;
mod unfold;

pub use refinement::{Refinement, Step};
