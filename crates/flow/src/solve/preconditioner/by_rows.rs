//! A multigrid level whose matrices are stored by rows, which any mesh and any boundary allows.

use std::array::from_fn;

use natconv_fem::Pattern;
use natconv_solvers::Csr;
use natconv_solvers::multigrid::Coupling;
use natconv_solvers::multigrid::{Blocks, Level, Nodes, Quad, ScalarLevel, Sliding};
use natconv_support::parallel;

use super::forms::{compliance, gradient, transport};
use crate::discrete::{BoundaryConditions, Jacobian, Patterns, Sink, Spaces, mass};
use crate::model::Component;
use crate::model::Component::{Pressure, Temperature, Velocity};

pub(super) fn level<const D: usize>(
    jacobian: &Jacobian<D>,
    conditions: &BoundaryConditions<D>,
    nodes: Nodes,
    is_unstable: bool,
    steps: usize,
) -> Level {
    let spaces = &*jacobian.operator.spaces;
    let narrow = |entry: f64| entry as f32;
    let primal = || {
        let (mut patterns, fields) = (Patterns::new(spaces), [Velocity(0); 2]);
        let mut entries = summed(patterns.get(fields), narrow, |sink| transport(jacobian, sink));
        jacobian.add_further_terms(&patterns, [Temperature; 2], &mut |place, term| {
            entries[place][1] += narrow(term)
        });
        with_pattern(patterns.take(fields), entries)
    };
    let others = || {
        let (mut patterns, fields) = (Patterns::new(spaces), [Velocity(0), Pressure]);
        let on_pressure = |give: &dyn Fn(Sink<D, 1, 1>)| {
            let pattern = patterns.get([Pressure; 2]);
            with_pattern(pattern.clone(), summed(pattern, narrow, give).into_flattened())
        };
        let dual = on_pressure(&|sink| compliance(jacobian, sink));
        let needs_mass = is_unstable || spaces.elements.pressure.complete_degree() >= 2;
        let mass = needs_mass.then(|| on_pressure(&|sink| mass(spaces, Pressure, sink)));
        let entries = summed(patterns.get(fields), |b| -b as f32, |sink| gradient(jacobian, sink));
        (with_pattern(patterns.take(fields), entries), dual, mass)
    };
    let (primal, (coupling, dual, mass)) = parallel::join(primal, others);
    let (unstable_mass, mut dual_mass) = if is_unstable { (mass, None) } else { (None, mass) };
    let sliding = conditions.oblique.iter().map(|(node, held)| {
        let column = |axis: usize| {
            let column = held.free_part(from_fn(|k| f64::from(k == axis)));
            Quad::new(from_fn(|lane| column.get(lane).map_or(0.0, |&entry| entry as f32)))
        };
        Sliding { node: *node, projector: from_fn(column) }
    });
    let mut blocks =
        Blocks { nodes, sliding: sliding.collect(), primal, coupling, dual, unstable_mass };
    if !conditions.periodic_pairs.is_empty() {
        let masters = masters(spaces, conditions);
        fold(&mut blocks, &masters);
        dual_mass = dual_mass.map(|mass| mass.folded([&masters[1]; 2], |a, b| a + b, Some(1.0)));
    }
    let level = Level::by_rows(blocks, steps);
    match dual_mass {
        Some(mass) => level.with_dual_mass(mass),
        None => level,
    }
}

/// The level of each further field, with its own block of the Jacobian.
pub(super) fn scalar_levels<const D: usize>(
    jacobian: &Jacobian<D>,
    conditions: &BoundaryConditions<D>,
    coupling: impl Fn(Component) -> Coupling,
    is_damped: bool,
) -> Vec<ScalarLevel> {
    let spaces = &*jacobian.operator.spaces;
    let patterns = Patterns::new(spaces);
    let is_free = conditions.constraints.free_mask(spaces.size());
    let level = |component| {
        let pattern = patterns.get([component; 2]);
        let mut entries = vec![0.0; pattern.columns.len()];
        jacobian.add_further_terms(&patterns, [component; 2], &mut |place, term| {
            entries[place] += term as f32
        });
        let mut matrix = with_pattern(pattern.clone(), entries);
        let mut coupling = coupling(component);
        if !conditions.periodic_pairs.is_empty() {
            let [masters, _] = masters(spaces, conditions);
            matrix = matrix.folded([&masters; 2], |a, b| a + b, Some(1.0));
            for lumped in [&mut coupling.column, &mut coupling.row] {
                fold_nodes(lumped, &masters, |a, b| a + b);
            }
        }
        ScalarLevel::new(matrix, coupling, &is_free[spaces.range(component)], is_damped)
    };
    spaces.elements.further.components().map(level).collect()
}

/// The master of each node, of the velocity and of the pressure.
pub(super) fn masters<const D: usize>(
    spaces: &Spaces<D>,
    conditions: &BoundaryConditions<D>,
) -> [Vec<u32>; 2] {
    [Velocity(0), Pressure]
        .map(|field| spaces.space(field))
        .map(|space| conditions.joins(space).table(space.node_count()))
}

/// Joins periodic images to their masters. An image is left with an equation that keeps it at zero.
fn fold<const D: usize>(blocks: &mut Blocks<D>, [primal, dual]: &[Vec<u32>; 2]) {
    let on_dual = |matrix: &Csr<f32>| matrix.folded([dual; 2], |a, b| a + b, Some(1.0));
    blocks.primal =
        blocks.primal.folded([primal; 2], |a, b| [a[0] + b[0], a[1] + b[1]], Some([1.0; 2]));
    blocks.coupling = blocks.coupling.folded([primal, dual], |a, b| from_fn(|k| a[k] + b[k]), None);
    blocks.dual = on_dual(&blocks.dual);
    blocks.unstable_mass = blocks.unstable_mass.as_ref().map(on_dual);
    fold_nodes(&mut blocks.nodes.reaction, primal, |a, b| from_fn(|lane| a[lane] + b[lane]));
}

/// Moves what is lumped onto each periodic image to its master.
fn fold_nodes<T: Copy + Default>(lumped: &mut [T], masters: &[u32], sum: impl Fn(T, T) -> T) {
    let moves = masters.iter().enumerate().take(lumped.len());
    for (image, &master) in moves.filter(|&(image, &master)| image != master as usize) {
        let own = std::mem::take(&mut lumped[image]);
        lumped[master as usize] = sum(lumped[master as usize], own);
    }
}

/// The entries of the forms that `give` hands over. Sums in double precision would take more memory
/// than the whole level.
fn summed<const D: usize, const K: usize>(
    pattern: &Pattern,
    narrow: impl Fn(f64) -> f32 + Sync + Copy,
    give: impl FnOnce(Sink<D, 1, K>),
) -> Vec<[f32; K]> {
    let mut entries = vec![];
    give(&mut |forms| entries = forms.converted_on_pattern(pattern, narrow));
    entries.into_flattened()
}

fn with_pattern<T>(Pattern { starts, columns }: Pattern, values: Vec<T>) -> Csr<T> {
    Csr { starts, columns, values }
}
