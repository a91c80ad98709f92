//! Dense elimination in one front, on faer's kernels.
//!
//! A panel [A B; C E] is stored as A⁻¹, A⁻¹B and C, and leaves E − C·A⁻¹B. With the small diagonal
//! block inverted, substitution is all matrix–vector products.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use natconv_support::parallel;

use super::packed::pack;
use super::symbolic::{PANEL, Panel};
use super::{Entry, Real};

/// Larger products are split between threads.
const TILE: usize = 512;

/// Eliminates a panel of the column-major `front` of order `size`. Stores A⁻¹ and −C for the
/// forward substitution, and −A⁻¹B for the backward one.
pub(super) fn eliminate<E: Entry>(
    front: &mut [E::Real],
    size: usize,
    panel: Panel,
    [forward, backward]: [&mut [E]; 2],
    units: &mut [E::Real],
) {
    let (width, [short, long]) = (panel.width, panel.padded());
    let blocks = eliminated(front, size, panel);
    let (inverse, sides) = blocks.split_at(short * width);
    let (lower, upper) = sides.split_at(long * width);
    pack(inverse, short, forward, &mut units[..width]);
    pack(lower, long, &mut forward[short * width..], &mut units[width..2 * width]);
    pack(upper, long, backward, &mut units[2 * width..]);
}

/// Returns those three blocks, one after another.
fn eliminated<T: Real>(front: &mut [T], size: usize, panel: Panel) -> Vec<T> {
    let (Panel { first, width, rest }, [short, long]) = (panel, panel.padded());
    let mut blocks: Vec<T> = bytemuck::zeroed_vec(panel.entries().iter().sum());
    let (inverse, sides) = blocks.split_at_mut(short * width);
    let (lower, upper) = sides.split_at_mut(long * width);

    let mut permutations = [[0_u32; PANEL]; 2];
    let [rows, inverse_rows] = permutations.each_mut().map(|rows| &mut rows[..width]);
    let mut scratch =
        MemBuffer::new(lu_in_place_scratch::<u32, T>(width, width, Par::Seq, Default::default()));
    let diagonal = MatMut::from_column_major_slice_mut(front, size, size)
        .submatrix_mut(first, first, width, width);
    lu_in_place(
        diagonal,
        rows,
        inverse_rows,
        Par::Seq,
        MemStack::new(&mut scratch),
        Default::default(),
    );

    for (k, &row) in rows.iter().enumerate() {
        inverse[k * short + row as usize] = T::narrow(1.0);
        let column = &front[(first + k) * size + first + width..][..rest];
        lower[k * long..].iter_mut().zip(column).for_each(|(to, from)| *to = -from.flushed());
    }
    for (j, column) in front[(first + width) * size..].chunks_exact(size).enumerate() {
        for (k, &row) in rows.iter().enumerate() {
            upper[k * long + j] = -column[first + row as usize];
        }
    }

    let remaining =
        MatMut::from_column_major_slice_mut(front, size, size).get_mut(first.., first..);
    let (factored, _, _, schur) = remaining.split_at_mut(width, width);
    solve(factored.rb(), MatMut::from_row_major_slice_mut(inverse, width, short));
    solve(factored.rb(), MatMut::from_row_major_slice_mut(upper, width, long));
    upper.iter_mut().for_each(|entry| *entry = entry.flushed());
    let left = MatRef::from_column_major_slice(lower, long, width).subrows(0, rest);
    subtract_product(
        schur,
        left,
        MatRef::from_row_major_slice(upper, width, long).subcols(0, rest),
    );

    blocks
}

fn solve<T: Real>(factored: MatRef<T>, mut sides: MatMut<T>) {
    if sides.ncols() > TILE {
        let half = sides.ncols() / 2;
        let (left, right) = sides.split_at_col_mut(half);
        parallel::join(|| solve(factored, left), || solve(factored, right));
    } else {
        solve_unit_lower_triangular_in_place(factored, sides.rb_mut(), Par::Seq);
        solve_upper_triangular_in_place(factored, sides, Par::Seq);
    }
}

fn subtract_product<T: Real>(out: MatMut<T>, left: MatRef<T>, right: MatRef<T>) {
    if out.ncols() > TILE {
        let half = out.ncols() / 2;
        let ((first, second), (a, b)) = (out.split_at_col_mut(half), right.split_at_col(half));
        parallel::join(|| subtract_product(first, left, a), || subtract_product(second, left, b));
    } else {
        matmul(out, Accum::Add, left, right, T::narrow(-1.0), Par::Seq);
    }
}
