//! The unknowns of a flow on one mesh.
//!
//! A state is one vector that holds the scalar fields in turn: the `D` components of the velocity,
//! the pressure (field `D`) and the temperature (field `D + 1`).

use std::ops::Range;
use std::sync::Arc;

use natconv_fem::{Field, Grid, Space, Transfer};
use natconv_solvers::vector::norm;

use crate::formulas::Formulas;
use crate::{Elements, InputFault};

/// A number each for the velocity, the pressure and the temperature.
pub(crate) type ByKind = [f64; 3];

pub(crate) struct Spaces<const D: usize> {
    pub grid: Arc<Grid<D>>,
    pub elements: Elements,
    /// Fields with one element share a space.
    spaces: Vec<Arc<Space<D>>>,
    starts: Vec<usize>,
}

impl<const D: usize> Spaces<D> {
    pub fn new(grid: &Arc<Grid<D>>, elements: Elements) -> Arc<Self> {
        let (mut spaces, mut starts) = (Vec::<Arc<Space<D>>>::new(), vec![0]);
        for element in elements.fields(D) {
            let shared = spaces.iter().find(|space| space.element() == element).cloned();
            let space = shared.unwrap_or_else(|| Arc::new(Space::new(grid, element)));
            starts.push(starts[spaces.len()] + space.node_count());
            spaces.push(space);
        }
        Arc::new(Self { grid: grid.clone(), elements, spaces, starts })
    }

    pub fn size(&self) -> usize {
        self.starts[self.spaces.len()]
    }

    pub fn field_count(&self) -> usize {
        self.spaces.len()
    }

    pub fn has_temperature(&self) -> bool {
        self.elements.temperature.is_some()
    }

    pub fn space(&self, field: usize) -> &Space<D> {
        &self.spaces[field]
    }

    pub fn all(&self) -> Vec<&Space<D>> {
        self.spaces.iter().map(Arc::as_ref).collect()
    }

    pub fn range(&self, field: usize) -> Range<usize> {
        self.starts[field]..self.starts[field + 1]
    }

    /// The unknowns of the velocity, of the pressure and of the temperature.
    pub fn kinds(&self) -> [Range<usize>; 3] {
        [0..self.starts[D], self.range(D), self.starts[D + 1]..self.size()]
    }

    pub fn fields<'a>(&'a self, state: &'a [f64]) -> Vec<Field<'a, D>> {
        (0..self.field_count())
            .map(|k| Field { space: self.space(k), values: &state[self.range(k)] })
            .collect()
    }

    pub fn highest_degree(&self) -> usize {
        self.elements.fields(D).map(|element| element.degree(D)).max().unwrap_or(1)
    }

    /// The root mean square of the coefficients.
    pub fn magnitudes(&self, state: &[f64]) -> ByKind {
        self.kinds().map(|range| norm(&state[range.clone()]) / (range.len().max(1) as f64).sqrt())
    }

    /// The standard deviation of about a thousand of the temperature's nodal values.
    pub fn temperature_spread(&self, state: &[f64]) -> f64 {
        let values = &state[self.kinds()[2].clone()];
        let nodes = (0..values.len()).step_by((values.len() / 1000) | 1);
        let sample: Vec<f64> = nodes
            .filter(|&node| !self.space(D + 1).is_bubble(node))
            .map(|node| values[node])
            .collect();
        let count = sample.len().max(1) as f64;
        let mean = sample.iter().sum::<f64>() / count;
        (sample.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt()
    }

    /// The interpolant of one formula for each field.
    pub fn interpolate(&self, formulas: &[Formulas], time: f64) -> Result<Vec<f64>, InputFault> {
        let mut state = vec![0.0; self.size()];
        for (field, (space, formula)) in self.spaces.iter().zip(formulas).enumerate() {
            let nodes = || (0..space.node_count()).filter(|&node| !space.is_bubble(node));
            let points: Vec<_> = nodes().map(|node| space.node_point(node)).collect();
            let values = formula.values(&points, time)?;
            nodes()
                .zip(&values[0])
                .for_each(|(node, &value)| state[self.starts[field] + node] = value);
        }
        Ok(state)
    }

    /// The interpolant of a state on other spaces.
    pub fn transfer(&self, from: &Self, state: &[f64]) -> Vec<f64> {
        let mut moved = vec![0.0; self.size()];
        let pair = |field: usize| [from, self].map(|spaces| spaces.space(field).element());
        for first in
            (0..self.field_count()).filter(|&field| (0..field).all(|k| pair(k) != pair(field)))
        {
            let transfer = Transfer::new(from.space(first), self.space(first));
            for field in (first..self.field_count()).filter(|&field| pair(field) == pair(first)) {
                transfer.apply(&state[from.range(field)], &mut moved[self.range(field)]);
            }
        }
        moved
    }
}
