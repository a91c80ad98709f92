//! A formula along a wall in the plane, which may read the local heat flux.

use std::collections::{BTreeMap, HashSet};

use natconv_expr::Expr;
use natconv_fem::{FacetRule, Field};
use natconv_mesh::{Facet, Mesh, Point};
use natconv_solvers::direct::{GeneralLu, Triplets};
use natconv_support::SortOn;
use serde::{Deserialize, Serialize};

use super::flow_state::FlowState;
use super::reaction::flux_terms;
use crate::discrete::{Edge, Formulas, chains, disjoint_boundaries, leftmost};
use crate::model::Component::{HeatFlux, Temperature};
use crate::model::{Condition, fields_read};

/// The steps of a profile.
const STEPS: usize = 200;
/// The length of a curved facet is that of this many chords.
const CHORDS: usize = 16;
/// An extreme is sought this often between the samples beside the best, in so many steps.
const ZOOMS: usize = 8;
const ZOOM_STEPS: usize = 8;
/// It is sought in this many facets, since the best sample may lie beside a lower peak.
const CLIMBED_FACETS: usize = 4;

/// A formula at equal steps of a wall's length.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WallProfile {
    /// The wall's length.
    pub length: f64,
    /// Each sample's x, y and value.
    pub samples: Vec<[f64; 3]>,
}

/// A formula on a wall.
pub(super) struct AlongWall<'a, const D: usize> {
    flow_state: &'a FlowState<'a, D>,
    edges: Vec<Edge>,
    /// The formula under each condition on the heat, with the facets that have it.
    formulas: Vec<(HashSet<Facet>, Formulas)>,
    /// The heat flux at the temperature's nodes, where the temperature is held.
    flux: Vec<f64>,
}

impl<'a, const D: usize> AlongWall<'a, D> {
    pub fn new(flow_state: &'a FlowState<'a, D>, formula: &Expr, wall: &str) -> Self {
        let (problem, facets) = (flow_state.discrete.problem, flow_state.facets(wall));
        let (mut formulas, mut held) = (Vec::new(), Vec::new());
        for boundary in disjoint_boundaries(problem, flow_state.mesh(), Condition::Heat) {
            let own = match problem.boundary_value(&boundary.name, Temperature) {
                Some(_) => {
                    held.extend(&boundary.facets);
                    formula.clone()
                }
                None => {
                    let given = problem.flux(&boundary.name, Temperature, D);
                    formula.with_input(HeatFlux.input(), &given.unwrap_or(0.0.into()))
                }
            };
            formulas.push((HashSet::from_iter(boundary.facets), Formulas::new(&[], &[own])));
        }
        let is_own: HashSet<&Facet> = facets.iter().collect();
        let (own, others): (Vec<Facet>, _) = held.iter().partition(|own| is_own.contains(own));
        let flux = match fields_read(formula).contains(&HeatFlux) && !own.is_empty() {
            true => consistent_flux(flow_state, &own, &others),
            false => vec![],
        };
        Self { flow_state, edges: in_order(flow_state.mesh(), facets), formulas, flux }
    }

    fn values(&self, edge: Edge, fractions: &[f64]) -> Vec<f64> {
        let Self { flow_state, flux, .. } = self;
        let (mesh, Facet { cell, opposite }) = (flow_state.mesh(), edge.facet);
        let Some((_, formula)) = self.formulas.iter().find(|own| own.0.contains(&edge.facet))
        else {
            return vec![f64::NAN; fractions.len()];
        };
        let places = || fractions.iter().map(|&own| edge.place(own));
        let points = Vec::from_iter(places().map(|own| mesh.point(cell, &own)));
        let normals = Vec::from_iter(places().map(|own| {
            let normal = mesh.simplex_at(cell, &own).facet_normal(opposite);
            normal.map(|part| part / normal[0].hypot(normal[1]))
        }));
        let read = |component, axis| {
            let field = match component {
                HeatFlux => Field { values: flux, ..flow_state.field(Temperature) },
                _ => flow_state.field(component),
            };
            places().map(|own| field.read_in(cell, own, axis)).collect()
        };
        formula.of_fields((&points, &normals), flow_state.time, &read).swap_remove(0)
    }

    /// The best of some equal `steps` between two fractions of an edge, as its value and fraction.
    fn best(&self, edge: Edge, [from, to]: [f64; 2], steps: usize) -> [f64; 2] {
        let fractions =
            Vec::from_iter((0..=steps).map(|k| from + (to - from) * k as f64 / steps as f64));
        let samples = self.values(edge, &fractions).into_iter().zip(fractions).map(<[_; 2]>::from);
        let rank = |own: &[f64; 2]| if own[0].is_nan() { f64::INFINITY } else { own[0] };
        samples.max_by(|a, b| rank(a).total_cmp(&rank(b))).unwrap_or([f64::NAN; 2])
    }

    /// The highest value, and its place.
    pub fn highest(&self) -> (f64, Point<D>) {
        let steps = 4 * self.flow_state.discrete.spaces().highest_degree();
        let mut tops =
            Vec::from_iter(self.edges.iter().map(|&own| (self.best(own, [0.0, 1.0], steps), own)));
        if tops.is_empty() || tops.iter().any(|own| own.0[0].is_nan()) {
            return (f64::NAN, [0.0; D]);
        }
        let rank = |tops: &mut [([f64; 2], Edge)]| tops.sort_on(|own| -own.0[0]);
        rank(&mut tops);
        for (top, edge) in tops.iter_mut().take(CLIMBED_FACETS) {
            let mut step = (steps as f64).recip();
            for _ in 0..ZOOMS {
                let range = [-step, step].map(|own| (top[1] + own).clamp(0.0, 1.0));
                *top = self.best(*edge, range, ZOOM_STEPS);
                step *= 2.0 / ZOOM_STEPS as f64;
            }
        }
        rank(&mut tops);
        let ([value, fraction], edge) = tops[0];
        (value, edge.point(self.flow_state.mesh(), fraction))
    }

    pub fn profile(&self) -> WallProfile {
        let mesh = self.flow_state.mesh();
        // Each chord is kept as its edge, its place on that, and the distance at its two ends.
        let (mut chords, mut length) = (Vec::new(), 0.0);
        for (&edge, k) in self.edges.iter().flat_map(|own| (0..CHORDS).map(move |k| (own, k))) {
            let [a, b] = [k, k + 1].map(|own| edge.point(mesh, own as f64 / CHORDS as f64));
            let start = length;
            length += (b[0] - a[0]).hypot(b[1] - a[1]);
            chords.push((edge, k, [start, length]));
        }
        let sample = |step: usize| {
            let distance = length * (step as f64 / STEPS as f64);
            let place = chords.partition_point(|own| own.2[1] < distance);
            let &(edge, k, [start, end]) = chords.get(place)?;
            let fraction = (k as f64 + (distance - start) / (end - start)) / CHORDS as f64;
            let point = edge.point(mesh, fraction);
            Some([point[0], point[1], self.values(edge, &[fraction])[0]])
        };
        WallProfile { length, samples: (0..=STEPS).filter_map(sample).collect() }
    }
}

/// The flux on a wall's `own` facets whose moments are the residual of the heat equation. At its
/// ends, any `others` that hold the temperature take what the gradient gives on them.
fn consistent_flux<const D: usize>(
    flow_state: &FlowState<D>,
    own: &[Facet],
    others: &[Facet],
) -> Vec<f64> {
    let (discrete, space) = (flow_state.discrete, flow_state.field(Temperature).space);
    let joins = discrete.conditions.joins(space);
    let mut places = BTreeMap::new();
    for node in own.iter().flat_map(|&facet| space.facet_nodes(facet)) {
        let next = places.len();
        places.entry(joins.master(node)).or_insert(next);
    }
    let place = |node: usize| places.get(&joins.master(node)).copied();

    let mut moments = vec![0.0; places.len()];
    let residual = &flow_state.residual()[discrete.spaces().range(Temperature)];
    let shared = flux_terms(flow_state, Temperature, others, false).into_iter();
    for (node, term) in
        residual.iter().copied().enumerate().chain(shared.map(|own| (own.0, -own.1)))
    {
        place(node).into_iter().for_each(|own| moments[own] += term);
    }
    let rule = FacetRule::new(flow_state.mesh(), own, 2 * space.element().degree(D));
    let weights = vec![discrete.coefficients().diffusivity; rule.points.len()];
    let entry = |([row, column], value): ([usize; 2], f64)| {
        Some(([place(row)? as u32, place(column)? as u32], value))
    };
    let (entries, values) =
        rule.matrix_terms([space, space], None, &weights).into_iter().filter_map(entry).unzip();
    match GeneralLu::new(&Triplets { places: entries, values }, &vec![true; moments.len()]) {
        Some(factors) => factors.solve(&mut moments),
        None => moments.fill(f64::NAN),
    }
    (0..space.node_count()).map(|node| place(node).map_or(0.0, |own| moments[own])).collect()
}

/// A wall's facets from its end with the least x and then y, or anticlockwise from that point of a
/// closed wall. Its pieces follow each other in the same order.
fn in_order<const D: usize>(mesh: &Mesh<D>, facets: &[Facet]) -> Vec<Edge> {
    let start = |edge: &Edge| edge.point(mesh, 0.0);
    let turn = |edges: &[Edge]| Vec::from_iter(edges.iter().rev().map(|own| own.reversed()));
    let orient = |mut edges: Vec<Edge>| {
        let turned = turn(&edges);
        if edges[0].vertices(mesh)[0] != turned[0].vertices(mesh)[0] {
            return if leftmost(&[start(&edges[0]), start(&turned[0])]) == 0 {
                edges
            } else {
                turned
            };
        }
        let area = |own: &Edge| {
            let [a, b] = [0.0, 1.0].map(|fraction| own.point(mesh, fraction));
            (a[0] - b[0]) * (a[1] + b[1])
        };
        if edges.iter().map(area).sum::<f64>() < 0.0 {
            edges = turned;
        }
        let first = leftmost(&Vec::from_iter(edges.iter().map(start)));
        edges.rotate_left(first);
        edges
    };
    let mut pieces = Vec::from_iter(chains(mesh, facets).into_iter().map(orient));
    let mut edges = Vec::new();
    while !pieces.is_empty() {
        let starts = Vec::from_iter(pieces.iter().map(|own| start(&own[0])));
        edges.extend(pieces.swap_remove(leftmost(&starts)));
    }
    edges
}
