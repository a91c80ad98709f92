//! Bodies of revolution, with and without swirl.

use std::f64::consts::PI;

use natconv_testing::files::{moved_box, on_mesh};
use natconv_testing::shells::Shells;
use natconv_testing::{Solved, assert_near};

use crate::strong_forms::{ERRORS, assert_orders, carried, diffused};

/// The flow is smooth in space: U and W are odd in the radius, and the others are even.
const SWIRLING: &str = "
parameters: {Ra: 300, Pr: 2, Re: 5, nu: 1/Re, kappa: 1/(Re*Pr), beta: Ra/(Pr*Re^2)}
define: {psi: x^2*cos(x)*sin(y + 0.3), U: -dy(psi)/x, V: dx(psi)/x, W: sin(x)*exp(y), P: cos(x)*sin(2*y), T: cos(2*x)*sin(y + 0.5), CC: exp(y - x^2)}
mesh: {box: [[0, 1], [0, 0.8]]}
axisymmetric: {swirl: true}
schemes: [{elements: P2-P1-P2}]
levels: [8, 16]";

const SMOOTH: &str = "define: {U: -x*cos(x)*cos(y + 0.3), V: (2*cos(x) - x*sin(x))*sin(y + 0.3), W: sin(x)*exp(y), P: cos(x)*sin(2*y), T: cos(2*x)*sin(y + 0.5), CC: exp(y - x^2), mu: nu*exp(-T)}";

#[test]
fn a_swirling_flow_has_full_orders_up_to_the_axis() {
    let divergence = |radial: &str, axial: &str| format!("(dx(x*({radial}))/x + dy({axial}))");
    let shear = "mu*(dy(U) + dx(V))";
    let radial = format!(
        "{} - W^2/x + dx(P) - {} + 2*mu*U/x^2",
        carried("U"),
        divergence("2*mu*dx(U)", shear)
    );
    let axial = format!("{} + dy(P) - {} - beta*T", carried("V"), divergence(shear, "2*mu*dy(V)"));
    let azimuthal =
        format!("{} + U*W/x - dx(x^2*mu*(dx(W) - W/x))/x^2 - dy(mu*dy(W))", carried("W"));
    let transport = |f: &str| format!("{} - kappa*({} + dx({f})/x)", carried(f), diffused("1", f));
    let (heat, solute) = (transport("T"), transport("CC"));
    let wall = "{velocity: [U, V, W], temperature: T, C: CC}";
    let by_hand = Solved::new(
        SWIRLING,
        &format!(
            "{SMOOTH}
material: {{viscosity: exp(-theta)}}
scalars: {{C: {{source: {solute}}}}}
source: {{force: [{radial}, {axial}, {azimuthal}], heat: {heat}}}
boundary: {{right: {wall}, bottom: {wall}, top: {wall}}}
quantities: {{{ERRORS}, ew: sqrt(integral((w - W)^2)), eC: sqrt(integral((C - CC)^2))}}"
        ),
    );
    assert_orders(
        &by_hand,
        &[
            ("eu", 3.0, 5e-5),
            ("ew", 3.0, 5e-5),
            ("ep", 2.0, 2e-3),
            ("etheta", 3.0, 5e-5),
            ("eC", 3.0, 5e-5),
        ],
    );

    let derived = Solved::new(
        SWIRLING,
        &format!(
            "{SMOOTH}
material: {{viscosity: exp(-theta)}}
scalars: {{C: {{}}}}
exact: {{velocity: [U, V, W], pressure: P, temperature: T, C: CC}}"
        ),
    );
    let (meridional, swirl) = (by_hand.values("eu"), by_hand.values("ew"));
    let whole = Vec::from_iter(meridional.iter().zip(swirl).map(|(u, w)| u.hypot(w)));
    assert_near(&derived.values("u_l2"), &whole, 1e-2);
    assert_near(&derived.values("C_l2"), &by_hand.values("eC"), 1e-2);
}

#[test]
fn the_orders_hold_without_laws_in_time_and_on_a_mesh_with_no_named_walls() {
    let exact = format!("{SMOOTH}\nexact: {{velocity: [U, V, W], pressure: P, temperature: T}}");
    Solved::new(SWIRLING, &exact).assert_taylor_hood([5e-5, 2e-3, 5e-5], 0.2);

    let mesh = moved_box::<2>(2, &[], |[x, y, _]| [x * (1.0 + y / 4.0), y + x / 5.0, 0.0]);
    let unnamed = on_mesh(&mesh, SWIRLING, &format!("{exact}\nlevels: [4, 8]")).unwrap();
    Solved::of(unnamed).assert_taylor_hood([2e-4, 5e-3, 2e-4], 0.2);

    let in_time = format!(
        "{SMOOTH}
exact: {{velocity: [U*(1 + t), V*(1 + t), W*(2 - t)], pressure: P, temperature: T*t}}
time: {{scheme: bdf2, end: 0.5, step: 0.25}}"
    );
    Solved::new(SWIRLING, &in_time).assert_taylor_hood([1e-4, 3e-3, 5e-5], 0.2);

    let linear = format!("{exact}\nschemes: [{{elements: P1b-P1-P1}}]");
    assert_orders(
        &Solved::new(SWIRLING, &linear),
        &[("u_l2", 2.0, 5e-3), ("u_h1", 1.0, 0.3), ("theta_l2", 2.0, 5e-3)],
    );
}

/// The box is wrapped round the y axis into a quarter of an annulus, between two mirror planes.
#[test]
fn an_axisymmetric_flow_is_the_same_flow_in_3d() {
    let study = "
parameters: {Ra: 2e3, Pr: 0.7, Re: 1/Pr}
mesh: {box: [[1, 2], [0, 1]]}
axisymmetric: true
boundary: {left: {temperature: 1}, right: {temperature: y/2}}
quantities: {vrms: sqrt(mean(speed^2)), friction: mean(shear_rate^2), lift: 'force_y(left)/integral(1, left)'}
schemes: [{elements: P2-P1-P2}]
levels: [32]";
    let wedge = moved_box::<3>(2, &["left", "right", "front", "back"], |[x, y, z]| {
        let (sine, cosine) = (0.3 * z).sin_cos();
        [(1.0 + x) * cosine, y, (1.0 + x) * sine]
    });
    let changes = "axisymmetric: false
boundary: {left: {temperature: 1, shape: x^2 + z^2 - 1}, right: {temperature: y/2, shape: x^2 + z^2 - 4}, front: {velocity: slip}, back: {velocity: slip}}
levels: [2, 4]";
    let (revolved, solid) =
        (Solved::new(study, ""), Solved::of(on_mesh(&wedge, study, changes).unwrap()));
    // The force on one wall takes gradients where that wall ends, and so converges more slowly.
    for (name, gain) in [
        ("nusselt:left", 6.0),
        ("nusselt:right", 6.0),
        ("vrms", 6.0),
        ("friction", 6.0),
        ("lift", 2.0),
    ] {
        let errors = Vec::from_iter(
            solid.values(name).iter().map(|own| (own / revolved.values(name)[0] - 1.0).abs()),
        );
        assert!(errors[1] < 1e-2 && errors[1] < errors[0] / gain, "{name}: {errors:?}");
    }
}

const PIPE: &str = "
parameters: {Ra: 0, Pr: 1, Re: 2}
mesh: {box: [[0, 1], [0, 3]]}
axisymmetric: true
boundary: {bottom: {velocity: open, pressure: 12}, top: {velocity: open}, right: {temperature: 0}}
quantities: {volume: integral(1), discharge: 'integral(v, top)', drag: force_y(right), sideways: force_x(right)}
schemes: [{elements: P2-P1-P2}]
levels: [3]";

#[test]
fn a_pipe_has_hagen_and_poiseuilles_discharge_and_drag() {
    let solved = Solved::new(PIPE, "");
    for (name, value) in
        [("volume", 3.0 * PI), ("discharge", PI), ("drag", 12.0 * PI), ("sideways", 0.0)]
    {
        assert_near(&solved.values(name), &[value], 1e-9);
    }
}

/// The slowest disturbance of the fluid at rest in an endless pipe is an axial flow J₀(jr), and a
/// swirl decays like J₁(jr). The numbers j are those functions' first zeros.
#[test]
fn disturbances_in_a_pipe_decay_at_bessels_rates() {
    let endless = "mesh: {box: [[0, 1], [0, 0.5]], cells: [2, 1]}
parameters: {Ra: 0, Pr: 0.1, Re: 2}
periodic: [bottom, top]
boundary: {right: {temperature: 0}}
quantities: {}
stability: true
levels: [3, 6, 12]";
    Solved::new(PIPE, endless).assert_covers("growth_rate", -2.404825557695773f64.powi(2) / 2.0);
    let swirling = "mesh: {box: [[0, 1], [0, 0.5]], cells: [2, 1]}
parameters: {Ra: 0, Pr: 0.1, Re: 2}
axisymmetric: {swirl: true}
boundary: {right: {temperature: 0}, top: {velocity: slip}, bottom: {velocity: slip}}
quantities: {}
stability: true
levels: [3, 6, 12]";
    Solved::new(PIPE, swirling).assert_covers("growth_rate", -3.831705970207512f64.powi(2) / 2.0);
}

/// The value is a spectral calculation of the case of Charlson and Sani (1970).
#[test]
fn convection_sets_in_at_the_known_rayleigh_number_in_a_cylinder() {
    let solved = Solved::new(
        PIPE,
        "parameters: {Ra: 2000, Pr: 1, Re: 1}
mesh: square
boundary: {bottom: {temperature: 1}, top: {temperature: 0}}
initial: {temperature: 1 - y}
quantities: {}
stability: {critical: Ra, about: initial}
levels: [6, 12, 24]",
    );
    solved.assert_covers("critical:Ra", 2260.080);
    assert_near(&solved.values("critical:Ra")[2..], &[2260.080], 3e-5);
}

/// A slip wall takes no torque, so the fluid inside it turns with the floor as a rigid body. The
/// ring is moved off the axis, which makes it a torus.
#[test]
fn a_slip_wall_round_the_axis_lets_the_fluid_turn_rigidly() {
    let changes = "axisymmetric: {swirl: true}
boundary: {bottom: {velocity: [0, 0, 2*x], temperature: 0}, right: {velocity: slip}, top: {velocity: slip}}
quantities: {lag: sqrt(mean((w - 2*x)^2))}
levels: [8]";
    assert!(Solved::new(PIPE, changes).values("lag")[0] < 1e-3);

    let ring = Shells {
        dimension: 2,
        segments: 12,
        turn: 0.1,
        radii: vec![0.5, 1.0],
        is_second_order: true,
    };
    let error = on_mesh(&ring.text(), PIPE, "boundary: {}\nquantities: {}").map(drop).unwrap_err();
    assert!(error.to_string().contains("radius"), "{error}");
}
