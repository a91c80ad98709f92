//! The swept parameter that is the elements' degree, along which a study converges.

use std::collections::BTreeMap;

use crate::Series;
use crate::run::key_of;

/// Finds that parameter, if there is one, and links each series to the one of the next lower
/// degree. A scheme that does not depend on it is kept once.
pub(super) fn link_degrees(series: &mut Vec<Series>) {
    if series.iter().all(|series| !series.formula.contains('(')) {
        return;
    }
    let is_degree = |&parameter: &usize| {
        let groups = groups(series, parameter);
        groups.iter().any(|group| rises(series, group))
            && groups.iter().all(|group| have_one_limit(series, group))
    };
    let Some(parameter) = (0..series[0].sweep.len()).find(is_degree) else { return };

    let mut is_kept = vec![true; series.len()];
    for group in groups(series, parameter) {
        let keys = |index: usize| series[index].runs.iter().map(|run| run.task.key);
        if group.iter().all(|&index| keys(index).eq(keys(group[0]))) {
            group[1..].iter().for_each(|&index| is_kept[index] = false);
            let (_, text, value) = &mut series[group[0]].sweep[parameter];
            (*text, *value) = (String::new(), f64::NAN);
        }
    }
    let mut is_kept = is_kept.into_iter();
    series.retain(|_| is_kept.next() == Some(true));

    for group in groups(series, parameter) {
        if rises(series, &group) {
            for pair in group.windows(2) {
                series[pair[1]].lower = Some(pair[0]);
                series[pair[0]].higher = Some(pair[1]);
            }
        }
    }
    series.iter_mut().for_each(|series| series.degree_in = Some(parameter));
}

/// The series that differ in one swept parameter alone, from the lowest degree to the highest.
fn groups(series: &[Series], parameter: usize) -> Vec<Vec<usize>> {
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, one) in series.iter().enumerate() {
        let others = one.sweep.iter().enumerate().filter(|(place, _)| *place != parameter);
        let point: Vec<&str> = others.map(|(_, (_, text, _))| &text[..]).collect();
        groups.entry((one.scheme, point)).or_default().push(index);
    }
    let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
    for group in &mut groups {
        group.sort_by_key(|&index| series[index].runs[0].task.degrees());
    }
    groups
}

/// Whether the degrees of all fields rise. One that stays leaves an error which the changes do not
/// show.
fn rises(series: &[Series], group: &[usize]) -> bool {
    let task = |place: usize| &series[group[place]].runs[0].task;
    let is_step = |place: usize| task(place).degree() > task(place - 1).degree();
    task(group.len() - 1).outranks(task(0)) && (1..group.len()).all(is_step)
}

/// Whether some series solve one problem and measure the same.
fn have_one_limit(series: &[Series], group: &[usize]) -> bool {
    let key = |index: usize| {
        let run = &series[index].runs[0];
        let task = &run.task;
        let end = task.scheme.time.map(|time| time.end);
        key_of((&task.problem, &task.asked, task.domain.ranges(), end, &run.lines))
    };
    let is_same_start = |index: usize| {
        let origin = |index: usize| series[index].runs[0].task.origin().map(|task| task.key);
        origin(index) == origin(group[0])
    };
    let first = key(group[0]);
    group[1..].iter().all(|&index| key(index) == first && is_same_start(index))
}
