//! Meshes of triangles and tetrahedra: boxes, Gmsh files, refinement, point location and overlaps.

mod bend;
mod boxes;
mod curvature;
mod domain;
mod gmsh;
mod grid_lines;
mod locator;
mod mesh;
mod overlap;
mod seam;
mod shape;
mod simplex;
mod soup;
mod unstructured;

pub use bend::{Bends, edges};
pub use boxes::{BoxDomain, Census, Diagonals};
pub use domain::Domain;
pub use gmsh::{GmshError, GmshFile, Intent};
pub use locator::Locator;
pub use mesh::{Facet, Mesh, Wall};
pub use overlap::Piece;
pub use seam::Seam;
pub use simplex::{Barycentric, Point, Simplex, factorial};
pub use unstructured::{NotAWall, Unstructured};
