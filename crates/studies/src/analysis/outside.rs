//! Another solver's table of values against the mesh size.

use std::path::Path;

use super::Level;
use crate::file::{Together, every};
use crate::table::{LARGEST_TABLE, Row, Table};
use crate::text::{read_bytes, text_of};
use crate::{InputError, Mistake};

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
        let bytes =
            read_bytes(path, LARGEST_TABLE).map_err(|cause| InputError::new(path, cause))?;
        Self::parse(&bytes, path, dimension, holds_errors)
    }

    /// The same for a file's bytes. `path` is for messages.
    pub fn parse(
        bytes: &[u8],
        path: &Path,
        dimension: Option<u32>,
        holds_errors: bool,
    ) -> Result<Self, InputError> {
        let (text, _) = text_of(bytes).map_err(|cause| InputError::new(path, cause))?;
        let has_size = |header: &[String]| {
            header
                .iter()
                .any(|name| SIZE_COLUMNS.iter().any(|size| size.eq_ignore_ascii_case(name)))
        };
        Table::parse(&text, has_size, "a column `h`, `n` or `cells` and at least one other")
            .and_then(|table| Self::new(&table, dimension, holds_errors))
            .map_err(|mistake| InputError::with(path, &text, mistake))
    }

    fn new(table: &Table, dimension: Option<u32>, holds_errors: bool) -> Result<Self, Mistake> {
        let size_columns: Vec<_> =
            SIZE_COLUMNS.iter().filter_map(|&name| Some((name, table.column(name)?))).collect();
        let (size_name, size_column) = size_columns[0];
        let exponent = match (size_name, dimension) {
            ("h", _) => Ok(1.0),
            ("n", _) => Ok(-1.0),
            (_, Some(dimension)) => Ok(-1.0 / f64::from(dimension)),
            _ => Err(table
                .header
                .mistake_in(size_column, "a column of cell counts needs the dimension")
                .help("add --dim 2 or --dim 3")),
        };
        let others = (0..table.header.cells.len())
            .filter(|column| size_columns.iter().all(|size| size.1 != *column));
        let has_number = |&column: &usize| {
            table.rows.iter().any(|row| matches!(table.number(row, column), Ok(Some(_))))
        };
        let (quantities, labels): (Vec<_>, Vec<_>) = others.partition(has_number);
        let read_row = |row| {
            let values = every(quantities.iter().map(|&column| table.number(row, column)));
            (read_size(table, row, size_column, size_name == "h"), values, Ok(row)).together()
        };
        let (exponent, mut rows) = (exponent, every(table.rows.iter().map(read_row))).together()?;
        rows.sort_by(|a, b| (exponent * b.0).total_cmp(&(exponent * a.0)));
        if let Some([(.., first), (.., second)]) =
            rows.windows(2).find(|pair| pair[0].0 == pair[1].0)
        {
            let cause = format!("line {} has the same {size_name}", first.line);
            return Err(second.mistake_in(size_column, cause).help("give each mesh one row"));
        }
        let (needed, hint) =
            if holds_errors { (2, "") } else { (3, "; if these are errors, add --errors") };
        if rows.len() < needed {
            let cause =
                format!("an order needs {needed} meshes, and the table has {}{hint}", rows.len());
            return Err(Mistake::new(cause));
        } else if quantities.is_empty() {
            return Err(table
                .header
                .mistake("the table has no column of numbers besides the mesh sizes"));
        }

        let read_column = |(place, &column): (usize, &usize)| {
            let level = |(size, values, _): &(f64, Vec<Option<f64>>, _)| {
                let scale = if holds_errors { 1.0 } else { values[place].unwrap_or(0.0).abs() };
                Level { h: size.powf(exponent), value: values[place], noise: ROUND_OFF * scale }
            };
            let (name, levels) =
                (table.header.cells[column].clone(), rows.iter().map(level).collect::<Vec<_>>());
            let has_sign = |sign: f64| {
                levels
                    .iter()
                    .any(|level| level.value.is_some_and(|value| sign * value > level.noise))
            };
            if holds_errors && has_sign(1.0) && has_sign(-1.0) {
                let cause = format!("the errors in `{name}` change sign, so they have no order");
                return Err(table.header.mistake_in(column, cause));
            }
            Ok(OutsideColumn { name, levels })
        };
        Ok(Self {
            size_name,
            sizes: rows.iter().map(|row| row.0).collect(),
            columns: every(quantities.iter().enumerate().map(read_column))?,
            left_out: labels.into_iter().map(|column| table.header.cells[column].clone()).collect(),
        })
    }
}

fn read_size(table: &Table, row: &Row, column: usize, is_length: bool) -> Result<f64, Mistake> {
    if !is_length {
        return table.count(row, column);
    }
    let length = table.number(row, column)?.filter(|&length| length > 0.0);
    length.ok_or_else(|| row.mistake_in(column, "h must be a positive number"))
}
