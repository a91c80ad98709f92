//! The multifrontal factorisation: assemble each front from its children, and eliminate it.

use natconv_support::parallel;
use std::sync::Arc;

use super::front::eliminate;
use super::symbolic::{Front, UNITS};
use super::{BlockMatrix, Entry, Real, Symbolic};
use natconv_support::vectorised;

/// The factors of a sparse matrix, in one of the types of [`Entry`].
///
/// The matrix should be scaled so that its entries are of order one at most. A singular matrix
/// gives factors all the same, whose solves then fail to reduce a residual.
pub struct Factors<E: Entry> {
    pub(super) symbolic: Arc<Symbolic>,
    /// What each substitution reads, in its order: children first going forward, and last going
    /// backward.
    pub(super) entries: [Vec<E>; 2],
    pub(super) units: Vec<E::Real>,
    pub(super) permuted: Vec<E::Real>,
    pub(super) scratch: Vec<E::Real>,
    pivots: Vec<E::Real>,
}

impl<E: Entry> Factors<E> {
    /// Factorises a matrix with the pattern that `symbolic` was made for.
    pub fn new(symbolic: Arc<Symbolic>, source: &BlockMatrix) -> Self {
        let mut entries = symbolic.root().subtree_entries.map(bytemuck::zeroed_vec);
        let [mut units, mut pivots, permuted] =
            [UNITS, 1, 1].map(|count| bytemuck::zeroed_vec(count * symbolic.order.len()));
        let output = Output {
            entries: entries.each_mut().map(Vec::as_mut_slice),
            units: &mut units,
            pivots: &mut pivots,
        };
        factorise(&symbolic, symbolic.root(), source, output);
        let scratch = bytemuck::zeroed_vec(symbolic.root().subtree_scratch);
        Self { symbolic, entries, units, permuted, scratch, pivots }
    }

    /// The logarithm of the determinant's size.
    pub fn log_determinant(&self) -> f64 {
        self.pivots.iter().map(|pivot| pivot.widen().abs().ln()).sum()
    }
}

/// What is still to be written of a subtree.
struct Output<'a, E: Entry> {
    entries: [&'a mut [E]; 2],
    units: &'a mut [E::Real],
    pivots: &'a mut [E::Real],
}

impl<E: Entry> Output<'_, E> {
    /// Splits off the first part, which has these numbers of entries and of pivots.
    fn take(&mut self, entries: [usize; 2], pivots: usize) -> Self {
        let [lower, upper] = &mut self.entries;
        Self {
            entries: [first(lower, entries[0]), first(upper, entries[1])],
            units: first(&mut self.units, UNITS * pivots),
            pivots: first(&mut self.pivots, pivots),
        }
    }
}

fn first<'a, T>(rest: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    rest.split_off_mut(..count).expect("the fronts have counted their entries")
}

/// Fills the `output` of a subtree. Returns its top front, whose last rows and columns hold the
/// update for the parent.
fn factorise<E: Entry>(
    symbolic: &Symbolic,
    front: &Front,
    source: &BlockMatrix,
    mut output: Output<E>,
) -> Vec<E::Real> {
    let mut upper = first(&mut output.entries[1], front.entries[1]);
    let updates = front.children.map(|children| {
        let [first, second] = children.map(|child| {
            let child = &symbolic.fronts[child];
            let own = output.take(child.subtree_entries, child.subtree_pivots);
            move || (child, factorise(symbolic, child, source, own))
        });
        if front.is_parallel() { parallel::join(first, second).into() } else { [first(), second()] }
    });

    let size = front.size();
    let mut matrix: Vec<E::Real> = bytemuck::zeroed_vec(size * size);
    let mut columns = &symbolic.columns[front.first_column..];
    for run in &symbolic.runs[front.runs.clone()] {
        let (block, weight) =
            (&source.blocks[usize::from(run.block)], source.weights[run.row as usize]);
        for (place, &column) in run.places().zip(columns) {
            let entry = weight * source.weights[block.column(place)] * block.value(place);
            matrix[column as usize * size + run.local_row as usize] += E::Real::narrow(entry);
        }
        columns = &columns[run.places().len()..];
    }
    for (child, update) in updates.into_iter().flatten() {
        add_update(child, &update, &mut matrix, size);
    }
    for panel in front.panels() {
        let Output { entries: [forward, _], units, pivots } =
            output.take([panel.entries()[0], 0], panel.width);
        let backward;
        (upper, backward) = upper.split_at_mut(upper.len() - panel.entries()[1]);
        eliminate(&mut matrix, size, panel, [forward, backward], units);
        let diagonal = matrix.iter().step_by(size + 1).skip(panel.first);
        pivots.iter_mut().zip(diagonal).for_each(|(to, from)| *to = *from);
    }
    matrix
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
