//! Naming the curves of a plot and the columns of a table, and telling them apart.

use std::collections::HashMap;

use natconv_studies::{Quantity, Results, Run, Sequence, Series, Study};

use crate::chart::{Chart, Curve, Scale, Style};

/// A plot holds at most this many curves, and a kind of plot is repeated at most this often. The
/// CSV files hold everything.
const MOST_CURVES: usize = 14;
pub(crate) const MOST_PLOTS: usize = 12;

/// The items by their key, in the order in which the keys first come.
pub(crate) fn grouped<T>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> String,
) -> Vec<(String, Vec<T>)> {
    let mut groups: Vec<(String, Vec<T>)> = Vec::new();
    let mut places = HashMap::new();
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        if place == groups.len() {
            groups.push((key(&item), vec![]));
        }
        groups[place].1.push(item);
    }
    groups
}

/// What a curve or a column is called.
#[derive(Clone)]
pub(crate) struct Naming {
    /// What it shares with the others of its table.
    pub family: String,
    /// What sets it apart from them.
    pub member: String,
    /// Both.
    pub label: String,
}

impl Naming {
    /// A series is set apart by its penalty, or in a sweep by its point.
    pub fn of_series(series: &Series) -> Self {
        let qualifiers = series.qualifiers();
        let (family, member) = match series.sweep.len() {
            0 if series.runs[0].task.is_inf_sup() => return Self::alone(&series.label()),
            0 => (
                [vec![series.elements.clone()], qualifiers].concat().join(", "),
                format!("γ = {}", series.penalty),
            ),
            swept => {
                (label_without(series, |_| true), qualifiers[qualifiers.len() - swept..].join(", "))
            }
        };
        Self { family, member, label: series.label() }
    }

    /// With `orders_in`, a sequence is set apart by its level.
    pub fn of_sequence(study: &Study, sequence: &Sequence) -> Self {
        let Some(parameter) = study.orders_in else { return Self::of_series(sequence.series()) };
        let family = label_without(sequence.series(), |name| name == study.swept[parameter]);
        let member = format!("n = {}", sequence.finest().level);
        Self { label: format!("{family}, {member}"), family, member }
    }

    /// For a curve that is in no family.
    pub fn alone(label: &str) -> Self {
        Self { family: String::new(), member: label.into(), label: label.into() }
    }
}

/// A series' label without some of the swept parameters.
pub(crate) fn label_without(series: &Series, is_left_out: impl Fn(&str) -> bool) -> String {
    let mut shorter = series.clone();
    shorter.sweep.retain(|(name, ..)| !is_left_out(name));
    shorter.label()
}

/// A chart of the first curves. A penalty law keeps its colour in each family, and a family its
/// dashes, as long as the dashes last.
pub(crate) fn chart_of(
    title: &str,
    [x, y]: [(&str, Scale); 2],
    curves: impl IntoIterator<Item = (Naming, Vec<(f64, f64)>)>,
) -> Chart {
    let (names, points): (Vec<Naming>, Vec<_>) = curves.into_iter().take(MOST_CURVES).unzip();
    let mut families = grouped(&names, |name| name.family.clone());
    let is_one_family = families.len() == 1;
    let title = match &families[..] {
        [(family, _)] if !family.is_empty() => format!("{title}, {family}"),
        _ => title.into(),
    };
    families.retain(|(_, members)| members.len() > 1);
    families.truncate(Style::FAMILIES);
    let laws = grouped(families.iter().flat_map(|family| &family.1), |name| name.member.clone());
    let mut next_kind = laws.len()..;
    let curve = |(name, points): (&Naming, Vec<(f64, f64)>)| {
        let family = families.iter().position(|group| group.0 == name.family);
        let shared = family.zip(laws.iter().position(|group| group.0 == name.member));
        let (family, kind) = shared.unwrap_or_else(|| (0, next_kind.next().unwrap_or(0)));
        let label = if is_one_family { &name.member } else { &name.label };
        Curve { label: label.clone(), style: Style { kind, family, is_scattered: false }, points }
    };
    let curves = names.iter().zip(points).map(curve).collect();
    Chart { title, x: (x.0.into(), x.1), y: (y.0.into(), y.1), curves, marks: vec![] }
}

/// A chart with a curve for each of a study's series.
pub(crate) fn chart_of_series(
    study: &Study,
    title: &str,
    axes: [(&str, Scale); 2],
    points: impl Fn(&Series) -> Vec<(f64, f64)>,
) -> Chart {
    chart_of(
        title,
        axes,
        study.series.iter().map(|series| (Naming::of_series(series), points(series))),
    )
}

/// A quantity against the size that its orders are taken in.
pub(crate) fn chart_along<'a>(
    study: &Study,
    results: &Results,
    sequences: impl IntoIterator<Item = &'a Sequence<'a>>,
    (quantity, scale): (&Quantity, Scale),
) -> Chart {
    let size = study.orders_in.map_or("mesh size h", |parameter| &study.swept[parameter]);
    let curve = |sequence: &Sequence| {
        let point = |run: &Run| Some((run.size, results.value(run, &quantity.name).ok()?.value));
        (Naming::of_sequence(study, sequence), sequence.runs().filter_map(point).collect())
    };
    chart_of(
        &quantity.description,
        [(size, Scale::MeshSize), (&quantity.name, scale)],
        sequences.into_iter().map(curve),
    )
}
