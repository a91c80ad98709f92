//! Nusselt numbers, a study's own quantities and its points over time.

use natconv_studies::{Quantity, Run, Series};

use crate::chart::Scale;
use crate::curves::chart_of_series;
use crate::format::{scientific, short};
use crate::records::series_row;
use crate::sheet::Sheet;

/// A plot shows at most about this many steps of a run.
const PLOTTED_STEPS: usize = 600;

pub(super) fn add(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    let history = |run: &Run| results.of(run).map_or(&[][..], |finished| &finished.history);
    let mut followed = study.quantities();
    followed.retain(|quantity| quantity.has_history);

    let rows = study.runs().flat_map(|(series, run)| {
        let mut rows = Vec::new();
        for (time, values) in history(run) {
            let cells = |(quantity, value): (&Quantity, &f64)| {
                vec![
                    ("n", run.level.to_string()),
                    ("t", short(*time, 10)),
                    ("quantity", quantity.name.clone()),
                    ("value", scientific(*value, 7)),
                ]
            };
            let pairs = followed.iter().zip(values).filter(|(_, value)| value.is_finite());
            rows.extend(pairs.map(|pair| series_row(series, cells(pair))));
        }
        rows
    });
    sheet.csv("history.csv", rows);

    sheet.heading("Over time, on the finest level");
    for (place, quantity) in followed.iter().enumerate() {
        let axes = [("time t", Scale::Linear), (&quantity.name[..], Scale::Linear)];
        let chart = chart_of_series(study, &quantity.description, axes, |series: &Series| {
            let steps = series.runs.last().map_or(&[][..], history);
            let plotted = steps.iter().step_by(steps.len() / PLOTTED_STEPS + 1);
            plotted
                .map(|(time, values)| (*time, values[place]))
                .filter(|point| point.1.is_finite())
                .collect()
        });
        sheet.chart(&format!("history {}", quantity.name), chart);
    }
}
