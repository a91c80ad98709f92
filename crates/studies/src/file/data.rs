//! Formulas of position and time, as the data of a problem.

use natconv_expr::{Expr, Variable};
use natconv_mesh::Domain;

use super::entry::{Entry, Section};
use super::scope::Scope;
use super::time::is_unsteady;
use crate::diagnostic::{Diagnostic, every};

pub(super) struct Data<'a> {
    pub study: &'a Section<'a>,
    pub scope: &'a Scope<'a>,
    /// The meshes that were given; none if they could not be read.
    pub domains: &'a [Domain],
}

impl Data<'_> {
    pub fn dimension(&self) -> Option<usize> {
        self.domains.first().map(Domain::dimension)
    }

    /// A formula that may read θ.
    pub fn law(&self, entry: &Entry) -> Result<Expr, Diagnostic> {
        let formula = self.scope.formula(entry, None)?;
        if formula.depends_on(Variable::Z) && self.dimension() == Some(2) {
            return Err(entry.error("this depends on z, but the mesh is two-dimensional"));
        }
        if formula.depends_on(Variable::T) && !is_unsteady(self.study) {
            return Err(entry
                .error("this depends on t, but the study is steady")
                .help("add the key `time`, with a scheme, an end and a step"));
        }
        Ok(formula)
    }

    fn formula(&self, entry: &Entry) -> Result<Expr, Diagnostic> {
        match self.law(entry)? {
            formula if formula.has_inputs() => Err(entry
                .error("this depends on the temperature `theta`, which only `heat_flux`, laws and `quantities` may")
                .help("for an angle, name it under `define`, as in theta: atan2(y, x)")),
            formula => Ok(formula),
        }
    }

    /// One formula for each axis.
    pub fn components(&self, entry: &Entry) -> Result<Vec<Expr>, Diagnostic> {
        let items = self.dimension().map_or_else(|| entry.items(), |d| entry.components(d))?;
        every(items.iter().map(|item| self.formula(item)))
    }

    pub fn scalar(&self, section: &Section, key: &str) -> Result<Option<Expr>, Diagnostic> {
        section.optional(key, |entry| self.formula(entry))
    }

    pub fn scalar_or_zero(&self, section: &Section, key: &str) -> Result<Expr, Diagnostic> {
        Ok(self.scalar(section, key)?.unwrap_or(0.0.into()))
    }

    pub fn vector_or_zero(&self, section: &Section, key: &str) -> Result<Vec<Expr>, Diagnostic> {
        let vector = section.optional(key, |entry| self.components(entry))?;
        Ok(vector.unwrap_or(vec![0.0.into(); self.dimension().unwrap_or(0)]))
    }
}
