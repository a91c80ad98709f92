//! Laws for viscosity, conductivity, buoyancy, drag and enthalpy, against what is known exactly.

use natconv_testing::files::beside_meshes;
use natconv_testing::{CAVITY, Solved, assert_near};

const EVERY_LAW: &str = "
parameters: {Ra: 1e3, Pr: 2, Re: 5}
define: {phi: (1 + tanh(2*theta))/2, U: 1 + 0.4*sin(t)}
mesh: square
material: {viscosity: exp(-theta), conductivity: 1 + phi/2 + x/5, buoyancy: theta - theta^2/2, drag: 10*(1 - phi)^2, enthalpy: theta + phi/2}
exact: {velocity: [U*cos(x + t)*sin(y), -U*sin(x + t)*cos(y)], pressure: U*sin(x)*cos(2*y), temperature: cos(2*x + t)*sin(y + 0.5)}
time: {scheme: bdf2, end: 0.5, step: h/2}
schemes: [{elements: P1-P1-P1, penalty: Re^(1/2)*h}, {elements: P2-P1-P2}]
levels: [4, 8]
";

const STEADY: &str = "
parameters: {Ra: 300, Pr: 2, Re: 5}
mesh: square
material: {viscosity: exp(-theta), conductivity: 2 + erf(theta) + x/5, buoyancy: theta - theta^2/2, drag: 3/(2 + theta), inertia: 0.6}
exact: {velocity: [cos(x)*sin(y + 0.3), -sin(x)*cos(y + 0.3)], pressure: sin(x)*cos(2*y), temperature: cos(2*x)*sin(y + 0.5)}
boundary: {right: {velocity: open}, top: {velocity: slip, heat_flux: exact}}
schemes: [{elements: P2-P1-P2}]
levels: [8, 16]
";

/// The values are those of an independent solver on NGSolve.
#[test]
fn every_law_at_once_gives_an_independent_solvers_errors() {
    let solved = Solved::new(EVERY_LAW, "");
    let expected = [
        ("u_l2", [2.946813e-2, 1.967084e-2, 4.712579e-4, 8.502616e-5]),
        ("p_l2", [2.012957e-1, 1.196864e-1, 8.548158e-3, 2.052704e-3]),
        ("theta_l2", [1.499641e-2, 3.191387e-3, 1.385905e-3, 2.409271e-4]),
        ("u_h1", [2.722785e-1, 1.498445e-1, 7.378576e-3, 1.527431e-3]),
        ("theta_h1", [1.926809e-1, 9.712120e-2, 1.831075e-2, 4.493524e-3]),
    ];
    for (name, values) in expected {
        assert_near(&solved.values(name), &values, 1e-4);
    }
}

#[test]
fn taylor_hood_keeps_its_orders_under_every_law() {
    Solved::new(STEADY, "").assert_taylor_hood([1e-5, 1e-3, 2e-5], 0.15);
    let in_time = "schemes: [{elements: P2-P1-P2}]\ntime: {scheme: bdf2, end: 1/8, step: h^2/4}\nlevels: [8, 16]";
    Solved::new(EVERY_LAW, in_time).assert_taylor_hood([1e-5, 1e-3, 3e-5], 0.15);
    let unnamed = beside_meshes(STEADY, "mesh: {file: no-walls.msh}\nboundary: {}\nlevels: [2, 4]");
    Solved::of(unnamed.unwrap()).assert_taylor_hood([1e-4, 2e-3, 1e-4], 0.2);
}

#[test]
fn taylor_hood_keeps_its_orders_under_every_law_in_3d() {
    let changes = "mesh: cube
material: {viscosity: exp(-theta), conductivity: 2 + erf(theta) + z/5, buoyancy: theta - theta^2/2, drag: 3/(2 + theta), enthalpy: theta + tanh(theta)*(1 + t)}
exact: {velocity: [cos(x)*sin(y + z), -sin(x)*cos(y + z), t], pressure: sin(x + z)*cos(2*y), temperature: cos(2*x - z)*sin(y + 0.5)}
time: {scheme: bdf1, end: 1, step: 1}
levels: [4, 8]";
    // The flow and its enthalpy are linear in time, so the step adds no error.
    Solved::new(STEADY, changes).assert_taylor_hood([2e-4, 5e-3, 3e-4], 0.2);
}

/// Between a cold wall at rest and a hot one that slides, θ = y and the stress is b/(eᵇ − 1).
#[test]
fn a_viscosity_contrast_of_ten_thousand_gives_couettes_stress() {
    let study = "
parameters: {Ra: 0, Pr: 1, Re: 2, b: log(1e4)}
mesh: {box: [[0, 0.25], [0, 1]], cells: [1, 4]}
periodic: [left, right]
material: {viscosity: exp(-b*theta)}
boundary: {bottom: {temperature: 0}, top: {temperature: 1, velocity: [1, 0]}}
quantities: {share: 4*force_x(bottom)*Re*(exp(b) - 1)/b}
schemes: [{elements: P2-P1-P2}]
levels: [4, 8]";
    let fractions = Solved::new(study, "").values("share");
    let [coarse, fine] = [fractions[0], fractions[1]].map(|fraction| (fraction - 1.0).abs());
    assert!(fine < 2e-5 && (coarse / fine).log2() > 3.8, "{fractions:?}");
}

/// Case 2a of Blankenbach et al. (1989), whose viscosity falls a thousandfold.
#[test]
fn a_mantle_without_inertia_gives_blankenbachs_values() {
    let study = "
parameters: {Ra: 1e4, Pr: 1, Re: 1}
mesh: {box: [[0, 1], [0, 1]], grading: 4}
material: {viscosity: 1000^(-theta), inertia: 0}
boundary: {bottom: {temperature: 1, velocity: slip}, top: {temperature: 0, velocity: slip}, left: {velocity: slip}, right: {velocity: slip}}
initial: {temperature: 1 - y + 0.3*cos(pi*x)*sin(pi*y)}
quantities: {vrms: sqrt(mean(u^2 + v^2))}
schemes: [{elements: P2-P1-P2}]
levels: [32]";
    let solved = Solved::new(study, "");
    assert_near(&solved.values("nusselt:top"), &[-10.066], 1e-3);
    assert_near(&solved.values("vrms"), &[480.4334], 1e-3);
}

/// Brinkman's channel carries the mean velocity (1 − 2·tanh(s/2)/s)/D, where s² = D/ν. The drag holds
/// the flow, so between slip walls it is 1/D, and no mean is imposed.
#[test]
fn a_porous_channel_has_brinkmans_flow() {
    let study = "
parameters: {Ra: 0, Pr: 1, Re: 4}
mesh: square
periodic: [left, right]
material: {drag: 9, inertia: 0}
source: {force: [1, 0]}
quantities: {flow: mean(u)}
schemes: [{elements: P2-P1-P2}]
levels: [16]";
    assert_near(&Solved::new(study, "").values("flow"), &[(1.0 - 3_f64.tanh() / 3.0) / 9.0], 1e-4);
    let slipping =
        Solved::new(study, "boundary: {top: {velocity: slip}, bottom: {velocity: slip}}");
    assert_near(&slipping.values("flow"), &[1.0 / 9.0], 1e-7);
}

/// With k = 1/θ, the flux is log(θ₁/θ₀) by Kirchhoff's transform. θ = 0 is no first guess here.
#[test]
fn a_law_need_only_hold_between_the_walls_temperatures() {
    let changes = "parameters: {Ra: 0, Pr: 1, Re: 1}
material: {conductivity: 1/theta}
boundary: {left: {temperature: 3}, right: {temperature: 2}}
schemes: [{elements: P2-P1-P2}]";
    assert_near(&Solved::new(CAVITY, changes).values("nusselt:left"), &[1.5_f64.ln()], 1e-6);
}

#[test]
fn multigrid_serves_a_moderate_contrast_and_factors_a_strong_one() {
    for (contrast, method) in [(100, "multigrid"), (10_000, "factors f32")] {
        let changes = format!(
            "material: {{viscosity: {contrast}^((1 + theta)/1.2)}}\nboundary: {{}}\nlevels: [24, 48]"
        );
        let solved = Solved::new(STEADY, &changes);
        solved.assert_taylor_hood([1e-5, 1.0, 1e-6], 0.2);
        assert_eq!(solved.solvers()[1], method);
    }
}
