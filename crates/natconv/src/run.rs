//! `natconv run`.

use std::path::{Path, PathBuf};

use natconv_report::{printable, write_index, write_study};
use natconv_studies::{Cache, Options, Study, run_studies};

use crate::arguments::RunArguments;
use crate::messages::{Stop, say};
use crate::progress::Display;
use crate::selection::Selection;

pub fn run(arguments: &RunArguments) -> Result<(), Stop> {
    let Selection { studies, folder_names } = Selection::new(&arguments.studies)?;
    let default_output =
        || Path::new("results").join(if folder_names.is_some() { "" } else { &studies[0].name });
    let output: PathBuf = arguments.out.clone().unwrap_or_else(default_output);
    let cache = Cache::open(&output).map_err(Stop::Folder)?;
    let threads = arguments
        .threads
        .map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from);
    let options =
        Options { threads, memory: arguments.studies.budget(), is_fresh: arguments.fresh };

    let display = Display::new();
    let results = run_studies(&studies, &cache, options, &|event| display.show(event));
    display.finish();
    let results = results?;

    let (mut runs, mut failed, mut met, mut missed) = (0, 0, 0, 0);
    for study in &studies {
        let folder = if folder_names.is_some() { output.join(&study.name) } else { output.clone() };
        let summary = write_study(study, &results, &folder, &command(arguments, study))?;
        let title = printable(&study.title);
        say(&format!(
            "\n{title}\n{}\n{}",
            "═".repeat(title.chars().count().min(100)),
            summary.text
        ));
        (runs, failed, met, missed) = (
            runs + summary.runs,
            failed + summary.failed,
            met + summary.met,
            missed + summary.missed,
        );
    }
    if let Some(names) = &folder_names {
        write_index(&output, names)?;
    }
    let orders = if met + missed > 0 {
        format!(", {met} of {} expected orders met", met + missed)
    } else {
        String::new()
    };
    say(&format!(
        "\n{} of {runs} runs converged{orders}. See {}\n",
        runs - failed,
        output.join("index.html").display()
    ));
    if failed + missed == 0 { Ok(()) } else { Err(Stop::Unmet) }
}

/// The command that remakes one study's results, for a POSIX shell.
fn command(arguments: &RunArguments, study: &Study) -> String {
    let quoted = |word: &str| match word.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c))
    {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    };
    if let Some(command) = &arguments.remake_with {
        return format!("{command} {}", quoted(&study.name));
    }
    let mut words = vec!["natconv run".into(), quoted(&arguments.studies.study.to_string_lossy())];
    words.extend(
        (study.path != arguments.studies.study).then(|| format!("--only {}", quoted(&study.name))),
    );
    words.extend(arguments.studies.full.then(|| "--full".into()));
    words.extend(
        arguments.out.iter().map(|out| format!("--out {}", quoted(&out.to_string_lossy()))),
    );
    words.join(" ")
}
