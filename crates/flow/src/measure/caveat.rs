//! The checks that end a run, each of which looks for an error that all levels would share.

use super::corners::corner_singularities;
use super::maximum_principle::overshoot;
use super::moment::Moment;
use super::rough_data::rough_data;
use super::singularities::infinite_fluxes;
use crate::model::{Caveat, InputFault};
use crate::solve::Request;

/// The caveats on a run's final state.
pub(super) fn caveats<const D: usize>(
    request: &Request,
    moment: &Moment<D>,
) -> Result<Vec<Caveat>, InputFault> {
    let mut all = Vec::new();
    all.extend(rough_data(moment));
    all.extend(infinite_fluxes(request, moment)?);
    all.extend(corner_singularities(moment));
    all.extend(overshoot(moment));
    Ok(all)
}
