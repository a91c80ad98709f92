//! Each part of the model at a high degree, on simplices and on bricks.

use std::f64::consts::PI;

use natconv_testing::{Solved, assert_near};

use crate::high_order::{FLOW, assert_orders, scheme};

const FAMILIES: [char; 2] = ['P', 'Q'];

/// The exact flow of these `changes` keeps the orders of degree 4.
#[track_caller]
fn assert_quartic(changes: &str) {
    for family in FAMILIES {
        let solved =
            Solved::new(&format!("{FLOW}\n{}\nlevels: [3, 6]", scheme(family, 4)), changes);
        assert_orders(&solved, 4, (0.7, 0.3));
    }
}

#[test]
fn laws_and_a_varying_gravity_keep_the_orders() {
    assert_quartic(
        "material: {viscosity: exp(-theta) + u^2, conductivity: 2 + x*theta, drag: 1 + y}\ngravity: [x*y, -cos(x)]",
    );
}

#[test]
fn slip_open_and_radiating_walls_keep_the_orders() {
    assert_quartic("boundary: {left: {velocity: slip, heat_flux: exact}, top: {velocity: open}}");
}

#[test]
fn periodic_walls_keep_the_orders() {
    assert_quartic("mesh: {box: [[0, 2*pi/3], [0, 0.8]], cells: [2, 1], grading: [1, 2]}\nperiodic: [left, right]
exact: {velocity: [cos(3*x)*sin(3*y + 0.3), -sin(3*x)*cos(3*y + 0.3)], pressure: sin(3*x + y), temperature: cos(3*x + 0.2)*sin(2*y + 0.5)}");
}

#[test]
fn a_body_of_revolution_keeps_the_orders() {
    assert_quartic("axisymmetric: {swirl: true}
exact: {velocity: [-2*x*cos(2*x)*cos(2*y + 0.3), (2*cos(2*x) - 2*x*sin(2*x))*sin(2*y + 0.3), sin(3*x)*exp(y)], pressure: cos(x)*sin(2*y), temperature: cos(3*x)*sin(y + 0.5)}");
}

#[test]
fn scalars_and_every_form_of_convection_keep_the_orders() {
    let solute = "scalars: {C: {diffusivity: 1 + C^2, source: -theta*C}}\nmaterial: {buoyancy: theta - C}
exact: {velocity: [cos(3*x)*sin(3*y + 0.3), -sin(3*x)*cos(3*y + 0.3)], pressure: sin(x + 2*y), temperature: cos(3*x + 0.2)*sin(2*y + 0.5), C: sin(2*x - 3*y)}";
    for family in FAMILIES {
        for form in
            ["convection: skew", "convection: conservative", "stabilisation: supg, grad_div: 0.3"]
        {
            let scheme = scheme(family, 4).replace('}', &format!(", {form}}}"));
            let solved = Solved::new(FLOW, &format!("{solute}\n{scheme}\nlevels: [3, 6]"));
            assert_orders(&solved, 4, (0.7, 0.3));
            assert!(solved.finest("C_l2").rate.unwrap() > 4.7, "{scheme}");
        }
    }
}

/// BDF2 is exact on a flow that is linear in time, but for its first step, which is too.
#[test]
fn a_march_keeps_the_orders_in_space() {
    assert_quartic("time: {scheme: bdf2, end: 0.3, step: 0.1}
exact: {velocity: [(1 + t)*cos(3*x)*sin(3*y + 0.3), -(1 + t)*sin(3*x)*cos(3*y + 0.3)], pressure: t*sin(x + 2*y), temperature: (1 - t)*cos(3*x + 0.2)*sin(2*y + 0.5)}");
}

/// A force G drives U = G·y·(H − y)/2ν over a solid floor, whose resistance adds to the fluid's.
/// With no heat source, the convection along x leaves θ piecewise linear.
#[test]
fn a_channel_over_a_solid_has_its_flow_its_force_and_its_heat_flow() {
    let channel = "
parameters: {Ra: 0, Pr: 1, Re: 2}
mesh: {box: [[0, 0.7], [-0.5, 1]], cells: [3, 3]}
periodic: [left, right]
source: {force: [3, 0]}
regions: {floor: {where: -y, solid: true, conductivity: 4}}
boundary: {top: {temperature: 1}, bottom: {temperature: 0}}
quantities: {flow: integral(u)/0.7, drag: force_x(floor)}
levels: [1]";
    for family in FAMILIES {
        let solved = Solved::new(channel, &scheme(family, 3));
        for (name, exact) in [("flow", 0.5), ("drag", 1.05), ("nusselt:top", 1.0 / 1.125)] {
            assert_near(&solved.values(name), &[exact], 1e-11);
        }
    }
}

const LAYER: &str = "
parameters: {Ra: 600, Pr: 1, Re: 1}
mesh: {box: [[0, sqrt(2)], [0, 1]]}
boundary: {bottom: {velocity: slip, temperature: 1}, top: {velocity: slip, temperature: 0}, left: {velocity: slip}, right: {velocity: slip}}
initial: {temperature: 1 - y}
stability: {critical: Ra, about: initial}";

/// A layer between free walls overturns at Ra = 27π⁴/4, in rolls √2 wide (Rayleigh, 1916).
#[test]
fn the_onset_of_convection_has_rayleighs_value() {
    for (scheme, level, error) in [(scheme('P', 5), 3, 1e-6), (scheme('Q', 8), 2, 1e-9)] {
        let solved = Solved::new(LAYER, &format!("{scheme}\nlevels: [{level}]"));
        assert_near(&solved.values("critical:Ra"), &[6.75 * PI.powi(4)], error);
    }
}

/// A hundred thousandth below the onset, the nearly singular Jacobian amplifies round-off.
#[test]
fn a_fluid_at_rest_is_found_just_below_the_onset() {
    let changes = "parameters: {Ra: 657.505, Pr: 1, Re: 1}\nstability: false\nlevels: [3]";
    for family in FAMILIES {
        let solved = Solved::new(LAYER, &format!("{changes}\n{}", scheme(family, 5)));
        assert_near(&solved.values("nusselt:bottom"), &[1.0], 1e-10);
    }
}

/// The start and the source jump within cells, and no heat leaves.
#[test]
fn rough_data_keep_their_heat() {
    let closed = "
parameters: {Ra: 0, Pr: 1, Re: 10}
mesh: {box: [[0, 1], [0, 0.8]], cells: [3, 2]}
initial: {temperature: (1 + sign(0.41 - x))/2}
source: {heat: (1 + sign(y - 0.57))/2}
time: {scheme: bdf1, end: 0.2, step: 0.1}
quantities: {heat: integral(theta)}
levels: [1]";
    for family in FAMILIES {
        assert_near(
            &Solved::new(closed, &scheme(family, 4)).values("heat"),
            &[0.41 * 0.8 + 0.2 * 0.23],
            1e-7,
        );
    }
}

/// Fast diagonalisation takes each kind of wall apart, so it meets them all at once here.
#[test]
fn fast_diagonalisation_solves_with_every_kind_of_wall() {
    let flow = "mesh: {box: [[0, 1], [0, 0.8], [0, 2*pi/3]], cells: [2, 1, 2], grading: [3, 1, 1]}
periodic: [front, back]
material: {viscosity: exp(theta/2)}
scalars: {C: {diffusivity: 0.5}}
exact: {velocity: [sin(x)*sin(y + 3*z), cos(x)*cos(y + 3*z), sin(x - y)], pressure: sin(x + 3*z), temperature: cos(x + 3*z)*y, C: x*cos(3*z)}
boundary: {left: {velocity: slip, heat_flux: exact}, top: {velocity: open}}
schemes: [{elements: Q10-Q9-Q10}]
levels: [1]";
    for time in ["", "time: {scheme: bdf2, end: 0.1, step: 0.05}"] {
        let solved = Solved::new(FLOW, &format!("{flow}\n{time}"));
        assert_eq!(solved.solvers(), ["fast diagonalisation"]);
        for name in ["u_l2", "theta_l2", "C_l2"] {
            assert!(solved.values(name)[0] < 1e-7, "{name}: {:?}", solved.values(name));
        }
    }
}

/// A fine solution stands for the exact one, on either kind of cells.
#[test]
fn a_reference_on_other_cells_gives_the_same_errors() {
    let cavity = "
parameters: {Ra: 1e3, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: {box: [[0, 1], [0, 0.8]]}
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
schemes: [{elements: P2-P1-P2}, {elements: Q2-Q1-Q2}]
levels: [3]";
    let [on_simplices, on_bricks] = ["P5-P4-P5, level: 6", "Q12-Q10-Q12, level: 1"].map(|own| {
        Solved::new(cavity, &format!("reference: {{elements: {own}}}")).values("theta_h1")
    });
    assert_near(&on_bricks, &on_simplices, 1e-3);
}
