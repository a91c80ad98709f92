//! The choice of the quadrature rule for loads, whose degree rises until that changes nothing.

use natconv_support::vector::combine;

use super::{Loads, highest_rule_degree};
use crate::discrete::discretisation::Discretisation;
use crate::discrete::rough::StepRule;
use crate::model::{DataError, PerField, Stepping};

/// A user's source fails its run if the highest rule still moves its load by this fraction.
const UNRESOLVED: f64 = 0.05;
/// The size of a source in time is sampled at this many times.
const SOURCE_SAMPLES: usize = 8;
/// Two rules differ by this fraction of a load through round-off alone.
const LOAD_ROUND_OFF: f64 = 1e-13;

impl Loads<'_> {
    /// Takes the cheapest rule whose load the next rule changes by no more than
    /// `tolerance(magnitudes)`. Both are forces and heat sources per volume.
    pub(crate) fn calibrate<const D: usize>(
        &mut self,
        discrete: &Discretisation<D>,
        time: f64,
        tolerance: &dyn Fn(PerField) -> PerField,
    ) -> Result<(), DataError> {
        let Some(formulas) = self.formulas().first() else { return Ok(()) };
        let spaces = discrete.spaces();
        let mut nodes = spaces.ranges().map(|range| range.len() as f64);
        nodes.velocity /= spaces.velocity().count() as f64;
        let densities = |load: &[f64]| {
            spaces.magnitudes(load).zip(nodes, |size, nodes| size * nodes / discrete.volume())
        };
        let load_at = |degree: usize, time: f64| {
            let mut load = vec![0.0; spaces.size()];
            self.add_volume_terms(discrete, degree, &|_| StepRule::at(time), &mut load)?;
            discrete.constraints().gather_rows(&mut load);
            Ok(load)
        };
        let mut degree = 2 * spaces.highest_degree();
        let mut load = load_at(degree, time)?;
        while degree < highest_rule_degree(spaces) {
            let higher = load_at(degree + 2, time)?;
            combine(&mut load, -1.0, &[1.0], &[&higher]);
            let change = densities(&load);
            let magnitudes = densities(&higher);
            let allowed = tolerance(magnitudes)
                .zip(magnitudes, |tolerance, size| tolerance.max(LOAD_ROUND_OFF * size));
            if change.zip(allowed, |change, allowed| change <= allowed).entries().all(|is| is) {
                break;
            }
            degree += 2;
            load = higher;
            if degree >= highest_rule_degree(spaces) && discrete.problem.exact.is_none() {
                let at = |time: f64| Ok(densities(&load_at(degree, time)?));
                let fraction = unresolved_fraction(change, magnitudes, discrete.scheme.time, at)?;
                if fraction > UNRESOLVED {
                    return Err(formulas.error(format!(
                        "it is too narrow to be integrated on this mesh: a rule of degree {degree} still moves its load by {:.0} %",
                        100.0 * fraction
                    )));
                }
            }
        }
        self.degree = degree;
        Ok(())
    }
}

/// A change of the load, relative to its magnitude. A march takes the largest magnitude over time,
/// since a source may be all but gone when it is checked.
fn unresolved_fraction(
    change: PerField,
    magnitudes: PerField,
    stepping: Option<Stepping>,
    magnitudes_at: impl Fn(f64) -> Result<PerField, DataError>,
) -> Result<f64, DataError> {
    let over =
        |magnitudes: PerField| change.zip(magnitudes, |change, size| change / size).largest();
    let mut fraction = over(magnitudes);
    for k in 1..=SOURCE_SAMPLES {
        let Some(stepping) = stepping.filter(|_| fraction > UNRESOLVED) else { break };
        fraction =
            fraction.min(over(magnitudes_at(stepping.end * k as f64 / SOURCE_SAMPLES as f64)?));
    }
    Ok(fraction)
}
