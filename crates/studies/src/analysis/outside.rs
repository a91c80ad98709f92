//! Another solver's table of values against the mesh size.

use std::path::Path;

use super::Level;
use crate::InputError;
use crate::table::{Row, Table};

const SIZE_COLUMNS: [&str; 3] = ["h", "n", "cells"];
/// Differences below this share of a value, and errors below this, are round-off.
const ROUND_OFF: f64 = 1e-14;

/// One quantity of the table.
#[derive(Debug)]
pub struct OutsideColumn {
    /// Its heading.
    pub name: String,
    /// Its values, from the coarsest mesh to the finest.
    pub levels: Vec<Level>,
}

/// A table with one column for the mesh, and any others for quantities.
#[derive(Debug)]
#[non_exhaustive]
pub struct OutsideTable {
    /// `h`, `n` or `cells`.
    pub size_name: &'static str,
    /// That column's numbers, from the coarsest mesh to the finest.
    pub sizes: Vec<f64>,
    /// The other columns.
    pub columns: Vec<OutsideColumn>,
    /// The headings of the columns that hold no number at all.
    pub left_out: Vec<String>,
}

impl OutsideTable {
    /// Reads a table. A column of cell counts needs the `dimension`.
    pub fn read(
        path: &Path,
        dimension: Option<u32>,
        holds_errors: bool,
    ) -> Result<Self, InputError> {
        let has_size = |header: &[String]| {
            header.iter().any(|name| SIZE_COLUMNS.contains(&&name.to_lowercase()[..]))
        };
        let table =
            Table::read(path, has_size, "a column `h`, `n` or `cells` and at least one other");
        table
            .and_then(|table| Self::new(&table, dimension, holds_errors))
            .map_err(|cause| InputError::new(path, cause))
    }

    fn new(table: &Table, dimension: Option<u32>, holds_errors: bool) -> Result<Self, String> {
        let size_columns: Vec<_> =
            SIZE_COLUMNS.iter().filter_map(|&name| Some((name, table.column(name)?))).collect();
        let (size_name, size_column) = size_columns[0];
        let exponent =
            match size_name {
                "h" => 1.0,
                "n" => -1.0,
                _ => {
                    -1.0 / f64::from(dimension.ok_or(
                        "a column of cell counts needs the dimension: add --dim 2 or --dim 3",
                    )?)
                }
            };
        let size = |row: &Row| match table.number(row, size_column)? {
            Some(size)
                if size > 0.0
                    && (size_name == "h" || size.fract() == 0.0)
                    && (size_name == "h" || !is_grouped(&row.cells[size_column])) =>
            {
                Ok(size)
            }
            _ if size_name == "h" => Err(format!("line {}: h must be a positive number", row.line)),
            _ => Err(format!(
                "line {}: `{}` must be a whole number above zero, without a thousands separator",
                row.line, row.cells[size_column]
            )),
        };
        let mut rows = table
            .rows
            .iter()
            .map(|row| Ok((size(row)?, row)))
            .collect::<Result<Vec<_>, String>>()?;
        rows.sort_by(|a, b| b.0.powf(exponent).total_cmp(&a.0.powf(exponent)));
        if let Some(pair) = rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(format!(
                "lines {} and {} have the same {size_name}",
                pair[0].1.line, pair[1].1.line
            ));
        }
        let (needed, hint) =
            if holds_errors { (2, "") } else { (3, "; if these are errors, add --errors") };
        if rows.len() < needed {
            return Err(format!(
                "an order needs {needed} meshes, and the table has {}{hint}",
                rows.len()
            ));
        }

        let read_column = |column: usize| {
            let level = |&(size, row): &(f64, &Row)| {
                let value = table.number(row, column)?;
                let scale = if holds_errors { 1.0 } else { value.unwrap_or(0.0).abs() };
                Ok(Level { h: size.powf(exponent), value, noise: ROUND_OFF * scale })
            };
            let (name, levels) = (
                table.header[column].clone(),
                rows.iter().map(level).collect::<Result<Vec<_>, String>>()?,
            );
            let has_sign = |sign: f64| {
                levels
                    .iter()
                    .any(|level| level.value.is_some_and(|value| sign * value > level.noise))
            };
            if holds_errors && has_sign(1.0) && has_sign(-1.0) {
                return Err(format!("the errors in `{name}` change sign, so they have no order"));
            }
            Ok(OutsideColumn { name, levels })
        };
        let quantities = (0..table.header.len())
            .filter(|column| size_columns.iter().all(|size| size.1 != *column));
        let has_number = |&column: &usize| {
            table.rows.iter().any(|row| matches!(table.number(row, column), Ok(Some(_))))
        };
        let (quantities, labels): (Vec<_>, Vec<_>) = quantities.partition(has_number);
        let left_out = labels.into_iter().map(|column| table.header[column].clone()).collect();
        let columns: Vec<_> =
            quantities.into_iter().map(read_column).collect::<Result<_, String>>()?;
        if columns.is_empty() {
            return Err("the table has no column of numbers besides the mesh sizes".into());
        }
        Ok(Self { size_name, sizes: rows.iter().map(|row| row.0).collect(), columns, left_out })
    }
}

/// Whether a count reads like `18,000` or `18.000`, which could mean eighteen.
fn is_grouped(text: &str) -> bool {
    text.rsplit_once([',', '.'])
        .is_some_and(|(_, tail)| tail.len() == 3 && tail.bytes().all(|c| c.is_ascii_digit()))
}
