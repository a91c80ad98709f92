//! Tractions, surface tension, and slip on curved walls.

use natconv_testing::files::{beside_meshes, on_mesh};
use natconv_testing::shells::Shells;
use natconv_testing::{Solved, assert_near};

use crate::strong_forms::{ERRORS, assert_orders, carried, diffused, stress_divergence};

/// The flow runs along the top, y = 1, and through the right side.
#[test]
fn tractions_that_read_the_fields_have_full_orders() {
    let [along_x, along_y] = stress_divergence("nu");
    let heat = format!("{} - kappa*{}", carried("T"), diffused("1", "T"));
    let (u, v, shear) = (carried("U"), carried("V"), "nu*(dy(U) + dx(V))");
    let wall = "{velocity: [U, V], temperature: T}";
    let study = format!("
parameters: {{Ra: 0, Pr: 2, Re: 5, nu: 1/Re, kappa: 1/(Re*Pr)}}
define: {{psi: sin(x + 0.4)*(exp(y - 1) - 1), U: dy(psi), V: -dx(psi), P: sin(x)*cos(2*y), T: cos(2*x)*sin(y + 0.5)}}
mesh: square
material: {{viscosity: 1}}
source: {{force: [{u} - {along_x}, {v} - {along_y}], heat: {heat}}}
boundary:
  left: {wall}
  bottom: {wall}
  top: {{velocity: slip, temperature: T, surface_tension: -theta^2/2, traction: [{shear} + T*dx(T) + U - u, 7]}}
  right: {{velocity: open, temperature: T, pressure: P + theta - T, traction: [2*nu*dx(U), {shear}]}}
quantities: {{{ERRORS}, level: sqrt(integral((p - P)^2))}}
schemes: [{{elements: P2-P1-P2}}]
levels: [8, 16]");
    let expected = [("eu", 3.0, 1e-5), ("level", 2.0, 1e-3), ("etheta", 3.0, 3e-5)];
    assert_orders(&Solved::new(&study, ""), &expected);
}

#[test]
fn a_difference_of_pressure_drives_poiseuilles_flow() {
    let solved = Solved::new("
parameters: {Ra: 0, Pr: 1, Re: 2}
mesh: {box: [[0, 3], [0, 1]]}
boundary: {left: {velocity: open, pressure: 10, temperature: 0}, right: {velocity: open, pressure: 1}}
quantities: {discharge: mean(u), level: mean(p)}
schemes: [{elements: P2-P1-P2}]
levels: [3]", "");
    assert_near(&solved.values("discharge"), &[0.5], 1e-9);
    assert_near(&solved.values("level"), &[5.5], 1e-9);
}

/// Along a surface whose tension is sin(x + 2z), creeping flow in a deep layer has the surface
/// speed ∇σ/2νk, where k² = 5.
#[test]
fn surface_tension_pulls_along_both_directions_of_a_surface() {
    let solved = Solved::new(
        "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: {box: [[0, 2*pi], [-3, 0], [0, pi]], cells: [2, 2, 2], grading: [1, 3, 1]}
periodic: [[left, right], [front, back]]
material: {inertia: 0, viscosity: 1}
boundary: {top: {velocity: slip, surface_tension: sin(x + 2*z), temperature: 0}}
quantities: {along: 'mean(u*cos(x + 2*z), top)', across: 'mean(w*cos(x + 2*z), top)'}
schemes: [{elements: P2-P1-P2}]
levels: [4]",
        "",
    );
    let expected = 0.25 / 5f64.sqrt();
    assert_near(&solved.values("along"), &[expected], 3e-2);
    assert_near(&solved.values("across"), &[2.0 * expected], 3e-2);
}

fn ring(is_second_order: bool) -> String {
    let radii = vec![1.22, 1.72, 2.22];
    Shells { dimension: 2, segments: 15, turn: 0.3, radii, is_second_order }.text()
}

const SHELL: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1}
define: {r: sqrt(x^2 + y^2), load: -(x^2 - y^2)/2.22^2}
material: {inertia: 0}
source: {force: [load*x/r, load*y/r]}
boundary: {inner: {velocity: slip, temperature: 0, shape: r - 1.22}, outer: {velocity: slip, shape: r - 2.22}}
quantities: {vrms: sqrt(mean(speed^2)), spin: integral(x*v - y*u)}
schemes: [{elements: P2-P1-P2}]
levels: [2, 4, 8]";

/// The value is that of Kramer, Davies and Wilson (2021).
#[test]
fn stokes_flow_in_a_slipping_ring_has_kramers_speed_and_no_spin() {
    let exact = 1.195651177e-2;
    let solved = Solved::of(on_mesh(&ring(false), SHELL, "").unwrap());

    solved.assert_covers("vrms", exact);
    let errors = Vec::from_iter(solved.values("vrms").iter().map(|own| (own / exact - 1.0).abs()));
    assert!(errors[2] < 2e-5 && (errors[1] / errors[2]).log2() > 3.5, "{errors:?}");
    assert!(solved.values("spin").iter().all(|spin| spin.abs() < 1e-6));
}

#[test]
fn slip_on_a_circle_has_full_orders() {
    let [along_x, along_y] = stress_divergence("1");
    let (u, v, shear) = (carried("U"), carried("V"), "(dy(U) + dx(V))");
    let traction = format!("[2*dx(U)*nx + {shear}*ny, {shear}*nx + 2*dy(V)*ny]");
    let changes = format!("define: {{r: sqrt(x^2 + y^2), psi: (r - 2.22)*(2 + sin(x + y/2)), U: dy(psi), V: -dx(psi), P: sin(x)*y, T: 0}}
material: {{}}
source: {{force: [{u} - {along_x}, {v} - {along_y}]}}
boundary: {{inner: {{velocity: [U, V], temperature: 0, shape: r - 1.22}}, outer: {{velocity: slip, traction: {traction}, shape: r - 2.22}}}}
quantities: {{{ERRORS}}}
levels: [4, 8]");
    let solved = Solved::of(on_mesh(&ring(false), SHELL, &changes).unwrap());
    assert_orders(&solved, &[("eu", 3.0, 2e-4), ("ep", 2.0, 1e-2)]);
}

/// The velocity x × ∇f has no divergence and runs along every sphere about the origin.
#[test]
fn slip_on_a_sphere_has_full_orders() {
    let [flow, axes] = [["U", "V", "W"], ["x", "y", "z"]];
    let row = |entry: &dyn Fn(usize, usize) -> String, i: usize| {
        [0, 1, 2].map(|j| entry(i, j)).join(" + ")
    };
    let vector =
        |entry: &dyn Fn(usize, usize) -> String| [0, 1, 2].map(|i| row(entry, i)).join(", ");
    let strain =
        |i: usize, j: usize| format!("(d{}({}) + d{}({}))", axes[j], flow[i], axes[i], flow[j]);
    let force = vector(&|i, j| {
        format!("d{}({} - {})", axes[j], if i == j { "P" } else { "0" }, strain(i, j))
    });
    let traction = vector(&|i, j| format!("{}*n{}", strain(i, j), axes[j]));
    let study = format!("
parameters: {{Ra: 0, Pr: 1, Re: 1}}
define: {{f: sin(x + y/2) + z*x^2, U: y*dz(f) - z*dy(f), V: z*dx(f) - x*dz(f), W: x*dy(f) - y*dx(f), P: x*y + z}}
mesh: {{file: dome.msh}}
material: {{inertia: 0}}
source: {{force: [{force}]}}
boundary: {{floor: {{velocity: [U, V, W], temperature: 0}}, roof: {{velocity: slip, traction: [{traction}], shape: x^2 + y^2 + z^2 - 1}}}}
quantities: {{eu: sqrt(integral((u - U)^2 + (v - V)^2 + (w - W)^2)), ep: sqrt(integral((p - P - mean(p - P))^2))}}
schemes: [{{elements: P2-P1-P2}}]
levels: [2, 4]");
    let solved = Solved::of(beside_meshes(&study, "").unwrap());
    assert_orders(&solved, &[("eu", 3.0, 1e-3), ("ep", 2.0, 2e-2)]);
}

/// Friction turns any start into the rigid rotation with its angular momentum.
#[test]
fn a_ring_that_nothing_holds_keeps_the_angular_momentum_of_its_start() {
    let [inner, outer] = [1.22f64, 2.22];
    let momentum = std::f64::consts::TAU * (outer.powi(5) - inner.powi(5)) / 5.0;
    for time in ["", "time: steady", "time: {scheme: bdf2, end: 0.03, step: 0.001}"] {
        let changes = format!(
            "parameters: {{Ra: 0, Pr: 1, Re: 0.01}}
material: {{}}
source: {{heat: 0}}
initial: {{velocity: [-y*r, x*r]}}
quantities: {{spin: integral(x*v - y*u), friction: sqrt(mean(shear_rate^2))}}
levels: [4]
{time}"
        );
        let solved = Solved::of(on_mesh(&ring(true), SHELL, &changes).unwrap());
        assert_near(&solved.values("spin"), &[momentum], 1e-4);
        assert!(solved.values("friction")[0] < 1e-4, "{time}: {:?}", solved.values("friction"));
    }
}
