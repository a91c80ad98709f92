//! The key `time`.

use natconv_flow::model::{Bdf, Stepping};

use super::entry::{Entry, Section};
use super::scope::Scope;
use crate::diagnostic::{Diagnostic, Together};

const MOST_STEPS: f64 = 1e7;
/// An end that is a whole number of steps but for round-off gets no sliver of a last step.
const SLIVER: f64 = 1e-9;

/// Whether a study has `time: steady`.
pub(super) fn wants_stable_state(study: &Section) -> bool {
    study.get("time").is_some_and(|time| time.choice(&[("steady", ())]).is_ok())
}

/// Whether it marches.
pub(super) fn is_unsteady(study: &Section) -> bool {
    study.get("time").is_some() && !wants_stable_state(study)
}

/// The end and the step of a march, both of which may depend on h.
pub(super) struct Time<'a> {
    formula: Bdf,
    end: Entry<'a>,
    step: Entry<'a>,
    average_from: Option<Entry<'a>>,
}

impl<'a> Time<'a> {
    pub fn read(entry: &Entry<'a>, scope: &Scope) -> Result<Self, Diagnostic> {
        let help = "write `steady`, or a map such as {scheme: bdf2, end: 1, step: h}";
        let time = entry.section().map_err(|diagnostic| diagnostic.help(help))?;
        let formulas = [("bdf1", Bdf::First), ("bdf2", Bdf::Second)];
        let end = |entry: &Entry<'a>| match scope.formula(entry, None) {
            Ok(_) => scope.positive(entry, None).map(|_| entry.clone()),
            Err(_) => scope.law(entry),
        };
        let (formula, end, step, average_from) = (
            time.require("scheme").and_then(|entry| entry.choice(&formulas)),
            time.require("end").and_then(end),
            time.require("step").and_then(|entry| scope.law(entry)),
            time.optional("average_from", |entry| scope.law(entry)),
        )
            .together()?;
        Ok(Self { formula, end, step, average_from })
    }

    /// The time from which statistics are taken on a mesh.
    pub fn average_from(&self, scope: &Scope, h: f64) -> Result<Option<f64>, Diagnostic> {
        let Some(entry) = &self.average_from else { return Ok(None) };
        let end = scope.positive(&self.end, Some(h))?;
        match scope.number_with(entry, Some(h))? {
            from if (0.0..end).contains(&from) => Ok(Some(from)),
            from => {
                Err(entry.error(format!("must be from 0 to below the end, {end}, and is {from}")))
            }
        }
    }

    /// The steps on a mesh, and the length that was asked of them.
    pub fn stepping(&self, scope: &Scope, h: f64) -> Result<(Stepping, f64), Diagnostic> {
        let end = scope.positive(&self.end, Some(h))?;
        let step = scope.positive(&self.step, Some(h))?;
        let steps = (end / step - SLIVER).ceil().max(1.0);
        if steps > MOST_STEPS {
            let cause = format!("this gives {steps:.2e} steps, past the limit of {MOST_STEPS:e}");
            return Err(self.step.error(cause).help("take longer steps, or end sooner"));
        }
        Ok((Stepping { formula: self.formula, end, steps: steps as usize }, step))
    }
}
