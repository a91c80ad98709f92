//! A multigrid level whose matrices are stored by rows, which any mesh and any wall allows.

use std::array::from_fn;

use natconv_fem::Pattern;
use natconv_solvers::Csr;
use natconv_solvers::multigrid::{Blocks, Level, Nodes, Quad, Sliding};
use rayon::prelude::*;

use super::levels::{compliance, gradient, transport};
use crate::discrete::{Boundary, Jacobian, Patterns, Spaces};
use crate::model::Component::{Pressure, Velocity};

pub(super) fn level<const D: usize>(
    jacobian: &Jacobian<D>,
    boundary: &Boundary<D>,
    nodes: Nodes,
    is_unstable: bool,
    steps: usize,
) -> Level {
    let spaces = &*jacobian.operator.spaces;
    let primal = || {
        let (patterns, fields) = (Patterns::new(spaces), [Velocity(0); 2]);
        let mut entries = patterns.entries(fields, |sink| transport(jacobian, sink));
        jacobian.add_exchange(&patterns, |place, term| entries[place][0][1] += term);
        narrowed(patterns.into_one(fields), entries, |[pair]| pair.map(|entry| entry as f32))
    };
    let others = || {
        let (patterns, fields) = (Patterns::new(spaces), [Velocity(0), Pressure]);
        let on_pressure = |entries: Vec<[[f64; 1]; 1]>| {
            narrowed(patterns.get([Pressure; 2]).clone(), entries, |[[entry]]| entry as f32)
        };
        let dual = on_pressure(patterns.entries([Pressure; 2], |sink| compliance(jacobian, sink)));
        let mass = is_unstable.then(|| on_pressure(patterns.mass(Pressure)));
        let by_axis = |[entry]: [[f64; D]; 1]| {
            Quad::new(from_fn(|lane| entry.get(lane).map_or(0.0, |&b| -b as f32)))
        };
        let entries = patterns.entries(fields, |sink| gradient(jacobian, sink));
        (narrowed(patterns.into_one(fields), entries, by_axis), dual, mass)
    };
    let (primal, (coupling, dual, unstable_mass)) = rayon::join(primal, others);
    let sliding = boundary.oblique.iter().map(|(node, held)| {
        let column = |axis: usize| {
            let column = held.free_part(from_fn(|k| f64::from(k == axis)));
            Quad::new(from_fn(|lane| column.get(lane).map_or(0.0, |&entry| entry as f32)))
        };
        Sliding { node: *node, projector: from_fn(column) }
    });
    let mut blocks =
        Blocks { nodes, sliding: sliding.collect(), primal, coupling, dual, unstable_mass };
    if !boundary.seams.is_empty() {
        fold(&mut blocks, &masters(spaces, boundary));
    }
    Level::by_rows(blocks, steps)
}

/// The master of each node, of the velocity and of the pressure.
pub(super) fn masters<const D: usize>(spaces: &Spaces<D>, boundary: &Boundary<D>) -> [Vec<u32>; 2] {
    [Velocity(0), Pressure]
        .map(|field| spaces.space(field))
        .map(|space| boundary.joins(space).table(space.node_count()))
}

/// Joins twins to their masters. A twin is left with an equation that keeps it at zero.
fn fold(blocks: &mut Blocks, [primal, dual]: &[Vec<u32>; 2]) {
    let on_dual = |matrix: &Csr<f32>| matrix.folded([dual; 2], |a, b| a + b, Some(1.0));
    blocks.primal =
        blocks.primal.folded([primal; 2], |a, b| [a[0] + b[0], a[1] + b[1]], Some([1.0; 2]));
    blocks.coupling = blocks.coupling.folded([primal, dual], |a, b| a + b, None);
    blocks.dual = on_dual(&blocks.dual);
    blocks.unstable_mass = blocks.unstable_mass.as_ref().map(on_dual);
    let reaction = &mut blocks.nodes.reaction;
    let moves = primal.iter().enumerate().take(reaction.len());
    for (twin, &master) in moves.filter(|&(twin, &master)| twin != master as usize) {
        let own = std::mem::take(&mut reaction[twin]);
        let sums = &mut reaction[master as usize];
        *sums = from_fn(|lane| sums[lane] + own[lane]);
    }
}

fn narrowed<E: Copy + Send + Sync, T: Send>(
    Pattern { starts, columns }: Pattern,
    entries: Vec<E>,
    narrow: impl Fn(E) -> T + Sync + Send,
) -> Csr<T> {
    let values = entries.par_iter().with_min_len(1 << 15).copied().map(narrow).collect();
    Csr { starts, columns, values }
}
