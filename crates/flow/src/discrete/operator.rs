//! The left-hand sides of the equations on a mesh, and their derivative without a matrix.

use std::sync::Arc;

use natconv_fem::{Integration, Lanes, Sample};

use super::spaces::Spaces;
use crate::model::equations::{Local, Samples, residual};
use crate::model::structure::Structure;
use crate::model::{Coefficients, Component, Fields};

/// The equations with their coefficients, on some spaces.
#[derive(Clone)]
pub(crate) struct Operator<const D: usize> {
    pub spaces: Arc<Spaces<D>>,
    pub coefficients: Coefficients,
    pub structure: Structure<D>,
}

impl<const D: usize> Operator<D> {
    pub fn new(spaces: Arc<Spaces<D>>, coefficients: Coefficients) -> Self {
        Self { structure: Structure::new(&coefficients, spaces.elements), spaces, coefficients }
    }

    /// With other coefficients, which switch on no further term.
    pub fn with(&self, coefficients: Coefficients) -> Self {
        Self { coefficients, ..self.clone() }
    }

    /// Adds the left-hand sides at `state` to `out`.
    pub fn add(&self, state: &[f64], out: &mut [f64]) {
        let Self { spaces, coefficients, structure } = self;
        let fields = spaces.fields(state);
        Integration::new(&spaces.grid, structure.exact_degree, &fields).add_vector(
            &spaces.all(),
            out,
            #[inline(always)]
            |at, out| {
                let flow =
                    Local::stepping(coefficients, Fields::from_list(at.fields, Sample::ZERO));
                residual(coefficients, &flow).write_list(out);
            },
        );
    }

    /// Adds their derivative at `state` in a `direction`.
    pub fn add_derivative(&self, state: &[f64], direction: &[f64], out: &mut [f64]) {
        let Self { spaces, coefficients, structure } = self;
        // The equations are linear in the pressure, so the state's is not read.
        let mut fields = spaces.carried_fields(state);
        let carried = fields.len();
        fields.extend(spaces.fields(direction));
        Integration::new(&spaces.grid, structure.exact_degree, &fields).add_vector(
            &spaces.all(),
            out,
            #[inline(always)]
            |at, out| {
                let (state, direction) = at.fields.split_at(carried);
                let direction = Fields::<_, D>::from_list(direction, Sample::ZERO);
                let state = Fields::from_carried(state, Sample::ZERO);
                linearised(
                    coefficients,
                    &state,
                    true,
                    #[inline(always)]
                    |component| Some(&direction[component]),
                )
                .write_list(out);
            },
        );
    }
}

/// The derivative of the integrands at a `state`, in the direction that has these components. Unless
/// the wind `is_varied`, it is Picard's linearisation and not Newton's.
#[inline(always)]
pub(crate) fn linearised<'a, const D: usize>(
    coefficients: &Coefficients,
    state: &Samples<Lanes, D>,
    is_wind_varied: bool,
    direction: impl Fn(Component) -> Option<&'a Sample<D>>,
) -> Samples<Lanes, D> {
    let fields = Fields::from_fn(
        #[inline(always)]
        |component| state[component].varied(direction(component)),
    );
    let mut flow = Local::stepping(coefficients, fields);
    if !is_wind_varied {
        flow.wind = Fields::<_, D>::from_fn(
            #[inline(always)]
            |component| state[component].varied(None),
        )
        .velocity;
    }
    let integrands = residual(coefficients, &flow);
    Fields::from_fn(
        #[inline(always)]
        |component| integrands[component].slope(),
    )
}
