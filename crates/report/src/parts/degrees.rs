//! Convergence along a swept degree: each error against that degree, on each mesh.

use natconv_studies::analysis::{Measured, measured};
use natconv_studies::{Quantity, Sequence};

use super::plots::Plots;
use super::target::Targets;
use crate::chart::{Chart, Curve, Scale, Style};
use crate::curves::{Naming, Trace};
use crate::focus::shown_quantities;
use crate::format::{count, scientific};
use crate::math::symbol;
use crate::sheet::{Plot, Sheet};
use crate::table::Table;

pub(super) fn add(sheet: &mut Sheet) {
    let study = sheet.study;
    let sequences = study.degree_sequences();
    let Some(parameter) = study.degree_in().filter(|_| !sequences.is_empty()) else { return };
    let degrees = Degrees { parameter, sequences };
    let mut quantities = shown_quantities(study);
    quantities.retain(|quantity| !quantity.is_count());
    // An inf-sup constant may fall to zero, as an error does.
    let (falling, physical): (Vec<&Quantity>, _) =
        quantities.iter().partition(|quantity| quantity.is_error() || study.is_inf_sup());

    sheet.heading("Along the degree");
    let traces = |&own| (own, Scale::Log, degrees.traces(sheet, own, |entry| entry.value.ok()));
    let all = falling.iter().map(traces).collect();
    degrees.plots(sheet).add(sheet, all, |_, _| {});
    for quantity in physical {
        degrees.add_distances(sheet, quantity);
    }
    for sequence in degrees.sequences.iter().filter(|_| !falling.is_empty()) {
        let (series, place) = sequence.members[sequence.members.len() - 1];
        if place + 1 == series.runs.len() {
            sheet.main_table(degrees.table(sheet, sequence, &falling));
        }
    }
}

struct Degrees<'a> {
    /// The place of the degree among the swept parameters.
    parameter: usize,
    sequences: Vec<Sequence<'a>>,
}

impl Degrees<'_> {
    fn plots(&self, sheet: &Sheet) -> Plots<'static> {
        let words = format!("degree {}", symbol(&sheet.study.swept[self.parameter]));
        Plots::new(Plot::Degree, (words, Scale::Degree))
    }

    fn traces(
        &self,
        sheet: &Sheet,
        quantity: &Quantity,
        height: impl Fn(&Measured) -> Option<f64>,
    ) -> Vec<Trace> {
        let point = |entry: &Measured| Some((entry.series.sweep[self.parameter].2, height(entry)?));
        let trace = |sequence: &Sequence| {
            let entries = measured(sheet.study, sheet.results, sequence, &quantity.name);
            Trace::new(Naming::of_degrees(sequence), entries.iter().filter_map(point).collect())
        };
        self.sequences.iter().map(trace).collect()
    }

    /// A lone curve has its uncertainty beside it.
    fn add_distances(&self, sheet: &mut Sheet, quantity: &Quantity) {
        let targets = Targets::new(sheet, quantity);
        let all = self.sequences.iter().filter_map(|sequence| targets.of(sequence.series()));
        let mut names: Vec<&str> = all.map(|target| target.name).collect();
        names.dedup();
        let y = format!(
            "distance from {}",
            if let [only] = names[..] { only } else { "the best value" }
        );
        let distance =
            |entry: &Measured| Some((entry.value.ok()? - targets.of(entry.series)?.value).abs());
        let traces = self.traces(sheet, quantity, distance);
        let bounds = self.traces(sheet, quantity, |entry| entry.bound());
        let add_bounds = |chart: &mut Chart, _: &[&Quantity]| {
            if let [only] = &bounds[..] {
                chart.curves.push(Curve {
                    label: "uncertainty".into(),
                    style: Style::TARGET,
                    points: only.points.clone(),
                    ..Curve::default()
                });
            }
        };
        let plots = Plots { y: Some(&y), ..self.plots(sheet) };
        plots.add(sheet, vec![(quantity, Scale::Log, traces)], add_bounds);
    }

    fn table(&self, sheet: &Sheet, sequence: &Sequence, quantities: &[&Quantity]) -> Table {
        let names = quantities.iter().map(|quantity| &quantity.name[..]);
        let header: Vec<&str> =
            [&sheet.study.swept[self.parameter][..], "unknowns"].into_iter().chain(names).collect();
        let mut table = Table::new(Naming::of_degrees(sequence).label, &header);
        for &(series, place) in &sequence.members {
            let run = &series.runs[place];
            let cell = |quantity: &&Quantity| {
                let value = sheet.results.value(run, &quantity.name);
                value.map_or("failed".into(), |own| scientific(own.value, 3))
            };
            let leading = [series.sweep[self.parameter].1.clone(), count(run.task.unknowns())];
            table.add_row(leading.into_iter().chain(quantities.iter().map(cell)));
        }
        table
    }
}
