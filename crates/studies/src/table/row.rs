//! A line of a table, and errors in it.

use crate::diagnostic::Diagnostic;

#[derive(Clone)]
pub(crate) struct Row<'a> {
    /// The line in the file, from 1.
    pub line: usize,
    pub(super) text: &'a str,
    /// Where that text starts in the file's.
    start: usize,
    /// One for each column.
    pub cells: Vec<String>,
}

impl Row<'_> {
    /// An error in the whole line.
    pub fn error(&self, cause: impl std::fmt::Display) -> Diagnostic {
        let span = Some(self.start..self.start + self.text.len());
        Diagnostic { span, ..Diagnostic::new(format!("line {}: {cause}", self.line)) }
    }

    /// An error in one cell.
    pub fn error_in(&self, column: usize, cause: impl std::fmt::Display) -> Diagnostic {
        let end = self.cells[..=column]
            .iter()
            .try_fold(0, |from, cell| Some(from + self.text[from..].find(&cell[..])? + cell.len()));
        let span = end.map(|end| self.start + end - self.cells[column].len()..self.start + end);
        let diagnostic = self.error(cause);
        Diagnostic { span: span.or(diagnostic.span.clone()), ..diagnostic }
    }
}

/// The file's lines, not yet cut into cells.
pub(super) fn lines(file: &str) -> impl Iterator<Item = Row<'_>> + Clone {
    file.lines().zip(1..).map(|(text, line)| Row {
        line,
        text,
        start: text.as_ptr().addr() - file.as_ptr().addr(),
        cells: vec![],
    })
}
