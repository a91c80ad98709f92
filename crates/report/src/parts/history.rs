//! Nusselt numbers, a study's own quantities and its points over time.

use natconv_studies::{Quantity, Run};
use natconv_support::SortOn;

use super::plots::Plots;
use crate::chart::Scale;
use crate::curves::run_traces;
use crate::sheet::{Plot, Sheet};
use crate::words::in_si;

/// A plot shows at most about this many steps of a run.
const PLOTTED_STEPS: usize = 600;

pub(super) fn add(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    let history = |run: &Run| results.of(run).map_or(&[][..], |finished| &finished.history);
    let mut followed = study.quantities();
    followed.retain(|quantity| quantity.has_history);

    sheet.heading("Over time");
    let asked = study.series[0].runs[0].task.request().asked;
    let is_event = |quantity: &Quantity| asked.events().any(|own| own.0 == quantity.name);
    let window = asked.average_from;
    let spans =
        [(Plot::History, Some(f64::NEG_INFINITY), ""), (Plot::Window, window, ", as averaged")];
    for (kind, start, words) in spans {
        let Some(start) = start else { continue };
        let traces = |(place, quantity)| {
            let points = |run: &Run| {
                let all = history(run).iter().map(|(time, values)| (*time, values[place]));
                let shown =
                    all.filter(|point: &(f64, f64)| point.0 >= start && point.1.is_finite());
                thinned(&shown.collect::<Vec<_>>())
            };
            (quantity, Scale::Linear, run_traces(study, |series| series.runs.last(), points))
        };
        let all = followed.iter().enumerate().filter(|own| !is_event(own.1)).map(traces).collect();
        let level = if study.series.len() > 1 { ", on the finest level" } else { "" };
        let plots = Plots::new(kind, (in_si(study, "time t", "s"), Scale::Linear));
        plots.add(sheet, all, |chart, _| chart.title += &format!("{words}{level}"));
    }
    // An event has no history worth a plot, so that of the first other quantity stands for it.
    let first = followed.iter().find_map(|own| sheet.plot_of(Plot::History, own));
    let Some(figure) = first.cloned() else { return };
    for event in followed.iter().filter(|own| is_event(own)) {
        sheet.stand_for(Plot::History, event, figure.clone());
    }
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
    kept.sort_on(|own: &(f64, f64)| own.0);
    kept.dedup();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_oscillation_that_plain_sampling_would_miss_keeps_its_envelope() {
        let wave: Vec<_> = (0..6000)
            .map(|k| (f64::from(k), (f64::from(k) * 0.2 * std::f64::consts::PI).cos()))
            .collect();
        let kept = thinned(&wave);
        assert!(kept.len() <= PLOTTED_STEPS && kept.is_sorted());
        assert!(kept.iter().all(|point| point.1.abs() > 0.999));
        assert_eq!(kept.iter().filter(|point| point.1 > 0.0).count(), kept.len() / 2);
    }
}
