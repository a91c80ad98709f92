//! Another solver's table of values against the mesh size.

mod roles;
mod sizes;

use std::path::Path;

use roles::{Role, roles};
use sizes::Sizes;

use crate::analysis::Observation;
use crate::diagnostic::{Diagnostic, InputError, every};
use crate::table::headings::size_name;
use crate::table::{LARGEST_TABLE, TextTable};
use crate::text::{read_bytes, text_of};

/// Differences below this fraction of a value, and errors below this, are round-off.
const ROUND_OFF: f64 = 1e-14;

/// One quantity of the table.
#[derive(Debug)]
pub struct OutsideColumn {
    /// Its heading.
    pub name: String,
    /// Its values, from the coarsest mesh to the finest.
    pub levels: Vec<Observation>,
    /// How far writing them may have rounded the values.
    pub rounding: f64,
}

/// A table with one column for the mesh, and any others for quantities.
#[derive(Debug)]
#[non_exhaustive]
pub struct OutsideTable {
    /// `h`, `n` or `cells`.
    pub size_name: &'static str,
    /// That column's numbers, from the coarsest mesh to the finest.
    pub sizes: Vec<f64>,
    /// The quantities.
    pub columns: Vec<OutsideColumn>,
    /// Where the mesh size may not be what was meant.
    pub warnings: Vec<String>,
    /// Remarks on which columns are not quantities, and why.
    pub notes: Vec<String>,
}

impl OutsideTable {
    /// Reads a table. A column of cell counts needs the `dimension`.
    pub fn read(
        path: &Path,
        dimension: Option<u32>,
        holds_errors: bool,
    ) -> Result<Self, InputError> {
        let bytes =
            read_bytes(path, LARGEST_TABLE).map_err(|cause| InputError::new(path, cause))?;
        Self::parse(&bytes, path, dimension, holds_errors)
    }

    /// Reads a table from a file's bytes. `path` is for messages.
    pub fn parse(
        bytes: &[u8],
        path: &Path,
        dimension: Option<u32>,
        holds_errors: bool,
    ) -> Result<Self, InputError> {
        let (text, _) = text_of(bytes).map_err(|cause| InputError::new(path, cause))?;
        let has_size = |header: &[String]| header.iter().any(|name| size_name(name).is_some());
        TextTable::parse(&text, has_size, "a column `h`, `n` or `cells` and at least one other")
            .and_then(|table| Self::new(&table, dimension, holds_errors))
            .map_err(|diagnostic| InputError::with(path, &text, diagnostic))
    }

    fn new(
        table: &TextTable,
        dimension: Option<u32>,
        holds_errors: bool,
    ) -> Result<Self, Diagnostic> {
        let mut warnings = Vec::new();
        let sizes = Sizes::read(table, dimension, &mut warnings)?;
        let order = coarse_to_fine(table, &sizes, holds_errors)?;
        let roles = roles(table, &sizes);
        let with_role =
            |role: Role| -> Vec<usize> { (0..roles.len()).filter(|&k| roles[k] == role).collect() };
        let quantities = with_role(Role::Quantity);
        table.check_distinct([with_role(Role::Size), quantities.clone()].concat())?;
        if quantities.is_empty() {
            return Err(table
                .header
                .error("the table has no column of numbers besides the mesh sizes and rates"));
        }
        let read_column = |column: usize| {
            let level = |&row: &usize| {
                let value = table.number(&table.rows[row], column)?;
                let scale = if holds_errors { 1.0 } else { value.unwrap_or(0.0).abs() };
                Ok(Observation {
                    h: sizes.values[row].powf(sizes.exponent),
                    value,
                    noise: ROUND_OFF * scale,
                })
            };
            let name = table.header.cells[column].clone();
            let levels = every(order.iter().map(level))?;
            let has_sign = |sign: f64| {
                levels
                    .iter()
                    .any(|level| level.value.is_some_and(|value| sign * value > level.noise))
            };
            if holds_errors && has_sign(1.0) && has_sign(-1.0) {
                let cause = format!("the errors in `{name}` change sign, so they have no order");
                return Err(table.header.error_in(column, cause));
            }
            Ok(OutsideColumn { name, levels, rounding: table.rounding(column) })
        };
        let note = |(role, contents): (Role, &str)| {
            let columns = with_role(role).into_iter().filter(|&column| column != sizes.column);
            let names: Vec<_> =
                columns.map(|column| format!("`{}`", table.header.cells[column])).collect();
            let verb = if names.len() == 1 { "holds" } else { "hold" };
            (!names.is_empty())
                .then(|| format!("passed over {}, which {verb} {contents}", names.join(", ")))
        };
        let unheaded = match table.unheaded {
            0 => None,
            1 => Some("passed over a column without a heading, as an index or rates".into()),
            count => {
                Some(format!("passed over {count} columns without a heading, as an index or rates"))
            }
        };
        Ok(Self {
            size_name: sizes.name,
            sizes: order.iter().map(|&row| sizes.values[row]).collect(),
            columns: every(quantities.into_iter().map(read_column))?,
            warnings,
            notes: Role::PASSED_OVER.into_iter().filter_map(note).chain(unheaded).collect(),
        })
    }
}

/// The places of the rows, which must be enough for an order.
fn coarse_to_fine(
    table: &TextTable,
    sizes: &Sizes,
    holds_errors: bool,
) -> Result<Vec<usize>, Diagnostic> {
    let Sizes { values, exponent, .. } = sizes;
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| (exponent * values[b]).total_cmp(&(exponent * values[a])));
    if let Some(&[first, second]) = order.windows(2).find(|pair| values[pair[0]] == values[pair[1]])
    {
        let cause = format!("line {} has the same {}", table.rows[first].line, sizes.name);
        return Err(table.rows[second]
            .error_in(sizes.column, cause)
            .help("give each mesh one row"));
    }
    let (needed, hint) =
        if holds_errors { (2, "") } else { (3, "; if these are errors, add --errors") };
    if order.len() < needed {
        return Err(Diagnostic::new(format!(
            "an order needs {needed} meshes, and the table has {}{hint}",
            order.len()
        )));
    }
    Ok(order)
}
