//! Matrices on bricks. Each term of a bilinear form is a Kronecker product, applied to the term's
//! coefficient at all points. Its factors hold the products of two polynomials at the points.

use std::array::from_fn;

use natconv_support::kronecker::{Factor, Kronecker};
use natconv_support::parallel;

use super::nodes::{BrickNodes, rows};
use super::rule::BrickRule;
use crate::Space;
use crate::lanes::{LANES, Lanes};

/// The coefficients of some bilinear forms at each point of a rule, times the point's weight.
pub(crate) struct Coefficients<'a, const D: usize> {
    rule: &'a BrickRule<D>,
    forms: usize,
    /// By the part of the trial function, by form, and by the part of the test function. A part is
    /// the value or a derivative. A coefficient that is zero everywhere is empty.
    terms: Vec<Vec<f64>>,
}

impl<'a, const D: usize> Coefficients<'a, D> {
    pub fn new(rule: &'a BrickRule<D>, forms: usize) -> Self {
        Self { rule, forms, terms: vec![vec![]; (D + 1) * forms * (D + 1)] }
    }

    /// Adds the `entries` of a batch, term after term, given each lane's `first` point.
    pub fn add(&mut self, first: [usize; LANES], entries: &[Lanes]) {
        let counts = self.rule.counts();
        for (term, row) in self.terms.iter_mut().zip(entries.chunks(self.rule.weights.len())) {
            if row.iter().any(|own| own.0 != [0.0; LANES]) {
                term.resize(counts.iter().product(), 0.0);
                for (q, own) in row.iter().enumerate() {
                    (0..LANES).for_each(|lane| term[first[lane] + q * counts[0]] += own.0[lane]);
                }
            }
        }
    }

    /// The products of a test and a trial polynomial at each point along an axis, each
    /// differentiated as often as `orders` says. A row stands for a pair of nodes that share a
    /// brick, and two bricks share one such pair.
    fn products(&self, spaces: [&BrickNodes<D>; 2], axis: usize, orders: [usize; 2]) -> Factor {
        let (lines, points) = (self.rule.lines.along(axis), self.rule.weights.len());
        let [test, trial] = spaces.map(|own| own.polynomials.tabulated(points));
        let columns = spaces[1].degree + 1;
        let pairs = (spaces[0].degree + 1) * columns;
        let bricks = lines.len() - 1;
        let mut matrix = Factor::zeros([bricks * (pairs - 1) + 1, bricks * points]);
        for (brick, ends) in lines.windows(2).enumerate() {
            let scale = (ends[1] - ends[0]).powi(-((orders[0] + orders[1]) as i32));
            matrix.add_block([brick * (pairs - 1), brick * points], [pairs, points], |pair, q| {
                scale
                    * test.orders[q][orders[0]][pair / columns]
                    * trial.orders[q][orders[1]][pair % columns]
            });
        }
        matrix
    }

    /// Gives `write` the number of each form that is not zero with runs of its entries, and each
    /// run's first place in the pattern of a test and a trial space.
    pub fn integrate(&self, spaces: [&Space<D>; 2], write: &mut dyn FnMut(usize, usize, &[f64])) {
        let [Some(test), Some(trial)] = spaces.map(Space::bricks) else { return };
        let factors: [[Factor; 4]; D] =
            from_fn(|axis| from_fn(|k| self.products([test, trial], axis, [k / 2, k % 2])));
        let counts = factors.each_ref().map(|own| own[0].size()[0]);
        let by_pairs = parallel::map(self.forms, |form| {
            let (mut sums, mut kronecker) = (vec![], Kronecker::default());
            for (of_test, of_trial) in (0..=D).flat_map(|a| (0..=D).map(move |b| (a, b))) {
                let term = &self.terms[(of_trial * self.forms + form) * (D + 1) + of_test];
                if !term.is_empty() {
                    let own: [_; D] = from_fn(|axis| {
                        &factors[axis][2 * usize::from(of_test == axis + 1)
                            + usize::from(of_trial == axis + 1)]
                    });
                    sums.resize(counts.iter().product(), 0.0);
                    kronecker.add(&own, term, &mut sums);
                }
            }
            sums
        });
        let pairs_of_nodes: [Vec<_>; D] = from_fn(|axis| {
            let mut end = 0;
            let next = |place: usize| {
                let first = end;
                end += test.neighbours(trial, axis, place).len();
                first..end
            };
            (0..test.counts[axis]).map(next).collect()
        });
        let (mut first, mut entries) = (0, Vec::new());
        for index in (0..test.counts.iter().product()).map(|node| test.index(node)) {
            let ranges: [_; D] = from_fn(|axis| pairs_of_nodes[axis][index[axis]].clone());
            for (form, sums) in by_pairs.iter().enumerate().filter(|own| !own.1.is_empty()) {
                entries.clear();
                rows(counts, ranges.clone())
                    .for_each(|(_, run)| entries.extend_from_slice(&sums[run]));
                write(form, first, &entries);
            }
            first += ranges.iter().map(|own| own.len()).product::<usize>();
        }
    }
}
