//! What is computed again, and what is not.

use crate::{CAVITY, Desk, ON_FILE};

#[test]
fn studies_of_one_command_share_their_runs() {
    let projection = CAVITY.replace("P1-P1-P1", "P1-P1") + "problem: stokes-projection";
    let desk = Desk::with(&[
        ("all/a.yaml", CAVITY),
        ("all/b.yaml", &CAVITY.replace("[4, 8]", "[8, 12]")),
        ("all/c.yaml", &projection),
    ]);
    desk.natconv("run all --fresh").assert(0, "6 to compute");
    desk.natconv("run all --only b").assert(0, "0 to compute");
    assert!(
        ["a", "b", "c"]
            .iter()
            .all(|name| desk.read("results/index.html").contains(&format!("\"{name}/costs.csv")))
    );
}

#[test]
fn only_what_a_change_affects_is_computed_again() {
    let desk = Desk::with(&[("a.yaml", CAVITY)]);
    desk.natconv("run a.yaml --out out").assert(0, "3 to compute");
    let first = desk.read("out/measurements.csv");
    for (text, flags, computed) in [
        (format!("title: New\n{CAVITY}"), "", 0),
        (CAVITY.replace("[4, 8]", "[4, 6, 8]"), "", 1),
        (CAVITY.replace("0.71", "0.72"), "", 3),
        (CAVITY.into(), " --fresh --threads 1", 3),
    ] {
        desk.write("a.yaml", &text);
        desk.natconv(&format!("run a.yaml --out out{flags}"))
            .assert(0, &format!(" {computed} to compute"));
    }
    assert_eq!(desk.read("out/measurements.csv"), first);
    assert!(!desk.path("out/gci.csv").exists(), "a table of the study with three levels is left");
}

#[test]
fn a_changed_mesh_or_program_is_computed_again() {
    let desk = Desk::with(&ON_FILE);
    desk.natconv("run refined.yaml").assert(0, "2 to compute");
    let mesh = ON_FILE[1].1;
    for (changed, computed) in [
        (format!("{mesh}$Comments\nsaved again\n$EndComments\n"), "0 to compute"),
        (mesh.replace("\n0 1 0\n", "\n0 1.1 0\n"), "2 to compute"),
    ] {
        desk.write("wedge.msh", changed);
        desk.natconv("run refined.yaml").assert(0, computed);
    }
    if cfg!(target_os = "linux") {
        desk.shell("cp \"$0\" copy && ./copy run refined.yaml").assert(0, "0 to compute");
        desk.shell("echo >> copy && ./copy run refined.yaml").assert(0, "2 to compute");
    }
}

#[test]
fn a_failure_is_kept_for_its_budget() {
    let desk = Desk::with(&[("a.yaml", &CAVITY.replace("Re^(1/2)*h", "0"))]);
    for (flags, computed) in [("", 3), ("", 0), (" --memory 1GB", 2), (" --fresh", 3)] {
        let ran = desk.natconv(&format!("run a.yaml{flags}"));
        assert_eq!(ran.assert(1, "singular system").to_compute(), Some(computed));
    }
}

#[test]
fn studies_that_share_a_run_keep_each_others_lines() {
    let with_line =
        |y: f64| format!("{CAVITY}lines: {{a: {{field: v, from: [0, {y}], to: [1, {y}]}}}}");
    let desk = Desk::with(&[("all/a.yaml", &with_line(0.3)), ("all/b.yaml", &with_line(0.6))]);
    for (name, computed) in [("a", 3), ("b", 3), ("a", 0)] {
        assert_eq!(desk.natconv(&format!("run all --only {name}")).to_compute(), Some(computed));
    }
}

#[test]
fn fields_of_another_version_of_the_study_get_a_warning() {
    let desk = Desk::with(&[("a.yaml", CAVITY), ("out/fields/mine.vtu", "mine")]);
    let warns = |flags: &str| {
        let ran = desk.natconv(&format!("run a.yaml --out out{flags}"));
        ran.assert(0, "").errors.contains("like 1 more there, is from another version")
    };
    assert_eq!([" --vtu", ""].map(warns), [false, false]);
    desk.write("a.yaml", CAVITY.replace("0.71", "7"));
    assert_eq!(["", " --vtu"].map(warns), [true, false]);
}

#[test]
fn damaged_records_are_computed_again() {
    let desk = Desk::with(&[("a.yaml", CAVITY)]);
    desk.natconv("run a.yaml --out out").assert(0, "3 to compute");
    let (first, records) = (desk.read("out/measurements.csv"), desk.find("out", ".run"));
    let [clean, another] = [0, 1].map(|k| std::fs::read(&records[k]).unwrap());
    let mut flipped = clean.clone();
    flipped[45] ^= 1;
    for damaged in [flipped, clean[..clean.len() / 2].to_vec(), vec![], another] {
        std::fs::write(&records[0], damaged).unwrap();
        desk.natconv("run a.yaml --out out").assert(0, "1 to compute");
        assert_eq!(desk.read("out/measurements.csv"), first);
    }

    std::fs::write(&desk.find("out", ".solution")[0], "damaged").unwrap();
    desk.write("a.yaml", CAVITY.replace("[4, 8]", "[4, 6, 8]"));
    desk.natconv("run a.yaml --out out").assert(0, "2 to compute");
}
