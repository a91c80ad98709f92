//! The keys that state the physical problem.

use std::collections::BTreeMap;

use natconv_flow::model::{Equations, Flow, Problem, Source};

use super::data::Data;
use super::entry::{Entry, Section};
use super::keys::INF_SUP;
use crate::diagnostic::{Diagnostic, Together, every};

/// An inf-sup study may have only these keys.
const INF_SUP_KEYS: &str = "title description problem parameters define mesh levels boundary schemes orders_in marks benchmarks published full";

pub(super) fn read_equations(study: &Section) -> Result<Equations, Diagnostic> {
    let options = [
        ("boussinesq", Equations::Boussinesq),
        ("stokes-projection", Equations::StokesProjection),
        (INF_SUP, Equations::InfSup),
    ];
    let equations =
        study.optional("problem", |entry| entry.choice(&options))?.unwrap_or(Equations::Boussinesq);
    let exclude = |key: &str, because: &str| {
        study.get(key).map_or(Ok(()), |entry| Err(entry.key_error(because)))
    };
    if equations == Equations::InfSup {
        refuse_flow_keys(study)?;
    }
    if study.get("exact").is_some() {
        exclude("reference", "a study has `exact` or `reference`, not both")?;
        exclude("source", "the sources are derived from `exact`, so they cannot also be given")?;
    }
    if equations == Equations::StokesProjection {
        exclude("time", "the Stokes projection is steady")?;
        exclude("stability", "the Stokes projection has no dynamics")?;
        for key in ["material", "regions", "show"] {
            exclude(key, "the Stokes projection has no temperature and no laws")?;
        }
        if study.get("exact").or(study.get("reference")).is_none() {
            exclude(
                "problem",
                "a projection needs a flow to project: give `exact` or `reference`",
            )?;
        }
    }
    Ok(equations)
}

fn refuse_flow_keys(study: &Section) -> Result<(), Diagnostic> {
    let mut others = study.entries.clone();
    others.retain(|entry| INF_SUP_KEYS.split(' ').all(|key| key != entry.name));
    for boundary in
        study.optional("boundary", Entry::section)?.map_or(vec![], |boundaries| boundaries.entries)
    {
        others.extend(boundary.section()?.entries.into_iter().filter(|key| key.name != "shape"));
    }
    for scheme in study.optional("schemes", Entry::items)?.unwrap_or_default() {
        let is_term =
            |key: &Entry| ["penalty", "pressure_diffusion", "convection"].contains(&key.name);
        others.extend(scheme.section()?.entries.into_iter().filter(is_term));
    }
    let cause = "the inf-sup constant takes only a mesh and elements, with no slip on every wall";
    every(others.iter().map(|entry| Err::<(), _>(entry.key_error(cause).help("remove this key"))))
        .map(drop)
}

/// Warnings for keys that the projection of an exact flow does not read.
pub(super) fn idle_keys(study: &Section, equations: Equations) -> Vec<Diagnostic> {
    let (Equations::StokesProjection, Some(exact)) = (equations, study.get("exact")) else {
        return vec![];
    };
    let boundaries = study
        .get("boundary")
        .and_then(|boundaries| boundaries.section().ok())
        .map_or(vec![], |boundaries| boundaries.entries);
    let sections = boundaries.iter().chain([exact]).filter_map(|entry| entry.section().ok());
    let thermal = sections
        .flat_map(|section| section.entries)
        .filter(|entry| matches!(entry.name, "temperature" | "heat_flux"));
    thermal
        .chain(["initial", "gravity"].into_iter().filter_map(|key| study.get(key).cloned()))
        .map(|entry| entry.key_error("this has no effect on the projection of an exact flow"))
        .collect()
}

impl Data<'_> {
    pub fn problem(&self, equations: Equations) -> Result<Problem, Diagnostic> {
        let layout = (
            self.study.optional("periodic", |entry| self.periodic(entry)),
            self.study.optional("gravity", |entry| self.components(entry)),
            self.material(),
        );
        let (parameters, exact, initial, source, boundaries, (periodic, gravity, material)) = (
            every(
                equations
                    .parameters()
                    .iter()
                    .map(|needed| Ok((needed.name, self.scope.parameter(needed)?))),
            ),
            self.study.optional("exact", |entry| self.flow(entry)),
            self.study.optional("initial", |entry| self.flow(entry)),
            self.study.optional("source", |entry| self.source(entry)),
            self.study.optional("boundary", |entry| self.boundaries(entry)),
            layout.together(),
        )
            .together()?;
        let boundaries = boundaries.unwrap_or_default();
        let parameters: BTreeMap<&str, f64> = parameters.into_iter().collect();
        let usual = Problem::new(equations, |name| parameters[name]);
        let gravity = gravity.map(|parts| {
            std::array::from_fn(|axis| parts.get(axis).cloned().unwrap_or(0.0.into()))
        });
        let gravity = gravity.unwrap_or(usual.gravity.clone());
        Ok(Problem {
            exact,
            initial,
            source,
            boundaries,
            periodic: periodic.unwrap_or_default(),
            gravity,
            ..usual
        }
        .filled_with(material))
    }

    fn flow(&self, entry: &Entry) -> Result<Flow, Diagnostic> {
        let flow = entry.section()?;
        let (velocity, pressure, temperature) = (
            self.vector_or_zero(&flow, "velocity"),
            self.scalar_or_zero(&flow, "pressure"),
            self.scalar_or_zero(&flow, "temperature"),
        )
            .together()?;
        Ok(Flow { velocity, pressure, temperature })
    }

    fn source(&self, entry: &Entry) -> Result<Source, Diagnostic> {
        let source = entry.section()?;
        let (force, heat) =
            (self.vector_or_zero(&source, "force"), self.scalar_or_zero(&source, "heat"))
                .together()?;
        Ok(Source { force, heat })
    }
}
