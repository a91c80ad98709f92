//! Tables in LaTeX, whose rows end at `\\` and not with their lines.

use super::cells::parse_number;
use super::markup::{after_options, argument, from_latex};
use super::row::{Row, lines};
use crate::diagnostic::Diagnostic;

const ENVIRONMENTS: [&str; 3] = ["{tabular", "{longtable", "{array"];
/// No heading spans more columns than a table may have.
const WIDEST_SPAN: usize = 256;

pub(super) fn is_latex(file: &str) -> bool {
    file.lines().any(|line| line.contains('&') && line.contains("\\\\"))
}

/// The header, with all rows of headings joined, and the other rows.
pub(super) fn parse(file: &str) -> Result<Option<(Row<'_>, Vec<Row<'_>>)>, Diagnostic> {
    let mut rows = rows(file)?;
    let has_number = |row: &Row| row.cells.iter().any(|cell| parse_number(cell).is_some());
    let body = rows.split_off(rows.iter().position(has_number).unwrap_or(rows.len()));
    let Some(last) = rows.last() else { return Ok(None) };
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let heading = |column: usize| {
        let parts =
            rows.iter().filter_map(|row| row.cells.get(column)).filter(|part| !part.is_empty());
        let parts: Vec<&str> = parts.map(String::as_str).collect();
        // A heading over the mesh's columns is no part of their names.
        let size = parts.iter().find(|part| super::headings::size_name(part).is_some());
        size.map_or(parts.join(" "), |&size| size.into())
    };
    let mut header = last.clone();
    header.cells = (0..width).map(heading).collect();
    Ok(Some((header, body)))
}

fn rows(file: &str) -> Result<Vec<Row<'_>>, Diagnostic> {
    let mut rows = Vec::new();
    let mut pending = String::new();
    let mut has_ended = false;
    for line in lines(file) {
        let mut text = without_comment(line.text);
        let environment = |command: &str| {
            ENVIRONMENTS.iter().find_map(|name| text.find(&format!("{command}{name}")))
        };
        let ending = environment("\\end");
        if let Some(at) = environment("\\begin") {
            if has_ended {
                return Err(line
                    .error("a second table begins")
                    .help("give each table a file of its own"));
            }
            rows.clear();
            pending.clear();
            text =
                &text[at + "\\begin".len()..ending.filter(|&end| end > at).unwrap_or(text.len())];
            // The environment's name is followed by its width and its columns.
            while let Some((_, after)) = argument(text) {
                text = after_options(after);
            }
        } else if has_ended {
            continue;
        } else if let Some(at) = ending {
            text = &text[..at];
        }
        has_ended = ending.is_some();
        let mut pieces = text.split("\\\\").peekable();
        while let Some(piece) = pieces.next() {
            pending += if pending.is_empty() && piece.starts_with('[') {
                after_options(piece)
            } else {
                piece
            };
            pending.push(' ');
            if pieces.peek().is_some() || has_ended {
                rows.extend(cut(&std::mem::take(&mut pending), &line));
            }
        }
    }
    rows.extend(lines(file).last().and_then(|last| cut(&pending, &last)));
    Ok(rows)
}

fn without_comment(line: &str) -> &str {
    let start = line.match_indices('%').find(|(at, _)| !line[..*at].ends_with('\\'));
    start.map_or(line, |(at, _)| &line[..at])
}

/// `None` for a rule, a caption or a note.
fn cut<'a>(text: &str, line: &Row<'a>) -> Option<Row<'a>> {
    let text = text.replace("\\&", "and");
    let mut row = text.contains('&').then(|| line.clone())?;
    for cell in text.split('&').take(WIDEST_SPAN + 1) {
        let span = cell
            .split_once("\\multicolumn")
            .and_then(|(_, after)| argument(after)?.0.trim().parse().ok());
        match (from_latex(cell), span.unwrap_or(1_usize).min(WIDEST_SPAN)) {
            // deal.II puts one heading over the cycle and the cells.
            (shown, 2) if shown == "n cells" => row.cells.extend(["n".into(), "cells".into()]),
            (shown, span) => row.cells.extend(std::iter::repeat_n(shown, span)),
        }
    }
    Some(row)
}
