//! The validation of a study's data, which is possible only once its runs are planned.

use std::collections::HashSet;
use std::sync::Arc;

use natconv_expr::Expr;
use natconv_flow::discrete::is_floating;
use natconv_flow::model::{Component, Flow, place_in_words};
use natconv_mesh::Sides;

use super::entry::Section;
use super::units::odd_units;
use crate::diagnostic::Diagnostic;
use crate::geometry::Concern;
use crate::{Run, Series, Study};

/// A warning if the reference is no better than a run that is measured against it.
pub(super) fn coarse_reference(study: &Study, file: &Section) -> Option<Diagnostic> {
    let is_outrun = |run: &Run| {
        let (own, reference) = (run.task.scheme.elements, run.task.reference()?);
        // The nodes of a high degree k lie about h/k² apart at the ends of a cell.
        let resolution = |run: &Run| run.level * run.task.degree().pow(2);
        let is_outrun = if run.task.has_high_degree() || reference.task.has_high_degree() {
            resolution(run) >= resolution(reference)
        } else {
            (run.level, own.velocity) >= (reference.level, reference.task.scheme.elements.velocity)
        };
        is_outrun.then_some(run.level)
    };
    let level = study.runs().find_map(|(_, run)| is_outrun(run))?;
    Some(file.get("reference")?.key_error(format!(
        "the reference is no finer than level {level}, so the errors there mean little"
    )))
}

/// A warning if an exact flow may have a kink, whose force on a line the derived forcing lacks.
pub(super) fn piecewise_exact(study: &Study, file: &Section) -> Option<Diagnostic> {
    let task = &study.series[0].runs[0].task;
    let Flow { velocity, pressure, temperature, scalars } = task.problem.exact.as_ref()?;
    let is_piecewise =
        velocity.iter().chain([pressure, temperature]).chain(scalars).any(Expr::is_piecewise);
    let warning = file.get("exact")?.key_error(
        "the forcing is derived piece by piece where there is `abs`, `sign`, `floor`, `ceil`, `min` or `max`",
    );
    let help = "the errors mean nothing unless the pressure, the stress and the heat flux are continuous, or jump only between regions";
    (is_piecewise && task.is_nonlinear()).then(|| warning.help(help))
}

/// Warnings for keys of a material that change nothing.
pub(super) fn idle_laws(study: &Study, file: &Section) -> Vec<Diagnostic> {
    let is_plain = study.series[0].runs[0].task.problem.material.quadrature.is_none();
    let rule = file.get("quadrature").filter(|_| is_plain);
    let sets_level = |(_, run): (&Series, &Run)| {
        is_floating(&run.task.problem, &run.task.scheme, &run.task.domain, Component::Temperature)
    };
    let is_stored =
        file.get("time").or(file.get("stability")).is_some() || study.runs().any(sets_level);
    let material = file.get("material").filter(|_| !is_stored);
    let enthalpy = material.and_then(|entry| entry.section().ok()?.get("enthalpy").cloned());
    let rule = rule.map(|entry| {
        entry.key_error("this has no effect without a law under `material` or `regions`")
    });
    rule.into_iter()
        .chain(enthalpy.map(|entry| {
            entry.key_error("this has no effect on a steady flow whose temperature a wall holds")
        }))
        .collect()
}

/// Warnings if the levels leave a curved boundary, or a curved edge of a region, the polygon that
/// it is.
pub(super) fn polygons(study: &Study, file: &Section) -> Vec<Diagnostic> {
    let mut all = study.series.iter().map(|series| series.polygons(Concern::AllQuantities));
    let mut boundaries = Vec::new();
    let mut interfaces = Vec::new();
    for surface in all.find(|surfaces| !surfaces.is_empty()).unwrap_or_default() {
        match &surface.sides {
            Sides::Boundary("") => boundaries.push("the boundary in no group".into()),
            Sides::Boundary(boundary) => boundaries.push(format!("`{boundary}`")),
            Sides::Regions([first, second]) => interfaces.push(format!(
                "between {} and {} at {}",
                side_name(first, second),
                side_name(second, first),
                place_in_words(&surface.polygon.unwrap_or_default())
            )),
        }
    }
    let warning = |kind: &str, owner: &str, places: Vec<String>| {
        let cause = format!(
            "refining leaves a curved {kind} a polygon, here {}: the values tend to the polygon's, and get no uncertainty",
            places.join(", ")
        );
        let help = format!(
            "give the {owner} a `shape`, such as x^2 + y^2 - 1; or use a second-order file with `curved: true`; or list a mesh for each level under `files`, each with more nodes on the curve"
        );
        file.get("mesh").filter(|_| !places.is_empty()).map(|mesh| mesh.key_error(cause).help(help))
    };
    let both =
        [warning("wall", "wall", boundaries), warning("edge of a region", "region", interfaces)];
    both.into_iter().flatten().collect()
}

/// Names one side of an interface by a region that the other side is not in.
fn side_name(own: &[&str], other: &[&str]) -> String {
    let region = own.iter().find(|name| !other.contains(name));
    region.map_or("the cells around it".into(), |name| format!("`{name}`"))
}

/// Samples each distinct problem once on each mesh that was given. Returns a warning about the
/// units.
pub(super) fn validate(study: &Study, file: &Section) -> Result<Option<Diagnostic>, Diagnostic> {
    let mut seen = HashSet::new();
    let mut warning = None;
    let own = study.runs().chain(study.references()).map(|(_, run)| run);
    for Run { task, .. } in own.chain(study.readings.iter().map(|(_, run)| run)) {
        if seen.insert((Arc::as_ptr(&task.problem), task.domain.for_sampling(|_| 1).h().to_bits()))
        {
            let survey =
                natconv_flow::discrete::validate(&task.problem, &task.scheme, &task.domain)
                    .map_err(|error| file.closest(&error.path).error(error.cause))?;
            warning = warning.or_else(|| odd_units(task, &survey, file));
        }
    }
    Ok(warning)
}
