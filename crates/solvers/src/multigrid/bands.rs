//! The input of a multigrid level that is stored by diagonals.

use super::banded::Band;
use super::level::Nodes;

/// The matrices of a level. The multipliers have one class, and are numbered as the vertices are.
pub struct Bands<'a> {
    /// The data of each primal node.
    pub nodes: Nodes,
    /// The number of their classes.
    pub classes: usize,
    /// The class and the vertex of each primal node. The vertices rise.
    pub places: Vec<[u32; 2]>,
    /// The primal block A: for the first three lanes, and for the fourth.
    pub primal: [Vec<Band<&'a [f32]>>; 2],
    /// The gradient −Bᵀ, for each of the first lanes that is in use.
    pub gradient: Vec<Vec<Band<&'a [f32]>>>,
    /// The multipliers' own block C.
    pub dual: Vec<Band<&'a [f32]>>,
    /// The multipliers' mass matrix, as in [`Blocks`](super::Blocks).
    pub unstable_mass: Option<Vec<Band<&'a [f32]>>>,
}
