//! A mesh without connectivity: cells and boundary facets as plain lists of vertices, which is how
//! they are read and refined.

use std::collections::{BTreeMap, HashMap};

use natconv_support::SortOn;

use crate::{Boundary, Facet, Mesh, Simplex, edges};

/// An edge whose mid-edge displacement is below this fraction of its length is straight.
pub(crate) const STRAIGHT: f64 = 1e-10;

/// Fills the corner that a triangle, or a triangle's side, does not have. It sorts last.
pub(crate) const UNUSED: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(crate) struct RawMesh {
    pub dimension: usize,
    pub points: Vec<[f64; 3]>,
    pub cells: Vec<[u32; 4]>,
    /// Each facet on the boundary with a boundary's index, once for each of its boundaries.
    pub facets: Vec<([u32; 3], u32)>,
    /// The facets between regions, which only a raw mesh with shapes lists. Each comes with the
    /// index of its shape, and once more for each other one, or with [`UNUSED`] if it is to stay
    /// flat.
    pub interfaces: Vec<([u32; 3], u32)>,
    /// The combination of regions that each cell is in. The list is empty if there are no regions.
    pub labels: Vec<u32>,
    /// The mid-edge displacements of the curved edges, by [`edge_key`].
    pub displacements: BTreeMap<u64, [f64; 3]>,
}

/// The facet of a cell opposite a corner, in the cell's order.
pub(crate) fn facet_of(cell: &[u32; 4], opposite: usize) -> [u32; 3] {
    [0, 1, 2].map(|k| cell[k + usize::from(k >= opposite)])
}

/// A unit normal of the segment (`dimension` 2) or the triangle (3) with these corners. It may
/// point to either side.
pub(crate) fn unit_normal(corners: &[[f64; 3]], dimension: usize) -> [f64; 3] {
    let (normal, length) = cross_product(corners, dimension);
    normal.map(|n| n / length)
}

/// The cross product of a facet's edges, and its length.
fn cross_product(corners: &[[f64; 3]], dimension: usize) -> ([f64; 3], f64) {
    let edge = |k: usize| [0, 1, 2].map(|axis| corners[k][axis] - corners[0][axis]);
    let a = edge(1);
    let b = if dimension == 2 { [0.0, 0.0, 1.0] } else { edge(2) };
    let normal =
        [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
    (normal, normal.iter().map(|n| n * n).sum::<f64>().sqrt())
}

impl RawMesh {
    /// The vector from one vertex to another.
    pub fn chord(&self, a: u32, b: u32) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.points[b as usize][axis] - self.points[a as usize][axis])
    }

    pub fn straight_middle(&self, a: u32, b: u32) -> [f64; 3] {
        [0, 1, 2].map(|axis| (self.points[a as usize][axis] + self.points[b as usize][axis]) / 2.0)
    }

    pub fn displacement(&self, a: u32, b: u32) -> [f64; 3] {
        self.displacements.get(&edge_key(a, b)).copied().unwrap_or_default()
    }

    /// Curves an edge, unless it is curved already or the displacement is negligible.
    pub fn set_displacement(&mut self, a: u32, b: u32, displacement: [f64; 3]) {
        let size = |vector: [f64; 3]| vector.iter().map(|part| part.abs()).sum::<f64>();
        if size(displacement) > STRAIGHT * size(self.chord(a, b)) {
            self.displacements.entry(edge_key(a, b)).or_insert(displacement);
        }
    }

    /// The corners of a facet.
    pub fn corners(&self, facet: &[u32; 3]) -> Vec<[f64; 3]> {
        facet[..self.dimension].iter().map(|&vertex| self.points[vertex as usize]).collect()
    }

    /// The middle of a facet, with the same bits in any order of its corners.
    pub fn middle(&self, facet: &[u32; 3]) -> [f64; 3] {
        let mut corners = self.corners(facet);
        corners.sort_by_key(|corner| corner.map(f64::to_bits));
        [0, 1, 2].map(|axis| {
            corners.iter().map(|corner| corner[axis]).sum::<f64>() / corners.len() as f64
        })
    }

    /// The length or the area of a straight facet.
    pub fn facet_measure(&self, facet: &[u32; 3]) -> f64 {
        cross_product(&self.corners(facet), self.dimension).1 / (self.dimension - 1) as f64
    }

    /// The facets of the boundaries, and then the listed ones between regions.
    pub fn surface_facets(&self) -> impl Iterator<Item = &([u32; 3], u32)> {
        self.facets.iter().chain(&self.interfaces)
    }

    /// The one or two cells at each facet of a tidy raw mesh whose vertices are all marked.
    pub fn cells_at_facets(&self, is_marked: &[bool]) -> BTreeMap<[u32; 3], Vec<usize>> {
        let mut cells: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (index, cell) in self.cells.iter().enumerate() {
            for facet in (0..=self.dimension).map(|opposite| facet_of(cell, opposite)) {
                if facet[..self.dimension].iter().all(|&vertex| is_marked[vertex as usize]) {
                    cells.entry(facet).or_default().push(index);
                }
            }
        }
        cells
    }

    /// The facets of a tidy raw mesh whose two cells differ in their `classes`, each with those
    /// cells.
    pub fn facets_between(&self, classes: &[u32]) -> Vec<([u32; 3], [usize; 2])> {
        let mut first_class = vec![None; self.points.len()];
        let mut is_mixed = vec![false; self.points.len()];
        for (cell, class) in self.cells.iter().zip(classes) {
            for vertex in cell[..=self.dimension].iter().map(|&vertex| vertex as usize) {
                is_mixed[vertex] |= *first_class[vertex].get_or_insert(class) != class;
            }
        }
        let inner = self.cells_at_facets(&is_mixed).into_iter();
        inner
            .filter_map(|(facet, cells)| Some((facet, cells.try_into().ok()?)))
            .filter(|&(_, [a, b]): &(_, [usize; 2])| classes[a] != classes[b])
            .collect()
    }

    /// Numbers the vertices along the longest axis, drops unused ones and repeated cells, and sorts
    /// all lists. The result does not depend on how a file numbered or oriented things.
    pub fn tidy(&mut self) {
        let mut is_used = vec![false; self.points.len()];
        self.cells
            .iter()
            .flat_map(|cell| &cell[..=self.dimension])
            .for_each(|&vertex| is_used[vertex as usize] = true);
        let mut used: Vec<([f64; 3], usize)> =
            self.points.iter().copied().zip(0..).filter(|&(_, k)| is_used[k]).collect();
        let [low, high] = crate::simplex::bounds(used.iter().map(|vertex| vertex.0));
        let mut axes = [0, 1, 2];
        axes.sort_on(|&own| low[own] - high[own]);
        used.sort_by(|a, b| {
            axes.iter().fold(std::cmp::Ordering::Equal, |order, &i| {
                order.then_with(|| a.0[i].total_cmp(&b.0[i]))
            })
        });

        let mut numbers = vec![UNUSED; self.points.len()];
        (0..).zip(&used).for_each(|(new, &(_, old))| numbers[old] = new);
        let renumber = |vertices: &mut [u32]| {
            vertices
                .iter_mut()
                .filter(|vertex| **vertex != UNUSED)
                .for_each(|vertex| *vertex = numbers[*vertex as usize]);
            vertices.sort_unstable();
        };
        self.cells.iter_mut().for_each(|cell| renumber(cell));
        self.facets.iter_mut().chain(&mut self.interfaces).for_each(|(facet, _)| renumber(facet));
        self.points = used.into_iter().map(|vertex| vertex.0).collect();
        let moved = |(edge, displacement): (u64, [f64; 3])| {
            let [a, b] = ends_of(edge).map(|vertex| numbers[vertex as usize]);
            (edge_key(a, b), displacement)
        };
        self.displacements =
            std::mem::take(&mut self.displacements).into_iter().map(moved).collect();
        if self.labels.is_empty() {
            self.cells.sort_unstable();
            self.cells.dedup();
        } else {
            let mut labelled: Vec<_> = self.cells.drain(..).zip(self.labels.drain(..)).collect();
            labelled.sort_unstable();
            labelled.dedup_by_key(|(cell, _)| *cell);
            (self.cells, self.labels) = labelled.into_iter().unzip();
        }
        self.facets.sort_unstable();
        self.facets.dedup();
    }

    pub fn volume(&self, cell: &[u32; 4]) -> f64 {
        self.measure(cell).0
    }

    /// Whether a cell's corners, in their order, have the negative orientation.
    pub fn is_mirrored(&self, cell: &[u32; 4]) -> bool {
        self.measure(cell).1
    }

    fn measure(&self, cell: &[u32; 4]) -> (f64, bool) {
        let corner = |k: usize| self.points[cell[k] as usize];
        if self.dimension == 2 {
            let triangle = Simplex::new(|k| [corner(k)[0], corner(k)[1]]);
            (triangle.volume, triangle.is_mirrored)
        } else {
            let tetrahedron = Simplex::new(corner);
            (tetrahedron.volume, tetrahedron.is_mirrored)
        }
    }

    /// Each edge once, as its lower vertex above its higher in one number, in rising order.
    pub fn edges(&self) -> Vec<u64> {
        let pairs =
            (0..=self.dimension).flat_map(|b| (0..b).map(move |a| (a, b))).collect::<Vec<_>>();
        let mut edges: Vec<u64> = self
            .cells
            .iter()
            .flat_map(|cell| pairs.iter().map(|&(a, b)| edge_key(cell[a], cell[b])))
            .collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    /// Halves every edge. The octahedron inside a tetrahedron is cut along its shortest diagonal,
    /// which keeps the cells from degenerating (Zhang, 1995).
    pub fn refined(&self) -> Self {
        let edges = self.edges();
        let midpoints = edges.iter().map(|&edge| {
            let [a, b] = ends_of(edge);
            let straight = self.straight_middle(a, b);
            self.displacements.get(&edge).map_or(straight, |displacement| {
                [0, 1, 2].map(|axis| straight[axis] + displacement[axis])
            })
        });
        let points: Vec<_> = self.points.iter().copied().chain(midpoints).collect();
        let middle = |a: u32, b: u32| {
            (self.points.len() + edges.partition_point(|&edge| edge < edge_key(a, b))) as u32
        };
        let quarters = |[a, b, c]: [u32; 3]| {
            let [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
            [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]
        };

        let mut cells = Vec::new();
        for &[a, b, c, d] in &self.cells {
            if self.dimension == 2 {
                cells.extend(quarters([a, b, c]).map(|[a, b, c]| [a, b, c, UNUSED]));
                continue;
            }
            let [ab, ac, ad, bc, bd, cd] =
                [(a, b), (a, c), (a, d), (b, c), (b, d), (c, d)].map(|(a, b)| middle(a, b));
            cells.extend([[a, ab, ac, ad], [b, ab, bc, bd], [c, ac, bc, cd], [d, ad, bd, cd]]);
            let length = |[a, b]: [u32; 2]| {
                (0..3).map(|i| (points[a as usize][i] - points[b as usize][i]).powi(2)).sum::<f64>()
            };
            let mut diagonals = [[ab, cd], [ac, bd], [ad, bc]];
            diagonals.sort_on(|&own| length(own));
            let [[top, bottom], first, second] = diagonals;
            cells.extend(first.into_iter().flat_map(|a| second.map(|b| [top, bottom, a, b])));
        }
        let split = |coarse: &[([u32; 3], u32)]| {
            let mut facets = Vec::new();
            for &([a, b, c], index) in coarse {
                if self.dimension == 2 {
                    facets.extend([a, b].map(|end| ([end, middle(a, b), UNUSED], index)));
                } else {
                    facets.extend(quarters([a, b, c]).map(|facet| (facet, index)));
                }
            }
            facets
        };
        let children = 1 << self.dimension;
        let labels =
            self.labels.iter().flat_map(|&label| std::iter::repeat_n(label, children)).collect();
        let mut finer = Self {
            dimension: self.dimension,
            points,
            cells,
            facets: split(&self.facets),
            interfaces: split(&self.interfaces),
            labels,
            displacements: BTreeMap::new(),
        };
        if !self.displacements.is_empty() {
            for (index, cell) in self.cells.iter().enumerate() {
                self.hand_down_displacements(
                    cell,
                    middle,
                    &mut finer,
                    index * children..(index + 1) * children,
                );
            }
        }
        finer
    }

    /// The mid-edge displacement of a segment in a quadratic cell, along which the barycentric
    /// coordinates have this `change`.
    pub fn displacement_along(&self, cell: &[u32; 4], change: [f64; 4]) -> [f64; 3] {
        edges(self.dimension).iter().fold([0.0; 3], |sum, &[a, b]| {
            let own = self.displacement(cell[a], cell[b]);
            [0, 1, 2].map(|axis| sum[axis] - change[a] * change[b] * own[axis])
        })
    }

    /// Curves the edges of a cell's `children` so that together they are that cell.
    fn hand_down_displacements(
        &self,
        cell: &[u32; 4],
        middle: impl Fn(u32, u32) -> u32,
        finer: &mut Self,
        children: std::ops::Range<usize>,
    ) {
        let pairs = edges(self.dimension);
        if !pairs.iter().any(|&[a, b]| self.displacements.contains_key(&edge_key(cell[a], cell[b])))
        {
            return;
        }
        let between = |a: usize, b: usize| {
            [0, 1, 2, 3].map(|k| (f64::from(k == a) + f64::from(k == b)) / 2.0)
        };
        let corners = (0..=self.dimension).map(|k| (cell[k], between(k, k)));
        let middles = pairs.iter().map(|&[a, b]| (middle(cell[a], cell[b]), between(a, b)));
        let places: BTreeMap<u32, [f64; 4]> = corners.chain(middles).collect();

        for child in children {
            for pair in pairs {
                let [from, to] = pair.map(|k| finer.cells[child][k]);
                let change = [0, 1, 2, 3].map(|k| places[&to][k] - places[&from][k]);
                finer.set_displacement(from, to, self.displacement_along(cell, change));
            }
        }
    }

    /// Whether each vertex is on the boundary, or on a listed interface.
    pub fn outer_vertices(&self) -> Vec<bool> {
        let mut is_outer = vec![false; self.points.len()];
        let vertices = self.surface_facets().flat_map(|(facet, _)| &facet[..self.dimension]);
        vertices.for_each(|&vertex| is_outer[vertex as usize] = true);
        is_outer
    }

    /// The part of the mesh whose cells touch the boundary or a listed interface.
    pub fn rim(&self) -> Self {
        let is_outer = self.outer_vertices();
        let mut rim = Self { labels: vec![], ..self.clone() };
        rim.cells
            .retain(|cell| cell[..=self.dimension].iter().any(|&vertex| is_outer[vertex as usize]));
        rim
    }

    /// The mesh of a tidy raw mesh, with a boundary for each of `names`.
    pub fn into_mesh<const D: usize>(
        self,
        names: impl Iterator<Item = String>,
        volume: f64,
    ) -> Mesh<D> {
        assert_eq!(D, self.dimension);
        let is_outer = self.outer_vertices();
        let mut sides = HashMap::new();
        for (cell, vertices) in self.cells.iter().enumerate() {
            let outer =
                (0..=D).map(|opposite| (facet_of(vertices, opposite), Facet { cell, opposite }));
            sides.extend(
                outer.filter(|(facet, _)| {
                    facet[..D].iter().all(|&vertex| is_outer[vertex as usize])
                }),
            );
        }
        let mut boundaries: Vec<Boundary> =
            names.map(|name| Boundary { name, facets: vec![] }).collect();
        self.facets
            .iter()
            .for_each(|(facet, boundary)| boundaries[*boundary as usize].facets.push(sides[facet]));
        boundaries.retain(|boundary| !boundary.facets.is_empty());
        let points =
            self.points.iter().map(|point| std::array::from_fn(|axis| point[axis])).collect();
        let cells = self.cells.iter().flat_map(|cell| cell[..=D].iter().copied()).collect();
        let mut mesh = Mesh::new(points, cells, boundaries, volume);
        mesh.labels = self.labels;
        mesh
    }
}

pub(crate) fn ends_of(edge: u64) -> [u32; 2] {
    [(edge >> 32) as u32, edge as u32]
}

pub(crate) fn edge_key(a: u32, b: u32) -> u64 {
    u64::from(a.min(b)) << 32 | u64::from(a.max(b))
}
