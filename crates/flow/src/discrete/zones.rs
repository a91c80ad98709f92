//! Which zone of the material each cell is in, and the bodies of fluid that solids leave.

use std::collections::HashMap;
use std::sync::Arc;

use natconv_mesh::{Barycentric, Facet, Mesh, Seam};

use super::formulas::Formulas;
use crate::model::{InputFault, Material, Problem, WallKind};

/// A `where` is sampled this far inside the corners of a cell, which allows for rounded coordinates.
const INSET: f64 = 1e-5;

/// The zone of each cell. It is empty without regions.
#[derive(Clone, Default)]
pub(crate) struct Zones(Arc<[u8]>);

/// Cells of fluid that hang together, and so share the level of their pressure.
pub(crate) struct Pool {
    pub cells: Vec<bool>,
    /// Whether it reaches an open wall.
    pub is_open: bool,
}

impl Zones {
    pub fn new<const D: usize>(material: &Material, mesh: &Mesh<D>) -> Self {
        Self::at(material, mesh, &[1.0 / (D + 1) as f64; 4])
    }

    /// By one point of each cell.
    fn at<const D: usize>(material: &Material, mesh: &Mesh<D>, lambda: &Barycentric) -> Self {
        if material.regions.is_empty() {
            return Self::default();
        }
        let points: Vec<_> = (0..mesh.cell_count()).map(|cell| mesh.point(cell, lambda)).collect();
        let mut zones = vec![0; points.len()];
        for (index, region) in material.regions.iter().enumerate() {
            let values = region.place.as_ref().map(|place| {
                Formulas::new(&[], std::slice::from_ref(place))
                    .unchecked(&points, 0.0, &[])
                    .swap_remove(0)
            });
            let named = mesh.region(&region.name);
            let holds = |cell: usize| match &values {
                Some(values) => values[cell] > 0.0,
                None => named.as_ref().is_some_and(|holds| holds(cell)),
            };
            (0..points.len())
                .filter(|&cell| holds(cell))
                .for_each(|cell| zones[cell] = index as u8 + 1);
        }
        Self(zones.into())
    }

    pub fn of(&self, cell: usize) -> usize {
        self.0.get(cell).copied().unwrap_or(0).into()
    }

    /// Whether each cell is in a zone.
    pub fn mask<const D: usize>(&self, mesh: &Mesh<D>, zone: usize) -> Vec<bool> {
        (0..mesh.cell_count()).map(|cell| self.of(cell) == zone).collect()
    }

    /// Refuses a region that has no cell.
    pub fn check(&self, material: &Material) -> Result<(), InputFault> {
        let mut regions = material.regions.iter().enumerate();
        regions.find(|(index, _)| !self.0.contains(&(*index as u8 + 1))).map_or(
            Ok(()),
            |(_, region)| {
                let cause =
                    "no cell of this mesh has its centre there, outside the regions after it";
                Err(InputFault::new(&["regions", &region.name], cause.into()))
            },
        )
    }

    /// Whether the edge of a `where` runs through cells, so that the region is a staircase.
    pub fn are_ragged<const D: usize>(material: &Material, mesh: &Mesh<D>) -> bool {
        let own = Self::new(material, mesh);
        (0..=D).any(|corner| {
            let lambda =
                std::array::from_fn(|k| if k == corner { 1.0 - D as f64 * INSET } else { INSET });
            Self::at(material, mesh, &lambda).0 != own.0
        })
    }

    /// Both sides of each facet between two zones.
    pub fn interfaces<const D: usize>(&self, mesh: &Mesh<D>, seams: &[Seam<D>]) -> Vec<Facet> {
        let mut unpaired = HashMap::new();
        let facets = (0..self.0.len())
            .flat_map(|cell| (0..=D).map(move |opposite| Facet { cell, opposite }));
        let inner = facets
            .filter_map(|facet| Some([unpaired.insert(mesh.facet_vertices(facet), facet)?, facet]));
        let pairs = inner.chain(seams.iter().flat_map(|seam| seam.facets.iter().copied()));
        pairs.filter(|[a, b]| self.of(a.cell) != self.of(b.cell)).flatten().collect()
    }

    /// Whether each cell is solid.
    pub fn solid<const D: usize>(&self, material: &Material, mesh: &Mesh<D>) -> Vec<bool> {
        let is_solid: Vec<bool> = material.zones().map(|zone| material.is_solid(zone)).collect();
        (0..mesh.cell_count()).map(|cell| is_solid[self.of(cell)]).collect()
    }

    /// `None` where nothing is solid.
    pub fn pools<const D: usize>(
        &self,
        problem: &Problem,
        mesh: &Mesh<D>,
        seams: &[Seam<D>],
    ) -> Option<Vec<Pool>> {
        let is_solid = problem.material.has_solid().then(|| self.solid(&problem.material, mesh))?;
        let fluid = || (0..mesh.cell_count()).filter(|&cell| !is_solid[cell]);
        let mut parents: Vec<u32> = (0..mesh.points().len() as u32).collect();
        let edges =
            fluid().flat_map(|cell| mesh.cell(cell).windows(2).map(|ends| [ends[0], ends[1]]));
        let twins = seams.iter().flat_map(|seam| seam.images.iter().map(|(&a, &b)| [a, b]));
        for ends in edges.chain(twins) {
            let [a, b] = ends.map(|vertex| root(&mut parents, vertex));
            parents[a.max(b) as usize] = a.min(b);
        }
        let open =
            mesh.walls().iter().filter(|wall| problem.wall_kind(&wall.name) == WallKind::Open);
        let mut places = HashMap::new();
        let mut pools: Vec<Vec<bool>> = Vec::new();
        for cell in fluid() {
            let place =
                *places.entry(root(&mut parents, mesh.cell(cell)[0])).or_insert_with(|| {
                    pools.push(vec![false; mesh.cell_count()]);
                    pools.len() - 1
                });
            pools[place][cell] = true;
        }
        let pool = |cells: Vec<bool>| Pool {
            is_open: open.clone().flat_map(|wall| &wall.facets).any(|facet| cells[facet.cell]),
            cells,
        };
        Some(pools.into_iter().map(pool).collect())
    }
}

/// Of a vertex's tree, whose path it halves.
fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
    while parents[vertex as usize] != vertex {
        parents[vertex as usize] = parents[parents[vertex as usize] as usize];
        vertex = parents[vertex as usize];
    }
    vertex
}
