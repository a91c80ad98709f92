//! The output of `natconv rates`.

use natconv_studies::analysis::{NoOrder, bound, extrapolate, observed_order};
use natconv_studies::{OutsideColumn, OutsideTable};

use crate::fits;
use crate::format::{order, scientific, short, with_uncertainty};
use crate::table::Table;

/// The orders of a table's errors, or else the order, limit, GCI and uncertainty of each of its
/// quantities. `formal` is the method's own order, if it is known.
pub fn rates_text(outside: &OutsideTable, holds_errors: bool, formal: Option<f64>) -> String {
    let table = |OutsideColumn { name, levels, rounding }: &OutsideColumn| {
        let header = if holds_errors {
            vec!["error", "order", "<note"]
        } else {
            [&["value"], &fits::HEADER[..]].concat()
        };
        let mut table = Table::new(name, &[&[outside.size_name], &header[..]].concat());
        for (k, level) in levels.iter().enumerate() {
            let value = level.value.map_or(String::new(), |value| {
                if holds_errors { scientific(value, 4) } else { short(value, 10) }
            });
            let judged = if holds_errors {
                match k.checked_sub(1).map(|before| observed_order(levels[before], *level)) {
                    Some(Ok(rate)) => vec![order(rate), String::new()],
                    Some(Err(reason)) => vec![String::new(), NoOrder::to_string(&reason)],
                    None => vec![String::new(); 2],
                }
            } else {
                fits::cells(levels[..=k].last_chunk().copied().map(extrapolate), formal, 7).into()
            };
            table.add_row([short(outside.sizes[k], 8), value].into_iter().chain(judged));
        }
        if !holds_errors {
            let finest = levels.last().and_then(|level| level.value).unwrap_or(0.0);
            table.add_note(&match bound(levels, formal) {
                Ok(bound) => format!("{name} = {}", with_uncertainty(finest, bound + rounding)),
                Err(reason) => format!("{name} has no uncertainty: {reason}"),
            });
        }
        table.terminal()
    };
    outside.columns.iter().map(table).collect::<Vec<_>>().join("\n")
}
