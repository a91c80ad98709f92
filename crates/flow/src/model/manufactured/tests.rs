//! The derived forcing against strong forms that are written by hand.

use super::*;
use crate::model::{Coefficients, Equations, Source};
use natconv_expr::Variable;

/// The paper's equations (1) and (3), written out by hand.
fn strong_form(k: &Coefficients, Flow { velocity, pressure, temperature, .. }: &Flow) -> Source {
    let transport = |f: &Expr, diffusion: f64| {
        let along = |(u, &axis): (&Expr, &Variable)| {
            let derivative = f.derivative(axis);
            u.clone() * derivative.clone() - derivative.derivative(axis) * diffusion
        };
        f.derivative(Variable::T) + velocity.iter().zip(&Variable::SPACE).map(along).sum::<Expr>()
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
        velocity: ["sin(x + 2*y*t)*exp(z)", "x^3*y - cos(t*z + y)", "x*y^2*z^3 + t^2"].map(formula)
            [..D]
            .to_vec(),
        pressure: formula("exp(x - y*z)*t"),
        temperature: formula("cos(3*x - y + z^2 + t)"),
        scalars: vec![],
    };
    let value = |name: &str| match name {
        "Re" => 3.0,
        "Pr" => 0.7,
        _ => 50.0,
    };
    let problem = Problem::new(Equations::Boussinesq, value);
    let derived = sources::<D>(&Problem { exact: Some(flow.clone()), ..problem.clone() }).remove(0);
    let by_hand = strong_form(&problem.coefficients, &flow);
    for (derived, by_hand) in derived.iter().zip(by_hand.force.iter().chain([&by_hand.heat])) {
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
