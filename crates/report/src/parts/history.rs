//! Nusselt numbers, a study's own quantities and its points over time.

use natconv_studies::{Quantity, Run};

use super::plots::Plots;
use crate::chart::Scale;
use crate::curves::run_traces;
use crate::format::{scientific, short};
use crate::records::series_row;
use crate::sheet::{Plot, Sheet};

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

    sheet.heading("Over time");
    let traces = |(place, quantity)| {
        let points = |run: &Run| {
            let all = history(run).iter().map(|(time, values)| (*time, values[place]));
            thinned(&all.filter(|point: &(f64, f64)| point.1.is_finite()).collect::<Vec<_>>())
        };
        (quantity, Scale::Linear, run_traces(study, |series| series.runs.last(), points))
    };
    let all = followed.iter().enumerate().map(traces).collect();
    Plots::new(Plot::History, ("time t".into(), Scale::Linear)).add(sheet, all, |chart, _| {
        if study.series.len() > 1 {
            chart.title += ", on the finest level";
        }
    });
}

/// The lowest and the highest of each stretch, so that a quick oscillation keeps its envelope.
fn thinned(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut kept = Vec::new();
    for stretch in points.chunks(2 * points.len() / PLOTTED_STEPS + 1) {
        let by_height = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
        kept.extend(
            stretch.iter().min_by(by_height).into_iter().chain(stretch.iter().max_by(by_height)),
        );
    }
    kept.sort_by(|a: &(f64, f64), b| a.0.total_cmp(&b.0));
    kept.dedup();
    kept
}
