//! The uncertainty against the true error.

use natconv_studies::analysis::{Measured, NoOrder, Observation, Uncovered, bound};
use natconv_testing::files::beside_meshes;
use natconv_testing::{CAVITY, Solved, assert_near};

const SAMPLED: &str = "
lines: {a: {field: v, from: [0, 0.5], to: [1, 0.5]}}
points: {b: {field: theta, at: [0.23, 0.61]}, c: {field: u, at: [0.37, 0.83]}, d: {field: p, at: [0.25, 0.5]}}
";
const FLUX: &str = "
parameters: {Ra: 3e3, Pr: 2, Re: sqrt(Ra/Pr)}
mesh: {box: [[0, 1.5], [0, 1]], grading: 2}
boundary: {left: {heat_flux: 2*y, report: temperature}, right: {temperature: -0.3*y^2*(3 - 2*y)}}";
const LID: &str = "
parameters: {Ra: 0, Pr: 1, Re: 100}
boundary: {top: {velocity: [16*x^2*(1 - x)^2, 0], temperature: 0.5}, bottom: {temperature: -0.5}}";
/// θ = exp(−t)·sin(x + 0.4) + y solves the heat equation.
const COOLING: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1}
define: {f: exp(-t)*sin(x + 0.4) + y}
initial: {temperature: f}
points: {b: {field: theta, at: [0.23, 0.61]}}";

fn finest<'a>(solved: &'a Solved, quantity: &str) -> Vec<Measured<'a>> {
    solved.measured(quantity).into_iter().map(|mut sequence| sequence.pop().unwrap()).collect()
}

/// Each uncertainty of a quantity over its error, or `None` where there is none.
fn ratios(solved: &Solved, quantity: &str, truth: f64) -> Vec<Option<f64>> {
    let ratio = |entry: &Measured| {
        Some(entry.uncertainty?.ok().map(|bound| bound / (entry.value.unwrap() - truth).abs()))
    };
    solved.measured(quantity).concat().iter().filter_map(ratio).collect()
}

fn steady_ratios(problem: &str) -> Vec<Option<f64>> {
    let problem = format!("{problem}{SAMPLED}");
    let truth =
        Solved::new(CAVITY, &format!("{problem}schemes: [{{elements: P2-P1-P2}}]\nlevels: [160]"));
    let schemes = "schemes: [{elements: P1-P1-P1, penalty: [Re^(1/2)*h, Re*h^2]}, {elements: [P1b-P1-P1, P2-P1-P2]}]";
    let mut all = Vec::new();
    for levels in ["[8, 16, 32]", "[12, 18, 27]", "[5, 15, 45]", "[18, 24, 40]"] {
        let solved = Solved::new(CAVITY, &format!("{problem}{schemes}\nlevels: {levels}"));
        // The cavity is symmetric, so these would count twice.
        for quantity in
            solved.names().iter().filter(|name| !["nusselt:right", "v_a_min"].contains(&&name[..]))
        {
            all.extend(ratios(&solved, quantity, truth.values(quantity)[0]));
        }
    }
    all
}

/// Against the exact solution, with steps that shrink with h and steps that do not.
fn marching_ratios() -> Vec<Option<f64>> {
    let decay = (-1.0_f64).exp();
    let truths = [
        ("nusselt:left", -decay * 0.4_f64.cos()),
        ("nusselt:right", decay * 1.4_f64.cos()),
        ("theta_b_value", decay * 0.63_f64.sin() + 0.61),
    ];
    let mut all = Vec::new();
    for (mesh, levels) in
        [("square", "[4, 8, 16]"), ("square", "[9, 12, 16]"), ("cube", "[2, 4, 6]")]
    {
        for time in [
            "bdf1, step: h",
            "bdf2, step: h",
            "bdf1, step: 0.1",
            "bdf2, step: 0.125",
            "bdf2, step: sqrt(h)/4",
        ] {
            let boundaries = "boundary: {left: {temperature: f}, right: {temperature: f}, bottom: {heat_flux: -1}, top: {heat_flux: 1}}";
            let schemes = "schemes: [{elements: [P1b-P1-P1, P2-P1-P2]}]";
            let cooling = if mesh == "cube" {
                COOLING.replace("0.61]", "0.61, 0.3]")
            } else {
                COOLING.into()
            };
            let changes = format!(
                "mesh: {mesh}\nlevels: {levels}\ntime: {{end: 1, scheme: {time}}}\n{boundaries}\n{schemes}"
            );
            let solved = Solved::new(&cooling, &changes);
            all.extend(
                truths.iter().flat_map(|(quantity, truth)| ratios(&solved, quantity, *truth)),
            );
        }
    }
    all
}

/// The manual gives the figures that this prints.
#[test]
fn the_uncertainty_covers_the_true_error_and_is_not_far_above_it() {
    let steady = [
        "parameters: {Ra: 1e3, Pr: 0.71, Re: sqrt(Ra/Pr)}",
        "",
        "parameters: {Ra: 1e5, Pr: 0.71, Re: sqrt(Ra/Pr)}",
        FLUX,
        LID,
    ];
    let groups = [
        ("steady", steady.into_iter().flat_map(steady_ratios).collect::<Vec<_>>()),
        ("in time", marching_ratios()),
    ];
    for (name, all) in &groups {
        let mut given: Vec<f64> = all.iter().flatten().copied().collect();
        given.sort_by(f64::total_cmp);
        let covered = given.iter().filter(|&&ratio| ratio >= 1.0).count();
        let median = given[given.len() / 2];
        println!(
            "{name}: {} triples, {} given, {covered} covered, median {median:.1}",
            all.len(),
            given.len()
        );
        assert!(
            100 * given.len() >= 90 * all.len()
                && 100 * covered >= 97 * given.len()
                && median <= 10.0
        );
    }
    assert!(groups[0].1.len() >= 150);
}

#[test]
fn an_order_above_the_elements_own_is_not_trusted() {
    let lid = "parameters: {Ra: 0, Pr: 1, Re: 100}\nboundary: {top: {velocity: [1, 0]}}\npoints: {centre: {field: u, at: [0.5, 0.5]}}";
    let solved = Solved::new(
        CAVITY,
        &format!("{lid}\nschemes: [{{elements: P2-P1-P2}}]\nlevels: [6, 18, 54]"),
    );
    let entry = finest(&solved, "u_centre_value")[0];
    // From levels 108 and 162.
    let error = (entry.value.unwrap() + 0.209_149_2).abs();
    let fit = entry.extrapolation.unwrap().unwrap();
    assert!(fit.order > 4.0 && 0.21 * fit.fine_index.unwrap() < error / 5.0);
    assert!((error..20.0 * error).contains(&entry.uncertainty.unwrap().unwrap()));
}

#[test]
fn a_step_that_does_not_shrink_is_covered_for_a_quarter_of_the_work() {
    let long_steps = "parameters: {Ra: 1e5, Pr: 0.71, Re: sqrt(Ra/Pr)}\nmesh: {box: [[0, 1], [0, 1]], grading: 3}\ninitial: {temperature: 0.5-x}\ntime: {scheme: bdf1, end: 6, step: 0.4}\nschemes: [{elements: P2-P1-P2}]";
    for (levels, probes) in [("[12, 24, 48]", 2), ("[12, 19, 30]", 1), ("[16, 18, 20]", 1)] {
        let solved = Solved::new(CAVITY, &format!("{long_steps}\nlevels: {levels}"));
        // 5.229 is the limit of ever shorter steps.
        assert!(
            (1.0..5.0).contains(&ratios(&solved, "nusselt:left", 5.229)[0].unwrap()),
            "{levels}"
        );
        let work =
            |run: &natconv_studies::Run| run.task.unknowns() * run.task.steps().unwrap() as u64;
        let added: Vec<u64> = solved.study.side_runs().iter().map(|(_, run)| work(run)).collect();
        assert_eq!(added.len(), probes);
        assert!(
            4 * added.iter().sum::<u64>() <= solved.study.runs().map(|(_, run)| work(run)).sum()
        );
    }
    let shrinking = natconv_testing::changed(
        CAVITY,
        "time: {scheme: bdf1, end: 1, step: h}\nlevels: [4, 8, 16]",
    );
    assert!(natconv_testing::read(&shrinking).unwrap().side_runs().is_empty());
}

#[test]
fn a_penalty_that_does_not_shrink_is_covered() {
    let schemes = "schemes: [{elements: P2-P1-P2, penalty: [0.3, 1e-7]}, {elements: P2-P1-P2, pressure_diffusion: 0.01}]";
    let solved = Solved::new(CAVITY, &format!("{schemes}\nlevels: [8, 16, 32]"));
    // Hortmann et al. have 2.24475, and our own finest meshes 2.244816.
    let ratios = ratios(&solved, "nusselt:left", 2.244_816);
    assert!(ratios.iter().all(|ratio| (1.0..10.0).contains(&ratio.unwrap())), "{ratios:?}");
}

#[test]
fn a_known_error_that_is_not_covered_leaves_no_uncertainty() {
    let conduction =
        "parameters: {Ra: 0, Pr: 1, Re: 1}\nschemes: [{elements: [P1b-P1-P1, P2-P1-P2]}]";
    let annulus = "mesh: {file: annulus.msh}\nboundary: {inner: {temperature: 1}, outer: {temperature: 0}}\nlevels: [1, 2, 4]";
    let solved = Solved::of(beside_meshes(conduction, annulus).unwrap());
    assert!(
        finest(&solved, "nusselt:inner")
            .iter()
            .all(|entry| entry.uncertainty == Some(Err(Uncovered::Polygon)))
    );

    // Where the temperature jumps, the heat flow is infinite.
    for mesh in ["square", "cube"] {
        let jump = format!(
            "mesh: {mesh}\nboundary: {{left: {{temperature: 1}}, top: {{temperature: 0}}}}\nlevels: [3, 6, 12]"
        );
        let solved = Solved::new(conduction, &jump);
        for entry in finest(&solved, "nusselt:left") {
            let reason = entry.uncertainty.unwrap().unwrap_err().to_string();
            assert!(reason.contains("jumps where `left` meets `top`, at x = 0, y = 1"), "{reason}");
        }
    }
}

#[test]
fn the_bound_of_a_power_law_is_three_times_its_error() {
    let levels = |values: &[f64]| -> Vec<Observation> {
        (0..)
            .zip(values)
            .map(|(k, &value)| Observation { h: 0.5_f64.powi(k), value: Some(value), noise: 0.0 })
            .collect()
    };
    let quartic = levels(&[4097.0, 257.0, 17.0, 2.0]);
    assert_near(
        &[bound(&quartic[1..], Some(4.0)).unwrap(), bound(&quartic, None).unwrap()],
        &[3.0; 2],
        1e-9,
    );
    // At the order 2, the change of 240 predicts one of 60, and so an error of 20.
    assert_near(&[bound(&quartic[1..], None).unwrap()], &[60.0], 1e-9);
    // Values that turn are held to the order 1, at which the change of 0.4 predicts one of 0.2.
    assert_near(&[bound(&levels(&[1.0, 1.4, 1.3]), None).unwrap()], &[0.6], 1e-9);
    // The cavity's peak of u under γ = Re·h², against 16.1759/√(Ra·Pr) of Hortmann et al. (1990).
    let peaks = [0.1918553, 0.1921947, 0.1921841];
    assert!(bound(&levels(&peaks), Some(2.0)).unwrap() > peaks[2] - 16.1759 / 7100_f64.sqrt());
    assert_eq!(bound(&levels(&[1.0, 2.0, 4.0]), None), Err(NoOrder::Diverging));
}
