//! Periodic pairs, which are two boundaries that are translates of each other.

use std::array::from_fn;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use natconv_support::SortOn;

use crate::mesh::{Boundary, Facet, Mesh};
use crate::simplex::Point;
use crate::simplex::bounds;

/// Two nodes match within this fraction of the domain's size, which allows for single precision.
const MATCHING: f64 = 1e-6;
/// A direction along which no two nodes of a likely mesh are level.
const SKEW: [f64; 3] = [0.74, 0.568_913, 0.358_797_1];

/// Two boundaries, joined.
#[derive(Clone, Debug)]
pub struct PeriodicPair<const D: usize> {
    /// The translation from the first boundary to the second.
    pub shift: Point<D>,
    /// Each facet of the first boundary, with its image on the second.
    pub facets: Vec<[Facet; 2]>,
    /// The image of each vertex of the first boundary.
    pub images: BTreeMap<u32, u32>,
}

impl<const D: usize> PeriodicPair<D> {
    /// Matches two boundaries node by node and facet by facet, or says where that fails.
    pub fn new(mesh: &Mesh<D>, boundaries: [&Boundary; 2]) -> Result<Self, String> {
        let [first, second] = boundaries.map(|boundary| &boundary.name);
        let mismatch = |cause: String| format!("`{first}` and `{second}` do not match: {cause}");
        let point = |vertex: u32| mesh.points()[vertex as usize];
        let [from, to] = boundaries.map(|boundary| {
            boundary
                .facets
                .iter()
                .flat_map(|&facet| mesh.facet_vertices(facet))
                .collect::<BTreeSet<u32>>()
        });
        let [own, theirs] =
            [&from, &to].map(|vertices| bounds(vertices.iter().copied().map(point)));
        let shift: Point<D> = from_fn(|axis| theirs[0][axis] - own[0][axis]);
        let [low, high] = mesh.bounds();
        let slack = MATCHING * (0..D).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
        if (0..D).any(|axis| (theirs[1][axis] - own[1][axis] - shift[axis]).abs() > slack) {
            return Err(mismatch("one is not the other moved along a straight line".into()));
        } else if from.len() != to.len() {
            return Err(mismatch(format!(
                "they have {} and {} nodes; {IN_GMSH}",
                from.len(),
                to.len()
            )));
        }
        let height = |point: Point<D>| (0..D).map(|axis| SKEW[axis] * point[axis]).sum::<f64>();
        let mut targets: Vec<(f64, u32)> =
            to.iter().map(|&vertex| (height(point(vertex)), vertex)).collect();
        targets.sort_on(|own| own.0);
        let image = |&vertex: &u32| {
            let moved: Point<D> = from_fn(|axis| point(vertex)[axis] + shift[axis]);
            let start = targets.partition_point(|target| target.0 < height(moved) - 2.0 * slack);
            let near = targets[start..]
                .iter()
                .take_while(|target| target.0 <= height(moved) + 2.0 * slack);
            let gap = |other: u32| {
                (0..D).map(|axis| (point(other)[axis] - moved[axis]).abs()).fold(0.0, f64::max)
            };
            let nearest = near.map(|target| target.1).min_by(|&a, &b| gap(a).total_cmp(&gap(b)));
            nearest.filter(|&other| gap(other) <= slack).map(|other| (vertex, other)).ok_or_else(
                || {
                    let [own, moved] = [point(vertex), moved].map(|point| point.map(|x| x as f32));
                    mismatch(format!("the node at {own:?} has none at {moved:?}; {IN_GMSH}"))
                },
            )
        };
        let images: BTreeMap<u32, u32> = from.iter().map(image).collect::<Result<_, _>>()?;
        let by_vertices: HashMap<[u32; D], Facet> =
            boundaries[1].facets.iter().map(|&facet| (mesh.facet_vertices(facet), facet)).collect();
        let pair = |&facet: &Facet| {
            let mut vertices = mesh.facet_vertices(facet).map(|vertex| images[&vertex]);
            vertices.sort_unstable();
            let place = point(vertices[0]).map(|x| x as f32);
            let other = *by_vertices
                .get(&vertices)
                .ok_or_else(|| mismatch(format!("their facets differ at {place:?}; {IN_GMSH}")))?;
            let [own, theirs] =
                [facet, other].map(|facet| mesh.simplex(facet.cell).facet_normal(facet.opposite));
            if (0..D).map(|axis| own[axis] * theirs[axis]).sum::<f64>() > 0.0 {
                return Err(mismatch(format!(
                    "the fluid lies on the same side of both, at {place:?}"
                )));
            }
            Ok([facet, other])
        };
        let facets = boundaries[0].facets.iter().map(pair).collect::<Result<_, _>>()?;
        Ok(Self { shift, facets, images })
    }
}

const IN_GMSH: &str = "in Gmsh, `Periodic Curve` or `Periodic Surface` makes them match";
