//! Discontinuous Dirichlet data. Where the given values of two boundaries disagree at their common
//! edge, the gradient grows like 1/r, so the flux through either boundary is infinite. On a mesh it
//! grows only like log h, which on three levels can pass for convergence.

use std::collections::{BTreeMap, BTreeSet};

use natconv_expr::{Expr, Input};
use natconv_fem::FacetRule;
use natconv_mesh::{Boundary, Point};
use natconv_support::vector::{extremes, norm};

use super::flow_state::FlowState;
use super::quantity::{OutputFunctional, STATISTICS, outputs};
use crate::discrete::{Formulas, disjoint_boundaries};
use crate::model::{
    BoundaryKind, Caveat, Component, Condition, DataError, Effect, Extent, Functional, Persistence,
    place_in_words,
};
use crate::solve::Request;

/// Two boundaries agree if they differ by less than this fraction of the range of all given values,
/// which allows for rounded coordinates.
const AGREEMENT: f64 = 1e-4;
/// A boundary's value at a vertex is its limit from this fraction of the way into a facet.
const INSET: f64 = 1e-9;
/// The change of a flux by which a formula's dependence on it is tried.
const TRIAL_FLUX: f64 = 0.37;

/// A place where the given values of two boundaries disagree.
struct Junction<'a, const D: usize> {
    boundaries: [&'a Boundary; 2],
    point: Point<D>,
    /// A cell that touches it.
    cell: usize,
}

/// A caveat for each pair of boundaries whose disagreement makes some quantity infinite.
pub(super) fn infinite_fluxes<const D: usize>(
    request: &Request,
    flow_state: &FlowState<D>,
) -> Result<Vec<Caveat>, DataError> {
    let mut caveats = Vec::new();
    if request.problem.exact.is_some() {
        return Ok(caveats);
    }
    for condition in conditions(flow_state) {
        let field = request.problem.in_words(condition.component());
        let flux = match condition {
            Condition::Velocity => "stress",
            Condition::Heat => "heat flow",
            Condition::Scalar(_) => "flux",
        };
        let boundaries = disjoint_boundaries(request.problem, flow_state.mesh(), condition);
        for junction in junctions(flow_state, &boundaries, condition)? {
            let names = diverging_quantities(request, flow_state, &junction, condition);
            let [first, second] = junction.boundaries.map(|boundary| match &boundary.name[..] {
                "" => "the boundary in no group".into(),
                name => format!("`{name}`"),
            });
            caveats.extend((!names.is_empty()).then(|| Caveat {
                cause: format!(
                    "the {field} jumps where {first} meets {second}, at {}, so the {flux} there is infinite",
                    place_in_words(&junction.point)
                ),
                remedy: format!(
                    "Such a value grows without bound as the mesh is refined. Let the {field} pass smoothly from one wall to the other."
                ),
                quantities: Some(names),
                effect: Effect::NoUncertainty,
                persistence: Persistence::Lasting,
            }));
        }
    }
    Ok(caveats)
}

/// Whether the given values of any two boundaries disagree where they meet.
pub(super) fn has_jump<const D: usize>(flow_state: &FlowState<D>) -> bool {
    conditions(flow_state).any(|condition| {
        let boundaries =
            disjoint_boundaries(flow_state.discrete.problem, flow_state.mesh(), condition);
        junctions(flow_state, &boundaries, condition).is_ok_and(|own| !own.is_empty())
    })
}

fn conditions<const D: usize>(flow_state: &FlowState<D>) -> impl Iterator<Item = Condition> {
    flow_state.discrete.spaces().scalars().map(Condition::of).chain([Condition::Velocity])
}

/// The formulas of the values that a boundary gives, if it gives any.
fn given_values<const D: usize>(
    flow_state: &FlowState<D>,
    boundary: &str,
    condition: Condition,
) -> Option<Vec<Expr>> {
    let problem = flow_state.discrete.problem;
    match condition {
        Condition::Velocity if problem.boundary_kind(boundary) == BoundaryKind::Solid => {
            let rest = vec![0.0.into(); flow_state.discrete.spaces().velocity().count()];
            Some(problem.boundary_velocity(boundary).map_or(rest, Vec::from))
        }
        _ => Some(vec![problem.boundary_value(boundary, condition.component())?]),
    }
}

/// One junction for each pair of boundaries that disagree anywhere.
fn junctions<'a, const D: usize>(
    flow_state: &FlowState<D>,
    boundaries: &'a [Boundary],
    condition: Condition,
) -> Result<Vec<Junction<'a, D>>, DataError> {
    let mesh = flow_state.mesh();
    // Each vertex has the boundaries that touch it, each with a cell there and its values.
    let mut limits: BTreeMap<u32, BTreeMap<usize, (usize, Vec<f64>)>> = BTreeMap::new();
    let given = |(index, own): (usize, &'a Boundary)| {
        Some((index, own, given_values(flow_state, &own.name, condition)?))
    };
    let given = Vec::from_iter(boundaries.iter().enumerate().filter_map(given));
    let constants =
        |formulas: &[Expr]| Option::<Vec<f64>>::from_iter(formulas.iter().map(Expr::as_constant));
    let values = Option::<Vec<_>>::from_iter(given.iter().map(|own| constants(&own.2)));
    if values.is_some_and(|values| {
        // Constants can disagree only at a vertex that has two of them.
        let mut at_vertices = vec![None; mesh.points().len()];
        given.iter().zip(&values).all(|((_, boundary, _), own)| {
            let mut vertices = boundary.facets.iter().flat_map(|&facet| mesh.facet_vertices(facet));
            vertices.all(|vertex| *at_vertices[vertex as usize].get_or_insert(own) == own)
        })
    }) {
        return Ok(vec![]);
    }
    for (index, boundary, formulas) in given {
        let corners = boundary.facets.iter().flat_map(|&facet| {
            (0..=D).filter(move |&corner| corner != facet.opposite).map(move |k| (facet, k))
        });
        let inside = corners.clone().map(|(facet, corner)| {
            let weight = |k: usize| match k {
                _ if k == corner => 1.0 - (D - 1) as f64 * INSET,
                _ => f64::from(k <= D && k != facet.opposite) * INSET,
            };
            let tangent = mesh.simplex_at(facet.cell, &std::array::from_fn(weight));
            let normal = tangent.facet_normal(facet.opposite);
            (tangent.point(&std::array::from_fn(weight)), normal.map(|n| n / norm(&normal)))
        });
        let (points, normals): (Vec<_>, Vec<_>) = inside.unzip();
        let values = Formulas::new(&["boundary", &boundary.name], &formulas)
            .values_on((&points, &normals), flow_state.time)?;
        for (k, (facet, corner)) in corners.enumerate() {
            let own = (facet.cell, values.iter().map(|row| row[k]).collect());
            limits.entry(mesh.cell(facet.cell)[corner]).or_default().insert(index, own);
        }
    }
    let all = limits.values().flat_map(BTreeMap::values).flat_map(|(_, values)| values);
    let [low, high] = extremes(all.copied());
    let mut seen = BTreeSet::new();
    let mut junctions = Vec::new();
    for (&vertex, around) in &limits {
        for (&first, (cell, own)) in around {
            for (&second, (_, other)) in around.range(first + 1..) {
                let disagree = |(a, b): (&f64, &f64)| (a - b).abs() > AGREEMENT * (high - low);
                if own.iter().zip(other).any(disagree) && seen.insert([first, second]) {
                    let point = mesh.points()[vertex as usize];
                    let boundaries = [&boundaries[first], &boundaries[second]];
                    junctions.push(Junction { boundaries, point, cell: *cell });
                }
            }
        }
    }
    Ok(junctions)
}

/// The names of the quantities that a junction makes infinite, with those of their statistics.
fn diverging_quantities<const D: usize>(
    request: &Request,
    flow_state: &FlowState<D>,
    junction: &Junction<D>,
    condition: Condition,
) -> Vec<String> {
    let growth = |functional: &Functional| growth(flow_state, junction, condition, functional);
    let mut growths: Vec<f64> = Vec::new();
    for functional in &request.asked.functionals {
        growths.push(match functional {
            Functional::When(formula)
            | Functional::TimeIntegral(formula)
            | Functional::Gain(formula)
            | Functional::Derivative(formula, ..) => {
                f64::from(grows(formula, &growths, flow_state.time))
            }
            _ => growth(functional),
        });
    }
    let diverges = |output: &OutputFunctional| match output {
        OutputFunctional::Flux(scalar, boundary) => {
            growth(&Functional::Flux(*scalar, boundary.clone())) != 0.0
        }
        OutputFunctional::Own(_, formula) => grows(formula, &growths, flow_state.time),
        _ => false,
    };
    let outputs = outputs(request, false);
    let names = outputs.iter().filter(|own| diverges(own)).map(|own| own.quantity(request).name);
    let with_statistics = |name: String| {
        let statistics = STATISTICS.map(|(ending, _)| format!("{name}_{ending}"));
        let is_averaged = request.asked.average_from.is_some();
        [name].into_iter().chain(statistics.into_iter().filter(move |_| is_averaged))
    };
    names.flat_map(with_statistics).collect()
}

/// Whether a formula follows functionals that have these `growths`, and they do not cancel in it.
fn grows(formula: &Expr, growths: &[f64], time: f64) -> bool {
    let [before, after] = [0.0, TRIAL_FLUX]
        .map(|flux| formula.filled(|k| 1.0 + k as f64 + flux * growths[k]).value_at(&[], time));
    let is_moved = formula.slots().into_iter().any(|k| growths[k] != 0.0);
    let cancels = (after - before).abs() <= AGREEMENT * before.abs();
    is_moved && !cancels
}

/// How fast a functional grows with the flux from one boundary of a junction to the other, up to a
/// factor. What enters by one leaves by the other, so the sum over both stays finite.
fn growth<const D: usize>(
    flow_state: &FlowState<D>,
    junction: &Junction<D>,
    condition: Condition,
    functional: &Functional,
) -> f64 {
    let touches = |name: &str| {
        let facets: BTreeSet<_> =
            flow_state.facets(name).iter().map(|facet| (facet.cell, facet.opposite)).collect();
        let contains = |boundary: &Boundary| {
            boundary.facets.iter().any(|facet| facets.contains(&(facet.cell, facet.opposite)))
        };
        junction.boundaries.map(contains).map(f64::from)
    };
    let is_unbounded = |input: Input| {
        Component::of_input(input).is_some_and(|field| {
            Condition::of(field) == condition && (input.order() > 0 || field == Component::Pressure)
        })
    };
    match functional {
        Functional::Flux(scalar, boundary) if Condition::of(*scalar) == condition => {
            let area = FacetRule::new(flow_state.mesh(), flow_state.facets(boundary), 0).measure();
            let [first, second] = touches(boundary);
            (first - second) / area
        }
        Functional::Force(boundary, _) if condition == Condition::Velocity => {
            touches(boundary)[0] - touches(boundary)[1]
        }
        Functional::Integral(formula, extent) | Functional::Mean(formula, extent) => {
            // 1/r has no integral along a boundary, and its square has none over the domain.
            let power = formula.degree(&|input| usize::from(is_unbounded(input)));
            let power =
                power.zip(formula.degree(&|_| 0)).map_or(0, |(with, without)| with - without);
            match extent {
                Extent::Boundary(boundary) => {
                    f64::from(power >= 1 && touches(boundary) != [0.0; 2])
                }
                _ => f64::from(power >= 2 && flow_state.cells_within(extent)(junction.cell)),
            }
        }
        Functional::Highest(formula, extent) => {
            let is_there = match extent {
                Extent::Boundary(boundary) => touches(boundary) != [0.0; 2],
                _ => flow_state.cells_within(extent)(junction.cell),
            };
            // A gradient may grow with either sign, so only its size is sure to have no limit.
            let at = |size: f64| {
                let value = |input| Some(Expr::from(if is_unbounded(input) { size } else { 1.0 }));
                formula
                    .filled(|_| 1.0)
                    .with_inputs(value)
                    .value_at(&junction.point, flow_state.time)
            };
            f64::from(
                is_there
                    && [1.0, -1.0].iter().all(|side| at(side * 1e12) > 2.0 * at(side * 1e6).abs()),
            )
        }
        // The local flux swings from node to node there, so neither of its extremes has a limit.
        Functional::HighestAlong(formula, wall) => {
            let is_flux =
                |input| condition == Condition::Heat && input == Component::HeatFlux.input();
            let highest = Functional::Highest(formula.clone(), Extent::Boundary(wall.clone()));
            match formula.inputs().into_iter().any(is_flux) {
                true => f64::from(touches(wall) != [0.0; 2]),
                false => growth(flow_state, junction, condition, &highest),
            }
        }
        _ => 0.0,
    }
}
