//! The cycles of a study with `accuracy`: the table of mesh independence, and the last mesh.

use natconv_studies::analysis::Measured;
use natconv_studies::{Quantity, Run, Series};
use natconv_support::SortOn;

use super::plots::Plots;
use crate::chapter::Block;
use crate::chart::Scale;
use crate::curves::series_traces;
use crate::focus::shown_quantities;
use crate::format::{count, scientific, significant, uncertain};
use crate::sheet::{Plot, Sheet};
use crate::table::Table;
use crate::wireframe::drawing;
use crate::words::run_name;

/// A table has this many quantities at most, and the terminal shows the tables of so many series.
const MOST_COLUMNS: usize = 3;
const MOST_TOLD: usize = 2;

pub(super) fn add(sheet: &mut Sheet) {
    let study = sheet.study;
    let mut quantities = shown_quantities(study);
    quantities.sort_on(|quantity| quantity.name != sheet.focus.quantity.name);
    sheet.open_heading("Mesh independence");
    for series in &study.series {
        let bifurcations = bifurcations(sheet, series);
        for columns in bifurcations.chunks(MOST_COLUMNS).chain(quantities.chunks(MOST_COLUMNS)) {
            let table = table(sheet, series, columns);
            match study.series.len() <= MOST_TOLD {
                true => sheet.main_table(table),
                false => sheet.add(Block::Folded(table)),
            }
        }
    }
    add_mesh(sheet);
    add_plots(sheet, &quantities);
}

/// The places of the bifurcations that the last cycle has found.
fn bifurcations(sheet: &Sheet, series: &Series) -> Vec<Quantity> {
    let run = series.finest();
    let Ok(finished) = sheet.results.of(run) else { return vec![] };
    let found = || finished.diagram.iter().flat_map(|own| &own.bifurcations);
    let mut all = run.task.quantities_of_diagram(finished);
    all.retain(|quantity| found().any(|own| own.name == quantity.name));
    all
}

fn table(sheet: &Sheet, series: &Series, quantities: &[Quantity]) -> Table {
    let Sheet { study, results, .. } = *sheet;
    let has_steps = series.runs.iter().any(|run| run.task.steps().is_some());
    let sizes = &["cycle", "<elements", "unknowns", "steps"][..3 + usize::from(has_steps)];
    let names = quantities.iter().map(|own| &own.name[..]);
    let caption =
        if study.series.len() > 1 { format!(", {}", series.label()) } else { String::new() };
    let mut table = Table::new(
        format!("The cycles of refinement{caption}"),
        &Vec::from_iter(sizes.iter().copied().chain(names)),
    );
    for (place, run @ Run { level, task, .. }) in series.runs.iter().enumerate() {
        let steps = task.steps().map_or(String::new(), |steps| count(steps as u64));
        let leading = [level.to_string(), task.elements(), count(task.unknowns()), steps];
        let cell = |quantity: &Quantity| {
            let entry = Measured::new(study, results, (series, place), quantity);
            match entry.value {
                Err(_) => sheet.absence(run).into(),
                Ok(error) if quantity.is_error() => scientific(error, 3),
                Ok(value) => entry.bound().and(uncertain(&entry)).unwrap_or(significant(value, 7)),
            }
        };
        table.add_row(leading.into_iter().take(sizes.len()).chain(quantities.iter().map(cell)));
        if let Err(status) = results.of(run) {
            table.add_note(&format!("Cycle {level} failed: {status}"));
        }
    }
    if let Some(finished) = series.runs.last().and_then(|run| results.of(run).ok()) {
        let shown = finished
            .absences
            .iter()
            .filter(|(name, _)| quantities.iter().any(|own| own.name == *name));
        shown.for_each(|(name, cause)| table.add_note(&format!("{name} has no value: {cause}.")));
    }
    table
}

fn add_mesh(sheet: &mut Sheet) {
    let series = sheet.study.showcase();
    let run = series.finest();
    let Some(finished) = sheet.results.of(run).ok().filter(|own| !own.wireframe.is_empty()) else {
        return;
    };
    let is_solid = finished.snapshot.as_ref().is_some_and(|own| own.depth.is_some());
    let title = format!(
        "The last mesh{}, {}",
        if is_solid { " from the back" } else { "" },
        run_name(series, run)
    );
    sheet.drawing("mesh", &title, |title| drawing(&finished.wireframe, title));
}

/// Each quantity's uncertainty, or each error, against the unknowns.
fn add_plots(sheet: &mut Sheet, quantities: &[Quantity]) {
    let Sheet { study, results, .. } = *sheet;
    let traces = |quantity| {
        let points = |series: &Series| {
            let point = |run: &Run| {
                let bound = results
                    .of(run)
                    .ok()?
                    .bound(&Quantity::clone(quantity).name)?
                    .uncertainty
                    .clone()
                    .ok()?;
                Some((run.task.unknowns() as f64, bound))
            };
            series.runs.iter().filter_map(point).collect()
        };
        (quantity, Scale::Log, series_traces(study, points))
    };
    let mut all = Vec::from_iter(quantities.iter().map(traces));
    all.retain(|(.., traces)| traces.iter().any(|own| own.points.len() > 1));
    let plots = Plots {
        y: Some("uncertainty"),
        kin: |_| Some(["How the uncertainties fall", ""]),
        ..Plots::new(Plot::Change, ("unknowns".into(), Scale::Log))
    };
    plots.add(sheet, all, |_, _| {});
}
