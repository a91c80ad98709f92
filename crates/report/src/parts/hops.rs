//! The warning that the steady solutions of a sweep lie on different branches.

use natconv_studies::Series;
use natconv_support::SortOn;

use crate::curves::{grouped, label_without};
use crate::sheet::Sheet;
use crate::table::Table;

/// Two flows have another pattern if the cosine between their coarse velocities is below this.
const LEAST_COSINE: f32 = 0.3;

pub(super) fn add(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    let pattern = |series: &Series| {
        let finished = results.of(series.runs.last()?).ok()?;
        Some(&finished.pattern[..])
            .filter(|_| finished.steps.is_none() && finished.diagram.is_none())
    };
    let mut table =
        Table::new("Warning: the sweep changes its branch", &["<between", "<and", "<the flow"]);
    for (index, name) in study.swept.iter().enumerate() {
        let value = |series: &Series| series.sweep[index].2;
        for (_, mut members) in
            grouped(sheet.answering_series(), |own| label_without(own, |other| other == name))
        {
            members.sort_on(|own| value(own));
            // A parameter that changes its sign may well reverse the flow on one branch.
            for pair in members.windows(2).filter(|pair| value(pair[0]) * value(pair[1]) > 0.0) {
                let Some((first, second)) = pattern(pair[0]).zip(pattern(pair[1])) else {
                    continue;
                };
                let change = match first.iter().zip(second).map(|(a, b)| a * b).sum::<f32>() {
                    _ if first.is_empty() || second.is_empty() => continue,
                    cosine if cosine < -LEAST_COSINE => "turns the other way",
                    cosine if cosine < LEAST_COSINE => "has another pattern",
                    _ => continue,
                };
                table.add_row([pair[0].label(), pair[1].label(), change.into()]);
            }
        }
    }
    if let Some([first, second, change]) = table.rows.first().map(|own| &own[..]) {
        let warning = format!(
            "between {first} and {second} the flow {change}, so the sweep may have changed its branch"
        );
        sheet.summary.digest.warnings.push(warning);
        table.add_note("Each point of a sweep is solved from the study's start, and so may come to another steady state than its neighbour. The key `branch` follows one state through the range, and finds where it ends.");
        sheet.main_table(table);
    }
}
