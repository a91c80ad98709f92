//! The values do not depend on the linear solver, on where iterations stop, or on the threads.

mod cases;
#[path = "solvers/dense.rs"]
mod dense;

use std::sync::Mutex;

use cases::{Case, FIRST_ORDER};
use natconv_fem::Element::{P1, P1b, P2, P4, P6, Q};
use natconv_flow::discrete::{Discretisation, Solution};
use natconv_flow::measure::{Outcome, run};
use natconv_flow::model::{Scheme, Stepping};
use natconv_flow::solve::{Accuracy, Checkpoint, Failure, LinearSolver, Method, Progress, Request};

const LAWS: [fn(f64, f64) -> f64; 4] =
    [|_, _| 1e-7, |re, h| (re * h * h).cbrt(), FIRST_ORDER, |re, h| re * h * h];

const NO_PENALTY: fn(f64, f64) -> f64 = |_, _| 0.0;

/// A pool of its own, since reading CPU time waits for every thread of the pool.
fn solve_on(threads: usize, request: Request) -> Outcome {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| run(&request)).unwrap()
}

fn assert_agree(outcome: &Outcome, oracle: &Outcome) {
    let names = |own: &Outcome| Vec::from_iter(own.measurements.iter().map(|m| m.quantity.clone()));
    assert!(!oracle.measurements.is_empty());
    assert_eq!(names(outcome), names(oracle));
    for (ours, exact) in outcome.measurements.iter().zip(&oracle.measurements) {
        assert!(
            (ours.value / exact.value - 1.0).abs() < 1e-5,
            "{ours:?} by {}, against {exact:?}",
            outcome.cost.method
        );
    }
}

fn by_general_lu(request: Request) -> Outcome {
    let outcome = solve_on(
        1,
        Request { method: Some(Method::GeneralLu), accuracy: Accuracy::RoundOff, ..request },
    );
    assert_eq!(outcome.cost.method, Method::GeneralLu);
    outcome
}

#[test]
fn every_solver_agrees_with_faer_under_every_law() {
    for (dimension, level, element) in
        [(2, 27, P1), (2, 18, P2), (2, 18, P1b), (3, 8, P1), (3, 5, P2)]
    {
        for (index, law) in LAWS.into_iter().enumerate() {
            let mut case = Case::cavity(dimension, level, element, law);
            // Slow enough for multigrid to smooth it on these coarse meshes.
            case.problem.coefficients.buoyancy /= 8.0;
            let oracle = by_general_lu(case.request());
            let factors = [(true, true), (true, false), (false, true), (false, false)]
                .map(|(is_single, is_split)| Method::Factors { is_single, is_split });
            // Equal orders at γ = 1e-7 are never given to multigrid.
            for method in
                factors.into_iter().chain((element != P1 || index > 0).then_some(Method::Multigrid))
            {
                let outcome = solve_on(2, Request { method: Some(method), ..case.request() });
                assert_agree(&outcome, &oracle);
                let finishing = match method {
                    // Single precision cannot hold equal orders at γ = 1e-7.
                    Method::Factors { is_split, .. } if element == P1 && index == 0 => {
                        Method::Factors { is_single: false, is_split }
                    }
                    _ => method,
                };
                assert_eq!(outcome.cost.method, finishing, "{dimension}D, {element}, law {index}");
            }
        }
    }
}

#[test]
fn the_solvers_of_high_degrees_agree_with_faer() {
    for (dimension, level, element, method) in [
        (2, 3, Q(7), Method::Diagonalisation),
        (3, 2, Q(4), Method::Diagonalisation),
        (2, 12, P4, Method::Multigrid),
        (2, 8, P6, Method::Multigrid),
    ] {
        let case = Case::cavity(dimension, level, element, NO_PENALTY);
        let outcome = solve_on(2, Request { method: Some(method), ..case.request() });
        assert_eq!(outcome.cost.method, method, "{dimension}D, {element}");
        assert_agree(&outcome, &by_general_lu(case.request()));
    }
}

/// Here most entries of a row lie in other strips of the smoother.
#[test]
fn multigrid_smooths_quartic_tetrahedra() {
    let cost = solve_on(2, Case::cavity(3, 6, P4, NO_PENALTY).request()).cost;
    assert!(cost.method == Method::Multigrid && cost.counts.linear < 30, "{cost:?}");
}

#[test]
fn projected_multigrid_finds_the_weakest_pressures_that_factors_do() {
    for (dimension, level) in [(2, 45), (3, 12)] {
        let mut case = Case::cavity(dimension, level, P1, LAWS[0]);
        case.problem.gravity[0] = 0.3.into();
        let by = |method| solve_on(2, Request { method: Some(method), ..case.request() });
        let projected = by(Method::ProjectedMultigrid);
        let oracle = by(Method::Factors { is_single: false, is_split: false });
        assert_eq!(projected.cost.method, Method::ProjectedMultigrid);
        assert_eq!(projected.solution.state().len(), oracle.solution.state().len());
        let pairs = projected.solution.state().iter().zip(oracle.solution.state());
        let gap = pairs.map(|(ours, exact)| (ours - exact).abs()).fold(0.0, f64::max);
        assert!(gap < 1e-6 && projected.cost.counts.linear < 40, "{gap}, {:?}", projected.cost);
    }
}

#[test]
fn a_march_keeps_its_factors_in_16_bits_only_where_they_are_enough() {
    let single = Method::Factors { is_single: true, is_split: true };
    let weak: fn(f64, f64) -> f64 = |_, _| 1e-3;
    for (element, law, finishing) in [
        (P1, FIRST_ORDER, Method::CompactFactors),
        (P2, LAWS[0], Method::CompactFactors),
        (P1, weak, single),
    ] {
        let case = Case::nourgaliev(if element == P1 { 30 } else { 18 }, element, law);
        let outcome =
            solve_on(2, Request { method: Some(Method::CompactFactors), ..case.request() });
        assert_eq!(outcome.cost.method, finishing, "{element}");
        assert_agree(&outcome, &by_general_lu(case.request()));
    }
}

#[test]
fn multigrid_iterations_do_not_grow_with_the_mesh() {
    for (element, levels) in [(P1, [70, 210]), (P2, [40, 120])] {
        let [coarse, fine] = levels
            .map(|level| solve_on(2, Case::cavity(2, level, element, FIRST_ORDER).request()).cost);
        assert_eq!([coarse.method, fine.method], [Method::Multigrid; 2]);
        assert!(
            fine.counts.linear <= coarse.counts.linear + 2 && fine.counts.linear <= 20,
            "{coarse:?}, {fine:?}"
        );
    }
}

#[test]
fn the_last_mesh_but_one_is_spared_only_after_one_that_resolves_the_flow() {
    for (buoyancy, meshes) in [(1.0, &[1, 2, 3, 5][..]), (20.0, &[1, 2, 3, 4, 5])] {
        let mut case = Case::cavity(2, 160, P1, FIRST_ORDER);
        case.problem.coefficients.buoyancy *= buoyancy;
        let seen = Mutex::new(Vec::new());
        let progress = |progress: Progress| seen.lock().unwrap().push(progress.number);
        let outcome = solve_on(2, Request { progress: &progress, ..case.request() });
        assert_eq!(seen.into_inner().unwrap(), meshes);
        assert_agree(
            &outcome,
            &solve_on(2, Request { accuracy: Accuracy::RoundOff, ..case.request() }),
        );
    }
}

#[test]
fn multigrid_hands_over_where_convection_is_too_strong() {
    let case = Case::nourgaliev(12, P1, FIRST_ORDER);
    let mut scheme = *case.request().scheme;
    scheme.time.as_mut().unwrap().steps = 2;
    let request = Request { scheme: &scheme, method: Some(Method::Multigrid), ..case.request() };
    let outcome = solve_on(2, request);
    assert!(matches!(outcome.cost.method, Method::Factors { .. }));
    assert_agree(&outcome, &by_general_lu(request));
    let pool = rayon::ThreadPoolBuilder::new().build().unwrap();
    let refused = pool.install(|| run(&Request { reserve: &|_| false, ..request }));
    assert!(matches!(refused, Err(Failure::Outgrown(_))));
}

#[test]
fn a_march_resumed_from_any_checkpoint_ends_with_the_same_bits() {
    let (manufactured, cavity) =
        (Case::nourgaliev(24, P1, FIRST_ORDER), Case::cavity(2, 16, P2, LAWS[0]));
    let on_bricks = Case::cavity(2, 2, Q(8), NO_PENALTY);
    let time = manufactured.request().scheme.time;
    for (case, method, steps) in [
        (&manufactured, None, 2600),
        (&cavity, Some(Method::Multigrid), 80),
        (&on_bricks, Some(Method::Diagonalisation), 1500),
    ] {
        let scheme =
            Scheme { time: time.map(|time| Stepping { steps, ..time }), ..*case.request().scheme };
        let request = Request { scheme: &scheme, method, ..case.request() };
        let stored = Mutex::new(Vec::new());
        let store = |checkpoint: &Checkpoint| {
            stored.lock().unwrap().push(postcard::to_stdvec(checkpoint).unwrap())
        };
        let whole = solve_on(1, Request { on_checkpoint: &store, ..request });
        let stored = stored.into_inner().unwrap();
        assert!(!stored.is_empty());
        for bytes in stored {
            let checkpoint = || postcard::from_bytes::<Checkpoint>(&bytes).ok();
            let taken = Mutex::new(Vec::new());
            let on_step =
                |step: usize, _: f64, _: &dyn Fn() -> Solution| taken.lock().unwrap().push(step);
            let resumed =
                solve_on(1, Request { resume: &checkpoint, on_step: &on_step, ..request });
            assert!(
                taken
                    .into_inner()
                    .unwrap()
                    .into_iter()
                    .eq(checkpoint().unwrap().step() + 1..=steps)
            );
            assert_eq!(
                (&resumed.measurements, &resumed.history),
                (&whole.measurements, &whole.history)
            );
            assert!(resumed.solution.state() == whole.solution.state());
            assert_eq!(resumed.cost.counts.linear, whole.cost.counts.linear);
        }
    }
}

#[test]
fn stopping_moves_no_error_by_a_thousandth_of_a_percent() {
    for (level, element) in [(48, P1), (24, P2)] {
        for law in LAWS {
            let case = Case::nourgaliev(level, element, law);
            let converged = solve_on(2, Request { accuracy: Accuracy::RoundOff, ..case.request() });
            let stopped = solve_on(2, case.request());
            assert!(stopped.cost.counts.linear < converged.cost.counts.linear);
            assert_agree(&stopped, &converged);
        }
    }
    let reference = solve_on(2, Case::cavity(2, 100, P2, NO_PENALTY).request()).solution;
    for (level, element) in [(72, P1), (44, P2)] {
        for law in LAWS {
            let case = Case::cavity(2, level, element, law);
            let [stopped, converged] = [Accuracy::Errors, Accuracy::RoundOff].map(|accuracy| {
                solve_on(2, Request { accuracy, reference: Some(&reference), ..case.request() })
            });
            assert_agree(&stopped, &converged);
        }
    }
}

#[test]
fn bits_do_not_depend_on_the_threads() {
    for case in [
        Case::cavity(2, 90, P1, FIRST_ORDER),
        Case::cavity(3, 9, P2, LAWS[0]),
        Case::nourgaliev(40, P1, FIRST_ORDER),
        Case::cavity(2, 18, P4, NO_PENALTY),
        Case::cavity(2, 12, Q(6), NO_PENALTY),
        Case::cavity(3, 2, Q(8), NO_PENALTY),
        Case::nourgaliev(4, Q(8), NO_PENALTY),
    ] {
        let [one, three] = [1, 3].map(|threads| solve_on(threads, case.request()));
        assert_eq!(one.measurements, three.measurements);
        assert!(one.solution.state() == three.solution.state());
    }
}

#[test]
fn a_linear_solve_is_a_true_one_whatever_its_preconditioner() {
    let single = Method::Factors { is_single: true, is_split: true };
    let double = Method::Factors { is_single: false, is_split: true };
    for (element, law, method, finishing) in [
        (P2, LAWS[0], single, single),
        (P1, LAWS[2], Method::Multigrid, Method::Multigrid),
        (P1, LAWS[0], single, double),
    ] {
        let case = Case::cavity(2, 40, element, law);
        let request = Request { method: Some(method), ..case.request() };
        let discrete =
            Discretisation::<2>::new(request.problem, request.scheme, request.domain).unwrap();
        let state = solve_on(2, case.request()).solution.state().to_vec();
        let mut random = fastrand::Rng::with_seed(3);
        let mut expected: Vec<f64> = state.iter().map(|_| random.f64() - 0.5).collect();
        discrete.constraints().distribute(&mut expected);
        let matrix = discrete.jacobian(&state).matrix(discrete.equilibration().map(|_| 1.0), true);
        let right_side = matrix.times(&expected);
        let mut solver = LinearSolver::new(&request, &discrete);
        let solved = solver.solve(&discrete, &state, &right_side, 1e-13).unwrap();
        let error = solved.iter().zip(&expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        assert!(
            error < 1e-4 && solver.method() == finishing,
            "{element}, {}: {error}",
            solver.method()
        );
    }
}
