//! Conserved sums of scalars. Reactions that only turn one scalar into another leave their total to
//! the start, so the steady equations alone do not determine it.

use natconv_mesh::Domain;
use natconv_solvers::complement;
use natconv_support::vector::norm;

use super::boundaries::{is_floating, is_held};
use super::formulas::Formulas;
use super::typical::sampled_points;
use crate::model::{DataError, Problem, Scheme};

/// Sources cancel within this fraction of their sizes.
const CANCELLING: f64 = 1e-9;

/// Refuses a steady problem in which the sources of some scalars that no boundary holds always add
/// up to zero.
pub(super) fn check_conserved_sums(
    problem: &Problem,
    scheme: &Scheme,
    domain: &Domain,
) -> Result<(), DataError> {
    let is_reacting = |&scalar: &_| {
        !is_held(problem, domain, scalar) && !is_floating(problem, scheme, domain, scalar)
    };
    let reacting =
        Vec::from_iter(problem.scalars().filter(|_| scheme.time.is_none()).filter(is_reacting));
    if reacting.len() < 2 {
        return Ok(());
    }
    let points = sampled_points(domain);
    let random = std::cell::RefCell::new(fastrand::Rng::with_seed(0));
    let read = |_, _| points.iter().map(|_| random.borrow_mut().f64()).collect();
    let mut columns = vec![vec![]; reacting.len()];
    for zone in problem.material.zones() {
        let sources =
            Vec::from_iter(reacting.iter().map(|&own| problem.source_parts(zone, own)[1].clone()));
        let values = Formulas::new(&[], &sources).of_fields((&points, &[]), 0.0, &read);
        columns.iter_mut().zip(values).for_each(|(column, own)| column.extend(own));
    }
    let sizes = Vec::from_iter(columns.iter().map(|column| norm(column)));
    let row = |k: usize| {
        Vec::from_iter(columns.iter().zip(&sizes).map(|(column, size)| column[k] / size))
    };
    let rows = Vec::from_iter((0..columns[0].len()).map(row));
    let is_known = rows.iter().flatten().all(|entry| entry.is_finite());
    let Some(sum) = complement(rows, reacting.len(), CANCELLING).pop().filter(|_| is_known) else {
        return Ok(());
    };
    let members = reacting.iter().zip(sum).filter(|(_, factor)| factor.abs() > CANCELLING);
    let names = Vec::from_iter(members.map(|(&scalar, _)| problem.symbol(scalar))).join(" and ");
    let cause = format!(
        "the sources only exchange {names}, and no wall has a value of them, so the steady equations leave their total open; march in time, or give a wall such a value"
    );
    Err(DataError::new(&["scalars"], cause))
}
