//! Files that Gmsh wrote, their refinement, and files that cannot be used.

use std::collections::HashSet;
use std::sync::Arc;

use natconv_mesh::{Domain, GmshFile, Intent, Mesh};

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
        assert_eq!(mesh.boundaries().len(), 3);
        for (boundary, (name, measure)) in
            mesh.boundaries().iter().zip([("floor", 2.0), ("9", 3.0), ("", rest)])
        {
            assert_eq!(boundary.name, name);
            assert!(
                (boundary.facets.iter().map(|&facet| mesh.facet_measure(facet)).sum::<f64>()
                    - measure)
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
        (
            file("3 1 1 1", "5 2 0 1 2 3\n6 2 0 1 3 4").replace("ts\n1\n", "ts\n2\n"),
            "element 5: the triangles do not lie in one plane",
        ),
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
fn a_tangled_mesh_is_refused_and_an_ambiguous_one_has_a_note() {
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

fn triangle(element: &str) -> String {
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n$EndNodes\n$Elements\n1\n1 {element}\n$EndElements\n"
    )
}

#[test]
fn other_formats_planes_and_pieces_are_named() {
    for (text, message) in [
        ("$NOD\n3\n".into(), "format 1 cannot be read; save the mesh in format 4.1 or 2.2"),
        ("(1 \"meshio 5.3.5\")\n(2 3)".into(), "an ANSYS .msh"),
        ("4 2 4\n0 0 4\n".into(), "a FreeFem++ mesh"),
        ("# vtk DataFile Version 2.0".into(), "a VTK file"),
        (triangle("2 0 1 2 4"), "lies in the plane y = 0, and must be drawn in x and y"),
        (triangle("2 0 1 3 4"), "lies in the plane x = 0"),
        (triangle("2 0 2 3 4"), "lies in a tilted plane"),
        (triangle("2 4 3 1 1 1 1 2 3"), "only its piece 1"),
        (triangle("4 5 3 1 2 2 -1 1 2 3 4"), "only its piece 2"),
    ] {
        let error = GmshFile::read(text.as_bytes()).err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
    let both = triangle("2 4 3 1 1 1 1 2 3\n2 2 4 3 1 1 2 2 3 4")
        .replace("4 0 0 1", "4 1 1 0")
        .replace("ts\n1\n", "ts\n2\n");
    assert!(GmshFile::read(both.as_bytes()).is_ok(), "a whole mesh may have partitions");
}

/// The numbers of nodes are those that Gmsh's own `getElementProperties` gives.
#[test]
fn incomplete_cells_and_those_of_high_order_are_read_by_their_corners() {
    for (kind, corners, nodes) in
        [(137, 4, 16), (32, 4, 22), (33, 4, 28), (71, 4, 84), (83, 4, 58), (42, 3, 28), (56, 3, 30)]
    {
        let tags: String = (1..=nodes).map(|k| format!(" {}", k.min(corners))).collect();
        let file = GmshFile::read(triangle(&format!("{kind} 0{tags}")).as_bytes()).unwrap();
        assert_eq!(
            Domain::Refined(Arc::new(file.mesh), 0).volume(),
            if corners == 3 { 0.5 } else { 1.0 / 6.0 }
        );
    }
}

#[test]
fn an_appended_view_changes_nothing_and_a_name_keeps_its_quotes() {
    let view = b"$NodeData\n1\n\"T\"\n1\n0\n3\n0\n1\n0\n$EndNodeData\n";
    for kind in KINDS {
        let mesh = GmshFile::read(&[&bytes(2, kind)[..], &bytes(2, "41-text"), view].concat())
            .unwrap()
            .mesh;
        assert_eq!(Domain::Refined(Arc::new(mesh), 0), domain(2, kind, 0));
    }
    assert!(
        GmshFile::read(&bytes(2, "22-text").repeat(2)).is_err(),
        "a second mesh is not passed over"
    );
    let quoted =
        String::from_utf8(bytes(2, "22-text")).unwrap().replace("\"floor\"", "\"wall \"A\"\"");
    let mesh = GmshFile::read(quoted.as_bytes()).unwrap().mesh;
    assert_eq!(Domain::Refined(Arc::new(mesh), 0).boundary_names()[0], "wall \"A\"");
}

/// Each file's region `again` is the whole wedge, and `floor` is the group −7.
#[test]
fn partitions_and_reversed_groups_leave_the_mesh_as_it_is() {
    fn check<const D: usize>() {
        for kind in ["41-text-parts", "41-binary-parts", "22-text-parts", "22-curved-reversed"] {
            let intent = Intent { keeps_curves: kind.contains("curved"), ..Intent::default() };
            let file = GmshFile::read_for(&bytes(D, kind), intent).unwrap();
            assert_eq!(file.notes, [""; 0], "{kind}");
            let domain = Domain::Refined(Arc::new(file.mesh), 0);
            assert_eq!(domain.boundary_names(), ["floor", "9"], "{kind}");
            let mesh = domain.mesh::<D>();
            let floor = mesh.boundaries()[0].facets.iter().map(|&facet| mesh.facet_measure(facet));
            assert!(
                (floor.sum::<f64>() - 2.0).abs() < 1e-12 && (mesh.volume() - 1.0).abs() < 1e-12
            );
            for region in ["fluid", "again"] {
                assert!((0..mesh.cell_count()).all(mesh.region(region).unwrap()), "{kind}");
            }
        }
    }
    check::<2>();
    check::<3>();
}

#[test]
fn one_file_of_a_split_mesh_is_refused_though_it_has_ghost_cells() {
    let error =
        GmshFile::read(include_bytes!("files/refused/2d-41-piece.msh")).err().unwrap().to_string();
    assert!(error.contains("only its piece 1"), "{error}");
}

#[test]
fn two_names_for_a_number_and_its_negative_are_refused() {
    let names = "$PhysicalNames\n2\n1 7 \"hot\"\n1 -7 \"cold\"\n$EndPhysicalNames\n";
    let error = GmshFile::read((triangle("2 0 1 2 3") + names).as_bytes()).err().unwrap();
    assert!(error.to_string().contains("`hot` and `cold` are both the group 7"), "{error}");
}
