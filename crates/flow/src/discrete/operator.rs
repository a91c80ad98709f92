//! The discrete operator: the left-hand sides of the equations, and matrix-free products with their
//! Jacobian.

use std::sync::Arc;

use natconv_expr::Expr;
use natconv_fem::{At, Field, Integration, Left, Reading, Sample};

use super::conservative::Conservative;
use super::gravity::Gravity;
use super::linearisation::{Around, Varied, derivatives, with_laws};
use super::medium::Medium;
use super::robin::RobinTerms;
use super::spaces::Spaces;
use super::zones::Zones;
use crate::model::equations::{Context, residual};
use crate::model::structure::Structure;
use crate::model::{Coefficients, Component, Fields, Law, Material, NoLaws, Problem};

/// The equations with their coefficients, on some spaces.
#[derive(Clone)]
pub(crate) struct Operator<const D: usize> {
    pub spaces: Arc<Spaces<D>>,
    pub coefficients: Coefficients,
    pub structure: Structure<D>,
    pub gravity: Gravity,
    pub robin: RobinTerms<D>,
    /// The conservative form's term, or `None` for the other forms of convection.
    pub conservative: Option<Arc<Conservative>>,
    /// The laws, or `None` for the paper's fluid.
    pub medium: Option<Medium>,
    /// The degree of the quadrature rule.
    pub degree: usize,
}

impl<const D: usize> Operator<D> {
    /// The operator at t = 0.
    pub fn new(problem: &Problem, spaces: Arc<Spaces<D>>, coefficients: Coefficients) -> Self {
        let structure = Structure::new(&coefficients, problem, spaces.elements);
        let material = &problem.material;
        let medium = || {
            Medium::new(
                material,
                spaces.grid.mesh(),
                Zones::new(material, spaces.grid.mesh()),
                |zone, law| material.law(zone, law),
            )
        };
        // A rule of lower degree than the paper's fluid takes could make the equations singular.
        let least = || {
            Structure::<D>::new(
                &coefficients,
                &Problem { material: Default::default(), ..problem.clone() },
                spaces.elements,
            )
            .exact_degree
        };
        Self {
            structure,
            medium: (!material.is_plain()).then(medium),
            degree: material
                .quadrature
                .map_or(structure.exact_degree, |degree| degree.max(least())),
            gravity: Gravity::new(&problem.gravity),
            robin: RobinTerms::new(problem, &spaces),
            conservative: (coefficients.is_conservative && spaces.has_temperature())
                .then(|| Arc::new(Conservative::new(material, &spaces))),
            spaces,
            coefficients,
        }
    }

    pub fn time(&self) -> f64 {
        self.gravity.time
    }

    pub fn set_time(&mut self, time: f64) {
        self.gravity.time = time;
        if let Some(medium) = &mut self.medium {
            medium.time = time;
        }
        self.robin.set_time(&self.spaces, time);
    }

    /// An integration that offers gravity to its form. If `fields` start with those of a state, it
    /// offers the laws in that state too.
    pub fn integration<'a>(
        &'a self,
        degree: usize,
        fields: &'a [Field<'a, D>],
    ) -> Integration<'a, D> {
        let integration = self.gravity.offered(Integration::new(&self.spaces.grid, degree, fields));
        match &self.medium {
            Some(medium) if !fields.is_empty() => {
                integration.with_field_functions(medium, &medium.readings)
            }
            _ => integration,
        }
    }

    /// The fields of a state to linearise around. The pressure is left unsampled unless it is read.
    pub fn fields_of_state<'a>(&'a self, state: &'a [f64]) -> Vec<Field<'a, D>> {
        let mut fields = self.spaces.fields(state);
        if !self.structure.reads_pressure {
            fields[Component::Pressure.place(D)].values = &[];
        }
        fields
    }

    /// The state that these samples of its `fields` give at a point.
    #[inline(always)]
    pub fn around<'a>(&'a self, at: At<'a, D>, fields: &'a [Sample<D>]) -> Around<'a, D> {
        let readings: &[Reading] = self.medium.as_ref().map_or(&[], |medium| &medium.readings);
        let fields = Fields::within(fields, &Sample::ZERO);
        Around { at, fields, gravity: self.gravity.at(at), readings }
    }

    /// Replaces the formula of each law in each zone.
    pub fn replace_laws(&mut self, material: &Material, law_in: impl Fn(usize, Law) -> Expr) {
        let time = self.time();
        if let Some(medium) = &mut self.medium {
            *medium = Medium::new(material, self.spaces.grid.mesh(), medium.zones.clone(), law_in);
            medium.time = time;
        }
    }

    /// The same operator with other coefficients, which must switch on no further term.
    pub fn with(&self, coefficients: Coefficients) -> Self {
        Self { coefficients, ..self.clone() }
    }

    /// Adds the left-hand sides at `state` to `out`.
    pub fn add(&self, state: &[f64], out: &mut [f64]) {
        self.robin.add(&self.spaces, 1.0, state, out);
        self.add_conservative([state; 2], out);
        let left = self.add_fused([state], out);
        self.add_on(left, state, out);
    }

    /// Adds the conservative form's term, if there is one, with the flow of one state and the heat
    /// of another.
    pub fn add_conservative(&self, states: [&[f64]; 2], out: &mut [f64]) {
        if let Some(term) = &self.conservative {
            term.add(&self.spaces, &self.coefficients, states, out);
        }
    }

    /// Adds the left-hand sides on some cells, by the general kernels.
    pub(super) fn add_on(&self, cells: Left, state: &[f64], out: &mut [f64]) {
        let Self { spaces, coefficients, gravity, .. } = self;
        let fields = spaces.fields(state);
        let whole = || self.integration(self.degree, &fields);
        let Some(integration) = cells.of(whole) else { return };
        integration.add_vector(
            &spaces.all(),
            out,
            #[inline(always)]
            |at, out| {
                let k = coefficients;
                let context =
                    Context::new(Fields::from_list(at.fields, Sample::ZERO), at, gravity.at(at));
                if at.has_field_functions() {
                    residual(k, &at, &context).write_list(out)
                } else {
                    residual(k, &NoLaws, &context).write_list(out)
                }
            },
        );
    }

    /// Adds their derivative at `state` in a `direction`.
    pub fn add_derivative(&self, state: &[f64], direction: &[f64], out: &mut [f64]) {
        self.robin.add_derivative(&self.spaces, state, direction, out);
        self.add_conservative([state, direction], out);
        self.add_conservative([direction, state], out);
        let left = self.add_fused([state, direction], out);
        self.add_derivative_on(left, [state, direction], out);
    }

    pub(super) fn add_derivative_on(
        &self,
        cells: Left,
        [state, direction]: [&[f64]; 2],
        out: &mut [f64],
    ) {
        let Self { spaces, coefficients, .. } = self;
        let mut fields = self.fields_of_state(state);
        let count = fields.len();
        fields.extend(spaces.fields(direction));
        let Some(integration) = cells.of(|| self.integration(self.degree, &fields)) else { return };
        integration.add_vector(
            &spaces.all(),
            out,
            #[inline(always)]
            |at, out| {
                let (state, direction) = at.fields.split_at(count);
                let state = &self.around(at, state);
                let direction = Fields::<_, D>::within(direction, &Sample::ZERO);
                // The two paths stay apart, since a shared result would pass through memory.
                if at.has_field_functions() {
                    with_laws(coefficients, (at, state.readings), state.gravity, [direction; 2])
                        .write_list(out);
                } else {
                    derivatives(
                        coefficients,
                        (&state.fields, at, &state.gravity),
                        Varied::All,
                        #[inline(always)]
                        |own| Some(direction[own]),
                    )
                    .write_list(out);
                }
            },
        );
    }
}
