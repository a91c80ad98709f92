//! A mesh and its walls.

use crate::{Point, Simplex, factorial};

/// A side of a cell on the boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Facet {
    /// The cell that it bounds.
    pub cell: usize,
    /// The corner of that cell which is not on it.
    pub opposite: usize,
}

/// A named part of the boundary.
#[derive(Clone, Debug)]
pub struct Wall {
    /// What a study calls it.
    pub name: String,
    /// Its facets.
    pub facets: Vec<Facet>,
}

/// A conforming mesh of triangles (`D` = 2) or tetrahedra (`D` = 3).
///
/// Each cell lists its vertices in rising order, and cells are sorted by their first vertex. So a
/// range of cells touches a narrow range of vertices, which lets threads share a vector.
#[derive(Clone, Debug)]
pub struct Mesh<const D: usize> {
    points: Vec<Point<D>>,
    cells: Vec<u32>,
    walls: Vec<Wall>,
    volume: f64,
}

impl<const D: usize> Mesh<D> {
    pub(crate) fn new(
        points: Vec<Point<D>>,
        cells: Vec<u32>,
        walls: Vec<Wall>,
        volume: f64,
    ) -> Self {
        debug_assert!(cells.chunks(D + 1).all(<[u32]>::is_sorted));
        debug_assert!(cells.iter().step_by(D + 1).is_sorted());
        Self { points, cells, walls, volume }
    }

    /// The vertices.
    pub fn points(&self) -> &[Point<D>] {
        &self.points
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.cells.len() / (D + 1)
    }

    /// The `D + 1` vertices of a cell.
    #[inline]
    pub fn cell(&self, cell: usize) -> &[u32] {
        &self.cells[cell * (D + 1)..][..D + 1]
    }

    /// The vertices of all cells, one cell after another.
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }

    /// The geometry of a cell.
    #[inline]
    pub fn simplex(&self, cell: usize) -> Simplex<D> {
        let vertices = self.cell(cell);
        Simplex::new(|corner| self.points[vertices[corner] as usize])
    }

    /// The walls, which between them cover the boundary. Those of a mesh file may overlap, and
    /// its facets in no group make up a last wall without a name.
    pub fn walls(&self) -> &[Wall] {
        &self.walls
    }

    /// The length or the area of a facet.
    pub fn facet_measure(&self, facet: Facet) -> f64 {
        let normal = self.simplex(facet.cell).facet_normal(facet.opposite);
        normal.iter().map(|n| n * n).sum::<f64>().sqrt()
    }

    /// The area or the volume of the domain.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// The mesh size, (d!·volume / cells)^(1/d).
    pub fn h(&self) -> f64 {
        mesh_size(D, self.volume, self.cell_count() as f64)
    }

    /// The lowest and the highest corner of the box around the domain.
    pub fn bounds(&self) -> [Point<D>; 2] {
        bounds(self.points.iter().copied())
    }
}

pub(crate) fn mesh_size(dimension: usize, volume: f64, cells: f64) -> f64 {
    let bricks_per_volume = cells / factorial(dimension) as f64 / volume;
    // Roots that are exact on whole numbers, so that h is exactly 1/n on the unit box.
    1.0 / if dimension == 2 { bricks_per_volume.sqrt() } else { bricks_per_volume.cbrt() }
}

#[inline]
pub(crate) fn bounds<const D: usize>(points: impl Iterator<Item = Point<D>>) -> [Point<D>; 2] {
    let (mut low, mut high) = ([f64::INFINITY; D], [f64::NEG_INFINITY; D]);
    for point in points {
        for axis in 0..D {
            low[axis] = low[axis].min(point[axis]);
            high[axis] = high[axis].max(point[axis]);
        }
    }
    [low, high]
}
