//! The multifrontal factorisation: assemble each front from its children, and eliminate it.

use std::sync::Arc;

use super::front::eliminate;
use super::symbolic::Front;
use super::{Real, Symbolic};
use natconv_support::vectorised;

/// The factors of a sparse matrix, in single or double precision.
///
/// The matrix should be scaled so that its entries are of order one at most. A singular matrix
/// gives factors all the same, whose solves then fail to reduce a residual.
pub struct Factors<T> {
    pub(super) symbolic: Arc<Symbolic>,
    /// What each substitution reads, in its order: children first going forward, and last going
    /// backward.
    pub(super) entries: [Vec<T>; 2],
    pub(super) permuted: Vec<T>,
    pub(super) scratch: Vec<T>,
    log_determinant: f64,
}

impl<T: Real> Factors<T> {
    /// Factorises the matrix with these `values` at the places that `symbolic` was made for.
    pub fn new(symbolic: Arc<Symbolic>, values: &[f64]) -> Self {
        let mut entries = symbolic.root().subtree_entries.map(bytemuck::zeroed_vec);
        let (_, log_determinant) = factorise(
            &symbolic,
            symbolic.root(),
            values,
            entries.each_mut().map(Vec::as_mut_slice),
        );
        let permuted = bytemuck::zeroed_vec(symbolic.order.len());
        let scratch = bytemuck::zeroed_vec(symbolic.root().subtree_scratch);
        Self { symbolic, entries, permuted, scratch, log_determinant }
    }

    /// The logarithm of the determinant's size.
    pub fn log_determinant(&self) -> f64 {
        self.log_determinant
    }
}

/// Fills the `entries` of a subtree. Returns its top front, whose last rows and columns hold the
/// update for the parent, and the logarithm of the product of its pivots.
fn factorise<T: Real>(
    symbolic: &Symbolic,
    front: &Front,
    values: &[f64],
    [lower, upper]: [&mut [T]; 2],
) -> (Vec<T>, f64) {
    let (lower, mut own_lower) = lower.split_at_mut(lower.len() - front.entries[0]);
    let (mut own_upper, upper) = upper.split_at_mut(front.entries[1]);
    let updates = front.children.map(|children| {
        let [left, right] = children.map(|child| &symbolic.fronts[child]);
        let (lower, upper) = (
            lower.split_at_mut(left.subtree_entries[0]),
            upper.split_at_mut(left.subtree_entries[1]),
        );
        let mut first = || (left, factorise(symbolic, left, values, [lower.0, upper.0]));
        let mut second = || (right, factorise(symbolic, right, values, [lower.1, upper.1]));
        if front.is_parallel() { rayon::join(first, second).into() } else { [first(), second()] }
    });

    let size = front.size();
    let mut matrix: Vec<T> = bytemuck::zeroed_vec(size * size);
    for source in &symbolic.sources[front.sources.clone()] {
        let [row, column] = source.place.map(|k| k as usize);
        matrix[column * size + row] += T::narrow(values[source.index as usize]);
    }
    let mut log_determinant = 0.0;
    for (child, (update, below)) in updates.into_iter().flatten() {
        log_determinant += below;
        add_update(child, &update, &mut matrix, size);
    }
    for panel in front.panels() {
        let (forward, backward);
        (forward, own_lower) = own_lower.split_at_mut(panel.entries()[0]);
        (own_upper, backward) = own_upper.split_at_mut(own_upper.len() - panel.entries()[1]);
        eliminate(&mut matrix, size, panel, [forward, backward]);
    }
    let pivots = matrix.iter().step_by(size + 1).take(front.pivots);
    log_determinant += pivots.map(|pivot| pivot.widen().abs().ln()).sum::<f64>();
    (matrix, log_determinant)
}

/// A border lands in its parent in a few long runs, which add as vectors.
fn add_update<T: Real>(child: &Front, update: &[T], matrix: &mut [T], size: usize) {
    let runs = child.in_parent.chunk_by(|a, b| a + 1 == *b);
    let runs: Vec<_> = runs.map(|run| (run[0] as usize, run.len())).collect();
    vectorised(
        #[inline(always)]
        || {
            for (j, &column) in child.in_parent.iter().enumerate() {
                let mut from = &update[(child.pivots + j) * child.size() + child.pivots..];
                let to = &mut matrix[column as usize * size..][..size];
                for &(first, length) in &runs {
                    for (to, &from) in to[first..first + length].iter_mut().zip(from) {
                        *to += from;
                    }
                    from = &from[length..];
                }
            }
        },
    );
}
