//! Corner singularities. Near a corner the solution behaves like r^λ, and finite elements converge
//! like h^2λ. For a small exponent λ that is so slow that the levels seem to agree on a wrong
//! value.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::PI;

use natconv_mesh::{Barycentric, Domain, Facet, Mesh, Point, edges};

use super::flow_state::FlowState;
use crate::discrete::{Formulas, disjoint_boundaries, smooth_turn};
use crate::model::{BoundaryKind, Caveat, Component, Condition, Persistence, place_in_words};

/// Below this exponent, the order is lower than any that the uncertainty assumes.
const HOPELESS: f64 = 0.24;
/// Above this exponent, three levels show the order well enough.
const HARMLESS: f64 = 0.45;
/// Exponents are tried at this spacing.
const SPACING: f64 = 0.01;
/// Inside the domain, conductivities that differ by less than this factor leave every exponent
/// harmless.
const LEAST_CONTRAST: f64 = 5.0;

/// The part of one cell around a corner, between two of its facets.
#[derive(Clone, Copy)]
struct Sector {
    sides: [Facet; 2],
    angle: f64,
}

/// The cells around a vertex in 2D, or around an edge in 3D, in their order.
struct Corner<const D: usize> {
    point: Point<D>,
    sectors: Vec<Sector>,
    /// The facets of the boundary at which they start and end, unless they close a ring.
    ends: Option<[Facet; 2]>,
}

/// A caveat for the strongest singularity of each scalar, and one for that of the velocity.
pub(super) fn corner_singularities<const D: usize>(flow_state: &FlowState<D>) -> Vec<Caveat> {
    let discrete = flow_state.discrete;
    let problem = discrete.problem;
    let material = &problem.material;
    let is_uniform = |scalar: Component| {
        let laws = material.zones().map(|zone| material.diffusivity(zone, scalar).as_constant());
        laws.into_iter()
            .all(|own| own.is_some() && own == material.diffusivity(0, scalar).as_constant())
    };
    let is_plain_box =
        matches!(discrete.domain, Domain::Box(_)) && problem.scalars().all(is_uniform);
    if is_plain_box || problem.exact.is_some() || !discrete.spaces().has_temperature() {
        return vec![];
    }
    let mut caveats = Vec::new();
    for scalar in problem.scalars() {
        let conductivities = conductivities(flow_state, scalar);
        let corners = corners(flow_state.mesh(), &suspects(flow_state.mesh(), &conductivities));
        caveats.extend(of_scalar(flow_state, scalar, &corners, &conductivities));
        if scalar == Component::Temperature {
            caveats.extend(of_slip(flow_state, &corners));
        }
    }
    caveats
}

/// What `of_boundary` gives for the boundary that has each facet, under a condition.
fn by_facet<const D: usize, T: Copy>(
    flow_state: &FlowState<D>,
    condition: Condition,
    of_boundary: impl Fn(&str) -> T,
) -> HashMap<Facet, T> {
    let boundaries = disjoint_boundaries(flow_state.discrete.problem, flow_state.mesh(), condition);
    let all = boundaries.iter().map(|boundary| (boundary, of_boundary(&boundary.name)));
    all.flat_map(|(boundary, own)| boundary.facets.iter().map(move |&facet| (facet, own))).collect()
}

/// The least exponent of any corner with its place, unless it is harmless.
fn strongest<const D: usize>(
    corners: &[Corner<D>],
    exponent: impl Fn(&Corner<D>) -> Option<f64>,
) -> Option<(f64, Point<D>)> {
    let all = corners.iter().filter_map(|corner| Some((exponent(corner)?, corner.point)));
    all.filter(|own| own.0 < HARMLESS).min_by(|a, b| a.0.total_cmp(&b.0))
}

fn of_scalar<const D: usize>(
    flow_state: &FlowState<D>,
    scalar: Component,
    corners: &[Corner<D>],
    conductivities: &[f64],
) -> Option<Caveat> {
    let discrete = flow_state.discrete;
    let is_held = by_facet(flow_state, Condition::of(scalar), |own| {
        discrete.problem.boundary_value(own, scalar).is_some()
    });
    let found = strongest(corners, |corner| {
        let held = corner.ends.map(|ends| ends.map(|end| is_held.get(&end) == Some(&true)));
        let layers = Vec::from_iter(
            corner.sectors.iter().map(|own| (own.angle, conductivities[own.sides[0].cell])),
        );
        layers.iter().all(|&(_, k)| k > 0.0).then(|| conduction_exponent(&layers, held))?
    });
    let found = found.filter(|_| discrete.spaces().spread(flow_state.state, scalar) > 0.0)?;
    let [what, subject] = match scalar {
        Component::Temperature => ["the heat flux".into(), "Heat".into()],
        _ => [format!("the flux of {}", discrete.problem.symbol(scalar)), String::from("It")],
    };
    let remedy = format!(
        "{subject} passes there through a point or a line. Give that contact its true width, or round the corner."
    );
    Some(caveat(found, &format!("{what} is singular at a corner"), &remedy))
}

fn of_slip<const D: usize>(flow_state: &FlowState<D>, corners: &[Corner<D>]) -> Option<Caveat> {
    let discrete = flow_state.discrete;
    let problem = discrete.problem;
    let slips = by_facet(flow_state, Condition::Velocity, |own| {
        (problem.boundary_kind(own) == BoundaryKind::Slip).then(|| problem.is_curved_slip(own))
    });
    let found = strongest(corners, |corner| {
        let is_fluid = corner.sectors.iter().all(|own| !discrete.is_solid(own.sides[0].cell));
        let [first, second] =
            corner.ends?.map(|end| Some(smooth_turn(flow_state.mesh(), end, (*slips.get(&end)?)?)));
        let angle: f64 = corner.sectors.iter().map(|own| own.angle).sum();
        (is_fluid && (angle - PI).abs() > first?.max(second?)).then(|| (PI / angle - 1.0).abs())
    })?;
    let remedy = "The velocity must vanish at such a kink, but truly does so only in a layer that no mesh resolves. Make the wall flat there.";
    Some(caveat(found, "a slip wall has a shallow kink", remedy))
}

fn caveat<const D: usize>((exponent, point): (f64, Point<D>), what: &str, remedy: &str) -> Caveat {
    let order = 2.0 * exponent;
    let cause = format!(
        "{what} at {}, which lowers the order of convergence to {order:.2}",
        place_in_words(&point)
    );
    if exponent >= HOPELESS {
        return Caveat::on_order(order, cause);
    }
    Caveat::new(cause, remedy, Persistence::Lasting)
}

/// The least λ for which r^λ·φ(α) solves div(k∇θ) = 0 in some `layers`, each with its angle and its
/// k. `held` says whether θ is given at either end, unless the layers close a ring. `None` if that
/// λ is harmless.
fn conduction_exponent(layers: &[(f64, f64)], held: Option<[bool; 2]>) -> Option<f64> {
    // Each layer carries φ and k·φ′/λ from one of its sides to the other.
    let carried = |exponent: f64, start: [f64; 2]| {
        layers.iter().fold(start, |[value, flux], &(angle, k)| {
            let (sin, cos) = (exponent * angle).sin_cos();
            [cos * value + sin * flux / k, cos * flux - sin * value * k]
        })
    };
    // This is positive below the first eigenvalue.
    let mismatch = |exponent: f64| {
        let from_held = carried(exponent, [0.0, 1.0]);
        let from_insulated = carried(exponent, [1.0, 0.0]);
        match held {
            Some([true, true]) => from_held[0],
            Some([true, false]) => from_held[1],
            Some([false, true]) => from_insulated[0],
            Some([false, false]) => -from_insulated[1],
            None => 2.0 - from_insulated[0] - from_held[1],
        }
    };
    let mut trials = (1..).map(|k| f64::from(k) * SPACING).take_while(|&own| own < HARMLESS);
    trials.find(|&exponent| mismatch(exponent) <= 0.0)
}

/// The conductivity, or another scalar's diffusivity, at the centre of each cell.
fn conductivities<const D: usize>(flow_state: &FlowState<D>, scalar: Component) -> Vec<f64> {
    let mesh = flow_state.mesh();
    let discrete = flow_state.discrete;
    let material = &discrete.problem.material;
    let centre: Barycentric = std::array::from_fn(|k| f64::from(k <= D) / (D + 1) as f64);
    let cells = 0..mesh.cell_count();
    let points: Vec<_> = cells.clone().map(|cell| mesh.point(cell, &centre)).collect();
    // A law that follows the fields is continuous, so their values in one cell serve for all.
    let read = |field, axis| vec![flow_state.field(field).read_in(0, centre, axis); points.len()];
    let in_zone = |zone: usize| {
        let law = Formulas::new(&[], &[material.diffusivity(zone, scalar)]);
        law.of_fields((&points, &[]), flow_state.time, &read).swap_remove(0)
    };
    let by_zone: Vec<_> = material.zones().map(in_zone).collect();
    cells.map(|cell| by_zone[discrete.conditions.zones.of(cell)][cell]).collect()
}

/// Whether each vertex lies on the boundary, or between conductivities that differ much.
fn suspects<const D: usize>(mesh: &Mesh<D>, conductivities: &[f64]) -> Vec<bool> {
    let mut ranges = vec![[f64::INFINITY, 0.0_f64]; mesh.points().len()];
    for (cell, &k) in conductivities.iter().enumerate() {
        for &vertex in mesh.cell(cell) {
            let [low, high] = &mut ranges[vertex as usize];
            [*low, *high] = [low.min(k), high.max(k)];
        }
    }
    let mut are: Vec<bool> =
        ranges.iter().map(|[low, high]| *high > LEAST_CONTRAST * low).collect();
    for &facet in mesh.boundaries().iter().flat_map(|boundary| &boundary.facets) {
        mesh.facet_vertices(facet).iter().for_each(|&vertex| are[vertex as usize] = true);
    }
    are
}

/// The corners whose vertices are all `suspects`.
fn corners<const D: usize>(mesh: &Mesh<D>, suspects: &[bool]) -> Vec<Corner<D>> {
    let mut around: BTreeMap<Vec<u32>, (Point<D>, Vec<Sector>)> = BTreeMap::new();
    for cell in 0..mesh.cell_count() {
        let vertices = mesh.cell(cell);
        for pair in edges(D) {
            let own = || (0..=D).filter(|k| !pair.contains(k));
            if !own().all(|k| suspects[vertices[k] as usize]) {
                continue;
            }
            let lambda = std::array::from_fn(|k| f64::from(own().any(|i| i == k)) / (D - 1) as f64);
            let tangent = mesh.simplex_at(cell, &lambda);
            let [a, b] = pair.map(|opposite| tangent.facet_normal(opposite));
            let dot = |a: Point<D>, b: Point<D>| (0..D).map(|i| a[i] * b[i]).sum::<f64>();
            let angle = (-dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()).clamp(-1.0, 1.0).acos();
            let mut key: Vec<u32> = own().map(|k| vertices[k]).collect();
            key.sort_unstable();
            let sector = Sector { sides: pair.map(|opposite| Facet { cell, opposite }), angle };
            around.entry(key).or_insert((mesh.point(cell, &lambda), vec![])).1.push(sector);
        }
    }
    around.into_values().filter_map(|(point, sectors)| ordered(mesh, point, sectors)).collect()
}

/// Puts sectors in order, so that each starts at the facet at which the one before it ends.
fn ordered<const D: usize>(
    mesh: &Mesh<D>,
    point: Point<D>,
    mut rest: Vec<Sector>,
) -> Option<Corner<D>> {
    let name = |facet: Facet| {
        let mut vertices = mesh.facet_vertices(facet);
        vertices.sort_unstable();
        vertices
    };
    let sides: Vec<_> = rest.iter().flat_map(|own| own.sides).map(name).collect();
    let outer = sides.iter().find(|side| sides.iter().filter(|other| other == side).count() == 1);
    let mut next = *outer.unwrap_or(sides.first()?);
    let mut sectors = Vec::new();
    while let Some(k) = rest.iter().position(|own| own.sides.map(name).contains(&next)) {
        let mut sector = rest.swap_remove(k);
        if name(sector.sides[0]) != next {
            sector.sides.reverse();
        }
        next = name(sector.sides[1]);
        sectors.push(sector);
    }
    let ends = [sectors.first()?.sides[0], sectors.last()?.sides[1]];
    Some(Corner { point, ends: outer.map(|_| ends), sectors })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A checkerboard has λ = (4/π)·atan(√(k₁/k₂)), and a wedge with one insulated side has λ =
    /// π/2ω.
    #[test]
    fn the_exponents_are_those_of_a_checkerboard_and_of_a_wedge() {
        let assert_near = |found: Option<f64>, exact: f64| {
            assert!((0.0..=SPACING).contains(&(found.unwrap() - exact)), "{found:?} {exact}");
        };
        for contrast in [20.0, 1e3, 1e8_f64] {
            let layers = [1.0, contrast, 1.0, contrast].map(|k| (PI / 2.0, k));
            assert_near(conduction_exponent(&layers, None), 4.0 / PI * contrast.powf(-0.5).atan());
        }
        let wedge = [(PI, 3.0), (PI / 2.0, 3.0)];
        assert_near(conduction_exponent(&wedge, Some([true, false])), 1.0 / 3.0);
        assert_near(conduction_exponent(&wedge, Some([false, true])), 1.0 / 3.0);
        for harmless in [Some([true; 2]), Some([false; 2])] {
            assert_eq!(conduction_exponent(&wedge, harmless), None);
        }
        assert_eq!(conduction_exponent(&[(PI / 2.0, 1e6), (1.5 * PI, 1.0)], None), None);
    }
}
