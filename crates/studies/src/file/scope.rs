//! What names mean at one point of the sweep, and formulas that are read with those meanings.

mod explanations;

use std::cell::Cell;
use std::collections::HashMap;
use std::ops::Range;

use natconv_expr::{Call, Dimension, Dimensioned, Expr, Input, Units, Variable};
use natconv_flow::model::{Argument, Component, Parameter, State};

use super::entry::Entry;
use super::names::{ARGUMENTS, Names};
use super::si::{KnownUnits, LIQUID, Marks, UnitsOfFormula};
use crate::diagnostic::{Diagnostic, MOST_DIAGNOSTICS};
use crate::si::units::symbol;

/// Formulas are read again at each point of a sweep, and laws for each run.
const MOST_FORMULA_BYTES: usize = 64 << 20;

impl Names<'_> {
    /// The scope at one point of the sweep, in which the last parameter changes fastest. With a
    /// `frozen_time`, `t` stands for that number.
    pub fn scope(&self, point: usize, frozen_time: Option<f64>) -> Result<Scope<'_>, Diagnostic> {
        let (meanings, sweep, flaws, bytes_read) = Default::default();
        let mut scope = Scope {
            names: self,
            meanings,
            units: KnownUnits::new(self),
            sweep,
            flaws,
            bytes_read,
            frozen_time,
        };
        let mut stride = self.point_count();
        for (parameter, values) in self.parameters.entries.iter().zip(&self.values) {
            stride /= values.len();
            let entry = &values[point / stride % values.len()];
            let stated = scope.number(entry);
            let value = match self.replaced {
                Some((name, value)) if name == parameter.name => Ok(value),
                _ => stated,
            };
            if parameter.is_list() {
                let number = value.as_ref().map_or(f64::NAN, |value| *value);
                scope.sweep.push((parameter.name.into(), entry.node.to_string(), number));
            }
            scope.define(parameter.name, value.map(Expr::from))?;
        }
        for definition in &self.definitions {
            scope.define(definition.name, scope.formula(definition, None))?;
        }
        Ok(scope)
    }
}

fn finite(entry: &Entry, formula: &Expr) -> Result<f64, Diagnostic> {
    match formula.as_constant() {
        Some(value) if value.is_finite() => Ok(value),
        Some(value) => Err(entry.error(format!("the value is {value}, which is not finite"))),
        None => {
            Err(entry.error("this must be a constant, and cannot depend on x, y, z, t or a field"))
        }
    }
}

/// What a quantity has beyond other formulas.
#[derive(Clone, Copy)]
pub(crate) struct Measuring<'a> {
    /// The meanings of the fields and of earlier quantities.
    pub lookup: &'a dyn Fn(&str) -> Option<Expr>,
    pub call: &'a dyn Fn(Call) -> Result<Expr, String>,
}

/// What each name means at one point of the sweep.
pub(crate) struct Scope<'a> {
    names: &'a Names<'a>,
    /// A name whose formula has an error passes it on to whatever uses that name.
    meanings: HashMap<&'a str, Result<Expr, Diagnostic>>,
    pub units: KnownUnits<'a>,
    flaws: Vec<Diagnostic>,
    bytes_read: Cell<usize>,
    frozen_time: Option<f64>,
    /// Each swept parameter's name, text and value.
    pub sweep: Vec<(String, String, f64)>,
}

impl<'a> Scope<'a> {
    fn define(
        &mut self,
        name: &'a str,
        meaning: Result<Expr, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.flaws.extend(meaning.as_ref().err().cloned());
        self.meanings.insert(name, meaning);
        if self.flaws.len() < MOST_DIAGNOSTICS { Ok(()) } else { self.flaws() }
    }

    /// The errors in the parameters and definitions.
    pub fn flaws(&self) -> Result<(), Diagnostic> {
        self.flaws.iter().cloned().reduce(Diagnostic::and).map_or(Ok(()), Err)
    }

    fn lookup(&self, name: &str) -> Option<&Result<Expr, Diagnostic>> {
        self.meanings.get(name).inspect(|_| self.names.is_used[name].set(true))
    }

    /// The value of a parameter, if there is one of this name.
    pub fn value_of(&self, name: &str) -> Option<f64> {
        self.lookup(name)?.as_ref().ok()?.as_constant()
    }

    /// A parameter that the equations need.
    pub fn parameter(
        &self,
        &Parameter { name, is_positive }: &Parameter,
    ) -> Result<f64, Diagnostic> {
        let parameters = &self.names.parameters;
        let entry = parameters.require(name).map_err(|missing| {
            match parameters.entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(name)) {
                Some(other) => {
                    other.key_error(missing.cause).help(format!("did you mean `{name}`?"))
                }
                None => missing,
            }
        })?;
        let meaning = self.lookup(name).cloned().transpose()?;
        let value = meaning.and_then(|meaning| meaning.as_constant()).unwrap_or(f64::NAN);
        let requirement = if is_positive { "positive" } else { "finite" };
        if value.is_finite() && (value > 0.0 || !is_positive) {
            Ok(value)
        } else {
            Err(entry.error(format!("must be {requirement}, and is {value}")))
        }
    }

    /// A formula, which may use `h` if that is given.
    pub fn formula(&self, entry: &Entry, h: Option<f64>) -> Result<Expr, Diagnostic> {
        self.formula_with(entry, h, None)
    }

    /// Whether the study gives a name a meaning of its own.
    pub fn has_own(&self, name: &str) -> bool {
        self.names.has_own(name)
    }

    /// Whether a parameter has another value than the study gives it.
    pub fn is_replaced(&self, name: &str) -> bool {
        self.names.replaced.is_some_and(|own| own.0 == name)
    }

    /// Whether a name is one of the parameters.
    pub fn is_parameter(&self, name: &str) -> bool {
        self.names.parameters.get(name).is_some()
    }

    /// Whether the study is in SI units.
    pub fn is_si(&self) -> bool {
        self.names.is_si
    }

    /// What is known of the units of one of the study's names or quantities.
    pub fn marks_of(&self, name: &str) -> Option<Marks> {
        self.units.marks_of(name)
    }

    /// The SI unit of such a name, which is empty if it has none or if that is not known.
    pub fn unit_of(&self, name: &str) -> String {
        self.marks_of(name).and_then(|own| own.dimension).map_or(String::new(), symbol)
    }

    pub fn warn(&self, warning: Diagnostic) {
        self.names.warn(warning);
    }

    /// The names of the scalars.
    pub fn scalars(&self) -> &[&'a str] {
        &self.names.scalars
    }

    fn arguments(&self) -> impl Iterator<Item = (&'a str, Argument)> {
        let scalars = self.scalars().iter().enumerate();
        let scalars = scalars.map(|(number, &name)| {
            (name, Argument::Field(Component::Scalar(number), State::Current))
        });
        let alias = ("T", Argument::Field(Component::Temperature, State::Current));
        ARGUMENTS.into_iter().chain(scalars).chain(self.is_si().then_some(alias))
    }

    /// What a name stands for among the fields and the normal, whatever use the study has for it.
    pub fn argument(&self, name: &str) -> Option<Argument> {
        self.arguments().find(|(own, _)| *own == name).map(|(_, argument)| argument)
    }

    /// The name of what an input reads.
    pub fn name_of(&self, input: Input) -> &'a str {
        if input.function == LIQUID.function {
            return "liquid";
        }
        self.arguments().find(|(_, own)| *own == Argument::of(input)).map_or("w", |(name, _)| name)
    }

    /// Reads a formula, which is that of a quantity if `measuring` is set.
    pub fn formula_with(
        &self,
        entry: &Entry,
        h: Option<f64>,
        measuring: Option<Measuring>,
    ) -> Result<Expr, Diagnostic> {
        Ok(self.formula_in(entry, 0..entry.raw_text()?.len(), h, measuring)?.0)
    }

    /// A finite number, with what is known of its units.
    pub fn marked_number(&self, entry: &Entry) -> Result<(f64, Marks), Diagnostic> {
        let (formula, marks) = self.formula_in(entry, 0..entry.raw_text()?.len(), None, None)?;
        Ok((finite(entry, &formula)?, marks))
    }

    /// The dimension of a value, if it can be read and shows one.
    pub fn dimension(&self, entry: &Entry) -> Option<Dimension> {
        self.formula_in(entry, 0..entry.raw_text().ok()?.len(), None, None).ok()?.1.dimension
    }

    /// Reads the formula in some bytes of a value.
    fn formula_in(
        &self,
        entry: &Entry,
        bytes: Range<usize>,
        h: Option<f64>,
        measuring: Option<Measuring>,
    ) -> Result<(Expr, Marks), Diagnostic> {
        let (start, inherited) = (bytes.start, Cell::new(None));
        let text = &entry.raw_text()?[bytes];
        self.bytes_read.update(|bytes| bytes + text.len() + 1);
        if self.bytes_read.get() > MOST_FORMULA_BYTES / self.names.point_count() {
            let cause = "over all its runs, the study has more formulas than the limit of 64 MiB";
            return Err(Diagnostic::new(cause).help("split the sweep into several studies"));
        }

        let lookup = |name: &str| match (name, self.lookup(name)) {
            _ if let Some(meaning) = measuring.and_then(|own| (own.lookup)(name)) => Some(meaning),
            _ if !self.has_own(name)
                && let Some(argument) = self.argument(name) =>
            {
                Some(argument.into())
            }
            ("liquid", None) if self.is_si() && !self.has_own(name) => Some(LIQUID.into()),
            ("h", _) => h.map(Expr::from),
            ("t", _) if self.frozen_time.is_some() => self.frozen_time.map(Expr::from),
            (_, Some(Ok(meaning))) => Some(meaning.clone()),
            (_, Some(Err(diagnostic))) => {
                inherited.set(Some(diagnostic));
                Some(f64::NAN.into())
            }
            (_, None) => Variable::lookup(name),
        };
        let is_local = |name: &str| measuring.is_some_and(|own| (own.lookup)(name).is_some());
        let units =
            self.is_si().then(|| UnitsOfFormula::new(&self.units, text, &is_local, h.is_some()));
        let as_units = units.as_ref().map(|own| own as &dyn Units);
        let parsed = Dimensioned::parse(text, &lookup, measuring.map(|own| own.call), as_units)
            .map_err(|mut error| {
                error.span = start + error.span.start..start + error.span.end;
                self.explain(entry, &error)
            })?;
        inherited.get().map_or(Ok(()), |diagnostic| Err(diagnostic.clone()))?;
        let Some(units) = units else { return Ok((parsed.formula, Marks::default())) };
        let (formula, marks) = units.finish(entry, parsed)?;
        // A quantity does not hide a parameter of its name.
        let is_name = ["parameters", "define"].contains(&entry.top_key());
        if is_name || (entry.top_key() == "quantities" && !self.has_own(entry.name)) {
            self.units.note(entry.name, marks);
        }
        Ok((formula, marks))
    }

    /// The entry of a formula that may use `h`, if it can be read.
    pub fn law<'b>(&self, entry: &Entry<'b>) -> Result<Entry<'b>, Diagnostic> {
        self.formula(entry, Some(f64::NAN)).map(|_| entry.clone())
    }

    /// A finite number, which may use `h` if that is given.
    pub fn number_with(&self, entry: &Entry, h: Option<f64>) -> Result<f64, Diagnostic> {
        finite(entry, &self.formula(entry, h)?)
    }

    /// The finite number in some bytes of a value.
    pub fn number_in(&self, entry: &Entry, bytes: Range<usize>) -> Result<f64, Diagnostic> {
        finite(entry, &self.formula_in(entry, bytes, None, None)?.0)
    }

    pub fn number(&self, entry: &Entry) -> Result<f64, Diagnostic> {
        self.number_with(entry, None)
    }

    pub fn positive(&self, entry: &Entry, h: Option<f64>) -> Result<f64, Diagnostic> {
        let value = self.number_with(entry, h)?;
        if value > 0.0 {
            Ok(value)
        } else {
            Err(entry.error(format!("must be positive, and is {value}")))
        }
    }

    /// A whole number from 1 on.
    pub fn count(&self, entry: &Entry) -> Result<usize, Diagnostic> {
        let value = self.positive(entry, None)?;
        if (value / value.round() - 1.0).abs() > 1e-12 {
            return Err(entry.error(format!("must be a whole number, and is {value}")));
        }
        Ok(value.round() as usize)
    }
}
