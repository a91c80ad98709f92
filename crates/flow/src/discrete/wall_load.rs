//! The load of a wall with a given heat flux or stress.

use std::sync::OnceLock;

use natconv_fem::FittedRule;
use natconv_mesh::{Facet, Mesh, Wall};

use super::formulas::Formulas;
use super::spaces::Spaces;
use crate::model::manufactured::flux;
use crate::model::{Component, Equations, Heat, InputFault, Problem, WallKind};

pub(crate) struct WallLoad {
    /// Whose equation it enters.
    component: Component,
    /// The load itself, or a vector whose normal part it is.
    flux: Formulas,
    scale: f64,
    facets: Vec<Facet>,
    /// The load by node, of a flux that does not vary in time.
    lasting: OnceLock<Vec<(usize, f64)>>,
}

impl WallLoad {
    /// That of one equation on a wall, if there is one.
    pub fn new<const D: usize>(
        problem: &Problem,
        wall: &Wall,
        component: Component,
    ) -> Option<Self> {
        // The projection's load has the stress already.
        let exact = problem.exact.as_ref().filter(|_| problem.equations == Equations::Boussinesq);
        let derived =
            || Some((Formulas::derived(&["exact"], &flux::<D>(problem, exact?, component)), 1.0));
        let is_stressed = matches!(problem.wall_kind(&wall.name), WallKind::Slip | WallKind::Open);
        let (flux, scale) = match (component, problem.wall_heat(&wall.name)) {
            (Component::Velocity(_), _) if is_stressed => derived()?,
            (Component::Temperature, Some(Heat::ExactFlux)) => derived()?,
            (Component::Temperature, Some(Heat::Flux(flux))) if !flux.has_inputs() => (
                Formulas::new(&["boundary", &wall.name, "heat_flux"], &[flux]),
                problem.coefficients.diffusivity,
            ),
            _ => return None,
        };
        Some(Self { component, flux, scale, facets: wall.facets.clone(), lasting: OnceLock::new() })
    }

    /// A rule, with the flux before it is scaled.
    fn fitted<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        time: f64,
    ) -> Result<FittedRule<D>, InputFault> {
        FittedRule::new(mesh, &self.facets, self.flux.may_hide_features(), |rule| {
            let mut values = self.flux.values(&rule.points, time)?;
            Ok(if values.len() == 1 { values.swap_remove(0) } else { rule.normal_parts(&values) })
        })
    }

    /// The terms of its integral, and about how far that may be off.
    pub fn terms<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        time: f64,
    ) -> Result<(Vec<f64>, f64), InputFault> {
        let fitted = self.fitted(mesh, time)?;
        Ok((fitted.terms().map(|term| self.scale * term).collect(), self.scale * fitted.doubt))
    }

    /// Adds it to the `load` of all equations.
    pub fn add<const D: usize>(
        &self,
        spaces: &Spaces<D>,
        time: f64,
        load: &mut [f64],
    ) -> Result<(), InputFault> {
        let load = &mut load[spaces.range(self.component)];
        let add = |scale: f64, load: &mut [f64]| {
            let FittedRule { rule, values, .. } = self.fitted(spaces.grid.mesh(), time)?;
            rule.add_load(spaces.space(self.component), scale, &values, load);
            Ok(())
        };
        if self.flux.vary_in_time {
            return add(self.scale, load);
        }
        if self.lasting.get().is_none() {
            let mut own = vec![0.0; load.len()];
            add(1.0, &mut own)?;
            let entries = own.into_iter().enumerate().filter(|entry| entry.1 != 0.0);
            self.lasting.set(entries.collect()).ok();
        }
        for &(node, part) in self.lasting.get().into_iter().flatten() {
            load[node] += self.scale * part;
        }
        Ok(())
    }
}
