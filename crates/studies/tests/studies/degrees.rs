//! Convergence along a swept degree.

use natconv_studies::analysis::{Measured, Uncovered, compared, is_superseded};
use natconv_studies::{Results, Run, Study};
use natconv_testing::files::beside_meshes;
use natconv_testing::{CAVITY, Solved, changed, read};

use crate::input_errors::assert_refused;

const SPECTRAL: &str = "
parameters: {Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr), k: [12, 8, 10]}
mesh: square
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
schemes: [{elements: Q(k)-Q(k-2)-Q(k)}]
benchmarks: [{quantity: 'nusselt:left', value: 2, source: made up}]
";

fn plan(changes: &str) -> Study {
    read(&changed(SPECTRAL, changes)).unwrap()
}

/// The study with Nusselt numbers of 2 plus an error, for the runs that have one.
fn made_up(study: Study, error: impl Fn(&Run) -> Option<f64>) -> Solved {
    let model = Solved::new(CAVITY, "levels: [2]");
    let model = model.results.of(&model.study.series[0].runs[0]).unwrap();
    let record = |run: &Run| {
        let mut finished = model.clone();
        (finished.heat_imbalance, finished.caveats) = (None, vec![]);
        for measurement in &mut finished.measurements {
            (measurement.value, measurement.round_off) = (2.0 + error(run)?, 0.0);
        }
        Some((run.task.key, Ok(finished)))
    };
    let side_runs = study.side_runs().into_iter().map(|own| own.1);
    let runs = study.runs().map(|own| own.1).chain(side_runs);
    Solved { results: Results(runs.filter_map(record).collect()), study }
}

fn answer(solved: &Solved) -> Measured<'_> {
    let [only] = compared(&solved.study, &solved.results)[..] else { panic!("not one answer") };
    only.ours
}

fn exponential(run: &Run) -> f64 {
    0.3_f64.powi(run.task.degree() as i32)
}

#[test]
fn a_parameter_is_the_degree_if_it_raises_every_field_and_keeps_the_problem() {
    let degrees = |study: &Study| {
        let sequences = study.degree_sequences();
        Vec::from_iter(
            sequences.iter().map(|own| own.runs().map(|run| run.task.degree()).collect::<Vec<_>>()),
        )
    };
    assert_eq!(degrees(&plan("levels: [1, 2]")), [[8, 10, 12]; 2]);
    let two = plan("parameters: {Ra: [1e3, 1e4], Pr: 1, Re: 1, m: [3, 2], k: 2*m}");
    assert_eq!((two.degree_in(), degrees(&two)), (Some(1), vec![vec![4, 6]; 2]));
    for changes in [
        "schemes: [{elements: Q(k)-Q2-Q(k)}]",
        "schemes: [{elements: Q(k)-Q(k-2)-Q4}]",
        "parameters: {k: [4, 6], Ra: 10^k, Pr: 1, Re: 1}",
        "mesh: {box: [[0, k/10], [0, 1]]}",
    ] {
        assert_eq!(plan(changes).degree_in(), None, "{changes}");
    }
    assert_refused(SPECTRAL, &[["orders_in: k", "orders_in", "k", "remove this key"]]);
}

#[test]
fn a_scheme_that_does_not_use_the_degree_is_run_once() {
    let study = plan("schemes: [{elements: [Q(k)-Q(k-2)-Q(k), P2-P1-P2]}]");
    let labels: Vec<String> = study.series.iter().map(|series| series.label()).collect();
    assert_eq!(labels[..2], ["Q12-Q10-Q12, γ = 0, k = 12", "P2-P1-P2, γ = 0"]);
    assert_eq!(labels.len(), 4);
}

#[test]
fn the_highest_degree_with_a_result_gives_the_answer() {
    let solved = made_up(plan(""), |run| Some(exponential(run)));
    let best = answer(&solved);
    assert_eq!(best.run.task.degree(), 12);
    assert!(best.order().is_err() && best.bound().unwrap() > 0.3_f64.powi(12));

    let solved = made_up(plan(""), |run| (run.task.degree() < 12).then(|| exponential(run)));
    assert_eq!((answer(&solved).run.task.degree(), answer(&solved).bound()), (10, None));
    let Solved { study, results } = made_up(plan(""), |_| None);
    let superseded = study.series.iter().map(|series| is_superseded(&study, &results, series));
    assert_eq!(Vec::from_iter(superseded), [false, true, true]);
}

#[test]
fn levels_and_degrees_each_cover_what_the_other_does_not_show() {
    let study = || plan("levels: [2, 4, 8]");
    let of_mesh = made_up(study(), |run| Some(run.task.h().powi(3)));
    assert!(answer(&of_mesh).bound().unwrap() > 1.0 / 512.0);
    let of_degree = made_up(study(), |run| Some((run.task.degree() as f64).powi(-2)));
    assert!(answer(&of_degree).bound().unwrap() > 1.0 / 144.0);
}

#[test]
fn a_penalty_that_all_degrees_share_is_probed() {
    // Two levels are too few to show the error of a penalty, although it shrinks with them.
    let study = plan("schemes: [{elements: Q(k)-Q(k-2)-Q(k), penalty: h/10}]\nlevels: [1, 2]");
    let solved = made_up(study, |run| Some(run.task.request().scheme.penalty));
    assert!(answer(&solved).bound().unwrap() > 0.05);
}

#[test]
fn no_degree_shows_the_error_of_a_polygon() {
    let changes = "mesh: {file: round-interface.msh}
boundary: {inner: {temperature: 1}, outer: {temperature: 0}}
schemes: [{elements: P(k/2)-P(k/2-1)-P(k/2)}]
benchmarks: [{quantity: 'nusselt:inner', value: 2, source: made up}]";
    let solved = made_up(beside_meshes(SPECTRAL, changes).unwrap(), |_| Some(0.0));
    assert!(solved.warnings().contains("a curved wall a polygon"));
    assert_eq!(answer(&solved).uncertainty, Some(Err(Uncovered::Polygon)));
}

/// The true values are NGSolve's, at degrees 8 and 10.
#[test]
fn the_uncertainty_covers_a_cavity_and_a_heated_strip() {
    let cavity = "parameters: {Ra: 1e6, Pr: 0.71, Re: sqrt(Ra/Pr), k: [3, 4, 5, 6]}
mesh: {box: [[0, 1], [0, 1]], grading: 8}
levels: [6]";
    let strip = "boundary: {strip: {part_of: bottom, x: [0.4, 0.6], temperature: 1}, \
left: {temperature: 0}, right: {temperature: 0}}
quantities: {heat: 0.2*nusselt(strip)}";
    let of_strip = |degrees: &str, levels: &str| {
        format!(
            "parameters: {{Ra: 1e5, Pr: 0.71, Re: sqrt(Ra/Pr), k: {degrees}}}\n{strip}\nlevels: {levels}"
        )
    };
    for (changes, quantity, truth) in [
        (cavity.into(), "nusselt:left", 8.825_201_582_5),
        (of_strip("[3, 4, 5, 6]", "[5]"), "heat", 2.518_100_615),
        (of_strip("3", "[5, 10, 20]"), "heat", 2.518_100_615),
    ] {
        let schemes = "schemes: [{elements: Q(k)-Q(k-1)-Q(k)}]";
        let solved = Solved::new(CAVITY, &format!("{changes}\n{schemes}"));
        let best = solved.measured(quantity).concat().pop().unwrap();
        let error = (best.value.unwrap() - truth).abs();
        assert!((error..1e3 * error).contains(&best.bound().unwrap()), "{changes}: {error}");
    }
}

#[test]
fn only_a_high_degree_is_resolved_to_twelve_digits() {
    let study = plan(
        "schemes: [{elements: [P2-P1-P2, P3-P2-P3]}]\nlevels: [2, 4, 8]\nparameters: {Ra: 1, Pr: 1, Re: 1}",
    );
    assert_eq!([study.digits, read(CAVITY).unwrap().digits], [12, 7]);
    let solved = made_up(study, |_| Some(0.0));
    let [low, high] = [0, 1].map(|k| solved.measured("nusselt:left")[k][2].bound().unwrap());
    assert!((1e-7..1e-6).contains(&low) && (1e-11..1e-10).contains(&high), "{low} {high}");
}

#[test]
fn the_time_step_is_halved_at_the_lowest_of_the_last_three_degrees() {
    let study = "parameters: {Ra: 1e3, Pr: 1, Re: 1, k: [3, 4, 5, 6]}
mesh: square
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
time: {scheme: bdf2, end: 1, step: 0.1}
schemes: [{elements: Q(k)-Q(k-2)-Q(k)}]
levels: [1]";
    let study = natconv_testing::read(study).unwrap();
    let probes = study.side_runs().into_iter().map(|(label, run)| {
        assert!(label.contains(&format!("k = {}, at half", run.task.degree())), "{label}");
        (run.task.degree(), run.task.steps())
    });
    assert_eq!(Vec::from_iter(probes), [(3, Some(20)), (4, Some(20))]);
}
