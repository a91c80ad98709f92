//! Conservative interpolation. A nodal interpolant moves a jump to the nearest node, and misses a
//! narrow peak. What it has lost is added back as a piecewise linear function, by a projection with
//! a lumped mass matrix, so that the integral is right and only the nodes near the feature change.

use std::collections::BTreeMap;
use std::collections::BTreeSet;

use natconv_fem::Field;
use natconv_fem::{CompositeRule, Space, Subsimplex};
use natconv_mesh::Barycentric;
use natconv_mesh::Mesh;

use super::datum::Data;
use crate::discrete::formulas::Formulas;
use crate::model::DataError;

/// A rule with this many more degrees than an interpolant integrates it against a hat function, on
/// curved cells too.
const EXCESS: usize = 4;

/// What is added to the interpolants of some formulas, by formula and then by vertex.
#[derive(Default)]
pub(crate) struct Correction(Vec<BTreeMap<usize, f64>>);

impl Correction {
    /// The correction of the `formulas` that have these `data`, on some cells or facets of a space.
    pub fn new<const D: usize>(
        (formulas, data): (&Formulas, &Data),
        space: &Space<D>,
        simplices: &[Subsimplex],
        time: f64,
    ) -> Result<Self, DataError> {
        let mesh = space.grid().mesh();
        let subdivision = data.subdivide(mesh, simplices.to_vec(), time.into());
        let mut nodes: Vec<usize> = Vec::new();
        for simplex in &subdivision.rough {
            match simplex.facet() {
                Some(facet) => nodes.extend(space.facet_nodes(facet)),
                None => {
                    nodes.extend(space.cell_nodes(simplex.cell).iter().map(|&own| own as usize))
                }
            }
        }
        nodes.retain(|&node| !space.is_bubble(node));
        nodes.sort_unstable();
        nodes.dedup();
        let points: Vec<_> = nodes.iter().map(|&node| space.node_point(node)).collect();
        let nodal = formulas.values(&points, time)?;
        let hats = |cell: usize, lambda: Barycentric| hats(mesh, cell, lambda);
        let degree = if mesh.bricks().is_some() { D } else { 1 };
        let stated =
            subdivision.load_terms(mesh, (formulas, time), degree, |_, cell, at| hats(cell, at))?;
        let dimension = simplices.first().map_or(D, |own| own.corners().len() - 1);
        let of_shapes =
            if space.element().has_bubble() { 1 } else { space.element().total_degree(dimension) };
        let rule = CompositeRule::new(mesh, &subdivision.rough, of_shapes.max(2) + EXCESS);
        let touched = BTreeSet::from_iter(
            subdivision.rough.iter().flat_map(|own| hats(own.cell, own.centre())).map(|own| own.0),
        );
        let is_near = |own: &&Subsimplex| {
            hats(own.cell, own.centre()).any(|(vertex, _)| touched.contains(&vertex))
        };
        let around = CompositeRule::new(
            mesh,
            &Vec::from_iter(simplices.iter().filter(is_near).copied()),
            degree + D,
        );
        let mut masses = vec![0.0; mesh.points().len()];
        for (vertex, mass) in around.load_terms(&vec![1.0; around.weights.len()], hats) {
            masses[vertex] += mass;
        }
        let project = |(nodal, stated): (&Vec<f64>, Vec<(usize, f64)>)| {
            let mut values = vec![0.0; space.node_count()];
            nodes.iter().zip(nodal).for_each(|(&node, value)| values[node] = -value);
            let kept = rule.load_terms(&rule.read(Field { space, values: &values }, None), hats);
            let mut shifts = BTreeMap::new();
            for (vertex, lost) in stated.into_iter().chain(kept).filter(|own| own.1 != 0.0) {
                *shifts.entry(vertex).or_insert(0.0) += lost / masses[vertex];
            }
            shifts
        };
        Ok(Self(nodal.iter().zip(stated).map(project).collect()))
    }

    /// What is added to a formula's value at a node.
    pub fn at<const D: usize>(&self, formula: usize, space: &Space<D>, node: usize) -> f64 {
        let Some(shifts) = self.0.get(formula) else { return 0.0 };
        let (cell, lambda) = space.node_place(node);
        hats(space.grid().mesh(), cell, lambda)
            .filter_map(|(vertex, hat)| Some(hat * shifts.get(&vertex)?))
            .sum()
    }
}

/// The vertices of a cell or of its brick, each with its hat function at a point. On a brick that
/// is linear along each axis.
fn hats<const D: usize>(
    mesh: &Mesh<D>,
    cell: usize,
    lambda: Barycentric,
) -> impl Iterator<Item = (usize, f64)> + use<D> {
    let mut all = [(0, 0.0); 8];
    let Some(lines) = mesh.bricks() else {
        (0..=D).for_each(|k| all[k] = (mesh.cell(cell)[k] as usize, lambda[k]));
        return all.into_iter().take(D + 1);
    };
    let fractions = lines.fractions(cell, &lambda);
    for (corner, entry) in all.iter_mut().enumerate().take(1 << D) {
        let ends = std::array::from_fn(|axis| (corner >> axis & 1) as f64);
        let (holder, _) = lines.place(lines.index(cell), ends);
        let factors = (0..D).map(|axis| 1.0 - (ends[axis] - fractions[axis]).abs());
        *entry = (mesh.cell(holder)[corner.count_ones() as usize] as usize, factors.product());
    }
    all.into_iter().take(1 << D)
}
