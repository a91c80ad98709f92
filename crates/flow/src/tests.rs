//! The Jacobian, as a product and as a matrix, against differences of the residual.

use natconv_fem::Element::{P0, P1, P1b, P2};
use natconv_fem::Grid;
use natconv_mesh::BoxDomain;

use crate::Elements;
use crate::jacobian::Jacobian;
use crate::spaces::Spaces;
use crate::weak_form::Form;

fn check<const D: usize>(elements: Elements, skew: f64) {
    let domain = BoxDomain {
        ranges: [[1.0, 3.0], [0.0, 0.7], [-1.0, 0.0]][..D].to_vec(),
        ..BoxDomain::unit(D).at_level(3)
    };
    let spaces = Spaces::<D>::new(&Grid::new(domain.mesh()), elements);
    let convection = if spaces.has_temperature() { 0.9 } else { 0.0 };
    let form = Form {
        inertia: 2.0 * convection,
        convection,
        skew,
        viscosity: 0.3,
        diffusivity: 0.7,
        buoyancy: 1.3,
        penalty: 0.2,
        pressure_diffusion: 0.1,
    };
    let mut random = fastrand::Rng::with_seed(7);
    let [state, direction] =
        [(); 2].map(|()| (0..spaces.size()).map(|_| random.f64() - 0.5).collect::<Vec<_>>());

    let residual = |step: f64| {
        let moved: Vec<f64> = state.iter().zip(&direction).map(|(w, d)| w + step * d).collect();
        let mut out = vec![0.0; moved.len()];
        form.add_operator(&spaces, &moved, &mut out);
        out
    };
    let [mut product, mut by_matrix] = [(); 2].map(|()| vec![0.0; state.len()]);
    form.add_derivative(&spaces, &state, &direction, &mut product);
    let matrix =
        Jacobian { spaces: &spaces, form, state: &state, heat_shift: 0.0 }.triplets([1.0; 3], true);
    for (&[row, column], value) in matrix.places.iter().zip(&matrix.values) {
        by_matrix[row as usize] += value * direction[column as usize];
    }
    // The residual is quadratic, so a central difference is exact.
    for (k, (above, below)) in residual(0.5).iter().zip(residual(-0.5)).enumerate() {
        assert!((product[k] - (above - below)).abs() < 1e-12, "{elements}, {D}D: product");
        assert!((by_matrix[k] - (above - below)).abs() < 1e-12, "{elements}, {D}D: matrix");
    }
}

#[test]
fn bubbles_are_not_temperatures() {
    let elements = Elements { velocity: P1b, pressure: P1, temperature: Some(P1b) };
    let spaces = Spaces::<2>::new(&Grid::new(BoxDomain::unit(2).at_level(3).mesh()), elements);
    let uniform =
        [0.0, 0.0, 0.0, 300.0].map(|value| crate::formulas::Formulas::new(&[], &[value.into()]));
    assert_eq!(spaces.temperature_spread(&spaces.interpolate(&uniform, 0.0).unwrap()), 0.0);
}

#[test]
fn jacobian_agrees_with_differences_of_the_residual() {
    let families = [
        (P1, P1, Some(P1)),
        (P2, P1, Some(P2)),
        (P1b, P1, Some(P1)),
        (P1, P0, Some(P2)),
        (P2, P2, None),
        (P1, P0, None),
    ];
    for (velocity, pressure, temperature) in families {
        for skew in [0.0, 0.5] {
            check::<2>(Elements { velocity, pressure, temperature }, skew);
            check::<3>(Elements { velocity, pressure, temperature }, skew);
        }
    }
}
