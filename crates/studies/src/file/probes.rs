//! Sensitivity runs, which show the error of a time step or a penalty that does not shrink with the
//! mesh.

use crate::run::Run;
use crate::scheme_parameter::SchemeParameter;
use crate::study::{Probe, Study};

/// The most that a series' probes may add to its work, where there is a choice.
const FRACTION_OF_WORK: f64 = 0.25;
/// Half the step takes at most this many times the work.
const HALVED_STEPS: f64 = 2.1;
/// The factors of the step in a probe, the most telling first.
const STEP_FACTORS: [&[f64]; 3] = [&[2.0, 1.0, 0.5], &[1.0, 0.5], &[2.0, 1.0]];

/// Plans them where a series has physical quantities, and the three levels or degrees that an
/// uncertainty takes.
pub(super) fn plan_probes(study: &mut Study) {
    for index in 0..study.series.len() {
        let series = &study.series[index];
        // The degree's bound rests on the last three, and the lowest of those costs least.
        let degrees = study.degrees_down_from(series);
        let first = &degrees.take(3).last().unwrap_or(series).runs[0];
        if first.quantities().iter().all(|quantity| quantity.is_error()) || series.has_polygon() {
            continue;
        }
        let mut hidden = Vec::new();
        for place in 0..series.runs.len() {
            let approaches = study.approaches(series, place);
            if approaches.are_enough() {
                hidden.extend(approaches.hidden_parameters());
            }
        }
        let mut allowance = FRACTION_OF_WORK * series.runs.iter().map(work).sum::<f64>();
        if series.lower.is_some() {
            // Longer steps would cost a high degree more iterations than they save.
            allowance = allowance.max(HALVED_STEPS * work(first));
        }
        let mut probes = Vec::new();
        for parameter in
            SchemeParameter::ALL.into_iter().filter(|parameter| hidden.contains(parameter))
        {
            let probe = choose(parameter, first, allowance);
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

fn choose(parameter: SchemeParameter, first: &Run, allowance: f64) -> Probe {
    let with = |factors: &[f64]| Probe {
        parameter,
        first: first.clone(),
        runs: factors
            .iter()
            .map(|&factor| first.with_scheme(parameter.turned(first.task.scheme, factor)))
            .collect(),
    };
    if parameter != SchemeParameter::Step || first.task.steps() == Some(1) {
        return with(&[1.0, 0.5]);
    }
    let [best, good, cheapest] = STEP_FACTORS.map(with);
    [best, good].into_iter().find(|probe| added_work(probe, first) <= allowance).unwrap_or(cheapest)
}
