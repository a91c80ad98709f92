//! The arrangement of a drawing's outlines: the edges into which they cut each other, and the region
//! on either side of each.

use std::collections::{BTreeMap, BTreeSet};

use natconv_support::SortOn;

use super::contour::{Contour, Role, contours};
use super::curve::{Curve, Form};
use super::intersection::intersections;
use super::plane::{Bounds, Vec2};
use super::{Drawing, DrawingError, Subject, TOLERANCE};

const MOST_NODES: usize = 8000;

/// A side of an outline, by the index of that outline and its own place in it.
pub(super) type Side = [usize; 2];

/// A part of a side between two nodes.
#[derive(Clone)]
pub(super) struct Edge {
    pub side: Side,
    /// Its rising parameters on that side.
    pub interval: [f64; 2],
    pub nodes: [usize; 2],
    /// All the sides that it lies on, each with whether that outline's inside is on the edge's left.
    pub owners: Vec<(Side, bool)>,
    /// The shapes that show on its left and on its right, where the domain lies there.
    pub regions: [Option<usize>; 2],
    /// The indices of its walls.
    pub walls: Vec<usize>,
}

impl Edge {
    pub fn is_boundary(&self) -> bool {
        self.regions[0].is_some() != self.regions[1].is_some()
    }
}

/// A planar graph whose edges are the domain's boundary and the interfaces within it.
pub(super) struct Arrangement<'a> {
    pub drawing: &'a Drawing,
    pub contours: Vec<Contour>,
    pub nodes: Vec<Vec2>,
    pub edges: Vec<Edge>,
    /// Points within this distance are one.
    pub tolerance: f64,
}

impl<'a> Arrangement<'a> {
    pub fn new(drawing: &'a Drawing) -> Result<Self, DrawingError> {
        let (contours, bounds) = contours(drawing)?;
        let tolerance = TOLERANCE * bounds.size();
        let mut all = Self { drawing, contours, nodes: vec![], edges: vec![], tolerance };
        all.find_nodes()?;
        all.cut_sides()?;
        for k in 0..all.edges.len() {
            all.edges[k].regions = all.regions_beside(&all.edges[k]);
        }
        let contours = &all.contours;
        all.edges.retain(|Edge { regions: [left, right], owners, .. }| {
            let is_guide = |own: &(Side, bool)| contours[own.0[0]].role == Role::Guide;
            left != right || left.is_some() && owners.iter().any(is_guide)
        });
        all.check_shapes()?;
        all.join_edges();
        Ok(all)
    }

    pub fn curve(&self, [contour, place]: Side) -> &Curve {
        &self.contours[contour].sides[place].0
    }

    fn sides(&self) -> Vec<Side> {
        let all = self.contours.iter().enumerate();
        all.flat_map(|(k, own)| (0..own.sides.len()).map(move |place| [k, place])).collect()
    }

    /// The index of the node at a point, which is added unless there is one.
    pub fn node_at(&mut self, point: Vec2) -> usize {
        let known = self.nodes.iter().position(|node| node.distance(point) <= self.tolerance);
        known.unwrap_or_else(|| {
            self.nodes.push(point);
            self.nodes.len() - 1
        })
    }

    /// The corners come first, so that they keep their exact coordinates.
    fn find_nodes(&mut self) -> Result<(), DrawingError> {
        let sides = self.sides();
        for &side in &sides {
            if !self.curve(side).is_periodic() {
                self.curve(side).ends().into_iter().for_each(|end| _ = self.node_at(end));
            }
        }
        for (k, &side) in sides.iter().enumerate() {
            for &other in &sides[..k] {
                for point in intersections(self.curve(side), self.curve(other), self.tolerance) {
                    self.node_at(point);
                }
                if self.nodes.len() > MOST_NODES {
                    return Err(Subject::Drawing.error(format!(
                        "the outlines have more corners and crossings than the limit of {MOST_NODES}"
                    )));
                }
            }
        }
        for &side in &sides {
            let curve = &self.contours[side[0]].sides[side[1]].0;
            let is_on_it = |node: &Vec2| curve.parameter_of(*node, self.tolerance).is_some();
            if curve.is_periodic() && !self.nodes.iter().any(is_on_it) {
                self.nodes.push(curve.ends()[0]);
            }
        }
        Ok(())
    }

    /// The nodes along a side from its start to its end, each with its parameter.
    fn nodes_along(&mut self, side: Side) -> Vec<(f64, usize)> {
        let curve = self.curve(side).clone();
        let on_it = |(k, &node)| Some((curve.parameter_of(node, self.tolerance)?, k));
        let mut found = Vec::from_iter(self.nodes.iter().enumerate().filter_map(on_it));
        found.sort_on(|own| own.0);
        if curve.is_periodic() {
            found.extend(found.first().map(|&(s, node)| (s + 1.0, node)));
            return found;
        }
        let [start, end] = curve.ends().map(|point| self.node_at(point));
        found.retain(|own| own.1 != start && own.1 != end);
        found.insert(0, (0.0, start));
        found.push((1.0, end));
        // A side along an axis stays exactly so, which the axis of revolution relies on.
        if let Form::Line([start, end]) = curve.form {
            for axis in (0..2).filter(|&axis| start.0[axis] == end.0[axis]) {
                found.iter().for_each(|own| self.nodes[own.1].0[axis] = start.0[axis]);
            }
        }
        found
    }

    /// Cuts each side at its nodes. Parts of different sides that coincide become one edge.
    fn cut_sides(&mut self) -> Result<(), DrawingError> {
        let mut between: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
        let mut visits: BTreeMap<[usize; 2], usize> = BTreeMap::new();
        for side in self.sides() {
            for pair in self.nodes_along(side).windows(2) {
                let (interval, nodes) = ([pair[0].0, pair[1].0], [pair[0].1, pair[1].1]);
                for node in nodes {
                    let count = visits.entry([side[0], node]).or_default();
                    *count += 1;
                    if let (3.., Role::Shape(index)) = (*count, self.contours[side[0]].role) {
                        let cause = format!(
                            "the outline crosses or touches itself at {}",
                            self.nodes[node]
                        );
                        return Err(Subject::Shape(index).error(cause));
                    }
                }
                let has_inside_left = self.contours[side[0]].sides[side[1]].1;
                let rivals =
                    between.entry([nodes[0].min(nodes[1]), nodes[0].max(nodes[1])]).or_default();
                let twin = rivals.iter().find_map(|&k| {
                    Some((k, self.runs_along(self.curve(side), interval, &self.edges[k])?))
                });
                if let Some((k, is_parallel)) = twin {
                    self.edges[k].owners.push((side, has_inside_left == is_parallel));
                    continue;
                }
                rivals.push(self.edges.len());
                let owners = vec![(side, has_inside_left)];
                self.edges.push(Edge {
                    side,
                    interval,
                    nodes,
                    owners,
                    regions: [None; 2],
                    walls: vec![],
                });
            }
        }
        Ok(())
    }

    /// If an interval of a curve coincides with an edge between the same nodes, whether the two run
    /// the same way.
    fn runs_along(&self, curve: &Curve, [from, to]: [f64; 2], edge: &Edge) -> Option<bool> {
        let other = self.curve(edge.side);
        let mut is_parallel = None;
        for fraction in [0.25, 0.75, 0.5] {
            let [point, tangent] = curve.form.frame(from + fraction * (to - from));
            let s = other.parameter_of(point, 2.0 * self.tolerance)?;
            [s, s + 1.0].iter().find(|s| (edge.interval[0]..=edge.interval[1]).contains(s))?;
            is_parallel = Some(other.form.frame(s)[1].dot(tangent) > 0.0);
        }
        is_parallel
    }

    pub fn middle(&self, edge: &Edge) -> Vec2 {
        self.curve(edge.side).form.at(edge.interval[0].midpoint(edge.interval[1]))
    }

    /// The shape that shows where the outlines for which `is_inside` holds overlap.
    fn topmost(&self, is_inside: impl Fn(usize, &Contour) -> bool) -> Option<usize> {
        let mut layers = self.contours.iter().enumerate().rev();
        match layers.find(|&(k, own)| own.role != Role::Guide && is_inside(k, own))?.1.role {
            Role::Shape(index) if !self.drawing.shapes[index].is_hole => Some(index),
            _ => None,
        }
    }

    /// The shape that shows at a point that is on no outline.
    pub fn region_at(&self, point: Vec2) -> Option<usize> {
        self.topmost(|_, contour| contour.contains(point))
    }

    fn regions_beside(&self, edge: &Edge) -> [Option<usize>; 2] {
        let middle = self.middle(edge);
        [true, false].map(|is_left| {
            self.topmost(|k, contour| match edge.owners.iter().find(|own| own.0[0] == k) {
                Some(&(_, has_inside_left)) => has_inside_left == is_left,
                None => contour.contains(middle),
            })
        })
    }

    /// Refuses an empty domain, and a shape that leaves no trace in it.
    fn check_shapes(&self) -> Result<(), DrawingError> {
        if self.edges.is_empty() {
            return Err(Subject::Drawing.error(match self.drawing.is_cut_at_axis {
                true => {
                    "the domain is empty, once the holes and all that lies at x < 0 are cut off"
                }
                false => "the domain is empty, once the holes are cut out",
            }));
        }
        let shown: BTreeSet<usize> =
            self.edges.iter().flat_map(|own| own.regions).flatten().collect();
        for (index, shape) in self.drawing.shapes.iter().enumerate() {
            let is_own = |own: &&(Side, bool)| self.contours[own.0[0]].role == Role::Shape(index);
            let is_cut_by_it = |edge: &Edge| {
                let mut own = edge.owners.iter().filter(is_own);
                own.any(|&(_, has_inside_left)| {
                    edge.regions[usize::from(!has_inside_left)].is_none()
                })
            };
            let cause = match (shape.is_hole, self.drawing.is_cut_at_axis) {
                (true, _) if !self.edges.iter().any(is_cut_by_it) => {
                    "this hole cuts nothing out: it lies outside the shapes before it, or those after it hide it"
                }
                (false, false) if !shown.contains(&index) => {
                    "this shape is wholly hidden by those after it"
                }
                (false, true) if !shown.contains(&index) => {
                    "this shape is wholly hidden by those after it, or lies at x < 0"
                }
                _ => continue,
            };
            return Err(Subject::Shape(index).error(cause));
        }
        Ok(())
    }

    /// Joins the edges that only a hidden outline has parted, so that it leaves no mark on the mesh.
    fn join_edges(&mut self) {
        let mut degrees = vec![0; self.nodes.len()];
        self.edges.iter().flat_map(|edge| edge.nodes).for_each(|node| degrees[node] += 1);
        let continues = |first: &Edge, second: &Edge| {
            first.nodes[1] == second.nodes[0]
                && degrees[first.nodes[1]] == 2
                && first.owners == second.owners
        };
        let join = |first: &mut Edge, second: &Edge| {
            first.interval[1] += second.interval[1] - second.interval[0];
            first.nodes[1] = second.nodes[1];
        };
        let mut joined = Vec::new();
        for of_side in self.edges.chunk_by(|a, b| a.side == b.side) {
            let mut own = of_side.to_vec();
            own.dedup_by(|later, earlier| {
                continues(earlier, later) && {
                    join(earlier, later);
                    true
                }
            });
            if let [first, .., last] = &mut own[..]
                && self.curve(first.side).is_periodic()
                && continues(last, first)
            {
                join(last, first);
                own.remove(0);
            }
            joined.extend(own);
        }
        self.edges = joined;
    }

    /// The least box around the domain.
    pub fn bounds(&self) -> Bounds {
        Bounds::union(self.edges.iter().map(|edge| match self.curve(edge.side) {
            curve if curve.is_straight() => Bounds::around(edge.nodes.map(|k| self.nodes[k])),
            curve => curve.bounds_over(edge.interval),
        }))
    }

    /// The area of the domain, by Green's theorem.
    pub fn area(&self) -> f64 {
        let origin = self.nodes[self.edges[0].nodes[0]];
        let swept = |edge: &Edge| {
            let [left, right] = edge.regions.map(|own| f64::from(own.is_some()));
            (left - right) * self.curve(edge.side).swept_area(edge.interval, origin)
        };
        self.edges.iter().map(swept).sum()
    }
}
