//! The key `orders_in`.

use std::collections::HashMap;

use super::entry::Entry;
use crate::diagnostic::Diagnostic;
use crate::study::Series;

/// Steps are proportional to the parameter if their ratios to it agree within this fraction.
const PROPORTIONAL: f64 = 1e-9;

/// The parameter's place among those that are swept. Links each series to the one before it.
pub(super) fn read_orders_in(entry: &Entry, series: &mut [Series]) -> Result<usize, Diagnostic> {
    let name = entry.text()?;
    let swept: Vec<&str> = series[0].sweep.iter().map(|(name, ..)| &name[..]).collect();
    let Some(parameter) = swept.iter().position(|known| *known == name) else {
        let diagnostic = entry.error(format!("`{name}` is not a swept parameter"));
        let help = "give it a list under `parameters`, such as dt: [0.1, 0.05, 0.025]";
        return Err(diagnostic.help(help).suggest(name, &swept));
    };
    if series[0].degree_in == Some(parameter) {
        let cause = format!("`{name}` is the elements' degree, which does not tend to zero");
        return Err(entry
            .error(cause)
            .help("remove this key; a swept degree is followed without it"));
    }
    let mut groups: HashMap<Vec<String>, Vec<usize>> = HashMap::new();
    for (index, one) in series.iter().enumerate() {
        let others = one.columns().into_iter().filter(|(column, _)| *column != name);
        groups.entry(others.map(|(_, text)| text.into()).collect()).or_default().push(index);
    }
    let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
    groups.sort_unstable();
    for mut group in groups {
        let value = |index: usize| series[index].sweep[parameter].2;
        group.sort_by(|&a, &b| value(b).total_cmp(&value(a)));
        let least = value(group[group.len() - 1]);
        if least <= 0.0 {
            return Err(entry.error(format!(
                "orders go towards zero, so `{name}` must be positive, and one value is {least}"
            )));
        } else if let Some(pair) = group.windows(2).find(|pair| value(pair[0]) == value(pair[1])) {
            return Err(entry.error(format!("`{name}` has the value {} twice", value(pair[0]))));
        }
        link(series, &group, parameter);
    }
    Ok(parameter)
}

/// `group` goes from the largest value to the least.
fn link(series: &mut [Series], group: &[usize], parameter: usize) {
    for pair in group.windows(2) {
        series[pair[1]].previous = Some(pair[0]);
    }
    for place in 0..series[group[0]].runs.len() {
        let asked = |&index: &usize| {
            Some(series[index].runs[place].asked_step? / series[index].sweep[parameter].2)
        };
        let ratios: Option<Vec<f64>> = group.iter().map(asked).collect();
        let ratio = ratios.filter(|ratios| {
            ratios.iter().all(|ratio| (ratio / ratios[0] - 1.0).abs() < PROPORTIONAL)
        });
        for &index in group {
            let value = series[index].sweep[parameter].2;
            let run = &mut series[index].runs[place];
            // A step is shortened until it divides the end, and its order is in the step that is
            // taken.
            run.size = ratio
                .as_ref()
                .zip(run.task.scheme.time)
                .map_or(value, |(ratios, time)| time.step() / ratios[0]);
        }
    }
}
