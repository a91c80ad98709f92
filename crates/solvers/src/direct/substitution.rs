//! Forward and backward substitution, as two walks over the tree. Each streams its half of the
//! factors once, so memory bandwidth sets their speed.

use bytemuck::Zeroable;
use natconv_support::dispatch;
use natconv_support::parallel;
use pulp::{Simd, WithSimd};

use super::entry::CHUNK;
use super::packed::{add_columns, add_products};
use super::symbolic::{Front, Panel};
use super::{Entry, Factors, Real, Symbolic};

/// The unknowns that one thread permutes at a time.
const COPIED: usize = 4096;

impl<E: Entry> Factors<E> {
    /// Replaces the right-hand side in `x` by the solution. Unknowns outside the factors stay.
    pub fn solve(&mut self, x: &mut [f64]) {
        let Self { symbolic, entries: [lower, upper], units, permuted, scratch, .. } = self;
        parallel::update(permuted, COPIED, |k, _| Real::narrow(x[symbolic.order[k] as usize]));
        let front = symbolic.root();
        forward(Subtree { symbolic, units, front, entries: lower, x: permuted, scratch });
        backward(Subtree { symbolic, units, front, entries: upper, x: permuted, scratch }, &[]);
        let position = &symbolic.position[symbolic.span.clone()];
        parallel::update(&mut x[symbolic.span.clone()], COPIED, |k, old| {
            permuted.get(position[k] as usize).map_or(old, |solved| solved.widen())
        });
    }
}

/// A subtree's part of one half of the factors, of the unknowns and of the scratch space. The top
/// front's own vector is at the start of `scratch`.
struct Subtree<'a, E: Entry> {
    symbolic: &'a Symbolic,
    /// The units of all the columns.
    units: &'a [E::Real],
    front: &'a Front,
    entries: &'a [E],
    x: &'a mut [E::Real],
    scratch: &'a mut [E::Real],
}

impl<E: Entry> Subtree<'_, E> {
    /// Runs `walk` on each child, and then `collect` on that child's vector. The slices must be
    /// without the top front's own parts.
    #[inline(always)]
    fn each_child(
        self,
        half: usize,
        walk: impl Fn(Subtree<E>) + Sync,
        mut collect: impl FnMut(&Front, &[E::Real]),
    ) {
        let Self { symbolic, units, front, entries, x, scratch } = self;
        let Some([left, right]) = front.children else { return };
        let (left, right) = (&symbolic.fronts[left], &symbolic.fronts[right]);
        let (entries, x) =
            (entries.split_at(left.subtree_entries[half]), x.split_at_mut(left.subtree_pivots));
        let visit = |front, entries, x, scratch: &mut [E::Real]| {
            walk(Subtree { symbolic, units, front, entries, x, scratch })
        };
        if front.is_parallel() {
            let (first, second) = scratch.split_at_mut(left.subtree_scratch);
            parallel::join(
                || visit(left, entries.0, x.0, first),
                || visit(right, entries.1, x.1, second),
            );
            collect(left, first);
            collect(right, second);
        } else {
            visit(left, entries.0, x.0, scratch);
            collect(left, scratch);
            visit(right, entries.1, x.1, scratch);
            collect(right, scratch);
        }
    }
}

#[inline(never)]
fn forward<E: Entry>(subtree: Subtree<E>) {
    dispatch(Forward(subtree));
}

#[inline(never)]
fn backward<E: Entry>(subtree: Subtree<E>, parent: &[E::Real]) {
    dispatch(Backward(subtree, parent));
}

struct Forward<'a, E: Entry>(Subtree<'a, E>);

impl<E: Entry> WithSimd for Forward<'_, E> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Subtree { symbolic, units, front, entries, x, scratch } = self.0;
        let (entries, mut own) = entries.split_at(entries.len() - front.entries[0]);
        let (x, solved) = x.split_at_mut(x.len() - front.pivots);
        let (vector, scratch) = scratch.split_at_mut(front.size() + CHUNK);
        vector[..front.pivots].copy_from_slice(solved);
        vector[front.pivots..].fill(Zeroable::zeroed());
        let add_update = |child: &Front, update: &[E::Real]| {
            for (&place, &value) in child.in_parent.iter().zip(&update[child.pivots..]) {
                vector[place as usize] += value;
            }
        };
        Subtree { symbolic, units, front, entries, x, scratch }.each_child(0, forward, add_update);

        solved.fill(Zeroable::zeroed());
        for panel @ Panel { first, width, .. } in front.panels() {
            let ([short, long], solved) = (panel.padded(), &mut solved[first..first + width]);
            let units = &units[front.first_unit(panel)..];
            add_products(simd, (own, units), &vector[first..][..short], solved);
            add_columns(
                simd,
                (&own[short * width..], &units[width..]),
                solved,
                &mut vector[first + width..][..long],
            );
            own = &own[panel.entries()[0]..];
        }
    }
}

/// A subtree, and its parent's vector.
struct Backward<'a, E: Entry>(Subtree<'a, E>, &'a [E::Real]);

impl<E: Entry> WithSimd for Backward<'_, E> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(Subtree { symbolic, units, front, entries, x, scratch }, parent) = self;
        let (mut own, entries) = entries.split_at(front.entries[1]);
        let (x, solved) = x.split_at_mut(x.len() - front.pivots);
        let (vector, scratch) = scratch.split_at_mut(front.size() + CHUNK);
        for (value, &place) in vector[front.pivots..].iter_mut().zip(&front.in_parent) {
            *value = parent[place as usize];
        }
        vector[front.size()..][..CHUNK].fill(Zeroable::zeroed());
        for panel @ Panel { first, width, .. } in front.panels().rev() {
            let solved = &mut solved[first..first + width];
            let units = &units[front.first_unit(panel) + 2 * width..];
            add_products(simd, (own, units), &vector[first + width..][..panel.padded()[1]], solved);
            vector[first..first + width].copy_from_slice(solved);
            own = &own[panel.entries()[1]..];
        }
        let vector = &*vector;
        Subtree { symbolic, units, front, entries, x, scratch }.each_child(
            1,
            |child| backward(child, vector),
            |_, _| {},
        );
    }
}
