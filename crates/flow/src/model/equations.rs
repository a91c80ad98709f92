//! The equations. For all test functions (v, q, ψ):
//!
//! ```text
//! χ(∂u/∂t, v) + χc(u; u, v) + ν(τ, ∇v) − (p, div v) + (D u, v) + β(b g, v) = (F, v)
//!                                           (div u, q) + γ(p, q) + δ(∇p, ∇q) = 0
//! (∂H/∂t, ψ) + c(u; θ, ψ) + κ(k∇θ, ∇ψ)                                       = (Q, ψ) + κ∮(k ∂θ/∂n) ψ
//! ```
//!
//! with c(w; f, g) = (w·∇f, g), plus ½(div w, f g) in the skew form, and τ = μ(∇u + ∇uᵀ). Without laws,
//! χ = k = 1, D = 0, b = H = θ and τ = ∇u, which gives the paper's (1)–(4), where g is −1 along y.
//! The conservative form adds [`conservative_term`] to the heat equation's left side.
//! The Stokes projection is the first two without ∂/∂t, c and θ.
//! On slip and open walls the momentum equation has no wall term, but for an exact flow's stress.
//!
//! [`residual`] is generic over its number. On lanes of cells it gives the discrete residual and the
//! projection's load; on dual numbers, the Jacobian's products and matrices; on formulas, the
//! forcing of an exact flow; and on degrees, the quadrature rules and the blocks that are zero.

use natconv_fem::{Number, Sample, unrolled};

use super::coefficients::Coefficients;
use super::fields::Fields;
use super::material::{Law, Matter};

/// A function, or an integrand, for each scalar field.
pub(crate) type Samples<T, const D: usize> = Fields<Sample<D, T>, D>;

/// A flow at a point.
pub(crate) struct Local<T, const D: usize> {
    pub fields: Samples<T, D>,
    /// Their derivatives in time, with ∂H/∂t for the temperature.
    pub rates: Fields<T, D>,
    /// The w of c(w; ·, ·). It is the velocity, which a preconditioner may hold still here.
    pub wind: [Sample<D, T>; D],
    /// g.
    pub gravity: [T; D],
}

/// The left-hand sides. In each, `value` multiplies the test function and `gradient` its gradient.
#[inline(always)]
pub(crate) fn residual<T: Number, const D: usize>(
    k: &Coefficients,
    laws: &impl Matter<T>,
    flow: &Local<T, D>,
) -> Samples<T, D> {
    let Local { fields, rates, wind, gravity } = flow;
    let Fields { velocity: u, pressure: p, temperature: theta } = fields;

    let mut momentum = *u;
    unrolled!(for i in ..D {
        let inertia = times(laws.law(Law::Inertia), rates.velocity[i] + convection(k, wind, &u[i]));
        let weight = laws.law(Law::Buoyancy).unwrap_or(theta.value) * (gravity[i] * k.buoyancy);
        momentum[i] = Sample::new(inertia + weight, k.viscosity, &u[i].gradient);
        if let Some(mu) = laws.law(Law::Viscosity) {
            unrolled!(for j in ..D {
                let strain = u[i].gradient[j] + u[j].gradient[i] * k.transposed;
                momentum[i].gradient[j] = mu * k.viscosity * strain;
            });
        }
        if let Some(drag) = laws.law(Law::Drag) {
            momentum[i].value = momentum[i].value + drag * u[i].value;
        }
        momentum[i].gradient[i] = momentum[i].gradient[i] - p.value;
    });

    let leak = divergence(u) + times(laws.law(Law::Fluid), p.value * k.penalty);
    let mass = Sample::new(leak, k.pressure_diffusion, &p.slopes_times(laws.law(Law::Fluid)));

    let heating = rates.temperature + convection(k, wind, theta);
    let heat =
        Sample::new(heating, k.diffusivity, &theta.slopes_times(laws.law(Law::Conductivity)));

    Fields { velocity: momentum, pressure: mass, temperature: heat }
}

/// The factors of ψ and of Πψ in the term that makes the transport of heat conservative:
///
/// ```text
/// s(u, p; θ, ψ) = ½(d, (θ − Πθ)ψ + θ Πψ) − γ(p θ, ψ) − ½δ(∇p·∇Πθ, ψ),   d = div u + γp
/// ```
///
/// Π interpolates in the pressure's space, against which the mass equation tests d. So c + s conserves
/// heat (ψ = 1), and without γ and δ it also keeps a uniform temperature (θ = 1) and is skew (ψ = θ).
///
/// The temperature of `fields`, and its `interpolant` Πθ, are measured from the mean temperature.
#[inline(always)]
pub(crate) fn conservative_term<T: Number, const D: usize>(
    k: &Coefficients,
    fields: &Samples<T, D>,
    interpolant: &Sample<D, T>,
) -> [T; 2] {
    let Fields { velocity: u, pressure: p, temperature: theta } = fields;
    let half_d = (divergence(u) + p.value * k.penalty) * 0.5;
    let mut sum = half_d * (theta.value - interpolant.value) - p.value * theta.value * k.penalty;
    unrolled!(for i in ..D {
        sum = sum - p.gradient[i] * interpolant.gradient[i] * (0.5 * k.pressure_diffusion);
    });
    [sum * k.convection, half_d * theta.value * k.convection]
}

#[inline(always)]
fn times<T: Number>(law: Option<T>, term: T) -> T {
    if let Some(law) = law { law * term } else { term }
}

/// The factor of the test function in c(`wind`; `f`, ·).
#[inline(always)]
fn convection<T: Number, const D: usize>(
    k: &Coefficients,
    wind: &[Sample<D, T>; D],
    f: &Sample<D, T>,
) -> T {
    let mut sum = divergence(wind) * f.value * k.skew;
    unrolled!(for i in ..D {
        sum = sum + wind[i].value * f.gradient[i];
    });
    sum * k.convection
}

#[inline(always)]
fn divergence<T: Number, const D: usize>(u: &[Sample<D, T>; D]) -> T {
    let planar = u[0].gradient[0] + u[1].gradient[1];
    if D == 3 { planar + u[D - 1].gradient[D - 1] } else { planar }
}

impl<T: Number, const D: usize> Local<T, D> {
    /// In a time step, whose rates are α times the new fields, less a part that is in the load.
    #[inline(always)]
    pub fn stepping(
        k: &Coefficients,
        laws: &impl Matter<T>,
        fields: Samples<T, D>,
        gravity: [T; D],
    ) -> Self {
        let mut rates = Fields::from_fn(
            #[inline(always)]
            |own| fields[own].value * k.new_share,
        );
        rates.temperature =
            laws.law(Law::Enthalpy).unwrap_or(fields.temperature.value) * k.new_share;
        Self { fields, rates, wind: fields.velocity, gravity }
    }
}
