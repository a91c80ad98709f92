//! Matrix-free products with mass matrices. A straight cell's mass matrix is its volume times one
//! that all share.

use std::collections::BTreeSet;

use pulp::Simd;

use crate::Left;
use crate::gather::Window;
use crate::number::Packed;
use crate::register::Register;
use crate::straight::{Kernel, Part};
use crate::{Field, Integration, Rule, Sample, Space};

/// Adds (f, v) for each of some `fields`, with v in its own space, to `out`. That holds the entries
/// of each field in turn, and those that are not `is_wanted` are passed over. Curved cells take a
/// rule of at least `degree_on_curves`, so that it can be that of another form.
pub fn add_masses<'a, const D: usize>(
    fields: &[Field<'a, D>],
    is_wanted: &dyn Fn(usize) -> bool,
    degree_on_curves: usize,
    out: &mut [f64],
) {
    let spaces: Vec<&Space<D>> = fields.iter().map(|field| field.space).collect();
    let grid = spaces[0].grid();
    for element in BTreeSet::from_iter(spaces.iter().map(|space| space.element())) {
        let is_own = |&k: &usize| is_wanted(k) && spaces[k].element() == element;
        let own: Vec<usize> = (0..fields.len()).filter(is_own).collect();
        let Some(&first) = own.first() else { continue };
        let masses = Masses { fields, own: &own };
        let left = match spaces[first].local_nodes.len() {
            _ if grid.mesh().is_revolved() => Left::Everything,
            1 => grid.walk_straight(&spaces, out, &masses.with_matrix::<1>()),
            3 => grid.walk_straight(&spaces, out, &masses.with_matrix::<3>()),
            4 => grid.walk_straight(&spaces, out, &masses.with_matrix::<4>()),
            5 => grid.walk_straight(&spaces, out, &masses.with_matrix::<5>()),
            6 => grid.walk_straight(&spaces, out, &masses.with_matrix::<6>()),
            10 => grid.walk_straight(&spaces, out, &masses.with_matrix::<10>()),
            _ => Left::Everything,
        };
        let unread = |(k, &field): (usize, &Field<'a, D>)| Field {
            values: if own.contains(&k) { field.values } else { &[] },
            ..field
        };
        let read = Vec::from_iter(fields.iter().enumerate().map(unread));
        let least = if grid.mesh().is_curved() { degree_on_curves } else { 0 };
        let degree = least.max(2 * element.degree(D));
        let whole = || Integration::new(grid, degree, &read).without_gradients();
        let Some(integration) = left.of(whole) else { continue };
        integration.add_vector(
            &spaces,
            out,
            #[inline(always)]
            |at, out| own.iter().for_each(|&k| out[k].value = at.fields[k].value),
        );
    }
}

#[derive(Clone, Copy)]
struct Masses<'a, const D: usize> {
    fields: &'a [Field<'a, D>],
    /// The places of the fields that have this element.
    own: &'a [usize],
}

impl<const D: usize> Masses<'_, D> {
    fn with_matrix<const N: usize>(self) -> (Self, [[f64; N]; N]) {
        let space = self.fields[self.own[0]].space;
        let rule = Rule::new(D, 2 * space.element().degree(D));
        let mut matrix = [[0.0; N]; N];
        for (&point, weight) in rule.points.iter().zip(&rule.weights) {
            let shapes: Vec<f64> = space.shapes(0, point).map(|(_, shape)| shape).collect();
            for (row, test) in matrix.iter_mut().zip(&shapes) {
                row.iter_mut().zip(&shapes).for_each(|(sum, trial)| *sum += weight * test * trial);
            }
        }
        (self, matrix)
    }
}

impl<const D: usize, const N: usize> Kernel<D> for (Masses<'_, D>, [[f64; N]; N]) {
    #[inline(always)]
    fn run<S: Simd>(
        &self,
        part: &Part<D, S>,
        _: &mut [Sample<D, Register<S>>],
        windows: &mut [Window<f64>],
    ) {
        let (Masses { fields, own }, matrix) = self;
        let nodes = part.nodes(fields[own[0]].space, N);
        for &k in *own {
            let [local] = part.gather(nodes, [fields[k].values]);
            let mut products = part.zeros();
            for i in 0..N {
                let mut sum = local[0] * matrix[i][0];
                for j in 1..N {
                    sum.add_scaled(local[j], matrix[i][j]);
                }
                products[i] = sum * part.frame.volume;
            }
            part.scatter(nodes, &[products], [&mut windows[k]]);
        }
    }
}
