//! Errors against h: plots with slope triangles, and tables with a pair of columns for each law.

use natconv_studies::Series;
use natconv_studies::analysis::{NoOrder, is_error, measured};

use super::{MOST_PLOTS, chart_against_h, family_and_member, grouped, quantities};
use crate::chart::Scale;
use crate::format::{describe, mesh_size, order, scientific};
use crate::sheet::Sheet;
use crate::table::Table;

const MOST_COLUMN_PAIRS: usize = 6;
/// Up to this many series share one plot, whatever their families.
const SHARED_PLOT: usize = 8;

pub(super) fn add(sheet: &mut Sheet) {
    let study = sheet.study;
    let is_refined = study.series.iter().any(|series| series.runs.len() > 1);
    if !is_refined && !study.swept.is_empty() {
        return;
    }
    let errors: Vec<String> =
        quantities(study).into_iter().filter(|quantity| is_error(quantity)).collect();
    let families = grouped(&study.series, |series| family_and_member(series).0);
    let everything = [(String::new(), study.series.iter().collect())];
    let plotted = if study.series.len() <= SHARED_PLOT { &everything[..] } else { &families[..] };

    sheet.heading("Errors");
    for (family, members) in plotted.iter().take(MOST_PLOTS) {
        errors.iter().for_each(|quantity| {
            let chart = chart_against_h(sheet, members.iter().copied(), (quantity, Scale::Log));
            sheet.chart(&format!("error {quantity} {family}"), chart)
        });
    }
    for (family, members) in &families {
        for quantity in &errors {
            members
                .chunks(MOST_COLUMN_PAIRS)
                .for_each(|members| sheet.main_table(table(sheet, family, members, quantity)));
        }
    }
}

fn table(sheet: &Sheet, family: &str, members: &[&Series], quantity: &str) -> Table {
    let mut table = Table::new(format!("{} ({quantity}), {family}", describe(quantity)), &["h"]);
    members
        .iter()
        .for_each(|series| table.add_group(&family_and_member(series).1, &["error", "rate"]));
    let columns: Vec<_> =
        members.iter().map(|series| measured(sheet.results, series, quantity)).collect();
    let levels: std::collections::BTreeMap<usize, f64> =
        columns.iter().flatten().map(|entry| (entry.run.level, entry.run.task.h())).collect();
    for (level, h) in levels {
        let mut row = vec![mesh_size(h)];
        for column in &columns {
            let entry = column.iter().find(|entry| entry.run.level == level);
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
