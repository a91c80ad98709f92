//! The page over several studies: the findings, and a card for each study.

use std::path::{Path, PathBuf};

use minijinja::{Value, context};
use natconv_studies::analysis::{Agreement, Class};
use natconv_support::files::OutputError;
use serde::Serialize;

use crate::chapter::{Block, Chapter, Summary};
use crate::digest::{PrintedTable, agreement_sentence, audit_sentence, expectation_sentence};
use crate::folder::replace_files;
use crate::format::{counted, printable};
use crate::html;

/// The findings quote this many studies' answers at most.
const MOST_HEADLINES: usize = 3;

#[derive(Serialize)]
struct Card {
    name: String,
    /// The study's folder, as the start of a link.
    base: Value,
    title: String,
    summary: Summary,
    disagrees: bool,
}

/// Writes the page over the studies of these names, of those that have a report under `folder`.
/// Returns the new path of a page of the user's own that was in the way.
pub fn write_index(folder: &Path, names: &[String]) -> Result<Vec<PathBuf>, OutputError> {
    let card = |name: &String| Some(Card::new(name, Chapter::read(&folder.join(name))?));
    let mut cards: Vec<Card> = names.iter().filter_map(card).collect();
    cards.sort_by_cached_key(|card| {
        let first = card.summary.digest.tables.iter().map(place_in_print).min();
        (first.is_none(), first)
    });
    replace_files(folder, vec![(html::FILE.into(), render(folder, &cards))], &[])
}

/// Table 2 comes before table 10, and the halves of one table as they are listed.
fn place_in_print(table: &PrintedTable) -> (Vec<(String, u64)>, usize) {
    let characters: Vec<char> = table.name.chars().collect();
    let runs = characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: String| run.parse().map_or((run, 0), |number| (String::new(), number));
    (runs.map(String::from_iter).map(key).collect(), table.line)
}

impl Card {
    fn new(name: &str, chapter: Chapter) -> Self {
        let Chapter { title, mut summary, findings, blocks, .. } = chapter;
        let digest = &mut summary.digest;
        // A report in an earlier format has no digest.
        if digest.quantity.is_empty() {
            digest.answer = findings.iter().map(|finding| printable(finding)).collect();
            digest.cover = blocks.into_iter().find_map(|block| match block {
                Block::Figures(figures) => figures.into_iter().next(),
                _ => None,
            });
        }
        let encoded = |byte: u8| match byte {
            _ if byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) => char::from(byte).into(),
            _ => format!("%{byte:02X}"),
        };
        let base = Value::from_safe_string(name.bytes().map(encoded).collect::<String>() + "/");
        let disagrees = digest.comparisons.iter().any(|own| own.agreement == Agreement::Disagrees);
        Self { name: name.into(), base, title, summary, disagrees }
    }
}

fn render(folder: &Path, cards: &[Card]) -> std::io::Result<Vec<u8>> {
    let total = |count: &dyn Fn(&Summary) -> usize| {
        cards.iter().map(|own| count(&own.summary)).sum::<usize>()
    };
    let (runs, failed) = (total(&|own| own.runs), total(&|own| own.failed));
    let convergence = match failed {
        0 => format!("Every run converged, {runs} in all."),
        _ => format!("Of {}, {failed} failed.", counted(runs, "run")),
    };
    let orders = expectation_sentence(total(&|own| own.met), total(&|own| own.missed));
    let audit = audit_sentence(Class::ALL.map(|class| total(&|own| own.audit[class as usize])));
    let comparisons: Vec<_> =
        cards.iter().flat_map(|own| &own.summary.digest.comparisons).collect();
    let agreement = agreement_sentence(&comparisons);
    let headlines = cards.iter().filter(|card| card.summary.digest.is_headline);
    let headlines: Vec<_> = headlines.take(MOST_HEADLINES).collect();

    let mut tables: Vec<_> = cards
        .iter()
        .flat_map(|card| card.summary.digest.tables.iter().map(move |table| (table, card)))
        .collect();
    tables.sort_by_cached_key(|(table, _)| place_in_print(table));
    let link = |&(table, card): &(&PrintedTable, &Card)| {
        let is_shared = tables.iter().filter(|(other, _)| other.name == table.name).count() > 1;
        context! { table, base => card.base, study => is_shared.then_some(&card.name) }
    };
    let tables: Vec<_> = tables.iter().map(link).collect();

    // A publication's own tables go before single values from elsewhere.
    let is_gallery = tables.is_empty() && !comparisons.is_empty();
    let title = if is_gallery { "Benchmarks" } else { "Convergence studies" };
    let contents = context! {
        title, is_gallery, convergence, orders, audit, agreement, headlines, tables, cards
    };
    html::render(folder, include_str!("pages/overview.html"), contents)
}
