//! The conversion of a problem that has been read in SI units.

use natconv_expr::Expr;
use natconv_flow::discrete::Layout;
use natconv_flow::model::{Equations, Flow, Motion, Problem, ScalarCondition, ScalarLaw};
use natconv_mesh::Domain;

use super::sections_under;
use crate::diagnostic::{Diagnostic, every};
use crate::file::data::{Data, Reads};
use crate::file::domain::region_entries;
use crate::file::entry::{Entry, Section};
use crate::file::time::is_unsteady;
use crate::si::substance::Substance;
use crate::si::{Filling, Setting, Surroundings};

/// Standard gravity, in m/s².
const GRAVITY: f64 = 9.80665;
/// Formulas are sampled at these fractions of each side of the domain's box, and of the time.
const FRACTIONS: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];
/// A start that is this close to wholly solid or wholly liquid is not inside the melting range.
const TRACE: f64 = 1e-6;

impl Data<'_> {
    /// Gives a problem whose keys have been read as they stand the coefficients, the laws and the
    /// heating of its substances.
    pub(in crate::file) fn in_si_units(
        &self,
        mut problem: Problem,
        domain: &Domain,
    ) -> Result<(Problem, Setting), Diagnostic> {
        if let Some(entry) =
            self.study.get("problem").filter(|_| problem.equations != Equations::Boussinesq)
        {
            return Err(
                entry.key_error("a study with a `substance` solves the Boussinesq equations")
            );
        }
        if self.study.get("gravity").is_none() {
            problem.gravity[1] = (-GRAVITY).into();
        }
        let regions = every(region_entries(self.study)?.iter().map(Entry::section))?;
        self.claim_heated_walls(&mut problem);
        let layout = Layout::of(&problem, domain);
        let substances = self.substances(&regions, &layout)?;
        let around = self.surroundings(&problem, domain)?;
        let fill = |(place, (substance, entry)): (usize, (Substance, Entry))| {
            let name = place.checked_sub(1).map_or("", |own| regions[own].whole.name);
            Ok((name.into(), filling(substance, &entry, &around)?))
        };
        let zones = every(substances.into_iter().enumerate().map(fill))?;
        let speeds = problem.boundaries.values().flat_map(|own| match &own.motion {
            Some(Motion::Given(velocity)) => self.samples(velocity, domain),
            _ => vec![],
        });
        let setting = Setting {
            zones,
            are_held: problem
                .material
                .zones()
                .map(|zone| problem.material.is_solid(zone))
                .collect(),
            sides: layout.sides.clone(),
            depth: self.depth(&problem, domain)?,
            is_revolved: problem.axisymmetry.is_some(),
            radiates: self.radiates()?,
            wall_speed: speeds.map(f64::abs).fold(0.0, f64::max),
            around,
        };
        self.check_fluids(&setting, &regions, &layout)?;
        self.start(&mut problem, &setting, domain);
        self.convert_scalars(&mut problem, &setting)?;
        self.heat(&mut problem, (&setting, &layout), &regions)?;
        problem.radiation = self.radiation(&problem, (&setting, &layout), &regions)?;
        Ok((setting.fill(problem), setting))
    }

    /// The substance of each zone, with the key that gives it.
    fn substances<'b>(
        &'b self,
        regions: &[Section<'b>],
        layout: &Layout,
    ) -> Result<Vec<(Substance, Entry<'b>)>, Diagnostic> {
        let of_regions = || regions.iter().find_map(|own| own.get("substance"));
        let is_covered =
            layout.sides[0][0] == 0.0 && regions.iter().all(|own| own.get("substance").is_some());
        let entry = match self.study.get("substance").or(of_regions().filter(|_| is_covered)) {
            Some(entry) => entry.clone(),
            None => self.study.require("substance")?.clone(),
        };
        let mut base = self.substance(&entry)?;
        if let Some(material) = self.study.optional("material", Entry::section)? {
            base = self.under_laws(base, &material)?;
        }
        let of_region = |region: &Section<'b>| {
            let own = region.optional("substance", |own| self.substance(own))?;
            let substance = self.under_laws(own.unwrap_or_else(|| base.clone()), region)?;
            Ok((substance, region.get("substance").unwrap_or(&entry).clone()))
        };
        let others = every(regions.iter().map(of_region))?;
        Ok([vec![(base, entry)], others].concat())
    }

    /// The finite values of some formulas all over the domain's box, and over the time.
    fn samples(&self, formulas: &[Expr], domain: &Domain) -> Vec<f64> {
        let end = self.study.closest(&["time", "end"].map(String::from));
        let end = self.scope.number(&end).ok().filter(|_| is_unsteady(self.study)).unwrap_or(0.0);
        let count = FRACTIONS.len();
        let at = |formula: &Expr, code: usize| {
            let fraction = |axis: usize| FRACTIONS[code / count.pow(axis as u32) % count];
            let along =
                |(axis, [low, high]): (usize, &[f64; 2])| low + (high - low) * fraction(axis);
            let point = Vec::from_iter(domain.ranges().iter().enumerate().map(along));
            formula.value_at(&point, end * fraction(point.len()))
        };
        let of_formula = |formula: &Expr| {
            let formula = formula.with_inputs(|_| Some(0.0.into()));
            let codes =
                formula.as_constant().map_or(count.pow(domain.dimension() as u32 + 1), |_| 1);
            Vec::from_iter((0..codes).map(|code| at(&formula, code)).filter(|own| own.is_finite()))
        };
        formulas.iter().flat_map(of_formula).collect()
    }

    fn surroundings(&self, problem: &Problem, domain: &Domain) -> Result<Surroundings, Diagnostic> {
        let walls = sections_under(self.study, "boundary");
        let stated = walls
            .iter()
            .flat_map(|own| ["temperature", "ambient"].map(|key| own.get(key)))
            .flatten();
        let of_walls = every(stated.map(|entry| self.formula(entry, Reads::FIELDS_AND_NORMAL)))?;
        let of_walls = Vec::from_iter(of_walls.into_iter().map(|own| self.samples(&[own], domain)));
        let start = self.stated_start(problem).map(|own| self.samples(&[own.at_time(0.0)], domain));
        let mean = |values: &[f64]| {
            (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
        };
        let usual = mean(&Vec::from_iter(of_walls.iter().filter_map(|own| mean(own))))
            .or(start.as_deref().and_then(mean));
        let reference_temperature = match self.study.get("reference_temperature") {
            Some(entry) => self.scope.number(entry)?,
            None => usual.filter(|_| !problem.has_open_boundary()).ok_or_else(|| {
                let cause = match problem.has_open_boundary() {
                    true => "an open wall needs the temperature of the fluid outside it, as `reference_temperature`",
                    false => "no wall and no start gives a temperature, so the properties need a `reference_temperature`",
                };
                self.study.closest(&["boundary".into()]).key_error(cause).help("add it, as in `reference_temperature: 20`")
            })?,
        };
        let is_inherited = self.study.has_under("initial", "from");
        let start =
            start.unwrap_or(Vec::from_iter((!is_inherited).then_some(reference_temperature)));
        let all =
            || of_walls.iter().flatten().chain(&start).copied().chain([reference_temperature]);
        let gravity =
            self.samples(&[problem.gravity.iter().map(|g| g.clone() * g.clone()).sum()], domain);
        Ok(Surroundings {
            reference_temperature,
            span: [all().fold(f64::MAX, f64::min), all().fold(f64::MIN, f64::max)],
            start: start.first().copied().filter(|first| start.iter().all(|own| own == first)),
            has_sink: is_inherited || self.may_cool(problem),
            centre: domain.ranges().iter().map(|[low, high]| low.midpoint(*high)).collect(),
            length: domain.volume().powf((domain.dimension() as f64).recip()),
            gravity: gravity.into_iter().fold(0.0, f64::max).sqrt(),
        })
    }

    /// The temperature at the start, if the study gives one.
    fn stated_start<'b>(&self, problem: &'b Problem) -> Option<&'b Expr> {
        let is_stated = self.study.has_under("initial", "temperature");
        problem
            .initial
            .as_ref()
            .filter(|_| is_stated)
            .or(problem.exact.as_ref())
            .map(|own| &own.temperature)
    }

    fn depth(&self, problem: &Problem, domain: &Domain) -> Result<f64, Diagnostic> {
        match self.study.get("depth") {
            Some(entry) if domain.dimension() == 3 || problem.axisymmetry.is_some() => {
                Err(entry.key_error("only a plane study has a depth"))
            }
            Some(entry) => self.scope.positive(entry, None),
            None => Ok(1.0),
        }
    }

    /// Refuses two fluids that touch, and flow where there is no fluid.
    fn check_fluids(
        &self,
        setting: &Setting,
        regions: &[Section],
        layout: &Layout,
    ) -> Result<(), Diagnostic> {
        let fluid =
            |zone: usize| setting.fluids().find(|own| own.0 == zone).map(|own| &own.1.substance);
        // A region may change its fluid's laws, as a porous one does, without being another fluid.
        let own = |zone: usize| regions.get(zone.checked_sub(1)?)?.get("substance");
        for &[first, second] in &layout.neighbours {
            let are_different =
                fluid(first).zip(fluid(second)).is_some_and(|(a, b)| a.identity() != b.identity());
            if let Some(entry) = own(second).or(own(first)).filter(|_| are_different) {
                let [a, b] = [first, second].map(|zone| setting.name_of(zone));
                return Err(entry
                    .key_error(format!("two different fluids touch: {a} and {b}"))
                    .help("put a solid between them; natconv has no free surface between fluids"));
            }
        }
        let others = ["initial", "source", "exact"]
            .into_iter()
            .filter_map(|key| self.study.get(key)?.section().ok());
        let all = Vec::from_iter(sections_under(self.study, "boundary").into_iter().chain(others));
        let moving = all.iter().find_map(|own| own.get("velocity").or(own.get("force")));
        match moving.filter(|_| setting.fluids().next().is_none()) {
            Some(entry) => Err(entry
                .key_error("nothing can flow, since all substances are solids")
                .help("a fluid has a `viscosity`")),
            None => Ok(()),
        }
    }

    /// Gives the start the reference temperature unless it has one, and warns if it lies in a mush.
    fn start(&self, problem: &mut Problem, setting: &Setting, domain: &Domain) {
        if self.stated_start(problem).is_none() {
            let zeros = |count: usize| vec![Expr::from(0.0); count];
            let rest = Flow {
                velocity: zeros(domain.dimension() + usize::from(self.kinematics().has_swirl)),
                pressure: 0.0.into(),
                temperature: 0.0.into(),
                scalars: zeros(self.scope.scalars().len()),
            };
            problem.initial.get_or_insert(rest).temperature =
                setting.around.reference_temperature.into();
        }
        let Some(start) = setting.around.start.filter(|_| is_unsteady(self.study)) else { return };
        for (zone, filling) in setting.occupied() {
            let Some((mush, liquid)) = filling.mush.zip(filling.liquid.as_ref()) else { continue };
            let (fraction, [low, high]) =
                (setting.around.value(liquid, start), mush.ends.map(|end| end as f32));
            if (TRACE..1.0 - TRACE).contains(&fraction) {
                let cause = format!(
                    "the start at {} °C lies inside the melting range of {}, so its liquid fraction is already {fraction:.3}",
                    start as f32,
                    setting.name_of(zone)
                );
                let entry = self.study.closest(&["initial", "temperature"].map(String::from));
                self.scope.warn(
                    entry
                        .error(cause)
                        .help(format!("it is solid at {low} °C, and liquid at {high} °C")),
                );
            }
        }
    }

    /// The model has a scalar's diffusivity and its flux in units of the heat's diffusivity.
    fn convert_scalars(&self, problem: &mut Problem, setting: &Setting) -> Result<(), Diagnostic> {
        let convert = |own: &mut Expr| *own = own.clone() / Expr::from(setting.diffusivity());
        let material = &mut problem.material;
        let place = ScalarLaw::Diffusivity as usize;
        if let Some(bare) = material.scalars.iter().find(|own| own.laws[place].is_none()) {
            let entry = self.study.closest(&["scalars".into(), bare.name.clone()]);
            return Err(entry.key_error("in SI units a scalar needs its `diffusivity`, in m²/s"));
        }
        let of_regions = material.regions.iter_mut().flat_map(|own| &mut own.scalars);
        let all = material.scalars.iter_mut().map(|own| &mut own.laws).chain(of_regions);
        all.filter_map(|laws| laws[place].as_mut()).for_each(convert);
        for condition in problem.boundaries.values_mut().flat_map(|own| &mut own.scalars) {
            if let Some(ScalarCondition::Flux(flux)) = condition {
                convert(flux);
            }
        }
        Ok(())
    }
}

/// `entry` is the key that gives the substance.
fn filling(
    substance: Substance,
    entry: &Entry,
    around: &Surroundings,
) -> Result<Filling, Diagnostic> {
    let blame = |key: &str| entry.section().map_or(entry.clone(), |own| own.closest(&[key.into()]));
    let Substance { density, conductivity, heat_capacity, .. } = &substance;
    for (key, formula) in
        [("density", density), ("conductivity", conductivity), ("heat_capacity", heat_capacity)]
    {
        let value = formula.as_ref().map_or(f64::NAN, |own| around.reference(own));
        if !value.is_finite() || value <= 0.0 {
            let theta = around.reference_temperature as f32;
            return Err(blame(key).error(format!(
                "the {} must be positive, and is {} at the reference temperature of {theta} °C",
                key.replace('_', " "),
                value as f32
            )));
        }
    }
    Filling::new(substance, around).map_err(|(key, cause)| blame(key).error(cause))
}
