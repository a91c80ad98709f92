//! Tables of numbers as people save them: with commas, semicolons, tabs, bars or aligned spaces,
//! and with titles, comments and empty rows.

use std::cmp::Reverse;
use std::path::Path;

const LARGEST_FILE: u64 = 16 << 20;
const MOST_COLUMNS: usize = 256;
const MOST_ROWS: usize = 50_000;
/// Stands for a gap of two spaces or more, which lets a heading have several words.
const WIDE_GAP: u8 = 0x1f;
/// The separators that are tried. A space stands for any run of white space.
const SEPARATORS: [u8; 6] = [b'\t', b';', b',', b'|', b' ', WIDE_GAP];

pub(crate) struct Row {
    /// The line in the file, from 1.
    pub line: usize,
    /// One for each column.
    pub cells: Vec<String>,
}

pub(crate) struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Row>,
}

impl Table {
    /// The header is the first line that passes `is_header` and best fits the row after it.
    /// `wanted` describes that test, for the message.
    pub fn read(
        path: &Path,
        is_header: impl Fn(&[String]) -> bool,
        wanted: &str,
    ) -> Result<Self, String> {
        let (text, _) = crate::text::read_text(path, LARGEST_FILE)?;
        let lines: Vec<&str> = text.lines().collect();
        let first_row =
            |index: usize| lines[index + 1..].iter().take(50).find(|line| !is_skipped(line));
        let mut candidates = Vec::new();
        for (index, line) in lines.iter().enumerate().take(200) {
            for separator in SEPARATORS {
                let header = split(line.trim_start_matches(['#', '%']), separator);
                if header.len() > 1 && is_header(&header) {
                    let row = first_row(index).map_or(vec![], |row| split(row, separator));
                    let has_number = row.iter().any(|cell| parse_number(cell).is_some());
                    candidates.push((
                        (
                            has_number,
                            row.len() == header.len(),
                            !line.starts_with('#'),
                            Reverse(index),
                        ),
                        separator,
                        header,
                    ));
                }
            }
        }
        // Reversed, so that of equals the first separator wins.
        let best = candidates.into_iter().rev().max_by_key(|candidate| candidate.0);
        let ((.., Reverse(index)), separator, header) =
            best.ok_or(format!("found no header line with {wanted}"))?;
        let rows = lines
            .iter()
            .zip(1..)
            .skip(index + 1)
            .filter(|(text, _)| !is_skipped(text))
            .take(MOST_ROWS + 1);
        Self::new(
            header,
            rows.map(|(text, line)| Row { line, cells: split(text, separator) }).collect(),
            separator,
        )
    }

    fn new(mut header: Vec<String>, mut rows: Vec<Row>, separator: u8) -> Result<Self, String> {
        if header.len() > MOST_COLUMNS {
            return Err(format!("the table has more columns than the limit of {MOST_COLUMNS}"));
        } else if rows.len() > MOST_ROWS {
            return Err(format!("the table has more rows than the limit of {MOST_ROWS}"));
        }
        for row in &mut rows {
            // Between spaces, nothing tells which cell a short row lacks.
            if row.cells.len() > header.len()
                || (matches!(separator, b' ' | WIDE_GAP) && row.cells.len() < header.len())
            {
                let hint = if separator == b',' {
                    "; with decimal commas, separate the columns by semicolons"
                } else {
                    ""
                };
                return Err(format!(
                    "line {} has {} cells where the header has {}{hint}",
                    row.line,
                    row.cells.len(),
                    header.len()
                ));
            }
            row.cells.resize(header.len(), String::new());
        }
        // Margins, and the unnamed index that data frames write.
        while let Some(column) = header.iter().position(String::is_empty) {
            header.remove(column);
            rows.iter_mut().for_each(|row| drop(row.cells.remove(column)));
        }
        // `1,234` among numbers with decimal points may mean a thousand and more.
        let with = |mark: char| {
            rows.iter().find_map(|row| {
                Some((
                    row.line,
                    row.cells
                        .iter()
                        .find(|cell| cell.contains(mark) && parse_number(cell).is_some())?,
                ))
            })
        };
        if let (Some((line, comma)), Some((_, point))) = (with(','), with('.')) {
            return Err(format!(
                "line {line}: `{comma}` has a comma where `{point}` has a point; use one decimal mark, and no thousands separator"
            ));
        }
        let mut seen = std::collections::HashSet::new();
        match header.iter().find(|name| !seen.insert(*name)) {
            Some(name) => Err(format!("the column `{name}` is given twice")),
            None if rows.is_empty() => Err("the table has a header and no rows".into()),
            None => Ok(Self { header, rows }),
        }
    }

    /// The column of this name, in either case.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.header
            .iter()
            .position(|own| own == name)
            .or(self.header.iter().position(|own| own.eq_ignore_ascii_case(name)))
    }

    /// `None` for a cell that is empty or marked as missing.
    pub fn number(&self, row: &Row, column: usize) -> Result<Option<f64>, String> {
        let (text, name) = (&row.cells[column], &self.header[column]);
        if ["", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"]
            .contains(&&text.to_lowercase()[..])
        {
            return Ok(None);
        }
        parse_number(text).map(Some).ok_or_else(|| {
            format!("line {}: `{text}` in the column `{name}` is not a number", row.line)
        })
    }
}

/// These start as a comment does, and their row must not be dropped as one.
fn is_spreadsheet_error(text: &str) -> bool {
    ["#N/A", "#DIV/0", "#VALUE", "#REF", "#NAME", "#NUM", "#NULL"]
        .iter()
        .any(|error| text.starts_with(error))
}

/// Comments, empty rows and rules.
fn is_skipped(line: &str) -> bool {
    (line.trim_start().starts_with(['#', '%']) && !is_spreadsheet_error(line.trim_start()))
        || line.starts_with("```")
        || line.chars().all(|c| c.is_whitespace() || ",;|-=+:\"".contains(c))
}

/// The cells of a line, without a comment or empty cells at its end.
fn split(line: &str, separator: u8) -> Vec<String> {
    let line = line
        .match_indices(" #")
        .find(|(at, _)| !is_spreadsheet_error(&line[at + 1..]))
        .map_or(line, |(at, _)| &line[..at]);
    let line = match separator {
        b' ' => line.split_whitespace().collect::<Vec<_>>().join(" "),
        WIDE_GAP => line
            .split("  ")
            .map(str::trim)
            .filter(|cell| !cell.is_empty())
            .collect::<Vec<_>>()
            .join("\x1f"),
        _ => line.into(),
    };
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator)
        .buffer_capacity(line.len() + 1)
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    let mut cells: Vec<String> =
        record.iter().map(|cell| cell.trim().trim_matches('"').into()).collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// Reads `1.5`, `1,5`, `1.0D-03`, `−2`, `1/20` and `18 000`.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    let plain = |text: &str| {
        let characters = text.chars().filter(|c| !c.is_whitespace()).map(|c| match c {
            ',' => '.',
            'D' | 'd' => 'e',
            '−' | '–' => '-',
            _ => c,
        });
        characters.collect::<String>().parse::<f64>().ok()
    };
    let value = match text.split_once('/') {
        Some((above, below)) => plain(above)? / plain(below)?,
        None => plain(text)?,
    };
    value.is_finite().then_some(value)
}
