//! Meshes of triangles and tetrahedra: boxes, walls, point location and overlaps.

mod boxes;
mod locator;
mod mesh;
mod overlap;
mod simplex;

pub use boxes::{BoxDomain, Census, Diagonals};
pub use locator::Locator;
pub use mesh::{Facet, Mesh, Wall};
pub use overlap::Piece;
pub use simplex::{Barycentric, Point, Simplex, factorial};
