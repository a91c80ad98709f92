//! The cycles of one task: which to compute next, and when to stop.

use natconv_flow::measure::Quantity;
use natconv_flow::model::Scheme;

use super::judgement::{Judgement, Shared, Witness, judge};
use super::local_error::local_errors;
use super::resolution::{Resolution, negligible, total};
use super::simplices::rough_fraction;
use super::strategy::Strategy;

use crate::record::{Bound, Cycle, Finished, Record};
use crate::run::{Outline, Task};

/// A cycle aims to lower the error by this factor: in a steady flow, in time, with a front, and in a
/// mean over time.
const GAINS: [f64; 4] = [16.0, 8.0, 5.0, 4.0];

/// Near the limit on unknowns, it makes do with these.
const LESSER_GAINS: [f64; 2] = [4.0, 2.0];

/// An uncertainty takes this many cycles, and refinement ends after the second number.
const CYCLES: [usize; 2] = [3, 30];

/// A coarse mesh may have no solution, so this many cycles in a row may fail.
const MOST_FAILURES: usize = 3;

/// A bound that has stopped falling within this factor of its floor is that floor's scatter.
const SCATTER: f64 = 30.0;

/// The error of a march follows this power of its steps' tolerance.
const POWER_OF_TOLERANCE: f64 = 0.9;

/// A penalty shrinks with the mesh if a cycle leaves less of it than this.
const SHRINKING_PENALTY: f64 = 0.8;

/// A solution with a larger error than this may lie on another branch, and is no first guess.
const TRUSTED_ERROR: f64 = 3.0;

/// A computation that refinement needs.
pub struct Step {
    /// What to compute.
    pub task: Task,
    /// Whether it starts from the solution of the latest cycle.
    pub has_guess: bool,
    resolution: Resolution,
    /// Whether it only shows the error of a penalty, and is no cycle.
    is_probe: bool,
}

/// A cycle that has been computed.
struct Entry {
    step: Step,
    record: Record,
    estimator: f64,
    rough_fraction: f64,
    /// What it says of each quantity that has a value.
    judgements: Vec<(Quantity, Judgement)>,
}

/// The refinement of one task, so far.
pub struct Refinement<'a> {
    strategy: Strategy<'a>,
    entries: Vec<Entry>,
    probe: Option<Record>,
    /// What has kept it from going on.
    obstacle: Option<String>,
}

impl Entry {
    fn witness(&self) -> Option<Witness<'_>> {
        let Self { step, record, estimator, rough_fraction, .. } = self;
        let finished = record.as_ref().ok()?;
        Some(Witness {
            task: &step.task,
            finished,
            estimator: *estimator,
            rough_fraction: *rough_fraction,
        })
    }

    fn judgement(&self, name: &str) -> Option<&Judgement> {
        self.judgements.iter().find(|own| own.0.name == name).map(|own| &own.1)
    }
}

impl<'a> Refinement<'a> {
    /// `None` unless the task asks for an accuracy.
    pub fn new(task: &'a Task) -> Option<Self> {
        let strategy = Strategy::new(task, task.goal.as_ref()?);
        Some(Self { strategy, entries: vec![], probe: None, obstacle: None })
    }

    fn converged(&self) -> impl DoubleEndedIterator<Item = (&Entry, &Finished)> {
        self.entries.iter().filter_map(|own| Some((own, own.record.as_ref().ok()?)))
    }

    /// The latest cycle that has converged.
    pub fn latest(&self) -> Option<(&Task, &Finished)> {
        self.converged().next_back().map(|(entry, finished)| (&entry.step.task, finished))
    }

    /// The number of the next cycle, and the largest relative uncertainty of what is asked for.
    pub fn standing(&self) -> (usize, Option<f64>) {
        let relative = |(entry, finished): (&Entry, &Finished)| {
            let each = self.demanded(entry, finished).map(|(quantity, judgement, _)| {
                let (own, bound) = (finished.measurement(&quantity.name)?, judgement.bound().ok()?);
                Some(bound / if own.value.abs() > bound { own.value.abs() } else { own.size })
            });
            each.reduce(|a, b| Some(a?.max(b?)))?.filter(|own| own.is_finite())
        };
        (self.entries.len() + 1, self.converged().next_back().and_then(relative))
    }

    /// Each quantity of a cycle that has an accuracy to reach, with the uncertainty that this allows.
    fn demanded<'b>(
        &'b self,
        entry: &'b Entry,
        finished: &'b Finished,
    ) -> impl Iterator<Item = (&'b Quantity, &'b Judgement, f64)> {
        entry.judgements.iter().filter_map(move |(quantity, judgement)| {
            let tolerance = self.strategy.goal.demand.of(
                &quantity.name,
                finished.steps.is_some(),
                finished.diagram.as_ref(),
            )?;
            let (own, bound) =
                (finished.measurement(&quantity.name)?, judgement.bound().unwrap_or(0.0));
            // A value that is zero by its nature, as a real mode's frequency is, has no terms.
            let is_void = own.value == 0.0 && own.size == 0.0;
            let allowed = match self.strategy.task.temperature_range(finished, &quantity.name) {
                Some(range) => tolerance.of(range),
                None if is_void => bound,
                None => tolerance.allowed(own, bound, quantity.is_error()),
            };
            Some((quantity, judgement, allowed))
        })
    }

    /// Why refinement cannot bring a quantity of the latest cycle to the uncertainty that is `allowed`.
    fn hindrance(
        &self,
        quantity: &Quantity,
        judgement: &Judgement,
        allowed: f64,
    ) -> Option<String> {
        let before = self.converged().nth_back(1).and_then(|own| own.0.judgement(&quantity.name));
        match (judgement, before) {
            (Judgement::Hopeless(cause), _) => Some(cause.clone()),
            (
                &Judgement::Bounded { bound, floor, cause },
                Some(&Judgement::Bounded { floor: earlier, bound: before, .. }),
            ) => {
                let is_scatter = bound > before / 2.0 && bound <= SCATTER * floor;
                let is_level = floor > earlier / 2.0 && (bound <= 2.0 * floor || is_scatter);
                // A mean is taken just long enough, so it stops refinement only if it alone is too much.
                let is_mean = self.latest().is_some_and(|(_, own)| own.unsteadiness.is_some());
                (is_level && if is_mean { floor } else { bound } > allowed)
                    .then(|| format!("the accuracy is limited by {cause}"))
            }
            _ => None,
        }
    }

    fn is_done(&self, entry: &Entry, finished: &Finished) -> bool {
        let is_settled = |(quantity, judgement, allowed): (&Quantity, &Judgement, f64)| {
            judgement.bound().is_ok_and(|bound| bound <= allowed)
                || self.hindrance(quantity, judgement, allowed).is_some()
        };
        // An event, a period or a bifurcation that one cycle lacks may be there in the next.
        let agrees = |(_, own): (&Entry, &Finished)| {
            let [earlier, later] =
                [own, finished].map(|own| own.measurements.iter().map(|own| &own.quantity));
            earlier.eq(later)
                && own
                    .absences
                    .iter()
                    .map(|own| &own.0)
                    .eq(finished.absences.iter().map(|own| &own.0))
        };
        self.converged().count() >= CYCLES[0]
            && self.converged().rev().take(2).all(agrees)
            && self.demanded(entry, finished).all(is_settled)
    }

    /// The next computation, unless refinement has ended.
    pub fn next_step(&mut self) -> Option<Step> {
        if self.obstacle.is_some() {
            return None;
        }
        self.plan().unwrap_or_else(|cause| {
            self.obstacle = Some(cause);
            None
        })
    }

    fn plan(&self) -> Result<Option<Step>, String> {
        let Some(last) = self.entries.last() else {
            return Ok(Some(self.step(self.strategy.first())));
        };
        let limit = self.strategy.goal.most_unknowns;
        let at_limit = format!("refinement stopped at the limit of {limit} unknowns");
        let finished = match &last.record {
            Ok(finished) => finished,
            Err(cause) => {
                let failures =
                    self.entries.iter().rev().take_while(|own| own.record.is_err()).count();
                let finer = self.strategy.after_failure(&last.step.resolution)?;
                let may_retry = failures < MOST_FAILURES && finer.unknowns() <= limit;
                let cause = format!("cycle {} failed: {cause}", self.entries.len());
                return may_retry.then(|| Some(self.step(finer))).ok_or(cause);
            }
        };
        if let Some(probe) = self.probe_of(last) {
            return Ok(Some(probe));
        } else if self.is_done(last, finished) {
            return Ok(None);
        } else if self.entries.len() >= CYCLES[1] {
            return Err(format!("refinement stopped after {} cycles", self.entries.len()));
        }
        let places = Vec::from_iter(finished.all_measurements().filter_map(|own| own.place));
        let [steady, in_time, with_front, of_mean] = GAINS;
        let usual = match finished.steps {
            None => steady,
            Some(_) if finished.unsteadiness.is_some() => of_mean,
            Some(_) if self.strategy.has_moving_front() => with_front,
            Some(_) => in_time,
        };
        for gain in [usual].into_iter().chain(LESSER_GAINS) {
            let finer = self.strategy.finer((&last.step.resolution, finished), &places, gain)?;
            if finer.unknowns() <= limit {
                return Ok(Some(self.step(finer)));
            }
        }
        Err(at_limit)
    }

    fn step(&self, resolution: Resolution) -> Step {
        let mut task = self.strategy.task(&resolution);
        let latest = self.latest().filter(|(_, own)| total(&own.indicators) < TRUSTED_ERROR);
        let guess = latest.filter(|_| task.scheme.time.is_none());
        if let Some((before, finished)) = guess {
            let critical =
                finished.measurements.iter().find(|own| own.quantity.starts_with("critical:"));
            let window = finished.unsteadiness.as_ref().map(|own| own.first_window);
            task = task.following(before, critical.map(|own| own.value), window);
        } else if let Some((before, finished)) =
            self.latest().filter(|_| task.scheme.time.is_some())
        {
            task = task.knowing(before, finished.ranges);
        }
        Step { task, has_guess: guess.is_some(), resolution, is_probe: false }
    }

    /// The first cycle at twice the penalty and the pressure diffusion, if either does not shrink.
    fn probe_of(&self, first: &Entry) -> Option<Step> {
        let (goal, task) = (self.strategy.goal, &first.step.task);
        let [coarse, fine] = [1.0, 0.5].map(|factor| goal.laws_at(factor * task.h()));
        let factor =
            |law: usize| if fine[law] > SHRINKING_PENALTY * coarse[law] { 2.0 } else { 1.0 };
        let (penalty, pressure_diffusion) = (factor(0) * coarse[0], factor(1) * coarse[1]);
        let scheme = Scheme { penalty, pressure_diffusion, ..task.scheme };
        (self.probe.is_none() && scheme != task.scheme).then(|| Step {
            task: task.by_scheme(scheme),
            has_guess: false,
            resolution: first.step.resolution.clone(),
            is_probe: true,
        })
    }

    /// Takes what has come of a step.
    pub fn note(&mut self, step: Step, record: Record) {
        if step.is_probe {
            if let Err(cause) = &record {
                self.obstacle = Some(format!("the run at twice the penalty failed: {cause}"));
            }
            self.probe = Some(record);
            return;
        }
        let (estimator, rough_fraction) =
            record.as_ref().map_or((1.0, 0.0), |own| self.estimator(&step, own));
        self.entries.push(Entry { step, record, estimator, rough_fraction, judgements: vec![] });
        let judgements = self.judgements();
        self.entries
            .last_mut()
            .into_iter()
            .zip(judgements)
            .for_each(|(entry, own)| entry.judgements = own);
    }

    /// The estimator of a new cycle, which falls as slowly as any of its errors, and its rough fraction.
    fn estimator(&self, step: &Step, finished: &Finished) -> (f64, f64) {
        let last = finished.indicators.len() - 1;
        let rough = rough_fraction(step.task.domain_after(last), &finished.indicators[last]);
        let Some((before, earlier)) = self.converged().next_back() else { return (1.0, rough) };
        let sizes = |step: &Step, finished: &Finished| {
            let Scheme { penalty, pressure_diffusion, .. } = step.task.scheme;
            let tolerance = finished.steps.map_or(0.0, |_| step.resolution.step_tolerance);
            let in_space =
                Some(total(&finished.indicators)).filter(|&own| own > negligible(tolerance));
            [
                in_space.unwrap_or(0.0),
                tolerance.powf(POWER_OF_TOLERANCE),
                penalty,
                pressure_diffusion,
            ]
        };
        let mut previous = sizes(&before.step, earlier);
        // Indicators that fall after a rise have gained only what they have below their earlier level.
        let recent = self.converged().rev().take(2).map(|(entry, own)| sizes(&entry.step, own)[0]);
        previous[0] = recent.fold(previous[0], f64::min);
        let ratios = sizes(step, finished).into_iter().zip(previous).map(|(a, b)| a / b);
        // A penalty that stays has a probe of its own.
        let ratios = ratios
            .enumerate()
            .filter(|&(place, own)| own.is_normal() && (place < 2 || own < SHRINKING_PENALTY));
        (
            before.estimator * ratios.map(|own| own.1).reduce(f64::max).unwrap_or(GAINS[0].recip()),
            rough,
        )
    }

    /// What the cycles say of each quantity of the last, if that has converged.
    fn judgements(&self) -> Option<Vec<(Quantity, Judgement)>> {
        let Witness { task, finished, .. } = self.entries.last()?.witness()?;
        let cycles = Vec::from_iter(self.entries.iter().filter_map(Entry::witness));
        let probe =
            self.probe.as_ref().and_then(|own| Some([cycles[0].finished, own.as_ref().ok()?]));
        let shared = Shared { start_error: self.strategy.goal.start_error, probe };
        let errors = local_errors(task, finished);
        let of = |quantity: Quantity| {
            let measured = finished.measurement(&quantity.name)?;
            let local = errors.iter().find(|own| own.0 == quantity.name).map_or(0.0, |own| own.1);
            let judgement = judge(&cycles, &shared, &quantity, (measured, local));
            Some((quantity, judgement))
        };
        let all =
            [task.quantities(&self.strategy.goal.lines), task.quantities_of_diagram(finished)];
        Some(all.into_iter().flatten().filter_map(of).collect())
    }

    /// Ends refinement for a `cause` that lies outside it.
    pub fn stop(&mut self, cause: String) {
        self.obstacle = Some(cause);
    }

    /// The bound of each quantity of a cycle. In the `is_last`, one that misses its accuracy says why.
    fn bounds(&self, entry: &Entry, finished: &Finished, is_last: bool) -> Vec<Bound> {
        let shortfall = |name: &str| {
            let (quantity, judgement, allowed) =
                self.demanded(entry, finished).find(|own| own.0.name == name)?;
            let is_met = judgement.bound().is_ok_and(|bound| bound <= allowed);
            let cause = self.hindrance(quantity, judgement, allowed).or(self.obstacle.clone())?;
            (is_last && !is_met).then_some(cause)
        };
        let bound = |(quantity, judgement): &(Quantity, Judgement)| Bound {
            quantity: quantity.name.clone(),
            uncertainty: judgement.bound(),
            shortfall: shortfall(&quantity.name),
        };
        entry.judgements.iter().map(bound).collect()
    }

    /// The record of the latest cycle that has converged, with all cycles up to it.
    pub fn record(&self) -> Record {
        let failure = self.entries.last().and_then(|own| own.record.as_ref().err());
        let obstacle = || failure.or(self.obstacle.as_ref()).cloned().unwrap_or_default();
        let count =
            self.entries.iter().rposition(|own| own.record.is_ok()).ok_or_else(obstacle)? + 1;
        // Coarse cycles may have a stable state that the true flow has not.
        let is_doubtful =
            self.converged().count() < CYCLES[0] || self.strategy.task.asked.wants_stable_state;
        if failure.is_some() && is_doubtful {
            return Err(obstacle());
        }
        let cycle = |(place, entry): (usize, &Entry)| {
            let Step { task, resolution, .. } = &entry.step;
            let record = entry.record.clone().map(|own| Finished {
                bounds: self.bounds(entry, &own, place + 1 == count),
                indicators: vec![],
                ..own
            });
            let finished = entry.record.as_ref().ok();
            let domain = task.domain_after(finished.map_or(0, |own| own.indicators.len() - 1));
            let outline = Outline {
                elements: task.elements(),
                degree: task.degree(),
                h: domain.h(),
                unknowns: resolution.unknowns() as u64,
                steps: finished.map_or(task.steps(), |own| own.steps),
            };
            Cycle { outline, record }
        };
        let mut cycles = Vec::from_iter(self.entries[..count].iter().enumerate().map(cycle));
        let last = std::mem::replace(&mut cycles[count - 1].record, Err(String::new()))?;
        for own in cycles.iter_mut().filter_map(|own| own.record.as_mut().ok()) {
            (own.snapshot, own.frames, own.modes) = (None, vec![], vec![]);
        }
        Ok(Finished { cycles, ..last })
    }
}
