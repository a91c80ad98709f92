//! Critical parameter values: the first place on a branch at which it gains or loses its stability.

use natconv_support::vector::scale;

use super::axis::Axis;
use super::curve::{Curve, Point};
use super::follower::{Follower, Passage};
use super::metric::{coordinate, state};
use crate::solve::eigen::{Aim, Spectrum};
use crate::solve::{Failure, Request, Route, Solved, Stopwatch, stable_state};

/// The search stays within this factor of its start, or from zero within this distance.
const REACH: f64 = 1e4;
/// A unit of arclength is this much of the logarithm of the value, so that the longest step changes
/// it by a quarter.
const UNIT: f64 = 2.2;
/// A walk to one side takes at most this many steps.
const MOST_STEPS: usize = 400;

/// The parameter value at which the growth rate is zero.
pub(crate) struct Crossing {
    pub value: f64,
    /// The error that the tolerances leave in that value.
    pub noise: f64,
    pub spectrum: Spectrum,
}

/// Finds the crossing, and gives it to `conclude` with the run and the steady state there.
pub(crate) fn find<const D: usize, R>(
    request: &Request,
    (name, start): (&str, f64),
    stopwatch: &Stopwatch,
    conclude: impl FnOnce(&Request, Solved<D>, Crossing) -> Result<R, Failure>,
) -> Result<R, Failure> {
    let first = request.member(name, start)?;
    let at_start = &request.of(&first);
    let solved = stable_state::state::<D>(at_start, stopwatch)?;
    let mut curve =
        Curve::new(request, &solved, (name, Axis::around(start, UNIT)), Aim::Rightmost, stopwatch)?;
    let (point, route, quadrature_error) =
        (curve.start(&solved)?, solved.route, solved.quadrature_error);
    drop(solved);
    let located = search(&mut curve, point)?.located;

    let value = curve.value(&located.place);
    let member = curve.members.request.member(name, value)?;
    let mut state = state(&located.place).to_vec();
    let mut discrete = curve.members.equations(&member, &mut state)?;
    discrete.iteration_error =
        Some(curve.error().max(located.gap.unwrap_or(0.0))).filter(|_| route != Route::Unsolved);
    let solved = Solved {
        linear: None,
        discrete,
        state,
        route,
        counts: curve.counts,
        method: located.spectrum.method,
        quadrature_error,
    };
    conclude(
        &request.of(&member),
        solved,
        Crossing { value, noise: located.noise, spectrum: located.spectrum },
    )
}

fn growth(point: &Point) -> f64 {
    point.eigenvalues.first().map_or(f64::NAN, |own| own.re)
}

/// A follower towards the higher coordinates, or towards the lower ones if `side` is −1.
fn follower(start: &Point, side: f64) -> Follower {
    let mut point = start.clone();
    scale(&mut point.tangent, side);
    Follower::new(point, [-1.0, 1.0].map(|end| end * REACH.ln() / UNIT))
}

fn search<const D: usize>(curve: &mut Curve<D>, start: Point) -> Result<Passage, Failure> {
    let mut followers = [1.0, -1.0].map(|side| follower(&start, side));
    let mut tried = [0.0_f64; 2];
    let mut obstacles = String::new();
    match followers[0].advance(curve) {
        Ok(Some(passage)) => return Ok(passage),
        Ok(None) => {
            let (here, step) = (growth(&followers[0].here), coordinate(&followers[0].here.place));
            if here == growth(&start) {
                return Err(Failure::NoCrossing(format!(
                    "the growth rate does not depend on {}",
                    curve.name
                )));
            }
            // Where the secant says little, a larger parameter is taken to be less stable.
            let [from, to] = [0.0, step].map(|own| curve.axis.value(own));
            let root = to - here * (to - from) / (here - growth(&start));
            let [low, high] = [-1.0, 1.0].map(|end| curve.axis.value(end * REACH.ln() / UNIT));
            let is_within = (root - low) * (root - high) < 0.0;
            let is_behind =
                if is_within { (root - from) * (to - from) < 0.0 } else { growth(&start) > 0.0 };
            if is_behind {
                followers.reverse();
            }
        }
        Err(outgrown @ Failure::Outgrown(_)) => return Err(outgrown),
        Err(_) => followers.reverse(),
    }
    for mut follower in followers {
        for _ in 0..MOST_STEPS {
            let result = follower.advance(curve);
            let here = coordinate(&follower.here.place);
            tried = [tried[0].min(here), tried[1].max(here)];
            match result {
                Ok(Some(passage)) => return Ok(passage),
                Ok(None) if follower.has_arrived => break,
                Ok(None) => {}
                Err(outgrown @ Failure::Outgrown(_)) => return Err(outgrown),
                Err(failure) => {
                    obstacles += &format!("; at {}, {failure}", curve.axis.value(here) as f32);
                    break;
                }
            }
        }
    }
    if !obstacles.is_empty() && !curve.members.request.asked.is_about_start() {
        obstacles += "; an onset from rest needs `about: initial`";
    }
    let sign = if growth(&start) < 0.0 { "negative" } else { "positive" };
    let [first, second] = tried.map(|own| curve.axis.value(own) as f32);
    Err(Failure::NoCrossing(format!(
        "no critical value: the growth rate is {sign} for {} from {} to {}{obstacles}",
        curve.name,
        first.min(second),
        first.max(second)
    )))
}
