//! Values against an independent solver's, and orders against the theory.

use std::path::Path;

use natconv_studies::analysis::{Judgement, verdicts};
use natconv_studies::{Size, Study};
use natconv_testing::{Solved, assert_near, run_all};

/// Compares every value of some cases, and judges their `expectations` many expected orders.
fn check(names: &[&str], expectations: usize) {
    let file = |name: &str, ending: &str| {
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../testing/cases/{name}.{ending}"))
    };
    let studies: Vec<Study> =
        names.iter().map(|name| Study::read(&file(name, "yaml"), Size::Quick).unwrap()).collect();
    let results = run_all(&studies);
    for study in &studies {
        let rows: Vec<_> = csv::Reader::from_path(file(&study.name, "csv"))
            .unwrap()
            .records()
            .map(Result::unwrap)
            .collect();
        assert_eq!(rows.len(), study.runs().map(|(_, run)| run.quantities().len()).sum::<usize>());
        for row in rows {
            let is_named = |key: [&str; 4]| row.iter().take(4).eq(key);
            let (_, run) = study
                .runs()
                .find(|(s, run)| {
                    is_named([&s.elements, &s.penalty, &s.convection, &run.level.to_string()])
                })
                .unwrap();
            assert_eq!(run.task.unknowns().to_string(), &row[5]);
            let (ours, theirs) =
                (results.value(run, &row[6]).unwrap().value, row[7].parse::<f64>().unwrap());
            assert!(
                (ours - theirs).abs() <= 1e-4 * theirs.abs(),
                "{}: {row:?}, and we have {ours:e}",
                study.name
            );
        }
    }
    let verdicts: Vec<_> = studies.iter().flat_map(|study| verdicts(study, &results)).collect();
    assert_eq!(verdicts.len(), expectations);
    for verdict in verdicts {
        assert!(
            verdict.observed.is_ok() && verdict.outcome == Judgement::Met,
            "{:?}: {:?}",
            verdict.expectation,
            verdict.observed
        );
    }
}

#[test]
fn burggrafs_flow_has_an_independent_solvers_errors() {
    check(&["burggraf"], 0);
}

#[test]
fn nourgalievs_flow_has_an_independent_solvers_errors_in_both_forms() {
    check(&["nourgaliev"], 0);
}

#[test]
fn the_cavity_and_its_projection_have_an_independent_solvers_values() {
    check(&["cavity", "cavity-projection"], 0);
}

#[test]
fn slip_open_periodic_and_radiating_walls() {
    check(&["open-channel", "heated-channel", "periodic-layer"], 0);
}

#[test]
fn inf_sup_constants_and_spurious_pressures() {
    check(&["inf-sup", "inf-sup-alternating", "inf-sup-cube"], 0);
}

#[test]
fn leading_modes_and_an_onset() {
    check(&["onset", "cavity-modes", "modes-with-laws", "modes-3d"], 0);
}

#[test]
fn the_heated_cube_has_an_independent_solvers_values() {
    check(&["cube"], 0);
}

#[test]
fn taylor_hood_and_other_stable_pairs_have_their_orders() {
    check(&["stable-pairs"], 11);
}

#[test]
fn a_3d_flow_has_its_orders() {
    check(&["manufactured-3d"], 8);
}

#[test]
fn bdf1_and_bdf2_have_their_orders_in_time() {
    check(&["bdf1", "bdf2"], 4);
}

#[test]
fn a_shifted_rectangle_with_a_flux_wall() {
    check(&["shifted-rectangle"], 0);
    let text = include_str!("../../../testing/cases/shifted-rectangle.yaml");
    let at_origin =
        "define: {a: x, b: y, s: 1 + sin(2*t)}\nmesh: {box: [[0, 2], [0, 0.75]], cells: [2, 1]}";
    let (shifted, unshifted) = (Solved::new(text, ""), Solved::new(text, at_origin));
    for quantity in shifted.names() {
        assert_near(&shifted.values(&quantity), &unshifted.values(&quantity), 1e-5);
    }
}
