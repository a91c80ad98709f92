//! Boundary approximation: how well a given mesh follows the curves of its boundaries and
//! interfaces.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use crate::curvature::{Clues, arc_error, polygonal};
use crate::mesh::Region;
use crate::raw_mesh::RawMesh;

/// Whose facets an outline has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Owner {
    /// The boundary with this index.
    Boundary(u32),
    /// The interface between the cells with these labels.
    Interface([u32; 2]),
}

/// The facets of a boundary or an interface on which refinement misses the true curve.
#[derive(Clone)]
pub(crate) struct Outline {
    pub owner: Owner,
    /// The length or the area of all its facets, before any scaling.
    pub measure: f64,
    /// The straight facets that stand for a curve.
    pub chords: Vec<[u32; 3]>,
    /// The file's quadratic facets, each with its [`arc_error`].
    pub arcs: Vec<([u32; 3], f64)>,
}

impl Outline {
    /// Drops the facets that have been given a shape.
    pub fn forget(&mut self, shaped: &HashSet<[u32; 3]>) {
        self.chords.retain(|facet| !shaped.contains(facet));
        self.arcs.retain(|(facet, _)| !shaped.contains(facet));
    }
}

/// The outlines of a tidied mesh's boundaries, and then of its interfaces.
pub(crate) fn outlines(raw_mesh: &RawMesh, regions: &[Region], clues: &Clues) -> Vec<Outline> {
    let mut outlines: BTreeMap<Owner, Outline> = BTreeMap::new();
    let has_arcs = !raw_mesh.displacements.is_empty() && !clues.drops_displacements;
    let mut add = |owner: Owner, facet: [u32; 3], is_chord: bool, cells: &[usize]| {
        let empty = Outline { owner, measure: 0.0, chords: vec![], arcs: vec![] };
        let outline = outlines.entry(owner).or_insert(empty);
        outline.measure += raw_mesh.facet_measure(&facet);
        outline.chords.extend(is_chord.then_some(facet));
        if has_arcs {
            outline
                .arcs
                .extend(cells.iter().map(|&cell| (facet, arc_error(raw_mesh, facet, cell))));
        }
    };

    let chords =
        polygonal(raw_mesh, &raw_mesh.facets.iter().map(|&(facet, _)| facet).collect(), clues);
    let cells = raw_mesh.cells_at_facets(&raw_mesh.outer_vertices());
    for (facet, boundary) in &raw_mesh.facets {
        add(Owner::Boundary(*boundary), *facet, chords.contains(facet), &cells[facet]);
    }

    let mut interfaces: BTreeMap<[u32; 2], Vec<_>> = BTreeMap::new();
    for (facet, cells) in raw_mesh.facets_between(&raw_mesh.labels) {
        let [a, b] = cells.map(|cell| raw_mesh.labels[cell]);
        interfaces.entry([a.min(b), a.max(b)]).or_default().push((facet, cells));
    }
    // A region's edge is judged whole, since one curve may border on several other regions.
    let chords_of = |region: &Region| {
        let edge = interfaces.iter().filter(|([a, b], _)| region.has(*a) != region.has(*b));
        polygonal(
            raw_mesh,
            &edge.flat_map(|(_, own)| own).map(|&(facet, _)| facet).collect(),
            clues,
        )
    };
    let chords: BTreeSet<_> = regions.iter().flat_map(chords_of).collect();
    for (&labels, facets) in &interfaces {
        for (facet, cells) in facets {
            add(Owner::Interface(labels), *facet, chords.contains(facet), cells);
        }
    }
    outlines.into_values().collect()
}
