//! The keys `schemes` and `time`.

use natconv_fem::Element;
use natconv_flow::{Bdf, Convection, Elements, Equations, Scheme, Stepping};
use natconv_mesh::Domain;

use super::entry::{Entry, Section};
use super::scope::Scope;
use super::{MOST_RUNS, Mistake, keys};
use crate::{Expectation, Run, Series};

const MOST_STEPS: f64 = 1e7;
const MOST_UNKNOWNS: f64 = 1e8;
const CONVECTIONS: [(&str, Convection); 2] =
    [("convective", Convection::Convective), ("skew", Convection::Skew)];

/// One combination of a scheme's lists.
pub(super) struct Choice<'a> {
    elements: Elements,
    convection: Convection,
    penalty: Option<Entry<'a>>,
    pressure_diffusion: Option<Entry<'a>>,
}

impl<'a> Choice<'a> {
    /// Every combination, with the last key in the file changing fastest.
    pub fn expand(scheme: &Section<'a>, equations: Equations) -> Result<Vec<Self>, Mistake> {
        scheme.require("elements")?;
        let lists =
            scheme.entries.iter().filter(|entry| keys::names(keys::CHOICE).contains(&entry.name));
        let lists: Vec<Vec<Entry>> = lists.map(Entry::number_items).collect::<Result<_, _>>()?;
        let count = lists.iter().fold(1_usize, |count, list| count.saturating_mul(list.len()));
        if count > MOST_RUNS {
            return Err(scheme.whole.key_mistake(format!(
                "the scheme expands into more runs than the limit of {MOST_RUNS}"
            )));
        }
        let combination = |index: usize| {
            let mut stride = count;
            let pick = |list: &Vec<Entry<'a>>| {
                stride /= list.len();
                list[index / stride % list.len()].clone()
            };
            Self::read(
                &Section { whole: scheme.whole.clone(), entries: lists.iter().map(pick).collect() },
                equations,
            )
        };
        (0..count).map(combination).collect()
    }

    /// From a section with one value for each key.
    pub fn read(section: &Section<'a>, equations: Equations) -> Result<Self, Mistake> {
        Ok(Self {
            elements: read_elements(section.require("elements")?, equations)?,
            convection: section
                .optional("convection", |entry| entry.choice(&CONVECTIONS))?
                .unwrap_or_default(),
            penalty: section.get("penalty").cloned(),
            pressure_diffusion: section.get("pressure_diffusion").cloned(),
        })
    }

    /// The scheme on one mesh. `level` is what to blame if that is too large.
    pub fn scheme(
        &self,
        scope: &Scope,
        domain: &Domain,
        level: &Entry,
        time: Option<&Entry>,
    ) -> Result<Scheme, Mistake> {
        let unknowns = self.elements.unknowns(domain);
        if unknowns > MOST_UNKNOWNS {
            return Err(level.mistake(format!(
                "this mesh gives {unknowns:.2e} unknowns, past the limit of {MOST_UNKNOWNS:e}"
            )));
        }
        let coefficient = |entry: &Option<Entry>| match entry {
            None => Ok(0.0),
            Some(entry) => match scope.number_with(entry, Some(domain.h()))? {
                value if value < 0.0 => {
                    Err(entry.mistake(format!("cannot be negative, and is {value}")))
                }
                value => Ok(value.abs()),
            },
        };
        let (penalty, pressure_diffusion) =
            (coefficient(&self.penalty)?, coefficient(&self.pressure_diffusion)?);
        if let Some(entry) = self
            .pressure_diffusion
            .as_ref()
            .filter(|_| pressure_diffusion > 0.0 && self.elements.pressure == Element::P0)
        {
            return Err(entry.mistake("a P0 pressure has no gradient to diffuse"));
        }
        let time = time.map(|time| read_time(time, scope, domain.h())).transpose()?;
        Ok(Scheme {
            elements: self.elements,
            penalty,
            pressure_diffusion,
            convection: self.convection,
            time,
        })
    }

    pub fn series(&self, scope: &Scope, runs: Vec<Run>) -> Series {
        let spelling = |entry: &Option<Entry>| entry.as_ref().map(|entry| entry.node.to_string());
        let convection = CONVECTIONS
            .iter()
            .find(|option| option.1 == self.convection)
            .map_or("", |option| option.0);
        Series {
            elements: self.elements.to_string(),
            penalty: spelling(&self.penalty).unwrap_or("0".into()),
            convection: convection.into(),
            pressure_diffusion: spelling(&self.pressure_diffusion),
            sweep: scope.sweep.clone(),
            expectations: vec![],
            benchmarks: vec![],
            runs,
        }
    }
}

fn read_elements(entry: &Entry, equations: Equations) -> Result<Elements, Mistake> {
    let element = |name: &str| {
        let found =
            Element::ALL.into_iter().find(|element| element.to_string().eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            entry
                .mistake(format!("unknown element `{name}`"))
                .help("the elements are P1, P2, P1b and, for the pressure, P0")
        })
    };
    let names = entry.text()?.split(['-', '−', '–']).map(|name| element(name.trim()));
    let elements = match (&names.collect::<Result<Vec<_>, _>>()?[..], equations) {
        (&[velocity, pressure], Equations::StokesProjection) => {
            Elements { velocity, pressure, temperature: None }
        }
        (&[velocity, pressure, theta], Equations::Boussinesq) => {
            Elements { velocity, pressure, temperature: Some(theta) }
        }
        (_, Equations::StokesProjection) => {
            return Err(entry
                .mistake("the projection takes two elements, velocity-pressure, such as P1-P1"));
        }
        _ => {
            return Err(entry.mistake(
                "expected three elements, velocity-pressure-temperature, such as P1-P1-P1",
            ));
        }
    };
    if elements.velocity == Element::P0 || elements.temperature == Some(Element::P0) {
        return Err(entry.mistake("P0 serves for the pressure only"));
    }
    Ok(elements)
}

fn read_time(entry: &Entry, scope: &Scope, h: f64) -> Result<Stepping, Mistake> {
    let time = entry.section(keys::TIME)?;
    let formula = time.require("scheme")?.choice(&[("bdf1", Bdf::First), ("bdf2", Bdf::Second)])?;
    let (end, step) = (scope.positive(time.require("end")?, None)?, time.require("step")?);
    let steps = (end / scope.positive(step, Some(h))? - 1e-9).ceil().max(1.0);
    if steps > MOST_STEPS {
        return Err(
            step.mistake(format!("this gives {steps:.2e} steps, past the limit of {MOST_STEPS:e}"))
        );
    }
    Ok(Stepping { formula, end, steps: steps as usize })
}

pub(super) fn read_expectations(
    entry: &Entry,
    scope: &Scope,
    runs: &[Run],
) -> Result<Vec<Expectation>, Mistake> {
    let (expect, quantities) = (entry.names()?, runs[0].quantities());
    expect
        .unknown_keys("quantity", &quantities.iter().map(String::as_str).collect::<Vec<_>>())
        .next()
        .map_or(Ok(()), Err)?;
    let read = |entry: &Entry| {
        let needed = if crate::analysis::is_error(entry.name) { 2 } else { 3 };
        if runs.len() < needed {
            return Err(entry
                .key_mistake(format!("an order of this quantity needs {needed} levels or more")));
        }
        let order = if entry.is_map() {
            scope.number(entry.section(keys::BOUND)?.require("at_least")?)
        } else {
            scope.number(entry)
        };
        Ok(Expectation {
            quantity: entry.name.into(),
            order: order?,
            is_lower_bound: entry.is_map(),
        })
    };
    expect.entries.iter().map(read).collect()
}
