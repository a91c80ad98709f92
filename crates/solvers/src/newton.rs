//! Inexact Newton iterations around flexible GMRES, with a preconditioner that is kept until a new
//! one pays for itself.

use serde::{Deserialize, Serialize};

use crate::Gmres;
use crate::ageing::Age;
use crate::anderson::Anderson;
use natconv_support::vector::{combine, norm};

const MOST_NEWTON_ITERATIONS: usize = 30;
/// Steps that the line search shortens have this limit of their own, since a front moves by about
/// one cell in each.
const MOST_DAMPED_ITERATIONS: usize = 120;
const MOST_LINEAR_ITERATIONS: usize = 30;
/// A linear solve that leaves more of its residual than this is discarded.
const WORST_REDUCTION: f64 = 0.1;
/// One linear solve is never asked for more; the next Newton iteration refines it.
const BEST_REDUCTION: f64 = 1e-8;
/// A step of relative size s is taken to leave a nonlinear error of this many times s².
const CURVATURE: f64 = 30.0;
/// Steps that stop shrinking within this factor of the estimated round-off have converged.
const ROUND_OFF_MARGIN: f64 = 1e3;
/// A residual that is all round-off rises by no more than this from one iterate to the next.
const ROUND_OFF_SCATTER: f64 = 10.0;
/// A residual counts as zero below this, where its square would soon underflow.
const VANISHING: f64 = 1e-130;

/// The true residual must have fallen by the step's size in tolerances, over this.
const CONFIRMATION: f64 = 3.0;
/// Below this relative step, the nonlinearity cannot be what keeps steps from shrinking.
const NEAR_SOLUTION: f64 = 1e-4;
/// This many steps may fail to shrink.
const PATIENCE: usize = 3;

/// Anderson acceleration takes at most this many iterations. Every two must leave less of the
/// residual than the second fraction.
const MOST_MIXED_ITERATIONS: usize = 30;
const SLOWEST_MIXING: f64 = 0.5;
/// Once Anderson acceleration has failed, this many solves go without it.
const PAUSE: usize = 4;

/// The size of a step, by its largest field.
#[derive(Clone, Copy, Debug)]
pub struct StepSize {
    /// The size in units of the error that the caller accepts.
    pub in_tolerances: f64,
    /// The size in units of the error that round-off is expected to leave.
    pub in_round_offs: f64,
    /// The size relative to the solution, in the fields in which the system is nonlinear.
    pub relative: f64,
}

/// What Newton's method needs to know of a preconditioner.
#[derive(Clone, Copy, Debug)]
pub struct PreconditionerTraits {
    /// The cost of building it again, in linear iterations.
    pub cost: f64,
    /// How much more slowly than the residual the error may fall under it.
    pub caution: f64,
}

/// A nonlinear system F(x) = 0. Its rows are scaled so that the Euclidean norm is a fair measure.
pub trait System {
    /// Why a preconditioner cannot be built.
    type Error;
    /// Writes F(x).
    fn residual(&mut self, x: &[f64], out: &mut [f64]);
    /// Writes F′(x)·`direction`.
    fn derivative(&mut self, x: &[f64], direction: &[f64], out: &mut [f64]);
    /// Builds the preconditioner at `x`.
    fn refresh(&mut self, x: &[f64]) -> Result<PreconditionerTraits, Self::Error>;
    /// Makes the next preconditioner a more robust kind; `false` if there is none.
    fn strengthen(&mut self) -> bool;
    /// Writes an approximation to F′⁻¹·`residual`.
    fn precondition(&mut self, residual: &[f64], out: &mut [f64]);
    /// Measures the step from `x` to `x − step`.
    fn size(&self, x: &[f64], step: &[f64]) -> StepSize;

    /// Whether the system has changed so much that the preconditioner is not worth a try.
    fn is_outdated(&self, _x: &[f64]) -> bool {
        false
    }

    /// The line search gives the fraction to take of a step that is too long for F′ to be trusted,
    /// and `None` for any other.
    fn line_search(&mut self, _x: &[f64], _step: &[f64]) -> Option<f64> {
        None
    }
}

/// Why Newton's method gave no solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum NewtonError<E> {
    /// The iterates did not converge.
    #[error("Newton's method did not converge")]
    Diverged,
    /// The iterates stay near a solution, and round-off keeps them from it.
    #[error("Newton's method stalled")]
    Stalled,
    /// No preconditioner brought the linear residual down.
    #[error("a linear solve did not converge: the system is singular or too ill-conditioned")]
    LinearSolve,
    /// The system's own error.
    #[error(transparent)]
    System(E),
}

/// The work done so far.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Counts {
    /// Newton iterations.
    pub newton: usize,
    /// GMRES iterations, each with one application of the preconditioner.
    pub linear: usize,
    /// Preconditioners built.
    pub refreshes: usize,
}

/// Foresees the solution at most so many solves ahead, if it can, and says how many.
pub type Forecast<'a> = &'a dyn Fn(usize) -> Option<(usize, Vec<f64>)>;

/// A preconditioner that is in use.
struct Kept {
    traits: PreconditionerTraits,
    age: Age,
    /// The solves that are still to go without [`Newton::solve_by_anderson`].
    pause: usize,
}

/// Solves a series of related systems of one size.
#[derive(Default)]
pub struct Newton {
    /// The work done so far.
    pub counts: Counts,
    /// The solves that are still to come, if that is known. Near the end, no new preconditioner
    /// pays.
    pub solves_left: Option<usize>,
    /// A solve gives up after this many iterations, where the caller has an easier system to try.
    /// Each halving of a step counts as one, and no stronger preconditioner is called on.
    pub most_iterations: Option<usize>,
    gmres: Gmres,
    anderson: Anderson,
    guess: Vec<f64>,
    kept: Option<Kept>,
    step: Vec<f64>,
}

impl Newton {
    /// Makes the next solve start with a new preconditioner.
    pub fn forget_preconditioner(&mut self) {
        self.kept = None;
        self.anderson.forget();
    }

    /// Improves `x` until the error that is left is estimated to be within the system's tolerance.
    pub fn solve<S: System>(
        &mut self,
        system: &mut S,
        x: &mut [f64],
    ) -> Result<(), NewtonError<S::Error>> {
        self.step.resize(x.len(), 0.0);
        let mut last: Option<StepSize> = None;
        let mut failures = 0_usize;
        let mut stalls = 0_usize;
        // The residual that confirms the last step, if that step should have been enough.
        let mut confirming = f64::NEG_INFINITY;
        let (mut damped, mut halvings) = (0, 0);
        for iteration in 0.. {
            if iteration == MOST_NEWTON_ITERATIONS + damped || damped > MOST_DAMPED_ITERATIONS {
                break;
            }
            system.residual(x, &mut self.step);
            let residual = norm(&self.step);
            if residual <= confirming {
                return Ok(());
            } else if !residual.is_finite()
                || stalls.max(failures) > PATIENCE
                || self.most_iterations.is_some_and(|most| iteration + halvings >= most)
            {
                break;
            }
            // A preconditioner is built even for a zero residual, since that is how a singular
            // system is found.
            let is_fresh = self.is_due(system, x);
            if is_fresh {
                self.refresh(system, x, 0).map_err(NewtonError::System)?;
            }
            if residual < VANISHING {
                return Ok(());
            }
            self.gmres.start(&self.step, residual);
            let Some((size, error)) = self.linear_solve(system, x, is_fresh)? else { continue };
            let fraction = system.line_search(x, &self.step);
            combine(x, 1.0, &[-fraction.unwrap_or(1.0)], &[&self.step]);
            self.counts.newton += 1;
            if let Some(fraction) = fraction {
                damped += 1;
                halvings += -fraction.log2() as usize;
                last = None;
                confirming = if size.in_tolerances <= 1.0 { residual } else { f64::NEG_INFINITY };
                continue;
            }

            let has_stalled =
                last.is_some_and(|last| size.in_round_offs > 0.5 * last.in_round_offs);
            confirming = if has_stalled && size.in_round_offs <= ROUND_OFF_MARGIN {
                ROUND_OFF_SCATTER * residual
            } else if error <= 1.0 {
                CONFIRMATION * residual / size.in_tolerances
            } else {
                f64::NEG_INFINITY
            };
            stalls += usize::from(has_stalled && size.relative < NEAR_SOLUTION);
            failures += usize::from(
                last.is_some_and(|last| size.relative > 0.9 * last.relative.max(NEAR_SOLUTION)),
            );

            last = Some(size);
        }
        self.kept = None;
        Err(if stalls > PATIENCE { NewtonError::Stalled } else { NewtonError::Diverged })
    }

    /// Solves from a guess that is very near, by Anderson acceleration on the true residual. Each
    /// iteration then takes one residual and no Jacobian product, and the last one is the
    /// confirmation.
    ///
    /// `false` if that does not converge fast. `x` is then a guess for [`Self::solve`].
    pub fn solve_by_anderson<S: System>(
        &mut self,
        system: &mut S,
        x: &mut [f64],
        forecast: Forecast,
    ) -> Result<bool, S::Error> {
        if let Some(Kept { pause: pause @ 1.., .. }) = &mut self.kept {
            *pause -= 1;
            return Ok(false);
        }
        let first = self.anderson.start(x.len(), |out| system.residual(x, out));
        if !(VANISHING..f64::INFINITY).contains(&first) {
            return Ok(false);
        }
        if self.is_due(system, x) {
            let known = self.kept.as_ref().zip(self.solves_left);
            let lead = known.map_or(0, |(kept, left)| kept.age.next_lead(left));
            match forecast(lead) {
                Some((lead, ahead)) => self.refresh(system, &ahead, lead)?,
                None => self.refresh(system, x, 0)?,
            }
        }
        let Self { anderson, guess, step, counts, kept: Some(kept), .. } = self else {
            return Ok(false);
        };
        step.resize(x.len(), 0.0);
        guess.resize(x.len(), 0.0);
        combine(guess, 0.0, &[1.0], &[&*x]);
        // The best residuals of the last two iterations.
        let mut before = [f64::INFINITY, first];
        for iteration in 1..=MOST_MIXED_ITERATIONS {
            let next = anderson.propose(step, |residual, out| system.precondition(residual, out));
            combine(x, 0.0, &[1.0, -1.0], &[&guess[..], next]);
            counts.linear += 1;
            let [latest, best] = anderson.add(|out| system.residual(x, out));
            if best.is_nan() || best > SLOWEST_MIXING * before[0] {
                break;
            }
            // The error is to the residual as the last correction was.
            let error = system.size(x, step).in_tolerances / before[1];
            if best <= WORST_REDUCTION * first
                && kept.traits.caution * error * best <= 0.5
                && error * latest <= CONFIRMATION
            {
                combine(x, 0.0, &[1.0, -1.0], &[&guess[..], anderson.best()]);
                anderson.remember();
                counts.newton += 1;
                kept.age.note_in_series(iteration);
                return Ok(true);
            }
            before = [before[1], best];
        }
        kept.pause = PAUSE;
        // Round-off stalls the last digits, which is no reason to give up the others.
        if before[1] < NEAR_SOLUTION * first && norm(anderson.best()).is_finite() {
            combine(guess, 1.0, &[-1.0], &[anderson.best()]);
        }
        x.copy_from_slice(guess);
        *anderson = Anderson::default();
        Ok(false)
    }

    fn is_due(&self, system: &impl System, x: &[f64]) -> bool {
        self.kept.as_ref().is_none_or(|kept| {
            kept.age.is_due(kept.traits.cost, self.solves_left) || system.is_outdated(x)
        })
    }

    /// Builds the preconditioner at a state that lies `lead` solves ahead.
    fn refresh<S: System>(
        &mut self,
        system: &mut S,
        x: &[f64],
        lead: usize,
    ) -> Result<(), S::Error> {
        self.kept = Some(Kept { traits: system.refresh(x)?, age: Age::new(lead), pause: 0 });
        self.counts.refreshes += 1;
        Ok(())
    }

    /// Computes `self.step`, its size and the error that it will leave. `None` asks for another
    /// try, with a better preconditioner.
    fn linear_solve<S: System>(
        &mut self,
        system: &mut S,
        x: &[f64],
        is_fresh: bool,
    ) -> Result<Option<(StepSize, f64)>, NewtonError<S::Error>> {
        let Some(mut kept) = self.kept.take() else { return Ok(None) };
        let (caution, mut target) = (kept.traits.caution, WORST_REDUCTION);
        let (size, reduction) = loop {
            let reduction = self.gmres.iterate(|residual, direction, image| {
                system.precondition(residual, direction);
                system.derivative(x, direction, image);
            });
            let must_stop = self.gmres.iterations() == MOST_LINEAR_ITERATIONS || reduction.is_nan();
            if reduction <= target || must_stop {
                self.gmres.solution(&mut self.step);
                let size = system.size(x, &self.step);
                // The linear solve goes no further than the tolerance needs, nor than the
                // nonlinearity would undo.
                let enough = (0.5 / (caution * size.in_tolerances)).max(size.relative.min(0.01));
                target = enough.clamp(BEST_REDUCTION, WORST_REDUCTION);
                if reduction <= target || must_stop {
                    break (size, reduction);
                }
            }
        };
        self.counts.linear += self.gmres.iterations();

        let is_usable = reduction <= WORST_REDUCTION && size.in_tolerances.is_finite();
        if !is_usable && is_fresh && (self.most_iterations.is_some() || !system.strengthen()) {
            return Err(NewtonError::LinearSolve);
        }
        if is_usable && (is_fresh || reduction <= target) {
            kept.age.note(self.gmres.iterations());
            self.kept = Some(kept);
        }
        Ok(is_usable.then_some((
            size,
            size.in_tolerances * (caution * reduction + CURVATURE * size.relative),
        )))
    }
}

mod by_fixed_point;
#[cfg(test)]
mod tests;
