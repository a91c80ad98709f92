//! A study in brief: what its page opens with, and what the overview and `--summary` show of it.
//!
//! Its sentences and labels are typeset, as `math` describes.

use natconv_studies::analysis::{Agreement, Class};
use serde::{Deserialize, Serialize};

use crate::format::{counted, rough_percent};
use crate::words::{are, listed};

/// The signs that tables put before what is met and what is not.
pub(crate) const PASS: char = '✓';
pub(crate) const FAIL: char = '✗';

/// A figure's file and its description.
pub(crate) type Figure = (String, String);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Digest {
    /// The first sentence answers the study's question.
    pub answer: Vec<String>,
    /// Whether that sentence is a finding for the top of the overview too.
    pub is_headline: bool,
    /// The plot that shows it, and a picture of the flow.
    pub figures: Vec<Figure>,
    /// The one of them that stands for the study.
    pub cover: Option<Figure>,
    pub failures: Vec<String>,
    pub warnings: Vec<String>,
    /// The name of the main quantity.
    pub quantity: String,
    /// Its last order along each sequence, if the study has the levels for one.
    pub orders: Vec<Option<f64>>,
    /// Its value, where one stands for the study.
    pub value: Option<String>,
    pub tables: Vec<PrintedTable>,
    pub comparisons: Vec<Comparison>,
    /// The CPU time of all its runs.
    pub cpu_seconds: f64,
}

/// A publication's table that the study's page sets beside ours.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PrintedTable {
    /// Its name, such as `Table 14`.
    pub name: String,
    pub anchor: String,
    /// The line of its first number in the file of printed numbers.
    pub line: usize,
    /// How many of its numbers are in each class of the audit. Seconds are in none.
    pub audit: [usize; 5],
}

/// One of our values beside a published or exact one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Comparison {
    pub quantity: String,
    pub run: String,
    pub ours: String,
    pub published: String,
    pub source: String,
    pub agreement: Agreement,
    /// The difference as a fraction of the published value.
    pub difference: Option<f64>,
    /// The two before, in words.
    pub verdict: String,
}

pub(crate) fn expectation_sentence(met: usize, missed: usize) -> Option<String> {
    match (met, missed) {
        (0, 0) => None,
        (1, 0) => Some("The expected order is met.".into()),
        (2, 0) => Some("Both expected orders are met.".into()),
        (_, 0) => Some(format!("All {met} expected orders are met.")),
        _ => {
            Some(format!("Of {}, {} missed.", counted(met + missed, "expected order"), are(missed)))
        }
    }
}

/// `counts` are by the audit's classes.
pub(crate) fn audit_sentence(counts: [usize; 5]) -> Option<String> {
    let clause = |(class, count): (Class, usize)| {
        let words = match class {
            Class::Reproduced => "reproduced within 1 %",
            Class::NotComputed => "not computed in these runs",
            _ => class.name(),
        };
        (count > 0).then(|| format!("{} {words}", are(count)))
    };
    let clauses: Vec<_> = Class::ALL.into_iter().zip(counts).filter_map(clause).collect();
    let cells = counted(counts.iter().sum(), "published cell");
    (!clauses.is_empty()).then(|| format!("Of {cells}, {}.", listed(&clauses)))
}

pub(crate) fn agreement_sentence(all: &[&Comparison]) -> Option<String> {
    let clause = |agreement: Agreement| {
        let those = || all.iter().filter(|own| own.agreement == agreement);
        let count = Some(those().count()).filter(|&count| count > 0)?;
        let [ending, up_to] = if count == 1 { ["s", ""] } else { ["", "up to "] };
        let largest = those().filter_map(|own| own.difference).map(f64::abs).reduce(f64::max);
        let gap = |words: &str| {
            largest.map_or(String::new(), |fraction| {
                format!("{words} {up_to}{}", rough_percent(fraction))
            })
        };
        Some((
            count,
            match agreement {
                Agreement::Agrees => format!("agree{ending} with ours"),
                Agreement::Disagrees if count == all.len() => {
                    format!("disagree{ending} with ours{}", gap(", by"))
                }
                Agreement::Disagrees => format!("disagree{ending}{}", gap(" by")),
                _ if largest.is_none() => "cannot be judged".into(),
                _ => format!("lie{ending}{} from ours, which is too unsure to judge by", gap("")),
            },
        ))
    };
    let kinds = [Agreement::Agrees, Agreement::Disagrees, Agreement::Undecided];
    let clauses: Vec<_> = kinds.into_iter().filter_map(clause).collect();
    Some(match &clauses[..] {
        [] => return None,
        [(1, words)] => format!("The published or exact value {words}."),
        [(2, words)] => format!("Both published or exact values {words}."),
        [(count, words)] => format!("All {count} published or exact values {words}."),
        _ => {
            let clauses: Vec<_> =
                clauses.iter().map(|(count, words)| format!("{count} {words}")).collect();
            format!("Of {} published or exact values, {}.", all.len(), listed(&clauses))
        }
    })
}
