//! Tables of numbers as people and programs save them: with commas, semicolons, tabs, bars or
//! aligned spaces, or in LaTeX, and with titles, comments and empty rows.

mod aligned;
mod cells;
mod header;
pub(crate) mod headings;
mod latex;
mod markup;
mod row;

use std::collections::HashSet;

pub(crate) use cells::last_place;
use cells::{is_grouped, is_missing, is_skipped, is_spaced, parse_number, split};
pub(crate) use row::Row;
use row::lines;

use crate::diagnostic::{Diagnostic, every};

pub(crate) const LARGEST_TABLE: u64 = 16 << 20;
const LONGEST_LINE: usize = 64 << 10;
const MOST_COLUMNS: usize = 256;
const MOST_ROWS: usize = 50_000;

pub(crate) struct TextTable<'a> {
    pub header: Row<'a>,
    pub rows: Vec<Row<'a>>,
    /// How many columns were dropped, although they hold something, for want of a heading.
    pub unheaded: usize,
}

impl<'a> TextTable<'a> {
    /// `wanted` describes the test `is_header`, for the message.
    pub fn parse(
        file: &'a str,
        is_header: impl Fn(&[String]) -> bool,
        wanted: &str,
    ) -> Result<Self, Diagnostic> {
        if let Some(long) = lines(file).find(|row| row.text.len() > LONGEST_LINE) {
            return Err(Diagnostic {
                span: None,
                ..long.error("it is longer than the limit of 64 KiB")
            });
        }
        let no_header = || Diagnostic::new(format!("found no header line with {wanted}"));
        let (mut header, mut rows, separator) = if latex::is_latex(file) {
            let table = latex::parse(file)?.filter(|(header, _)| is_header(&header.cells));
            let (header, rows) = table.ok_or_else(no_header)?;
            (header, rows, b'&')
        } else {
            let (header, separator) = header::find(file, is_header).ok_or_else(no_header)?;
            let rows = lines(file).skip(header.line).filter(|row| !is_skipped(row.text));
            (header, rows.take(MOST_ROWS + 1).collect(), separator)
        };
        if header.cells.len() > MOST_COLUMNS {
            return Err(header
                .error(format!("the table has more columns than the limit of {MOST_COLUMNS}")));
        } else if let Some(row) = rows.get(MOST_ROWS) {
            return Err(row.error(format!("the table has more rows than the limit of {MOST_ROWS}")));
        } else if rows.is_empty() {
            return Err(header.error("the table has a header and no rows"));
        }
        for row in rows.iter_mut().filter(|row| row.cells.is_empty()) {
            row.cells = split(row.text, separator);
            if row.cells.len() > MOST_COLUMNS {
                return Err(
                    row.error(format!("the row has more cells than the limit of {MOST_COLUMNS}"))
                );
            }
        }
        if is_spaced(separator) {
            aligned::complete(&mut header, &mut rows);
        }
        let rows = every(rows.into_iter().map(|row| fitted(row, separator, header.cells.len())))?;
        let mut table = Self { header, rows, unheaded: 0 };
        table.drop_unnamed_columns();
        table.check_decimal_marks()?;
        (0..table.header.cells.len()).try_for_each(|column| table.check_thousands(column))?;
        Ok(table)
    }

    /// Refuses two of these columns with one name.
    pub fn check_distinct(
        &self,
        columns: impl IntoIterator<Item = usize>,
    ) -> Result<(), Diagnostic> {
        let names = &self.header.cells;
        let mut seen = HashSet::new();
        match columns.into_iter().find(|&k| !seen.insert(&names[k])) {
            Some(k) => {
                Err(self.header.error_in(k, format!("the column `{}` is given twice", names[k])))
            }
            None => Ok(()),
        }
    }

    /// Margins, the index that data frames write, and the rates of deal.II.
    fn drop_unnamed_columns(&mut self) {
        let is_named: Vec<bool> = self.header.cells.iter().map(|name| !name.is_empty()).collect();
        let is_filled = |&column: &usize| self.rows.iter().any(|row| !row.cells[column].is_empty());
        self.unheaded =
            (0..is_named.len()).filter(|&column| !is_named[column]).filter(is_filled).count();
        for row in self.rows.iter_mut().chain([&mut self.header]) {
            let mut is_named = is_named.iter();
            row.cells.retain(|_| is_named.next() == Some(&true));
        }
    }

    /// `1,234` among numbers with decimal points may mean a thousand and more.
    fn check_decimal_marks(&self) -> Result<(), Diagnostic> {
        let with = |mark: char| {
            let has_mark = |cell: &String| cell.contains(mark) && parse_number(cell).is_some();
            self.rows.iter().find_map(|row| Some((row, row.cells.iter().position(has_mark)?)))
        };
        let Some(((row, k), (other, j))) = with(',').zip(with('.')) else { return Ok(()) };
        let cause =
            format!("`{}` has a comma where `{}` has a point", row.cells[k], other.cells[j]);
        Err(row.error_in(k, cause).help("use one decimal mark, and no thousands separator"))
    }

    /// `987` above `1,012` and `1,020` is more likely a thousand's comma than a fall to one.
    fn check_thousands(&self, column: usize) -> Result<(), Diagnostic> {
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
                    .error_in(column, cause)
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
    pub fn number(&self, row: &Row, column: usize) -> Result<Option<f64>, Diagnostic> {
        let (text, name) = (&row.cells[column], &self.header.cells[column]);
        if is_missing(text) {
            return Ok(None);
        }
        parse_number(text).map(Some).ok_or_else(|| {
            row.error_in(column, format!("`{text}` in the column `{name}` is not a number"))
                .help("write a number such as 1.5e-3, or leave the cell empty")
        })
    }

    /// Half a unit in the last place of a column's longest number: zeros may be left off the
    /// others.
    pub fn rounding(&self, column: usize) -> f64 {
        let places = self.rows.iter().filter_map(|row| last_place(&row.cells[column]));
        places.min().map_or(0.0, |place| 0.5 * 10_f64.powi(place))
    }

    /// A whole number from 1 on.
    pub fn count(&self, row: &Row, column: usize) -> Result<f64, Diagnostic> {
        let text = &row.cells[column];
        let is_count = |count: &f64| *count > 0.0 && count.fract() == 0.0 && !is_grouped(text);
        self.number(row, column)?.filter(is_count).ok_or_else(|| {
            let rule = "must be a whole number above zero, without a thousands separator";
            row.error_in(column, format!("`{text}` {rule}"))
        })
    }
}

fn fitted(mut row: Row<'_>, separator: u8, width: usize) -> Result<Row<'_>, Diagnostic> {
    // Between spaces, nothing tells which cell a short row lacks.
    if row.cells.len() > width || (is_spaced(separator) && row.cells.len() < width) {
        let help = match separator {
            b',' => "with decimal commas, separate the columns by semicolons",
            _ => "give each row a cell for each column, with `-` for a missing value",
        };
        return Err(row
            .error(format!("{} cells where the header has {width}", row.cells.len()))
            .help(help));
    }
    row.cells.resize(width, String::new());
    Ok(row)
}
