//! The load of a wall with a given heat flux.

use std::sync::OnceLock;

use natconv_fem::FittedRule;
use natconv_mesh::{Facet, Mesh};

use super::formulas::Formulas;
use super::spaces::Spaces;
use crate::model::{Component, InputFault};

pub(crate) struct HeatFlux {
    flux: Formulas,
    facets: Vec<Facet>,
    /// The load by node, of a flux that does not vary in time.
    lasting: OnceLock<Vec<(usize, f64)>>,
}

impl HeatFlux {
    pub fn new(flux: Formulas, facets: &[Facet]) -> Self {
        Self { flux, facets: facets.into(), lasting: OnceLock::new() }
    }

    pub fn fitted<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        time: f64,
    ) -> Result<FittedRule<D>, InputFault> {
        FittedRule::new(mesh, &self.facets, self.flux.may_hide_features(), |rule| {
            Ok(self.flux.values(&rule.points, time)?.swap_remove(0))
        })
    }

    /// Adds `scale`·∫ (∂θ/∂n) ψ to the temperature's `load`.
    pub fn add_load<const D: usize>(
        &self,
        spaces: &Spaces<D>,
        scale: f64,
        time: f64,
        load: &mut [f64],
    ) -> Result<(), InputFault> {
        let add = |scale: f64, load: &mut [f64]| {
            let FittedRule { rule, values, .. } = self.fitted(spaces.grid.mesh(), time)?;
            rule.add_load(spaces.space(Component::Temperature), scale, &values, load);
            Ok(())
        };
        if self.flux.vary_in_time {
            return add(scale, load);
        }
        if self.lasting.get().is_none() {
            let mut own = vec![0.0; load.len()];
            add(1.0, &mut own)?;
            let entries = own.into_iter().enumerate().filter(|entry| entry.1 != 0.0);
            self.lasting.set(entries.collect()).ok();
        }
        for &(node, heat) in self.lasting.get().into_iter().flatten() {
            load[node] += scale * heat;
        }
        Ok(())
    }
}
