//! The project's own studies of hard flows, against the published values that they cite.

use std::path::Path;

use natconv_studies::analysis::{Judgement, verdicts};
use natconv_studies::{Size, Study};
use natconv_testing::{CAVITY, Solved, assert_near, run_all};

fn solve(name: &str) -> Solved {
    let study = Study::read(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../studies/{name}.yaml")),
        Size::Quick,
    )
    .unwrap();
    Solved { results: run_all(std::slice::from_ref(&study)), study }
}

#[test]
fn the_heated_cavity_extrapolates_to_the_published_nusselt_numbers() {
    let solved = solve("rayleigh");
    let study = &solved.study;
    assert_eq!(
        study.series.iter().map(|series| series.benchmarks.len()).collect::<Vec<_>>(),
        [1, 1, 1, 2, 1]
    );
    for (series, mut levels) in study.series.iter().zip(solved.measured("nusselt:left")) {
        let finest = levels.pop().unwrap();
        let limit = finest.extrapolation.unwrap().unwrap().limit;
        for benchmark in &series.benchmarks {
            assert_near(
                &[limit],
                &[benchmark.value],
                if benchmark.source.contains("Vahl") { 3e-3 } else { 1e-3 },
            );
        }
    }
}

#[test]
fn the_lid_driven_cavity_approaches_botella_and_peyret() {
    let errors: Vec<f64> = solve("lid")
        .values("u_probe_value")
        .iter()
        .map(|u| (u / -0.388_569_1 - 1.0).abs())
        .collect();
    assert!(errors.windows(2).all(|pair| pair[1] < pair[0]) && errors[2] < 1e-4, "{errors:?}");
}

#[test]
fn the_orders_hold_on_a_disc_and_locking_depends_on_the_diagonals() {
    for (name, count) in [("disc", 6), ("locking-parallel", 2), ("locking-alternating", 2)] {
        let Solved { study, results } = solve(name);
        assert_eq!(
            verdicts(&study, &results)
                .iter()
                .filter(|verdict| verdict.outcome == Judgement::Met)
                .count(),
            count,
            "{name}"
        );
    }
}

#[test]
fn nusselt_numbers_follow_a_wall_temperature_in_time() {
    // θ = x·t + (x³ − x)/6 solves the heat equation, and is linear in time.
    let solved = Solved::new(
        CAVITY,
        "parameters: {Ra: 0, Pr: 1, Re: 1}\nboundary: {left: {temperature: 0}, right: {temperature: t}}\ninitial: {temperature: (x^3 - x)/6}\ntime: {scheme: bdf2, end: 1, step: 0.25}\nschemes: [{elements: P2-P1-P2}]",
    );
    let history = &solved.results.of(&solved.study.series[0].runs[0]).unwrap().history;
    assert_eq!(history.iter().map(|entry| entry.0).collect::<Vec<_>>(), [0.25, 0.5, 0.75, 1.0]);
    for (time, numbers) in history {
        assert_near(numbers, &[1.0 / 6.0 - time, time + 1.0 / 3.0], 1e-4);
    }
}
