//! What a level that is stored by diagonals is made from.

use super::banded::Band;
use super::level::Nodes;

/// The matrices of a level. The multipliers have one class, and are numbered as the vertices are.
pub struct Bands<'a> {
    /// What it has for each primal node.
    pub nodes: Nodes,
    /// The number of their classes.
    pub classes: usize,
    /// The class and the vertex of each. The vertices rise.
    pub places: Vec<[u32; 2]>,
    /// A: for the first three lanes, and for the fourth.
    pub primal: [Vec<Band<&'a [f32]>>; 2],
    /// −Bᵀ, for each of the first lanes that is in use.
    pub gradient: Vec<Vec<Band<&'a [f32]>>>,
    /// C.
    pub dual: Vec<Band<&'a [f32]>>,
    /// As in [`Blocks`](super::Blocks).
    pub unstable_mass: Option<Vec<Band<&'a [f32]>>>,
}
