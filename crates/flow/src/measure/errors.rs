//! Error norms against an exact flow or a reference solution.

use natconv_fem::{At, Geometry, Integration, Lanes, Sample, by_axis, unrolled};

use crate::discrete::{ExactFlow, FluidBody, Solution, Spaces, highest_rule_degree};
use crate::model::equations::Samples;
use crate::model::{Component, DataError, Fields, PerField};

/// A rule is accurate enough when the next one moves no error by more than this fraction.
const CONVERGED: f64 = 2e-5;
/// A flow that is not smooth never gets there. Its run fails if the highest rule is not within
/// this.
const ROUGHLY_CONVERGED: f64 = 1e-2;
/// Two rules may differ by this many times the estimated round-off, however high their degrees are.
const ROUND_OFF_MARGIN: f64 = 10.0;

/// The norms of a state's error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Errors {
    /// The L² norms. The pressure's is taken once its mean is removed.
    pub l2: PerField,
    /// The full H¹ norms, where they were asked for. The pressure's stays zero.
    pub h1: PerField,
}

impl Errors {
    /// The norms that the `sums` of an integration give. Among solids only the `bodies` have a
    /// pressure, each with its own mean. `sums` is told the body's place, if the integration is
    /// over one.
    fn of<const D: usize>(
        whole: Integration<D>,
        volume: f64,
        bodies: Option<&[FluidBody]>,
        sums: impl Fn(&Integration<D>, Option<usize>) -> [f64; 6],
    ) -> Self {
        let mut errors = Self::from_sums(sums(&whole, None), volume);
        if let Some(bodies) = bodies {
            let square = |(place, pool): (usize, &FluidBody)| {
                let part = whole.clone().within(&pool.cells);
                let volume = part.sums(|_| [1.0.into()])[0];
                Self::from_sums(sums(&part, Some(place)), volume).l2.pressure.powi(2)
            };
            errors.l2.pressure = bodies.iter().enumerate().map(square).sum::<f64>().sqrt().abs();
        }
        errors
    }
    /// Adds the further fields, and the hoop terms of a body of revolution. `sums` gives the
    /// integrals of [`field_squares`] for a field.
    fn with_further<const D: usize>(
        mut self,
        spaces: &Spaces<D>,
        sums: impl Fn(Component) -> [f64; 3],
    ) -> Self {
        let radial = spaces.grid.mesh().is_revolved().then_some(Component::Velocity(0));
        for component in spaces.elements.further.components().chain(radial) {
            let [value, gradient, hoop] = sums(component);
            let [l2, h1] = match component {
                Component::Scalar(_) => [value, value + gradient],
                Component::Swirl => [value, value + gradient + hoop],
                _ => [0.0, hoop],
            };
            *self.l2.entry(component) = self.l2.of(component).hypot(l2.sqrt());
            *self.h1.entry(component) = self.h1.of(component).hypot(h1.sqrt());
        }
        self
    }

    fn from_sums([u, p, theta, grad_u, grad_theta, p_sum]: [f64; 6], volume: f64) -> Self {
        let pressure = (p - p_sum * p_sum / volume).abs();
        let l2 = PerField { velocity: u, pressure, temperature: theta, ..PerField::default() };
        let h1 = PerField {
            velocity: u + grad_u,
            temperature: theta + grad_theta,
            ..PerField::default()
        };
        Self { l2: l2.map(f64::sqrt), h1: h1.map(f64::sqrt) }
    }
}

/// The integrands of [`Errors::from_sums`]. `offset` is taken from the pressure's error first, so
/// that a large mean does not swamp the rest.
#[inline(always)]
fn squares<const D: usize, const GRADIENTS: bool>(
    own: &[Sample<D>],
    target: &Samples<Lanes, D>,
    offset: f64,
) -> [Lanes; 6] {
    let own = Fields::<_, D>::from_list(own, Sample::ZERO);
    let mut u = [Lanes::ZERO; 2];
    unrolled!(for axis in ..D {
        add_squares::<D, GRADIENTS>(&own.velocity[axis], &target.velocity[axis], &mut u);
    });
    let mut theta = [Lanes::ZERO; 2];
    add_squares::<D, GRADIENTS>(&own.temperature, &target.temperature, &mut theta);
    let p = own.pressure.value - target.pressure.value - offset;
    [u[0], p * p, theta[0], u[1], theta[1], p]
}

/// The squares of one field's error, of that error's gradient, and of that error over the radius.
#[inline(always)]
fn field_squares<const D: usize>(at: At<D>, target: &Sample<D>) -> [Lanes; 3] {
    let mut sums = [Lanes::ZERO; 2];
    add_squares::<D, true>(&at.fields[0], target, &mut sums);
    let hoop = at.inverse_radius().unwrap_or(Lanes::ZERO);
    [sums[0], sums[1], sums[0] * hoop * hoop]
}

/// Adds the squares of a difference's value and of its gradient.
#[inline(always)]
fn add_squares<const D: usize, const GRADIENTS: bool>(
    own: &Sample<D>,
    target: &Sample<D>,
    sums: &mut [Lanes; 2],
) {
    let error = own.value - target.value;
    sums[0] += error * error;
    if GRADIENTS {
        unrolled!(for axis in ..D {
            let derivative = own.gradient[axis] - target.gradient[axis];
            sums[1] += derivative * derivative;
        });
    }
}

/// The errors against a reference. On simplices they are exact, since both solutions are
/// polynomials on the pieces that the two meshes share.
pub(super) fn against_reference<const D: usize>(
    spaces: &Spaces<D>,
    state: &[f64],
    reference: &Solution,
    bodies: Option<&[FluidBody]>,
) -> Errors {
    let fields = spaces.primary_fields(state);
    let (theirs, their_state) = reference.parts::<D>();
    let targets: Vec<_> =
        spaces.primary_components().map(|component| theirs.field(their_state, component)).collect();
    let highest = targets
        .iter()
        .fold(spaces.highest_degree(), |k, field| k.max(field.space.element().degree(D)));
    // A reference on bricks is read point by point, and is smooth on the scale of these cells.
    let highest = if theirs.elements.are_tensor_products() {
        highest.min(spaces.highest_degree() + 3)
    } else {
        highest
    };
    let whole = Integration::new(&spaces.grid, 2 * highest, &fields).with_foreign(&targets);
    Errors::of(whole, spaces.grid.mesh().measure(), bodies, |integration, _| {
        integration.sums(
            #[inline(always)]
            |at| {
                let (own, target) = at.fields.split_at(fields.len());
                squares::<D, true>(own, &Fields::from_list(target, Sample::ZERO), 0.0)
            },
        )
    })
    .with_further(spaces, |component| {
        let [own, target] =
            [[spaces.field(state, component)], [theirs.field(their_state, component)]];
        Integration::new(&spaces.grid, 2 * highest, &own)
            .with_foreign(&target)
            .sums(|at| field_squares(at, &at.fields[1]))
    })
}

/// The errors by the rule of one degree; the H¹ norms only with `GRADIENTS`.
pub fn errors_by_rule<const D: usize, const GRADIENTS: bool>(
    exact: &ExactFlow,
    spaces: &Spaces<D>,
    state: &[f64],
    time: f64,
    degree: usize,
) -> Result<Errors, DataError> {
    let fields = spaces.primary_fields(state);
    let mesh = spaces.grid.mesh();
    let inside = [0.3, 0.3, 0.4 / (D - 1) as f64, 0.2 * (D - 2) as f64];
    // Without its constant part, the pressure's error loses no digits when its mean is removed.
    let offset_in = |cell: usize| -> Result<f64, DataError> {
        let exact_there = exact.values.values(&[mesh.simplex(cell).point(&inside)], time)?;
        Ok(spaces.field(state, Component::Pressure).value_in(cell, inside)
            - exact_there[Component::Pressure.place(D)][0])
    };
    let first_cell = |body: &FluidBody| body.cells.iter().position(|&own| own).unwrap_or(0);
    let cells = exact.bodies.as_deref().unwrap_or(&[]).iter().map(first_cell);
    let (offset, offsets) = (offset_in(0)?, cells.map(offset_in).collect::<Result<Vec<_>, _>>()?);
    let formulas = exact.formulas(GRADIENTS);
    let given = formulas.at_time(time);
    let integration = Integration::new(&spaces.grid, degree, &fields).with_given(&given);
    let whole = if GRADIENTS { integration } else { integration.without_gradients() };
    let errors = Errors::of(whole, mesh.measure(), exact.bodies.as_deref(), |integration, body| {
        let offset = body.map_or(offset, |place| offsets[place]);
        integration.sums(
            #[inline(always)]
            |at| squares::<D, GRADIENTS>(at.fields, &exact.read::<D, GRADIENTS>(at), offset),
        )
    });
    let mut errors = errors.with_further(spaces, |component| {
        let own = [spaces.field(state, component)];
        let given = exact.of(component).at_time(time);
        Integration::new(&spaces.grid, degree, &own).with_given(&given).sums(|at| {
            field_squares(
                at,
                &Sample { value: at.given(0), gradient: by_axis(|axis| at.given(1 + axis)) },
            )
        })
    });
    if !GRADIENTS {
        errors.h1 = errors.l2;
    }
    if !errors.l2.entries().chain(errors.h1.entries()).all(f64::is_finite) {
        formulas.check_in_cells(&spaces.grid, degree, time)?;
    }
    Ok(errors)
}

/// The errors by rules of ever higher degree until they converge, and the degree that was enough.
/// Changes below `round_off`, in the L² norms, do not count.
pub(super) fn converged_errors<const D: usize, const GRADIENTS: bool>(
    exact: &ExactFlow,
    spaces: &Spaces<D>,
    state: &[f64],
    time: f64,
    round_off: PerField,
) -> Result<(Errors, usize), DataError> {
    let h = spaces.grid.mesh().h();
    let floors = round_off.map(|error| ROUND_OFF_MARGIN * error);
    let moved = |old: PerField, new: PerField, floors: PerField| {
        let changes =
            old.zip(new, |old, new| (old - new).abs()).zip(floors, |change, floor| change - floor);
        changes.zip(new, |change, new| change / new).largest()
    };
    let mut degree = 2 * spaces.highest_degree() + 2;
    let mut errors = errors_by_rule::<D, GRADIENTS>(exact, spaces, state, time, degree)?;
    loop {
        let higher = errors_by_rule::<D, GRADIENTS>(exact, spaces, state, time, degree + 2)?;
        let change = moved(errors.l2, higher.l2, floors).max(moved(
            errors.h1,
            higher.h1,
            floors.map(|floor| floor / h),
        ));
        if change <= CONVERGED {
            return Ok((higher, degree));
        }
        errors = higher;
        degree += 2;
        if degree >= highest_rule_degree(spaces) {
            let cause = format!(
                "the errors cannot be integrated on this mesh: a rule of degree {degree} still moves one by {:.1} %",
                100.0 * change
            );
            return if change <= ROUGHLY_CONVERGED {
                Ok((errors, degree))
            } else {
                Err(exact.values.error(cause))
            };
        }
    }
}
