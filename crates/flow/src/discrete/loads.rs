//! Load vectors: the right-hand sides of the equations.

mod calibration;

use std::sync::OnceLock;

use natconv_expr::Expr;
use natconv_fem::{At, Given, Grid, Integration, Lanes, Sample};
use natconv_support::vector::{combine, norm, scale};

use super::discretisation::Discretisation;
use super::exact::ExactFlow;
use super::formulas::Formulas;
use super::linearisation::load_integrands;
use super::operator::Operator;
use super::rough::StepRule;
use super::rough_source::RoughSource;
use super::separated::{Separated, SeparatedLoad};
use super::solution::Solution;
use super::spaces::Spaces;
use super::zones::Zones;
use crate::model::equations::{Context, Samples, residual};
use crate::model::manufactured::sources;
use crate::model::{Coefficients, Component, DataError, Equations, Fields, NoLaws, Problem};

/// A mesh of up to this many cells can afford rules of higher degree, and may need them.
const FEW_CELLS: usize = 400;
/// The degree of the highest rule on such a mesh and on any other, in 2D and in 3D.
const HIGHEST_RULE_DEGREES: [[usize; 2]; 2] = [[64, 32], [24, 16]];

/// The degree of the highest rule that is tried. High degrees need room above their own.
pub(crate) fn highest_rule_degree<const D: usize>(spaces: &Spaces<D>) -> usize {
    let usual =
        HIGHEST_RULE_DEGREES[usize::from(spaces.grid.mesh().cell_count() > FEW_CELLS)][D - 2];
    usual.max(4 * spaces.elements.highest_degree() + 8)
}

/// The origin of the load within the domain.
enum Drive<'a> {
    Nothing,
    /// The source of each transported field: in all cells, or in those of each zone.
    Sources(Vec<Formulas>),
    /// The exact flow whose Stokes projection is sought.
    Exact(Box<ExactFlow>),
    Reference(&'a Solution),
}

impl Drive<'_> {
    fn of_sources(problem: &Problem, sources: &[Vec<Expr>]) -> Self {
        let compile = |formulas: &Vec<Expr>| match problem.exact {
            Some(_) => Formulas::derived(&["exact"], formulas),
            None if problem.source.is_none() => Formulas::new(&["scalars"], formulas),
            None => Formulas::new(&["source"], formulas),
        };
        let all: Vec<Formulas> = sources.iter().map(compile).collect();
        if all.is_empty() { Self::Nothing } else { Self::Sources(all) }
    }
}

/// The right-hand sides of one problem.
pub struct Loads<'a> {
    drive: Drive<'a>,
    /// The degree of the rule for formulas.
    pub(crate) degree: usize,
    /// The sources as sums of products a(t)·g(x), which a march integrates only once.
    separated: Option<SeparatedLoad>,
    /// The study's own sources in each zone, once they have been surveyed and found rough.
    rough: OnceLock<Vec<Option<RoughSource>>>,
}

impl<'a> Loads<'a> {
    /// The loads of a problem. A projection without an exact flow projects the `reference`.
    pub fn new<const D: usize>(
        problem: &Problem,
        spaces: &Spaces<D>,
        reference: Option<&'a Solution>,
    ) -> Self {
        let drive = match (problem.equations, &problem.exact) {
            (Equations::StokesProjection, Some(flow)) => {
                Drive::Exact(ExactFlow::new(flow, spaces).into())
            }
            (Equations::StokesProjection, None) => {
                reference.map_or(Drive::Nothing, Drive::Reference)
            }
            (Equations::InfSup, _) => Drive::Nothing,
            (Equations::Boussinesq, _) => Drive::of_sources(problem, &sources::<D>(problem)),
        };
        Self::with(drive, None, spaces)
    }

    fn with<const D: usize>(
        drive: Drive<'a>,
        separated: Option<SeparatedLoad>,
        spaces: &Spaces<D>,
    ) -> Self {
        Self { drive, degree: 2 * spaces.highest_degree(), separated, rough: OnceLock::new() }
    }

    /// The loads of a march of some `steps`.
    pub(crate) fn of_march<const D: usize>(
        problem: &Problem,
        spaces: &Spaces<D>,
        steps: usize,
    ) -> Self {
        let separate = |source: &[Expr]| {
            let all = spaces.transported().zip(source);
            all.map(|(component, formula)| {
                Separated::new(component, formula, spaces.grid.mesh(), steps)
            })
            .collect()
        };
        let all = sources::<D>(problem);
        let formulas = if let [source] = &all[..] { separate(source) } else { None };
        Self::with(Drive::of_sources(problem, &all), formulas.map(SeparatedLoad::new), spaces)
    }

    /// As [`Self::assemble`], from the separated sources if it can. Returns whether it could.
    pub(crate) fn assemble_step<const D: usize>(
        &mut self,
        discrete: &mut Discretisation<D>,
        time: f64,
    ) -> Result<bool, DataError> {
        let is_rough = self.rough(discrete).iter().flatten().any(|rough| !rough.is_plain_at(time));
        let Discretisation { operator, load, .. } = discrete;
        let (spaces, degree) = (&*operator.spaces, self.degree);
        if is_rough
            || !self.separated.as_mut().is_some_and(|own| own.write(spaces, degree, time, load))
        {
            return self.assemble(discrete, time).map(|()| false);
        }
        complete(discrete, time).map(|()| true)
    }

    fn rough<const D: usize>(&self, discrete: &Discretisation<D>) -> &[Option<RoughSource>] {
        let Discretisation { problem, scheme, conditions, .. } = discrete;
        let spaces = &**discrete.spaces();
        self.rough.get_or_init(|| {
            let is_own = problem.exact.is_none() && spaces.has_temperature();
            let all = if is_own { sources::<D>(problem) } else { vec![] };
            let survey = |(zone, formulas): (usize, &Vec<Expr>)| {
                let part = (all.len() > 1).then(|| conditions.zones.mask(spaces.grid.mesh(), zone));
                RoughSource::new(formulas, (spaces, part), scheme.time)
            };
            all.iter().enumerate().map(survey).collect()
        })
    }

    fn formulas(&self) -> &[Formulas] {
        match &self.drive {
            Drive::Sources(formulas) => formulas,
            Drive::Exact(flow) => std::slice::from_ref(&flow.with_gradients),
            Drive::Nothing | Drive::Reference(_) => &[],
        }
    }

    /// Refuses formulas that are not finite at the points of a rule.
    pub(super) fn check<const D: usize>(
        &self,
        grid: &Grid<D>,
        zones: &Zones,
        degree: usize,
        time: f64,
    ) -> Result<(), DataError> {
        let all = self.formulas();
        all.iter().enumerate().try_for_each(|(zone, formulas)| {
            formulas
                .check_within(grid, degree, time, |cell| all.len() == 1 || zones.of(cell) == zone)
        })
    }

    /// Sets the load, and the time of the equations.
    pub fn assemble<const D: usize>(
        &self,
        discrete: &mut Discretisation<D>,
        time: f64,
    ) -> Result<(), DataError> {
        let mut load = std::mem::take(&mut discrete.load);
        scale(&mut load, 0.0);
        let step_rule = |rough: Option<&RoughSource>| {
            rough.map_or(StepRule::at(time), |own| own.step_rule(time))
        };
        self.add_volume_terms(discrete, self.degree, &step_rule, &mut load)?;
        discrete.load = load;
        complete(discrete, time)
    }

    /// Adds the load within the domain. `step_rule` gives the times at which a source is taken.
    fn add_volume_terms<const D: usize>(
        &self,
        discrete: &Discretisation<D>,
        degree: usize,
        step_rule: &dyn Fn(Option<&RoughSource>) -> StepRule,
        load: &mut [f64],
    ) -> Result<(), DataError> {
        let spaces = &**discrete.spaces();
        let coefficients = &discrete.problem.coefficients;
        let zones = &discrete.conditions.zones;
        let (time, _) = step_rule(None).0[0];
        match &self.drive {
            Drive::Nothing => {}
            Drive::Sources(all) => {
                for (zone, formulas) in all.iter().enumerate() {
                    let rough = self.rough(discrete).get(zone).and_then(Option::as_ref);
                    let add = |time: f64, load: &mut [f64]| {
                        let part = match rough.filter(|own| own.is_cut) {
                            Some(rough) => {
                                Some(rough.add_rough_cells(spaces, formulas, time, load)?)
                            }
                            None => (all.len() > 1).then(|| zones.mask(spaces.grid.mesh(), zone)),
                        };
                        add_sources(
                            &discrete.operator,
                            degree,
                            part.as_deref(),
                            &formulas.at_time(time),
                            load,
                        );
                        Ok::<_, DataError>(())
                    };
                    let rule = step_rule(rough);
                    if rule.is_plain() {
                        add(time, load)?;
                        continue;
                    }
                    for (time, weight) in rule.0 {
                        let mut own = vec![0.0; load.len()];
                        add(time, &mut own)?;
                        combine(load, 1.0, &[weight], &[&own]);
                    }
                }
            }
            Drive::Exact(flow) => {
                let given = flow.with_gradients.at_time(time);
                let integration = Integration::new(&spaces.grid, degree, &[]).with_given(&given);
                add_projected(
                    &integration,
                    spaces,
                    coefficients,
                    load,
                    #[inline(always)]
                    |at| flow.read::<D, true>(at),
                );
            }
            Drive::Reference(reference) => {
                let (theirs, state) = reference.parts::<D>();
                let target: Vec<_> =
                    spaces.components().map(|component| theirs.field(state, component)).collect();
                let stress = theirs
                    .elements
                    .velocity
                    .derivative_degree(D, 1)
                    .max(theirs.elements.pressure.degree(D));
                let degree = spaces.elements.velocity.derivative_degree(D, 1) + stress;
                let integration = Integration::new(&spaces.grid, degree, &[]).with_foreign(&target);
                add_projected(
                    &integration,
                    spaces,
                    coefficients,
                    load,
                    #[inline(always)]
                    |at| Fields::from_list(at.fields, Sample::ZERO),
                );
            }
        }
        if self.formulas().is_empty() || norm(load).is_finite() {
            Ok(())
        } else {
            self.check(&spaces.grid, zones, degree, time)
        }
    }
}

/// Adds the boundaries' terms to the load, and sets the time of the equations.
fn complete<const D: usize>(discrete: &mut Discretisation<D>, time: f64) -> Result<(), DataError> {
    let Discretisation { operator, load, conditions, .. } = discrete;
    operator.earlier.clear();
    conditions.add_loads(&operator.spaces, time, load)?;
    operator.set_time(time);
    Ok(())
}

/// Adds the momentum equation's left side at the `target`. The mass equation's right side stays
/// zero.
fn add_projected<const D: usize>(
    integration: &Integration<D>,
    spaces: &Spaces<D>,
    coefficients: &Coefficients,
    load: &mut [f64],
    target: impl Fn(At<D>) -> Samples<Lanes, D> + Sync,
) {
    integration.add_vector(
        &[spaces.space(Component::Velocity(0)); D],
        load,
        #[inline(always)]
        |at, out| {
            out.copy_from_slice(
                &residual(coefficients, &NoLaws, &Context::new(target(at), at, [Lanes::ZERO; D]))
                    .velocity,
            )
        },
    );
}

/// Adds the load of a forcing, whose `given` functions are those of the transported fields.
fn add_sources<const D: usize>(
    Operator { spaces, coefficients, .. }: &Operator<D>,
    degree: usize,
    part: Option<&[bool]>,
    given: &dyn Given,
    load: &mut [f64],
) {
    let mut integration =
        Integration::new(&spaces.grid, degree, &[]).without_gradients().with_given(given);
    if let Some(part) = part {
        integration = integration.within(part);
    }
    let given_place = |own: Component| spaces.transported().position(|it| it == own);
    let places = Fields::<_, D>::from_fn(given_place);
    let further = spaces.elements.further.components();
    let further: Vec<_> =
        further.filter_map(|own| Some((spaces.place(own), given_place(own)?))).collect();
    let first = spaces.place(Component::Velocity(0));
    integration.add_vector(
        &spaces.all(),
        load,
        #[inline(always)]
        |at, out| {
            let forcing = Fields::from_fn(
                #[inline(always)]
                |own| places[own].map_or(Lanes::ZERO, |place| at.given(place)),
            );
            load_integrands(coefficients, at, [None, Some(forcing)]).write_list(&mut out[first..]);
            for &(test, place) in &further {
                out[test].value = at.given(place);
            }
        },
    );
}
