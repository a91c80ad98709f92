//! Box meshes, point location and overlaps against elementary geometry.

use std::collections::HashSet;
use std::sync::Arc;

use natconv_mesh::{BoxDomain, Diagonals, Locator};

fn shifted(grid_cells: &[usize], diagonals: Diagonals) -> BoxDomain {
    let ranges = [[1.0, 3.0], [-0.5, 0.25], [0.1, 0.4]][..grid_cells.len()].to_vec();
    BoxDomain {
        ranges,
        grid_cells: grid_cells.to_vec(),
        diagonals,
        ..BoxDomain::unit(grid_cells.len())
    }
}

fn check_box<const D: usize>(domain: BoxDomain) {
    let (mesh, census) = (domain.mesh::<D>(), domain.census());
    let cells = || (0..mesh.cell_count()).map(|cell| mesh.cell(cell));
    let edges: HashSet<_> = cells()
        .flat_map(|v| (0..=D).flat_map(move |i| (0..i).map(move |j| (v[j], v[i]))))
        .collect();
    assert_eq!(census.vertices, mesh.points().len() as f64);
    assert_eq!(census.edges, edges.len() as f64);
    assert_eq!(census.cells, mesh.cell_count() as f64);
    let volume: f64 = (0..mesh.cell_count()).map(|cell| mesh.simplex(cell).volume).sum();
    assert!((volume - domain.volume()).abs() < 1e-13);
    for (index, boundary) in mesh.boundaries().iter().enumerate() {
        let (axis, sign) = (index / 2, [-1.0, 1.0][index % 2]);
        let normals =
            boundary.facets.iter().map(|f| mesh.simplex(f.cell).facet_normal(f.opposite)[axis]);
        let area = volume / (domain.ranges[axis][1] - domain.ranges[axis][0]);
        assert!((normals.sum::<f64>() - sign * area).abs() < 1e-13, "{}", boundary.name);
    }
}

#[test]
fn boxes_are_filled_and_walled() {
    check_box::<2>(shifted(&[5, 3], Diagonals::Parallel));
    check_box::<2>(shifted(&[1, 1], Diagonals::Parallel));
    check_box::<2>(shifted(&[4, 5], Diagonals::Alternating));
    check_box::<2>(BoxDomain { grading: vec![8.0, 2.0], ..shifted(&[6, 5], Diagonals::Parallel) });
    check_box::<3>(shifted(&[4, 2, 3], Diagonals::Parallel));
}

#[test]
fn h_is_one_over_n_on_unit_boxes() {
    for (dimension, n) in [(2, 20), (2, 320), (3, 10), (3, 24)] {
        assert_eq!(BoxDomain::unit(dimension).at_level(n).h(), 1.0 / n as f64);
    }
}

#[test]
fn diagonals_run_from_south_west_to_north_east() {
    assert!((0..2).all(|cell| matches!(BoxDomain::unit(2).mesh::<2>().cell(cell), [0, _, 3])));
}

fn check_overlap<const D: usize>(own: BoxDomain, other: BoxDomain) {
    let (own, other) = (own.mesh::<D>(), Arc::new(other.mesh::<D>()));
    let locator = Locator::new(other.clone());
    let mut covered = vec![0.0; other.cell_count()];
    for cell in 0..own.cell_count() {
        let (simplex, mut volume) = (own.simplex(cell), 0.0);
        locator.cut(&own, cell, &mut vec![], |piece| {
            volume += piece.volume;
            covered[piece.other_cell] += piece.volume;
            for k in 0..=D {
                let here = simplex.point(&piece.own[k]);
                let there = other.simplex(piece.other_cell).point(&piece.other[k]);
                assert!((0..D).all(|i| (here[i] - there[i]).abs() < 1e-12));
                let (found, lambda) = locator.locate(&here).unwrap();
                let again = other.simplex(found).point(&lambda);
                assert!((0..D).all(|i| (here[i] - again[i]).abs() < 1e-12));
            }
        });
        assert!((volume / simplex.volume - 1.0).abs() < 1e-9);
    }
    assert!((0..covered.len()).all(|c| (covered[c] / other.simplex(c).volume - 1.0).abs() < 1e-9));
    assert!(locator.locate(&[7.0; D]).is_none());
}

#[test]
fn pieces_tile_both_meshes() {
    let parallel = |grid_cells: &[usize]| shifted(grid_cells, Diagonals::Parallel);
    check_overlap::<2>(parallel(&[4, 4]), parallel(&[8, 8]));
    check_overlap::<2>(parallel(&[7, 3]), shifted(&[5, 11], Diagonals::Alternating));
    check_overlap::<2>(parallel(&[9, 9]), parallel(&[2, 2]));
    check_overlap::<3>(parallel(&[2, 3, 2]), parallel(&[3, 4, 5]));
}
