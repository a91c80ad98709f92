//! The output of `natconv run --summary`.

use natconv_studies::analysis::Agreement;

use crate::chapter::Summary;
use crate::digest::{Digest, agreement_sentence};
use crate::format::{order, printable};
use crate::math::plain;
use crate::table::Table;

/// More orders than the first have one decimal, and of more than the second only the range is
/// given.
const MOST_ORDERS: [usize; 2] = [6, 12];

/// A line for each study, by its name, and then every failure and warning. A single study gets its
/// answer too.
pub fn summary_text(studies: &[(&str, Summary)]) -> String {
    let header = ["<study", "runs", "checks", "<quantity", "<observed orders, and the value"];
    let mut table = Table::new("", &header);
    let mut remarks = String::new();
    let valued = studies.iter().map(|own| &own.1.digest).filter(|digest| digest.value.is_some());
    let width = valued.filter_map(orders).map(|text| text.chars().count() + 3).max().unwrap_or(0);
    for (name, summary) in studies {
        let Summary { runs, failed, met, missed, digest, .. } = summary;
        let count =
            |agreement| digest.comparisons.iter().filter(|own| own.agreement == agreement).count();
        let passed = met + count(Agreement::Agrees);
        let checks = passed + missed + count(Agreement::Disagrees);
        let (orders, value) = (orders(digest), digest.value.as_deref().map(plain));
        table.add_row([
            name.to_string(),
            format!("{}/{runs}", runs - failed),
            if checks > 0 { format!("{passed}/{checks}") } else { String::new() },
            digest.quantity.clone(),
            format!("{:width$}{}", orders.unwrap_or_default(), value.unwrap_or_default()),
        ]);
        if digest.value.as_ref().is_some_and(|value| value.contains("± ?")) {
            table.add_note("A value with ± ? has no uncertainty, and its study's page says why.");
        }
        if checks > 0 {
            table.add_note(
                "Checks are expected orders, and published values within the uncertainty.",
            );
        }
        let mut disputed: Vec<_> = digest.comparisons.iter().collect();
        if studies.len() == 1 || count(Agreement::Agrees) == disputed.len() {
            disputed.clear();
        }
        let notes = Vec::from_iter(agreement_sentence(&disputed));
        for (kind, texts) in
            [("failure", &digest.failures), ("warning", &digest.warnings), ("note", &notes)]
        {
            let line = |text: &String| format!("{kind}: {}: {}\n", printable(name), plain(text));
            remarks.extend(texts.iter().map(line));
        }
    }
    let answer = match studies {
        [(_, only)] => only.digest.answer.iter().map(|own| plain(own) + "\n").collect(),
        _ => String::new(),
    };
    let paragraphs = [table.terminal(), answer, remarks].into_iter().filter(|own| !own.is_empty());
    paragraphs.map(|paragraph| format!("\n{paragraph}")).collect()
}

/// The observed orders as text, in the order of the study's schemes.
fn orders(Digest { orders, .. }: &Digest) -> Option<String> {
    let known = || orders.iter().flatten().copied();
    let (lowest, highest) = (known().reduce(f64::min)?, known().reduce(f64::max)?);
    if orders.len() > MOST_ORDERS[1] {
        return Some(format!("{} to {}", order(lowest), order(highest)));
    }
    let text = |own: &Option<f64>| match *own {
        Some(own) if orders.len() > MOST_ORDERS[0] => {
            format!("{:.1}", (own * 10.0).round() / 10.0 + 0.0)
        }
        Some(own) => order(own),
        None => "–".into(),
    };
    Some(orders.iter().map(text).collect::<Vec<_>>().join(" "))
}
