//! Structured meshes of a box.

mod lattice;

use std::sync::Arc;

use crate::mesh::mesh_size;
use crate::{BoundaryPart, Tiling, factorial};

const BOUNDARY_NAMES: [&str; 6] = ["left", "right", "bottom", "top", "front", "back"];

/// A line of the grid is moved to a required place that is within this fraction of its spacing.
const NEAR_LINE: f64 = 0.25;
/// Required places within this fraction of the box are one.
const SAME_PLACE: f64 = 1e-9;

/// How the grid cells of a 2D box are cut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Diagonals {
    /// The diagonal runs from the lowest corner to the highest, in every grid cell.
    #[default]
    Parallel,
    /// The other way in each grid cell (i, j) with i + j odd.
    Alternating,
    /// They are not cut, in 2D or in 3D, but serve as the bricks of tensor-product elements. The
    /// mesh still lists the simplices of [`Self::Parallel`], by which places are named.
    Uncut,
}

/// How many of each entity a mesh has. Floating point, since a request may be absurdly large.
#[derive(Clone, Copy, Debug)]
pub struct Census {
    /// The number of vertices.
    pub vertices: f64,
    /// The number of edges.
    pub edges: f64,
    /// The number of cells.
    pub cells: f64,
}

/// A rectangle or a cuboid, and the grid cells into which it is cut.
#[derive(Clone, Debug, PartialEq)]
pub struct BoxDomain {
    /// The extent along each axis.
    pub ranges: Vec<[f64; 2]>,
    /// The number of grid cells along each axis.
    pub grid_cells: Vec<usize>,
    /// The pattern of the cuts.
    pub diagonals: Diagonals,
    /// The ratio of the spacing in the middle to that at the ends, along each axis.
    pub grading: Vec<f64>,
    /// Along each axis, the lines that every level has, as fractions of the way before grading.
    /// The intervals between them all have the same number of grid cells. An axis without any has
    /// one interval.
    pub knots: [Vec<f64>; 3],
    /// The parts of its sides that have names of their own.
    pub parts: Vec<BoundaryPart>,
    /// The regions and the walls of a box that has been drawn. Those take the place of its sides.
    pub tiling: Option<Arc<Tiling>>,
}

impl BoxDomain {
    /// The unit square or cube, as one grid cell.
    pub fn unit(dimension: usize) -> Self {
        Self {
            ranges: vec![[0.0, 1.0]; dimension],
            grid_cells: vec![1; dimension],
            diagonals: Diagonals::Parallel,
            grading: vec![1.0; dimension],
            knots: Default::default(),
            parts: vec![],
            tiling: None,
        }
    }

    /// 2 or 3.
    pub fn dimension(&self) -> usize {
        self.ranges.len()
    }

    /// The names of the boundaries, in the order of [`Mesh::boundaries`](crate::Mesh::boundaries).
    pub fn boundary_names(&self) -> Vec<&str> {
        let parts = self.parts.iter().map(|part| &part.name[..]);
        match &self.tiling {
            Some(tiling) => tiling.walls.iter().map(|wall| &wall.0[..]).chain(parts).collect(),
            None => BOUNDARY_NAMES[..2 * self.dimension()].iter().copied().chain(parts).collect(),
        }
    }

    /// The names that hold on all of the side at which an axis starts.
    pub fn names_at_start(&self, axis: usize) -> Vec<&str> {
        let Some(tiling) = &self.tiling else { return vec![BOUNDARY_NAMES[2 * axis]] };
        let mut names = self.boundary_names();
        names.retain(|name| tiling.names_along(2 * axis).all(|own| own.contains(name)));
        names
    }

    /// Whether any side is divided between walls, so that its conditions may change along it.
    pub fn has_parts(&self) -> bool {
        self.has_parts_among(|_| true)
    }

    /// The same, if only some of a drawing's walls count.
    pub fn has_parts_among(&self, counts: impl Fn(&str) -> bool) -> bool {
        let is_divided = |tiling: &Arc<Tiling>, side: usize| {
            let mut tiles = Vec::from_iter(tiling.names_along(side));
            tiles.iter_mut().for_each(|names| names.retain(|name| counts(name)));
            tiles.windows(2).any(|pair| pair[0] != pair[1])
        };
        !self.parts.is_empty()
            || self.tiling.iter().any(|own| (0..4).any(|side| is_divided(own, side)))
    }

    /// The same box with a line of the grid at each of these `places` along an axis, on every
    /// level. It must have no knots there yet.
    pub fn with_lines_at(mut self, axis: usize, places: impl Iterator<Item = f64>) -> Self {
        let [low, high] = self.ranges[axis];
        let a = self.grading[axis].sqrt().acosh();
        let ungraded = |x: f64| match (x - low) / (high - low) {
            fraction if a == 0.0 => fraction,
            fraction => (((2.0 * fraction - 1.0) * a.tanh()).atanh() / a + 1.0) / 2.0,
        };
        let is_inside = |knot: &f64| (SAME_PLACE..1.0 - SAME_PLACE).contains(knot);
        let required: Vec<f64> = places.map(ungraded).filter(is_inside).collect();
        let count = self.grid_cells[axis] as f64;
        if required.is_empty() {
            return self;
        }
        let is_clear =
            |line: &f64| required.iter().all(|knot| (knot - line).abs() * count > NEAR_LINE);
        let own = (1..self.grid_cells[axis]).map(|k| k as f64 / count).filter(is_clear);
        let mut knots: Vec<f64> = own.chain(required.iter().copied()).chain([0.0, 1.0]).collect();
        knots.sort_by(f64::total_cmp);
        knots.dedup_by(|later, earlier| *later - *earlier <= SAME_PLACE);
        self.grid_cells[axis] = knots.len() - 1;
        self.knots[axis] = knots;
        self
    }

    /// The same box with just these `lines` along each axis, which include its ends.
    pub fn with_lines(&self, lines: &[Vec<f64>]) -> Self {
        let mut lined = self.clone();
        for (axis, (lines, [low, high])) in lines.iter().zip(&self.ranges).enumerate() {
            lined.knots[axis] = lines.iter().map(|line| (line - low) / (high - low)).collect();
            (lined.grid_cells[axis], lined.grading[axis]) = (lines.len() - 1, 1.0);
        }
        lined
    }

    fn intervals(&self, axis: usize) -> usize {
        self.knots[axis].len().max(2) - 1
    }

    /// The same box with each edge cut into `level` parts.
    pub fn at_level(&self, level: usize) -> Self {
        self.with_grid_cells(|count| count.saturating_mul(level))
    }

    /// This box, which has the lines of the `first`, with those moved to the `other`'s.
    pub(crate) fn moved(&self, first: &Self, other: &Self) -> Result<Self, String> {
        let mut moved = Self {
            grid_cells: self.grid_cells.clone(),
            diagonals: self.diagonals,
            ..other.clone()
        };
        for axis in 0..self.dimension() {
            let is_as_given = (&self.knots[axis], self.grading[axis])
                == (&first.knots[axis], first.grading[axis]);
            if is_as_given
                && self.tiling.is_none()
                && other.knots[axis].len() == first.knots[axis].len()
            {
                continue;
            }
            let fractions = |own: &Self| match &own.tiling {
                Some(tiling) => tiling.lines_within(axis, [0.0, 1.0]),
                None if own.knots[axis].is_empty() => vec![0.0, 1.0],
                None => {
                    let [low, high] = own.ranges[axis];
                    own.grid_lines(axis).iter().map(|line| (line - low) / (high - low)).collect()
                }
            };
            let (from, to) = (fractions(first), fractions(other));
            if from.len() != to.len() || (self.grading[axis] != 1.0 && from != to) {
                return Err(
                    "the parameter changes the lines of the box, which must keep their number"
                        .into(),
                );
            }
            let shifted = |&knot: &f64| {
                let piece = from[1..from.len() - 1].partition_point(|&line| line < knot);
                let along = (knot - from[piece]) / (from[piece + 1] - from[piece]);
                to[piece] * (1.0 - along) + to[piece + 1] * along
            };
            (moved.knots[axis], moved.grading[axis]) =
                (self.knots[axis].iter().map(shifted).collect(), self.grading[axis]);
        }
        Ok(moved)
    }

    /// The same box with half as many grid cells along each axis, rounded up.
    pub fn coarsened(&self) -> Self {
        self.with_grid_cells(|count| if count > 2 { count.div_ceil(2) } else { count })
    }

    /// The same box with a new number of grid cells along each axis, rounded up so that the knots
    /// stay on lines.
    pub fn with_grid_cells(&self, count: impl Fn(usize) -> usize) -> Self {
        let along = |(axis, &own): (usize, &usize)| {
            count(own).div_ceil(self.intervals(axis)).saturating_mul(self.intervals(axis))
        };
        Self { grid_cells: self.grid_cells.iter().enumerate().map(along).collect(), ..self.clone() }
    }

    /// The size of the mesh, without building it.
    pub fn census(&self) -> Census {
        let product =
            |f: fn(f64) -> f64| self.grid_cells.iter().map(|&n| f(n as f64)).product::<f64>();
        let vertices = product(|n| n + 1.0);
        let cells = product(|n| n) * factorial(self.dimension()) as f64;
        // Vertices and midpoints of edges together are the vertices of the grid twice as fine.
        Census { vertices, edges: product(|n| 2.0 * n + 1.0) - vertices, cells }
    }

    /// The number of facets, inside the box and on its sides.
    pub(crate) fn facet_count(&self) -> f64 {
        // The alternating sum of the entities of a ball is one.
        let Census { vertices, edges, cells } = self.census();
        if self.dimension() == 2 { edges } else { 1.0 - vertices + edges + cells }
    }

    /// The mesh size, as [`Mesh::h`](crate::Mesh::h) gives it.
    pub fn h(&self) -> f64 {
        mesh_size(self.dimension(), self.volume(), self.census().cells)
    }

    /// About the largest ratio between the sides of a grid cell.
    pub fn aspect_ratio(&self) -> f64 {
        let sides = (0..self.dimension()).flat_map(|axis| {
            let [low, high] = self.ranges[axis];
            let mean = (high - low) / self.grid_cells[axis] as f64;
            let intervals = self.knots[axis].windows(2).map(|pair| pair[1] - pair[0]);
            intervals.map(move |width| mean * width * self.intervals(axis) as f64).chain([mean])
        });
        self.grading.iter().copied().fold(1.0, f64::max) * sides.clone().fold(0.0, f64::max)
            / sides.fold(f64::INFINITY, f64::min)
    }

    /// The area or the volume.
    pub fn volume(&self) -> f64 {
        self.ranges.iter().map(|[low, high]| high - low).product()
    }

    /// Graded by tanh(a·s) on −1 ≤ s ≤ 1, whose derivative falls by cosh²(a) towards the ends. It
    /// is the same smooth map on every level, which keeps the orders of convergence.
    fn grid_line(&self, axis: usize, index: usize) -> f64 {
        let [low, high] = self.ranges[axis];
        let n = self.grid_cells[axis] as f64;
        let a = self.grading[axis].sqrt().acosh();
        let each = self.grid_cells[axis] / self.intervals(axis);
        let place = match self.knots[axis].get(index / each..).unwrap_or_default() {
            [from, to, ..] => n * (from + (to - from) * (index % each) as f64 / each as f64),
            _ => index as f64,
        };
        match place {
            k if k == n => high,
            k if k == 0.0 || a == 0.0 => low + (high - low) * k / n,
            k => low + (high - low) * (1.0 + (a * (2.0 * k / n - 1.0)).tanh() / a.tanh()) / 2.0,
        }
    }

    /// The lines of the grid along an axis.
    pub fn grid_lines(&self, axis: usize) -> Vec<f64> {
        (0..=self.grid_cells[axis]).map(|index| self.grid_line(axis, index)).collect()
    }

    /// The least barycentric coordinate of a point in its cell, found without building the mesh.
    pub(crate) fn depth_in_cell(&self, point: &[f64]) -> f64 {
        let mut fractions = vec![0.0, 1.0];
        let mut index_sum = 0;
        for (axis, &x) in point.iter().enumerate() {
            let mut below = 0;
            let mut above = self.grid_cells[axis];
            while above - below > 1 {
                let middle = below.midpoint(above);
                *(if self.grid_line(axis, middle) <= x { &mut below } else { &mut above }) = middle;
            }
            let [low, high] = [below, above].map(|index| self.grid_line(axis, index));
            fractions.push((x - low) / (high - low));
            index_sum += below % 2;
        }
        if self.diagonals == Diagonals::Uncut {
            return fractions[2..].iter().map(|own| own.min(1.0 - own)).fold(1.0, f64::min);
        } else if self.diagonals == Diagonals::Alternating && index_sum == 1 {
            fractions[2] = 1.0 - fractions[2];
        }
        // The gaps between the sorted fractions are the barycentric coordinates.
        fractions.sort_by(f64::total_cmp);
        fractions.windows(2).map(|pair| pair[1] - pair[0]).fold(1.0, f64::min)
    }
}
