//! The keys `radiation` and `emissivity`.

use natconv_flow::discrete::Layout;
use natconv_flow::model::{Problem, Radiation};

use super::sections_under;
use crate::diagnostic::{Diagnostic, every};
use crate::file::data::Data;
use crate::file::entry::{Entry, Section};
use crate::si::substance::Kind;
use crate::si::units::ZERO_CELSIUS;
use crate::si::{STEFAN_BOLTZMANN, Setting};

/// The emissivity of a surface that has none of its own, which is that of most paints and plastics.
const USUAL_EMISSIVITY: f64 = 0.9;

impl Data<'_> {
    pub(super) fn radiates(&self) -> Result<bool, Diagnostic> {
        let switch = self.study.optional("radiation", Entry::switch);
        Ok(switch? == Some(true))
    }

    pub(super) fn radiation(
        &self,
        problem: &Problem,
        (setting, layout): (&Setting, &Layout),
        regions: &[Section],
    ) -> Result<Option<Radiation>, Diagnostic> {
        let walls = sections_under(self.study, "boundary");
        let of_walls = every(
            walls
                .iter()
                .map(|own| Ok(self.emissivity(own)?.map(|value| (own.whole.name.into(), value)))),
        )?;
        let of_regions = every(regions.iter().map(|own| self.emissivity(own)))?;
        if !setting.radiates {
            // A study that says `radiation: false` keeps its emissivities for a comparison.
            let idle = walls.iter().chain(regions).find_map(|own| own.get("emissivity"));
            if let Some(entry) = idle.filter(|_| self.study.get("radiation").is_none()) {
                self.scope.warn(entry.key_error("this has no effect without `radiation: true`"));
            }
            return Ok(None);
        }
        let entry = self.study.require("radiation")?;
        let obstacles = [
            (self.dimension() == Some(3), "is 3D"),
            (setting.is_revolved, "is a body of revolution"),
            (problem.has_open_boundary(), "has an open wall"),
            (!problem.periodic.is_empty(), "is periodic"),
        ];
        if let Some((_, obstacle)) = obstacles.iter().find(|own| own.0) {
            return Err(entry.key_error(format!(
                "radiation is for closed domains in the plane, and this one {obstacle}"
            )));
        } else if problem.exact.is_some() {
            return Err(entry.key_error("the forcing of an `exact` flow leaves radiation out"));
        }
        let is_clear = |zone: usize| {
            let mut fluids =
                setting.fluids().filter(|own| own.0 == zone).map(|own| &own.1.substance);
            fluids.any(|own| own.kind != Kind::Liquid && own.melting.is_none())
        };
        if !problem.material.zones().any(is_clear) {
            self.scope.warn(entry.key_error(
                "this has no effect, since solids, built-in liquids and whatever melts are opaque",
            ));
            return Ok(None);
        }
        for (wall, entry) in
            walls.iter().filter_map(|own| Some((own.whole.name, own.get("emissivity")?)))
        {
            let contacts = layout.contacts.iter().find(|own| own.0 == wall);
            if contacts.is_some_and(|own| !own.1.iter().copied().any(is_clear)) {
                self.scope.warn(
                    entry
                        .key_error("this has no effect, since the wall touches no transparent fluid")
                        .help("give its radiation to the surroundings as a part of `htc` or `heat_flux`"),
                );
            }
        }
        let mut zones = Vec::new();
        for (zone, (_, filling)) in setting.zones.iter().enumerate() {
            let stated =
                zone.checked_sub(1).and_then(|place| Some((&regions[place], of_regions[place]?)));
            if let Some((region, _)) = stated.filter(|_| is_clear(zone)) {
                return Err(region
                    .require("emissivity")?
                    .key_error("this region is a fluid that radiation passes through")
                    .help("give the emissivity to its wall under `boundary`"));
            }
            let own = stated.map(|own| own.1).or(filling.substance.emissivity);
            zones.push((!is_clear(zone)).then_some(own.unwrap_or(USUAL_EMISSIVITY)));
        }
        Ok(Some(Radiation {
            stefan_boltzmann: STEFAN_BOLTZMANN / setting.conductivity(),
            absolute_zero: -ZERO_CELSIUS,
            zones,
            boundaries: of_walls.into_iter().flatten().collect(),
            usual_emissivity: USUAL_EMISSIVITY,
        }))
    }
}
