//! The terms that the compiled kernels lack: the further fields' equations, sources that read the
//! fields, grad-div and upwinding. They are formulas, which are compiled anew when a coefficient
//! changes.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use natconv_expr::{Expr, Variable};

use super::formula_form::FormulaForm;
use super::formulas::Formulas;
use super::spaces::Spaces;
use super::zones::Zones;
use crate::model::manufactured::given_source;
use crate::model::weak_form::{Integrand, WeakForm};
use crate::model::{
    Coefficients, Component, Condition, Elements, Flow, Law, PerField, Problem, State, input_in,
};

/// This many forms are kept, since a solver turns from one set of coefficients to another and back.
const KEPT_FORMS: usize = 4;

/// The sources' rates are sampled in about this many cells.
const SAMPLED_CELLS: usize = 2000;

/// An earlier state of a time step, which upwinding reads point by point.
#[derive(Clone)]
pub(crate) struct Earlier {
    pub state: Arc<[f64]>,
    pub time: f64,
    /// Its weight in the time derivative.
    pub weight: f64,
}

/// All that a form depends on: the coefficients, and the weight and the time of each earlier state.
type Key = (Coefficients, Vec<[f64; 2]>);

pub(crate) struct FurtherTerms<const D: usize> {
    problem: Problem,
    elements: Elements,
    pub zones: Zones,
    /// Whether they hold the law of buoyancy too, which the compiled kernels then leave out.
    has_buoyancy: bool,
    /// The pairs of a test field and a trial field that any coefficients may couple.
    couplings: BTreeSet<[Component; 2]>,
    kept: Mutex<Vec<(Key, Arc<FormulaForm>)>>,
    /// The quantities under the further fields' time derivatives.
    pub stored: FormulaForm,
}

impl<const D: usize> FurtherTerms<D> {
    /// The terms, or `None` if there are none.
    pub fn new(
        problem: &Problem,
        spaces: &Spaces<D>,
        k: &Coefficients,
        has_buoyancy: bool,
    ) -> Option<Self> {
        let is_stabilised = k.grad_div > 0.0 || k.upwinding.is_some();
        if !problem.has_further_terms() && !is_stabilised {
            return None;
        }
        let zones = Zones::new(&problem.material, spaces.grid.mesh());
        let flow = &Flow::of_inputs(D);
        let stored = FormulaForm::new(
            (&zones, problem.material.zones().len()),
            spaces.elements.further.components(),
            |zone, own| Integrand::<D>::source(WeakForm::<D>::new(problem, zone, flow).stored(own)),
        );
        let mut terms = Self {
            problem: problem.clone(),
            elements: spaces.elements,
            zones,
            couplings: BTreeSet::new(),
            has_buoyancy,
            kept: Mutex::default(),
            stored,
        };
        // What a solver may switch on counts as on, so that one pattern serves a whole run.
        terms.couplings =
            terms.build(&(Coefficients { leading_coefficient: 1.0, ..*k }, vec![])).couplings();
        Some(terms)
    }

    /// Whether the terms of a test field's equation depend on a trial field.
    pub fn couples(&self, components: [Component; 2]) -> bool {
        self.couplings.contains(&components)
    }

    /// The form under some coefficients, after some `earlier` states.
    pub fn form(&self, coefficients: &Coefficients, earlier: &[Earlier]) -> Arc<FormulaForm> {
        let material = &self.problem.material;
        let is_timed =
            material.zones().any(|zone| material.law(zone, Law::Enthalpy).depends_on(Variable::T));
        let step = |own: &Earlier| [own.weight, if is_timed { own.time } else { 0.0 }];
        let key = (*coefficients, earlier.iter().map(step).collect());
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let form = match kept.iter().position(|(known, _)| *known == key) {
            Some(place) => kept.remove(place).1,
            None => Arc::new(self.build(&key)),
        };
        kept.insert(0, (key, form.clone()));
        kept.truncate(KEPT_FORMS);
        form
    }

    /// The sources of some fields, as far as they read the fields.
    pub fn sources(
        &self,
        coefficients: &Coefficients,
        components: impl Iterator<Item = Component>,
    ) -> FormulaForm {
        let flow = &Flow::of_inputs(D);
        FormulaForm::new(
            (&self.zones, self.problem.material.zones().len()),
            components,
            |zone, own| {
                let form = WeakForm::<D> {
                    coefficients: *coefficients,
                    ..WeakForm::new(&self.problem, zone, flow)
                };
                Integrand::<D>::source(form.dependent_source(own))
            },
        )
    }

    /// The largest rate at which each field's source follows that field, at the centres of some
    /// cells.
    pub fn source_rates(&self, spaces: &Spaces<D>, state: &[f64], time: f64) -> PerField {
        let mesh = spaces.grid.mesh();
        let centre = std::array::from_fn(|k| f64::from(k <= D) / (D + 1) as f64);
        let mut rates = PerField::<f64>::default();
        for (zone, test) in self
            .problem
            .material
            .zones()
            .flat_map(|zone| spaces.transported().map(move |own| (zone, own)))
        {
            let [_, source] = self.problem.source_parts(zone, test);
            let alike =
                spaces.transported().filter(|&own| Condition::of(own) == Condition::of(test));
            let partials = Vec::from_iter(alike.map(|own| source.derivative_by(own.input())));
            if partials.iter().all(Expr::is_zero) {
                continue;
            }
            let cells =
                Vec::from_iter((0..mesh.cell_count()).filter(|&cell| self.zones.of(cell) == zone));
            let cells = || cells.iter().step_by((cells.len() / SAMPLED_CELLS) | 1);
            let points = Vec::from_iter(cells().map(|&cell| mesh.point(cell, &centre)));
            let read = |own, axis| {
                cells().map(|&cell| spaces.field(state, own).read_in(cell, centre, axis)).collect()
            };
            let values =
                Formulas::new(&[], &partials).of_fields((&points, &[]), time, &read).concat();
            let rate = rates.entry(test);
            *rate = values
                .into_iter()
                .filter(|own| own.is_finite())
                .fold(*rate, |most, own| own.abs().max(most));
        }
        rates
    }

    fn build(&self, (k, earlier): &Key) -> FormulaForm {
        let Self { problem, elements, zones, .. } = self;
        let flow = &Flow::of_inputs(D);
        // Galerkin's terms have their history in the load.
        let leading = |stored: &Expr| stored.clone() * k.leading_coefficient;
        let whole = |stored: &Expr| time_derivative(stored, k.leading_coefficient, earlier);
        let integrand = |zone: usize, component: Component| {
            let form = WeakForm::<D> {
                coefficients: *k,
                time_derivative: &leading,
                ..WeakForm::new(problem, zone, flow)
            };
            let mut galerkin = form.further(component) + form.grad_div(component);
            if self.has_buoyancy {
                galerkin = galerkin + form.excess_buoyancy(component);
            }
            let Some(element) = elements.of(component).filter(|_| k.upwinding.is_some()) else {
                return galerkin;
            };
            let given = given_source::<D>(problem, zone, component);
            galerkin
                + WeakForm { time_derivative: &whole, ..form }.upwinding(
                    component,
                    given,
                    element.complete_degree(),
                )
        };
        let components = elements.components(D).filter(|own| own.is_transported());
        FormulaForm::new((zones, problem.material.zones().len()), components, integrand)
    }
}

/// The backward difference of a `stored` quantity. Where α is more than the earlier states'
/// weights, as under the shift of an eigenproblem, the rest acts on a disturbance and not on the
/// state.
fn time_derivative(stored: &Expr, leading_coefficient: f64, earlier: &[[f64; 2]]) -> Expr {
    let change_since = |state: State, then: &Expr| {
        stored.clone() - then.with_inputs(|input| Some(input_in(state, input)?.into()))
    };
    let steps = (0..).zip(earlier).map(|(back, &[weight, time])| {
        change_since(State::Earlier(back), &stored.at_time(time)) * weight
    });
    let rest = leading_coefficient - earlier.iter().map(|[weight, _]| weight).sum::<f64>();
    steps.sum::<Expr>() + change_since(State::Frozen, stored) * rest
}
