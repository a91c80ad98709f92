//! Physical quantities: their values, their limits and their published counterparts.

use natconv_studies::analysis::{Extrapolation, Measured, NoOrder, is_error, measured};
use natconv_studies::{Run, Series};

use super::{chart_against_h, quantities};
use crate::chart::Scale;
use crate::format::{describe, order, percent, scientific, signed_percent, significant};
use crate::frame::Row;
use crate::records::series_row;
use crate::sheet::{Block, Sheet};
use crate::table::Table;

pub(crate) const EXTRAPOLATION_HEADER: [&str; 5] =
    ["order", "extrapolated", "GCI fine", "GCI coarse", "<note"];
/// The terminal shows a table of up to this many rows whole, and otherwise each finest level.
const SHORT_TABLE: usize = 12;
const TOLERABLE_IMBALANCE: f64 = 0.01;

pub(crate) fn extrapolation_cells(fit: Option<Result<Extrapolation, NoOrder>>) -> [String; 5] {
    let mut cells = [const { String::new() }; 5];
    match fit {
        Some(Ok(fit)) => {
            (cells[0], cells[1]) = (order(fit.order), significant(fit.limit, 7));
            [cells[2], cells[3]] = [fit.fine_index, fit.coarse_index]
                .map(|index| index.map_or(String::new(), percent));
        }
        Some(Err(reason)) => cells[4] = reason.to_string(),
        None => {}
    }
    cells
}

pub(super) fn add(sheet: &mut Sheet) {
    let study = sheet.study;
    let physical: Vec<String> =
        quantities(study).into_iter().filter(|quantity| !is_error(quantity)).collect();
    sheet.heading("Physical quantities");
    if study.series.iter().any(|series| series.runs.len() > 1) {
        for quantity in &physical {
            let chart = chart_against_h(sheet, &study.series, (quantity, Scale::Linear));
            sheet.chart(&format!("value {quantity}"), chart);
        }
    }
    let rows: Vec<Row> = physical.iter().flat_map(|quantity| add_tables(sheet, quantity)).collect();
    sheet.csv("gci.csv", rows);
    add_benchmarks(sheet);
    warn_of_imbalance(sheet);
}

fn warn_of_imbalance(sheet: &mut Sheet) {
    let mut table = Table::new(
        "Warning: the heat that enters does not match the heat that leaves",
        &["<scheme", "n", "mismatch"],
    );
    for (series, run) in
        sheet.study.series.iter().filter_map(|series| Some((series, series.runs.last()?)))
    {
        if let Some(share) = sheet
            .results
            .of(run)
            .ok()
            .and_then(|finished| finished.heat_imbalance)
            .filter(|&share| share > TOLERABLE_IMBALANCE)
        {
            table.add_row([series.label(), run.level.to_string(), percent(share)]);
        }
    }
    table.add_note("The computed flow is far from divergence-free, so its Nusselt numbers are at least this uncertain. Refine the mesh, lower the penalty, or shift the temperatures to lie around zero.");
    if !table.rows.is_empty() {
        sheet.main_table(table);
    }
}

fn reference_label(series: &Series, run: &Run) -> String {
    let point = series.sweep.iter().map(|(name, text, _)| format!(", {name} = {text}"));
    format!("reference {}{}", run.task.elements(), point.collect::<String>())
}

/// Returns the rows for `gci.csv`.
fn add_tables<'a>(sheet: &mut Sheet<'a>, quantity: &str) -> Vec<Row<'a>> {
    let Sheet { study, results, .. } = *sheet;
    let has_fits = study.series.iter().any(|series| series.runs.len() > 2);
    let header = [&["<scheme", "n", "value"], &EXTRAPOLATION_HEADER[..]].concat();
    let header = if has_fits { &header[..] } else { &header[..3] };
    let when =
        if study.series[0].runs[0].task.steps().is_some() { " at the final time" } else { "" };
    let caption = format!("{} ({quantity}){when}", describe(quantity));
    let (mut all, mut finest, mut rows) = (
        Table::new(format!("{caption}, on every level"), header),
        Table::new(caption, header),
        vec![],
    );
    for series in &study.series {
        for level in measured(results, series, quantity) {
            let value = level.value.map_or("failed".into(), |value| significant(value, 7));
            let cells = [series.label(), level.run.level.to_string(), value]
                .into_iter()
                .chain(extrapolation_cells(level.extrapolation));
            all.add_row(cells.take(header.len()));
            rows.extend(
                level.extrapolation.map(|fit| series_row(series, gci_row(quantity, &level, fit))),
            );
        }
        finest.rows.extend(all.rows.last().cloned());
    }
    if all.rows.len() <= SHORT_TABLE || all.rows.len() == finest.rows.len() {
        finest.rows = std::mem::take(&mut all.rows);
    }
    for (series, run) in study.references() {
        let value = results
            .value(run, quantity)
            .map_or("failed".into(), |value| significant(value.value, 7));
        let cells = [reference_label(series, run), run.level.to_string(), value]
            .into_iter()
            .chain(extrapolation_cells(None));
        finest.add_row(cells.take(header.len()));
    }
    sheet.main_table(finest);
    if !all.rows.is_empty() {
        sheet.add(Block::Folded(all));
    }
    rows
}

fn gci_row(quantity: &str, level: &Measured, fit: Result<Extrapolation, NoOrder>) -> Row<'static> {
    let cell = |value: Option<f64>| value.map_or(String::new(), |value| scientific(value, 7));
    vec![
        ("n", level.run.level.to_string()),
        ("quantity", quantity.into()),
        ("value", cell(level.value.ok())),
        ("order", cell(fit.ok().map(|fit| fit.order))),
        ("extrapolated", cell(fit.ok().map(|fit| fit.limit))),
        ("gci_fine", cell(fit.ok().and_then(|fit| fit.fine_index))),
        ("gci_coarse", cell(fit.ok().and_then(|fit| fit.coarse_index))),
        ("note", fit.err().map_or(String::new(), |reason| reason.to_string())),
    ]
}

/// Beside the reference solution if there is one, and otherwise beside each finest level.
fn add_benchmarks(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    let mut best: Vec<_> = study
        .references()
        .into_iter()
        .map(|pair| (reference_label(pair.0, pair.1), pair.0, pair.1))
        .collect();
    if best.is_empty() {
        best.extend(
            study
                .series
                .iter()
                .filter_map(|series| Some((series.label(), series, series.runs.last()?))),
        );
    }
    let mut table = Table::new(
        "Beside published values",
        &[
            "<quantity",
            "<scheme",
            "n",
            "value",
            "extrapolated",
            "published",
            "difference",
            "<source",
        ],
    );
    for (label, series, run) in best {
        for benchmark in &series.benchmarks {
            let Ok(ours) = results.value(run, &benchmark.quantity).map(|value| value.value) else {
                continue;
            };
            let finest = measured(results, series, &benchmark.quantity)
                .pop()
                .filter(|level| std::ptr::eq(level.run, run));
            let limit = finest.and_then(|level| level.extrapolation?.ok()).map(|fit| fit.limit);
            if limit.is_some() {
                table.add_note(
                    "The difference is that of the extrapolated value, where there is one.",
                );
            }
            let difference = Some(limit.unwrap_or(ours) / benchmark.value - 1.0)
                .filter(|share| share.is_finite())
                .map_or(String::new(), |share| signed_percent(share, 3));
            let values = [
                significant(ours, 7),
                limit.map_or(String::new(), |limit| significant(limit, 7)),
                crate::format::short(benchmark.value, 7),
                difference,
                benchmark.source.clone(),
            ];
            table.add_row(
                [benchmark.quantity.clone(), label.clone(), run.level.to_string()]
                    .into_iter()
                    .chain(values),
            );
        }
    }
    if !table.rows.is_empty() {
        sheet.main_table(table);
    }
}
