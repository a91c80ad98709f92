//! Output folders that are full, read-only, in use, or the user's own.

use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::desk::{PROGRAM, wait_until};
use crate::{CAVITY, Desk, march};

const NOBODY: u32 = 65534;

/// A limit on the size of files fails a write part of the way, as a full disk does.
#[test]
fn a_full_disk_is_an_error_and_the_earlier_results_stay_whole() {
    let desk = Desk::with(&[("a.yaml", CAVITY)]);
    desk.natconv("run a.yaml --out out").assert(0, "3 to compute");
    let earlier = desk.results("out");
    // The first fills up in the report, and the second in the cache.
    for study in [format!("title: New\n{CAVITY}"), CAVITY.replace("0.71", "7")] {
        desk.write("a.yaml", study);
        desk.shell("ulimit -f 8; exec \"$0\" run a.yaml --out out")
            .assert(1, "error: cannot write out/");
        assert!(desk.results("out") == earlier && desk.find("out", ".draft").is_empty());
    }
    desk.shell("ulimit -f 0; exec \"$0\" run a.yaml --out out").assert(2, "cannot write out");
    desk.natconv("run a.yaml --out out").assert(0, "2 of 2 runs converged");
}

#[test]
fn a_folder_that_cannot_be_written_is_refused_before_any_run() {
    let desk = Desk::with(&[("all/a.yaml", CAVITY), ("out/a/measurements.csv", "earlier")]);
    let allow = |name: &str, mode| {
        std::fs::set_permissions(desk.path(name), PermissionsExt::from_mode(mode)).unwrap()
    };
    desk.shell("cp \"$0\" natconv").assert(0, "");
    [("", 0o755), ("out", 0o777), ("out/a", 0o555)]
        .into_iter()
        .for_each(|(name, mode)| allow(name, mode));
    for arguments in [["all", "out"], ["all/a.yaml", "out/a"]] {
        let mut command = Command::new(desk.path("natconv"));
        // Nothing is read-only to root.
        if desk.path("").metadata().unwrap().uid() == 0 {
            command.uid(NOBODY).gid(NOBODY);
        }
        let ran = desk.launch(command.args(["run", arguments[0], "--out", arguments[1]])).finish();
        assert_eq!(ran.assert(2, "cannot write out/a: Permission denied").to_compute(), None);
    }
    assert_eq!(desk.read("out/a/measurements.csv"), "earlier");
    allow("out/a", 0o755);
}

#[test]
fn a_second_command_is_refused_until_the_first_has_ended() {
    let desk = Desk::with(&[("long.yaml", &march(1_000_000)), ("all/a.yaml", CAVITY)]);
    let first = desk.start("run long.yaml --threads 1 --out results/a");
    wait_until(|| desk.path("results/a/cache/.gitignore").exists());
    for second in ["run all/a.yaml", "run all"] {
        desk.natconv(second).assert(2, "another natconv command is using this folder");
    }
    first.stop("KILL");
    desk.natconv("run all").assert(0, "2 of 2 runs converged");
}

#[test]
fn the_users_own_files_are_kept_even_under_the_names_of_results() {
    let own = [
        "notes.txt",
        "gci.csv",
        "plots/mine.svg",
        "cache/mine.txt",
        "cache/build-mine/a",
        ".natconv-config",
    ];
    let desk = Desk::with(&[
        ("a.yaml", CAVITY),
        ("out/index.html", "my page"),
        ("out/costs.csv", "my costs"),
    ]);
    own.iter().for_each(|name| desk.write(&format!("out/{name}"), name));
    desk.natconv("run a.yaml --out out").assert(0, "is now out/index.kept-1.html");
    assert!(!desk.natconv("run a.yaml --out out --fresh").assert(0, "").errors.contains("warning"));

    assert_eq!(own.map(|name| desk.read(&format!("out/{name}"))), own);
    assert_eq!(
        ["index.kept-1.html", "costs.kept-1.csv"].map(|name| desk.read(&format!("out/{name}"))),
        ["my page", "my costs"]
    );
    assert!(!desk.path("out/cache/.gitignore").exists(), "the user's files are hidden from git");
}

#[test]
fn spaces_and_accents_in_paths_change_nothing() {
    let desk = Desk::with(&crate::ON_FILE);
    desk.natconv("run refined.yaml --out plain").assert(0, "2 of 2");
    desk.write("mes études/coin aigu é.msh", crate::ON_FILE[1].1);
    desk.write("mes études/l'été.yaml", crate::ON_FILE[0].1.replace("wedge", "coin aigu é"));
    desk.launch(Command::new(PROGRAM).args(["run", "mes études/l'été.yaml"]))
        .finish()
        .assert(0, "2 of 2");
    assert_eq!(desk.read("results/l'été/measurements.csv"), desk.read("plain/measurements.csv"));
}
