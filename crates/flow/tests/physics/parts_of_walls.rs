//! Parts of a wall, and regions, that ranges of the coordinates name.

use natconv_testing::files::{moved_box, on_mesh};
use natconv_testing::{Solved, assert_near};

const HEATER: &str = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: {box: [[0, 1], [0, 1]], grading: 2}
boundary: {heater: {part_of: bottom, x: [0.13, 0.5], heat_flux: 2}, bottom: {heat_flux: 1}, top: {temperature: 0}}
quantities: {width: 'integral(1, heater)', rest: 'integral(1, bottom)'}
schemes: [{elements: P2-P1-P2}]
levels: [2, 3, 7]";

#[test]
fn a_box_has_lines_on_the_ends_of_a_part_on_every_level() {
    let solved = Solved::new(HEATER, "");
    assert_near(&solved.values("width"), &[0.37; 3], 1e-12);
    assert_near(&solved.values("rest"), &[0.63; 3], 1e-12);
    assert_near(&solved.values("nusselt:top"), &[-1.37; 3], 1e-9);

    let in_space = Solved::new(HEATER, "mesh: cube
boundary: {heater: {part_of: bottom, x: [0.13, 0.5], z: [0.8, 1], heat_flux: 2}, top: {temperature: 0}}
levels: [2, 3]");
    assert_near(&in_space.values("nusselt:top"), &[-0.148; 2], 1e-7);
}

#[test]
fn a_mesh_file_gives_a_part_the_facets_within_its_ranges() {
    let mesh = moved_box::<2>(4, &["bottom", "top"], |point| point);
    let changes =
        "boundary: {heater: {part_of: bottom, x: [0.25, 0.5], heat_flux: 2}, top: {temperature: 0}}
levels: [1, 2]";
    let solved = Solved::of(on_mesh(&mesh, HEATER, changes).unwrap());
    assert_near(&solved.values("nusselt:top"), &[-0.5; 2], 1e-9);
}

#[test]
fn a_region_of_ranges_is_the_same_on_every_level() {
    let solved = Solved::new(
        HEATER,
        "regions: {layer: {y: [0.21, 0.4], conductivity: 0.1}}
boundary: {bottom: {temperature: 1}, top: {temperature: 0}}
quantities: {area: 'integral(1, layer)'}",
    );
    assert_near(&solved.values("area"), &[0.19; 3], 1e-12);
    assert_near(&solved.values("nusselt:bottom"), &[1.0 / (0.81 + 1.9); 3], 1e-9);
}
