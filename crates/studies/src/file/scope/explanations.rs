//! Why a formula cannot be read, and what may have been meant.

use natconv_expr::{ParseError, ParseErrorKind};

use super::Scope;
use crate::diagnostic::Diagnostic;
use crate::file::entry::Entry;
use crate::file::hints;
use crate::file::names::VARIABLES;
use crate::si::units::spellings;
use crate::text::nearest;

/// How many of the study's names are compared with a misspelt one.
const MOST_OFFERED: usize = 1000;

impl Scope<'_> {
    pub(super) fn explain(&self, entry: &Entry, error: &ParseError) -> Diagnostic {
        let diagnostic = entry.error_at(error.span.clone(), error.to_string());
        match &error.kind {
            ParseErrorKind::UnknownName(name) if name == "h" => {
                let help = "only `penalty`, `pressure_diffusion`, `grad_div`, `time` and `quantities` may use h, and beside `accuracy` only the first three";
                diagnostic.help(help)
            }
            ParseErrorKind::UnknownName(name) if self.names.is_used.contains_key(&name[..]) => {
                let help =
                    "a formula may use earlier names only, so names cannot be defined in a circle";
                Diagnostic {
                    cause: format!("`{name}` is used before it is defined"),
                    ..diagnostic.help(help)
                }
            }
            _ if let Some(diagnostic) = self.unit_error(entry, error) => diagnostic,
            _ if let Some(hint) = hints::of_relation(entry.name, error) => diagnostic.help(hint),
            ParseErrorKind::UnknownName(name) if let Some(hint) = hints::of_name(name) => {
                diagnostic.help(hint)
            }
            _ if let Some(hint) =
                entry.node.text().and_then(|text| hints::of_call(text, error)) =>
            {
                diagnostic.help(hint)
            }
            _ if let Some(hint) = entry.node.text().and_then(|text| error.hint(text)) => {
                diagnostic.help(hint)
            }
            ParseErrorKind::UnknownName(name) => diagnostic.help(self.hint_for_name(name)),
            ParseErrorKind::UnknownFunction(_) => {
                diagnostic.help("the manual lists the functions under Formulas")
            }
            ParseErrorKind::Expected(_) if entry.node.text().is_some_and(has_stray_bracket) => {
                diagnostic.help("a `)` has no `(` before it")
            }
            _ => diagnostic,
        }
    }

    /// The error for a word after a number, which may have been meant as its unit.
    fn unit_error(&self, entry: &Entry, error: &ParseError) -> Option<Diagnostic> {
        let text = entry.node.text()?;
        let (before, word) =
            (text.get(..error.span.start)?.trim_end(), text.get(error.span.clone())?);
        let is_word = word.starts_with(|c: char| c.is_alphabetic() || c == '°');
        if !before.ends_with(|c: char| c.is_ascii_digit())
            || !is_word
            || self.has_own(word)
            || self.known_names().contains(&word)
        {
            return None;
        }
        let error = |cause: String| entry.error_at(error.span.clone(), cause);
        match nearest(word, spellings())
            .filter(|own| own.len() > 1 || own.eq_ignore_ascii_case(word))
        {
            _ if !self.is_si() => {
                (word == "°" || spellings().any(|own| own == word) && word.len() > 1).then(|| {
                    error(format!(
                        "`{word}` is a unit, and only a study with a `substance` has units"
                    ))
                    .help("name one, as in `substance: air`; or write a plain number")
                })
            }
            _ if text[before.len()..].trim_start()[word.len()..].trim_start().starts_with('(') => {
                None
            }
            Some(meant) => Some(
                error(format!("unknown unit `{word}`")).help(format!("did you mean `{meant}`?")),
            ),
            None => Some(
                error(format!("unknown unit `{word}`"))
                    .help("the manual lists the units; a product needs its `*`"),
            ),
        }
    }

    pub(super) fn known_names(&self) -> Vec<&str> {
        let own = self.names.parameters.entries.iter().chain(&self.names.definitions);
        own.map(|entry| entry.name)
            .take(MOST_OFFERED)
            .chain(VARIABLES)
            .chain(["pi", "theta", "speed", "shear_rate"])
            .chain(self.scalars().iter().copied())
            .collect()
    }

    fn hint_for_name(&self, name: &str) -> String {
        let known = self.known_names();
        let factors = known.iter().find_map(|first| {
            Some((first, name.strip_prefix(first).filter(|second| known.contains(second))?))
        });
        // One letter from a name of one letter, such as `x2`, is more likely another name.
        let is_near = |meant: &&str| meant.len() > 1 || meant.eq_ignore_ascii_case(name);
        match (factors, nearest(name, known.iter().copied()).filter(is_near)) {
            (Some((first, second)), _) => {
                format!("a product needs its `*`, as in {first}*{second}")
            }
            (_, Some(meant)) => format!("did you mean `{meant}`?"),
            _ => "name it under `parameters` or `define`; a product needs its `*`".into(),
        }
    }
}

fn has_stray_bracket(formula: &str) -> bool {
    formula.matches(')').count() > formula.matches('(').count()
}
