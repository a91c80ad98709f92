//! The audit of a publication, which sets its numbers beside a study's own.

use crate::Results;
use crate::{Cell, Reading, Run, Study};

/// A printed number is reproduced within this fraction of itself.
const AGREEMENT: f64 = 0.01;

/// How a published number compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// Within 1 %.
    Reproduced,
    /// Within 1 % of a run that the study declares as another reading.
    OtherReading,
    /// The number is neither reproduced nor explained.
    NotReproduced,
    /// The print has no number.
    EmptyInPrint,
    /// The study has no value for it at this size.
    NotComputed,
}

impl Class {
    /// Every class.
    pub const ALL: [Self; 5] = [
        Self::Reproduced,
        Self::OtherReading,
        Self::NotReproduced,
        Self::EmptyInPrint,
        Self::NotComputed,
    ];

    /// Its name in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::OtherReading => "reproduced under another reading",
            Self::NotReproduced => "not reproduced",
            Self::EmptyInPrint => "empty in print",
            Self::NotComputed => "not computed",
        }
    }
}

/// A published number beside ours.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Audited<'a> {
    /// The published number.
    pub cell: &'a Cell,
    /// Our value for the scheme as it is labelled.
    pub ours: Option<f64>,
    /// The nearest of the other readings, and its value, unless the cell is reproduced as labelled.
    pub reading: Option<(&'a Reading, f64)>,
    /// The class.
    pub class: Class,
}

impl Cell {
    /// (value − printed) / |printed|, where the print has a number other than zero.
    pub fn difference(&self, value: f64) -> Option<f64> {
        self.printed
            .filter(|&printed| printed != 0.0)
            .map(|printed| (value - printed) / printed.abs())
    }
}

/// Classes each published number of a study.
pub fn audit<'a>(study: &'a Study, results: &Results) -> Vec<Audited<'a>> {
    let classify = |cell: &'a Cell| {
        let value =
            |run: &Run, quantity: &str| results.value(run, quantity).ok().map(|value| value.value);
        let run = cell.series.and_then(|series| study.series[series].at_level(cell.level));
        let ours = run.and_then(|run| value(run, &cell.quantity));
        let (Some(own), Some(printed)) = (ours, cell.printed) else {
            return Audited {
                cell,
                ours,
                reading: None,
                class: if ours.is_some() { Class::EmptyInPrint } else { Class::NotComputed },
            };
        };
        let agrees = |value: f64| (value - printed).abs() <= AGREEMENT * printed.abs();
        let readings = cell.readings.iter().filter_map(|reading| {
            Some((reading, value(reading.run.as_ref()?, &reading.quantity)?))
        });
        let reading = readings
            .min_by(|a, b| (a.1 - printed).abs().total_cmp(&(b.1 - printed).abs()))
            .filter(|_| !agrees(own));
        let class = match reading {
            _ if agrees(own) => Class::Reproduced,
            Some((_, value)) if agrees(value) => Class::OtherReading,
            _ => Class::NotReproduced,
        };
        Audited { cell, ours, reading, class }
    };
    study.published.iter().flat_map(|published| &published.cells).map(classify).collect()
}
