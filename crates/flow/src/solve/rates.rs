//! The rates at which a steady flow can change, which say where its eigenvalues lie.

use natconv_fem::{Integration, Lanes};

use crate::discrete::{Discretisation, extremes};
use crate::model::Component;

/// About the lowest eigenvalue of −Δ on a box of size one, and that of Stokes's operator.
const LAPLACE: f64 = 10.0;
const STOKES: f64 = 40.0;
/// A mode that grows by less than this share of the rate of diffusion is neutral.
const NEUTRAL: f64 = 1e-3;
/// The same where a pattern can shift between periodic walls, whose zero the mesh blurs.
const NEUTRAL_SHIFT: f64 = 0.03;

#[derive(Clone, Copy, Debug)]
pub(super) struct Rates {
    /// Of diffusion across the domain.
    pub slow: f64,
    /// The fastest of that, of the shear, of crossing the domain and of overturning.
    pub fast: f64,
    /// Growth up to this is none.
    pub neutral: f64,
}

impl Rates {
    pub fn of<const D: usize>(discrete: &Discretisation<D>, state: &[f64]) -> Self {
        let scales = &discrete.scales;
        let spaces = discrete.spaces();
        let length = scales.length;
        let inertia = scales.laws.inertia();
        let slow =
            LAPLACE * scales.diffusivity().min(scales.viscosity() / inertia) / length.powi(2);

        let velocity: Vec<_> =
            (0..D).map(|axis| spaces.field(state, Component::Velocity(axis))).collect();
        let [shear] = Integration::new(&spaces.grid, 1, &velocity).sums(|at| {
            let slopes = at.fields.iter().flat_map(|u| u.gradient);
            [Lanes(slopes.fold(Lanes::ZERO, |sum, slope| sum + slope * slope).0.map(f64::sqrt))]
        });
        let [_, speed] = extremes(state[spaces.ranges().velocity].iter().map(|u| u.abs()));

        // The positive root of χr² + damping·r = N².
        let temperatures = state[spaces.range(Component::Temperature)].iter().copied();
        let [lightest, heaviest] = scales.laws.0.buoyancy.unwrap_or_else(|| extremes(temperatures));
        let squared =
            discrete.coefficients().buoyancy.abs() * scales.gravity * (heaviest - lightest)
                / length;
        let damping = STOKES * scales.viscosity() / length.powi(2) + scales.laws.drag()[0];
        let overturning =
            2.0 * squared / (damping + (damping.powi(2) + 4.0 * inertia * squared).sqrt());

        let others = [shear / discrete.domain.volume(), speed / length, overturning];
        let can_shift =
            !discrete.boundary.seams.is_empty() && speed / length > NEUTRAL_SHIFT * slow;
        let neutral = slow * if can_shift { NEUTRAL_SHIFT } else { NEUTRAL };
        Self { slow, fast: others.into_iter().fold(slow, f64::max), neutral }
    }
}
