//! Studies that start from the final fields of another.

use std::f64::consts::PI;

use natconv_studies::{InputError, Size, Study};
use natconv_testing::{Solved, assert_near, changed};

/// The temperature and the scalar are single modes, which decay by exp(−π²t) and exp(−2π²t).
const COOLING: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: {box: [[0, 1], [0, 0.5]]}
scalars: {C: {diffusivity: 2}}
boundary: {left: {temperature: 0, C: 0}, right: {temperature: 0, C: 0}}
initial: {temperature: sin(pi*x), C: 3*sin(pi*x)}
time: {scheme: bdf2, end: 0.05, step: 0.001}
quantities: {peak: 'at(theta, 0.5, 0.2)', solute: 'at(C, 0.5, 0.2)'}
schemes: [{elements: P2-P1-P2}]
levels: [2, 12]";

/// Reads the last of some studies, which differ from `COOLING` by these changes.
fn last_of(files: &[(&str, &str)]) -> Result<Study, InputError> {
    let folder = tempfile::tempdir().unwrap();
    let paths = files.iter().map(|(name, changes)| {
        let path = folder.path().join(name);
        std::fs::write(&path, changed(COOLING, changes)).unwrap();
        path
    });
    let last = Vec::from_iter(paths).pop().unwrap();
    Study::parse(&std::fs::read_to_string(&last).unwrap(), &last, Size::Quick)
}

#[test]
fn a_march_goes_on_from_another_on_whatever_mesh_and_given_fields_win() {
    let decay = (-PI * PI * 0.05).exp();
    let other_mesh = "mesh: {box: [[0, 1], [0, 0.5]], cells: [2, 1], grading: 2}\nlevels: [5, 7]";
    let second = format!("initial: {{from: a.yaml}}\n{other_mesh}");
    let solved = Solved::of(last_of(&[("a.yaml", ""), ("b.yaml", &second)]).unwrap());
    assert_near(&solved.values("peak"), &[decay.powi(2); 2], 1e-3);
    assert_near(&solved.values("solute"), &[3.0 * decay.powi(4); 2], 2e-3);

    let third = "initial: {from: b.yaml, C: sin(pi*x)}\nlevels: [10]";
    let solved =
        Solved::of(last_of(&[("a.yaml", ""), ("b.yaml", &second), ("c.yaml", third)]).unwrap());
    assert_near(&solved.values("peak"), &[decay.powi(3)], 1e-3);
    assert_near(&solved.values("solute"), &[decay.powi(2)], 1e-3);
}

#[test]
fn a_march_from_a_coarser_study_has_no_uncertainty() {
    let second = |levels: &str| {
        let changes = format!(
            "initial: {{from: a.yaml}}\ntime: {{scheme: bdf2, end: 0.05, step: h/50}}\nlevels: {levels}"
        );
        Solved::of(last_of(&[("a.yaml", ""), ("b.yaml", &changes)]).unwrap())
    };
    second("[3, 6, 12]").assert_covers("peak", (-PI * PI * 0.1).exp());
    second("[4, 8, 16]").assert_withholds("peak", "all levels share");
}

#[test]
fn a_steady_solve_keeps_the_sense_of_the_roll_that_it_starts_from() {
    let cavity = "
parameters: {Ra: 1e4, Pr: 1, Re: 1}
mesh: square
boundary: {bottom: {temperature: 1}, top: {temperature: 0}}
quantities: {spin: integral((x - 0.5)*v - (y - 0.5)*u)}
schemes: [{elements: P2-P1-P2}]
levels: [8]";
    let folder = tempfile::tempdir().unwrap();
    let spins = [1, -1].map(|sign| {
        let start =
            format!("initial: {{temperature: 1 - y + {sign}*cos(pi*x)*sin(pi*y)/9}}\ntime: steady");
        std::fs::write(folder.path().join("a.yaml"), changed(cavity, &start)).unwrap();
        let text = changed(cavity, "initial: {from: a.yaml}\nlevels: [12]");
        let study = Study::parse(&text, &folder.path().join("b.yaml"), Size::Quick).unwrap();
        Solved::of(study).values("spin")[0]
    });
    assert!(spins[0] < -1.0, "{spins:?}");
    assert_near(&[-spins[1]], &spins[..1], 1e-2);
}

#[test]
fn a_start_that_cannot_be_had_is_refused_with_its_cause() {
    let from = |name: &str| format!("initial: {{from: {name}}}");
    let cube = "mesh: cube\nquantities: {}";
    for (files, words) in [
        (&[("a.yaml", &from("a.yaml")[..])][..], "in a cycle"),
        (&[("a.yaml", &from("b.yaml")), ("b.yaml", &from("a.yaml"))], "in a cycle"),
        (&[("a.yaml", &from("none.yaml"))], "none.yaml"),
        (&[("a.yaml", "levels: [0]"), ("b.yaml", &from("a.yaml"))], "levels"),
        (&[("a.yaml", cube), ("b.yaml", &from("a.yaml"))], "another dimension"),
    ] {
        let error = last_of(files).map(drop).unwrap_err().to_string();

        assert!(error.contains(words), "{error}");
    }
}
