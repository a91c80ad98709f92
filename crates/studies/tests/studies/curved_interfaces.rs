//! Curved edges between regions: with a shape, from a second-order file, and left as polygons.

use std::f64::consts::PI;
use std::sync::LazyLock;

use natconv_studies::analysis::Uncovered;
use natconv_studies::{InputError, Size, Study};
use natconv_testing::files::{beside_meshes, moved_box, on_mesh};
use natconv_testing::shells::Shells;
use natconv_testing::{Solved, assert_near, changed};

/// Two rings in series that meet at r = 0.8, so that `ratio` is 1.
const RINGS: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: {file: round-interface.msh}
regions: {sleeve: {solid: true, conductivity: 0.1}}
boundary: {inner: {temperature: 1, shape: x^2 + y^2 - 0.5^2}, outer: {temperature: 0, shape: x^2 + y^2 - 1.5^2}}
quantities: {ratio: nusselt(inner)*0.5*(log(1.6)/0.1 + log(1.5/0.8))}
schemes: [{elements: P2-P1-P2}]
levels: [2, 4, 8]
";

const NUSSELT: &str = "nusselt:inner";

fn warnings(study: &Study) -> String {
    study.warnings.as_ref().map_or(String::new(), ToString::to_string)
}

fn uncertainty<'a>(solved: &'a Solved, name: &str) -> Result<f64, Uncovered<'a>> {
    solved.measured(name)[0].last().unwrap().uncertainty.unwrap()
}

/// The errors on each level, of which the last lies within the uncertainty, with no warning.
#[track_caller]
fn covered_errors(solved: &Solved, name: &str, exact: f64) -> Vec<f64> {
    assert_eq!(solved.warnings(), "");
    let errors: Vec<f64> = solved.values(name).iter().map(|value| (value - exact).abs()).collect();
    let bound = uncertainty(solved, name).unwrap();
    assert!(errors[errors.len() - 1] <= bound, "{name}: {errors:?} against {bound}");
    errors.iter().map(|error| error / exact).collect()
}

/// Conduction through solid layers. The walls and the second layer's edges have shapes if asked.
fn layered(
    shells: &Shells,
    conductivities: &[f64],
    [of_boundaries, of_layer]: [bool; 2],
) -> String {
    let radius = ["sqrt(x^2 + y^2)", "sqrt(x^2 + y^2 + z^2)"][shells.dimension - 2];
    let shape = |radii: &[f64], is_given: bool| {
        let factors: Vec<_> = radii.iter().map(|own| format!("({radius} - {own})")).collect();
        if is_given { format!(", shape: {}", factors.join("*")) } else { String::new() }
    };
    let last = conductivities.len();
    let region = |(layer, k): (usize, &f64)| {
        let shape = shape(&shells.radii[1..last], of_layer && layer == 2);
        format!("layer{layer}: {{solid: true, conductivity: {k}{shape}}}")
    };
    format!(
        "parameters: {{Ra: 0, Pr: 1, Re: 1}}
mesh: {{file: a.msh, curved: {}}}
regions: {{{}}}
boundary: {{inner: {{temperature: 1{}}}, outer: {{temperature: 0{}}}}}
schemes: [{{elements: P2-P1-P2}}]
levels: [1, 2, 4]",
        shells.is_second_order,
        (1..).zip(conductivities).map(region).collect::<Vec<_>>().join(", "),
        shape(&shells.radii[..1], of_boundaries),
        shape(&shells.radii[last..], of_boundaries),
    )
}

/// The study keeps its own `mesh`.
fn on_shells(shells: &Shells, study: &str) -> Result<Study, InputError> {
    on_mesh(&shells.text(), "", study)
}

fn two_layers(dimension: usize, segments: usize) -> Shells {
    Shells { dimension, segments, turn: 0.3, radii: vec![1.0, 1.5, 2.2], is_second_order: false }
}

/// Seeded cases of conduction through concentric layers, each with a quantity and its exact value.
/// Their interfaces have in turn a shape, a second-order file's arcs, and neither.
pub static FAMILY: LazyLock<Vec<(Solved, String, f64)>> = LazyLock::new(family);

fn family() -> Vec<(Solved, String, f64)> {
    let mut random = fastrand::Rng::with_seed(21);
    let case = |index: usize| {
        let dimension = if index.is_multiple_of(7) { 3 } else { 2 };
        let segments = if dimension == 2 { random.usize(8..=36) } else { 3 };
        let angle = if dimension == 2 { 2.0 * PI / segments as f64 } else { 0.45 };
        // The curve must not bulge through a layer, which leaves the thinnest at 2 % of the radius.
        let thinnest = 1.25 * (1.0 / angle.cos() - 1.0);
        let mut radii = vec![0.3 + random.f64()];
        for _ in 0..random.usize(2..=3) {
            let thickness = thinnest * (0.8 / thinnest).powf(random.f64());
            radii.push(radii[radii.len() - 1] * (1.0 + thickness));
        }
        let conductivities: Vec<f64> =
            radii[1..].iter().map(|_| 10_f64.powf(4.0 * random.f64() - 2.0)).collect();
        let is_second_order = index % 3 == 1;
        let shells =
            Shells { dimension, segments, turn: PI * random.f64(), radii, is_second_order };
        let shapes = [!is_second_order || random.bool(), index.is_multiple_of(3)];
        let mut study = layered(&shells, &conductivities, shapes);
        if dimension == 2 {
            let schemes = ["P2-P1-P2", "P2-P1-P2", "P1b-P1-P1"][random.usize(..3)];
            let levels = ["1, 2, 4", "2, 4, 8"][random.usize(..2)];
            study =
                changed(&study, &format!("schemes: [{{elements: {schemes}}}]\nlevels: [{levels}]"));
        }
        let solved = Solved::of(on_shells(&shells, &study).unwrap());
        (solved, NUSSELT.into(), shells.flux(&conductivities))
    };
    (0..42).map(case).collect()
}

#[test]
fn concentric_layers_have_a_bar_that_holds_unless_their_interface_stays_a_polygon() {
    for (index, (solved, name, exact)) in FAMILY.iter().enumerate() {
        if index % 3 == 2 {
            assert!(warnings(&solved.study).contains("edge of a region a polygon"), "{index}");
            assert_eq!(uncertainty(solved, name), Err(Uncovered::Polygon));
        } else {
            covered_errors(solved, name, *exact);
        }
    }
}

#[test]
fn a_round_interface_that_stays_a_polygon_is_warned_of_and_has_no_uncertainty() {
    let solved = Solved::of(beside_meshes(RINGS, "").unwrap());
    let said = warnings(&solved.study);
    assert!(
        said.contains("a polygon, here between `sleeve` and") && said.contains("at x = "),
        "{said}"
    );
    assert_eq!(uncertainty(&solved, "ratio"), Err(Uncovered::Polygon));
}

#[test]
fn a_second_order_files_arcs_on_an_interface_count_in_the_uncertainty() {
    let curved = "mesh: {file: round-interface-quadratic.msh, curved: true}";
    let solved = Solved::of(beside_meshes(RINGS, curved).unwrap());
    covered_errors(&solved, "ratio", 1.0);
    assert!(uncertainty(&solved, "ratio").unwrap() < 3e-3);
}

/// Only the layer's outer face is off its circle, and the layer has all the resistance.
#[test]
fn the_arcs_of_a_thin_insulating_layer_are_covered() {
    for (dimension, segments, thickness, levels) in
        [(2, 48, 0.011, "4, 8, 16"), (3, 3, 0.13, "1, 2, 4")]
    {
        let radii = vec![1.0, 1.0 + thickness, 2.0];
        let shells = Shells { radii, is_second_order: true, ..two_layers(dimension, segments) };
        let study = layered(&shells, &[1e-4, 1.0], [true, false]);
        let solved = Solved::of(
            on_shells(&shells, &changed(&study, &format!("levels: [{levels}]"))).unwrap(),
        );
        covered_errors(&solved, NUSSELT, shells.flux(&[1e-4, 1.0]));
    }
}

#[test]
fn a_shape_gives_a_round_interface_the_elements_order() {
    let named = "regions: {sleeve: {solid: true, conductivity: 0.1, shape: x^2 + y^2 - 0.64}}";
    let placed = "regions: {core: {where: 0.64 - x^2 - y^2, solid: true, conductivity: 0.1, shape: x^2 + y^2 - 0.64}}";
    let curved = "mesh: {file: round-interface-quadratic.msh, curved: true}";
    let linear = "schemes: [{elements: P1-P1-P1, penalty: h}]";
    for (regions, other, size, least_fall) in [
        (named, "", 2e-6, 12.0),
        (placed, "", 2e-6, 12.0),
        (named, curved, 2e-6, 12.0),
        (named, linear, 2e-3, 3.5),
        (placed, linear, 2e-3, 3.5),
    ] {
        let solved = Solved::of(beside_meshes(RINGS, &format!("{regions}\n{other}")).unwrap());
        let errors = covered_errors(&solved, "ratio", 1.0);
        assert!(errors[2] < size && errors[1] > least_fall * errors[2], "{other}: {errors:?}");
    }
}

/// The cone's sides are insulated, so the flux is a whole sphere's only if they stay flat. By the
/// divergence theorem, the volumes of two layers are then as the differences of their radii's cubes.
#[test]
fn a_spherical_interface_keeps_the_flat_walls_that_it_meets() {
    let shells = two_layers(3, 3);
    let measures = "quantities: {volumes: 'integral(1, layer1)/integral(1, layer2)'}";
    let study = changed(&layered(&shells, &[0.1, 1.0], [true; 2]), measures);
    let solved = Solved::of(on_shells(&shells, &study).unwrap());
    let volumes = (1.5_f64.powi(3) - 1.0) / (2.2_f64.powi(3) - 1.5_f64.powi(3));
    let errors = covered_errors(&solved, NUSSELT, shells.flux(&[0.1, 1.0]));
    assert!(errors[2] < 5e-5 && errors[1] > 10.0 * errors[2], "{errors:?}");
    assert!(covered_errors(&solved, "volumes", volumes)[2] < 1e-6);
}

/// The region lies left of x = ½ + z·(1 − z)/5, and below the roof y = 1 + z·(1 − z)/4.
#[test]
fn where_a_shaped_interface_meets_a_shaped_wall_both_hold() {
    let study = "
define: {bow: z*(1 - z), edge: 0.5 + bow/5 - x}
regions: {a: {where: edge, shape: edge, solid: true}, b: {where: -edge, solid: true}}
boundary: {top: {temperature: 1, shape: y - 1 - bow/4}}
quantities: {volume: 'integral(1, a)'}
levels: [2]";
    let bowed = moved_box::<3>(2, &["top"], |[x, y, z]| {
        let bow = z * (1.0 - z);
        [x + bow / 5.0 * (1.0 - (2.0 * x - 1.0).abs()), y * (1.0 + bow / 4.0), z]
    });
    let solved = Solved::of(on_mesh(&bowed, RINGS, study).unwrap());
    assert_eq!(warnings(&solved.study), "");
    assert_near(&solved.values("volume"), &[0.5 + (0.2 + 0.125) / 6.0 + 0.05 / 30.0], 1e-6);
}

#[test]
fn a_box_can_have_a_wavy_interface() {
    let wavy = "
define: {edge: 0.5 + sin(2*pi*y)^2/20 - x}
mesh: {box: [[0, 1], [0, 1]], cells: [2, 2]}
regions: {a: {where: edge, shape: edge, conductivity: 3}}
boundary: {left: {temperature: 1}}
quantities: {area: 'integral(1, a)'}";
    covered_errors(&Solved::new(RINGS, wavy), "area", 0.525);
}

#[test]
fn a_polygon_is_warned_of_only_where_the_study_depends_on_it() {
    let exact = "exact: {temperature: x}\nboundary: {}\nquantities: {}";
    let area = "quantities: {area: 'integral(1, layer1)'}";
    for dimension in [2, 3] {
        let shells = two_layers(dimension, [12, 3][dimension - 2]);
        let study = layered(&shells, &[0.1, 1.0], [true, false]);
        for (changes, is_warned) in [
            ("", true),
            ("boundary: {}", true),
            ("regions: {layer1: {solid: true}}", true),
            ("regions: {1: {drag: 1}}", true),
            (&format!("regions: {{}}\n{area}"), true),
            (&changed(exact, area), true),
            ("regions: {}", false),
            ("regions: {layer1: {}}", false),
            ("regions: {layer1: {conductivity: 2}, layer2: {conductivity: 2}}", false),
            (exact, false),
            ("levels: [1]", false),
        ] {
            let said = warnings(&on_shells(&shells, &changed(&study, changes)).unwrap());
            assert_eq!(said.contains("edge of a region a polygon"), is_warned, "{changes}: {said}");
        }
    }
}

#[test]
fn a_polygon_that_only_a_quantity_reads_leaves_the_others_their_uncertainty() {
    let changes = "regions: {}\nquantities: {area: 'integral(1, sleeve)', nested: mean(area*theta), whole: integral(1)}\nlevels: [1, 2, 4]";
    let solved = Solved::of(beside_meshes(RINGS, changes).unwrap());
    for name in ["area", "nested"] {
        assert_eq!(uncertainty(&solved, name), Err(Uncovered::Polygon));
    }
    assert!((solved.values("whole")[2] - 2.0 * PI).abs() < uncertainty(&solved, "whole").unwrap());
}

#[test]
fn a_series_of_files_follows_an_interface_only_if_it_gains_nodes_there() {
    let series = |meshes: [Shells; 3], boundaries: bool| {
        let folder = tempfile::tempdir().unwrap();
        for (k, shells) in meshes.iter().enumerate() {
            // The layers inside r = 1.5 become one region, and so do those outside it.
            let merged = (2..shells.radii.len()).fold(shells.text(), |text, layer| {
                let group = if shells.radii[layer] <= 1.5 { 1 } else { 2 };
                text.replace(&format!(" 2 2 {layer} {layer} "), &format!(" 2 2 {group} 0 "))
            });
            std::fs::write(folder.path().join(format!("{k}.msh")), merged).unwrap();
        }
        let study = layered(&two_layers(2, 8), &[0.1, 1.0], [boundaries, false]);
        let text = changed(&study, "mesh: {files: [0.msh, 1.msh, 2.msh]}\nlevels: [1, 2, 3]");
        Solved::of(Study::parse(&text, &folder.path().join("a.yaml"), Size::Quick).unwrap())
    };
    let finer = series([12, 24, 48].map(|segments| two_layers(2, segments)), true);
    covered_errors(&finer, NUSSELT, two_layers(2, 8).flux(&[0.1, 1.0]));

    let radii = [&[1.0, 1.5, 2.2][..], &[1.0, 1.25, 1.5, 2.2], &[1.0, 1.25, 1.5, 1.85, 2.2]];
    let same = series(radii.map(|own| Shells { radii: own.into(), ..two_layers(2, 16) }), false);
    let said = warnings(&same.study);
    assert!(
        said.contains("here `inner`, `outer`") && said.contains("between `layer1` and `layer2`")
    );
    assert_eq!(uncertainty(&same, NUSSELT), Err(Uncovered::Polygon));
}

/// Its corners alone would make it a hexagon.
#[test]
fn a_second_order_file_shows_a_circle_of_six_segments_to_be_one() {
    let shells = Shells { radii: vec![1.0, 3.0, 9.0], is_second_order: true, ..two_layers(2, 6) };
    let study = changed(&layered(&shells, &[0.1, 1.0], [true, false]), "mesh: {file: a.msh}");
    assert!(warnings(&on_shells(&shells, &study).unwrap()).contains("edge of a region a polygon"));
    let hexagon = Shells { is_second_order: false, ..shells };
    assert!(!warnings(&on_shells(&hexagon, &study).unwrap()).contains("polygon"));
}

#[test]
fn format_4_shows_an_arc_of_two_segments_to_be_one() {
    let sector = "mesh: {file: sector.msh}\nboundary: {}\nquantities: {}";
    let said = warnings(&beside_meshes(RINGS, sector).unwrap());
    assert!(
        said.contains("here `inner`:") && said.contains("between `sleeve` and `air`"),
        "{said}"
    );
}

#[test]
fn shapes_that_a_region_cannot_take_are_refused_by_its_name() {
    let on_box = "mesh: {box: [[0, 1], [0, 1]], cells: [4, 4]}\nboundary: {}\nquantities: {}";
    for (region, mesh, message) in [
        ("sleeve: {shape: x^2 + y^2 - 0.7}", "", "misses the edge of the region `sleeve` at ["),
        ("sleeve: {shape: x^2 + y^2 + 1}", "", "no simple zero"),
        ("sleeve: {shape: 1}", "", "a formula of position"),
        ("sleeve: {shape: x - theta}", "", "cannot depend on t or a field"),
        ("sleeve: {shape: x - z}", "", "two-dimensional"),
        ("sleve: {shape: x^2 + y^2 - 0.64}", "", "no region `sleve`"),
        ("a: {where: theta, shape: x}", "", "a region does not move"),
        ("a: {where: z, shape: x}", "", "`a`"),
        ("a: {where: 0.3 - x, shape: 0.3 - x}", on_box, "misses the edge of the region `a`"),
        ("a: {where: 0.01 - x, shape: 0.01 - x}", on_box, "`a` has no cell"),
        ("a: {where: 1, shape: x}", on_box, "`a` has every cell"),
        ("a: {where: 0.5 - x, shape: 0.5 - x + sin(4*pi*y)/9}", on_box, "inside out"),
    ] {
        let changes = format!("regions: {{{region}}}\n{mesh}");
        let error = beside_meshes(RINGS, &changes).expect_err(region).to_string();
        assert!(error.contains(message) && error.contains("regions."), "{region}: {error}");
    }
}
