//! Nusselt numbers over time.

use natconv_studies::{Run, Series};

use super::{quantities, styled, titled};
use crate::chart::{Chart, Curve, Scale};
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

    let mut rows = Vec::new();
    for (series, run) in study.runs() {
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
    }
    sheet.csv("history.csv", &rows);

    sheet.heading("Over time, on the finest level");
    for (wall, quantity) in walls.iter().enumerate() {
        let members = styled(&study.series);
        let title = titled(&describe(quantity), &members);
        let curve = |(series, label, style): (&Series, _, _)| {
            let steps = series.runs.last().map_or(&[][..], history);
            let points = steps
                .iter()
                .step_by(steps.len() / PLOTTED_STEPS + 1)
                .map(|(time, values)| (*time, values[wall]));
            Curve { label, style, points: points.collect() }
        };
        let (x, y) = (("time t".into(), Scale::Linear), (quantity.clone(), Scale::Linear));
        sheet.chart(
            &format!("history {quantity}"),
            Chart { title, x, y, curves: members.into_iter().map(curve).collect(), marks: vec![] },
        );
    }
}
