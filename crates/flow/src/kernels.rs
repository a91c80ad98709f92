//! The inner loops of a run, one at a time, for the benchmarks. Not an interface to build on.

use std::hint::black_box;

use natconv_solvers::System as _;
use natconv_solvers::direct::{Factors, GeneralLu};

use crate::cost::Stopwatch;
use crate::errors::Exact;
use crate::forcing::Forcing;
use crate::jacobian::Jacobian;
use crate::preconditioner::lay_out;
use crate::system::System;
use crate::unsteady::March;
use crate::{Failure, Method, Request};

/// What one call of a kernel gets through.
pub enum Work {
    /// Unknowns of the system.
    Unknowns(usize),
    /// Floating-point operations.
    Operations(f64),
    /// Bytes of factors read.
    Bytes(usize),
}

/// Takes a kernel's name, its work and the kernel.
pub type Bench<'a> = &'a mut dyn FnMut(&str, Work, &mut dyn FnMut());

/// The loops over cells, at the run's initial state.
pub fn assembly<const D: usize>(request: &Request, bench: Bench) -> Result<(), Failure> {
    let stopwatch = Stopwatch::start();
    let mut system = System::<D>::new(request, request.domain, &stopwatch);
    let (state, spaces) = (system.starting_state()?, system.spaces.clone());
    let (mut out, size) = (state.clone(), || Work::Unknowns(state.len()));
    bench("residual", size(), &mut || system.residual(&state, &mut out));
    bench("derivative", size(), &mut || system.derivative(&state, &state, &mut out));
    let jacobian = Jacobian { spaces: &spaces, form: system.form, state: &state, heat_shift: 0.0 };
    bench("jacobian", size(), &mut || drop(black_box(jacobian.triplets([1.0; 3], true))));
    if let Some(flow) = &request.problem.exact {
        let (forcing, exact) =
            (Forcing::new(request.problem, &spaces), Exact::new::<D>(flow, D + 2));
        bench("load", size(), &mut || drop(black_box(forcing.assemble(&mut system, 0.5, &state))));
        bench("norms", size(), &mut || {
            drop(black_box(exact.errors::<D, false>(&spaces, &state, 0.5, 4)))
        });
    }
    Ok(())
}

/// Ordering, factorising and solving with the whole Jacobian, beside faer's general LU if asked.
pub fn direct<const D: usize>(
    request: &Request,
    with_general_lu: bool,
    bench: Bench,
) -> Result<(), Failure> {
    let stopwatch = Stopwatch::start();
    let system = System::<D>::new(request, request.domain, &stopwatch);
    let (state, spaces) = (system.starting_state()?, &system.spaces);
    let jacobian = Jacobian { spaces, form: system.form, state: &state, heat_shift: 0.0 };
    let (matrix, is_free) = (
        jacobian.triplets(system.scales.equilibration(), true),
        system.boundary.is_free(state.len()),
    );
    let order = || lay_out(spaces, &matrix, &is_free, false).remove(0);
    bench("order", Work::Unknowns(state.len()), &mut || drop(black_box(order())));

    let symbolic = order();
    let (single, double) = (
        || Factors::<f32>::new(symbolic.clone(), &matrix.values),
        || Factors::<f64>::new(symbolic.clone(), &matrix.values),
    );
    bench("factorise f32", Work::Operations(symbolic.operations()), &mut || {
        drop(black_box(single()))
    });
    bench("factorise f64", Work::Operations(symbolic.operations()), &mut || {
        drop(black_box(double()))
    });
    if with_general_lu {
        bench("factorise by faer", Work::Unknowns(state.len()), &mut || {
            drop(black_box(GeneralLu::new(&matrix, &is_free)))
        });
    }
    let (mut single, mut double) = (single(), double());
    bench("solve f32", Work::Bytes(4 * symbolic.entries()), &mut || {
        single.solve(&mut state.clone())
    });
    bench("solve f64", Work::Bytes(8 * symbolic.entries()), &mut || {
        double.solve(&mut state.clone())
    });
    Ok(())
}

/// Building a multigrid hierarchy, and one cycle.
pub fn multigrid<const D: usize>(request: &Request, bench: Bench) -> Result<(), Failure> {
    let (request, stopwatch) =
        (Request { method: Some(Method::Multigrid), ..*request }, Stopwatch::start());
    let mut system = System::<D>::new(&request, request.domain, &stopwatch);
    let state = system.starting_state()?;
    let [mut residual, mut step] = [state.clone(), state.clone()];
    system.residual(&state, &mut residual);
    system.refresh(&state)?;
    bench("multigrid set-up", Work::Unknowns(state.len()), &mut || {
        drop(black_box(system.refresh(&state)))
    });
    bench("multigrid cycle", Work::Unknowns(state.len()), &mut || {
        system.precondition(&residual, &mut step)
    });
    Ok(())
}

/// The steps of an unsteady run in turn, starting again after the last.
pub fn time_step<const D: usize>(request: &Request, bench: Bench) -> Result<(), Failure> {
    let (Some(stepping), stopwatch) = (request.scheme.time, Stopwatch::start()) else {
        return Ok(());
    };
    let (mut march, mut step) = (March::<D>::new(request, stepping, &stopwatch), 0);
    bench(
        "time step",
        Work::Unknowns(request.scheme.elements.unknowns(request.domain) as usize),
        &mut || {
            if step == stepping.steps {
                (march, step) = (March::new(request, stepping, &stopwatch), 0);
            }
            step += 1;
            if let Err(failure) = march.as_mut().map_or(Ok(()), |march| march.advance(step)) {
                panic!("step {step} failed: {failure}");
            }
        },
    );
    march.map(drop)
}
