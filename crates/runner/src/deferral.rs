//! Deferral, which lets the easy points of a sweep go before the hard ones.
//!
//! No estimate tells which points are hard. So a small run that takes far longer than its estimate
//! is stopped, and starts afresh once the others have had their turn. Its values and its cost are
//! those of the second start, so nothing that is written depends on the clock.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

/// A run is overdue after this many times its estimate, which covers one factorisation.
const OVERRUN: f64 = 30.0;
/// The least and the most seconds of work that are given up for the others' sake.
const TRIAL_SECONDS: [f64; 2] = [2.0, 15.0];
/// Each deferral lengthens the trials after it, so that a sweep of hard points loses little.
const GROWTH: f64 = 1.5;

#[derive(Default)]
pub(super) struct Deferrals {
    /// How many waiting jobs have not had a turn.
    untried: AtomicUsize,
    count: AtomicUsize,
}

impl Deferrals {
    pub fn set_untried(&self, count: usize) {
        self.untried.store(count, Relaxed);
    }

    pub fn add_one(&self) {
        self.count.fetch_add(1, Relaxed);
    }

    /// Whether a job that is estimated at `work` seconds should give way now.
    pub fn is_overdue(&self, start: Instant, work: f64) -> bool {
        let [least, most] = TRIAL_SECONDS;
        let trial = (least * GROWTH.powi(self.count.load(Relaxed) as i32)).max(OVERRUN * work);
        self.untried.load(Relaxed) > 0 && (trial..most).contains(&start.elapsed().as_secs_f64())
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn only_a_small_run_that_keeps_others_waiting_gives_way_and_ever_more_seldom() {
        let deferrals = Deferrals::default();
        let is_overdue = |seconds, work| {
            deferrals.is_overdue(Instant::now() - Duration::from_secs(seconds), work)
        };
        assert!(!is_overdue(4, 0.01));
        deferrals.set_untried(1);
        assert!(is_overdue(4, 0.01) && !is_overdue(4, 1.0) && !is_overdue(60, 0.01));
        (0..5).for_each(|_| deferrals.add_one());
        assert!((0..30).all(|seconds| !is_overdue(seconds, 0.01)));
    }
}
