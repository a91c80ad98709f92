//! Each quantity against each swept parameter, on the finest level.

use crate::format::uncertain;
use natconv_studies::analysis::Measured;
use natconv_studies::{Quantity, Series};
use natconv_support::SortOn;

use super::plots::Plots;
use crate::chart::Scale;
use crate::curves::{Naming, Trace, grouped, label_without};
use crate::focus::shown_quantities;
use crate::format::{scientific, significant, with_unit};
use crate::sheet::{Plot, Sheet};
use crate::table::Table;
use crate::words;

const MOST_PARAMETERS: usize = 12;

pub(super) fn add(sheet: &mut Sheet) {
    // The parameter of `orders_in` and the degree have plots and tables of their own.
    let approaching = [sheet.study.orders_in, sheet.study.degree_in()];
    let parameters =
        (0..sheet.study.swept.len()).filter(|&index| !approaching.contains(&Some(index)));
    let parameters: Vec<usize> = parameters.take(MOST_PARAMETERS).collect();
    if !parameters.is_empty() {
        sheet.heading("The sweep");
        for index in parameters {
            add_charts(sheet, index);
        }
        add_tables(sheet);
    }
}

fn finest(sheet: &Sheet, series: &Series, quantity: &Quantity) -> Option<f64> {
    Some(sheet.results.value(series.runs.last()?, &quantity.name).ok()?.value)
}

fn with_level(label: String, series: &Series) -> String {
    match series.finest() {
        run if run.task.is_adaptive() => label,
        run => format!("{label}, n = {}", run.level),
    }
}

fn add_charts(sheet: &mut Sheet, index: usize) {
    let study = sheet.study;
    let parameter = &study.swept[index];
    let value = |series: &Series| series.sweep[index].2;
    let mut groups = grouped(sheet.answering_series(), |series| {
        with_level(label_without(series, |name| name == parameter), series)
    });
    for (_, members) in &mut groups {
        members.sort_on(|own| value(own));
    }
    let traces = |quantity| {
        let trace = |(label, members): &(String, Vec<&Series>)| {
            let point = |series: &&Series| Some((value(series), finest(sheet, series, quantity)?));
            Trace::new(Naming::alone(label), members.iter().filter_map(point).collect())
        };
        let scale = if Quantity::is_error(quantity) { Scale::Log } else { Scale::Linear };
        (quantity, scale, groups.iter().map(trace).collect())
    };
    let quantities = shown_quantities(study);
    let all = quantities.iter().map(traces).collect();
    let x = (words::parameter(study, parameter), Scale::suited(study.series.iter().map(value)));
    let marks = study.marks.iter().filter(|mark| mark.parameter == *parameter);
    let marks: Vec<_> = marks.map(|mark| (mark.label.clone(), mark.value)).collect();
    let plots = Plots { prefix: parameter, ..Plots::new(Plot::Sweep, x) };
    plots.add(sheet, all, |chart, _| chart.marks = marks.clone());
}

fn add_tables(sheet: &mut Sheet) {
    let study = sheet.study;
    let quantities = shown_quantities(study);
    let names = study.swept.iter().chain(quantities.iter().map(|quantity| &quantity.name));
    let header: Vec<&str> = names.map(String::as_str).collect();
    for (scheme, members) in grouped(sheet.answering_series(), |series| {
        with_level(label_without(series, |_| true), series)
    }) {
        let mut table = Table::new(scheme, &header);
        for series in members {
            let cell = |quantity: &Quantity| match finest(sheet, series, quantity) {
                None => sheet.absence(series.finest()).into(),
                Some(error) if quantity.is_error() => scientific(error, 3),
                Some(_) if study.is_adaptive() => {
                    let finest = (series, series.runs.len() - 1);
                    uncertain(&Measured::new(study, sheet.results, finest, quantity))
                        .unwrap_or_default()
                }
                Some(value) => {
                    with_unit(significant(value, study.digits), study.unit(&quantity.name))
                }
            };
            table.add_row(
                series
                    .sweep
                    .iter()
                    .map(|(_, text, _)| text.clone())
                    .chain(quantities.iter().map(cell)),
            );
        }
        sheet.main_table(table);
    }
}
