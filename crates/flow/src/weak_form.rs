//! The equations. For all test functions (v, q, ψ):
//!
//! ```text
//! α(u, v) + c(u; u, v) + ν(∇u, ∇v) − (p, div v) − β(θ, v_y) = load
//!                         (div u, q) + γ(p, q) + δ(∇p, ∇q) = 0
//! α(θ, ψ) + c(u; θ, ψ) + κ(∇θ, ∇ψ)                          = load
//! ```
//!
//! with c(w; f, g) = (w·∇f, g), plus ½(div w, f g) in the skew form. The Stokes projection is the
//! first two without α, c and θ.

use natconv_fem::{Integration, Lanes, Sample};

use crate::problem::UP;
use crate::spaces::Spaces;
use crate::{Convection, Equations, Problem, Scheme};

/// The coefficients of the equations.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Form {
    /// α, the new state's factor in the time derivative.
    pub inertia: f64,
    /// The factor of c: one, or less during continuation, or zero in the projection.
    pub convection: f64,
    /// ½ in the skew form, or else zero.
    pub skew: f64,
    pub viscosity: f64,
    pub diffusivity: f64,
    pub buoyancy: f64,
    pub penalty: f64,
    pub pressure_diffusion: f64,
}

impl Form {
    /// With the inertia of the last time step.
    pub fn new(problem: &Problem, scheme: &Scheme) -> Self {
        Self {
            inertia: scheme.time.map_or(0.0, |time| time.inertia(time.steps)),
            convection: f64::from(problem.equations == Equations::Boussinesq),
            skew: if scheme.convection == Convection::Skew { 0.5 } else { 0.0 },
            viscosity: problem.viscosity,
            diffusivity: problem.diffusivity,
            buoyancy: problem.buoyancy,
            penalty: scheme.penalty,
            pressure_diffusion: scheme.pressure_diffusion,
        }
    }

    /// The factor of the test function in c(`wind`; `f`, ·).
    #[inline(always)]
    pub fn convect<const D: usize>(&self, wind: &[Sample<D>], f: &Sample<D>) -> Lanes {
        let mut sum = divergence(wind) * f.value * self.skew;
        for i in 0..D {
            sum += wind[i].value * f.gradient[i];
        }
        sum * self.convection
    }

    /// α(f, ·) + c(`wind`; f, ·) + `diffusion`·(∇f, ∇·).
    #[inline(always)]
    pub fn transport<const D: usize>(
        &self,
        wind: &[Sample<D>],
        f: &Sample<D>,
        diffusion: f64,
    ) -> Sample<D> {
        Sample::new(f.value * self.inertia + self.convect(wind, f), diffusion, &f.gradient)
    }

    /// γ(p, ·) + δ(∇p, ∇·).
    #[inline(always)]
    pub fn stabilisation<const D: usize>(&self, p: &Sample<D>) -> Sample<D> {
        Sample::new(p.value * self.penalty, self.pressure_diffusion, &p.gradient)
    }

    /// The left-hand sides for the fields `w`, carried by `wind`.
    #[inline(always)]
    fn integrands<const D: usize>(
        &self,
        wind: &[Sample<D>],
        w: &[Sample<D>],
        out: &mut [Sample<D>],
    ) {
        let (u, p) = (&w[..D], &w[D]);
        for i in 0..D {
            out[i] = self.transport(wind, &u[i], self.viscosity);
            out[i].gradient[i] -= p.value;
        }
        out[D] = self.stabilisation(p);
        out[D].value += divergence(u);
        if let Some(theta) = w.get(D + 1) {
            out[UP].value -= theta.value * self.buoyancy;
            out[D + 1] = self.transport(wind, theta, self.diffusivity);
        }
    }

    /// Adds the left-hand sides at `state` to `out`.
    pub fn add_operator<const D: usize>(&self, spaces: &Spaces<D>, state: &[f64], out: &mut [f64]) {
        let fields = spaces.fields(state);
        Integration::new(&spaces.grid, exact_degree(spaces), &fields).add_vector(
            &spaces.all(),
            out,
            #[inline(always)]
            |at, out| self.integrands(at.fields, at.fields, out),
        );
    }

    /// Adds their derivative at `state` in a `direction`, without forming a matrix.
    pub fn add_derivative<const D: usize>(
        &self,
        spaces: &Spaces<D>,
        state: &[f64],
        direction: &[f64],
        out: &mut [f64],
    ) {
        let mut fields = spaces.fields(state);
        fields.remove(D);
        let carried = fields.len();
        fields.extend(spaces.fields(direction));
        Integration::new(&spaces.grid, exact_degree(spaces), &fields).add_vector(
            &spaces.all(),
            out,
            #[inline(always)]
            |at, out| {
                let (w, dw) = at.fields.split_at(carried);
                self.integrands(w, dw, out);
                for (k, f) in w.iter().enumerate() {
                    out[if k < D { k } else { D + 1 }].value += self.convect(dw, f);
                }
            },
        );
    }
}

#[inline(always)]
fn divergence<const D: usize>(u: &[Sample<D>]) -> Lanes {
    let mut sum = u[0].gradient[0];
    for i in 1..D {
        sum += u[i].gradient[i];
    }
    sum
}

/// The degree of the rule that integrates every term exactly.
pub(crate) fn exact_degree<const D: usize>(spaces: &Spaces<D>) -> usize {
    let [u, p] = [0, D].map(|field| spaces.space(field).element().degree(D));
    let carried = spaces.elements.temperature.map(|theta| u.max(theta.degree(D)));
    carried.map_or(2 * (u - 1), |f| u + 2 * f - 1).max(2 * p)
}
