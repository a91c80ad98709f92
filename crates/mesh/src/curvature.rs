//! The geometric error of a mesh: whether a polygon stands for a curve, and how far quadratic
//! facets lie from theirs.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;

use crate::raw_mesh::{RawMesh, UNUSED, unit_normal};
use crate::shape::{dot, length};

/// The turns from one facet to the next, in radians, that are a curve's. A smaller one may come
/// from rounded coordinates, and moves the boundary by under 10⁻⁶ of its radius. A larger one is a
/// corner: Gmsh gives a circle seven segments or more, and a hexagon turns by 60°.
const GENTLE: Range<f64> = 3e-3..0.96;
/// The range of angles that count as a smooth turn within one curve or surface of the geometry. A
/// right angle stays a corner, since a geometry that was recovered from a mesh may have those
/// anywhere.
const WITHIN_CURVE: Range<f64> = GENTLE.start..1.5;

/// A quadratic edge that turns by less than this, in radians, is straight but for rounded
/// coordinates.
const LEAST_ARC: f64 = 1e-5;

/// A parabola through three points of an arc of α radians misses it by α⁴/512 of the radius. A
/// quadratic triangle with such edges misses a sphere by α⁴/96, at its centre.
const ARC_DEVIATION: [f64; 2] = [1.0 / 512.0, 1.0 / 96.0];
/// A value is taken to move by up to this many times a curve's deviation over its radius.
const PER_RADIUS: f64 = 10.0;
/// The resistance of a thin layer moves by the deviation over the thickness, whatever the contrast.
/// No layer is thinner than its cells, so a value moves by less than this many times the deviation
/// over their height.
const PER_HEIGHT: f64 = 2.0;

/// What a file tells of its curves, beyond the corners of its cells.
#[derive(Default)]
pub(crate) struct Clues {
    /// The bits of the points that lie within a curve of a 2D geometry, or a surface of a 3D one.
    pub smooth_points: HashSet<[u64; 3]>,
    /// Whether the mid-edge displacements only show which facets are curved, while the cells stay
    /// straight.
    pub drops_displacements: bool,
}

/// The angle, in radians, by which each edge of a facet leaves the facet's plane, and the edge's
/// length.
fn turns(raw_mesh: &RawMesh, facet: [u32; 3]) -> impl Iterator<Item = (f64, f64)> {
    let normal = unit_normal(&raw_mesh.corners(&facet), raw_mesh.dimension);
    crate::edges(raw_mesh.dimension - 1).iter().map(move |pair| {
        let [a, b] = pair.map(|k| facet[k]);
        let chord = length(raw_mesh.chord(a, b));
        // An arc that turns by α has a height of α/8 of its chord.
        (8.0 * dot(raw_mesh.displacement(a, b), normal).abs() / chord, chord)
    })
}

fn turns_by(raw_mesh: &RawMesh, facet: [u32; 3], least: f64) -> bool {
    !raw_mesh.displacements.is_empty() && turns(raw_mesh, facet).any(|(turn, _)| turn > least)
}

/// The boundary of each quadratic facet that leaves its plane.
pub(crate) fn arcs(raw_mesh: &RawMesh) -> impl Iterator<Item = u32> {
    raw_mesh
        .facets
        .iter()
        .filter(|(facet, _)| turns_by(raw_mesh, *facet, LEAST_ARC))
        .map(|&(_, boundary)| boundary)
}

/// The fraction by which a value may be off because a quadratic facet of this cell misses its
/// curve.
pub(crate) fn arc_error(raw_mesh: &RawMesh, facet: [u32; 3], cell: usize) -> f64 {
    let height = raw_mesh.dimension as f64 * raw_mesh.volume(&raw_mesh.cells[cell])
        / raw_mesh.facet_measure(&facet);
    let error = |(turn, chord): (f64, f64)| {
        let deviation = ARC_DEVIATION[raw_mesh.dimension - 2] * turn.powi(3) * chord;
        deviation * f64::max(PER_RADIUS * turn / chord, PER_HEIGHT / height)
    };
    turns(raw_mesh, facet).map(error).fold(0.0, f64::max)
}

/// The facets of a surface that are straight but stand for a curve: the file says so, or the
/// surface turns gently at each of their corners. One gentle turn alone is a kink, such as the
/// ridge of a roof.
pub(crate) fn polygonal(
    raw_mesh: &RawMesh,
    facets: &BTreeSet<[u32; 3]>,
    clues: &Clues,
) -> BTreeSet<[u32; 3]> {
    let dimension = raw_mesh.dimension;
    let least_arc = if clues.drops_displacements { GENTLE.start } else { LEAST_ARC };
    let (arcs, straight): (BTreeSet<[u32; 3]>, BTreeSet<[u32; 3]>) =
        facets.iter().partition(|&&facet| turns_by(raw_mesh, facet, least_arc));
    let mut found = if clues.drops_displacements { arcs } else { BTreeSet::new() };
    // A hinge is where two facets meet: a vertex in 2D, and an edge in 3D.
    let mut around: HashMap<[u32; 2], Vec<([u32; 3], u32)>> = HashMap::new();
    for facet in straight {
        for tip in 0..dimension {
            let hinge = [0, 1].map(|k| facet[k + usize::from(k >= tip)]);
            around.entry(hinge).or_default().push((facet, facet[tip]));
        }
    }
    let is_smooth = |&vertex: &u32| {
        clues.smooth_points.contains(&raw_mesh.points[vertex as usize].map(f64::to_bits))
    };
    let mut turning = HashSet::new();
    let mut bent = BTreeSet::new();
    for (hinge, sides) in around {
        let [(first, first_tip), (second, second_tip)] = sides[..] else { continue };
        let normal = |tip: u32| {
            let facet =
                if dimension == 2 { [hinge[0], tip, UNUSED] } else { [hinge[0], hinge[1], tip] };
            unit_normal(&raw_mesh.corners(&facet), dimension)
        };
        // Both are spanned from the hinge, so on a flat boundary they are opposite.
        let turn = (-dot(normal(first_tip), normal(second_tip))).clamp(-1.0, 1.0).acos();
        let vertices = &hinge[..dimension - 1];
        if GENTLE.contains(&turn) {
            bent.extend([first, second]);
            turning.extend(vertices.iter().copied());
        }
        if WITHIN_CURVE.contains(&turn) && vertices.iter().any(is_smooth) {
            found.extend([first, second]);
        }
    }
    bent.retain(|facet| facet[..dimension].iter().all(|vertex| turning.contains(vertex)));
    &found | &bent
}
