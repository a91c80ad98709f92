//! The keys that state the physical problem.

use std::collections::BTreeMap;

use natconv_expr::{Expr, Variable};
use natconv_flow::model::{Equations, Flow, Heat, Problem, Source, WallConditions};
use natconv_mesh::{Domain, NotAWall};

use super::entry::{Entry, Section};
use super::scope::Scope;
use crate::mistake::{Mistake, Together, every};

/// Reads formulas of position and time.
pub(super) struct Data<'a> {
    pub study: &'a Section<'a>,
    pub scope: &'a Scope<'a>,
    /// The meshes that were given; none if they could not be read.
    pub domains: &'a [Domain],
}

pub(super) fn read_equations(study: &Section) -> Result<Equations, Mistake> {
    let options =
        [("boussinesq", Equations::Boussinesq), ("stokes-projection", Equations::StokesProjection)];
    let equations =
        study.optional("problem", |entry| entry.choice(&options))?.unwrap_or(Equations::Boussinesq);
    let exclude = |key: &str, because: &str| {
        study.get(key).map_or(Ok(()), |entry| Err(entry.key_mistake(because)))
    };
    if study.get("exact").is_some() {
        exclude("reference", "a study has `exact` or `reference`, not both")?;
        exclude("source", "the sources are derived from `exact`, so they cannot also be given")?;
    }
    if equations == Equations::StokesProjection {
        exclude("time", "the Stokes projection is steady")?;
        if study.get("exact").or(study.get("reference")).is_none() {
            exclude(
                "problem",
                "a projection needs a flow to project: give `exact` or `reference`",
            )?;
        }
    }
    Ok(equations)
}

/// Warnings for keys that the projection of an exact flow does not read.
pub(super) fn idle_keys(study: &Section, equations: Equations) -> Vec<Mistake> {
    let (Equations::StokesProjection, Some(exact)) = (equations, study.get("exact")) else {
        return vec![];
    };
    let walls = study
        .get("boundary")
        .and_then(|walls| walls.section().ok())
        .map_or(vec![], |walls| walls.entries);
    let sections = walls.iter().chain([exact]).filter_map(|entry| entry.section().ok());
    let thermal = sections
        .flat_map(|section| section.entries)
        .filter(|entry| matches!(entry.name, "temperature" | "heat_flux"));
    thermal
        .chain(study.get("initial").cloned())
        .map(|entry| entry.key_mistake("this has no effect on the projection of an exact flow"))
        .collect()
}

impl Data<'_> {
    pub fn problem(&self, equations: Equations) -> Result<Problem, Mistake> {
        let (parameters, exact, initial, source, walls) = (
            every(
                equations
                    .parameters()
                    .iter()
                    .map(|needed| Ok((needed.name, self.scope.parameter(needed)?))),
            ),
            self.study.optional("exact", |entry| self.flow(entry)),
            self.study.optional("initial", |entry| self.flow(entry)),
            self.study.optional("source", |entry| self.source(entry)),
            self.study.optional("boundary", |entry| self.walls(entry)),
        )
            .together()?;
        let walls = walls.unwrap_or_default();
        let parameters: BTreeMap<&str, f64> = parameters.into_iter().collect();
        Ok(Problem {
            exact,
            initial,
            source,
            walls,
            ..Problem::new(equations, |name| parameters[name])
        })
    }

    fn dimension(&self) -> Option<usize> {
        self.domains.first().map(Domain::dimension)
    }

    fn formula(&self, entry: &Entry) -> Result<Expr, Mistake> {
        let formula = self.scope.formula(entry, None)?;
        if formula.depends_on(Variable::Z) && self.dimension() == Some(2) {
            return Err(entry.mistake("this depends on z, but the mesh is two-dimensional"));
        }
        if formula.depends_on(Variable::T) && self.study.get("time").is_none() {
            return Err(entry
                .mistake("this depends on t, but the study is steady")
                .help("add the key `time`"));
        }
        Ok(formula)
    }

    fn scalar(&self, section: &Section, key: &str) -> Result<Option<Expr>, Mistake> {
        section.optional(key, |entry| self.formula(entry))
    }

    fn vector(&self, section: &Section, key: &str) -> Result<Option<Vec<Expr>>, Mistake> {
        section.optional(key, |entry| {
            let items = self.dimension().map_or_else(|| entry.items(), |d| entry.components(d))?;
            every(items.iter().map(|item| self.formula(item)))
        })
    }

    fn scalar_or_zero(&self, section: &Section, key: &str) -> Result<Expr, Mistake> {
        Ok(self.scalar(section, key)?.unwrap_or(0.0.into()))
    }

    fn vector_or_zero(&self, section: &Section, key: &str) -> Result<Vec<Expr>, Mistake> {
        Ok(self.vector(section, key)?.unwrap_or(vec![0.0.into(); self.dimension().unwrap_or(0)]))
    }

    fn flow(&self, entry: &Entry) -> Result<Flow, Mistake> {
        let flow = entry.section()?;
        let (velocity, pressure, temperature) = (
            self.vector_or_zero(&flow, "velocity"),
            self.scalar_or_zero(&flow, "pressure"),
            self.scalar_or_zero(&flow, "temperature"),
        )
            .together()?;
        Ok(Flow { velocity, pressure, temperature })
    }

    fn source(&self, entry: &Entry) -> Result<Source, Mistake> {
        let source = entry.section()?;
        let (force, heat) =
            (self.vector_or_zero(&source, "force"), self.scalar_or_zero(&source, "heat"))
                .together()?;
        Ok(Source { force, heat })
    }

    fn walls(&self, entry: &Entry) -> Result<BTreeMap<String, WallConditions>, Mistake> {
        let walls = entry.section()?;
        let (_, values) = (
            self.domains.iter().try_for_each(|domain| check_wall_names(&walls, domain)),
            every(walls.entries.iter().map(|wall| Ok((wall.name.into(), self.wall(wall)?)))),
        )
            .together()?;
        Ok(values.into_iter().collect())
    }

    fn wall(&self, entry: &Entry) -> Result<WallConditions, Mistake> {
        let wall = entry.section()?;
        let (velocity, temperature, flux, report) = (
            self.vector(&wall, "velocity"),
            self.scalar(&wall, "temperature"),
            self.scalar(&wall, "heat_flux"),
            wall.optional("report", |entry| entry.choice(&[("temperature", ())])),
        )
            .together()?;
        if temperature.is_some() && flux.is_some() {
            return Err(entry.key_mistake("a wall has a `temperature` or a `heat_flux`, not both"));
        }
        let heat = temperature.map(Heat::Temperature).or(flux.map(Heat::Flux));
        Ok(WallConditions { velocity, heat, reports_temperature: report.is_some() })
    }
}

fn check_wall_names(walls: &Section, domain: &Domain) -> Result<(), Mistake> {
    let names = domain.wall_names();
    let check = |entry: &Entry| {
        let name = entry.name;
        let fault = if let Domain::Refined(mesh, _) = domain { mesh.fault_of(name) } else { None };
        let unknown = || entry.key_mistake(format!("unknown wall `{name}`"));
        Err(match fault {
        Some(NotAWall::Inside) => entry.key_mistake(format!("the group `{name}` lies inside the domain, so it is not a wall")),
        Some(NotAWall::PartlyInside(point)) => {
            let point: Vec<f32> = point.iter().map(|&x| x as f32).collect();
            entry.key_mistake(format!("part of `{name}` lies inside the domain, at {point:?} in the file, where it cannot hold a condition"))
                .help("give a fin a thickness, so that it is a wall; or take that part out of the group")
        }
        Some(NotAWall::Empty) => entry.key_mistake(format!("the mesh file names `{name}` but gives it no elements"))
            .help("format 2.2 does so under Mesh.SaveAll; save without that option, or in format 4.1"),
        None if names.contains(&name) => return Ok(()),
        None if names.is_empty() => unknown().help("the mesh has no physical group on its boundary"),
        None => unknown().suggest(name, &names),
    })
    };
    every(walls.entries.iter().map(check)).map(drop)
}
