//! The key `scalars`.

use natconv_expr::{Expr, Variable};
use natconv_flow::model::{Scalar, ScalarLaw};

use super::data::{Data, Reads};
use super::entry::{Entry, Section};
use crate::diagnostic::{Diagnostic, every};

impl Data<'_> {
    pub fn scalars(&self) -> Result<Vec<Scalar>, Diagnostic> {
        let entries =
            self.study.optional("scalars", Entry::section)?.map_or(vec![], |own| own.entries);
        every(
            entries.iter().map(|entry| {
                Ok(Scalar { name: entry.name.into(), laws: self.scalar_laws(entry)? })
            }),
        )
    }

    /// The laws that a scalar states, or that a region replaces.
    pub fn scalar_laws(&self, entry: &Entry) -> Result<[Option<Expr>; 3], Diagnostic> {
        if entry.is_empty() {
            return Ok(Default::default());
        }
        let help = "write its laws, as in {diffusivity: 1/Le}";
        let section: Section = entry.section().map_err(|diagnostic| diagnostic.help(help))?;
        let read = |law: ScalarLaw, entry: &Entry| {
            let formula = self.formula(
                entry,
                if law == ScalarLaw::Storage { Reads::NOTHING } else { Reads::FIELDS },
            )?;
            match formula.as_constant() {
                Some(value) if law != ScalarLaw::Source && value < 0.0 => {
                    Err(entry.error(format!("must not be negative, and is {value}")))
                }
                _ if law == ScalarLaw::Storage && formula.depends_on(Variable::T) => {
                    Err(entry.error("the storage may depend on the position, but not on t"))
                }
                _ => Ok(formula),
            }
        };
        let laws =
            every(ScalarLaw::ALL.map(|law| section.optional(law.key(), |entry| read(law, entry))))?;
        Ok(std::array::from_fn(|law| laws[law].clone()))
    }
}
