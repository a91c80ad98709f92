//! Checkpoints: what a march in time carries from one step to the next.

use natconv_solvers::Predictor;
use serde::{Deserialize, Serialize};

use super::cost::Cost;
use super::indicators::Indicator;
use super::step_control::StepControl;
use crate::discrete::Snapshot;
use crate::model::{PerField, RunningIntegral};

/// All that an unsteady run needs to go on, bit for bit, but for its preconditioner. That is built
/// anew after every checkpoint, whether or not the run was interrupted there.
#[derive(Default, Serialize, Deserialize)]
pub struct Checkpoint {
    pub(crate) step: usize,
    pub(crate) time: f64,
    /// How many times the mesh has changed.
    pub(crate) mesh: usize,
    pub(crate) control: StepControl,
    /// The state and its backward differences, which are the BDF history too.
    pub(crate) series: Predictor,
    /// The degree of the quadrature rule for the loads.
    pub(crate) load_degree: usize,
    /// The degree of the quadrature rule for the laws, and the error that such rules have left so
    /// far.
    pub(crate) law_rule: (usize, f64),
    /// Whether any step was reached in pseudo-time.
    pub(crate) has_followed: bool,
    pub(crate) accumulated: Accumulated,
    /// The work up to the latest checkpoint, with the solver that was then in use.
    pub(crate) cost: Option<Cost>,
}

/// What has been measured over the steps so far.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Accumulated {
    /// The degree of the quadrature rule for the errors.
    pub error_degree: usize,
    /// The root mean square errors of the latest state, which the next step's tolerances follow.
    pub errors: Option<PerField>,
    /// The sum Σ δt·error² in the L² norm.
    pub squares: PerField,
    /// Times, each with the quantities that have a history.
    pub history: Vec<(f64, Vec<f64>)>,
    /// The same at every step that statistics are taken over.
    pub signals: Vec<(f64, Vec<f64>)>,
    pub timeline: Timeline,
    /// The error indicators on each mesh so far.
    pub indications: Vec<Indication>,
    /// The integral in time of the fraction of the volume by which the edge of the flow is shifted.
    pub shifted_volume: f64,
    /// Each field's range over the march, once that has ended.
    pub ranges: Option<PerField>,
    /// The fields at the earlier times that are pictured.
    pub frames: Vec<Snapshot>,
    /// The heat balance so far, or `None` where none is kept.
    pub heat: Option<HeatSums>,
}

/// The heat of a march.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct HeatSums {
    /// The enthalpy at the start.
    pub start: f64,
    /// The heat that has entered, left, been generated and been carried in since then.
    pub totals: [RunningIntegral; 4],
}

/// The past of a study's functionals, for those that are taken over time. Each list has an entry
/// for each functional.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Timeline {
    /// The last few times, each with the arguments that the functionals then had.
    pub samples: Vec<(f64, Vec<f64>)>,
    pub integrals: Vec<RunningIntegral>,
    /// The times of the events that have happened.
    pub events: Vec<Option<f64>>,
    /// The arguments at the start.
    pub first: Vec<f64>,
}

/// The weighted sums of the error indicators on one mesh.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Indication {
    pub sums: Vec<Indicator>,
    pub weight: f64,
    /// The time of the latest term.
    pub time: f64,
}

impl Checkpoint {
    /// The number of steps that are done.
    pub fn step(&self) -> usize {
        self.step
    }

    /// The times up to this step, each with the quantities that have a history.
    pub fn history(&self) -> &[(f64, Vec<f64>)] {
        &self.accumulated.history
    }
}
