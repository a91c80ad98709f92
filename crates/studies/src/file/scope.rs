//! The names that formulas may use, and the sweep over parameters.

use std::cell::Cell;
use std::collections::HashMap;

use natconv_expr::{Call, Expr, ParseError, ParseErrorKind, Variable, builtin_names};
use natconv_flow::model::{Component, Parameter};

use super::entry::{Entry, Section};
use super::hints;
use super::keys::INF_SUP;
use crate::diagnostic::{Diagnostic, MOST_DIAGNOSTICS, Together, every};
use crate::text::nearest;

/// A study may have this many runs. Planning them takes about a second.
pub(super) const MOST_RUNS: usize = 20_000;
/// Formulas are read again at each point of a sweep, and laws for each run.
const MOST_FORMULA_BYTES: usize = 64 << 20;
/// How many of the study's names are compared with a misspelt one.
const MOST_OFFERED: usize = 1000;
const VARIABLES: [&str; 5] = ["x", "y", "z", "t", "h"];
/// A swept parameter gets a column of its own, which must not be one of these. Later columns give
/// way to it, so this list never grows.
const COLUMNS: &str = "elements penalty convection pressure_diffusion n dofs quantity value rate rate_note status \
    wall_seconds cpu_seconds setup_seconds assembly_seconds factor_seconds solve_seconds measure_seconds \
    solver_cpu_seconds newton_iterations linear_iterations factorisations memory_bytes steps threads solver \
    expected at_least order verdict note extrapolated gci_fine gci_coarse line fraction \
    table printed difference class reading_value reading_difference";

/// The `parameters` and `define` of a study, before any value is chosen.
pub(crate) struct Names<'a> {
    parameters: Section<'a>,
    /// The values of each parameter.
    values: Vec<Vec<Entry<'a>>>,
    definitions: Vec<Entry<'a>>,
    /// A parameter that has another value than the study gives it.
    replaced: Option<(&'a str, f64)>,
    /// Whether a formula or the equations have read each name.
    is_used: HashMap<&'a str, Cell<bool>>,
}

impl<'a> Names<'a> {
    pub fn read(study: &Section<'a>) -> Result<Self, Diagnostic> {
        let parameters = match study.get("parameters") {
            None if is_inf_sup(study) => Section { whole: study.whole.clone(), entries: vec![] },
            _ => study.require("parameters")?.section()?,
        };
        let definitions =
            study.optional("define", Entry::section)?.map_or(vec![], |section| section.entries);
        let mut is_used = HashMap::new();
        let declare = |entry: &Entry<'a>| {
            check_name(entry)?;
            is_used.insert(entry.name, Cell::new(false)).map_or(Ok(()), |_| {
                let cause = format!("`{}` is both a parameter and a definition", entry.name);
                Err(entry.key_error(cause).help("rename one of the two"))
            })
        };
        let (_, values) = (
            every(parameters.entries.iter().chain(&definitions).map(declare)),
            every(parameters.entries.iter().map(Entry::number_items)),
        )
            .together()?;
        if values.iter().map(|list| list.len() as f64).product::<f64>() > MOST_RUNS as f64 {
            return Err(parameters
                .whole
                .key_error(format!("the sweep has more runs than the limit of {MOST_RUNS}"))
                .help("split it into several studies"));
        }
        Ok(Self { parameters, values, definitions, replaced: None, is_used })
    }

    /// The same scope with another value for one parameter, which the later ones follow.
    pub fn with_value(self, name: &'a str, value: f64) -> Self {
        Self { replaced: Some((name, value)), ..self }
    }

    pub fn swept(&self) -> impl Iterator<Item = &'a str> {
        self.parameters.entries.iter().filter(|entry| entry.is_list()).map(|entry| entry.name)
    }

    /// How many values a swept parameter has.
    pub fn value_count(&self, name: &str) -> Option<usize> {
        let mut parameters = self.parameters.entries.iter().zip(&self.values);
        parameters
            .find(|(entry, _)| entry.name == name && entry.is_list())
            .map(|(_, values)| values.len())
    }

    /// The number of combinations of the parameters' values.
    pub fn point_count(&self) -> usize {
        self.values.iter().map(Vec::len).product()
    }

    /// The scope at one point of the sweep, in which the last parameter changes fastest. With a
    /// `frozen_time`, `t` stands for that number.
    pub fn scope(&self, point: usize, frozen_time: Option<f64>) -> Result<Scope<'_>, Diagnostic> {
        let (meanings, sweep, flaws, bytes_read) = Default::default();
        let mut scope = Scope { names: self, meanings, sweep, flaws, bytes_read, frozen_time };
        let mut stride = self.point_count();
        for (parameter, values) in self.parameters.entries.iter().zip(&self.values) {
            stride /= values.len();
            let entry = &values[point / stride % values.len()];
            let value = match self.replaced {
                Some((name, value)) if name == parameter.name => Ok(value),
                _ => scope.number(entry),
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

    /// Warnings, once every formula has been read.
    pub fn unused(&self) -> impl Iterator<Item = Diagnostic> {
        let all = self.parameters.entries.iter().chain(&self.definitions);
        all.filter(|entry| !self.is_used[entry.name].get())
            .map(|entry| entry.key_error(format!("nothing uses `{}`", entry.name)))
    }
}

fn is_inf_sup(study: &Section) -> bool {
    study.get("problem").is_some_and(|entry| entry.choice(&[(INF_SUP, ())]).is_ok())
}

fn has_stray_bracket(formula: &str) -> bool {
    formula.matches(')').count() > formula.matches('(').count()
}

fn check_name(entry: &Entry) -> Result<(), Diagnostic> {
    let name = entry.name;
    let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
    let cause = if !is_word {
        "a name is a letter followed by letters, digits and `_`".into()
    } else if VARIABLES.contains(&name) || builtin_names().any(|builtin| builtin == name) {
        format!("`{name}` already has a meaning in formulas")
    } else if entry.is_list() && COLUMNS.split(' ').any(|column| column == name) {
        format!("a swept parameter cannot be called `{name}`, which is a column of the results")
    } else {
        return Ok(());
    };
    Err(entry.key_error(cause).help("choose another name"))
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
        self.names.is_used.contains_key(name)
    }

    /// Reads a formula, which is that of a quantity if `measuring` is set.
    pub fn formula_with(
        &self,
        entry: &Entry,
        h: Option<f64>,
        measuring: Option<Measuring>,
    ) -> Result<Expr, Diagnostic> {
        let (text, inherited) = (entry.raw_text()?, Cell::new(None));
        self.bytes_read.update(|bytes| bytes + text.len() + 1);
        if self.bytes_read.get() > MOST_FORMULA_BYTES / self.names.point_count() {
            let cause = "over all its runs, the study has more formulas than the limit of 64 MiB";
            return Err(Diagnostic::new(cause).help("split the sweep into several studies"));
        }
        let theta = Component::Temperature;
        let lookup = |name: &str| match (name, self.lookup(name)) {
            _ if let Some(meaning) = measuring.and_then(|own| (own.lookup)(name)) => Some(meaning),
            _ if name == theta.symbol() && !self.has_own(name) => Some(theta.input().into()),
            ("h", _) => h.map(Expr::from),
            ("t", _) if self.frozen_time.is_some() => self.frozen_time.map(Expr::from),
            (_, Some(Ok(meaning))) => Some(meaning.clone()),
            (_, Some(Err(diagnostic))) => {
                inherited.set(Some(diagnostic));
                Some(f64::NAN.into())
            }
            (_, None) => Variable::lookup(name),
        };
        let formula = Expr::parse_with(text, &lookup, measuring.map(|own| own.call))
            .map_err(|error| self.explain(entry, &error))?;
        inherited.get().map_or(Ok(formula), |diagnostic| Err(diagnostic.clone()))
    }

    fn explain(&self, entry: &Entry, error: &ParseError) -> Diagnostic {
        let diagnostic = entry.error_at(error.span.clone(), error.to_string());
        match &error.kind {
            ParseErrorKind::UnknownName(name) if name == "h" => {
                let help =
                    "only `penalty`, `pressure_diffusion`, `time` and `quantities` may use h";
                diagnostic.help(help)
            }
            ParseErrorKind::UnknownName(name) if self.names.is_used.contains_key(&name[..]) => {
                let help =
                    "a formula may use earlier names only, so names cannot be defined in a circle";
                Diagnostic {
                    cause: format!("`{name}` is used before it is defined"),
                    ..diagnostic.help(help)
                }
            }
            _ if let Some(hint) = hints::of_relation(entry.name, error) => diagnostic.help(hint),
            ParseErrorKind::UnknownName(name) if let Some(hint) = hints::of_name(name) => {
                diagnostic.help(hint)
            }
            _ if let Some(hint) =
                entry.node.text().and_then(|text| hints::of_call(text, error)) =>
            {
                diagnostic.help(hint)
            }
            _ if let Some(hint) = entry.node.text().and_then(|text| error.hint(text)) => {
                diagnostic.help(hint)
            }
            ParseErrorKind::UnknownName(name) => diagnostic.help(self.hint_for_name(name)),
            ParseErrorKind::UnknownFunction(_) => {
                diagnostic.help("the manual lists the functions under Formulas")
            }
            ParseErrorKind::Expected(_) if entry.node.text().is_some_and(has_stray_bracket) => {
                diagnostic.help("a `)` has no `(` before it")
            }
            _ => diagnostic,
        }
    }

    fn known_names(&self) -> Vec<&str> {
        let own = self.names.parameters.entries.iter().chain(&self.names.definitions);
        own.map(|entry| entry.name)
            .take(MOST_OFFERED)
            .chain(VARIABLES)
            .chain(["pi", "theta"])
            .collect()
    }

    fn hint_for_name(&self, name: &str) -> String {
        let known = self.known_names();
        let factors = known.iter().find_map(|first| {
            Some((first, name.strip_prefix(first).filter(|second| known.contains(second))?))
        });
        // One letter from a name of one letter, such as `x2`, is more likely another name.
        let is_near = |meant: &&str| meant.len() > 1 || meant.eq_ignore_ascii_case(name);
        match (factors, nearest(name, known.iter().copied()).filter(is_near)) {
            (Some((first, second)), _) => {
                format!("a product needs its `*`, as in {first}*{second}")
            }
            (_, Some(meant)) => format!("did you mean `{meant}`?"),
            _ => "name it under `parameters` or `define`; a product needs its `*`".into(),
        }
    }

    /// The entry of a formula that may use `h`, if it can be read.
    pub fn law<'b>(&self, entry: &Entry<'b>) -> Result<Entry<'b>, Diagnostic> {
        self.formula(entry, Some(f64::NAN)).map(|_| entry.clone())
    }

    /// A finite number, which may use `h` if that is given.
    pub fn number_with(&self, entry: &Entry, h: Option<f64>) -> Result<f64, Diagnostic> {
        match self.formula(entry, h)?.as_constant() {
            Some(value) if value.is_finite() => Ok(value),
            Some(value) => Err(entry.error(format!("the value is {value}, which is not finite"))),
            None => {
                Err(entry
                    .error("this must be a constant, and cannot depend on x, y, z, t or theta"))
            }
        }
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
