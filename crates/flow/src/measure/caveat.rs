//! The checks that end a run, each of which looks for an error that all levels would share.

use super::corners::corner_singularities;
use super::flow_state::FlowState;
use super::maximum_principle::overshoot;
use super::rough_data::rough_data;
use super::singularities::infinite_fluxes;
use crate::model::{Caveat, DataError};
use crate::solve::Request;

/// The caveats on a run's final state.
pub(super) fn caveats<const D: usize>(
    request: &Request,
    flow_state: &FlowState<D>,
) -> Result<Vec<Caveat>, DataError> {
    let mut all = Vec::new();
    all.extend(rough_data(flow_state));
    all.extend(infinite_fluxes(request, flow_state)?);
    all.extend(corner_singularities(flow_state));
    all.extend(overshoot(flow_state));
    Ok(all)
}
