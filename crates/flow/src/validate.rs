//! Finding data that make no sense before anything is solved, by sampling them on a small mesh.

use natconv_expr::Expr;
use natconv_fem::{Element, Grid, Integration, WallRule};
use natconv_mesh::Domain;

use crate::boundary::{Boundary, WALL_DEGREE};
use crate::errors::Exact;
use crate::forcing::Forcing;
use crate::formulas::{Formulas, gradient};
use crate::spaces::Spaces;
use crate::walls::Condition;
use crate::{Elements, Heat, InputFault, Problem, Request};

/// The most bricks along an axis of the sampling mesh, in 2D and in 3D.
const SAMPLING_BRICKS: [usize; 2] = [16, 4];
/// The most steps at which the net inflow is checked.
const INFLOW_SAMPLES: usize = 256;
/// A sum counts as zero below this share of its terms' sizes.
const BALANCED: f64 = 1e-6;

/// Checks that the run's formulas are finite, that an exact velocity is divergence-free, and that
/// the walls let in no net flow, nor net heat where no wall can take it away.
pub fn validate(request: &Request) -> Result<(), InputFault> {
    if request.domain.dimension() == 2 {
        validate_in::<2>(request)
    } else {
        validate_in::<3>(request)
    }
}

fn validate_in<const D: usize>(request: &Request) -> Result<(), InputFault> {
    let Request { problem, scheme, .. } = request;
    // A divisor keeps the sampled nodes among the run's own.
    let divisor = |count: usize| {
        (1..=SAMPLING_BRICKS[D - 2]).rev().find(|k| count.is_multiple_of(*k)).unwrap_or(1)
    };
    let linear = |element| if element == Element::P0 { element } else { Element::P1 };
    let Elements { velocity, pressure, temperature } = scheme.elements;
    let elements = Elements {
        velocity: linear(velocity),
        pressure: linear(pressure),
        temperature: temperature.map(linear),
    };
    let nodal = Spaces::<D>::new(&Grid::new(request.domain.for_sampling(divisor).mesh()), elements);
    let mut state = nodal.interpolate(&problem.starting_formulas(), 0.0)?;
    problem.check_overlaps(nodal.grid.mesh())?;
    let boundary = Boundary::new(problem, &nodal);

    let sampled: Domain = request.domain.for_sampling(|_| SAMPLING_BRICKS[D - 2]);
    let grid = Grid::<D>::new(sampled.mesh());
    let exact =
        problem.exact.as_ref().map(|flow| Exact::new::<D>(flow, nodal.field_count()).with_slopes);
    let in_cells: Vec<Formulas> =
        exact.into_iter().chain(Forcing::formulas::<D>(problem)).collect();
    let steps = scheme.time.map(|time| {
        [1, time.steps.div_ceil(3), time.steps.div_ceil(2), time.steps].map(|step| time.time(step))
    });
    for time in steps.map_or(vec![0.0], Vec::from) {
        boundary.impose(&mut state, time)?;
        boundary.add_heat_fluxes(&nodal, 0.0, time, &mut state)?;
        in_cells.iter().try_for_each(|formulas| formulas.check_in_cells(&grid, 4, time))?;
        check_divergence(problem, &grid, time)?;
        check_heat_balance(request, &grid, time)?;
    }
    let times = scheme.time.map_or(vec![0.0], |time| {
        let steps = (1..time.steps).step_by(time.steps.div_ceil(INFLOW_SAMPLES));
        steps.chain([time.steps]).map(|step| time.time(step)).collect()
    });
    check_inflow(problem, &grid, &times).map(drop)
}

fn check_heat_balance<const D: usize>(
    request: &Request,
    grid: &Grid<D>,
    time: f64,
) -> Result<(), InputFault> {
    if !request.is_heat_floating() || request.problem.exact.is_some() {
        return Ok(());
    }
    let heat = heat_input(request.problem, grid, time)?;
    if heat.gross == 0.0 {
        return Ok(());
    }
    let cause = if check_inflow(request.problem, grid, &[time])? {
        "flow enters the domain with no temperature, so a steady state is not determined; give that wall one".into()
    } else if heat.is_zero() {
        return Ok(());
    } else {
        format!(
            "no wall has a temperature, so a steady state needs the heat put in to sum to zero, and it sums to {:.6e}",
            heat.net[1]
        )
    };
    Err(InputFault::new(&["boundary"], cause))
}

fn check_divergence<const D: usize>(
    problem: &Problem,
    grid: &Grid<D>,
    time: f64,
) -> Result<(), InputFault> {
    let Some(exact) = &problem.exact else { return Ok(()) };
    let slopes: Vec<Expr> = exact.velocity.iter().flat_map(gradient::<D>).collect();
    let formulas = Formulas::derived(&["exact", "velocity"], &slopes);
    let inside = [0.31, 0.27, 0.42 / (D - 1) as f64, 0.21 * (D - 2) as f64];
    let points: Vec<_> = (0..grid.mesh().cell_count())
        .map(|cell| grid.mesh().simplex(cell).point(&inside))
        .collect();
    let values = formulas.values(&points, time)?;
    let steepest = values.iter().flatten().fold(0.0, |max, slope| slope.abs().max(max));
    let divergences = points
        .iter()
        .enumerate()
        .map(|(k, point)| (point, (0..D).map(|i| values[i * D + i][k]).sum::<f64>()));
    match divergences.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
        Some((point, divergence)) if divergence.abs() > BALANCED * steepest => {
            Err(formulas.fault(format!(
                "the velocity is not divergence-free: its divergence is {divergence:.6e} at {}",
                formulas.place(point, time)
            )))
        }
        _ => Ok(()),
    }
}

/// An integral by two rules, whose difference shows how far it can be trusted.
#[derive(Clone, Copy, Default)]
struct Balance {
    net: [f64; 2],
    gross: f64,
}

impl Balance {
    const DEGREES: [usize; 2] = [WALL_DEGREE - 4, WALL_DEGREE];

    fn add(&mut self, rule: usize, term: f64) {
        self.net[rule] += term;
        self.gross += term.abs() / 2.0;
    }

    fn is_zero(&self) -> bool {
        self.net[1].abs() <= BALANCED * self.gross + 10.0 * (self.net[1] - self.net[0]).abs()
    }
}

/// Returns whether any flow crosses the walls.
fn check_inflow<const D: usize>(
    problem: &Problem,
    grid: &Grid<D>,
    times: &[f64],
) -> Result<bool, InputFault> {
    // An exact velocity has passed the check of its divergence.
    if problem.walls.values().all(|wall| wall.velocity.is_none()) {
        return Ok(problem.exact.is_some());
    }
    let (mut inflows, mut sliding) = (vec![Balance::default(); times.len()], 0.0_f64);
    for wall in problem.disjoint_walls(grid.mesh(), Condition::Velocity) {
        let Some(velocity) = problem.wall_velocity(&wall.name) else { continue };
        let formulas = Formulas::new(&["boundary", &wall.name, "velocity"], velocity);
        for (index, degree) in Balance::DEGREES.into_iter().enumerate() {
            let rule = WallRule::new(grid.mesh(), &wall.facets, degree);
            let area: f64 = rule.weights().sum();
            for (inflow, &time) in inflows.iter_mut().zip(times) {
                let values = formulas.values(&rule.points, time)?;
                for (k, normal) in rule.normals.iter().enumerate() {
                    inflow.add(index, -(0..D).map(|i| values[i][k] * normal[i]).sum::<f64>());
                }
                sliding = values.iter().flatten().fold(sliding, |most, u| most.max(area * u.abs()));
            }
        }
    }
    // Against the largest flow of any time, since one that passes through zero is all round-off there.
    let gross = inflows.iter().map(|inflow| inflow.gross).fold(0.0, f64::max);
    let crosses_walls = gross > 1e-12 * sliding;
    match inflows
        .iter()
        .zip(times)
        .find(|(inflow, _)| crosses_walls && !Balance { gross, ..**inflow }.is_zero())
    {
        None => Ok(crosses_walls),
        Some((inflow, &time)) => {
            let when = if time > 0.0 { format!(" at t = {}", time as f32) } else { String::new() };
            let cause = format!(
                "the wall velocities carry a net inflow of {:.6e} into a closed domain{when}; the flux must be zero",
                inflow.net[1]
            );
            Err(InputFault::new(&["boundary"], cause))
        }
    }
}

/// ∫ g + κ∮ ∂θ/∂n.
fn heat_input<const D: usize>(
    problem: &Problem,
    grid: &Grid<D>,
    time: f64,
) -> Result<Balance, InputFault> {
    let mut heat = Balance::default();
    for (index, degree) in Balance::DEGREES.into_iter().enumerate() {
        for wall in grid.mesh().walls() {
            let Some(Heat::Flux(flux)) = problem.wall_heat(&wall.name) else { continue };
            let rule = WallRule::new(grid.mesh(), &wall.facets, degree);
            let values = Formulas::new(&["boundary", &wall.name, "heat_flux"], &[flux])
                .values(&rule.points, time)?;
            rule.weights()
                .zip(&values[0])
                .for_each(|(weight, flux)| heat.add(index, problem.diffusivity * weight * flux));
        }
        if let Some(source) = &problem.source {
            let formulas = Formulas::new(&["source", "heat"], std::slice::from_ref(&source.heat));
            let given = formulas.at_time(time);
            let parts = Integration::new(grid, degree, &[]).with_given(&given).sums(|at| {
                [f64::min, f64::max]
                    .map(|part| natconv_fem::Lanes(at.given(0).0.map(|heat| part(heat, 0.0))))
            });
            parts.into_iter().for_each(|part| heat.add(index, part));
        }
    }
    Ok(heat)
}
