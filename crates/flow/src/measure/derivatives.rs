//! Derivatives of steady quantities by parameters.

use std::collections::BTreeSet;

use natconv_expr::Expr;

use super::flow_state::FlowState;
use super::functional::evaluate;
use super::rough_number::{Rough, combined};
use crate::discrete::Discretisation;
use crate::model::{Asked, Functional};
use crate::solve::members::Members;
use crate::solve::sensitivity::{STEP, Sensitivity};
use crate::solve::{Failure, Request, Solved};

/// Round-off leaves this fraction of the size of a quantity's terms in a difference of two values.
const ROUND_OFF: f64 = 1e-14;
/// The error of a linear solve is at most about this many times its residual.
const CONDITION: f64 = 10.0;
/// One-sided differences that disagree by more than this fraction show a kink, and not a curve.
const KINK: f64 = 1e-2;

/// The derivatives by one parameter, each with its slot and its formula.
fn by_parameter<'a>(asked: &'a Asked, name: &'a str) -> impl Iterator<Item = (usize, &'a Expr)> {
    asked.functionals.iter().enumerate().filter_map(move |(slot, own)| match own {
        Functional::Derivative(formula, parameter, _) if parameter == name => Some((slot, formula)),
        _ => None,
    })
}

/// The value of each formula that is differentiated by a parameter. Nothing else is measured.
fn differentiated<const D: usize>(
    (asked, name): (&Asked, &str),
    flow_state: &FlowState<D>,
    with_sizes: bool,
) -> Result<Vec<Rough>, Failure> {
    let mut needed = BTreeSet::from_iter(by_parameter(asked, name).flat_map(|own| own.1.slots()));
    let mut functionals = asked.functionals.clone();
    for (slot, own) in functionals.iter_mut().enumerate().rev() {
        match needed.contains(&slot) {
            true => needed.extend(own.slots()),
            false => *own = Functional::Gain(0.0.into()),
        }
    }
    let values = evaluate(flow_state, &functionals, with_sizes)?;
    Ok(by_parameter(asked, name).map(|(_, own)| combined(own, &values, 0.0)).collect())
}

/// The value of each functional that is a derivative, in its slot. It is empty if there is none.
pub(super) fn derivatives<const D: usize>(
    request: &Request,
    solved: &mut Solved<D>,
) -> Result<Vec<Rough>, Failure> {
    let asked = request.asked;
    let mut parameters =
        Vec::from_iter(asked.varied().filter(|own| by_parameter(asked, own.0).next().is_some()));
    parameters.sort_by_key(|own| own.0);
    parameters.dedup_by_key(|own| own.0);
    if parameters.is_empty() {
        return Ok(vec![]);
    }
    let linear = solved.linear.take();
    let mut sensitivity = Sensitivity::new(Members::new(request, solved)?, solved, linear);
    let mut all = vec![Rough::default(); asked.functionals.len()];
    let own_state = FlowState::new(&solved.discrete, &solved.state, 0.0);
    for (name, value) in parameters {
        let measure = |asked: &Asked, discrete: &Discretisation<D>, state: &[f64]| {
            differentiated((asked, name), &FlowState::new(discrete, state, 0.0), false)
        };
        let ([below, above], step) = sensitivity.on_both_sides((name, value), measure)?;
        let middle = differentiated((asked, name), &own_state, true)?;
        for (place, (slot, _)) in by_parameter(asked, name).enumerate() {
            let (below, middle, above) = (below[place].value, middle[place], above[place].value);
            let value = (above - below) / (2.0 * step);
            let disagreement = (above - 2.0 * middle.value + below).abs() / (2.0 * step);
            let bent = disagreement / value.abs().max(f64::MIN_POSITIVE);
            let scale = middle.size.max(middle.value.abs());
            // An error of the state moves both sides alike, so only its fraction carries over.
            let of_state = middle.error_estimate / scale.max(f64::MIN_POSITIVE);
            let of_step = if bent > KINK { disagreement } else { bent * disagreement };
            all[slot] = Rough {
                value,
                error_estimate: (CONDITION * sensitivity.tolerance + of_state) * value.abs()
                    + ROUND_OFF * scale / step
                    + of_step,
                size: value.abs().max(STEP * scale / step),
                place: middle.place,
            };
        }
    }
    Ok(all)
}
