//! The node order of VTK's quadratic and Lagrange cells, and values that are not finite.

use base64::prelude::{BASE64_STANDARD, Engine};
use natconv_fem::{Element, Field, Grid, Space, vtu};
use natconv_mesh::{BoxDomain, Simplex};

fn array(text: &str, name: &str) -> Vec<f64> {
    let body =
        text.split_once(&format!("Name=\"{name}\"")).unwrap().1.split(['>', '<']).nth(1).unwrap();
    body.split_whitespace().map(|number| number.parse().unwrap()).collect()
}

fn check<const D: usize>(cell_type: f64, edges: &[[usize; 2]]) {
    let space = Space::new(&Grid::new(BoxDomain::unit(D).at_level(2).mesh::<D>()), Element::P2);
    let values: Vec<f64> =
        (0..space.node_count()).map(|node| space.node_point(node)).map(|p| p[0] * p[1]).collect();
    let text = vtu(&[("f", &[Field { space: &space, values: &values }])]);
    let (points, nodes) = (array(&text, "points"), array(&text, "connectivity"));
    assert!(array(&text, "types").iter().all(|&kind| kind == cell_type));
    assert_eq!(array(&text, "f"), Vec::from_iter(points.chunks(3).map(|p| p[0] * p[1])));
    assert_eq!(nodes.len(), space.grid().mesh().cell_count() * (D + 1 + edges.len()));
    for cell in nodes.chunks(D + 1 + edges.len()) {
        let point = |k: usize| -> [f64; D] {
            std::array::from_fn(|axis| points[3 * cell[k] as usize + axis])
        };
        assert!(!Simplex::new(point).is_mirrored);
        for (k, &[a, b]) in edges.iter().enumerate() {
            assert!(
                (0..D).all(|axis| 2.0 * point(D + 1 + k)[axis] == point(a)[axis] + point(b)[axis])
            );
        }
    }
}

#[test]
fn quadratic_cells_have_vtks_node_order() {
    check::<2>(22.0, &[[0, 1], [1, 2], [2, 0]]);
    check::<3>(24.0, &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]]);
}

/// Each word of `order` is a node's steps along the edges from the first corner.
fn check_quartic<const D: usize>(order: &str) {
    let space = Space::new(&Grid::new(BoxDomain::unit(D).mesh::<D>()), Element::P4);
    let text = vtu(&[("f", &[Field { space: &space, values: &vec![0.0; space.node_count()] }])]);
    let (points, nodes) = (array(&text, "points"), array(&text, "connectivity"));
    let order = Vec::from_iter(order.split(' ').map(str::as_bytes));
    assert_eq!(nodes.len(), space.grid().mesh().cell_count() * order.len());
    for (cell, axis) in nodes.chunks(order.len()).zip((0..D).cycle()) {
        let at = |k: usize| points[3 * cell[k] as usize + axis];
        for (k, steps) in order.iter().enumerate() {
            let along = |edge: usize| f64::from(steps[edge] - b'0') / 4.0 * (at(edge + 1) - at(0));
            assert!((at(0) + (0..D).map(along).sum::<f64>() - at(k)).abs() < 1e-14, "node {k}");
        }
    }
}

/// The orders are those that `GetParametricCoords` gives in VTK 9.7.
#[test]
fn quartic_cells_have_vtks_node_order() {
    check_quartic::<2>("00 40 04 10 20 30 31 22 13 03 02 01 11 21 12");
    check_quartic::<3>(
        "000 400 040 004 100 200 300 310 220 130 030 020 010 001 002 003 301 202 103 031 022 013 \
         101 201 102 121 112 211 011 012 021 110 120 210 111",
    );
}

/// VTK's inline binary is the base64 of a count of bytes, followed by those bytes.
#[test]
fn an_infinite_node_keeps_its_sign_and_leaves_its_neighbours_finite() {
    let space = Space::new(&Grid::new(BoxDomain::unit(2).mesh::<2>()), Element::P2);
    let mut values = vec![2.0; space.node_count()];
    values[0] = f64::NEG_INFINITY;
    values[3] = f64::INFINITY;
    let text = vtu(&[("f", &[Field { space: &space, values: &values }])]);
    let body = text.split_once("format=\"binary\">").unwrap().1.split_whitespace().next().unwrap();
    let bytes = BASE64_STANDARD.decode(body).unwrap();
    assert_eq!(bytes[..4], [8 * 9, 0, 0, 0]);
    let read = bytes[4..].chunks(8).map(|own| f64::from_le_bytes(own.try_into().unwrap()));
    assert_eq!(read.collect::<Vec<_>>(), values);
}
