//! A mesh that was given cell by cell, checked and with its boundary found.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use crate::soup::{Soup, facet_of};
use crate::{Census, Locator, Mesh};

/// How far behind a wall, in heights of its cell, another cell is looked for.
const SEAM_DEPTH: f64 = 1e-4;

/// A physical group of facets.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Group {
    pub number: i64,
    /// Its name, or else its number.
    pub name: String,
}

/// A conforming mesh of triangles or tetrahedra, with named parts of its boundary.
#[derive(Clone)]
pub struct Unstructured {
    /// Facets in no group have the index after the last group's.
    soup: Soup,
    /// Those that touch the boundary.
    pub(crate) groups: Vec<Group>,
    inner_groups: Vec<Group>,
    pub(crate) ranges: Vec<[f64; 2]>,
    pub(crate) volume: f64,
    /// The numbers of edges and of facets.
    counts: [f64; 2],
    fingerprint: u64,
}

impl Unstructured {
    /// The soup's facets may lie anywhere, and name their group by its index in `groups`.
    pub(crate) fn new(mut soup: Soup, groups: Vec<Group>) -> Result<Self, String> {
        soup.tidy();
        let (dimension, volume) =
            (soup.dimension, soup.cells.iter().map(|cell| soup.volume(cell)).sum());
        // Each facet, with the side of it on which the cell lies.
        let sides_of = |cell: &[u32; 4]| {
            let (cell, is_mirrored) = (*cell, soup.is_mirrored(cell));
            (0..=dimension).map(move |k| (facet_of(&cell, k), is_mirrored == (k % 2 == 0)))
        };
        let mut sides: Vec<([u32; 3], bool)> = soup.cells.iter().flat_map(sides_of).collect();
        sides.sort_unstable();
        let (mut outer, mut facet_count) = (Vec::new(), 0.0);
        for same in sides.chunk_by(|a, b| a.0 == b.0) {
            if same.windows(2).any(|pair| pair[0] == pair[1]) {
                let corner = &soup.points[same[0].0[0] as usize][..dimension];
                return Err(format!(
                    "cells overlap at {corner:?}: the mesh is tangled, or covers a region twice"
                ));
            }
            outer.extend((same.len() == 1).then_some(same[0].0));
            facet_count += 1.0;
        }

        soup.facets.retain(|(facet, _)| outer.binary_search(facet).is_ok());
        let mut is_wall = vec![false; groups.len()];
        soup.facets.iter().for_each(|&(_, group)| is_wall[group as usize] = true);
        let (mut walls, mut inner_groups, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for (group, is_wall) in groups.into_iter().zip(is_wall) {
            places.push(walls.len() as u32);
            if is_wall { &mut walls } else { &mut inner_groups }.push(group);
        }
        soup.facets.iter_mut().for_each(|(_, group)| *group = places[*group as usize]);
        outer.retain(|facet| soup.facets.binary_search_by_key(facet, |grouped| grouped.0).is_err());
        soup.facets.extend(outer.into_iter().map(|facet| (facet, walls.len() as u32)));

        let mut hasher = DefaultHasher::new();
        soup.points.iter().flatten().for_each(|coordinate| coordinate.to_bits().hash(&mut hasher));
        (&soup.cells, &soup.facets).hash(&mut hasher);
        let [low, high] = crate::mesh::bounds(soup.points.iter().copied());
        let ranges = (0..dimension).map(|axis| [low[axis], high[axis]]).collect();
        let counts = [soup.edges().len() as f64, facet_count];
        Ok(Self {
            soup,
            groups: walls,
            inner_groups,
            ranges,
            volume,
            counts,
            fingerprint: hasher.finish(),
        })
    }

    /// The middle of a wall's facet that has a cell just behind it, as where two surfaces were meshed
    /// apart or a node hangs.
    pub(crate) fn seam(&self) -> Option<Vec<f64>> {
        if self.soup.dimension == 2 { self.seam_in::<2>() } else { self.seam_in::<3>() }
    }

    fn seam_in<const D: usize>(&self) -> Option<Vec<f64>> {
        let Soup { points, cells, facets, .. } = &self.soup;
        let is_outer = self.soup.outer_vertices();
        let is_near = |cell: &&[u32; 4]| cell[..=D].iter().any(|&vertex| is_outer[vertex as usize]);
        let cells = cells.iter().filter(is_near).copied().collect();
        let rim = Soup { dimension: D, points: points.clone(), cells, facets: facets.clone() };
        let rim = Arc::new(rim.into_mesh::<D>(self.wall_names(), self.volume));
        let locator = Locator::new(rim.clone());
        rim.walls().iter().flat_map(|wall| &wall.facets).find_map(|facet| {
            let at = |depth: f64| {
                let share =
                    |k: usize| if k == facet.opposite { -depth } else { (1.0 + depth) / D as f64 };
                rim.simplex(facet.cell).point(&std::array::from_fn(share))
            };
            locator.locate(&at(SEAM_DEPTH)).map(|_| at(0.0).to_vec())
        })
    }

    /// With an empty one for the facets in no group.
    fn wall_names(&self) -> impl Iterator<Item = String> {
        self.groups.iter().map(|group| group.name.clone()).chain([String::new()])
    }

    /// The number of parts that share no vertex with each other.
    pub(crate) fn part_count(&self) -> usize {
        fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
            while parents[vertex as usize] != vertex {
                parents[vertex as usize] = parents[parents[vertex as usize] as usize];
                vertex = parents[vertex as usize];
            }
            vertex
        }
        let mut parents: Vec<u32> = (0..self.soup.points.len() as u32).collect();
        for edge in self.soup.cells.iter().flat_map(|cell| cell[..=self.soup.dimension].windows(2))
        {
            let [a, b] = [edge[0], edge[1]].map(|vertex| root(&mut parents, vertex));
            parents[a.max(b) as usize] = a.min(b);
        }
        (0..).zip(parents).filter(|(vertex, parent)| vertex == parent).count()
    }

    /// Calls each group by its number where one of `keys` does, unless a group has that as its name.
    pub fn adopt_numbers(&mut self, keys: &[&str]) {
        let free: Vec<_> =
            keys.iter().filter(|key| self.groups.iter().all(|group| group.name != **key)).collect();
        for group in
            self.groups.iter_mut().filter(|group| free.contains(&&&group.number.to_string()[..]))
        {
            group.name = group.number.to_string();
        }
    }

    /// Whether a name or number is that of a group of facets inside the domain.
    pub fn is_inner_group(&self, key: &str) -> bool {
        self.inner_groups.iter().any(|group| group.name == key || group.number.to_string() == key)
    }

    pub(crate) fn census(&self, refinements: u32) -> Census {
        let [mut edges, mut facets] = self.counts;
        let (mut vertices, mut cells) =
            (self.soup.points.len() as f64, self.soup.cells.len() as f64);
        for _ in 0..refinements {
            vertices += edges;
            (edges, facets, cells) = match self.soup.dimension {
                2 => (2.0 * edges + 3.0 * cells, 0.0, 4.0 * cells),
                _ => (2.0 * edges + 3.0 * facets + cells, 4.0 * facets + 8.0 * cells, 8.0 * cells),
            };
        }
        Census { vertices, edges, cells }
    }

    pub(crate) fn mesh<const D: usize>(&self, refinements: u32) -> Mesh<D> {
        let mut soup = (0..refinements).fold(self.soup.clone(), |soup, _| soup.refined());
        if refinements > 0 {
            soup.tidy();
        }
        soup.into_mesh(self.wall_names(), self.volume)
    }
}

impl PartialEq for Unstructured {
    fn eq(&self, other: &Self) -> bool {
        (self.fingerprint, &self.groups) == (other.fingerprint, &other.groups)
    }
}

/// Short, and different for different meshes, so that it can serve in a cache key.
impl std::fmt::Debug for Unstructured {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "mesh #{:016x} of {} cells with {:?}",
            self.fingerprint,
            self.soup.cells.len(),
            self.groups
        )
    }
}
