//! The rows of `measurements.csv`, `costs.csv` and `reference.csv`.

use natconv_studies::analysis::Measured;
use natconv_studies::{Results, Run, RunCost, Series, Study};

use crate::format::{scientific, short, significant};
use crate::frame::Row;

/// The columns of a series that come first, and those that are added after the fixed ones.
fn series_columns(series: &Series) -> (Row<'_>, Row<'_>) {
    let mut leading: Row = series
        .columns()
        .into_iter()
        .map(|(name, text)| (name, crate::format::printable(text)))
        .collect();
    let trailing = leading.split_off(3);
    (leading, trailing)
}

/// A row that names its series around its own `cells`.
pub(crate) fn series_row<'a>(series: &'a Series, cells: Row<'a>) -> Row<'a> {
    let (leading, trailing) = series_columns(series);
    [leading, cells, trailing].concat()
}

fn mesh_columns(run: &Run) -> Row<'static> {
    vec![
        ("n", run.level.to_string()),
        ("h", short(run.task.h(), 8)),
        ("dofs", run.task.unknowns().to_string()),
    ]
}

pub(crate) fn measurements<'a>(study: &'a Study, results: &Results) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    for series in &study.series {
        let quantities = series.runs[0].quantities();
        for place in 0..series.runs.len() {
            for quantity in &quantities {
                let entry = Measured::new(study, results, (series, place), quantity);
                let cells = vec![
                    ("quantity", quantity.name.clone()),
                    ("value", entry.value.map_or(String::new(), |value| scientific(value, 7))),
                    ("rate", entry.rate.map_or(String::new(), |rate| significant(rate, 7))),
                    ("status", entry.value.err().unwrap_or("ok").into()),
                    (
                        "rate_note",
                        entry.rate.err().map_or(String::new(), |reason| reason.to_string()),
                    ),
                ];
                rows.push(series_row(series, [mesh_columns(entry.run), cells].concat()));
            }
        }
    }
    rows
}

fn cost_columns(results: &Results, run: &Run) -> Row<'static> {
    let cost = results.of(run).map(|finished| &finished.cost);
    let cell = |text: &dyn Fn(&RunCost) -> String| cost.map_or(String::new(), text);
    let seconds = |seconds: &dyn Fn(&RunCost) -> f64| cell(&|cost| format!("{:.6}", seconds(cost)));
    let mut row = vec![
        ("wall_seconds", seconds(&RunCost::wall_seconds)),
        ("cpu_seconds", seconds(&|cost| cost.cpu_seconds)),
    ];
    let phases =
        ["setup_seconds", "assembly_seconds", "factor_seconds", "solve_seconds", "measure_seconds"];
    row.extend(
        phases
            .into_iter()
            .enumerate()
            .map(|(k, name)| (name, seconds(&|cost| cost.phase_seconds[k]))),
    );
    let counts = ["newton_iterations", "linear_iterations", "factorisations"];
    row.extend(
        counts
            .into_iter()
            .enumerate()
            .map(|(k, name)| (name, cell(&|cost| cost.counts[k].to_string()))),
    );
    row.extend([
        (
            "memory_bytes",
            cell(&|cost| cost.memory.map_or(String::new(), |bytes| bytes.to_string())),
        ),
        ("solver_cpu_seconds", seconds(&|cost| cost.solver_cpu_seconds)),
        ("steps", run.task.steps().map_or(String::new(), |steps| steps.to_string())),
        ("threads", cell(&|cost| cost.threads.to_string())),
        ("solver", cell(&|cost| cost.solver.clone())),
        ("status", cost.err().unwrap_or("ok").into()),
    ]);
    row
}

fn route_column(results: &Results, run: &Run) -> Row<'static> {
    vec![("route", results.of(run).map_or(String::new(), |finished| finished.route.to_string()))]
}

pub(crate) fn costs<'a>(study: &'a Study, results: &Results) -> Vec<Row<'a>> {
    study
        .runs()
        .map(|(series, run)| {
            let row = series_row(series, [mesh_columns(run), cost_columns(results, run)].concat());
            [row, route_column(results, run)].concat()
        })
        .collect()
}

/// The physical quantities of each reference solution, with its cost.
pub(crate) fn references<'a>(study: &'a Study, results: &Results) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    for (series, run) in study.references() {
        for quantity in run.quantities() {
            let value = results
                .value(run, &quantity.name)
                .map_or(String::new(), |value| scientific(value.value, 7));
            let sweep = series_columns(series).1.split_off(1);
            let own = vec![("quantity", quantity.name), ("value", value)];
            rows.push(
                [
                    vec![("elements", run.task.elements())],
                    mesh_columns(run),
                    own,
                    cost_columns(results, run),
                    sweep,
                    route_column(results, run),
                ]
                .concat(),
            );
        }
    }
    rows
}
