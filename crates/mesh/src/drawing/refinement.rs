//! Delaunay refinement (Ruppert, 1995), with the new vertices of a segment on its true curve.
//!
//! A segment is split at the foot of the vertex that encroaches on it. The vertices on the two sides
//! of a thin layer or a sharp wedge then face each other, and its cells may stay thin without an
//! obtuse angle. That ends the refinement at any angle between two outlines, even at a cusp.

use natconv_support::SortOn;

use super::plane::Vec2;
use super::segments::{Segments, Splits, too_near};
use super::triangulation::{Insertion, Triangle, Triangulation};
use super::{DrawingError, Subject};

/// The angles of a cell, in degrees, are at least the first of these. None that faces a segment
/// exceeds the second.
const ANGLES: [f64; 2] = [23.0, 125.0];
/// A cell across a layer may be thin once it is shorter than this fraction of the domain.
const THIN_CELL: f64 = 1.0 / 47.0;
/// No edge is longer than this fraction of the root of the domain's area, nor need be shorter than a
/// thin cell for that.
const LONGEST_EDGE: f64 = 0.76;
/// A cell with an edge below this fraction of the domain keeps its angles.
const SHORTEST_EDGE: f64 = 1e-7;
/// Curving leaves a cell at least this fraction of its area element, but at a cusp.
const LEAST_STRETCH: f64 = 0.4;
/// Two segments whose chords meet at less than this angle, in degrees, may form a cusp.
const CUSP_ANGLE: f64 = 45.0;

const MOST_CELLS: usize = 20_000;
/// Angles are improved for the first number of rounds, and the cells must be sound after the second.
const ROUNDS: [usize; 2] = [120, 160];

/// Refines until all cells are well shaped. The walls of each `periodic` pair get matching vertices.
pub(super) fn refine(
    graph: &mut Segments,
    periodic: &[[usize; 2]],
) -> Result<Vec<Triangle>, DrawingError> {
    let longest = (LONGEST_EDGE * graph.arrangement.area().sqrt() / graph.size()).max(THIN_CELL);
    let mut is_connected = false;
    for round in 0..ROUNDS[1] {
        let mut splits = graph.matching(periodic)?;
        if splits.is_empty() {
            splits = graph.untangling();
        }
        let mut cell_count = graph.points.len();
        if splits.is_empty() {
            let mut triangulation = Triangulation::new(graph)?;
            if !std::mem::replace(&mut is_connected, true) {
                triangulation.check_connected(graph)?;
            }
            cell_count = triangulation.triangles.len();
            let vertex_count = graph.points.len();
            if round < ROUNDS[0] {
                splits = encroached(graph, &triangulation.triangles);
                if splits.is_empty() {
                    splits = improve(graph, &mut triangulation, longest);
                }
            }
            if splits.is_empty() && graph.points.len() == vertex_count {
                splits = too_curved(graph, &triangulation.triangles);
                if splits.is_empty() && cell_count <= MOST_CELLS {
                    return Ok(triangulation.triangles);
                }
            }
        }
        if cell_count > MOST_CELLS {
            return Err(Subject::Drawing.error(format!(
                "level 1 would have more cells than the limit of {MOST_CELLS}; leave out the smallest shapes, or widen the thinnest gaps"
            )));
        }
        graph.split_all(splits)?;
    }
    Err(too_near(graph.points[graph.points.len() - 1]))
}

/// The angle at each corner, in degrees.
fn angles(corners: [Vec2; 3]) -> [f64; 3] {
    [0, 1, 2].map(|k| {
        let [first, second] = [1, 2].map(|step| corners[(k + step) % 3] - corners[k]);
        first.angle_to(second).to_degrees()
    })
}

/// The splits of the segments that face too wide an angle.
fn encroached(graph: &Segments, triangles: &[Triangle]) -> Splits {
    let mut splits = Splits::new();
    for Triangle { vertices, segments, .. } in triangles {
        let angles = angles(vertices.map(|vertex| graph.scaled[vertex]));
        for k in (0..3).filter(|&k| angles[k] > ANGLES[1]) {
            let Some(segment) = segments[k] else { continue };
            let apex = graph.points[vertices[k]];
            let foot = graph.foot(segment, apex);
            let point = graph.curve(segment).form.at(foot);
            let is_clear = |end: &Vec2| end.distance(point) > SHORTEST_EDGE * graph.size();
            if !graph.is_fixed[vertices[k]] {
                splits.entry(segment).or_insert_with(|| graph.halfway(segment));
            } else if graph.ends(segment).iter().all(is_clear) {
                splits.entry(segment).or_insert(foot);
            }
        }
    }
    splits
}

/// Inserts the circumcentres of the poor triangles, the largest first. Returns the splits of the
/// segments that are in the way of some.
fn improve(graph: &mut Segments, triangulation: &mut Triangulation, longest: f64) -> Splits {
    let poor = triangulation.triangles.iter().filter(|own| is_poor(graph, own, longest));
    let mut poor = Vec::from_iter(poor.map(|&own| {
        let [a, b, c] = own.vertices.map(|vertex| graph.scaled[vertex]);
        let [first, second] = [b - a, c - a];
        let offset = (second * first.dot(first) - first * second.dot(second)).left()
            * (-0.5 / first.cross(second));
        (own, Segments::rounded(a + offset), offset.length() as f32)
    }));
    poor.sort_on(|own| -f64::from(own.2));
    let mut splits = Splits::new();
    for (triangle, centre, _) in poor.into_iter().filter(|own| own.1.is_finite()) {
        match triangulation.offer(&triangle, centre) {
            Some(Insertion::Made) => graph.add_free(centre),
            Some(Insertion::Blocked(segments)) => {
                splits.extend(segments.into_iter().map(|own| (own, graph.halfway(own))));
            }
            None => {}
        }
    }
    splits
}

fn is_poor(graph: &Segments, triangle: &Triangle, longest: f64) -> bool {
    let corners = triangle.vertices.map(|vertex| graph.scaled[vertex]);
    let lengths = [0, 1, 2].map(|k| corners[(k + 1) % 3].distance(corners[(k + 2) % 3]));
    let mut order = [0, 1, 2];
    order.sort_on(|&own| lengths[own]);
    let [short, _, long] = order;
    let is_across_layer = lengths[long] < THIN_CELL
        && triangle.vertices.iter().all(|&vertex| graph.is_fixed[vertex])
        && triangle.segments[short].is_none()
        && triangle.segments.iter().any(Option::is_some);
    let is_thin = angles(corners)[short] < ANGLES[0] && lengths[short] > SHORTEST_EDGE;
    lengths[long] > longest || is_thin && !is_across_layer
}

/// The area element of a quadratic cell over that of the straight one, at its corners and then at
/// the middles of the edges opposite them. A straight cell gives `None`.
fn stretches(graph: &Segments, triangle: &Triangle) -> Option<[f64; 6]> {
    let curved = triangle.segments.map(|own| own.filter(|&k| !graph.curve(k).is_straight()));
    curved.iter().flatten().next()?;
    let bulges = curved.map(|own| own.map_or(Vec2::default(), |k| graph.bulge(k, 0.5)));
    let corners =
        triangle.vertices.map(|vertex| graph.points[vertex] - graph.points[triangle.vertices[0]]);
    Some(std::array::from_fn(|place| {
        let weight = |k: usize| match place {
            0..3 => f64::from(k == place),
            _ => f64::from(k != place - 3) / 2.0,
        };
        let [a, b, c] = [0, 1, 2].map(|k| {
            let [next, last] = [(k + 1) % 3, (k + 2) % 3];
            corners[k] + (bulges[next] * weight(last) + bulges[last] * weight(next)) * 4.0
        });
        (b - a).cross(c - a) / corners[1].cross(corners[2])
    }))
}

/// Whether two segments meet sharply at a corner of a triangle, where no split would widen it.
fn is_wedge(graph: &Segments, triangle: &Triangle, corner: usize) -> bool {
    (0..3).all(|k| k == corner || triangle.segments[k].is_some())
        && angles(triangle.vertices.map(|vertex| graph.scaled[vertex]))[corner] < CUSP_ANGLE
}

/// The splits of the segments that bulge too far into a cell.
fn too_curved(graph: &Segments, triangles: &[Triangle]) -> Splits {
    let is_squeezed = |triangle: &&Triangle| {
        let mut all = stretches(graph, triangle).into_iter().flatten().enumerate();
        all.any(|(place, own)| {
            own < LEAST_STRETCH && !(place < 3 && is_wedge(graph, triangle, place))
        })
    };
    let segments = triangles.iter().filter(is_squeezed).flat_map(|own| own.segments).flatten();
    let curved = segments.filter(|&segment| !graph.curve(segment).is_straight());
    curved.map(|segment| (segment, graph.halfway(segment))).collect()
}

/// The points at which two curves close a cell so sharply that its area element may vanish.
pub(super) fn cusps(graph: &Segments, triangles: &[Triangle]) -> Vec<[f64; 2]> {
    let of_triangle = |triangle: &Triangle| {
        let stretches = stretches(graph, triangle)?;
        let corner = (0..3).find(|&k| stretches[k] < LEAST_STRETCH)?;
        Some(graph.points[triangle.vertices[corner]].0)
    };
    triangles.iter().filter_map(of_triangle).collect()
}
