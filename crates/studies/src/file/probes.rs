//! Planning the extra runs that show the error of a step or a penalty which does not shrink.

use crate::knob::Knob;
use crate::run::Run;
use crate::sequence::hidden_knobs;
use crate::study::{Probe, Series, Study};

/// The most that a series' probes may add to its work, where there is a choice.
const SHARE_OF_WORK: f64 = 0.25;
/// The factors of the step in a probe, the most telling first.
const STEP_FACTORS: [&[f64]; 3] = [&[2.0, 1.0, 0.5], &[1.0, 0.5], &[2.0, 1.0]];

/// Only where a series has physical quantities, and the three levels that an uncertainty takes.
pub(super) fn plan_probes(study: &mut Study) {
    for index in 0..study.series.len() {
        let series = &study.series[index];
        let first = &series.runs[0];
        if first.quantities().iter().all(|quantity| quantity.is_error()) || series.has_polygon() {
            continue;
        }
        let mut hidden = Vec::new();
        for place in 0..series.runs.len() {
            let approaches = study.approaches(series, place);
            if approaches.iter().all(|approach| approach.len() >= 3) {
                hidden.extend(hidden_knobs(&approaches));
            }
        }
        let mut allowance = SHARE_OF_WORK * series.runs.iter().map(work).sum::<f64>();
        let mut probes = Vec::new();
        for knob in Knob::ALL.into_iter().filter(|knob| hidden.contains(knob)) {
            let probe = choose(knob, series, allowance);
            allowance -= added_work(&probe, first);
            probes.push(probe);
        }
        study.series[index].probes = probes;
    }
}

fn work(run: &Run) -> f64 {
    run.task.unknowns() as f64 * run.task.steps().unwrap_or(1) as f64
}

fn added_work(probe: &Probe, first: &Run) -> f64 {
    probe.runs.iter().map(work).sum::<f64>() - work(first)
}

fn choose(knob: Knob, series: &Series, allowance: f64) -> Probe {
    let first = &series.runs[0];
    let with = |factors: &[f64]| Probe {
        knob,
        runs: factors
            .iter()
            .map(|&factor| first.with_scheme(knob.turned(first.task.scheme, factor)))
            .collect(),
    };
    if knob != Knob::Step || first.task.steps() == Some(1) {
        return with(&[1.0, 0.5]);
    }
    let [best, good, cheapest] = STEP_FACTORS.map(with);
    [best, good].into_iter().find(|probe| added_work(probe, first) <= allowance).unwrap_or(cheapest)
}
