//! The key `quantities`.

mod places;

use std::cell::{Cell, RefCell};
use std::collections::HashSet;

use natconv_expr::{Call, Expr, Input, Measure, Variable};
use natconv_flow::discrete::zone_at;
use natconv_flow::model::{
    Argument, BoundaryKind, Component, Equations, Extent, Functional, Problem, fields_read,
};
use natconv_mesh::Domain;

use super::data::Reads;
use super::entry::{Entry, Section};
use super::scope::{Measuring, Scope};
use super::si::{LIQUID, liquid_in};
use crate::diagnostic::Diagnostic;
use crate::run::{Run, key_of};
use crate::si::Setting;

/// The number of quantities is limited, since each is measured at every step of a march.
const MOST_FUNCTIONALS: usize = 256;

/// Reads the quantities of one run, since they may use h.
pub(super) struct Quantities<'a> {
    pub study: &'a Section<'a>,
    pub scope: &'a Scope<'a>,
    pub problem: &'a Problem,
    /// What the problem holds, if it is in SI units.
    pub setting: Option<&'a Setting>,
    pub domain: &'a Domain,
    /// The keys of the points that have been found inside their mesh.
    pub located: &'a RefCell<HashSet<u128>>,
    /// The mesh size, unless refinement chooses the mesh.
    pub h: Option<f64>,
}

/// The functionals that the quantities are made of.
#[derive(Default)]
pub(super) struct Ledger(RefCell<Vec<Functional>>);

impl Ledger {
    pub fn into_functionals(self) -> Vec<Functional> {
        self.0.into_inner()
    }

    /// Whether a formula reads a derivative, however indirectly.
    fn has_derivative(&self, formula: &Expr) -> bool {
        let mut slots = formula.slots();
        let all = self.0.borrow();
        (0..all.len()).rev().any(|slot| {
            let is_read = slots.contains(&slot);
            slots.extend(all[slot].slots().into_iter().filter(|_| is_read));
            is_read && matches!(all[slot], Functional::Derivative(..))
        })
    }

    /// What stands for a functional in formulas.
    pub fn slot(&self, functional: Functional) -> Result<Expr, String> {
        let mut all = self.0.borrow_mut();
        // Derivatives keep their order at every value of their parameter, even where two coincide.
        let is_shared = !matches!(functional, Functional::Derivative(..));
        let known = all.iter().position(|known| is_shared && key_of(known) == key_of(&functional));
        if known.is_none() && all.len() == MOST_FUNCTIONALS {
            return Err(format!(
                "the quantities measure more things than the limit of {MOST_FUNCTIONALS}"
            ));
        }
        all.extend(known.is_none().then_some(functional));
        Ok(Expr::slot(known.unwrap_or(all.len() - 1)))
    }
}

impl Quantities<'_> {
    /// The heat that enters through a boundary, which in SI units is in watts.
    pub fn heat_flow(&self, boundary: &str, ledger: &Ledger) -> Result<Expr, String> {
        let flux = ledger.slot(Functional::Flux(Component::Temperature, boundary.into()))?;
        let area =
            ledger.slot(Functional::Integral(1.0.into(), Extent::Boundary(boundary.into())))?;
        Ok(flux * area * self.setting.map_or(1.0, |own| own.conductivity() * own.depth))
    }

    /// What a call stands for.
    fn measured(&self, call: Call, ledger: &Ledger) -> Result<Expr, String> {
        let is_liquid = |input: &Input| input.function == LIQUID.function;
        if let Some(setting) = self
            .setting
            .filter(|_| call.formulas.iter().any(|own| own.inputs().iter().any(is_liquid)))
        {
            return self.measured_by_zones(call, setting, ledger);
        }
        let measure = call.measure;
        if measure == Measure::Derivative && ledger.has_derivative(&call.formulas[0]) {
            return Err("`diff` gives first derivatives only".into());
        }
        match (self.functional(call)?, measure, self.setting) {
            (_, Measure::Nusselt, Some(_)) => {
                Err("in SI units there is no unit of length for a Nusselt number; use heat_flow(WALL), in W".into())
            }
            (Functional::Flux(_, wall), Measure::HeatFlow, _) => self.heat_flow(&wall, ledger),
            (own @ Functional::Flux(Component::Temperature, _), _, Some(setting)) => {
                Ok(ledger.slot(own)? * setting.conductivity())
            }
            (own @ Functional::Flux(..), _, Some(setting)) => Ok(ledger.slot(own)? * setting.diffusivity()),
            (own, Measure::Lowest, _) => Ok(-ledger.slot(own)?),
            (own, ..) => ledger.slot(own),
        }
    }

    /// The same for a call that reads `liquid`, which has another formula in each zone.
    fn measured_by_zones(
        &self,
        call: Call,
        setting: &Setting,
        ledger: &Ledger,
    ) -> Result<Expr, String> {
        let in_zone = |zone: Option<usize>| {
            let formulas = call.formulas.iter().map(|own| liquid_in(setting, zone, own)).collect();
            Call { formulas, ..call }
        };
        let whole = self.functional(in_zone(None))?;
        let zone = match &whole {
            Functional::At(_, place) => {
                let point: Option<Vec<f64>> = place.iter().map(Expr::as_constant).collect();
                point.map(|own| zone_at(self.problem, self.domain, &own))
            }
            Functional::Integral(_, extent)
            | Functional::Mean(_, extent)
            | Functional::Highest(_, extent) => match extent {
                Extent::Region(name) => {
                    let place =
                        self.problem.material.regions.iter().position(|own| own.name == *name);
                    Some(place.map_or(0, |own| own + 1))
                }
                Extent::Domain => {
                    return self.over_all_zones(call.measure, (setting, ledger), in_zone);
                }
                _ => None,
            },
            _ => None,
        };
        self.measured(in_zone(zone), ledger)
    }

    fn over_all_zones<'b>(
        &self,
        measure: Measure,
        (setting, ledger): (&Setting, &Ledger),
        in_zone: impl Fn(Option<usize>) -> Call<'b>,
    ) -> Result<Expr, String> {
        let part = |(zone, _)| match self.functional(in_zone(Some(zone)))? {
            Functional::Highest(own, _) => {
                ledger.slot(Functional::Highest(own, Extent::Zone(zone)))
            }
            Functional::Integral(own, _) | Functional::Mean(own, _) => {
                ledger.slot(Functional::Integral(own, Extent::Zone(zone)))
            }
            other => ledger.slot(other),
        };
        let parts = setting.occupied().map(part).collect::<Result<Vec<_>, _>>()?.into_iter();
        Ok(match measure {
            Measure::Highest => parts.reduce(Expr::max).unwrap_or(f64::NAN.into()),
            Measure::Lowest => -parts.reduce(Expr::max).unwrap_or(f64::NAN.into()),
            Measure::Mean => {
                parts.sum::<Expr>()
                    / ledger.slot(Functional::Integral(1.0.into(), Extent::Domain))?
            }
            _ => parts.sum(),
        })
    }

    pub fn formula(
        &self,
        entry: &Entry,
        earlier: &[(String, Expr)],
        ledger: &Ledger,
    ) -> Result<Expr, Diagnostic> {
        entry.check_word()?;
        let clash = Cell::new(None);
        let lookup = |name: &str| {
            // A study may well call a temperature of its own `T`, or have taken one of the later names.
            let may_be_own = ["T", "stream_function", "heat_flux"].contains(&name)
                && (self.scope.has_own(name)
                    || name != "T" && earlier.iter().any(|own| own.0 == name));
            let field = self.scope.argument(name).filter(|_| !may_be_own);
            if let Some(field @ Argument::Field(..)) = field {
                clash.set(
                    clash
                        .get()
                        .or(self.scope.has_own(name).then(|| self.scope.name_of(field.input()))),
                );
                return Some(field.into());
            }
            let is_free =
                !self.scope.has_own(name) && name != "h" && Variable::lookup(name).is_none();
            earlier
                .iter()
                .rfind(|(own, _)| is_free && own == name)
                .map(|(_, formula)| formula.clone())
        };
        let call = |call: Call| self.measured(call, ledger);
        let formula = self.scope.formula_with(
            entry,
            self.h,
            Some(Measuring { lookup: &lookup, call: &call }),
        );
        if let Some(name) = clash.get() {
            let cause =
                format!("`{name}` is a field here, and also a name under `parameters` or `define`");
            return Err(entry.error(cause).help("rename the study's own"));
        }
        let formula = formula?;
        let outside = formula
            .inputs()
            .first()
            .map(|&input| format!("the field `{}`", self.scope.name_of(input)));
        if let Some(what) =
            outside.or_else(|| formula.varies_in_space().then(|| "a coordinate".into()))
        {
            let help = "a quantity is one number: write integral(f), mean(f) or at(f, x, y)";
            return Err(entry
                .error(format!("{what} stands outside an integral, a mean or `at`"))
                .help(help));
        }
        self.check(&formula).map_err(|cause| entry.error(cause))?;
        Ok(formula)
    }

    fn functional(
        &self,
        Call { measure, mut formulas, place }: Call,
    ) -> Result<Functional, String> {
        if let Measure::When | Measure::TimeIntegral = measure {
            self.check_over_time(&formulas[0], place)?;
        }
        let is_on_boundary = matches!(measure, Measure::Integral | Measure::Mean)
            && matches!(self.extent(place)?, Extent::Boundary(_));
        let reads = if is_on_boundary { Reads::MEASURED_ON_WALL } else { Reads::MEASURED };
        for formula in &mut formulas {
            let kinematics = self.problem.kinematics(self.domain.dimension());
            *formula =
                reads.admit(formula, self.scope, kinematics).map_err(|refusal| refusal.cause)?;
            self.check(formula)?;
        }
        let boundary = || match self.boundary(place.unwrap_or_default())? {
            boundary if self.problem.boundary_kind(&boundary) == BoundaryKind::Periodic => {
                Err(format!(
                    "`{boundary}` is periodic, and no wall to the flow; integrate over it instead"
                ))
            }
            boundary => Ok(boundary),
        };
        Ok(match measure {
            Measure::Integral => Functional::Integral(formulas.remove(0), self.extent(place)?),
            Measure::Mean => Functional::Mean(formulas.remove(0), self.extent(place)?),
            Measure::Highest => Functional::Highest(formulas.remove(0), self.extent(place)?),
            Measure::Lowest => Functional::Highest(-formulas.remove(0), self.extent(place)?),
            Measure::When => Functional::When(formulas.remove(0)),
            Measure::TimeIntegral => Functional::TimeIntegral(formulas.remove(0)),
            Measure::Derivative => self.derivative(formulas.remove(0), place)?,
            Measure::At => Functional::At(formulas.remove(0), self.point(formulas)?),
            _ if self.problem.equations == Equations::StokesProjection => {
                return Err("a projection has no heat and no forces on its walls".into());
            }
            Measure::Force(axis)
                if axis >= self.domain.dimension() && self.problem.axisymmetry.is_none() =>
            {
                return Err("the mesh is two-dimensional".into());
            }
            Measure::Force(axis) => match self.extent(place)? {
                Extent::Region(name) if self.solid(name.clone()).is_ok() || boundary().is_err() => {
                    Functional::Force(self.solid(name)?, axis)
                }
                _ => Functional::Force(boundary()?, axis),
            },
            Measure::Nusselt | Measure::HeatFlow => {
                Functional::Flux(Component::Temperature, boundary()?)
            }
            Measure::Flux => {
                let is_meant = |own: &Component| {
                    Expr::from(own.input()).fingerprint() == formulas[0].fingerprint()
                };
                match self.problem.scalars().find(is_meant).filter(|_| place.is_some()) {
                    Some(scalar) => Functional::Flux(scalar, boundary()?),
                    None => {
                        return Err(
                            "`flux` takes the name of a scalar and a wall, as in flux(C, left)"
                                .into(),
                        );
                    }
                }
            }
        })
    }

    fn derivative(&self, formula: Expr, parameter: Option<&str>) -> Result<Functional, String> {
        let is_critical = self.study.has_under("stability", "critical");
        let cause = match parameter.filter(|name| self.scope.is_parameter(name)) {
            None => {
                "`diff` takes a quantity and a name under `parameters`, as in diff(nusselt(left), Ra); the derivatives in space are dx(f), dy(f) and dz(f)"
            }
            _ if formula.has_inputs() || formula.varies_in_space() => {
                "`diff` takes a formula of quantities, so a field or a coordinate must stand inside integral(f), mean(f) or at(f, x, y)"
            }
            _ if super::time::is_unsteady(self.study)
                || self.problem.equations != Equations::Boussinesq =>
            {
                "`diff` needs a steady flow"
            }
            _ if is_critical || self.study.get("branch").is_some() => {
                "`diff` cannot stand beside `critical` or `branch`, which move a parameter themselves"
            }
            _ if self.study.has_under("stability", "about") => {
                "`diff` needs a solution, and nothing is solved under `about: initial`"
            }
            Some(name) => {
                return Ok(Functional::Derivative(
                    formula,
                    name.into(),
                    self.scope.value_of(name).unwrap_or(f64::NAN),
                ));
            }
        };
        Err(cause.into())
    }

    /// Checks the argument of `when` or `time_integral`.
    fn check_over_time(&self, formula: &Expr, place: Option<&str>) -> Result<(), String> {
        let cause = if !super::time::is_unsteady(self.study) {
            "`when` and `time_integral` need a march: add `time`, with its `end`"
        } else if place.is_some() {
            "`when` and `time_integral` take one formula, and no place"
        } else if formula.has_inputs() || formula.varies_in_space() {
            "`when` and `time_integral` take a formula of quantities, so a field or a coordinate must stand inside integral(f), mean(f) or at(f, x, y)"
        } else {
            return Ok(());
        };
        Err(cause.into())
    }

    /// Checks that a formula reads only what this run has.
    fn check(&self, formula: &Expr) -> Result<(), String> {
        Err(if formula.depends_on(Variable::Z) && self.domain.dimension() == 2 {
            "this depends on z, w or dz, but the mesh is two-dimensional"
        } else if formula.depends_on(Variable::T) && !super::time::is_unsteady(self.study) {
            "this depends on t, but the study is steady"
        } else if fields_read(formula).contains(&Component::Temperature)
            && self.problem.equations == Equations::StokesProjection
        {
            "a projection has no temperature"
        } else {
            return Ok(());
        }
        .into())
    }
}

/// Refuses a quantity whose name another has.
pub(super) fn check_names(study: &Section, run: &Run) -> Result<(), Diagnostic> {
    let Some(section) = study.optional("quantities", Entry::section)? else { return Ok(()) };
    let mut seen = HashSet::new();
    let twice = run.quantities().into_iter().filter(|quantity| !seen.insert(quantity.name.clone()));
    twice.filter_map(|quantity| section.get(&quantity.name)).next().map_or(Ok(()), |entry| {
        Err(entry
            .key_error(format!("the run already measures a quantity called `{}`", entry.name))
            .help("choose another name"))
    })
}
