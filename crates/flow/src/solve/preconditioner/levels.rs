//! The matrices of one multigrid level, and its vectors in the solver's layout.
//!
//! The smoother sweeps Picard's linearisation. Buoyancy and Newton's term c(du; w, ·) have no
//! derivative of the step: they matter for smooth steps only, so they are lumped onto the nodes.

use std::array::from_fn;

use natconv_fem::{Pattern, Sample, unrolled};
use natconv_solvers::Csr;
use natconv_solvers::multigrid::{Blocks, Level, Pair, Quad, Sliding};
use rayon::prelude::*;

use crate::discrete::{Boundary, Jacobian, Patterns, Scales, Spaces, linearised};
use crate::model::Component::{self, Pressure, Temperature, Velocity};
use crate::model::PerField;

/// A pair whose instability is above this needs its weak modes treated.
const TOLERABLE_INSTABILITY: f64 = 10.0;
/// The smoothing steps of a stable pair, and of one that is not.
const STEPS: [usize; 2] = [2, 3];
/// A node's velocity takes the first lanes of its [`Quad`], and its temperature this one.
const HEAT_LANE: usize = 3;
/// Nodes that one thread takes at least.
const CHUNK: usize = 4096;

/// The fields that ride in lanes, each with its lane.
fn lanes<const D: usize>(spaces: &Spaces<D>) -> impl Iterator<Item = (Component, usize)> {
    (0..D)
        .map(|axis| (Velocity(axis), axis))
        .chain(spaces.has_temperature().then_some((Temperature, HEAT_LANE)))
}

pub(super) fn level<const D: usize>(
    jacobian: &Jacobian<D>,
    scales: &Scales,
    boundary: &Boundary<D>,
    is_damped: bool,
) -> Level {
    let spaces = &*jacobian.operator.spaces;
    let patterns = &Patterns::new(spaces);
    let on_pressure = |entries: Vec<[[f64; 1]; 1]>| {
        narrowed(patterns.get([Pressure; 2]), entries, |[[entry]]| entry as f32)
    };
    let gradient = jacobian.blocks::<1, D>(patterns, Velocity, |_| Pressure);
    let by_axis = |[entry]: [[f64; D]; 1]| {
        Quad::new(from_fn(|lane| entry.get(lane).map_or(0.0, |&b| -b as f32)))
    };
    let coupling = narrowed(patterns.get([Velocity(0), Pressure]), gradient, by_axis);
    let is_unstable = scales.instability() > TOLERABLE_INSTABILITY;
    let mut is_free: Vec<f64> =
        boundary.constraints.free_mask(spaces.size()).into_iter().map(f64::from).collect();
    let mut sliding = Vec::new();
    for (node, held) in &boundary.oblique {
        (0..D).for_each(|axis| is_free[spaces.range(Velocity(axis)).start + node] = 0.0);
        let column = |axis: usize| {
            let column = held.free_part(from_fn(|k| f64::from(k == axis)));
            Quad::new(from_fn(|lane| column.get(lane).map_or(0.0, |&entry| entry as f32)))
        };
        sliding.push(Sliding { node: *node, projector: from_fn(column) });
    }
    let mut free = Pair { primal: vec![Quad::ZERO; coupling.row_count()], dual: vec![] };
    pack(spaces, &is_free, PerField::ONES, &mut free);
    let mut blocks = Blocks {
        is_damped,
        sliding,
        primal: transport(jacobian, patterns),
        reaction: reaction(jacobian),
        coupling,
        dual: on_pressure(jacobian.blocks::<1, 1>(patterns, |_| Pressure, |_| Pressure)),
        free: free.primal,
        unstable_mass: is_unstable.then(|| on_pressure(patterns.mass(Pressure))),
    };
    if !boundary.seams.is_empty() {
        fold(&mut blocks, &masters(spaces, boundary));
    }
    Level::new(blocks, STEPS[usize::from(is_unstable)])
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
    for (twin, &master) in
        primal.iter().enumerate().filter(|&(twin, &master)| twin != master as usize)
    {
        let own = std::mem::take(&mut blocks.reaction[twin]);
        let sums = &mut blocks.reaction[master as usize];
        *sums = from_fn(|lane| sums[lane] + own[lane]);
    }
}

/// The matrix that the velocity's components share, beside the temperature's.
fn transport<const D: usize>(jacobian: &Jacobian<D>, patterns: &Patterns<D>) -> Csr<[f32; 2]> {
    let coefficients = &jacobian.operator.coefficients;
    let components = [Velocity(0); 2];
    let mut entries = jacobian.matrices(
        patterns,
        components,
        jacobian.operator.structure.blocks.velocity[0].velocity[0],
        #[inline(always)]
        |state, function| {
            let flow = linearised(
                coefficients,
                state,
                false,
                #[inline(always)]
                |own| (own == Velocity(0)).then_some(function),
            );
            let heat = linearised(
                coefficients,
                state,
                false,
                #[inline(always)]
                |own| (own == Temperature).then_some(function),
            );
            [[flow.velocity[0], heat.temperature]]
        },
    );
    jacobian.add_exchange(patterns, |place, term| entries[place][0][1] += term);
    narrowed(patterns.get(components), entries, |[pair]| pair.map(|entry| entry as f32))
}

/// For each node and each lane, what a uniform step of that field adds to the node's rows beyond
/// [`transport`].
fn reaction<const D: usize>(jacobian: &Jacobian<D>) -> Vec<[Quad; 4]> {
    let spaces = &*jacobian.operator.spaces;
    let space = spaces.space(Velocity(0));
    let nodes = space.node_count();
    let mut reaction = vec![[Quad::ZERO; 4]; nodes];
    if !spaces.has_temperature() {
        return reaction;
    }
    let coefficients = &jacobian.operator.coefficients;
    let carried = spaces.carried_fields(jacobian.state);
    // By column and then by row. The temperature's own entry is all in `transport`.
    let tests = vec![space; (D + 1) * (D + 1) - 1];
    let mut sums = vec![0.0; tests.len() * nodes];
    jacobian.operator.integration(space.element().degree(D), &carried).add_vector(
        &tests,
        &mut sums,
        #[inline(always)]
        |at, out| {
            let state = jacobian.operator.around(at, at.fields);
            let one = Sample::source(1.0.into());
            unrolled!(for column in ..D {
                let newton = linearised(
                    coefficients,
                    &state,
                    true,
                    #[inline(always)]
                    |own| (own == Velocity(column)).then_some(&one),
                );
                let picard = linearised(
                    coefficients,
                    &state,
                    false,
                    #[inline(always)]
                    |own| (own == Velocity(column)).then_some(&one),
                );
                unrolled!(for row in ..D {
                    out[column * (D + 1) + row].value =
                        newton.velocity[row].value - picard.velocity[row].value;
                });
                out[column * (D + 1) + D].value = newton.temperature.value;
            });
            let warming = linearised(
                coefficients,
                &state,
                true,
                #[inline(always)]
                |own| (own == Temperature).then_some(&one),
            );
            unrolled!(for row in ..D {
                out[D * (D + 1) + row].value = warming.velocity[row].value;
            });
        },
    );
    let lane = |place: usize| if place < D { place } else { HEAT_LANE };
    reaction.par_iter_mut().with_min_len(CHUNK).enumerate().for_each(|(node, columns)| {
        let mut matrix = [[0.0; 4]; 4];
        for entry in 0..tests.len() {
            matrix[lane(entry / (D + 1))][lane(entry % (D + 1))] =
                sums[entry * nodes + node] as f32;
        }
        *columns = matrix.map(Quad::new);
    });
    reaction
}

fn narrowed<E: Copy, T>(pattern: &Pattern, entries: Vec<E>, narrow: impl Fn(E) -> T) -> Csr<T> {
    let values = entries.iter().copied().map(narrow).collect();
    Csr { starts: pattern.starts.clone(), columns: pattern.columns.clone(), values }
}

pub(super) fn pack<const D: usize>(
    spaces: &Spaces<D>,
    vector: &[f64],
    scales: PerField,
    pair: &mut Pair,
) {
    let source = |(component, lane): (Component, usize)| {
        (&vector[spaces.range(component)], lane, scales.of(component))
    };
    let sources: Vec<_> = lanes(spaces).map(source).collect();
    pair.primal.par_iter_mut().with_min_len(CHUNK).enumerate().for_each(|(node, quad)| {
        let mut values = [0.0; 4];
        for &(field, lane, scale) in &sources {
            values[lane] = (field[node] * scale) as f32;
        }
        *quad = Quad::new(values);
    });
    for (to, from) in pair.dual.iter_mut().zip(&vector[spaces.range(Pressure)]) {
        *to = (from * scales.pressure) as f32;
    }
}

pub(super) fn unpack<const D: usize>(
    spaces: &Spaces<D>,
    pair: &Pair,
    scales: PerField,
    vector: &mut [f64],
) {
    for (component, lane) in lanes(spaces) {
        let scale = scales.of(component);
        let nodes = vector[spaces.range(component)]
            .par_iter_mut()
            .zip(&pair.primal)
            .with_min_len(2 * CHUNK);
        nodes.for_each(|(to, quad)| *to = f64::from(quad.lanes()[lane]) * scale);
    }
    for (to, &from) in vector[spaces.range(Pressure)].iter_mut().zip(&pair.dual) {
        *to = f64::from(from) * scales.pressure;
    }
}
