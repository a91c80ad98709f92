//! Anderson acceleration (1965) of a fixed-point iteration that converges slowly or not at all. It
//! mixes many iterates so that their steps, so combined, are least, and needs no Jacobian.

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};
use natconv_support::{parallel, vectorised};

/// This ridge term keeps the weights bounded where steps are nearly parallel.
const RIDGE: f64 = 1e-12;
/// One thread takes this many entries of each vector, which then stay in its cache.
const CHUNK: usize = 2048;

/// Some entries of all vectors.
#[derive(Default)]
struct Chunk {
    /// The latest weighted step, and the iterate that it gave before mixing.
    step: Vec<f64>,
    image: Vec<f64>,
    /// The changes of both from each iteration to the next. Single precision halves the memory
    /// traffic, and moves the next iterate by a tiny part of its step.
    changes: Vec<[Vec<f32>; 2]>,
}

/// The history of one solve.
pub(crate) struct Mixing {
    depth: usize,
    iterations: usize,
    chunks: Vec<Chunk>,
    /// The scalar products of the changes of the weighted step.
    products: Mat<f64>,
}

impl Mixing {
    /// It keeps the changes of the last `depth` iterations.
    pub fn new(size: usize, depth: usize) -> Self {
        let chunks = (0..size.div_ceil(CHUNK)).map(|_| Chunk::default()).collect();
        Self { depth, iterations: 0, chunks, products: Mat::zeros(depth, depth) }
    }

    /// Replaces `x` by the best mixture of `x − step` and the iterates before. Returns the norm of
    /// the step under some `weights`.
    pub fn advance(&mut self, x: &mut [f64], step: &[f64], weights: &[f64]) -> f64 {
        let (count, slot) = (
            self.iterations.min(self.depth),
            self.iterations.checked_sub(1).map(|own| own % self.depth),
        );
        self.iterations += 1;
        let mut parts = vec![vec![]; self.chunks.len()];
        parallel::for_each(self.chunks.iter_mut().zip(&mut parts), |index, (chunk, sums)| {
            let own = index * CHUNK..x.len().min((index + 1) * CHUNK);
            *sums = chunk.record(slot, [&*x, step, weights].map(|all| &all[own.clone()]));
        });
        let total = |k: usize, side: usize| parts.iter().map(|sums| sums[k][side]).sum::<f64>();
        for (k, slot) in (0..count).zip(slot.into_iter().cycle()) {
            self.products[(k, slot)] = total(k, 1);
            self.products[(slot, k)] = self.products[(k, slot)];
        }
        let norms = Vec::from_iter(
            (0..count).map(|k| self.products[(k, k)].sqrt().max(f64::MIN_POSITIVE.sqrt())),
        );
        let cosine = |i: usize, j: usize| {
            if i == j { 1.0 + RIDGE } else { self.products[(i, j)] / (norms[i] * norms[j]) }
        };
        let fractions =
            Mat::from_fn(count, count, cosine).llt(Side::Lower).map_or(vec![], |factors| {
                let solution = factors.solve(Col::from_fn(count, |k| total(k, 0) / norms[k]));
                (0..count).map(|k| solution[k] / norms[k]).collect()
            });
        parallel::for_chunks(x, CHUNK, &|first, x| self.chunks[first / CHUNK].mix(&fractions, x));
        total(count, 0).sqrt()
    }
}

impl Chunk {
    /// Keeps an iterate, and puts the changes since the last into a `slot`. Returns the scalar
    /// products of each change with the step and with the newest change, and then the step's square.
    fn record(&mut self, slot: Option<usize>, [x, step, weights]: [&[f64]; 3]) -> Vec<[f64; 2]> {
        let length = x.len().next_multiple_of(16);
        self.step.resize(length, 0.0);
        self.image.resize(length, 0.0);
        if slot.unwrap_or(0) == self.changes.len() {
            self.changes.push([vec![0.0; length], vec![0.0; length]]);
        }
        let mut newest = vec![0.0; length];
        vectorised(
            #[inline(always)]
            || {
                let [of_step, of_image] =
                    self.changes[slot.unwrap_or(0)].each_mut().map(|own| &mut own[..x.len()]);
                let (last, image, step, weights) = (
                    &mut self.step[..x.len()],
                    &mut self.image[..x.len()],
                    &step[..x.len()],
                    &weights[..x.len()],
                );
                for k in 0..x.len() {
                    let (weighted, next) = (weights[k] * step[k], x[k] - step[k]);
                    (of_step[k], of_image[k]) =
                        ((weighted - last[k]) as f32, (next - image[k]) as f32);
                    (last[k], image[k]) = (weighted, next);
                }
                newest.iter_mut().zip(&*of_step).for_each(|(to, &from)| *to = f64::from(from));
                let mut sums = Vec::new();
                for [change, _] in self.changes.iter().filter(|_| slot.is_some()) {
                    sums.push(two_products(change, [&self.step, &newest]));
                }
                sums.push(two_products(&self.step, [&self.step; 2]));
                sums
            },
        )
    }

    /// Writes the latest image, less these `fractions` of its changes.
    fn mix(&self, fractions: &[f64], x: &mut [f64]) {
        x.copy_from_slice(&self.image[..x.len()]);
        vectorised(
            #[inline(always)]
            || {
                for (&fraction, [_, change]) in fractions.iter().zip(&self.changes) {
                    x.iter_mut()
                        .zip(change)
                        .for_each(|(own, &part)| *own -= fraction * f64::from(part));
                }
            },
        );
    }
}

/// The scalar products of a vector with two others, whose length is a multiple of 16.
#[inline(always)]
fn two_products<T: Copy + Into<f64>>(own: &[T], [first, second]: [&[f64]; 2]) -> [f64; 2] {
    let mut sums = [[0.0; 16]; 2];
    let others = first.as_chunks::<16>().0.iter().zip(second.as_chunks::<16>().0);
    for (own, (first, second)) in own.as_chunks::<16>().0.iter().zip(others) {
        for lane in 0..16 {
            sums[0][lane] += own[lane].into() * first[lane];
            sums[1][lane] += own[lane].into() * second[lane];
        }
    }
    [sums[0].iter().sum(), sums[1].iter().sum()]
}
