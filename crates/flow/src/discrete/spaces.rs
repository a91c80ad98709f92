//! The mixed finite element space of a flow on one mesh. A state is one vector that holds the
//! scalar fields in turn.

use std::ops::Range;
use std::sync::Arc;

use natconv_fem::{Field, Grid, Space, Transfer};
use natconv_support::vector::{norm, scale};

use super::formulas::Formulas;
use super::rough::{Correction, Data, Sampling, Span, all_cells};
use crate::model::{Component, DataError, Elements, PerField, Problem};

/// This many values give a standard deviation within a few per cent.
const SPREAD_SAMPLES: usize = 1000;

/// The space of each scalar field.
pub struct Spaces<const D: usize> {
    pub(crate) grid: Arc<Grid<D>>,
    pub(crate) elements: Elements,
    /// Fields with one element share a space.
    spaces: Vec<Arc<Space<D>>>,
    starts: Vec<usize>,
}

impl<const D: usize> Spaces<D> {
    pub(crate) fn new(grid: &Arc<Grid<D>>, elements: Elements) -> Arc<Self> {
        let mut spaces: Vec<Arc<Space<D>>> = Vec::new();
        let mut starts = vec![0];
        for element in elements.fields(D) {
            let shared = spaces.iter().find(|space| space.element() == element).cloned();
            let space = shared.unwrap_or_else(|| Arc::new(Space::new(grid, element)));
            starts.push(starts[spaces.len()] + space.node_count());
            spaces.push(space);
        }
        Arc::new(Self { grid: grid.clone(), elements, spaces, starts })
    }

    /// The number of degrees of freedom.
    pub fn size(&self) -> usize {
        self.starts[self.spaces.len()]
    }

    pub(crate) fn has_temperature(&self) -> bool {
        self.elements.temperature.is_some()
    }

    /// The scalar fields that there are, in their order.
    pub(crate) fn components(&self) -> impl Iterator<Item = Component> + Clone + use<D> {
        Component::all(D).take(self.spaces.len())
    }

    pub(crate) fn space(&self, component: Component) -> &Space<D> {
        &self.spaces[component.place(D)]
    }

    pub(crate) fn all(&self) -> Vec<&Space<D>> {
        self.spaces.iter().map(Arc::as_ref).collect()
    }

    /// The range of a field's degrees of freedom, which is empty for a field that the problem
    /// lacks.
    pub(crate) fn range(&self, component: Component) -> Range<usize> {
        let place = component.place(D);
        let start = |place: usize| self.starts[place.min(self.spaces.len())];
        start(place)..start(place + 1)
    }

    pub(crate) fn ranges(&self) -> PerField<Range<usize>> {
        PerField {
            velocity: self.range(Component::Velocity(0)).start
                ..self.range(Component::Velocity(D - 1)).end,
            pressure: self.range(Component::Pressure),
            temperature: self.range(Component::Temperature),
        }
    }

    pub(crate) fn field<'a>(&'a self, state: &'a [f64], component: Component) -> Field<'a, D> {
        Field { space: self.space(component), values: &state[self.range(component)] }
    }

    pub(crate) fn fields<'a>(&'a self, state: &'a [f64]) -> Vec<Field<'a, D>> {
        self.components().map(|component| self.field(state, component)).collect()
    }

    pub(crate) fn highest_degree(&self) -> usize {
        self.elements.fields(D).map(|element| element.degree(D)).max().unwrap_or(1)
    }

    /// The root mean square of the coefficients.
    pub(crate) fn magnitudes(&self, state: &[f64]) -> PerField {
        self.ranges().map(|range| norm(&state[range.clone()]) / (range.len().max(1) as f64).sqrt())
    }

    /// The largest of the velocity's coefficients.
    pub(crate) fn top_speed(&self, state: &[f64]) -> f64 {
        state[self.ranges().velocity].iter().fold(0.0, |most, u| u.abs().max(most))
    }

    /// Multiplies each field by its factor.
    pub(crate) fn scale(&self, vector: &mut [f64], factors: PerField) {
        for (range, factor) in self.ranges().into_array().into_iter().zip(factors.into_array()) {
            scale(&mut vector[range], factor);
        }
    }

    /// The standard deviation of a sample of the temperature's nodal values.
    pub(crate) fn temperature_spread(&self, state: &[f64]) -> f64 {
        let values = &state[self.range(Component::Temperature)];
        let nodes = (0..values.len()).step_by((values.len() / SPREAD_SAMPLES) | 1);
        let nodes = nodes.filter(|&node| !self.space(Component::Temperature).is_bubble(node));
        let sample: Vec<f64> = nodes.map(|node| values[node]).collect();
        let count = sample.len().max(1) as f64;
        let mean = sample.iter().sum::<f64>() / count;
        (sample.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt()
    }

    /// The interpolant of the initial or the exact flow at t = 0, or else rest.
    pub(crate) fn interpolate_start(&self, problem: &Problem) -> Result<Vec<f64>, DataError> {
        let mut state = vec![0.0; self.size()];
        let Some((origin, flow)) = problem.start() else { return Ok(state) };
        for component in self.components() {
            let space = self.space(component);
            let nodes = || (0..space.node_count()).filter(|&node| !space.is_bubble(node));
            let points: Vec<_> = nodes().map(|node| space.node_point(node)).collect();
            let formula =
                Formulas::new(&[origin, component.key()], std::slice::from_ref(flow.of(component)));
            let own = &mut state[self.range(component)];
            for (node, value) in nodes().zip(formula.values(&points, 0.0)?.swap_remove(0)) {
                own[node] = value;
            }
        }
        Ok(state)
    }

    /// Adds to the interpolant of `initial` what its nodes have missed of a jump or a peak.
    pub(crate) fn conserve_start(
        &self,
        problem: &Problem,
        state: &mut [f64],
    ) -> Result<(), DataError> {
        let Some(flow) = &problem.initial else { return Ok(()) };
        for component in self.components() {
            let formula = std::slice::from_ref(flow.of(component));
            let data = Data::new(formula);
            if data.is_empty() {
                continue;
            }
            let space = self.space(component);
            let cells = all_cells(self.grid.mesh());
            if data
                .survey(&Sampling::at_nodes(space, &cells, Span::instant(0.0)))
                .is_missed_in_space()
            {
                let formulas = Formulas::new(&["initial"], formula);
                let correction = Correction::new((&formulas, &data), space, &cells, 0.0)?;
                let values = state[self.range(component)].iter_mut().enumerate();
                for (node, value) in values.filter(|(node, _)| !space.is_bubble(*node)) {
                    *value += correction.at(0, space, node);
                }
            }
        }
        Ok(())
    }

    /// The interpolant of a state on other spaces.
    pub(crate) fn transfer(&self, from: &Self, state: &[f64]) -> Vec<f64> {
        let mut moved = vec![0.0; self.size()];
        let pair =
            |component: Component| [from, self].map(|spaces| spaces.space(component).element());
        let mut left: Vec<Component> = self.components().collect();
        // Locating the nodes is the work, and fields with the same elements share it.
        while let Some(&first) = left.first() {
            let transfer = Transfer::new(from.space(first), self.space(first));
            let alike: Vec<_> = left.extract_if(.., |own| pair(*own) == pair(first)).collect();
            for run in alike.chunk_by(|a, b| a.place(D) + 1 == b.place(D)) {
                let fields: Vec<_> = run.iter().map(|&own| &state[from.range(own)]).collect();
                let range = self.range(run[0]).start..self.range(run[run.len() - 1]).end;
                transfer.apply_all(&fields, &mut moved[range]);
            }
        }
        moved
    }
}
