//! A study's own quantities, against closed forms.

use std::f64::consts::{E, PI};

use natconv_testing::files::{beside_meshes, moved_box, on_mesh};
use natconv_testing::{Solved, assert_near, changed, read};

/// Taylor–Hood holds this flow exactly: u = y(1 − y), p = (2 − x)/2 and θ = x.
const POISEUILLE: &str = "
parameters: {Ra: 0, Pr: 1, Re: 4}
mesh: {box: [[0, 2], [0, 1]], cells: [3, 2]}
boundary: {left: {velocity: [y*(1 - y), 0], temperature: 0}, right: {velocity: open, temperature: 2}}
source: {heat: y*(1 - y)}
schemes: [{elements: P2-P1-P2}]
";

#[track_caller]
fn assert_values(base: &str, solve: impl Fn(&str, &str) -> Solved, rows: &[(&str, f64)]) {
    let named: Vec<String> =
        rows.iter().enumerate().map(|(k, (formula, _))| format!("q{k}: \"{formula}\"")).collect();
    let solved = solve(base, &format!("quantities: {{{}}}", named.join(", ")));
    for (k, (formula, exact)) in rows.iter().enumerate() {
        let value = solved.values(&format!("q{k}"))[0];
        assert!((value - exact).abs() < 1e-6, "{formula} is {value}, not {exact}");
    }
}

#[test]
fn each_function_has_its_value() {
    let rows = [
        ("integral(u)", 1.0 / 3.0),
        ("mean(p*x)", 1.0 / 3.0),
        ("mean((theta - mean(theta))^2)", 1.0 / 3.0),
        ("integral(exp(theta)*sin(pi*y))", (E * E - 1.0) * 2.0 / PI),
        ("integral(dy(u*theta), bottom)", 2.0),
        ("mean(u, 'right')", 1.0 / 6.0),
        ("at(dy(u) + p, 0.3, 0.1)", 1.65),
        ("at(theta, 4*q0, h)", 4.0 / 3.0),
        ("nusselt(right) - nusselt(left)", 2.0),
        ("force_x(bottom)", 0.5),
        ("force_y(top)", 1.0),
        ("force_x(left)", -1.0),
        ("force_y(left)", 0.0),
    ];
    assert_values(POISEUILLE, Solved::new, &rows);
}

#[test]
fn forces_on_slip_walls_are_normal_in_3d_unless_an_exact_flow_shears_them() {
    let at_rest = "
parameters: {Ra: 0, Pr: 1, Re: 4}
mesh: {box: [[0, 2], [0, 1], [0, 3]], cells: [2, 2, 2]}
boundary: {left: {velocity: slip}, back: {velocity: slip}, top: {velocity: open}}
source: {force: [0, -1, 0]}
schemes: [{elements: P2-P1-P2}]
";
    let rows = [
        ("force_x(left)", -1.5),
        ("force_y(left)", 0.0),
        ("force_z(back)", 1.0),
        ("force_y(bottom)", -6.0),
        ("force_x(right)", 1.5),
        ("at(p + w, 1, 0.25, 2)", 0.75),
    ];
    assert_values(at_rest, Solved::new, &rows);
    let sheared = at_rest
        .replace("source: {force: [0, -1, 0]}", "exact: {velocity: [0, x + x^2, 0], pressure: 5}");
    assert_values(
        &sheared,
        Solved::new,
        &[("force_y(left)", 0.75), ("force_x(left)", -15.0), ("force_y(right)", -3.75)],
    );
}

#[test]
fn regions_and_unnamed_walls_can_be_measured() {
    let conduction = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: {file: two-regions.msh}
boundary: {hot: {temperature: 1}, cold: {temperature: 0}}
schemes: [{elements: P1-P1-P1, penalty: h}]
levels: [2]
";
    let solve = |base: &str, changes: &str| Solved::of(beside_meshes(base, changes).unwrap());
    let rows = [
        ("integral(1, solid) + integral(1, 5)", 1.0),
        ("mean(theta, solid) + integral(1, solid)/2", 1.0),
        ("nusselt(1)", 1.0),
    ];
    assert_values(conduction, solve, &rows);
    let unnamed = "
parameters: {Ra: 0, Pr: 1, Re: 1}
exact: {velocity: [y, z, x], pressure: x, temperature: x*y}
schemes: [{elements: P2-P1-P2}]
";
    let solve = |base: &str, changes: &str| {
        Solved::of(on_mesh(&moved_box::<3>(2, &["top"], |point| point), base, changes).unwrap())
    };
    assert_values(
        unnamed,
        solve,
        &[("integral(u*theta + dz(v))", 7.0 / 6.0), ("nusselt(top)", 0.5), ("force_x(top)", -1.0)],
    );
}

/// θ is uniform, and θ' = cos(2πt/3).
const PULSE: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: square
source: {heat: cos(2*pi*t/3)}
initial: {temperature: 2}
time: {scheme: bdf2, end: 10, step: 0.01, average_from: 2.345}
quantities: {warmth: mean(theta), clock: t, still: integral(1)}
points: {middle: {field: theta, at: [0.5, 0.5]}}
schemes: [{elements: P1-P1-P1, penalty: h}]
levels: [2]
";

#[test]
fn a_march_follows_quantities_and_points_and_takes_their_statistics() {
    let solved = Solved::new(PULSE, "");
    for name in ["warmth", "theta_middle_value"] {
        for (ending, exact) in [("mean", 2.0), ("range", 3.0 / PI), ("period", 3.0)] {
            assert_near(&solved.values(&format!("{name}_{ending}")), &[exact], 3e-4);
        }
    }
    assert_near(&solved.values("clock_mean"), &[(10.0 + 2.345) / 2.0], 1e-12);
    let run = &solved.study.series[0].runs[0];
    assert!(solved.results.value(run, "clock_period").unwrap_err().contains("not periodic"));
    assert!(solved.results.value(run, "still_period").unwrap_err().contains("steady"));
    let (time, values) = &solved.results.of(run).unwrap().history[74];
    let peak = 2.0 + 1.5 / PI;
    assert_near(
        &[*time, values[0], values[1], values[2], values[3]],
        &[0.75, peak, 0.75, 1.0, peak],
        1e-4,
    );
}

#[test]
fn a_quantity_has_an_order_and_an_uncertainty_that_holds() {
    let heated = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: square
boundary: {left: {temperature: 0}, right: {temperature: 0}}
source: {heat: pi^2*sin(pi*x)}
quantities: {heat: integral(theta), warm: mean((1 + sign(theta - 0.4))/2), rest: sqrt(mean(u^2))}
schemes: [{elements: P1-P1-P1, penalty: h^2, expect: {heat: 2}}]
levels: [8, 16, 32]
";
    let solved = Solved::new(heated, "");
    assert!(
        (solved.measured("heat")[0][2].extrapolation.unwrap().unwrap().order - 2.0).abs() < 0.02
    );
    for (name, exact, most) in [
        ("heat", 2.0 / PI, 2e-3),
        ("warm", 1.0 - 2.0 * 0.4_f64.asin() / PI, 2e-2),
        ("rest", 0.0, 1e-9),
    ] {
        let finest = solved.measured(name)[0][2];
        let bound = finest.uncertainty.unwrap().unwrap();
        assert!(
            (finest.value.unwrap() - exact).abs() <= bound && bound < most,
            "{name}: {:?} ± {bound}",
            finest.value
        );
    }
}

#[test]
fn a_quantity_that_is_not_finite_is_a_status() {
    let solved = Solved::new(POISEUILLE, "quantities: {root: integral(sqrt(-u))}");
    assert_eq!(
        solved.results.of(&solved.study.series[0].runs[0]).unwrap_err(),
        "root is not finite"
    );
}

/// u = (x, −y) and p = 0, whose stress is 2ν·diag(1, −1).
const STAGNATION: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: square
material: {inertia: 0}
boundary: {left: {velocity: slip}, bottom: {velocity: slip}, top: {velocity: [x, -y], temperature: 0}, right: {velocity: [x, -y]}}
schemes: [{elements: P2-P1-P2}]
levels: [4]
";

#[test]
fn forces_take_the_true_stress_on_slip_moving_and_open_walls() {
    let rows = [
        ("force_y(bottom)", -2.0),
        ("force_x(left)", 2.0),
        ("force_y(top)", 2.0),
        ("force_x(right)", -2.0),
        ("force_x(top)", 0.0),
    ];
    assert_values(STAGNATION, Solved::new, &rows);
    let symmetric = changed(STAGNATION, "material: {inertia: 0, viscosity: 1}");
    assert_values(&symmetric, Solved::new, &rows);
    // The open wall sets p = ν ∂u/∂x = 1.
    let open = STAGNATION.replace("right: {velocity: [x, -y]}", "right: {velocity: open}");
    assert_values(&open, Solved::new, &[("force_x(right)", -1.0), ("force_y(bottom)", -3.0)]);

    // A rigid rotation has no viscous stress, and the stretching along z has 2ν·diag(−1, −1, 2).
    let in_3d =
        "mesh: cube\nlevels: [2]\nboundary: {}\nexact: {velocity: [-x - 3*y, 3*x - y, 2*z]}";
    let rows = [("force_x(top)", 0.0), ("force_y(top)", 2.0), ("force_z(back)", -4.0)];
    assert_values(&changed(STAGNATION, in_3d), Solved::new, &rows);
}

/// The fluid rests on a solid floor, with p = 1000(y − 0.625).
const FLOOR: &str = "
parameters: {Ra: 1000, Pr: 1, Re: 1}
mesh: square
regions: {floor: {where: 0.25 - y, solid: true}}
boundary: {left: {temperature: 1}, right: {temperature: 1}}
schemes: [{elements: P2-P1-P2}]
levels: [4]
";

#[test]
fn a_force_leaves_out_covered_facets_and_a_solids_body_force() {
    let rows = [
        ("force_y(bottom)", 0.0),
        ("force_y(top)", 375.0),
        ("force_y(floor)", 375.0),
        ("force_x(floor)", 0.0),
        ("force_x(left)", 0.0),
        ("force_y(left)", 0.0),
    ];
    let pushed = "parameters: {Ra: 0, Pr: 1, Re: 1}\nsource: {force: [0, 1000]}";
    let marched = "initial: {temperature: 1}\ntime: {scheme: bdf2, end: 1, step: 0.5}";
    let slipping = "boundary: {left: {temperature: 1, velocity: slip}}";
    for changes in ["", pushed, marched, slipping, "mesh: cube"] {
        assert_values(&changed(FLOOR, changes), Solved::new, &rows);
    }
}

/// Above the solid, u = 4(y − 1/4)/3.
const COUETTE: &str = "
parameters: {Ra: 0, Pr: 1, Re: 2}
mesh: square
periodic: [[left, right]]
regions: {floor: {where: 0.25 - y, solid: true}}
boundary: {top: {velocity: [1, 0], temperature: 1}, bottom: {temperature: 0}}
schemes: [{elements: P2-P1-P2}]
levels: [4]
";

#[test]
fn a_solid_takes_the_shear_and_the_pressure_of_the_fluid_beside_it() {
    let rows = [
        ("force_x(floor)", 2.0 / 3.0),
        ("force_x(bottom)", 0.0),
        ("at(dy(u), 0.3, 0.25)", 4.0 / 3.0),
        ("at(dy(u), 0.5, 0.25)", 4.0 / 3.0),
        ("at(dy(u), 0.3, 0.249)", 0.0),
    ];
    assert_values(COUETTE, Solved::new, &rows);
    let exact = "boundary: {}\nexact: {velocity: ['4*max(y - 0.25, 0)/3', 0], pressure: y - 0.625}";
    let rows = [("force_x(floor)", 2.0 / 3.0), ("force_y(floor)", 0.375)];
    assert_values(&changed(COUETTE, exact), Solved::new, &rows);

    // The fluid lies across the periodic walls from the solid, and v = 4(1 − 4x/3)x.
    let across = "periodic: [[left, right], [bottom, top]]\nboundary: {}\nsource: {force: [0, 16/3]}\nregions: {wall: {where: x - 0.75, solid: true}}";
    let rows = [("at(dx(v), 1, 0.4)", 4.0), ("at(dx(v), 0.75, 0.4)", -4.0), ("force_y(wall)", 4.0)];
    assert_values(&changed(COUETTE, across), Solved::new, &rows);

    // A pressure that is constant in each cell is zero in the solid's.
    let sampled = Solved::new(
        FLOOR,
        "schemes: [{elements: P2-P0-P2}]\nlevels: [16]\nquantities: {face: 'at(p, 0.4, 0.25)'}\npoints: {face: {field: p, at: [0.4, 0.25]}}\nlines: {along: {field: p, from: [0, 0.25], to: [1, 0.25]}}",
    );
    for name in ["face", "p_face_value", "p_along_max"] {
        assert_near(&sampled.values(name), &[-375.0], 0.15);
    }
}

#[test]
fn a_force_on_a_region_of_fluid_is_refused() {
    let porous = "regions: {sponge: {where: 0.25 - y, drag: 9}}\nquantities: {q: force_x(sponge)}";
    let error = read(&changed(FLOOR, porous)).unwrap_err().to_string();
    assert!(error.contains("`sponge` has no `solid: true`"), "{error}");
}
