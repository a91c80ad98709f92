//! Constraints on degrees of freedom: those that are fixed, those that are tied to others, and the
//! means of the null space.

use std::collections::BTreeMap;
use std::ops::Range;

use natconv_support::vector::{combine, dot, scale};

use crate::inputs::Integration;
use crate::sample::Sample;
use crate::space::Space;

/// The degrees of freedom that another follows, each with its weight.
pub type Masters = Vec<(usize, f64)>;

/// All constraints on a vector of degrees of freedom.
///
/// With T the map from the free ones to all, the constrained system is Tᵀ·A·T, less the means.
#[derive(Default)]
pub struct Constraints {
    /// The degrees of freedom with Dirichlet values, unless they were tied afterwards.
    fixed: Vec<usize>,
    /// The tied degrees of freedom. No master is itself fixed or tied.
    tied: BTreeMap<usize, Masters>,
    null_space: Vec<Mean>,
}

/// The mean of a field that the equations determine only up to a constant, with its multiplier
/// eliminated.
struct Mean {
    range: Range<usize>,
    /// The null vector, which for a scalar has the coefficients of the constant one.
    one: Vec<f64>,
    /// The mean of each shape function.
    weights: Vec<f64>,
    /// The weights of the mean that is held, if it is not the plain one.
    held: Option<Vec<f64>>,
}

impl Mean {
    fn of(&self, state: &[f64]) -> f64 {
        dot(self.held.as_ref().unwrap_or(&self.weights), &state[self.range.clone()])
    }

    fn shift(&self, state: &mut [f64], shift: f64) {
        combine(&mut state[self.range.clone()], 1.0, &[shift], &[&self.one]);
    }
}

impl Constraints {
    /// Gives a degree of freedom a Dirichlet value.
    pub fn fix(&mut self, dof: usize) {
        self.tied.remove(&dof);
        self.fixed.push(dof);
    }

    /// Makes a degree of freedom the weighted sum of some that stay free.
    pub fn tie(&mut self, dof: usize, masters: Masters) {
        self.tied.insert(dof, masters);
    }

    /// Holds the mean of the scalar field on `space` that starts at `first`.
    ///
    /// With a `part`, it is the mean over the cells that are marked. Ties must be made first.
    pub fn add_null_vector<const D: usize>(
        &mut self,
        space: &Space<D>,
        first: usize,

        part: Option<&[bool]>,
    ) {
        let whole =
            Integration::new(space.grid(), space.element().degree(D), &[]).without_gradients();
        let integration = Integration { part, ..whole };
        let volume =
            part.map_or(space.grid().mesh().measure(), |_| integration.sums(|_| [1.0.into()])[0]);
        let mut weights = vec![0.0; space.node_count()];
        integration.add_vector(&[space], &mut weights, |_, out| {
            out[0] = Sample::source(volume.recip().into())
        });
        let mut is_inside = vec![part.is_none(); space.node_count()];
        for (cell, _) in part.into_iter().flatten().enumerate().filter(|(_, is_marked)| **is_marked)
        {
            for &node in space.cell_nodes(cell) {
                is_inside[node as usize] = true;
                for (master, _) in self.tied.get(&(first + node as usize)).into_iter().flatten() {
                    is_inside[master - first] = true;
                }
            }
        }
        for (twin, masters) in
            self.tied.range(first..first + space.node_count()).filter(|_| part.is_some())
        {
            is_inside[twin - first] |= masters.iter().any(|(master, _)| is_inside[master - first]);
        }
        let one: Vec<f64> = (0..space.node_count())
            .map(|node| f64::from(is_inside[node] && !space.is_bubble(node)))
            .collect();
        let range = first..first + space.node_count();
        self.null_space.push(Mean { range, one, weights, held: None });
    }

    /// Holds a state's part along a null vector, whose `entries` start at `first`. `mass`
    /// multiplies such entries by the matrix of the scalar product. Ties must be made first.
    pub fn add_null_field(
        &mut self,
        first: usize,
        mut entries: Vec<f64>,
        mass: impl Fn(&[f64]) -> Vec<f64>,
    ) {
        let range = first..first + entries.len();
        for earlier in self.null_space.iter().filter(|mean| mean.range == range) {
            let part = dot(&earlier.weights, &entries);
            combine(&mut entries, 1.0, &[-part], &[&earlier.one]);
        }
        let mut weights = mass(&entries);
        let square = dot(&weights, &entries);
        scale(&mut weights, square.recip());
        self.null_space.push(Mean { range, one: entries, weights, held: None });
    }

    /// Whether each of `count` degrees of freedom is neither fixed nor tied.
    pub fn free_mask(&self, count: usize) -> Vec<bool> {
        let mut is_free = vec![true; count];
        for &dof in self.fixed.iter().chain(self.tied.keys()) {
            is_free[dof] = false;
        }
        is_free
    }

    /// The tied degrees of freedom, with their masters.
    pub fn ties(&self) -> impl Iterator<Item = (usize, &Masters)> {
        self.tied
            .iter()
            .filter(|(_, masters)| !masters.is_empty())
            .map(|(&dof, masters)| (dof, masters))
    }

    /// Applies Tᵀ: a tied row joins its masters', and only free rows are left.
    pub fn gather_rows(&self, residual: &mut [f64]) {
        for (&dof, masters) in &self.tied {
            let entry = std::mem::take(&mut residual[dof]);
            for &(master, weight) in masters {
                residual[master] += weight * entry;
            }
        }
        self.fixed.iter().for_each(|&dof| residual[dof] = 0.0);
    }

    /// Applies Tᵀ, and subtracts the uniform sources that the means' multipliers supply.
    pub fn condense(&self, residual: &mut [f64]) {
        for mean in &self.null_space {
            let rows = &mut residual[mean.range.clone()];
            let total = dot(&mean.one, rows);
            combine(rows, 1.0, &[-total], &[&mean.weights]);
        }
        self.gather_rows(residual);
    }

    /// Applies T: fixed entries become zero, and tied ones follow their masters.
    pub fn spread(&self, vector: &mut [f64]) {
        self.fixed.iter().for_each(|&dof| vector[dof] = 0.0);
        for (&dof, masters) in &self.tied {
            vector[dof] = masters.iter().map(|&(master, weight)| weight * vector[master]).sum();
        }
    }

    /// Makes a step one that keeps all constraints, the means too.
    pub fn distribute(&self, step: &mut [f64]) {
        self.spread(step);
        for mean in &self.null_space {
            mean.shift(step, -mean.of(step));
        }
    }

    /// The mean along each null vector, in the order in which they were added.
    pub fn means(&self, state: &[f64]) -> Vec<f64> {
        self.null_space.iter().map(|mean| mean.of(state)).collect()
    }

    /// Makes the mean at this `place` a weighted one, given the weight's integral against each
    /// shape function. A weight with no positive total leaves the plain mean.
    pub fn weigh_mean(&mut self, place: usize, mut weights: Vec<f64>) {
        let mean = &mut self.null_space[place];
        let total = dot(&mean.one, &weights);
        scale(&mut weights, total.recip());
        mean.held = (total > 0.0).then_some(weights);
    }

    /// Adds a constant to the field of the mean at this `place`.
    pub fn shift_mean(&self, place: usize, state: &mut [f64], shift: f64) {
        self.null_space[place].shift(state, shift);
    }

    /// Adds the constants that give a state these means.
    pub fn set_means(&self, state: &mut [f64], means: &[f64]) {
        for (mean, wanted) in self.null_space.iter().zip(means) {
            mean.shift(state, wanted - mean.of(state));
        }
    }

    /// Adds the entries of Tᵀ·A·T that the ties give to a list of those of A. The rows and columns
    /// that are not free stay, for whoever factorises to leave out.
    pub fn condense_entries(&self, places: &mut Vec<[u32; 2]>, values: &mut Vec<f64>) {
        let Some(last) = self.ties().map(|(dof, _)| dof).last() else { return };
        let mut masters_of = vec![None; last + 1];
        for (dof, masters) in self.ties() {
            masters_of[dof] = Some(masters);
        }
        for side in 0..2 {
            for entry in 0..places.len() {
                let masters = masters_of.get(places[entry][side] as usize).copied().flatten();
                for &(master, weight) in masters.into_iter().flatten() {
                    let mut place = places[entry];
                    place[side] = master as u32;
                    places.push(place);
                    values.push(weight * values[entry]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use natconv_mesh::BoxDomain;

    use super::*;
    use crate::{Element, Grid};

    #[test]
    fn the_condensed_matrix_is_the_matrix_between_spreading_and_gathering() {
        let mut constraints = Constraints::default();
        constraints.fix(0);
        constraints.tie(2, vec![(1, 0.5), (4, -2.0)]);
        constraints.tie(3, vec![(4, 1.0)]);
        let mut places: Vec<[u32; 2]> = (0..25).map(|k| [k / 5, k % 5]).collect();
        let mut values: Vec<f64> = (0..25).map(|k| f64::from(k * k % 7)).collect();
        let product = |places: &[[u32; 2]], values: &[f64], x: [f64; 5]| {
            let mut out = [0.0; 5];
            for (&[row, column], value) in places.iter().zip(values) {
                out[row as usize] += value * x[column as usize];
            }
            out
        };
        let free = [0.0, 3.0, 0.0, 0.0, -1.0];
        let mut all = free;
        constraints.spread(&mut all);
        assert_eq!(all, [0.0, 3.0, 3.5, -1.0, -1.0]);
        let mut expected = product(&places, &values, all);
        constraints.gather_rows(&mut expected);
        constraints.condense_entries(&mut places, &mut values);
        let condensed = product(&places, &values, free);
        assert_eq!([0.0, condensed[1], 0.0, 0.0, condensed[4]], expected);
    }

    #[test]
    fn a_field_with_a_null_space_keeps_its_mean_and_its_residual_sums_to_zero() {
        let space = Space::<2>::new(&Grid::new(BoxDomain::unit(2).at_level(2).mesh()), Element::P1);
        let mut constraints = Constraints::default();
        constraints.add_null_vector(&space, 0, None);
        let x: Vec<f64> = (0..9).map(|node| space.node_point(node)[0]).collect();
        let mut step = x.clone();
        constraints.distribute(&mut step);
        assert!(step.iter().zip(&x).all(|(step, x)| (step - (x - 0.5)).abs() < 1e-15));
        let mut residual = x;
        constraints.condense(&mut residual);
        assert!(residual.iter().sum::<f64>().abs() < 1e-14);
    }
}
