//! Preconditioner reuse: when one has grown so stale that a new one pays for itself, and for which
//! state to build that.
//!
//! Say that iterations rise in proportion to the distance from the state that it was built for. It
//! is then cheapest to renew it once the excess has cost as much as building. In a series of solves
//! it can be built for a state ahead, and so serve on both sides of that. Half of the excess has
//! then come unseen, on the way there.

/// The iterations of the solves that a preconditioner has served.
#[derive(Default)]
pub(crate) struct Age {
    /// By how many solves its state lay ahead when it was built, and how many of a series it has
    /// served.
    lead: usize,
    solves: usize,
    fewest: Option<usize>,
    /// The iterations beyond the fewest: in the latest solve, and in all.
    latest: usize,
    excess: f64,
}

impl Age {
    pub fn new(lead: usize) -> Self {
        Self { lead, ..Self::default() }
    }

    pub fn note(&mut self, iterations: usize) {
        let fewest = *self.fewest.insert(self.fewest.unwrap_or(iterations).min(iterations));
        self.latest = iterations - fewest;
        self.excess += self.latest as f64;
    }

    pub fn note_in_series(&mut self, iterations: usize) {
        self.note(iterations);
        self.solves += 1;
        self.excess += self.latest as f64;
    }

    /// Whether a new preconditioner that `cost`s so many iterations would pay.
    pub fn is_due(&self, cost: f64, solves_left: Option<usize>) -> bool {
        self.excess > cost && solves_left.is_none_or(|left| (left * self.latest) as f64 > cost)
    }

    /// How far ahead the next one should be built: as far as this one has lasted beyond its state.
    pub fn next_lead(&self, solves_left: usize) -> usize {
        self.solves.saturating_sub(self.lead).min(solves_left / 2)
    }
}
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lives_are_the_cheapest_and_none_starts_near_the_end() {
        const COST: f64 = 200.0;
        const SOLVES: usize = 1005;
        let (mut age, mut starts) = (Age::default(), vec![]);
        for solve in 0..SOLVES {
            if age.is_due(COST, Some(SOLVES - solve)) {
                age = Age::new(age.next_lead(SOLVES - solve));
                starts.push(solve);
            }
            age.note_in_series(1 + 2 * age.solves.abs_diff(age.lead));
        }
        // A life L costs COST/L + 2·L/4 for each solve, which is least at L = 20.
        assert!(starts[1..].windows(2).all(|pair| (20..=22).contains(&(pair[1] - pair[0]))));
        assert!(starts.len() > 40 && !age.is_due(COST, Some(1)));
    }
}
