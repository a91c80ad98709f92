//! Convergence plots and tables: errors against h, or against the parameter of `orders_in`, with a
//! pair of columns for each penalty scaling.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use natconv_studies::analysis::{Measured, NoOrder, measured};
use natconv_studies::{Quantity, Sequence};

use super::plots::Plots;
use crate::chart::Scale;
use crate::curves::{Naming, grouped, sequence_traces, size_axis, values};
use crate::format::{mesh_size, order, scientific};
use crate::sheet::{Plot, Sheet};
use crate::table::Table;
use crate::words::size;

const MOST_COLUMN_PAIRS: usize = 6;

pub(super) fn add(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    let sequences = study.sequences();
    if sequences.iter().all(|sequence| sequence.members.len() == 1) && !study.swept.is_empty() {
        return;
    }
    let mut errors = study.quantities();
    errors.retain(Quantity::is_error);
    let families = grouped(&sequences, |sequence| Naming::of_sequence(study, sequence).family);
    sheet.heading("Errors");
    if sequences.iter().any(|sequence| sequence.members.len() > 1) {
        let traces = |own| (own, Scale::Log, sequence_traces(study, results, own, values));
        Plots::new(Plot::Error, size_axis(study)).add(
            sheet,
            errors.iter().map(traces).collect(),
            |_, _| {},
        );
    }
    for (family, members) in &families {
        for quantity in &errors {
            for members in members.chunks(MOST_COLUMN_PAIRS) {
                sheet.main_table(table(sheet, family, members, quantity));
            }
        }
    }
}

fn table(sheet: &Sheet, family: &str, members: &[&Sequence], quantity: &Quantity) -> Table {
    let Sheet { study, results, .. } = *sheet;
    let mut table = Table::new(
        format!("{} ({}), {family}", quantity.description, quantity.name),
        &[size(study)],
    );
    // The sizes are sorted from the largest down by their bits, which order positive numbers.
    let mut rows: BTreeMap<Reverse<u64>, Vec<Option<Measured>>> = BTreeMap::new();
    for (column, sequence) in members.iter().enumerate() {
        table.add_group(&Naming::of_sequence(study, sequence).member, &["error", "rate"]);
        for entry in measured(study, results, sequence, &quantity.name) {
            let size =
                study.orders_in.map_or(entry.run.size, |parameter| entry.series.sweep[parameter].2);
            rows.entry(Reverse(size.to_bits())).or_insert(vec![None; members.len()])[column] =
                Some(entry);
        }
    }
    for (Reverse(size), entries) in rows {
        let mut row = vec![mesh_size(f64::from_bits(size))];
        for entry in entries {
            row.push(entry.map_or(String::new(), |entry| {
                entry.value.map_or("failed".into(), |error| scientific(error, 3))
            }));
            row.push(entry.and_then(|entry| entry.rate.ok()).map_or(String::new(), order));
            if entry.is_some_and(|entry| {
                matches!(entry.rate, Err(NoOrder::RoundOff | NoOrder::OutOfRoundOff))
            }) {
                table.add_note("An error at round-off has no rate.");
            }
        }
        table.add_row(row);
    }
    table
}
