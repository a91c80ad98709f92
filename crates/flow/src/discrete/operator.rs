//! The left-hand sides of the equations on a mesh, and their derivative without a matrix.

use std::sync::Arc;

use natconv_fem::{Dual, Field, Integration, Lanes, Sample, unrolled};

use super::exchange::Exchange;
use super::gravity::Gravity;
use super::spaces::Spaces;
use crate::model::equations::{Local, Samples, residual};
use crate::model::structure::Structure;
use crate::model::{Coefficients, Component, Fields, Problem};

/// The equations with their coefficients, on some spaces.
#[derive(Clone)]
pub(crate) struct Operator<const D: usize> {
    pub spaces: Arc<Spaces<D>>,
    pub coefficients: Coefficients,
    pub structure: Structure<D>,
    pub gravity: Gravity,
    pub exchange: Exchange<D>,
}

impl<const D: usize> Operator<D> {
    /// At t = 0.
    pub fn new(problem: &Problem, spaces: Arc<Spaces<D>>, coefficients: Coefficients) -> Self {
        Self {
            structure: Structure::new(&coefficients, &problem.gravity, spaces.elements),
            gravity: Gravity::new(&problem.gravity),
            exchange: Exchange::new(problem, &spaces),
            spaces,
            coefficients,
        }
    }

    pub fn time(&self) -> f64 {
        self.gravity.time
    }

    pub fn set_time(&mut self, time: f64) {
        self.gravity.time = time;
        self.exchange.set_time(&self.spaces, time);
    }

    /// With these fields and with gravity as inputs.
    pub fn integration<'a>(
        &'a self,
        degree: usize,
        fields: &'a [Field<'a, D>],
    ) -> Integration<'a, D> {
        self.gravity.offered(Integration::new(&self.spaces.grid, degree, fields))
    }

    /// With other coefficients, which switch on no further term.
    pub fn with(&self, coefficients: Coefficients) -> Self {
        Self { coefficients, ..self.clone() }
    }

    /// Adds the left-hand sides at `state` to `out`.
    pub fn add(&self, state: &[f64], out: &mut [f64]) {
        let Self { spaces, coefficients, structure, gravity, exchange } = self;
        exchange.add(spaces, 1.0, state, out);
        let fields = spaces.fields(state);
        self.integration(structure.exact_degree, &fields).add_vector(
            &spaces.all(),
            out,
            #[inline(always)]
            |at, out| {
                let flow = Local::stepping(
                    coefficients,
                    Fields::from_list(at.fields, Sample::ZERO),
                    gravity.at(at),
                );
                residual(coefficients, &flow).write_list(out);
            },
        );
    }

    /// Adds their derivative at `state` in a `direction`.
    pub fn add_derivative(&self, state: &[f64], direction: &[f64], out: &mut [f64]) {
        let Self { spaces, coefficients, structure, gravity, exchange } = self;
        exchange.add_derivative(spaces, state, direction, out);
        // The equations are linear in the pressure, so the state's is not read.
        let mut fields = spaces.carried_fields(state);
        let carried = fields.len();
        fields.extend(spaces.fields(direction));
        self.integration(structure.exact_degree, &fields).add_vector(
            &spaces.all(),
            out,
            #[inline(always)]
            |at, out| {
                let (state, direction) = at.fields.split_at(carried);
                let direction = Fields::<_, D>::from_list(direction, Sample::ZERO);
                let state = Around {
                    fields: Fields::from_carried(state, Sample::ZERO),
                    gravity: gravity.at(at),
                };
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

/// What the equations are linearised around, at a point.
pub(crate) struct Around<const D: usize> {
    pub fields: Samples<Lanes, D>,
    pub gravity: [Lanes; D],
}

/// The derivative of the integrands at a `state`, in the direction that has these components. Unless
/// the wind `is_varied`, it is Picard's linearisation and not Newton's.
#[inline(always)]
pub(crate) fn linearised<'a, const D: usize>(
    coefficients: &Coefficients,
    state: &Around<D>,
    is_wind_varied: bool,
    direction: impl Fn(Component) -> Option<&'a Sample<D>>,
) -> Samples<Lanes, D> {
    let fields = Fields::from_fn(
        #[inline(always)]
        |component| state.fields[component].varied(direction(component)),
    );
    let mut gravity = [Dual { value: Lanes::ZERO, slope: None }; D];
    unrolled!(for axis in ..D {
        gravity[axis].value = state.gravity[axis];
    });
    let mut flow = Local::stepping(coefficients, fields, gravity);
    if !is_wind_varied {
        flow.wind = Fields::<_, D>::from_fn(
            #[inline(always)]
            |component| state.fields[component].varied(None),
        )
        .velocity;
    }
    let integrands = residual(coefficients, &flow);
    Fields::from_fn(
        #[inline(always)]
        |component| integrands[component].slope(),
    )
}
