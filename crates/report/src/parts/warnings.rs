//! What the runs themselves have shown to be doubtful.

use natconv_studies::{Results, Route, Run};

use crate::format::percent;
use crate::sheet::Sheet;
use crate::table::Table;

/// The share of the heat that may go missing without a warning.
const TOLERABLE_IMBALANCE: f64 = 0.01;

pub(super) fn add(sheet: &mut Sheet) {
    for table in [imbalance(sheet), unsettled(sheet)] {
        if !table.rows.is_empty() {
            sheet.main_table(table);
        }
    }
}

pub(super) fn has_not_settled(results: &Results, run: &Run) -> bool {
    results.of(run).is_ok_and(|finished| finished.route == Route::Continuation)
}

fn imbalance(sheet: &Sheet) -> Table {
    let mut table = Table::new(
        "Warning: the heat that enters does not match the heat that leaves",
        &["<scheme", "n", "mismatch"],
    );
    for series in &sheet.study.series {
        let run = &series.runs[series.runs.len() - 1];
        let share = sheet.results.of(run).ok().and_then(|finished| finished.heat_imbalance);
        if let Some(share) = share.filter(|&share| share > TOLERABLE_IMBALANCE) {
            table.add_row([series.label(), run.level.to_string(), percent(share)]);
        }
    }
    table.add_note("The computed flow is far from divergence-free, so its Nusselt numbers are at least this uncertain. Refine the mesh, lower the penalty, or shift the temperatures to lie around zero.");
    table
}

fn unsettled(sheet: &Sheet) -> Table {
    let Sheet { study, results, .. } = *sheet;
    let mut table = Table::new(
        "Warning: the flow did not settle, and continuation found a steady state",
        &["<scheme", "n"],
    );
    let references =
        study.references().into_iter().map(|(series, run)| (series.reference_label(run), run));
    let all = references.chain(study.runs().map(|(series, run)| (series.label(), run)));
    for (label, run) in all.filter(|(_, run)| has_not_settled(results, run)) {
        table.add_row([label, run.level.to_string()]);
    }
    table.add_note("That state solves the equations, but may be unstable, or not the one that nature picks. March in time to see what the flow does.");
    table
}
