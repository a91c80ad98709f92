//! Interpolation of shapes by edges and faces of degree 3 and above.
//!
//! Projection is smooth, so the coefficient of a bubble of degree m is O(hᵐ). So are the m-th
//! derivatives of a cell's map, as the optimal order of the elements requires (Lenoir, 1986).

use std::array::from_fn;
use std::collections::BTreeMap;

use natconv_support::SortOn;

use crate::bubble::{Bubble, Term};
use crate::raw_mesh::{RawMesh, STRAIGHT, edge_key, facet_of};
use crate::shape::{
    Holds, LevelSets, MIDDLE_SLACK, Miss, Shapes, Vector, edge_holds, face_holds, length, plus,
    programs, project,
};
use crate::{Barycentric, edges};

/// The coefficients of the bubbles of degree 3 and above, in the order of [`Bubble::all`].
#[derive(Default)]
pub(crate) struct ShapeFit {
    degree: usize,
    edges: BTreeMap<u64, Vec<Vector>>,
    faces: BTreeMap<[u32; 3], Vec<Vector>>,
}

impl ShapeFit {
    /// Fits the shaped facets of a tidy raw mesh whose quadratic nodes are on the shapes. This
    /// changes the mid-edge displacements, since an edge of odd degree has no node in its middle.
    pub fn new(
        raw_mesh: &mut RawMesh,
        shapes: &Shapes,
        are_flat: bool,
        degree: usize,
    ) -> Result<Self, Miss> {
        let programs = programs(shapes);
        let mut level_sets = LevelSets::new(shapes, &programs);
        let mut fit = Self { degree, ..Self::default() };
        // How far the shapes lie from the nodes of an edge or a face, as it has been fitted so far.
        let mut gaps = |points: Vec<Vector>, holds: &Holds| {
            let gap = |point: Vector| {
                Ok(plus(project(point, holds, &mut level_sets, MIDDLE_SLACK)?, -1.0, point))
            };
            points.into_iter().map(gap).collect::<Result<Vec<Vector>, Miss>>()
        };
        let is_negligible = |gaps: &[Vector], holds: &Holds| {
            gaps.iter().all(|&gap| length(gap) <= STRAIGHT * holds.length)
        };

        let along_edge = Interpolation::new(&[0, 1], degree, lobatto_nodes(degree));
        for ([a, b], holds) in edge_holds(raw_mesh, shapes, are_flat) {
            let gaps = gaps(fit.points(raw_mesh, &[a, b], &along_edge.nodes), &holds)?;
            let edge = edge_key(a, b);
            if raw_mesh.displacements.contains_key(&edge) || !is_negligible(&gaps, &holds) {
                let mut coefficients = along_edge.coefficients(&gaps);
                let displacement = raw_mesh.displacements.entry(edge).or_default();
                *displacement = plus(*displacement, 0.25, coefficients.remove(0));
                fit.edges.insert(edge, coefficients);
            }
        }
        if raw_mesh.dimension == 2 {
            return Ok(fit);
        }

        // A face is projected with its edges' terms in it, so its gaps vanish on its rim even where
        // a plane or another shape has made an edge slide along the surface.
        let within_face = Interpolation::new(&[0, 1, 2], degree, lattice_nodes(degree));
        for (face, holds) in face_holds(raw_mesh, shapes) {
            let gaps = gaps(fit.points(raw_mesh, &face, &within_face.nodes), &holds)?;
            let is_curved =
                |&[a, b]: &[usize; 2]| fit.edges.contains_key(&edge_key(face[a], face[b]));
            if edges(2).iter().any(is_curved) || !is_negligible(&gaps, &holds) {
                fit.faces.insert(face, within_face.coefficients(&gaps));
            }
        }
        Ok(fit)
    }

    /// The terms of the edge, the face or the cell that has these vertices, in rising order.
    pub fn terms<const D: usize>(&self, vertices: &[u32]) -> Vec<Term<D>> {
        let mut terms = Vec::new();
        if self.edges.is_empty() && self.faces.is_empty() {
            return terms;
        }
        let mut add = |corners: &[usize], coefficients: Option<&Vec<Vector>>| {
            let bubbles = Bubble::all(corners, self.degree).filter(|bubble| bubble.degree() > 2);
            let vectors = coefficients.into_iter().flatten().map(|own| from_fn(|axis| own[axis]));
            terms.extend(vectors.zip(bubbles).map(|(vector, bubble)| (bubble, vector)));
        };
        for &[a, b] in edges(vertices.len() - 1) {
            add(&[a, b], self.edges.get(&edge_key(vertices[a], vertices[b])));
        }
        if vertices.len() == 4 {
            for opposite in 0..4 {
                let corners = facet_of(&[0, 1, 2, 3], opposite).map(|corner| corner as usize);
                add(&corners, self.faces.get(&corners.map(|corner| vertices[corner])));
            }
        }
        terms
    }

    /// Points of an edge or a face, as the edges curve it.
    fn points(&self, raw_mesh: &RawMesh, vertices: &[u32], nodes: &[Barycentric]) -> Vec<Vector> {
        let terms = self.terms(vertices);
        let point = |lambda: &Barycentric| {
            let chords =
                (1..vertices.len()).map(|k| (lambda[k], raw_mesh.chord(vertices[0], vertices[k])));
            let quadratic = edges(vertices.len() - 1).iter().map(|&[a, b]| {
                (4.0 * lambda[a] * lambda[b], raw_mesh.displacement(vertices[a], vertices[b]))
            });
            let higher = terms.iter().map(|(bubble, vector)| (bubble.value(lambda), *vector));
            let offset = combination(chords.chain(quadratic).chain(higher));
            plus(raw_mesh.points[vertices[0] as usize], 1.0, offset)
        };
        nodes.iter().map(point).collect()
    }
}

/// Interpolation by the bubbles of an edge or a face.
struct Interpolation {
    nodes: Vec<Barycentric>,
    /// The inverse of the Vandermonde matrix.
    inverse: Vec<Vec<f64>>,
}

impl Interpolation {
    fn new(corners: &[usize], degree: usize, nodes: Vec<Barycentric>) -> Self {
        let row = |node| Bubble::all(corners, degree).map(|bubble| bubble.value(node)).collect();
        Self { inverse: inverse(nodes.iter().map(row).collect()), nodes }
    }

    fn coefficients(&self, values: &[Vector]) -> Vec<Vector> {
        let product = |row: &Vec<f64>| combination(row.iter().copied().zip(values.iter().copied()));
        self.inverse.iter().map(product).collect()
    }
}

fn combination(terms: impl Iterator<Item = (f64, Vector)>) -> Vector {
    terms.fold([0.0; 3], |sum, (factor, vector)| plus(sum, factor, vector))
}

/// The inner Gauss–Lobatto points of an edge. The leading error of interpolation in them has no
/// mean, so that an area converges with twice the degree.
fn lobatto_nodes(degree: usize) -> Vec<Barycentric> {
    let either = |mean: f64, spread: f64| vec![mean - spread, mean + spread];
    let squares = match degree {
        3 => vec![1.0 / 5.0],
        4 => vec![3.0 / 7.0],
        5 => either(1.0 / 3.0, 2.0 * 7.0_f64.sqrt() / 21.0),
        _ => either(5.0 / 11.0, 2.0 * 15.0_f64.sqrt() / 33.0),
    };
    let pairs = squares.into_iter().flat_map(|square: f64| [-square.sqrt(), square.sqrt()]);
    let places = pairs.chain(degree.is_multiple_of(2).then_some(0.0));
    places.map(|x| [(1.0 - x) / 2.0, (1.0 + x) / 2.0, 0.0, 0.0]).collect()
}

/// The inner Lagrange nodes of a face.
fn lattice_nodes(degree: usize) -> Vec<Barycentric> {
    let steps = (1..degree).flat_map(|b| (1..degree - b).map(move |c| [degree - b - c, b, c, 0]));
    steps.map(|node| node.map(|steps| steps as f64 / degree as f64)).collect()
}

/// Inverts a matrix by Gauss–Jordan elimination with partial pivoting.
fn inverse(mut rows: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let size = rows.len();
    for (i, row) in rows.iter_mut().enumerate() {
        row.extend((0..size).map(|j| f64::from(i == j)));
    }
    for k in 0..size {
        rows[k..].sort_on(|own| -own[k].abs());
        let pivot: Vec<f64> = rows[k].iter().map(|entry| entry / rows[k][k]).collect();
        for row in &mut rows {
            let factor = row[k];
            row.iter_mut().zip(&pivot).for_each(|(entry, own)| *entry -= factor * own);
        }
        rows[k] = pivot;
    }
    rows.into_iter().map(|row| row[size..].to_vec()).collect()
}
