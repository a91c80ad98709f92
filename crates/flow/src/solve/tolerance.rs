//! Stopping criteria: how large a step is, against the error that is accepted.

use natconv_solvers::StepSize;
use natconv_support::vector::combine;

use super::error_norm::ErrorNorm;
use crate::discrete::Discretisation;
use crate::model::PerField;
use crate::model::Scheme;

/// This relative error leaves Nusselt numbers within 0.001 %.
pub(crate) const PHYSICAL_TOLERANCE: f64 = 1e-7;
/// This one leaves a steady flow twelve digits, which degrees above 2 can reach. The error of a
/// time step is far larger, so a march has no use for them.
const HIGH_ORDER_TOLERANCE: f64 = 1e-12;
/// An iteration that gains its digits slowly stops at the cube of the flow's relative distance from
/// the coarser level, and at this fraction at most. A field's own error is about the square of that
/// distance.
const LOOSEST: f64 = 1e-5;
/// The velocity's distance counts up to this many times that of a scalar, since it is the rougher.
const ROUGHER_VELOCITY: f64 = 10.0;
/// A field within this factor of its round-off has no size to speak of, so no change of it is
/// large.
const SIGNIFICANT: f64 = 1e8;
/// A scalar may be all but uniform, so its spread counts as at least this fraction of its
/// magnitude.
const WELL_MIXED: f64 = 1e-2;

/// The relative error that the iterations may leave where only physical values are measured.
pub(crate) fn physical_tolerance(scheme: &Scheme) -> f64 {
    if scheme.elements.is_high_order() && scheme.time.is_none() {
        HIGH_ORDER_TOLERANCE
    } else {
        PHYSICAL_TOLERANCE
    }
}

/// The iteration error that is accepted in each field: the least of these, or round-off.
#[derive(Default)]
pub(super) struct Tolerance {
    /// A fraction of the field's magnitude.
    pub relative: f64,
    pub absolute: Option<PerField>,
    /// A fraction of the field's distance from a state.
    pub of_distance: Option<(f64, Vec<f64>)>,
    /// The solution of a coarser level, if the relative error may follow the distance from it.
    pub coarser: Option<Vec<f64>>,
    /// The norm of a march's errors with the fields' ranges, if that is a mean. It then takes the
    /// place of the magnitudes.
    pub in_mean: Option<(ErrorNorm, PerField)>,
    /// Whether the Jacobian may be nearly singular, so that it amplifies round-off.
    pub is_near_bifurcation: bool,
}

impl Tolerance {
    /// Gives up the digits that only a high degree asks for, since round-off has stalled them.
    /// Returns whether there were any.
    pub fn allow_for_bifurcation(&mut self) -> bool {
        let has_more_digits = (HIGH_ORDER_TOLERANCE..PHYSICAL_TOLERANCE).contains(&self.relative)
            && self.of_distance.is_none();
        if has_more_digits {
            (self.relative, self.is_near_bifurcation) = (PHYSICAL_TOLERANCE, true);
        }
        has_more_digits
    }

    /// The relative error that is accepted at a state.
    pub fn relative_at<const D: usize>(&self, discrete: &Discretisation<D>, state: &[f64]) -> f64 {
        let Some(mut distance) = self.coarser.clone() else { return self.relative };
        let (spaces, scales) = (discrete.spaces(), &discrete.scales);
        let sizes = spaces.sizes(state);
        // Where diffusion rules, the digits come quickly, and a heat flow has twice a field's.
        if sizes.velocity * scales.length < scales.diffusivity().min(scales.viscosity()) {
            return self.relative;
        }
        combine(&mut distance, -1.0, &[1.0], &[state]);
        let fractions = spaces.magnitudes(&distance).zip(sizes, |own, size| own / size);
        let least = spaces.scalars().map(|own| fractions.of(own)).fold(f64::INFINITY, f64::min);
        let fraction = fractions.velocity.min(ROUGHER_VELOCITY * least);
        fraction.powi(3).max(self.relative).min(LOOSEST)
    }

    /// Measures the step from `state` to `state − step`.
    pub fn size<const D: usize>(
        &self,
        discrete: &Discretisation<D>,
        state: &[f64],
        step: &[f64],
    ) -> StepSize {
        let spaces = discrete.spaces();
        let change = spaces.magnitudes(step);
        let mut magnitudes = spaces.magnitudes(state).zip(change, f64::max);
        let scales = &discrete.scales;
        // Where heat drives no flow, the factors still leak its round-off into the velocity.
        let is_passive = discrete.scheme.time.is_none()
            && scales.coefficients.buoyancy == 0.0
            && spaces.scalars().any(|own| magnitudes.of(own) > 0.0);
        let leak =
            f64::from(is_passive) * scales.diffusivity().min(scales.viscosity()) / scales.length;
        let round_off =
            scales.round_off(PerField { velocity: magnitudes.velocity.max(leak), ..magnitudes });
        // Only differences of temperature matter, and a user's may lie around 300.
        for scalar in spaces.scalars() {
            let least = f64::from(!scalar.is_primary()) * WELL_MIXED * magnitudes.of(scalar);
            *magnitudes.entry(scalar) =
                spaces.spread(state, scalar).max(change.of(scalar)).max(least);
        }
        let from_distance = self.of_distance.as_ref().map(|(fraction, origin)| {
            let mut distance = origin.clone();
            combine(&mut distance, -1.0, &[1.0, -1.0], &[state, step]);
            spaces.magnitudes(&distance).map(|distance| fraction * distance)
        });
        let bounds = self.absolute.into_iter().chain(from_distance);
        let relative = self.relative_at(discrete, state);
        let mut least = bounds.fold(magnitudes.map(|size| relative * size), |least, bound| {
            least.zip(bound, f64::min)
        });
        let over = |units: PerField| {
            let fractions =
                change.zip(units, |change, unit| if change == 0.0 { 0.0 } else { change / unit });
            // Unlike `max`, this keeps a NaN.
            fractions.entries().fold(0.0, |a: f64, b| if a > b || a.is_nan() { a } else { b })
        };
        let significant =
            magnitudes.zip(round_off, |size, round_off| size.max(SIGNIFICANT * round_off));
        // A high degree holds a fluid exactly at rest, so its velocity is all amplified round-off.
        if self.is_near_bifurcation && magnitudes.velocity < significant.velocity {
            least.velocity = significant.velocity;
        }
        let in_round_offs = over(round_off);
        if let Some((norm, ranges)) = self.in_mean.as_ref().filter(|_| in_round_offs > 1.0) {
            let size = norm.of(spaces, step, *ranges);
            return StepSize { in_tolerances: size / relative, in_round_offs, relative: size };
        }
        let is_linear = discrete.coefficients().convection == 0.0;
        StepSize {
            in_tolerances: over(least.zip(round_off, f64::max)),
            in_round_offs,
            // The equations are linear in the pressure.
            relative: if is_linear {
                0.0
            } else {
                over(PerField { pressure: f64::INFINITY, ..significant })
            },
        }
    }
}
