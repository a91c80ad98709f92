//! A one-parameter family of problems, along which a critical value is sought.

use natconv_mesh::Domain;

use super::asked::Asked;
use super::problem::Problem;
use super::scheme::Scheme;

/// A run at another value of one parameter, with all that depends on it.
pub struct Member {
    /// The problem to solve.
    pub problem: Problem,
    /// The discretisation.
    pub scheme: Scheme,
    /// The mesh.
    pub domain: Domain,
    /// The quantities to measure.
    pub asked: Asked,
}

/// The runs that differ in the parameter whose critical value is sought.
pub trait Family: Sync {
    /// The member at a value of the parameter, or why that value is refused.
    fn member(&self, value: f64) -> Result<Member, String>;
}
