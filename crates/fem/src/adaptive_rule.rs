//! Adaptive quadrature on facets, for data that jump or peak inside one, as a heated strip does.

use std::array::from_fn;

use natconv_mesh::{Barycentric, Mesh};

use crate::Element;
use crate::{FacetRule, Rule, Subsimplex};

/// The degrees of a rule and of its check, for shape functions up to degree 2. One has a point in
/// the middle of a segment, so a jump there makes them differ.
const DEGREES: [usize; 2] = [9, 7];
/// The most parts that are added by halving.
const MOST_ADDED: usize = 20_000;
/// Halving a smaller fraction of a facet would bring its points within round-off of each other.
const SMALLEST: f64 = 4e-9;
/// A part is halved while it may be off by this fraction of the integral of |f|.
const TOLERANCE: f64 = 1e-10;
/// The fraction of a part that lies between a corner and the rule's nearest point, at most.
const RIM: f64 = 0.05;
/// Corners are sampled this far inside, since data may jump at a vertex.
const INSET: f64 = 1e-9;

/// A rule with the values for which it was made.
#[derive(Default)]
pub struct FittedRule<const D: usize> {
    /// The rule.
    pub rule: FacetRule<D>,
    /// The function's values at the rule's points.
    pub values: Vec<f64>,
    /// An estimate of the error in their integral.
    pub error_estimate: f64,
}

impl<const D: usize> FittedRule<D> {
    /// Halves these parts of facets where that moves the integral of `function`, which gives the
    /// values at a rule's points. The rule serves against the shape functions of an `element`.
    pub fn new<E>(
        element: Element,
        mesh: &Mesh<D>,
        mut parts: Vec<Subsimplex>,
        function: impl Fn(&FacetRule<D>) -> Result<Vec<f64>, E>,
    ) -> Result<Self, E> {
        let on_facets = if element.has_bubble() { 1 } else { element.total_degree(D - 1) };
        let excess = on_facets.saturating_sub(2).next_multiple_of(2);
        let [fine, rough] = DEGREES.map(|degree| Rule::new(D - 1, degree + excess));
        let (corners, mut fitted) = (corner_rule::<D>(), Self::default());
        let (mut kept, mut gross, mut allowance) = (Vec::new(), 0.0_f64, MOST_ADDED);
        loop {
            let sample = |rule: &Rule| function(&FacetRule::on_parts(mesh, &parts, rule));
            let [values, check] = [sample(&fine)?, sample(&rough)?];
            // An integrable singularity may have no value at a corner.
            let ends = sample(&corners).unwrap_or_else(|_| vec![f64::NAN; D * parts.len()]);
            let values: Vec<_> = values.chunks(fine.points.len()).collect();
            let measures: Vec<f64> = parts.iter().map(|part| part.measure(mesh)).collect();
            let sizes = values.iter().zip(&measures).map(|(f, size)| mean(&fine, f).abs() * size);
            gross = gross.max(sizes.sum());

            let checks = check.chunks(rough.points.len()).zip(ends.chunks(D));
            let error_estimate = |((values, (check, ends)), measure): ((&&[f64], _), &f64)| {
                let difference = (mean(&fine, values) - mean(&rough, check)).abs();
                measure * difference.max(RIM * overshoot(values, ends))
            };
            let error_estimates: Vec<f64> =
                values.iter().zip(checks).zip(&measures).map(error_estimate).collect();
            let is_inaccurate = |error_estimate: f64| error_estimate > TOLERANCE * gross;
            let count = error_estimates
                .iter()
                .filter(|&&error_estimate| is_inaccurate(error_estimate))
                .count();
            let can_halve = count <= allowance;
            allowance = allowance.saturating_sub(count);

            let mut halves = Vec::new();
            for ((part, values), error_estimate) in parts.iter().zip(values).zip(error_estimates) {
                if can_halve && is_inaccurate(error_estimate) && part.fraction > SMALLEST {
                    halves.extend(part.halves(mesh));
                } else {
                    kept.push(*part);
                    fitted.values.extend(values);
                    fitted.error_estimate += error_estimate;
                }
            }
            if halves.is_empty() {
                break;
            }
            parts = halves;
        }
        Ok(Self { rule: FacetRule::on_parts(mesh, &kept, &fine), ..fitted })
    }

    /// Each point's part of the integral.
    pub fn terms(&self) -> impl Iterator<Item = f64> {
        self.rule.weights().zip(&self.values).map(|(weight, value)| weight * value)
    }
}

fn corner_rule<const D: usize>() -> Rule {
    let near = |corner: usize| -> Barycentric {
        from_fn(|k| match k {
            _ if k == corner => 1.0 - INSET * (D - 1) as f64,
            _ if k < D => INSET,
            _ => 0.0,
        })
    };
    Rule { points: (0..D).map(near).collect(), weights: vec![1.0 / D as f64; D] }
}

fn mean(rule: &Rule, values: &[f64]) -> f64 {
    rule.weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

/// How far the values at the corners lie beyond what a smooth function could reach from those
/// inside.
fn overshoot(inside: &[f64], corners: &[f64]) -> f64 {
    let [low, high] = [f64::min, f64::max].map(|pick| inside.iter().copied().fold(inside[0], pick));
    let beyond = |&value: &f64| (value - high).max(low - value) - (high - low);
    corners.iter().map(beyond).fold(0.0, f64::max)
}
