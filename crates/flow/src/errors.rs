//! Errors against an exact flow or a reference solution.

use natconv_fem::{At, Field, Integration, Lanes, Sample};

use crate::forcing::richest_degree;
use crate::formulas::{Formulas, gradient};
use crate::spaces::{ByKind, Spaces};
use crate::{Flow, InputFault};

/// A rule is rich enough when the next one moves no error by more than this share.
const SETTLED: f64 = 2e-5;
/// A flow that is not smooth never gets there. Its run fails if the richest rule is not within this.
const ROUGHLY_SETTLED: f64 = 1e-2;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Errors {
    /// The L² norms; the pressure's once its mean is removed.
    pub l2: ByKind,
    /// The full H¹ norms of the velocity and the temperature, where they were asked for.
    pub h1: [f64; 2],
}

impl Errors {
    fn from_sums([u, p, theta, grad_u, grad_theta, p_sum]: [f64; 6], volume: f64) -> Self {
        let p = (p - p_sum * p_sum / volume).abs();
        Self {
            l2: [u, p, theta].map(f64::sqrt),
            h1: [u + grad_u, theta + grad_theta].map(f64::sqrt),
        }
    }

    /// Exact, since both are polynomials on the pieces that the two meshes share.
    pub fn against_reference<const D: usize>(
        spaces: &Spaces<D>,
        state: &[f64],
        reference: &[Field<D>],
    ) -> Self {
        let (fields, count) = (spaces.fields(state), spaces.field_count());
        let reference = &reference[..count];
        let highest = reference
            .iter()
            .fold(spaces.highest_degree(), |k, field| k.max(field.space.element().degree(D)));
        let integration =
            Integration::new(&spaces.grid, 2 * highest, &fields).with_foreign(reference);
        let sums = integration.sums(
            #[inline(always)]
            |at| squares::<D, true>(&at.fields[..count], 0.0, |k| at.fields[count + k]),
        );
        Self::from_sums(sums, spaces.grid.mesh().volume())
    }
}

/// The integrands of [`Errors::from_sums`]. `offset` is taken from the pressure's error first, so
/// that a large mean does not swamp the rest.
#[inline(always)]
fn squares<const D: usize, const SLOPES: bool>(
    fields: &[Sample<D>],
    offset: f64,
    target: impl Fn(usize) -> Sample<D>,
) -> [Lanes; 6] {
    let mut sums = [Lanes::ZERO; 6];
    for (k, field) in fields.iter().enumerate() {
        let (target, kind) = (target(k), k.saturating_sub(D - 1));
        let mut error = field.value - target.value;
        if k == D {
            error = error - offset;
            sums[5] = error;
        } else if SLOPES {
            for i in 0..D {
                let slope = field.gradient[i] - target.gradient[i];
                sums[3 + kind / 2] += slope * slope;
            }
        }
        sums[kind] += error * error;
    }
    sums
}

/// An exact flow, compiled for measuring against.
pub(crate) struct Exact {
    values: Formulas,
    /// The values, and then the gradients.
    pub with_slopes: Formulas,
}

impl Exact {
    pub fn new<const D: usize>(flow: &Flow, field_count: usize) -> Self {
        let values = &flow.fields()[..field_count];
        let slopes = values
            .iter()
            .enumerate()
            .flat_map(|(k, f)| gradient::<D>(&if k == D { 0.0.into() } else { f.clone() }));
        let all: Vec<_> = values.iter().cloned().chain(slopes).collect();
        Self {
            values: Formulas::new(&["exact"], values),
            with_slopes: Formulas::derived(&["exact"], &all),
        }
    }

    /// The errors by the rule of one degree; the H¹ norms only with `SLOPES`.
    pub fn errors<const D: usize, const SLOPES: bool>(
        &self,
        spaces: &Spaces<D>,
        state: &[f64],
        time: f64,
        degree: usize,
    ) -> Result<Errors, InputFault> {
        let (fields, count, mesh) =
            (spaces.fields(state), spaces.field_count(), spaces.grid.mesh());
        let inside = [0.3, 0.3, 0.4 / (D - 1) as f64, 0.2 * (D - 2) as f64];
        let offset = fields[D].value_in(0, inside)
            - self.values.values(&[mesh.simplex(0).point(&inside)], time)?[D][0];

        let formulas = if SLOPES { &self.with_slopes } else { &self.values };
        let given = formulas.at_time(time);
        let integration = Integration::new(&spaces.grid, degree, &fields).with_given(&given);
        let sums = if SLOPES { integration } else { integration.without_gradients() }.sums(
            #[inline(always)]
            |at: At<D>| {
                squares::<D, SLOPES>(
                    at.fields,
                    offset,
                    #[inline(always)]
                    |k| {
                        let mut target = Sample::source(at.given(k));
                        for i in 0..D * usize::from(SLOPES) {
                            target.gradient[i] = at.given(count + k * D + i);
                        }
                        target
                    },
                )
            },
        );
        if !sums.iter().all(|sum| sum.is_finite()) {
            formulas.check_in_cells(&spaces.grid, degree, time)?;
        }
        Ok(Errors::from_sums(sums, mesh.volume()))
    }

    /// The errors by ever richer rules until they settle, and the degree that was enough.
    /// Changes below `round_off`, in the L² norms, do not count.
    pub fn settled_errors<const D: usize, const SLOPES: bool>(
        &self,
        spaces: &Spaces<D>,
        state: &[f64],
        time: f64,
        round_off: ByKind,
    ) -> Result<(Errors, usize), InputFault> {
        let h = spaces.grid.mesh().h();
        let floors = round_off.into_iter().chain([round_off[0] / h, round_off[2] / h]);
        let mut degree = 2 * spaces.highest_degree() + 2;
        let mut errors = self.errors::<D, SLOPES>(spaces, state, time, degree)?;
        loop {
            let richer = self.errors::<D, SLOPES>(spaces, state, time, degree + 2)?;
            let [old, new] = [errors, richer].map(|errors| errors.l2.into_iter().chain(errors.h1));
            let changes = old
                .zip(new)
                .zip(floors.clone())
                .map(|((old, new), floor)| ((old - new).abs() - 10.0 * floor) / new);
            let change = changes.fold(0.0, f64::max);
            if change <= SETTLED {
                return Ok((richer, degree));
            }
            (errors, degree) = (richer, degree + 2);
            if degree >= richest_degree(spaces) {
                let cause = format!(
                    "the errors cannot be integrated on this mesh: a rule of degree {degree} still moves one by {:.1} %",
                    100.0 * change
                );
                return if change <= ROUGHLY_SETTLED {
                    Ok((errors, degree))
                } else {
                    Err(self.values.fault(cause))
                };
            }
        }
    }
}
