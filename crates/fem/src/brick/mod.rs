//! Tensor-product elements on the bricks of a box, where every operator is a product of
//! one-dimensional ones and is applied one axis at a time (sum factorisation; Orszag, 1980).

mod columns;
mod matrices;
mod nodes;
mod polynomials;
mod rule;

pub(crate) use columns::Columns;
pub(crate) use matrices::Coefficients;
pub use nodes::BrickNodes;
pub(crate) use rule::BrickRule;
