//! Gmsh files of concentric layers: rings in 2D, and in 3D a cone out of spherical shells.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

type Vector = [f64; 3];

/// The layers are the regions `layer1`, `layer2`…, between the boundaries `inner` and `outer`. Each
/// is one cell thick. The cone's three flat sides are in no group.
#[derive(Clone, Debug)]
pub struct Shells {
    pub dimension: usize,
    /// Of each circle, or along each side of the cone.
    pub segments: usize,
    /// The angle by which the mesh is turned about the z axis.
    pub turn: f64,
    pub radii: Vec<f64>,
    pub is_second_order: bool,
}

fn on_sphere(radius: f64, direction: Vector) -> Vector {
    let length = direction.iter().map(|x| x * x).sum::<f64>().sqrt();
    direction.map(|x| x * radius / length)
}

impl Shells {
    /// The directions of one shell's nodes, and its facets, each with its corners in rising order.
    fn shell(&self) -> (Vec<Vector>, Vec<Vec<usize>>) {
        let n = self.segments;
        let around = |fraction: f64| (self.turn + TAU * fraction).sin_cos();
        if self.dimension == 2 {
            let directions = (0..n).map(|k| around(k as f64 / n as f64));
            let segments = (1..n).map(|k| vec![k - 1, k]).chain([vec![0, n - 1]]);
            return (directions.map(|(y, x)| [x, y, 0.0]).collect(), segments.collect());
        }
        let corners = [0.0, 1.0, 2.0].map(|k| around(k / 3.0)).map(|(y, x)| [x, y, 1.5]);
        let places: Vec<[usize; 2]> =
            (0..=n).flat_map(|i| (0..=n - i).map(move |j| [i, j])).collect();
        let direction = |&[i, j]: &[usize; 2]| {
            let weighted = || [i, j, n - i - j].into_iter().zip(corners);
            [0, 1, 2].map(|axis| weighted().map(|(k, corner)| k as f64 * corner[axis]).sum())
        };
        let triangles = places.iter().flat_map(|&[i, j]| {
            [[[i, j], [i, j + 1], [i + 1, j]], [[i, j + 1], [i + 1, j], [i + 1, j + 1]]]
        });
        let numbered = |own: [[usize; 2]; 3]| {
            own.iter().map(|place| places.binary_search(place).ok()).collect()
        };
        (places.iter().map(direction).collect(), triangles.filter_map(numbered).collect())
    }

    /// In format 2.2.
    pub fn text(&self) -> String {
        let (directions, facets) = self.shell();
        let count = directions.len();
        let layers = self.radii.len() - 1;
        let shell = |&radius: &f64| directions.iter().map(move |&own| on_sphere(radius, own));
        let mut points: Vec<Vector> = self.radii.iter().flat_map(shell).collect();
        let mut simplices: Vec<(usize, Vec<usize>)> = Vec::new();
        for facet in &facets {
            let on = |shell: usize| facet.iter().map(move |corner| shell * count + corner);
            simplices.extend([(101, on(0).collect()), (102, on(layers).collect())]);
            for (layer, k) in (1..=layers).flat_map(|own| (0..facet.len()).map(move |k| (own, k))) {
                simplices
                    .push((layer, on(layer - 1).take(k + 1).chain(on(layer).skip(k)).collect()));
            }
        }
        let mut middles = BTreeMap::new();
        let mut elements = String::new();
        for (tag, (group, mut nodes)) in (1..).zip(simplices.clone()) {
            let rank = nodes.len() - 2;
            let edges = &[[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]][..[1, 3, 6][rank]];
            for edge in edges.iter().filter(|_| self.is_second_order) {
                let [a, b] = edge.map(|k| nodes[k]);
                nodes.push(*middles.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                    let middle = [0, 1, 2].map(|axis| points[a][axis].midpoint(points[b][axis]));
                    let is_arc = a / count == b / count;
                    points.push(if is_arc {
                        on_sphere(self.radii[a / count], middle)
                    } else {
                        middle
                    });
                    points.len() - 1
                }));
            }
            let kind = if self.is_second_order { [8, 9, 11] } else { [1, 2, 4] }[rank];
            let nodes: String = nodes.iter().map(|node| format!(" {}", node + 1)).collect();
            elements += &format!("{tag} {kind} 2 {group} {group}{nodes}\n");
        }
        let d = self.dimension;
        let names: String = (1..=layers).map(|k| format!("{d} {k} \"layer{k}\"\n")).collect();
        let node = |(tag, [x, y, z]): (usize, &Vector)| format!("{tag} {x} {y} {z}\n");
        format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n\
             $PhysicalNames\n{}\n{boundary} 101 \"inner\"\n{boundary} 102 \"outer\"\n{names}$EndPhysicalNames\n\
             $Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n{elements}$EndElements\n",
            layers + 2,
            points.len(),
            (1..).zip(&points).map(node).collect::<String>(),
            simplices.len(),
            boundary = d - 1,
        )
    }

    /// The mean heat flux through `inner` under a unit difference of temperature, by the
    /// resistances of layers with these conductivities in series.
    pub fn flux(&self, conductivities: &[f64]) -> f64 {
        let potential = |r: f64| if self.dimension == 2 { r.ln() } else { -1.0 / r };
        let layers = self.radii.windows(2).zip(conductivities);
        let resistance: f64 = layers.map(|(r, k)| (potential(r[1]) - potential(r[0])) / k).sum();
        1.0 / (resistance * self.radii[0].powi(self.dimension as i32 - 1))
    }
}
