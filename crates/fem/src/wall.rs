//! Quadrature on walls.

use natconv_mesh::{Barycentric, Facet, Mesh, Point};

use crate::{Rule, Space};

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
        let (rule, mut wall) = (Rule::new(D - 1, degree), Self::default());
        for facet in facets {
            let simplex = mesh.simplex(facet.cell);
            for (mut lambda, weight) in rule.points.iter().copied().zip(&rule.weights) {
                lambda[facet.opposite..=D].rotate_right(1);
                wall.points.push(simplex.point(&lambda));
                wall.normals.push(simplex.facet_normal(facet.opposite).map(|n| n * weight));
                wall.places.push((facet.cell, lambda));
            }
        }
        wall
    }

    /// The weight of each point.
    pub fn weights(&self) -> impl Iterator<Item = f64> {
        self.normals.iter().map(|normal| normal.iter().map(|n| n * n).sum::<f64>().sqrt())
    }

    /// Adds `scale`·∫ g v to `load` for each shape function v, given g at the points.
    pub fn add_load(&self, space: &Space<D>, scale: f64, values: &[f64], load: &mut [f64]) {
        for ((&(cell, lambda), weight), value) in self.places.iter().zip(self.weights()).zip(values)
        {
            space
                .shapes(cell, lambda)
                .for_each(|(node, shape)| load[node] += scale * weight * value * shape);
        }
    }
}
