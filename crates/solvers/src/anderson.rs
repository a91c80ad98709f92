//! Anderson acceleration (1965), which takes the combination of some iterates whose residuals, so
//! combined, are least.

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};
use natconv_support::vector::{combine, dots};

/// The most iterates that are mixed.
const WINDOW: usize = 5;
/// The number of earlier solves that a first step draws on.
const RECALLED: usize = 4;
/// This ridge term keeps the weights bounded where residuals are nearly parallel.
const RIDGE: f64 = 1e-8;

/// The latest of a series of steps, each with a residual.
#[derive(Default)]
struct Pairs {
    /// The steps, oldest first. There may be spare vectors after them.
    steps: Vec<Vec<f64>>,
    residuals: Vec<Vec<f64>>,
    /// The scalar products of each residual with those up to itself.
    products: Vec<Vec<f64>>,
}

impl Pairs {
    fn len(&self) -> usize {
        self.products.len()
    }

    /// Adds a `step`, in whose place it leaves a spare vector, and the residual that `write` gives.
    fn push(&mut self, most: usize, step: &mut Vec<f64>, write: impl FnOnce(&mut [f64])) {
        if self.len() == most {
            self.products.remove(0);
            self.products.iter_mut().for_each(|row| drop(row.drain(..1)));
            self.steps.rotate_left(1);
            self.residuals.rotate_left(1);
        }
        let last = self.len();
        for list in [&mut self.steps, &mut self.residuals] {
            list.resize_with(list.len().max(last + 1), || vec![0.0; step.len()]);
        }
        std::mem::swap(step, &mut self.steps[last]);
        write(&mut self.residuals[last]);
        self.products.push(dots(&self.residuals[last], &self.residuals[..=last]));
    }

    /// The weights of the combination of the residuals that has these scalar products with them.
    fn weights(&self, products: &[f64]) -> Option<Vec<f64>> {
        let count = self.len();
        let norms: Vec<f64> = (0..count).map(|k| self.products[k][k].sqrt()).collect();
        let cosine = |i: usize, j: usize| {
            self.products[i.max(j)][i.min(j)] / (norms[i] * norms[j]) + RIDGE * f64::from(i == j)
        };
        let factors = Mat::from_fn(count, count, cosine).llt(Side::Lower).ok()?;
        let solution = factors.solve(Col::from_fn(count, |k| products[k] / norms[k]));
        Some((0..count).map(|k| solution[k] / norms[k]).collect())
    }
}

/// The state of one solve. Its vectors are kept for the next.
#[derive(Default)]
pub(crate) struct Anderson {
    /// Each iterate, by the step from the first.
    iterates: Pairs,
    /// The iterates' weights in their best combination. They add up to one.
    weights: Vec<f64>,
    /// Whether the first is still among them. Its step is zero, and is neither written nor read.
    has_first: bool,
    /// The whole steps of earlier solves, and the residuals that they removed. The solves of a
    /// series have much of their error in common.
    recalled: Pairs,
    /// The step to the next iterate.
    next: Vec<f64>,
}

impl Anderson {
    /// Starts at the iterate whose residual `write` gives, and returns that residual's norm.
    pub fn start(&mut self, size: usize, write: impl FnOnce(&mut [f64])) -> f64 {
        self.iterates.products.clear();

        self.next.resize(size, 0.0);
        self.has_first = true;
        self.add(write)[0]
    }

    /// Writes the `correction` that `precondition` makes of the best residual, and returns the step
    /// to the iterate that this gives.
    pub fn propose(
        &mut self,
        correction: &mut [f64],
        precondition: impl FnOnce(&[f64], &mut [f64]),
    ) -> &[f64] {
        let skipped = usize::from(self.has_first);
        let Self { iterates, weights, recalled, next, .. } = self;
        if iterates.len() > 1 {
            combine(next, 0.0, weights, &iterates.residuals);
            precondition(next, correction);
            let steps = iterates.steps[..iterates.len()].iter().map(Vec::as_slice);
            let terms: Vec<_> = steps.chain([&*correction]).skip(skipped).collect();
            combine(next, 0.0, &[&weights[skipped..], &[1.0]].concat(), &terms);
            return next;
        }
        let (first, known) = (&iterates.residuals[0], &recalled.residuals[..recalled.len()]);
        let fractions = recalled.weights(&dots(first, known)).unwrap_or_default();
        let signed: Vec<f64> =
            [1.0].into_iter().chain(fractions.iter().map(|fraction| -fraction)).collect();
        combine(next, 0.0, &signed, &[first].into_iter().chain(known).collect::<Vec<_>>());
        precondition(next, correction);
        combine(correction, 1.0, &fractions, &recalled.steps);
        combine(next, 0.0, &[1.0], &[&*correction]);
        next
    }

    /// Adds the iterate that was proposed, whose residual `write` gives. Returns that residual's
    /// norm, and that of the best combination, which is NaN if there is none.
    pub fn add(&mut self, write: impl FnOnce(&mut [f64])) -> [f64; 2] {
        self.has_first &= self.iterates.len() < WINDOW;
        self.iterates.push(WINDOW, &mut self.next, write);
        let count = self.iterates.len();
        let latest = self.iterates.products[count - 1][count - 1].sqrt();
        self.weights = (0..count).map(|k| f64::from(k + 1 == count)).collect();
        if latest == 0.0 {
            return [0.0; 2];
        }
        let Some(fractions) = self.iterates.weights(&vec![latest; count]) else {
            return [latest, f64::NAN];
        };
        let total: f64 = fractions.iter().sum();
        self.weights = fractions.iter().map(|fraction| fraction / total).collect();
        [latest, (latest / total).sqrt()]
    }

    /// The step to the best combination.
    pub fn best(&mut self) -> &[f64] {
        let skipped = usize::from(self.has_first);
        combine(&mut self.next, 0.0, &self.weights[skipped..], &self.iterates.steps[skipped..]);
        &self.next
    }

    /// Keeps what [`Self::best`] has given for later solves.
    pub fn remember(&mut self) {
        let Self { iterates, weights, recalled, next, has_first: true } = self else { return };
        let fractions = weights.iter().enumerate().map(|(k, weight)| f64::from(k == 0) - weight);
        let removed = |out: &mut [f64]| {
            combine(out, 0.0, &fractions.collect::<Vec<_>>(), &iterates.residuals)
        };
        recalled.push(RECALLED, next, removed);
    }

    /// Makes the next solve independent of those before.
    pub fn forget(&mut self) {
        self.recalled = Pairs::default();
    }
}
