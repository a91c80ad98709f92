//! The physics: the Boussinesq equations, steady or in time, and the modified Stokes projection.
//!
//! Each of the four modules uses only those before it: [`model`], [`discrete`], [`solve`] and
//! [`measure`]. The equations are in `model/equations.rs`, and [`measure::run`] is one whole run.

pub mod discrete;
pub mod measure;
pub mod model;
pub mod solve;
