//! The heat of a march from its start to its end, and the form of the convection that conserves it.

use natconv_flow::measure::HeatBalance;
use natconv_testing::files::{beside_meshes, moved_box, on_mesh};
use natconv_testing::{CAVITY, Solved, assert_near, changed};

const CONDUCTION: &str = "
parameters: {Ra: 0, Pr: 2, Re: 2}
mesh: square
time: {scheme: bdf2, end: 2, step: 0.25}
schemes: [{elements: P2-P1-P2}]
levels: [3]
";
/// Wax melts around a tube, in SI units.
const STORE: &str = "
parameters: {nu: 5e-6, kappa: 0.2/(780*2000), Re: 1/nu, Pr: nu/kappa, Ra: 9.81*8e-4/(nu*kappa)}
define: {phi: (1 + tanh(theta - 45))/2}
mesh: {file: store.msh, scale: 1e-3}
material: {enthalpy: theta + 100*phi, buoyancy: theta - 45, drag: 1e5/780*(1 - phi)^2/(phi^3 + 1e-3)}
boundary: {tube: {temperature: 60, shape: x^2 + y^2 - 0.01^2}, shell: {shape: x^2 + y^2 - 0.03^2}, sym: {velocity: slip}}
initial: {temperature: 25}
time: {scheme: bdf2, end: 1500, step: 10}
quadrature: 6
quantities: {stored: integral(theta - 25 + 100*phi)}
schemes: [{elements: P2-P1-P2, convection: [convective, conservative]}]
levels: [1]
";

fn balances(solved: &Solved) -> Vec<HeatBalance> {
    let runs = solved.study.runs();
    runs.map(|(_, run)| solved.results.of(run).unwrap().heat_balance.unwrap()).collect()
}

#[test]
fn constant_fluxes_and_a_source_each_put_in_their_rate_times_the_time() {
    let heating = "boundary: {left: {heat_flux: 6*y}}\nsource: {heat: x}";
    let cooling = "boundary: {left: {heat_flux: -6*y}}\nsource: {heat: x}";
    let latent = "material: {enthalpy: 3*theta + theta^3}";
    for (changes, expected) in [
        (heating, [1.5, 0.0, 1.0, 2.5]),
        (&format!("{heating}\nmesh: cube"), [1.5, 0.0, 1.0, 2.5]),
        (&format!("{heating}\n{latent}"), [1.5, 0.0, 1.0, 2.5]),
        (cooling, [0.0, 1.5, 1.0, -0.5]),
    ] {
        let own = balances(&Solved::new(CONDUCTION, changes))[0];
        let found = [own.entered, own.left, own.generated, own.stored];
        assert!((0..4).all(|k| (found[k] - expected[k]).abs() < 1e-6), "{changes}: {own:?}");
    }
    let unnamed =
        on_mesh(&moved_box::<2>(3, &[], |at| at), CONDUCTION, "source: {heat: x}\nlevels: [1]");
    let own = balances(&Solved::of(unnamed.unwrap()))[0];
    assert_near(&[own.generated, own.stored], &[1.0; 2], 1e-6);
}

/// θ = x − t is carried by the flow u = 1, which so takes out one unit of heat in each unit of time.
#[test]
fn a_flow_through_the_domain_carries_heat_out() {
    let changes = "initial: {velocity: [1, 0], temperature: x}
boundary: {left: {velocity: [1, 0], temperature: -t}, right: {velocity: open, heat_flux: 1}, top: {velocity: slip}, bottom: {velocity: slip}}";
    let own = balances(&Solved::new(CONDUCTION, changes))[0];
    let found = [own.entered, own.left, own.carried, own.stored];
    assert_near(&found, &[0.5, 0.5, -2.0, -2.0], 1e-6);
}

#[test]
fn a_melting_store_loses_an_eighth_of_its_heat_unless_the_convection_is_conservative() {
    let solved = Solved::of(beside_meshes(STORE, "").unwrap());
    let [convective, conservative] = balances(&solved)[..] else { panic!("two runs") };
    assert_near(&[convective.stored, conservative.stored], &solved.values("stored"), 2e-3);
    assert!((0.11..0.135).contains(&convective.mismatch()), "{convective:?}");
    assert!(conservative.mismatch() < 1e-5, "{conservative:?}");
}

#[test]
fn the_conservative_form_keeps_the_heat_under_every_scheme() {
    let march = "parameters: {Ra: 1e5, Pr: 0.71, Re: sqrt(Ra/Pr)}
boundary: {left: {temperature: 1 + y}}\ntime: {scheme: bdf2, end: 4, step: 0.5}";
    let solid = "regions: {wall: {where: x - 0.75, solid: true}}";
    for scheme in [
        "elements: P2-P1-P2",
        "elements: P1b-P1-P1",
        "elements: P1-P1-P1, penalty: h",
        "elements: P1-P0-P1, penalty: h",
        "elements: P1-P1-P1, pressure_diffusion: h^2",
    ] {
        for domain in ["levels: [4]", "mesh: cube\nlevels: [3]", &format!("{solid}\nlevels: [4]")] {
            let schemes = format!("schemes: [{{{scheme}, convection: conservative}}]");
            let solved = Solved::new(&changed(CAVITY, march), &format!("{schemes}\n{domain}"));
            assert!(balances(&solved)[0].mismatch() < 1e-5, "{scheme}, {domain}");
        }
    }
}

#[test]
fn the_conservative_form_keeps_taylor_hoods_orders() {
    let study = "
parameters: {Ra: 100, Pr: 0.71, Re: 10}
mesh: square
exact: {velocity: [cos(x)*sin(y), -sin(x)*cos(y)], pressure: sin(x*y), temperature: cos(x)*sin(2*y)}
schemes: [{elements: P2-P1-P2, convection: [convective, conservative]}]
levels: [8, 16]";
    let solved = Solved::new(study, "");
    solved.assert_taylor_hood([1e-5, 1e-3, 2e-5], 0.15);
    let errors = solved.values("theta_l2");
    assert_near(&errors[2..], &errors[..2], 0.01);
}

#[test]
fn the_conservative_form_does_not_depend_on_the_temperatures_zero() {
    let nusselt = |zero: f64| {
        let changes = format!(
            "schemes: [{{elements: [P2-P1-P2, P1-P1-P1], penalty: h, convection: conservative}}]
material: {{buoyancy: theta - {zero}}}
boundary: {{left: {{temperature: {zero} + y}}, right: {{temperature: {zero}}}}}"
        );
        let solved = Solved::new(CAVITY, &changes);
        let [left, right] = ["nusselt:left", "nusselt:right"].map(|name| solved.values(name));
        assert_near(&left, &right.iter().map(|own| -own).collect::<Vec<_>>(), 1e-6);
        left
    };
    assert_near(&nusselt(300.0), &nusselt(0.0), 1e-5);
}
