//! The steps that a march chooses: their ends, their trials, and the plan for the next.

use super::{ITERATIONS_AT_FRONTS, March};
use crate::solve::checkpoint::Checkpoint;
use crate::solve::failure::Failure;

/// A step that has failed the first number of times gets every route to a solution, and the march
/// ends after the second.
const FAILURES: [usize; 2] = [3, 5];

impl<const D: usize> March<'_, D> {
    /// Measures differences of states in units of the tolerance, after a step of some `length`.
    fn error_size(&self, length: f64) -> impl Fn(&[f64]) -> f64 + use<D> {
        let discrete = &self.system.discrete;
        let ranges = self.past.control.ranges_after(discrete, &self.state, length);
        let (norm, spaces) = (self.norm.clone(), discrete.spaces().clone());
        let tolerance = self.stepping.tolerance.unwrap_or(1.0);
        move |difference| norm.of(&spaces, difference, ranges) / tolerance
    }

    /// Tries ever shorter steps, until one converges and is accurate enough.
    pub(super) fn choose_step(&mut self) -> Result<(), Failure> {
        let mut failures = 0;
        loop {
            let time = self.next_end();
            let length = time - self.past.time;
            if length < self.pulses.margin() / 4.0 {
                return Err(Failure::BlowUp(time));
            }
            let is_thorough = self.past.control.is_starting || failures >= FAILURES[0];
            let result = self.solve_step(time, length, self.past.control.order, is_thorough);
            let iterations = std::mem::take(&mut self.iterations);
            match result {
                Ok(()) => {
                    let size = self.error_size(length);
                    let Checkpoint { control, series, .. } = &mut self.past;
                    if control.accepts((series, &self.state), length, size) {
                        let effort = iterations as f64 / ITERATIONS_AT_FRONTS[0] as f64;
                        control.effort = if self.has_front { effort } else { 0.0 };
                        return Ok(());
                    }
                }
                Err(failure)
                    if failures == FAILURES[1] || matches!(failure, Failure::Outgrown(_)) =>
                {
                    return Err(failure);
                }
                Err(_) => {
                    failures += 1;
                    self.past.control.note_failure(length);
                }
            }
        }
    }

    /// The end of the next step. It resolves the data, and leaves no sliver before a switch of
    /// theirs or the end.
    fn next_end(&mut self) -> f64 {
        let (time, margin) = (self.past.time, self.pulses.margin());
        let mut length = self.past.control.length.min(self.stepping.step());
        if self.past.control.is_starting {
            length = length.max(100.0 * margin);
        }
        while length > 100.0 * margin && !self.pulses.are_resolved(time, length) {
            length /= 2.0;
        }
        let switch = self.pulses.next_switch(time, 2.0 * length);
        let switch = switch.filter(|own| own.time < self.stepping.end);
        let barrier = switch.map_or(self.stepping.end, |own| own.time);
        let is_reached = barrier - time <= 1.05 * length;
        self.switch = switch.filter(|_| is_reached);
        if is_reached { barrier } else { time + length.min((barrier - time) / 2.0) }
    }

    /// Takes no formula above some order from now on.
    pub(crate) fn limit_order(&mut self, highest: usize) {
        self.past.control.limit_order(highest);
    }

    /// Plans the step after the one that has just been accepted.
    pub(super) fn plan_step(&mut self) {
        let length = self.taken.length();
        let size = self.error_size(length);
        let Checkpoint { control, series, time, .. } = &mut self.past;
        control.note_extremes(self.system.discrete.extremes(&self.state));
        control.plan(self.stepping, series, length, size);
        if self.switch.is_some_and(|own| own.is_sudden) {
            control.start_at(self.stepping, *time);
        }
    }
}
