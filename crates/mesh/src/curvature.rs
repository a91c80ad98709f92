//! Telling a polygon that stands for a curved wall from one that is meant as it is.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use crate::shape::{dot, length};
use crate::soup::{Soup, UNUSED, unit_normal};

/// The turns from one facet to the next, in radians, that are a curve's. A smaller one may come
/// from rounded coordinates, and moves the wall by under 10⁻⁶ of its radius. A larger one is a
/// corner: Gmsh gives a circle seven segments or more, and a hexagon turns by 60°.
const GENTLE: Range<f64> = 3e-3..0.96;

/// A quadratic edge that turns by less than this, in radians, is straight but for rounded coordinates.
const LEAST_ARC: f64 = 1e-5;

/// The walls whose quadratic facets leave their planes, each with the most that an edge turns.
pub(crate) fn arcs(soup: &Soup) -> BTreeMap<u32, f64> {
    let mut arcs = BTreeMap::new();
    for (facet, wall) in soup.facets.iter().filter(|_| !soup.bends.is_empty()) {
        let normal = unit_normal(&soup.corners(facet), soup.dimension);
        for [a, b] in crate::edges(soup.dimension - 1).iter().map(|pair| pair.map(|k| facet[k])) {
            // An arc that turns by θ has a height of θ/8 of its chord.
            let turn = 8.0 * dot(soup.bend(a, b), normal).abs() / length(soup.chord(a, b));
            if turn > LEAST_ARC {
                arcs.entry(*wall)
                    .and_modify(|most: &mut f64| *most = most.max(turn))
                    .or_insert(turn);
            }
        }
    }
    arcs
}

/// The indices of the walls with a facet that turns gently at each of its corners. One gentle turn
/// alone is a kink, such as the ridge of a roof.
pub(crate) fn curved_walls(soup: &Soup) -> BTreeSet<u32> {
    let dimension = soup.dimension;
    let facets: BTreeSet<[u32; 3]> = soup.facets.iter().map(|(facet, _)| *facet).collect();
    // A hinge is where two facets meet: a vertex in 2D, and an edge in 3D.
    let mut around: HashMap<[u32; 2], Vec<([u32; 3], u32)>> = HashMap::new();
    for facet in facets {
        for tip in 0..dimension {
            let hinge = [0, 1].map(|k| facet[k + usize::from(k >= tip)]);
            around.entry(hinge).or_default().push((facet, facet[tip]));
        }
    }
    let mut is_turning = vec![false; soup.points.len()];
    let mut bent = BTreeSet::new();
    for (hinge, sides) in around {
        let [(first, first_tip), (second, second_tip)] = sides[..] else { continue };
        let normal = |tip: u32| {
            let facet =
                if dimension == 2 { [hinge[0], tip, UNUSED] } else { [hinge[0], hinge[1], tip] };
            unit_normal(&soup.corners(&facet), dimension)
        };
        // Both are spanned from the hinge, so on a flat wall they are opposite.
        let cosine: f64 =
            normal(first_tip).iter().zip(normal(second_tip)).map(|(a, b)| -a * b).sum();
        if GENTLE.contains(&cosine.clamp(-1.0, 1.0).acos()) {
            bent.extend([first, second]);
            for &vertex in &hinge[..dimension - 1] {
                is_turning[vertex as usize] = true;
            }
        }
    }
    let is_curved = |facet: &[u32; 3]| {
        bent.contains(facet) && facet[..dimension].iter().all(|&vertex| is_turning[vertex as usize])
    };
    soup.facets.iter().filter(|(facet, _)| is_curved(facet)).map(|&(_, wall)| wall).collect()
}
