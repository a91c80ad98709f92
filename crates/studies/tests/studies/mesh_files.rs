//! Studies on Gmsh files, against the same mesh as a box.

use natconv_studies::{InputError, Size, Study};
use natconv_testing::{CAVITY, PARABOLA, Solved, assert_near, changed, run_all};

/// The level n of `square`, as untidy as a file can be: sparse tags, an unused node, clockwise
/// cells, a group that overlaps two others, an unnamed group and an inner one.
fn square(n: usize) -> String {
    let tag = |i: usize, j: usize| 1000 - 7 * (i + (n + 1) * j);
    let coordinate = |k: usize| k as f64 / n as f64;
    let mut nodes = vec!["5000 9 9 9".to_string()];
    nodes.extend((0..=n).flat_map(|i| {
        (0..=n).map(move |j| format!("{} {} {} 0", tag(i, j), coordinate(i), coordinate(j)))
    }));
    let mut elements = Vec::new();
    for k in 0..n {
        for (group, i) in [(1, 0), (2, n), (3, 0), (3, n), (4, 1)] {
            elements.push(format!("1 2 {group} 1 {} {}", tag(i, k), tag(i, k + 1)));
        }
        for j in 0..n {
            elements.extend(
                [tag(k + 1, j), tag(k, j + 1)]
                    .map(|third| format!("2 2 5 1 {} {} {third}", tag(k, j), tag(k + 1, j + 1))),
            );
        }
    }
    let elements: Vec<_> =
        elements.iter().zip(1..).map(|(element, tag)| format!("{tag} {element}")).collect();
    let names =
        "$PhysicalNames\n3\n1 1 \"hot wall\"\n1 3 \"sides\"\n1 4 \"baffle\"\n$EndPhysicalNames";
    let (counts, nodes, elements) =
        ([nodes.len(), elements.len()], nodes.join("\n"), elements.join("\n"));
    format!("\u{feff}$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{names}\n$Nodes\n{}\n{nodes}\n$EndNodes\n$Elements\n{}\n{elements}\n$EndElements", counts[0], counts[1]).replace('\n', "\r\n")
}

fn read(base: &str, changes: &str) -> Result<Study, InputError> {
    let folder = tempfile::tempdir().unwrap();
    [4, 8]
        .iter()
        .for_each(|&n| std::fs::write(folder.path().join(format!("{n}.msh")), square(n)).unwrap());
    Study::parse(&changed(base, changes), &folder.path().join("study.yaml"), Size::Quick)
}

fn solve(base: &str, changes: &str) -> Solved {
    let study = read(base, changes).unwrap();
    Solved { results: run_all(std::slice::from_ref(&study)), study }
}

#[test]
fn an_untidy_file_gives_the_values_of_the_box() {
    let schemes = "schemes: [{elements: [P1-P1-P1, P2-P1-P2], penalty: Re^(1/2)*h}]";
    let on_box =
        Solved::new(CAVITY, &format!("{schemes}\nlevels: [4, 8, 64]")).values("nusselt:left");
    for hot in ["hot wall", "1"] {
        let boundaries = format!(
            "boundary: {{{hot}: {{temperature: 0.5}}, 2: {{temperature: -0.5}}, sides: {{velocity: [0, 0]}}}}"
        );
        let solved = solve(
            CAVITY,
            &format!("{schemes}\nmesh: {{file: 4.msh}}\nlevels: [1, 2, 16]\n{boundaries}"),
        );
        assert_near(&solved.values(&format!("nusselt:{hot}")), &on_box, 1e-6);
    }
}

#[test]
fn files_are_their_own_levels_and_a_stated_flux_wins_over_a_default() {
    let base = PARABOLA.replace("levels: [4, 8]", "");
    let solved = solve(&base, "mesh: {files: [4.msh, 8.msh]}\nboundary: {2: {heat_flux: 2}}");
    assert_eq!(
        solved.study.runs().map(|(_, run)| (run.level, run.task.h())).collect::<Vec<_>>(),
        [(1, 0.25), (2, 0.125)]
    );
    assert_near(
        &solved.values("theta_l2"),
        &Solved::new(PARABOLA, "boundary: {right: {heat_flux: 2}}").values("theta_l2"),
        1e-7,
    );
}

#[test]
fn errors_in_mesh_files_are_named() {
    let base = changed(PARABOLA, "mesh: {file: 4.msh}\nlevels: [1]");
    for (change, cause) in [
        ("levels: [3]", "powers of two"),
        ("levels: [2^30]", "past the limit"),
        ("mesh: {file: 5.msh}", "5.msh: cannot be read"),
        ("mesh: {files: [8.msh, 4.msh]}", "no finer"),
        ("mesh: {files: [4.msh, 8.msh]}\nlevels: [3]", "the levels 1 to 2"),
        ("mesh: {file: 4.msh, cells: [2, 2]}", "cannot stand beside"),
        ("boundary: {baffle: {temperature: 1}}", "inside the domain"),
        ("boundary: {left: {temperature: 1}}", "unknown wall `left`"),
        ("boundary: {sides: {temperature: 1}, 2: {heat_flux: 0}}", "shares facets with `2`"),
        ("points: {a: {field: u, at: [2, 0]}}", "outside the mesh"),
    ] {
        let error = read(&base, change).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_sweep_is_pictured_at_its_largest_rayleigh_number() {
    for (parameters, pictured) in [
        ("{Ra: [0, 1e5, 1e3], Pr: 0.71, Re: 10}", 1e5),
        ("{Ra: 0, Pr: 1, Re: [1, 100, 10]}", 100.0),
        ("{Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr), k: [3, 1, 5]}", 3.0),
    ] {
        let text = format!(
            "parameters: {parameters}\nmesh: square\nboundary: {{left: {{temperature: 1}}}}\n\
             schemes: [{{elements: P1-P1-P1, penalty: h}}, {{elements: P2-P1-P2}}]\nlevels: [4]"
        );
        let study = natconv_testing::read(&text).unwrap();
        let series = study.showcase();
        assert_eq!((&series.elements[..], series.sweep[0].2), ("P2-P1-P2", pictured));
    }
}
