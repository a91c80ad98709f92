//! The keys `lines`, `benchmarks` and `marks`.

use natconv_flow::{Equations, Problem};
use natconv_mesh::BoxDomain;

use super::Mistake;
use super::entry::Entry;
use super::scope::Scope;
use crate::{Benchmark, Line, Mark, Run};

const MOST_LINES: usize = 32;

pub(super) fn read_lines(
    entry: &Entry,
    scope: &Scope,
    domain: &BoxDomain,
    problem: &Problem,
) -> Result<Vec<Line>, Mistake> {
    let dimension = domain.dimension();
    let exists = |&(_, field): &(&str, usize)| match field {
        2 => dimension == 3,
        4 => problem.equations == Equations::Boussinesq,
        _ => true,
    };
    let fields: Vec<_> = Line::FIELDS.into_iter().zip(0..).filter(exists).collect();
    let point = |entry: &Entry| {
        let coordinate = |(item, &[low, high]): (&Entry, &[f64; 2])| match scope.number(item)? {
            x if (x - x.clamp(low, high)).abs() <= 1e-12 * (high - low) => Ok(x),
            x => {
                Err(item
                    .mistake(format!("{x} lies outside the mesh, which runs from {low} to {high}")))
            }
        };
        entry
            .components(dimension)?
            .iter()
            .zip(&domain.ranges)
            .map(coordinate)
            .collect::<Result<Vec<_>, _>>()
    };
    let read = |entry: &Entry| {
        if entry.name.is_empty()
            || !entry.name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        {
            return Err(entry.key_mistake("a line's name has letters from a to z, digits and `_`"));
        }
        let line = entry.section(&["field", "from", "to"])?;
        let (field, ends) = (
            line.require("field")?.choice(&fields)?,
            [point(line.require("from")?)?, point(line.require("to")?)?],
        );
        if ends[0] == ends[1] {
            return Err(entry.key_mistake("the line has no length"));
        }
        let exact = problem.exact.as_ref().map(|exact| match field {
            3 => exact.pressure.clone(),
            4 => exact.temperature.clone(),
            axis => exact.velocity[axis].clone(),
        });
        Ok(Line { name: format!("{}_{}", Line::FIELDS[field], entry.name), field, ends, exact })
    };
    match entry.names()?.entries {
        lines if lines.len() > MOST_LINES => {
            Err(entry.key_mistake(format!("there are more lines than the limit of {MOST_LINES}")))
        }
        lines => lines.iter().map(read).collect(),
    }
}

pub(super) fn read_benchmarks(
    entry: &Entry,
    scope: &Scope,
    run: &Run,
) -> Result<Vec<Benchmark>, Mistake> {
    let quantities = run.quantities();
    let physical = quantities.iter().filter(|name| !crate::analysis::is_error(name));
    let options: Vec<(&str, &str)> = physical.map(|name| (&name[..], &name[..])).collect();
    let read = |entry: &Entry| {
        let benchmark = entry.section(&["quantity", "value", "source"])?;
        Ok(Benchmark {
            quantity: benchmark.require("quantity")?.choice(&options)?.into(),
            value: scope.number(benchmark.require("value")?)?,
            source: benchmark.require("source")?.text()?.into(),
        })
    };
    entry.items()?.iter().map(read).collect()
}

pub(super) fn read_marks(entry: &Entry, scope: &Scope, h: f64) -> Result<Vec<Mark>, Mistake> {
    let (parameters, mut marks) = (entry.names()?, Vec::new());
    let swept: Vec<&str> = scope.sweep.iter().map(|(name, ..)| &name[..]).collect();
    parameters.unknown_keys("swept parameter", &swept).next().map_or(Ok(()), Err)?;
    for parameter in &parameters.entries {
        for item in parameter.number_items()? {
            marks.push(Mark {
                parameter: parameter.name.into(),
                label: item.text()?.into(),
                value: scope.number_with(&item, Some(h))?,
            });
        }
    }
    Ok(marks)
}
