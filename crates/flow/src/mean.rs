//! Holding the mean of a field that the equations determine only up to a constant.

use std::ops::Range;

use natconv_fem::{Integration, Sample};
use natconv_solvers::vector::{combine, dot};

use crate::spaces::Spaces;

/// The constraint on one field, with its multiplier eliminated.
pub(crate) struct Mean {
    range: Range<usize>,
    /// The coefficients of the constant one.
    one: Vec<f64>,
    /// The mean of each shape function.
    weights: Vec<f64>,
}

impl Mean {
    pub fn new<const D: usize>(spaces: &Spaces<D>, field: usize) -> Self {
        let (space, density) = (spaces.space(field), spaces.grid.mesh().volume().recip());
        let mut weights = vec![0.0; space.node_count()];
        let integration =
            Integration::new(&spaces.grid, space.element().degree(D), &[]).without_gradients();
        integration
            .add_vector(&[space], &mut weights, |_, out| out[0] = Sample::source(density.into()));
        let one = (0..space.node_count()).map(|node| f64::from(!space.is_bubble(node))).collect();
        Self { range: spaces.range(field), one, weights }
    }

    pub fn of(&self, state: &[f64]) -> f64 {
        dot(&self.weights, &state[self.range.clone()])
    }

    /// Adds the constant that gives the field this mean.
    pub fn set(&self, state: &mut [f64], mean: f64) {
        let shift = mean - self.of(state);
        combine(&mut state[self.range.clone()], 1.0, &[shift], &[&self.one]);
    }

    /// Takes from a residual the uniform source that the multiplier supplies.
    pub fn balance(&self, residual: &mut [f64]) {
        let residual = &mut residual[self.range.clone()];
        let total = dot(&self.one, residual);
        combine(residual, 1.0, &[-total], &[&self.weights]);
    }
}
