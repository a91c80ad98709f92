//! Each table of a publication with a column for each scheme, as such tables are printed, and our
//! numbers beside its own.

use std::collections::BTreeMap;

use natconv_studies::Cell;
use natconv_studies::analysis::{Audited, Class};

use crate::curves::grouped;
use crate::digest::{FAIL, PASS};
use crate::format::scientific;
use crate::sheet::Sheet;
use crate::table::Table;

const MOST_SCHEMES: usize = 5;
const NO_CAUSE: &str = "The cause is not known.";

/// The reading under which a cell is reproduced, or what is known of why it is not.
pub(super) fn remark<'a>(audited: &Audited<'a>) -> Option<&'a str> {
    match audited.class {
        Class::OtherReading => audited.reading.map(|(reading, _)| &reading.note[..]),
        Class::NotReproduced => Some(audited.cell.cause.as_deref().unwrap_or(NO_CAUSE)),
        _ => None,
    }
}

pub(super) fn counts(cells: &[&Audited]) -> [usize; 5] {
    Class::ALL.map(|class| cells.iter().filter(|cell| cell.class == class).count())
}

/// `cells` are those of one table.
pub(super) fn add(sheet: &mut Sheet, cells: &[&Audited]) {
    let quantities = sheet.study.quantities();
    let labels = |cell: &Cell| -> Vec<String> {
        let quantity = quantities.iter().find(|own| own.name == cell.quantity);
        let columns = cell.columns.iter().filter(|(_, text)| !text.is_empty());
        let columns = columns.map(|(name, text)| match &name.to_lowercase()[..] {
            "elements" | "convection" => text.clone(),
            "penalty" => format!("γ = {text}"),
            "pressure_diffusion" => format!("δ = {text}"),
            _ => format!("{name} = {text}"),
        });
        [quantity.map_or(&cell.quantity, |own| &own.description).clone()]
            .into_iter()
            .chain(columns)
            .collect()
    };
    let mut shared = labels(cells[0].cell);
    shared.retain(|label| cells.iter().all(|audited| labels(audited.cell).contains(label)));
    let schemes = grouped(cells.iter().copied(), |audited| {
        let mut own = labels(audited.cell);
        own.retain(|label| !shared.contains(label));
        own.join(", ")
    });
    let parts = schemes.chunks(MOST_SCHEMES).map(|schemes| table(&shared.join(", "), schemes));
    sheet.printed_table(cells[0].cell, counts(cells), parts.collect());
}

fn table(caption: &str, schemes: &[(String, Vec<&Audited>)]) -> Table {
    let mut table = Table::new(caption, &["n"]);
    // A level has a second row where a scheme has two numbers on it.
    let mut rows: BTreeMap<(usize, usize), Vec<String>> = BTreeMap::new();
    for (scheme, cells) in schemes {
        let has_reading = cells.iter().any(|audited| audited.reading.is_some());
        let header = &["printed", "ours", "other reading"][..2 + usize::from(has_reading)];
        let start = table.header.len();
        table.add_group(scheme, header);
        let mut copies: BTreeMap<usize, usize> = BTreeMap::new();
        for audited in cells {
            let level = audited.cell.level;
            let copy = *copies.entry(level).and_modify(|copy| *copy += 1).or_default();
            let row = rows.entry((level, copy)).or_insert_with(|| vec![level.to_string()]);
            row.resize(start, String::new());
            row.extend(numbers(audited).into_iter().take(header.len()));
        }
    }
    for mut row in rows.into_values() {
        row.resize(table.header.len(), String::new());
        table.add_row(row);
    }
    let remarks = schemes.iter().flat_map(|(_, cells)| cells).filter_map(|audited| {
        let sign = if audited.class == Class::NotReproduced {
            FAIL.to_string()
        } else {
            "Other reading:".into()
        };
        Some(format!("{sign} {}", remark(audited)?))
    });
    remarks.for_each(|remark| table.add_note(&remark));
    table
}

/// The printed number, ours and that of the other reading, with as many digits as are printed.
fn numbers(Audited { cell, ours, reading, class, .. }: &Audited) -> [String; 3] {
    let mantissa = cell.printed_text.split(['e', 'E']).next().unwrap_or_default();
    let digits = mantissa.chars().filter(char::is_ascii_digit).skip_while(|&digit| digit == '0');
    let digits = digits.count().clamp(3, 7);
    let number = |value: Option<f64>| value.map_or("–".into(), |value| scientific(value, digits));
    let other = reading.map_or(String::new(), |(_, value)| number(Some(value)));
    let (ours, other) = match class {
        Class::Reproduced => (format!("{PASS} {}", number(*ours)), other),
        Class::OtherReading => (number(*ours), format!("{PASS} {other}")),
        Class::NotReproduced => (format!("{FAIL} {}", number(*ours)), other),
        _ => (number(*ours), other),
    };
    [number(cell.printed), ours, other]
}
