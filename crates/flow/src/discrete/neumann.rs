//! Neumann conditions: the load of a boundary with a given heat flux or traction.

use std::sync::OnceLock;

use natconv_expr::Expr;
use natconv_fem::Element;
use natconv_fem::{FittedRule, Subsimplex};
use natconv_mesh::{Boundary, Facet, Mesh};

use super::formulas::Formulas;
use super::rough::{Data, Sampling, Span, StepRule, Weighting};
use super::spaces::Spaces;
use super::zones::Zones;
use crate::model::equations::boundary_residual;
use crate::model::manufactured::flux;
use crate::model::{
    BoundaryKind, Component, DataError, Equations, Problem, ScalarCondition, Stepping,
    reads_solution,
};

/// A flow with a kink between two zones is taken this fraction of h inside each.
const INSIDE: f64 = 1e-10;

pub(crate) struct NeumannLoad {
    /// The field whose equation the load enters.
    component: Component,
    /// The load itself, or a vector whose normal part it is.
    flux: Formulas,
    data: Data,
    /// The time steps to integrate over, if their ends would miss a jump or a peak of the flux.
    integrated_over: Option<Stepping>,
    /// The sign is plus for a load, and minus for a term of the residual.
    scale: f64,
    facets: Vec<Facet>,
    is_interface: bool,
    /// The load by node, of a flux that does not vary in time.
    lasting: OnceLock<Vec<(usize, f64)>>,
}

impl NeumannLoad {
    /// The loads of one equation on a boundary.
    pub fn on_boundary<const D: usize>(
        problem: &Problem,
        zones: &Zones,
        boundary: &Boundary,
        component: Component,
    ) -> Vec<Self> {
        let derived = || Self::of_exact::<D>(problem, zones, &boundary.facets, component, false);
        let is_stressed = matches!(
            problem.boundary_kind(&boundary.name),
            BoundaryKind::Slip | BoundaryKind::Open
        );
        match problem.scalar_condition(&boundary.name, component) {
            _ if component.axis().is_some() && is_stressed && problem.exact.is_some() => derived(),
            Some(ScalarCondition::ExactFlux) => derived(),
            _ => {
                let flux =
                    problem.flux(&boundary.name, component, D).filter(|flux| !reads_solution(flux));
                let path =
                    ["boundary", &boundary.name, &problem.flux_key(&boundary.name, component)];
                let load = |flux: Expr| Self {
                    component,
                    data: Data::new(std::slice::from_ref(&flux)),
                    integrated_over: None,
                    flux: Formulas::new(
                        &path,
                        &[boundary_residual(&problem.coefficients, component, &flux)],
                    ),
                    scale: -1.0,
                    facets: boundary.facets.clone(),
                    is_interface: false,
                    lasting: OnceLock::new(),
                };
                flux.map(load).into_iter().collect()
            }
        }
    }

    /// An exact flow's boundary term on some facets, zone by zone. On both sides of an interface,
    /// these add up to the jump that the flow's flux has there.
    pub fn of_exact<const D: usize>(
        problem: &Problem,
        zones: &Zones,
        facets: &[Facet],
        component: Component,
        is_interface: bool,
    ) -> Vec<Self> {
        // The projection's load has the stress already.
        let exact = problem.exact.as_ref().filter(|_| problem.equations == Equations::Boussinesq);
        let in_zone = |zone: usize| {
            let facets: Vec<Facet> =
                facets.iter().copied().filter(|facet| zones.of(facet.cell) == zone).collect();
            let flux = flux::<D>(problem, zone, exact.filter(|_| !facets.is_empty())?, component);
            Some(Self {
                component,
                flux: Formulas::derived(&["exact"], &flux),
                data: Data::new(&flux),
                integrated_over: None,
                scale: 1.0,
                facets,
                is_interface,
                lasting: OnceLock::new(),
            })
        };
        problem.material.zones().filter_map(in_zone).collect()
    }

    /// Makes each step integrate a flux that is too rough to be sampled at the steps' ends.
    pub fn fit<const D: usize>(&mut self, spaces: &Spaces<D>, stepping: Option<Stepping>) {
        let facets: Vec<_> = self.facets.iter().copied().map(Subsimplex::of_facet::<D>).collect();
        let sampling =
            Sampling::integrated(spaces.space(self.component), &facets, Span::of(stepping));
        self.integrated_over = stepping
            .filter(|_| self.flux.vary_in_time && self.data.survey(&sampling).is_missed_in_time());
    }

    /// An adaptive rule for the flux, with its values there.
    fn fitted<const D: usize>(
        &self,
        (mesh, element): (&Mesh<D>, Element),
        time: f64,
    ) -> Result<FittedRule<D>, DataError> {
        FittedRule::new(
            element,
            mesh,
            self.data.parts_of_facets(mesh, &self.facets, time),
            |rule| {
                let depth = if self.is_interface && self.flux.are_piecewise {
                    INSIDE * mesh.h()
                } else {
                    0.0
                };
                let inside = |(point, normal): (&[f64; D], [f64; D])| {
                    std::array::from_fn(|axis| point[axis] - depth * normal[axis])
                };
                let points: Vec<[f64; D]> =
                    rule.points.iter().zip(rule.unit_normals()).map(inside).collect();
                let mut values = if depth > 0.0 {
                    self.flux.values(&points, time)
                } else {
                    self.flux.values_by(rule, time)
                }?;
                Ok(if values.len() == 1 {
                    values.swap_remove(0)
                } else {
                    rule.normal_parts(&values)
                })
            },
        )
    }

    /// The terms of the flux's integral, and an estimate of their quadrature error.
    pub fn terms<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        time: f64,
    ) -> Result<(Vec<f64>, f64), DataError> {
        let fitted = self.fitted((mesh, Element::P0), time)?;
        Ok((fitted.terms().map(|term| self.scale * term).collect(), fitted.error_estimate))
    }

    /// Adds this load to the `load` of all equations.
    pub fn add<const D: usize>(
        &self,
        spaces: &Spaces<D>,
        time: f64,
        load: &mut [f64],
    ) -> Result<(), DataError> {
        let load = &mut load[spaces.range(self.component)];
        let add = |time: f64, scale: f64, load: &mut [f64]| {
            let FittedRule { rule, values, .. } =
                self.fitted((spaces.grid.mesh(), spaces.space(self.component).element()), time)?;
            rule.add_load(spaces.space(self.component), scale, &values, load);
            Ok(())
        };
        if self.flux.vary_in_time {
            let StepRule(terms) =
                StepRule::new(&self.data, Weighting::Load, self.integrated_over, time);
            return terms
                .into_iter()
                .try_for_each(|(time, weight)| add(time, weight * self.scale, load));
        }
        if self.lasting.get().is_none() {
            let mut own = vec![0.0; load.len()];
            add(time, 1.0, &mut own)?;
            let entries = own.into_iter().enumerate().filter(|entry| entry.1 != 0.0);
            self.lasting.set(entries.collect()).ok();
        }
        for &(node, part) in self.lasting.get().into_iter().flatten() {
            load[node] += self.scale * part;
        }
        Ok(())
    }
}
