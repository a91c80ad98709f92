//! A bifurcation diagram: its plots, its pictures, `branches.csv` and `bifurcations.csv`.

use natconv_studies::analysis::Measured;
use natconv_studies::{
    Bifurcation, BifurcationKind, BranchPoint, Diagram, Finished, Quantity, Series,
};
use natconv_support::SortOn;

use crate::chapter::Block;
use crate::chart::{Chart, Curve, Scale, Style};
use crate::focus::{Question, shown_quantities};
use crate::format::{counted, in_unit, printable, scientific, short, uncertain, with_unit};
use crate::frame::{CsvRow, csv_with_header};
use crate::picture::Subject;
use crate::sheet::{Plot, Sheet};
use crate::table::Table;
use crate::words::{label, listed, parameter, point};

/// The page plots this many quantities, for this many points of a sweep.
const MOST_PLOTS: [usize; 2] = [4, 6];
/// The answer names this many bifurcations.
const MOST_TOLD: usize = 4;
const KINDS: [(BifurcationKind, &str); 3] = [
    (BifurcationKind::Fold, "fold"),
    (BifurcationKind::Branch, "branch point"),
    (BifurcationKind::Hopf, "Hopf point"),
];

/// The diagram of one series, from its finest run.
struct Finest<'a> {
    series: &'a Series,
    finished: &'a Finished,
    diagram: &'a Diagram,
}

impl<'a> Finest<'a> {
    fn measured(&self, sheet: &Sheet<'a>, name: &str) -> Option<Measured<'a>> {
        let place = self.series.runs.len() - 1;
        let all = self.series.runs[place].task.quantities_of_diagram(self.finished);
        let quantity = all.iter().find(|own| own.name == name)?;
        Some(Measured::new(sheet.study, sheet.results, (self.series, place), quantity))
    }

    /// The cells that say which point of a sweep and which scheme a row is of, where there are several.
    fn columns(&self, has_rivals: bool) -> CsvRow<'a> {
        let sweep = self.series.sweep.iter().map(|(name, text, _)| (&name[..], printable(text)));
        sweep.chain(has_rivals.then(|| ("scheme", self.series.label()))).collect()
    }
}

pub(super) fn add<'a>(sheet: &mut Sheet<'a>) {
    let Sheet { study, results, .. } = *sheet;
    let Some(name) = study.series[0].runs[0].task.branch_parameter() else { return };
    let finest = |series: &'a Series| {
        let finished = results.of(series.runs.last()?).ok()?;
        Some(Finest { series, finished, diagram: finished.diagram.as_ref()? })
    };
    let all = Vec::from_iter(sheet.answering_series().into_iter().filter_map(finest));
    add_files(sheet, &all, name);
    sheet.open_heading("Branches");
    for own in &all {
        let table = table(sheet, own, name);
        if !table.rows.is_empty() {
            sheet.main_table(table);
        }
        for note in &own.diagram.notes {
            let note = if all.len() > 1 {
                format!("With {}: {note}", own.series.label())
            } else {
                note.clone()
            };
            sheet.summary.digest.warnings.push(note.trim_end_matches('.').into());
            sheet.finding(note);
        }
    }
    let mut quantities = shown_quantities(study);
    quantities.retain(|quantity| {
        all.iter().any(|own| quantity_at(&own.diagram.branches[0][0], &quantity.name).is_some())
    });
    quantities.sort_on(|own| own.name != sheet.focus.quantity.name);
    for own in all.iter().take(MOST_PLOTS[1]) {
        for quantity in quantities.iter().take(MOST_PLOTS[0]) {
            let chart = chart(sheet, own, quantity, name);
            sheet.plot(Plot::Diagram, &quantity.name, &[quantity], vec![chart]);
        }
    }
    if let Some(own) =
        all.iter().find(|own| std::ptr::eq(own.series, study.showcase())).or(all.first())
    {
        let sentence = answer(sheet, own, name);
        sheet.answers.push((Question::Branches, sentence));
        add_pictures(sheet, own, name);
    }
}

fn unit<'a>(sheet: &Sheet<'a>, parameter: &str) -> &'a str {
    sheet.study.unit(&format!("branch:{parameter}"))
}

fn kind_in_words(own: &Bifurcation) -> &'static str {
    KINDS.iter().find(|kind| kind.0 == own.kind).map_or("bifurcation", |kind| kind.1)
}

fn value_in_words(
    sheet: &Sheet,
    own: &Finest,
    bifurcation: &Bifurcation,
    parameter: &str,
) -> String {
    let text = own.measured(sheet, &bifurcation.name).and_then(|own| uncertain(&own));
    with_unit(text.unwrap_or_default(), unit(sheet, parameter))
}

fn answer(sheet: &Sheet, own: &Finest, name: &str) -> String {
    let Diagram { branches, bifurcations, .. } = own.diagram;
    let told = bifurcations.iter().take(MOST_TOLD);
    let mut told = Vec::from_iter(told.map(|one| {
        format!("a {} at {name} = {}", kind_in_words(one), value_in_words(sheet, own, one, name))
    }));
    told.extend(
        (bifurcations.len() > MOST_TOLD)
            .then(|| counted(bifurcations.len() - MOST_TOLD, "further bifurcation")),
    );
    let count = if branches.len() == 1 {
        "one branch".into()
    } else {
        format!("{} branches", branches.len())
    };
    let place: String = point(own.series).iter().map(|own| format!(" at {own}")).collect();
    format!(
        "The diagram{place} has {count}, with {}.",
        if told.is_empty() { "no bifurcation".into() } else { listed(&told) }
    )
}

fn table(sheet: &Sheet, own: &Finest, name: &str) -> Table {
    let place = if sheet.study.series.len() > 1 {
        format!(", {}", own.series.label())
    } else {
        String::new()
    };
    let mut table =
        Table::new(format!("The bifurcations{place}"), &["branch", "<kind", name, "frequency"]);
    for one in &own.diagram.bifurcations {
        let frequency =
            one.frequency_name().and_then(|name| uncertain(&own.measured(sheet, &name)?));
        let value = value_in_words(sheet, own, one, name);
        table.add_row([
            (one.branch + 1).to_string(),
            kind_in_words(one).into(),
            value,
            frequency.unwrap_or("–".into()),
        ]);
        if let Some(Err(reason)) = own.measured(sheet, &one.name).and_then(|own| own.uncertainty) {
            table.add_note(&format!("A value with ± ? has no uncertainty: {reason}."));
        }
    }
    table
}

fn quantity_at(point: &BranchPoint, name: &str) -> Option<f64> {
    point.quantities.iter().find(|own| own.0 == name).map(|own| own.1)
}

fn add_files(sheet: &mut Sheet, all: &[Finest], name: &str) {
    let study = sheet.study;
    let quantities = study.series[0].runs[0].task.quantities_without_lines();
    let has_rivals = all.windows(2).any(|pair| pair[0].series.sweep == pair[1].series.sweep);
    let number =
        |value: Option<f64>| value.map_or(String::new(), |own| scientific(own, study.digits));
    let (mut points, mut bifurcations) = (Vec::new(), Vec::new());
    for own in all {
        for (branch, members) in (1..).zip(&own.diagram.branches) {
            for (place, point) in (1..).zip(members) {
                let leading = [
                    ("branch", format!("{branch}")),
                    ("point", format!("{place}")),
                    (name, number(Some(point.value))),
                ];
                let values = quantities
                    .iter()
                    .map(|own| (&own.name[..], number(quantity_at(point, &own.name))));
                let trailing = [
                    ("growth_rate", number(Some(point.growth_rate))),
                    ("unstable", point.unstable.to_string()),
                ];
                points.push(Vec::from_iter(
                    leading
                        .into_iter()
                        .chain(values)
                        .chain(trailing)
                        .chain(own.columns(has_rivals)),
                ));
            }
        }
        for one in &own.diagram.bifurcations {
            let entry = own.measured(sheet, &one.name);
            let frequency =
                one.frequency_name().and_then(|name| own.measured(sheet, &name)?.value.ok());
            let cells = [
                ("branch", (one.branch + 1).to_string()),
                ("kind", one.kind.to_string()),
                ("value", number(entry.and_then(|own| own.value.ok()))),
                ("uncertainty", number(entry.and_then(|own| own.bound()))),
                ("frequency", number(frequency.or(Some(0.0)))),
            ];
            bifurcations.push(Vec::from_iter(cells.into_iter().chain(own.columns(has_rivals))));
        }
    }
    sheet.csv("branches.csv", points);
    if !all.is_empty() {
        sheet.file(
            "bifurcations.csv",
            csv_with_header("branch,kind,value,uncertainty,frequency", bifurcations),
        );
    }
}

/// Stable parts are solid, and unstable ones dashed.
fn chart(sheet: &Sheet, own: &Finest, quantity: &Quantity, name: &str) -> Chart {
    let Diagram { branches, bifurcations, .. } = own.diagram;
    let place = |point: &BranchPoint| Some((point.value, quantity_at(point, &quantity.name)?));
    let mut curves = Vec::new();
    for (kind, points) in branches.iter().enumerate() {
        // A bifurcation counts as its more stable side, so a stretch is as unstable as either end.
        let is_stable = |pair: &[BranchPoint]| pair.iter().all(|own| own.unstable == 0);
        let stretches = Vec::from_iter(points.windows(2));
        for (number, part) in stretches.chunk_by(|a, b| is_stable(a) == is_stable(b)).enumerate() {
            let points = part.iter().map(|pair| &pair[0]).chain(part.last().map(|pair| &pair[1]));
            curves.push(Curve {
                label: if number == 0 { format!("branch {}", kind + 1) } else { String::new() },
                style: Style {
                    kind,
                    family: usize::from(!is_stable(part[0])),
                    is_bare: true,
                    ..Style::default()
                },
                points: points.filter_map(place).collect(),
                ..Curve::default()
            });
        }
    }
    for (marker, (kind, words)) in KINDS.into_iter().enumerate() {
        let points = bifurcations
            .iter()
            .filter(|own| own.kind == kind)
            .map(|own| &branches[own.branch][own.point]);
        let style = Style { kind: marker, is_scattered: true, is_black: true, ..Style::default() };
        curves.push(Curve {
            label: words.into(),
            style,
            points: points.filter_map(place).collect(),
            ..Curve::default()
        });
    }
    let values = branches.iter().flatten().map(|own| own.value);
    let place: String = point(own.series).iter().map(|own| format!(", {own}")).collect();
    Chart {
        title: format!("Stable (solid) and unstable (dashed) states{place}"),
        x: (in_unit(&parameter(sheet.study, name), unit(sheet, name)), Scale::suited(values)),
        y: (in_unit(&label(quantity), sheet.study.unit(&quantity.name)), Scale::Linear),
        curves,
        marks: vec![],
    }
}

/// A branch below this fraction of the fastest one's speed is at rest, and has no streamlines.
const RESTING: f64 = 1e-5;

fn add_pictures(sheet: &mut Sheet, own: &Finest, name: &str) {
    if !own.finished.modes.is_empty() {
        sheet.add(Block::Text("The flow at the end of each branch.".into()));
    }
    let fastest = own.finished.modes.iter().map(|own| own.top_speed).fold(0.0, f64::max);
    for ((number, points), snapshot) in (1..).zip(&own.diagram.branches).zip(&own.finished.modes) {
        let Some(last) = points.last() else { continue };
        let stability = if last.unstable == 0 { "stable" } else { "unstable" };
        let value = with_unit(short(last.value, 4), unit(sheet, name));
        let title = format!("Branch {number} at {name} = {value}, {stability}");
        let mut snapshot = snapshot.clone();
        snapshot.top_speed *= f64::from(snapshot.top_speed > RESTING * fastest);
        let figure =
            sheet.field_figure(&format!("branch {number}"), &title, Subject::Flow, move |own| {
                own.one(&snapshot)
            });
        if number == own.diagram.branches.len().min(2) {
            sheet.portrait = Some(figure);
        }
    }
}
