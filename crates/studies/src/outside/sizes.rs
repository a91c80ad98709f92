//! The detection of the column that gives the mesh size in another solver's table.

use crate::diagnostic::{Diagnostic, every};
use crate::table::TextTable;
use crate::table::headings::{counts_unknowns, size_name};

/// Counts follow n when they grow like its power 1, 2 or 3, to within this. Boundaries and the
/// irregularity of unstructured meshes account for about that much.
const POWER_SLACK: f64 = 0.35;

/// The column that gives the mesh size.
pub(super) struct Sizes {
    /// `h`, `n` or `cells`.
    pub name: &'static str,
    pub column: usize,
    /// Row by row.
    pub values: Vec<f64>,
    /// h is proportional to this power of a value.
    pub exponent: f64,
}

fn find(table: &TextTable, name: &str) -> Option<usize> {
    // `n` goes before `N`, which is more often the number of unknowns.
    table.column(name).or(table
        .header
        .cells
        .iter()
        .position(|heading| size_name(heading) == Some(name)))
}

fn counts(table: &TextTable, column: usize) -> Result<Vec<f64>, Diagnostic> {
    every(table.rows.iter().map(|row| table.count(row, column)))
}

/// The d for which the counts in one column grow like nᵈ.
fn power_of_n(table: &TextTable, n: usize, other: usize) -> Option<u32> {
    let n = counts(table, n).ok()?;
    let other = counts(table, other).ok()?;
    let powers = || (1..n.len()).map(|k| (other[k] / other[k - 1]).ln() / (n[k] / n[k - 1]).ln());
    (1..=3).find(|&d| powers().all(|power| (power - f64::from(d)).abs() <= POWER_SLACK))
}

impl Sizes {
    /// h counts first, and then n unless the cells show that it is not the level.
    pub fn read(
        table: &TextTable,
        dimension: Option<u32>,
        remarks: &mut Vec<String>,
    ) -> Result<Self, Diagnostic> {
        let [h, n, cells] = ["h", "n", "cells"].map(|name| find(table, name));
        let power = n.zip(cells).map(|(n, cells)| power_of_n(table, n, cells));
        let sizes = match (h, n, cells, dimension) {
            (Some(column), ..) => {
                Self { name: "h", column, values: lengths(table, column)?, exponent: 1.0 }
            }
            (_, Some(column), ..)
                if power.is_none_or(|power| power.is_some() && power == dimension.or(power)) =>
            {
                let values = counts(table, column)?;
                remarks.extend(ambiguity_of_n(table, column, &values).filter(|_| cells.is_none()));
                Self { name: "n", column, values, exponent: -1.0 }
            }
            (_, _, Some(column), Some(dimension)) => {
                if n.is_some() {
                    remarks.push(format!("the cells do not grow like n^{dimension}, so they give the mesh size and n does not"));
                }
                Self {
                    name: "cells",
                    column,
                    values: counts(table, column)?,
                    exponent: -1.0 / f64::from(dimension),
                }
            }
            _ => {
                let cause = match n {
                    Some(_) => {
                        "the cells do not grow like a power of n, so they must give the mesh size, which needs the dimension"
                    }
                    None => "a column of cell counts needs the dimension",
                };
                return Err(table
                    .header
                    .error_in(cells.unwrap_or(0), cause)
                    .help("add --dim 2 or --dim 3"));
            }
        };
        if let Some(dimension) = dimension.filter(|_| sizes.name != "cells") {
            remarks.push(format!(
                "--dim {dimension} is unused, since the column {} gives the mesh size",
                sizes.name
            ));
        }
        Ok(sizes)
    }
}

fn lengths(table: &TextTable, column: usize) -> Result<Vec<f64>, Diagnostic> {
    every(table.rows.iter().map(|row| {
        let length = table.number(row, column)?.filter(|&length| length > 0.0);
        length.ok_or_else(|| row.error_in(column, "h must be a positive number"))
    }))
}

/// A warning if n seems to count the cycles of refinement.
fn ambiguity_of_n(table: &TextTable, column: usize, values: &[f64]) -> Option<String> {
    let counts_by_one =
        values.len() > 2 && values.windows(2).all(|pair| (pair[1] - pair[0]).abs() == 1.0);
    let unknowns = table.header.cells.iter().position(|heading| counts_unknowns(heading));
    let is_confirmed = unknowns.is_some_and(|other| power_of_n(table, column, other).is_some());
    (counts_by_one && !is_confirmed).then(|| {
        "n counts by ones and is taken as 1/h; if it counts refinements, give a column h or cells".into()
    })
}
