//! What the page opens with: each value with its uncertainty, and the warnings about the study.

use natconv_studies::analysis::Measured;

use crate::chapter::Block;
use crate::format::{printable, significant, with_uncertainty};
use crate::sheet::Sheet;
use crate::table::Table;

pub(super) fn add(sheet: &mut Sheet) {
    let Sheet { study, results, .. } = *sheet;
    let mut table = Table::new(
        "The finest values, each with a bound on its error",
        &["<quantity", "value", "<scheme", "n"],
    );
    let sequences = study.sequences();
    // With `orders_in` each level has a sequence, and the finest has the best value.
    let finest = sequences.iter().filter_map(|sequence| sequence.members.last().copied());
    let finest: Vec<_> = finest.filter(|(series, place)| place + 1 == series.runs.len()).collect();
    for &(series, place) in &finest {
        for quantity in series.runs[place].quantities() {
            let entry = Measured::new(study, results, (series, place), &quantity);
            let (Ok(value), Some(uncertainty)) = (entry.value, entry.uncertainty) else { continue };
            let shown = uncertainty.map_or_else(
                |reason| {
                    table.add_note(&format!("A value with ± ? has no uncertainty: {reason}."));
                    format!("{} ± ?", significant(value, 4))
                },
                |uncertainty| with_uncertainty(value, uncertainty),
            );
            table.add_row([
                quantity.description,
                shown,
                series.label(),
                entry.run.level.to_string(),
            ]);
        }
    }
    if !table.rows.is_empty() {
        sheet.add(Block::Table(table));
    }
    for warning in study.warnings.iter().flat_map(|warnings| &warnings.mistakes) {
        sheet.add(Block::Text(printable(&format!("Warning: {warning}."))));
    }
    if finest
        .iter()
        .any(|(series, place)| super::warnings::has_not_settled(results, &series.runs[*place]))
    {
        sheet.add(Block::Text("Warning: a flow did not settle, so its steady state may not be the one that nature picks. The runs are listed below.".into()));
    }
    if finest.iter().any(|(series, place)| {
        super::warnings::growth_rate(results, &series.runs[*place]).is_some()
    }) {
        sheet.add(Block::Text("Warning: a steady state is unstable, so nature would not keep it. `time: steady` gives the one that it picks. The runs are listed below.".into()));
    }
    sheet.lead = sheet.blocks.len();
}
