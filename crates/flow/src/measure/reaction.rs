//! What a wall gives the fluid: heat, and momentum. Where the wall holds a field, that comes from the
//! residual of the field's equation, which converges at twice the order of the gradient.

use std::collections::{BTreeMap, HashSet};

use natconv_fem::WallRule;
use natconv_mesh::Facet;

use super::moment::Moment;
use crate::discrete::{Formulas, WallLoad, disjoint_walls};
use crate::model::manufactured::flux;
use crate::model::{Component, Condition, Flow, InputFault, WallKind};

/// A facet that holds a field.
#[derive(Clone, Copy)]
struct Holder {
    facet: Facet,
    /// Whether it belongs to the wall that is measured.
    is_own: bool,
    /// Whether it holds the velocity along its normal only.
    slips: bool,
}

/// What some facets have at a node.
#[derive(Clone, Copy, Default)]
struct Share {
    measure: f64,
    /// What the gradient gives on them.
    estimate: f64,
}

/// The mean of ∂θ/∂n.
pub(super) fn nusselt_number<const D: usize>(
    moment: &Moment<D>,
    wall: &str,
) -> Result<f64, InputFault> {
    let area = WallRule::new(moment.mesh(), moment.facets(wall), 0).measure();
    Ok(supply(moment, wall, Component::Temperature)?
        / moment.discrete.coefficients().diffusivity
        / area)
}

/// That of the fluid on the wall.
pub(super) fn force<const D: usize>(
    moment: &Moment<D>,
    wall: &str,
    axis: usize,
) -> Result<f64, InputFault> {
    Ok(0.0 - supply(moment, wall, Component::Velocity(axis))?)
}

/// The wall term of a field's equation, integrated over a wall.
fn supply<const D: usize>(
    moment: &Moment<D>,
    name: &str,
    component: Component,
) -> Result<f64, InputFault> {
    let problem = moment.discrete.problem;
    let spaces = moment.discrete.spaces();
    let is_heat = component == Component::Temperature;
    let own: HashSet<Facet> = moment.facets(name).iter().copied().collect();
    let mut holders = Vec::new();
    let mut given = 0.0;
    for mut wall in disjoint_walls(
        problem,
        moment.mesh(),
        if is_heat { Condition::Heat } else { Condition::Velocity },
    ) {
        let kind = problem.wall_kind(&wall.name);
        let slips = !is_heat && kind == WallKind::Slip;
        let holds = if is_heat {
            problem.holds_temperature(&wall.name)
        } else {
            slips || kind == WallKind::Solid
        };
        if holds {
            holders.extend(wall.facets.iter().map(|&facet| Holder {
                facet,
                is_own: own.contains(&facet),
                slips,
            }));
        }
        wall.facets.retain(|facet| own.contains(facet));
        if wall.facets.is_empty() {
            continue;
        }
        if let Some(load) = WallLoad::new::<D>(problem, &wall, component) {
            given += load.terms(moment.mesh(), moment.time)?.0.iter().sum::<f64>();
        } else if is_heat {
            given += moment.discrete.operator.exchange.total(spaces, moment.state, &wall.facets);
        }
    }
    Ok(given + reaction(moment, component, &holders))
}

/// At a node that the wall shares, each side takes what the gradient gives on its own facets, and the
/// rest of the residual is split by those facets' measure. So the walls' parts add up to the whole,
/// and keep their order.
fn reaction<const D: usize>(moment: &Moment<D>, component: Component, holders: &[Holder]) -> f64 {
    let mesh = moment.mesh();
    let spaces = moment.discrete.spaces();
    let space = spaces.space(component);
    let joins = moment.discrete.boundary.joins(space);
    let nodes = |holder: &Holder| space.facet_nodes(holder.facet).map(|node| joins.master(node));
    let mut shares: BTreeMap<usize, [Share; 2]> = BTreeMap::new();
    for holder in holders {
        let normal = mesh.simplex(holder.facet.cell).facet_normal(holder.facet.opposite);
        let measure = match (mesh.facet_measure(holder.facet), component) {
            (measure, Component::Velocity(axis)) if holder.slips => normal[axis].powi(2) / measure,
            (measure, _) => measure,
        };
        for node in nodes(holder) {
            shares.entry(node).or_default()[usize::from(holder.is_own)].measure += measure;
        }
    }
    shares.retain(|_, [_, own]| own.measure > 0.0);
    for (is_own, slips) in [(false, false), (false, true), (true, false), (true, true)] {
        let is_shared =
            |node: usize| shares.get(&node).is_some_and(|[other, _]| other.measure > 0.0);
        let alike =
            holders.iter().filter(|holder| (holder.is_own, holder.slips) == (is_own, slips));
        let facets: Vec<Facet> = alike
            .filter(|holder| nodes(holder).any(is_shared))
            .map(|holder| holder.facet)
            .collect();
        // An exact flow's stress is in the load, and leaves the residual of a slip wall next to nothing.
        if facets.is_empty() || (slips && moment.discrete.problem.exact.is_some()) {
            continue;
        }
        let rule = WallRule::new(mesh, &facets, 2 * space.element().degree(D));
        for (node, term) in rule.load_terms(space, &wall_terms(moment, &rule, component, slips)) {
            shares
                .entry(joins.master(node))
                .and_modify(|shares| shares[usize::from(is_own)].estimate += term);
        }
    }
    let rows = || &moment.residual()[spaces.range(component)];
    let part = |(&node, [other, own]): (&usize, &[Share; 2])| {
        let total: f64 = joins.members(node).map(|member| rows()[member]).sum();
        match other.measure {
            0.0 => total,
            measure => {
                own.estimate
                    + (total - own.estimate - other.estimate) * own.measure
                        / (own.measure + measure)
            }
        }
    };
    shares.iter().map(part).sum()
}

/// The wall term at each point of a rule, from the gradient. Where the wall `slips`, only the normal
/// stress counts.
fn wall_terms<const D: usize>(
    moment: &Moment<D>,
    rule: &WallRule<D>,
    component: Component,
    slips: bool,
) -> Vec<f64> {
    let of = |component: Component| {
        let formulas =
            Formulas::new(&[], &flux::<D>(moment.discrete.problem, &Flow::of_inputs(D), component));
        rule.normal_parts(&formulas.on_wall(rule, moment.time, |field| moment.field(field)))
    };
    match component {
        Component::Velocity(axis) if slips => {
            let stress =
                rule.normal_parts(&(0..D).map(Component::Velocity).map(of).collect::<Vec<_>>());
            stress
                .iter()
                .zip(rule.unit_normals())
                .map(|(stress, normal)| stress * normal[axis])
                .collect()
        }
        _ => of(component),
    }
}
