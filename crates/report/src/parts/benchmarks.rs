//! Physical quantities beside their published values.

use natconv_studies::analysis::Measured;
use natconv_studies::{Benchmark, Run, Series};

use crate::format::{short, signed_percent, significant};
use crate::sheet::Sheet;
use crate::table::Table;

const HEADER: [&str; 8] =
    ["<quantity", "<scheme", "n", "value", "extrapolated", "published", "difference", "<source"];

/// Beside the reference solution if there is one, and otherwise beside each finest level.
pub(super) fn add(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    let references = study.references().into_iter();
    let mut best: Vec<_> =
        references.map(|(series, run)| (series.reference_label(run), series, run)).collect();
    if best.is_empty() {
        best.extend(
            study
                .series
                .iter()
                .filter_map(|series| Some((series.label(), series, series.runs.last()?))),
        );
    }
    let mut table = Table::new("Beside published values", &HEADER);
    for (label, series, run) in best {
        for benchmark in &series.benchmarks {
            let Ok(ours) = results.value(run, &benchmark.quantity).map(|value| value.value) else {
                continue;
            };
            let limit = limit(sheet, series, run, benchmark);
            if limit.is_some() {
                table.add_note(
                    "The difference is that of the extrapolated value, where there is one.",
                );
            }
            let difference = Some(limit.unwrap_or(ours) / benchmark.value - 1.0)
                .filter(|share| share.is_finite());
            table.add_row([
                benchmark.quantity.clone(),
                label.clone(),
                run.level.to_string(),
                significant(ours, 7),
                limit.map_or(String::new(), |limit| significant(limit, 7)),
                short(benchmark.value, 7),
                difference.map_or(String::new(), |share| signed_percent(share, 3)),
                benchmark.source.clone(),
            ]);
        }
    }
    if !table.rows.is_empty() {
        sheet.main_table(table);
    }
}

fn limit(sheet: &Sheet, series: &Series, run: &Run, benchmark: &Benchmark) -> Option<f64> {
    let place = series.runs.iter().position(|own| std::ptr::eq(own, run))?;
    let quantity = run.quantity(&benchmark.quantity)?;
    Some(
        Measured::new(sheet.study, sheet.results, (series, place), &quantity)
            .extrapolation?
            .ok()?
            .limit,
    )
}
