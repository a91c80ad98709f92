//! The ledger of how much of the memory budget each job holds.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(super) struct Ledger {
    budget: f64,
    bytes: Mutex<HashMap<usize, f64>>,
}

impl Ledger {
    pub fn new(budget: f64) -> Self {
        Self { budget, bytes: Mutex::default() }
    }

    fn bytes(&self) -> MutexGuard<'_, HashMap<usize, f64>> {
        self.bytes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn has_room(&self, bytes: f64) -> bool {
        self.bytes().values().sum::<f64>() + bytes <= self.budget
    }

    /// Whether or not there is room, since a job that runs alone is never refused.
    pub fn enter(&self, job: usize, bytes: f64) {
        self.bytes().insert(job, bytes);
    }

    /// Lets a job hold `wanted` in all, if the others leave room for that.
    pub fn raise(&self, job: usize, wanted: f64) -> bool {
        let mut bytes = self.bytes();
        let (all, own) = (bytes.values().sum::<f64>(), bytes.entry(job).or_default());
        if wanted > *own && all - *own + wanted <= self.budget {
            *own = wanted;
        }
        wanted <= *own
    }

    pub fn release(&self, job: usize) {
        self.bytes().remove(&job);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_jobs_cannot_both_grow_past_the_budget() {
        let ledger = Ledger::new(10.0);
        (0..2).for_each(|job| ledger.enter(job, 2.0));
        assert_eq!([0, 1, 0].map(|job| ledger.raise(job, 7.0)), [true, false, true]);
        assert!(ledger.has_room(1.0) && !ledger.has_room(1.5));
        ledger.release(0);
        assert!(ledger.raise(1, 7.0));
    }
}
