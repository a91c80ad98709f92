//! The integrals, point values and wall terms that a study's own quantities are made of.

use natconv_expr::{Expr, Input};
use natconv_fem::{Integration, Reading, Rule, Subsimplex, WallRule};

use super::moment::Moment;
use super::reaction::{force, nusselt_number, wetted_facets};
use super::sides::Sides;
use crate::discrete::rough::{Data, all_cells};
use crate::discrete::{Formulas, richest_degree};
use crate::model::{Component, Extent, Functional, InputFault};
use crate::solve::{PHYSICAL_TOLERANCE, next_degree};

/// A rule is rich enough when the next one moves an integral by less than this share of ∫|f|.
const SETTLED: f64 = 1e-8;
/// Beyond its first two rules, an integral is not given one with more points than this in all. What
/// the last has changed is then part of its doubt.
const MOST_POINTS: usize = 500_000;

/// A number, and how far it may be off for other reasons than the discretisation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rough {
    pub value: f64,
    pub doubt: f64,
}

/// A formula of the functionals that have these `values`.
pub(super) fn combined(formula: &Expr, values: &[Rough], time: f64) -> Rough {
    let with = |moved: Option<usize>| {
        formula
            .filled(|k| values[k].value + if moved == Some(k) { values[k].doubt } else { 0.0 })
            .value_at(&[], time)
    };
    let value = with(None);
    let doubtful = formula.slots().into_iter().filter(|&k| values[k].doubt > 0.0);
    let changes = doubtful.map(|k| (with(Some(k)) - value).abs());
    Rough { value, doubt: changes.filter(|change| change.is_finite()).sum() }
}

/// Each of `functionals`. Their doubts cost as much again, so they are zero unless `with_doubts`.
pub(super) fn evaluate<const D: usize>(
    moment: &Moment<D>,
    functionals: &[Functional],
    with_doubts: bool,
) -> Result<Vec<Rough>, InputFault> {
    let mut values: Vec<Rough> = Vec::new();
    let h = moment.discrete.scales.h;
    let noise = |input: Input| if with_doubts { noise(moment, input) } else { 0.0 };
    for functional in functionals {
        // A formula's value, its size and its doubt.
        let triple = |formula: &Expr| {
            let formula = formula.filled(|k| values[k].value);
            let change = |input: Input| {
                (formula.with_input(input, &(Expr::from(input) + noise(input))) - formula.clone())
                    .abs()
            };
            let doubt = formula.inputs().into_iter().filter(|_| with_doubts).map(change).sum();
            [formula.clone(), formula.abs(), doubt]
        };
        let value = match functional {
            Functional::Integral(formula, extent) => integral(moment, &triple(formula), extent),
            Functional::Mean(formula, extent) => {
                let Rough { value, doubt } = integral(moment, &triple(formula), extent);
                let size = match extent {
                    Extent::Domain => moment.mesh().volume(),
                    _ => integral(moment, &triple(&1.0.into()), extent).value,
                };
                Rough { value: value / size, doubt: doubt / size }
            }
            Functional::At(formula, place) => {
                let point =
                    std::array::from_fn(|axis| combined(&place[axis], &values, moment.time).value);
                let moves = place.iter().any(|coordinate| coordinate.as_constant().is_none());
                if moves
                    && moment.discrete.domain.first_outside(&[Vec::from(point)], true).is_some()
                {
                    let cause = format!(
                        "the point {:?} lies outside the mesh at t = {}",
                        point.map(|x| x as f32),
                        moment.time as f32
                    );
                    return Err(InputFault::new(&["quantities"], cause));
                }
                at(moment, &triple(formula), point)
            }
            Functional::Nusselt(wall) => Rough {
                value: nusselt_number(moment, wall)?,
                doubt: noise(Input { orders: [1, 0, 0], ..Component::Temperature.input() }),
            },
            Functional::Force(place, axis) => {
                let stress = noise(Component::Pressure.input())
                    + moment.discrete.scales.viscosity() * noise(Component::Velocity(0).input())
                        / h;
                let facets = wetted_facets(moment, place);
                let area: f64 =
                    facets.iter().map(|&facet| moment.mesh().facet_measure(facet)).sum();
                Rough { value: force(moment, &facets, *axis)?, doubt: stress * area }
            }
        };
        values.push(Rough {
            doubt: if with_doubts && value.doubt.is_finite() { value.doubt } else { 0.0 },
            ..value
        });
    }
    Ok(values)
}

/// What round-off and the end of the iterations leave in a field, or in its slope.
fn noise<const D: usize>(moment: &Moment<D>, input: Input) -> f64 {
    let field = Component::of_input(input);
    let discrete = moment.discrete;
    let spaces = discrete.spaces();
    let round_off = moment.round_off().of(field) / moment.mesh().volume().sqrt();
    let size = match field {
        // Iterations then go on until they are well below the errors.
        _ if discrete.problem.exact.is_some() => 0.0,
        Component::Temperature => spaces.temperature_spread(moment.state),
        _ => spaces.magnitudes(moment.state).of(field),
    };
    let order = input.order() as i32;
    round_off / discrete.scales.h.powi(order)
        + PHYSICAL_TOLERANCE * size / discrete.scales.length.powi(order)
}

fn at<const D: usize>(moment: &Moment<D>, triple: &[Expr; 3], point: [f64; D]) -> Rough {
    let formulas = Formulas::new(&[], triple);
    let located = moment.discrete.spaces().grid.locator().nearest(&point);
    let wetted = Sides::of(moment).place(&point);
    let read = |(field, axis): (Component, Option<usize>)| {
        let is_continuous = axis.is_none() && field != Component::Pressure;
        let place = if is_continuous { located } else { wetted };
        vec![
            place
                .map_or(f64::NAN, |(cell, lambda)| moment.field(field).read_in(cell, lambda, axis)),
        ]
    };
    let values = formulas.unchecked(
        &[point],
        moment.time,
        &formulas.readings().map(read).collect::<Vec<_>>(),
    );
    Rough { value: values[0][0], doubt: values[2][0] }
}

/// Cells or facets in which the integrand jumps or peaks are cut, and the others take a Gauss rule.
fn integral<const D: usize>(moment: &Moment<D>, triple: &[Expr; 3], extent: &Extent) -> Rough {
    let mesh = moment.mesh();
    let formulas = Formulas::new(&[], triple);
    let data = Data::new(&triple[..1]);
    let subdivide =
        |simplices: Vec<Subsimplex>| data.subdivide(mesh, simplices, moment.time.into());
    let in_region = match extent {
        Extent::Region(name) => Some(moment.region(name)),
        _ => None,
    };
    let is_counted = |cell: usize| in_region.as_ref().is_none_or(|holds| holds(cell));
    let (smooth, subdivision) = if let Extent::Wall(wall) = extent {
        let all = moment.facets(wall).iter().copied().map(Subsimplex::of_facet::<D>);
        let subdivision = subdivide(all.collect());
        let facets: Vec<_> = subdivision.smooth.iter().filter_map(Subsimplex::facet).collect();
        let by_rule = |degree: usize| {
            let rule = WallRule::new(mesh, &facets, degree);
            let values = formulas.on_wall(&rule, moment.time, |field| moment.field(field));
            values.iter().map(|values| rule.integral(values)).collect()
        };
        (by_gauss_rules(moment, &triple[0], (facets.len(), D - 1), by_rule), Some(subdivision))
    } else {
        let counted = || all_cells(mesh).into_iter().filter(|own| is_counted(own.cell)).collect();
        let subdivision = data.may_be_sharp_in_space().then(|| subdivide(counted()));
        let is_smooth = subdivision.as_ref().map(|own| own.smooth_cells(mesh));
        let is_left =
            |cell: usize| is_smooth.as_ref().map_or_else(|| is_counted(cell), |is| is[cell]);
        let by_rule = |degree: usize| in_cells(moment, &formulas, degree, is_left);
        (by_gauss_rules(moment, &triple[0], (mesh.cell_count(), D), by_rule), subdivision)
    };
    let Some(subdivision) = subdivision.filter(|own| !own.rough.is_empty()) else { return smooth };
    let time = moment.time;
    let fields: Vec<_> = formulas.readings().map(|(own, axis)| (moment.field(own), axis)).collect();
    let groups = subdivision.map_rules(mesh, |rule| {
        let readings: Vec<_> = fields.iter().map(|&(field, axis)| rule.read(field, axis)).collect();
        let values = formulas.unchecked(&rule.points, time, &readings);
        [0, 1, 2].map(|k| rule.integral(&values[k]))
    });
    let [value, size, noise] = [0, 1, 2].map(|k| groups.iter().map(|own| own[k]).sum::<f64>());
    Rough { value: smooth.value + value, doubt: smooth.doubt + noise + subdivision.accuracy * size }
}

/// Exact for a polynomial `integrand` on straight cells, and otherwise by ever richer rules. `by_rule`
/// integrates its value, its size and its noise over a `count` of simplices of some `dimension`.
fn by_gauss_rules<const D: usize>(
    moment: &Moment<D>,
    integrand: &Expr,
    (count, dimension): (usize, usize),
    by_rule: impl Fn(usize) -> Vec<f64>,
) -> Rough {
    let spaces = moment.discrete.spaces();
    let points = |degree: usize| count * Rule::new(dimension, degree).points.len();
    let of_input = |input: Input| {
        spaces.space(Component::of_input(input)).element().degree(D).saturating_sub(input.order())
    };
    let exact = integrand.degree(&of_input).filter(|&degree| degree <= richest_degree(spaces));
    let mut degree = exact.unwrap_or(2 * spaces.highest_degree() + 1);
    let mut sums: Vec<f64> = by_rule(degree);
    let mut change = 0.0;
    while exact.is_none() || moment.mesh().is_curved() {
        degree = next_degree(degree);
        let before = std::mem::replace(&mut sums, by_rule(degree))[0];
        change = (sums[0] - before).abs();
        let next = next_degree(degree);
        if change <= SETTLED * sums[1]
            || change.is_nan()
            || next > richest_degree(spaces)
            || points(next) > MOST_POINTS
        {
            break;
        }
    }
    Rough { value: sums[0], doubt: change + sums[2] + f64::EPSILON * sums[1] }
}

fn in_cells<const D: usize>(
    moment: &Moment<D>,
    formulas: &Formulas,
    degree: usize,
    are_counted: impl Fn(usize) -> bool + Sync,
) -> Vec<f64> {
    let spaces = moment.discrete.spaces();
    let read: Vec<Component> = spaces
        .components()
        .filter(|&own| formulas.readings().any(|(field, _)| field == own))
        .collect();
    let place = |field: Component| read.iter().take_while(|&&other| other != field).count();
    let readings: Vec<Reading> =
        formulas.readings().map(|(field, axis)| Reading { field: place(field), axis }).collect();
    let fields: Vec<_> = read.iter().map(|&field| moment.field(field)).collect();
    let mut integration = Integration::new(&spaces.grid, degree, &fields);
    if readings.iter().all(|reading| reading.axis.is_none()) {
        integration = integration.without_gradients();
    }
    integration.totals(&formulas.at_time(moment.time), &readings, are_counted)
}
