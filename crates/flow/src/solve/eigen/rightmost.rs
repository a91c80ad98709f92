//! The rightmost eigenvalue of a steady state.
//!
//! Under a real shift s, a vertical line of σ becomes a circle, and all that is to its right lies
//! outside. Arnoldi's method finds outliers first, whatever their frequency, and goes on until it
//! has ruled out any other beyond the circle of the best.

use crate::solve::request::Accuracy;
use std::f64::consts::FRAC_PI_2;

use natconv_solvers::{Arnoldi, Complex, Ritz};
use natconv_support::SortOn;

use super::mode::Mode;
use super::pencil::Pencil;
use super::schedule::{MOST_ITERATIONS, claim, looks};
use crate::discrete::Discretisation;
use crate::solve::method::Purpose;
use crate::solve::rates::Rates;
use crate::solve::request::Level;
use crate::solve::{Failure, Method, Request};

/// Eigenvalues are ruled out up to this many times the flow's fastest rate. The quick search stops
/// at the second.
const HIGHEST_RATE: f64 = 10.0;
const HIGHEST_QUICK_RATE: f64 = 2.0;
/// Beside a solid, the search for growth leaves this fraction of the fastest rate to a second one,
/// whose shift is the second fraction.
const SLOW_RATES: [f64; 2] = [0.03, 0.01];
/// The contour that must be ruled out is tested at this many points.
const CONTOUR_POINTS: usize = 200;
/// Eigenvalues beyond this many shifts are the infinite ones, or the penalty's.
const FARTHEST: f64 = 1e5;

/// The residual of the equations may be this many times that of the Ritz pair, since it weighs
/// rough parts more.
const RESIDUAL_MARGIN: f64 = 1e4;
/// The steady state's own tolerance moves an eigenvalue by about this fraction of the shift.
const NOISE: f64 = 1e-7;
/// In a cycle of refinement that falls with the state's tolerance, down to this.
const LEAST_NOISE: f64 = 1e-9;
/// The other eigenvalues are shown if their residual is below this, up to this many.
const SHOWN_RESIDUAL: f64 = 1e-6;
const MOST_SHOWN: usize = 40;

/// Fast diagonalisation needs fewer iterations under a larger shift, so it takes this many times
/// the quick search's. In 3D, where factors are no way out, it takes at least the second number
/// times the fastest rate.
const DIAGONALISED_SHIFT: [f64; 2] = [3.0, 0.5];

/// What a search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    /// The search wants the rightmost eigenvalue, to all digits.
    Rightmost,
    /// It wants all modes that grow, and the first that does not. The number seeds its start, since
    /// one start shows only one mode of a multiple eigenvalue.
    Unstable(u64),
    /// It wants roughly the fastest mode that grows, if any does.
    Growing,
    /// It wants roughly the rightmost real eigenvalue, unless that decays as fast as diffusion.
    /// This takes few iterations.
    Real,
}

/// How hard a search tries.
#[derive(Clone, Copy)]
struct Effort {
    shift: f64,
    /// No eigenvalue to the left of this matters.
    floor: f64,
    /// Eigenvalues are ruled out between these distances from zero.
    radii: [f64; 2],
    /// The tolerance on a Ritz pair's residual.
    tolerance: f64,
    /// No other eigenvalue may beat the best by this fraction of it.
    margin: f64,
    /// The accepted chance of missing an eigenvalue.
    chance: f64,
    iterations: usize,
}

impl Aim {
    fn effort(self, Rates { slow, fast, neutral }: Rates) -> Effort {
        let rough = Effort {
            shift: fast,
            floor: neutral,
            radii: [0.0, HIGHEST_RATE * fast],
            tolerance: 1e-5,
            margin: 0.05,
            chance: 0.01,
            iterations: MOST_ITERATIONS,
        };
        match self {
            Self::Rightmost => Effort {
                floor: f64::NEG_INFINITY,
                tolerance: 1e-9,
                margin: 1e-3,
                chance: 1e-3,
                ..rough
            },
            Self::Unstable(_) => Effort { floor: f64::NEG_INFINITY, tolerance: 1e-8, ..rough },
            Self::Growing => rough,
            Self::Real => Effort {
                shift: (slow * fast).sqrt(),
                floor: -slow,
                tolerance: 1e-3,
                iterations: 60,
                ..rough
            },
        }
    }
}

/// The right edge of a spectrum.
pub(crate) struct Spectrum {
    /// The leading mode, or `None` if nothing lies to the right of what the aim cares for.
    pub leading: Option<Mode>,
    /// The modes behind the leading one that the aim cares for, from right to left.
    pub further: Vec<Mode>,
    /// The eigenvalues from right to left, without their conjugates.
    pub values: Vec<Complex>,
    /// The error that the tolerances leave in an eigenvalue.
    pub noise: f64,
    /// A growth rate up to this counts as neutral.
    pub neutral: f64,
    pub method: Method,
}

/// The spectrum of the equations linearised at `state`. The equations are left as they were.
pub(crate) fn spectrum<const D: usize>(
    request: &Request,
    discrete: &mut Discretisation<D>,
    state: &[f64],
    aim: Aim,
) -> Result<Spectrum, Failure> {
    let rates = Rates::of(discrete, state);
    let purpose = if aim == Aim::Real { Purpose::GrowthCheck } else { Purpose::Spectrum };
    let method = request.first_method(&Level::of(discrete), purpose);
    discrete.operator.medium.iter_mut().for_each(|medium| medium.is_lagging = false);
    discrete.linearise_enthalpy(state);
    let has_solid = discrete.problem.material.has_solid();
    let mut with = |effort: Effort| {
        discrete.set_leading_coefficient(effort.shift);
        let result = search(request, discrete, state, method, (aim, effort, rates));
        discrete.set_leading_coefficient(0.0);
        result
    };
    let mut effort = aim.effort(rates);
    if method == Method::Diagonalisation {
        let least = if D == 3 { DIAGONALISED_SHIFT[1] * rates.fast } else { 0.0 };
        effort.shift = rates.fast.min(DIAGONALISED_SHIFT[0] * effort.shift).max(least);
    }
    // A solid may cool thousands of times more slowly than a gas moves. Under one shift its modes
    // would crowd against the contour, and take hundreds of iterations to tell from it.
    if aim == Aim::Growing && has_solid {
        let [border, shift] = SLOW_RATES.map(|fraction| fraction * rates.fast);
        let fast = with(Effort { radii: [border, effort.radii[1]], ..effort })?;
        return match fast.leading {
            Some(_) => Ok(fast),
            None => with(Effort { shift, radii: [0.0, border], ..effort }),
        };
    }
    let found = with(effort)?;
    // Growth beyond the shift crowds together, so the mode that was found need not be the fastest.
    let is_crowded = found.leading.as_ref().is_some_and(|mode| mode.growth_rate() > effort.shift);
    if aim != Aim::Real || !is_crowded {
        return Ok(found);
    }
    let again = with(Effort { shift: rates.fast, ..effort })?;
    Ok(if again.leading.is_some() { again } else { found })
}

fn search<const D: usize>(
    request: &Request,
    discrete: &Discretisation<D>,
    state: &[f64],
    method: Method,
    (aim, effort, rates): (Aim, Effort, Rates),
) -> Result<Spectrum, Failure> {
    let Effort { shift, floor, radii, tolerance, margin, chance, iterations } = effort;
    claim(request, discrete, method, (1, state.len()))?;
    let seed = if let Aim::Unstable(seed) = aim { seed } else { 0 };
    let (mut pencil, start) = Pencil::new(request, discrete, state, method, (tolerance, seed))?;
    let mut arnoldi = Arnoldi::new(start);
    let noise = NOISE * shift;
    let sigma = |ritz: &Ritz| shift - ritz.value.inv();
    for size in looks(iterations) {
        claim(request, discrete, pencil.method(), (size, state.len()))?;
        arnoldi.extend(size, |vector| pencil.apply(vector))?;
        let mut pairs = arnoldi.ritz_pairs().ok_or(Failure::LinearSolve)?;
        pairs.retain(|ritz| ritz.value.im >= 0.0 && sigma(ritz).norm() < FARTHEST * shift);
        // A double eigenvalue may split into a pair that is nearly real.
        pairs.retain(|ritz| aim != Aim::Real || sigma(ritz).im <= margin * sigma(ritz).re.abs());
        pairs.retain(|ritz| sigma(ritz).norm() >= radii[0] / 2.0);
        pairs.sort_on(|own| -sigma(own).re);

        let found = Vec::from_iter(
            pairs.iter().filter(|ritz| ritz.residual <= tolerance && sigma(ritz).re > floor),
        );
        let count = match aim {
            Aim::Unstable(_) => {
                found.iter().position(|ritz| sigma(ritz).re < 0.0).map_or(0, |own| own + 1)
            }
            _ => found.len().min(1),
        };
        let wanted = &found[..count];
        let edge = wanted.last().map_or(floor, |best| {
            sigma(best).re
                + margin * sigma(best).re.abs()
                + noise.max(tolerance * shift) / margin.sqrt()
        });
        let rivals = pairs
            .iter()
            .filter(|ritz| ritz.residual > tolerance)
            .map(sigma)
            .filter(|rival| rival.re > edge && rival.norm() < radii[1]);
        let mut places = rivals.chain(contour(aim, edge, effort, rates));
        let is_sure = edge.is_finite()
            && places.all(|place| arnoldi.rules_out((shift - place).inv(), chance));
        if !is_sure && (aim != Aim::Real || size < iterations) {
            continue;
        }

        let real_if_near = |value: Complex| if value.im <= noise { value.re.into() } else { value };
        let mut modes = Vec::new();
        for &best in wanted {
            let [real, imaginary] = arnoldi.vector(best);
            let parts = [pencil.fields(&real)?, pencil.fields(&imaginary)?];
            let residual = pencil.residual(sigma(best), &parts);
            if residual > RESIDUAL_MARGIN * tolerance || residual.is_nan() {
                return Err(Failure::Eigenvalue(format!(
                    "the rightmost leaves a relative residual of {residual:.1e}"
                )));
            }
            modes.push(Mode::new(discrete, real_if_near(sigma(best)), parts));
        }
        let shown = pairs.iter().filter(|ritz| {
            ritz.residual <= tolerance
                || (ritz.residual <= SHOWN_RESIDUAL && sigma(ritz).re <= edge)
        });
        let values = shown.map(sigma).map(real_if_near).take(MOST_SHOWN).collect();
        let left = if let Accuracy::Cycle(own) = request.accuracy { own } else { NOISE };
        let mut modes = modes.into_iter();
        return Ok(Spectrum {
            leading: modes.next(),
            further: modes.collect(),
            values,
            noise: shift * left.max(tolerance).clamp(LEAST_NOISE, NOISE),
            neutral: rates.neutral,
            method: pencil.method(),
        });
    }
    Err(Failure::Eigenvalue(format!(
        "{iterations} iterations have not shown which is rightmost; the mesh may not resolve the flow"
    )))
}

/// The border of what must be ruled out, evenly spaced as the shifted inverse sees it.
fn contour(aim: Aim, edge: f64, effort: Effort, rates: Rates) -> impl Iterator<Item = Complex> {
    let Effort { shift, radii: [inner, outer], .. } = effort;
    let places = move |k: usize| {
        let fraction = k as f64 / CONTOUR_POINTS as f64;
        let along = |most: f64| shift * ((most / shift).atan() * fraction).tan();
        match aim {
            Aim::Real => vec![(edge + along(HIGHEST_QUICK_RATE * rates.fast)).into()],
            _ => vec![
                Complex::new(edge, along(outer).max(inner)),
                edge + Complex::from_polar(inner, FRAC_PI_2 * fraction),
                edge + Complex::from_polar(outer, FRAC_PI_2 * fraction),
            ],
        }
    };
    (0..=CONTOUR_POINTS).flat_map(places)
}
