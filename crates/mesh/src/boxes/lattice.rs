//! The vertices and the simplices of a box.

use std::array::from_fn;

use super::{BOUNDARY_NAMES, BoxDomain, Diagonals};
use crate::grid_lines::{GridLines, paths};
use crate::{Boundary, Facet, Mesh};

impl BoxDomain {
    /// Builds the mesh. `D` must be the box's dimension.
    pub fn mesh<const D: usize>(&self) -> Mesh<D> {
        assert_eq!(D, self.dimension());
        let grid = Lattice::<D>::new(from_fn(|axis| self.grid_cells[axis]));
        let lines: [_; D] = from_fn(|axis| self.grid_lines(axis));
        let points = (0..grid.vertex_count()).map(|vertex| {
            let index = grid.index(vertex);
            from_fn(|axis| lines[axis][index[axis]])
        });
        let mut cells = grid.cells(self.diagonals);
        if !cells.is_sorted_by_key(|cell| cell[0]) {
            cells.sort_by_key(|cell| cell[0]);
        }
        let boundaries = BOUNDARY_NAMES.iter().zip(grid.boundary_facets(&cells));
        let boundaries =
            boundaries.map(|(name, facets)| Boundary { name: (*name).into(), facets }).collect();
        let cells = cells.iter().flat_map(|cell| cell[..=D].iter().copied()).collect();
        let mut mesh = Mesh::new(points.collect(), cells, boundaries, self.volume());
        let is_regular = self.diagonals != Diagonals::Alternating;
        let is_uncut = self.diagonals == Diagonals::Uncut;
        self.tiling.iter().for_each(|tiling| tiling.name(&mut mesh, &self.ranges));
        self.parts.iter().for_each(|part| mesh.split_off(part));
        mesh.lines = is_regular.then(|| GridLines::new(lines, grid.strides, is_uncut));
        mesh
    }
}

/// The numbering of a box's vertices.
struct Lattice<const D: usize> {
    grid_cells: [usize; D],
    strides: [usize; D],
}

impl<const D: usize> Lattice<D> {
    fn new(grid_cells: [usize; D]) -> Self {
        // The longest axis runs slowest, which keeps neighbours' numbers closest.
        let faster =
            |axis: usize| (0..D).filter(move |&k| (grid_cells[k], k) < (grid_cells[axis], axis));
        Self {
            grid_cells,
            strides: from_fn(|axis| faster(axis).map(|k| grid_cells[k] + 1).product()),
        }
    }

    fn vertex_count(&self) -> usize {
        self.grid_cells.iter().map(|n| n + 1).product()
    }

    fn index(&self, vertex: usize) -> [usize; D] {
        from_fn(|axis| vertex / self.strides[axis] % (self.grid_cells[axis] + 1))
    }

    fn cells(&self, diagonals: Diagonals) -> Vec<[u32; 4]> {
        let orders = paths(D);
        let mut cells =
            Vec::with_capacity(self.grid_cells.iter().product::<usize>() * orders.len());
        for corner in 0..self.vertex_count() {
            let index = self.index(corner);
            if (0..D).any(|axis| index[axis] == self.grid_cells[axis]) {
                continue;
            }
            let flipped = diagonals == Diagonals::Alternating && (index[0] + index[1]) % 2 == 1;
            for order in orders {
                let mut cell = [(corner + usize::from(flipped) * self.strides[0]) as u32; 4];
                for (k, &axis) in order[..D].iter().enumerate() {
                    let stride = self.strides[axis] as u32;
                    cell[k + 1] =
                        if flipped && axis == 0 { cell[k] - stride } else { cell[k] + stride };
                }
                cell[..=D].sort_unstable();
                cells.push(cell);
            }
        }
        cells
    }

    fn boundary_facets(&self, cells: &[[u32; 4]]) -> Vec<Vec<Facet>> {
        let boundaries_of = |vertex: usize| {
            let index = self.index(vertex);
            let on = |boundary: &usize| {
                index[boundary / 2] == boundary % 2 * self.grid_cells[boundary / 2]
            };
            (0..2 * D).filter(on).map(|boundary| 1 << boundary).sum()
        };
        let touched: Vec<u8> = (0..self.vertex_count()).map(boundaries_of).collect();
        let mut facets = vec![Vec::new(); 2 * D];
        for (cell, vertices) in cells.iter().enumerate() {
            for opposite in 0..=D {
                let corners = (0..=D).filter(|&k| k != opposite);
                let shared = corners.fold(u8::MAX, |all, k| all & touched[vertices[k] as usize]);
                if shared != 0 {
                    facets[shared.trailing_zeros() as usize].push(Facet { cell, opposite });
                }
            }
        }
        facets
    }
}

#[cfg(test)]
mod tests {
    use super::BoxDomain;

    fn check<const D: usize>() {
        let domain = BoxDomain {
            ranges: [[1.0, 3.0], [0.0, 0.7], [-1.0, 0.0]][..D].to_vec(),
            grid_cells: [5, 2, 3][..D].to_vec(),
            grading: [3.0, 1.0, 2.0][..D].to_vec(),
            ..BoxDomain::unit(D)
        };
        let mesh = domain.mesh::<D>();
        let lines = mesh.lines.as_ref().unwrap();
        let mut random = fastrand::Rng::with_seed(5);
        for cell in 0..mesh.cell_count() {
            let raw = [0, 1, 2, 3].map(|k| if k <= D { 0.01 + random.f64() } else { 0.0 });
            let lambda = raw.map(|fraction| fraction / raw.iter().sum::<f64>());
            let (found, own) = lines.locate(&mesh.point(cell, &lambda)).unwrap();
            assert_eq!(found, cell);
            assert!((0..4).all(|k| (own[k] - lambda[k]).abs() < 1e-12));
        }
        assert!(mesh.points().iter().all(|vertex| lines.locate(vertex).is_some()));
        assert!(lines.locate(&[3.1; D]).is_none() && lines.locate(&[f64::NAN; D]).is_none());
    }

    #[test]
    fn finds_the_cell_and_the_coordinates_in_a_graded_box() {
        check::<2>();
        check::<3>();
    }
}
