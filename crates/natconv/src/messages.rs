//! Messages to the user, and the exit status.

use std::io::{IsTerminal, Write};
use std::process::ExitCode;

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use natconv_report::printable;
use natconv_runner::SlurmError;
use natconv_studies::InputError;
use natconv_support::files::OutputError;

const MOST_SHOWN: usize = 20;

/// Why a command does not end with status 0.
pub enum Stop {
    /// Nothing was computed.
    Input(Vec<InputError>),
    /// The output folder or the cluster cannot be used. Nothing was computed.
    Refused(String),
    /// Something failed after the work began, such as writing a file.
    Broken(String),
    /// A run failed or an expectation was missed, as the report has said.
    Unmet,
}

impl From<InputError> for Stop {
    fn from(error: InputError) -> Self {
        Self::Input(vec![error])
    }
}

impl From<OutputError> for Stop {
    fn from(error: OutputError) -> Self {
        Self::Broken(format!(
            "{error}\nEarlier results are whole, and the same command goes on from the runs that were kept."
        ))
    }
}

impl From<SlurmError> for Stop {
    fn from(error: SlurmError) -> Self {
        match error {
            SlurmError::Refused(cause) => Self::Refused(cause),
            SlurmError::Output(error) => error.into(),
            SlurmError::Silent(_) => Self::Broken(error.to_string()),
        }
    }
}

impl Stop {
    pub fn refused(error: OutputError) -> Self {
        Self::Refused(error.to_string())
    }

    pub fn report(self) -> ExitCode {
        match &self {
            Self::Input(errors) => errors.iter().for_each(|error| show(error, &Level::ERROR)),
            Self::Refused(cause) | Self::Broken(cause) => remark(&format!("error: {cause}")),
            Self::Unmet => {}
        }
        ExitCode::from(if matches!(self, Self::Input(_) | Self::Refused(_)) { 2 } else { 1 })
    }
}

/// Writes to standard output. A closed pipe is no reason to stop.
pub fn say(text: &str) {
    std::io::stdout().write_all(text.as_bytes()).ok();
}

/// Writes a line to standard error.
pub fn remark(line: &str) {
    writeln!(std::io::stderr(), "{line}").ok();
}

/// A word as a POSIX shell must be given it.
pub fn shell_word(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// Shows errors as rustc does, with the wrong text underlined.
pub fn show(error: &InputError, level: &Level) {
    let is_styled = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let renderer = if is_styled { Renderer::styled() } else { Renderer::plain() };
    let path = printable(&error.path.to_string_lossy());
    for diagnostic in error.diagnostics.iter().take(MOST_SHOWN) {
        let title = level.clone().primary_title(
            printable(&diagnostic.to_string()).chars().take(400).collect::<String>(),
        );
        let group = match diagnostic.span.clone() {
            Some(span) => {
                // Only the error's own lines are passed, so that a large file is not laid out for
                // each error.
                let start = error.text[..span.start].rfind('\n').map_or(0, |newline| newline + 1);
                let end =
                    error.text[span.end..].find('\n').map_or(error.text.len(), |k| span.end + k);
                let snippet = Snippet::source(&error.text[start..end])
                    .line_start(1 + error.text[..start].matches('\n').count());
                let underlined = AnnotationKind::Primary.span(span.start - start..span.end - start);
                title.element(snippet.path(&path).annotation(underlined))
            }
            None => title.element(Origin::path(&path)),
        };
        remark(
            &(renderer.render(&[group.elements(
                diagnostic.help.iter().map(|help| Level::HELP.message(printable(help))),
            )]) + "\n"),
        );
    }
    if error.diagnostics.len() > MOST_SHOWN {
        remark(&format!("These are the first {MOST_SHOWN} in {path}, and there are more."));
    }
}
