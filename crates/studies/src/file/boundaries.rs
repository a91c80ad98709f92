//! Boundary conditions: the keys `boundary` and `periodic`.

use std::collections::{BTreeMap, HashSet};

use natconv_expr::Expr;
use natconv_flow::model::{BoundaryData, Heat, Motion};
use natconv_mesh::{Domain, NotABoundary};

use super::data::Data;
use super::entry::Entry;
use crate::diagnostic::{Diagnostic, Together, every};

/// What other programs write for a component of the velocity that is left free.
const FREE_WORDS: [&str; 7] = ["free", "slip", "none", "null", "natural", "nan", "_"];

impl Data<'_> {
    pub fn boundaries(&self, entry: &Entry) -> Result<BTreeMap<String, BoundaryData>, Diagnostic> {
        let boundaries = entry.section()?;
        let (_, values) = (
            every(boundaries.entries.iter().map(|boundary| {
                self.check_boundary(boundary.name, |cause| boundary.key_error(cause))
            })),
            every(
                boundaries
                    .entries
                    .iter()
                    .map(|boundary| Ok((boundary.name.into(), self.boundary(boundary)?))),
            ),
        )
            .together()?;
        Ok(values.into_iter().collect())
    }

    fn boundary(&self, entry: &Entry) -> Result<BoundaryData, Diagnostic> {
        let help = "write its conditions, as in {velocity: slip, temperature: 1}";
        let boundary = entry.section().map_err(|diagnostic| diagnostic.help(help))?;
        let (motion, temperature, flux, report) = (
            boundary.optional("velocity", |velocity| self.motion(velocity, entry.name)),
            self.scalar(&boundary, "temperature"),
            boundary.optional("heat_flux", |entry| self.heat_flux(entry)),
            boundary.optional("report", |entry| entry.choice(&[("temperature", ())])),
        )
            .together()?;
        if temperature.is_some() && flux.is_some() {
            return Err(entry.key_error("a wall has a `temperature` or a `heat_flux`, not both"));
        }
        let heat = temperature.map(Heat::Temperature).or(flux);
        Ok(BoundaryData { motion, heat, reports_temperature: report.is_some() })
    }

    fn motion(&self, entry: &Entry, boundary: &str) -> Result<Motion, Diagnostic> {
        let word = entry
            .text()
            .ok()
            .filter(|text| text.chars().all(|c| c.is_alphabetic() || "-_ ".contains(c)));
        let Some(word) = word else {
            let is_free = |item: &Entry| {
                item.text().map_or(!item.is_list() && !item.is_map(), |text| {
                    FREE_WORDS.contains(&&text.to_lowercase()[..]) && !self.scope.has_own(text)
                })
            };
            if let Some(item) =
                entry.items()?.into_iter().find(|item| entry.is_list() && is_free(item))
            {
                let help =
                    "for no flow across the wall and no stress along it, write `velocity: slip`";
                return Err(item
                    .error("a component of the velocity cannot be left free")
                    .help(help));
            }
            return self.components(entry).map(Motion::Given);
        };
        match &word.to_lowercase()[..] {
            "open" => Ok(Motion::Open),
            "slip" if self.domains.iter().all(|domain| domain.is_flat(boundary)) => Ok(Motion::Slip),
            "slip" => Err(entry
                .error(format!("`{boundary}` is curved, and only a flat wall can slip"))
                .help("a wall of several flat sides can, if their corners are sharp or each side is a group of its own")),
            other => Err(entry.error(format!("unknown value `{word}`")).help(match other {
                "periodic" => "pair the walls under the key `periodic`, as in [[left, right]]",
                _ => "write `slip`, `open`, or a list with one formula for each axis; no slip is the default",
            })),
        }
    }

    fn heat_flux(&self, entry: &Entry) -> Result<Heat, Diagnostic> {
        if entry.text()? == "exact" && !self.scope.has_own("exact") {
            let missing = || entry.error("the study has no `exact` flow to take the flux from");
            return self.study.get("exact").map(|_| Heat::ExactFlux).ok_or_else(missing);
        }
        let flux: Expr = self.law(entry)?;
        if flux.inputs().iter().any(|input| input.order() > 0) {
            return Err(entry.error("a heat flux may depend on theta, but not on its slopes"));
        }
        Ok(Heat::Flux(flux))
    }

    pub fn periodic(&self, entry: &Entry) -> Result<Vec<[String; 2]>, Diagnostic> {
        let mut items = entry.items()?;
        // One pair needs no second bracket.
        if !items.iter().any(Entry::is_list) {
            items = vec![entry.clone()];
        }
        let mut seen = HashSet::new();
        let mut boundary = |entry: &Entry| {
            let name = entry.text()?;
            self.check_boundary(name, |cause| entry.error(cause))?;
            if !seen.insert(String::from(name)) {
                return Err(entry.error(format!("`{name}` is paired twice")));
            }
            let own = self
                .study
                .get("boundary")
                .and_then(|boundaries| boundaries.section().ok()?.get(name)?.section().ok());
            let conditions = own.map_or(vec![], |boundary| boundary.entries);
            match conditions.iter().find(|key| !["shape", "report"].contains(&key.name)) {
                Some(key) => {
                    Err(key.key_error(format!("`{name}` is periodic, and takes no condition")))
                }
                None => Ok(String::from(name)),
            }
        };
        every(items.iter().map(|pair| match &pair.items()?[..] {
            [first, second] => {
                (boundary(first), boundary(second)).together().map(<[String; 2]>::from)
            }
            _ => Err(pair.error("expected a pair of walls, as in [[left, right]]")),
        }))
    }

    fn check_boundary(
        &self,
        name: &str,
        error: impl Fn(String) -> Diagnostic,
    ) -> Result<(), Diagnostic> {
        self.domains.iter().try_for_each(|domain| {
            let names = domain.boundary_names();
            let defect = if let Domain::Refined(mesh, _) = domain { mesh.defect_of(name) } else { None };
            let unknown = || error(format!("unknown wall `{name}`"));
            Err(match defect {
                Some(NotABoundary::Inside) => error(format!("the group `{name}` lies inside the domain, so it is not a wall")),
                Some(NotABoundary::PartlyInside(point)) => {
                    let point: Vec<f32> = point.iter().map(|&x| x as f32).collect();
                    error(format!("part of `{name}` lies inside the domain, at {point:?} in the file, where it cannot hold a condition"))
                        .help("give a fin a thickness, so that it is a wall; or take that part out of the group")
                }
                Some(NotABoundary::Empty) => error(format!("the mesh file names `{name}` but gives it no elements"))
                    .help("format 2.2 does so under Mesh.SaveAll; save without that option, or in format 4.1"),
                None if names.contains(&name) => return Ok(()),
                None if names.is_empty() => unknown().help("the mesh has no physical group on its boundary"),
                None => unknown().suggest(name, &names),
            })
        })
    }
}
