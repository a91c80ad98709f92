//! What a user has of a command that takes long, or does not come to its end.

use std::process::Command;

use crate::desk::{PROGRAM, Running, wait_until};
use crate::{Desk, march};

/// Double glazing on a mesh whose lines follow the panes. Convection is weak in a narrow gap.
const GLAZING: &str = "
parameters:
  gap: [0.004, 0.006]
  k: 0.01684
  nu: 2.164e-5/1.699
  kappa: k/(1.699*519)
  Re: 1/nu
  Pr: nu/kappa
  Ra: 9.81/283/(nu*kappa)
mesh: {box: [[-gap, 2*gap], [0, 1]], cells: [3, 8]}
regions:
  outer: {where: -x, solid: true, conductivity: 1/k}
  inner: {where: x - gap, solid: true, conductivity: 1/k}
material: {buoyancy: theta - 10}
boundary:
  left: {heat_flux: 25/k*(0 - theta)}
  right: {heat_flux: 7.7/k*(20 - theta)}
quantities: {U: k*nusselt(right)/20}
schemes: [{elements: P2-P1-P2}]
levels: [2, 3, 4]
";

/// With its progress in the file `log`.
fn start_logged(desk: &Desk, arguments: &str) -> Running {
    desk.write("log", "");
    desk.launch(Command::new("sh").args(["-c", &format!("exec \"$0\" {arguments} 2>log"), PROGRAM]))
}

fn kill_after_a_checkpoint(desk: &Desk, arguments: &str) {
    let command = desk.start(arguments);
    wait_until(|| !desk.find("out", ".checkpoint").is_empty());
    command.stop("KILL");
}

#[test]
fn a_pipe_hears_of_a_long_marchs_step_and_time() {
    let desk = Desk::with(&[("a.yaml", &march(500_000))]);
    let _command = start_logged(&desk, "run a.yaml --threads 1");
    let line = || {
        desk.read("log")
            .split_inclusive('\n')
            .find(|line| line.ends_with("seconds\n"))
            .map(String::from)
    };
    wait_until(|| line().is_some());
    let line = line().unwrap();
    let number = |opening: &str| -> f64 {
        line.split_once(opening).unwrap().1.split(['/', ',']).next().unwrap().parse().unwrap()
    };
    assert!((number("t = ") - 0.02 * number("n = 24: step ")).abs() < 1e-6, "{line}");
}

#[test]
fn a_killed_march_leaves_its_history_and_spoils_no_earlier_one() {
    let desk = Desk::with(&[("a.yaml", &march(3000)), ("out/history.csv", "mine")]);
    kill_after_a_checkpoint(&desk, "run a.yaml --out out");
    let partial = desk.read("out/history.csv");
    let resumed = desk.natconv("run a.yaml --out out");
    let (_, rest) = resumed.assert(0, "").errors.split_once("checkpoint after step ").unwrap();
    let step: usize = rest.lines().next().unwrap().parse().unwrap();
    // Each step has a row for either heated wall.
    assert!(partial.lines().count() > 2 * step);
    let whole = desk.results("out");
    assert!(whole["history.csv"].starts_with(partial.as_bytes()));
    assert_eq!(desk.rows("out/history.csv").len(), 2 * 3000);
    assert_eq!(whole["history.kept-1.csv"], b"mine");
    assert!(whole.keys().all(|name| !name.contains("partial") && !name.contains("kept-2")));

    kill_after_a_checkpoint(&desk, "run a.yaml --out out --fresh");
    let after = desk.results("out");
    assert!(whole.iter().all(|(name, contents)| after[name] == *contents));
    assert!(whole["history.csv"].starts_with(&after["history.partial.csv"]));
    desk.natconv("run a.yaml --out out").assert(0, "resuming");
    let again = desk.results("out");
    assert!(again.keys().eq(whole.keys()) && again["history.csv"] == whole["history.csv"]);
}

#[test]
fn a_failed_march_keeps_its_history_up_to_its_last_checkpoint() {
    let desk = Desk::with(&[("a.yaml", &march(3000).replace("sin(t)", "sqrt(abs(t - 53) - 1)/8"))]);
    desk.natconv("run a.yaml --out out").assert(1, "0 of 1 runs converged");
    let history = desk.read("out/history.csv");
    let last: f64 = desk.rows("out/history.csv").pop().unwrap()["t"].parse().unwrap();
    assert!((20.0..59.0).contains(&last));
    assert!(desk.rows("out/measurements.csv").iter().all(|row| row["value"].is_empty()));
    desk.natconv("run a.yaml --out out").assert(1, "0 to compute");
    assert_eq!(desk.read("out/history.csv"), history);
}

#[test]
fn a_sweeps_easy_point_is_shown_while_a_hard_one_before_it_goes_on() {
    let study = GLAZING.replace("0.004, 0.006", "0.05, 0.004").replace("[2, 3, 4]", "[6]");
    let desk = Desk::with(&[("a.yaml", &study)]);
    let _command = start_logged(&desk, "run a.yaml --threads 1");
    wait_until(|| desk.read("log").split_once("[1/2]").is_some_and(|own| own.1.contains('\n')));
    let log = desk.read("log");
    let (before, after) = log.split_once("[1/2]").unwrap();
    assert!(
        before.contains("gap = 0.05, n = 6: started") && after.contains("gap = 0.004, n = 6: ok")
    );
    // The resistances of the two films, the two panes and the gas are in series.
    let conduction = 1.0 / (1.0 / 25.0 + 1.0 / 7.7 + 2.0 * 0.004 + 0.004 / 0.01684);
    let shown: f64 = after.split_once("U = ").unwrap().1.lines().next().unwrap().parse().unwrap();
    assert!((shown / conduction - 1.0).abs() < 1e-3, "{log}");
}

#[test]
fn a_studys_own_quantity_is_shown_before_the_kinetic_energy() {
    let desk = Desk::with(&[("a.yaml", GLAZING)]);
    let ran = desk.natconv("run a.yaml --out out");
    for text in [&ran.assert(0, "").output, &desk.read("out/tables.md").replace('\\', "")] {
        let tables = text.lines().filter(|line| !line.starts_with("![") && !line.contains('±'));
        let words = tables.flat_map(|line| line.split([' ', '(', ')', '*']));
        let mut names: Vec<_> =
            words.filter(|word| ["U", "kinetic_energy"].contains(word)).collect();
        names.dedup();
        assert!(
            names.len() >= 4 && names.chunks(2).all(|pair| pair == ["U", "kinetic_energy"]),
            "{text}"
        );
    }
    for file in ["out/measurements.csv", "out/gci.csv"] {
        assert_eq!(desk.rows(file)[0]["quantity"], "kinetic_energy");
    }
}
