//! The global energy balance of a march: the heat equation with the test function one, summed over
//! the steps.
//!
//! Each rate is summed by the march's own difference formula. So the terms cancel exactly, but for
//! the heat that a velocity which is not divergence-free makes or loses inside the domain.

use natconv_fem::FacetRule;
use serde::{Deserialize, Serialize};

use super::flow_state::FlowState;
use crate::discrete::{
    Discretisation, FormulaForm, Formulas, ShapeIntegrals, disjoint_boundaries, terms_of_total,
};
use crate::model::Component::{Temperature, Velocity};
use crate::model::{BoundaryKind, Condition, DataError, Law, TimeStep};
use crate::solve::HeatSums;

/// Below this fraction of the enthalpy, the heat that has moved is what the iterations leave.
const SIGNIFICANT: f64 = 1e-5;

/// Where the heat of a march has gone from its start to its end, in the units of ∫H.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HeatBalance {
    /// The heat that has been conducted in through the boundary.
    pub entered: f64,
    /// The heat that has been conducted out through it.
    pub left: f64,
    /// The heat that the source has put in.
    pub generated: f64,
    /// The heat that the flow has carried in, less what it has carried out.
    pub carried: f64,
    /// The enthalpy at the end, less that at the start.
    pub stored: f64,
    /// The largest of these, or the heat that has changed its place within the domain if that is
    /// more.
    pub moved: f64,
}

impl HeatBalance {
    /// The heat that was put in and is not stored.
    pub fn missing(&self) -> f64 {
        self.entered - self.left + self.generated + self.carried - self.stored
    }

    /// The size of the missing heat, as a fraction of the heat that has moved.
    pub fn mismatch(&self) -> f64 {
        self.missing().abs() / self.moved
    }
}

/// Measures the rates at which heat enters the domain.
pub(super) struct HeatMeter<const D: usize> {
    is_free: Vec<bool>,
    /// A rule on the parts of the boundary that flow may cross, if there are any.
    crossed: Option<(FacetRule<D>, ShapeIntegrals)>,
    /// The enthalpy in each zone, if the flow carries that and not θ.
    enthalpies: Vec<Formulas>,
    /// The part of the heat source that reads the fields, if any does.
    source: Option<FormulaForm>,
}

impl<const D: usize> HeatMeter<D> {
    /// A meter, or `None` for an exact flow, whose errors are measured instead.
    pub fn new(discrete: &Discretisation<D>) -> Option<Self> {
        let problem = discrete.problem;
        let spaces = discrete.spaces();
        if problem.exact.is_some() || !spaces.has_temperature() {
            return None;
        }
        let mesh = spaces.grid.mesh();
        let is_crossed = |name: &str| {
            problem.boundary_kind(name) == BoundaryKind::Open
                || problem.boundary_velocity(name).is_some()
        };
        let boundaries = disjoint_boundaries(problem, mesh, Condition::Velocity).into_iter();
        let facets: Vec<_> = boundaries
            .filter(|boundary| is_crossed(&boundary.name))
            .flat_map(|boundary| boundary.facets)
            .collect();
        let crossed = (!facets.is_empty()).then(|| {
            let rule = FacetRule::new(mesh, &facets, 2 * spaces.highest_degree());
            (rule, ShapeIntegrals::new(spaces.space(Temperature)))
        });
        let material = &problem.material;
        let carries_enthalpy = crossed.is_some() && material.states(Law::Capacity);
        let enthalpy = |zone: usize| Formulas::new(&[], &[material.law(zone, Law::Enthalpy)]);
        Some(Self {
            is_free: discrete.constraints().free_mask(spaces.size()),
            enthalpies: material.zones().filter(|_| carries_enthalpy).map(enthalpy).collect(),
            crossed,
            source: discrete.operator.source_form([Temperature].into_iter()),
        })
    }

    /// Adds a step to the `sums`. Its sources and given fluxes put in heat at the rate `supplied`.
    pub fn add_step(
        &self,
        flow_state: &FlowState<D>,
        (step, supplied): (&TimeStep, f64),
        sums: &mut HeatSums,
    ) -> Result<(), DataError> {
        let rates = self.rates(flow_state, supplied)?;
        let [conducted @ .., generated, carried] = &rates[..] else { return Ok(()) };
        let [entering, leaving] = in_and_out(conducted);
        let rates = [entering, leaving, *generated, *carried];
        sums.totals = std::array::from_fn(|k| sums.totals[k].after(step, rates[k]));
        Ok(())
    }

    /// The larger of the rates at which heat is conducted in and out.
    pub fn throughput(&self, flow_state: &FlowState<D>) -> Result<f64, DataError> {
        let rates = self.rates(flow_state, 0.0)?;
        let [entering, leaving] = in_and_out(&rates[..rates.len() - 2]);
        Ok(entering.max(leaving))
    }

    /// The rates at which heat is conducted in at each vertex, is generated, and is carried in.
    fn rates(&self, flow_state: &FlowState<D>, supplied: f64) -> Result<Vec<f64>, DataError> {
        let FlowState { discrete, state, .. } = *flow_state;
        let spaces = discrete.spaces();
        let space = spaces.space(Temperature);
        let rows = spaces.range(Temperature);

        let mut fluxes = vec![0.0; state.len()];
        discrete.conditions.add_loads(spaces, flow_state.time, &mut fluxes)?;
        let given: f64 = terms_of_total(space, &fluxes[rows.clone()]).sum();
        let mut generated = discrete.problem.source.as_ref().map_or(0.0, |_| supplied - given);
        if let Some(form) = &self.source {
            let mut terms = vec![0.0; state.len()];
            discrete.operator.in_setting(state, |setting| form.add(setting, &mut terms));
            generated += terms_of_total(space, &terms[rows.clone()]).sum::<f64>();
        }
        discrete.operator.robin.add(spaces, -1.0, state, &mut fluxes);

        let mut reactions = flow_state.residual()[rows.clone()].to_vec();
        discrete.conditions.joins(space).gather(&mut reactions);
        for (row, reaction) in rows.clone().zip(reactions) {
            fluxes[row] += if self.is_free[row] { 0.0 } else { reaction };
        }
        // Most shape functions change sign, so the signs are read against the hat functions.
        let mut conducted = vec![0.0; flow_state.mesh().points().len()];
        for (node, flux) in fluxes[rows].iter().enumerate() {
            if *flux != 0.0 && !space.is_bubble(node) {
                space
                    .node_weights(node)
                    .for_each(|(vertex, part)| conducted[vertex] += flux * part);
            }
        }
        Ok(conducted.into_iter().chain([generated, self.carried_in(flow_state)]).collect())
    }

    /// −∮(θ − θ̄) u·n, or the same of H. The mean θ̄ keeps it independent of the temperature's zero
    /// under a penalty.
    fn carried_in(&self, flow_state: &FlowState<D>) -> f64 {
        let Some((rule, shapes)) = &self.crossed else { return 0.0 };
        let theta = flow_state.field(Temperature);
        let mean = shapes.mean(theta.values);
        let velocity: Vec<_> =
            (0..D).map(|axis| rule.read(flow_state.field(Velocity(axis)), None)).collect();
        let thetas = rule.read(theta, None);
        let mut deficits = Vec::from_iter(thetas.iter().map(|own| mean - own));
        for (zone, enthalpy) in self.enthalpies.iter().enumerate() {
            let at = |thetas: &[f64]| {
                enthalpy.at_rest(&rule.points, flow_state.time, thetas).swap_remove(0)
            };
            let (own, of_mean) = (at(&thetas), at(&vec![mean; thetas.len()]));
            let zones =
                rule.facets().map(|facet| flow_state.discrete.conditions.zones.of(facet.cell));
            for (k, _) in zones.enumerate().filter(|own| own.1 == zone) {
                deficits[k] = of_mean[k] - own[k];
            }
        }
        let pairs = rule.normal_parts(&velocity).into_iter().zip(deficits);
        rule.integral(&Vec::from_iter(pairs.map(|(speed, deficit)| speed * deficit)))
    }
}

fn in_and_out(conducted: &[f64]) -> [f64; 2] {
    [1.0, -1.0].map(|sign: f64| conducted.iter().map(|heat| (sign * heat).max(0.0)).sum())
}

/// The balance at the end of a march, unless no heat has moved.
pub(super) fn heat_balance<const D: usize>(
    flow_state: &FlowState<D>,
    sums: &HeatSums,
) -> Result<Option<HeatBalance>, DataError> {
    let discrete = flow_state.discrete;
    let start = discrete.amounts(Temperature, &discrete.starting_state()?, 0.0);
    let end = discrete.amounts(Temperature, flow_state.state, flow_state.time);
    let changes = || end.iter().zip(&start).map(|(end, start)| end - start);
    // The march may have started on another mesh.
    let stored = changes().sum::<f64>() + (start.iter().sum::<f64>() - sums.start);
    let rearranged = changes().map(f64::abs).sum::<f64>() / 2.0;
    let [entered, left, generated, carried] = sums.totals.each_ref().map(|own| own.total);
    let all = [entered, left, generated, carried, stored];
    let moved = all.into_iter().map(f64::abs).fold(rearranged, f64::max);
    let size: f64 = end.iter().map(|enthalpy| enthalpy.abs()).sum();
    let balance = HeatBalance { entered, left, generated, carried, stored, moved };
    Ok((moved > SIGNIFICANT * size).then_some(balance))
}
