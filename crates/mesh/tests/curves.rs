//! Curved cells of degree 2 to 6 against the shapes that they follow.

use std::array::from_fn;
use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use natconv_expr::{Expr, Variable};
use natconv_mesh::{
    Barycentric, BoxDomain, Domain, Facet, Locator, Mesh, Part, PeriodicPair, Point, factorial,
};

/// A tilted ellipse through the top corners of the unit square.
const ELLIPSE: &str = "x*(x - 1) + 0.4*x*(y - 1) + 0.8*(y - 1)*(y + 1)";
/// A tilted ellipsoid through the top corners of the unit cube.
const ELLIPSOID: &str = "x*(x - 1) + 0.6*z*(z - 1) + (y - 1)*(0.4*x - 0.3*z + 1.5*(y + 1))";
/// A surface through the corners of the cube's right side, which crosses the ellipsoid.
const BULGE: &str = "x - 1 - 0.2*y*(1 - y)*exp(z) - 0.1*z*(1 - z)";
const INTERFACE: &str = "y - 0.5 - 0.15*x*(1 - x)*exp(x)";

fn formula(text: &str) -> Expr {
    Expr::parse(text, &Variable::lookup).unwrap()
}

fn shaped(grid_cells: &[usize], walls: &[(&str, &str)]) -> Domain {
    let unit = BoxDomain { grid_cells: grid_cells.to_vec(), ..BoxDomain::unit(grid_cells.len()) };
    let shape = |&(name, text): &(&str, &str)| match name {
        "interface" => (Part::Edge(name.into(), Some(formula("0.5 - y"))), formula(text)),
        _ => (Part::Boundary(name.into()), formula(text)),
    };
    Domain::from(unit).shaped(&walls.iter().map(shape).collect::<Vec<_>>()).unwrap()
}

fn mesh<const D: usize>(domain: &Domain, degree: usize, level: usize) -> Mesh<D> {
    let mesh = domain.with_curve_degree(degree).at_level(level).unwrap().mesh();
    assert_eq!((mesh.flaw(), mesh.curve_degree()), (None, degree));
    mesh
}

/// The points of a simplex whose coordinates are multiples of one over `steps`.
fn lattice(dimension: usize, steps: usize) -> impl Iterator<Item = Barycentric> {
    (0..(steps + 1).pow(dimension as u32)).filter_map(move |code| {
        let [a, b, c] = from_fn(|k| code / (steps + 1).pow(k as u32) % (steps + 1));
        Some([steps.checked_sub(a + b + c)?, a, b, c].map(|own| own as f64 / steps as f64))
    })
}

fn facet_points<const D: usize>(mesh: &Mesh<D>, facet: Facet, steps: usize) -> Vec<Point<D>> {
    let point = |mut lambda: Barycentric| {
        lambda[facet.opposite..].rotate_right(1);
        mesh.point(facet.cell, &lambda)
    };
    lattice(D - 1, steps).map(point).collect()
}

fn all_facets<const D: usize>(mesh: &Mesh<D>) -> impl Iterator<Item = Facet> {
    (0..mesh.cell_count()).flat_map(|cell| (0..=D).map(move |opposite| Facet { cell, opposite }))
}

fn gap<const D: usize>(a: &Point<D>, b: &Point<D>) -> f64 {
    (0..D).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

/// The largest value of a shape's formula on the facets whose vertices lie on it.
fn distance<const D: usize>(mesh: &Mesh<D>, shape: &str) -> f64 {
    let shape = formula(shape);
    let size = |point: &Point<D>| shape.value_at(point, 0.0).abs();
    let is_on: Vec<bool> = mesh.points().iter().map(|point| size(point) < 1e-13).collect();
    let facets = all_facets(mesh)
        .filter(|&facet| mesh.facet_vertices(facet).iter().all(|&vertex| is_on[vertex as usize]));
    let points = facets.flat_map(|facet| facet_points(mesh, facet, if D == 2 { 41 } else { 7 }));
    points.map(|point| size(&point)).reduce(f64::max).unwrap()
}

/// The largest derivative of some order of the cells' maps, along their edges, by differences.
fn derivative<const D: usize>(mesh: &Mesh<D>, order: usize) -> f64 {
    let along = |cell: usize, [a, b]: [usize; 2]| {
        let mut difference = [0.0; D];
        for step in 0..=order {
            // The line runs halfway between an edge and the centre, so that face terms count.
            let mut lambda: Barycentric = from_fn(|k| f64::from(k <= D) / (2 * D + 2) as f64);
            lambda[a] += 0.5 * step as f64 / order as f64;
            lambda[b] += 0.5 * (order - step) as f64 / order as f64;
            let binomial = factorial(order) / factorial(step) / factorial(order - step);
            let (weight, point) =
                (binomial as f64 * (-1.0_f64).powi(step as i32), mesh.point(cell, &lambda));
            difference = from_fn(|axis| difference[axis] + weight * point[axis]);
        }
        gap(&difference, &[0.0; D])
    };
    let curved = (0..mesh.cell_count()).filter(|&cell| mesh.displacements(cell).is_some());
    let all = curved.flat_map(|cell| natconv_mesh::edges(D).iter().map(move |&own| (cell, own)));
    all.map(|(cell, edge)| along(cell, edge)).fold(0.0, f64::max)
}

/// The distance falls with order k + 1, and the m-th derivatives with order m.
fn check_orders<const D: usize>(grid_cells: [usize; D], walls: &[(&str, &str)], level: usize) {
    let domain = shaped(&grid_cells, walls);
    for degree in 2..=6 {
        let meshes = [level, 2 * level].map(|level| mesh::<D>(&domain, degree, level));
        let order = |size: &dyn Fn(&Mesh<D>) -> f64| (size(&meshes[0]) / size(&meshes[1])).log2();
        for (name, shape) in walls {
            let order = order(&|mesh| distance(mesh, shape));
            assert!(order > degree as f64 + 0.5, "{name}, degree {degree}: {order}");
        }
        for m in 2..=degree {
            let order = order(&|mesh| derivative(mesh, m));
            assert!(order > m as f64 - 0.5, "derivative {m} at degree {degree}: {order}");
        }
    }
}

#[test]
fn an_ellipse_is_followed_with_the_full_order() {
    check_orders([1, 1], &[("top", ELLIPSE)], 4);
}

#[test]
fn an_interface_is_followed_with_the_full_order() {
    check_orders([1, 2], &[("interface", INTERFACE)], 16);
}

#[test]
fn a_cylinder_with_flat_ends_is_followed_with_the_full_order() {
    check_orders([1, 1, 1], &[("top", ELLIPSE)], 4);
}

#[test]
fn two_surfaces_that_cross_are_followed_with_the_full_order() {
    check_orders([1, 1, 1], &[("top", ELLIPSOID), ("right", BULGE)], 8);
}

/// The error of interpolating f is f⁽ᵏ⁺¹⁾/(k + 1)! times the monic polynomial with the nodes as its
/// roots. For Gauss–Lobatto nodes that is a multiple of the Legendre polynomials' Pₖ₊₁ − Pₖ₋₁.
#[test]
fn a_low_wave_is_missed_by_the_error_of_interpolation() {
    const WAVE: &str = "y - 1 - 0.001*sin(2*pi*x)";
    for k in 2..=6 {
        let nodal = |x: f64| {
            let mut p = vec![1.0, x];
            for n in 1..=k {
                p.push(((2 * n + 1) as f64 * x * p[n] - n as f64 * p[n - 1]) / (n + 1) as f64);
            }
            let leading = factorial(2 * k + 2) / factorial(k + 1).pow(2);
            (p[k + 1] - p[k - 1]).abs() * 2.0_f64.powi(k as i32 + 1) / leading as f64
        };
        let largest = (0..100).map(|step| nodal(step as f64 / 100.0)).fold(0.0, f64::max);
        let expected = 0.001 * (PI / 16.0).powi(k as i32 + 1) / factorial(k + 1) as f64 * largest;
        let found = distance(&mesh::<2>(&shaped(&[2, 1], &[("top", WAVE)]), k, 8), WAVE);
        assert!((found / expected - 1.0).abs() < 0.05, "degree {k}: {found} for {expected}");
    }
}

#[test]
fn volumes_converge() {
    // The integrals of x·(1 − x)·eˣ and x²·(1 − x)·eˣ from 0 to 1.
    let [zeroth, first] = [3.0 - 1.0_f64.exp(), 3.0 * 1.0_f64.exp() - 8.0];
    let plane = shaped(&[1, 1], &[("top", "y - 1 - 0.3*x*(1 - x)*exp(x)")]);
    let solid = shaped(&[1, 1, 1], &[("top", "y - 1 - 0.2*x*(1 - x)*exp(x) - 0.3*x*z*(1 - z)")]);
    for degree in 2..=6 {
        let [coarse, fine] = [2, 8].map(|level| {
            let plane = mesh::<2>(&plane, degree, level).revolved();
            [
                plane.volume() - (1.0 + 0.3 * zeroth),
                plane.measure() - TAU * (0.5 + 0.3 * first),
                mesh::<3>(&solid, degree, level).volume() - (1.025 + 0.2 * zeroth),
            ]
        });
        for (coarse, fine) in coarse.into_iter().zip(fine) {
            let bound = coarse.abs() / 4.0_f64.powf(degree as f64 + 0.5) + 1e-14;
            assert!(fine.abs() < bound, "degree {degree}: {coarse} and {fine}");
        }
    }
}

fn check_conformity<const D: usize>(mesh: Mesh<D>) {
    let mut seen = HashMap::new();
    for facet in all_facets(&mesh) {
        let own = facet_points(&mesh, facet, 5);
        let other = seen.entry(mesh.facet_vertices(facet)).or_insert_with(|| own.clone());
        assert!(own.iter().zip(other).all(|(a, b)| gap(a, b) < 1e-14));
    }
    for &facet in &mesh.boundary("left").unwrap().facets {
        assert!(facet_points(&mesh, facet, 5).iter().all(|point| point[0].abs() < 1e-15));
    }
    let mesh = Arc::new(mesh);
    let locator = Locator::new(mesh.clone());
    for (cell, lambda) in
        (0..mesh.cell_count()).flat_map(|cell| lattice(D, 5).map(move |lambda| (cell, lambda)))
    {
        let point = mesh.point(cell, &lambda);
        let (found, place) = locator.locate(&point).unwrap();
        assert!(gap(&mesh.point(found, &place), &point) < 1e-14);
        assert!(lambda[..=D].contains(&0.0) || (found == cell && gap(&place, &lambda) < 1e-13));
    }
}

#[test]
fn cells_fit_together_and_hold_their_points() {
    for (degree, level) in (2..=6).flat_map(|degree| [(degree, 1), (degree, 2)]) {
        let plane = shaped(&[1, 2], &[("top", ELLIPSE), ("interface", INTERFACE)]);
        check_conformity(mesh::<2>(&plane, degree, level));
        let solid = shaped(&[1, 1, 1], &[("top", ELLIPSOID), ("right", BULGE)]);
        check_conformity(mesh::<3>(&solid, degree, level));
        let layers = shaped(&[1, 2, 1], &[("interface", INTERFACE)]);
        check_conformity(mesh::<3>(&layers, degree, level));
    }
}

#[test]
fn a_shaped_interface_leaves_the_volume_exact() {
    let wall = [("interface", "y - 0.5 - 0.1*x*(1 - x)*exp(x + z) - 0.1*z*(1 - z)")];
    for degree in 2..=6 {
        let body = mesh::<2>(&shaped(&[1, 2], &[("interface", INTERFACE)]), degree, 1).revolved();
        assert!((body.volume() - 1.0).abs() < 1e-14 && (body.measure() - PI).abs() < 1e-14);
        assert!((mesh::<3>(&shaped(&[1, 2, 1], &wall), degree, 1).volume() - 1.0).abs() < 1e-14);
    }
}

#[test]
fn periodic_facets_are_translates() {
    let domain = shaped(&[2, 1, 1], &[("top", "y - 1 - 0.03*sin(2*pi*x) - 0.2*z*(1 - z)*exp(z)")]);
    for degree in 2..=6 {
        let mesh = mesh::<3>(&domain, degree, 2);
        let sides = ["left", "right"].map(|name| mesh.boundary(name).unwrap());
        for pair in PeriodicPair::new(&mesh, sides).unwrap().facets {
            let [own, images] = pair.map(|facet| facet_points(&mesh, facet, 5));
            let has_image =
                |&[x, y, z]: &Point<3>| images.iter().any(|own| gap(own, &[x + 1.0, y, z]) < 1e-14);
            assert!(own.iter().all(has_image));
        }
    }
}

#[test]
fn a_wave_through_the_quadratic_nodes_curves_its_cell() {
    let plane = shaped(&[1, 1], &[("top", "y - 1 - 0.02*sin(2*pi*x)")]);
    assert_eq!(plane.mesh::<2>().curve_degree(), 1);
    assert!(mesh::<2>(&plane, 3, 1).is_curved());
    // This one is zero on every edge.
    let solid = shaped(&[1, 1, 1], &[("top", "y - 1 - 0.2*x*(1 - x)*z*(1 - z)*(x - z)")]);
    let solid = mesh::<3>(&solid, 5, 1);
    let cells = 0..solid.cell_count();
    let curved: Vec<_> = cells.filter_map(|cell| solid.displacements(cell)).collect();
    assert_eq!(curved, [&[[0.0; 3]; 6]; 2]);
}

#[test]
fn what_only_a_higher_degree_sees_is_a_flaw() {
    let flaw = |shape: &str| {
        let mesh = shaped(&[1, 1], &[("top", shape)]).with_curve_degree(5).mesh::<2>();
        mesh.flaw().unwrap().to_owned()
    };
    assert!(flaw("y - 1 - 0.25*sin(2*pi*x)").contains("inside out"));
    assert!(flaw("y - 2 + sqrt(1 - 4*sin(4*pi*x)^2)").contains("the shape misses the wall `top`"));
}

#[test]
fn the_degree_tells_domains_apart() {
    let domain = shaped(&[1, 1], &[("top", ELLIPSE)]);
    let all: Vec<_> = (1..=6).map(|degree| domain.with_curve_degree(degree)).collect();
    for (i, j) in (0..6).flat_map(|i| (0..i).map(move |j| (i, j))) {
        assert!(all[i] != all[j] && format!("{:?}", all[i]) != format!("{:?}", all[j]));
    }
    assert_eq!([&all[0], &all[1]], [&all[4].with_curve_degree(1), &domain]);
    assert_eq!([&all[0], &all[5]], [&domain.with_curve_degree(0), &domain.with_curve_degree(7)]);
    assert_eq!(all[0].mesh::<2>().curve_degree(), 1);

    let plain = Domain::from(BoxDomain::unit(2));
    assert_eq!(plain.with_curve_degree(4), plain);
    let flat = shaped(&[1, 1, 1], &[("top", "3*y - 3")]).with_curve_degree(6);
    assert_eq!(flat.at_level(2).unwrap().mesh::<3>().curve_degree(), 1);
}
