//! The runs along which orders are taken: a series' levels, or with `orders_in` the values of a
//! swept parameter on one level.

use crate::scheme_parameter::SchemeParameter;
use crate::{Run, Series, Study};

/// An order takes three runs, and a fourth can confirm it.
const LONGEST_APPROACH: usize = 4;

/// Runs from coarse to fine, each with the size that tends to zero along them.
pub(crate) type Approach<'a> = Vec<(f64, &'a Run)>;

/// Runs that differ only in the size that orders are taken in.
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

    /// The ways in which a run is approached: along its sequence, and then along h if that is
    /// another.
    pub(crate) fn approaches<'a>(&'a self, series: &'a Series, place: usize) -> Vec<Approach<'a>> {
        let levels = &series.runs[(place + 1).saturating_sub(LONGEST_APPROACH)..=place];
        let along_h = levels.iter().map(|run| (run.task.h(), run)).collect();
        if self.orders_in.is_none() {
            return vec![along_h];
        }
        let runs = self.back_from(series).take(LONGEST_APPROACH).map(|series| &series.runs[place]);
        let mut along_parameter: Approach = runs.map(|run| (run.size, run)).collect();
        along_parameter.reverse();
        vec![along_parameter, along_h]
    }
}

/// The power of the size that a scheme parameter follows at the end of an approach, if it shrinks
/// with it.
pub(crate) fn power_along(parameter: SchemeParameter, approach: &Approach) -> Option<f64> {
    parameter.power(approach.last_chunk::<2>()?.map(|(size, run)| (size, &run.task.scheme)))
}

/// The scheme parameters whose error is the same in all runs of these approaches, and so does not
/// show in them.
pub(crate) fn hidden_parameters(approaches: &[Approach]) -> impl Iterator<Item = SchemeParameter> {
    SchemeParameter::ALL.into_iter().filter(|&parameter| {
        let is_in_use =
            approaches[0].last().is_some_and(|(_, run)| parameter.size(&run.task.scheme) > 0.0);
        is_in_use && approaches.iter().all(|approach| power_along(parameter, approach).is_none())
    })
}
