//! What a wall gives the fluid: heat, and momentum. Where the wall holds a field, that comes from the
//! residual of the field's equation, which converges at twice the order of the gradient.

use std::array::from_fn;
use std::collections::{BTreeMap, HashSet};

use natconv_fem::WallRule;
use natconv_mesh::Facet;

use super::moment::Moment;
use crate::discrete::{Formulas, WallLoad, disjoint_walls};
use crate::model::manufactured::flux;
use crate::model::{Component, Condition, Flow, InputFault, WallKind};

/// Added to a matrix of measures, as a share of its trace, for the directions that no facet holds.
const REGULARISATION: f64 = 1e-11;

/// A facet that holds a field.
#[derive(Clone, Copy)]
struct Holder {
    facet: Facet,
    /// Whether it belongs to the wall that is measured.
    is_own: bool,
    /// Whether it holds the velocity along its normal only.
    slips: bool,
}

/// What some facets have at a node, for a field of `K` components.
#[derive(Clone, Copy)]
struct Share<const K: usize> {
    /// Each facet's measure times the projector onto the directions that it holds.
    measure: [[f64; K]; K],
    /// What the gradient gives on them.
    estimate: [f64; K],
}

impl<const K: usize> Share<K> {
    const NONE: Self = Self { measure: [[0.0; K]; K], estimate: [0.0; K] };

    fn size(&self) -> f64 {
        (0..K).map(|k| self.measure[k][k]).sum()
    }

    /// Its part of a node's `total`, beside another share.
    fn part(&self, other: &Self, total: [f64; K]) -> [f64; K] {
        let shift = REGULARISATION * (self.size() + other.size());
        let mut matrix: [[f64; K]; K] = from_fn(|i| {
            from_fn(|j| self.measure[i][j] + other.measure[i][j] + shift * f64::from(i == j))
        });
        let mut rest: [f64; K] = from_fn(|k| total[k] - self.estimate[k] - other.estimate[k]);
        // The matrix is positive definite, so elimination needs no pivots. It is all but singular where
        // walls slip, so it takes back substitution: Jordan's way would leave a large residual.
        for pivot in 0..K {
            for row in pivot + 1..K {
                let factor = matrix[row][pivot] / matrix[pivot][pivot];
                matrix[row] = from_fn(|j| matrix[row][j] - factor * matrix[pivot][j]);
                rest[row] -= factor * rest[pivot];
            }
        }
        for row in (0..K).rev() {
            let known: f64 = (row + 1..K).map(|j| matrix[row][j] * rest[j]).sum();
            rest[row] = (rest[row] - known) / matrix[row][row];
        }
        from_fn(|i| self.estimate[i] + (0..K).map(|j| self.measure[i][j] * rest[j]).sum::<f64>())
    }
}

/// The mean of k ∂θ/∂n.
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
        for load in
            WallLoad::on_wall::<D>(problem, &moment.discrete.boundary.zones, &wall, component)
        {
            given += load.terms(moment.mesh(), moment.time)?.0.iter().sum::<f64>();
        }
        if is_heat {
            given += moment.discrete.operator.exchange.total(spaces, moment.state, &wall.facets);
        }
    }
    Ok(given
        + match component {
            Component::Velocity(axis) => {
                reaction::<D, D>(moment, from_fn(Component::Velocity), &holders)[axis]
            }
            _ => reaction(moment, [component], &holders)[0],
        })
}

/// At a node that the wall shares, each side takes what the gradient gives on its own facets, and the
/// rest of the residual is split by those facets' measure. So the walls' parts add up to the whole,
/// and keep their order.
fn reaction<const D: usize, const K: usize>(
    moment: &Moment<D>,
    components: [Component; K],
    holders: &[Holder],
) -> [f64; K] {
    let mesh = moment.mesh();
    let spaces = moment.discrete.spaces();
    let space = spaces.space(components[0]);
    let joins = moment.discrete.boundary.joins(space);
    let nodes = |holder: &Holder| space.facet_nodes(holder.facet).map(|node| joins.master(node));
    let mut shares: BTreeMap<usize, [Share<K>; 2]> = BTreeMap::new();
    for holder in holders {
        let normal = mesh.simplex(holder.facet.cell).facet_normal(holder.facet.opposite);
        let size = mesh.facet_measure(holder.facet);
        let held = |i: usize, j: usize| {
            if holder.slips { normal[i] * normal[j] / size } else { size * f64::from(i == j) }
        };
        for node in nodes(holder) {
            let measure = &mut shares.entry(node).or_insert([Share::NONE; 2])
                [usize::from(holder.is_own)]
            .measure;
            *measure = from_fn(|i| from_fn(|j| measure[i][j] + held(i, j)));
        }
    }
    shares.retain(|_, [_, own]| own.size() > 0.0);
    for (is_own, slips) in [(false, false), (false, true), (true, false), (true, true)] {
        let is_shared =
            |node: usize| shares.get(&node).is_some_and(|[other, _]| other.size() > 0.0);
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
        for (k, &component) in components.iter().enumerate() {
            for (node, term) in rule.load_terms(space, &wall_terms(moment, &rule, component, slips))
            {
                shares
                    .entry(joins.master(node))
                    .and_modify(|shares| shares[usize::from(is_own)].estimate[k] += term);
            }
        }
    }
    shares.iter().fold([0.0; K], |sum, (&node, [other, own])| {
        let total = |component: Component| {
            joins
                .members(node)
                .map(|member| moment.residual()[spaces.range(component).start + member])
                .sum()
        };
        let part = own.part(other, components.map(total));
        from_fn(|k| sum[k] + part[k])
    })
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
        let problem = moment.discrete.problem;
        let in_zone = |zone: usize| {
            let formulas =
                Formulas::new(&[], &flux::<D>(problem, zone, &Flow::of_inputs(D), component));
            rule.normal_parts(&formulas.on_wall(rule, moment.time, |field| moment.field(field)))
        };
        let by_zone: Vec<Vec<f64>> = problem.material.zones().map(in_zone).collect();
        let zones = rule.facets().map(|facet| moment.discrete.boundary.zones.of(facet.cell));
        zones.enumerate().map(|(k, zone)| by_zone[zone][k]).collect::<Vec<f64>>()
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
