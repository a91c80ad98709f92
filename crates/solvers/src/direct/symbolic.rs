//! The symbolic factorisation: the layout of the fronts, which depends on the sparsity pattern
//! alone.

use std::ops::Range;

use natconv_support::{Buckets, parallel};

use super::entry::CHUNK;
use super::{BlockMatrix, Dissection};

/// The most pivots that are eliminated together. Pivoting stays inside a panel.
pub(super) const PANEL: usize = 128;
/// Subtrees with more entries than this give their halves to different threads.
const PARALLEL_ENTRIES: usize = 60_000;
/// Each pivot has this many stored columns, each with its unit.
pub(super) const UNITS: usize = 3;
const ABSENT: u32 = u32::MAX;

/// Some pivots of a front, and the rows after them.
#[derive(Clone, Copy)]
pub(super) struct Panel {
    pub first: usize,
    pub width: usize,
    pub rest: usize,
}

impl Panel {
    /// The stored length of a column of the diagonal block, and of the blocks beside it.
    #[inline(always)]
    pub fn padded(self) -> [usize; 2] {
        [self.width.next_multiple_of(CHUNK), self.rest.next_multiple_of(CHUNK)]
    }

    /// The entries that forward substitution reads, and those that backward substitution reads.
    #[inline(always)]
    pub fn entries(self) -> [usize; 2] {
        let [short, long] = self.padded();
        [(short + long) * self.width, long * self.width]
    }
}

/// A dense matrix over a separator's unknowns and their border, which is eliminated later.
pub(super) struct Front {
    pub pivots: usize,
    /// The place of the front's first pivot in the whole order.
    first_pivot: usize,
    /// The place in the parent's front of each unknown of the border, rising.
    pub in_parent: Vec<u32>,
    pub children: Option<[usize; 2]>,
    /// Its part of [`Symbolic::runs`], and where that starts in [`Symbolic::columns`].
    pub runs: Range<usize>,
    pub first_column: usize,
    /// The sum of [`Panel::entries`].
    pub entries: [usize; 2],
    pub subtree_entries: [usize; 2],
    pub subtree_pivots: usize,
    /// The scratch space that a substitution needs in the subtree.
    pub subtree_scratch: usize,
}

impl Front {
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.pivots + self.in_parent.len()
    }

    /// Where a panel's units start among all: those of its diagonal block, and of the two beside
    /// it.
    #[inline(always)]
    pub fn first_unit(&self, panel: Panel) -> usize {
        UNITS * (self.first_pivot + panel.first)
    }

    pub fn is_parallel(&self) -> bool {
        self.subtree_entries[0] > PARALLEL_ENTRIES
    }

    #[inline(always)]
    pub fn panels(&self) -> impl DoubleEndedIterator<Item = Panel> {
        (0..self.pivots.div_ceil(PANEL)).map(|index| {
            let (first, end) = (index * PANEL, self.pivots.min((index + 1) * PANEL));
            Panel { first, width: end - first, rest: self.size() - end }
        })
    }
}

/// Successive entries in a row of a block that belong to one front.
#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    pub block: u16,
    length: u16,
    first: u32,
    /// The row in the matrix, and in the front.
    pub row: u32,
    pub local_row: u32,
}

impl Run {
    /// Its places in the block's pattern.
    #[inline(always)]
    pub fn places(self) -> Range<usize> {
        self.first as usize..self.first as usize + usize::from(self.length)
    }
}

/// The runs of a matrix, sorted by front, and where those of each of `count` fronts start. An entry
/// belongs to the front that eliminates the earlier of its row and its column.
fn runs_by_front(matrix: &BlockMatrix, front_of: &[u32], count: usize) -> (Vec<Run>, Vec<usize>) {
    let by_block = parallel::map(matrix.blocks.len(), |number| {
        let (block, mut runs) = (&matrix.blocks[number], Vec::new());
        for (row, ends) in block.rows().zip(block.pattern.starts.windows(2)) {
            let mut first = ends[0];
            while first < ends[1] && front_of[row] != ABSENT {
                let front_at = |place: usize| match front_of[block.column(place)] {
                    ABSENT => ABSENT,
                    front => front.min(front_of[row]),
                };
                let front = front_at(first);
                let same = (first..ends[1]).take_while(|&place| front_at(place) == front);
                let length = same.take(u16::MAX.into()).count();
                if front != ABSENT {
                    // Until the front is laid out, its number stands for the row in it.
                    let [block, length] = [number, length].map(|own| own as u16);
                    runs.push(Run {
                        block,
                        length,
                        first: first as u32,
                        row: row as u32,
                        local_row: front,
                    });
                }
                first += length;
            }
        }
        runs
    });
    let mut buckets =
        Buckets::count(count, by_block.iter().flatten().map(|own| own.local_row as usize));
    let mut runs = vec![Run::default(); buckets.total()];
    by_block
        .into_iter()
        .flatten()
        .for_each(|run| runs[buckets.place(run.local_row as usize)] = run);
    (runs, buckets.into_starts())
}

/// The fronts of one sparsity pattern.
pub struct Symbolic {
    /// The unknowns, in the order of their elimination.
    pub(super) order: Vec<u32>,
    /// The place in that order of each unknown of the matrix, which is past its end for the others.
    pub(super) position: Vec<u32>,
    /// The range from the least of its unknowns to the greatest.
    pub(super) span: Range<usize>,
    pub(super) fronts: Vec<Front>,
    pub(super) runs: Vec<Run>,
    /// The column in its front of each entry of each run.
    pub(super) columns: Vec<u32>,
}

impl Symbolic {
    /// Lays out the part of a matrix that couples the listed unknowns.
    ///
    /// Each of `unknowns` is a front of `tree` and an index; two may be coupled only if one's front
    /// is above the other's. Within a front they keep their order.
    pub fn new(tree: &Dissection, mut unknowns: Vec<(u32, u32)>, matrix: &BlockMatrix) -> Self {
        unknowns.sort_by_key(|&(front, _)| front);
        let [mut position, mut front_of] = [(); 2].map(|()| vec![ABSENT; matrix.size()]);
        for (k, &(front, unknown)) in (0..).zip(&unknowns) {
            (position[unknown as usize], front_of[unknown as usize]) = (k, front);
        }
        let (runs, starts) = runs_by_front(matrix, &front_of, tree.children.len());
        let order: Vec<u32> = unknowns.iter().map(|&(_, unknown)| unknown).collect();
        let ends = order.iter().min().zip(order.iter().max());
        let span = ends.map_or(0..0, |(&least, &greatest)| least as usize..greatest as usize + 1);
        let mut symbolic = Self {
            order,
            position,
            span,
            fronts: Vec::with_capacity(tree.children.len()),
            columns: Vec::with_capacity(runs.iter().map(|own| own.places().len()).sum()),
            runs,
        };
        let (mut first, mut local) = (0, vec![ABSENT; unknowns.len()]);
        for (front, &children) in tree.children.iter().enumerate() {
            let count =
                unknowns[first..].iter().take_while(|unknown| unknown.0 as usize == front).count();
            symbolic.add_front(
                first..first + count,
                children,
                (matrix, starts[front]..starts[front + 1]),
                &mut local,
            );
            first += count;
        }
        symbolic
    }

    /// Until its parent is added, a front's `in_parent` holds positions in the whole order.
    fn add_front(
        &mut self,
        pivots: Range<usize>,
        children: Option<[usize; 2]>,
        (matrix, runs): (&BlockMatrix, Range<usize>),
        local: &mut [u32],
    ) {
        let first_column = self.columns.len();
        for run in &mut self.runs[runs.clone()] {
            let block = &matrix.blocks[usize::from(run.block)];
            run.local_row = self.position[run.row as usize];
            self.columns.extend(run.places().map(|place| self.position[block.column(place)]));
        }
        let (own, columns) = (&mut self.runs[runs.clone()], &mut self.columns[first_column..]);
        let inherited = children.iter().flatten().flat_map(|&child| &self.fronts[child].in_parent);
        let mut border = Vec::new();
        let rows = own.iter().map(|run| &run.local_row);
        inherited.chain(rows).chain(&*columns).for_each(|&position| {
            assert!(position as usize >= pivots.start, "the tree does not separate the matrix");
            if position as usize >= pivots.end
                && std::mem::replace(&mut local[position as usize], 0) == ABSENT
            {
                border.push(position);
            }
        });
        border.sort_unstable();
        (0..)
            .zip(pivots.clone().chain(border.iter().map(|&p| p as usize)))
            .for_each(|(k, p)| local[p] = k);
        let rows = own.iter_mut().map(|run| &mut run.local_row);
        rows.chain(columns).for_each(|p| *p = local[*p as usize]);
        for &child in children.iter().flatten() {
            self.fronts[child].in_parent.iter_mut().for_each(|p| *p = local[*p as usize]);
        }
        border.iter().for_each(|&position| local[position as usize] = ABSENT);

        let below = |size: fn(&Front) -> usize| {
            children.map_or([0; 2], |pair| pair.map(|child| size(&self.fronts[child]))).into_iter()
        };
        let mut front = Front {
            pivots: pivots.len(),
            first_pivot: pivots.start,
            in_parent: border,
            children,
            runs,
            first_column,
            subtree_pivots: pivots.len() + below(|child| child.subtree_pivots).sum::<usize>(),
            entries: [0; 2],
            subtree_entries: [
                below(|child| child.subtree_entries[0]).sum(),
                below(|child| child.subtree_entries[1]).sum(),
            ],
            subtree_scratch: 0,
        };
        for half in 0..2 {
            front.entries[half] = front.panels().map(|panel| panel.entries()[half]).sum();
            front.subtree_entries[half] += front.entries[half];
        }
        let scratch = below(|child| child.subtree_scratch);
        front.subtree_scratch = front.size()
            + CHUNK
            + if front.is_parallel() { scratch.sum() } else { scratch.max().unwrap_or(0) };
        self.fronts.push(front);
    }

    pub(super) fn root(&self) -> &Front {
        &self.fronts[self.fronts.len() - 1]
    }

    /// The number of stored entries in the factors.
    pub fn entries(&self) -> usize {
        self.root().subtree_entries.iter().sum()
    }

    /// The floating-point operations of a factorisation.
    pub fn operations(&self) -> f64 {
        let of_panel = |Panel { width, rest, .. }| {
            let (k, m) = (width as f64, rest as f64);
            2.0 * k * (m * m + k * m + 4.0 / 3.0 * k * k)
        };
        self.fronts.iter().flat_map(Front::panels).map(of_panel).sum()
    }
}
