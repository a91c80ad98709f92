//! Operations on long vectors, in chunks that fit the cache and do not depend on the threads.

use rayon::prelude::*;

use crate::simd::vectorised;

const CHUNK: usize = 8192;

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
    let of_chunk = |(index, x): (usize, &[f64])| -> Vec<f64> {
        let with = |other: &[f64]| {
            vectorised(
                #[inline(always)]
                || chunk_dot(x, &other[index * CHUNK..][..x.len()]),
            )
        };
        others.iter().map(|other| with(other.as_ref())).collect()
    };
    let parts: Vec<_> = x.par_chunks(CHUNK).enumerate().map(of_chunk).collect();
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
    x.par_chunks_mut(CHUNK).enumerate().for_each(|(index, x)| {
        vectorised(
            #[inline(always)]
            || {
                if keep == 0.0 {
                    x.fill(0.0);
                } else if keep != 1.0 {
                    x.iter_mut().for_each(|x| *x *= keep);
                }
                for (weight, other) in weights.iter().zip(others) {
                    for (x, other) in x.iter_mut().zip(&other.as_ref()[index * CHUNK..]) {
                        *x += weight * other;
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
