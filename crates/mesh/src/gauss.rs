//! Gauss rules on a cell, by which cells of degree 3 and above are measured.

use std::f64::consts::PI;

use crate::simplex::Barycentric;

/// Newton's method reaches round-off in these steps from the usual guess at a Gauss point.
const NEWTON_STEPS: usize = 6;

/// Points, each with its weight. The weights sum to one.
pub(crate) type Rule = Vec<(Barycentric, f64)>;

/// The conical product rule that is exact up to a degree.
pub(crate) fn conical_rule(dimension: usize, degree: usize) -> Rule {
    let mut rule = vec![([1.0, 0.0, 0.0, 0.0], 1.0)];
    for apex in 1..=dimension {
        // The cone's cross-section adds `apex` − 1 to the degree along its height.
        let heights = gauss_legendre((degree + apex).div_ceil(2));
        let cone = heights.flat_map(|(height, factor)| {
            let factor = factor * apex as f64 * (1.0 - height).powi(apex as i32 - 1);
            rule.iter().map(move |(base, weight): &(Barycentric, f64)| {
                let mut lambda = base.map(|fraction| fraction * (1.0 - height));
                lambda[apex] = height;
                (lambda, weight * factor)
            })
        });
        rule = cone.collect();
    }
    rule
}

/// The points and the weights on the interval from 0 to 1.
fn gauss_legendre(count: usize) -> impl Iterator<Item = (f64, f64)> {
    let n = count as f64;
    let legendre = move |x: f64| {
        let (below, value) = (1..count).map(|m| m as f64).fold((1.0, x), |(below, value), m| {
            (value, ((2.0 * m + 1.0) * x * value - m * below) / (m + 1.0))
        });
        (value, n * (below - x * value) / (1.0 - x * x))
    };
    (0..count).map(move |k| {
        let guess = (PI * (k as f64 + 0.75) / (n + 0.5)).cos();
        let x = (0..NEWTON_STEPS).fold(guess, |x, _| {
            let (value, derivative) = legendre(x);
            x - value / derivative
        });
        ((1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * legendre(x).1.powi(2)))
    })
}
