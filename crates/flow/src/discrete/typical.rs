//! Characteristic values: the sizes that a problem's formulas take, from a few samples and without
//! a mesh.

use natconv_expr::Expr;
use natconv_mesh::Domain;
use natconv_support::vector::extremes;

use super::formulas::Formulas;
use crate::model::{
    Argument, Component, Law, Laws, MOST_SCALARS, Material, PerField, Problem, Regularisation,
    ScalarLaw,
};

/// Where formulas are sampled, as fractions of each side of the domain's box, of the time and of
/// θ's range.
pub(super) const SAMPLED_FRACTIONS: [f64; 5] = [0.02, 0.27, 0.49, 0.76, 0.98];

/// An equilibrium is sought up to this power of two, and narrowed so often into so many parts.
const HIGHEST_POWER: i32 = 24;
const ROUNDS: usize = 11;
const PARTS: u32 = 16;

/// Points all over the box around a domain.
pub(super) fn sampled_points(domain: &Domain) -> Vec<[f64; 3]> {
    let count = SAMPLED_FRACTIONS.len();
    let point = |code: usize| {
        std::array::from_fn(|axis| {
            let [low, high] = domain.ranges().get(axis).copied().unwrap_or_default();
            low + (high - low) * SAMPLED_FRACTIONS[code / count.pow(axis as u32) % count]
        })
    };
    (0..count.pow(domain.dimension() as u32)).map(point).collect()
}

fn finite_values<const D: usize>(
    formula: &Formulas,
    points: &[[f64; D]],
    time: f64,
    theta: f64,
) -> Vec<f64> {
    let mut values = formula.at_rest(points, time, &vec![theta; points.len()]).swap_remove(0);
    values.retain(|value| value.is_finite());
    values
}

/// The values of the temperature or of another scalar that the boundaries and the start have at
/// some points. Where no boundary has one, those that Robin boundaries tend to count too. Data with
/// one value are taken to rise by one.
pub(super) fn range_of<const D: usize>(
    problem: &Problem,
    scalar: Component,
    points: &[[f64; D]],
    time: f64,
) -> [f64; 2] {
    let values = |formula: Expr| finite_values(&Formulas::new(&[], &[formula]), points, time, 0.0);
    let held =
        problem.boundaries.keys().filter_map(|boundary| problem.boundary_value(boundary, scalar));
    let mut known: Vec<f64> = held.flat_map(values).collect();
    if known.is_empty() && scalar == Component::Temperature {
        let ambient = |flux: Expr| {
            let flux = Formulas::new(&[], &[flux]);
            equilibrium_temperature(&|theta| finite_values(&flux, points, time, theta).iter().sum())
        };
        known.extend(
            problem
                .boundaries
                .keys()
                .filter_map(|boundary| ambient(problem.robin_flux(boundary, scalar, D)?)),
        );
    }
    let start = problem.start().map(|(_, flow)| flow.of(scalar).clone());
    let [low, high] = extremes(known.into_iter().chain(start.into_iter().flat_map(values)));
    let low = if low.is_finite() { low } else { 0.0 };
    [low, if high > low { high } else { low + 1.0 }]
}

/// The highest temperature at which a net `heating` turns into cooling, if one is found.
///
/// The first samples are the powers of two. Each round then samples between the two that enclose
/// the change of sign, or else around the one that is nearest to a balance.
pub(super) fn equilibrium_temperature(heating: &dyn Fn(f64) -> f64) -> Option<f64> {
    let powers = (0..=HIGHEST_POWER).map(|power| 2_f64.powi(power));
    let mut thetas: Vec<f64> =
        powers.clone().rev().map(|theta| -theta).chain([0.0]).chain(powers).collect();
    let mut found = None;
    for _ in 0..ROUNDS {
        let heats: Vec<f64> = thetas.iter().map(|&theta| heating(theta)).collect();
        let cools = |k: usize| heats[k] < 0.0;
        let last = thetas.len() - 1;
        let [low, high] = if let Some(k) = (0..last).rfind(|&k| !cools(k) && cools(k + 1)) {
            found = Some(thetas[k]);
            [thetas[k], thetas[k + 1]]
        } else {
            let k = (0..=last).min_by(|&a, &b| heats[a].abs().total_cmp(&heats[b].abs()))?;
            [thetas[k.saturating_sub(1)], thetas[last.min(k + 1)]]
        };
        thetas =
            (0..=PARTS).map(|k| low + (high - low) * f64::from(k) / f64::from(PARTS)).collect();
    }
    found
}

/// The least and the largest value of each law that the material states, between the values of the
/// scalars on the boundaries and at the start. They only guide the solvers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Typical {
    pub ranges: Laws<Option<[f64; 2]>>,
    /// The laws of each of the study's scalars.
    pub scalars: [TypicalScalar; MOST_SCALARS],
}

#[derive(Clone, Copy, Default)]
pub(crate) struct TypicalScalar {
    /// The least diffusivity in the fluid, which may be zero, and the largest anywhere.
    pub diffusivity: [f64; 2],
    /// The largest storage.
    pub storage: f64,
}

impl Typical {
    /// Samples the laws between the data, in a flow that is as fast as diffusion.
    pub fn of(problem: &Problem, domain: &Domain, end: f64, flow: Regularisation) -> Self {
        if problem.material.is_plain() && problem.material.scalars.is_empty() {
            return Self::default();
        }
        let points = sampled_points(domain);
        let mut ranges = PerField::<[f64; 2]>::default();
        for scalar in problem.scalars() {
            *ranges.entry(scalar) = range_of(problem, scalar, &points, end / 2.0);
        }
        Self::between(&problem.material, domain, end / 2.0, ranges, flow)
    }

    /// Samples the laws over the `ranges` of the scalars, at a time and in a `flow` of some speed.
    pub fn between(
        material: &Material,
        domain: &Domain,
        time: f64,
        ranges: PerField<[f64; 2]>,
        flow: Regularisation,
    ) -> Self {
        let points = sampled_points(domain);
        let at = |field: Component, fraction: f64| {
            let [low, high] = ranges.of(field);
            low + (high - low) * fraction
        };
        let thetas = SAMPLED_FRACTIONS.map(|fraction| at(Component::Temperature, fraction));
        let values = |formula: Expr| {
            let with_scalars = |fraction: f64| {
                flow.applied_to(&formula).with_inputs(|input| match Argument::of(input) {
                    Argument::Field(own @ Component::Scalar(_), _) if input.order() == 0 => {
                        Some(at(own, fraction).into())
                    }
                    _ => None,
                })
            };
            let [first, .., last] = SAMPLED_FRACTIONS;
            let mut ends = Vec::from([first, last].map(with_scalars));
            ends.dedup_by_key(|own| own.fingerprint());
            let sampled = |formula: Expr| {
                let formulas = Formulas::new(&[], &[formula]);
                thetas.map(|theta| finite_values(&formulas, &points, time, theta)).concat()
            };
            Vec::from_iter(ends.into_iter().flat_map(sampled))
        };
        let ranges = Laws::from_fn(|law| {
            let all = material
                .zones()
                .filter(|_| material.states(law))
                .flat_map(|zone| values(material.law(zone, law)));
            let is_factor = matches!(law, Law::Viscosity | Law::Conductivity);
            Some(extremes(all.filter(|&value| value > 0.0 || !is_factor)))
                .filter(|[low, high]| low <= high)
        });
        let mut scalars = [TypicalScalar::default(); MOST_SCALARS];
        for (scalar, own) in scalars.iter_mut().enumerate().take(material.scalars.len()) {
            let over = |law: ScalarLaw, counts_solids: bool| {
                let zones =
                    material.zones().filter(|&zone| counts_solids || !material.is_solid(zone));
                extremes(zones.flat_map(|zone| values(material.scalar_law(zone, scalar, law))))
                    .map(|end| if end.is_finite() { end.max(0.0) } else { 1.0 })
            };
            own.diffusivity =
                [over(ScalarLaw::Diffusivity, false)[0], over(ScalarLaw::Diffusivity, true)[1]];
            own.storage = over(ScalarLaw::Storage, true)[1];
        }
        Self { ranges, scalars }
    }

    /// The geometric mean of the extremes of μ or k.
    pub fn mean(&self, law: Law) -> f64 {
        self.ranges[law].map_or(1.0, |[low, high]| low.sqrt() * high.sqrt())
    }

    /// The ratio of the largest μ or k to the least.
    pub fn contrast(&self, law: Law) -> f64 {
        self.ranges[law].map_or(1.0, |[low, high]| high / low)
    }

    /// The extremes of D.
    pub fn drag(&self) -> [f64; 2] {
        self.ranges.drag.unwrap_or_default().map(|drag| drag.max(0.0))
    }

    pub fn inertia(&self) -> f64 {
        self.ranges.inertia.map_or(1.0, |[_, high]| high)
    }
}
