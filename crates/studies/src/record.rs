//! The record of a finished run.

use std::collections::{BTreeMap, HashMap};

use natconv_flow::discrete::Snapshot;
use natconv_flow::measure::{
    Diagram, HeatBalance, Line, Measurement, Profile, Quantity, Unsteadiness, WallProfile,
};
use natconv_flow::model::{Caveat, PerField};
use natconv_flow::solve::{Cost, Indicator, Route};
use natconv_mesh::Wire;
use serde::{Deserialize, Serialize};

use crate::run::{Outline, Run, Task, key_of};

/// Temperatures that are uniform count as this many kelvins apart.
const LEAST_RANGE: f64 = 1e-3;

/// A run that converged.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finished {
    /// The measurements, apart from those along lines.
    pub measurements: Vec<Measurement>,
    /// The quantities that have no value, each with the reason.
    pub absences: Vec<(String, String)>,
    /// What the changes between levels would not show.
    pub caveats: Vec<Caveat>,
    /// The fraction of the flow across the open boundaries that enters, at the end.
    pub backflow: Option<f64>,
    /// The profiles, by the key of their line.
    pub profiles: BTreeMap<u128, Profile>,
    /// The profiles along walls.
    pub wall_profiles: Vec<WallProfile>,
    /// Times of an unsteady run, each with the quantities that have a history.
    pub history: Vec<(f64, Vec<f64>)>,
    /// The fraction of the heat that is not accounted for, at the end of a run whose boundaries are
    /// at rest.
    pub heat_imbalance: Option<f64>,
    /// Where the heat of a march has gone.
    pub heat_balance: Option<HeatBalance>,
    /// The relative change in a field that a quadrature rule beyond the highest would make, if it
    /// is too large.
    pub quadrature_error: Option<f64>,
    /// The mean fraction of the volume by which the edge of the flow at a front has been shifted.
    pub shifted_volume: f64,
    /// Whether the edge of a region runs through cells.
    pub is_staircase: bool,
    /// How a steady flow was reached.
    pub route: Route,
    /// The growth rate of a real mode, where the steady state has been found to have one that
    /// grows.
    pub growth_rate: Option<f64>,
    /// The growth rate and the frequency of the rightmost eigenvalues.
    pub spectrum: Vec<[f64; 2]>,
    /// The work that it took.
    pub cost: Cost,
    /// The most bytes that it held at once, where they were counted.
    pub memory: Option<u64>,
    /// The number of its threads.
    pub threads: usize,
    /// Its fields, if they are pictured.
    pub snapshot: Option<Snapshot>,
    /// Its fields at some earlier times.
    pub frames: Vec<Snapshot>,
    /// The real and the imaginary part of the leading mode, or a spurious pressure.
    pub modes: Vec<Snapshot>,
    /// The time at which it has ended.
    pub time: f64,
    /// The number of its steps, if it has marched.
    pub steps: Option<usize>,
    /// How the flow goes on, if its values are means over time.
    pub unsteadiness: Option<Unsteadiness>,
    /// Each field's range over a march whose steps are chosen.
    pub ranges: Option<PerField>,
    /// The error indicators on each mesh of a cycle that refinement goes on from.
    pub indicators: Vec<Vec<Indicator>>,
    /// The uncertainties of a cycle's values.
    pub bounds: Vec<Bound>,
    /// The cycles of a run that has reached for an accuracy. The last one's record is this one.
    pub cycles: Vec<Cycle>,
    /// The branches that it has followed.
    pub diagram: Option<Diagram>,
    /// The coarse pattern of a steady flow, as a vector of unit length; or an empty one.
    pub pattern: Vec<f32>,
    /// The edges of the last cycle's mesh, if they are pictured.
    pub wireframe: Vec<Wire>,
}

/// The uncertainty of one value of a cycle.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bound {
    /// The quantity's name.
    pub quantity: String,
    /// A bound on its error, or why there is none.
    pub uncertainty: Result<f64, String>,
    /// Why refinement has ended short of the accuracy that was asked of it.
    pub shortfall: Option<String>,
}

/// One cycle of refinement.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cycle {
    /// Its size.
    pub outline: Outline,
    /// Its numbers, without any picture.
    pub record: Record,
}

impl Finished {
    /// The fraction of the heat that is not accounted for: over a whole march, or at its end if
    /// that is more.
    pub fn heat_mismatch(&self) -> f64 {
        let of_march = self.heat_balance.map_or(0.0, |balance| balance.mismatch());
        self.heat_imbalance.unwrap_or(0.0).max(of_march)
    }

    /// The seconds that it has taken, over all its cycles.
    pub fn wall_seconds(&self) -> f64 {
        let earlier = self.cycles.iter().filter_map(|own| own.record.as_ref().ok());
        earlier.chain([self]).map(|own| own.cost.wall_seconds()).sum()
    }

    /// Its measurements, with those along its lines.
    pub fn all_measurements(&self) -> impl Iterator<Item = &Measurement> {
        let along_lines = self.profiles.values().flat_map(|own| own.measurements.iter().flatten());
        self.measurements.iter().chain(along_lines)
    }

    /// One of those, by the quantity's name.
    pub fn measurement(&self, quantity: &str) -> Option<&Measurement> {
        self.all_measurements().find(|own| own.quantity == quantity)
    }

    /// The bound on a quantity of a cycle.
    pub fn bound(&self, quantity: &str) -> Option<&Bound> {
        self.bounds.iter().find(|own| own.quantity == quantity)
    }

    /// The samples along one of its lines.
    pub fn profile(&self, line: &Line) -> Option<&Profile> {
        self.profiles.get(&key_of(line))
    }

    /// Adds the lines and the picture that an earlier record of this run has beyond its own.
    pub fn adopt_samples(&mut self, mut earlier: Self) {
        earlier.profiles.append(&mut self.profiles);
        self.profiles = earlier.profiles;
        if self.snapshot.is_none() {
            self.snapshot = earlier.snapshot;
            self.frames = earlier.frames;
            self.modes = earlier.modes;
            self.wireframe = earlier.wireframe;
        }
    }
}

impl Task {
    /// The range of the temperatures that it has `finished` with, if a quantity is one of them. The
    /// zero of the Celsius scale is arbitrary, so such a value is no measure of its own size.
    pub(crate) fn temperature_range(&self, finished: &Finished, quantity: &str) -> Option<f64> {
        let value = |name: &str| finished.measurement(name).map_or(f64::NAN, |own| own.value);
        let of_march = finished.ranges.map_or(0.0, |own| own.temperature);
        let range = (value("hottest") - value("coldest")).max(of_march).max(LEAST_RANGE);
        (self.unit(quantity) == "°C").then_some(range)
    }

    /// What the diagram that it has `finished` with measures, beyond its usual quantities.
    pub fn quantities_of_diagram(&self, finished: &Finished) -> Vec<Quantity> {
        finished.diagram.as_ref().map_or(vec![], |own| own.quantities(self.scheme.elements))
    }
}

/// A run's numbers, or its status.
pub type Record = Result<Finished, String>;

/// The records of some studies' runs and references, by the keys of their tasks.
#[derive(Debug, Default)]
pub struct Results(pub HashMap<u128, Record>);

impl Results {
    /// A run's numbers, or why it has none.
    pub fn of(&self, run: &Run) -> Result<&Finished, &str> {
        let finished =
            self.0.get(&run.task.key).ok_or("not run")?.as_ref().map_err(String::as_str)?;
        let error = profiles(finished, run).find_map(|profile| profile.measurements.as_ref().err());
        error.map_or(Ok(finished), |error| Err(error))
    }

    /// One of a run's quantities, or why it has no value.
    pub fn value(&self, run: &Run, quantity: &str) -> Result<&Measurement, &str> {
        let finished = self.of(run)?;
        let along_lines =
            profiles(finished, run).flat_map(|profile| profile.measurements.iter().flatten());
        let mut all = finished.measurements.iter().chain(along_lines);
        all.find(|measurement| measurement.quantity == quantity).ok_or_else(|| {
            let absence = finished.absences.iter().find(|(name, _)| name == quantity);
            absence.map_or("not measured", |(_, reason)| reason)
        })
    }
}

fn profiles<'a>(finished: &'a Finished, run: &Run) -> impl Iterator<Item = &'a Profile> {
    run.lines.iter().filter_map(|(key, _)| finished.profiles.get(key))
}
