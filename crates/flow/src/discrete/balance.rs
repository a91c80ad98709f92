//! Compatibility conditions: the net inflow of a closed domain, and the net input of heat or
//! of a scalar that no boundary holds, must be zero.

use std::collections::BTreeSet;

use natconv_fem::Element;
use natconv_fem::{FittedRule, Grid, Integration, Lanes};
use natconv_mesh::{Boundary, Mesh};

use super::boundaries::{disjoint_boundaries, periodic_pairs};
use super::formulas::Formulas;
use super::neumann::NeumannLoad;
use super::rough::{Data, all_cells};
use super::zones::Zones;
use crate::model::{BoundaryKind, Component, Condition, DataError, Motion, Problem};

/// A sum counts as zero below this fraction of its terms' sizes.
pub(crate) const BALANCED: f64 = 1e-6;
/// The degrees of the rule for heat sources, and of the rule that checks it.
const SOURCE_DEGREES: [usize; 2] = [15, 11];
/// The inflow is checked at fewer times where all of them would take more points than this.
const MOST_POINTS: usize = 2_000_000;

/// The error estimate is the difference of two rules, which may fall short of the error by this
/// factor.
const ERROR_MARGIN: f64 = 10.0;
/// A flow across the boundaries below this fraction of that along them is the round-off of their
/// normals.
const CROSSING: f64 = 1e-12;

#[derive(Clone, Copy, Default)]
struct Balance {
    net: f64,
    gross: f64,
    /// An estimate of the quadrature error in the net sum.
    error_estimate: f64,
}

impl Balance {
    fn add(&mut self, terms: impl IntoIterator<Item = f64>, error_estimate: f64) {
        for term in terms {
            self.net += term;
            self.gross += term.abs();
        }
        self.error_estimate += error_estimate;
    }

    fn is_zero(&self) -> bool {
        self.net.abs() <= BALANCED * self.gross + ERROR_MARGIN * self.error_estimate
    }
}

/// Refuses a net input of heat, or of another scalar, that a steady state determines only up to a
/// constant. An input that reads the solution is checked once that is known.
pub(crate) fn check_scalar_balance<const D: usize>(
    problem: &Problem,
    grid: &Grid<D>,
    scalar: Component,
) -> Result<(), DataError> {
    if problem.exact.is_some() {
        return Ok(());
    }
    let input = given_input(problem, grid, scalar)?;
    let is_dependent = has_dependent_input::<D>(problem, scalar);
    if input.gross == 0.0 && !is_dependent {
        return Ok(());
    }
    let [amount, value] = words(problem, scalar);
    let cause = if problem.has_open_boundary() {
        format!(
            "flow may carry {amount} through the open wall, and no wall has a {value}, so a steady state is not determined; give the wall where it enters one"
        )
    } else if check_inflow(problem, grid, &[0.0])? {
        format!(
            "flow enters the domain with no {value}, so a steady state is not determined; give that wall one"
        )
    } else if input.is_zero() || is_dependent {
        return Ok(());
    } else {
        return Err(unbalanced(problem, scalar, input.net));
    };
    Err(DataError::new(&["boundary"], cause))
}

/// Whether a scalar has a source or a flux that reads the solution.
pub(crate) fn has_dependent_input<const D: usize>(problem: &Problem, scalar: Component) -> bool {
    problem.dependent_sources(scalar).any(|own| !own.is_zero())
        || problem.boundaries.keys().any(|own| problem.robin_flux(own, scalar, D).is_some())
}

/// What a message calls the amount of a scalar, and its value.
fn words(problem: &Problem, scalar: Component) -> [String; 2] {
    match scalar {
        Component::Temperature => ["heat".into(), "temperature".into()],
        _ => [problem.symbol(scalar).into(), format!("value of {}", problem.symbol(scalar))],
    }
}

/// The error of a scalar that no boundary holds, and whose input has this `net` sum.
pub(crate) fn unbalanced(problem: &Problem, scalar: Component, net: f64) -> DataError {
    let [amount, value] = words(problem, scalar);
    let cause = format!(
        "no wall has a {value}, so a steady state needs the {amount} put in to sum to zero, and it sums to {net:.6e}"
    );
    DataError::new(&["boundary"], cause)
}

/// Refuses a net inflow into a closed domain. Returns whether any flow crosses the boundaries.
pub(crate) fn check_inflow<const D: usize>(
    problem: &Problem,
    grid: &Grid<D>,
    times: &[f64],
) -> Result<bool, DataError> {
    let mesh = grid.mesh();
    let mut crosses_boundaries = problem.has_open_boundary();
    match Zones::new(&problem.material, mesh).bodies(problem, mesh, &periodic_pairs(problem, mesh)?)
    {
        None => Ok(crosses_boundaries || check_closed(problem, grid, times, &|_| true)?),
        Some(bodies) => {
            for body in bodies.iter().filter(|body| !body.is_open) {
                crosses_boundaries |= check_closed(problem, grid, times, &|cell| body.cells[cell])?;
            }
            Ok(crosses_boundaries)
        }
    }
}

/// Refuses a net inflow into a body of fluid that has no open boundary.
fn check_closed<const D: usize>(
    problem: &Problem,
    grid: &Grid<D>,
    times: &[f64],
    holds: &dyn Fn(usize) -> bool,
) -> Result<bool, DataError> {
    // An exact velocity has passed the check of its divergence.
    if !problem
        .boundaries
        .values()
        .any(|boundary| matches!(boundary.motion, Some(Motion::Given(_))))
    {
        return Ok(problem.exact.is_some());
    }
    let mesh = grid.mesh();
    let mut boundaries = Vec::new();
    for mut boundary in disjoint_boundaries(problem, mesh, Condition::Velocity) {
        boundary.facets.retain(|facet| holds(facet.cell));
        let Some(velocity) =
            problem.boundary_velocity(&boundary.name).filter(|_| !boundary.facets.is_empty())
        else {
            continue;
        };
        boundaries.push((
            Formulas::new(&["boundary", &boundary.name, "velocity"], velocity),
            Data::new(velocity),
            boundary,
        ));
    }
    let mut inflows = Vec::new();
    let mut sliding = 0.0_f64;
    let mut place = 0;
    while let Some(&time) = times.get(place) {
        let mut inflow = Balance::default();
        let mut points = 0;
        for (velocity, data, boundary) in &boundaries {
            let fitted = FittedRule::new(
                Element::P0,
                mesh,
                data.parts_of_facets(mesh, &boundary.facets, time),
                |rule| {
                    let outward = rule.normal_parts(&velocity.values_by(rule, time)?);
                    Ok::<_, DataError>(outward.into_iter().map(|speed| -speed).collect())
                },
            )?;
            inflow.add(fitted.terms(), fitted.error_estimate);
            points += fitted.values.len();
            let area = fitted.rule.measure();
            let values = velocity.values_by(&fitted.rule, time)?;
            sliding = values.iter().flatten().fold(sliding, |most, u| most.max(area * u.abs()));
        }
        inflows.push((inflow, time));
        let varies = boundaries.iter().any(|(velocity, ..)| velocity.vary_in_time);
        place += if varies { 1 + points * times.len() / MOST_POINTS } else { times.len() };
    }
    // Each flow is compared with the largest of any time, since one that passes through zero is all
    // round-off there.
    let gross = inflows.iter().map(|(inflow, _)| inflow.gross).fold(0.0, f64::max);
    let crosses_boundaries = gross > CROSSING * sliding;
    match inflows
        .iter()
        .find(|(inflow, _)| crosses_boundaries && !Balance { gross, ..*inflow }.is_zero())
    {
        None => Ok(crosses_boundaries),
        Some(&(inflow, time)) => {
            let when = if time > 0.0 { format!(" at t = {}", time as f32) } else { String::new() };
            let cause = format!(
                "the wall velocities carry a net inflow of {:.6e}{when} into {}",
                inflow.net,
                dead_end(problem, mesh, holds)
            );
            Err(DataError::new(&["boundary"], cause))
        }
    }
}

/// Why a closed body of fluid, which `holds` some cells, cannot take a net inflow.
fn dead_end<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    holds: &dyn Fn(usize) -> bool,
) -> String {
    let zones = Zones::new(&problem.material, mesh);
    let sides = zones.interfaces(mesh, &periodic_pairs(problem, mesh).unwrap_or_default());
    let borders = sides.chunks(2).filter(|pair| holds(pair[0].cell) != holds(pair[1].cell));
    let solids: BTreeSet<String> = borders
        .flatten()
        .filter(|facet| !holds(facet.cell))
        .filter_map(|facet| problem.material.regions.get(zones.of(facet.cell).checked_sub(1)?))
        .map(|region| format!("`{}`", region.name))
        .collect();
    let is_open = |boundary: &Boundary| problem.boundary_kind(&boundary.name) == BoundaryKind::Open;
    let moves = |boundary: &Boundary| problem.boundary_velocity(&boundary.name).is_some();
    let boundaries = disjoint_boundaries(problem, mesh, Condition::Velocity);
    let names = |is_named: &dyn Fn(&Boundary) -> bool, is_inside: bool| {
        let reaches = |boundary: &Boundary| {
            boundary.facets.iter().any(|facet| holds(facet.cell) == is_inside)
        };
        let named = boundaries.iter().filter(|boundary| is_named(boundary) && reaches(boundary));
        named.map(|boundary| format!("`{}`", boundary.name)).collect::<Vec<_>>().join(", ")
    };
    let outlet = match (names(&is_open, false), names(&moves, false)) {
        (open, _) if !open.is_empty() => format!("the open wall {open}"),
        (_, moving) if !moving.is_empty() => format!("all or part of {moving}"),
        _ => String::new(),
    };
    if solids.is_empty() || outlet.is_empty() {
        return "a closed domain; the flux must be zero, or a wall `open`".into();
    }
    format!(
        "a dead end: the solid {} cuts the fluid at {} off from {outlet}; leave the flow a way past it",
        Vec::from_iter(solids).join(", "),
        names(&moves, true)
    )
}

/// The steady heat that the source and the boundaries with a given flux put in.
pub(super) fn net_heat_input<const D: usize>(
    problem: &Problem,
    grid: &Grid<D>,
) -> Result<f64, DataError> {
    Ok(given_input(problem, grid, Component::Temperature)?.net)
}

/// A scalar's steady input as far as it is given, such as the heat ∫ Q + κ∮ k ∂θ/∂n.
fn given_input<const D: usize>(
    problem: &Problem,
    grid: &Grid<D>,
    scalar: Component,
) -> Result<Balance, DataError> {
    let (mesh, time) = (grid.mesh(), 0.0);
    let mut input = Balance::default();
    let on_boundary =
        |boundary| NeumannLoad::on_boundary::<D>(problem, &Zones::default(), boundary, scalar);
    for load in grid.mesh().boundaries().iter().flat_map(on_boundary) {
        let (terms, error_estimate) = load.terms(grid.mesh(), time)?;
        input.add(terms, error_estimate);
    }
    let zones = Zones::new(&problem.material, mesh);
    for zone in problem.material.zones() {
        let source = &problem.source_parts(zone, scalar)[..1];
        if source[0].is_zero() {
            continue;
        }
        let formulas = Formulas::new(&problem.source_path(zone, scalar), source);
        let given = formulas.at_time(time);
        let cells = all_cells(mesh).into_iter().filter(|own| zones.of(own.cell) == zone);
        let subdivision = Data::new(source).subdivide(mesh, cells.collect(), time.into());
        let groups = subdivision.map_rules(mesh, 0, |rule| {
            let values = formulas.values(&rule.points, time)?.swap_remove(0);
            let terms = rule.weights.iter().zip(values).map(|(weight, input)| weight * input);
            Ok([f64::min, f64::max].map(|part| terms.clone().map(|own| part(own, 0.0)).sum()))
        });
        let terms = groups.into_iter().collect::<Result<Vec<[f64; 2]>, DataError>>()?.concat();
        let gross: f64 = terms.iter().map(|term| term.abs()).sum();
        input.add(terms, subdivision.accuracy * gross);
        let is_smooth = subdivision.smooth_cells(mesh);
        let [parts, check] = SOURCE_DEGREES.map(|degree| {
            Integration::new(grid, degree, &[]).within(&is_smooth).with_given(&given).sums(|at| {
                [f64::min, f64::max].map(|part| Lanes(at.given(0).0.map(|input| part(input, 0.0))))
            })
        });
        input.add(parts, (parts[0] + parts[1] - check[0] - check[1]).abs());
    }
    Ok(input)
}
