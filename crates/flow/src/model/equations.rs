//! The equations. For all test functions (v, q, ψ):
//!
//! ```text
//! χ(∂u/∂t, v) + χc(u; u, v) + ν(τ, ∇v) − (p, div v) + (D u, v) + β(b g, v) = (F, v) + ∮ t·v
//!                                           (div u, q) + γ(p, q) + δ(∇p, ∇q) = 0
//! (∂H/∂t, ψ) + c(u; θ, ψ) + κ(k∇θ, ∇ψ)                                       = (Q, ψ) + κ∮(k ∂θ/∂n) ψ
//! ```
//!
//! with c(w; f, g) = (w·∇f, g), plus ½(div w, f g) in the skew form, and τ = μ(∇u + ∇uᵀ). Without
//! laws, χ = k = 1, D = 0, b = H = θ and τ = ∇u, which gives the paper's (1)–(4), where g is −1
//! along y. The conservative form adds `conservative_term` to the heat equation's left side. The
//! Stokes projection is the first two without ∂/∂t, c and θ.
//!
//! `residual` and `boundary_residual` are generic over their number. On lanes of cells they give the
//! discrete residual and the projection's load; on dual numbers, the Jacobian and the other loads;
//! on formulas, the forcing of an exact flow; and on degrees, the quadrature rules and the blocks
//! that are zero.

use natconv_fem::{Geometry, Number, Sample, by_axis, unrolled};

use super::coefficients::Coefficients;
use super::fields::{Component, Fields};
use super::material::{Law, LawValues};

/// A function, or an integrand, for each scalar field.
pub type Samples<T, const D: usize> = Fields<Sample<D, T>, D>;

/// All that the equations may read at one point of a cell, besides the material's laws.
pub struct Context<T, G, const D: usize> {
    /// The fields, with their gradients.
    pub fields: Samples<T, D>,
    /// The w of c(w; ·, ·). It is the velocity, which Picard's linearisation holds still here.
    pub wind: [Sample<D, T>; D],
    /// The position and the cell's size.
    pub geometry: G,
    /// The gravity g.
    pub gravity: [T; D],
    /// The earlier states' part of the time derivative, which is α·`stored` − `history`.
    pub history: Option<Fields<T, D>>,
    /// The force F and the heat source Q.
    pub forcing: Option<Fields<T, D>>,
}

impl<T: Number, G, const D: usize> Context<T, G, D> {
    /// A context without history and forcing. Those enter the residual apart from the fields, so a
    /// solve integrates them once into its load, and its iterations leave them out.
    #[inline(always)]
    pub fn new(fields: Samples<T, D>, geometry: G, gravity: [T; D]) -> Self {
        Self { fields, wind: fields.velocity, geometry, gravity, history: None, forcing: None }
    }
}

/// The left sides less the right ones. In each, `value` multiplies the test function and `gradient`
/// its gradient.
#[inline(always)]
pub(crate) fn residual<T: Number, const D: usize>(
    k: &Coefficients,
    laws: &impl LawValues<T>,
    context: &Context<T, impl Geometry<T, D>, D>,
) -> Samples<T, D> {
    let Context { fields, wind, gravity, history, forcing, .. } = context;
    let Fields { velocity: u, pressure: p, temperature: theta } = fields;
    let stored = stored(laws, fields);
    let accumulation = Fields::<T, D>::from_fn(
        #[inline(always)]
        |own| less(less(stored[own] * k.leading_coefficient, history, own), forcing, own),
    );

    let mut momentum = *u;
    unrolled!(for i in ..D {
        let inertia =
            accumulation.velocity[i] + times(laws.law(Law::Inertia), convection(k, wind, &u[i]));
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

    let dilatation = divergence(u) + times(laws.law(Law::Fluid), p.value * k.penalty);
    let mass =
        Sample::new(dilatation, k.pressure_diffusion, &p.gradient_times(laws.law(Law::Fluid)));

    let heating = accumulation.temperature + convection(k, wind, theta);
    let heat =
        Sample::new(heating, k.diffusivity, &theta.gradient_times(laws.law(Law::Conductivity)));

    Fields { velocity: momentum, pressure: mass, temperature: heat }
}

/// The quantities under the time derivatives: the momentum χu and the enthalpy H.
#[inline(always)]
pub(crate) fn stored<T: Number, const D: usize>(
    laws: &impl LawValues<T>,
    fields: &Samples<T, D>,
) -> Fields<T, D> {
    Fields {
        velocity: by_axis(
            #[inline(always)]
            |i| times(laws.law(Law::Inertia), fields.velocity[i].value),
        ),
        pressure: fields.pressure.value * 0.0,
        temperature: laws.law(Law::Enthalpy).unwrap_or(fields.temperature.value),
    }
}

/// The factors of the test functions on a boundary with natural conditions. The `fluxes` are what
/// those conditions give: the traction, and the heat flux k ∂θ/∂n. They may depend on the fields.
pub(crate) fn boundary_residual<T: Number, const D: usize>(
    k: &Coefficients,
    fluxes: &Fields<T, D>,
) -> Fields<T, D> {
    Fields {
        velocity: fluxes.velocity.map(|traction| traction * -1.0),
        pressure: fluxes.pressure * 0.0,
        temperature: fluxes.temperature * -k.diffusivity,
    }
}

/// The factors of ψ and of Πψ in the term that makes the transport of heat conservative:
///
/// ```text
/// s(u, p; θ, ψ) = ½(d, (θ − Πθ)ψ + θ Πψ) − γ(p θ, ψ) − ½δ(∇p·∇Πθ, ψ),   d = div u + γp
/// ```
///
/// Π interpolates in the pressure's space, against which the mass equation tests d. So c + s
/// conserves heat (ψ = 1), and without γ and δ it also keeps a uniform temperature (θ = 1) and is
/// skew (ψ = θ).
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

#[inline(always)]
fn less<T: Number, const D: usize>(term: T, known: &Option<Fields<T, D>>, own: Component) -> T {
    if let Some(known) = known { term - known[own] } else { term }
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
