//! What a march in time carries from one step to the next.

use natconv_solvers::Extrapolation;
use serde::{Deserialize, Serialize};

use crate::Cost;
use crate::spaces::ByKind;

/// All that an unsteady run needs to go on, bit for bit, but for its preconditioner. That is built
/// anew after every checkpoint, whether or not the run was interrupted there.
#[derive(Default, Serialize, Deserialize)]
pub struct Checkpoint {
    pub(crate) step: usize,
    /// The state and its backward differences, which are the BDF history too.
    pub(crate) series: Extrapolation,
    /// The degrees of the quadrature rules for the loads and for the errors.
    pub(crate) load_degree: usize,
    pub(crate) error_degree: usize,
    /// The root mean square errors of the latest state.
    pub(crate) errors: Option<ByKind>,
    /// Σ δt·error², in the L² norm.
    pub(crate) squares: ByKind,
    /// Times, each with its Nusselt numbers.
    pub(crate) history: Vec<(f64, Vec<f64>)>,
    /// The work up to the latest checkpoint, with the solver that was then in use.
    pub(crate) cost: Option<Cost>,
}

impl Checkpoint {
    /// The number of steps that are done.
    pub fn step(&self) -> usize {
        self.step
    }
}
