//! Functionals: the integrals, point values and boundary terms that a study's own quantities are
//! made of.

use std::collections::{BTreeMap, BTreeSet};

use natconv_expr::{Expr, Input};
use natconv_fem::{FacetRule, Integration, Reading, Rule, Subsimplex};
use natconv_mesh::factorial;
use natconv_mesh::{Barycentric, padded};

use super::extremes::highest;
use super::flow_state::FlowState;
use super::reaction::{force, mean_flux, wetted_facets};
use super::rough_number::{NUDGE, Rough, combined};
use super::sides::Sides;
use super::wall_profile::AlongWall;
use crate::discrete::rough::{Data, all_cells};
use crate::discrete::{Formulas, highest_rule_degree, off_axis};
use crate::model::{Argument, Component, DataError, Extent, Functional};
use crate::solve::{next_degree, physical_tolerance};

/// A rule is accurate enough when the next one moves an integral by less than this fraction of
/// ∫|f|, over the tolerance of the iterations.
const CONVERGED: f64 = 0.1;
/// Beyond its first two rules, an integral takes none with more points than this in all. What the
/// last has changed is then part of its error estimate.
const MOST_POINTS: usize = 500_000;

/// Evaluates each of `functionals`. Their error estimates and sizes cost as much again, so they
/// are zero unless `with_error_estimates`.
pub(super) fn evaluate<const D: usize>(
    flow_state: &FlowState<D>,
    functionals: &[Functional],
    with_error_estimates: bool,
) -> Result<Vec<Rough>, DataError> {
    let mut values: Vec<Rough> = Vec::new();
    let h = flow_state.discrete.scales.h;
    let noise = |input: Input| if with_error_estimates { noise(flow_state, input) } else { 0.0 };
    let sizes = if with_error_estimates { flow_state.typical_sizes() } else { Default::default() };
    let length = flow_state.discrete.scales.length;
    let size_of = |input: Input| {
        let of_field = |own| sizes.of(own) * scale_of(flow_state, own);
        Component::of_input(input).map_or(0.0, of_field) / length.powi(input.order() as i32)
    };
    for (slot, functional) in functionals.iter().enumerate() {
        // These are a formula's value, its size and its response to a change of each input.
        let moved = |formula: &Expr, change: &dyn Fn(Input) -> f64| {
            let formula = formula.filled(|k| values[k].value);
            let response = |input: Input| {
                let moved = formula.with_input(input, &(Expr::from(input) + change(input)));
                (moved - formula.clone()).abs()
            };
            let inputs = formula.inputs().into_iter().filter(|_| with_error_estimates);
            [formula.clone(), formula.abs(), inputs.map(response).sum()]
        };
        let triple = |formula: &Expr| moved(formula, &noise);
        let at_point = |formula: &Expr, point: [f64; D]| {
            let nudged = || at(flow_state, &moved(formula, &|input| NUDGE * size_of(input)), point);
            let size =
                with_error_estimates.then(nudged).map_or(0.0, |own| own.error_estimate / NUDGE);
            let place = Some(padded(&point));
            Rough { size, place, ..at(flow_state, &triple(formula), point) }
        };
        let value = match functional {
            Functional::Integral(formula, extent) => integral(flow_state, &triple(formula), extent),
            Functional::Mean(formula, extent) => {
                let Rough { value, error_estimate, size, .. } =
                    integral(flow_state, &triple(formula), extent);
                let measure = match extent {
                    Extent::Domain => flow_state.mesh().measure(),
                    _ => integral(flow_state, &triple(&1.0.into()), extent).value,
                };
                let [value, error_estimate, size] =
                    [value, error_estimate, size].map(|own| own / measure);
                Rough { value, error_estimate, size, place: None }
            }
            Functional::At(formula, place) => {
                let point = std::array::from_fn(|axis| {
                    combined(&place[axis], &values, flow_state.time).value
                });
                let moves = place.iter().any(|coordinate| coordinate.as_constant().is_none());
                if moves
                    && flow_state.discrete.domain.first_outside(&[Vec::from(point)], true).is_some()
                {
                    let cause = format!(
                        "the point {:?} lies outside the mesh at t = {}",
                        point.map(|x| x as f32),
                        flow_state.time as f32
                    );
                    return Err(DataError::new(&["quantities"], cause));
                }
                at_point(formula, point)
            }
            Functional::Highest(formula, extent) => {
                let (value, point) =
                    highest(flow_state, &formula.filled(|k| values[k].value), extent);
                Rough { value, ..at_point(formula, point) }
            }
            Functional::HighestAlong(formula, wall) => {
                let (value, point) = AlongWall::new(flow_state, formula, wall).highest();
                // The gradient stands in for the flux, in the estimates of size and of round-off.
                let slope = Input { orders: [1, 0, 0], ..Component::Temperature.input() };
                let alike = formula.with_inputs(|input| match Argument::of(input) {
                    Argument::Field(Component::HeatFlux, _) => Some(slope.into()),
                    Argument::Normal(_) => Some(1.0.into()),
                    _ => None,
                });
                Rough { value, ..at_point(&alike, point) }
            }
            Functional::When(formula) | Functional::TimeIntegral(formula) => {
                let argument = combined(formula, &values, flow_state.time);
                over_time(flow_state, (slot, functional), argument)
            }
            Functional::Derivative(..) => flow_state
                .derivatives
                .get(slot)
                .copied()
                .unwrap_or(Rough { value: f64::NAN, ..Rough::default() }),
            Functional::Gain(formula) => {
                let now = combined(formula, &values, flow_state.time);
                let first = flow_state.timeline.and_then(|own| own.0.first.get(slot).copied());
                Rough { value: first.map_or(0.0, |first| now.value - first), ..now }
            }
            Functional::Flux(scalar, boundary) => Rough {
                value: mean_flux(flow_state, *scalar, boundary)?,
                error_estimate: noise(Input { orders: [1, 0, 0], ..scalar.input() }),
                size: sizes.of(*scalar) / length,
                place: None,
            },
            Functional::Force(place, axis) => {
                let stress = noise(Component::Pressure.input())
                    + flow_state.discrete.scales.viscosity()
                        * noise(Component::Velocity(0).input())
                        / h;
                let facets = wetted_facets(flow_state, place);
                let area: f64 =
                    facets.iter().map(|&facet| flow_state.mesh().facet_measure(facet)).sum();
                Rough {
                    value: force(flow_state, &facets, *axis)?,
                    error_estimate: stress * area,
                    size: sizes.pressure * area,
                    place: None,
                }
            }
        };
        values.push(Rough {
            error_estimate: if with_error_estimates && value.error_estimate.is_finite() {
                value.error_estimate
            } else {
                0.0
            },
            ..value
        });
    }
    Ok(values)
}

/// An event's time, which is NaN until it has happened, or an integral over time.
fn over_time<const D: usize>(
    flow_state: &FlowState<D>,
    functional: (usize, &Functional),
    argument: Rough,
) -> Rough {
    let value = flow_state.timeline.map_or(f64::NAN, |(timeline, step)| {
        timeline.value(functional, step.map(|own| (own, argument.value)))
    });
    let span = if matches!(functional.1, Functional::When(_)) { 0.0 } else { flow_state.time };
    let size = value.abs().max(span * argument.size);
    Rough { value, error_estimate: iteration_error(flow_state) * value.abs(), size, place: None }
}

/// The relative error that the iterations have left.
pub(super) fn iteration_error<const D: usize>(flow_state: &FlowState<D>) -> f64 {
    let discrete = flow_state.discrete;
    discrete.iteration_error.unwrap_or(physical_tolerance(&discrete.scheme))
}

/// What round-off and the end of the iterations leave in a field, or in its derivative.
fn noise<const D: usize>(flow_state: &FlowState<D>, input: Input) -> f64 {
    let Some(field) = Component::of_input(input) else { return 0.0 };
    let discrete = flow_state.discrete;
    let spaces = discrete.spaces();
    let round_off = flow_state.round_off().of(field) / flow_state.mesh().measure().sqrt();
    let size = match field {
        // Iterations then go on until they are well below the errors.
        _ if discrete.problem.exact.is_some() && discrete.iteration_error.is_none() => 0.0,
        _ => spaces.sizes(flow_state.state).of(field),
    };
    let order = input.order() as i32;
    let noise = round_off / discrete.scales.h.powi(order)
        + iteration_error(flow_state) * size / discrete.scales.length.powi(order);
    noise * scale_of(flow_state, field)
}

/// A field's size over that of the field from which it is derived.
fn scale_of<const D: usize>(flow_state: &FlowState<D>, field: Component) -> f64 {
    let lengths = 1 + i32::from(flow_state.mesh().is_revolved());
    let length = flow_state.discrete.scales.length;
    if field == Component::StreamFunction { length.powi(lengths) } else { 1.0 }
}

fn at<const D: usize>(flow_state: &FlowState<D>, triple: &[Expr; 3], point: [f64; D]) -> Rough {
    let formulas = Formulas::new(&[], triple);
    let located = flow_state.discrete.spaces().grid.locator().nearest(&point);
    let wetted = Sides::of(flow_state).place(&point);
    let with = |point: [f64; D], moved: fn(Barycentric) -> Barycentric| {
        formulas.of_fields((&[point], &[]), flow_state.time, &|field, axis| {
            let is_continuous = axis.is_none() && field != Component::Pressure;
            let place = if is_continuous { located } else { wetted };
            vec![place.map_or(f64::NAN, |(cell, lambda)| {
                flow_state.field(field).read_in(cell, moved(lambda), axis)
            })]
        })
    };
    let mut values = with(point, |lambda| lambda);
    // On the axis, a formula such as u/x has its limit.
    if let Some((cell, lambda)) =
        located.filter(|_| flow_state.mesh().is_revolved() && !values[0][0].is_finite())
    {
        values = with(flow_state.mesh().point(cell, &off_axis(lambda)), off_axis);
    }
    Rough { value: values[0][0], error_estimate: values[2][0], ..Rough::default() }
}

/// Integrates over an extent. Cells or facets in which the integrand jumps or peaks are cut, and
/// the others take a Gauss rule.
fn integral<const D: usize>(
    flow_state: &FlowState<D>,
    triple: &[Expr; 3],
    extent: &Extent,
) -> Rough {
    let mesh = flow_state.mesh();
    let formulas = Formulas::new(&[], triple);
    let data = Data::new(&triple[..1]);
    let subdivide =
        |simplices: Vec<Subsimplex>| data.subdivide(mesh, simplices, flow_state.time.into());
    let is_counted = flow_state.cells_within(extent);
    let (smooth, subdivision) = if let Extent::Boundary(boundary) = extent {
        let all = flow_state.facets(boundary).iter().copied().map(Subsimplex::of_facet::<D>);
        let subdivision = subdivide(all.collect());
        let facets: Vec<_> = subdivision.smooth.iter().filter_map(Subsimplex::facet).collect();
        let by_rule = |degree: usize| {
            let rule = FacetRule::new(mesh, &facets, degree);
            let values =
                formulas.on_boundary(&rule, flow_state.time, |field| flow_state.field(field));
            values.iter().map(|values| rule.integral(values)).collect()
        };
        (by_gauss_rules(flow_state, &triple[0], (facets.len(), D - 1), by_rule), Some(subdivision))
    } else {
        let counted = || all_cells(mesh).into_iter().filter(|own| is_counted(own.cell)).collect();
        let subdivision = data.may_be_sharp_in_space().then(|| subdivide(counted()));
        let is_smooth = subdivision.as_ref().map(|own| own.smooth_cells(mesh));
        let is_left =
            |cell: usize| is_smooth.as_ref().map_or_else(|| is_counted(cell), |is| is[cell]);
        let by_rule = |degree: usize| in_cells(flow_state, &formulas, degree, is_left);
        (by_gauss_rules(flow_state, &triple[0], (mesh.cell_count(), D), by_rule), subdivision)
    };
    let Some(subdivision) = subdivision.filter(|own| !own.rough.is_empty()) else { return smooth };
    let time = flow_state.time;
    let spaces = flow_state.discrete.spaces();
    let fields =
        BTreeMap::from_iter(formulas.readings().map(|(own, _)| (own, flow_state.field(own))));
    let groups = subdivision.map_rules(mesh, spaces.total_degree(), |rule| {
        let read = |field, axis| rule.read(fields[&field], axis);
        let values = formulas.of_fields((&rule.points, &rule.normals), time, &read);
        [0, 1, 2].map(|k| rule.integral(&values[k]))
    });
    let [value, size, noise] = [0, 1, 2].map(|k| groups.iter().map(|own| own[k]).sum::<f64>());
    Rough {
        value: smooth.value + value,
        error_estimate: smooth.error_estimate + noise + subdivision.accuracy * size,
        size: smooth.size + size,
        place: None,
    }
}

/// Integrates a polynomial `integrand` on straight cells exactly, and any other by rules of ever
/// higher degree. `by_rule` integrates its value, its size and its noise over a `count` of
/// simplices of some `dimension`.
fn by_gauss_rules<const D: usize>(
    flow_state: &FlowState<D>,
    integrand: &Expr,
    (count, dimension): (usize, usize),
    by_rule: impl Fn(usize) -> Vec<f64>,
) -> Rough {
    let spaces = flow_state.discrete.spaces();
    let points = |degree: usize| match spaces.elements.are_tensor_products() && dimension == D {
        true => count / factorial(D) * (degree / 2 + 1).pow(D as u32),
        false => count * Rule::new(dimension, degree).points.len(),
    };
    let of_input = |input: Input| {
        Component::of_input(input)
            .map_or(0, |own| spaces.space(own).element().derivative_degree(D, input.order()))
    };
    let exact = integrand.degree(&of_input).filter(|&degree| degree <= highest_rule_degree(spaces));
    let mut degree = exact.unwrap_or(2 * spaces.highest_degree() + 1);
    let mut sums: Vec<f64> = by_rule(degree);
    let mut change = 0.0;
    while exact.is_none() || flow_state.mesh().is_curved() {
        degree = next_degree(degree);
        let before = std::mem::replace(&mut sums, by_rule(degree))[0];
        change = (sums[0] - before).abs();
        let next = next_degree(degree);
        if change <= flow_state.tolerance.max(CONVERGED * iteration_error(flow_state)) * sums[1]
            || change.is_nan()
            || next > highest_rule_degree(spaces)
            || points(next) > MOST_POINTS
        {
            break;
        }
    }
    let error_estimate = change + sums[2] + f64::EPSILON * sums[1];
    Rough { value: sums[0], error_estimate, size: sums[1], place: None }
}

fn in_cells<const D: usize>(
    flow_state: &FlowState<D>,
    formulas: &Formulas,
    degree: usize,
    are_counted: impl Fn(usize) -> bool + Sync,
) -> Vec<f64> {
    let spaces = flow_state.discrete.spaces();
    let read = BTreeSet::from_iter(formulas.readings().map(|(field, _)| field));
    let place = |field: Component| read.iter().take_while(|&&other| other != field).count();
    let readings: Vec<Reading> =
        formulas.readings().map(|(field, axis)| Reading::new(place(field), axis)).collect();
    let fields: Vec<_> = read.iter().map(|&field| flow_state.field(field)).collect();
    let mut integration = Integration::new(&spaces.grid, degree, &fields);
    if formulas.readings().all(|(_, axis)| axis.is_none()) {
        integration = integration.without_gradients();
    }
    integration.totals(&formulas.at_time(flow_state.time), &readings, are_counted)
}
