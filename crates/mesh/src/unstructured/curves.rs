//! The curved walls of a given mesh: those of a second-order file, and those that have a shape.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use natconv_expr::Expr;

use super::{Group, Unstructured};
use crate::shape::{Miss, plus, snap};
use crate::soup::{Soup, UNUSED, edge_key, ends_of};
use crate::{BoxDomain, Mesh, edges};

impl Unstructured {
    /// The mesh of a box, whose walls can then be given shapes.
    pub(crate) fn of_box<const D: usize>(domain: &BoxDomain) -> Result<Self, String> {
        let mesh = domain.mesh::<D>();
        fn padded<T: Copy, const N: usize>(list: &[T], filler: T) -> [T; N] {
            from_fn(|k| list.get(k).copied().unwrap_or(filler))
        }
        let facets = (0..)
            .zip(mesh.walls())
            .flat_map(|(index, wall)| wall.facets.iter().map(move |&facet| (facet, index)));
        let soup = Soup {
            dimension: D,
            points: mesh.points().iter().map(|point| padded(point, 0.0)).collect(),
            cells: mesh.cells().chunks(D + 1).map(|cell| padded(cell, UNUSED)).collect(),
            facets: facets
                .map(|(facet, wall)| (padded(&mesh.facet_vertices(facet), UNUSED), wall))
                .collect(),
            ..Soup::default()
        };
        let groups =
            (1..).zip(mesh.walls()).map(|(number, wall)| Group { number, name: wall.name.clone() });
        Self::new(soup, groups.collect(), vec![])
    }

    /// An error holds the name of the wall at fault, if it is known, and the cause.
    pub(crate) fn shaped(&self, shapes: &[(&str, Expr)]) -> Result<Self, (String, String)> {
        let mut mesh = self.clone();
        for (index, group) in (0..).zip(&self.groups) {
            let own = shapes.iter().find(|(name, _)| *name == group.name);
            mesh.shapes.extend(own.map(|(_, shape)| (index, shape.clone())));
        }
        let mut soup = Soup::clone(&self.soup);
        mesh.snap(&mut soup)?;
        mesh.arcs = crate::curvature::arcs(&soup);
        // A wave may pass through the middle of each edge.
        let mut rim = soup.rim().refined();
        mesh.snap(&mut rim)?;
        for (wall, turn) in crate::curvature::arcs(&rim) {
            mesh.arcs.entry(wall).or_insert(2.0 * turn);
        }
        mesh.soup = Arc::new(soup);
        let mut hasher = DefaultHasher::new();
        (self.fingerprint, format!("{:?}", mesh.shapes)).hash(&mut hasher);
        mesh.fingerprint = hasher.finish();
        mesh.survey_curves().map_err(|cause| (String::new(), cause))?;
        Ok(mesh)
    }

    pub(super) fn snap(&self, soup: &mut Soup) -> Result<(), (String, String)> {
        if self.shapes.is_empty() {
            return Ok(());
        }
        snap(soup, &self.shapes, !self.has_own_curves).map_err(|Miss { wall, point, distance }| {
            let name = self.wall_name(wall);
            let point = &point.map(|x| x as f32)[..self.soup.dimension];
            let how = match distance {
                Some(distance) => format!("it is zero only {distance:.2e} away"),
                None => "no simple zero of it is near".into(),
            };
            (name.into(), format!("the shape misses the wall `{name}` at {point:?}: {how}"))
        })
    }

    /// Widens the ranges to hold the curves, and refuses cells that are inside out.
    pub(super) fn survey_curves(&mut self) -> Result<(), String> {
        for (&edge, &bend) in &self.soup.bends {
            let [a, b] = ends_of(edge);
            for share in [0.25, 0.5, 0.75] {
                let straight = plus(self.soup.points[a as usize], share, self.soup.chord(a, b));
                let point = plus(straight, 4.0 * share * (1.0 - share), bend);
                for ([low, high], x) in self.ranges.iter_mut().zip(point) {
                    *low = low.min(x);
                    *high = high.max(x);
                }
            }
        }
        let flaw =
            if self.soup.dimension == 2 { self.mesh::<2>(0).flaw } else { self.mesh::<3>(0).flaw };
        flaw.map_or(Ok(()), Err)
    }

    pub(super) fn curve<const D: usize>(
        &self,
        mesh: &mut Mesh<D>,
        bends: &BTreeMap<u64, [f64; 3]>,
    ) {
        mesh.follows_curves = true;
        mesh.bend(|vertices| {
            let mut all = None;
            for (k, &[a, b]) in edges(D).iter().enumerate().filter(|_| !self.is_straight) {
                if let Some(bend) = bends.get(&edge_key(vertices[a], vertices[b])) {
                    all.get_or_insert([[0.0; D]; 6])[k] = from_fn(|axis| bend[axis]);
                }
            }
            all
        });
    }

    pub(crate) fn follows_curves(&self) -> bool {
        self.has_own_curves || !self.shapes.is_empty()
    }

    /// With straight cells between vertices that lie on the shapes, if that is another mesh.
    pub(crate) fn straightened(&self) -> Option<Self> {
        (!self.has_own_curves && !self.shapes.is_empty())
            .then(|| Self { is_straight: true, ..self.clone() })
    }

    pub(crate) fn is_flat(&self, name: &str) -> bool {
        !self.curved.iter().chain(self.arcs.keys()).any(|&wall| self.wall_name(wall) == name)
    }

    /// The most that an edge turns on the walls that stay the file's own arcs.
    pub(crate) fn largest_arc(&self) -> f64 {
        let own = self.arcs.iter().filter(|(wall, _)| !self.shapes.contains_key(wall));
        own.map(|(_, &turn)| turn).fold(0.0, f64::max)
    }
}
