//! Validation: finding data that make no sense before anything is solved, by sampling them on a
//! small mesh.

use std::collections::HashSet;

use natconv_expr::{Expr, Variable};
use natconv_fem::{Element, FacetRule, Grid};
use natconv_mesh::{Domain, Facet, Mesh, PeriodicPair};
use natconv_support::vector::extremes;

use super::admissibility::{check_between, check_laws, reads_only_temperature};
use super::balance::{BALANCED, check_inflow, check_scalar_balance};
use super::boundaries::{check_overlaps, is_floating, periodic_pairs};
use super::conditions::BoundaryConditions;
use super::discretisation::Discretisation;
use super::exact::ExactFlow;
use super::first_guess::set_typical_scalars;
use super::formulas::Formulas;
use super::loads::Loads;
use super::operator::Operator;
use super::reactions::check_conserved_sums;
use super::spaces::Spaces;
use super::zones::Zones;
use crate::model::weak_form::gradient;
use crate::model::{BoundaryKind, Component, DataError, Elements, Problem, Scheme};

/// The most grid cells along an axis of the sampling mesh, in 2D and in 3D.
const SAMPLING_GRID_CELLS: [usize; 2] = [16, 4];
/// The most steps at which the net inflow is checked.
const INFLOW_SAMPLES: usize = 256;
/// The most steps at which the boundaries' temperatures are compared.
const TEMPERATURE_SAMPLES: usize = 37;

/// The degree of the rules whose points are sampled.
const SAMPLING_DEGREE: usize = 4;

/// An exact flow is periodic within this fraction of its size, which allows for rounded
/// coordinates.
const PERIODIC: f64 = 1e-4;
/// No usual wave has a node at this fraction of the period.
const BETWEEN_PERIODIC_PAIRS: f64 = 0.137;

/// What sampling has shown of sound data.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Survey {
    /// The highest temperature that a boundary is given at any time, less the lowest.
    pub boundary_difference: f64,
    /// That difference when the temperatures that a march starts from count too, if any boundary
    /// has a temperature.
    pub temperature_difference: f64,
    /// Whether a source or a boundary's flux makes differences of temperature too.
    pub is_heated: bool,
    /// Twice the volume over the boundaries' area: the height of a long channel, however it winds.
    pub channel_width: f64,
}

/// Checks that the run's formulas are finite, that an exact velocity is divergence-free, and that
/// the boundaries let in no net flow, nor net heat where no boundary can take it away.
pub fn validate(problem: &Problem, scheme: &Scheme, domain: &Domain) -> Result<Survey, DataError> {
    scheme.elements.check(domain)?;
    problem.check_radiation(domain.dimension())?;
    let domain = &scheme.elements.cells_of(domain);
    if domain.dimension() == 2 {
        validate_in::<2>(problem, scheme, domain)
    } else {
        validate_in::<3>(problem, scheme, domain)
    }
}

fn validate_in<const D: usize>(
    problem: &Problem,
    scheme: &Scheme,
    domain: &Domain,
) -> Result<Survey, DataError> {
    // A divisor keeps the sampled nodes among the run's own.
    let divisor = |count: usize| {
        (1..=SAMPLING_GRID_CELLS[D - 2]).rev().find(|k| count.is_multiple_of(*k)).unwrap_or(1)
    };
    let linear =
        |element: Element| element.with_degree(element.complete_degree().min(1)).unwrap_or(element);
    let Elements { velocity, pressure, temperature, further } = scheme.elements;
    let elements = Elements {
        velocity: linear(velocity),
        pressure: linear(pressure),
        temperature: temperature.map(linear),
        further,
    };
    let nodal = Spaces::<D>::new(&Grid::new(problem.mesh(&domain.for_sampling(divisor))), elements);
    let mut state = nodal.interpolate_start(problem)?;
    let at_start = nodal.temperature_extremes(&state);
    check_overlaps(problem, nodal.grid.mesh())?;
    let conditions = BoundaryConditions::new(problem, &nodal)?;
    let mut operator = Operator::new(problem, nodal.clone(), problem.coefficients);
    let floating =
        Vec::from_iter(nodal.scalars().filter(|&own| is_floating(problem, scheme, domain, own)));
    check_conserved_sums(problem, scheme, domain)?;
    check_revolution(problem, nodal.grid.mesh(), &conditions)?;

    let sampled: Domain = domain.for_sampling(|_| SAMPLING_GRID_CELLS[D - 2]);
    let grid = Grid::<D>::new(problem.mesh(&sampled));
    let exact = problem.exact.as_ref().map(|flow| ExactFlow::new(flow, &nodal));
    let loads = Loads::new(problem, &nodal, None);
    let steps = scheme.time.map(|time| {
        [1, time.steps.div_ceil(3), time.steps.div_ceil(2), time.steps].map(|step| time.time(step))
    });
    for time in steps.map_or(vec![0.0], Vec::from) {
        conditions.impose(&mut state, time)?;
        conditions.add_loads(&nodal, time, &mut vec![0.0; state.len()])?;
        operator.set_time(time);
        if scheme.time.is_none() {
            set_typical_scalars(problem, &operator, &conditions, &mut state)?;
        }
        // The fields that another study gives are not known yet.
        if problem.inherited.is_empty() && nodal.has_temperature() {
            operator.robin.check(&nodal, &state)?;
            check_laws(problem, &operator, (&state, SAMPLING_DEGREE), &reads_only_temperature)?;
            let range = nodal.temperature_extremes(&state);
            check_between(problem, (nodal.grid.mesh(), &conditions.zones), time, range)?;
        }
        check_periodicity(problem, grid.mesh(), nodal.components(), time)?;
        for formulas in exact
            .iter()
            .flat_map(|flow| flow.each.iter().map(|own| &own.1).chain([&flow.with_gradients]))
            .chain(operator.gravity.formulas())
        {
            formulas.check_in_cells(&grid, SAMPLING_DEGREE, time)?;
        }
        let zones = Zones::new(&problem.material, grid.mesh());
        // The loads hold all sources together, and would blame the wrong key for a scalar's.
        for zone in problem.material.zones().filter(|_| problem.exact.is_none()) {
            for own in problem.scalars().skip(1) {
                Formulas::new(
                    &problem.source_path(zone, own),
                    &problem.source_parts(zone, own)[..1],
                )
                .check_within(&grid, SAMPLING_DEGREE, time, |cell| zones.of(cell) == zone)?;
            }
        }
        loads.check(&grid, &zones, SAMPLING_DEGREE, time)?;
        check_divergence(problem, &grid, time)?;
        floating.iter().try_for_each(|&scalar| check_scalar_balance(problem, &grid, scalar))?;
    }
    let times = inflow_times(scheme);
    // Such a solid blocks other facets on each mesh, so each run checks its own.
    if !problem.material.has_solid()
        || problem.material.regions.iter().all(|region| region.place.is_none())
    {
        check_inflow(problem, &grid, &times)?;
    }
    let closed = grid
        .mesh()
        .boundaries()
        .iter()
        .filter(|boundary| problem.boundary_kind(&boundary.name) != BoundaryKind::Periodic);
    let facets: HashSet<_> = closed.flat_map(|boundary| &boundary.facets).collect();
    let area: f64 = facets.into_iter().map(|&facet| grid.mesh().facet_measure(facet)).sum();
    let [low, high] = boundary_temperatures(problem, &grid, &times);
    let [coldest, warmest] =
        if scheme.time.is_some() && low <= high { at_start } else { [low, high] };
    Ok(Survey {
        boundary_difference: (high - low).max(0.0),
        temperature_difference: (high.max(warmest) - low.min(coldest)).max(0.0),
        is_heated: is_heated(problem),
        channel_width: 2.0 * grid.mesh().volume() / area,
    })
}

/// Refuses periodic boundaries and exact flows that no body of revolution can have.
fn check_revolution<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    conditions: &BoundaryConditions<D>,
) -> Result<(), DataError> {
    if !mesh.is_revolved() {
        return Ok(());
    }
    let is_radial = |pair: &PeriodicPair<D>| pair.shift[0].abs() > PERIODIC * pair.shift[1].abs();
    if conditions.periodic_pairs.iter().any(is_radial) {
        return Err(DataError::new(
            &["periodic"],
            "a body of revolution can repeat only along its axis".into(),
        ));
    }
    let Some(exact) = &problem.exact else { return Ok(()) };
    let across = exact.velocity.iter().step_by(2).cloned();
    let formulas = Formulas::new(&["exact", "velocity"], &Vec::from_iter(across));
    let centres = |facet: &Facet| {
        mesh.point(facet.cell, &std::array::from_fn(|k| f64::from(k != facet.opposite) / 2.0))
    };
    let on_axis = Vec::from_iter(mesh.axis().iter().map(centres));
    let time = BETWEEN_PERIODIC_PAIRS;
    let [_, size] =
        extremes(formulas.unchecked(mesh.points(), time, &[]).concat().into_iter().map(f64::abs));
    for values in formulas.unchecked(&on_axis, time, &[]) {
        if let Some(k) = values.iter().position(|value| value.abs() > BALANCED * size) {
            let place = formulas.place(&on_axis[k], time);
            return Err(formulas.error(format!(
                "the radial velocity and the swirl must be zero on the axis, and are not at {place}"
            )));
        }
    }
    Ok(())
}

fn inflow_times(scheme: &Scheme) -> Vec<f64> {
    scheme.time.map_or(vec![0.0], |time| {
        let steps = (1..time.steps).step_by(time.steps.div_ceil(INFLOW_SAMPLES));
        steps.chain([time.steps]).map(|step| time.time(step)).collect()
    })
}

/// Checks what only a run's own mesh shows: that each region has cells, that each body of fluid
/// lets in no net flow, and that an exact flow rests in the solids.
pub(crate) fn check_regions<const D: usize>(discrete: &Discretisation<D>) -> Result<(), DataError> {
    let Discretisation { problem, scheme, conditions, .. } = discrete;
    let grid = &discrete.spaces().grid;
    conditions.zones.check(&problem.material)?;
    if !problem.material.has_solid() {
        return Ok(());
    }
    let times = inflow_times(scheme);
    check_inflow(problem, grid, &times)?;
    let Some(exact) = &problem.exact else { return Ok(()) };
    let formulas = Formulas::new(&["exact", "velocity"], &exact.velocity);
    let is_solid = conditions.zones.solid(&problem.material, grid.mesh());
    let points: Vec<_> =
        (0..is_solid.len()).map(|cell| grid.mesh().point(cell, &inner_point::<D>())).collect();
    for time in [times[0], times[times.len() - 1]] {
        let parts = formulas.values(&points, time)?;
        let speed = |cell: usize| parts.iter().map(|part| part[cell].abs()).sum::<f64>();
        let [_, fastest] = extremes((0..points.len()).map(speed));
        if let Some(cell) =
            (0..points.len()).find(|&cell| is_solid[cell] && speed(cell) > BALANCED * fastest)
        {
            return Err(formulas.error(format!(
                "it must be zero in a solid, and is not at {}",
                formulas.place(&points[cell], time)
            )));
        }
    }
    Ok(())
}

/// A point that lies off every plane of symmetry of a cell.
fn inner_point<const D: usize>() -> [f64; 4] {
    [0.31, 0.27, 0.42 / (D - 1) as f64, 0.21 * (D - 2) as f64]
}

fn is_heated(problem: &Problem) -> bool {
    let fluxes = problem
        .boundaries
        .keys()
        .filter_map(|boundary| problem.flux(boundary, Component::Temperature, 3));
    fluxes.chain(problem.heat_sources()).any(|heat| heat.as_constant() != Some(0.0))
}

/// The lowest and the highest temperature that the boundaries are given.
fn boundary_temperatures<const D: usize>(
    problem: &Problem,
    grid: &Grid<D>,
    times: &[f64],
) -> [f64; 2] {
    let mut lowest = f64::INFINITY;
    let mut highest = f64::NEG_INFINITY;
    for boundary in grid.mesh().boundaries().iter().filter(|_| problem.exact.is_none()) {
        let Some(formula) = problem.boundary_value(&boundary.name, Component::Temperature) else {
            continue;
        };
        let formula = Formulas::new(&[], &[formula]);
        let rule = FacetRule::new(grid.mesh(), &boundary.facets, SAMPLING_DEGREE);
        let times = times.iter().step_by(times.len().div_ceil(if formula.vary_in_time {
            TEMPERATURE_SAMPLES
        } else {
            1
        }));
        for value in times.flat_map(|&time| formula.values_by(&rule, time)).flatten().flatten() {
            lowest = lowest.min(value);
            highest = highest.max(value);
        }
    }
    [lowest, highest]
}

/// An exact flow must have the same values and stresses on both sides of a periodic pair.
fn check_periodicity<const D: usize>(
    problem: &Problem,
    mesh: &Mesh<D>,
    components: impl Iterator<Item = Component> + Clone,
    time: f64,
) -> Result<(), DataError> {
    let Some(exact) = &problem.exact else { return Ok(()) };
    for (PeriodicPair { shift, facets, .. }, [first, second]) in
        periodic_pairs(problem, mesh)?.into_iter().zip(&problem.periodic)
    {
        let own: Vec<_> = facets.iter().map(|&[facet, _]| facet).collect();
        let points = FacetRule::new(mesh, &own, SAMPLING_DEGREE).points;
        let moved = |fraction: f64| -> Vec<[f64; D]> {
            points
                .iter()
                .map(|point| std::array::from_fn(|axis| point[axis] + fraction * shift[axis]))
                .collect()
        };
        let length = shift.iter().map(|part| part * part).sum::<f64>().sqrt();
        for component in components.clone() {
            let field = exact.of(component);
            let derivatives =
                gradient::<D>(field).map(|derivative| derivative * length).into_iter();
            let all: Vec<Expr> = [field.clone()]
                .into_iter()
                .chain(derivatives.filter(|_| component != Component::Pressure))
                .collect();
            let formulas = Formulas::derived(&["exact"], &all);
            // A field may vanish on the periodic pair, so its size is taken in between too.
            let [here, there, between] = [0.0, 1.0, BETWEEN_PERIODIC_PAIRS]
                .map(|fraction| formulas.unchecked(&moved(fraction), time, &[]));
            let size = here
                .iter()
                .chain(&between)
                .flatten()
                .fold(0.0, |most, value| value.abs().max(most));
            let pairs = here
                .iter()
                .zip(&there)
                .flat_map(|(here, there)| here.iter().zip(there).enumerate());
            if let Some((k, _)) =
                pairs.into_iter().find(|(_, (a, b))| (*a - *b).abs() > PERIODIC * size)
            {
                return Err(formulas.error(format!(
                    "`{}` or its slope differs between the periodic walls `{first}` and `{second}`, at {}",
                    problem.symbol(component),
                    formulas.place(&points[k], time)
                )));
            }
        }
    }
    Ok(())
}

fn check_divergence<const D: usize>(
    problem: &Problem,
    grid: &Grid<D>,
    time: f64,
) -> Result<(), DataError> {
    let Some(exact) = &problem.exact else { return Ok(()) };
    let hoop = exact.velocity[0].clone() * f64::from(grid.mesh().is_revolved()) / Variable::X;
    let derivatives: Vec<Expr> =
        exact.velocity[..D].iter().flat_map(gradient::<D>).chain([hoop]).collect();
    let formulas = Formulas::derived(&["exact", "velocity"], &derivatives);
    let inside = inner_point::<D>();
    let points: Vec<_> = (0..grid.mesh().cell_count())
        .map(|cell| grid.mesh().simplex(cell).point(&inside))
        .collect();
    let values = formulas.values(&points, time)?;
    let steepest = values.iter().flatten().fold(0.0, |max, derivative| derivative.abs().max(max));
    let divergences = points.iter().enumerate().map(|(k, point)| {
        (point, (0..D).map(|i| values[i * D + i][k]).sum::<f64>() + values[D * D][k])
    });
    match divergences.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
        Some((point, divergence)) if divergence.abs() > BALANCED * steepest => {
            Err(formulas.error(format!(
                "the velocity is not divergence-free: its divergence is {divergence:.6e} at {}",
                formulas.place(point, time)
            )))
        }
        _ => Ok(()),
    }
}
