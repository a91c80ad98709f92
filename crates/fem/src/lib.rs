//! Lagrange finite elements on simplices, written once for 2D and 3D.
//!
//! A weak form is a closure that gives the integrand at a quadrature point; [`Integration`] runs
//! it over [`LANES`] cells at a time, on all threads, and with the same bits on any number of them.

mod assembly;
mod basis;
mod batch;
mod cell_matrices;
mod cells;
mod constraints;
mod element;
mod frame;
mod fused;
mod gather;
mod geometry;
mod grid;
mod inputs;
mod lagrange;
mod lanes;
mod lattice;
mod mass;
mod number;
mod pattern;
mod periodic;
mod quadrature;
mod register;
mod sample;
mod side;
mod space;
mod straight;
mod subsimplex;
mod transfer;
mod vtu;
mod wall;
mod wall_fitting;

pub use batch::At;
pub use cell_matrices::CellForms;
pub use constraints::{Constraints, Masters};
pub use element::Element;
pub use fused::{MOST_FIELDS, Pointwise, add_fused};
pub use geometry::{Fixed, Geometry};
pub use grid::Grid;
pub use inputs::{Given, GivenEvaluator, Integration, Reading, Responder, Response};
pub use lanes::{LANES, Lanes, dot};
pub use lattice::{Diagonal, Diagonals, Lattice};
pub use mass::add_masses;
pub use number::{Dual, Number, Packed, by_axis};
pub use pattern::Pattern;
pub use periodic::Joins;
pub use quadrature::Rule;
pub use sample::Sample;
pub use space::{Field, Space};
pub use straight::Left;
pub use subsimplex::{CompositeRule, Subsimplex};
pub use transfer::Transfer;
pub use vtu::{vtu, vtu_points};
pub use wall::WallRule;
pub use wall_fitting::FittedRule;
