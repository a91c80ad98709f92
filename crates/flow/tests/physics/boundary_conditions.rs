//! Slip, open, periodic and Robin walls, and gravity.

use std::f64::consts::PI;

use natconv_testing::files::{moved_box, on_mesh};
use natconv_testing::{CAVITY, Solved, assert_near};

const SIDES: [&str; 6] = ["left", "right", "bottom", "top", "front", "back"];
/// Of period one along x and z, and with no symmetry.
const WAVE: &str = "
parameters: {Ra: 3, Pr: 0.7, Re: 2}
define: {a: 2*pi*x + 0.3, psi: sin(a)*exp(y/2)/6 + y^2/4}
mesh: square
exact: {velocity: [dy(psi), -dx(psi)], pressure: cos(a)*y + 1, temperature: sin(a + y) + y^2}
schemes: [{elements: P2-P1-P2}]
levels: [8, 16]
";
const WAVE_3D: &str = "
define: {a: 2*pi*x + 0.3, c: 2*pi*z - 0.8, psi: sin(a)*exp(y/2)/6 + y^2/4}
mesh: cube
exact: {velocity: [dy(psi) + sin(c)/3, -dx(psi), cos(a)*y], pressure: cos(a)*y + sin(c), temperature: sin(a + y) + cos(c)*y}
levels: [5, 10]
";

/// A wall of each kind costs no order, and no more than a factor in the errors.
fn assert_like_given_boundaries(base: &str, kinds: &[&str], margin: f64) {
    let given = Solved::new(WAVE, base);
    let sizes = ["u_l2", "p_l2", "theta_l2"].map(|name| 2.5 * given.values(name)[1]);
    for kind in kinds {
        let solved = Solved::new(WAVE, &format!("{}\n{kind}", base.trim()));
        solved.assert_taylor_hood(sizes, margin);
        assert_eq!(solved.solvers(), given.solvers(), "{kind}");
    }
}

#[test]
fn each_boundary_condition_keeps_taylor_hoods_orders() {
    let kinds = [
        "boundary: {top: {velocity: slip, heat_flux: exact}, left: {velocity: slip}}",
        "boundary: {top: {velocity: open, heat_flux: exact}, right: {velocity: open}}",
        "periodic: [[left, right]]",
        "periodic: [right, left]\nboundary: {top: {velocity: slip}, bottom: {velocity: slip, heat_flux: exact}}",
        "boundary: {top: {heat_flux: cos(a + 1) + 2 + (sin(a + 1) + 1)^3 - theta^3}}",
        "gravity: [sin(x*y), -1/(1 + x)]",
    ];
    assert_like_given_boundaries("", &kinds, 0.2);
}

#[test]
fn each_boundary_condition_keeps_the_orders_in_3d_on_multigrid() {
    let kinds = [
        "boundary: {top: {velocity: slip, heat_flux: exact}, left: {velocity: slip}, back: {velocity: slip}}\ngravity: [0.3, -y, x*z]",
        "boundary: {top: {velocity: open, heat_flux: exact}, back: {velocity: slip}}",
        "periodic: [[left, right], [front, back]]\nboundary: {top: {velocity: slip}}",
    ];
    assert_like_given_boundaries(WAVE_3D, &kinds, 0.35);
    assert_eq!(Solved::new(WAVE, WAVE_3D).solvers()[1], "multigrid");
}

#[test]
fn each_boundary_condition_keeps_the_orders_in_time() {
    let march = "
define: {a: 2*pi*x + t, psi: sin(a)*exp(y/2)/6 + y^2/4}
time: {scheme: bdf2, end: 0.05, step: h^2/2}
gravity: [sin(9*t), -1]";
    let kinds = [
        "periodic: [[left, right]]\nboundary: {top: {velocity: open, heat_flux: exact}, bottom: {velocity: slip}}",
    ];
    assert_like_given_boundaries(march, &kinds, 0.25);
}

#[test]
fn the_taylor_green_vortex_decays_at_its_rate() {
    let vortex = "
parameters: {Ra: 0, Pr: 1, Re: 10}
define: {a: x + 0.4, b: y - 1.1}
mesh: {box: [[0, 2*pi], [0, 2*pi]]}
periodic: [[left, right], [bottom, top]]
initial: {velocity: [sin(a)*cos(b), -cos(a)*sin(b)]}
time: {scheme: bdf2, end: 1, step: h^2/8}
quantities: {error: 'sqrt(mean((u - sin(a)*cos(b)*exp(-t/5))^2 + (v + cos(a)*sin(b)*exp(-t/5))^2))'}
schemes: [{elements: P2-P1-P2}]
levels: [16, 32]
";
    let solved = Solved::new(vortex, "");
    assert_near(&solved.values("kinetic_energy")[1..], &[PI * PI * (-0.4_f64).exp()], 5e-5);
    let errors = solved.values("error");
    assert!(errors[0] / errors[1] > 7.5 && errors[1] < 3e-4, "{errors:?}");
}

/// The cube or the square on a file, turned by `angle` about z and then about x.
fn turned<const D: usize>(angle: f64, n: usize, changes: &str) -> Solved {
    let tilt = if D == 3 { 0.7 * angle } else { 0.0 };
    let turn = |[x, y, z]: [f64; 3]| {
        let [x, y] = [angle.cos() * x - angle.sin() * y, angle.sin() * x + angle.cos() * y];
        [x, tilt.cos() * y - tilt.sin() * z, tilt.sin() * y + tilt.cos() * z]
    };
    let [x, y, z] = turn([0.0, 1.0, 0.0]);
    let lift = format!(
        "{x}*force_x(top) + {y}*force_y(top){}",
        if D == 3 { format!(" + {z}*force_z(top)") } else { String::new() }
    );
    let speed = ["u^2", "v^2", "w^2"][..D].join(" + ");
    let keys = format!(
        "gravity: {:?}\nquantities:  {{lift: {lift}, speed: mean({speed})}}\n{changes}",
        &turn([0.2, -1.0, 0.1])[..D]
    );
    Solved::of(on_mesh(&moved_box::<D>(n, &SIDES[..2 * D], turn), CAVITY, &keys).unwrap())
}

#[test]
fn turning_mesh_and_gravity_together_changes_nothing() {
    let boundaries = "boundary: {left: {temperature: 0.5, velocity: slip}, right: {temperature: -0.3}, top: {velocity: slip, heat_flux: -theta}";
    let schemes = "schemes: [{elements: [P1-P1-P1, P1-P0-P2], penalty: h/10}, {elements: [P1b-P1-P1, P2-P1-P2]}]\nlevels: [1]";
    let slow = "parameters: {Ra: 2e3, Pr: 0.71, Re: 50}";
    type Turned = fn(f64, usize, &str) -> Solved;
    let cases: [(Turned, usize, String); 5] = [
        (turned::<2>, 6, format!("{boundaries}, bottom: {{velocity: open}}}}\n{schemes}\n{slow}")),
        (
            turned::<2>,
            5,
            format!("{boundaries}}}\n{schemes}\ntime: {{scheme: bdf2, end: 2, step: 0.5}}"),
        ),
        (turned::<3>, 3, format!("{boundaries}, back: {{velocity: slip}}}}\n{schemes}\n{slow}")),
        (turned::<3>, 3, format!("{boundaries}}}\nperiodic: [[front, back]]\n{schemes}\n{slow}")),
        (
            turned::<2>,
            5,
            format!("{boundaries}}}\nschemes: [{{elements: P2-P1-P2}}]\nlevels: [8]\n{slow}"),
        ),
    ];
    for (solve, n, changes) in cases {
        let [upright, oblique] = [0.0, 0.9].map(|angle| solve(angle, n, &changes));
        for name in ["nusselt:left", "nusselt:right", "speed", "lift"] {
            assert_near(&oblique.values(name), &upright.values(name), 1e-6);
        }

        assert_eq!(oblique.solvers()[0] == "multigrid", changes.contains("[8]"));
    }
}

#[test]
fn a_drift_keeps_the_mean_of_the_first_guess_or_has_no_steady_state() {
    let layer = "
parameters: {Ra: 0, Pr: 1, Re: 3}
mesh: square
periodic: [[left, right]]
boundary: {top: {velocity: slip}, bottom: {velocity: slip}}
initial: {velocity: [2*y - 0.3, 0]}
source: {force: [cos(pi*y), 0]}
quantities: {drift: mean(u), floor: 'mean(u, bottom)'}
schemes: [{elements: P2-P1-P2}]
levels: [24]
";
    for (changes, solver) in [
        ("", "factors f32"),
        (
            "levels: [40]\ninitial: {velocity: [0.7, 0]}\nboundary: {top: {velocity: slip}, bottom: {velocity: slip, temperature: 1}}",
            "multigrid",
        ),
    ] {
        let solved = Solved::new(layer, changes);
        assert_near(&solved.values("drift"), &[0.7], 1e-9);
        assert_near(&solved.values("floor"), &[0.7 + 3.0 / (PI * PI)], 1e-6);
        assert_eq!(solved.solvers(), [solver]);
    }
    let pushed = Solved::new(layer, "source: {force: [cos(pi*y) + 0.01, 0]}\nlevels: [4]");
    let status = pushed.results.of(&pushed.study.series[0].runs[0]).unwrap_err();
    assert!(status.contains("no steady state") && status.contains("1.000e-2"), "{status}");
}

#[test]
fn a_wall_that_loses_heat_holds_the_temperature() {
    let slab = "
parameters: {Ra: 0, Pr: 0.7, Re: 3}
mesh: square
quantities: {far: 'mean(theta, right)', loss: nusselt(right), gain: nusselt(left), none: 1 + nusselt(top)}
schemes: [{elements: P1-P1-P1, penalty: h}, {elements: P2-P1-P2}]
levels: [4]
";
    for (law, far) in [("-4*theta", 0.5), ("-theta^4/8", 2.0), ("-abs(theta)^0.25*theta/16", 16.0)]
    {
        let solved = Solved::new(
            slab,
            &format!("boundary: {{left: {{heat_flux: 2}}, right: {{heat_flux: {law}}}}}"),
        );
        for (name, value) in [("far", far), ("loss", -2.0), ("gain", 2.0), ("none", 1.0)] {
            assert_near(&solved.values(name), &[value; 2], 1e-6);
        }
        assert!(
            solved.study.runs().all(|(_, run)| solved
                .results
                .of(run)
                .unwrap()
                .heat_imbalance
                .unwrap()
                < 1e-6)
        );
    }
    // Half of the wall cools, and the jump lies within a facet.
    let patch =
        "boundary: {left: {temperature: 1}, right: {heat_flux: -1e-6*theta*(1 + sign(y - 0.6))/2}}";
    assert_near(&Solved::new(slab, patch).values("loss"), &[-0.4e-6; 2], 1e-5);
}

#[test]
fn flow_that_enters_through_an_open_wall_is_noticed() {
    let fraction = |inflow: &str| {
        let boundaries = format!(
            "boundary: {{left: {{temperature: 1, velocity: [{inflow}, 0]}}, right: {{velocity: open}}}}"
        );
        let solved = Solved::new(
            CAVITY,
            &format!(
                "parameters: {{Ra: 0, Pr: 1, Re: 1}}\nschemes: [{{elements: P2-P1-P2}}]\n{boundaries}"
            ),
        );
        solved.results.of(&solved.study.series[0].runs[0]).unwrap().backflow.unwrap()
    };
    assert!(fraction("y*(1 - y)").abs() < 1e-9 && (fraction("y*(y - 1)") - 1.0).abs() < 1e-9);
}

#[test]
fn a_projection_has_the_new_walls_too() {
    let projection = "problem: stokes-projection\nschemes: [{elements: P2-P1}]\nlevels: [3]
exact: {velocity: [1 + y^2, 2], pressure: 3*y}\nperiodic: [[left, right]]\nboundary: {top: {velocity: open}, bottom: {velocity: slip}}";
    let solved = Solved::new(WAVE, &format!("{projection}\ndefine: {{}}"));
    assert!(solved.values("u_h1")[0] < 1e-10 && solved.values("p_l2")[0] < 1e-10);
}

#[test]
fn a_study_keeps_its_own_meanings_of_the_new_words() {
    let own = "
parameters: {Ra: 1e3, Pr: 0.71, Re: 10, dx: 0.25, mean: 0.1, slip: 0.5, exact: 2}
define: {theta: 'atan2(y + 1, x + 1)', u: slip*x*(1 - x)}
boundary: {left: {temperature: mean + dx*theta}, top: {velocity: [u, 0], heat_flux: exact}, right: {heat_flux: -theta}}
";
    let spelt_out = "
parameters: {Ra: 1e3, Pr: 0.71, Re: 10}
boundary: {left: {temperature: '0.1 + 0.25*atan2(y + 1, x + 1)'}, top: {velocity: [0.5*x*(1 - x), 0], heat_flux: 2}, right: {heat_flux: '-atan2(y + 1, x + 1)'}}
";
    let [own, spelt_out] =
        [own, spelt_out].map(|changes| Solved::new(CAVITY, changes.trim()).values("nusselt:left"));
    assert_eq!(own, spelt_out);
}
