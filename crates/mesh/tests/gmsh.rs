//! Files that Gmsh wrote, their refinement, and files that cannot be used.

use std::collections::HashSet;
use std::sync::Arc;

use natconv_mesh::{Domain, GmshFile, Mesh};

const KINDS: [&str; 5] = ["22-text", "22-binary", "22-parametric", "41-text", "41-binary-curved"];

fn bytes(dimension: usize, kind: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/files/{dimension}d-{kind}.msh", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

fn domain(dimension: usize, kind: &str, refinements: u32) -> Domain {
    let file = GmshFile::read(&bytes(dimension, kind)).unwrap();
    assert_eq!(file.notes.len(), usize::from(kind.ends_with("curved")));
    Domain::Refined(Arc::new(file.mesh), refinements)
}

fn check_wedge<const D: usize>() {
    for (kind, refinements) in KINDS.into_iter().zip([0, 1, 0, 2, 1]) {
        let domain = domain(D, kind, refinements);
        let (mesh, census) = (domain.mesh::<D>(), domain.census());
        let edges: HashSet<_> = mesh
            .cells()
            .chunks(D + 1)
            .flat_map(|v| (0..=D).flat_map(move |i| (0..i).map(move |j| (v[j], v[i]))))
            .collect();
        assert_eq!(
            [census.vertices, census.edges, census.cells],
            [mesh.points().len(), edges.len(), mesh.cell_count()].map(|count| count as f64)
        );
        let volume: f64 = (0..mesh.cell_count()).map(|cell| mesh.simplex(cell).volume).sum();
        assert!((volume - 1.0).abs() < 1e-12 && (domain.volume() - 1.0).abs() < 1e-12);

        // The floor is in two groups, and the slope, with the prism's two ends, is in none.
        let rest = 5_f64.sqrt() + if D == 3 { 2.0 } else { 0.0 };
        assert_eq!(mesh.walls().len(), 3);
        for (wall, (name, measure)) in
            mesh.walls().iter().zip([("floor", 2.0), ("9", 3.0), ("", rest)])
        {
            assert_eq!(wall.name, name);
            assert!(
                (wall.facets.iter().map(|&facet| mesh.facet_measure(facet)).sum::<f64>() - measure)
                    .abs()
                    < 1e-12,
                "{kind}: {name}"
            );
        }
    }
}

#[test]
fn every_format_gives_the_wedge_and_its_walls() {
    check_wedge::<2>();
    check_wedge::<3>();
}

#[test]
fn refined_tetrahedra_do_not_degenerate() {
    // A cell's volume over the cube of its longest edge.
    let worst = |mesh: Mesh<3>| {
        let shape = |cell: usize| {
            let corners: Vec<_> =
                mesh.cell(cell).iter().map(|&vertex| mesh.points()[vertex as usize]).collect();
            let squares = corners.iter().flat_map(|a| {
                corners.iter().map(move |b| (0..3).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>())
            });
            mesh.simplex(cell).volume / squares.fold(0.0, f64::max).powf(1.5)
        };
        (0..mesh.cell_count()).map(shape).fold(f64::INFINITY, f64::min)
    };
    let [once, four_times] =
        [1, 4].map(|refinements| worst(domain(3, "41-text", refinements).mesh()));
    assert!(four_times > 0.99 * once, "{once} falls to {four_times}");
}

#[test]
fn unusable_files_are_refused_with_the_place_and_the_cause() {
    let file = |nodes: &str, element: &str| {
        format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n{nodes}\n4 0 1 0\n$EndNodes\n$Elements\n1\n{element}\n$EndElements\n"
        )
    };
    let good = file("3 1 1 0", "5 2 0 1 2 3");
    assert!(GmshFile::read(good.as_bytes()).is_ok());
    for (text, message) in [
        (file("3 1 1 0", "5 3 0 1 2 3 4"), "line 13: the mesh has quadrilaterals"),
        (file("3 2 0 0", "5 2 0 1 2 3"), "element 5: the cell at [0.0, 0.0] has no volume"),
        (file("3 1 1 1", "5 2 0 1 2 3"), "element 5: the triangles do not lie in one plane"),
        (file("3 1 1 0", "5 2 0 1 2 8"), "element 5: its node 8 is not in the file"),
        (file("3 1 1,5 0", "5 2 0 1 2 3"), "line 8: expected a number in $Nodes, and found `1,5`"),
        (file("3 1 nan 0", "5 2 0 1 2 3"), "line 8: node 3 has a coordinate that is not finite"),
        (file("2 1 1 0", "5 2 0 1 2 4"), "node 2 is given twice"),
        (file("3 1 1 0", "5 1 0 1 2"), "no triangles or tetrahedra"),
        (good[..60].into(), "cut short in $Nodes"),
        (good.replace("2.2", "4.0"), "format 4 cannot be read"),
        ("Point(1) = {0, 0, 0};".into(), "a .geo file is a geometry"),
    ] {
        let error = GmshFile::read(text.as_bytes()).err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_file_that_is_cut_short_anywhere_is_refused() {
    for kind in KINDS {
        let clean = bytes(2, kind);
        assert!(
            (0..clean.len() - 1).all(|length| GmshFile::read(&clean[..length]).is_err()),
            "{kind}"
        );
    }
}

#[test]
fn a_tangled_mesh_is_refused_and_a_doubtful_one_has_a_note() {
    let read = |last_node: &str, second: &str, more: &str| {
        let nodes = format!(
            "$Nodes\n6\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 1 1 0\n5 {last_node} 0\n6 2 1 0\n$EndNodes"
        );
        let elements = format!(
            "$Elements\n4\n1 2 0 1 2 3\n2 2 0 {second}\n3 1 1 1 1 2\n4 1 1 2 1 3\n$EndElements"
        );
        let file = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{nodes}\n{elements}\n{more}");
        GmshFile::read(file.as_bytes())
            .map_or_else(|error| format!("error: {error}"), |file| file.notes.concat())
    };
    assert_eq!(read("0 1", "2 3 4", ""), "");
    assert!(read("0.2 0.2", "2 3 5", "").starts_with("error: cells overlap"));
    assert!(read("2 2", "4 5 6", "").starts_with("the mesh is in 2 parts"));
    assert!(read("1e-16 1", "2 5 4", "").starts_with("the cells that meet at [0.5, 0.5]"));
    assert!(read("0.3 0.7", "2 5 4", "").starts_with("the cells that meet at"), "a node hangs");
    assert!(
        read("0 1", "2 3 4", "$Periodic\n1\n1 1 2\n0\n$EndPeriodic").starts_with("periodic links")
    );
    let names = "$PhysicalNames\n2\n1 1 \"hot\"\n1 2 \"hot\"\n$EndPhysicalNames";
    assert!(read("0 1", "2 3 4", names).starts_with("two groups are called `hot`"));
}

#[test]
fn lines_may_end_as_on_any_system() {
    for (kind, ending) in [("22-text", "\r"), ("41-text", "\r"), ("41-text", "\r\n")] {
        let text = String::from_utf8(bytes(2, kind)).unwrap().replace('\n', ending);
        let mesh = GmshFile::read(text.as_bytes()).unwrap().mesh;
        assert_eq!(Domain::Refined(Arc::new(mesh), 0), domain(2, kind, 0));
    }
}
