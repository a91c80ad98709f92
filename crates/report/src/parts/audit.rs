//! A publication's numbers beside ours.

use natconv_studies::analysis::{Audited, Class, audit};

use super::printed::{self, counts, remark};
use crate::chapter::Block;
use crate::curves::grouped;
use crate::digest::{FAIL, PASS};
use crate::format::{printable, scientific, signed_percent};
use crate::frame::CsvRow;
use crate::sheet::Sheet;
use crate::table::Table;

pub(super) fn add(sheet: &mut Sheet) {
    let cells = audit(sheet.study, sheet.results);
    let Some(published) = sheet.study.published.as_ref().filter(|_| !cells.is_empty()) else {
        return;
    };
    sheet.summary.audit = counts(&cells.iter().collect::<Vec<_>>());
    sheet.csv("audit.csv", cells.iter().map(csv_row));

    let tables = grouped(&cells, |audited| audited.cell.table.clone());
    sheet.open_heading("The published tables beside ours");
    sheet.add(Block::Text(format!(
        "Source: {} A number is reproduced ({PASS}) if ours is within 1 % of it, and otherwise not ({FAIL}). A dash is a cell that is empty in print, or that these runs do not compute.",
        published.source
    )));
    for (_, cells) in &tables {
        printed::add(sheet, cells);
    }

    sheet.heading("Audit, cell by cell");
    let mut overview = Table::new(
        "Published numbers by class",
        &[&["<table"], &Class::ALL.map(Class::name)[..]].concat(),
    );
    for (name, cells) in &tables {
        overview.add_row(
            [name.clone()].into_iter().chain(counts(cells).map(|count| count.to_string())),
        );
    }
    let remarks = grouped(
        cells.iter().filter_map(|audited| Some((remark(audited)?, audited))),
        |(remark, _)| (*remark).into(),
    );
    let number = |audited: &Audited| {
        remarks
            .iter()
            .position(|(text, _)| Some(&text[..]) == remark(audited))
            .map(|k| format!("[{}]", k + 1))
    };
    for (text, cells) in &remarks {
        overview.add_note(&format!(
            "{} {text} (Cells: {}.)",
            number(cells[0].1).unwrap_or_default(),
            cells.len()
        ));
    }
    sheet.main_table(overview);

    let quantities = sheet.study.quantities();
    let describe = |name: &String| {
        quantities.iter().find(|own| own.name == *name).map_or(name, |own| &own.description).clone()
    };
    for (name, cells) in &tables {
        let subject = grouped(cells, |audited| describe(&audited.cell.quantity))
            .into_iter()
            .map(|group| group.0);
        let caption =
            format!("Table {name}, cell by cell: {}", subject.collect::<Vec<_>>().join("; "));
        let mut table = Table::new(
            caption,
            &[
                "<as labelled",
                "<quantity",
                "n",
                "printed",
                "ours",
                "difference",
                "<class",
                "other reading",
                "difference",
                "<note",
            ],
        );
        for audited in cells {
            let cell = audited.cell;
            let compared = |value: Option<f64>| {
                let difference = value
                    .and_then(|value| cell.difference(value))
                    .map(|fraction| signed_percent(fraction, 1));
                [value.map(|value| scientific(value, 4)), difference].map(Option::unwrap_or_default)
            };
            let label: Vec<&str> = cell.columns.iter().map(|column| &column.1[..]).collect();
            let printed = [
                label.join(", "),
                cell.quantity.clone(),
                cell.level.to_string(),
                cell.printed_text.clone(),
            ];
            let other = compared(audited.reading.map(|reading| reading.1));
            table.add_row(
                printed
                    .into_iter()
                    .chain(compared(audited.ours))
                    .chain([audited.class.name().into()])
                    .chain(other)
                    .chain([number(audited).unwrap_or_default()]),
            );
        }
        sheet.add(Block::Folded(table));
    }
}

fn csv_row<'a>(audited: &Audited<'a>) -> CsvRow<'a> {
    let (cell, other) = (audited.cell, audited.reading.map(|reading| reading.1));
    let number = |value: Option<f64>| value.map_or(String::new(), |value| scientific(value, 7));
    let key = cell.columns.iter().map(|(name, text)| (&name[..], printable(text)));
    let cells = [
        ("n", cell.level.to_string()),
        ("quantity", printable(&cell.quantity)),
        ("printed", number(cell.printed)),
        ("value", number(audited.ours)),
        ("difference", number(audited.ours.and_then(|value| cell.difference(value)))),
        ("class", audited.class.name().into()),
        ("reading_value", number(other)),
        ("reading_difference", number(other.and_then(|value| cell.difference(value)))),
        ("note", printable(remark(audited).unwrap_or_default())),
    ];
    [("table", printable(&cell.table))].into_iter().chain(key).chain(cells).collect()
}
