//! The matrices of one multigrid level, and its vectors in the solver's layout.
//!
//! The smoother sweeps Picard's linearisation. Buoyancy and Newton's term c(du; w, ·) have no
//! derivative of the step: they matter for smooth steps only, so they are lumped onto the nodes.

use natconv_fem::{Geometry, Lanes, Sample, unrolled};
use natconv_solvers::multigrid::{Coupling, Level, Nodes, Pair, Quad};
use natconv_support::parallel;

use super::{by_diagonals, by_rows};
use crate::discrete::{
    BoundaryConditions, FurtherTerms, Jacobian, Operator, Scales, Spaces, Varied, linearised,
};
use crate::model::Component::{self, Pressure, Temperature, Velocity};
use crate::model::equations::hoop_stress;
use crate::model::{NoLaws, PerField};

/// A pair whose pivot growth is above this needs its weak modes treated.
const TOLERABLE_PIVOT_GROWTH: f64 = 10.0;
/// The smoothing steps of a stable pair, and of one that is not and has a degree up to 2.
const STEPS: [usize; 2] = [2, 3];

/// A node's velocity takes the first lanes of its [`Quad`], and its temperature this one.
const HEAT_LANE: usize = 3;
/// One thread takes at least this many nodes.
const CHUNK: usize = 4096;

/// The fields that share a vector register in the smoother, each with its lane.
fn lanes<const D: usize>(spaces: &Spaces<D>) -> impl Iterator<Item = (Component, usize)> {
    (0..D)
        .map(|axis| (Velocity(axis), axis))
        .chain(spaces.has_temperature().then_some((Temperature, HEAT_LANE)))
}

pub(super) fn level<const D: usize>(
    jacobian: &Jacobian<D>,
    scales: &Scales,
    conditions: &BoundaryConditions<D>,
    is_damped: bool,
) -> Level {
    let spaces = &*jacobian.operator.spaces;
    let mut is_free: Vec<f64> =
        conditions.constraints.free_mask(spaces.size()).into_iter().map(f64::from).collect();
    for (node, _) in &conditions.oblique {
        (0..D).for_each(|axis| is_free[spaces.range(Velocity(axis)).start + node] = 0.0);
    }
    let mut free = Pair {
        primal: vec![Quad::ZERO; spaces.range(Velocity(0)).len()],
        dual: vec![],
        scalars: vec![],
    };
    pack(spaces, &is_free, PerField::ONES, &mut free);
    let nodes = Nodes {
        free: free.primal,
        reaction: with_further_terms(jacobian, reaction(jacobian)),
        is_damped,
    };
    let is_unstable = scales.pivot_growth() > TOLERABLE_PIVOT_GROWTH;
    let steps = STEPS[usize::from(is_unstable && !spaces.elements.is_high_order())];
    // The further terms of the primary fields are in the reaction.
    let compiled = &Jacobian {
        operator: Operator { further: None, ..jacobian.operator.clone() },
        state: jacobian.state,
    };
    let level = match by_diagonals::lattices(spaces, conditions) {
        Some(lattices) => by_diagonals::level(compiled, &lattices, nodes, is_unstable, steps),
        None => by_rows::level(compiled, conditions, nodes, is_unstable, steps),
    };
    level.with_scalars(by_rows::scalar_levels(
        jacobian,
        conditions,
        |own| coupling(jacobian, own),
        is_damped,
    ))
}

/// For each node and each lane, what a uniform step of that field adds to the node's rows beyond
/// [`transport`](super::forms::transport).
fn reaction<const D: usize>(jacobian: &Jacobian<D>) -> Vec<[Quad; 4]> {
    let spaces = &*jacobian.operator.spaces;
    let space = spaces.space(Velocity(0));
    let nodes = space.node_count();
    if !spaces.has_temperature()
        || jacobian.operator.coefficients.convection == 0.0
            && jacobian.operator.coefficients.buoyancy == 0.0
    {
        return vec![];
    }
    let mut reaction = vec![[Quad::ZERO; 4]; nodes];
    let coefficients = &jacobian.operator.coefficients;
    let fields = jacobian.operator.fields_of_state(jacobian.state);
    // The entries go by column and then by row. The temperature's own entry is all in `transport`.
    let tests = vec![space; (D + 1) * (D + 1) - 1];
    let mut sums = vec![0.0; tests.len() * nodes];
    jacobian.operator.integration(space.element().degree(D), &fields).add_vector(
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
                    Varied::Wind,
                    #[inline(always)]
                    |own| (own == Velocity(column)).then_some(&one),
                );
                unrolled!(for row in ..D {
                    out[column * (D + 1) + row].value = newton.velocity[row].value;
                });
                out[column * (D + 1) + D].value = newton.temperature.value;
            });
            let warming = linearised(
                coefficients,
                &state,
                Varied::All,
                #[inline(always)]
                |own| (own == Temperature).then_some(&one),
            );
            unrolled!(for row in ..D {
                out[D * (D + 1) + row].value = warming.velocity[row].value;
            });
        },
    );
    let lane = |place: usize| if place < D { place } else { HEAT_LANE };
    parallel::update(&mut reaction, CHUNK, |node, _| {
        let mut matrix = [[0.0; 4]; 4];
        for entry in 0..tests.len() {
            matrix[lane(entry / (D + 1))][lane(entry % (D + 1))] =
                sums[entry * nodes + node] as f32;
        }
        matrix.map(Quad::new)
    });
    reaction
}

/// Adds what a uniform step adds through the further terms, and through the hoop stress.
fn with_further_terms<const D: usize>(
    jacobian: &Jacobian<D>,
    mut reaction: Vec<[Quad; 4]>,
) -> Vec<[Quad; 4]> {
    let Jacobian { operator, state } = jacobian;
    let spaces = &*operator.spaces;
    let space = spaces.space(Velocity(0));
    let mut add = |column: usize, rows: &[f64]| {
        reaction.resize(space.node_count(), [Quad::ZERO; 4]);
        for (node, matrix) in reaction.iter_mut().enumerate() {
            let mut entries = matrix[column].lanes();
            lanes(spaces).for_each(|(test, lane)| {
                entries[lane] += rows[spaces.range(test).start + node] as f32
            });
            matrix[column] = Quad::new(entries);
        }
    };
    for (trial, column) in lanes(spaces) {
        let acts =
            |own: &FurtherTerms<D>| lanes(spaces).any(|(test, _)| own.couples([test, trial]));
        let Some(form) = operator
            .further
            .as_deref()
            .filter(|own| acts(own))
            .and_then(|_| operator.further_form())
        else {
            continue;
        };
        let mut rows = vec![0.0; spaces.size()];
        operator.in_setting(state, |setting| {
            form.add_derivative(setting, &uniform_step(spaces, trial), &mut rows)
        });
        add(column, &rows);
    }
    if D == 2 && spaces.grid.mesh().is_revolved() {
        let fields =
            if operator.medium.is_some() { operator.fields_of_state(state) } else { vec![] };
        let mut rows = vec![0.0; spaces.size()];
        let k = &operator.coefficients;
        operator.integration(space.element().degree(D), &fields).add_vector(
            &[space],
            &mut rows[spaces.range(Velocity(0))],
            |at, out| {
                let hoop = at.inverse_radius().unwrap_or(Lanes::ZERO);
                let stress = if at.has_field_functions() {
                    hoop_stress(k, &at, hoop)
                } else {
                    hoop_stress(k, &NoLaws, hoop)
                };
                out[0].value = stress * hoop;
            },
        );
        add(0, &rows);
    }
    reaction
}

/// The step that raises one field by one.
fn uniform_step<const D: usize>(spaces: &Spaces<D>, field: Component) -> Vec<f64> {
    let mut step = vec![0.0; spaces.size()];
    for (node, entry) in step[spaces.range(field)].iter_mut().enumerate() {
        *entry = f64::from(!spaces.space(field).is_bubble(node));
    }
    step
}

/// What uniform steps add between a further field and the lanes. A field that no lane feels costs
/// no iteration without it.
fn coupling<const D: usize>(
    Jacobian { operator, state }: &Jacobian<D>,
    field: Component,
) -> Coupling {
    let spaces = &*operator.spaces;
    let (Some(further), Some(form)) = (&operator.further, operator.further_form()) else {
        return Coupling::default();
    };
    let is_compiled = |test: Component| operator.structure.block([test, field]).degree.is_some();
    if !lanes(spaces).any(|(test, _)| is_compiled(test) || further.couples([test, field])) {
        return Coupling::default();
    }
    let response = |trial: Component| {
        let (step, mut rows) = (uniform_step(spaces, trial), vec![0.0; spaces.size()]);
        if trial == field && lanes(spaces).any(|(test, _)| is_compiled(test)) {
            operator.add_derivative(state, &step, &mut rows);
        } else {
            operator.in_setting(state, |setting| form.add_derivative(setting, &step, &mut rows));
        }
        rows
    };
    let mut transposed = vec![0.0; spaces.size()];
    for (trial, _) in lanes(spaces).filter(|&(trial, _)| further.couples([field, trial])) {
        let rows = response(trial);
        transposed[spaces.range(trial)]
            .iter_mut()
            .zip(&rows[spaces.range(field)])
            .for_each(|(to, from)| *to = *from);
    }
    let [column, row] = [response(field), transposed].map(|vector| {
        let mut pair = Pair {
            primal: vec![Quad::ZERO; spaces.range(Velocity(0)).len()],
            dual: vec![],
            scalars: vec![],
        };
        pack(spaces, &vector, PerField::ONES, &mut pair);
        pair.primal
    });
    Coupling { column, row }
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
    parallel::update(&mut pair.primal, CHUNK, |node, _| {
        let mut values = [0.0; 4];
        for &(field, lane, scale) in &sources {
            values[lane] = (field[node] * scale) as f32;
        }
        Quad::new(values)
    });
    for (to, from) in pair.dual.iter_mut().zip(&vector[spaces.range(Pressure)]) {
        *to = (from * scales.pressure) as f32;
    }
    for (own, component) in pair.scalars.iter_mut().zip(spaces.elements.further.components()) {
        let (values, scale) = (&vector[spaces.range(component)], scales.of(component));
        parallel::update(own, 2 * CHUNK, |node, _| (values[node] * scale) as f32);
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
        parallel::update(&mut vector[spaces.range(component)], 2 * CHUNK, |node, _| {
            f64::from(pair.primal[node].lanes()[lane]) * scale
        });
    }
    for (to, &from) in vector[spaces.range(Pressure)].iter_mut().zip(&pair.dual) {
        *to = f64::from(from) * scales.pressure;
    }
    for (own, component) in pair.scalars.iter().zip(spaces.elements.further.components()) {
        let scale = scales.of(component);
        parallel::update(&mut vector[spaces.range(component)], 2 * CHUNK, |node, _| {
            f64::from(own[node]) * scale
        });
    }
}
