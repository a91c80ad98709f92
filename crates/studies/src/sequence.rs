//! The runs along which orders are taken: a series' levels, or with `orders_in` the values of a
//! swept parameter on one level. A swept degree is a further way to approach the limit.

use crate::scheme_parameter::SchemeParameter;
use crate::{Run, Series, Study};

/// An order takes three runs, and a fourth can confirm it.
const LONGEST_APPROACH: usize = 4;
/// Changes wiggle from one degree to the next, so two of them are set against two earlier ones.
const MOST_DEGREES: usize = 5;
/// An uncertainty takes this many runs along an approach.
const SHORTEST_APPROACH: usize = 3;

/// Runs from coarse to fine, each with the size that tends to zero along them.
pub(crate) type Approach<'a> = Vec<(f64, &'a Run)>;

/// The ways in which a run is approached. Each ends with that run.
pub(crate) struct Approaches<'a> {
    /// Along the parameter of `orders_in`.
    pub parameter: Option<Approach<'a>>,
    /// Along h.
    pub mesh: Approach<'a>,
    /// Along the inverse of the degree, on one mesh.
    pub degree: Approach<'a>,
}

/// Runs that differ only in the size that orders are taken in, or in their degree.
#[derive(Clone, Debug)]
pub struct Sequence<'a> {
    /// The members from coarse to fine, each as a series and a place among its runs.
    pub members: Vec<(&'a Series, usize)>,
}

impl<'a> Sequence<'a> {
    /// The series of its finest run.
    pub fn series(&self) -> &'a Series {
        self.members[self.members.len() - 1].0
    }

    /// The runs from coarse to fine.
    pub fn runs(&self) -> impl Iterator<Item = &'a Run> {
        self.members.iter().map(|&(series, place)| &series.runs[place])
    }

    /// Its finest run.
    pub fn finest(&self) -> &'a Run {
        let (series, place) = self.members[self.members.len() - 1];
        &series.runs[place]
    }
}

impl Study {
    /// Every sequence. Each run is in one.
    pub fn sequences(&self) -> Vec<Sequence<'_>> {
        let mut is_last = vec![true; self.series.len()];
        for previous in self.series.iter().filter_map(|series| series.previous) {
            is_last[previous] = false;
        }
        let mut sequences = Vec::new();
        for (series, _) in self.series.iter().zip(is_last).filter(|(_, is_last)| *is_last) {
            let places = 0..series.runs.len();
            if self.orders_in.is_none() {
                sequences.push(Sequence { members: places.map(|place| (series, place)).collect() });
                continue;
            }
            for place in places {
                let mut members: Vec<_> =
                    self.back_from(series).map(|series| (series, place)).collect();
                members.reverse();
                sequences.push(Sequence { members });
            }
        }
        sequences
    }

    /// A series, and then those with ever larger values of the parameter of `orders_in`.
    fn back_from<'a>(&'a self, series: &'a Series) -> impl Iterator<Item = &'a Series> {
        std::iter::successors(Some(series), |series| Some(&self.series[series.previous?]))
    }

    /// With a swept degree, the runs on each mesh from the lowest degree to the highest.
    pub fn degree_sequences(&self) -> Vec<Sequence<'_>> {
        let mut sequences = Vec::new();
        for series in &self.series {
            let higher = series.higher.map(|index| &self.series[index]);
            for (place, run) in series.runs.iter().enumerate() {
                if higher.is_none_or(|higher| higher.place_on_mesh_of(run).is_none()) {
                    let mut members: Vec<_> = self.down_from(series, place).collect();
                    members.reverse();
                    sequences.extend((members.len() > 1).then_some(Sequence { members }));
                }
            }
        }
        sequences
    }

    /// A run, and then those of ever lower degree on its mesh.
    fn down_from<'a>(
        &'a self,
        series: &'a Series,
        place: usize,
    ) -> impl Iterator<Item = (&'a Series, usize)> {
        std::iter::successors(Some((series, place)), |&(series, place)| {
            let lower = &self.series[series.lower?];
            Some((lower, lower.place_on_mesh_of(&series.runs[place])?))
        })
    }

    pub(crate) fn approaches<'a>(&'a self, series: &'a Series, place: usize) -> Approaches<'a> {
        let from_coarse = |mut approach: Approach<'a>| {
            approach.reverse();
            approach
        };
        let levels = &series.runs[(place + 1).saturating_sub(LONGEST_APPROACH)..=place];
        let parameter = self.orders_in.map(|_| {
            let runs = self.back_from(series).map(|series| &series.runs[place]);
            from_coarse(runs.take(LONGEST_APPROACH).map(|run| (run.size, run)).collect())
        });
        let degrees = self.down_from(series, place).take(MOST_DEGREES);
        let degrees = degrees.map(|(series, place)| &series.runs[place]);
        Approaches {
            parameter,
            mesh: levels.iter().map(|run| (run.task.h(), run)).collect(),
            degree: from_coarse(degrees.map(|run| (1.0 / run.task.degree() as f64, run)).collect()),
        }
    }
}

impl Series {
    fn place_on_mesh_of(&self, other: &Run) -> Option<usize> {
        let cells = |run: &Run| (run.level, run.task.domain.census().cells);
        self.runs.iter().position(|run| cells(run) == cells(other))
    }
}

impl<'a> Approaches<'a> {
    /// The one along which orders are taken.
    pub fn main(&self) -> &Approach<'a> {
        self.parameter.as_ref().unwrap_or(&self.mesh)
    }

    /// The run that is approached.
    pub fn run(&self) -> &'a Run {
        self.mesh[self.mesh.len() - 1].1
    }

    /// Whether there are the levels to show the error in space.
    pub fn has_levels(&self) -> bool {
        self.mesh.len() >= SHORTEST_APPROACH
    }

    /// Whether there are the degrees to show it, in every field.
    pub fn has_degrees(&self) -> bool {
        let last = self.degree.last_chunk::<SHORTEST_APPROACH>();
        last.is_some_and(|[(_, first), .., (_, last)]| last.task.outranks(&first.task))
    }

    /// Whether there are the runs that an uncertainty takes.
    pub fn are_enough(&self) -> bool {
        (self.has_levels() || self.has_degrees())
            && self.parameter.as_ref().is_none_or(|own| own.len() >= SHORTEST_APPROACH)
    }

    /// The scheme parameters whose error is the same in all runs that count, and so does not show
    /// in them.
    pub fn hidden_parameters(&self) -> impl Iterator<Item = SchemeParameter> {
        SchemeParameter::ALL.into_iter().filter(|&parameter| {
            let mut counted = self.parameter.iter().chain(self.has_levels().then_some(&self.mesh));
            parameter.size(&self.run().task.scheme) > 0.0
                && counted.all(|approach| power_along(parameter, approach).is_none())
        })
    }
}

/// The power of the size that a scheme parameter follows at the end of an approach, if it shrinks
/// with it.
pub(crate) fn power_along(parameter: SchemeParameter, approach: &Approach) -> Option<f64> {
    parameter.power(approach.last_chunk::<2>()?.map(|(size, run)| (size, &run.task.scheme)))
}
