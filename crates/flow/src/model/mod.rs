//! What is solved, with no mesh in it: fields, equations, walls and manufactured data.

mod asked;
mod caveat;
mod coefficients;
pub mod equations;
mod family;
mod fault;
mod fields;
pub(crate) mod manufactured;
mod material;
mod problem;
mod scheme;
pub(crate) mod structure;
mod walls;

pub use asked::{Asked, Extent, Functional, Stability};
pub(crate) use caveat::rounded;
pub use caveat::{Caveat, Effect, place_in_words};
pub use coefficients::{Coefficients, Equations, Parameter};
pub use family::{Family, Member};
pub use fault::InputFault;
pub use fields::{Component, Fields, PerField};
pub use material::{Law, Laws, Material, Region};
pub(crate) use material::{Matter, Plain};
pub use problem::{Flow, Problem, Source};
pub use scheme::{Bdf, Convection, Elements, Scheme, Stepping};
pub(crate) use walls::Condition;
pub use walls::{Heat, Motion, WallConditions, WallKind};
