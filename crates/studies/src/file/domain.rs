//! The keys `mesh` and `levels`.

use natconv_mesh::{BoxDomain, Diagonals};

use super::Mistake;
use super::entry::Entry;
use super::scope::Scope;

pub(super) fn read_mesh(entry: &Entry, scope: &Scope) -> Result<BoxDomain, Mistake> {
    if !entry.is_map() {
        return entry.choice(&[("square", 2), ("cube", 3)]).map(BoxDomain::unit);
    }
    let mesh = entry.section(&["box", "cells", "diagonals", "file", "files"])?;
    if let Some(file) = mesh.get("file").or(mesh.get("files")) {
        return Err(file
            .key_mistake("mesh files are not supported yet")
            .help("use `square`, `cube` or a `box`"));
    }
    let ranges = mesh.require("box")?;
    let read_range = |range: &Entry| match &range.number_items()?[..] {
        [low, high] => match [scope.number(low)?, scope.number(high)?] {
            [a, b] if (1e-30..1e30).contains(&(b - a)) && b - a > 1e-6 * a.abs() => Ok([a, b]),
            [a, b] if b > a => Err(high
                .mistake("the range is too short or too long to be resolved in double precision")),
            _ => Err(high.mistake("a range must run from low to high")),
        },
        _ => Err(range
            .mistake("expected a range of two numbers, such as [0, 1]")
            .help("a box is a list of ranges, and a decimal comma would split a number in two")),
    };
    let ranges = match ranges.items()?.iter().map(read_range).collect::<Result<Vec<_>, _>>()? {
        list if (2..=3).contains(&list.len()) => list,
        _ => return Err(ranges.mistake("a box has two ranges, or three")),
    };
    let bricks = mesh.optional("cells", |cells| {
        cells.components(ranges.len())?.iter().map(|n| scope.count(n)).collect()
    })?;
    let diagonals = mesh.optional("diagonals", |entry| {
        match entry
            .choice(&[("parallel", Diagonals::Parallel), ("alternating", Diagonals::Alternating)])?
        {
            Diagonals::Alternating if ranges.len() == 3 => {
                Err(entry.mistake("diagonals alternate in 2D only"))
            }
            pattern => Ok(pattern),
        }
    })?;
    Ok(BoxDomain {
        bricks: bricks.unwrap_or(vec![1; ranges.len()]),
        diagonals: diagonals.unwrap_or_default(),
        ranges,
    })
}

/// The levels from coarse to fine, each with its entry.
pub(super) fn read_levels<'a>(
    entry: &Entry<'a>,
    scope: &Scope,
) -> Result<Vec<(usize, Entry<'a>)>, Mistake> {
    let mut levels = entry
        .items()?
        .into_iter()
        .map(|item| Ok((scope.count(&item)?, item)))
        .collect::<Result<Vec<_>, Mistake>>()?;
    levels.sort_by_key(|level| level.0);
    match levels.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(pair) => Err(pair[1].1.mistake(format!("level {} is given twice", pair[1].0))),
        None => Ok(levels),
    }
}
