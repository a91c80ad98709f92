//! The named walls of a drawing: outlines, their sides, and the parts that ranges cut out of them.

use std::collections::{BTreeMap, BTreeSet};

use natconv_support::SortOn;

use super::arrangement::{Arrangement, Edge};
use super::contour::Role;
use super::curve::Curve;
use super::intersection::intersections;
use super::plane::Vec2;
use super::{DrawingError, Figure, Subject};
use crate::BoundaryPart;

const SIDE_NAMES: [&str; 4] = ["left", "right", "bottom", "top"];

/// Where a wall comes from. Of two walls that state the same condition, the greater wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    /// The shape with this index: all of its outline, or else one side.
    Shape(usize, Option<usize>),
    /// The part with this index.
    Part(usize),
}

struct Wall {
    name: String,
    source: Source,
}

/// Gives each edge of the boundary its walls, and returns the names of all that have an edge.
pub(super) fn name_walls(arrangement: &mut Arrangement) -> Result<Vec<String>, DrawingError> {
    let drawing = arrangement.drawing;
    let mut walls = walls_of_shapes(arrangement)?;
    let mut by_source: BTreeMap<Source, Vec<usize>> = BTreeMap::new();
    for (index, wall) in walls.iter().enumerate() {
        by_source.entry(wall.source).or_default().push(index);
    }
    for edge in arrangement.edges.iter_mut().filter(|edge| edge.is_boundary()) {
        let sources = edge.owners.iter().filter_map(|&([contour, place], _)| {
            let Role::Shape(index) = arrangement.contours[contour].role else { return None };
            Some([None, Some(place)].map(|side| Source::Shape(index, side)))
        });
        let own = sources.flatten().filter_map(|source| by_source.get(&source)).flatten();
        edge.walls = Vec::from_iter(BTreeSet::from_iter(own.copied()));
    }
    let periodic = drawing.periodic.iter().flatten();
    let wholes = drawing.parts.iter().map(|part| &part.whole);
    for name in drawing.conditions.iter().map(|own| &own.0).chain(periodic).chain(wholes) {
        if find(&walls, name).is_some_and(|wall| !has_edge(arrangement, wall)) {
            return Err(Subject::Wall(name.clone()).error(format!(
                "`{name}` is no wall, since none of it lies on the domain's boundary"
            )));
        }
    }

    for (index, part) in drawing.parts.iter().enumerate() {
        let refuse = |cause: String| Err(Subject::Wall(part.name.clone()).error(cause));
        if find(&walls, &part.name).is_some() {
            return refuse(format!("the shapes already have a wall `{}`", part.name));
        }
        let Some(whole) = find(&walls, &part.whole) else {
            return refuse(format!("unknown wall `{}`", part.whole));
        };
        walls.push(Wall { name: part.name.clone(), source: Source::Part(index) });
        split_off(arrangement, part, &walls, whole);
        if !has_edge(arrangement, walls.len() - 1) {
            return refuse(format!("nothing of `{}` lies within these ranges", part.whole));
        }
    }
    settle_conflicts(arrangement, &walls)?;

    let kept = Vec::from_iter(BTreeSet::from_iter(
        arrangement.edges.iter().flat_map(|edge| edge.walls.iter().copied()),
    ));
    for wall in arrangement.edges.iter_mut().flat_map(|edge| &mut edge.walls) {
        *wall = kept.partition_point(|other| other < wall);
    }
    Ok(kept.into_iter().map(|index| walls[index].name.clone()).collect())
}

fn find(walls: &[Wall], name: &str) -> Option<usize> {
    walls.iter().position(|wall| wall.name == name)
}

fn has_edge(arrangement: &Arrangement, wall: usize) -> bool {
    arrangement.edges.iter().any(|edge| edge.walls.contains(&wall))
}

/// Every name that the shapes give, whether or not it is on the boundary.
fn walls_of_shapes(arrangement: &Arrangement) -> Result<Vec<Wall>, DrawingError> {
    let shapes = &arrangement.drawing.shapes;
    let mut walls = Vec::new();
    let mut givers = BTreeMap::new();
    for (index, shape) in shapes.iter().enumerate() {
        let sides: Vec<String> = match &shape.figure {
            Figure::Rectangle(_) => SIDE_NAMES.map(String::from).into(),
            Figure::Ellipse { .. } => vec![],
            Figure::Polygon(_) => {
                let own = arrangement.contours.iter().find(|own| own.role == Role::Shape(index));
                (1..=own.map_or(0, |own| own.sides.len())).map(|k| k.to_string()).collect()
            }
        };
        let is_free = |side: &&String| {
            let is_first_rectangle = index == 0 && matches!(shape.figure, Figure::Rectangle(_));
            is_first_rectangle && shapes.iter().all(|other| other.name != **side)
        };
        let short = sides.iter().zip(0..).filter(|own| is_free(&own.0));
        let short = short.map(|(side, place)| (side.clone(), Some(place)));
        let long = sides.iter().zip(0..);
        let long = long.map(|(side, place)| (format!("{}_{side}", shape.name), Some(place)));
        for (name, side) in short.chain([(shape.name.clone(), None)]).chain(long) {
            if let Some(other) = givers.insert(name.clone(), &shape.name) {
                return Err(Subject::Shape(index).error(format!(
                    "the name `{name}` would stand for a wall of `{other}` and for one of `{}`; rename a shape",
                    shape.name
                )));
            }
            walls.push(Wall { name, source: Source::Shape(index, side) });
        }
    }
    Ok(walls)
}

/// Moves what lies within a part's ranges from the wall `whole` to the last of the `walls`.
fn split_off(arrangement: &mut Arrangement, part: &BoundaryPart, walls: &[Wall], whole: usize) {
    let tolerance = arrangement.tolerance;
    let bounds = arrangement.bounds();
    let reach = bounds.widened(bounds.size()).ranges();
    let across = |axis: usize| {
        let ends = part.ranges[axis].into_iter().filter(|end| end.is_finite());
        let point =
            move |end: f64, along: f64| Vec2(if axis == 0 { [end, along] } else { [along, end] });
        ends.map(move |end| Curve::line(reach[1 - axis].map(|along| point(end, along))))
    };
    let cuts = Vec::from_iter(across(0).chain(across(1)));
    for edge in std::mem::take(&mut arrangement.edges) {
        if !edge.walls.contains(&whole) {
            arrangement.edges.push(edge);
            continue;
        }
        let curve = arrangement.curve(edge.side).clone();
        let points = cuts.iter().flat_map(|cut| intersections(&curve, cut, tolerance));
        let mut stops = vec![(edge.interval[0], edge.nodes[0]), (edge.interval[1], edge.nodes[1])];
        for point in points.filter(|point| part.contains(&point.0, tolerance)) {
            let s = curve.nearest(point);
            let within =
                [s, s + 1.0].into_iter().find(|&s| edge.interval[0] < s && s < edge.interval[1]);
            let Some(s) = within else { continue };
            let node = arrangement.node_at(point);
            stops.extend(stops.iter().all(|stop| stop.1 != node).then_some((s, node)));
        }
        stops.sort_on(|own| own.0);
        for pair in stops.windows(2) {
            let (interval, nodes) = ([pair[0].0, pair[1].0], [pair[0].1, pair[1].1]);
            let mut own = Edge { interval, nodes, ..edge.clone() };
            if part.contains(&arrangement.middle(&own).0, tolerance) {
                own.walls.retain(|&wall| walls[wall].source != walls[whole].source);
                own.walls.push(walls.len() - 1);
            }
            arrangement.edges.push(own);
        }
    }
}

/// Takes each edge out of the walls that state a condition which a winning wall states too.
fn settle_conflicts(arrangement: &mut Arrangement, walls: &[Wall]) -> Result<(), DrawingError> {
    let drawing = arrangement.drawing;
    let periodic = drawing.periodic.iter().flatten().map(|name| (name, u64::MAX));
    let all = drawing.conditions.iter().map(|(name, kinds)| (name, *kinds)).chain(periodic);
    let mut stated: BTreeMap<(Source, usize), u64> = BTreeMap::new();
    for (name, kinds) in all {
        let Some(wall) = find(walls, name) else { continue };
        let is_twin = |own: &&(Source, usize)| own.0 == walls[wall].source && own.1 != wall;
        if let Some(&(_, twin)) = stated.keys().find(is_twin) {
            return Err(Subject::Wall(name.clone()).error(format!(
                "`{name}` and `{}` are two names of one wall; use one of them",
                walls[twin].name
            )));
        }
        *stated.entry((walls[wall].source, wall)).or_default() |= kinds;
    }
    for edge in &mut arrangement.edges {
        let mut taken = 0;
        for (&(source, wall), &kinds) in stated.iter().rev() {
            if !edge.walls.contains(&wall) {
                continue;
            } else if kinds & taken != 0 {
                edge.walls.retain(|&own| walls[own].source != source);
            } else {
                taken |= kinds;
            }
        }
    }
    match stated.keys().find(|own| !has_edge(arrangement, own.1)) {
        Some(&(_, wall)) => Err(Subject::Wall(walls[wall].name.clone()).error(
            "sides, parts or later shapes take in the whole of this wall, so nothing is left for these conditions",
        )),
        None => Ok(()),
    }
}
