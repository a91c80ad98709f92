//! The field that a picture shows, and the scale of its colours.

use natconv_studies::Snapshot;
use natconv_support::vector::extremes;

use super::raster::Raster;
use crate::format::short;

/// A scale has at most this many bands.
const MOST_BANDS: f64 = 13.0;
/// No level is nearer to an end of the range than this fraction of a band, since a wall that holds
/// that value would be traced.
const LEAST_BAND: f64 = 0.2;
/// Samples in single precision show no change below this fraction of their size.
const UNIFORM: f64 = 1e-5;

/// What a picture shows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Subject {
    /// The temperature, or else the speed, with streamlines.
    Flow,
    Pressure,
    /// One of the fields that the study shows, with streamlines.
    Shown(usize),
}

impl Subject {
    pub fn name(self, snapshot: &Snapshot) -> &str {
        match self {
            Self::Shown(place) => &snapshot.shown[place].0,
            Self::Flow if snapshot.has_temperature => "Temperature",
            Self::Flow => "Speed",
            Self::Pressure => "Pressure",
        }
    }
}

/// The bands of colour that some pictures share.
pub(super) struct Bands {
    pub subject: Subject,
    pub is_temperature: bool,
    /// The symbol over the colour bar, and the unit that it has in a study in SI units.
    pub heading: [&'static str; 2],
    pub range: [f64; 2],
    /// Whether any value lies below that range, and above it.
    pub is_cut: [bool; 2],
    pub levels: Vec<f64>,
}

impl Bands {
    pub fn new(subject: Subject, snapshots: &[&Snapshot]) -> Self {
        let first = snapshots.iter().find(|own| own.has_temperature).unwrap_or(&snapshots[0]);
        let heading = match subject.name(first) {
            "Temperature" | "T" | "theta" => ["θ", "°C"],
            "Speed" | "speed" => ["|u|", "m/s"],
            "u" | "v" | "w" => ["", "m/s"],
            "Pressure" | "p" => ["p", "Pa"],
            "stream_function" => ["ψ", if first.is_revolved { "m³/s" } else { "m²/s" }],
            _ => ["", ""],
        };
        let is_temperature = subject == Subject::Flow && first.has_temperature;
        let (range, is_cut, levels) = Default::default();
        let mut bands = Self { subject, is_temperature, heading, range, is_cut, levels };
        let mut values = Vec::from_iter(snapshots.iter().map(|own| bands.values(own))).concat();
        values.retain(|own| own.is_finite());
        if values.is_empty() {
            return bands;
        }
        // A spike of the pressure in a corner must not hide all else.
        let [least, most] = extremes(values.iter().copied());
        let [low, high] = match subject {
            Subject::Pressure => [values.len() / 100, values.len() - 1 - values.len() / 100]
                .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1),
            _ => [least, most],
        };
        (bands.range, bands.is_cut) = ([low, high], [least < low, most > high]);
        if high - low > UNIFORM * low.abs().max(high.abs()) {
            let unit = 10_f64.powf(((high - low) / MOST_BANDS).log10().floor());
            let steps = [1.0, 2.0, 2.5, 5.0].map(|factor| factor * unit);
            let step = steps.into_iter().find(|own| (high - low) / own <= MOST_BANDS);
            let step = step.unwrap_or(10.0 * unit);
            let places =
                (low / step + LEAST_BAND).ceil() as i64..=(high / step - LEAST_BAND).floor() as i64;
            bands.levels = places.map(|k| k as f64 * step).collect();
        }
        bands
    }

    fn values(&self, snapshot: &Snapshot) -> Vec<f64> {
        let value = |&[u, v, p, theta]: &[f32; 4]| match self.subject {
            Subject::Flow if self.is_temperature => theta,
            Subject::Flow => u.hypot(v),
            _ => p,
        };
        match self.subject {
            Subject::Shown(place) => {
                snapshot.shown[place].1.iter().map(|&own| own.into()).collect()
            }
            _ => snapshot.samples.iter().map(|own| value(own).into()).collect(),
        }
    }

    pub fn raster<'a>(&self, snapshot: &'a Snapshot) -> Raster<'a> {
        Raster::new(&snapshot.lines, self.values(snapshot))
    }

    /// The colour of a band, from the lowest. Each map darkens steadily, so it reads in grey and
    /// for the colour-blind, and its darkest part is left out so that lines show on it.
    pub fn colour(&self, band: usize) -> colorous::Color {
        let (map, darkest) = match self.subject {
            Subject::Flow if self.is_temperature => (colorous::YELLOW_ORANGE_RED, 0.76),
            Subject::Pressure => (colorous::PURPLE_BLUE, 0.85),
            _ => (colorous::YELLOW_GREEN_BLUE, 0.62),
        };
        map.eval_continuous(darkest * band as f64 / self.levels.len().max(1) as f64)
    }

    pub fn label(level: f64) -> String {
        short(level, 7).replace('-', "−")
    }
}
