//! The bilinear forms of a multigrid level, whichever way their matrices are stored.

use crate::discrete::{Jacobian, Sink, Varied, linearised, pressure};
use crate::model::Component::{Temperature, Velocity};

/// The pressure gradient −Bᵀ, with a form for each axis.
pub(super) fn gradient<const D: usize>(jacobian: &Jacobian<D>, sink: Sink<D, 1, D>) {
    jacobian.blocks(sink, Velocity, pressure);
}

/// The pressure's own block C, which has the penalty and the pressure diffusion.
pub(super) fn compliance<const D: usize>(jacobian: &Jacobian<D>, sink: Sink<D, 1, 1>) {
    jacobian.blocks(sink, pressure, pressure);
}

/// The matrix that the velocity's components share, beside the temperature's without its
/// boundaries. It is that of the component along y, which has no hoop term.
pub(super) fn transport<const D: usize>(jacobian: &Jacobian<D>, sink: Sink<D, 1, 2>) {
    let coefficients = &jacobian.operator.coefficients;
    jacobian.matrices(
        sink,
        [Velocity(0); 2],
        jacobian.operator.structure.block([Velocity(1); 2]),
        #[inline(always)]
        |state, function| {
            let flow = linearised(
                coefficients,
                state,
                Varied::Carried,
                #[inline(always)]
                |own| (own == Velocity(1)).then_some(function),
            );
            let heat = linearised(
                coefficients,
                state,
                Varied::Carried,
                #[inline(always)]
                |own| (own == Temperature).then_some(function),
            );
            [[flow.velocity[1], heat.temperature]]
        },
    );
}
