//! One-sided values on an interface, where a derivative or the pressure has a value on each side.

use natconv_fem::Grid;
use natconv_mesh::{Barycentric, PeriodicPair, Point};
use natconv_support::SortOn;

use super::flow_state::FlowState;
use crate::discrete::Zones;
use crate::model::Material;

/// A point this near a facet, in barycentric coordinates, lies on it. The margins are those of a
/// straight facet, of a quadratic one, and of a chord that stands for a curve.
const ON_STRAIGHT: f64 = 1e-6;
const ON_QUADRATIC: f64 = 0.01;
const ON_CHORD: f64 = 0.1;

/// A cell, and a point's coordinates in it.
pub(super) type Place = (usize, Barycentric);

/// A material on a mesh.
pub(super) struct Sides<'a, const D: usize> {
    pub grid: &'a Grid<D>,
    pub material: &'a Material,
    pub zones: &'a Zones,
    pub periodic_pairs: &'a [PeriodicPair<D>],
}

impl<'a, const D: usize> Sides<'a, D> {
    pub fn of(flow_state: &FlowState<'a, D>) -> Self {
        let discrete = flow_state.discrete;
        Self {
            grid: &discrete.spaces().grid,
            material: &discrete.problem.material,
            zones: &discrete.conditions.zones,
            periodic_pairs: &discrete.conditions.periodic_pairs,
        }
    }

    /// Where a derivative or the pressure is read. On a solid's face that is in the fluid.
    pub fn place(&self, point: &Point<D>) -> Option<Place> {
        let is_solid = |&(cell, _): &Place| self.material.is_solid(self.zones.of(cell));
        let found = self.grid.locator().nearest(point)?;
        let wet = || self.around(point).into_iter().find(|place| !is_solid(place));
        Some(is_solid(&found).then(wet).flatten().unwrap_or(found))
    }

    fn margin(&self, cell: usize) -> f64 {
        let mesh = self.grid.mesh();
        match mesh.displacements(cell) {
            Some(_) => ON_QUADRATIC,
            None if mesh.follows_curves() && !mesh.is_curved() => ON_CHORD,
            None => ON_STRAIGHT,
        }
    }

    /// The cells that touch a point or its periodic images, starting with the one that holds it
    /// best.
    fn around(&self, point: &Point<D>) -> Vec<Place> {
        let mut images = vec![*point];
        for PeriodicPair { shift, .. } in self.periodic_pairs {
            let moved = |image: &Point<D>| {
                [0.0, 1.0, -1.0].map(|way| std::array::from_fn(|i| image[i] + way * shift[i]))
            };
            images = images.iter().flat_map(moved).collect();
        }
        let depth =
            |(_, lambda): &Place| lambda[..=D].iter().copied().fold(f64::INFINITY, f64::min);
        let near = images.iter().flat_map(|image| self.grid.locator().around(image));
        let mut places: Vec<Place> =
            near.filter(|place| depth(place) >= -self.margin(place.0)).collect();
        places.sort_on(|own| -depth(own));
        places
    }
}
