//! The method of manufactured solutions: the forcing that makes a flow exact is the strong form of
//! the equations at its formulas.

use natconv_expr::Expr;

use super::fields::Component;
use super::problem::{Flow, Problem};
use super::weak_form::WeakForm;

/// The given source of a field in a zone: the study's own, or the one that makes the exact flow a
/// solution. No force acts in a solid.
pub(crate) fn given_source<const D: usize>(
    problem: &Problem,
    zone: usize,
    component: Component,
) -> Expr {
    match &problem.exact {
        Some(_) if component.axis().is_some() && problem.material.is_solid(zone) => 0.0.into(),
        Some(flow) => WeakForm::<D>::new(problem, zone, flow).strong(component),
        None => problem.source_parts(zone, component)[0].clone(),
    }
}

/// The given source of each transported field. There is a list for each zone where they differ, and
/// none if the study has no source.
pub(crate) fn sources<const D: usize>(problem: &Problem) -> Vec<Vec<Expr>> {
    let in_zone = |zone: usize| {
        Vec::from_iter(problem.transported(D).map(|own| given_source::<D>(problem, zone, own)))
    };
    let mut all: Vec<Vec<Expr>> = problem.material.zones().map(in_zone).collect();
    if problem.exact.is_none() {
        let fingerprints = |list: &[Expr]| Vec::from_iter(list.iter().map(Expr::fingerprint));
        if all.iter().all(|own| fingerprints(own) == fingerprints(&all[0])) {
            all.truncate(usize::from(!all[0].iter().all(Expr::is_zero)));
        }
    }
    all
}

/// The flux q of one equation. Its normal part is the boundary term, which is a traction or the
/// flux of a scalar.
pub(crate) fn flux<const D: usize>(
    problem: &Problem,
    zone: usize,
    flow: &Flow,
    component: Component,
) -> [Expr; D] {
    WeakForm::<D>::new(problem, zone, flow).integrand(component).flux
}

#[cfg(test)]
mod tests;
