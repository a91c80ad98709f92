//! What can be checked only once the runs are planned.

use std::collections::HashSet;
use std::sync::Arc;

use natconv_expr::Expr;
use natconv_flow::Flow;

use super::Mistake;
use super::entry::Section;
use crate::{Run, Study};

/// A warning if the reference is no better than a run that is measured against it.
pub(super) fn coarse_reference(study: &Study, file: &Section) -> Option<Mistake> {
    let is_outrun = |run: &Run| {
        let (own, reference) = (run.task.scheme.elements, run.task.reference()?);
        (run.level > reference.level
            || (run.level == reference.level
                && own.velocity >= reference.task.scheme.elements.velocity))
            .then_some(run.level)
    };
    let level = study.runs().find_map(|(_, run)| is_outrun(run))?;
    Some(file.get("reference")?.key_mistake(format!(
        "the reference is no finer than level {level}, so the errors there mean little"
    )))
}

/// A warning if an exact flow may have a kink, whose force on a line the derived forcing lacks.
pub(super) fn piecewise_exact(study: &Study, file: &Section) -> Option<Mistake> {
    let task = &study.series[0].runs[0].task;
    let Flow { velocity, pressure, temperature } = task.problem.exact.as_ref()?;
    let is_piecewise = velocity.iter().chain([pressure, temperature]).any(Expr::is_piecewise);
    let warning = file.get("exact")?.key_mistake(
        "the forcing is derived piece by piece where there is `abs`, `sign`, `min` or `max`",
    );
    let help = "the errors mean nothing unless the pressure and the slopes of the other fields are continuous";
    (is_piecewise && task.is_nonlinear()).then(|| warning.help(help))
}

/// Samples each distinct problem once on each mesh that was given.
pub(super) fn validate(study: &Study, file: &Section) -> Result<(), Mistake> {
    let mut seen = HashSet::new();
    let all = study.runs().chain(study.references()).map(|(_, run)| &run.task);
    all.filter(|task| {
        seen.insert((Arc::as_ptr(&task.problem), task.domain.for_sampling(|_| 1).h().to_bits()))
    })
    .try_for_each(|task| {
        natconv_flow::validate(&task.request())
            .map_err(|fault| file.closest(&fault.path).mistake(fault.cause))
    })
}
