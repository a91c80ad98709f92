//! Each quantity against each swept parameter, on the finest level.

use natconv_studies::Series;
use natconv_studies::analysis::is_error;

use super::{MOST_CURVES, MOST_PLOTS, grouped, quantities, scheme_label};
use crate::chart::{Chart, Curve, Scale, Style};
use crate::format::{describe, scientific, significant};
use crate::sheet::Sheet;
use crate::table::Table;

pub(super) fn add(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    if study.swept.is_empty() {
        return;
    }
    let quantities = quantities(study);
    let finest = |series: &Series, quantity: &str| {
        Some(results.value(series.runs.last()?, quantity).ok()?.value)
    };
    let level = |series: &Series| format!("n = {}", series.runs.last().map_or(0, |run| run.level));
    sheet.heading("The sweep");

    for (index, parameter) in study.swept.iter().enumerate().take(MOST_PLOTS) {
        let all_else = |series: &&Series| {
            let others = series
                .sweep
                .iter()
                .filter(|other| other.0 != *parameter)
                .map(|(name, text, _)| format!("{name} = {text}"));
            [scheme_label(series)]
                .into_iter()
                .chain(others)
                .chain([level(series)])
                .collect::<Vec<_>>()
                .join(", ")
        };
        let mut groups = grouped(&study.series, all_else);
        groups.truncate(MOST_CURVES);
        groups.iter_mut().for_each(|(_, members)| {
            members.sort_by(|a, b| a.sweep[index].2.total_cmp(&b.sweep[index].2))
        });
        for quantity in &quantities {
            let curve = |(kind, (label, members)): (usize, &(String, Vec<&Series>))| {
                let points = members
                    .iter()
                    .filter_map(|series| Some((series.sweep[index].2, finest(series, quantity)?)));
                Curve {
                    label: label.clone(),
                    style: Style { kind, family: 0 },
                    points: points.collect(),
                }
            };
            let marks = study.marks.iter().filter(|mark| mark.parameter == *parameter);
            let chart = Chart {
                title: describe(quantity),
                x: (
                    parameter.clone(),
                    Scale::suited(study.series.iter().map(|series| series.sweep[index].2)),
                ),
                y: (quantity.clone(), if is_error(quantity) { Scale::Log } else { Scale::Linear }),
                curves: groups.iter().enumerate().map(curve).collect(),
                marks: marks.map(|mark| (mark.label.clone(), mark.value)).collect(),
            };
            sheet.chart(&format!("sweep {parameter} {quantity}"), chart);
        }
    }

    let errors: Vec<&String> = quantities.iter().filter(|quantity| is_error(quantity)).collect();
    for (scheme, members) in
        grouped(&study.series, |series| format!("{}, {}", scheme_label(series), level(series)))
    {
        let mut table = Table::new(
            scheme,
            &study.swept.iter().chain(&quantities).map(String::as_str).collect::<Vec<_>>(),
        );
        for series in members {
            let format = |quantity: &String, value| {
                if errors.contains(&quantity) {
                    scientific(value, 3)
                } else {
                    significant(value, 7)
                }
            };
            let values = quantities.iter().map(|quantity| {
                finest(series, quantity).map_or("failed".into(), |value| format(quantity, value))
            });
            table.add_row(series.sweep.iter().map(|(_, text, _)| text.clone()).chain(values));
        }
        sheet.main_table(table);
    }
}
