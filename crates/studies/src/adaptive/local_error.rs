//! The error of an extreme, from the indicators of the cells at its place.
//!
//! An extreme picks the largest of the errors around it. That may stay the same for several cycles
//! while the estimator falls, since most of what they gain is elsewhere, so the changes do not show it.

use std::array::from_fn;
use std::sync::Arc;

use natconv_expr::Expr;
use natconv_flow::measure::Measurement;
use natconv_flow::model::{Asked, Component, Functional};
use natconv_flow::solve::Indicator;
use natconv_mesh::{Locator, Mesh};

use super::simplices::touching;
use crate::record::Finished;
use crate::run::Task;

/// The error of a value is that of the gradient times this fraction of the nodes' spacing.
const OF_SPACING: f64 = 0.25;

/// The error of each extreme of a cycle, as a fraction of its terms.
pub(super) fn local_errors<'a>(task: &Task, finished: &'a Finished) -> Vec<(&'a str, f64)> {
    let extreme = |own: &'a Measurement| {
        Some(((&own.quantity[..], is_rough_extreme(&task.asked, &own.quantity)?), own.place?))
    };
    let (extremes, places): (Vec<_>, Vec<_>) =
        finished.all_measurements().filter_map(extreme).unzip();
    let cells = match task.domain.dimension() {
        // The indicators of a march or of a diagram are those of many states together.
        _ if places.is_empty() || finished.steps.is_some() || finished.diagram.is_some() => vec![],
        2 => densities::<2>(task.domain.mesh(), &finished.indicators[0], &places),
        _ => densities::<3>(task.domain.mesh(), &finished.indicators[0], &places),
    };
    let error = |((name, is_rough), [density, width]): ((_, bool), [f64; 2])| {
        let factor = if is_rough { 1.0 } else { OF_SPACING * width / task.degree() as f64 };
        (name, factor * density.sqrt())
    };
    extremes.into_iter().zip(cells).map(error).collect()
}

/// Whether a quantity is the extreme of a rough formula, or `None` if it is no extreme. Those of a
/// line have no functional.
fn is_rough_extreme(asked: &Asked, quantity: &str) -> Option<bool> {
    let peaks = asked.functionals_of(quantity).filter_map(|functional| match functional {
        Functional::Highest(formula, _) | Functional::HighestAlong(formula, _) => {
            Some(is_rough(formula))
        }
        _ => None,
    });
    peaks.max().or(asked.functionals_of(quantity).next().is_none().then_some(false))
}

/// Whether a formula reads a gradient, or the pressure or a heat flux, which are as rough.
fn is_rough(formula: &Expr) -> bool {
    formula.inputs().into_iter().any(|input| {
        let field = Component::of_input(input);
        input.order() > 0 || matches!(field, Some(Component::Pressure | Component::HeatFlux))
    })
}

/// The indicator per volume of the worst cell at each place, and that cell's width. Both volume and
/// width are fractions of the domain's.
fn densities<const D: usize>(
    mesh: Mesh<D>,
    indicators: &[Indicator],
    places: &[[f64; 3]],
) -> Vec<[f64; 2]> {
    if let Some(lines) = mesh.bricks() {
        let in_brick = |place: &[f64; 3]| {
            let (mut density, mut width, mut first) = (0.0, 0.0_f64, 0);
            for axis in 0..D {
                let lines = lines.along(axis);
                let count = lines.len() - 1;
                let layer = lines.partition_point(|&own| own < place[axis]).clamp(1, count) - 1;
                let fraction = (lines[layer + 1] - lines[layer]) / (lines[count] - lines[0]);
                density += indicators[first + layer].error / fraction;
                (width, first) = (width.max(fraction), first + count);
            }
            [density, width]
        };
        return places.iter().map(in_brick).collect();
    }
    let mesh = Arc::new(mesh);
    let locator = Locator::new(mesh.clone());
    let of_cell = |cell: usize| {
        let fraction = mesh.simplex(cell).volume / mesh.volume();
        [indicators[cell].error / fraction, fraction.powf((D as f64).recip())]
    };
    let worst = |place: &[f64; 3]| {
        let nearest = locator.nearest(&from_fn(|axis| place[axis])).map(|own| own.0);
        let cells = touching(&locator, place).into_iter().chain(nearest);
        cells.map(of_cell).max_by(|a, b| a[0].total_cmp(&b[0])).unwrap_or_default()
    };
    places.iter().map(worst).collect()
}
