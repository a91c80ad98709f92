//! The table under the answer: the observed orders, or each value with its uncertainty.

use std::collections::HashMap;

use natconv_studies::analysis::{Judgement, MARGIN, Measured, measured, verdicts};
use natconv_support::SortOn;

use crate::chapter::Block;
use crate::curves::Naming;
use crate::digest::{FAIL, PASS};
use crate::focus::{Question, shown_quantities};
use crate::format::{order, uncertain};
use crate::sheet::Sheet;
use crate::table::{MOST_ROWS, Table};
use crate::words::{label, size};

pub(super) fn add(sheet: &mut Sheet) {
    let question = sheet.focus.question;
    let tables = [
        (orders(sheet), question == Question::Orders),
        (
            values(sheet),
            !matches!(
                question,
                Question::Orders | Question::Cost | Question::Benchmarks | Question::Branches
            ),
        ),
    ];
    for (table, is_asked) in tables.into_iter().filter(|(table, _)| !table.rows.is_empty()) {
        let is_open = is_asked && table.rows.len() <= MOST_ROWS;
        if is_asked && !is_open && question != Question::Orders {
            let name = label(&sheet.focus.quantity);
            let mut main = Table {
                caption: "The main quantity, with a bound on its error".into(),
                ..table.clone()
            };
            main.rows.retain(|row| row[0] == name);
            if (2..=MOST_ROWS).contains(&main.rows.len()) {
                sheet.add(Block::Table(main));
            }
        }
        sheet.add(if is_open { Block::Table(table) } else { Block::Folded(table) });
    }
    if sheet.study.is_si() {
        super::heat::add_destinations(sheet);
    }
    sheet.lead = sheet.blocks.len();
}

/// The observed order of each error, and of any other quantity whose order is expected.
fn orders(sheet: &Sheet) -> Table {
    let Sheet { study, results, .. } = *sheet;
    let verdicts = verdicts(study, results);
    let mut quantities = study.quantities();
    quantities.retain(|quantity| {
        quantity.is_error() || verdicts.iter().any(|own| own.expectation.quantity == quantity.name)
    });
    let outcomes: HashMap<_, _> = verdicts
        .iter()
        .map(|own| ((std::ptr::from_ref(own.run), &own.expectation.quantity), own.outcome))
        .collect();
    let headings: Vec<String> = quantities.iter().map(label).collect();
    let header: Vec<&str> =
        ["<scheme"].into_iter().chain(headings.iter().map(String::as_str)).collect();
    let mut table = Table::new(format!("The last observed orders in {}", size(study)), &header);
    for sequence in study.sequences() {
        let cell = |name: &String| {
            let last = measured(study, results, &sequence, name).pop();
            let observed = last.and_then(|last| last.order().ok()).map_or("–".into(), order);
            match outcomes.get(&(std::ptr::from_ref(sequence.finest()), name)) {
                Some(Judgement::Met) => format!("{PASS} {observed}"),
                Some(_) => format!("{FAIL} {observed}"),
                None => observed,
            }
        };
        let cells: Vec<String> = quantities.iter().map(|quantity| cell(&quantity.name)).collect();
        if sequence.members.len() > 1 && !cells.is_empty() && !study.is_adaptive() {
            table.add_row([Naming::of_sequence(study, &sequence).label].into_iter().chain(cells));
        }
    }
    if !verdicts.is_empty() {
        table.add_note(&format!("An expected order or its lower bound is met within {MARGIN} ({PASS}), or missed ({FAIL})."));
    }
    table
}

fn values(sheet: &Sheet) -> Table {
    let Sheet { study, results, .. } = *sheet;
    let mut table = Table::new(
        "The finest values, each with a bound on its error",
        &["<quantity", "value", "<scheme", "n"],
    );
    let sequences = study.sequences();
    // With `orders_in` each level has a sequence, and the finest has the best value.
    let finest = sequences.iter().filter_map(|sequence| sequence.members.last().copied());
    let finest: Vec<_> = finest
        .filter(|(series, place)| place + 1 == series.runs.len() && sheet.is_answering(series))
        .collect();
    let needed =
        if study.degree_in().is_some() { "three levels or degrees" } else { "three levels" };
    let mut quantities = shown_quantities(study);
    quantities.retain(|quantity| !quantity.is_error() && !quantity.is_count());
    quantities.sort_on(|quantity| quantity.name != sheet.focus.quantity.name);
    for quantity in &quantities {
        for &(series, place) in &finest {
            let Some(own) = series.runs[place].quantity(&quantity.name) else { continue };
            let entry = Measured::new(study, results, (series, place), &own);
            let Some(shown) = uncertain(&entry) else {
                if let (Ok(_), Err(cause)) = (results.of(entry.run), entry.value) {
                    table.add_note(&format!("{} has no value: {cause}.", label(quantity)));
                }
                continue;
            };
            if entry.bound().is_none() {
                let reason = entry.uncertainty.and_then(Result::err);
                let reason = reason.map_or(format!("that takes {needed}"), |own| own.to_string());
                table.add_note(&format!("A value with ± ? has no uncertainty: {reason}."));
            }
            table.add_row([label(quantity), shown, series.label(), entry.run.level.to_string()]);
        }
    }
    table
}
