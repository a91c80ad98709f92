//! Linear stability: whether a steady state has a mode that grows, asked on the coarsest meshes
//! that can tell.

use super::mode::Mode;
use super::rightmost::{Aim, spectrum};
use crate::solve::request::Level;

use crate::solve::{Failure, Request, Solved};

/// Two meshes agree on the sign of a growth rate that is this many times their difference.
const AGREEMENT: f64 = 2.0;

/// A mode that grows, on the coarsest mesh that has shown it.
pub(crate) struct Growing {
    pub level: Level,
    /// The steady state on that mesh.
    pub state: Vec<f64>,
    pub mode: Mode,
    /// The growth rate on the finest mesh that was asked.
    pub growth_rate: f64,
}

/// Goes through `levels`, which end with the state's own, until one finds nothing or two agree.
pub(crate) fn growing_mode<const D: usize>(
    request: &Request,
    solved: &mut Solved<D>,
    levels: &[Level],
    aim: Aim,
) -> Result<Option<Growing>, Failure> {
    let mut last: Option<Growing> = None;
    for level in levels {
        let is_own = *level == request.level();
        let found = if is_own {
            spectrum(request, &mut solved.discrete, &solved.state, aim)
                .map(|found| (found, solved.state.clone()))
        } else {
            request.discretise::<D>(level).map_err(Failure::from).and_then(|mut coarse| {
                let state = coarse.spaces().transfer(solved.discrete.spaces(), &solved.state);
                coarse.operator.regularise(
                    &request.problem.material,
                    solved.discrete.coefficients().regularisation,
                );
                Ok((spectrum(request, &mut coarse, &state, aim)?, state))
            })
        };
        let (found, state) = match found {
            Err(failure) if is_own || matches!(failure, Failure::Outgrown(_)) => {
                return Err(failure);
            }
            Err(_) => continue,
            Ok(found) => found,
        };
        let Some(mode) = found.leading else { return Ok(None) };
        let growth_rate = mode.growth_rate();
        let grows = growth_rate > found.neutral;
        let agrees =
            |last: &Growing| AGREEMENT * (growth_rate - last.growth_rate).abs() < growth_rate.abs();
        if let Some(coarser) = last.take().filter(agrees) {
            return Ok(grows.then_some(Growing { growth_rate, ..coarser }));
        }
        last =
            (grows || !is_own).then(|| Growing { level: level.clone(), state, mode, growth_rate });
    }
    Ok(last)
}
