//! Tables that are aligned with spaces, where a column may have no heading and a cell may be blank.

use std::ops::Range;

use super::cells::{is_missing, parse_number};
use super::headings::mentions_rate;
use super::row::Row;

/// Gives the header and the first row a cell for each column, where it is plain which they lack.
pub(super) fn complete(header: &mut Row, rows: &mut [Row]) {
    let Some(width) = rows.last().map(|row| row.cells.len()) else { return };
    if rows[1..].iter().any(|row| row.cells.len() != width) {
        return;
    }
    if rows[0].cells.len() < width {
        let blanks = blanks_of_first_row(header, rows, width);
        insert_blanks(&mut rows[0], &blanks, width);
    }
    if header.cells.len() < width && rows[0].cells.len() == width {
        // The coarsest mesh has no rate.
        let rates: Vec<usize> = (0..width).filter(|&k| is_missing(&rows[0].cells[k])).collect();
        if header.cells.len() + 1 == width && has_index(header, rows) {
            insert_blanks(header, &[0], width);
        } else {
            insert_blanks(header, &rates, width);
        }
    }
}

/// Inserts blank cells at the rising `places`, if the row then has `width` cells.
fn insert_blanks(row: &mut Row, places: &[usize], width: usize) {
    if row.cells.len() + places.len() == width {
        for &place in places {
            row.cells.insert(place, String::new());
        }
    }
}

/// The columns that are headed as rates, or else those under which the first row has nothing.
fn blanks_of_first_row(header: &Row, rows: &[Row], width: usize) -> Vec<usize> {
    if header.cells.len() == width {
        return (0..width).filter(|&k| mentions_rate(&header.cells[k])).collect();
    }
    let own = word_places(rows[0].text);
    let is_blank = |below: &Range<usize>| {
        own.iter().all(|word| word.start != below.start && word.end != below.end)
    };
    let below = word_places(rows[1].text);
    (0..below.len().min(width)).filter(|&k| is_blank(&below[k])).collect()
}

fn word_places(line: &str) -> Vec<Range<usize>> {
    let start = |word: &str| word.as_ptr().addr() - line.as_ptr().addr();
    line.split_whitespace().map(|word| start(word)..start(word) + word.len()).collect()
}

/// Whether the first column is a data frame's index: whole numbers that count the rows, or labels
/// that stand left of all headings.
fn has_index(header: &Row, rows: &[Row]) -> bool {
    let indent = header.text.len() - header.text.trim_start().len();
    let is_left = |row: &Row| row.text.starts_with(&row.cells[0]) && row.cells[0].len() < indent;
    let counts_from = |first: usize| {
        (first..).zip(rows).all(|(k, row)| parse_number(&row.cells[0]) == Some(k as f64))
    };
    let has_rate_below_blank = rows[0].cells.iter().any(|cell| cell == "-");
    !has_rate_below_blank && (rows.iter().all(is_left) || counts_from(0) || counts_from(1))
}
