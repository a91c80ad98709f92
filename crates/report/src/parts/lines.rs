//! Fields along lines.

use natconv_studies::{Line, Run};

use crate::chart::{Curve, Scale, Style};
use crate::curves::chart_of_series;
use crate::format::{scientific, short};
use crate::records::series_row;
use crate::sheet::Sheet;

pub(super) fn add(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    // Each sample's share of the line, and its value.
    let profile = |run: &Run, line: usize| -> Vec<(f64, f64)> {
        let samples = results
            .of(run)
            .ok()
            .and_then(|finished| finished.profile(&run.lines[line].1))
            .map_or(&[][..], |profile| &profile.samples);
        samples
            .iter()
            .enumerate()
            .map(|(k, &value)| (k as f64 / (samples.len() - 1) as f64, value))
            .collect()
    };
    // The plots show the middle level, where schemes still differ to the eye.
    let level = study.series[0].runs[study.series[0].runs.len() / 2].level;
    sheet.heading("Along lines");
    let lines = study.series[0].runs[0].lines.iter().map(|(_, line)| line).enumerate();
    let lines = lines.filter(|(_, line)| line.length() > 0.0);
    for (index, line) in lines.clone() {
        let (name, [start, end]) = abscissa(line);
        let points = |run: &Run| -> Vec<(f64, f64)> {
            profile(run, index)
                .into_iter()
                .map(|(share, value)| (start + share * (end - start), value))
                .collect()
        };
        let sampled = line.name();
        let axes = [(name, Scale::Linear), (&sampled[..], Scale::Linear)];
        let mut chart =
            chart_of_series(study, &format!("{} at n = {level}", line.name()), axes, |series| {
                series.at_level(level).map_or(vec![], points)
            });
        if let [(_, reference)] = study.references()[..] {
            let label = format!("reference, n = {}", reference.level);
            chart.curves.push(Curve { label, style: Style::TARGET, points: points(reference) });
        }
        sheet.chart(&format!("line {}", line.name()), chart);
    }

    let rows = lines.flat_map(|(index, line)| {
        study.runs().flat_map(move |(series, run)| {
            let cells = move |(share, value)| {
                vec![
                    ("n", run.level.to_string()),
                    ("line", line.name()),
                    ("fraction", short(share, 7)),
                    ("value", scientific(value, 7)),
                ]
            };
            profile(run, index).into_iter().map(move |sample| series_row(series, cells(sample)))
        })
    });
    sheet.csv("lines.csv", rows);
}

/// The coordinate that alone changes along a line, or else the distance, and its two ends.
fn abscissa(line: &Line) -> (&'static str, [f64; 2]) {
    let [from, to] = &line.ends;
    match (0..from.len()).filter(|&axis| from[axis] != to[axis]).collect::<Vec<_>>()[..] {
        [axis] => (["x", "y", "z"][axis], [from[axis], to[axis]]),
        _ => ("distance along the line", [0.0, line.length()]),
    }
}
