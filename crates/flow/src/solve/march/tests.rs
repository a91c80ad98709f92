//! Tests of single steps.

use natconv_expr::{Expr, Variable};
use natconv_fem::Element::{P1, P2};
use natconv_mesh::BoxDomain;
use natconv_support::vector::combine;

use super::*;
use crate::model::{Bdf, Elements, Equations, Problem, Scheme, Source};

/// Sets up the next of some equal steps, and returns its time.
fn start_next_step(march: &mut March<2>) -> f64 {
    march.past.step += 1;
    let (stepping, number) = (march.stepping, march.step());
    let order = stepping.formula.highest_order().min(number);
    march.start_step(stepping.time(number), stepping.step(), order).unwrap();
    march.taken.time
}

#[test]
fn a_step_that_has_used_up_its_iterations_ends_the_march_with_its_time() {
    let elements = Elements::new(P2, P1, Some(P2));
    let stepping = Stepping::equal(Bdf::First, 1.0, 4);
    let scheme = Scheme { time: Some(stepping), ..Scheme::new(elements) };
    let domain = BoxDomain::unit(2).at_level(2).into();
    let problem = Problem::new(Equations::Boussinesq, |_| 1.0);
    let (request, stopwatch) = (Request::new(&problem, &scheme, &domain), Stopwatch::start());
    let mut march = March::<2>::new(&request, stepping, &stopwatch).unwrap();
    march.advance().unwrap();
    let time = start_next_step(&mut march);
    march.system.newton.counts.newton += MOST_ITERATIONS_PER_STEP;
    assert_eq!(reach(&mut march.system, &mut march.state, time), Err(Failure::Stuck(0.5)));
}

#[test]
fn a_resumed_march_has_the_state_of_its_checkpoint() {
    let formula = |text: &str| Expr::parse(text, &Variable::lookup).unwrap();
    let stepping = Stepping::equal(Bdf::Second, 1.0, 4);
    let scheme = Scheme { time: Some(stepping), ..Scheme::new(Elements::new(P2, P1, Some(P2))) };
    let source = Some(Source { force: ["y^2", "x"].map(formula).into(), heat: formula("x") });
    let problem = Problem { source, ..Problem::new(Equations::Boussinesq, |_| 1.0) };
    let domain = BoxDomain::unit(2).at_level(2).into();
    let (request, stopwatch) = (Request::new(&problem, &scheme, &domain), Stopwatch::start());
    let [mut first, mut second] =
        [(); 2].map(|()| March::<2>::new(&request, stepping, &stopwatch).unwrap());
    first.advance().unwrap();
    assert_ne!(first.state, second.state);
    first.checkpoint();
    second.resume(std::mem::take(&mut first.past)).unwrap();
    assert_eq!(first.state, second.state);
}

#[test]
fn a_gentle_step_takes_andersons_method_and_a_violent_one_does_not() {
    let formula = |text: &str| Expr::parse(text, &Variable::lookup).unwrap();
    let elements = Elements::new(P2, P1, Some(P2));
    let stepping = Stepping::equal(Bdf::Second, 1.0, 10);
    let scheme = Scheme { time: Some(stepping), ..Scheme::new(elements) };
    let domain = BoxDomain::unit(2).at_level(6).into();
    for (force, is_solved) in [("10*y^2*(1 + t)", true), ("1e7*y^2", false)] {
        let source = Source { force: [force, "x"].map(formula).into(), heat: formula("x*t") };
        let problem =
            Problem { source: Some(source), ..Problem::new(Equations::Boussinesq, |_| 1.0) };
        let (request, stopwatch) = (Request::new(&problem, &scheme, &domain), Stopwatch::start());
        let mut march = March::<2>::new(&request, stepping, &stopwatch).unwrap();
        if is_solved {
            (0..3).for_each(|_| march.advance().unwrap());
        }
        let time = start_next_step(&mut march);
        assert_eq!(march.solve_by_anderson().unwrap(), is_solved, "{force}");
        if is_solved {
            let mut by_newton = march.state.clone();
            march.system.tolerance = Tolerance::default();
            march.system.solve(&mut by_newton, Some(time)).unwrap();
            let spaces = march.system.discrete.spaces();
            let size = spaces.magnitudes(&by_newton).velocity;
            combine(&mut by_newton, -1.0, &[1.0], &[&march.state]);
            assert!(spaces.magnitudes(&by_newton).velocity < PHYSICAL_TOLERANCE * size);
        }
    }
}
