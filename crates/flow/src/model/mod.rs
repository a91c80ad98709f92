//! The continuous model, with no mesh in it: fields, equations, boundary conditions and
//! manufactured solutions.

mod arguments;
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
mod radiation;
mod regularisation;
mod scheme;
mod stepping;
pub(crate) mod structure;
pub(crate) mod weak_form;

pub(crate) use arguments::input_in;
pub use arguments::{Argument, Kinematics, State, fields_read, readings, reads_solution};
pub use asked::{Asked, Averaging, Branching, Extent, Functional, Legend, Stability};
pub(crate) use boundary_conditions::Condition;
pub use boundary_conditions::{BoundaryData, BoundaryKind, Motion, ScalarCondition, Traction};
pub(crate) use caveat::rounded;
pub use caveat::{Caveat, Effect, Persistence, place_in_words};
pub use coefficients::{Coefficients, Equations, Parameter};
pub use error::DataError;
pub use family::{Family, Member};
pub use fields::{Component, Components, Fields, FurtherFields, MOST_SCALARS, PerField};
pub use material::{Law, Laws, Material, Region, Scalar, ScalarLaw};
pub(crate) use material::{LawValues, NoLaws};
pub use problem::{Axisymmetry, Flow, Problem, Source};
pub(crate) use radiation::BlackBody;
pub use radiation::Radiation;
pub(crate) use regularisation::Regularisation;
pub use scheme::{Convection, Elements, Scheme, Stabilisation};
pub use stepping::{Bdf, Stepping};
pub(crate) use stepping::{RunningIntegral, TimeStep};
