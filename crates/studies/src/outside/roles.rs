//! The classification of the columns of another solver's table into quantities and others.

use super::sizes::Sizes;
use crate::table::TextTable;
use crate::table::headings::{
    counts_cycles, counts_unknowns, is_only_rate, mentions_rate, size_name,
};

/// Printed rates have two decimals or so, and come from errors with more digits than are printed.
const RATE_SLACK: f64 = 0.03;
/// deal.II puts a column of ratios between an error and its rate.
const REACH: usize = 2;

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Quantity,
    Size,
    Rate,
    Cycle,
    Unknowns,
    Words,
}

impl Role {
    /// The roles that are passed over, each in words.
    pub const PASSED_OVER: [(Self, &str); 5] = [
        (Self::Size, "another measure of the mesh"),
        (Self::Cycle, "cycles"),
        (Self::Unknowns, "unknowns"),
        (Self::Rate, "rates"),
        (Self::Words, "no numbers"),
    ];
}

/// The role of each column. A heading alone rarely decides it: a `flow rate` is a quantity.
pub(super) fn roles(table: &TextTable, sizes: &Sizes) -> Vec<Role> {
    let headings = &table.header.cells;
    let numbers = |column: usize| {
        table.rows.iter().map(|row| table.number(row, column).ok().flatten()).collect()
    };
    let columns: Vec<Vec<Option<f64>>> = (0..headings.len()).map(numbers).collect();
    let role = |column: usize| {
        let heading = &headings[column];
        let values = &columns[column];
        let are_whole = values.iter().flatten().all(|value| value.fract() == 0.0);
        let counts_by_one = values
            .windows(2)
            .all(|pair| matches!(pair, [Some(a), Some(b)] if (b - a).abs() == 1.0));
        let lacks_first = values[0].is_none_or(|first| first == 0.0);
        let lacks_an_end = lacks_first || values[values.len() - 1].is_none();
        let is_repeated = column > 0 && headings[column - 1] == *heading;
        let follows = || {
            let before = &columns[column.saturating_sub(REACH)..column];
            lacks_first && before.iter().any(|errors| are_rates_of(values, errors, sizes))
        };
        let are_named_rates = is_only_rate(heading) && (lacks_an_end || column > sizes.column + 1);
        if size_name(heading).is_some() {
            Role::Size
        } else if values.iter().all(Option::is_none) && !is_only_rate(heading) {
            Role::Words
        } else if are_named_rates
            || ((mentions_rate(heading) || is_repeated) && values[0].is_none())
            || follows()
        {
            Role::Rate
        } else if counts_unknowns(heading) && are_whole {
            Role::Unknowns
        } else if counts_cycles(heading) && are_whole && counts_by_one {
            Role::Cycle
        } else {
            Role::Quantity
        }
    };
    (0..headings.len()).map(role).collect()
}

/// Whether each value but the first is the order of `errors` against the row above.
fn are_rates_of(values: &[Option<f64>], errors: &[Option<f64>], sizes: &Sizes) -> bool {
    let is_rate = |k: usize| {
        let order = (errors[k]? / errors[k - 1]?).ln()
            / (sizes.exponent * (sizes.values[k] / sizes.values[k - 1]).ln());
        Some(order > 0.0 && (values[k]? - order).abs() <= RATE_SLACK * order)
    };
    (1..values.len()).all(|k| is_rate(k) == Some(true))
}
