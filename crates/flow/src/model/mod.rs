//! The continuous model, with no mesh in it: fields, equations, boundary conditions and
//! manufactured solutions.

mod asked;
mod boundary_conditions;
mod caveat;
mod coefficients;
pub mod equations;
mod error;
mod family;
mod fields;
pub(crate) mod manufactured;
mod material;
mod problem;
mod scheme;
pub(crate) mod structure;

pub use asked::{Asked, Extent, Functional, Stability};
pub(crate) use boundary_conditions::Condition;
pub use boundary_conditions::{BoundaryData, BoundaryKind, Heat, Motion};
pub(crate) use caveat::rounded;
pub use caveat::{Caveat, Effect, place_in_words};
pub use coefficients::{Coefficients, Equations, Parameter};
pub use error::DataError;
pub use family::{Family, Member};
pub use fields::{Component, Fields, PerField};
pub use material::{Law, Laws, Material, Region};
pub(crate) use material::{LawValues, NoLaws};
pub use problem::{Flow, Problem, Source};
pub use scheme::{Bdf, Convection, Elements, Scheme, Stepping};
