//! What `natconv rates` prints.

use natconv_studies::analysis::{
    NoOrder, OutsideColumn, OutsideTable, extrapolate, observed_order,
};

use crate::format::{order, scientific, short};
use crate::parts::{EXTRAPOLATION_HEADER, extrapolation_cells};
use crate::table::Table;

/// The orders of a table's errors, or else the order, limit and GCI of each of its quantities.
pub fn rates_text(outside: &OutsideTable, holds_errors: bool) -> String {
    let table = |OutsideColumn { name, levels }: &OutsideColumn| {
        let header = if holds_errors {
            vec!["error", "order", "<note"]
        } else {
            [&["value"], &EXTRAPOLATION_HEADER[..]].concat()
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
                extrapolation_cells(levels[..=k].last_chunk().copied().map(extrapolate)).into()
            };
            table.add_row([short(outside.sizes[k], 8), value].into_iter().chain(judged));
        }
        table.terminal()
    };
    outside.columns.iter().map(table).collect::<Vec<_>>().join("\n")
}
