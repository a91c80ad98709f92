//! Composite quadrature for a force or a heat source that jumps or peaks within cells or within
//! steps.

use std::sync::OnceLock;

use natconv_expr::{Expr, Interval, Term, Variable};
use natconv_fem::Subsimplex;

use super::formulas::Formulas;
use super::rough::{Data, Sampling, Span, StepRule, Subdivision, Weighting, all_cells};
use super::spaces::Spaces;
use crate::model::Component::Temperature;
use crate::model::{DataError, Stepping};

/// The terms of a load, for each formula and with their nodes.
type Terms = Vec<Vec<(usize, f64)>>;

pub(super) struct RoughSource {
    data: Data,
    cells: Vec<Subsimplex>,
    /// Whether some cells need a composite rule.
    pub is_cut: bool,
    /// The time steps to integrate over, if their ends would miss a jump or a peak.
    integrated_over: Option<Stepping>,
    duration: Interval,
    /// The cells are cut only once if the features keep their place.
    subdivision: OnceLock<Subdivision>,
    /// A source that is a product a(t)·g(x) has its g integrated only once.
    product: Option<[Formulas; 2]>,
    terms_in_space: OnceLock<Option<Terms>>,
}

impl RoughSource {
    /// Surveys the sources of the transported fields on some `cells`. It is `None` if the mesh and
    /// the steps resolve them.
    pub fn new<const D: usize>(
        formulas: &[Expr],
        (spaces, part): (&Spaces<D>, Option<Vec<bool>>),
        stepping: Option<Stepping>,
    ) -> Option<Self> {
        let data = Some(Data::new(formulas)).filter(|data| !data.is_empty())?;
        let mut cells = all_cells(spaces.grid.mesh());
        cells.retain(|own| part.as_ref().is_none_or(|part| part[own.cell]));
        let span = Span::of(stepping);
        let resolution =
            data.survey(&Sampling::integrated(spaces.space(Temperature), &cells, span));
        let is_cut = resolution.in_space.is_some();
        let integrated_over = stepping.filter(|_| resolution.is_missed_in_time());
        let own = Self {
            product: as_products(formulas).filter(|_| !data.has_moving_feature()),
            terms_in_space: OnceLock::new(),
            cells,
            data,
            is_cut,
            integrated_over,
            duration: span.whole(),
            subdivision: OnceLock::new(),
        };
        (is_cut || integrated_over.is_some()).then_some(own)
    }

    /// The times that stand for the step which ends at `time`.
    pub fn step_rule(&self, time: f64) -> StepRule {
        StepRule::new(&self.data, Weighting::Load, self.integrated_over, time)
    }

    /// Whether that step takes the source as it would a smooth one.
    pub fn is_plain_at(&self, time: f64) -> bool {
        !self.is_cut && self.step_rule(time).is_plain()
    }

    /// Adds the load of the source's `formulas` on the rough cells. Returns whether each cell is
    /// left.
    pub fn add_rough_cells<const D: usize>(
        &self,
        spaces: &Spaces<D>,
        formulas: &Formulas,
        time: f64,
        load: &mut [f64],
    ) -> Result<Vec<bool>, DataError> {
        let mesh = spaces.grid.mesh();
        let subdivide = |during: Interval| self.data.subdivide(mesh, self.cells.clone(), during);
        let moving = self.data.has_moving_feature().then(|| subdivide(time.into()));
        let lasting = || self.subdivision.get_or_init(|| subdivide(self.duration));
        let subdivision = moving.as_ref().unwrap_or_else(lasting);
        let components = Vec::from_iter(spaces.transported());
        let integrate = |formulas: &Formulas| {
            let shapes = |k: usize, cell, lambda| spaces.space(components[k]).shapes(cell, lambda);
            subdivision.load_terms(mesh, (formulas, time), spaces.total_degree(), shapes)
        };
        let mut add = |terms: &Terms, factors: &[f64]| {
            for ((terms, factor), &component) in terms.iter().zip(factors).zip(&components) {
                let rows = &mut load[spaces.range(component)];
                terms.iter().for_each(|&(node, term)| rows[node] += factor * term);
            }
        };
        let separated = self.product.as_ref().and_then(|[in_time, in_space]| {
            let terms = self.terms_in_space.get_or_init(|| integrate(in_space).ok()).as_ref()?;
            Some((terms, in_time.values(&[[0.0; 3]], time).ok()?.concat()))
        });
        match separated {
            Some((terms, factors)) => add(terms, &factors),
            None => add(&integrate(formulas)?, &vec![1.0; components.len()]),
        }
        Ok(subdivision.smooth_cells(mesh))
    }
}

/// The factors a(t) and the factors g(x), if each formula is one such product.
fn as_products(formulas: &[Expr]) -> Option<[Formulas; 2]> {
    let factors = |formula: &Expr| {
        if !formula.depends_on(Variable::T) {
            return Some((1.0.into(), formula.clone()));
        }
        let [Term { in_time, in_space }] = formula.separated()?.try_into().ok()?;
        Some((in_time, in_space))
    };
    let (in_time, in_space): (Vec<_>, Vec<_>) =
        formulas.iter().map(factors).collect::<Option<_>>()?;
    Some([in_time, in_space].map(|factors| Formulas::new(&[], &factors)))
}
