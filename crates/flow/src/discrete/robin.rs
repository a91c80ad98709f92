//! Robin conditions: natural boundary conditions whose flux depends on the solution, as radiation
//! does.
//!
//! The boundary residual is evaluated once on a condition's formula. Its partial derivatives by
//! each argument then give the Jacobian's products and matrices.

use std::collections::HashSet;
use std::slice::from_ref;
use std::sync::Arc;

use natconv_expr::{Expr, Input, Variable};
use natconv_fem::{FacetRule, FittedRule};
use natconv_mesh::Facet;

use super::boundaries::disjoint_boundaries;
use super::formulas::Formulas;
use super::rough::Data;
use super::spaces::Spaces;
use super::typical::range_of;
use crate::model::Component::Temperature;
use crate::model::equations::boundary_residual;
use crate::model::{Component, Condition, DataError, Problem, readings};

/// A rule for a flux that jumps along its boundary is fitted at these fractions of the data's range
/// of temperatures, which are not special.
const FITTED_FRACTIONS: [f64; 2] = [0.371, 1.137];

/// One equation's term on one boundary.
struct Term {
    /// The field whose test function it multiplies.
    component: Component,
    value: Formulas,
    /// Each argument of the term, with the partial derivative by it.
    partials: Vec<(Input, Formulas)>,
    facets: Vec<Facet>,
    data: Data,
    /// The temperatures at which the rule is fitted, if the flux may have sharp features.
    fitted_at: Option<[f64; 2]>,
    /// Whether such a feature may move or appear, so that the rule must follow it.
    is_refitted: bool,
}

impl Term {
    fn new<const D: usize>(
        problem: &Problem,
        spaces: &Spaces<D>,
        (component, flux): (Component, &Expr),
        path: &[&str],
        facets: Vec<Facet>,
    ) -> Self {
        let formula = boundary_residual(&problem.coefficients, component, flux);
        let partial =
            |input: Input| (input, Formulas::derived(path, &[formula.derivative_by(input)]));
        let data = Data::new(from_ref(flux));
        let fitted_at = data.may_be_sharp_in_space().then(|| {
            let points = FacetRule::new(spaces.grid.mesh(), &facets, 1).points;
            let [low, high] = range_of(problem, Temperature, &points, 0.0);
            FITTED_FRACTIONS.map(|fraction| low + fraction * (high - low))
        });
        Self {
            component,
            value: Formulas::new(path, from_ref(&formula)),
            partials: readings(&formula).map(|(_, input)| partial(input)).collect(),
            is_refitted: fitted_at.is_some() && flux.depends_on(Variable::T),
            facets,
            data,
            fitted_at,
        }
    }

    fn rule<const D: usize>(&self, spaces: &Spaces<D>, time: f64) -> Arc<FacetRule<D>> {
        let mesh = spaces.grid.mesh();
        let fit = |thetas: [f64; 2]| {
            let parts = Some(self.data.parts_of_facets(mesh, &self.facets, time))
                .filter(|parts| parts.len() > self.facets.len())?;

            let fitted =
                FittedRule::new(spaces.space(self.component).element(), mesh, parts, |rule| {
                    let [cold, hot] = thetas.map(|theta| self.at_rest(rule, time, theta));
                    let sizes =
                        Vec::from_iter(cold.iter().zip(hot).map(|(a, b)| a.abs() + b.abs()));
                    sizes.iter().all(|size| size.is_finite()).then_some(sizes).ok_or(())
                });
            Some(fitted.ok()?.rule)
        };
        // This is exact for θ⁴ on linear elements, for θ³ on quadratic ones, and for θ² on any.
        let degree = 3 * spaces.space(self.component).element().complete_degree() + 3;
        let plain = || FacetRule::new(mesh, &self.facets, degree);
        Arc::new(self.fitted_at.and_then(fit).unwrap_or_else(plain).reused())
    }

    fn at_rest<const D: usize>(&self, rule: &FacetRule<D>, time: f64, theta: f64) -> Vec<f64> {
        let normals = Vec::from_iter(rule.unit_normals());
        let value = |field, axis: Option<usize>| {
            if field == Temperature && axis.is_none() { theta } else { 0.0 }
        };
        self.value
            .of_fields((&rule.points, &normals), time, &|field, axis| {
                vec![value(field, axis); normals.len()]
            })
            .swap_remove(0)
    }
}

/// The terms of all Robin conditions, each with its quadrature rule.
#[derive(Clone, Default)]
pub(crate) struct RobinTerms<const D: usize> {
    terms: Vec<(Arc<Term>, Arc<FacetRule<D>>)>,
    time: f64,
}

impl<const D: usize> RobinTerms<D> {
    pub fn new(problem: &Problem, spaces: &Spaces<D>) -> Self {
        let mut terms = Vec::new();
        for component in spaces.transported() {
            let flux = |boundary: &str| problem.robin_flux(boundary, component, D);
            if problem.boundaries.keys().all(|boundary| flux(boundary).is_none()) {
                continue;
            }
            let condition = Condition::of(component);
            for boundary in disjoint_boundaries(problem, spaces.grid.mesh(), condition) {
                let Some(flux) = flux(&boundary.name) else { continue };
                let path =
                    ["boundary", &boundary.name, &problem.flux_key(&boundary.name, component)];
                let term = Term::new(problem, spaces, (component, &flux), &path, boundary.facets);
                let rule = term.rule(spaces, 0.0);
                terms.push((Arc::new(term), rule));
            }
        }
        Self { terms, time: 0.0 }
    }

    /// Whether a field's equation has any.
    pub fn act_on(&self, component: Component) -> bool {
        self.of(component).next().is_some()
    }

    /// Whether any term of a test field's equation depends on a trial field.
    pub fn couples(&self, [test, trial]: [Component; 2]) -> bool {
        let mut partials = self.of(test).flat_map(|(term, _)| &term.partials);
        partials.any(|&(input, _)| Component::of_input(input) == Some(trial))
    }

    pub fn set_time(&mut self, spaces: &Spaces<D>, time: f64) {
        self.time = time;
        for (term, rule) in self.terms.iter_mut().filter(|(term, _)| term.is_refitted) {
            *rule = term.rule(spaces, time);
        }
    }

    fn of(&self, component: Component) -> impl Iterator<Item = &(Arc<Term>, Arc<FacetRule<D>>)> {
        self.terms.iter().filter(move |(term, _)| term.component == component)
    }

    fn values(
        &self,
        formula: &Formulas,
        rule: &FacetRule<D>,
        spaces: &Spaces<D>,
        state: &[f64],
    ) -> Vec<f64> {
        formula.on_boundary(rule, self.time, |field| spaces.field(state, field)).swap_remove(0)
    }

    /// The values of a partial derivative. That of a law such as |θ|^¼·θ is 0·∞ at θ = 0, and
    /// counts as zero.
    fn partials(
        &self,
        formula: &Formulas,
        rule: &FacetRule<D>,
        spaces: &Spaces<D>,
        state: &[f64],
    ) -> Vec<f64> {
        let values = self.values(formula, rule, spaces, state).into_iter();
        values.map(|value| if value.is_finite() { value } else { 0.0 }).collect()
    }

    /// The largest κ·∂q/∂θ, if any boundary gives more of a scalar the more there is.
    pub fn feedback(&self, spaces: &Spaces<D>, state: &[f64]) -> f64 {
        let own = |term: &Term, input: Input| {
            term.component.is_scalar() && input == term.component.input()
        };
        self.selected_partials(spaces, state, own).fold(0.0, |most, partial| (-partial).max(most))
    }

    /// The most by which a surface tension changes with a scalar.
    pub fn capillarity(&self, spaces: &Spaces<D>, state: &[f64], scalar: Component) -> f64 {
        let pulls = |term: &Term, input: Input| {
            term.component.axis().is_some()
                && Component::of_input(input) == Some(scalar)
                && input.order() > 0
        };
        self.selected_partials(spaces, state, pulls)
            .fold(0.0, |most, partial| partial.abs().max(most))
    }

    fn selected_partials(
        &self,
        spaces: &Spaces<D>,
        state: &[f64],
        is_wanted: impl Fn(&Term, Input) -> bool,
    ) -> impl Iterator<Item = f64> {
        let mut values = Vec::new();
        for (term, rule) in &self.terms {
            for (_, formula) in term.partials.iter().filter(|own| is_wanted(term, own.0)) {
                values.extend(self.partials(formula, rule, spaces, state));
            }
        }
        values.into_iter()
    }

    /// Refuses a flux that is not finite at a state.
    pub fn check(&self, spaces: &Spaces<D>, state: &[f64]) -> Result<(), DataError> {
        for (term, rule) in &self.terms {
            let values = self.values(&term.value, rule, spaces, state);
            if let Some(k) = values.iter().position(|value| !value.is_finite()) {
                let theta = rule.read(spaces.field(state, Temperature), None)[k] as f32;
                let place = term.value.place(&rule.points[k], self.time);
                let cause = format!("it is not finite at {place}, where theta starts at {theta}");
                return Err(term.value.error(cause));
            }
        }
        Ok(())
    }

    /// What enters a field's equation through some facets, such as the heat κ∮ q.
    pub fn total(
        &self,
        spaces: &Spaces<D>,
        state: &[f64],
        component: Component,
        facets: &[Facet],
    ) -> f64 {
        let facets: HashSet<&Facet> = facets.iter().collect();
        let all = self.of(component).flat_map(|(term, rule)| {
            rule.weights().zip(self.values(&term.value, rule, spaces, state)).zip(rule.facets())
        });
        all.filter(|(_, facet)| facets.contains(facet))
            .map(|((weight, own), _)| -weight * own)
            .sum()
    }

    /// The heat that enters a fluid at rest, at a uniform temperature.
    pub fn total_at(&self, theta: f64) -> f64 {
        let terms = self.of(Temperature);
        terms.map(|(term, rule)| -rule.integral(&term.at_rest(rule, self.time, theta))).sum()
    }

    /// Adds `scale` times the terms at `state` to `out`.
    pub fn add(&self, spaces: &Spaces<D>, scale: f64, state: &[f64], out: &mut [f64]) {
        for (term, rule) in &self.terms {
            let values = self.values(&term.value, rule, spaces, state);
            let rows = &mut out[spaces.range(term.component)];
            rule.add_load(spaces.space(term.component), scale, &values, rows);
        }
    }

    /// Adds their derivative at `state` in a `direction`.
    pub fn add_derivative(
        &self,
        spaces: &Spaces<D>,
        state: &[f64],
        direction: &[f64],
        out: &mut [f64],
    ) {
        for (term, rule) in &self.terms {
            for (input, formula) in &term.partials {
                let Some(field) = Component::of_input(*input) else { continue };
                let field = spaces.field(direction, field);
                let mut values = self.partials(formula, rule, spaces, state);
                let changes = rule.read(field, input.axis());
                values.iter_mut().zip(changes).for_each(|(value, change)| *value *= change);
                let rows = &mut out[spaces.range(term.component)];
                rule.add_load(spaces.space(term.component), 1.0, &values, rows);
            }
        }
    }

    /// Gives `add` each term of one block of that derivative's matrix, with its row's node and its
    /// column's.
    pub fn add_matrix(
        &self,
        spaces: &Spaces<D>,
        state: &[f64],
        [test, trial]: [Component; 2],
        mut add: impl FnMut([usize; 2], f64),
    ) {
        for (term, rule) in self.of(test) {
            let by_trial =
                term.partials.iter().filter(|own| Component::of_input(own.0) == Some(trial));
            for (input, formula) in by_trial {
                let values = self.partials(formula, rule, spaces, state);
                let pair = [test, trial].map(|component| spaces.space(component));
                for (nodes, entry) in rule.matrix_terms(pair, input.axis(), &values) {
                    add(nodes, entry);
                }
            }
        }
    }
}
