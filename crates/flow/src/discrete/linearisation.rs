//! The pointwise derivative of the residual, by forward-mode automatic differentiation.

use natconv_fem::{At, Dual, Fixed, Geometry, Lanes, Packed, Sample, by_axis};
use natconv_support::vectorised;

use super::medium::{Medium, Perturbed};
use crate::model::equations::{Context, Samples, residual};
use crate::model::{Coefficients, Component, Fields, LawValues, MOST_SCALARS, NoLaws};

/// The state around which the equations are linearised, at one point.
pub(crate) struct Around<'a, const D: usize> {
    pub at: At<'a, D>,
    pub fields: Fields<&'a Sample<D>, D>,
    pub gravity: [Lanes; D],
    /// The material's laws, if it has any.
    pub medium: Option<&'a Medium>,
}

/// A direction's sample for each primary field, and then for each further one that the laws read.
pub(super) type Listed<'a, const D: usize> = [&'a Sample<D>; 5 + MOST_SCALARS];

/// Which arguments of the convection term c(w; f, ·) are linearised.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Varied {
    /// Newton's linearisation.
    All,
    /// Picard's linearisation, which holds the wind w still.
    Carried,
    /// Newton's linearisation less Picard's.
    Wind,
}

/// The derivative of the integrands at a `state`, in the direction that has these components.
#[inline(always)]
pub(crate) fn linearised<'a, const D: usize>(
    coefficients: &Coefficients,
    state: &Around<D>,
    varied: Varied,
    direction: impl Fn(Component) -> Option<&'a Sample<D>>,
) -> Samples<Lanes, D> {
    let Some(medium) = state.medium.filter(|_| state.at.has_field_functions()) else {
        return derivatives(
            coefficients,
            (&state.fields, state.at, &state.gravity),
            varied,
            direction,
        );
    };
    let primary = Fields::<_, D>::from_fn(
        #[inline(always)]
        |own| direction(own).unwrap_or(&Sample::ZERO),
    );
    let mut listed = [&Sample::ZERO; _];
    if varied != Varied::Wind {
        primary.write_list(&mut listed);
        for (entry, &own) in listed[D + 2..].iter_mut().zip(&*medium.further) {
            *entry = direction(own).unwrap_or(&Sample::ZERO);
        }
    }
    let of_wind = if varied == Varied::Carried { [&Sample::ZERO; D] } else { primary.velocity };
    with_laws(coefficients, (state.at, medium), state.gravity, &listed, of_wind)
}

/// The derivative under laws. One copy serves all directions, since one for each would quadruple
/// the time of a build. It reads the state again, which lets the caller's stay in registers.
#[inline(never)]
pub(super) fn with_laws<const D: usize>(
    coefficients: &Coefficients,
    (at, medium): (At<D>, &Medium),
    gravity: [Lanes; D],
    direction: &Listed<D>,
    of_wind: [&Sample<D>; D],
) -> Samples<Lanes, D> {
    vectorised(
        #[inline(always)]
        || {
            derivatives_along(
                coefficients,
                &Perturbed::new(at, &medium.arguments, direction),
                (&Fields::within(at.fields, &Sample::ZERO), at, &gravity),
                #[inline(always)]
                |own| Some(direction[own.place(D)]),
                #[inline(always)]
                |own| Some(of_wind[own.place(D)]),
            )
        },
    )
}

/// The derivative for the paper's fluid, on any packed number.
#[inline(always)]
pub(super) fn derivatives<'a, const D: usize, T: Packed + 'a>(
    coefficients: &Coefficients,
    state: (&Fields<&Sample<D, T>, D>, impl Geometry<T, D>, &[T; D]),
    varied: Varied,
    direction: impl Fn(Component) -> Option<&'a Sample<D, T>>,
) -> Samples<T, D> {
    derivatives_along(
        coefficients,
        &NoLaws,
        state,
        #[inline(always)]
        |own| if matches!(varied, Varied::Wind) { None } else { direction(own) },
        #[inline(always)]
        |own| if matches!(varied, Varied::Carried) { None } else { direction(own) },
    )
}

/// The derivative along one direction for the fields and another for the wind.
#[inline(always)]
fn derivatives_along<'a, const D: usize, T: Packed + 'a>(
    coefficients: &Coefficients,
    laws: &impl LawValues<Dual<T>>,
    (state, geometry, gravity): (&Fields<&Sample<D, T>, D>, impl Geometry<T, D>, &[T; D]),
    direction: impl Fn(Component) -> Option<&'a Sample<D, T>>,
    of_wind: impl Fn(Component) -> Option<&'a Sample<D, T>>,
) -> Samples<T, D> {
    let fields = Fields::from_fn(
        #[inline(always)]
        |component| state[component].varied(direction(component)),
    );
    let gravity = by_axis(
        #[inline(always)]
        |axis| Dual::constant(gravity[axis]),
    );
    let mut context = Context::new(fields, Fixed(geometry), gravity);
    context.wind = by_axis(
        #[inline(always)]
        |axis| state.velocity[axis].varied(of_wind(Component::Velocity(axis))),
    );
    let integrands = residual(coefficients, laws, &context);
    Fields::from_fn(
        #[inline(always)]
        |component| integrands[component].derivative(),
    )
}

/// The load of a history and a forcing at a point. The residual is affine in them, so this is its
/// derivative in their direction, with the other sign.
#[inline(always)]
pub(super) fn load_integrands<const D: usize>(
    coefficients: &Coefficients,
    at: At<D>,
    [history, forcing]: [Option<Fields<Lanes, D>>; 2],
) -> Samples<Lanes, D> {
    let fields = Fields::from_fn(|_| Sample::ZERO.varied(None));
    let mut context = Context::new(fields, Fixed(at), [Dual::constant(Lanes::ZERO); D]);
    context.history = history.as_ref().map(negated_direction);
    context.forcing = forcing.as_ref().map(negated_direction);
    let integrands = residual(coefficients, &NoLaws, &context);
    Fields::from_fn(
        #[inline(always)]
        |component| integrands[component].derivative(),
    )
}

#[inline(always)]
fn negated_direction<const D: usize>(terms: &Fields<Lanes, D>) -> Fields<Dual<Lanes>, D> {
    Fields::from_fn(
        #[inline(always)]
        |own| Dual { value: Lanes::ZERO, derivative: Some(-terms[own]) },
    )
}
