//! The rigid motions that nothing holds, which make up the velocity's null space.
//!
//! A motion is a translation and a rotation, with three entries each. Every slip facet, periodic
//! pair and force against the flow gives linear conditions on those six.

use std::array::from_fn;

use natconv_expr::Expr;
use natconv_fem::{FacetRule, Rule, Space};
use natconv_mesh::{Boundary, Mesh, PeriodicPair, Point, padded};
use natconv_solvers::complement;

use super::formulas::Formulas;
use super::slip::{SAME_PLANE, dot, mean_normals, unit};
use super::spaces::Spaces;
use super::zones::Zones;
use crate::model::{BoundaryKind, Component, Problem, readings};

/// A motion meets a condition within this fraction of its speed, which allows for rounded
/// coordinates.
const EXACT: f64 = SAME_PLANE / 2.0;
/// A sum over the cells or the facets vanishes within this fraction of its terms.
const SUMMED: f64 = 0.02;
/// The derivatives of a force are taken where all fields have this value, which is not special.
const ANY_VALUE: f64 = 0.731;

type Vector = [f64; 3];

/// The velocity t + ω × (x − c). In a body of revolution, its third component is the swirl.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RigidMotion {
    pub translation: Vector,
    pub rotation: Vector,
    centre: Vector,
}

fn cross(a: Vector, b: Vector) -> Vector {
    from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

impl RigidMotion {
    /// The velocity at a point.
    pub fn at<const D: usize>(&self, point: Point<D>) -> Vector {
        let point = padded(&point);
        let turning = cross(self.rotation, from_fn(|axis| point[axis] - self.centre[axis]));
        from_fn(|axis| self.translation[axis] + turning[axis])
    }

    /// The state that has this velocity at the nodes, and nothing else.
    pub fn interpolant<const D: usize>(&self, spaces: &Spaces<D>) -> Vec<f64> {
        let space = spaces.space(Component::Velocity(0));
        let mut state = vec![0.0; spaces.size()];
        for node in (0..space.node_count()).filter(|&node| !space.is_bubble(node)) {
            for (component, part) in spaces.velocity().zip(self.at(space.node_point(node))) {
                state[spaces.range(component).start + node] = part;
            }
        }
        state
    }

    /// Whether it has a rotation.
    pub fn turns(&self) -> bool {
        self.rotation != [0.0; 3]
    }
}

/// The conditions on the motions that a problem has at all.
struct Conditions {
    basis: Vec<RigidMotion>,
    /// Each condition's value for each motion of the basis, in units of its tolerance.
    rows: Vec<Vec<f64>>,
}

/// The motions of a fluid that no boundary gives a velocity to, and that has no drag.
pub(super) fn unheld_motions<const D: usize>(
    problem: &Problem,
    space: &Space<D>,
    (boundaries, periodic_pairs): (&[Boundary], &[PeriodicPair<D>]),
    zones: &Zones,
) -> Vec<RigidMotion> {
    let mesh = space.grid().mesh();
    let mut conditions = Conditions { basis: basis(problem, mesh), rows: vec![] };
    for boundary in boundaries {
        if problem.boundary_kind(&boundary.name) == BoundaryKind::Slip {
            conditions.add_slip(space, boundary, problem.is_curved_slip(&boundary.name));
        }
        let traction = |own| problem.flux(&boundary.name, own, D).unwrap_or(0.0.into());
        conditions.add_force(problem, &traction, &|| {
            let rule = FacetRule::new(mesh, &boundary.facets, 2);
            (rule.points.clone(), rule.unit_normals().collect(), rule.weights().collect())
        });
    }
    for PeriodicPair { shift, .. } in periodic_pairs {
        for axis in 0..3 {
            conditions.add(EXACT, |motion| motion.at(*shift)[axis] - motion.at([0.0; D])[axis]);
        }
    }
    for zone in problem.material.zones() {
        conditions.add_force(problem, &|own| problem.source_parts(zone, own)[1].clone(), &|| {
            let Rule { points, weights } = &Rule::new(D, 2);
            let cells = || (0..mesh.cell_count()).filter(|&cell| zones.of(cell) == zone);
            let places = cells().flat_map(|cell| points.iter().map(move |at| mesh.point(cell, at)));
            let volumes = cells()
                .flat_map(|cell| weights.iter().map(move |own| own * mesh.simplex(cell).volume));
            (places.collect(), vec![], volumes.collect())
        });
    }
    let Conditions { basis, rows } = conditions;
    let motion = |factors: Vec<f64>| {
        let sum = |part: fn(&RigidMotion) -> Vector| {
            let terms = || {
                basis.iter().zip(&factors).filter(|(_, factor)| factor.abs() > f64::EPSILON.sqrt())
            };
            from_fn(|axis| terms().map(|(own, factor)| factor * part(own)[axis]).sum())
        };
        RigidMotion {
            translation: sum(|own| own.translation),
            rotation: sum(|own| own.rotation),
            ..basis[0]
        }
    };
    complement(rows, basis.len(), 1.0).into_iter().map(motion).collect()
}

/// The translations and the rotations that the viscous term does not resist, with speeds of about
/// one.
fn basis<const D: usize>(problem: &Problem, mesh: &Mesh<D>) -> Vec<RigidMotion> {
    let [low, high] = mesh.bounds().map(|own| padded(&own));
    let is_revolved = mesh.is_revolved();
    let centre: Vector = from_fn(|axis| f64::from(!is_revolved) * low[axis].midpoint(high[axis]));
    let size = (0..3).map(|axis| high[axis] - centre[axis]).fold(0.0, f64::max);
    let (along, about): (&[usize], &[usize]) = match problem.further_fields().has_swirl {
        true => (&[1], &[1]),
        false if is_revolved => (&[1], &[]),
        false if D == 2 => (&[0, 1], &[2]),
        false => (&[0, 1, 2], &[0, 1, 2]),
    };
    let may_turn = problem.boundaries.keys().any(|boundary| problem.is_curved_slip(boundary))
        || (is_revolved && problem.coefficients.transposed > 0.0);
    let rest = RigidMotion { translation: [0.0; 3], rotation: [0.0; 3], centre };
    let vector = |axis: usize, length: f64| from_fn(|k| f64::from(k == axis) * length);
    let translations =
        along.iter().map(|&axis| RigidMotion { translation: vector(axis, 1.0), ..rest });
    let rate = if is_revolved { high[0] } else { size }.recip();
    let rotations = about
        .iter()
        .filter(|_| may_turn)
        .map(|&axis| RigidMotion { rotation: vector(axis, rate), ..rest });
    translations.chain(rotations).collect()
}

impl Conditions {
    fn add(&mut self, tolerance: f64, value: impl Fn(&RigidMotion) -> f64) {
        self.rows.push(self.basis.iter().map(|motion| value(motion) / tolerance).collect());
    }

    /// No flow crosses the boundary. A chord of a circle has the true normal at its middle, while
    /// the normals of a curved surface are only as good as neighbouring facets agree.
    fn add_slip<const D: usize>(&mut self, space: &Space<D>, boundary: &Boundary, is_curved: bool) {
        let mesh = space.grid().mesh();
        let mut add = |point: Point<D>, normal: Point<D>, tolerance: f64| {
            self.add(tolerance, |motion| dot(&motion.at(point), &padded(&normal)));
        };
        if D == 3 && is_curved {
            let means = mean_normals(space, boundary.facets.iter().copied());
            let own = boundary.facets.iter().flat_map(|&facet| space.facet_normals(facet));
            let turns = own.map(|(node, normal)| dot(&unit(normal), &means[&node]).min(1.0).acos());
            let scatter = turns.fold(EXACT, f64::max);
            means.iter().for_each(|(&node, &normal)| add(space.node_point(node), normal, scatter));
            return;
        }
        for facet in &boundary.facets {
            let straight = mesh.simplex(facet.cell);
            let middle = straight.point(&from_fn(|k| f64::from(k != facet.opposite) / D as f64));
            add(middle, unit(straight.facet_normal(facet.opposite)), EXACT);
        }
    }

    /// A `force` that follows the velocity neither resists the motion anywhere, nor turns it into
    /// another, as Coriolis's force may. `rule` gives its points, their normals and their weights.
    fn add_force<const D: usize>(
        &mut self,
        problem: &Problem,
        force: &dyn Fn(Component) -> Expr,
        rule: &dyn Fn() -> (Vec<Point<D>>, Vec<Point<D>>, Vec<f64>),
    ) {
        let components = Vec::from_iter(problem.further_fields().velocity(D));
        let forces: Vec<Expr> = components.iter().map(|&own| force(own)).collect();
        if forces
            .iter()
            .flat_map(readings)
            .all(|(field, input)| field.axis().is_none() || input.order() > 0)
        {
            return;
        }
        let by_each = |force: &Expr| {
            Vec::from_iter(components.iter().map(|own| force.derivative_by(own.input())))
        };
        let (points, normals, weights) = rule();
        let partials = Formulas::new(&[], &Vec::from_iter(forces.iter().flat_map(by_each)))
            .of_fields((&points, &normals), 0.0, &|_, _| vec![ANY_VALUE; points.len()]);
        let count = components.len();
        let mut turning = vec![vec![0.0; self.basis.len()]; self.basis.len()];
        let mut gross = 0.0;
        for (k, (&point, weight)) in points.iter().zip(weights).enumerate() {
            let entry = |i: usize, j: usize| {
                if i < count && j < count { partials[i * count + j][k] } else { 0.0 }
            };
            let [resisting, skew]: [[Vector; 3]; 2] =
                [1.0, -1.0].map(|sign| from_fn(|i| from_fn(|j| entry(i, j) + sign * entry(j, i))));
            let size =
                |matrix: &[Vector; 3]| matrix.iter().map(|row| dot(row, row)).sum::<f64>().sqrt();
            for row in resisting.iter().filter(|_| size(&resisting) > 0.0) {
                self.add(EXACT * size(&resisting), |motion| dot(row, &motion.at(point)));
            }
            gross += weight * size(&skew);
            for (sums, test) in turning.iter_mut().zip(&self.basis) {
                for (sum, trial) in sums.iter_mut().zip(&self.basis) {
                    *sum +=
                        weight * dot(&test.at(point), &skew.map(|row| dot(&row, &trial.at(point))));
                }
            }
        }
        let scaled = |row: Vec<f64>| row.into_iter().map(|sum| sum / (SUMMED * gross)).collect();
        self.rows.extend(turning.into_iter().filter(|_| gross > 0.0).map(scaled));
    }
}
