//! Work-precision comparisons: the cost of each scheme at equal accuracy.

use natconv_studies::analysis::Measured;
use natconv_studies::{Quantity, Run, Series};

use super::plots::Plots;
use crate::chapter::Block;
use crate::chart::{Scale, extremes};
use crate::curves::{grouped, series_traces};
use crate::focus::{Question, has_rivals, is_own, method};
use crate::format::{raised, significant, with_uncertainty};
use crate::sheet::{Plot, Sheet};
use crate::table::Table;

const QUANTITIES: [&str; 3] = ["u_l2", "theta_l2", "p_l2"];
/// The most target errors in a table, counted from the smallest that is reached.
const MOST_TARGETS: i32 = 8;

/// An error by which schemes are compared.
struct Yardstick {
    quantity: Quantity,
    /// The most accurate value of a physical quantity, and its uncertainty.
    best: Option<[f64; 2]>,
}

impl Yardstick {
    /// A run's CPU seconds and its error, which cannot be known to be below the best's uncertainty.
    fn outlay(&self, sheet: &Sheet, run: &Run) -> Option<(f64, f64)> {
        let value = sheet.results.value(run, &self.quantity.name).ok()?.value;
        let error =
            self.best.map_or(value, |[best, uncertainty]| (value - best).abs().max(uncertainty));
        Some((sheet.results.of(run).ok()?.cost.solver_cpu_seconds(), error))
    }

    fn description(&self) -> String {
        let Quantity { name, description, .. } = &self.quantity;
        if self.best.is_some() { format!("error of {name}") } else { description.clone() }
    }
}

/// The errors; or without any, where families compete, the first own quantity and the first of all.
fn compared(sheet: &Sheet) -> Vec<Yardstick> {
    let Sheet { study, results, .. } = *sheet;
    let errors = QUANTITIES.into_iter().filter_map(|name| study.series[0].runs[0].quantity(name));
    let errors: Vec<Yardstick> =
        errors.map(|quantity| Yardstick { quantity, best: None }).collect();
    if !errors.is_empty() || !has_rivals(study) {
        return errors;
    }
    let all = study.quantities();
    let own = all[1..].iter().find(|quantity| is_own(quantity));
    let against_best = |quantity: &Quantity| {
        let finest = study
            .series
            .iter()
            .map(|series| Measured::new(study, results, (series, series.runs.len() - 1), quantity));
        let bounded =
            finest.filter_map(|entry| Some([entry.value.ok()?, entry.uncertainty?.ok()?]));
        Some(Yardstick {
            quantity: quantity.clone(),
            best: Some(bounded.min_by(|a, b| a[1].total_cmp(&b[1]))?),
        })
    };
    own.into_iter().chain(all.first()).filter_map(against_best).collect()
}

pub(super) fn add_charts(sheet: &mut Sheet) {
    let yardsticks = compared(sheet);
    let traces = |yardstick: &Yardstick| {
        series_traces(sheet.study, |series| {
            series.runs.iter().filter_map(|run| yardstick.outlay(sheet, run)).collect()
        })
    };
    let all = yardsticks.iter().map(|own| (&own.quantity, Scale::Log, traces(own))).collect();
    let plots = Plots {
        y: yardsticks
            .iter()
            .any(|own| own.best.is_some())
            .then_some("distance from the surest value"),
        ..Plots::new(Plot::Accuracy, ("CPU seconds of the solve".into(), Scale::Log))
    };
    plots.add(sheet, all, |chart, _| {
        chart.title = match chart.title.split_once(", ") {
            Some((what, scheme)) => format!("{what} against cost, {scheme}"),
            None => format!("{} against cost", chart.title),
        }
    });
}

/// Adds the comparison where element families compete on one problem.
pub(super) fn add(sheet: &mut Sheet) {
    if sheet.study.is_inf_sup() || !has_rivals(sheet.study) {
        return;
    }
    let families = grouped(&sheet.study.series, |series| method(series));
    sheet.heading("Cost at equal accuracy");
    for (index, yardstick) in compared(sheet).into_iter().enumerate() {
        let (table, winners) = cheapest(sheet, &families, &yardstick);
        // With one target, the most accurate value is too uncertain to tell the runs apart.
        if winners.len() <= usize::from(yardstick.best.is_some()) {
            continue;
        }

        let sentence = format!(
            "For a given {}, the cheapest family is {}.",
            yardstick.description(),
            claims(&winners, |exponent| format!("1e{exponent}"))
        );
        if index == 0 && sheet.study.series[0].runs[0].task.is_nonlinear() {
            if yardstick.best.is_none() {
                let claims = claims(&winners, |exponent| format!("10{}", raised(exponent)));
                let answer =
                    format!("For a given {}, the cheapest is {claims}.", yardstick.description());
                sheet.answers.insert(0, (Question::Cost, answer));
            }
            sheet.finding(sentence);
            sheet.main_table(table);
        } else {
            sheet.add(Block::Text(sentence));
            sheet.add(Block::Table(table));
        }
    }
}

/// Which family wins at which targets. `target` writes one from its exponent.
fn claims(winners: &[(String, i32)], target: impl Fn(i32) -> String) -> String {
    let claim = |wins: &[(String, i32)]| match wins {
        [first, .., last] => {
            format!("{} from {} down to {}", first.0, target(first.1), target(last.1))
        }
        _ => format!("{} at {}", wins[0].0, target(wins[0].1)),
    };
    winners.chunk_by(|a, b| a.0 == b.0).map(claim).collect::<Vec<_>>().join(", and ")
}

/// The table, and the winning family at each target's exponent.
fn cheapest(
    sheet: &Sheet,
    families: &[(String, Vec<&Series>)],
    yardstick: &Yardstick,
) -> (Table, Vec<(String, i32)>) {
    let quantity = &yardstick.quantity.name;
    let runs: Vec<_> = sheet
        .study
        .runs()
        .filter_map(|(series, run)| Some((series, run, yardstick.outlay(sheet, run)?)))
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
    if let Some([best, uncertainty]) = yardstick.best {
        table.add_note(&format!(
            "Errors are distances from the surest value, {}.",
            with_uncertainty(best, uncertainty)
        ));
    }
    let best = |target: f64, family: Option<&str>| {
        let enough = runs.iter().filter(|(series, _, (_, error))| {
            *error <= target && family.is_none_or(|family| family == method(series))
        });
        enough.min_by(|a, b| a.2.0.total_cmp(&b.2.0))
    };
    // The targets run from the one that the quickest run meets down to the last that any run meets.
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
        table.add_row([label, series.label(), run.level.to_string()].into_iter().chain(seconds));
        winners.push((method(series), exponent));
    }
    (table, winners)
}
