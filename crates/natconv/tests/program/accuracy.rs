//! Studies with `accuracy`: what stops them, what they keep, and what they refuse.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::time::Instant;

use crate::Desk;

const CAVITY: &str = "\
parameters: {Ra: 1e6, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: square
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
";
/// That cavity's Nusselt number, by NGSolve at the degrees 8 and 10.
const NUSSELT: f64 = 8.8252015825;

/// Its temperature is sin(πx)·exp(−π²t).
const SLAB: &str = "\
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: square
boundary: {left: {temperature: 0}, right: {temperature: 0}}
initial: {temperature: sin(pi*x)}
";

type Row = HashMap<String, String>;

fn answer(desk: &Desk, quantity: &str) -> Row {
    desk.rows("out/answers.csv").into_iter().find(|row| row["quantity"] == quantity).unwrap()
}

/// Asserts that an answer's bar holds, and returns it as a fraction of the truth.
#[track_caller]
fn assert_holds(row: &Row, truth: f64) -> f64 {
    let [value, bar] = ["value", "uncertainty"].map(|key| row[key].parse::<f64>().unwrap());
    assert!((value - truth).abs() <= bar, "{row:?} is not {truth}");
    bar / truth.abs()
}

fn run(study: &str, status: i32, text: &str) -> Desk {
    let desk = Desk::with(&[("a.yaml", study)]);
    desk.natconv("run a.yaml --out out").assert(status, text);
    desk
}

#[test]
fn a_study_without_schemes_gets_three_digits() {
    let row = answer(&run(CAVITY, 0, "The cycles of refinement"), "nusselt:left");
    assert!(assert_holds(&row, NUSSELT) <= 1e-3 && row["status"] == "ok");
}

/// A spectral calculation at the degrees 48 and 56 gives this value.
#[test]
fn the_bar_holds_where_the_edges_of_a_cube_outlast_its_smooth_error() {
    let study = CAVITY.replace("1e6", "1e5").replace("square", "cube") + "accuracy: 1e-5";
    assert_holds(&answer(&run(&study, 0, ""), "nusselt:left"), 4.33696389);
}

#[test]
fn a_limit_leaves_the_best_answer_with_a_bar_that_holds() {
    let study = format!("{CAVITY}accuracy: 1e-10\nlimit: {{unknowns: 12000}}");
    let desk = run(&study, 1, "limit of 12000 unknowns");
    let row = answer(&desk, "nusselt:left");
    assert!(
        (1e-10..1e-2).contains(&assert_holds(&row, NUSSELT)) && row["status"].contains("limit")
    );
    let sizes = desk.rows("out/measurements.csv").into_iter();
    assert!(sizes.map(|row| row["dofs"].parse::<u32>().unwrap()).max().unwrap() <= 12000);
}

#[test]
fn the_memory_budget_stops_refinement_and_a_larger_one_goes_on() {
    // NGSolve gives this heat flow, at the degrees 8 and 10.
    let (study, heat) =
        (include_str!("../../../../peers/studies/untuned/floor-strip.yaml"), 2.518100615);
    let desk = Desk::with(&[("a.yaml", study)]);
    desk.natconv("run a.yaml --out out --memory 100MB").assert(1, "memory budget");
    assert!(assert_holds(&answer(&desk, "heat"), heat) > 1e-6);
    desk.natconv("run a.yaml --out out").assert(0, "1 to compute");
    assert!(assert_holds(&answer(&desk, "heat"), heat) <= 1e-6);
}

#[test]
fn more_digits_than_a_number_has_are_not_promised() {
    let study = format!("{SLAB}source: {{heat: pi^2*sin(pi*x)}}\naccuracy: 1e-17");
    let row = answer(&run(&study, 1, "limited by round-off"), "nusselt:left");
    assert!(assert_holds(&row, -PI) < 1e-9);
}

#[test]
fn a_value_without_a_limit_is_named_with_its_place() {
    let study = CAVITY.replace("1e6", "1e3").replace("right:", "top:");
    let row = answer(&run(&study, 1, "it has no limit"), "nusselt:left");
    assert!(row["uncertainty"].is_empty() && row["status"].contains("x = 0, y = 1"), "{row:?}");
}

#[test]
fn a_peak_that_keeps_growing_has_no_limit() {
    let study = "parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: square
boundary: {plate: {part_of: bottom, x: [0, 0.3], temperature: 1}, top: {temperature: 0}}
quantities: {steepest: highest(dx(theta)^2 + dy(theta)^2)}";
    let desk = run(study, 1, "keeps growing");
    let row = answer(&desk, "steepest");
    assert!(row["uncertainty"].is_empty() && row["status"].contains("x = 0.3"), "{row:?}");
    assert_eq!(answer(&desk, "nusselt:top")["status"], "ok");
}

#[test]
fn a_tighter_request_computes_only_the_further_cycles_and_gives_the_same_bytes() {
    let desk = run(&format!("{CAVITY}accuracy: 1e-3"), 0, "cycle 3");
    desk.write("a.yaml", format!("{CAVITY}accuracy: 1e-9"));
    let ran = desk.natconv("run a.yaml --out out");
    assert!(!ran.assert(0, " so far").errors.contains("cycle 3"), "{}", ran.errors);
    desk.natconv("run a.yaml --out fresh --threads 1").assert(0, "cycle 1");
    assert_eq!(desk.read("out/answers.csv"), desk.read("fresh/answers.csv"));
}

#[cfg(unix)]
#[test]
fn killed_refinements_end_with_the_bytes_of_undisturbed_ones() {
    let melt = "parameters: {Ra: 1e4, Pr: 10, Re: 1}
define: {phi: (1 + tanh(4*theta))/2}
mesh: square
material: {drag: 100*(1 - phi)^2/(phi^3 + 0.01), enthalpy: theta + 2*phi}
boundary: {left: {temperature: 1}}
initial: {temperature: -0.5}
time: {end: 2}
quantities: {liquid: mean(phi)}";
    let steady = format!("{CAVITY}accuracy: 1e-9");
    // This drag is too sharp for the cells, so its steps hold the edge of the flow.
    let sharp =
        format!("{}\naccuracy: {{liquid: 0.1}}", melt.replace("100*", "1e9*").replace("4*", "20*"));
    let desk = Desk::with(&[
        ("all/steady.yaml", &steady),
        ("all/melt.yaml", melt),
        ("all/sharp.yaml", &sharp),
    ]);
    let start = Instant::now();
    desk.natconv("run all --out calm").assert(0, "3 to compute");
    let (duration, mut random) = (start.elapsed(), fastrand::Rng::with_seed(4));
    for _ in 0..6 {
        let command = desk.start(&format!("run all --out rough --threads {}", random.usize(1..3)));
        std::thread::sleep(duration.mul_f64(0.1 + 0.3 * random.f64()));
        command.stop("KILL");
    }
    desk.natconv("run all --out rough").assert(0, "converged");
    let [calm, rough] = ["calm", "rough"].map(|folder| desk.results(folder));
    let has_no_timing = |name: &&String| name.ends_with(".csv") && !name.ends_with("costs.csv");
    let compared = Vec::from_iter(calm.keys().filter(has_no_timing));
    assert!(compared.len() >= 5);
    compared.into_iter().for_each(|name| assert!(calm[name] == rough[name], "{name}"));
}

/// A flux puts in a known heat, which each of the twelve meshes of a cycle must hand on.
#[test]
fn the_heat_is_kept_when_the_mesh_follows_a_front() {
    let study = "parameters: {Ra: 0, Pr: 1, Re: 1}
define: {phi: (1 + tanh(10*theta))/2}
mesh: square
material: {enthalpy: theta + 2*phi}
boundary: {left: {heat_flux: 4*(1 + y)}}
initial: {temperature: -1}
time: {end: 0.2}
quantities: {stored: mean(theta + 2*phi + 1), liquid: mean(phi)}
accuracy: {liquid: 1e-2}";
    let rows = run(study, 0, "").rows("out/measurements.csv");
    let stored = Vec::from_iter(rows.iter().filter(|row| row["quantity"] == "stored"));
    assert!(stored.len() >= 3 && stored[0]["dofs"] != stored[2]["dofs"]);
    for row in &stored[1..] {
        assert!((row["value"].parse::<f64>().unwrap() - 1.2).abs() < 2e-4, "{row:?}");
    }
}

/// A force (−y, x) turns the liquid in a disc of radius R at the speed r(R² − r²)/8, whose moment is
/// πR⁶/48. A drag that stops the flow in whole cells makes the disc too small on every mesh.
#[test]
fn the_bar_holds_where_a_sharp_drag_locks_the_cells_of_a_front() {
    let study = "parameters: {Ra: 0, Pr: 1e6, Re: 1, R: [0.3, 0.39]}
define: {X: x - 0.47, Y: y - 0.52}
mesh: square
material: {enthalpy: theta + tanh(theta/0.3), drag: '1e16*min(theta, 0)^2'}
source: {force: [-1e-3*Y, 1e-3*X]}
initial: {temperature: R - sqrt(X^2 + Y^2 + 1e-4) + 5e-5/R}
time: {end: 0.3}
quantities: {radius: (48e3/pi*integral(X*v - Y*u))^(1/6)/R}
accuracy: {radius: 0.06}";
    let rows = run(study, 0, "").rows("out/answers.csv");
    let radii = Vec::from_iter(rows.iter().filter(|row| row["quantity"] == "radius"));
    assert_eq!(radii.len(), 2);
    for row in radii {
        assert_holds(row, 1.0);
        assert!((row["value"].parse::<f64>().unwrap() - 1.0).abs() < 0.032, "{row:?}");
    }
}

#[test]
fn a_peak_is_found_at_each_chosen_step() {
    let study = "time: {end: 0.1}
quantities: {dose: time_integral(highest(theta)), trough: time_integral(lowest(1 - 2*theta))}
accuracy: 1e-5";
    let (desk, dose) =
        (run(&format!("{SLAB}{study}"), 0, ""), -(-PI * PI / 10.0).exp_m1() / (PI * PI));
    assert_holds(&answer(&desk, "dose"), dose);
    assert_holds(&answer(&desk, "trough"), 0.1 - 2.0 * dose);
}

#[test]
fn fixed_elements_leave_only_the_mesh_to_refinement() {
    let desk = run(&format!("{CAVITY}schemes: [{{elements: P2-P1-P2}}]\naccuracy: 1e-3"), 0, "");
    assert!(assert_holds(&answer(&desk, "nusselt:left"), NUSSELT) <= 1e-3);
    assert!(desk.rows("out/measurements.csv").iter().all(|row| row["elements"] == "P2-P1-P2"));
}

#[test]
fn a_sweep_has_an_answer_at_each_point_and_a_zero_is_judged_by_its_terms() {
    let study = CAVITY.replace("1e6", "[1e4, 1e6]") + "quantities: {net: mean(v)}\naccuracy: 1e-5";
    let rows = run(&study, 0, "").rows("out/answers.csv");
    assert!(rows.len() == 6 && rows.iter().all(|row| row["status"] == "ok"));
    for row in rows.iter().filter(|row| row["quantity"] == "net") {
        assert_holds(row, 0.0);
    }
    let is_known = |row: &&Row| row["Ra"] == "1e6" && row["quantity"] == "nusselt:left";
    assert_holds(rows.iter().find(is_known).unwrap(), NUSSELT);
}

#[test]
fn a_march_ends_at_its_event_and_one_that_never_comes_says_so() {
    let quantities = "quantities: {peak: highest(theta), steepest: lowest(dx(theta)), \
        dose: time_integral(peak), half: when(0.5 - peak), never: when(peak - 2)}";
    let study = format!("{SLAB}{quantities}\ntime: {{end: 1, until: half}}\naccuracy: 1e-5");
    let desk = Desk::with(&[("a.yaml", &study)]);
    desk.natconv("run a.yaml --out out");
    let rate = PI * PI;
    for (name, truth) in
        [("half", 2_f64.ln() / rate), ("steepest", -PI / 2.0), ("dose", 0.5 / rate)]
    {
        assert!(assert_holds(&answer(&desk, name), truth) <= 1e-5);
    }
    assert!(!desk.path("out/plots/history-half.svg").exists());
    assert!(desk.path("out/plots/history-peak.svg").exists());
    let never = answer(&desk, "never");
    assert!(never["value"].is_empty() && never["status"] != "ok", "{never:?}");
}

#[test]
fn an_event_that_holds_from_the_start_gets_a_warning() {
    let keys = "quantities: {cool: when(mean(theta) - 0.3)}\ntime: {end: 0.1}";
    run(&format!("{SLAB}{keys}"), 0, "positive from the start");
}

/// The exponent is a central difference of the Nusselt numbers at Ra = 10⁵ ± 100, each to 10⁻¹⁰.
#[test]
fn the_bar_of_a_derivative_holds_after_three_cycles() {
    let study = CAVITY.replace("1e6", "1e5").replace("sqrt(Ra/Pr)", "1/Pr")
        + "quantities: {exponent: 'Ra/nusselt(left)*diff(nusselt(left), Ra)'}\naccuracy: 1e-4";
    assert_holds(&answer(&run(&study, 0, "converged"), "exponent"), 0.300_809_19);
}

#[test]
fn an_accuracy_with_a_unit_is_a_distance() {
    let study = "substance: air
mesh: {box: [[0, 20 mm], [0, 30 mm]]}
boundary: {left: {heat_flux: 40}, right: {temperature: 20}}
";
    let desk = run(&format!("{study}accuracy: {{hottest: 0.01 mK}}"), 0, "converged");
    assert!(answer(&desk, "hottest")["uncertainty"].parse::<f64>().unwrap() <= 1e-5);
    run(&format!("{study}accuracy: {{hottest: 2 °C}}"), 0, "converged");
    run(&format!("{study}accuracy: {{hottest: 0.1 kg}}"), 2, "wrong kind");
    run(&format!("{study}accuracy: 0.1 K"), 2, "name its quantity");
}

#[test]
fn the_error_of_chosen_steps_follows_their_tolerance() {
    let error = |tolerance: &str| {
        let time = format!("time: {{end: 0.1, tolerance: {tolerance}}}");
        let desk = run(&format!("{SLAB}{time}\nschemes: [{{elements: Q14-Q12-Q14}}]"), 0, "");
        let value: f64 = answer(&desk, "nusselt:left")["value"].parse().unwrap();
        (value / (-PI * (-0.1 * PI * PI).exp()) - 1.0).abs()
    };
    let [loose, tight] = ["1e-4", "1e-8"].map(error);
    assert!(loose < 2e-3 && tight < 2e-7 && tight < loose / 300.0, "{loose}, {tight}");
}

#[test]
fn the_long_run_of_a_flow_that_settles_is_its_steady_state() {
    let desk = run(&format!("{CAVITY}time: average\naccuracy: 1e-6"), 0, "");
    assert!(assert_holds(&answer(&desk, "nusselt:left"), NUSSELT) <= 1e-6);
    assert!(!desk.read("out/index.html").contains("unsteady"));
}

/// The scalars make a Hopf oscillator, whose limit cycle has the radius 1/2 and the period 1.
const OSCILLATOR: &str = "parameters: {Ra: 0, Pr: 1, Re: 1}
define: {gain: 2 - 8*(A^2 + B^2)}
mesh: square
scalars:
  A: {diffusivity: 1, source: gain*A - 2*pi*B}
  B: {diffusivity: 1, source: gain*B + 2*pi*A}
initial: {A: 0.1}
time: average
";

/// The oscillator heats the box by 1 on average, all of which leaves through a solid in the end. At
/// first that is so slow that it keeps losing 0.8.
#[test]
fn the_long_run_does_not_end_before_a_slow_solid_has_settled() {
    let study = OSCILLATOR
        .replace("square", "{box: [[0, 1], [0, 1]], cells: [4, 1]}")
        .replace("{A: 0.1}", "{A: 0.1, temperature: 0.2}")
        + "regions: {pane: {x: [0, 0.25], solid: true, enthalpy: 1e6*theta}}
source: {heat: 8*A^2}
boundary: {left: {heat_flux: -4*theta}}
quantities: {out: '4*mean(theta, left)'}
schemes: [{elements: P2-P1-P2}]
levels: [1]";
    let out: f64 = answer(&run(&study, 0, "unsteady"), "out")["value"].parse().unwrap();
    assert!((out - 1.0).abs() < 1e-2, "{out}");
}

#[test]
fn the_long_run_of_an_oscillator_is_its_mean_with_its_period() {
    let study =
        format!("{OSCILLATOR}quantities: {{square: mean(A^2)}}\naccuracy: {{square: 1e-3}}");
    let desk = run(&study, 0, "does not settle");
    assert!(assert_holds(&answer(&desk, "square"), 0.125) <= 1e-3);
    assert!(desk.read("out/index.html").contains("unsteady"));
    let elements = |file: &str| desk.rows(file).pop().unwrap()["elements"].clone();
    assert_eq!(elements("out/history.csv"), elements("out/measurements.csv"));
}

#[test]
fn mistakes_are_named() {
    for (keys, cause) in [
        ("accuracy: 1e-3\nlevels: [2, 4]", "`levels` cannot stand beside `accuracy`"),
        ("accuracy: 0", "must be positive"),
        ("accuracy: 6", "write 1e-6 for six digits"),
        ("accuracy: {}", "names no quantity"),
        ("accuracy: {'nusselt:lef': 1e-3}", "nusselt:left"),
        ("limit: 1000", "write {unknowns: 1e5}"),
        ("limit: {unknowns: 1e4}\nschemes: [{elements: P2-P1-P2}]", "only beside `accuracy`"),
        ("time: {end: 1, tolerance: 2}", "must be from 1e-12 to 0.1"),
        ("time: {end: 1, until: a}\nquantities: {a: mean(u)}", "is not an event"),
        ("quantities: {a: when(mean(u))}", "time"),
    ] {
        run(&format!("{CAVITY}{keys}"), 2, cause);
    }
}

/// In bipolar coordinates, the flux between two circles is (cosh τ − cos σ)/(a·Δτ).
#[test]
fn the_extremes_of_a_local_heat_flux_lie_within_their_bars() {
    let study = "\
parameters: {Ra: 0, Pr: 1, Re: 1, r: [0.2, 0.3, 0.4, 0.5], e: [0.05, 0.2, 0.4]}
geometry:
  shell: {circle: {centre: [0, 0], radius: 1}}
  core: {circle: {centre: [0.6*e, -0.8*e], radius: r}, hole: true}
boundary: {core: {temperature: 1}, shell: {temperature: 0}}
profiles: {inner: {along: core, of: heat_flux}, outer: {along: shell, of: -heat_flux}}
accuracy: 1e-5
";
    let mut rows = run(study, 0, "converged").rows("out/answers.csv");
    rows.retain(|row| row["quantity"].ends_with("_min") || row["quantity"].ends_with("_max"));
    assert_eq!(rows.len(), 48);
    for row in &rows {
        let [r, e] = ["r", "e"].map(|key| row[key].parse::<f64>().unwrap());
        let inner = (1.0 - r * r - e * e) / (2.0 * e * r);
        let outer = (1.0 - r * r + e * e) / (2.0 * e);
        let cosh = if row["quantity"].starts_with("inner") { inner } else { outer };
        let cos = if row["quantity"].ends_with("max") { -1.0 } else { 1.0 };
        let scale = (outer * outer - 1.0).sqrt() * (inner.acosh() - outer.acosh());
        assert_holds(row, (cosh - cos) / scale);
    }
}
