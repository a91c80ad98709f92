//! Gauss quadrature on bricks, and how its points are shared out.
//!
//! The lanes are successive points along x, whichever bricks they lie in, so one brick of high
//! degree fills them as well as many of low degree. A column is those lanes with all the points of
//! one brick along y and z. Each of its planes, which has one z, is a batch.

use std::array::from_fn;
use std::ops::Range;

use natconv_mesh::GridLines;
use natconv_support::parallel;

use super::nodes::rows;
use super::polynomials::gauss_points;
use crate::cells::Cells;
use crate::gather::Window;
use crate::grid::Patch;
use crate::lanes::{LANES, Lanes};
use crate::{Rule, Space};

/// In 3D each row of bricks along x is a patch if there are this many, and otherwise each column.
const ENOUGH_ROWS: usize = 4;
/// In 2D a patch takes rows with about this many points, which outweigh its set-up.
const FEWEST_POINTS: usize = 2000;

/// One Gauss rule along each axis of each brick.
#[derive(Clone)]
pub(crate) struct BrickRule<const D: usize> {
    pub(super) lines: GridLines<D>,
    points: Vec<f64>,
    pub weights: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(crate) struct Column<const D: usize> {
    /// Its first brick.
    pub(super) brick: [usize; D],
    /// The number of each lane's point among all those along x. A lane that does not count repeats
    /// one that does, so that every formula has a value there.
    pub(super) points: [usize; LANES],
    /// The geometry of its planes, but for their z and its weight.
    cells: Cells<D>,
}

impl<const D: usize> BrickRule<D> {
    pub fn new(lines: &GridLines<D>, degree: usize) -> Self {
        let (points, weights) = gauss_points(degree / 2 + 1).iter().copied().unzip();
        Self { lines: lines.clone(), points, weights }
    }

    /// The points of a batch, along the second edge of its cells.
    pub fn row(&self) -> Rule {
        let points = self.points.iter().map(|&y| [1.0 - y, 0.0, y, 0.0]).collect();
        Rule { points, weights: self.weights.clone() }
    }

    /// The number of planes in a column.
    pub fn planes(&self) -> usize {
        self.points.len().pow(D as u32 - 2)
    }

    /// The number of points along each axis.
    pub(super) fn counts(&self) -> [usize; D] {
        self.lines.counts().map(|bricks| bricks * self.points.len())
    }

    fn columns_per_row(&self) -> usize {
        self.counts()[0].div_ceil(LANES)
    }

    /// Patches whose cells are columns. They depend on the mesh and the rule alone.
    pub fn patches(&self) -> Vec<Patch> {
        let (rows, per_row) =
            (self.lines.counts()[1..].iter().product::<usize>(), self.columns_per_row());
        let size = match D {
            2 => {
                per_row
                    * rows.div_ceil(
                        (self.counts().iter().product::<usize>() / FEWEST_POINTS + 1)
                            .next_multiple_of(2),
                    )
            }
            _ => {
                if rows >= ENOUGH_ROWS {
                    per_row
                } else {
                    1
                }
            }
        };
        let patch = |first: usize| Patch {
            cells: first..(first + size).min(rows * per_row),
            vertices: 0..0,
        };
        (0..rows * per_row).step_by(size).map(patch).collect()
    }

    /// The brick that holds a lane of the column with this number.
    fn brick(&self, column: usize, lane: usize) -> [usize; D] {
        let (row, across) = (column / self.columns_per_row(), self.lines.counts()[1]);
        let point = (column % self.columns_per_row() * LANES + lane).min(self.counts()[0] - 1);
        from_fn(|axis| [point / self.points.len(), row % across, row / across][axis])
    }

    /// The column with this number, unless it has no cell in the `part` that counts.
    pub fn column(&self, number: usize, part: Option<&[bool]>) -> Option<Column<D>> {
        let first = number % self.columns_per_row() * LANES;
        let bricks: [_; LANES] = from_fn(|lane| self.brick(number, lane));
        let counts: [bool; LANES] = from_fn(|lane| {
            first + lane < self.counts()[0]
                && part.is_none_or(|part| part[self.lines.first_cell(bricks[lane])])
        });
        let leader = counts.iter().position(|&own| own)?;
        let lanes: [usize; LANES] = from_fn(|lane| if counts[lane] { lane } else { leader });
        let mut cells = Cells::EMPTY;
        cells.numbers = lanes.map(|lane| self.lines.first_cell(bricks[lane]));
        let point = |lane: usize| (first + lanes[lane]) % self.points.len();
        cells.frame.volume =
            Lanes::from_fn(|lane| f64::from(counts[lane]) * self.weights[point(lane)]);
        for axis in 0..D {
            let line =
                |lane: usize, end: usize| self.lines.along(axis)[bricks[lanes[lane]][axis] + end];
            let widths = Lanes::from_fn(|lane| line(lane, 1) - line(lane, 0));
            (cells.origin[axis], cells.edges[axis][axis]) =
                (Lanes::from_fn(|lane| line(lane, 0)), widths);
            cells.frame.inverse[axis][axis] = Lanes(widths.0.map(f64::recip));
            cells.frame.volume = cells.frame.volume * widths;
        }
        cells.origin[0] += cells.edges[0][0] * Lanes::from_fn(|lane| self.points[point(lane)]);
        Some(Column { brick: bricks[leader], points: lanes.map(|lane| first + lane), cells })
    }

    /// The geometry of one plane of a column.
    pub fn plane(&self, column: &Column<D>, plane: usize) -> Cells<D> {
        let mut cells = column.cells;
        if D == 3 {
            cells.origin[D - 1] += cells.edges[D - 1][D - 1] * self.points[plane];
            cells.frame.volume = cells.frame.volume * self.weights[plane];
        }
        cells
    }

    /// The nodes of some degree that the columns of a patch reach, along each axis.
    pub(super) fn reach(&self, degree: usize, cells: &Range<usize>) -> [Range<usize>; D] {
        let [first, last] = [self.brick(cells.start, 0), self.brick(cells.end - 1, LANES - 1)];
        from_fn(|axis| first[axis] * degree..(last[axis] + 1) * degree + 1)
    }

    /// Gives each patch a block of the nodes that it reaches  in each space. The blocks are then
    /// added to `out` in a fixed order.
    pub fn write_nodes(
        &self,
        spaces: &[&Space<D>],
        mut out: &mut [f64],
        work: &(dyn Fn(&Patch, &mut [Window<f64>]) + Sync),
    ) {
        let (patches, spaces) =
            (self.patches(), Vec::from_iter(spaces.iter().filter_map(|own| own.bricks())));
        let blocks = parallel::map(patches.len(), |index| {
            let reaches = Vec::from_iter(
                spaces.iter().map(|own| self.reach(own.degree, &patches[index].cells)),
            );
            let zeros =
                |reach: &[Range<usize>; D]| vec![0.0; reach.iter().map(Range::len).product()];
            let mut blocks = Vec::from_iter(reaches.iter().map(zeros));
            let windows = blocks.iter_mut().map(|values| Window { first: 0, values });
            work(&patches[index], &mut Vec::from_iter(windows));
            blocks
        });
        for (k, nodes) in spaces.iter().enumerate() {
            let out =
                out.split_off_mut(..nodes.counts.iter().product()).expect("an entry for each node");
            for (patch, blocks) in patches.iter().zip(&blocks) {
                let reach = self.reach(nodes.degree, &patch.cells);
                for (own, (_, row)) in
                    blocks[k].chunks(reach[0].len()).zip(rows(nodes.counts, reach))
                {
                    out[row].iter_mut().zip(own).for_each(|(sum, term)| *sum += term);
                }
            }
        }
    }
}
