//! Cost at equal accuracy.

use natconv_studies::{Quantity, Run, Series};

use crate::chapter::Block;
use crate::chart::{Scale, extremes};
use crate::curves::{chart_of_series, grouped};
use crate::format::significant;
use crate::sheet::Sheet;
use crate::table::Table;

const QUANTITIES: [&str; 3] = ["u_l2", "theta_l2", "p_l2"];
/// The most target errors in a table, counted from the smallest that is reached.
const MOST_TARGETS: i32 = 8;

/// A run's CPU seconds and its error.
fn outlay(sheet: &Sheet, run: &Run, quantity: &str) -> Option<(f64, f64)> {
    Some((
        sheet.results.of(run).ok()?.cost.solver_cpu_seconds(),
        sheet.results.value(run, quantity).ok()?.value,
    ))
}

/// Pressure diffusion makes another method of the same elements.
fn family(series: &Series) -> String {
    format!("{}{}", series.elements, if series.has_diffusion() { " with δ" } else { "" })
}

fn compared(sheet: &Sheet) -> Vec<Quantity> {
    QUANTITIES.into_iter().filter_map(|name| sheet.study.series[0].runs[0].quantity(name)).collect()
}

pub(super) fn add_charts(sheet: &mut Sheet) {
    for Quantity { name: quantity, description, .. } in &compared(sheet) {
        let title = format!("{description} for its cost");
        let axes = [("CPU seconds of the solve", Scale::Log), (&quantity[..], Scale::Log)];
        let chart = chart_of_series(sheet.study, &title, axes, |series| {
            series.runs.iter().filter_map(|run| outlay(sheet, run, quantity)).collect()
        });
        sheet.chart(&format!("accuracy {quantity}"), chart);
    }
}

/// Only where element families compete on one problem.
pub(super) fn add(sheet: &mut Sheet) {
    let families = grouped(&sheet.study.series, |series| family(series));
    if families.len() < 2 || !sheet.study.swept.is_empty() {
        return;
    }
    sheet.heading("Cost at equal accuracy");
    for (index, quantity) in compared(sheet).into_iter().enumerate() {
        let (table, winners) = cheapest(sheet, &families, &quantity.name);
        if winners.is_empty() {
            continue;
        }

        let claim = |wins: &[(String, String)]| match wins {
            [first, .., last] => format!("{} from {} down to {}", first.0, first.1, last.1),
            _ => format!("{} at {}", wins[0].0, wins[0].1),
        };
        let claims: Vec<String> = winners.chunk_by(|a, b| a.0 == b.0).map(claim).collect();
        let sentence = format!(
            "For a given {}, the cheapest family is {}.",
            quantity.description,
            claims.join(", and ")
        );
        if index == 0 && sheet.study.series[0].runs[0].task.is_nonlinear() {
            sheet.finding(sentence);
            sheet.main_table(table);
        } else {
            sheet.add(Block::Text(sentence));
            sheet.add(Block::Table(table));
        }
    }
}

/// The table, and the winning family at each target.
fn cheapest(
    sheet: &Sheet,
    families: &[(String, Vec<&Series>)],
    quantity: &str,
) -> (Table, Vec<(String, String)>) {
    let runs: Vec<_> = sheet
        .study
        .runs()
        .filter_map(|(series, run)| Some((series, run, outlay(sheet, run, quantity)?)))
        .collect();
    let mut table = Table::new(
        format!("The cheapest run for a target error in {quantity}"),
        &["target", "<cheapest scheme", "n"],
    );
    table.add_group(
        "least CPU seconds",
        &families.iter().map(|family| &family.0[..]).collect::<Vec<_>>(),
    );
    table.add_note("A dash means that no run of that family reaches the target.");
    let best = |target: f64, family: Option<&str>| {
        let enough = runs.iter().filter(|(series, _, (_, error))| {
            *error <= target && family.is_none_or(|family| family == self::family(series))
        });
        enough.min_by(|a, b| a.2.0.total_cmp(&b.2.0))
    };
    // From the target that the quickest run meets, down to the last that any run meets.
    let Some(quickest) = best(f64::INFINITY, None) else { return (table, vec![]) };
    let [smallest, _] = extremes(runs.iter().map(|run| run.2.1));
    let [lowest, highest] =
        [smallest, quickest.2.1].map(|error| error.max(1e-16).log10().ceil() as i32);
    let mut winners = Vec::new();
    for exponent in (lowest..=highest.min(lowest + MOST_TARGETS - 1)).rev() {
        let (target, label) = (10_f64.powi(exponent), format!("1e{exponent}"));
        let Some((series, run, _)) = best(target, None) else { continue };
        let seconds = families.iter().map(|(family, _)| {
            best(target, Some(family)).map_or("–".into(), |run| significant(run.2.0, 2))
        });
        table.add_row(
            [label.clone(), series.label(), run.level.to_string()].into_iter().chain(seconds),
        );
        winners.push((family(series), label));
    }
    (table, winners)
}
