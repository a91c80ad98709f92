//! The sizes that a problem's formulas take, from a few samples and without a mesh.

use natconv_expr::Expr;
use natconv_mesh::Domain;

use super::formulas::Formulas;
use super::laws::extremes;
use crate::model::{Component, Heat, Law, Laws, Problem};

/// Where formulas are sampled, as shares of each side of the domain's box, of the time and of θ's range.
pub(super) const SAMPLED_SHARES: [f64; 5] = [0.02, 0.27, 0.49, 0.76, 0.98];

/// Points all over the box around a domain.
pub(super) fn sampled_points(domain: &Domain) -> Vec<[f64; 3]> {
    let count = SAMPLED_SHARES.len();
    let point = |code: usize| {
        std::array::from_fn(|axis| {
            let [low, high] = domain.ranges().get(axis).copied().unwrap_or_default();
            low + (high - low) * SAMPLED_SHARES[code / count.pow(axis as u32) % count]
        })
    };
    (0..count.pow(domain.dimension() as u32)).map(point).collect()
}

/// The least and the largest value of each law that the material states, between the temperatures of
/// the walls and of the start. They only guide the solvers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Typical(pub Laws<Option<[f64; 2]>>);

impl Typical {
    pub fn of(problem: &Problem, domain: &Domain, end: f64) -> Self {
        let material = &problem.material;
        if material.is_plain() {
            return Self::default();
        }
        let points = sampled_points(domain);
        let values = |formula: &Expr, thetas: &[f64]| {
            let formulas = Formulas::new(&[], std::slice::from_ref(formula));
            let inputs = thetas.iter().map(|&theta| vec![theta; points.len()]);
            let rows: Vec<_> = inputs
                .flat_map(|thetas| formulas.unchecked(&points, end / 2.0, &[thetas]))
                .collect();
            rows.into_iter().flatten().filter(|value| value.is_finite())
        };
        let held = problem.walls.keys().filter_map(|wall| match problem.wall_heat(wall)? {
            Heat::Temperature(theta) => Some(theta),
            _ => None,
        });
        let start = problem.start().map(|(_, flow)| flow.of(Component::Temperature).clone());
        let [low, high] = extremes(held.chain(start).flat_map(|theta| values(&theta, &[0.0])));
        // Where only a flux heats, by about one degree.
        let low = if low.is_finite() { low } else { 0.0 };
        let span = if high > low { high - low } else { 1.0 };
        let thetas = SAMPLED_SHARES.map(|share| low + span * share);
        Self(Laws::from_fn(|law| {
            let all = material
                .zones()
                .filter(|_| material.states(law))
                .flat_map(|zone| values(&material.law(zone, law), &thetas));
            let is_factor = matches!(law, Law::Viscosity | Law::Conductivity);
            Some(extremes(all.filter(|&value| value > 0.0 || !is_factor)))
                .filter(|[low, high]| low <= high)
        }))
    }

    /// The geometric mean of the extremes of μ or k.
    pub fn mean(&self, law: Law) -> f64 {
        self.0[law].map_or(1.0, |[low, high]| low.sqrt() * high.sqrt())
    }

    /// Their ratio.
    pub fn contrast(&self, law: Law) -> f64 {
        self.0[law].map_or(1.0, |[low, high]| high / low)
    }

    /// The extremes of D.
    pub fn drag(&self) -> [f64; 2] {
        self.0.drag.unwrap_or_default().map(|drag| drag.max(0.0))
    }

    pub fn inertia(&self) -> f64 {
        self.0.inertia.map_or(1.0, |[_, high]| high)
    }
}
