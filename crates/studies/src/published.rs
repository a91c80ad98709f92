//! What others have published, beside which a study's values are set.

use crate::run::Run;

/// A published value of a physical quantity.
#[derive(Clone, Debug)]
pub struct Benchmark {
    /// The quantity's name.
    pub quantity: String,
    /// Its value.
    pub value: f64,
    /// The value as it is written, which shows how it was rounded.
    pub text: String,
    /// Who published it.
    pub source: String,
    /// How far it may be from the truth, by the source's own error.
    pub within: f64,
}

/// The rows of a published table that a study takes up.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Published {
    /// The publication.
    pub source: String,
    /// The numbers to audit.
    pub cells: Vec<Cell>,
    /// Its CPU seconds, which are shown and not audited.
    pub timings: Vec<Cell>,
}

/// One published number.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cell {
    /// The table in which it is printed.
    pub table: String,
    /// Its line in the file of numbers.
    pub line: usize,
    /// The columns that name its scheme, and their values.
    pub columns: Vec<(String, String)>,
    /// The study's series with that label.
    pub series: Option<usize>,
    /// The level n.
    pub level: usize,
    /// The quantity.
    pub quantity: String,
    /// The number; `None` where the print is empty.
    pub printed: Option<f64>,
    /// The number as it is printed.
    pub printed_text: String,
    /// What else the authors may have computed.
    pub readings: Vec<Reading>,
    /// What is known of the cause, should it not be reproduced.
    pub cause: Option<String>,
}

/// Another run or quantity that a cell may really hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The run, if the study has the cell's level.
    pub run: Option<Run>,
    /// The quantity.
    pub quantity: String,
    /// The reading in words.
    pub note: String,
}
