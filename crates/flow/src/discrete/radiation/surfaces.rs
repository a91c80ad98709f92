//! The radiating surfaces of a mesh: the facets around each connected transparent body.

use std::collections::{BTreeMap, HashMap};

use natconv_mesh::{Facet, Mesh};
use natconv_support::DisjointSets;
use natconv_support::SortOn;

use crate::discrete::zones::Zones;
use crate::model::{Material, Radiation};

/// A facet of a transparent cell, beyond which lies a boundary or an opaque cell.
#[derive(Clone, Copy)]
pub(super) struct Surface {
    pub facet: Facet,
    pub emissivity: f64,
    /// The number of its boundary or its opaque zone. The emission may jump where that changes.
    pub owner: usize,
}

/// The surfaces of each enclosure. One of perfect reflectors exchanges nothing, and is left out.
pub(super) fn enclosed_surfaces<const D: usize>(
    radiation: &Radiation,
    material: &Material,
    mesh: &Mesh<D>,
) -> Vec<Vec<Surface>> {
    let zones = Zones::new(material, mesh);
    let opaque = |cell: usize| radiation.zones.get(zones.of(cell)).copied().flatten();

    let mut of_boundaries = HashMap::new();
    let mut boundaries = Vec::from_iter(mesh.boundaries().iter().enumerate());
    boundaries.sort_on(|(_, boundary)| radiation.boundaries.contains_key(&boundary.name));
    for (number, boundary) in boundaries {
        let stated = radiation.boundaries.get(&boundary.name).copied();
        let own = (stated.unwrap_or(radiation.usual_emissivity), radiation.zones.len() + number);
        of_boundaries.extend(boundary.facets.iter().map(|&facet| (facet, own)));
    }

    let facets = |cell: usize| (0..=D).map(move |opposite| Facet { cell, opposite });
    let mut sides = Vec::from_iter((0..mesh.cell_count()).flat_map(facets));
    sides.sort_by_cached_key(|&facet| mesh.facet_vertices(facet));
    let mut surfaces = Vec::new();
    let mut bodies = DisjointSets::new(mesh.cell_count());
    for sides in sides.chunk_by(|&a, &b| mesh.facet_vertices(a) == mesh.facet_vertices(b)) {
        let Some(&facet) = sides.iter().find(|side| opaque(side.cell).is_none()) else { continue };
        let (emissivity, owner) = match sides.iter().find(|&&side| side != facet) {
            None => *of_boundaries.get(&facet).unwrap_or(&(radiation.usual_emissivity, usize::MAX)),
            Some(other) => match opaque(other.cell) {
                Some(emissivity) => (emissivity, zones.of(other.cell)),
                None => {
                    bodies.join([facet.cell, other.cell]);
                    continue;
                }
            },
        };
        surfaces.push(Surface { facet, emissivity, owner });
    }

    let mut enclosures: BTreeMap<usize, Vec<Surface>> = BTreeMap::new();
    for surface in surfaces {
        enclosures.entry(bodies.root(surface.facet.cell)).or_default().push(surface);
    }
    let emits = |surfaces: &Vec<Surface>| surfaces.iter().any(|own| own.emissivity > 0.0);
    enclosures.into_values().filter(emits).collect()
}
