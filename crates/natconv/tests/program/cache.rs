//! What is computed again, and what is not.

use crate::{CAVITY, Desk};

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
    let desk = Desk::with(&[
        ("a.yaml", CAVITY),
        ("out/notes.txt", "mine"),
        ("out/cache/mine.txt", "mine"),
    ]);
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
    assert_eq!([desk.read("out/notes.txt"), desk.read("out/cache/mine.txt")], ["mine"; 2]);
}

#[test]
fn damaged_records_are_computed_again() {
    let desk = Desk::with(&[("a.yaml", CAVITY)]);
    desk.natconv("run a.yaml --out out").assert(0, "3 to compute");
    let first = desk.read("out/measurements.csv");
    let builds = std::fs::read_dir(desk.path("out/cache"))
        .unwrap()
        .flatten()
        .filter_map(|entry| std::fs::read_dir(entry.path()).ok());
    for record in builds.flatten().flatten() {
        let mut bytes = std::fs::read(record.path()).unwrap();
        bytes[45] ^= 1;
        std::fs::write(record.path(), bytes).unwrap();
    }
    desk.natconv("run a.yaml --out out").assert(0, "3 to compute");
    assert_eq!(desk.read("out/measurements.csv"), first);
}

#[test]
fn a_second_command_on_one_folder_is_refused() {
    let desk = Desk::with(&[("a.yaml", CAVITY)]);
    let _first = natconv_studies::Cache::open(&desk.path("out")).unwrap();
    desk.natconv("run a.yaml --out out").assert(2, "another natconv command is using this folder");
}
