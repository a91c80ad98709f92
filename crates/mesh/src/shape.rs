//! Putting the nodes of walls on the curves and surfaces that formulas give.

use std::collections::{BTreeMap, BTreeSet};

use natconv_expr::{Evaluator, Expr, Program, Variable};

use crate::soup::{Soup, edge_key, unit_normal};

/// How far a given vertex may lie from its wall's shape, over the length of an edge there.
const VERTEX_SLACK: f64 = 1e-2;
/// The same for the middle of an edge. A half circle over one edge has ½.
const MIDDLE_SLACK: f64 = 0.5;
/// Newton's method has put a node on its shapes once a step is below this share of an edge.
const ON_SHAPE: f64 = 1e-9;
const MOST_STEPS: usize = 40;
/// Two surfaces whose normals are within this angle, in radians, hold a node as one.
const TANGENT: f64 = 1e-2;

type Vector = [f64; 3];

/// A formula that is zero on each of some walls, by the wall's index.
pub(crate) type Shapes = BTreeMap<u32, Expr>;

/// A point of a wall that cannot be put on its shape.
pub(crate) struct Miss {
    pub wall: u32,
    pub point: Vector,
    /// How far the shape is, if it was found.
    pub distance: Option<f64>,
}

/// What a vertex, or the middle of an edge, must stay on.
#[derive(Default)]
struct Holds {
    shapes: BTreeSet<u32>,
    /// The normals of the flat facets of other walls there.
    planes: Vec<Vector>,
    /// Of the longest edge there.
    length: f64,
}

pub(crate) fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|axis| a[axis] * b[axis]).sum()
}

pub(crate) fn plus(a: Vector, factor: f64, b: Vector) -> Vector {
    [0, 1, 2].map(|axis| a[axis] + factor * b[axis])
}

pub(crate) fn length(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

/// Moves the vertices of the shaped walls onto their shapes, and bends their edges to them.
/// The other walls stay in their planes if they `are_flat`.
pub(crate) fn snap(soup: &mut Soup, shapes: &Shapes, are_flat: bool) -> Result<(), Miss> {
    let program = |shape: &Expr| {
        let [x, y, z] = Variable::SPACE.map(|axis| shape.derivative(axis));
        Program::new(&[x, y, z, shape.clone()])
    };
    let programs: BTreeMap<u32, Program> =
        shapes.iter().map(|(&wall, shape)| (wall, program(shape))).collect();
    let mut evaluators =
        programs.iter().map(|(&wall, program)| (wall, program.at_time(0.0))).collect();
    // A vertex counts as an edge from itself to itself. Those come first, since edges follow them.
    let (vertices, edges): (Vec<_>, Vec<_>) =
        holds(soup, shapes, are_flat).into_iter().partition(|([a, b], _)| a == b);
    for ([vertex, _], holds) in vertices {
        let point = &mut soup.points[vertex as usize];
        *point = project(*point, &holds, &mut evaluators, VERTEX_SLACK)?;
    }
    for ([a, b], holds) in edges {
        let straight = soup.straight_middle(a, b);
        let middle =
            project(plus(straight, 1.0, soup.bend(a, b)), &holds, &mut evaluators, MIDDLE_SLACK)?;
        soup.bends.remove(&edge_key(a, b));
        soup.set_bend(a, b, plus(middle, -1.0, straight));
    }
    Ok(())
}

/// For the vertices and the edges of the shaped walls.
fn holds(soup: &Soup, shapes: &Shapes, are_flat: bool) -> BTreeMap<[u32; 2], Holds> {
    let dimension = soup.dimension;
    let parts = |facet: [u32; 3]| {
        (0..dimension).flat_map(move |b| (0..=b).map(move |a| [facet[a], facet[b]]))
    };
    let mut all: BTreeMap<[u32; 2], Holds> = BTreeMap::new();
    let mut shaped = BTreeSet::new();
    for &(facet, wall) in soup.facets.iter().filter(|(_, wall)| shapes.contains_key(wall)) {
        shaped.insert(facet);
        let longest = parts(facet).map(|[a, b]| length(soup.chord(a, b))).fold(0.0, f64::max);
        for part in parts(facet) {
            let holds = all.entry(part).or_default();
            holds.shapes.insert(wall);
            holds.length = holds.length.max(longest);
        }
    }
    for &(facet, _) in soup.facets.iter().filter(|(facet, _)| are_flat && !shaped.contains(facet)) {
        for part in parts(facet) {
            all.entry(part).and_modify(|holds| {
                holds.planes.push(unit_normal(&soup.corners(&facet), dimension))
            });
        }
    }
    all
}

/// By Newton's method, with the shortest step that meets all that holds the point.
fn project(
    start: Vector,
    holds: &Holds,
    evaluators: &mut BTreeMap<u32, Evaluator>,
    slack: f64,
) -> Result<Vector, Miss> {
    let mut point = start;
    let mut distance = None;
    let mut farthest = (f64::NEG_INFINITY, 0);
    for _ in 0..MOST_STEPS {
        let mut conditions = Vec::new();
        for (&wall, evaluator) in
            evaluators.iter_mut().filter(|(wall, _)| holds.shapes.contains(wall))
        {
            let mut values = [0.0; 4];
            evaluator.evaluate(
                1,
                |axis, _, out| out[0] = point[axis],
                |k, _, value| values[k] = value[0],
            );
            let [x, y, z, value] = values;
            let slope = length([x, y, z]);
            let offset = -value / slope;
            if offset.abs() > farthest.0 || offset.is_nan() {
                farthest = (offset.abs(), wall);
            }
            conditions.push(([x, y, z].map(|part| part / slope), offset));
        }
        let miss = conditions.iter().map(|(_, offset)| offset.abs()).sum::<f64>();
        conditions.extend(holds.planes.iter().map(|&normal| (normal, 0.0)));
        let step = shortest_step(conditions);
        point = plus(point, 1.0, step);
        if length(step) <= ON_SHAPE * holds.length + f64::EPSILON * length(point)
            && miss <= slack * holds.length
        {
            distance = Some(length(plus(point, -1.0, start)));
            break;
        }
    }
    match distance {
        Some(distance) if distance <= slack * holds.length => Ok(point),
        _ => Err(Miss { wall: farthest.1, point: start, distance }),
    }
}

/// Each condition is a unit normal and the step along it. One that earlier ones settle is left out.
fn shortest_step(conditions: Vec<(Vector, f64)>) -> Vector {
    let mut step = [0.0; 3];
    let mut taken: Vec<Vector> = Vec::new();
    for (normal, offset) in conditions {
        let free = taken.iter().fold(normal, |rest, &other| plus(rest, -dot(rest, other), other));
        let size = length(free);
        if size > TANGENT {
            step = plus(step, (offset - dot(normal, step)) / (size * size), free);
            taken.push(free.map(|part| part / size));
        }
    }
    step
}
