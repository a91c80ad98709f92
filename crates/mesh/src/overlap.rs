//! The supermesh of two meshes: a cell of one is cut into simplices that each lie in a single cell
//! of the other.
//!
//! Fields of both meshes are polynomials on such a piece, so their products integrate exactly
//! whether or not the meshes are nested.

use std::array::from_fn;

use crate::locator::cell_bounds;
use crate::simplex::determinant;
use crate::{Barycentric, Locator, Mesh};

/// A corner this near a cutting plane, in barycentric coordinates, lies on it.
const ON_PLANE: f64 = 1e-10;

/// A simplex within the intersection of two cells.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// The cell of the located mesh.
    pub other_cell: usize,
    /// The corners, in the coordinates of the cell that was cut.
    pub own: [Barycentric; 4],
    /// The corners, in the coordinates of `other_cell`.
    pub other: [Barycentric; 4],
    /// The area or the volume.
    pub volume: f64,
}

impl<const D: usize> Locator<D> {
    /// Visits pieces that tile the part of a cell of `mesh` which the located mesh covers.
    /// `scratch` saves an allocation.
    pub fn cut(
        &self,
        mesh: &Mesh<D>,
        cell: usize,
        scratch: &mut Vec<u32>,
        mut visit: impl FnMut(&Piece),
    ) {
        let simplex = mesh.simplex(cell);
        self.candidates(cell_bounds(mesh, cell), scratch);
        for &other_cell in scratch.iter() {
            let other_cell = other_cell as usize;
            let (mut own, mut other) = ([[0.0; 4]; 4], [[0.0; 4]; 4]);
            for (k, &vertex) in self.mesh.cell(other_cell).iter().enumerate() {
                own[k] = simplex.barycentric(&self.mesh.points()[vertex as usize]);
                other[k][k] = 1.0;
            }
            if (0..=D).any(|plane| own[..=D].iter().all(|corner| corner[plane] <= ON_PLANE)) {
                continue;
            }
            let edges: [[f64; D]; D] = from_fn(|k| from_fn(|i| own[k + 1][i + 1] - own[0][i + 1]));
            let volume = determinant(&edges).abs() * simplex.volume;
            clip::<D>(Piece { other_cell, own, other, volume }, 0, &mut visit);
        }
    }
}

/// Keeps the part of `piece` where the own coordinates from `first_plane` on are positive, by
/// splitting an edge that crosses a plane until none does.
fn clip<const D: usize>(mut piece: Piece, first_plane: usize, visit: &mut impl FnMut(&Piece)) {
    for plane in first_plane..=D {
        while let Some(outside) = (0..=D).find(|&k| piece.own[k][plane] < -ON_PLANE) {
            let Some(inside) = (0..=D).find(|&k| piece.own[k][plane] > ON_PLANE) else { return };
            let (depth, excess) = (piece.own[inside][plane], -piece.own[outside][plane]);
            let fraction = depth / (depth + excess);
            let crossing = |corners: &[Barycentric; 4]| -> Barycentric {
                from_fn(|i| {
                    corners[inside][i] + fraction * (corners[outside][i] - corners[inside][i])
                })
            };
            let (own, other) = (crossing(&piece.own), crossing(&piece.other));
            if (0..=D).any(|k| k != inside && piece.own[k][plane] > ON_PLANE) {
                let mut rest = piece;
                (rest.own[inside], rest.other[inside]) = (own, other);
                rest.volume *= 1.0 - fraction;
                clip::<D>(rest, plane, visit);
            }
            (piece.own[outside], piece.other[outside]) = (own, other);
            piece.volume *= fraction;
        }
    }
    visit(&piece);
}
