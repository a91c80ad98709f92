//! Nusselt numbers over time.

use natconv_studies::{Run, Series};

use super::{chart_of, quantities};
use crate::chart::Scale;
use crate::format::{describe, scientific, short};
use crate::records::series_row;
use crate::sheet::Sheet;

/// A plot shows at most about this many steps of a run.
const PLOTTED_STEPS: usize = 600;

pub(super) fn add(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    let history = |run: &Run| results.of(run).map_or(&[][..], |finished| &finished.history);
    let walls: Vec<String> =
        quantities(study).into_iter().filter(|quantity| quantity.starts_with("nusselt:")).collect();

    let rows = study.runs().flat_map(|(series, run)| {
        let mut rows = Vec::new();
        for (time, values) in history(run) {
            let cells = |(quantity, value): (&String, &f64)| {
                vec![
                    ("n", run.level.to_string()),
                    ("t", short(*time, 10)),
                    ("quantity", quantity.clone()),
                    ("value", scientific(*value, 7)),
                ]
            };
            rows.extend(walls.iter().zip(values).map(|pair| series_row(series, cells(pair))));
        }
        rows
    });
    sheet.csv("history.csv", rows);

    sheet.heading("Over time, on the finest level");
    for (wall, quantity) in walls.iter().enumerate() {
        let axes = [("time t", Scale::Linear), (quantity, Scale::Linear)];
        let chart = chart_of(&study.series, &describe(quantity), axes, |series: &Series| {
            let steps = series.runs.last().map_or(&[][..], history);
            let plotted = steps.iter().step_by(steps.len() / PLOTTED_STEPS + 1);
            plotted.map(|(time, values)| (*time, values[wall])).collect()
        });
        sheet.chart(&format!("history {quantity}"), chart);
    }
}
