//! The discrete operator: the left-hand sides of the equations, and matrix-free products with their
//! Jacobian.

use std::sync::Arc;

use natconv_expr::Expr;
use natconv_fem::{At, Field, Integration, Left, Sample};

use super::conservative::Conservative;
use super::formula_form::{FormulaForm, Setting};
use super::further_terms::{Earlier, FurtherTerms};
use super::gravity::Gravity;
use super::linearisation::{Around, Varied, derivatives, with_laws};
use super::medium::Medium;
use super::radiation::RadiationTerm;
use super::robin::RobinTerms;
use super::spaces::Spaces;
use super::zones::Zones;
use crate::model::equations::{Context, residual};
use crate::model::structure::Structure;
use crate::model::{
    Coefficients, Component, Fields, Law, Material, NoLaws, PerField, Problem, Regularisation,
};

/// The equations with their coefficients, on some spaces.
#[derive(Clone)]
pub(crate) struct Operator<const D: usize> {
    pub spaces: Arc<Spaces<D>>,
    pub coefficients: Coefficients,
    pub structure: Structure<D>,
    pub gravity: Gravity,
    pub robin: RobinTerms<D>,
    pub radiation: Option<RadiationTerm>,
    /// The conservative form's term, or `None` for the other forms of convection.
    pub conservative: Option<Arc<Conservative>>,
    /// The laws, or `None` for the paper's fluid.
    pub medium: Option<Medium>,
    /// The terms that the compiled kernels lack, if there are any.
    pub further: Option<Arc<FurtherTerms<D>>>,
    /// The earlier states of a time step, if upwinding reads them.
    pub earlier: Vec<Earlier>,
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
                None,
                &|zone, law| coefficients.regularisation.applied_to(&material.law(zone, law)),
            )
        };
        let plain = || {
            let material = Material { scalars: material.scalars.clone(), ..Material::default() };
            Structure::<D>::new(
                &coefficients,
                &Problem { material, ..problem.clone() },
                spaces.elements,
            )
        };
        // The fused kernels know no laws. They are kept where a scalar's weight is all that they
        // lack.
        let is_weight_further = material.has_only_solutal_buoyancy() && structure.is_polynomial;
        Self {
            structure: if is_weight_further {
                structure.with_compiled_terms_of(plain())
            } else {
                structure
            },
            medium: (!material.is_plain() && !is_weight_further).then(medium),
            // A rule of lower degree than the paper's fluid takes could make the equations
            // singular.
            degree: material
                .quadrature
                .map_or(structure.starting_degree(spaces.elements), |degree| {
                    degree.max(plain().starting_degree(spaces.elements))
                }),
            gravity: Gravity::new(&problem.gravity),
            further: FurtherTerms::new(problem, &spaces, &coefficients, is_weight_further)
                .map(Arc::new),
            earlier: vec![],
            robin: RobinTerms::new(problem, &spaces),
            radiation: RadiationTerm::new(problem, &spaces),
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
            medium.formulas.time = time;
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
            _ if self.coefficients.pressure_diffusion == 0.0
                && self.spaces.elements.is_high_order() =>
            {
                integration.without_gradient_of(Component::Pressure.place(D))
            }
            _ => integration,
        }
    }

    /// The fields of a state that the compiled kernels read: the primary ones, and then those that
    /// only the laws read.
    fn unknown_fields<'a>(&'a self, state: &'a [f64]) -> Vec<Field<'a, D>> {
        let mut fields = self.spaces.primary_fields(state);
        let further = self.medium.iter().flat_map(|medium| &*medium.further);
        fields.extend(further.map(|&component| self.spaces.field(state, component)));
        fields
    }

    /// The same, with any frozen temperature after them.
    fn compiled_fields<'a>(&'a self, state: &'a [f64]) -> Vec<Field<'a, D>> {
        let mut fields = self.unknown_fields(state);
        let frozen = self.medium.iter().flat_map(|medium| medium.frozen.as_deref());
        fields.extend(
            frozen
                .map(|values| Field { values, ..self.spaces.field(state, Component::Temperature) }),
        );
        fields
    }

    /// Those fields of a state to linearise around. The pressure is left unsampled unless it is
    /// read.
    pub fn fields_of_state<'a>(&'a self, state: &'a [f64]) -> Vec<Field<'a, D>> {
        let mut fields = self.compiled_fields(state);
        if !self.structure.reads_pressure {
            fields[Component::Pressure.place(D)].values = &[];
        }
        fields
    }

    /// The state that these samples of its `fields` give at a point.
    #[inline(always)]
    pub fn around<'a>(&'a self, at: At<'a, D>, fields: &'a [Sample<D>]) -> Around<'a, D> {
        let fields = Fields::within(fields, &Sample::ZERO);
        Around { at, fields, gravity: self.gravity.at(at), medium: self.medium.as_ref() }
    }

    /// Replaces the formula of each law in each zone.
    pub fn replace_laws(&mut self, material: &Material, law_in: impl Fn(usize, Law) -> Expr) {
        let time = self.time();
        if let Some(medium) = &mut self.medium {
            let regularised =
                |zone, law| self.coefficients.regularisation.applied_to(&law_in(zone, law));
            *medium = Medium::new(
                material,
                self.spaces.grid.mesh(),
                medium.formulas.zones.clone(),
                medium.frozen.take(),
                &regularised,
            );
            medium.formulas.time = time;
        }
    }

    /// Lets the laws of the flow read these temperatures from now on, or else the state's own.
    pub fn freeze(&mut self, material: &Material, thetas: Option<Arc<[f64]>>) {
        let Some(medium) = &mut self.medium else { return };
        let was_frozen = std::mem::replace(&mut medium.frozen, thetas).is_some();
        if medium.frozen.is_some() != was_frozen {
            self.replace_laws(material, |zone, law| material.law(zone, law));
        }
    }

    /// Lets the laws that are singular at rest level off below another slow flow.
    pub fn regularise(&mut self, material: &Material, regularisation: Regularisation) {
        if std::mem::replace(&mut self.coefficients.regularisation, regularisation)
            != regularisation
        {
            self.replace_laws(material, |zone, law| material.law(zone, law));
        }
    }

    /// The zone of each cell, if any law or further term tells them apart.
    pub fn zones(&self) -> Zones {
        let of_laws = self.medium.iter().map(|medium| &medium.formulas.zones);
        of_laws.chain(self.further.iter().map(|own| &own.zones)).next().cloned().unwrap_or_default()
    }

    /// Whether a law or a source needs a quadrature rule of its own.
    pub fn has_laws(&self) -> bool {
        self.medium.is_some() || !self.structure.is_polynomial
    }

    /// Gives `work` a form's setting at a state.
    pub fn in_setting<R>(&self, state: &[f64], work: impl FnOnce(Setting<D>) -> R) -> R {
        let earlier: Vec<&[f64]> = self.earlier.iter().map(|own| &own.state[..]).collect();
        work(Setting {
            spaces: &self.spaces,
            degree: self.degree,
            time: self.time(),
            state,
            earlier: &earlier,
        })
    }

    /// The form of the further terms, if there are any.
    pub fn further_form(&self) -> Option<Arc<FormulaForm>> {
        Some(self.further.as_ref()?.form(&self.coefficients, &self.earlier))
    }

    /// The largest rate at which each field's source follows that field.
    pub fn source_rates(&self, state: &[f64]) -> PerField {
        let rates = |own: &Arc<FurtherTerms<D>>| own.source_rates(&self.spaces, state, self.time());
        self.further.as_ref().map(rates).unwrap_or_default()
    }

    /// The form of some fields' sources, as far as they read the fields.
    pub fn source_form(&self, components: impl Iterator<Item = Component>) -> Option<FormulaForm> {
        Some(self.further.as_ref()?.sources(&self.coefficients, components))
    }

    /// Adds what those sources put in at a state.
    pub fn add_dependent_sources(
        &self,
        components: impl Iterator<Item = Component>,
        state: &[f64],
        out: &mut [f64],
    ) {
        if let Some(form) = self.source_form(components) {
            self.in_setting(state, |setting| form.add(setting, out));
        }
    }

    /// The same operator with other coefficients, which must switch on no further term.
    pub fn with(&self, coefficients: Coefficients) -> Self {
        Self { coefficients, ..self.clone() }
    }

    /// Adds the left-hand sides at `state` to `out`.
    pub fn add(&self, state: &[f64], out: &mut [f64]) {
        self.robin.add(&self.spaces, 1.0, state, out);
        self.add_radiation(state, None, out);
        self.add_conservative([state; 2], out);
        if let Some(form) = self.further_form() {
            self.in_setting(state, |setting| form.add(setting, out));
        }
        let left = self.add_fused([state], out);
        self.add_on(left, state, out);
    }

    /// Adds the net radiation at a state, or its derivative in a `direction`.
    fn add_radiation(&self, state: &[f64], direction: Option<&[f64]>, out: &mut [f64]) {
        let diffusivity = self.coefficients.diffusivity;
        let Some(radiation) = self.radiation.as_ref().filter(|_| diffusivity != 0.0) else {
            return;
        };
        let rows = self.spaces.range(Component::Temperature);
        let (theta, out) = (&state[rows.clone()], &mut out[rows.clone()]);
        let add = |_, node: usize, term: f64| out[node] += diffusivity * term;
        match direction {
            None => radiation.add(theta, add),
            Some(direction) => radiation.add_derivative([theta, &direction[rows]], add),
        }
    }

    /// Adds the conservative form's term, if there is one, with the flow of one state and the
    /// scalars of another.
    pub fn add_conservative(&self, states: [&[f64]; 2], out: &mut [f64]) {
        if let Some(term) = &self.conservative {
            for scalar in self.spaces.scalars() {
                term.add((&self.spaces, scalar), &self.coefficients, states, out);
            }
        }
    }

    /// Adds the compiled terms on some cells, by the general kernels.
    pub(super) fn add_on(&self, cells: Left, state: &[f64], out: &mut [f64]) {
        let Self { spaces, coefficients, gravity, .. } = self;
        let fields = self.compiled_fields(state);
        let whole = || self.integration(self.degree, &fields).without_its_flux();
        let Some(integration) = cells.of(whole) else { return };
        integration.add_vector(
            &spaces.primary(),
            &mut out[spaces.primary_range()],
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
        self.add_radiation(state, Some(direction), out);
        self.add_conservative([state, direction], out);
        self.add_conservative([direction, state], out);
        if let Some(form) = self.further_form() {
            self.in_setting(state, |setting| form.add_derivative(setting, direction, out));
        }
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
        fields.extend(self.unknown_fields(direction));
        let whole = || self.integration(self.degree, &fields).without_its_flux();
        let Some(integration) = cells.of(whole) else { return };
        integration.add_vector(
            &spaces.primary(),
            &mut out[spaces.primary_range()],
            #[inline(always)]
            |at, out| {
                let (state, changes) = at.fields.split_at(count);
                let state = &self.around(at, state);
                let direction = Fields::<_, D>::within(changes, &Sample::ZERO);
                // The two paths stay apart, since a shared result would pass through memory.
                if let Some(medium) = state.medium {
                    let mut listed = [&Sample::ZERO; _];
                    listed.iter_mut().zip(changes).for_each(|(entry, own)| *entry = own);
                    with_laws(
                        coefficients,
                        (at, medium),
                        state.gravity,
                        &listed,
                        direction.velocity,
                    )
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
