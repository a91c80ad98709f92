//! Conservative interpolation. A nodal interpolant moves a jump to the nearest node, and misses a
//! narrow peak. What it has lost is added back as a piecewise linear function, by a projection with
//! a lumped mass matrix, so that the integral is right and only the nodes near the feature change.

use std::collections::BTreeMap;

use natconv_fem::{CompositeRule, Space, Subsimplex};
use natconv_mesh::Barycentric;

use super::datum::Data;
use crate::discrete::formulas::Formulas;
use crate::model::DataError;

/// A rule of this degree integrates an interpolant against a hat function, on curved cells too.
const INTERPOLANT_DEGREE: usize = 6;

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
        let subdivision = data.subdivide(mesh, simplices.iter().copied(), time.into());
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
        let hats = |cell: usize, lambda: Barycentric| {
            mesh.cell(cell).iter().map(|&vertex| vertex as usize).zip(lambda)
        };
        let stated =
            subdivision.load_terms(mesh, (formulas, time), |_, cell, at| hats(cell, at))?;
        let rule = CompositeRule::new(mesh, &subdivision.rough, INTERPOLANT_DEGREE);

        let mut masses = vec![0.0; mesh.points().len()];
        for simplex in simplices {
            let mass = simplex.measure(mesh) / simplex.corners().len() as f64;
            for (&vertex, weight) in mesh.cell(simplex.cell).iter().zip(simplex.centre()) {
                // A hat function has its centre of mass this much nearer to its vertex.
                let radius = |point: [f64; D]| mesh.weight_at(&point);
                let shift = radius(mesh.points()[vertex as usize])
                    / radius(mesh.point(simplex.cell, &simplex.centre()))
                    - 1.0;
                masses[vertex as usize] += f64::from(weight > 0.0)
                    * mass
                    * (1.0 + shift / (simplex.corners().len() + 1) as f64);
            }
        }
        let project = |(nodal, stated): (&Vec<f64>, Vec<(usize, f64)>)| {
            let term =
                |(node, shape): (usize, f64)| Some(shape * nodal[nodes.binary_search(&node).ok()?]);
            let negated = |&(cell, at): &_| -space.shapes(cell, at).filter_map(term).sum::<f64>();
            let kept = rule.load_terms(&Vec::from_iter(rule.places.iter().map(negated)), hats);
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
        let sum: f64 = space.node_vertices(node).filter_map(|vertex| shifts.get(&vertex)).sum();
        sum / space.node_vertices(node).count() as f64
    }
}
