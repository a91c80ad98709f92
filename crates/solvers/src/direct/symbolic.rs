//! The symbolic factorisation: the layout of the fronts, which depends on the sparsity pattern
//! alone.

use std::ops::Range;

use natconv_support::Buckets;

use super::Dissection;
use super::entry::CHUNK;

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
    /// Its part of [`Symbolic::sources`].
    pub sources: Range<usize>,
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

/// An entry of the matrix: its index, and its row and column in its front.
#[derive(Clone, Copy, Default)]
pub(super) struct MatrixEntry {
    pub index: u32,
    pub place: [u32; 2],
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
    pub(super) sources: Vec<MatrixEntry>,
}

impl Symbolic {
    /// Lays out the part of a matrix that couples the listed unknowns.
    ///
    /// Each of `unknowns` is a front of `tree` and an index; two may be coupled only if one's front
    /// is above the other's. Within a front they keep their order. `places` are those of
    /// [`Triplets`](super::Triplets), on `size` unknowns in all.
    pub fn new(
        tree: &Dissection,
        mut unknowns: Vec<(u32, u32)>,
        size: usize,
        places: &[[u32; 2]],
    ) -> Self {
        unknowns.sort_by_key(|&(front, _)| front);
        let mut position = vec![ABSENT; size];
        (0..).zip(&unknowns).for_each(|(k, &(_, unknown))| position[unknown as usize] = k);

        // An entry belongs to the front that eliminates the earlier of its row and its column.
        let entries = || {
            let placed = (0..).zip(places).map(|(index, place)| MatrixEntry {
                index,
                place: place.map(|u| position[u as usize]),
            });
            let present = placed.filter(|source| !source.place.contains(&ABSENT));
            present.map(|source| {
                (unknowns[source.place[0].min(source.place[1]) as usize].0 as usize, source)
            })
        };
        let mut buckets = Buckets::count(tree.children.len(), entries().map(|(front, _)| front));
        let mut sources = vec![MatrixEntry::default(); buckets.total()];
        for (front, source) in entries() {
            sources[buckets.place(front)] = source;
        }
        let starts = buckets.into_starts();

        let order: Vec<u32> = unknowns.iter().map(|&(_, unknown)| unknown).collect();
        let ends = order.iter().min().zip(order.iter().max());
        let span = ends.map_or(0..0, |(&least, &greatest)| least as usize..greatest as usize + 1);
        let mut symbolic = Self {
            order,
            position,
            span,
            fronts: Vec::with_capacity(tree.children.len()),
            sources,
        };
        let (mut first, mut local) = (0, vec![ABSENT; unknowns.len()]);
        for (front, &children) in tree.children.iter().enumerate() {
            let count =
                unknowns[first..].iter().take_while(|unknown| unknown.0 as usize == front).count();
            symbolic.add_front(
                first..first + count,
                children,
                starts[front]..starts[front + 1],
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
        sources: Range<usize>,
        local: &mut [u32],
    ) {
        let own = &mut self.sources[sources.clone()];
        let inherited = children.iter().flatten().flat_map(|&child| &self.fronts[child].in_parent);
        let mut border = Vec::new();
        for position in inherited.copied().chain(own.iter().map(|s| s.place[0].max(s.place[1]))) {
            assert!(position as usize >= pivots.start, "the tree does not separate the matrix");
            if position as usize >= pivots.end
                && std::mem::replace(&mut local[position as usize], 0) == ABSENT
            {
                border.push(position);
            }
        }
        border.sort_unstable();
        (0..)
            .zip(pivots.clone().chain(border.iter().map(|&p| p as usize)))
            .for_each(|(k, p)| local[p] = k);
        own.iter_mut().for_each(|source| source.place = source.place.map(|p| local[p as usize]));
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
            sources,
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
