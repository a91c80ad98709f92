//! CSV files, through polars.

use polars::prelude::{Column, CsvWriter, DataFrame, SerWriter};

/// A row as pairs of a column's name and its cell. An empty text is a missing value.
pub(crate) type CsvRow<'a> = Vec<(&'a str, String)>;

/// A row takes ten times the memory of its text, so only this many are held at once.
const CHUNK: usize = 10_000;

/// The rows must have the same columns. Without any there is no header either.
pub(crate) fn csv<'a>(rows: impl IntoIterator<Item = CsvRow<'a>>) -> std::io::Result<Vec<u8>> {
    let (mut rows, mut bytes) = (rows.into_iter().peekable(), Vec::new());
    while rows.peek().is_some() {
        append(&rows.by_ref().take(CHUNK).collect::<Vec<_>>(), &mut bytes)?;
    }
    Ok(bytes)
}

/// A column that comes after a swept parameter of its name takes a trailing `_`.
fn headings(row: &CsvRow) -> Vec<String> {
    let mut headings: Vec<String> = Vec::new();
    for (name, _) in row {
        let mut heading = name.to_string();
        while headings.contains(&heading) {
            heading.push('_');
        }
        headings.push(heading);
    }
    headings
}

fn append(rows: &[CsvRow], bytes: &mut Vec<u8>) -> std::io::Result<()> {
    let column = |(index, name): (usize, String)| {
        let cells: Vec<Option<&str>> = rows
            .iter()
            .map(|row| Some(&row[index].1[..]).filter(|cell| !cell.is_empty()))
            .collect();
        Column::new(name.into(), cells)
    };
    let mut frame = DataFrame::new(
        rows.len(),
        headings(&rows[0]).into_iter().enumerate().map(column).collect(),
    )
    .map_err(std::io::Error::other)?;
    let is_first = bytes.is_empty();
    CsvWriter::new(bytes).include_header(is_first).finish(&mut frame).map_err(std::io::Error::other)
}

/// Free text that a spreadsheet will not take for a formula.
pub(crate) fn inert(text: &str) -> String {
    let text = crate::format::printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chunks_join_under_one_header() {
        let numbers = || (0..2 * CHUNK + 1).map(|k| k.to_string());
        let text = String::from_utf8(csv(numbers().map(|k| vec![("k", k)])).unwrap()).unwrap();
        assert!(
            text.lines()
                .eq(["k".into()].into_iter().chain::<_>(numbers()).collect::<Vec<String>>())
        );
    }
}
