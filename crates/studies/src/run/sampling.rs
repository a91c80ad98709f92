//! A solution's values along lines and over a picture.

use natconv_expr::Program;
use natconv_flow::{PointValues, Solution};
use rayon::prelude::*;

use super::{Profile, Snapshot, Value};
use crate::{Line, Task};

const PROFILE_STEPS: usize = 200;
/// Simpson panels for each cell of the finer mesh along a line. Norms then hold to 0.01 %.
const PANELS_PER_CELL: usize = 24;
const MOST_CELLS: usize = 100_000;
const PIXELS: f64 = 200.0;

fn component(values: PointValues, field: usize) -> f64 {
    let [u, v, w] = values.velocity;
    [u, v, w, values.pressure, values.temperature][field]
}

/// The least and the largest value along a line, and the L² error if there is a target. An error
/// of the pressure is taken without its mean along the line.
pub(super) fn profile(
    task: &Task,
    line: &Line,
    solution: &Solution,
    reference: Option<&Solution>,
) -> Profile {
    let [from, to] = &line.ends;
    let length = line.length();
    let h = task.reference().map_or(task.h(), |reference| reference.task.h().min(task.h()));
    // A multiple of the cells, so that a line along the mesh is sampled at every node.
    let cells = ((length / h).round() as usize).clamp(1, MOST_CELLS);
    let steps = 2 * PANELS_PER_CELL * cells * PROFILE_STEPS.div_ceil(cells);
    let coordinate = |k: usize, steps: usize, axis: usize| {
        from[axis] + (to[axis] - from[axis]) * k as f64 / steps as f64
    };
    let sample = |solution: &Solution, steps: usize| -> Vec<f64> {
        let at = |k| {
            solution.at(&(0..from.len()).map(|axis| coordinate(k, steps, axis)).collect::<Vec<_>>())
        };
        (0..=steps)
            .map(|k| at(k).map_or(f64::NAN, |values| component(values, line.field)))
            .collect()
    };
    let own = sample(solution, steps);
    let exact = line.exact.as_ref().map(|formula| {
        let mut values = Vec::new();
        Program::new(std::slice::from_ref(formula))
            .at_time(task.scheme.time.map_or(0.0, |time| time.end))
            .evaluate(
                steps + 1,
                |axis, first, out| {
                    (first..).zip(out).for_each(|(k, x)| *x = coordinate(k, steps, axis))
                },
                |_, _, batch| values.extend_from_slice(batch),
            );
        values
    });

    let fault = |values: &[f64], what: &str| {
        let k = values.iter().position(|value| !value.is_finite())?;
        let point: Vec<f32> =
            (0..from.len()).map(|axis| coordinate(k, steps, axis) as f32).collect();
        Some(format!("{}: {what} at {point:?}", line.name))
    };
    let target = exact.or(reference.map(|reference| sample(reference, steps)));
    let fault = fault(&own, "the line leaves the mesh")
        .or_else(|| fault(target.as_ref()?, "the solution to measure against is not finite"));

    let extremes = [
        own.iter().copied().fold(f64::INFINITY, f64::min),
        own.iter().copied().fold(f64::NEG_INFINITY, f64::max),
    ];
    let error = target.map(|target| {
        let weight = |k: usize| if k == 0 || k == steps { 1.0 } else { [2.0, 4.0][k % 2] } / (3 * steps) as f64;
        let mean = |f: &dyn Fn(f64) -> f64| (0..=steps).map(|k| weight(k) * f(own[k] - target[k])).sum::<f64>();
        let offset = if Line::FIELDS[line.field] == "p" { mean(&|error| error) } else { 0.0 };
        (length * mean(&|error| (error - offset).powi(2))).sqrt()
    });
    let round_off = 1e-12 * extremes[0].abs().max(extremes[1].abs()).max(1.0);
    let named = line
        .quantities(task)
        .into_iter()
        .map(|quantity| quantity.name)
        .zip(extremes.into_iter().chain(error));
    let values: Vec<Value> =
        named.map(|(quantity, value)| Value { quantity, value, round_off }).collect();
    let overflowed = values.iter().find(|value| !value.value.is_finite());
    let fault = fault.or(overflowed.map(|value| format!("{} is not finite", value.quantity)));
    let (samples, values) = (sample(solution, PROFILE_STEPS), fault.map_or(Ok(values), Err));
    Profile { key: line.key, samples, values }
}

pub(super) fn snapshot(task: &Task, solution: &Solution) -> Snapshot {
    let ranges = [task.domain.ranges()[0], task.domain.ranges()[1]];
    let depth = task.domain.ranges().get(2).map(|[front, back]| (front + back) / 2.0);
    let sides = ranges.map(|[low, high]| high - low);
    let size =
        sides.map(|side| (PIXELS * side / sides[0].max(sides[1])).max(PIXELS / 4.0) as usize);
    let pixel = |index: usize| {
        let along = |axis: usize, k: usize| {
            ranges[axis][0] + sides[axis] * (k as f64 + 0.5) / size[axis] as f64
        };
        let point = [along(0, index % size[0]), along(1, index / size[0]), depth.unwrap_or(0.0)];
        let values = solution.at(&point[..task.domain.dimension()]);
        [0, 1, 3, 4].map(|field| values.map_or(f32::NAN, |values| component(values, field) as f32))
    };
    let pixels: Vec<[f32; 4]> =
        (0..size[0] * size[1]).into_par_iter().with_min_len(1024).map(pixel).collect();
    let has_temperature = pixels.iter().any(|pixel| pixel[3].abs() > 0.0);
    Snapshot { ranges, depth, size, pixels, has_temperature }
}
