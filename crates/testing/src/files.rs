//! Mesh files for tests: those in `meshes/`, and boxes that are written out as Gmsh would.

use std::path::Path;

use natconv_mesh::BoxDomain;
use natconv_studies::{InputError, Size, Study};

use crate::changed;

/// A study that may name the files in `meshes/`.
pub fn beside_meshes(base: &str, changes: &str) -> Result<Study, InputError> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("meshes/study.yaml");
    Study::parse(&changed(base, changes), &path, Size::Quick)
}

/// A study on a mesh of this text.
pub fn on_mesh(mesh: &str, base: &str, changes: &str) -> Result<Study, InputError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.msh"), mesh).unwrap();
    let text = changed(&changed(base, "mesh: {file: a.msh}"), changes);
    Study::parse(&text, &folder.path().join("study.yaml"), Size::Quick)
}

/// Level `n` of the unit box with its points moved, and these of its boundaries as groups.
pub fn moved_box<const D: usize>(
    n: usize,
    boundaries: &[&str],
    moved: impl Fn([f64; 3]) -> [f64; 3],
) -> String {
    let mesh = BoxDomain::unit(D).at_level(n).mesh::<D>();
    let node = |(point, tag): (&[f64; D], usize)| {
        let [x, y, z] = moved([0, 1, 2].map(|axis| point.get(axis).copied().unwrap_or(0.0)));
        format!("{tag} {x} {y} {z}\n")
    };
    let tags = |cell: usize, left_out: usize| -> String {
        let corners = mesh.cell(cell).iter().enumerate().filter(|(k, _)| *k != left_out);
        corners.map(|(_, vertex)| format!(" {}", vertex + 1)).collect()
    };
    let [facet_kind, cell_kind] = if D == 2 { [1, 2] } else { [2, 4] };
    let mut elements: Vec<String> = (0..mesh.cell_count())
        .map(|cell| format!("{cell_kind} 2 99 1{}", tags(cell, D + 1)))
        .collect();
    let mut names = String::new();
    for (number, name) in (1..).zip(boundaries) {
        names += &format!("{} {number} \"{name}\"\n", D - 1);
        let boundary = mesh.boundaries().iter().find(|boundary| boundary.name == *name).unwrap();
        elements.extend(
            boundary.facets.iter().map(|facet| {
                format!("{facet_kind} 2 {number} 1{}", tags(facet.cell, facet.opposite))
            }),
        );
    }
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n{names}$EndPhysicalNames\n$Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n{}$EndElements\n",
        boundaries.len(),
        mesh.points().len(),
        mesh.points().iter().zip(1..).map(node).collect::<String>(),
        elements.len(),
        elements
            .iter()
            .zip(1..)
            .map(|(element, tag)| format!("{tag} {element}\n"))
            .collect::<String>(),
    )
}
