//! Tables of numbers as people save them: with commas, semicolons, tabs, bars or aligned spaces,
//! and with titles, comments and empty rows.

mod cells;

use std::cmp::Reverse;
use std::collections::HashSet;

use cells::{SEPARATORS, WIDE_GAP, is_grouped, is_skipped, parse_number, split};

use crate::Mistake;
use crate::file::every;

pub(crate) const LARGEST_TABLE: u64 = 16 << 20;
const LONGEST_LINE: usize = 64 << 10;
const MOST_COLUMNS: usize = 256;
const MOST_ROWS: usize = 50_000;
/// The header is looked for in this many lines.
const LONGEST_PREAMBLE: usize = 200;

pub(crate) struct Row<'a> {
    /// The line in the file, from 1.
    pub line: usize,
    text: &'a str,
    /// Where that text starts in the file's.
    start: usize,
    /// One for each column.
    pub cells: Vec<String>,
}

pub(crate) struct Table<'a> {
    pub header: Row<'a>,
    pub rows: Vec<Row<'a>>,
}

impl Row<'_> {
    /// A mistake in the whole line.
    pub fn mistake(&self, cause: impl std::fmt::Display) -> Mistake {
        let span = Some(self.start..self.start + self.text.len());
        Mistake { span, ..Mistake::new(format!("line {}: {cause}", self.line)) }
    }

    /// A mistake in one cell.
    pub fn mistake_in(&self, column: usize, cause: impl std::fmt::Display) -> Mistake {
        let end = self.cells[..=column]
            .iter()
            .try_fold(0, |from, cell| Some(from + self.text[from..].find(&cell[..])? + cell.len()));
        let span = end.map(|end| self.start + end - self.cells[column].len()..self.start + end);
        let mistake = self.mistake(cause);
        Mistake { span: span.or(mistake.span.clone()), ..mistake }
    }
}

/// The file's lines, not yet cut into cells.
fn lines(file: &str) -> impl Iterator<Item = Row<'_>> + Clone {
    file.lines().zip(1..).map(|(text, line)| Row {
        line,
        text,
        start: text.as_ptr().addr() - file.as_ptr().addr(),
        cells: vec![],
    })
}

/// The first line that passes `is_header` and best fits the row after it, with its separator.
fn find_header(file: &str, is_header: impl Fn(&[String]) -> bool) -> Option<(Row<'_>, u8)> {
    let top: Vec<Row> = lines(file).take(LONGEST_PREAMBLE + 50).collect();
    let is_row: Vec<bool> = top.iter().map(|line| !is_skipped(line.text)).collect();
    let (mut best, mut best_rank) = (None, None);
    for (index, line) in top.iter().enumerate().take(LONGEST_PREAMBLE) {
        let next = (index + 1..top.len()).take(50).find(|&k| is_row[k]).map(|k| top[k].text);
        for separator in SEPARATORS {
            let cells = split(line.text.trim_start_matches(['#', '%']), separator);
            if cells.len() > 1 && is_header(&cells) {
                let row = next.map_or(vec![], |row| split(row, separator));
                let has_number = row.iter().any(|cell| parse_number(cell).is_some());
                let rank = Some((
                    has_number,
                    row.len() == cells.len(),
                    !line.text.starts_with('#'),
                    Reverse(index),
                ));
                if rank > best_rank {
                    (best, best_rank) = (Some((Row { cells, ..*line }, separator)), rank);
                }
            }
        }
    }
    best
}

impl<'a> Table<'a> {
    /// `wanted` describes the test `is_header`, for the message.
    pub fn parse(
        file: &'a str,
        is_header: impl Fn(&[String]) -> bool,
        wanted: &str,
    ) -> Result<Self, Mistake> {
        if let Some(long) = lines(file).find(|row| row.text.len() > LONGEST_LINE) {
            return Err(Mistake {
                span: None,
                ..long.mistake("it is longer than the limit of 64 KiB")
            });
        }
        let (header, separator) = find_header(file, is_header)
            .ok_or_else(|| Mistake::new(format!("found no header line with {wanted}")))?;
        let rows = lines(file).skip(header.line).filter(|row| !is_skipped(row.text));
        if header.cells.len() > MOST_COLUMNS {
            return Err(header
                .mistake(format!("the table has more columns than the limit of {MOST_COLUMNS}")));
        } else if let Some(row) = rows.clone().nth(MOST_ROWS) {
            return Err(
                row.mistake(format!("the table has more rows than the limit of {MOST_ROWS}"))
            );
        }
        let rows = every(rows.map(|row| cut(row, separator, header.cells.len())))?;
        let mut table = Self { header, rows };
        table.drop_unnamed_columns();
        table.check_decimal_marks()?;
        (0..table.header.cells.len()).try_for_each(|column| table.check_thousands(column))?;
        let (names, mut seen) = (&table.header.cells, HashSet::new());
        match names.iter().position(|name| !seen.insert(name)) {
            Some(k) => {
                Err(table.header.mistake_in(k, format!("the column `{}` is given twice", names[k])))
            }
            None if table.rows.is_empty() => {
                Err(table.header.mistake("the table has a header and no rows"))
            }
            None => Ok(table),
        }
    }

    /// Margins, and the index that data frames write.
    fn drop_unnamed_columns(&mut self) {
        let is_named: Vec<bool> = self.header.cells.iter().map(|name| !name.is_empty()).collect();
        for row in self.rows.iter_mut().chain([&mut self.header]) {
            let mut is_named = is_named.iter();
            row.cells.retain(|_| is_named.next() == Some(&true));
        }
    }

    /// `1,234` among numbers with decimal points may mean a thousand and more.
    fn check_decimal_marks(&self) -> Result<(), Mistake> {
        let with = |mark: char| {
            let has_mark = |cell: &String| cell.contains(mark) && parse_number(cell).is_some();
            self.rows.iter().find_map(|row| Some((row, row.cells.iter().position(has_mark)?)))
        };
        let Some(((row, k), (other, j))) = with(',').zip(with('.')) else { return Ok(()) };
        let cause =
            format!("`{}` has a comma where `{}` has a point", row.cells[k], other.cells[j]);
        Err(row.mistake_in(k, cause).help("use one decimal mark, and no thousands separator"))
    }

    /// `987` above `1,012` and `1,020` is more likely a thousand's comma than a fall to one.
    fn check_thousands(&self, column: usize) -> Result<(), Mistake> {
        let cells = || self.rows.iter().map(|row| (row, &row.cells[column]));
        let with_comma = || cells().filter(|(_, cell)| cell.contains(','));
        let is_thousands = |cell: &str| {
            is_grouped(cell) && parse_number(cell).is_some_and(|value| value.abs() >= 1.0)
        };
        let plain =
            cells().find(|(_, cell)| cell.parse().is_ok_and(|n: i64| n.unsigned_abs() >= 100));
        match plain.zip(with_comma().next()) {
            Some(((_, plain), (row, cell))) if with_comma().all(|(_, cell)| is_thousands(cell)) => {
                let cause =
                    format!("beside `{plain}`, the comma in `{cell}` may be a thousands separator");
                Err(row
                    .mistake_in(column, cause)
                    .help("leave it out, or give a decimal comma a fourth digit"))
            }
            _ => Ok(()),
        }
    }

    /// The column of this name, in either case.
    pub fn column(&self, name: &str) -> Option<usize> {
        let names = || self.header.cells.iter();
        names()
            .position(|own| own == name)
            .or(names().position(|own| own.eq_ignore_ascii_case(name)))
    }

    /// `None` for a cell that is empty or marked as missing.
    pub fn number(&self, row: &Row, column: usize) -> Result<Option<f64>, Mistake> {
        let (text, name) = (&row.cells[column], &self.header.cells[column]);
        let missing = ["", "-", "−", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"];
        if missing.iter().any(|mark| mark.eq_ignore_ascii_case(text)) {
            return Ok(None);
        }
        parse_number(text).map(Some).ok_or_else(|| {
            row.mistake_in(column, format!("`{text}` in the column `{name}` is not a number"))
                .help("write a number such as 1.5e-3, or leave the cell empty")
        })
    }

    /// A whole number from 1 on.
    pub fn count(&self, row: &Row, column: usize) -> Result<f64, Mistake> {
        let text = &row.cells[column];
        let is_count = |count: &f64| *count > 0.0 && count.fract() == 0.0 && !is_grouped(text);
        self.number(row, column)?.filter(is_count).ok_or_else(|| {
            let rule = "must be a whole number above zero, without a thousands separator";
            row.mistake_in(column, format!("`{text}` {rule}"))
        })
    }
}

fn cut(mut row: Row<'_>, separator: u8, width: usize) -> Result<Row<'_>, Mistake> {
    row.cells = split(row.text, separator);
    // Between spaces, nothing tells which cell a short row lacks.
    let is_spaced = matches!(separator, b' ' | WIDE_GAP);
    if row.cells.len() > width || (is_spaced && row.cells.len() < width) {
        let help = match separator {
            b',' => "with decimal commas, separate the columns by semicolons",
            _ => "give each row a cell for each column, with `-` for a missing value",
        };
        return Err(row
            .mistake(format!("{} cells where the header has {width}", row.cells.len()))
            .help(help));
    }
    row.cells.resize(width, String::new());
    Ok(row)
}
