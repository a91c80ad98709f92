//! Slip conditions: the directions in which they hold the velocity, and those that they leave free.

use std::array::from_fn;

use natconv_fem::Masters;
use natconv_mesh::Point;

/// Normals within this angle, in radians, are those of one flat boundary whose coordinates were
/// rounded.
pub(crate) const SAME_PLANE: f64 = 3e-3;
/// A component of a unit normal below this is round-off.
const NEGLIGIBLE: f64 = 1e-12;

/// An orthonormal basis of the directions in which the velocity is held.
#[derive(Clone, Debug, Default)]
pub(crate) struct Held<const D: usize>(Vec<Point<D>>);

fn dot<const D: usize>(a: &Point<D>, b: &Point<D>) -> f64 {
    (0..D).map(|axis| a[axis] * b[axis]).sum()
}

fn unit<const D: usize>(vector: Point<D>) -> Point<D> {
    let length = dot(&vector, &vector).sqrt();
    vector.map(|part| if part.abs() > NEGLIGIBLE * length { part / length } else { 0.0 })
}

impl<const D: usize> Held<D> {
    /// The directions that facets with these normals hold, where each normal is as long as its
    /// facet is large. Those of one plane are added up, so that no flow crosses them together.
    pub fn by(normals: impl IntoIterator<Item = Point<D>>) -> Self {
        let mut planes: Vec<Point<D>> = Vec::new();
        for normal in normals {
            match planes
                .iter_mut()
                .find(|sum| dot(&unit(**sum), &unit(normal)).abs() > SAME_PLANE.cos())
            {
                Some(sum) => {
                    let side = dot(sum, &normal).signum();
                    *sum = from_fn(|axis| sum[axis] + side * normal[axis]);
                }
                None => planes.push(normal),
            }
        }
        let mut held = Self::default();
        planes.into_iter().for_each(|normal| held.add(unit(normal)));
        held
    }

    fn add(&mut self, direction: Point<D>) {
        let rest = self.free_part(direction);
        if dot(&rest, &rest).sqrt() > SAME_PLANE / 2.0 {
            self.0.push(unit(rest));
        }
    }

    /// The projection onto the directions that are free.
    pub fn free_part(&self, vector: Point<D>) -> Point<D> {
        self.0.iter().fold(vector, |rest, normal| {
            from_fn(|axis| rest[axis] - dot(&rest, normal) * normal[axis])
        })
    }

    /// An orthonormal basis of the directions that are free.
    pub fn free_directions(&self) -> Vec<Point<D>> {
        let mut all = self.clone();
        (0..D).for_each(|axis| all.add(from_fn(|k| f64::from(k == axis))));
        all.0.split_off(self.0.len())
    }

    /// The axes whose components follow from the others, each with those axes and their weights.
    pub fn ties(&self) -> Vec<(usize, Masters)> {
        // This is Gauss–Jordan elimination, which pivots on the largest entry of each row.
        let mut rows = self.0.clone();
        let mut pivots = Vec::new();
        for k in 0..rows.len() {
            let pivot =
                (0..D).max_by(|&a, &b| rows[k][a].abs().total_cmp(&rows[k][b].abs())).unwrap_or(0);
            let own = rows[k].map(|entry| entry / rows[k][pivot]);
            for row in &mut rows {
                *row = from_fn(|axis| row[axis] - row[pivot] * own[axis]);
            }
            rows[k] = own;
            pivots.push(pivot);
        }
        let masters = |row: &Point<D>| {
            let others =
                (0..D).filter(|axis| !pivots.contains(axis) && row[*axis].abs() > NEGLIGIBLE);
            others.map(|axis| (axis, -row[axis])).collect()
        };
        pivots.iter().copied().zip(rows.iter().map(masters)).collect()
    }
}
