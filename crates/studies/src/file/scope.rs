//! The names that formulas may use, and the sweep over parameters.

use std::cell::Cell;
use std::collections::HashMap;

use natconv_expr::{Expr, ParseErrorKind, Variable, builtin_names};

use super::entry::{Entry, Section};
use super::{MOST_RUNS, Mistake};

const VARIABLES: [&str; 5] = ["x", "y", "z", "t", "h"];
/// A swept parameter gets a column of its own, which must not be one of these.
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
    /// Whether a formula or the equations have read each name.
    is_used: HashMap<&'a str, Cell<bool>>,
}

impl<'a> Names<'a> {
    pub fn read(study: &Section<'a>) -> Result<Self, Mistake> {
        let parameters = study.require("parameters")?.names()?;
        let definitions =
            study.optional("define", Entry::names)?.map_or(vec![], |section| section.entries);
        let mut is_used = HashMap::new();
        for entry in parameters.entries.iter().chain(&definitions) {
            let name = entry.name;
            let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name.chars().all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
            if !is_word {
                return Err(
                    entry.key_mistake("a name is a letter followed by letters, digits and `_`")
                );
            }
            if VARIABLES.contains(&name) || builtin_names().any(|builtin| builtin == name) {
                return Err(
                    entry.key_mistake(format!("`{name}` already has a meaning in formulas"))
                );
            }
            if entry.is_list() && COLUMNS.split(' ').any(|column| column == name) {
                return Err(entry.key_mistake(format!(
                    "a swept parameter cannot be called `{name}`, which is a column of the results"
                )));
            }
            if is_used.insert(name, Cell::new(false)).is_some() {
                return Err(
                    entry.key_mistake(format!("`{name}` is both a parameter and a definition"))
                );
            }
        }
        let values: Vec<_> =
            parameters.entries.iter().map(Entry::number_items).collect::<Result<_, _>>()?;
        if values.iter().map(|list| list.len() as f64).product::<f64>() > MOST_RUNS as f64 {
            return Err(parameters
                .whole
                .key_mistake(format!("the sweep has more runs than the limit of {MOST_RUNS}")));
        }
        Ok(Self { parameters, values, definitions, is_used })
    }

    pub fn swept(&self) -> impl Iterator<Item = &'a str> {
        self.parameters.entries.iter().filter(|entry| entry.is_list()).map(|entry| entry.name)
    }

    /// The number of combinations of the parameters' values.
    pub fn point_count(&self) -> usize {
        self.values.iter().map(Vec::len).product()
    }

    /// The scope at one point of the sweep, in which the last parameter changes fastest. With a
    /// `frozen_time`, `t` stands for that number.
    pub fn scope(&self, point: usize, frozen_time: Option<f64>) -> Result<Scope<'_>, Mistake> {
        let mut scope = Scope { names: self, meanings: HashMap::new(), sweep: vec![], frozen_time };
        let mut stride = self.point_count();
        for (parameter, values) in self.parameters.entries.iter().zip(&self.values) {
            stride /= values.len();
            let entry = &values[point / stride % values.len()];
            let value = scope.number(entry)?;
            if parameter.is_list() {
                scope.sweep.push((parameter.name.into(), entry.text()?.into(), value));
            }
            scope.meanings.insert(parameter.name, value.into());
        }
        for definition in &self.definitions {
            scope.meanings.insert(definition.name, scope.formula(definition, None)?);
        }
        Ok(scope)
    }

    /// Warnings, once every formula has been read.
    pub fn unused(&self) -> impl Iterator<Item = Mistake> {
        let all = self.parameters.entries.iter().chain(&self.definitions);
        all.filter(|entry| !self.is_used[entry.name].get())
            .map(|entry| entry.key_mistake(format!("nothing uses `{}`", entry.name)))
    }
}

/// What each name means at one point of the sweep.
pub(crate) struct Scope<'a> {
    names: &'a Names<'a>,
    meanings: HashMap<&'a str, Expr>,
    frozen_time: Option<f64>,
    /// Each swept parameter's name, text and value.
    pub sweep: Vec<(String, String, f64)>,
}

impl Scope<'_> {
    fn lookup(&self, name: &str) -> Option<Expr> {
        let meaning = self.meanings.get(name)?;
        self.names.is_used[name].set(true);
        Some(meaning.clone())
    }

    /// A parameter that the equations need, which must pass `is_valid`.
    pub fn parameter(
        &self,
        name: &str,
        is_valid: fn(f64) -> bool,
        requirement: &str,
    ) -> Result<f64, Mistake> {
        let parameters = &self.names.parameters;
        let entry = parameters.require(name).map_err(|missing| {
            match parameters.entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(name)) {
                Some(other) => {
                    other.key_mistake(missing.cause).help(format!("did you mean `{name}`?"))
                }
                None => missing,
            }
        })?;
        let value = self.lookup(name).and_then(|meaning| meaning.as_constant()).unwrap_or(f64::NAN);
        if is_valid(value) {
            Ok(value)
        } else {
            Err(entry.mistake(format!("must be {requirement}, and is {value}")))
        }
    }

    /// A formula, which may use `h` if that is given.
    pub fn formula(&self, entry: &Entry, h: Option<f64>) -> Result<Expr, Mistake> {
        let lookup = |name: &str| match name {
            "h" => h.map(Expr::from),
            "t" if self.frozen_time.is_some() => self.frozen_time.map(Expr::from),
            _ => self.lookup(name).or_else(|| Variable::lookup(name)),
        };
        Expr::parse(entry.raw_text()?, &lookup).map_err(|error| {
            let mut mistake = entry.mistake(error.to_string());
            if let Some(span) = &entry.node.span {
                mistake.span = Some(span.start + error.span.start..span.start + error.span.end);
            }
            match &error.kind {
                ParseErrorKind::UnknownName(name) if name == "h" => mistake.help("only `penalty`, `pressure_diffusion` and `step` may use h"),
                ParseErrorKind::UnknownName(name) if self.names.is_used.contains_key(&name[..]) => Mistake {
                    cause: format!("`{name}` is used before it is defined"),
                    ..mistake.help("a formula may use earlier names only, so names cannot be defined in a circle")
                },
                ParseErrorKind::UnknownName(name) | ParseErrorKind::UnknownFunction(name) => {
                    let mut known: Vec<&str> = self.meanings.keys().copied().collect();
                    known.sort_unstable();
                    known.extend_from_slice(&VARIABLES.into_iter().chain(builtin_names()).collect::<Vec<_>>());
                    mistake.suggest(name, &known)
                }
                _ => mistake,
            }
        })
    }

    /// A finite number, which may use `h` if that is given.
    pub fn number_with(&self, entry: &Entry, h: Option<f64>) -> Result<f64, Mistake> {
        match self.formula(entry, h)?.as_constant() {
            Some(value) if value.is_finite() => Ok(value),
            Some(value) => Err(entry.mistake(format!("the value is {value}, which is not finite"))),
            None => {
                Err(entry.mistake("this must be a constant, and cannot depend on x, y, z or t"))
            }
        }
    }

    pub fn number(&self, entry: &Entry) -> Result<f64, Mistake> {
        self.number_with(entry, None)
    }

    pub fn positive(&self, entry: &Entry, h: Option<f64>) -> Result<f64, Mistake> {
        let value = self.number_with(entry, h)?;
        if value > 0.0 {
            Ok(value)
        } else {
            Err(entry.mistake(format!("must be positive, and is {value}")))
        }
    }

    /// A whole number from 1 on.
    pub fn count(&self, entry: &Entry) -> Result<usize, Mistake> {
        let value = self.positive(entry, None)?;
        if (value / value.round() - 1.0).abs() > 1e-12 {
            return Err(entry.mistake(format!("must be a whole number, and is {value}")));
        }
        Ok(value.round() as usize)
    }
}
