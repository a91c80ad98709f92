//! Meshes of triangles and tetrahedra: boxes, Gmsh files, refinement, point location and overlaps.

mod bend;
mod boxes;
mod curvature;
mod domain;
mod gmsh;
mod grid_lines;
mod level_set;
mod locator;
mod mesh;
mod outline;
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
pub use level_set::EdgePoint;
pub use locator::Locator;
pub use mesh::{Facet, Mesh, Wall};
pub use overlap::Piece;
pub use seam::Seam;
pub use shape::{Part, Shape};
pub use simplex::{Barycentric, Point, Simplex, factorial};
pub use unstructured::{NotAWall, ShapeError, Sides, Surface, Unstructured};
