//! The parts of a study's report, in the order of its page.

mod audit;
mod cheapest;
mod convergence;
mod cost;
mod fields;
mod history;
mod lines;
mod physical;
mod sweep;
mod verdicts;

use natconv_studies::{Run, Series, Study};
pub(crate) use physical::{EXTRAPOLATION_HEADER, extrapolation_cells};

use crate::chart::{Chart, Curve, Scale, Style};
use crate::format::describe;
use crate::sheet::Sheet;

/// A plot holds at most this many curves, and a kind of plot is repeated at most this often. The
/// CSV files hold everything.
const MOST_CURVES: usize = 14;
const MOST_PLOTS: usize = 12;

pub(crate) fn add_all(sheet: &mut Sheet) {
    verdicts::add(sheet);
    fields::add(sheet);
    sweep::add(sheet);
    convergence::add(sheet);
    physical::add(sheet);
    history::add(sheet);
    lines::add(sheet);
    audit::add(sheet);
    cost::add(sheet);
    cheapest::add(sheet);
}

fn quantities(study: &Study) -> Vec<String> {
    study.series[0].runs[0].quantities()
}

/// The items by their key, in the order in which the keys first come.
fn grouped<T>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> String,
) -> Vec<(String, Vec<T>)> {
    let (mut groups, mut places) =
        (Vec::<(String, Vec<T>)>::new(), std::collections::HashMap::new());
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        if place == groups.len() {
            groups.push((key(&item), vec![]));
        }
        groups[place].1.push(item);
    }
    groups
}

/// What a series is apart from the sweep.
fn scheme_label(series: &Series) -> String {
    let mut unswept = series.clone();
    unswept.sweep.clear();
    unswept.label()
}

/// What the series of one table share, and what sets this one apart: its penalty, or in a sweep
/// its point.
fn family_and_member(series: &Series) -> (String, String) {
    let qualifiers = series.qualifiers();
    match series.sweep.len() {
        0 => (
            [vec![series.elements.clone()], qualifiers].concat().join(", "),
            format!("γ = {}", series.penalty),
        ),
        swept => (scheme_label(series), qualifiers[qualifiers.len() - swept..].join(", ")),
    }
}

/// The series with their labels and styles. A penalty law keeps its colour in each family, and a
/// family its dashes, as long as the dashes last.
fn styled<'a>(series: impl IntoIterator<Item = &'a Series>) -> Vec<(&'a Series, String, Style)> {
    let series: Vec<_> = series
        .into_iter()
        .take(MOST_CURVES)
        .map(|series| (series, family_and_member(series)))
        .collect();
    let mut families = grouped(&series, |(_, (family, _))| family.clone());
    let is_one_family = families.len() == 1;
    families.retain(|(_, members)| members.len() > 1);
    families.truncate(Style::FAMILIES);
    let laws =
        grouped(families.iter().flat_map(|family| &family.1), |(_, (_, member))| member.clone());
    let mut next_kind = laws.len()..;
    let style = |(one, (family, member)): &(&'a Series, (String, String))| {
        let shared = families
            .iter()
            .position(|group| group.0 == *family)
            .zip(laws.iter().position(|group| group.0 == *member));
        let (family, kind) = shared.unwrap_or_else(|| (0, next_kind.next().unwrap_or(0)));
        (*one, if is_one_family { member.clone() } else { one.label() }, Style { kind, family })
    };
    series.iter().map(style).collect()
}

/// A chart with a curve for each series.
fn chart_of<'a>(
    series: impl IntoIterator<Item = &'a Series>,
    title: &str,
    [x, y]: [(&str, Scale); 2],
    points: impl Fn(&Series) -> Vec<(f64, f64)>,
) -> Chart {
    let members = styled(series);
    let title = titled(title, &members);
    let curve = |(series, label, style)| Curve { label, style, points: points(series) };
    let curves = members.into_iter().map(curve).collect();
    Chart { title, x: (x.0.into(), x.1), y: (y.0.into(), y.1), curves, marks: vec![] }
}

/// A quantity against the mesh size.
fn chart_against_h<'a>(
    sheet: &Sheet,
    series: impl IntoIterator<Item = &'a Series>,
    (quantity, scale): (&str, Scale),
) -> Chart {
    let point = |run: &Run| Some((run.task.h(), sheet.results.value(run, quantity).ok()?.value));
    let axes = [("mesh size h", Scale::MeshSize), (quantity, scale)];
    chart_of(series, &describe(quantity), axes, |series| {
        series.runs.iter().filter_map(point).collect()
    })
}

/// `title`, with the family if all these series have the same.
fn titled(title: &str, series: &[(&Series, String, Style)]) -> String {
    match &grouped(series, |one| family_and_member(one.0).0)[..] {
        [(family, _)] => format!("{title}, {family}"),
        _ => title.into(),
    }
}
