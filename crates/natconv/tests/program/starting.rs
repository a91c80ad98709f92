//! What a newcomer does first, and every command that the manual shows.

use std::path::Path;

use crate::{CAVITY, Desk};

#[test]
fn a_new_study_runs_as_it_is_and_is_never_overwritten() {
    let desk = Desk::with(&[]);
    desk.natconv("new first.try").assert(0, "natconv run first.try.yaml");
    desk.natconv("run first.try.yaml").assert(0, "1 of 1 expected orders met");
    desk.write("first.try.yaml", "mine");
    desk.natconv("new first.try.yaml").assert(2, "exists already");
    assert_eq!(desk.read("first.try.yaml"), "mine");
}

#[test]
fn the_papers_studies_are_written_out_whole() {
    let desk = Desk::with(&[]);
    desk.natconv("paper").assert(0, "natconv run studies");
    for command in ["check studies", "check studies --full"] {
        assert_eq!(desk.natconv(command).assert(0, "Burggraf").errors, "");
    }
}

#[test]
fn the_schema_and_the_completions_know_the_keys_and_the_flags() {
    let desk = Desk::with(&[]);
    desk.natconv("schema").assert(0, "\"heat_flux\"").assert(0, "\"additionalProperties\": false");
    desk.natconv("completions bash").assert(0, "--threads");
}

#[test]
fn fields_are_written_on_request_even_for_cached_runs() {
    let desk = Desk::with(&[
        ("a.yaml", CAVITY),
        ("b.yaml", &format!("{CAVITY}time: {{scheme: bdf1, end: 5, step: 1}}")),
    ]);
    desk.natconv("run a.yaml").assert(0, "3 to compute");
    desk.natconv("run a.yaml --vtu").assert(0, "2 to compute");
    desk.natconv("run a.yaml --vtu").assert(0, "0 to compute");
    desk.write("results/a/fields/1-p1-p1-p1-re-1-2-h-n8.vtu", "another run's");
    desk.natconv("run a.yaml --vtu").assert(0, "1 to compute");
    assert!(
        desk.read("results/a/fields/1-p1-p1-p1-re-1-2-h-n8.vtu")
            .contains("NumberOfPoints=\"81\" NumberOfCells=\"128\"")
    );

    desk.natconv("run b.yaml --vtu --every 2").assert(0, "2 of 2 runs");
    let index = desk.read("results/b/fields/1-p1-p1-p1-re-1-2-h-n4.pvd");
    let entries: Vec<Vec<&str>> = index
        .lines()
        .filter(|line| line.starts_with("<DataSet"))
        .map(|line| line.split('"').collect())
        .collect();
    assert_eq!(
        entries.iter().map(|entry| entry[1]).collect::<Vec<_>>(),
        ["0.0", "2.0", "4.0", "5.0"]
    );
    assert!(entries.iter().all(|entry| desk.path("results/b/fields").join(entry[3]).is_file()));
    assert_eq!(desk.rows("results/b/history.csv").len(), 2 * 5 * 2);
}

/// A line with its numbers rounded, since their last digits may differ between machines.
fn leading_digits(line: &str) -> String {
    let rounded =
        |word: &str| word.parse::<f64>().map_or(word.into(), |number| format!("{number:.3e}"));
    line.split_whitespace().map(rounded).collect::<Vec<_>>().join(" ")
}

/// Follows each `console` block: `$ cat FILE` writes the lines after it, and the lines after a
/// `$ natconv` command must be among those that it prints.
#[test]
fn the_manuals_commands_print_what_it_says() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let mut commands = 0;
    for page in ["tutorial.md", "melting.md", "commands.md"] {
        let desk = Desk::with(&[(
            "room.msh",
            &std::fs::read_to_string(docs.join("tutorial/room.msh")).unwrap(),
        )]);
        let text = std::fs::read_to_string(docs.join(page)).unwrap().replace("\r\n", "\n");
        for step in text
            .split("```")
            .filter_map(|block| block.strip_prefix("console"))
            .flat_map(|block| block.split("\n$ ").skip(1))
        {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            if let Some(file) = command.strip_prefix("cat ") {
                desk.write(file, shown);
                continue;
            }
            let ran = desk.natconv(command.strip_prefix("natconv ").unwrap());
            let printed: Vec<String> =
                ran.assert(0, "").output.lines().map(leading_digits).collect();
            assert!(
                shown.lines().all(|line| printed.contains(&leading_digits(line))),
                "{command} printed:\n{}",
                ran.output
            );
            commands += 1;
        }
    }
    assert!(commands >= 4);
}
