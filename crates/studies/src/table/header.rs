//! The detection of a text table's header, and of the separator of its cells.

use std::cmp::Reverse;

use super::cells::{SEPARATORS, is_skipped, is_spaced, parse_number, split, split_heading};
use super::row::{Row, lines};

/// The header is looked for in this many lines.
const LONGEST_PREAMBLE: usize = 200;
/// The first row is looked for in this many lines after it.
const LONGEST_GAP: usize = 50;

/// How well a line serves as the header. Earlier fields count for more.
#[derive(PartialEq, PartialOrd)]
struct Rank {
    has_number_below: bool,
    /// No cell holds a bar, or what looks like several numbers.
    is_cut_cleanly: bool,
    fits_row_below: bool,
    is_no_comment: bool,
    place: Reverse<usize>,
}

/// The first line that passes `is_header` and best fits the row after it, with its separator.
pub(super) fn find(file: &str, is_header: impl Fn(&[String]) -> bool) -> Option<(Row<'_>, u8)> {
    let top: Vec<Row> = lines(file).take(LONGEST_PREAMBLE + LONGEST_GAP).collect();
    let is_row: Vec<bool> = top.iter().map(|line| !is_skipped(line.text)).collect();
    let mut best: Option<(Rank, Row, u8)> = None;
    for (index, line) in top.iter().enumerate().take(LONGEST_PREAMBLE) {
        let next =
            (index + 1..top.len()).take(LONGEST_GAP).find(|&k| is_row[k]).map(|k| top[k].text);
        for separator in SEPARATORS {
            for cells in readings(&top[..=index], separator) {
                if cells.len() < 2 || !is_header(&cells) {
                    continue;
                }
                let row = next.map_or(vec![], |row| split(row, separator));
                let rank = Rank {
                    has_number_below: row.iter().any(|cell| parse_number(cell).is_some()),
                    is_cut_cleanly: !cells.iter().any(|cell| cell.contains('|'))
                        && !row.iter().any(|cell| is_joined(cell)),
                    fits_row_below: row.len() == cells.len()
                        || (!is_spaced(separator) && (2..cells.len()).contains(&row.len())),
                    is_no_comment: !line.text.starts_with('#'),
                    place: Reverse(index),
                };
                if best.as_ref().is_none_or(|(other, ..)| rank > *other) {
                    let mut header = line.clone();
                    header.cells = cells;
                    best = Some((rank, header, separator));
                }
            }
        }
    }
    best.map(|(_, header, separator)| (header, separator))
}

fn is_joined(cell: &str) -> bool {
    let numbers =
        cell.split_whitespace().filter(|word| parse_number(word).is_some() || *word == "-");
    parse_number(cell).is_none() && numbers.count() > 1
}

/// The headings that the last of these lines may give.
fn readings(lines: &[Row], separator: u8) -> Vec<Vec<String>> {
    let text = lines[lines.len() - 1].text.trim_start_matches(['#', '%']);
    let mut readings = vec![split(text, separator), split_heading(text, separator)];
    // pandas prints the name of its index alone, under the other headings.
    if let ([name], [.., above, _]) = (&readings[0][..], lines)
        && is_spaced(separator)
        && above.text.starts_with(' ')
    {
        readings.push([vec![name.clone()], split_heading(above.text, separator)].concat());
    }
    if separator == b' ' {
        readings.extend(numbered_headings(lines));
    }
    readings
}

/// deal.II can list the headings as `# 1: cycle`, `# 2: cells` and so on.
fn numbered_headings(lines: &[Row]) -> Option<Vec<String>> {
    let entry = |line: &Row| {
        let (number, name) = line.text.strip_prefix('#')?.split_once(':')?;
        Some((number.trim().parse::<usize>().ok()?, name.trim().to_string()))
    };
    let first = lines.len().checked_sub(entry(lines.last()?)?.0)?;
    let numbered = lines[first..].iter().zip(1..);
    numbered.map(|(line, place)| Some(entry(line).filter(|entry| entry.0 == place)?.1)).collect()
}
