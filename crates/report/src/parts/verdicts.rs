//! The runs that failed, and the expected orders.

use natconv_studies::analysis::{Judgement, MARGIN, verdicts};

use crate::format::{order, short, significant};
use crate::records::series_row;
use crate::sheet::Sheet;
use crate::table::Table;

pub(super) fn add(sheet: &mut Sheet) {
    add_failures(sheet);
    let verdicts = verdicts(sheet.study, sheet.results);
    let mut table = Table::new(
        match sheet.study.orders_in {
            Some(parameter) => format!(
                "Expected orders in {}, judged on its least values",
                sheet.study.swept[parameter]
            ),
            None => "Expected orders, judged on the finest levels".into(),
        },
        &["<scheme", "<quantity", "expected", "observed", "<verdict"],
    );
    let mut rows = Vec::new();
    for verdict in &verdicts {
        let (expectation, word) =
            (verdict.expectation, if verdict.outcome == Judgement::Met { "met" } else { "missed" });
        let reason = verdict.observed.err().map(|reason| reason.to_string());
        table.add_row([
            match sheet.study.orders_in {
                Some(_) => format!("{}, n = {}", verdict.series.label(), verdict.run.level),
                None => verdict.series.label(),
            },
            expectation.quantity.clone(),
            format!(
                "{}{}",
                if expectation.is_lower_bound { "≥ " } else { "" },
                order(expectation.order)
            ),
            verdict.observed.map_or(String::new(), order),
            reason.as_ref().map_or(word.into(), |reason| format!("{word}: {reason}")),
        ]);
        let cells = vec![
            ("quantity", expectation.quantity.clone()),
            ("expected", short(expectation.order, 7)),
            ("at_least", expectation.is_lower_bound.to_string()),
            ("order", verdict.observed.map_or(String::new(), |order| significant(order, 7))),
            ("verdict", word.into()),
            ("note", reason.unwrap_or_default()),
        ];
        rows.push(
            [series_row(verdict.series, cells), vec![("n", verdict.run.level.to_string())]]
                .concat(),
        );
    }
    table.add_note(&format!(
        "An order is met within {MARGIN} either way, and a lower bound (≥) from {MARGIN} below it."
    ));
    sheet.summary.met = verdicts.iter().filter(|verdict| verdict.outcome == Judgement::Met).count();
    sheet.summary.missed = verdicts.len() - sheet.summary.met;
    sheet.csv("verdicts.csv", rows);
    if !verdicts.is_empty() {
        sheet.heading("Verdicts");
        sheet.main_table(table);
    }
}

fn add_failures(sheet: &mut Sheet) {
    let mut table = Table::new("Runs without a result", &["<scheme", "n", "<status"]);
    let own = sheet.study.runs().map(|(series, run)| (series.label(), run));
    for (label, run) in
        own.chain(sheet.study.readings.iter().map(|(label, run)| (label.clone(), run)))
    {
        sheet.summary.runs += 1;
        if let Err(status) = sheet.results.of(run) {
            table.add_row([label, run.level.to_string(), status.into()]);
        }
    }
    sheet.summary.failed = table.rows.len();
    if !table.rows.is_empty() {
        sheet.heading("Failures");
        sheet.main_table(table);
    }
}
