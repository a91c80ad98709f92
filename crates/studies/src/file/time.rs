//! The key `time`.

use natconv_flow::{Bdf, Stepping};

use super::entry::Entry;
use super::mistake::{Mistake, Together};
use super::scope::Scope;

const MOST_STEPS: f64 = 1e7;

pub(super) struct Time<'a> {
    formula: Bdf,
    pub end: f64,
    /// A law in h.
    step: Entry<'a>,
}

impl<'a> Time<'a> {
    pub fn read(entry: &Entry<'a>, scope: &Scope) -> Result<Self, Mistake> {
        let time = entry.section()?;
        let formulas = [("bdf1", Bdf::First), ("bdf2", Bdf::Second)];
        let (formula, end, step) = (
            time.require("scheme").and_then(|entry| entry.choice(&formulas)),
            time.require("end").and_then(|entry| scope.positive(entry, None)),
            time.require("step").and_then(|entry| scope.law(entry)),
        )
            .together()?;
        Ok(Self { formula, end, step })
    }

    pub fn stepping(&self, scope: &Scope, h: f64) -> Result<Stepping, Mistake> {
        let steps = (self.end / scope.positive(&self.step, Some(h))? - 1e-9).ceil().max(1.0);
        if steps > MOST_STEPS {
            let cause = format!("this gives {steps:.2e} steps, past the limit of {MOST_STEPS:e}");
            return Err(self.step.mistake(cause).help("take longer steps, or end sooner"));
        }
        Ok(Stepping { formula: self.formula, end: self.end, steps: steps as usize })
    }
}
