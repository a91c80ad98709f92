//! Walls that are curved by a shape, or by a second-order file.

use std::f64::consts::PI;

use natconv_testing::files::beside_meshes;
use natconv_testing::{Solved, assert_near};

const RING: &str = "
parameters: {Ra: 0, Pr: 0.7, Re: 1}
define: {r: sqrt(x^2 + y^2)}
mesh: {file: ring.msh}
boundary: {inner: {shape: r - 0.625, temperature: 1}, outer: {shape: x^2 + y^2 - 1.625^2, temperature: 0}}
schemes: [{elements: P2-P1-P2}]
levels: [1, 2, 4]
";

fn solve(base: &str, changes: &str) -> Solved {
    Solved::of(beside_meshes(base, changes).unwrap())
}

/// The errors of a quantity along the first sequence.
fn errors(solved: &Solved, name: &str, exact: f64) -> Vec<f64> {
    solved.values(name).iter().map(|value| (value / exact - 1.0).abs()).collect()
}

/// The walls' data hold on the true circles only, so a polygon would give the second order at best.
#[test]
fn couette_flow_between_circles_has_taylor_hoods_orders() {
    let couette = "
define: {r: sqrt(x^2 + y^2), spin: (1.625^2/r^2 - 1)/(1.625^2/0.625^2 - 1)}
exact: {velocity: [-y*spin, x*spin], pressure: sin(x + 2*y), temperature: log(r/1.625)/log(0.625/1.625)}
boundary: {inner: {shape: r - 0.625, temperature: 1, velocity: [-y, x]}, outer: {shape: r - 1.625, temperature: 0, velocity: [0, 0]}}
levels: [4, 8]";
    let solved = solve(RING, couette);
    solved.assert_taylor_hood([3e-5, 3e-3, 2e-5], 0.1);
    assert_eq!(solved.solvers()[1], "multigrid");
    assert!(solved.study.warnings.is_none());
}

#[test]
fn conduction_through_a_ring_has_its_flux_within_the_uncertainty() {
    let flux = 1.0 / (0.625 * 2.6_f64.ln());
    let measures = "quantities: {area: integral(1), rim: 'integral(1, outer)', slope: 'at(dx(theta)*x + dy(theta)*y, 1.625*cos(1), 1.625*sin(1))'}";
    let by_file = "mesh: {file: ring.msh, curved: true}\nboundary: {inner: {temperature: 1}, outer: {temperature: 0}}\ndefine: {}";
    let linear = "schemes: [{elements: P1-P1-P1, penalty: h}]";
    for (changes, size, least_fall) in [("", 2e-5, 12.0), (linear, 2e-3, 3.5), (by_file, 5e-4, 0.0)]
    {
        let solved = solve(RING, &format!("{measures}\n{changes}"));
        assert!(solved.study.warnings.is_none(), "{:?}", solved.study.warnings);
        for (name, exact) in [("nusselt:inner", flux), ("area", PI * 2.25), ("rim", PI * 3.25)] {
            let errors = errors(&solved, name, exact);
            assert!(
                errors[2] < size && errors[1] > least_fall * errors[2],
                "{changes}, {name}: {errors:?}"
            );
            let bound = solved.measured(name)[0][2].uncertainty.unwrap().unwrap();
            assert!(bound > errors[2] * exact, "{changes}, {name}: {bound} for {errors:?}");
        }
        assert!(errors(&solved, "slope", -0.625 * flux)[2] < 50.0 * size.max(1e-4));
    }
}

#[test]
fn refinement_follows_a_files_own_cells() {
    let kept = "mesh: {file: dome.msh, curved: true, scale: 0.5}\nboundary: {}\ndefine: {}\nquantities: {volume: integral(1)}\nlevels: [1, 2]";
    let volumes = solve(RING, kept).values("volume");
    assert_near(&volumes[1..], &volumes[..1], 1e-12);
    assert_near(&volumes[..1], &[PI * 1.3 * 1.3 * 1.7 / 3.0 / 8.0], 5e-3);
}

#[test]
fn a_dome_keeps_its_floor_flat_and_its_orders() {
    let dome = "
mesh: {file: dome.msh}
define: {s: 1 - x^2 - y^2 - z^2, psi: s^2*(1 + x/2)/4}
exact: {velocity: [dy(psi), -dx(psi), 0], pressure: sin(x + y - z), temperature: s*cos(x + y)}
boundary: {roof: {shape: s, velocity: [0, 0, 0], temperature: 0}, floor: {velocity: slip, heat_flux: exact}}
quantities: {volume: integral(1), level: 'mean(y, floor)', disc: 'integral(1, floor)'}
levels: [2, 4]";
    let solved = solve(RING, dome);
    solved.assert_taylor_hood([2e-3, 5e-2, 1e-3], 0.3);
    assert_near(&solved.values("level"), &[-0.3; 2], 1e-12);
    for (name, exact) in [("volume", PI * 1.3 * 1.3 * 1.7 / 3.0), ("disc", PI * 0.91)] {
        let errors = errors(&solved, name, exact);
        assert!(errors[1] < 3e-5 && errors[0] > 12.0 * errors[1], "{name}: {errors:?}");
    }
}

#[test]
fn a_box_can_have_a_wavy_wall_in_time() {
    let wavy = "
mesh: {box: [[0, 1], [0, 1]], cells: [2, 2]}
define: {}
periodic: [[left, right]]
boundary: {top: {shape: y - 1 - sin(2*pi*x)^2/20, heat_flux: 1}}
time: {scheme: bdf1, end: 1, step: 0.5}
quantities: {area: integral(1), stored: 'integral(theta)/integral(1, top)'}
levels: [8]";
    let solved = solve(RING, wavy);
    assert_near(&solved.values("area"), &[1.025], 1e-5);
    assert_near(&solved.values("stored"), &[1.0 / 0.7], 1e-6);
}

/// Schäfer and Turek's 2D-1, with the digits of Nabh's thesis (Heidelberg, 1998).
#[test]
fn a_cylinder_in_a_channel_has_its_drag_and_lift() {
    let channel = "
parameters: {Ra: 0, Pr: 1, Re: 1000}
mesh: {file: cylinder.msh}
boundary: {inlet: {velocity: [1.2*y*(0.41 - y)/0.41^2, 0], temperature: 0}, outlet: {velocity: open}, cylinder: {shape: (x - 0.2)^2 + (y - 0.2)^2 - 0.05^2}}
quantities: {drag: 500*force_x(cylinder), lift: 500*force_y(cylinder), drop: 'at(p, 0.15, 0.2) - at(p, 0.25, 0.2)'}
schemes: [{elements: P2-P1-P2}]
levels: [2, 4, 8]
";
    let solved = solve(channel, "");
    for (name, published, fraction) in [
        ("drag", 5.579_535_233_84, 5e-4),
        ("lift", 0.010_618_948_146, 5e-3),
        ("drop", 0.117_520_166_97, 5e-4),
    ] {
        let finest = solved.measured(name)[0][2];
        assert_near(&[finest.value.unwrap()], &[published], fraction);
        assert!(
            (finest.value.unwrap() - published).abs() < finest.uncertainty.unwrap().unwrap(),
            "{name}"
        );
    }
}

#[test]
fn curves_that_cannot_be_had_are_refused_with_the_place() {
    for (changes, message) in [
        ("boundary: {inner: {shape: r - 0.6}}", "misses the wall `inner` at ["),
        ("boundary: {inner: {shape: r^2 + 1}}", "misses the wall `inner`"),
        ("boundary: {inner: {velocity: slip}}", "refining leaves it a polygon"),
        ("mesh: {file: annulus.msh, curved: true}", "needs cells of second order"),
        ("mesh: {box: [[0, 1], [0, 1]], curved: true}", "no curved cells"),
        (
            "mesh: {box: [[0, 1], [0, 0.1]]}\nboundary: {bottom: {shape: y - 0.2*sin(pi*x)}}",
            "the cell at [0.6666667, 0.033333335] inside out",
        ),
        ("mesh: square\nboundary: {top: {shape: y - 1}}\nlevels: [3]", "powers of two"),
        ("boundary: {inner: {shape: 1}}", "a formula of position"),
        ("reference: {elements: P2-P1-P2, level: 8}", "none can be the reference"),
        ("quantities: {q: 'at(theta, 0.6, 0)'}", "outside the mesh"),
    ] {
        let error = beside_meshes(RING, changes).expect_err(changes).to_string();
        assert!(error.contains(message), "{changes}: {error}");
    }
}
