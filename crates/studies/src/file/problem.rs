//! The keys that state the physical problem.

use std::collections::BTreeMap;

use natconv_expr::{Expr, Variable};
use natconv_flow::{Equations, Flow, Heat, Problem, Source, WallValues};
use natconv_mesh::Domain;

use super::entry::{Entry, Section};
use super::keys;
use super::mistake::{Mistake, Mistakes};
use super::scope::Scope;

/// Reads formulas of position and time.
pub(super) struct Data<'a> {
    pub study: &'a Section<'a>,
    pub scope: &'a Scope<'a>,
    /// The meshes that were given, of which there is one at least.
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
        .and_then(|walls| walls.names().ok())
        .map_or(vec![], |walls| walls.entries);
    let sections = walls.iter().chain([exact]).filter_map(|entry| entry.names().ok());
    let thermal = sections
        .flat_map(|section| section.entries)
        .filter(|entry| matches!(entry.name, "temperature" | "heat_flux"));
    thermal
        .chain(study.get("initial").cloned())
        .map(|entry| entry.key_mistake("this has no effect on the projection of an exact flow"))
        .collect()
}

impl Data<'_> {
    pub fn problem(&self, equations: Equations) -> Result<Problem, Mistakes> {
        let mut mistakes = Mistakes::default();
        let coefficients = mistakes.keep(self.coefficients(equations));
        let exact =
            mistakes.keep(self.study.optional("exact", |entry| self.flow(entry, keys::EXACT)));
        let initial =
            mistakes.keep(self.study.optional("initial", |entry| self.flow(entry, keys::INITIAL)));
        let source = mistakes.keep(self.study.optional("source", |entry| self.source(entry)));
        let walls = mistakes.keep(self.study.optional("boundary", |entry| self.walls(entry)));
        let (
            Some([viscosity, diffusivity, buoyancy]),
            Some(exact),
            Some(initial),
            Some(source),
            Some(walls),
        ) = (coefficients, exact, initial, source, walls)
        else {
            return Err(mistakes);
        };
        Ok(Problem {
            equations,
            viscosity,
            diffusivity,
            buoyancy,
            exact,
            initial,
            source,
            walls: walls.unwrap_or_default(),
        })
    }

    fn coefficients(&self, equations: Equations) -> Result<[f64; 3], Mistake> {
        let positive = |name: &str| self.scope.parameter(name, |value| value > 0.0, "positive");
        let re = positive("Re")?;
        if equations == Equations::StokesProjection {
            return Ok([1.0 / re, 1.0 / re, 0.0]);
        }
        let (ra, pr) = (self.scope.parameter("Ra", f64::is_finite, "finite")?, positive("Pr")?);
        Ok([1.0 / re, 1.0 / (re * pr), ra / (pr * re * re)])
    }

    fn formula(&self, entry: &Entry) -> Result<Expr, Mistake> {
        let formula = self.scope.formula(entry, None)?;
        if formula.depends_on(Variable::Z) && self.domains[0].dimension() == 2 {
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
            entry
                .components(self.domains[0].dimension())?
                .iter()
                .map(|item| self.formula(item))
                .collect()
        })
    }

    fn zero_vector(&self) -> Vec<Expr> {
        vec![0.0.into(); self.domains[0].dimension()]
    }

    fn flow(&self, entry: &Entry, keys: &[keys::Key]) -> Result<Flow, Mistake> {
        let flow = entry.section(keys)?;
        Ok(Flow {
            velocity: self.vector(&flow, "velocity")?.unwrap_or(self.zero_vector()),
            pressure: self.scalar(&flow, "pressure")?.unwrap_or(0.0.into()),
            temperature: self.scalar(&flow, "temperature")?.unwrap_or(0.0.into()),
        })
    }

    fn source(&self, entry: &Entry) -> Result<Source, Mistake> {
        let source = entry.section(keys::SOURCE)?;
        Ok(Source {
            force: self.vector(&source, "force")?.unwrap_or(self.zero_vector()),
            heat: self.scalar(&source, "heat")?.unwrap_or(0.0.into()),
        })
    }

    fn walls(&self, entry: &Entry) -> Result<BTreeMap<String, WallValues>, Mistake> {
        let walls = entry.names()?;
        self.domains.iter().try_for_each(|domain| check_wall_names(&walls, domain))?;
        let read = |entry: &Entry| {
            let wall = entry.section(keys::WALL)?;
            let heat = match (self.scalar(&wall, "temperature")?, self.scalar(&wall, "heat_flux")?)
            {
                (Some(_), Some(_)) => {
                    return Err(
                        entry.key_mistake("a wall has a `temperature` or a `heat_flux`, not both")
                    );
                }
                (temperature, flux) => temperature.map(Heat::Temperature).or(flux.map(Heat::Flux)),
            };
            let reports_temperature =
                wall.optional("report", |entry| entry.choice(&[("temperature", ())]))?.is_some();
            Ok((
                entry.name.into(),
                WallValues { velocity: self.vector(&wall, "velocity")?, heat, reports_temperature },
            ))
        };
        walls.entries.iter().map(read).collect()
    }
}

fn check_wall_names(walls: &Section, domain: &Domain) -> Result<(), Mistake> {
    let names = domain.wall_names();
    let Some(entry) = walls.entries.iter().find(|wall| !names.contains(&wall.name)) else {
        return Ok(());
    };
    let unknown = entry.key_mistake(format!("unknown wall `{}`", entry.name));
    Err(match domain {
        Domain::Refined(mesh, _) if mesh.is_inner_group(entry.name) => entry.key_mistake(format!(
            "the group `{}` lies inside the domain, so it is not a wall",
            entry.name
        )),
        _ if names.is_empty() => unknown.help("the mesh has no physical group on its boundary"),
        _ => unknown.suggest(entry.name, &names),
    })
}
