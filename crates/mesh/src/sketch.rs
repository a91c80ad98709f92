//! A domain as it is seen on paper: its cells, its regions and its walls.

use std::collections::HashMap;

use crate::simplex::padded;
use natconv_expr::{Expr, Program};
use natconv_support::SortOn;

use crate::shape::sample;
use crate::{Barycentric, Domain, Facet, Mesh};

/// A body is seen obliquely: a unit step along z moves a point by this on the paper.
const OBLIQUE: [f64; 2] = [-0.4, -0.3];
/// A box is drawn with at most this many grid cells along an axis, in 2D and in 3D.
const MOST_GRID_CELLS: [usize; 2] = [256, 32];

/// An edge on the paper, by its start, its middle and its end.
pub type Stroke = [[f64; 2]; 3];

/// A cell of a plane mesh, or a facet of a body that faces the reader.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Face {
    /// Its edges, each of which starts where the one before it ends.
    pub strokes: [Stroke; 3],
    /// Whether each of those is an edge of the mesh, which a brick's diagonal is not.
    pub are_edges: [bool; 3],
    /// Its region's place among the sketch's.
    pub region: Option<usize>,
}

/// Where a facet of a wall is seen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WallFacet {
    /// The facet in 2D. In 3D all three points are its middle.
    pub stroke: Stroke,
    /// The direction out of the domain, which is zero in 3D.
    pub outwards: [f64; 2],
    /// The places among the sketch's walls of all those that it is in.
    pub walls: Vec<usize>,
}

/// What a picture of a domain shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sketch {
    /// The extent of the domain along each axis.
    pub ranges: Vec<[f64; 2]>,
    /// The faces from back to front.
    pub faces: Vec<Face>,
    /// Whether the mesh has more cells than the faces show.
    pub is_coarsened: bool,
    /// The edges between the regions of a plane mesh.
    pub interfaces: Vec<Stroke>,
    /// The facets of the boundary that face the reader. In 3D they are the faces, in the same order.
    pub boundary: Vec<WallFacet>,
    /// The names of the regions.
    pub regions: Vec<String>,
    /// The names of the walls.
    pub walls: Vec<String>,
}

impl Domain {
    /// Its sketch. Further regions are the `places` where formulas are positive, of which the last
    /// wins.
    pub fn sketch(&self, places: &[(&str, &Expr)]) -> Sketch {
        let most = MOST_GRID_CELLS[self.dimension() - 2];
        let shown = self.for_sampling(|count| count.min(most)).with_curve_degree(2);
        let names = self.region_names().into_iter().chain(places.iter().map(|own| own.0));
        let mut sketch = Sketch {
            ranges: self.ranges().into(),
            faces: vec![],
            is_coarsened: shown.census().cells < self.census().cells,
            interfaces: vec![],
            boundary: vec![],
            regions: names.map(String::from).collect(),
            walls: self.boundary_names().into_iter().map(String::from).collect(),
        };
        match self.dimension() {
            2 => sketch.add::<2>(&shown.mesh(), places),
            _ => sketch.add::<3>(&shown.mesh(), places),
        }
        sketch
    }
}

fn on_paper<const D: usize>(point: [f64; D]) -> [f64; 2] {
    [0, 1].map(|axis| point[axis] + OBLIQUE[axis] * point.get(2).copied().unwrap_or(0.0))
}

/// The part of a vector that points at the reader.
fn towards_reader<const D: usize>(vector: [f64; D]) -> f64 {
    vector.iter().zip([-OBLIQUE[0], -OBLIQUE[1], 1.0]).map(|(a, b)| a * b).sum()
}

/// The coordinates of the middle of some corners of a cell.
fn amid(corners: &[usize]) -> Barycentric {
    [0, 1, 2, 3].map(|k| f64::from(corners.contains(&k)) / corners.len() as f64)
}

fn stroke<const D: usize>(mesh: &Mesh<D>, cell: usize, [a, b]: [usize; 2]) -> Stroke {
    [&[a][..], &[a, b], &[b]].map(|corners| on_paper(mesh.point(cell, &amid(corners))))
}

/// The region of each cell: the last place that holds its centre, or else the mesh's smallest.
fn regions_of<const D: usize>(mesh: &Mesh<D>, places: &[(&str, &Expr)]) -> Vec<Option<usize>> {
    let named = |cell: usize| {
        let own = mesh.regions.iter().enumerate().filter(|own| own.1.has(mesh.labels[cell]));
        own.min_by_key(|own| own.1.labels.len()).map(|own| own.0)
    };
    let mut regions = Vec::from_iter((0..mesh.cell_count()).map(named));
    let centres = Vec::from_iter((0..mesh.cell_count()).map(|cell| {
        let centre = mesh.point(cell, &amid(&[0, 1, 2, 3][..=D]));
        padded(&centre)
    }));
    for (index, &(_, place)) in (mesh.regions.len()..).zip(places) {
        let values = sample::<1>(&Program::new(std::slice::from_ref(place)), &centres);
        let inside = regions.iter_mut().zip(values).filter(|(_, [value])| *value > 0.0);
        inside.for_each(|(region, _)| *region = Some(index));
    }
    regions
}

impl Sketch {
    fn add<const D: usize>(&mut self, mesh: &Mesh<D>, places: &[(&str, &Expr)]) {
        let regions = regions_of(mesh, places);
        let face = |cell: usize, corners: &[usize]| {
            let edges = [0, 1, 2].map(|k| [corners[k], corners[(k + 1) % 3]]);
            let is_edge = |ends: [usize; 2]| {
                let [a, b] = ends.map(|corner| mesh.points()[mesh.cell(cell)[corner] as usize]);
                mesh.bricks().is_none() || (0..D).filter(|&k| a[k] != b[k]).count() == 1
            };
            let strokes = edges.map(|ends| stroke(mesh, cell, ends));
            Face { strokes, are_edges: edges.map(is_edge), region: regions[cell] }
        };
        let corners_of = |facet: Facet| Vec::from_iter((0..=D).filter(|&k| k != facet.opposite));
        let middle = |facet: Facet| mesh.point(facet.cell, &amid(&corners_of(facet)));

        let mut walls: HashMap<Facet, Vec<usize>> = HashMap::new();
        let mut facets = Vec::new();
        for boundary in mesh.boundaries() {
            let wall = self.walls.iter().position(|name| *name == boundary.name);
            for &facet in &boundary.facets {
                facets.extend((!walls.contains_key(&facet)).then_some(facet));
                walls.entry(facet).or_default().extend(wall);
            }
        }
        if D == 3 {
            facets.sort_on(|&own| towards_reader(middle(own)));
        }
        for facet in facets {
            let (corners, walls) = (corners_of(facet), walls[&facet].clone());
            let normal = mesh.simplex(facet.cell).facet_normal(facet.opposite);
            if D == 2 {
                let stroke = stroke(mesh, facet.cell, [corners[0], corners[1]]);
                self.boundary.push(WallFacet { stroke, outwards: on_paper(normal), walls });
            } else if towards_reader(normal) > 0.0 {
                self.faces.push(face(facet.cell, &corners));
                let stroke = [on_paper(middle(facet)); 3];
                self.boundary.push(WallFacet { stroke, outwards: [0.0; 2], walls });
            }
        }
        let mut neighbours = HashMap::new();
        for cell in (0..mesh.cell_count()).filter(|_| D == 2) {
            self.faces.push(face(cell, &[0, 1, 2]));
            for ends in [[0, 1], [0, 2], [1, 2]] {
                let other = neighbours.insert(ends.map(|k| mesh.cell(cell)[k]), regions[cell]);
                if other.is_some_and(|other| other != regions[cell]) {
                    self.interfaces.push(stroke(mesh, cell, ends));
                }
            }
        }
    }
}
