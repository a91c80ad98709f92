//! Profiling: the wall time and the CPU time of a run, by phase.

use std::cell::Cell;
use std::time::Instant;

use natconv_solvers::Counts;
use serde::{Deserialize, Serialize};

use super::method::Method;

/// Windows charges a thread's time in steps of this many seconds.
const CLOCK_TICK: f64 = if cfg!(windows) { 1.0 / 64.0 } else { 0.0 };
/// From this many ticks on, the clock is good to 10 %.
const FEWEST_TICKS: f64 = 10.0;

/// A kind of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Meshes, spaces and first guesses.
    Setup,
    /// Loads, residuals and products with the Jacobian.
    Assembly,
    /// Building preconditioners: matrices, orderings, factors and multigrid levels.
    Factorisation,
    /// Applying preconditioners, and the Krylov iteration.
    Solve,
    /// Errors and Nusselt numbers.
    Measure,
}

/// The work of one run.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Cost {
    /// Wall seconds by [`Phase`], coarser meshes included.
    pub seconds: [f64; 5],
    /// The CPU seconds of the pool's threads: in all, and in [`Phase::Measure`].
    pub cpu_seconds: [f64; 2],
    /// The iterations on the run's own mesh.
    pub counts: Counts,
    /// The linear solver that finished the run.
    pub method: Method,
}

impl Cost {
    /// The wall seconds in all.
    pub fn wall_seconds(&self) -> f64 {
        self.seconds.iter().sum()
    }

    /// The CPU seconds without measuring errors, which a user with no exact solution would not pay
    /// for.
    pub fn solver_cpu_seconds(&self) -> f64 {
        self.cpu_seconds[0] - self.cpu_seconds[1]
    }
}

/// Charges each moment to the innermost phase that is open.
pub struct Stopwatch {
    seconds: [Cell<f64>; 5],
    open: Cell<(Phase, Instant)>,
    cpu_at_start: Cell<f64>,
    measuring_cpu: Cell<f64>,
}

impl Stopwatch {
    /// Starts the clock in [`Phase::Setup`].
    pub fn start() -> Self {
        Self {
            seconds: Default::default(),
            open: Cell::new((Phase::Setup, Instant::now())),
            cpu_at_start: Cell::new(pool_cpu_seconds()),
            measuring_cpu: Cell::new(0.0),
        }
    }

    fn switch(&self, next: Phase) -> Phase {
        let (phase, since) = self.open.replace((next, Instant::now()));
        self.seconds[phase as usize].update(|sum| sum + since.elapsed().as_secs_f64());
        phase
    }

    pub(crate) fn during<R>(&self, phase: Phase, work: impl FnOnce() -> R) -> R {
        let outer = self.switch(phase);
        let cpu_before = (phase == Phase::Measure).then(pool_cpu_seconds);
        let result = work();
        self.measuring_cpu
            .update(|sum| sum + cpu_before.map_or(0.0, |before| pool_cpu_seconds() - before));
        self.switch(outer);
        result
    }

    /// Adds the time that an interrupted run had taken.
    pub(crate) fn carry(&self, earlier: &Cost) {
        for (sum, own) in self.seconds.iter().zip(earlier.seconds) {
            sum.set(sum.get() + own);
        }
        self.cpu_at_start.update(|start| start - earlier.cpu_seconds[0]);
        self.measuring_cpu.update(|sum| sum + earlier.cpu_seconds[1]);
    }

    /// The cost so far.
    pub(crate) fn read(&self, counts: Counts, method: Method) -> Cost {
        self.switch(self.open.get().0);
        let cpu_seconds = [pool_cpu_seconds() - self.cpu_at_start.get(), self.measuring_cpu.get()];
        let seconds = self.seconds.each_ref().map(Cell::get);
        Cost { seconds, cpu_seconds: resolved(cpu_seconds, seconds, CLOCK_TICK), counts, method }
    }
}

/// The CPU seconds, or the wall seconds of a run that is too short for a clock with this `tick`.
fn resolved(cpu_seconds: [f64; 2], seconds: [f64; 5], tick: f64) -> [f64; 2] {
    let wall: f64 = seconds.iter().sum();
    if wall < FEWEST_TICKS * tick { [wall, seconds[Phase::Measure as usize]] } else { cpu_seconds }
}

/// The CPU time of this pool's threads, which leaves out runs in other pools.
fn pool_cpu_seconds() -> f64 {
    rayon::broadcast(|_| cpu_time::ThreadTime::now().as_duration().as_secs_f64()).iter().sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_within_a_few_ticks_is_charged_its_wall_time() {
        let short = [0.0, 0.0, 0.0, 1.0 / 256.0, 1.0 / 1024.0];
        assert_eq!(resolved([0.0; 2], short, 1.0 / 64.0), [5.0 / 1024.0, 1.0 / 1024.0]);
        assert_eq!(resolved([1.9, 0.1], [0.2; 5], 1.0 / 64.0), [1.9, 0.1]);
        assert_eq!(resolved([0.009, 0.0], short, 0.0), [0.009, 0.0]);
    }
}
