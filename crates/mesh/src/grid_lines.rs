//! Point location in a structured mesh, by arithmetic.

use std::array::from_fn;

use crate::simplex::{Barycentric, Point, ROUND_OFF, SLACK};

/// Each order of the axes is a path across a grid cell, and so one of its cells.
pub(crate) fn paths(dimension: usize) -> &'static [[usize; 3]] {
    match dimension {
        2 => &[[0, 1, 2], [1, 0, 2]],
        _ => &[[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]],
    }
}

#[derive(Clone, Debug)]
pub(crate) struct GridLines<const D: usize> {
    lines: [Vec<f64>; D],
    /// Bricks per length, which finds the grid cell at once unless the box is graded.
    densities: [f64; D],
    /// How much a grid cell's number grows along each axis.
    strides: [usize; D],
}

impl<const D: usize> GridLines<D> {
    pub fn new(lines: [Vec<f64>; D], vertex_strides: [usize; D]) -> Self {
        let faster =
            |axis: usize| (0..D).filter(move |&k| vertex_strides[k] < vertex_strides[axis]);
        let strides = from_fn(|axis| faster(axis).map(|k| lines[k].len() - 1).product());
        let density = |own: &Vec<f64>| (own.len() - 1) as f64 / (own[own.len() - 1] - own[0]);
        Self { densities: lines.each_ref().map(density), lines, strides }
    }

    /// The first cell that holds a point, and the point's coordinates in it.
    pub fn locate(&self, point: &Point<D>) -> Option<(usize, Barycentric)> {
        let (mut grid_cell, mut fractions) = (0, [0.0; D]);
        for (axis, lines) in self.lines.iter().enumerate() {
            let (x, last) = (point[axis], lines.len() - 2);
            let is_past = |k: usize| x - lines[k] >= ROUND_OFF * (lines[k + 1] - lines[k]);
            let even = (((x - lines[0]) * self.densities[axis] - SLACK) as usize).min(last);
            let index = if is_past(even) && x <= lines[even + 1] {
                even
            } else {
                let below = lines[1..=last].partition_point(|&line| line < x);
                below - usize::from(below > 0 && !is_past(below))
            };
            let fraction = (x - lines[index]) / (lines[index + 1] - lines[index]);
            fractions[axis] = Some(fraction).filter(|own| (-SLACK..=1.0 + SLACK).contains(own))?;
            grid_cell += index * self.strides[axis];
        }
        let falls = |path: &&[usize; 3]| {
            (1..D).all(|k| fractions[path[k - 1]] >= fractions[path[k]] - ROUND_OFF)
        };
        let (kind, path) = paths(D).iter().enumerate().find(|(_, path)| falls(path))?;
        let along = |k: usize| if k < D { fractions[path[k]] } else { 0.0 };
        let lambda = from_fn(|k| if k == 0 { 1.0 - along(0) } else { along(k - 1) - along(k) });
        Some((grid_cell * paths(D).len() + kind, lambda))
    }
}
