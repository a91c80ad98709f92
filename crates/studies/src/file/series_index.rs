//! An index that finds the series that a row of a published table names.

use std::collections::HashMap;

use crate::Series;

/// A text in the one spelling by which labels are compared: spaces and case do not count, and
/// `1e-7` is `1.0E-07`.
pub(super) fn canonical(text: &str) -> String {
    let plain = text.split_whitespace().collect::<String>().to_lowercase();
    plain.parse::<f64>().map_or(plain, |number| format!("{number:e}"))
}

/// The canonical text in each of a series' columns, or `None` for any text.
type Labels = Vec<Option<String>>;

pub(super) struct SeriesIndex<'a> {
    series: &'a [Series],
    /// One index for each choice of columns that a row has filled.
    indices: HashMap<Vec<bool>, HashMap<Labels, Vec<usize>>>,
}

impl<'a> SeriesIndex<'a> {
    pub fn new(series: &'a [Series]) -> Self {
        Self { series, indices: HashMap::new() }
    }

    /// The series that has each of the `wanted` texts, in the order of [`Series::columns`]. Of
    /// several, the convective one without δ is meant. An error holds two that fit equally.
    pub fn find(&mut self, wanted: &[Option<&str>]) -> Result<Option<usize>, [&'a Series; 2]> {
        let (series, is_given) = (self.series, wanted.iter().map(Option::is_some).collect());
        let index = self.indices.entry(is_given).or_insert_with(|| {
            let mut index = HashMap::<Labels, Vec<usize>>::new();
            for (place, series) in series.iter().enumerate() {
                let own = series.columns().into_iter().zip(wanted);
                let labels = own.map(|((_, text), wanted)| wanted.map(|_| canonical(text)));
                index.entry(labels.collect()).or_default().push(place);
            }
            index
        });
        let labels: Labels = wanted.iter().map(|text| text.map(canonical)).collect();
        let matching = index.get(&labels).map_or(&[][..], Vec::as_slice);
        let is_plain =
            |&k: &usize| series[k].convection == "convective" && !series[k].has_diffusion();
        match (matching, &matching.iter().copied().filter(is_plain).collect::<Vec<_>>()[..]) {
            ([], _) => Ok(None),
            ([one], _) | (_, [one]) => Ok(Some(*one)),
            ([a, b, ..], _) => Err([&series[*a], &series[*b]]),
        }
    }
}
