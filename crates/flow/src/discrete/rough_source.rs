//! A force or a heat source that jumps or peaks within cells or within steps.

use std::sync::{Arc, OnceLock};

use natconv_expr::Interval;
use natconv_fem::CompositeRule;

use super::formulas::Formulas;
use super::rough::{Data, Sampling, Span, StepRule, Weighting, all_cells};
use super::spaces::Spaces;
use crate::model::{Component, InputFault, Problem, Stepping};

/// A rule on the cells in which the source is rough, and whether each cell is one of the others.
type Partition = Arc<(CompositeRule, Vec<bool>)>;

pub(super) struct RoughSource {
    data: Data,
    /// Whether some cells need a composite rule.
    pub is_cut: bool,
    /// The steps, if their ends would miss a jump or a peak.
    integrated_over: Option<Stepping>,
    duration: Interval,
    /// That of features which keep their place.
    lasting: OnceLock<Partition>,
}

impl RoughSource {
    /// `None` unless the problem has a source of its own, which the mesh or the steps do not resolve.
    pub fn new<const D: usize>(
        problem: &Problem,
        spaces: &Spaces<D>,
        stepping: Option<Stepping>,
    ) -> Option<Self> {
        let source = problem.source.as_ref().filter(|_| spaces.has_temperature())?;
        let data = Some(Data::new(&source.formulas())).filter(|data| !data.is_empty())?;
        let cells = all_cells(spaces.grid.mesh());
        let span = Span::of(stepping);
        let resolution =
            data.survey(&Sampling::integrated(spaces.space(Component::Temperature), &cells, span));
        let is_cut = resolution.in_space.is_some();
        let integrated_over = stepping.filter(|_| resolution.is_missed_in_time());
        let own = Self {
            data,
            is_cut,
            integrated_over,
            duration: span.whole(),
            lasting: OnceLock::new(),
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

    /// Adds the load of the source's `formulas` on the rough cells. Returns whether each cell is left.
    pub fn add_rough_cells<const D: usize>(
        &self,
        spaces: &Spaces<D>,
        formulas: &Formulas,
        time: f64,
        load: &mut [f64],
    ) -> Result<Vec<bool>, InputFault> {
        let mesh = spaces.grid.mesh();
        let partition = |during: Interval| {
            let subdivision = self.data.subdivide(mesh, all_cells(mesh), during);
            Arc::new((subdivision.rule(mesh), subdivision.smooth_cells(mesh)))
        };
        let (rule, is_smooth) = &*match self.data.has_moving_feature() {
            true => partition(time.into()),
            false => self.lasting.get_or_init(|| partition(self.duration)).clone(),
        };
        let components = (0..D).map(Component::Velocity).chain([Component::Temperature]);
        for (component, values) in components.zip(formulas.values(&rule.points, time)?) {
            rule.add_load(spaces.space(component), &values, &mut load[spaces.range(component)]);
        }
        Ok(is_smooth.clone())
    }
}
