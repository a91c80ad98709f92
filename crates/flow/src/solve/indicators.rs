//! Error indicators, from the decay of each field's expansion in orthogonal polynomials.
//!
//! The terms of the highest degrees show how large those are that the elements lack, and their
//! decay shows how smooth the field is (Mavriplis, 1994). The indicators only say where to refine,
//! and by how much the error has fallen; an uncertainty comes from the values themselves.

use std::array::from_fn;

use natconv_fem::{Field, Rule};
use natconv_mesh::{Facet, GridLines};
use natconv_support::SortOn;
use natconv_support::vector::{combine, dot, extremes};
use serde::{Deserialize, Serialize};

use crate::discrete::Discretisation;
use crate::model::{Component, PerField};

/// The squares of the terms fall by a factor within these from one degree to the next.
const DECAYS: [f64; 2] = [1e-4, 0.95];
const SLOWEST_OF_SINGLE_TERMS: f64 = 0.5;
/// The factor that is assumed where the terms cannot tell: at a low degree, and with a front.
const RECOVERED_DECAYS: [f64; 2] = [0.05, 0.2];
/// A field that varies in a cell by more than this times the root of the cell's size counts as if
/// it did not. Where boundary values jump, the energy is infinite, but the effect elsewhere is not.
const LARGEST_VARIATION: f64 = 4.0;

/// The error in one simplex, or along one axis in a layer of bricks.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Indicator {
    /// The square of the relative error in H¹, which is about that of a heat flow.
    pub error: f64,
    /// What that would be with one degree less.
    lower: f64,
    /// The error, times how far it lies to the upper end of a brick.
    moment: f64,
    /// Whether the data are rougher there than the mesh can show.
    pub is_rough: bool,
    /// Whether the values of two walls disagree anywhere. Only a mesh's first indicator tells.
    pub has_jump: bool,
}

impl Indicator {
    /// The factor by which one more degree would lower the error.
    pub fn decay(&self) -> f64 {
        if self.error > 0.0 { self.error / self.lower } else { DECAYS[0] }
    }

    /// Where the error of a brick lies, from −1 at its lower end to 1 at its upper.
    pub fn skew(&self) -> f64 {
        if self.error > 0.0 { self.moment / self.error } else { 0.0 }
    }

    /// Adds another, times a `weight`.
    pub(crate) fn add(&mut self, other: &Self, weight: f64) {
        self.error += weight * other.error;
        self.lower += weight * other.lower;
        self.moment += weight * other.moment;
        self.is_rough |= other.is_rough;
        self.has_jump |= other.has_jump;
    }

    /// The indicator of a cell of size one, from the `squares` of its terms by degree.
    fn of_terms(squares: &[f64], skew: f64) -> Self {
        let degree = squares.len() - 1;
        // A symmetric field lacks every other term, so they are taken in pairs where there are
        // enough.
        let (width, gap) = if degree < 4 { (1, 1) } else { (2, (degree / 4).max(2)) };
        let [top, below] =
            [0, gap].map(|k| squares[..=degree - k].iter().rev().take(width).sum::<f64>());
        if top == 0.0 {
            return Self::default();
        }
        // Near an inflection a single term is small by chance.
        let slowest = if width == 1 { SLOWEST_OF_SINGLE_TERMS } else { DECAYS[1] };
        let decay = (top / below).powf(1.0 / gap as f64).clamp(DECAYS[0], slowest);
        let missing = top * decay.powf((1 + width) as f64 / 2.0) / (1.0 - decay);
        let error = (2 * degree).pow(2) as f64 * missing;
        Self { error, lower: error / decay, moment: error * skew, ..Self::default() }
    }
}

/// The indicator of each simplex. On bricks, those of the layers across x come first, then across
/// y, then z. Each field is measured against its one of some `ranges`.
pub(crate) fn indicators<const D: usize>(
    discrete: &Discretisation<D>,
    state: &[f64],
    ranges: PerField,
) -> Vec<Indicator> {
    let spaces = discrete.spaces();
    let mesh = spaces.grid.mesh();
    let count = mesh.bricks().map_or(mesh.cell_count(), |lines| lines.counts().iter().sum());
    let mut sums = vec![Indicator::default(); count];
    let has_front = discrete.problem.material.has_front();
    for component in spaces.transported().filter(|&own| ranges.of(own).is_finite()) {
        let (field, range) = (spaces.field(state, component), ranges.of(component));
        let weight = |size: f64, values: &[f64]| {
            let [low, high] = extremes(values.iter().copied());
            let size = size / discrete.scales.length;
            let damping = (LARGEST_VARIATION * size.sqrt() * range / (high - low)).min(1.0);
            (damping / (size * range)).powi(2) / mesh.volume()
        };
        match mesh.bricks() {
            Some(lines) => add_bricks(field, lines, weight, &mut sums),
            None if has_front => add_recovered(field, RECOVERED_DECAYS[1], weight, &mut sums),
            None if field.space.element().complete_degree() < 3 => {
                add_recovered(field, RECOVERED_DECAYS[0], weight, &mut sums)
            }
            None => add_simplices(field, weight, &mut sums),
        }
    }
    add_irradiation(discrete, state, ranges.of(Component::Temperature), &mut sums);
    sums
}

/// Adds the error of the irradiation, which the temperature does not show where a wall holds it.
fn add_irradiation<const D: usize>(
    discrete: &Discretisation<D>,
    state: &[f64],
    range: f64,
    sums: &mut [Indicator],
) {
    let Some(radiation) = &discrete.operator.radiation else { return };
    let mesh = discrete.spaces().grid.mesh();
    let weight = (discrete.scales.length / range).powi(2) / mesh.volume();
    for own in radiation.irradiations(&state[discrete.spaces().range(Component::Temperature)]) {
        let indicator = Indicator::of_terms(&own.squares, 0.0);
        // This error counts in L², without the factor that a gradient brings.
        let of_gradient = (2 * (own.squares.len() - 1)).pow(2) as f64;
        for &Facet { cell, opposite } in &own.facets {
            let layer = mesh.bricks().and_then(|lines| {
                let along = 1 - lines.side(cell, opposite)?.0;
                Some(along * lines.counts()[0] + lines.index(cell)[along])
            });
            let fraction = 1.0 / own.facets.len() as f64;
            sums[layer.unwrap_or(cell)].add(&indicator, fraction * weight / of_gradient);
        }
    }
}

/// Orthonormal polynomials on a simplex of some dimension, up to a degree.
struct Expansion {
    rule: Rule,
    /// Each polynomial's degree, and its values at the rule's points times their weights.
    terms: Vec<(usize, Vec<f64>)>,
}

impl Expansion {
    /// Each polynomial is an earlier one times a coordinate, made orthogonal to all before it. That
    /// stays well conditioned where monomials would not.
    fn new(dimension: usize, degree: usize) -> Self {
        let mut rule = Rule::new(dimension, 2 * degree);
        let mut points = Vec::from_iter(rule.points.into_iter().zip(rule.weights));
        points.sort_on(|own| own.0[1]);
        (rule.points, rule.weights) = points.into_iter().unzip();
        let roots = Vec::from_iter(rule.weights.iter().map(|weight| weight.sqrt()));
        // Each has its degree, the last coordinate that it was multiplied by, and its values.
        let mut basis = vec![(0, 1, roots.clone())];
        let mut next = 0;
        while let Some((own, last, values)) = basis.get(next).filter(|own| own.0 < degree).cloned()
        {
            for axis in last..=dimension {
                let pairs = values.iter().zip(&rule.points);
                let mut product = Vec::from_iter(pairs.map(|(value, point)| value * point[axis]));
                for (.., earlier) in basis.iter().chain(&basis) {
                    let part = dot(&product, earlier);
                    combine(&mut product, 1.0, &[-part], &[earlier]);
                }
                let length = dot(&product, &product).sqrt();
                basis.push((own + 1, axis, product.iter().map(|own| own / length).collect()));
            }
            next += 1;
        }
        let weighted = |(degree, _, values): (usize, usize, Vec<f64>)| {
            (degree, values.iter().zip(&roots).map(|(value, root)| value * root).collect())
        };
        Self { terms: basis.into_iter().map(weighted).collect(), rule }
    }

    /// The indicator of the function that has these `values` at the rule's points. On a line, the
    /// signs of the last two terms tell which end a singularity is near.
    fn indicator(&self, values: &[f64], squares: &mut [f64]) -> Indicator {
        squares.fill(0.0);
        let mut last = [0.0; 2];
        for (degree, term) in &self.terms {
            let coefficient: f64 = term.iter().zip(values).map(|(a, b)| a * b).sum();
            squares[*degree] += coefficient * coefficient;
            last = [last[1], coefficient];
        }
        let skew = 2.0 * last[0] * last[1] / (last[0].powi(2) + last[1].powi(2));
        Indicator::of_terms(squares, if skew.is_finite() { skew } else { 0.0 })
    }
}

fn add_simplices<const D: usize>(
    field: Field<D>,
    weight: impl Fn(f64, &[f64]) -> f64,
    sums: &mut [Indicator],
) {
    let (mesh, degree) = (field.space.grid().mesh(), field.space.element().complete_degree());
    let expansion = Expansion::new(D, degree);
    let values = field.read_by(&expansion.rule, &Vec::from_iter(0..mesh.cell_count()), None);
    let mut squares = vec![0.0; degree + 1];
    for (cell, values) in values.chunks(expansion.rule.points.len()).enumerate() {
        let volume = mesh.simplex(cell).volume;
        let own = expansion.indicator(values, &mut squares);
        sums[cell].add(&own, volume * weight(size_of::<D>(volume), values));
    }
}

fn size_of<const D: usize>(volume: f64) -> f64 {
    (natconv_mesh::factorial(D) as f64 * volume).powf(1.0 / D as f64)
}

/// Sets the gradient at each corner against the mean there (Zienkiewicz and Zhu, 1987). A low degree
/// has too few terms to decay, and a front that stops the flow in whole cells bends it only between
/// them.
fn add_recovered<const D: usize>(
    field: Field<D>,
    decay: f64,
    weight: impl Fn(f64, &[f64]) -> f64,
    sums: &mut [Indicator],
) {
    let mesh = field.space.grid().mesh();
    let corners =
        |cell: usize| (0..=D).map(move |corner| (cell, from_fn(|k| f64::from(k == corner))));
    let places = (0..mesh.cell_count()).flat_map(corners);
    let gradients = Vec::from_iter(places.map(|(cell, lambda)| field.gradient_in(cell, lambda)));
    let mut means = vec![([0.0; D], 0.0); mesh.points().len()];
    for (&vertex, gradient) in mesh.cells().iter().zip(&gradients) {
        let (sum, count) = &mut means[vertex as usize];
        (*sum, *count) = (from_fn(|axis| sum[axis] + gradient[axis]), *count + 1.0);
    }
    for (cell, gradients) in gradients.chunks(D + 1).enumerate() {
        let volume = mesh.simplex(cell).volume;
        let size = size_of::<D>(volume);
        let gap = |(&vertex, gradient): (&u32, &[f64; D])| {
            let (sum, count) = means[vertex as usize];
            (0..D).map(|axis| (gradient[axis] - sum[axis] / count).powi(2)).sum::<f64>()
        };
        let gaps: f64 = mesh.cell(cell).iter().zip(gradients).map(gap).sum();
        let error = size * size * gaps / (D + 1) as f64;
        let values = Vec::from_iter(corners(cell).map(|(_, lambda)| field.value_in(cell, lambda)));
        let own = Indicator { error, lower: error / decay, ..Indicator::default() };
        sums[cell].add(&own, volume * weight(size, &values));
    }
}

/// Expands the field along each line of Gauss points through each brick.
fn add_bricks<const D: usize>(
    field: Field<D>,
    lines: &GridLines<D>,
    weight: impl Fn(f64, &[f64]) -> f64,
    mut sums: &mut [Indicator],
) {
    let degree = field.space.element().complete_degree();
    let expansion = Expansion::new(1, degree);
    let Rule { points, weights } = &expansion.rule;
    let [coordinates, lengths]: [[Vec<f64>; D]; 2] = [true, false].map(|is_place| {
        from_fn(|axis| {
            let within = |ends: &[f64]| {
                let (start, width) = (ends[0], ends[1] - ends[0]);
                points.iter().zip(weights).map(move |(point, weight)| match is_place {
                    true => start + width * point[1],
                    false => width * weight,
                })
            };
            lines.along(axis).windows(2).flat_map(within).collect()
        })
    });
    let values = field.read_on_grid(&coordinates, None).unwrap_or_default();
    let strides: [usize; D] = from_fn(|axis| coordinates[..axis].iter().map(Vec::len).product());
    let (mut line, mut squares) = (vec![0.0; points.len()], vec![0.0; degree + 1]);
    for axis in 0..D {
        let index = |place: usize, axis: usize| place / strides[axis] % coordinates[axis].len();
        for first in (0..values.len()).filter(|&place| index(place, axis) % points.len() == 0) {
            let layer = index(first, axis) / points.len();
            let width = lines.along(axis)[layer + 1] - lines.along(axis)[layer];
            let others = (0..D).filter(|&other| other != axis);
            let area: f64 = others.map(|other| lengths[other][index(first, other)]).product();
            line.iter_mut()
                .enumerate()
                .for_each(|(k, own)| *own = values[first + k * strides[axis]]);
            let own = expansion.indicator(&line, &mut squares);
            sums[layer].add(&own, area * width * weight(width, &line));
        }
        sums = &mut sums[lines.counts()[axis]..];
    }
}
