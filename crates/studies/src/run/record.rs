//! What a finished run leaves.

use std::collections::HashMap;

use natconv_flow::Route;
use serde::{Deserialize, Serialize};

use crate::{Line, Run};

/// A measured number.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Value {
    /// The quantity's name.
    pub quantity: String,
    /// The number.
    pub value: f64,
    pub(crate) round_off: f64,
}

/// What a run took.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunCost {
    /// Wall seconds in set-up, assembly, factorisation, solves and measuring.
    pub phase_seconds: [f64; 5],
    /// The CPU seconds of its own threads.
    pub cpu_seconds: f64,
    /// The same without measuring errors, which a user with no exact solution would not pay for.
    pub solver_cpu_seconds: f64,
    /// Newton iterations, linear iterations and preconditioners built, on its own mesh.
    pub counts: [u64; 3],
    /// The most bytes that it held at once, if [`Allocator`](crate::Allocator) is installed.
    pub memory: Option<u64>,
    /// The number of threads.
    pub threads: u64,
    /// The linear solver that finished it.
    pub solver: String,
}

impl RunCost {
    /// The wall seconds.
    pub fn wall_seconds(&self) -> f64 {
        self.phase_seconds.iter().sum()
    }
}

/// A field along a line.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Profile {
    pub(crate) key: u128,
    /// At equal steps from one end to the other.
    pub samples: Vec<f64>,
    /// Or why it has none, which fails only the runs that ask for this line.
    pub(crate) values: Result<Vec<Value>, String>,
}

/// The fields at the centres of a grid of pixels; in 3D, on the plane halfway along z.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Snapshot {
    /// The extent along x and y.
    pub ranges: [[f64; 2]; 2],
    /// The plane's z, in 3D.
    pub depth: Option<f64>,
    /// The number of pixels along x and y.
    pub size: [usize; 2],
    /// Row by row from the bottom: the velocity along x and y, the pressure and the temperature.
    /// They are NaN outside the mesh.
    pub pixels: Vec<[f32; 4]>,
    /// Whether the temperature is anywhere other than zero.
    pub has_temperature: bool,
}

/// A run that converged.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finished {
    pub(crate) values: Vec<Value>,
    pub(crate) profiles: Vec<Profile>,
    /// Times of an unsteady run, each with its Nusselt numbers.
    pub history: Vec<(f64, Vec<f64>)>,
    /// The share of the heat that is not accounted for, at the end of a run whose walls are at rest.
    pub heat_imbalance: Option<f64>,
    /// How a steady flow was reached.
    pub route: Route,
    /// What it took.
    pub cost: RunCost,
    /// Its fields, if they are pictured.
    pub snapshot: Option<Snapshot>,
}

impl Finished {
    /// The samples along one of its lines.
    pub fn profile(&self, line: &Line) -> Option<&Profile> {
        self.profiles.iter().find(|profile| profile.key == line.key)
    }

    /// Adds the lines and the picture that an earlier record of this run has beyond its own.
    pub(crate) fn adopt_samples(&mut self, mut earlier: Self) {
        earlier.profiles.retain(|old| self.profiles.iter().all(|own| own.key != old.key));
        self.profiles.append(&mut earlier.profiles);
        self.snapshot = self.snapshot.take().or(earlier.snapshot);
    }
}

/// A run's numbers, or its status.
pub type Record = Result<Finished, String>;

/// The records of some studies' runs and references.
#[derive(Debug, Default)]
pub struct Results(pub(crate) HashMap<u128, Record>);

impl Results {
    /// A run's numbers, or why it has none.
    pub fn of(&self, run: &Run) -> Result<&Finished, &str> {
        let finished =
            self.0.get(&run.task.key).ok_or("not run")?.as_ref().map_err(String::as_str)?;
        let mut profiles = run.lines.iter().filter_map(|line| finished.profile(line));
        profiles
            .find_map(|profile| profile.values.as_ref().err())
            .map_or(Ok(finished), |fault| Err(fault))
    }

    /// One of a run's quantities, or why it has no value.
    pub fn value(&self, run: &Run, quantity: &str) -> Result<&Value, &str> {
        let finished = self.of(run)?;
        let along_lines = run
            .lines
            .iter()
            .filter_map(|line| finished.profile(line))
            .flat_map(|profile| profile.values.iter().flatten());
        finished
            .values
            .iter()
            .chain(along_lines)
            .find(|value| value.quantity == quantity)
            .ok_or("not measured")
    }
}
