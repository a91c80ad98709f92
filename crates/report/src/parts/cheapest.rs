//! Cost at equal accuracy.

use natconv_studies::analysis::Measured;
use natconv_studies::{Quantity, Run, Series};

use crate::chapter::Block;
use crate::chart::{Scale, extremes};
use crate::curves::{chart_of_series, grouped};
use crate::format::{significant, with_uncertainty};
use crate::sheet::Sheet;
use crate::table::Table;

const QUANTITIES: [&str; 3] = ["u_l2", "theta_l2", "p_l2"];
/// The most target errors in a table, counted from the smallest that is reached.
const MOST_TARGETS: i32 = 8;

/// An error by which schemes are compared.
struct Yardstick {
    quantity: Quantity,
    /// For a physical quantity, its surest value and that one's uncertainty.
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

/// Pressure diffusion makes another method of the same elements.
fn family(series: &Series) -> String {
    format!("{}{}", series.elements, if series.has_diffusion() { " with δ" } else { "" })
}

/// The errors; or without any, where families compete, the first own quantity and the first of all.
fn compared(sheet: &Sheet) -> Vec<Yardstick> {
    let Sheet { study, results, .. } = *sheet;
    let errors = QUANTITIES.into_iter().filter_map(|name| study.series[0].runs[0].quantity(name));
    let errors: Vec<Yardstick> =
        errors.map(|quantity| Yardstick { quantity, best: None }).collect();
    let is_one_family =
        study.series.iter().all(|series| family(series) == family(&study.series[0]));
    if !errors.is_empty() || is_one_family || !study.swept.is_empty() {
        return errors;
    }
    let all = study.quantities();
    let own = all[1..].iter().find(|quantity| quantity.name == quantity.description);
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
    for yardstick in compared(sheet) {
        let name = &yardstick.quantity.name;
        let description = yardstick.description();
        let (title, axis) = match yardstick.best {
            Some(_) => (format!("The {description}"), &description),
            None => (description.clone(), name),
        };
        let axes = [("CPU seconds of the solve", Scale::Log), (&axis[..], Scale::Log)];
        let chart =
            chart_of_series(sheet.study, &format!("{title} for its cost"), axes, |series| {
                series.runs.iter().filter_map(|run| yardstick.outlay(sheet, run)).collect()
            });
        sheet.chart(&format!("accuracy {name}"), chart);
    }
}

/// Only where element families compete on one problem.
pub(super) fn add(sheet: &mut Sheet) {
    if sheet.study.is_inf_sup() {
        return;
    }
    let families = grouped(&sheet.study.series, |series| family(series));
    if families.len() < 2 || !sheet.study.swept.is_empty() {
        return;
    }
    sheet.heading("Cost at equal accuracy");
    for (index, yardstick) in compared(sheet).into_iter().enumerate() {
        let (table, winners) = cheapest(sheet, &families, &yardstick);
        // With one target, the surest value is too unsure to tell the runs apart.
        if winners.len() <= usize::from(yardstick.best.is_some()) {
            continue;
        }

        let claim = |wins: &[(String, String)]| match wins {
            [first, .., last] => format!("{} from {} down to {}", first.0, first.1, last.1),
            _ => format!("{} at {}", wins[0].0, wins[0].1),
        };
        let claims: Vec<String> = winners.chunk_by(|a, b| a.0 == b.0).map(claim).collect();
        let sentence = format!(
            "For a given {}, the cheapest family is {}.",
            yardstick.description(),
            claims.join(", and ")
        );
        if index == 0 && sheet.study.series[0].runs[0].task.is_nonlinear() {
            sheet.finding(sentence);
            sheet.main_table(table);
        } else {
            sheet.add(Block::Text(sentence));
            sheet.add(Block::Table(table));
        }
    }
}

/// The table, and the winning family at each target.
fn cheapest(
    sheet: &Sheet,
    families: &[(String, Vec<&Series>)],
    yardstick: &Yardstick,
) -> (Table, Vec<(String, String)>) {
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
            *error <= target && family.is_none_or(|family| family == self::family(series))
        });
        enough.min_by(|a, b| a.2.0.total_cmp(&b.2.0))
    };
    // From the target that the quickest run meets, down to the last that any run meets.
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
        table.add_row(
            [label.clone(), series.label(), run.level.to_string()].into_iter().chain(seconds),
        );
        winners.push((family(series), label));
    }
    (table, winners)
}
