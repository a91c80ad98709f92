//! Parts of a boundary that ranges of the coordinates cut out of it.

use crate::{Boundary, Facet, Mesh};

/// A point counts as within a range by this fraction of the domain's size, which allows for rounded
/// coordinates.
pub(crate) const SLACK: f64 = 1e-7;

/// A part of a boundary, which leaves that boundary and gets a name of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct BoundaryPart {
    /// Its name.
    pub name: String,
    /// The name of the boundary that it is taken from.
    pub whole: String,
    /// Its extent along each axis, which is infinite where none is given.
    pub ranges: Vec<[f64; 2]>,
}

impl BoundaryPart {
    /// Whether a point lies within the ranges, or no more than `slack` outside.
    pub(crate) fn contains(&self, point: &[f64], slack: f64) -> bool {
        self.ranges
            .iter()
            .zip(point)
            .all(|([low, high], x)| (low - slack..=high + slack).contains(x))
    }
}

impl<const D: usize> Mesh<D> {
    /// Moves the facets whose centres lie in a part to a boundary of their own.
    pub(crate) fn split_off(&mut self, part: &BoundaryPart) {
        let slack = SLACK * self.h();
        let mut boundaries = std::mem::take(&mut self.boundaries);
        let is_in_part = |facet: &mut Facet| {
            let centre = std::array::from_fn(|k| f64::from(k != facet.opposite) / D as f64);
            part.contains(&self.simplex(facet.cell).point(&centre), slack)
        };
        let whole = boundaries.iter_mut().find(|boundary| boundary.name == part.whole);
        let facets = whole.map_or(vec![], |own| own.facets.extract_if(.., is_in_part).collect());
        boundaries.push(Boundary { name: part.name.clone(), facets });
        self.boundaries = boundaries;
    }
}
