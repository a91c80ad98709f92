//! Quadrature on boundaries.

use std::sync::Arc;

use natconv_mesh::{Barycentric, Facet, Mesh, Point};

use crate::memo::Memo;
use crate::{Element, Field, Rule, Space, Subsimplex};

/// On a curved facet the measure is no polynomial, and takes this many more degrees for each of
/// its own.
const CURVED_EXCESS: usize = 2;

/// A rule keeps no table of shape functions that has more entries.
const LARGEST_TRACE: usize = 1 << 19;

/// The shape functions that do not vanish at each point of a rule, with their nodes.
type Trace = Vec<Vec<(usize, f64)>>;

/// Quadrature points on some facets of the boundary.
#[derive(Default)]
pub struct FacetRule<const D: usize> {
    /// The points.
    pub points: Vec<Point<D>>,
    /// The outward normal at each point, with the point's weight as its length.
    pub normals: Vec<Point<D>>,
    places: Vec<(Facet, Barycentric)>,
    /// The trace of each element, if the rule is [`Self::reused`].
    traces: Option<Memo<Element, Option<Trace>>>,
}

impl<const D: usize> FacetRule<D> {
    /// A rule that is exact for polynomials of `degree` on each facet. On bricks, the degree is
    /// that along each axis.
    pub fn new(mesh: &Mesh<D>, facets: &[Facet], degree: usize) -> Self {
        let degree = if mesh.bricks().is_some() { (D - 1) * degree } else { degree };
        let degree = degree
            + usize::from(mesh.is_revolved())
            + if mesh.is_curved() { CURVED_EXCESS * mesh.curve_degree() } else { 0 };
        let parts: Vec<_> = facets.iter().copied().map(Subsimplex::of_facet::<D>).collect();
        Self::on_parts(mesh, &parts, &Rule::new(D - 1, degree))
    }

    pub(crate) fn on_parts(mesh: &Mesh<D>, parts: &[Subsimplex], rule: &Rule) -> Self {
        let mut boundary = Self::default();
        for (part, facet) in parts.iter().filter_map(|part| Some((part, part.facet()?))) {
            let straight = mesh.simplex(facet.cell);
            let is_curved = mesh.displacements(facet.cell).is_some();
            for (point, weight) in rule.points.iter().zip(&rule.weights) {
                let lambda = part.within_cell(point);
                let simplex =
                    if is_curved { mesh.simplex_at(facet.cell, &lambda) } else { straight };
                let normal = simplex.facet_normal(facet.opposite);
                let point = simplex.point(&lambda);
                boundary
                    .normals
                    .push(normal.map(|n| n * weight * part.fraction * mesh.weight_at(&point)));
                boundary.points.push(point);
                boundary.places.push((facet, lambda));
            }
        }
        boundary
    }

    /// The same rule for many integrals, which keeps the shape functions at its points.
    pub fn reused(self) -> Self {
        Self { traces: Some(Memo::new()), ..self }
    }

    fn trace(&self, space: &Space<D>) -> Arc<Option<Trace>> {
        let tabulate = || {
            let shapes = |&(facet, lambda): &_| space.facet_shapes(facet, lambda).into_vec();
            let size = self.places.len() * shapes(self.places.first()?).len();
            (size <= LARGEST_TRACE).then(|| self.places.iter().map(shapes).collect())
        };
        self.traces.as_ref().map(|own| own.get(space.element(), tabulate)).unwrap_or_default()
    }

    /// The weight of each point.
    pub fn weights(&self) -> impl Iterator<Item = f64> {
        self.normals.iter().map(|normal| normal.iter().map(|n| n * n).sum::<f64>().sqrt())
    }

    /// The length or the area.
    pub fn measure(&self) -> f64 {
        self.weights().sum()
    }

    /// The outward normal of length one, at each point.
    pub fn unit_normals(&self) -> impl Iterator<Item = Point<D>> {
        self.normals.iter().zip(self.weights()).map(|(normal, weight)| normal.map(|n| n / weight))
    }

    /// The normal part v·n at each point, given each component of v there.
    pub fn normal_parts(&self, vector: &[Vec<f64>]) -> Vec<f64> {
        let normals = self.unit_normals().enumerate();
        normals.map(|(k, normal)| (0..D).map(|axis| vector[axis][k] * normal[axis]).sum()).collect()
    }

    /// The integral of what has these values at the points.
    pub fn integral(&self, values: &[f64]) -> f64 {
        self.weights().zip(values).map(|(weight, value)| weight * value).sum()
    }

    /// A field's value at each point, or its derivative along an axis.
    pub fn read(&self, field: Field<D>, axis: Option<usize>) -> Vec<f64> {
        if let (None, Some(trace)) = (axis, &*self.trace(field.space)) {
            let term = |&(node, shape): &(usize, f64)| field.values[node] * shape;
            return trace.iter().map(|shapes| shapes.iter().map(term).sum()).collect();
        }
        self.places
            .iter()
            .map(|&(Facet { cell, .. }, lambda)| field.read_in(cell, lambda, axis))
            .collect()
    }

    /// The terms of ∫ g u v, each with the nodes of its `test` function v and its `trial` function
    /// u, given g at the points. With an `axis`, u's derivative stands for u. The terms of one
    /// facet are added up.
    pub fn matrix_terms(
        &self,
        [test, trial]: [&Space<D>; 2],
        axis: Option<usize>,
        values: &[f64],
    ) -> Vec<([usize; 2], f64)> {
        let mut terms: Vec<([usize; 2], f64)> = Vec::new();
        let (mut current, mut first) = (None, 0);
        let points = self.places.iter().zip(self.weights()).zip(values);
        for ((&(facet, lambda), weight), value) in points {
            let trials = match axis {
                None => trial.facet_shapes(facet, lambda),
                Some(axis) => trial.shape_derivatives(facet.cell, lambda, axis).collect(),
            };
            let tests = test.facet_shapes(facet, lambda);
            let pairs = || {
                tests.iter().flat_map(|&(row, v)| {
                    trials.iter().map(move |&(column, u)| ([row, column], v * u))
                })
            };
            if current.replace(facet) != Some(facet) {
                first = terms.len();
                terms.extend(pairs().map(|(nodes, _)| (nodes, 0.0)));
            }
            for (term, (_, product)) in terms[first..].iter_mut().zip(pairs()) {
                term.1 += weight * value * product;
            }
        }
        terms
    }

    /// The facet of each point.
    pub fn facets(&self) -> impl Iterator<Item = Facet> {
        self.places.iter().map(|place| place.0)
    }

    /// The terms of ∫ g v, each with the node of its shape function v, given g at the points.
    pub fn load_terms(
        &self,
        space: &Space<D>,
        values: &[f64],
    ) -> impl Iterator<Item = (usize, f64)> {
        let points = self.places.iter().zip(self.weights()).zip(values);
        points.flat_map(|((&(facet, lambda), weight), value)| {
            space
                .facet_shapes(facet, lambda)
                .into_iter()
                .map(move |(node, shape)| (node, weight * value * shape))
        })
    }

    /// Adds `scale` times those terms to `load`, from a table of the shapes if one is kept.
    pub fn add_load(&self, space: &Space<D>, scale: f64, values: &[f64], load: &mut [f64]) {
        let mut add = |(node, term): (usize, f64)| load[node] += scale * term;
        let Some(trace) = &*self.trace(space) else {
            return self.load_terms(space, values).for_each(add);
        };
        for ((shapes, weight), value) in trace.iter().zip(self.weights()).zip(values) {
            shapes.iter().for_each(|&(node, shape)| add((node, weight * value * shape)));
        }
    }
}
