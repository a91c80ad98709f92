//! The mixed finite element space of a flow on one mesh. A state is one vector that holds the
//! scalar fields in turn.

use std::ops::Range;
use std::sync::Arc;

use natconv_fem::{Field, Grid, Space, Transfer};
use natconv_support::vector::extremes;
use natconv_support::vector::{norm, scale};

use super::formulas::Formulas;
use super::rough::{Correction, Data, Sampling, Span, all_cells};
use crate::model::{Component, Components, DataError, Elements, PerField, Problem, place_in_words};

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
    pub(crate) fn components(&self) -> Components {
        self.elements.components(D)
    }

    /// Those that obey a transport equation.
    pub(crate) fn transported(&self) -> Components {
        self.components().such_that(&Component::is_transported)
    }

    /// The temperature and the other scalars, if there are any.
    pub(crate) fn scalars(&self) -> Components {
        self.components().such_that(&Component::is_scalar)
    }

    /// The components of the velocity, in the order in which a study lists them.
    pub(crate) fn velocity(&self) -> impl Iterator<Item = Component> + Clone + use<D> {
        self.elements.further.velocity(D)
    }

    /// A field's place in a state.
    pub(crate) fn place(&self, component: Component) -> usize {
        match (component, self.elements.further.has_swirl) {
            (Component::Swirl, true) => 0,
            (_, has_swirl) => component.place(D) + usize::from(has_swirl),
        }
    }

    pub(crate) fn space(&self, component: Component) -> &Space<D> {
        &self.spaces[self.place(component.parent())]
    }

    /// The primary fields, for which the kernels are compiled.
    pub(crate) fn primary_components(&self) -> Components {
        self.components().such_that(&Component::is_primary)
    }

    /// Their spaces.
    pub(crate) fn primary(&self) -> Vec<&Space<D>> {
        self.primary_components().map(|component| self.space(component)).collect()
    }

    /// Their degrees of freedom.
    pub(crate) fn primary_range(&self) -> Range<usize> {
        self.range(Component::Velocity(0)).start..self.range(Component::Temperature).end
    }

    /// Those fields of a state.
    pub(crate) fn primary_fields<'a>(&'a self, state: &'a [f64]) -> Vec<Field<'a, D>> {
        self.primary_components().map(|component| self.field(state, component)).collect()
    }

    pub(crate) fn all(&self) -> Vec<&Space<D>> {
        self.spaces.iter().map(Arc::as_ref).collect()
    }

    /// The range of a field's degrees of freedom, which is empty for a field that the problem
    /// lacks.
    pub(crate) fn range(&self, component: Component) -> Range<usize> {
        let place = self.place(component);
        let start = |place: usize| self.starts[place.min(self.spaces.len())];
        start(place)..start(place + 1)
    }

    pub(crate) fn ranges(&self) -> PerField<Range<usize>> {
        let velocity = 0..self.range(Component::Velocity(D - 1)).end;
        PerField { velocity, ..PerField::from_fn(|component| self.range(component)) }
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

    /// The highest total degree of a field without its bubble, on a simplex of the mesh.
    pub(crate) fn total_degree(&self) -> usize {
        self.elements.highest_degree() * if self.elements.are_tensor_products() { D } else { 1 }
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
        for (range, factor) in self.ranges().entries().zip(factors.entries()) {
            scale(&mut vector[range], factor);
        }
    }

    /// The lowest and the highest temperature of a state.
    pub(crate) fn temperature_extremes(&self, state: &[f64]) -> [f64; 2] {
        let field = self.has_temperature().then(|| self.field(state, Component::Temperature));
        extremes(field.iter().flat_map(Field::nodal_values))
    }

    /// The weight of each node of each component in a mean over the domain.
    pub(crate) fn mean_weights(&self) -> Vec<f64> {
        let (mut weights, volume) = (vec![0.0; self.size()], self.grid.mesh().measure());
        for component in self.components() {
            let volumes = self.space(component).nodal_volumes();
            weights[self.range(component)]
                .iter_mut()
                .zip(volumes)
                .for_each(|(weight, own)| *weight = own.abs() / volume);
        }
        weights
    }

    /// Each field's root mean square, with those `weights`.
    pub(crate) fn root_mean_squares(&self, state: &[f64], weights: &[f64]) -> PerField {
        let mut squares = PerField::uniform(0.0);
        for component in self.components() {
            let terms = self.range(component).map(|node| weights[node] * state[node].powi(2));
            *squares.entry(component) += terms.sum::<f64>();
        }
        squares.map(f64::sqrt)
    }

    /// The size of each field. A scalar's is its spread, since only its differences matter.
    pub(crate) fn sizes(&self, state: &[f64]) -> PerField {
        let magnitudes = self.magnitudes(state);
        PerField::from_fn(|own| {
            if own.is_scalar() { self.spread(state, own) } else { magnitudes.of(own) }
        })
    }

    pub(crate) fn temperature_spread(&self, state: &[f64]) -> f64 {
        self.spread(state, Component::Temperature)
    }

    /// The standard deviation of a sample of a field's nodal values.
    pub(crate) fn spread(&self, state: &[f64], component: Component) -> f64 {
        let values = &state[self.range(component)];
        let nodes = (0..values.len()).step_by((values.len() / SPREAD_SAMPLES) | 1);
        let nodes = nodes.filter(|&node| !self.space(component).is_bubble(node));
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
            let formula = Formulas::new(
                &[origin, problem.key(component)],
                std::slice::from_ref(flow.of(component)),
            );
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

    /// Writes the interpolants of the fields that a problem inherits from a state on other spaces.
    pub(crate) fn inherit(
        &self,
        problem: &Problem,
        (from, theirs): (&Self, &[f64]),
        state: &mut [f64],
    ) -> Result<(), DataError> {
        for &[own, other] in &problem.inherited {
            let space = self.space(own);
            let transfer = Transfer::reaching_out(from.space(other), space);
            if let Some(node) = (0..space.node_count())
                .find(|&node| !space.is_bubble(node) && !transfer.reaches(node))
            {
                let place = place_in_words(&space.node_point(node));
                return Err(DataError::new(
                    &["initial", "from"],
                    format!("the mesh of that study does not reach {place}"),
                ));
            }
            transfer.apply(&theirs[from.range(other)], &mut state[self.range(own)]);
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
        let is_located =
            !(from.elements.are_tensor_products() && self.elements.are_tensor_products());
        while let Some(&first) = left.first() {
            let (source, target) = (from.space(first), self.space(first));
            let transfer = is_located.then(|| Transfer::new(source, target));
            let alike: Vec<_> = left.extract_if(.., |own| pair(*own) == pair(first)).collect();
            for run in alike.chunk_by(|a, b| self.place(*a) + 1 == self.place(*b)) {
                let fields: Vec<_> = run.iter().map(|&own| &state[from.range(own)]).collect();
                let range = self.range(run[0]).start..self.range(run[run.len() - 1]).end;
                match &transfer {
                    Some(transfer) => transfer.apply_all(&fields, &mut moved[range]),
                    None => {
                        for (values, out) in
                            fields.iter().zip(moved[range].chunks_mut(target.node_count()))
                        {
                            out.copy_from_slice(
                                &Field { space: source, values }
                                    .at_brick_nodes(target)
                                    .unwrap_or_default(),
                            );
                        }
                    }
                }
            }
        }
        moved
    }
}
