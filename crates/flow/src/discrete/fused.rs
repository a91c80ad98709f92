//! Fused matrix-free kernels: the forms of the paper's fluid under a uniform gravity.

use natconv_fem::{Geometry, Left, MOST_FIELDS, Packed, Pointwise, Sample, add_fused, unrolled};

use super::linearisation::{Varied, derivatives};
use super::operator::Operator;
use crate::model::equations::{Context, Samples, residual};
use crate::model::{Coefficients, Fields, NoLaws};

pub(super) struct PlainFluid {
    coefficients: Coefficients,
    gravity: [f64; 3],
}

impl<const D: usize> Operator<D> {
    /// Adds the left-hand sides at one state, or their derivative at the first of two in the
    /// direction of the second, on the cells where a fused kernel applies.
    pub(super) fn add_fused<const I: usize>(&self, states: [&[f64]; I], out: &mut [f64]) -> Left<'_>
    where
        PlainFluid: Pointwise<D, I>,
    {
        let is_plain = self.medium.is_none() && !self.structure.reads_pressure;
        let Some(gravity) = self.gravity.uniform().filter(|_| is_plain) else {
            return Left::Everything;
        };
        let form = PlainFluid { coefficients: self.coefficients, gravity };
        let range = self.spaces.primary_range();
        let states = states.map(|state| &state[range.clone()]);
        add_fused(&self.spaces.primary(), self.degree, &form, states, &mut out[range])
    }
}

impl PlainFluid {
    #[inline(always)]
    fn gravity<const D: usize, T: Packed>(&self, like: T) -> [T; D] {
        let mut gravity = [like; D];
        unrolled!(for axis in ..D {
            gravity[axis] = like.uniform(self.gravity[axis]);
        });
        gravity
    }
}

#[inline(always)]
fn listed<const D: usize, T: Packed>(integrands: Samples<T, D>) -> [Sample<D, T>; MOST_FIELDS] {
    let mut list = [integrands.pressure; MOST_FIELDS];
    integrands.write_list(&mut list);
    list
}

impl<const D: usize> Pointwise<D, 1> for PlainFluid {
    #[inline(always)]
    fn integrands<T: Packed>(
        &self,
        geometry: impl Geometry<T, D>,
        [state]: &[[Sample<D, T>; MOST_FIELDS]; 1],
    ) -> [Sample<D, T>; MOST_FIELDS] {
        let (k, fields) = (&self.coefficients, Fields::from_list(state, state[0]));
        listed(residual(k, &NoLaws, &Context::new(fields, geometry, self.gravity(state[0].value))))
    }
}

impl<const D: usize> Pointwise<D, 2> for PlainFluid {
    #[inline(always)]
    fn integrands<T: Packed>(
        &self,
        geometry: impl Geometry<T, D>,
        [state, direction]: &[[Sample<D, T>; MOST_FIELDS]; 2],
    ) -> [Sample<D, T>; MOST_FIELDS] {
        let fields = Fields::from_fn(
            #[inline(always)]
            |own| &state[own.place(D)],
        );
        listed(derivatives(
            &self.coefficients,
            (&fields, geometry, &self.gravity(state[0].value)),
            Varied::All,
            #[inline(always)]
            |own| Some(&direction[own.place(D)]),
        ))
    }
}
