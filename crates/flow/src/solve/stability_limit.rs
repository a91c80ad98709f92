//! Stability limit detection (Hindmarsh, 1995).
//!
//! The formulas above the second order amplify a fast wave that is weakly damped, as convection
//! has many. Such a wave grows until it fills the tolerance, and then holds the steps at its own
//! short period. It shows as differences of the states that hardly fall with their order. Each
//! lower order is then tried, and the one that has allowed the longest steps is kept for a while.

use serde::{Deserialize, Serialize};

/// The formulas up to this order are stable on any step.
const STABLE_ORDER: usize = 2;
/// A wave is taken to hold the steps if a difference is this fraction of the one before it, in so
/// many steps in a row.
const SLOW_DECAY: f64 = 0.6;
const SUSPECT_STEPS: usize = 12;
/// An order is tried until its steps have not grown in so many.
const TRIAL_STEPS: usize = 50;
/// The search ends early at an order whose steps are this many times the longest before.
const ESCAPE: f64 = 2.0;
/// The best order is kept for this many steps, and for twice as many after each further search.
const KEPT_STEPS: usize = 200;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
enum Stage {
    /// Any order may be taken.
    #[default]
    Free,
    /// An order is on trial, with the longest step that it has taken, and the best order so far
    /// with its own.
    Trying {
        order: usize,
        longest: f64,
        best: (usize, f64),
    },
    Keeping {
        order: usize,
    },
}

/// What the steps so far say of the highest order that pays.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct StabilityLimit {
    stage: Stage,
    /// The steps that count towards the end of that stage.
    count: usize,
    searches: u32,
    /// An order that is never exceeded.
    pub ceiling: Option<usize>,
}

impl StabilityLimit {
    pub fn highest_order(&self) -> usize {
        match self.stage {
            Stage::Free => self.ceiling.unwrap_or(usize::MAX),
            Stage::Trying { order, .. } | Stage::Keeping { order } => order,
        }
    }

    /// Notes a step of an `order` and a `length`, whose last difference has some `decay`.
    pub fn note(&mut self, order: usize, length: f64, decay: impl FnOnce() -> f64) {
        self.count += 1;
        let trial = |order: usize, best| Stage::Trying { order, longest: 0.0, best };
        self.stage = match self.stage {
            Stage::Free if order <= STABLE_ORDER || decay() <= SLOW_DECAY => Stage::Free,
            Stage::Free if self.count == SUSPECT_STEPS => trial(order - 1, (order, length)),
            // The first steps of a trial are still those of the order before.
            Stage::Trying { order, longest, best } if length > longest && self.count > 2 => {
                Stage::Trying { order, longest: length, best }
            }
            Stage::Trying { order, best, .. } if self.count == TRIAL_STEPS => {
                let has_escaped = length > ESCAPE * best.1;
                let best = if length > best.1 { (order, length) } else { best };
                match has_escaped || order == STABLE_ORDER {
                    true => Stage::Keeping { order: best.0 },
                    false => trial(order - 1, best),
                }
            }
            Stage::Keeping { .. } if self.count == KEPT_STEPS << self.searches.min(16) => {
                self.searches += 1;
                Stage::Free
            }
            _ => return,
        };
        self.count = 0;
    }
}
