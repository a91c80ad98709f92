//! The Jacobian, as a product and as a matrix, against differences of the residual.

use std::iter::zip;

use natconv_expr::{Expr, Variable};
use natconv_fem::Element::{P0, P1, P1b, P2, Q};
use natconv_fem::{
    Geometry, Grid, Integration, Left, MOST_FIELDS, Packed, Pointwise, Sample, add_fused,
};
use natconv_mesh::BoxDomain;

use super::further_terms::Earlier;
use super::{Discretisation, History, Jacobian, Loads, Operator, Spaces};
use crate::model::structure::Structure;
use crate::model::{
    Axisymmetry, BoundaryData, Coefficients, Component, Elements, Equations, Flow, Laws, Material,
    PerField, Problem, Region, Scalar, ScalarCondition, Scheme, Source,
};

fn coefficients(elements: Elements, skew: f64) -> Coefficients {
    let has_heat = elements.temperature.is_some();
    let equations = if has_heat { Equations::Boussinesq } else { Equations::StokesProjection };
    Coefficients {
        leading_coefficient: 1.8 * f64::from(has_heat),
        convection: 0.9 * f64::from(has_heat),
        skew,
        diffusivity: 0.7,

        penalty: 0.2,
        pressure_diffusion: 0.1,
        ..Coefficients::new(equations, |_| 1.3)
    }
}

fn formula(text: &str) -> Expr {
    let components = || Component::primary(3).chain([0, 1].map(Component::Scalar));
    let field = |name: &str| {
        zip(["u", "v", "w", "p", "theta", "A", "B"], components())
            .find_map(|(symbol, own)| (symbol == name).then_some(own))
    };
    let scope = |name: &str| field(name).map(|own| own.input().into()).or(Variable::lookup(name));
    Expr::parse(text, &scope).unwrap()
}

/// A problem with gravity that varies, and a boundary whose flux is quadratic in θ.
fn problem(elements: Elements) -> Problem {
    let equations = if elements.temperature.is_some() {
        Equations::Boussinesq
    } else {
        Equations::StokesProjection
    };
    let boundary = BoundaryData {
        heat: Some(ScalarCondition::Flux(formula("x*theta^2 - 2*theta"))),
        ..BoundaryData::default()
    };
    Problem {
        gravity: ["0.2*y", "x*y - 0.9", "0.4"].map(formula),
        boundaries: [("top".into(), boundary)].into(),
        ..Problem::new(equations, |_| 1.3)
    }
}

fn spaces<const D: usize>(elements: Elements) -> std::sync::Arc<Spaces<D>> {
    let domain = BoxDomain {
        ranges: [[1.0, 3.0], [0.0, 0.7], [-1.0, 0.0]][..D].to_vec(),
        ..BoxDomain::unit(D).at_level(3)
    };
    Spaces::new(&Grid::new(domain.mesh()), elements)
}

fn check<const D: usize>(elements: Elements, skew: f64) {
    let operator =
        Operator::new(&problem(elements), spaces::<D>(elements), coefficients(elements, skew));
    // The plain operator's rule has degrees to spare, which checks the exact degree too. The residual is
    // quadratic, so a central difference is exact.
    assert_derivative(
        &operator,
        &Operator { degree: operator.degree + 2, ..operator.clone() },
        0.5,
        1e-12,
    );
}

/// Compares the Jacobian with the central difference of the residual of a `plain` operator.
fn assert_derivative<const D: usize>(
    operator: &Operator<D>,
    plain: &Operator<D>,
    step: f64,
    tolerance: f64,
) {
    let spaces = &operator.spaces;
    let elements = spaces.elements;
    let mut random = fastrand::Rng::with_seed(7);
    let [state, direction] =
        [(); 2].map(|()| (0..spaces.size()).map(|_| random.f64() - 0.5).collect::<Vec<_>>());

    let residual = |step: f64| {
        let moved: Vec<f64> = state.iter().zip(&direction).map(|(w, d)| w + step * d).collect();
        let mut out = vec![0.0; moved.len()];
        plain.add(&moved, &mut out);
        out
    };
    let mut product = vec![0.0; state.len()];
    operator.add_derivative(&state, &direction, &mut product);
    let matrix =
        Jacobian { operator: operator.clone(), state: &state }.matrix(PerField::ONES, true);
    let by_matrix = matrix.times(&direction);
    // The matrix only preconditions, and leaves out the second derivatives that upwinding reads.
    let is_matrix_whole = operator.coefficients.upwinding.is_none() || elements.velocity == P1;
    for (k, (above, below)) in residual(step).iter().zip(residual(-step)).enumerate() {
        let derivative = (above - below) / (2.0 * step);
        assert!((product[k] - derivative).abs() < tolerance, "{elements}, {D}D: product");
        assert!(
            !is_matrix_whole || (by_matrix[k] - derivative).abs() < tolerance,
            "{elements}, {D}D: matrix"
        );
    }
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
            check::<2>(Elements::new(velocity, pressure, temperature), skew);
            check::<3>(Elements::new(velocity, pressure, temperature), skew);
        }
    }
}

#[test]
fn no_quadrature_degree_is_higher_and_no_block_fuller_than_it_need_be() {
    let structure = |elements: Elements| {
        Structure::<2>::new(
            &coefficients(elements, 0.0),
            &Problem { gravity: [0.2, -0.9, 0.0].map(Expr::from), ..problem(elements) },
            elements,
        )
    };
    let taylor_hood = structure(Elements::new(P2, P1, Some(P2)));
    assert_eq!(taylor_hood.exact_degree, 5);
    let coupling = taylor_hood.block([Component::Velocity(0), Component::Pressure]);
    assert_eq!((coupling.degree, coupling.reads_state), (Some(2), false));
    let stokes = structure(Elements::new(P1, P0, None));
    assert_eq!(
        (stokes.exact_degree, stokes.block([1, 0].map(Component::Velocity)).degree),
        (0, None)
    );
}

#[test]
fn bubbles_are_not_temperatures() {
    let elements = Elements::new(P1b, P1, Some(P1b));
    let spaces = Spaces::<2>::new(&Grid::new(BoxDomain::unit(2).at_level(3).mesh()), elements);
    let uniform = Flow {
        velocity: vec![0.0.into(); 2],
        pressure: 0.0.into(),
        temperature: 300.0.into(),
        scalars: vec![],
    };
    let problem =
        Problem { initial: Some(uniform), ..Problem::new(Equations::Boussinesq, |_| 1.0) };
    assert_eq!(spaces.temperature_spread(&spaces.interpolate_start(&problem).unwrap()), 0.0);
}

/// A material with every law, and a region that has others.
fn material() -> Material {
    let laws = |texts: [&str; 8]| {
        Laws::from_fn(|law| Some(texts[law as usize]).filter(|text| !text.is_empty()).map(formula))
    };
    let region = Region {
        name: "right".into(),
        place: Some(formula("x - 2.1")),
        laws: laws(["3 + sin(theta)", "", "", "2", "erf(theta)", "", "0.2", ""]),
        scalars: vec![],
        heat: None,
    };
    let own = [
        "exp(-theta)*x",
        "2 + tanh(3*theta)",
        "theta - y*theta^2",
        "1/(2 + theta)^2",
        "theta + tanh(theta)",
        "2 + cos(theta)",
        "0.7",
        "",
    ];
    Material { laws: laws(own), regions: vec![region], ..Material::default() }
}

fn check_laws<const D: usize>(elements: Elements) {
    let problem = problem(elements).filled_with(material());
    let coefficients = Coefficients { transposed: 1.0, ..coefficients(elements, 0.5) };
    let operator = Operator::new(&problem, spaces::<D>(elements), coefficients);
    assert_derivative(&operator, &operator, 1e-5, 1e-7);
}

#[test]
fn the_jacobian_agrees_with_differences_under_every_law() {
    for (velocity, pressure, temperature) in
        [(P1, P1, P1), (P2, P1, P2), (P1b, P1, P1), (P1, P0, P2)]
    {
        let elements = Elements::new(velocity, pressure, Some(temperature));
        check_laws::<2>(elements);
        check_laws::<3>(elements);
    }
}

#[test]
fn the_jacobian_follows_laws_and_fluxes_that_read_any_field_or_gradient() {
    fn check<const D: usize>(elements: Elements) {
        let mut material = material();
        material.laws.viscosity = Some(formula("(1 + (dy(u) + dx(v))^2/50)^(-0.3)*exp(p - theta)"));
        material.laws.conductivity = Some(formula("2 + sin(dx(theta)/9) + u^2"));
        material.regions[0].laws.drag = Some(formula("sqrt(1 + u^2 + v^2)"));
        let mut problem = problem(elements).filled_with(material);
        let flux = ScalarCondition::Flux(formula("theta*u - sin(p) + dx(theta)*dy(v)/99"));
        problem.boundaries.entry("left".into()).or_default().heat = Some(flux);
        let coefficients = Coefficients { transposed: 1.0, ..coefficients(elements, 0.0) };
        let operator = Operator::new(&problem, spaces::<D>(elements), coefficients);
        assert!(operator.structure.reads_pressure);
        assert_derivative(&operator, &operator, 1e-5, 1e-6);
    }
    for (velocity, pressure) in [(P1, P0), (P2, P1)] {
        let elements = Elements::new(velocity, pressure, Some(velocity));
        check::<2>(elements);
        check::<3>(elements);
    }
}

#[test]
fn the_jacobian_follows_scalars_sources_swirl_and_stabilisation() {
    fn check<const D: usize>(velocity: natconv_fem::Element, axisymmetry: Option<Axisymmetry>) {
        let scalar = |name: &str, laws: [&str; 3]| Scalar {
            name: name.into(),
            laws: laws.map(|law| Some(formula(law))),
        };
        let scalars = vec![
            scalar("A", ["2 + sin(B + dx(u)/9)", "1 + x", "A*B*theta"]),
            scalar("B", ["0.5", "2", "dy(A)*v - p"]),
        ];
        let laws = Laws {
            viscosity: Some(formula("exp(A - B)")),
            buoyancy: Some(formula("theta*A")),
            ..Laws::default()
        };
        let elements = Elements::new(velocity, P1, Some(velocity));
        let force = ["A*v", "-u*dx(B)", "theta^2"][..D + usize::from(axisymmetry.is_some())]
            .iter()
            .map(|own| formula(own));
        let source = Some(Source { force: force.collect(), heat: formula("dy(u)^2/9 + B*v") });
        let mut mesh = BoxDomain {
            ranges: [[0.0, 2.0], [0.0, 0.7], [-1.0, 0.0]][..D].to_vec(),
            ..BoxDomain::unit(D).at_level(2)
        }
        .mesh::<D>();
        if axisymmetry.is_some() {
            mesh = mesh.revolved();
        }
        let problem = Problem { source, axisymmetry, ..problem(elements) }.filled_with(Material {
            laws,
            scalars,
            ..Material::default()
        });
        let elements = Elements { further: problem.further_fields(), ..elements };
        let coefficients = Coefficients {
            transposed: 1.0,
            grad_div: 0.4,
            upwinding: Some(0.3),
            ..coefficients(elements, 0.5)
        };
        let operator =
            Operator::new(&problem, Spaces::new(&Grid::new(mesh), elements), coefficients);
        // Without a step, a shift acts on a disturbance alone, which no difference can see.
        let stepping = Operator {
            earlier: vec![Earlier {
                state: vec![0.1; operator.spaces.size()].into(),
                time: 0.0,
                weight: 1.8,
            }],
            ..operator
        };
        for upwinding in [None, Some(0.3)] {
            let operator = stepping.with(Coefficients { upwinding, ..coefficients });
            assert_derivative(&operator, &operator, 1e-6, 1e-6);
        }
    }
    for element in [P1, P2, P1b] {
        check::<2>(element, None);
        check::<2>(element, Some(Axisymmetry { has_swirl: true, axis: vec!["left".into()] }));
    }
    check::<3>(P2, None);
}

/// A form whose integrands are the coordinates.
struct OfGeometry;

impl<const D: usize> Pointwise<D, 1> for OfGeometry {
    fn integrands<T: Packed>(
        &self,
        geometry: impl Geometry<T, D>,
        [state]: &[[Sample<D, T>; MOST_FIELDS]; 1],
    ) -> [Sample<D, T>; MOST_FIELDS] {
        let value = |k: usize| geometry.position()[k.min(D - 1)];
        std::array::from_fn(|k| Sample::new(value(k), 0.0, &state[0].gradient))
    }
}

#[test]
fn both_kernels_give_a_form_its_position() {
    for element in [P1, P2] {
        let elements = Elements::new(element, P1, Some(element));
        let spaces = spaces::<3>(elements);
        let state = vec![0.0; spaces.size()];
        let [mut fused, mut general] = [(); 2].map(|()| state.clone());
        let left = add_fused(&spaces.all(), 2, &OfGeometry, [&state], &mut fused);
        assert_eq!(left, Left::Nothing);
        Integration::new(&spaces.grid, 3, &[]).add_vector(
            &spaces.all(),
            &mut general,
            |at, out| {
                out.copy_from_slice(&OfGeometry.integrands(at, &[[Sample::ZERO; MOST_FIELDS]]))
            },
        );
        assert_close(&fused, &general);
        // The box has the volume 1.4 and the centre (2, 0.35, −0.5).
        let integrals = spaces.components().map(|own| general[spaces.range(own)].iter().sum());
        assert_close(
            &Vec::from_iter(integrals),
            &[2.0, 0.35, -0.5, -0.5, -0.5].map(|own| 1.4 * own),
        );
    }
}

fn assert_close(ours: &[f64], plain: &[f64]) {
    let size = plain.iter().fold(0.0, |most, entry| entry.abs().max(most));
    assert!(size > 0.0 && ours.iter().zip(plain).all(|(a, b)| (a - b).abs() < 1e-12 * size));
}

/// A graded box whose cells do not fill their last batch, and one with a boundary that is curved.
fn awkward_domains<const D: usize>() -> [natconv_mesh::Domain; 2] {
    let graded = BoxDomain {
        grid_cells: [9, 3, 2][..D].to_vec(),
        grading: [3.0, 1.0, 1.5][..D].to_vec(),
        ..BoxDomain::unit(D)
    };
    let column = natconv_mesh::Domain::from(BoxDomain {
        grid_cells: [1, 6, 1][..D].to_vec(),
        ..BoxDomain::unit(D)
    });
    let bent = column
        .shaped(&[(natconv_mesh::Part::Boundary("top".into()), formula("y - 1 - x*(1 - x)/50"))])
        .unwrap();
    [graded.into(), bent.at_level(2).unwrap()]
}

fn check_fused<const D: usize>(element: natconv_fem::Element) {
    let elements = Elements::new(element, P1, Some(element));
    let plain = Problem {
        gravity: [0.2, -0.9, 0.4].map(Expr::from),
        ..Problem::new(Equations::Boussinesq, |_| 1.3)
    };
    for (domain, is_bent) in awkward_domains::<D>().into_iter().zip([false, true]) {
        let spaces = Spaces::<D>::new(&Grid::new(domain.mesh()), elements);
        let operator =
            |problem: &Problem| Operator::new(problem, spaces.clone(), coefficients(elements, 0.5));
        let mut random = fastrand::Rng::with_seed(2);
        let [state, direction] =
            [(); 2].map(|()| (0..spaces.size()).map(|_| random.f64() - 0.5).collect::<Vec<_>>());
        let of = |add: &dyn Fn(&mut [f64])| {
            let mut out = vec![0.0; state.len()];
            add(&mut out);
            out
        };
        let fluid = operator(&plain);
        assert_close(
            &of(&|out| fluid.add(&state, out)),
            &of(&|out| fluid.add_on(Left::Everything, &state, out)),
        );
        assert_close(
            &of(&|out| fluid.add_derivative(&state, &direction, out)),
            &of(&|out| fluid.add_derivative_on(Left::Everything, [&state, &direction], out)),
        );
        let mut out = vec![0.0; state.len()];
        match fluid.add_fused([&state], &mut out) {
            Left::Nothing => assert!(!is_bent && element != P1b),
            Left::Marked(cells) => assert!(is_bent && element != P1b && cells.contains(&true)),
            Left::Everything => assert_eq!(element, P1b),
        }
        for other in [problem(elements), plain.clone().filled_with(material())] {
            assert_eq!(operator(&other).add_fused([&state], &mut out), Left::Everything);
        }

        let history = History::of_euler_step(&state, 0.0, 0.3);
        assert_close(
            &of(&|out| fluid.add_history(&history, out)),
            &of(&|out| fluid.add_history_by_quadrature(&history, out)),
        );
    }
}

#[test]
fn fused_kernels_agree_with_the_general_ones_and_leave_them_what_they_cannot_do() {
    for element in [P1, P2, P1b] {
        check_fused::<2>(element);
        check_fused::<3>(element);
    }
}

#[test]
fn a_load_is_separated_only_where_that_gives_the_same() {
    let scheme = Scheme::new(Elements::new(P2, P1, Some(P1)));
    for (heat, is_separated) in [
        ("sin(3*x - t)*y + t", [true; 2]),
        ("(1 + sign(t - 0.5))*exp(x*y) + x", [true; 2]),
        ("exp(-(x - t)^2)", [false; 2]),
        // Its terms overflow in the end.
        ("exp(1000*t - 1000*(x + 0.9)) + 1", [true, false]),
        // Its terms cancel.
        ("(t*(x + 100) - 100*t)^4", [false; 2]),
    ] {
        let source = Source { force: ["x*cos(t)", "0"].map(formula).into(), heat: formula(heat) };
        let problem =
            Problem { source: Some(source), ..Problem::new(Equations::Boussinesq, |_| 1.0) };
        let mut discrete =
            Discretisation::<2>::new(&problem, &scheme, &awkward_domains::<2>()[1]).unwrap();
        let mut loads = Loads::of_march(&problem, discrete.spaces(), 100);
        for (time, expected) in [0.1, 0.9].into_iter().zip(is_separated) {
            let was_separated = loads.assemble_step(&mut discrete, time).unwrap();
            let ours = discrete.load.clone();
            loads.assemble(&mut discrete, time).unwrap();
            assert_eq!(was_separated, expected, "{heat} at {time}");
            assert_close(&ours, &discrete.load);
        }
    }
}

#[test]
fn bubbles_are_no_temperatures() {
    let spaces = spaces::<2>(Elements::new(P1b, P1, Some(P1b)));
    let (space, mut state) = (spaces.space(Component::Temperature), vec![0.0; spaces.size()]);
    for (node, value) in state[spaces.range(Component::Temperature)].iter_mut().enumerate() {
        *value = if space.is_bubble(node) { 0.0 } else { 300.0 + (node % 2) as f64 };
    }
    assert_eq!(spaces.temperature_extremes(&state), [300.0, 301.0]);
}

#[test]
fn the_weights_of_a_mean_sum_to_one_in_a_body_of_revolution() {
    let domain = BoxDomain { ranges: vec![[2.0, 3.0], [0.0, 0.5]], ..BoxDomain::unit(2) };
    for [velocity, pressure] in [[P2, P1], [Q(3), Q(2)]] {
        let elements = Elements::new(velocity, pressure, Some(velocity));
        let mesh = elements.cells_of(&domain.at_level(3).into()).mesh::<2>().revolved();
        let spaces = Spaces::new(&Grid::new(mesh), elements);
        let sum: f64 = spaces.mean_weights()[spaces.range(Component::Temperature)].iter().sum();
        assert!((sum - 1.0).abs() < 1e-12, "{sum}");
    }
}
