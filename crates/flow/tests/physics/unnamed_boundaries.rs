//! Problems whose walls are not those of the paper's box.

use natconv_testing::files::{beside_meshes, moved_box, on_mesh};
use natconv_testing::{CAVITY, Solved, assert_near, changed};

const UNNAMED: &str = "
parameters: {Ra: 10, Pr: 1, Re: 1}
mesh: {file: no-walls.msh}
exact: {velocity: [sin(x)*cos(y), -cos(x)*sin(y)], pressure: sin(x+2*y), temperature: exp(x)*cos(2*y)}
schemes: [{elements: P1-P1-P1, penalty: h}, {elements: [P1b-P1-P1b, P2-P1-P2]}]
";
const CONDUCTION: &str = "
parameters: {Ra: 0, Pr: 1, Re: 3}
schemes: [{elements: P1-P1-P1, penalty: h}, {elements: [P1b-P1-P1b, P2-P1-P2]}]
";

#[test]
fn facets_in_no_group_hold_the_exact_temperature() {
    let solved = Solved::of(beside_meshes(UNNAMED, "").unwrap());
    assert_near(&solved.values("theta_l2")[..1], &[4.213_972e-3], 1e-5);

    let in_3d = "exact: {velocity: [sin(y), sin(z), sin(x)], pressure: x*y, temperature: exp(x)*cos(2*y - z)}";
    for (mesh, shape, changes) in [
        (moved_box::<2>(3, &[], |point| point), "square", ""),
        (
            moved_box::<2>(3, &["top"], |point| point),
            "square",
            "boundary: {top: {heat_flux: -2*exp(x)*sin(2)}}",
        ),
        (
            moved_box::<2>(3, &[], |point| point),
            "square",
            "time: {scheme: bdf2, end: 1, step: 0.5}",
        ),
        (moved_box::<3>(3, &[], |point| point), "cube", in_3d),
    ] {
        let on_file = Solved::of(on_mesh(&mesh, UNNAMED, changes).unwrap());
        let on_box = Solved::new(UNNAMED, &format!("mesh: {shape}\nlevels: [3]\n{changes}"));
        assert_near(&on_file.values("theta_l2"), &on_box.values("theta_l2"), 1e-5);
    }
}

#[test]
fn a_group_whose_facets_all_have_a_flux_holds_no_temperature() {
    // `whole` has every facet again, and would hold the exact temperature by default.
    let mesh = moved_box::<2>(4, &["left", "right", "bottom", "top", "left"], |point| point)
        .replace("5 \"left\"", "5 \"again\"");
    let fluxes = "exact: {temperature: x^2}\nboundary: {left: {heat_flux: 0}, right: {heat_flux: 2}, bottom: {heat_flux: 0}, top: {heat_flux: 0}}";
    let on_file = Solved::of(on_mesh(&mesh, CONDUCTION, fluxes).unwrap());
    assert!(on_file.values("theta_l2")[2] < 1e-10);
}

#[test]
fn walls_that_meet_each_get_their_own_heat() {
    let derivatives = [
        ("left", -1.0),
        ("right", 1.0),
        ("bottom", 2.0),
        ("top", -2.0),
        ("front", -0.5),
        ("back", 0.5),
    ];
    for (mesh, field, boundaries) in [
        ("{box: [[0, 2], [0, 0.7]], grading: 2}", "x - 2*y", &derivatives[..4]),
        ("{box: [[0, 2], [0, 0.7], [0, 1]]}", "x - 2*y + z/2", &derivatives[..]),
    ] {
        let conditions: Vec<_> = boundaries
            .iter()
            .map(|(boundary, _)| format!("{boundary}: {{temperature: {field}}}"))
            .collect();
        let steady = format!("mesh: {mesh}\nlevels: [3]\nboundary: {{{}}}", conditions.join(", "));
        let marching = format!(
            "{steady}\ninitial: {{temperature: {field}}}\ntime: {{scheme: bdf2, end: 1, step: 0.5}}"
        );
        for solved in [steady, marching].map(|changes| Solved::new(CONDUCTION, &changes)) {
            for (boundary, derivative) in boundaries {
                assert_near(
                    &solved.values(&format!("nusselt:{boundary}")),
                    &[*derivative; 3],
                    1e-7,
                );
            }
        }
    }
}

#[test]
fn the_heat_of_walls_that_meet_keeps_its_order_and_adds_up() {
    let boundaries = ["left", "right", "bottom", "top"];
    let conditions = boundaries
        .map(|boundary| format!("{boundary}: {{temperature: exp(x)*sin(y + 0.3)}}"))
        .join(", ");
    let solved = Solved::new(
        CONDUCTION,
        &format!("mesh: square\nlevels: [8, 16]\nboundary: {{{conditions}}}"),
    );
    let exact = 1.3_f64.cos() - 0.3_f64.cos();
    let errors: Vec<f64> =
        solved.values("nusselt:left").iter().map(|value| (value - exact).abs()).collect();
    assert_eq!(errors.len(), 6);
    for (pair, (order, size)) in errors.chunks(2).zip([(2.0, 3e-3), (2.0, 3e-3), (3.0, 2e-5)]) {
        assert!((pair[0] / pair[1]).log2() > order - 0.15 && pair[1] < size, "{errors:?}");
    }
    let flows = boundaries.map(|boundary| solved.values(&format!("nusselt:{boundary}")));
    assert!((0..6).all(|run| flows.iter().map(|flow| flow[run]).sum::<f64>().abs() < 1e-7));
}

#[test]
fn a_group_that_cannot_hold_its_condition_is_refused_only_if_it_is_given_one() {
    let base =
        changed(CONDUCTION, "boundary: {hot: {temperature: 0.5}, cold: {temperature: -0.5}}");
    for (file, cause) in [
        ("fin", "part of `hot` lies inside the domain, at [0.25, 0.5]"),
        ("save-all", "names `hot` but gives it no elements"),
    ] {
        let mesh = format!("mesh: {{file: {file}.msh}}");
        let error = beside_meshes(&base, &mesh).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert!(beside_meshes(CONDUCTION, &mesh).is_ok());
    }
    // A fin that was not embedded has nodes of its own.
    let with_fin = |x: f64| {
        moved_box::<3>(1, &["left"], |point| point)
            .replace(
                "$Nodes\n8\n",
                &format!("$Nodes\n11\n21 {x} 0.5 0.1\n22 {x} 0.5 0.9\n23 {x} 0.7 0.5\n"),
            )
            .replace("$Elements\n8\n", "$Elements\n9\n30 2 2 1 1 21 22 23\n")
    };
    let read =
        |x: f64| on_mesh(&with_fin(x), CONDUCTION, "boundary: {left: {velocity: [0, 0, 0]}}");
    assert!(read(0.3).unwrap_err().to_string().contains("part of `left` lies inside"));
    assert!(read(7.0).is_ok(), "what lies beyond the mesh holds nothing");
}

#[test]
fn a_scaled_mesh_gives_the_values_of_one_drawn_at_that_size() {
    let common = "schemes: [{elements: [P1-P1-P1, P2-P1-P2], penalty: h}]\npoints: {a: {field: u, at: [0.3, 0.8]}}";
    let unit = Solved::new(CAVITY, &format!("{common}\nlevels: [8]"));
    let large = moved_box::<2>(4, &["left", "right"], |point| point.map(|x| 50.0 * x));
    let on_file = on_mesh(
        &large,
        CAVITY,
        &format!("{common}\nlevels: [2]\nmesh: {{file: a.msh, scale: 1/50}}"),
    );
    let on_box =
        Solved::new(CAVITY, &format!("{common}\nmesh: {{box: [[0, 0.05], [0, 0.05]], scale: 20}}"));
    for scaled in [Solved::of(on_file.unwrap()), on_box] {
        assert!(scaled.study.warnings.is_none());
        for quantity in unit.names() {
            assert_near(&scaled.values(&quantity), &unit.values(&quantity), 1e-6);
        }
    }
    let mirrored = on_mesh(&large, CAVITY, "mesh: {file: a.msh, scale: -1}").unwrap_err();
    assert!(mirrored.to_string().contains("mesh.scale: must be within the limits"));
}
