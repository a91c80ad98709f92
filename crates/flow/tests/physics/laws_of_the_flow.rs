//! Laws and sources that read the velocity, its gradient or the pressure.

use natconv_studies::Route;
use natconv_testing::{Solved, assert_near};

use crate::strong_forms::{ERRORS, assert_orders, carried, diffused, stress_divergence};

const FLOW: &str = "
parameters: {Ra: 300, Pr: 2, Re: 5, nu: 1/Re, kappa: 1/(Re*Pr), beta: Ra/(Pr*Re^2)}
define: {U: cos(x)*sin(y + 0.3), V: -sin(x)*cos(y + 0.3), P: sin(x)*cos(2*y), T: cos(2*x)*sin(y + 0.5), S2: 2*dx(U)^2 + 2*dy(V)^2 + (dy(U) + dx(V))^2}
mesh: {box: [[0, 1], [0, 0.8]]}
material: {viscosity: (1 + 4*shear_rate^2)^(-0.2), drag: 1 + 3*speed, conductivity: 1 + dx(theta)^2/9}
schemes: [{elements: P2-P1-P2}]
levels: [8, 16]";

#[test]
fn carreau_forchheimer_lorentz_and_friction_have_full_orders() {
    let [along_x, along_y] = stress_divergence("nu*(1 + 4*S2)^(-0.2)");
    let drag = "(1 + 3*sqrt(U^2 + V^2))";
    let heat = format!("{} - kappa*{}", carried("T"), diffused("1 + dx(T)^2/9", "T"));
    let (u, v, wall) = (carried("U"), carried("V"), "{velocity: [U, V], temperature: T}");
    let by_hand = Solved::new(FLOW, &format!("
source: {{force: [{u} - {along_x} + {drag}*U + 5*(U - u), {v} - {along_y} + {drag}*V - beta*T], heat: {heat} + (shear_rate^2 - S2)/9 + T*V - theta*v}}
boundary: {{left: {wall}, right: {wall}, bottom: {wall}, top: {wall}}}
quantities: {{{ERRORS}}}"));
    assert_orders(&by_hand, &[("eu", 3.0, 1e-5), ("ep", 2.0, 1e-3), ("etheta", 3.0, 3e-5)]);

    let derived = Solved::new(
        FLOW,
        "source: {force: [-5*u, 0], heat: shear_rate^2/9 - theta*v}
exact: {velocity: [U, V], pressure: P, temperature: T}",
    );
    assert_near(&derived.values("u_l2"), &by_hand.values("eu"), 1e-2);
    assert_near(&derived.values("theta_l2"), &by_hand.values("etheta"), 1e-2);
}

#[test]
fn such_laws_keep_their_orders_in_3d_and_in_time() {
    let changes = "mesh: cube
source: {force: [-3*w, dz(theta), 3*u], heat: shear_rate^2/9 - theta*v}
exact: {velocity: [cos(x)*sin(y + z), -sin(x)*cos(y + z), 1 + t], pressure: sin(x + z)*cos(2*y), temperature: cos(2*x - z)*sin(y + 0.5)}
time: {scheme: bdf1, end: 1, step: 1}
levels: [4, 8]";
    Solved::new(FLOW, changes).assert_taylor_hood([2e-4, 5e-3, 3e-4], 0.2);
}

/// The drag's force saturates, so from a fast first guess Newton's method needs its line search.
#[test]
fn a_viscosity_of_the_pressure_under_a_saturating_drag_has_taylor_hoods_orders() {
    let solved = Solved::new(
        FLOW,
        "parameters: {Ra: 1, Pr: 1, Re: 1}
material: {viscosity: (1 + 2*shear_rate^2)^(-0.25)*(2 + tanh(p)), drag: 1000/sqrt(1 + speed^2)}
mesh: square
exact: {velocity: [U, V], pressure: x*y - 0.25, temperature: T}
initial: {velocity: [3, -2], temperature: T}",
    );
    solved.assert_taylor_hood([1e-5, 1e-3, 2e-5], 0.2);
    assert_eq!(solved.routes(), [Route::Newton; 2]);
}

/// Under a unit force, the mean speed between plates two apart is n/(2n + 1).
#[test]
fn a_power_law_fluid_starts_from_rest_and_has_its_exact_discharge() {
    let channel = "
mesh: {box: [[0, 0.5], [-1, 1]], cells: [1, 4]}
periodic: [left, right]
material: {viscosity: shear_rate^(index - 1)}
source: {force: [1, 0]}
boundary: {bottom: {temperature: 0}}
quantities: {discharge: mean(u)}
schemes: [{elements: P2-P1-P2}]
levels: [2, 4, 8]";
    for index in [0.3, 0.6, 1.8] {
        let parameters = format!("parameters: {{Ra: 0, Pr: 1, Re: 1, index: {index}}}");
        let discharge = index / (2.0 * index + 1.0);
        let solved = Solved::new(channel, &parameters);
        solved.assert_covers("discharge", discharge);
        assert_near(&solved.values("discharge")[2..], &[discharge], 2e-4);

        let march = format!("{parameters}\ntime: {{scheme: bdf1, end: 100, step: 5}}\nlevels: [4]");
        assert_near(&Solved::new(channel, &march).values("discharge"), &[discharge], 2e-3);
    }
}

/// With λ² = 2iΩ/ν, the velocity u + iw under a sliding lid is sinh(λy)/sinh(λ), or its conjugate.
#[test]
fn the_coriolis_force_makes_ekmans_spiral() {
    let solved = Solved::new(
        "
parameters: {Ra: 0, Pr: 1, Re: 1, Om: 4}
mesh: {box: [[0, 0.5], [0, 1], [0, 0.5]], cells: [1, 4, 1]}
periodic: [[left, right], [front, back]]
source: {force: [-2*Om*w, 0, 2*Om*u]}
boundary: {top: {velocity: [1, 0, 0], temperature: 0}}
quantities: {along: mean(u), across: mean(w)}
schemes: [{elements: P2-P1-P2}]
levels: [3]",
        "",
    );
    // The mean is tanh(λ/2)/λ, with λ = 2 − 2i.
    let [real, imaginary] = [2f64.sinh(), 2f64.sin()].map(|own| own / (2f64.cosh() + 2f64.cos()));
    assert_near(&solved.values("along"), &[(real + imaginary) / 4.0], 1e-4);
    assert_near(&solved.values("across"), &[(real - imaginary) / 4.0], 1e-4);
}

#[test]
fn a_viscosity_that_turns_negative_in_the_flow_gives_no_number() {
    let solved = Solved::new(
        FLOW,
        "material: {viscosity: 1 - shear_rate/2}
boundary: {top: {velocity: [16*x^2*(1 - x)^2, 0], temperature: 0}}
levels: [8]",
    );
    let status = solved.status();
    assert!(status.contains("viscosity") && status.contains("positive"), "{status}");
}
