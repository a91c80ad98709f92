//! The gravity field, as an input of weak forms.

use std::sync::Arc;

use natconv_expr::Expr;
use natconv_fem::{At, Given, GivenEvaluator, Integration, Lanes, unrolled};
use natconv_mesh::Domain;

use super::formulas::Formulas;
use super::typical::{SAMPLED_FRACTIONS, sampled_points};
use crate::model::Problem;

#[derive(Clone)]
pub(crate) struct Gravity {
    uniform: [f64; 3],
    /// The formulas that replace the uniform components, unless all of them are constants.
    formulas: Option<Arc<Formulas>>,
    pub time: f64,
}

impl Gravity {
    pub fn new(gravity: &[Expr; 3]) -> Self {
        let varies = gravity.iter().any(|part| part.as_constant().is_none());
        Self {
            uniform: gravity.each_ref().map(|part| part.as_constant().unwrap_or(0.0)),
            formulas: varies.then(|| Arc::new(Formulas::new(&["gravity"], gravity))),
            time: 0.0,
        }
    }

    /// The median of its length over a domain, at the time up to `end` when that is largest.
    pub fn size(problem: &Problem, domain: &Domain, end: f64) -> f64 {
        let length = |parts: [f64; 3]| parts.iter().map(|part| part * part).sum::<f64>().sqrt();
        let Self { uniform, formulas, .. } = Self::new(&problem.gravity);
        let Some(formulas) = formulas else { return length(uniform) };
        let points = sampled_points(domain);
        let median = |fraction: f64| {
            let parts = formulas.unchecked(&points, fraction * end, &[]);
            let lengths = (0..points.len()).map(|k| length([0, 1, 2].map(|axis| parts[axis][k])));
            let mut lengths: Vec<f64> = lengths.filter(|length| length.is_finite()).collect();
            lengths.sort_by(f64::total_cmp);
            lengths.get(lengths.len() / 2).copied().unwrap_or(0.0)
        };
        SAMPLED_FRACTIONS.into_iter().map(median).fold(0.0, f64::max)
    }

    /// Its components, if they are constants.
    pub fn uniform(&self) -> Option<[f64; 3]> {
        self.formulas.is_none().then_some(self.uniform)
    }

    pub fn formulas(&self) -> Option<&Formulas> {
        self.formulas.as_deref()
    }

    /// Adds what [`Self::at`] reads to the inputs of a form.
    pub fn offered<'a, const D: usize>(
        &'a self,
        integration: Integration<'a, D>,
    ) -> Integration<'a, D> {
        if self.formulas.is_some() { integration.with_given(self) } else { integration }
    }

    #[inline(always)]
    pub fn at<const D: usize>(&self, at: At<D>) -> [Lanes; D] {
        let mut gravity = [Lanes::ZERO; D];
        unrolled!(for axis in ..D {
            gravity[axis] =
                if self.formulas.is_some() { at.given(axis) } else { self.uniform[axis].into() };
        });
        gravity
    }
}

impl Given for Gravity {
    fn count(&self) -> usize {
        self.uniform.len()
    }

    fn evaluator(&self) -> GivenEvaluator<'_> {
        match &self.formulas {
            Some(formulas) => formulas.evaluator(self.time),
            None => Box::new(|_, _, _| {}),
        }
    }
}
