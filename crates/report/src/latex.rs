//! Tables as LaTeX, for pdflatex with booktabs and longtable.

use crate::format::printable;
use crate::math::{convert, with_numbers};
use crate::table::Table;
use crate::tex_symbols;

/// Longer cells are set as paragraphs.
const LONGEST_LINE: usize = 44;

/// A whole document, from which each table can be copied. Tables are set in one chunk with no
/// repeated head, so that their columns line up after a single pass.
pub(crate) fn document<'a>(title: &str, tables: impl Iterator<Item = &'a Table>) -> String {
    let preamble = "\\documentclass{article}\n\\usepackage[T1]{fontenc}\n\\usepackage[a4paper,landscape,margin=15mm]{geometry}\n\\usepackage{booktabs,longtable}\n\\setlength{\\LTcapwidth}{\\textwidth}\n\\setcounter{LTchunksize}{500}\n";
    let tables: String = tables.map(table).collect();
    format!(
        "{preamble}\\begin{{document}}\n\\section*{{{}}}\n\\small\n{tables}\n\\end{{document}}\n",
        escape(&printable(title))
    )
}

fn table(table: &Table) -> String {
    let column = |k: usize| match table.is_text[k] {
        true if table.rows.iter().any(|row| row[k].chars().count() > LONGEST_LINE) => "p{75mm}",
        true => "l",
        false => "r",
    };
    // The braces keep a leading `[` or `*` from being read as an option of the last row's end.
    let line = |cells: &Vec<String>| {
        format!(
            "{{}}{} \\\\\n",
            cells.iter().map(|cell| escape(&with_numbers(cell))).collect::<Vec<_>>().join(" & ")
        )
    };
    let mut text = format!(
        "\n\\begin{{longtable}}{{{}}}\n",
        (0..table.header.len()).map(column).collect::<String>()
    );
    let mut head = "\\toprule\n".to_string();
    if !table.groups.is_empty() {
        let headings = table.spans().map(|(heading, columns)| {
            format!("\\multicolumn{{{}}}{{c}}{{{}}}", columns.len(), escape(heading))
        });
        let rules = table
            .spans()
            .skip(1)
            .map(|(_, columns)| format!("\\cmidrule(lr){{{}-{}}}", columns.start + 1, columns.end));
        head += &format!(
            "{} \\\\\n{}\n",
            headings.collect::<Vec<_>>().join(" & "),
            rules.collect::<String>()
        );
    }
    head += &format!("{}\\midrule\n", line(&table.header));
    text += &format!("\\caption{{{}}} \\\\\n{head}", escape(&table.caption));
    text.extend(table.rows.iter().map(line));
    text += "\\bottomrule\n\\end{longtable}\n";
    text.extend(table.notes.iter().map(|note| format!("\\noindent {}\\par\n", escape(note))));
    text
}

/// Typeset text, whose exponents are raised.
fn escape(text: &str) -> String {
    convert(text, tex_symbols::spell, |exponent| format!("\\textsuperscript{{{exponent}}}"))
}
