//! Sine, cosine, the exponential, tanh and erf without branches, so that their loops vectorise.
//!
//! Each reduces its argument by Cody and Waite's method and sums a Taylor series to round-off.
//! Arguments beyond the reduction's range go to the standard library.

use std::f64::consts::{FRAC_2_PI, FRAC_2_SQRT_PI, LOG2_E};

/// Adding 1.5·2⁵² rounds to a whole number, and leaves it in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
/// π/2 and ln 2 in parts short enough for their multiples to be exact.
const HALF_PI: [f64; 3] =
    [1.570_796_326_734_125_6, 6.077_100_506_303_966e-11, 2.022_266_248_795_950_6e-21];
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
const LARGEST_ANGLE: f64 = 1e5;
const LARGEST_EXPONENT: f64 = 700.0;
/// From these arguments on, tanh and erf round to one.
const TANH_SATURATES: f64 = 20.0;
const ERF_SATURATES: f64 = 6.0;
/// erf takes its Taylor series below this, and above it 1 − exp(−x²)·P((x − 2)/(x + 2)).
const ERF_SERIES_ENDS: f64 = 0.5;
/// P from its highest power down: the Chebyshev interpolant of exp(x²)·erfc(x), within 2·10⁻¹⁷.
const SCALED_ERFC: [f64; 18] = [
    -3.293367922046562e-07,
    -5.04571132574258e-07,
    1.0557849981880937e-06,
    3.778302790211546e-06,
    1.4479562897572207e-06,
    -1.3965939699241742e-05,
    -2.7592650029862432e-05,
    2.7525148521881573e-05,
    0.00017436285513930343,
    4.3555641243885816e-05,
    -0.0009819771553749572,
    -0.0008471432535586284,
    0.006997461744502038,
    0.0037328924044099385,
    -0.0789785810158316,
    0.2416581942424656,
    -0.4271858474139578,
    0.25539567631050575,
];

const INVERSE_FACTORIALS: [f64; 18] = {
    let mut table = [1.0; 18];
    let (mut k, mut factorial) = (1, 1.0);
    while k < table.len() {
        factorial *= k as f64;
        table[k] = 1.0 / factorial;
        k += 1;
    }
    table
};

/// Σ xᵏ / (first + k·stride)! over `terms` terms.
#[inline(always)]
fn series(x: f64, first: usize, stride: usize, terms: usize) -> f64 {
    let mut sum = INVERSE_FACTORIALS[first + (terms - 1) * stride];
    for k in (0..terms - 1).rev() {
        sum = sum * x + INVERSE_FACTORIALS[first + k * stride];
    }
    sum
}

#[inline(always)]
pub(crate) fn sin_cos(angles: &[f64], sines: &mut [f64], cosines: &mut [f64]) {
    let (sines, cosines) = (&mut sines[..angles.len()], &mut cosines[..angles.len()]);
    let mut any_large = false;
    for i in 0..angles.len() {
        let shifted = angles[i] * FRAC_2_PI + ROUNDER;
        let (quadrant, k) = (shifted.to_bits(), shifted - ROUNDER);
        let r = angles[i] - k * HALF_PI[0] - k * HALF_PI[1] - k * HALF_PI[2];
        let (sine, cosine) = (r * series(-r * r, 1, 2, 8), series(-r * r, 0, 2, 9));
        let (sine, cosine) = if quadrant & 1 == 0 { (sine, cosine) } else { (cosine, -sine) };
        let sign = (quadrant & 2) << 62;
        sines[i] = f64::from_bits(sine.to_bits() ^ sign);
        cosines[i] = f64::from_bits(cosine.to_bits() ^ sign);
        any_large |= angles[i].abs() > LARGEST_ANGLE;
    }
    if any_large {
        for i in (0..angles.len()).filter(|&i| angles[i].abs() > LARGEST_ANGLE) {
            (sines[i], cosines[i]) = angles[i].sin_cos();
        }
    }
}

/// The 2ᵏ and the r for which exp(x) = 2ᵏ·exp(r).
#[inline(always)]
fn reduced(x: f64) -> (f64, f64) {
    let shifted = x * LOG2_E + ROUNDER;
    let k = shifted - ROUNDER;
    (f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52), x - k * LN_2[0] - k * LN_2[1])
}

/// |x| up to a limit. Unlike `min`, it keeps a NaN.
#[inline(always)]
fn capped(x: f64, limit: f64) -> f64 {
    if x.abs() > limit { limit } else { x.abs() }
}

#[inline(always)]
pub(crate) fn tanh(x: f64) -> f64 {
    let (power_of_two, r) = reduced(2.0 * capped(x, TANH_SATURATES));
    let excess = power_of_two * (r * series(r, 1, 1, 14)) + (power_of_two - 1.0);
    (excess / (excess + 2.0)).copysign(x)
}

#[inline(always)]
pub(crate) fn erf(x: f64) -> f64 {
    let a = capped(x, ERF_SATURATES);
    let mut near = 0.0;
    for k in (0..13).rev() {
        near = near * -(a * a) + INVERSE_FACTORIALS[k] / (2 * k + 1) as f64;
    }
    let s = (a - 2.0) / (a + 2.0);
    let mut scaled = 0.0;
    for coefficient in SCALED_ERFC {
        scaled = scaled * s + coefficient;
    }
    let (power_of_two, r) = reduced(-(a * a));
    let far = 1.0 - power_of_two * series(r, 0, 1, 14) * scaled;
    if a < ERF_SERIES_ENDS { FRAC_2_SQRT_PI * a * near } else { far }.copysign(x)
}

#[inline(always)]
pub(crate) fn exp(exponents: &[f64], out: &mut [f64]) {
    let out = &mut out[..exponents.len()];
    let mut any_large = false;
    for i in 0..exponents.len() {
        let (power_of_two, r) = reduced(exponents[i]);
        out[i] = power_of_two * series(r, 0, 1, 14);
        any_large |= exponents[i].abs() > LARGEST_EXPONENT;
    }
    if any_large {
        for i in (0..exponents.len()).filter(|&i| exponents[i].abs() > LARGEST_EXPONENT) {
            out[i] = exponents[i].exp();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arguments() -> Vec<f64> {
        let mut random = fastrand::Rng::with_seed(1);
        let scales = [1e-9, 1.0, 10.0, 800.0, 2e5, 1e18].into_iter().cycle().take(60_000);
        scales
            .map(|scale| scale * (2.0 * random.f64() - 1.0))
            .chain([0.0, f64::INFINITY, f64::NAN])
            .collect()
    }

    #[test]
    fn agrees_with_the_standard_library() {
        let x = arguments();
        let [mut sines, mut cosines, mut powers] = [x.clone(), x.clone(), x.clone()];
        sin_cos(&x, &mut sines, &mut cosines);
        exp(&x, &mut powers);
        for (i, x) in x.iter().enumerate() {
            for (fast, plain) in [
                (sines[i], x.sin()),
                (cosines[i], x.cos()),
                (powers[i], x.exp()),
                (tanh(*x), x.tanh()),
                (erf(*x), libm::erf(*x)),
            ] {
                let same = fast == plain || (fast.is_nan() && plain.is_nan());
                assert!(same || (fast - plain).abs() <= 7e-16 * plain.abs(), "{x}: {fast} {plain}");
            }
        }
    }
}
