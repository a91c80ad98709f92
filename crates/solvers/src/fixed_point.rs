//! Anderson acceleration (1965) of a fixed-point iteration that converges slowly or not at all. It
//! mixes many iterates so that their steps, so combined, are least, and needs no Jacobian.

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};
use natconv_support::{dispatch, parallel, vectorised};
use pulp::{Simd, WithSimd};

/// This ridge term keeps the weights bounded where steps are nearly parallel.
const RIDGE: f64 = 1e-7;
/// One thread takes this many entries of each vector, which then stay in its cache.
const CHUNK: usize = 1024;
/// Chunks are padded to a multiple of this, which fills four vector registers.
const WIDTH: usize = 32;
/// A thread takes at least this many chunks.
const CHUNKS_PER_TASK: usize = 4;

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
    /// The norm of the latest step, which is the unit of the next changes.
    length: f64,
}

impl Mixing {
    /// It keeps the changes of the last `depth` iterations.
    pub fn new(size: usize, depth: usize) -> Self {
        let chunks = (0..size.div_ceil(CHUNK)).map(|_| Chunk::default()).collect();
        Self { depth, iterations: 0, chunks, products: Mat::zeros(depth, depth), length: 1.0 }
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
        let (tasks, unit) = (
            self.chunks.chunks_mut(CHUNKS_PER_TASK).zip(parts.chunks_mut(CHUNKS_PER_TASK)),
            self.length,
        );
        parallel::for_each(tasks, |task, (chunks, parts)| {
            for (index, (chunk, sums)) in
                (task * CHUNKS_PER_TASK..).zip(chunks.iter_mut().zip(parts))
            {
                let own = index * CHUNK..x.len().min((index + 1) * CHUNK);
                *sums = chunk.record(slot, unit, [&*x, step, weights].map(|all| &all[own.clone()]));
            }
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
                (0..count).map(|k| (solution[k] / norms[k]) as f32).collect()
            });
        parallel::for_chunks(x, CHUNKS_PER_TASK * CHUNK, &|first, x| {
            for (chunk, x) in self.chunks[first / CHUNK..].iter().zip(x.chunks_mut(CHUNK)) {
                chunk.mix(&fractions, unit, x);
            }
        });
        self.length = (unit * total(count, 0).sqrt()).max(f64::MIN_POSITIVE.sqrt());
        if total(count, 0).is_finite() { self.length } else { f64::NAN }
    }
}

impl Chunk {
    /// Keeps an iterate, and puts the changes since the last into a `slot`, in some `unit`. Returns
    /// the scalar products of each change with the step and with the newest change, and then the
    /// step's square.
    fn record(
        &mut self,
        slot: Option<usize>,
        unit: f64,
        [x, step, weights]: [&[f64]; 3],
    ) -> Vec<[f64; 2]> {
        let (length, padded) = (x.len(), x.len().next_multiple_of(WIDTH));
        self.step.resize(length, 0.0);
        self.image.resize(length, 0.0);
        let newest = slot.unwrap_or(0);
        if newest == self.changes.len() {
            self.changes.push([vec![0.0; padded], vec![0.0; padded]]);
        }
        let (mut own, scale) = ([0.0; CHUNK], unit.recip());
        vectorised(
            #[inline(always)]
            || {
                let [of_step, of_image] = &mut self.changes[newest];
                let steps =
                    own.iter_mut().zip(of_step).zip(&mut self.step).zip(step.iter().zip(weights));
                for (((own, change), last), (step, weight)) in steps {
                    let weighted = step * weight;
                    (*own, *change) =
                        ((weighted * scale) as f32, ((weighted - *last) * scale) as f32);
                    *last = weighted;
                }
                for ((change, last), (x, step)) in
                    of_image.iter_mut().zip(&mut self.image).zip(x.iter().zip(step))
                {
                    (*change, *last) = (((x - step - *last) * scale) as f32, x - step);
                }
            },
        );
        let known = self.changes.iter().filter(|_| slot.is_some());
        let sums =
            known.map(|[change, _]| dispatch(Products(change, [&own, &self.changes[newest][0]])));
        sums.chain([dispatch(Products(&own, [&own; 2]))]).collect()
    }

    /// Writes the latest image, less these `fractions` of its changes in some `unit`.
    fn mix(&self, fractions: &[f32], unit: f64, x: &mut [f64]) {
        let mut sums = [0.0; CHUNK];
        vectorised(
            #[inline(always)]
            || {
                // Several changes are added at once, since one stream from memory does not fill its
                // bandwidth.
                for (fractions, changes) in fractions.chunks(4).zip(self.changes.chunks(4)) {
                    let term = |k: usize| {
                        (
                            fractions.get(k).copied().unwrap_or(0.0),
                            &changes[k.min(changes.len() - 1)][1][..x.len()],
                        )
                    };
                    let [(a, first), (b, second), (c, third), (d, fourth)] =
                        [term(0), term(1), term(2), term(3)];
                    for (k, sum) in sums[..x.len()].iter_mut().enumerate() {
                        *sum += (a * first[k] + b * second[k]) + (c * third[k] + d * fourth[k]);
                    }
                }
                for ((x, image), &sum) in x.iter_mut().zip(&self.image).zip(&sums) {
                    *x = image - unit * f64::from(sum);
                }
            },
        );
    }
}

/// The scalar products of a padded chunk with two others.
struct Products<'a>(&'a [f32], [&'a [f32]; 2]);

impl WithSimd for Products<'_> {
    type Output = [f64; 2];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; 2] {
        let [own, first, second] =
            [self.0, self.1[0], self.1[1]].map(|all| S::as_simd_f32s(all).0.as_chunks::<4>().0);
        let mut sums = [[simd.splat_f32s(0.0); 4]; 2];
        for ((own, first), second) in own.iter().zip(first).zip(second) {
            for k in 0..4 {
                sums[0][k] = simd.mul_add_e_f32s(own[k], first[k], sums[0][k]);
                sums[1][k] = simd.mul_add_e_f32s(own[k], second[k], sums[1][k]);
            }
        }
        let mut totals = [0.0; 2];
        for (total, [a, b, c, d]) in totals.iter_mut().zip(sums) {
            let sum = simd.add_f32s(simd.add_f32s(a, b), simd.add_f32s(c, d));
            *total = simd.reduce_sum_f32s(sum).into();
        }
        totals
    }
}
