//! Streamline upwinding and the grad-div term.

use natconv_testing::Solved;
use natconv_testing::files::beside_meshes;

use crate::strong_forms::{ERRORS, assert_orders, carried, diffused};

const FLOW: &str = "
parameters: {Ra: 300, Pr: 2, Re: 20, nu: 1/Re, kappa: 1/(Re*Pr), beta: Ra/(Pr*Re^2)}
define: {U: cos(x)*sin(y + 0.3), V: -sin(x)*cos(y + 0.3), P: sin(x)*cos(2*y), T: cos(2*x)*sin(y + 0.5), CC: exp(x - y)}
mesh: {box: [[0, 1], [0, 0.8]], grading: 1.5}
schemes: [{elements: P2-P1-P2, stabilisation: supg, grad_div: 0.3}]
levels: [8, 16]";

/// The scalar does not diffuse, so upwinding has its full strength on every level. Its order is
/// then known to be at least two and a half.
#[test]
fn upwinding_and_grad_div_keep_the_full_orders() {
    let transport = |d: &str, f: &str| format!("{} - {d}*{}", carried(f), diffused("1", f));
    let [u, v, heat, tracer] =
        [("nu", "U"), ("nu", "V"), ("kappa", "T"), ("0", "CC")].map(|(d, f)| transport(d, f));
    let wall = "{velocity: [U, V], temperature: T, C: CC}";
    let solved = Solved::new(
        FLOW,
        &format!(
            "
scalars: {{C: {{diffusivity: 0, source: {tracer} + CC - C}}}}
source: {{force: [{u} + dx(P), {v} + dy(P) - beta*T], heat: {heat}}}
boundary: {{left: {wall}, right: {wall}, bottom: {wall}, top: {wall}}}
quantities: {{{ERRORS}, eC: sqrt(integral((C - CC)^2))}}"
        ),
    );
    assert_orders(
        &solved,
        &[("eu", 3.0, 2e-5), ("ep", 2.0, 1e-3), ("etheta", 3.0, 2e-5), ("eC", 2.7, 2e-5)],
    );
}

#[test]
fn they_keep_them_under_laws_on_curved_cells_in_time_in_3d_and_round_an_axis() {
    let exact = "exact: {velocity: [U, V], pressure: P, temperature: T}";
    let curved = format!(
        "{exact}
mesh: {{file: ring.msh}}
material: {{viscosity: exp(-theta), conductivity: 2 + theta}}
levels: [2, 4]"
    );
    Solved::of(beside_meshes(FLOW, &curved).unwrap()).assert_taylor_hood([1e-3, 2e-2, 1e-3], 0.2);

    // The flows are linear in time, so the steps add no error.
    let in_time = "exact: {velocity: [U*(1 + t), V*(1 + t)], pressure: P, temperature: T*(2 - t)}
time: {scheme: bdf2, end: 0.3, step: 0.1}";
    Solved::new(FLOW, in_time).assert_taylor_hood([2e-5, 1e-3, 3e-5], 0.2);

    let in_space = "mesh: cube
exact: {velocity: [cos(x)*sin(y + z), -sin(x)*cos(y + z), x*y], pressure: P*z, temperature: T + sin(z)}
levels: [3, 6]";
    Solved::new(FLOW, in_space).assert_taylor_hood([1e-3, 1e-2, 1e-3], 0.25);

    let swirling = "axisymmetric: {swirl: true}
exact: {velocity: [-x*cos(y), 2*sin(y), sin(x)*exp(y)], pressure: cos(x)*y, temperature: T}";
    Solved::new(FLOW, swirling).assert_taylor_hood([5e-5, 2e-3, 5e-5], 0.2);

    let linear = format!("{exact}\nschemes: [{{elements: P1b-P1-P1, stabilisation: supg}}]");
    assert_orders(&Solved::new(FLOW, &linear), &[("u_l2", 2.0, 2e-3), ("theta_l2", 2.0, 2e-3)]);
}

/// The cells' Péclet number is in the thousands, and the outlet's layer is far thinner than a cell.
#[test]
fn upwinding_keeps_a_fast_channel_within_its_walls_temperatures() {
    let channel = "
parameters: {Ra: 0, Pr: 100, Re: 100}
mesh: {box: [[0, 4], [0, 1]], cells: [4, 1]}
boundary: {left: {velocity: [6*y*(1 - y), 0], temperature: 0}, right: {velocity: open, temperature: 1}}
lines: {middle: {field: theta, from: [0, 0.5], to: [3, 0.5]}, side: {field: theta, from: [0, 0.1], to: [3, 0.1]}}
quantities: {m: mean(theta)}
schemes: [{elements: P2-P1-P2}]
levels: [4]";
    let plain = Solved::new(channel, "");
    assert!(plain.values("m")[0] < -1.0);
    let caveats = &plain.results.of(&plain.study.series[0].runs[0]).unwrap().caveats;
    assert!(
        caveats.iter().any(|own| own.is_warning() && own.remedy.contains("`stabilisation: supg`"))
    );

    let upwinded = Solved::new(channel, "schemes: [{elements: P2-P1-P2, stabilisation: supg}]");
    assert!((0.0..0.1).contains(&upwinded.values("m")[0]));
    for name in ["theta_middle_min", "theta_middle_max", "theta_side_min", "theta_side_max"] {
        assert!(upwinded.values(name)[0].abs() < 1e-2, "{name}: {:?}", upwinded.values(name));
    }
}

/// A force that is a gradient should move nothing. Taylor–Hood's velocity feels it in proportion to
/// Re, unless the divergence is penalised.
#[test]
fn grad_div_quiets_the_flow_that_a_large_pressure_stirs() {
    let solved = Solved::new(
        FLOW,
        "parameters: {Ra: 0, Pr: 1, Re: 1000}
exact: {velocity: [0, 0], pressure: P, temperature: 0}
schemes: [{elements: P2-P1-P2, grad_div: [0, 10*h]}]
levels: [8]",
    );
    let errors = solved.values("u_l2");
    assert!(errors[1] < errors[0] / 10.0, "{errors:?}");
}
