//! Quadrature on walls.

use std::array::from_fn;

use natconv_mesh::{Barycentric, Facet, Mesh, Point};

use crate::{Field, Rule, Space};

/// A segment or a triangle within a facet.
#[derive(Clone, Copy)]
pub(crate) struct Shard {
    facet: Facet,
    /// In the facet's cell. A segment has the first two.
    corners: [Barycentric; 3],
    /// Its share of the facet.
    share: f64,
}

impl Shard {
    pub fn whole<const D: usize>(facet: Facet) -> Self {
        let vertex = |k: usize| k + usize::from(k >= facet.opposite);
        let corners = from_fn(|k| from_fn(|i| f64::from(k < D && i == vertex(k))));
        Self { facet, corners, share: 1.0 }
    }

    pub fn measure<const D: usize>(&self, mesh: &Mesh<D>) -> f64 {
        self.share * mesh.facet_measure(self.facet)
    }

    /// Cut in the middle of its longest edge.
    pub fn halves<const D: usize>(&self, mesh: &Mesh<D>) -> [Self; 2] {
        let simplex = mesh.simplex(self.facet.cell);
        let points = self.corners.map(|corner| simplex.point(&corner));
        let length =
            |k: usize| (0..D).map(|i| (points[k][i] - points[(k + 1) % D][i]).powi(2)).sum();
        let first = (0..D).max_by(|&a, &b| f64::total_cmp(&length(a), &length(b))).unwrap_or(0);
        let ends = [first, (first + 1) % D];
        let middle = from_fn(|i| (self.corners[ends[0]][i] + self.corners[ends[1]][i]) / 2.0);
        ends.map(|end| {
            let mut half = Self { share: self.share / 2.0, ..*self };
            half.corners[end] = middle;
            half
        })
    }
}

/// Quadrature points on some facets of the boundary.
#[derive(Default)]
pub struct WallRule<const D: usize> {
    /// The points.
    pub points: Vec<Point<D>>,
    /// The outward normal at each point, with the point's weight as its length.
    pub normals: Vec<Point<D>>,
    places: Vec<(usize, Barycentric)>,
}

impl<const D: usize> WallRule<D> {
    /// A rule that is exact for polynomials of `degree` on each facet.
    pub fn new(mesh: &Mesh<D>, facets: &[Facet], degree: usize) -> Self {
        let shards: Vec<Shard> = facets.iter().copied().map(Shard::whole::<D>).collect();
        Self::on_shards(mesh, &shards, &Rule::new(D - 1, degree))
    }

    pub(crate) fn on_shards(mesh: &Mesh<D>, shards: &[Shard], rule: &Rule) -> Self {
        let mut wall = Self::default();
        for Shard { facet, corners, share } in shards {
            let simplex = mesh.simplex(facet.cell);
            let normal = simplex.facet_normal(facet.opposite);
            for (point, weight) in rule.points.iter().zip(&rule.weights) {
                let lambda = from_fn(|i| (0..D).map(|k| point[k] * corners[k][i]).sum());
                wall.points.push(simplex.point(&lambda));
                wall.normals.push(normal.map(|n| n * weight * share));
                wall.places.push((facet.cell, lambda));
            }
        }
        wall
    }

    /// The weight of each point.
    pub fn weights(&self) -> impl Iterator<Item = f64> {
        self.normals.iter().map(|normal| normal.iter().map(|n| n * n).sum::<f64>().sqrt())
    }

    /// A field's derivative along the outward normal, at each point.
    pub fn normal_slopes(&self, field: Field<D>) -> Vec<f64> {
        let points = self.places.iter().zip(&self.normals).zip(self.weights());
        let slope =
            |((&(cell, lambda), normal), weight): ((&(usize, Barycentric), &Point<D>), f64)| {
                field.gradient_in(cell, lambda).iter().zip(normal).map(|(g, n)| g * n).sum::<f64>()
                    / weight
            };
        points.map(slope).collect()
    }

    /// The terms of ∫ g v, each with the node of its shape function v, given g at the points.
    pub fn load_terms(
        &self,
        space: &Space<D>,
        values: &[f64],
    ) -> impl Iterator<Item = (usize, f64)> {
        let points = self.places.iter().zip(self.weights()).zip(values);
        points.flat_map(|((&(cell, lambda), weight), value)| {
            space.shapes(cell, lambda).map(move |(node, shape)| (node, weight * value * shape))
        })
    }

    /// Adds `scale` times those terms to `load`.
    pub fn add_load(&self, space: &Space<D>, scale: f64, values: &[f64], load: &mut [f64]) {
        for (node, term) in self.load_terms(space, values) {
            load[node] += scale * term;
        }
    }
}
