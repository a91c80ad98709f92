//! The sizes of a problem's zones and boundaries, and which zones touch, for those who state a
//! problem by totals.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use natconv_fem::{FacetRule, Rule};
use natconv_mesh::{Boundary, Domain, Locator, Mesh};

use super::boundaries::disjoint_boundaries;
use super::zones::Zones;
use crate::model::{Condition, Problem};

/// Curved cells of this degree are measured by a rule of the second.
const DEGREES: [usize; 2] = [6, 24];
/// A mesh is refined until it has about this many cells, so that curves and formulas are resolved.
const ENOUGH_CELLS: f64 = 1000.0;

/// How a problem's zones and boundaries lie in a domain.
#[derive(Debug)]
pub struct Layout {
    /// The area or the volume of each zone. In a body of revolution it is that of the body.
    pub zones: Vec<f64>,
    /// The length of the box around each zone along each axis, which is zero for an empty one.
    pub sides: Vec<Vec<f64>>,
    /// The measure of the part of each boundary that has its condition on the temperature.
    pub boundaries: BTreeMap<String, f64>,
    /// The zones that each of the mesh's boundaries touches, by its name.
    pub contacts: Vec<(String, Vec<usize>)>,
    /// The pairs of zones that share a facet, with the lower first.
    pub neighbours: BTreeSet<[usize; 2]>,
    /// Whether the edge of a region runs through cells, so that its measure is only approximate.
    pub is_staircase: bool,
}

impl Layout {
    /// The layout on any level of a domain.
    pub fn of(problem: &Problem, domain: &Domain) -> Self {
        let given = domain.for_sampling(|count| count);
        let fine = resolving(&given);
        match domain.dimension() {
            2 => Self::on::<2>(problem, [&given, &fine]),
            _ => Self::on::<3>(problem, [&given, &fine]),
        }
    }

    fn on<const D: usize>(problem: &Problem, [given, fine]: [&Domain; 2]) -> Self {
        let (material, mesh) = (&problem.material, problem.mesh::<D>(fine));
        let of_cells = Zones::new(material, &mesh);
        let rule = Rule::new(D, if mesh.is_curved() { DEGREES[1] } else { 1 });
        let mut zones = vec![0.0; material.zones().len()];
        let mut bounds = vec![[[f64::INFINITY, f64::NEG_INFINITY]; D]; zones.len()];
        for cell in 0..mesh.cell_count() {
            let zone = of_cells.of(cell);
            zones[zone] += measure(&mesh, cell, &rule);
            for &vertex in mesh.cell(cell) {
                for ([low, high], x) in bounds[zone].iter_mut().zip(mesh.points()[vertex as usize])
                {
                    (*low, *high) = (low.min(x), high.max(x));
                }
            }
        }
        let walls = disjoint_boundaries(problem, &mesh, Condition::Heat).into_iter();
        let degree = if mesh.is_curved() { DEGREES[1] } else { 1 };
        let pair = |sides: &[natconv_mesh::Facet]| {
            let [first, second] = [0, 1].map(|side| of_cells.of(sides[side].cell));
            [first.min(second), first.max(second)]
        };
        let contacts = |Boundary { name, facets }: &Boundary| {
            let is_touched = |&zone: &usize| facets.iter().any(|own| of_cells.of(own.cell) == zone);
            (name.clone(), material.zones().filter(is_touched).collect())
        };
        Self {
            zones,
            sides: Vec::from_iter(
                bounds.iter().map(|own| own.map(|[low, high]| (high - low).max(0.0)).into()),
            ),
            boundaries: walls
                .map(|own| (own.name, FacetRule::new(&mesh, &own.facets, degree).measure()))
                .collect(),
            contacts: mesh.boundaries().iter().map(contacts).collect(),
            neighbours: of_cells.interfaces(&mesh, &[]).chunks(2).map(pair).collect(),
            is_staircase: Zones::are_staircases(material, given, &given.mesh::<D>()),
        }
    }
}

fn resolving(given: &Domain) -> Domain {
    let mut fine = given.clone();
    while let Some(finer) = fine.at_level(2).filter(|_| fine.census().cells < ENOUGH_CELLS) {
        fine = finer;
    }
    fine.with_curve_degree(DEGREES[0])
}

fn measure<const D: usize>(mesh: &Mesh<D>, cell: usize, rule: &Rule) -> f64 {
    let term = |(lambda, weight)| {
        let volume = mesh.simplex_at(cell, lambda).volume;
        weight * volume * mesh.weight_at(&mesh.point(cell, lambda))
    };
    rule.points.iter().zip(&rule.weights).map(term).sum()
}

/// The zone of the cell that is nearest to a point.
pub fn zone_at(problem: &Problem, domain: &Domain, point: &[f64]) -> usize {
    fn within<const D: usize>(problem: &Problem, domain: &Domain, point: &[f64]) -> usize {
        let mesh = Arc::new(domain.mesh::<D>());
        let found = Locator::new(mesh.clone()).nearest(&std::array::from_fn(|axis| point[axis]));
        found.map_or(0, |(cell, _)| Zones::new(&problem.material, &mesh).of(cell))
    }
    let fine = &resolving(&domain.for_sampling(|count| count));
    if point.len() == 2 {
        within::<2>(problem, fine, point)
    } else {
        within::<3>(problem, fine, point)
    }
}
