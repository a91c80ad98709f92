//! CSV files, through polars.

use polars::prelude::{Column, CsvWriter, DataFrame, SerWriter};

/// A row as pairs of a column's name and its cell. An empty text is a missing value.
pub(crate) type Row<'a> = Vec<(&'a str, String)>;

/// The rows must have the same columns, and there must be one at least.
pub(crate) fn csv(rows: &[Row]) -> std::io::Result<Vec<u8>> {
    let column = |(index, (name, _)): (usize, &(&str, String))| {
        let cells: Vec<Option<&str>> = rows
            .iter()
            .map(|row| Some(&row[index].1[..]).filter(|cell| !cell.is_empty()))
            .collect();
        Column::new((*name).into(), cells)
    };
    let mut frame = DataFrame::new(rows.len(), rows[0].iter().enumerate().map(column).collect())
        .map_err(std::io::Error::other)?;
    let mut bytes = Vec::new();
    CsvWriter::new(&mut bytes).finish(&mut frame).map_err(std::io::Error::other)?;
    Ok(bytes)
}

/// Free text that a spreadsheet will not take for a formula.
pub(crate) fn inert(text: &str) -> String {
    let text = crate::format::printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}
