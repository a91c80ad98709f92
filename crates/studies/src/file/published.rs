//! The key `published`, and the table that it names.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use super::entry::{Entry, Section};
use super::series_index::{SeriesIndex, canonical};

use crate::diagnostic::Diagnostic;
use crate::diagnostic::MOST_DIAGNOSTICS;
use crate::table::{LARGEST_TABLE, Row, TextTable};
use crate::text::read_text;
use crate::{Cell, Published, Reading, Run, Series, Study};

/// Columns of the table, each with the canonical values that it may have.
struct Filter(Vec<(usize, Vec<String>)>);

impl Filter {
    fn read(section: &Section, table: &TextTable) -> Result<Self, Diagnostic> {
        let columns: Vec<&str> = table.header.cells.iter().map(String::as_str).collect();
        let conditions =
            section.optional("where", Entry::section)?.map_or(vec![], |section| section.entries);
        let condition = |entry: &Entry| {
            let unknown = || {
                entry
                    .key_error(format!("the table has no column `{}`", entry.name))
                    .suggest(entry.name, &columns)
            };
            let values = entry
                .items()?
                .iter()
                .map(|item| item.text().map(canonical))
                .collect::<Result<_, _>>()?;
            Ok((table.column(entry.name).ok_or_else(unknown)?, values))
        };
        let filter = Self(conditions.iter().map(condition).collect::<Result<_, Diagnostic>>()?);
        if !table.rows.iter().any(|row| filter.admits(row)) {
            return Err(section.whole.key_error("no row of the table matches"));
        }
        Ok(filter)
    }

    fn admits(&self, row: &Row) -> bool {
        self.0.iter().all(|(column, values)| values.contains(&canonical(&row.cells[*column])))
    }
}

/// An item of `readings` or `causes`.
struct Remark<'a> {
    filter: Filter,
    note: String,
    section: Section<'a>,
}

pub(super) fn read_published(
    entry: &Entry,
    folder: &Path,
    series: &[Series],
    variants: &[Option<Vec<Series>>],
) -> Result<Published, Diagnostic> {
    let section = entry.section()?;
    let file = section.require("file")?;
    let name = file.text()?;
    let in_file = |cause: String| file.error(format!("{name}: {cause}"));
    let has_columns = |header: &[String]| {
        ["quantity", "n"].iter().all(|name| header.iter().any(|h| h.eq_ignore_ascii_case(name)))
    };
    let in_table =
        |diagnostic: Diagnostic| Diagnostic { help: diagnostic.help, ..in_file(diagnostic.cause) };
    let (text, _) = read_text(&folder.join(name), LARGEST_TABLE).map_err(in_file)?;
    let table =
        TextTable::parse(&text, has_columns, "the columns `quantity` and `n`").map_err(in_table)?;
    table.check_distinct(0..table.header.cells.len()).map_err(in_table)?;
    let column = |names: &[&str]| {
        names
            .iter()
            .find_map(|name| table.column(name))
            .ok_or_else(|| in_file(format!("there is no column `{}`", names[0])))
    };
    let (quantity, level, value) =
        (column(&["quantity"])?, column(&["n"])?, column(&["value", "error"])?);

    let remarks = |key: &str| {
        let items = section.optional(key, Entry::items)?.unwrap_or_default();
        items
            .iter()
            .map(|item| Remark::read(item.section()?, &table))
            .collect::<Result<Vec<_>, Diagnostic>>()
    };
    let (readings, causes) = (remarks("readings")?, remarks("causes")?);

    // A swept parameter `N` is not the column `n`.
    let column_of =
        |name: &str| table.column(name).filter(|k| ![quantity, level, value].contains(k));
    let naming: Vec<_> =
        series[0].columns().into_iter().map(|(name, _)| (name, column_of(name))).collect();
    let own_index = RefCell::new(SeriesIndex::new(series));
    let variant_indices: Vec<_> = variants
        .iter()
        .map(|series| series.as_deref().map(|series| RefCell::new(SeriesIndex::new(series))))
        .collect();
    let find_series = |row: &Row, reading: Option<&Section>, index: &RefCell<SeriesIndex>| {
        let wanted = |&(name, column): &(&str, Option<usize>)| {
            let replaced =
                reading.map_or(Ok(None), |reading| reading.optional(name, Entry::text))?;
            Ok(replaced.or(column.map(|k| &row.cells[k][..]).filter(|text| !text.is_empty())))
        };
        let wanted = naming.iter().map(wanted).collect::<Result<Vec<_>, Diagnostic>>()?;
        index.borrow_mut().find(&wanted).map_err(|both| {
            let [a, b] = both.map(Series::label);
            in_file(format!("line {} fits both {a} and {b}", row.line))
                .help("add a column that tells them apart")
        })
    };

    let filter = Filter::read(&section, &table)?;
    let read_cell = |row: &Row| {
        let level = table.count(row, level).map_err(in_table)? as usize;
        let reading = |(place, remark): (usize, &Remark)| {
            let series = variants[place].as_deref().unwrap_or(series);
            let index = variant_indices[place].as_ref().unwrap_or(&own_index);
            let quantity =
                remark.section.optional("quantity", Entry::text)?.unwrap_or(&row.cells[quantity]);
            let found = find_series(row, Some(&remark.section), index)?
                .filter(|&k| series[k].runs[0].quantity(quantity).is_some());
            let missing = || {
                remark
                    .section
                    .whole
                    .key_error("no scheme of the study computes this reading")
                    .help("add it to `schemes`, spelt the same")
            };
            Ok(Reading {
                run: series[found.ok_or_else(missing)?].at_level(level).cloned(),
                quantity: quantity.into(),
                note: remark.note.clone(),
            })
        };
        let labels = table.header.cells.iter().zip(&row.cells).enumerate();
        let labels = labels.filter(|(k, _)| naming.iter().any(|(_, column)| *column == Some(*k)));
        Ok(Cell {
            table: table.column("table").map_or(String::new(), |column| row.cells[column].clone()),
            line: row.line,
            columns: labels.map(|(_, (name, text))| (name.clone(), text.clone())).collect(),
            series: find_series(row, None, &own_index)?,
            level,
            quantity: row.cells[quantity].clone(),
            printed: table.number(row, value).map_err(in_table)?,
            printed_text: row.cells[value].clone(),
            readings: readings
                .iter()
                .enumerate()
                .filter(|(_, remark)| remark.filter.admits(row))
                .map(reading)
                .collect::<Result<_, Diagnostic>>()?,
            cause: causes
                .iter()
                .find(|remark| remark.filter.admits(row))
                .map(|remark| remark.note.clone()),
        })
    };
    let cells: Vec<Cell> = table
        .rows
        .iter()
        .filter(|row| filter.admits(row))
        .map(read_cell)
        .collect::<Result<_, Diagnostic>>()?;
    if cells.iter().all(|cell| cell.series.is_none()) {
        return Err(file
            .error("no row of the table names a scheme of this study")
            .help("spell elements and penalties as the study does"));
    }
    let (timings, cells) = cells.into_iter().partition(|cell| cell.quantity == "cpu_seconds");
    Ok(Published { source: section.require("source")?.text()?.into(), cells, timings })
}

/// The runs of these variants that a printed number needs, or all of them without a table.
pub(super) fn runs_of_readings(
    published: Option<&Published>,
    variants: Vec<Option<Vec<Series>>>,
) -> Vec<(String, Run)> {
    let cells = published
        .iter()
        .flat_map(|published| &published.cells)
        .filter(|cell| cell.printed.is_some());
    let mut needed: HashSet<u128> = cells
        .flat_map(|cell| &cell.readings)
        .filter_map(|reading| Some(reading.run.as_ref()?.task.key))
        .collect();
    let mut runs = Vec::new();
    for (number, variant) in (1..).zip(variants) {
        for series in variant.into_iter().flatten() {
            let label = format!("{}, under reading {number}", series.label());
            let wanted = series
                .runs
                .into_iter()
                .filter(|run| published.is_none() || needed.remove(&run.task.key));
            runs.extend(wanted.map(|run| (label.clone(), run)));
        }
    }
    runs
}

/// A warning for each published quantity that its scheme does not measure: it may be misspelt.
pub(super) fn unmeasured_quantities(study: &Study, file: &Section) -> Vec<Diagnostic> {
    let Some((published, entry)) = study.published.as_ref().zip(file.get("published")) else {
        return vec![];
    };
    let cells = published.cells.iter();
    let named: BTreeMap<&str, usize> =
        cells.filter_map(|cell| Some((&cell.quantity[..], cell.series?))).collect();
    let warning = |(quantity, series): (&str, usize)| {
        let measured = study.series[series].runs[0].quantities();
        let measured: Vec<&str> = measured.iter().map(|quantity| &quantity.name[..]).collect();
        let cause = format!("the table has the quantity `{quantity}`, which is not measured");
        (!measured.contains(&quantity)).then(|| entry.key_error(cause).suggest(quantity, &measured))
    };
    named.into_iter().filter_map(warning).take(MOST_DIAGNOSTICS).collect()
}

impl<'a> Remark<'a> {
    fn read(section: Section<'a>, table: &TextTable) -> Result<Self, Diagnostic> {
        Ok(Self {
            filter: Filter::read(&section, table)?,
            note: section.require("note")?.text()?.into(),
            section,
        })
    }
}
