//! A run at other values of a parameter.

use natconv_mesh::Domain;

use super::asked::Asked;
use super::problem::Problem;
use super::scheme::Scheme;

/// A run at another value of one parameter, with all that depends on it.
pub struct Member {
    /// What to solve.
    pub problem: Problem,
    /// How.
    pub scheme: Scheme,
    /// On which mesh.
    pub domain: Domain,
    /// What to measure.
    pub asked: Asked,
}

/// The runs that differ in the parameter whose critical value is sought.
pub trait Family: Sync {
    /// The one at a value, or why that value is refused.
    fn member(&self, value: f64) -> Result<Member, String>;
}
