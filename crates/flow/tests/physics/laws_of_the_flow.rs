//! Laws that read the velocity, its gradient or the pressure converge like those of θ alone.

use natconv_expr::{Expr, Variable};
use natconv_fem::Element::{P1, P2};
use natconv_flow::measure::run;
use natconv_flow::model::{
    Component, Convection, Elements, Equations, Flow, Laws, Material, Problem, Scheme,
};
use natconv_flow::solve::{Request, Route};
use natconv_mesh::BoxDomain;

fn formula(text: &str) -> Expr {
    let field = |name: &str| Component::all(3).find(|own| own.symbol() == name);
    let scope = |name: &str| field(name).map(|own| own.input().into()).or(Variable::lookup(name));
    Expr::parse(text, &scope).unwrap()
}

/// The drag's force saturates, so from a fast first guess Newton's method needs its line search.
#[test]
fn a_shear_thinning_flow_under_a_saturating_drag_has_taylor_hoods_orders() {
    let exact = Flow {
        velocity: ["cos(x + 0.3)*sin(y)", "-sin(x + 0.3)*cos(y)"].map(formula).into(),
        pressure: formula("x*y - 0.25"),
        temperature: formula("cos(x)*sin(2*y)"),
    };
    let start = Flow { velocity: ["3", "-2"].map(formula).into(), ..exact.clone() };
    let laws = Laws {
        viscosity: Some(formula("(1 + 4*dx(u)^2 + (dy(u) + dx(v))^2)^(-0.25)*(2 + tanh(p))")),
        drag: Some(formula("1000/sqrt(1 + u^2 + v^2)")),
        ..Laws::default()
    };
    let problem = Problem {
        exact: Some(exact),
        initial: Some(start),
        ..Problem::new(Equations::Boussinesq, |_| 1.0)
    };
    let problem = problem.filled_with(Material { laws, ..Material::default() });
    let scheme = Scheme {
        elements: Elements { velocity: P2, pressure: P1, temperature: Some(P2) },
        penalty: 0.0,
        pressure_diffusion: 0.0,
        convection: Convection::Convective,
        time: None,
    };
    let [coarse, fine] = [8, 16].map(|level| {
        let outcome =
            run(&Request::new(&problem, &scheme, &BoxDomain::unit(2).at_level(level).into()))
                .unwrap();
        assert_eq!(outcome.route, Route::Newton);
        outcome.measurements
    });
    for (name, order, size) in [("u_l2", 3.0, 1e-5), ("p_l2", 2.0, 1e-3), ("theta_l2", 3.0, 2e-5)] {
        let [coarse, fine] =
            [&coarse, &fine].map(|all| all.iter().find(|own| own.quantity == name).unwrap().value);
        assert!(
            (coarse / fine).log2() > order - 0.2 && fine < size,
            "{name}: {coarse:e}, {fine:e}"
        );
    }
}
