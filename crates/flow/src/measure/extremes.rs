//! The highest value of a formula of the fields. The nodes give the places to start from, and a
//! compass search climbs from each of the best, from cell to cell.

use std::array::from_fn;
use std::collections::HashSet;

use natconv_expr::Expr;
use natconv_fem::Subsimplex;
use natconv_mesh::{Barycentric, Point};
use natconv_support::SortOn;
use natconv_support::vector::extremes;

use super::flow_state::FlowState;
use crate::discrete::rough::all_cells;
use crate::discrete::{Formulas, off_axis};
use crate::model::{Component, Extent};

/// The search climbs from this many samples, each in another cell.
const STARTS: usize = 4;
/// After a chosen step, a field's own peak is sought in so many cells, which its nodes pick.
const PICKED_CELLS: usize = 16;
/// A search ends at steps of this fraction of a cell, which leave the square of that in a smooth peak.
const SHORTEST_STEP: f64 = 1e-7;
/// Reading a brick's field costs as much as it has nodes, so its edges have at most this many
/// samples, in 2D and in 3D.
const MOST_SAMPLES: [usize; 2] = [32, 10];
/// It enters at most this many cells from one start, and takes at most so many steps in each.
const MOST_CELLS: usize = 12;
const MOST_STEPS: usize = 200;
/// A point this near a cell, in barycentric coordinates, touches it.
const TOUCHING: f64 = 1e-6;

/// A point of a cell or a facet, with the formula's value there.
#[derive(Clone, Copy)]
struct Sample {
    part: Subsimplex,
    lambda: Barycentric,
    value: f64,
}

struct Search<'a, const D: usize> {
    flow_state: &'a FlowState<'a, D>,
    formula: Formulas,
}

/// The highest value within an extent, and its place.
pub(super) fn highest<const D: usize>(
    flow_state: &FlowState<D>,
    formula: &Expr,
    extent: &Extent,
) -> (f64, Point<D>) {
    let mesh = flow_state.mesh();
    let mut parts = match extent {
        Extent::Boundary(name) => {
            flow_state.facets(name).iter().copied().map(Subsimplex::of_facet::<D>).collect()
        }
        _ => all_cells(mesh),
    };
    let holds = flow_state.cells_within(extent);
    parts.retain(|part| holds(part.cell));
    if flow_state.tolerance > 0.0 && !matches!(extent, Extent::Boundary(_)) {
        keep_highest_nodes(flow_state, formula, &mut parts);
    }
    let search = Search { flow_state, formula: Formulas::new(&[], std::slice::from_ref(formula)) };
    let steps = (flow_state.discrete.spaces().highest_degree() + 1).min(MOST_SAMPLES[D - 2]);
    let lattice = lattice(parts.first().map_or(0, |part| part.corners().len()), steps);
    let places = |part: &Subsimplex| {
        let part = *part;
        lattice.iter().map(move |own| (part, part.within_cell(own)))
    };
    let samples = search.sample(&Vec::from_iter(parts.iter().flat_map(places)));
    if let Some(sample) = samples.iter().find(|own| own.value.is_nan()) {
        return (f64::NAN, mesh.point(sample.part.cell, &sample.lambda));
    }
    let mut starts =
        Vec::from_iter(samples.chunks(lattice.len()).filter_map(|own| best(own.iter().copied())));
    starts.sort_on(|own| -own.value);
    let mut visited = HashSet::new();
    let climb = |&start: &Sample| search.climb(start, &parts, 1.0 / steps as f64, &mut visited);
    best(starts.iter().take(STARTS).map(climb))
        .map_or((f64::NAN, [0.0; D]), |top| (top.value, mesh.point(top.part.cell, &top.lambda)))
}

/// Keeps the cells that have the highest nodes, if the formula is a field times a constant.
fn keep_highest_nodes<const D: usize>(
    flow_state: &FlowState<D>,
    formula: &Expr,
    cells: &mut Vec<Subsimplex>,
) {
    let [input] = Vec::from_iter(formula.inputs())[..] else { return };
    let slope = formula.derivative_by(input).as_constant().filter(|_| !formula.varies_in_space());
    let component = Component::of_input(input).filter(|_| input.order() == 0);
    let Some((slope, field)) = slope.zip(component.map(|own| flow_state.field(own))) else {
        return;
    };
    let height = |part: &Subsimplex| {
        let nodes = field.space.cell_nodes(part.cell).iter().map(|&node| node as usize);
        let nodes = nodes.filter(|&node| !field.space.is_bubble(node));
        extremes(nodes.map(|node| slope * field.values[node]))[1]
    };
    let mut ranked = Vec::from_iter(cells.iter().map(|own| (height(own), *own)));
    ranked.sort_on(|own| -own.0);
    *cells = ranked.into_iter().take(PICKED_CELLS).map(|own| own.1).collect();
}

fn best(samples: impl Iterator<Item = Sample>) -> Option<Sample> {
    samples.filter(|own| !own.value.is_nan()).max_by(|a, b| a.value.total_cmp(&b.value))
}

/// The points of a simplex with so many corners that lie whole `steps` apart along its edges.
fn lattice(corners: usize, steps: usize) -> Vec<Barycentric> {
    let base = steps + 1;
    let point = |code: usize| {
        let [a, b, c] = [1, base, base * base].map(|unit| code / unit % base);
        Some([steps.checked_sub(a + b + c)?, a, b, c].map(|own| own as f64 / steps as f64))
    };
    (0..base.pow(corners.max(1) as u32 - 1)).filter_map(point).collect()
}

impl<const D: usize> Search<'_, D> {
    fn sample(&self, places: &[(Subsimplex, Barycentric)]) -> Vec<Sample> {
        let FlowState { time, .. } = *self.flow_state;
        let mesh = self.flow_state.mesh();
        let evaluate = |places: &[(Subsimplex, Barycentric)]| {
            let points =
                Vec::from_iter(places.iter().map(|(part, own)| mesh.point(part.cell, own)));
            let read = |component, axis| {
                let field = self.flow_state.field(component);
                places.iter().map(|&(part, own)| field.read_in(part.cell, own, axis)).collect()
            };
            self.formula.of_fields((&points, &[]), time, &read).swap_remove(0)
        };
        let sample = |(&(part, lambda), mut value): (&(Subsimplex, Barycentric), f64)| {
            // On the axis, a formula such as u/x has its limit.
            if !value.is_finite() && mesh.is_revolved() {
                value = evaluate(&[(part, off_axis(lambda))])[0];
            }
            Sample { part, lambda, value }
        };
        places.iter().zip(evaluate(places)).map(sample).collect()
    }

    /// Climbs in a start's own part, and then in those that touch the highest point so far.
    fn climb(
        &self,
        start: Sample,
        parts: &[Subsimplex],
        step: f64,
        visited: &mut HashSet<(usize, Option<usize>)>,
    ) -> Sample {
        let key = |part: &Subsimplex| (part.cell, part.facet().map(|facet| facet.opposite));
        let (mut top, mut waiting) = (start, vec![start]);
        for _ in 0..MOST_CELLS {
            waiting.retain(|own| !visited.contains(&key(&own.part)));
            let Some(next) = waiting.pop() else { break };
            visited.insert(key(&next.part));
            let reached = self.climb_within(next, step);
            if reached.value >= top.value {
                top = reached;
                waiting = self.sample(&self.touching(&top, parts));
            }
        }
        top
    }

    /// The same point in each of the `parts` that touch it.
    fn touching(&self, sample: &Sample, parts: &[Subsimplex]) -> Vec<(Subsimplex, Barycentric)> {
        let grid = &self.flow_state.discrete.spaces().grid;
        let mut around =
            grid.locator().around(&grid.mesh().point(sample.part.cell, &sample.lambda));
        around.retain(|(_, lambda)| lambda.iter().all(|&own| own > -TOUCHING));
        let place = |part: &Subsimplex| {
            let &(_, mut lambda) = around.iter().find(|own| own.0 == part.cell)?;
            if let Some(facet) = part.facet() {
                (std::mem::take(&mut lambda[facet.opposite]) < TOUCHING).then_some(())?;
            }
            let sum: f64 = lambda.iter().map(|own| own.max(0.0)).sum();
            Some((*part, lambda.map(|own| own.max(0.0) / sum)))
        };
        parts.iter().filter_map(place).collect()
    }

    /// Moves along the part's edges for as long as that gains, and then quarters the step.
    fn climb_within(&self, mut top: Sample, mut step: f64) -> Sample {
        let left_out = top.part.facet().map(|facet| facet.opposite);
        let corners = || (0..=D).filter(move |&corner| Some(corner) != left_out);
        for _ in 0..MOST_STEPS {
            let moved = |(from, to): (usize, usize)| {
                let way = step.min(top.lambda[from]);
                let change = |k: usize| way * (f64::from(k == to) - f64::from(k == from));
                (from != to && way > 0.0)
                    .then(|| (top.part, from_fn(|k| top.lambda[k] + change(k))))
            };
            let pairs = corners().flat_map(|from| corners().map(move |to| (from, to)));
            let samples = self.sample(&Vec::from_iter(pairs.filter_map(moved)));
            match best(samples.into_iter()).filter(|own| own.value > top.value) {
                Some(higher) => top = higher,
                None if step > SHORTEST_STEP.max(self.flow_state.tolerance.sqrt()) => step /= 4.0,
                None => break,
            }
        }
        top
    }
}
