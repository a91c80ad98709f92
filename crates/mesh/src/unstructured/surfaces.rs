//! The boundaries and interfaces of a given mesh by their names, with the errors that all its
//! levels share.

use super::Unstructured;
use crate::outline::{Outline, Owner};

/// What a surface bounds.
#[derive(Clone, Debug, PartialEq)]
pub enum Sides<'a> {
    /// It is the boundary of this name, which is empty for the facets in no group.
    Boundary(&'a str),
    /// It is an interface, and these are the names of the regions on each side.
    Regions([Vec<&'a str>; 2]),
}

/// A boundary, or an interface between regions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Surface<'a> {
    /// What it bounds.
    pub sides: Sides<'a>,
    /// A point at which it seems to stand for a curve, and stays a polygon.
    pub polygon: Option<Vec<f64>>,
    /// The fraction by which a value may be off because refinement follows the file's quadratic
    /// facets, and not the curve that they stand for.
    pub arc_error: f64,
    /// The length or the area of its straight facets, in the file's units.
    pub measure: f64,
}

impl Unstructured {
    pub(crate) fn surfaces(&self) -> Vec<Surface<'_>> {
        let regions_of = |label: u32| {
            let own = self.regions.iter().filter(|region| region.has(label));
            own.map(|region| &region.name[..]).collect()
        };
        let corner = |facet: &[u32; 3]| {
            self.raw_mesh.points[facet[0] as usize][..self.raw_mesh.dimension].to_vec()
        };
        let surface = |outline: &Outline| Surface {
            sides: match outline.owner {
                Owner::Boundary(boundary) => Sides::Boundary(self.boundary_name(boundary)),
                Owner::Interface(labels) => Sides::Regions(labels.map(regions_of)),
            },
            polygon: outline.chords.first().map(corner),
            arc_error: outline.arcs.iter().map(|&(_, error)| error).fold(0.0, f64::max),
            measure: outline.measure,
        };
        self.outlines.iter().map(surface).collect()
    }

    pub(crate) fn is_flat(&self, name: &str) -> bool {
        !self.outlines.iter().any(|outline| match outline.owner {
            Owner::Boundary(boundary) if self.boundary_name(boundary) == name => {
                !outline.chords.is_empty() || self.arcs.contains(&boundary)
            }
            _ => false,
        })
    }
}
