//! Steady states whose temperature or drift no wall holds.

use std::f64::consts::PI;

use natconv_studies::Route;
use natconv_testing::files::{moved_box, on_mesh};
use natconv_testing::{Solved, assert_near, changed, read};

/// An insulated box, whose enthalpy is 3.5 and whose heat capacity is 5.
const BLOCK: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: square
regions: {block: {where: 0.5 - x, solid: true, enthalpy: 9*theta}}
initial: {temperature: 1 - x}
quantities: {final: mean(theta)}
schemes: [{elements: P2-P1-P2}]
levels: [4]
";

#[test]
fn an_insulated_box_keeps_its_enthalpy() {
    for (changes, route) in [
        ("", Route::Newton),
        ("time: steady", Route::PseudoTime),
        ("levels: [20]", Route::Newton),
        ("mesh: cube\nlevels: [2]\nschemes: [{elements: P1b-P1-P1b}]", Route::Newton),
        ("periodic: [[bottom, top]]", Route::Newton),
    ] {
        let solved = Solved::new(BLOCK, changes);
        assert_near(&solved.values("final"), &[0.7], 1e-7);
        assert_eq!(solved.routes(), [route], "{changes}");
    }
}

#[test]
fn a_nonlinear_enthalpy_sets_the_level() {
    for time in ["", "time: steady"] {
        let box_of = |enthalpy: &str| {
            let changes = format!("regions: {{}}\nmaterial: {{enthalpy: {enthalpy}}}\n{time}");
            Solved::new(BLOCK, &changes).values("final")
        };
        assert_near(&box_of("exp(3*theta)"), &[(3_f64.exp_m1() / 3.0).ln() / 3.0], 1e-6);
        // Three quarters have melted, and the latent heat holds θ within the front.
        let melted = box_of("theta + 5*tanh((theta - 0.25)/0.02)")[0];
        assert_near(&[melted + 5.0 * ((melted - 0.25) / 0.02).tanh()], &[3.0], 1e-4);
    }
}

#[test]
fn a_heated_flow_keeps_its_enthalpy_where_the_laws_follow_the_level() {
    let stirred = "
parameters: {Ra: 3e3, Pr: 1, Re: 1}
regions: {}
material: {enthalpy: theta + 2*tanh(5*(theta - 1)), conductivity: exp(theta - 1), viscosity: exp(1 - theta)}
boundary: {left: {heat_flux: 1}, right: {heat_flux: -1}}
initial: {temperature: 1.1}
quantities: {stored: mean(theta + 2*tanh(5*(theta - 1))), vrms: sqrt(mean(u^2 + v^2))}
levels: [6]";
    for time in ["", "time: steady"] {
        let solved = Solved::new(&changed(BLOCK, stirred), time);
        assert_near(&solved.values("stored"), &[1.1 + 2.0 * 0.5_f64.tanh()], 1e-5);
        assert!(solved.values("vrms")[0] > 1.0);
    }
}

#[test]
fn a_disturbance_of_an_insulated_box_keeps_its_enthalpy_too() {
    // The slowest mode is cos(3kx) in the block and cos(k(1 − x)) beside it, where 3·tan(3k/2) = −tan(k/2).
    let k = 2.0 * (5.0_f64 / 3.0).sqrt().atan();
    let solved =
        Solved::new(BLOCK, "stability: true\nlevels: [8]\nmesh: {box: [[0, 1], [0, 0.25]]}");
    assert_near(&solved.values("growth_rate"), &[-k * k], 1e-3);
}

#[test]
fn an_enthalpy_is_called_idle_only_where_a_wall_holds_the_temperature() {
    let stated = changed(BLOCK, "material: {enthalpy: 2*theta}");
    assert!(read(&stated).unwrap().warnings.is_none());
    let held = read(&changed(&stated, "boundary: {left: {temperature: 1}}")).unwrap();
    assert!(held.warnings.unwrap().to_string().contains("no effect on a steady flow"));
}

/// A tilted layer between slip walls. Its net force is Ra·sin(a) times its mean temperature.
const TILTED: &str = "
parameters: {Ra: 100, Pr: 1, Re: 1, a: 0.2}
mesh: square
periodic: [[left, right]]
gravity: [sin(a), -cos(a)]
time: steady
quantities: {drift: mean(u), top_u: 'mean(u, top)'}
schemes: [{elements: P2-P1-P2}]
levels: [8]
";

fn boundaries_around(mean: f64) -> String {
    format!(
        "boundary: {{bottom: {{velocity: slip, temperature: {mean} + 0.5}}, top: {{velocity: slip, temperature: {mean} - 0.5}}}}"
    )
}

#[test]
fn a_small_net_buoyancy_that_nothing_holds_is_refused() {
    for (mean, changes, force) in [
        (0.01, "levels: [4]", "-1.987e-1"),
        (0.01, "schemes: [{elements: P1-P1-P1, penalty: h}]", "e-1"),
        (
            0.01,
            "mesh: cube\ngravity: [sin(a), -cos(a), 0]\nperiodic: [[left, right], [front, back]]\nlevels: [4]",
            "-1.987e-1",
        ),
        (1e-4, "", "-1.987e-3"),
    ] {
        let solved = Solved::new(&changed(TILTED, &boundaries_around(mean)), changes);
        let status = solved.status();
        assert!(status.contains("no steady state") && status.contains(force), "{status}");
    }
}

#[test]
fn buoyancy_that_balances_up_to_the_meshs_error_is_solved() {
    // u'' = Ra·sin(a)·(1/2 − y), with no stress on the walls.
    let balanced = changed(TILTED, &boundaries_around(0.0));
    assert_near(&Solved::new(&balanced, "").values("top_u"), &[100.0 * 0.2_f64.sin() / 24.0], 1e-4);

    // θ = exp(2y) − (e² − 1)/2 has the mean zero, which no element holds exactly.
    let curved = "
boundary: {bottom: {velocity: slip, temperature: 1.5 - exp(2)/2}, top: {velocity: slip, temperature: 0.5 + exp(2)/2}}
source: {heat: -4*exp(2*y)}
schemes: [{elements: [P2-P1-P2, P2-P0-P2, P1b-P1-P1]}, {elements: P1-P1-P1, penalty: [h, h^2]}]
levels: [2, 4, 16]";
    let sides = ["left", "right", "bottom", "top"];
    let skewed = moved_box::<2>(4, &sides, |[x, y, z]| {
        [x, y + 0.4 * y * (1.0 - y) * (1.0 + (2.0 * PI * x).sin()), z]
    });
    let on_file =
        Solved::of(on_mesh(&skewed, &changed(TILTED, curved), "levels: [1, 2, 4]").unwrap());
    for solved in [Solved::new(TILTED, curved), on_file] {
        assert!(solved.values("drift").iter().all(|drift| drift.abs() < 1e-9));
    }
}
