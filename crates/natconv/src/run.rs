//! `natconv run`.

use std::path::{Path, PathBuf};

use natconv_report::{printable, slug, write_index, write_study};
use natconv_studies::{Cache, Export, Options, Study, run_studies};

use crate::arguments::RunArguments;
use crate::messages::{Stop, say, shell_word};
use crate::progress::Display;
use crate::selection::Selection;

const DEFAULT_FRAMES: usize = 50;

pub fn run(arguments: &RunArguments) -> Result<(), Stop> {
    let Selection { mut studies, folder_names } = Selection::new(&arguments.studies)?;
    let default_output =
        || Path::new("results").join(if folder_names.is_some() { "" } else { &studies[0].name });
    let output: PathBuf = arguments.out.clone().unwrap_or_else(default_output);
    let cache = Cache::open(&output).map_err(Stop::Folder)?;
    let threads = arguments.threads.map_or_else(|| Options::default().threads, usize::from);
    let options =
        Options { threads, memory: arguments.studies.budget(), is_fresh: arguments.fresh };

    let folder_of = |study: &Study| {
        if folder_names.is_some() { output.join(&study.name) } else { output.clone() }
    };
    for study in studies.iter_mut().filter(|_| arguments.vtu) {
        ask_for_fields(&folder_of(study).join("fields"), study, arguments.every);
    }

    let display = Display::new();
    let results = run_studies(&studies, &cache, options, &|event| display.show(event));
    display.finish();
    let results = results?;

    let (mut runs, mut failed, mut met, mut missed) = (0, 0, 0, 0);
    for study in &studies {
        let summary = write_study(study, &results, &folder_of(study), &command(arguments, study))?;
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

/// Files are named by the scheme's number, its label and the level.
fn ask_for_fields(folder: &Path, study: &mut Study, every: Option<u32>) {
    for (number, series) in (1..).zip(&mut study.series) {
        let label = slug(&series.label());
        for run in &mut series.runs {
            let every = every
                .map_or(run.task.steps().unwrap_or(1).div_ceil(DEFAULT_FRAMES), |every| {
                    every as usize
                });
            run.export = Some(Export {
                stem: folder.join(format!("{number}-{label}-n{}", run.level)),
                every,
            });
        }
    }
}

/// The command that remakes one study's results, for a POSIX shell.
fn command(arguments: &RunArguments, study: &Study) -> String {
    if let Some(command) = &arguments.remake_with {
        return format!("{command} {}", shell_word(&study.name));
    }
    let mut words =
        vec!["natconv run".into(), shell_word(&arguments.studies.study.to_string_lossy())];
    words.extend(
        (study.path != arguments.studies.study)
            .then(|| format!("--only {}", shell_word(&study.name))),
    );
    words.extend(arguments.studies.full.then(|| "--full".into()));
    words.extend(
        arguments.out.iter().map(|out| format!("--out {}", shell_word(&out.to_string_lossy()))),
    );
    words.join(" ")
}
