//! `natconv run`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use natconv_report::{
    HistoryFile, Summary, printable, slug, summary_text, write_index, write_study,
};
use natconv_runner::{Cache, Event, Observer, Options, Slurm, on_threads, run_studies};
use natconv_studies::{Export, Results, Study};
use natconv_support::files::{Claim, OutputError};

use crate::arguments::RunArguments;
use crate::heartbeat::with_ticks;
use crate::interrupt;
use crate::messages::{Stop, remark, say, shell_word};
use crate::progress::Display;
use crate::selection::Selection;

const DEFAULT_FRAMES: usize = 50;
const CHOSEN_STEPS_PER_FRAME: usize = 5;
const FIELDS_FOLDER: &str = "fields";

pub fn run(arguments: &RunArguments) -> Result<(), Stop> {
    let is_watched_folder = arguments.studies.study.is_dir() && std::io::stdout().is_terminal();
    let is_brief = arguments.summary || (is_watched_folder && !arguments.verbose);
    let display = Arc::new(Display::new(is_brief));
    interrupt::explain_when_stopped(display.clone(), arguments.fresh);
    let Selection { mut studies, folder_names } = Selection::new(&arguments.studies)?;
    if arguments.cluster.slurm {
        Slurm::check_installed()?;
    }
    let is_folder = folder_names.is_some();
    let default_output =
        || Path::new("results").join(if is_folder { "" } else { &studies[0].name });
    let output: PathBuf = arguments.out.clone().unwrap_or_else(default_output);
    let cache = Cache::open(&output).map_err(Stop::refused)?;
    let folder_of =
        |study: &Study| if is_folder { output.join(&study.name) } else { output.clone() };
    // A study's own folder may be another command's output, or read-only.
    for study in studies.iter().filter(|_| is_folder) {
        Claim::take(&folder_of(study)).map_err(Stop::refused)?;
    }
    for study in studies.iter_mut().filter(|_| arguments.vtu) {
        let folder = folder_of(study).join(FIELDS_FOLDER);
        Claim::take(&folder).map_err(Stop::refused)?;
        let folder = std::path::absolute(&folder).map_err(OutputError::at(&folder))?;
        ask_for_fields(&folder, study, arguments.every);
    }

    let histories = Mutex::new(studies.iter().map(HistoryFile::new).collect::<Vec<_>>());
    let histories = || histories.lock().unwrap_or_else(PoisonError::into_inner);
    let observer = |event: Event| {
        let Event::History { key, steps, is_checkpoint } = event else {
            return display.show(event);
        };
        for (study, history) in studies.iter().zip(histories().iter_mut()) {
            if history.note(key, steps, is_checkpoint) {
                write_history(history, &folder_of(study), is_folder, &display);
            }
        }
    };
    display.follow(&studies);
    let options = Options::new(arguments.threads.map(usize::from), arguments.studies.memory);
    let work = || compute((arguments, options), &studies, &output, &cache, &observer);
    let results = with_ticks(|| display.tick(), work);
    display.finish();
    let (results, mut summaries) = (results?, Vec::new());
    // With Slurm this may be a login node.
    let threads = if arguments.cluster.slurm { 1 } else { options.threads };
    for (study, history) in studies.iter().zip(histories().iter_mut()) {
        let folder = folder_of(study);
        let on_wait = || remark(&format!("Waiting for another command in {}", shown(&folder)));
        let _claim = is_folder.then(|| Claim::wait_for(&folder, on_wait));
        let command = command(arguments, study);
        let write = || write_study(study, &results, history, &folder, &command, is_folder);
        let summary = on_threads(threads, write).map_err(Stop::Broken)??;
        if !is_brief {
            let title = printable(&study.title);
            let rule = "═".repeat(title.chars().count().min(100));
            say(&format!("\n{title}\n{rule}\n{}", summary.text));
        }
        tell_of_renaming(&summary.set_aside);
        tell_of_foreign_fields(&natconv_runner::foreign_fields(study, &folder.join(FIELDS_FOLDER)));
        summaries.push((&study.name[..], summary));
    }
    if let Some(names) = &folder_names {
        tell_of_renaming(&write_index(&output, names)?);
    }
    if is_brief {
        say(&summary_text(&summaries));
    }
    conclude(&summaries, &output)
}

fn compute(
    (arguments, options): (&RunArguments, Options),
    studies: &[Study],
    output: &Path,
    cache: &Cache,
    observer: Observer,
) -> Result<Results, Stop> {
    let RunArguments { cluster, fresh: is_fresh, .. } = arguments;
    if cluster.slurm {
        let slurm = Slurm {
            threads: arguments.threads.map_or(1, usize::from),
            memory: arguments.studies.memory,
            is_fresh: *is_fresh,
            asks_for_memory: !cluster.no_mem,
            partition: cluster.partition.clone(),
            options: cluster.options(),
        };
        return Ok(slurm.run_studies(studies, output, cache, observer)?);
    }
    Ok(run_studies(studies, cache, Options { is_fresh: *is_fresh, ..options }, observer)?)
}

/// The runs go on without it. A study's own folder `is_shared` if another command may be writing
/// there.
fn write_history(history: &mut HistoryFile, folder: &Path, is_shared: bool, display: &Display) {
    let claim = is_shared.then(|| Claim::take(folder)).transpose();
    let notices = match claim.and_then(|_held| history.write_partial(folder)) {
        Ok(set_aside) => set_aside.iter().map(|path| renaming(path)).collect(),
        Err(error) => vec![format!("warning: the history so far is not written: {error}")],
    };
    notices.iter().for_each(|text| display.show(Event::Notice(text)));
}

fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// They are not removed, since they may have taken hours.
fn tell_of_foreign_fields(paths: &[PathBuf]) {
    if let Some(first) = paths.iter().min() {
        let others = Some(paths.len() - 1).filter(|&count| count > 0);
        let others = others.map_or(String::new(), |count| format!(", like {count} more there,"));
        remark(&format!(
            "warning: {}{others} is from another version of this study, and is left as it was",
            shown(first)
        ));
    }
}

fn renaming(path: &Path) -> String {
    let path = shown(path);
    format!("warning: a file that natconv did not write was in a result's place, and is now {path}")
}

fn tell_of_renaming(paths: &[PathBuf]) {
    paths.iter().for_each(|path| remark(&renaming(path)));
}

fn conclude(summaries: &[(&str, Summary)], output: &Path) -> Result<(), Stop> {
    let total =
        |count: fn(&Summary) -> usize| summaries.iter().map(|own| count(&own.1)).sum::<usize>();
    let (runs, failed) = (total(|own| own.runs), total(|own| own.failed));
    let (met, missed) = (total(|own| own.met), total(|own| own.missed));
    let orders = if met + missed > 0 {
        format!(", {met} of {} expected orders met", met + missed)
    } else {
        String::new()
    };
    let short = total(|own| own.short);
    let orders = match short {
        0 => orders,
        1 => orders + ", but 1 value misses its accuracy",
        _ => format!("{orders}, but {short} values miss their accuracy"),
    };
    let page = output.join("index.html");
    say(&format!("\n{} of {runs} runs converged{orders}. See {}\n", runs - failed, page.display()));
    if failed + missed + short == 0 { Ok(()) } else { Err(Stop::Unmet) }
}

/// Files are named by the scheme's number, its label and the level.
fn ask_for_fields(folder: &Path, study: &mut Study, every: Option<u32>) {
    for (number, series) in (1..).zip(&mut study.series) {
        let label = slug(&series.label());
        for run in &mut series.runs {
            let equal = run.task.steps().unwrap_or(1).div_ceil(DEFAULT_FRAMES);
            let every = every.map_or(
                if run.task.chooses_steps() { CHOSEN_STEPS_PER_FRAME } else { equal },
                |every| every as usize,
            );
            let level =
                if run.task.is_adaptive() { String::new() } else { format!("-n{}", run.level) };
            run.export =
                Some(Export { stem: folder.join(format!("{number}-{label}{level}")), every });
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
    let replacements = arguments.studies.set.iter().map(|(name, value)| format!("{name}={value}"));
    words.extend(replacements.map(|own| format!("--set {}", shell_word(&own))));
    words.extend(arguments.studies.full.then(|| "--full".into()));
    words.extend(
        arguments.out.iter().map(|out| format!("--out {}", shell_word(&out.to_string_lossy()))),
    );
    words.join(" ")
}
