//! The numerical uncertainty of a value, which is the sum of a bound for each known error.

use natconv_flow::measure::Quantity;
use natconv_flow::model::{Caveat, Effect};

use super::bound::{USUAL_ORDER, bound, bound_of_sum, high_degree_bound};
use super::convergence::{NoOrder, Observation};
use super::degree_bound::degree_bound;
use crate::Results;
use crate::geometry::Concern;
use crate::scheme_parameter::SchemeParameter;
use crate::sequence::{Approach, Approaches, power_along};
use crate::{Run, Series, Study};

/// Stopping the iterations moves a physical quantity by less than this fraction.
const ITERATION_NOISE: f64 = 1e-7;
/// The same for a degree above 2, whose iterations go further.
const HIGH_DEGREE_NOISE: f64 = 1e-11;
/// Straight cells miss a curved boundary by h², whatever the elements.
const ORDER_OF_POLYGONS: f64 = 2.0;

/// Beyond this mismatch in the heat, the penalty's error has saturated, and hardly changes with the
/// mesh.
const SATURATED_IMBALANCE: f64 = 0.5;

/// Why a value has no uncertainty.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum Uncovered<'a> {
    #[error("{0}")]
    Values(NoOrder),
    #[error("{0}")]
    Caveat(&'a str),
    #[error("{0}, and the changes between the levels do not shrink")]
    Erratic(&'a str),
    #[error("a curved wall or edge of a region stays a polygon, whose error no level shows")]
    Polygon,
    #[error("the edge of a region runs through cells, so each level has another region")]
    Staircase,
    #[error("much of the heat is lost, so the levels do not yet show the penalty's error")]
    LostHeat,
    #[error("the mesh's error is not covered, which takes three levels")]
    FewLevels,
    #[error("the mesh's error is not covered: {0}")]
    Mesh(NoOrder),
    #[error("the degree's error is not covered: {0}")]
    Degree(NoOrder),
    #[error("the error of the {0} is not covered: {1}")]
    SchemeParameter(SchemeParameter, NoOrder),
}

/// A quantity along some runs.
pub(super) fn levels(
    results: &Results,
    approach: &Approach,
    quantity: &Quantity,
) -> Vec<Observation> {
    let level = |&(h, run): &(f64, &Run)| {
        let noise = if run.task.has_high_degree() { HIGH_DEGREE_NOISE } else { ITERATION_NOISE };
        let fraction = if quantity.is_error() { 0.0 } else { noise };
        let value = results.value(run, &quantity.name).ok();
        let noise = value.map_or(0.0, |value| value.round_off.max(fraction * value.value.abs()));
        Observation { h, value: value.map(|value| value.value), noise }
    };
    approach.iter().map(level).collect()
}

/// The order of the slowest error that shrinks along an approach of two runs or more.
pub(super) fn formal_order(approach: &Approach, quantity: &Quantity) -> f64 {
    let [(coarse_size, coarse), (fine_size, fine)] = approach[approach.len() - 2..] else {
        return USUAL_ORDER;
    };
    let follows_curve = fine.task.has_chords(Concern::Quantity(&quantity.name));
    let in_h = if follows_curve { quantity.order.min(ORDER_OF_POLYGONS) } else { quantity.order };
    let power_of_h = (coarse.task.h() / fine.task.h()).ln() / (coarse_size / fine_size).ln();
    let of_parameter = |parameter: SchemeParameter| {
        Some(parameter.order(&fine.task.scheme) * power_along(parameter, approach)?)
    };
    let orders = SchemeParameter::ALL
        .into_iter()
        .filter_map(of_parameter)
        .chain((power_of_h > 0.0).then_some(in_h * power_of_h));
    orders.reduce(f64::min).unwrap_or(USUAL_ORDER)
}

/// Half a unit in the last of the digits that are written, at most, as a fraction of the value.
fn rounding(study: &Study) -> f64 {
    5.0 / 10_f64.powi(study.digits as i32)
}

/// The uncertainty of a run that has three runs or more along its sequence or along the degree.
pub(super) fn uncertainty<'a>(
    study: &Study,
    results: &'a Results,
    series: &Series,
    approaches: &Approaches,
    quantity: &Quantity,
) -> Result<f64, Uncovered<'a>> {
    let concern = Concern::Quantity(&quantity.name);
    let Approaches { parameter, mesh, degree } = approaches;
    let run = approaches.run();
    // No degree shows what the one mesh that they share misses of a curve.
    let is_on_one_mesh = approaches.has_degrees() && !approaches.has_levels();
    if !series.polygons(concern).is_empty() || (is_on_one_mesh && run.task.has_chords(concern)) {
        return Err(Uncovered::Polygon);
    }
    let mut runs =
        parameter.iter().chain([mesh]).flat_map(|approach| approach.iter().rev().take(3));
    if runs.any(|(_, run)| results.of(run).is_ok_and(|finished| finished.is_staircase)) {
        return Err(Uncovered::Staircase);
    }
    if results.of(run).is_ok_and(|finished| finished.heat_mismatch() > SATURATED_IMBALANCE) {
        return Err(Uncovered::LostHeat);
    }
    let is_fatal = |caveat: &&Caveat| caveat.effect == Effect::NoUncertainty;
    if let Some(caveat) = caveats(results, run, quantity).find(is_fatal) {
        return Err(Uncovered::Caveat(&caveat.cause));
    }
    let along = |approach: &Approach| {
        let formal = formal_order(approach, quantity);
        let order = lowered(formal, results, approach, quantity);
        // Along h, smooth data leave the elements' error beside that of a penalty or a step.
        let is_sum = parameter.is_none()
            && lowered(f64::INFINITY, results, approach, quantity).is_infinite();
        let faster = if is_sum { quantity.order } else { 0.0 };
        bound_of_sum(&levels(results, approach, quantity), Some(order), faster)
    };
    let lowers_order = |caveat: &&Caveat| matches!(caveat.effect, Effect::OrderAtMost(_));
    let explained = |reason: NoOrder| match caveats(results, run, quantity).find(lowers_order) {
        Some(caveat) if reason == NoOrder::Diverging => Uncovered::Erratic(&caveat.cause),
        _ => Uncovered::Values(reason),
    };
    let of_parameter = parameter.as_ref().map(along).transpose().map_err(explained)?;
    let of_mesh = approaches.has_levels().then(|| {
        let order = lowered(formal_order(mesh, quantity), results, mesh, quantity);
        match run.task.has_high_degree() {
            true => high_degree_bound(&levels(results, mesh, quantity), order),
            false => along(mesh),
        }
    });
    let of_mesh = of_mesh.transpose().map_err(|reason| match parameter {
        Some(_) => Uncovered::Mesh(reason),
        None => explained(reason),
    })?;
    let of_degree = approaches.has_degrees().then(|| {
        let highest = lowered(f64::INFINITY, results, degree, quantity);
        degree_bound(&levels(results, degree, quantity), highest)
    });
    // Levels and degrees each bound all of the error in space, so the larger covers both.
    let in_space = match (of_mesh, of_degree) {
        (None, None) => return Err(Uncovered::FewLevels),
        (Some(of_mesh), None | Some(Err(NoOrder::Missing))) => of_mesh,
        (_, Some(of_degree)) => of_degree.map_err(Uncovered::Degree)?.max(of_mesh.unwrap_or(0.0)),
    };
    let mut sum = of_parameter.unwrap_or(0.0) + in_space;
    for parameter in approaches.hidden_parameters() {
        sum += probed(results, series, parameter, run, quantity)
            .map_err(|reason| Uncovered::SchemeParameter(parameter, reason))?;
    }
    let value = results.value(run, &quantity.name).map_or(0.0, |value| value.value);
    let quadrature_error =
        results.of(run).ok().and_then(|finished| finished.quadrature_error).unwrap_or(0.0);
    // Each file of a series has arcs of its own, so the levels show their error.
    let keeps_arcs = is_on_one_mesh || run.task.domain.coarsened().is_some();
    let arc_error = if keeps_arcs { run.task.arc_error(concern) } else { 0.0 };
    Ok(sum + (rounding(study) + arc_error + quadrature_error) * value.abs())
}

/// The caveats of a run that concern a quantity.
fn caveats<'a>(
    results: &'a Results,
    run: &Run,
    quantity: &Quantity,
) -> impl Iterator<Item = &'a Caveat> {
    let all = results.of(run).map_or(&[][..], |finished| &finished.caveats);
    all.iter().filter(|caveat| caveat.concerns(&quantity.name))
}

/// An order, or the lower one that a caveat on the last three runs of an approach allows.
fn lowered(order: f64, results: &Results, approach: &Approach, quantity: &Quantity) -> f64 {
    let all = approach.iter().rev().take(3).flat_map(|(_, run)| caveats(results, run, quantity));
    all.fold(order, |order, caveat| match caveat.effect {
        Effect::OrderAtMost(most) => order.min(most),
        _ => order,
    })
}

/// The error that a scheme parameter leaves in a run, estimated by varying it on the series'
/// coarsest level.
fn probed(
    results: &Results,
    series: &Series,
    parameter: SchemeParameter,
    run: &Run,
    quantity: &Quantity,
) -> Result<f64, NoOrder> {
    let probe =
        series.probes.iter().find(|probe| probe.parameter == parameter).ok_or(NoOrder::Missing)?;
    let size = |run: &Run| parameter.size(&run.task.scheme);
    let approach: Approach = probe.runs.iter().map(|run| (size(run), run)).collect();
    let order = lowered(parameter.order(&run.task.scheme), results, &approach, quantity);
    let value = |run: &Run| {
        results.value(run, &quantity.name).map(|value| value.value).or(Err(NoOrder::Missing))
    };
    let first = &probe.first;
    let finest = &probe.runs[probe.runs.len() - 1];
    let error = (value(first)? - value(finest)?).abs()
        + bound(&levels(results, &approach, quantity), Some(order))?;
    let ratio = size(run) / size(first);
    Ok(error * ratio.max(ratio.powf(order)))
}
