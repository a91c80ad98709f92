//! Each class of the audit, on a table whose right values are h²/√30.

use natconv_studies::analysis::Class::{
    EmptyInPrint, NotComputed, NotReproduced, OtherReading, Reproduced,
};
use natconv_studies::analysis::audit;
use natconv_studies::{InputError, Size, Study};
use natconv_testing::{PARABOLA, changed, run_all};

const TABLE: &str = "\
Errors as printed somewhere
table;case;elements;quantity;n;error
1;A;P1-P1-P1;theta_l2;2;4,60E-02
1;A;P1-P1-P1;theta_l2;4;1,44E-01
1;A;P1-P1-P1;theta_l2;8;2,89E-03
1;A;p1-p1-p1;theta_l2;10;
1;A;P1-P1-P1;theta_l2;99;1,0
2;B;P1-P1-P1;teta_l2;2;7
";

fn study(published: &str) -> Result<Study, InputError> {
    study_of(PARABOLA, published)
}

fn study_of(base: &str, published: &str) -> Result<Study, InputError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("table.csv"), TABLE).unwrap();
    let text = changed(
        base,
        &format!(
            "levels: [2, 4, 8, 10]\npublished: {{file: table.csv, source: Somewhere, {published}}}"
        ),
    );
    Study::parse(&text, &folder.path().join("study.yaml"), Size::Quick)
}

#[test]
fn every_class_is_computed() {
    let study = study("where: {case: A}, readings: [{quantity: theta_h1, note: Another norm}], causes: [{where: {n: 8}, note: Unknown}]").unwrap();
    let results = run_all(std::slice::from_ref(&study));
    let cells = audit(&study, &results);
    // The first is 0.8 % off and the third 1.3 %; the second is the H¹ error, about h/√3.
    assert_eq!(
        cells.iter().map(|cell| cell.class).collect::<Vec<_>>(),
        [Reproduced, OtherReading, NotReproduced, EmptyInPrint, NotComputed]
    );
    assert_eq!(cells[2].cell.cause.as_deref(), Some("Unknown"));
    natconv_testing::assert_near(&[cells[3].ours.unwrap()], &[0.01 / 30_f64.sqrt()], 1e-9);
}

#[test]
fn a_quantity_that_is_not_measured_is_a_warning() {
    assert!(study("where: {case: A}").unwrap().warnings.is_none());
    let warnings = study("where: {case: B}").unwrap().warnings.unwrap().diagnostics;
    assert_eq!(warnings[0].help.as_deref(), Some("did you mean `theta_l2`?"));
}

#[test]
fn rows_find_their_series_beside_a_swept_n_and_a_zero_diffusion() {
    let base = PARABOLA.replace("Re: 1", "N: [1], Re: N");
    let base = base.replace("penalty: h", "penalty: h, pressure_diffusion: [h^2, 0]");
    let cells = study_of(&base, "where: {case: A}").unwrap().published.unwrap().cells;
    assert!(cells.iter().all(|cell| cell.series == Some(1) && cell.columns.len() == 1));
}

#[test]
fn a_reading_must_be_a_run_of_the_study() {
    for (published, cause) in [
        (
            "readings: [{penalty: 10*h, note: Tenfold}]",
            "no scheme of the study computes this reading",
        ),
        ("readings: [{penalty: [h, 2*h], note: Both}]", "penalty: expected"),
        ("where: {case: C}", "no row of the table matches"),
        ("where: {kase: A}", "no column `kase`"),
    ] {
        let error = study(published).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_reading_may_solve_another_problem_and_its_cells_count_once() {
    // The error that is printed at n = 4 is 12.6·h²/√30.
    let reading =
        "readings: [{where: {n: [4, 10]}, with: {exact: {temperature: 12.6*x^2}}, note: Steeper}]";
    let study = study(&format!("where: {{case: A}}, {reading}")).unwrap();
    assert_eq!((study.runs().count(), study.readings.len()), (4, 1), "an empty cell needs no run");
    let results = run_all(std::slice::from_ref(&study));
    let cells = audit(&study, &results);
    assert_eq!((cells.len(), cells[1].class), (5, OtherReading));
    natconv_testing::assert_near(
        &[cells[1].reading.unwrap().1],
        &[12.6 / 16.0 / 30_f64.sqrt()],
        1e-9,
    );
}
