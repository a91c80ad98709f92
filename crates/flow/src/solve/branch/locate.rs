//! The place of a bifurcation between two points.
//!
//! The equations are singular there, so they are solved on both sides of it, ever closer, and the
//! place is interpolated. A branch that is not smooth between the two shows itself on the way.

use natconv_support::vector::combine;

use super::curve::{Curve, Point, listed};
use super::metric::{Metric, coordinate, moved};
use crate::solve::Failure;
use crate::solve::eigen::Spectrum;

/// The first pair of trials lies this fraction of the step from the expected place, and each later
/// pair the second fraction of the last one's distance.
const FIRST_WIDTH: f64 = 0.1;
const NARROWING: f64 = 1.0 / 30.0;
const MOST_ROUNDS: usize = 12;
/// A trial has left the branch if it is corrected by more than this fraction of its bracket.
const MOST_CORRECTION: f64 = 0.15;
/// Where the trials cannot come closer, the place is good to this fraction of the last bracket.
const BLUR: f64 = 0.25;
/// The interpolants go through this many trials.
const STENCIL: usize = 4;
const BISECTIONS: usize = 60;

/// What changes its sign at a bifurcation.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Test {
    /// The growth rate of the eigenvalue at this place in a point's list.
    Growth(usize),
    /// The parameter's rate along the branch.
    Turn,
}

pub(super) struct Located {
    pub place: Vec<f64>,
    /// The direction of the branch there.
    pub tangent: Vec<f64>,
    /// The error that is left in the parameter's value.
    pub noise: f64,
    /// The spectrum there, and the place in its list of the mode that crosses.
    pub spectrum: Spectrum,
    pub index: Option<usize>,
    /// The length of the last bracket, if no state could be found nearer on the same branch.
    pub gap: Option<f64>,
}

/// A place with its test, at a fraction of the chord.
struct Trial {
    fraction: f64,
    test: f64,
    place: Vec<f64>,
}

/// The trials so far, in order along the chord.
struct Trials(Vec<Trial>);

impl Trials {
    /// The place in the list of the last trial before the sign changes.
    fn last_before(&self) -> usize {
        self.0.windows(2).position(|pair| (pair[0].test > 0.0) != (pair[1].test > 0.0)).unwrap_or(0)
    }

    fn bracket(&self) -> [&Trial; 2] {
        [0, 1].map(|side| &self.0[self.last_before() + side])
    }

    fn width(&self) -> f64 {
        self.bracket()[1].fraction - self.bracket()[0].fraction
    }

    /// The trials around the bracket, each with its weight in Lagrange's interpolant at a fraction.
    fn weights(&self, fraction: f64) -> impl Iterator<Item = (&Trial, f64)> {
        let first = self.last_before().saturating_sub(1).min(self.0.len().saturating_sub(STENCIL));
        let near = &self.0[first..self.0.len().min(first + STENCIL)];
        near.iter().map(move |own| {
            let others = near.iter().filter(|other| other.fraction != own.fraction);
            (
                own,
                others
                    .map(|other| (fraction - other.fraction) / (own.fraction - other.fraction))
                    .product(),
            )
        })
    }

    fn place(&self, fraction: f64) -> Vec<f64> {
        let (places, weights): (Vec<&[f64]>, Vec<f64>) =
            self.weights(fraction).map(|(own, weight)| (&own.place[..], weight)).unzip();
        let mut place = vec![0.0; places[0].len()];
        combine(&mut place, 0.0, &weights, &places);
        place
    }

    fn coordinate(&self, fraction: f64) -> f64 {
        self.weights(fraction).map(|(own, weight)| weight * coordinate(&own.place)).sum()
    }

    fn root(&self) -> f64 {
        let [first, second] = self.bracket();
        let mut ends = [first.fraction, second.fraction];
        for _ in 0..BISECTIONS {
            let middle = ends[0].midpoint(ends[1]);
            let test: f64 = self.weights(middle).map(|(own, weight)| weight * own.test).sum();
            ends[usize::from((test > 0.0) != (first.test > 0.0))] = middle;
        }
        ends[0]
    }

    fn insert(&mut self, trial: Trial) {
        self.0.insert(self.0.partition_point(|own| own.fraction < trial.fraction), trial);
    }
}

impl Test {
    /// An eigenvalue that a list lacks is further left than all that it has.
    fn of(self, point: &Point, metric: &Metric) -> f64 {
        match self {
            Self::Growth(index) => point
                .eigenvalues
                .get(index)
                .or(point.eigenvalues.last())
                .map_or(f64::NAN, |own| own.re),
            Self::Turn => coordinate(&point.tangent) / metric.length(&point.tangent),
        }
    }
}

/// Locates the zero of a `test` between two points, at which it has opposite signs.
pub(super) fn locate<const D: usize>(
    curve: &mut Curve<D>,
    ends: [&Point; 2],
    test: Test,
    metric: &Metric,
) -> Result<Located, Failure> {
    let chord = moved(&ends[1].place, -1.0, &ends[0].place);
    let length = metric.length(&chord);
    let trial = |fraction: f64, own: &Point| Trial {
        fraction,
        test: test.of(own, metric),
        place: own.place.clone(),
    };
    let mut trials = Trials(vec![trial(0.0, ends[0]), trial(1.0, ends[1])]);
    // A turn is flat in the parameter, so one pair of trials gives that closely enough.
    let narrowest = if test == Test::Turn { FIRST_WIDTH } else { FIRST_WIDTH * NARROWING };
    let mut is_broken = false;
    for _ in 0..MOST_ROUNDS {
        let (root, width) = (trials.root(), trials.width());
        if width <= 2.01 * narrowest || is_broken {
            break;
        }
        let offset = if width > 2.01 * FIRST_WIDTH { FIRST_WIDTH } else { narrowest };
        let [low, high] = trials.bracket().map(|own| own.fraction);
        let inside = [root - offset, root + offset]
            .into_iter()
            .filter(|&own| own > low + offset / 8.0 && own < high - offset / 8.0);
        let mut fractions = Vec::from_iter(inside);
        fractions.extend(fractions.is_empty().then(|| low.midpoint(high)));
        for fraction in fractions {
            let guess = trials.place(fraction);
            match curve.correct(&guess, Some(&chord), metric) {
                Ok(own) if metric.distance(&own[0], &guess) <= MOST_CORRECTION * width * length => {
                    trials.insert(trial(fraction, &curve.point(own)?));
                }
                Err(outgrown @ Failure::Outgrown(_)) => return Err(outgrown),
                _ => is_broken = true,
            }
        }
    }

    let mut root = trials.root();
    let spectrum = curve.spectrum(&trials.place(root), curve.aim)?;
    let [first, second] = trials.bracket();
    let slope = (second.test - first.test) / trials.width();
    let index = if let Test::Growth(index) = test { Some(index) } else { None };
    let left = index.and_then(|index| Some(listed(&spectrum).get(index)?.growth_rate() / slope));
    let error = match left {
        Some(left) if !is_broken && left.abs() < trials.width() => {
            root -= left;
            left.abs() + spectrum.noise / slope.abs()
        }
        _ => BLUR * trials.width(),
    };
    let value = |fraction: f64, shift: f64| curve.axis.value(trials.coordinate(fraction) + shift);
    let moves = [-error, error].map(|own| (value(root + own, 0.0) - value(root, 0.0)).abs());
    Ok(Located {
        place: trials.place(root),
        tangent: moved(&second.place, -1.0, &first.place),
        noise: moves[0].max(moves[1]) + (value(root, curve.error()) - value(root, 0.0)).abs(),
        spectrum,
        index,
        gap: is_broken.then(|| trials.width() * length),
    })
}
