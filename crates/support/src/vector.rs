//! Operations on long vectors, in chunks that fit the cache and do not depend on the threads.

use crate::parallel;
use crate::simd::vectorised;

const CHUNK: usize = 3072;
/// A pass that reads fewer numbers than this is over before a second thread could join it.
const LEAST_SHARED: usize = 20_000;

/// The least and the largest of some numbers.
pub fn extremes(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [low.min(value), high.max(value)]
    })
}

#[inline(always)]
fn chunk_dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..16 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The scalar product of `x` with each of `others`, reading `x` once.
pub fn dots(x: &[f64], others: &[impl AsRef<[f64]> + Sync]) -> Vec<f64> {
    dots_of_slices(x, &others.iter().map(AsRef::as_ref).collect::<Vec<_>>())
}

fn dots_of_slices(x: &[f64], others: &[&[f64]]) -> Vec<f64> {
    let of_chunk = |index: usize| -> Vec<f64> {
        let x = &x[index * CHUNK..x.len().min((index + 1) * CHUNK)];
        let with = |other: &[f64]| {
            vectorised(
                #[inline(always)]
                || chunk_dot(x, &other[index * CHUNK..][..x.len()]),
            )
        };
        others.iter().map(|other| with(other)).collect()
    };
    let count = x.len().div_ceil(CHUNK);
    let parts = match x.len() * (1 + others.len()) >= LEAST_SHARED {
        true => parallel::map(count, of_chunk),
        false => (0..count).map(of_chunk).collect(),
    };
    (0..others.len()).map(|k| parts.iter().map(|part| part[k]).sum()).collect()
}

/// The scalar product.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    dots(a, &[b])[0]
}

/// The Euclidean norm.
pub fn norm(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}

/// Sets `x` to `keep`·`x` + Σ `weights[k]`·`others[k]`. With `keep` = 0 the old `x` is not read.
pub fn combine(x: &mut [f64], keep: f64, weights: &[f64], others: &[impl AsRef<[f64]> + Sync]) {
    combine_slices(x, keep, weights, &others.iter().map(AsRef::as_ref).collect::<Vec<_>>());
}

#[inline(always)]
fn add_terms<const N: usize>(x: &mut [f64], keep: f64, mut terms: [(f64, &[f64]); N]) {
    for (_, term) in &mut terms {
        *term = &term[..x.len()];
    }
    let sum = |start: f64, i: usize| {
        terms.iter().fold(start, |sum, (weight, term)| sum + weight * term[i])
    };
    if keep == 0.0 {
        (0..x.len()).for_each(|i| x[i] = sum(0.0, i));
    } else {
        (0..x.len()).for_each(|i| x[i] = sum(keep * x[i], i));
    }
}

fn combine_slices(x: &mut [f64], keep: f64, weights: &[f64], others: &[&[f64]]) {
    let chunk = if x.len() * (1 + others.len()) >= LEAST_SHARED { CHUNK } else { LEAST_SHARED };
    parallel::for_chunks(x, chunk, &|start, x| {
        vectorised(
            #[inline(always)]
            || {
                let count = weights.len().min(others.len());
                let own = |k: usize| (weights[k], &others[k][start..]);
                // Several terms are added at once, since one stream from memory does not fill its
                // bandwidth.
                for first in (0..count.max(1)).step_by(4) {
                    let keep = if first == 0 { keep } else { 1.0 };
                    match count - first {
                        0 => add_terms(x, keep, []),
                        1 => add_terms(x, keep, [own(first)]),
                        2 => add_terms(x, keep, [own(first), own(first + 1)]),
                        3 => add_terms(x, keep, [own(first), own(first + 1), own(first + 2)]),
                        _ => add_terms(
                            x,
                            keep,
                            [own(first), own(first + 1), own(first + 2), own(first + 3)],
                        ),
                    }
                }
            },
        );
    });
}

/// Multiplies `x` by `factor`.
pub fn scale(x: &mut [f64], factor: f64) {
    combine(x, factor, &[], &[[]; 0]);
}
