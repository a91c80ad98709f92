//! Order verification: whether each series shows the orders that its study expects.

use super::convergence::NoOrder;
use super::series::measured;
use crate::Results;
use crate::sequence::Sequence;
use crate::{Expectation, Run, Series, Study};

/// How far an observed order may fall from the expected one.
pub const MARGIN: f64 = 0.15;

/// How an expectation fared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Judgement {
    /// The order is as expected, or the scheme is exact.
    Met,
    /// It is not, or there is no order to judge.
    Missed,
}

/// One expectation of one series, judged on its last levels.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Verdict<'a> {
    /// The series.
    pub series: &'a Series,
    /// The finest run that was judged.
    pub run: &'a Run,
    /// What was expected.
    pub expectation: &'a Expectation,
    /// What was seen.
    pub observed: Result<f64, NoOrder>,
    /// The judgement.
    pub outcome: Judgement,
}

/// A verdict for each expectation of a study.
pub fn verdicts<'a>(study: &'a Study, results: &'a Results) -> Vec<Verdict<'a>> {
    let judge = |sequence: &Sequence<'a>, expectation: &'a Expectation| {
        let run = sequence.finest();
        let finest = measured(study, results, sequence, &expectation.quantity).pop();
        let observed = finest.map_or(Err(NoOrder::Missing), |last| last.order());
        let is_void =
            run.task.is_its_reference() && finest.is_some_and(|last| last.extrapolation.is_none());
        let observed = if is_void { Err(NoOrder::IsReference) } else { observed };
        let is_met = match observed {
            Ok(order) => {
                order >= expectation.order - MARGIN
                    && (expectation.is_lower_bound || order <= expectation.order + MARGIN)
            }
            Err(NoOrder::Abrupt) => expectation.is_lower_bound,
            Err(reason) => matches!(reason, NoOrder::RoundOff | NoOrder::Stalled),
        };
        Verdict {
            series: sequence.series(),
            run,
            expectation,
            observed,
            outcome: if is_met { Judgement::Met } else { Judgement::Missed },
        }
    };
    let sequences = study.sequences();
    let of_sequence = |sequence| {
        Sequence::series(sequence)
            .expectations
            .iter()
            .map(move |expected| judge(sequence, expected))
    };
    sequences.iter().flat_map(of_sequence).collect()
}
