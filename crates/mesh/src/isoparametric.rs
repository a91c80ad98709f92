//! Isoparametric (quadratic) cells. A mid-edge displacement is how far an edge's middle node lies
//! from the middle of its chord.

use std::array::from_fn;

use crate::simplex::{Barycentric, Point, Simplex};

/// The edges of a cell by their corners. A triangle has the first three.
pub const EDGES: [[usize; 2]; 6] = [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [2, 3]];

/// The mid-edge displacement of each of a cell's [edges]. The cell is x(λ) = Σ λᵢ·xᵢ + Σ
/// 4·λᵢ·λⱼ·bᵢⱼ.
pub type Displacements<const D: usize> = [Point<D>; 6];

/// A curved cell whose volume element falls to this fraction of the straight cell's is inside out.
const LEAST_STRETCH: f64 = 1e-3;
/// The cell is sampled at the points whose coordinates are multiples of one over this.
const SAMPLING_STEPS: usize = 4;

/// The edges that a cell has in a dimension.
#[inline(always)]
pub const fn edges(dimension: usize) -> &'static [[usize; 2]] {
    EDGES.split_at(dimension * (dimension + 1) / 2).0
}

/// The straight cell that has the curved one's point and derivatives at `lambda`.
pub(crate) fn tangent<const D: usize>(
    corner: impl Fn(usize) -> Point<D>,
    displacements: &Displacements<D>,
    lambda: &Barycentric,
) -> Simplex<D> {
    Simplex::new(|k| {
        let mut point = corner(k);
        for (&[a, b], displacement) in edges(D).iter().zip(displacements) {
            // The value at corner k of the tangent to λa·λb.
            let linear = f64::from(k == a) * lambda[b] + f64::from(k == b) * lambda[a];
            let fraction = 4.0 * (linear - lambda[a] * lambda[b]);
            point = from_fn(|axis| point[axis] + fraction * displacement[axis]);
        }
        point
    })
}

/// The area or the volume, by a rule that is exact for the volume element.
pub(crate) fn volume<const D: usize>(
    corner: impl Fn(usize) -> Point<D>,
    displacements: &Displacements<D>,
) -> f64 {
    let [of_corner, of_facet] = if D == 2 { [0.0, 1.0 / 3.0] } else { [1.0 / 40.0, 9.0 / 40.0] };
    let at = |lambda: Barycentric| tangent(&corner, displacements, &lambda).volume;
    let terms = (0..=D).map(|k| {
        of_corner * at(from_fn(|i| f64::from(i == k)))
            + of_facet * at(from_fn(|i| f64::from(i != k && i <= D) / D as f64))
    });
    terms.sum()
}

pub(crate) fn is_inside_out<const D: usize>(
    corner: impl Fn(usize) -> Point<D>,
    displacements: &Displacements<D>,
) -> bool {
    let straight = Simplex::new(&corner);
    let base = SAMPLING_STEPS + 1;
    (0..base.pow(D as u32)).any(|code| {
        let [a, b, c] = [1, base, base * base].map(|unit| code / unit % base);
        SAMPLING_STEPS.checked_sub(a + b + c).is_some_and(|rest| {
            let lambda = [rest, a, b, c].map(|steps| steps as f64 / SAMPLING_STEPS as f64);
            let own = tangent(&corner, displacements, &lambda);
            let is_sound = own.is_mirrored == straight.is_mirrored
                && own.volume > LEAST_STRETCH * straight.volume;
            !is_sound
        })
    })
}
