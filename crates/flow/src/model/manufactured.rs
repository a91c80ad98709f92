//! The method of manufactured solutions: the forcing that makes a flow exact comes from the
//! residual on its formulas.

use std::array::from_fn;
use std::cell::RefCell;
use std::ops::{Add, Mul, Sub};

use natconv_expr::{Expr, Variable};
use natconv_fem::{Geometry, Sample};

use super::coefficients::Coefficients;
use super::equations::{Context, boundary_residual, residual, stored};
use super::fields::{Component, Fields};
use super::material::Laws;
use super::problem::{Flow, Problem, Source};

/// The residual needs numbers that can be copied, so a formula stands as its place in a shared
/// list.
#[derive(Clone, Copy)]
struct Symbol<'a> {
    formulas: &'a RefCell<Vec<Expr>>,
    place: usize,
}

impl<'a> Symbol<'a> {
    fn new(formulas: &'a RefCell<Vec<Expr>>, formula: Expr) -> Self {
        formulas.borrow_mut().push(formula);
        Self { formulas, place: formulas.borrow().len() - 1 }
    }

    fn formula(self) -> Expr {
        self.formulas.borrow()[self.place].clone()
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Symbol<'_> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self::new(self.formulas, self.formula().$method(other.formula()))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul);

impl Mul<f64> for Symbol<'_> {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.formulas, self.formula() * factor)
    }
}

/// The geometry of the continuous problem, whose cells have no size.
#[derive(Clone, Copy)]
struct Continuum<'a>(&'a RefCell<Vec<Expr>>);

impl<'a, const D: usize> Geometry<Symbol<'a>, D> for Continuum<'a> {
    fn position(&self) -> [Symbol<'a>; D] {
        from_fn(|axis| Symbol::new(self.0, Variable::SPACE[axis].into()))
    }

    fn cell_size(&self) -> Symbol<'a> {
        Symbol::new(self.0, 0.0.into())
    }
}

/// The components of the gradient.
pub(crate) fn gradient<const D: usize>(formula: &Expr) -> [Expr; D] {
    from_fn(|axis| formula.derivative(Variable::SPACE[axis]))
}

/// The right-hand sides: the user's own, or those that make the exact flow a solution. There is one
/// for each zone where they differ. No force acts in a solid, since it would pass for one of the
/// fluid.
pub(crate) fn sources<const D: usize>(problem: &Problem) -> Vec<Source> {
    let material = &problem.material;
    let pushes = |own: &Source| own.force.iter().any(|part| part.as_constant() != Some(0.0));
    let mut sources: Vec<Source> = match (&problem.exact, &problem.source) {
        (Some(flow), _) => material.zones().map(|zone| forcing::<D>(problem, zone, flow)).collect(),
        (None, Some(own)) if material.has_solid() && pushes(own) => {
            vec![own.clone(); material.zones().len()]
        }
        (None, own) => own.iter().cloned().collect(),
    };
    for (_, source) in sources.iter_mut().enumerate().filter(|(zone, _)| material.is_solid(*zone)) {
        source.force.fill(0.0.into());
    }
    sources
}

/// The f and the q of one equation's integrand f·v + q·∇v.
fn integrand<const D: usize>(
    problem: &Problem,
    zone: usize,
    flow: &Flow,
    component: Component,
) -> (Expr, [Expr; D]) {
    let formulas = RefCell::default();
    let symbol = |formula: Expr| Symbol::new(&formulas, formula);
    let fields = Fields::from_fn(|component| {
        let formula = flow.of(component);
        Sample { value: symbol(formula.clone()), gradient: gradient::<D>(formula).map(symbol) }
    });
    let material = &problem.material;
    let laws = Laws::from_fn(|law| {
        material.states(law).then(|| symbol(flow.substituted_in(&material.law(zone, law))))
    });
    // With α = 0, the history is the whole time derivative.
    let stored = stored(&laws, &fields);
    let history =
        Fields::from_fn(|own| symbol(stored[own].formula().derivative(Variable::T) * -1.0));
    let gravity = from_fn(|axis| symbol(problem.gravity[axis].clone()));
    let context =
        Context { history: Some(history), ..Context::new(fields, Continuum(&formulas), gravity) };
    let Sample { value, gradient: flux } =
        residual(&problem.coefficients, &laws, &context)[component];
    (value.formula(), flux.map(Symbol::formula))
}

/// The flux q of one equation. Its normal part is the boundary term, which is a traction or a heat
/// flux.
pub(crate) fn flux<const D: usize>(
    problem: &Problem,
    zone: usize,
    flow: &Flow,
    component: Component,
) -> [Expr; D] {
    integrand::<D>(problem, zone, flow, component).1
}

/// The factor of one field's test function on a boundary whose natural condition gives it this
/// `flux`.
pub(crate) fn boundary_term<const D: usize>(
    k: &Coefficients,
    component: Component,
    flux: &Expr,
) -> Expr {
    let formulas = RefCell::default();
    let of = |own| Symbol::new(&formulas, if own == component { flux.clone() } else { 0.0.into() });
    boundary_residual::<_, D>(k, &Fields::from_fn(of))[component].formula()
}

/// The strong form of the equations at a flow. Integration by parts turns f·v + q·∇v into (f − div
/// q)·v.
fn forcing<const D: usize>(problem: &Problem, zone: usize, flow: &Flow) -> Source {
    let strong = |component: Component| {
        let (value, flux) = integrand::<D>(problem, zone, flow, component);
        value - (0..D).map(|axis| flux[axis].derivative(Variable::SPACE[axis])).sum::<Expr>()
    };
    Source {
        force: (0..D).map(Component::Velocity).map(strong).collect(),
        heat: strong(Component::Temperature),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Equations;

    /// The paper's equations (1) and (3), written out by hand.
    fn strong_form(k: &Coefficients, Flow { velocity, pressure, temperature }: &Flow) -> Source {
        let transport = |f: &Expr, diffusion: f64| {
            let along = |(u, &axis): (&Expr, &Variable)| {
                let derivative = f.derivative(axis);
                u.clone() * derivative.clone() - derivative.derivative(axis) * diffusion
            };
            f.derivative(Variable::T)
                + velocity.iter().zip(&Variable::SPACE).map(along).sum::<Expr>()
        };
        let momentum =
            |(u, &axis): (&Expr, &Variable)| transport(u, k.viscosity) + pressure.derivative(axis);
        let mut force: Vec<Expr> = velocity.iter().zip(&Variable::SPACE).map(momentum).collect();
        force[1] = force[1].clone() - temperature.clone() * k.buoyancy;
        Source { force, heat: transport(temperature, k.diffusivity) }
    }

    fn check<const D: usize>() {
        let formula = |text: &str| Expr::parse(text, &Variable::lookup).unwrap();
        let flow = Flow {
            velocity: ["sin(x + 2*y*t)*exp(z)", "x^3*y - cos(t*z + y)", "x*y^2*z^3 + t^2"]
                .map(formula)[..D]
                .to_vec(),
            pressure: formula("exp(x - y*z)*t"),
            temperature: formula("cos(3*x - y + z^2 + t)"),
        };
        let value = |name: &str| match name {
            "Re" => 3.0,
            "Pr" => 0.7,
            _ => 50.0,
        };
        let problem = Problem::new(Equations::Boussinesq, value);
        let derived = forcing::<D>(&problem, 0, &flow);
        let by_hand = strong_form(&problem.coefficients, &flow);
        for (derived, by_hand) in
            derived.force.iter().zip(&by_hand.force).chain([(&derived.heat, &by_hand.heat)])
        {
            let [derived, by_hand] =
                [derived, by_hand].map(|formula| formula.value_at(&[0.3, -0.8, 0.6][..D], 1.3));
            assert!((derived / by_hand - 1.0).abs() < 1e-13, "{derived} against {by_hand}");
        }
    }

    #[test]
    fn the_residual_is_the_papers_strong_form() {
        check::<2>();
        check::<3>();
    }
}
