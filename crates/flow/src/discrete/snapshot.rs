//! Samples of a solution on a plane, from which its pictures are drawn.

use natconv_expr::Expr;
use natconv_fem::Field;
use natconv_mesh::{Domain, Facet, Mesh};
use natconv_support::parallel;
use serde::{Deserialize, Serialize};

use super::boundaries::disjoint_boundaries;
use super::chains::{Edge, chains};
use super::solution::Solution;
use super::zones::Zones;
use crate::model::{Component, Condition, Problem};

/// The longer side has the first number of equal steps, and the shorter at least the second.
const EQUAL_STEPS: [f64; 2] = [160.0, 48.0];
/// Up to half as many lines again lie where the nodes crowd, of which about this many are looked at.
const SURVEYED_NODES: usize = 4000;
/// A frame of a film, or one of three slices, has this fraction of those lines.
const FINENESS_OF_FRAMES: f64 = 0.4;
const FINENESS_OF_SLICES: f64 = 0.5;
/// The outermost lines lie this fraction of a side within the domain.
const INSET: f64 = 1e-9;
/// A curved facet is drawn as this many chords.
const CHORDS: usize = 8;

/// A curve in the plane.
type Curve = Vec<[f64; 2]>;

/// The fields on a grid of points; in 3D, on a plane halfway along an axis.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Snapshot {
    /// The axes that run across the picture and up it.
    pub axes: [usize; 2],
    /// The grid's rising coordinates along each.
    pub lines: [Vec<f64>; 2],
    /// The plane's coordinate on the third axis, in 3D.
    pub depth: Option<f64>,
    /// Row by row from the bottom: the velocity along the two axes, the pressure and the
    /// temperature. They are NaN outside the mesh.
    pub samples: Vec<[f32; 4]>,
    /// Whether the temperature is anywhere other than zero.
    pub has_temperature: bool,
    /// The largest component of the velocity anywhere, also off the plane.
    pub top_speed: f64,
    /// Whether the plane is that of a body of revolution.
    pub is_revolved: bool,
    /// The time of the picture.
    pub time: f64,
    /// The fields that the study shows, each with its name.
    pub shown: Vec<(String, Vec<f32>)>,
    /// In 2D, the closed curves that bound the domain.
    pub outline: Vec<Curve>,
    /// In 2D, the curves between its regions.
    pub interfaces: Vec<Curve>,
    /// In 3D, the planes halfway along x and along y.
    pub slices: Vec<Snapshot>,
}

/// A solution at a time, with some named formulas of its fields.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    /// The problem that it solves.
    pub problem: &'a Problem,
    /// Its mesh.
    pub domain: &'a Domain,
    /// The solution.
    pub solution: &'a Solution,
    /// The formulas.
    pub formulas: &'a [(String, Expr)],
    /// The time.
    pub time: f64,
}

impl Scene<'_> {
    /// Its samples for a picture.
    pub fn snapshot(self) -> Snapshot {
        if self.domain.dimension() == 2 {
            return self.in_plane(1.0);
        }
        let [first, others @ ..] =
            [[0, 1], [2, 1], [0, 2]].map(|axes| self.sample::<3>(axes, FINENESS_OF_SLICES));
        Snapshot { slices: others.into(), ..first }
    }

    /// Its coarser samples for a film.
    pub(crate) fn frame(self) -> Snapshot {
        match self.domain.dimension() {
            2 => self.in_plane(FINENESS_OF_FRAMES),
            _ => self.sample::<3>([0, 1], FINENESS_OF_FRAMES * FINENESS_OF_SLICES),
        }
    }

    fn in_plane(self, fineness: f64) -> Snapshot {
        let Self { problem, solution, .. } = self;
        let mesh = solution.parts::<2>().0.grid.mesh();
        let walls = disjoint_boundaries(problem, mesh, Condition::Velocity);
        let outline = Vec::from_iter(walls.into_iter().flat_map(|own| own.facets));
        let mut interfaces = Vec::new();
        if !problem.material.regions.is_empty() {
            let zones = Zones::new(&problem.material, mesh);
            let sides = zones.interfaces(mesh, &[]);
            let later = |pair: &[Facet]| pair.iter().copied().max_by_key(|own| zones.of(own.cell));
            interfaces.extend(sides.chunks(2).filter_map(later));
        }
        let [outline, interfaces] = [outline, interfaces].map(|own| curves(mesh, &own));
        Snapshot { outline, interfaces, ..self.sample::<2>([0, 1], fineness) }
    }

    fn sample<const D: usize>(self, axes: [usize; 2], fineness: f64) -> Snapshot {
        let Self { domain, solution, time, .. } = self;
        let ranges = domain.ranges();
        let side = |axis: usize| ranges[axis][1] - ranges[axis][0];
        let (spaces, state) = solution.parts::<D>();
        let space = spaces.space(Component::Velocity(0));
        let surveyed = (0..space.node_count()).step_by((space.node_count() / SURVEYED_NODES) | 1);
        let nodes = Vec::from_iter(surveyed.map(|node| space.node_point(node)));
        let lines = axes.map(|axis| {
            let steps = EQUAL_STEPS[0] * side(axis) / side(axes[0]).max(side(axes[1]));
            let steps = fineness * steps.max(EQUAL_STEPS[1]);
            lines(ranges[axis], steps as usize, nodes.iter().map(|own| own[axis]).collect())
        });
        let across = 3 - axes[0] - axes[1];
        let depth = ranges.get(across).map(|[front, back]| front.midpoint(*back));
        let mut grid: [Vec<f64>; 3] = std::array::from_fn(|_| vec![depth.unwrap_or(0.0)]);
        (grid[axes[0]], grid[axes[1]]) = lines.clone().into();
        // Each sample's index along x, y and z.
        let indices = |sample: usize| {
            let mut own = [0; 3];
            (own[axes[0]], own[axes[1]]) = (sample % lines[0].len(), sample / lines[0].len());
            own
        };
        let point = |sample: usize| {
            let [i, j, k] = indices(sample);
            [grid[0][i], grid[1][j], grid[2][k]]
        };

        let [u, v] = axes.map(Component::Velocity);
        let fields = [u, v, Component::Pressure, Component::Temperature];
        let on_bricks = fields.map(|field| solution.on_grid(field, &grid));
        // The fields of one element share their shape functions.
        let mut by_element: Vec<Vec<(usize, Field<D>)>> = Vec::new();
        for (k, &own) in
            fields.iter().enumerate().filter(|own| spaces.elements.of(*own.1).is_some())
        {
            let field = spaces.field(state, own);
            match by_element.iter_mut().find(|all| std::ptr::eq(all[0].1.space, field.space)) {
                Some(all) => all.push((k, field)),
                None => by_element.push(vec![(k, field)]),
            }
        }
        let read = |sample: usize| {
            if on_bricks[0].is_some() {
                let [i, j, k] = indices(sample);
                let place = i + grid[0].len() * (j + grid[1].len() * k);
                let value = |own: &Option<Vec<f64>>| own.as_ref().map_or(0.0, |own| own[place]);
                return on_bricks.each_ref().map(|own| value(own) as f32);
            }
            let place =
                point(sample).first_chunk().and_then(|own| spaces.grid.locator().locate(own));
            let Some((cell, lambda)) = place else { return [f32::NAN; 4] };
            let mut sums = [0.0; 4];
            for fields in &by_element {
                for (node, shape) in fields[0].1.space.shapes(cell, lambda) {
                    fields.iter().for_each(|(k, field)| sums[*k] += field.values[node] * shape);
                }
            }
            sums.map(|own| own as f32)
        };
        let mut samples = vec![[0.0; 4]; lines[0].len() * lines[1].len()];
        parallel::update(&mut samples, 1024, |sample, _| read(sample));
        // A solid has no pressure, but the fluid's shape functions reach into its first cells.
        let material = &self.problem.material;
        if material.has_solid() {
            let zones = solution.zones(material, &Vec::from_iter((0..samples.len()).map(point)));
            for ([_, _, pressure, _], zone) in samples.iter_mut().zip(zones) {
                *pressure *= f32::from(!zone.is_some_and(|own| material.is_solid(own)));
            }
        }
        let show = |(name, formula): &(String, Expr)| {
            let points = Vec::from_iter((0..samples.len()).map(point));
            let finite =
                |value: f64| Some(value as f32).filter(|own| own.is_finite()).unwrap_or(f32::NAN);
            let values = solution.evaluate(formula, &points, time);
            (name.clone(), values.into_iter().map(finite).collect())
        };
        Snapshot {
            shown: self.formulas.iter().map(show).collect(),
            has_temperature: samples.iter().any(|[.., theta]| theta.abs() > 0.0),
            top_speed: spaces.top_speed(state),
            is_revolved: self.problem.axisymmetry.is_some(),
            axes,
            lines,
            depth,
            samples,
            time,
            outline: vec![],
            interfaces: vec![],
            slices: vec![],
        }
    }
}

/// Some equal `steps` across a range, and further lines where the `nodes` are denser than on average.
fn lines([low, high]: [f64; 2], steps: usize, mut nodes: Vec<f64>) -> Vec<f64> {
    let (inset, step) = (INSET * (high - low), (high - low) / steps as f64);
    let mut lines = Vec::from_iter(
        (0..=steps).map(|k| (low + step * k as f64).clamp(low + inset, high - inset)),
    );
    nodes.sort_by(f64::total_cmp);
    let quantile = |k: usize| nodes[k * (nodes.len() - 1) / (steps / 2)];
    // Evenly spread nodes have four steps between a quantile's neighbours.
    for k in (1..steps / 2).filter(|&k| quantile(k + 1) - quantile(k - 1) < 3.0 * step) {
        let node = quantile(k);
        let place = lines.partition_point(|&line| line < node).clamp(1, lines.len() - 1);
        if (node - lines[place - 1]).min(lines[place] - node) > step / 10.0 {
            lines.insert(place, node);
        }
    }
    lines
}

fn curves(mesh: &Mesh<2>, facets: &[Facet]) -> Vec<Curve> {
    let points = |edge: &Edge| {
        let chords = mesh.displacements(edge.facet.cell).map_or(1, |_| CHORDS);
        let edge = *edge;
        (1..=chords).map(move |k| edge.point(mesh, k as f64 / chords as f64))
    };
    let curve = |edges: Vec<Edge>| {
        [edges[0].point(mesh, 0.0)].into_iter().chain(edges.iter().flat_map(points)).collect()
    };
    chains(mesh, facets).into_iter().map(curve).collect()
}
