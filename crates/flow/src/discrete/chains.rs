//! The facets of a mesh in the plane, joined into curves.

use std::collections::{BTreeMap, BTreeSet};

use natconv_mesh::{Barycentric, Facet, Mesh, Point};
use natconv_support::SortOn;
use natconv_support::vector::extremes;

/// Two coordinates within this fraction of the extent are the same.
const SAME: f64 = 1e-9;

/// A facet that runs from one corner of its cell to another.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub facet: Facet,
    corners: [usize; 2],
}

impl Edge {
    /// It runs with its cell on the left.
    fn new<const D: usize>(mesh: &Mesh<D>, facet: Facet) -> Self {
        let corners = [1, 2, 0].map(|next| (facet.opposite + next) % 3);
        let [a, b, c] = corners.map(|own| mesh.points()[mesh.cell(facet.cell)[own] as usize]);
        let own = Self { facet, corners: [corners[0], corners[1]] };
        let is_left = (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
        if is_left { own } else { own.reversed() }
    }

    pub fn reversed(self) -> Self {
        Self { corners: [self.corners[1], self.corners[0]], ..self }
    }

    pub fn vertices<const D: usize>(self, mesh: &Mesh<D>) -> [u32; 2] {
        self.corners.map(|corner| mesh.cell(self.facet.cell)[corner])
    }

    /// The coordinates in its cell at a `fraction` of its way.
    pub fn place(self, fraction: f64) -> Barycentric {
        let mut lambda = [0.0; 4];
        (lambda[self.corners[0]], lambda[self.corners[1]]) = (1.0 - fraction, fraction);
        lambda
    }

    pub fn point<const D: usize>(self, mesh: &Mesh<D>, fraction: f64) -> Point<D> {
        mesh.point(self.facet.cell, &self.place(fraction))
    }
}

/// The curves that some facets form, each with their cells on its left.
pub(crate) fn chains<const D: usize>(mesh: &Mesh<D>, facets: &[Facet]) -> Vec<Vec<Edge>> {
    let mut leaving: BTreeMap<u32, Vec<Edge>> = BTreeMap::new();
    let mut ends = BTreeSet::new();
    for edge in facets.iter().map(|&facet| Edge::new(mesh, facet)) {
        let [from, to] = edge.vertices(mesh);
        leaving.entry(from).or_default().push(edge);
        ends.insert(to);
    }
    // Open curves go first, so that none is entered halfway.
    let mut starts = Vec::from_iter(leaving.keys().copied());
    starts.sort_on(|own| ends.contains(own));
    let mut curves = Vec::new();
    for start in starts {
        while let Some(first) = leaving.get_mut(&start).and_then(Vec::pop) {
            let next = |edge: &Edge| leaving.get_mut(&edge.vertices(mesh)[1])?.pop();
            curves.push(std::iter::successors(Some(first), next).collect());
        }
    }
    curves
}

/// The place among some points of that with the least x, and then the least y.
pub(crate) fn leftmost<const D: usize>(points: &[Point<D>]) -> usize {
    let [[left, right], [bottom, top]] =
        [0, 1].map(|axis| extremes(points.iter().map(|point| point[axis])));
    let edge = left + SAME * (right - left).max(top - bottom);
    let candidates = (0..points.len()).filter(|&own| points[own][0] <= edge);
    candidates.min_by(|&a, &b| points[a][1].total_cmp(&points[b][1])).unwrap_or(0)
}
