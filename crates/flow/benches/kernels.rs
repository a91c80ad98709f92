//! Each tuned kernel, on the paper's own problems and on all cores.

#[path = "../tests/cases/mod.rs"]
mod cases;

use std::hint::black_box;
use std::time::Duration;

use cases::{Case, FIRST_ORDER};
use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};
use natconv_fem::Element::{P1, P1b, P2, P4, Q};
use natconv_flow::discrete::{Discretisation, ExactFlow, History, Loads};
use natconv_flow::measure::{errors_by_rule, run};
use natconv_flow::solve::{LinearSolver, March, Method, Request, Stopwatch, lay_out};
use natconv_solvers::direct::{Factors, GeneralLu};

/// A group of kernels on one case, at its initial state.
struct Bench<'a, const D: usize> {
    group: BenchmarkGroup<'a, WallTime>,
    request: Request<'a>,
    discrete: Discretisation<'a, D>,
    state: Vec<f64>,
}

fn time<R>(group: &mut BenchmarkGroup<WallTime>, name: &str, mut kernel: impl FnMut() -> R) {
    group.bench_function(name, |bencher| bencher.iter(|| drop(black_box(kernel()))));
}

impl<'a, const D: usize> Bench<'a, D> {
    fn new(criterion: &'a mut Criterion, name: &str, case: &'a Case) -> Self {
        let request = case.request();
        let discrete =
            Discretisation::new(request.problem, request.scheme, request.domain).unwrap();
        let state = discrete.starting_state().unwrap();
        let mut group = criterion.benchmark_group(name);
        group
            .sampling_mode(SamplingMode::Flat)
            .throughput(Throughput::Elements(state.len() as u64));
        Self { group, request, discrete, state }
    }

    /// The loops over cells.
    fn assembly(self) {
        let Self { mut group, request, mut discrete, state } = self;
        let mut out = state.clone();
        time(&mut group, "residual", || discrete.residual(&state, &mut out));
        time(&mut group, "derivative", || discrete.derivative(&state, &state, &mut out));
        if request.problem.exact.is_none() {
            let history = History::of_euler_step(&state, 0.0, 0.5);
            time(&mut group, "mass product", || discrete.add_history(&history));
        }
        if !request.scheme.elements.velocity.is_tensor_product() || D == 2 {
            time(&mut group, "jacobian", || {
                discrete.jacobian(&state).matrix(discrete.equilibration(), true)
            });
        }
        if let Some(flow) = &request.problem.exact {
            let loads = Loads::new(request.problem, discrete.spaces(), None);
            time(&mut group, "load", || loads.assemble(&mut discrete, 0.5));
            let exact = ExactFlow::new(flow, discrete.spaces());
            time(&mut group, "norms", || {
                errors_by_rule::<D, false>(&exact, discrete.spaces(), &state, 0.5, 4)
            });
        }
    }

    /// Ordering, factorising and solving with the whole Jacobian, beside faer's general LU if
    /// asked.
    fn direct(self, with_general_lu: bool) {
        let Self { mut group, discrete, state, .. } = self;
        let matrix = discrete.jacobian(&state).matrix(discrete.equilibration(), true);
        let is_free = discrete.constraints().free_mask(state.len());
        let order = || lay_out(discrete.spaces(), &[], &matrix, &is_free, false).remove(0);
        time(&mut group, "order", order);
        if with_general_lu {
            let triplets = matrix.triplets(|_| true);
            time(&mut group, "factorise by faer", || GeneralLu::new(&triplets, &is_free));
        }
        let symbolic = order();
        let compact = || Factors::<i16>::new(symbolic.clone(), &matrix);
        let single = || Factors::<f32>::new(symbolic.clone(), &matrix);
        let double = || Factors::<f64>::new(symbolic.clone(), &matrix);
        group.throughput(Throughput::Elements(symbolic.operations() as u64));
        time(&mut group, "factorise f32", single);
        time(&mut group, "factorise f64", double);
        let mut compact = compact();
        group.throughput(Throughput::BytesDecimal(2 * symbolic.entries() as u64));
        time(&mut group, "solve i16", || compact.solve(&mut state.clone()));
        let mut single = single();
        group.throughput(Throughput::BytesDecimal(4 * symbolic.entries() as u64));
        time(&mut group, "solve f32", || single.solve(&mut state.clone()));
        let mut double = double();
        group.throughput(Throughput::BytesDecimal(8 * symbolic.entries() as u64));
        time(&mut group, "solve f64", || double.solve(&mut state.clone()));
    }

    /// Building a multigrid hierarchy or the eigenfunctions of a box, and one application.
    fn iterative(self, method: Method) {
        let Self { mut group, request, discrete, state } = self;
        let mut solver = LinearSolver::new(&Request { method: Some(method), ..request }, &discrete);
        let [mut residual, mut step] = [state.clone(), state.clone()];
        discrete.residual(&state, &mut residual);
        solver.refresh(&discrete, &state).unwrap();
        time(&mut group, "set-up", || solver.refresh(&discrete, &state));
        time(&mut group, "application", || solver.precondition(&discrete, &residual, &mut step));
    }

    /// The steps of a march in turn, starting again after the last.
    fn time_step(self) {
        let Self { mut group, request, .. } = self;
        let stepping = request.scheme.time.unwrap();
        let stopwatch = Stopwatch::start();
        let start = || March::<D>::new(&request, stepping, &stopwatch).unwrap();
        let mut march = start();
        time(&mut group, "time step", || {
            if march.step() == stepping.steps {
                march = start();
            }
            march.advance().unwrap();
        });
    }

    /// With its loads and its errors at every step, both from separated terms.
    fn whole_march(self) {
        let Self { mut group, request, .. } = self;
        time(&mut group, "loads, steps and errors", || run(&request).unwrap());
    }
}

fn main() {
    // Inside the pool, as a run is.
    rayon::scope(|_| {
        let settings = Criterion::default()
            .sample_size(10)
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_millis(1500));
        let criterion = &mut settings.configure_from_args();
        let nourgaliev = |level, element| Case::nourgaliev(level, element, FIRST_ORDER);
        let cavity =
            |dimension, level, element| Case::cavity(dimension, level, element, FIRST_ORDER);
        Bench::<2>::new(criterion, "assembly, P1 square 160", &nourgaliev(160, P1)).assembly();
        Bench::<2>::new(criterion, "assembly, P2 square 80", &nourgaliev(80, P2)).assembly();
        Bench::<3>::new(criterion, "assembly, P2 cube 12", &cavity(3, 12, P2)).assembly();
        Bench::<2>::new(criterion, "direct, P1 square 80", &nourgaliev(80, P1)).direct(true);
        Bench::<2>::new(criterion, "direct, P1 square 240", &nourgaliev(240, P1)).direct(false);
        Bench::<3>::new(criterion, "direct, P1 cube 18", &cavity(3, 18, P1)).direct(false);
        Bench::<2>::new(criterion, "iterative, P1 square 160", &cavity(2, 160, P1))
            .iterative(Method::Multigrid);
        let mini = cavity(2, 100, P1b);
        Bench::<2>::new(criterion, "iterative by rows, P1b square 100", &mini)
            .iterative(Method::Multigrid);
        let tiny = Case::cavity(3, 16, P1, |_, _| 1e-7);
        Bench::<3>::new(criterion, "projected, P1 cube 16", &tiny)
            .iterative(Method::ProjectedMultigrid);
        Bench::<3>::new(criterion, "iterative, P2 cube 12", &cavity(3, 12, P2))
            .iterative(Method::Multigrid);
        let unpenalised =
            |dimension, level, element| Case::cavity(dimension, level, element, |_, _| 0.0);
        let [bricks, cube, quartic] = [(2, 24, Q(8)), (3, 2, Q(14)), (3, 6, P4)]
            .map(|(dimension, level, element)| unpenalised(dimension, level, element));
        Bench::<2>::new(criterion, "assembly, Q8 square 24", &bricks).assembly();
        Bench::<3>::new(criterion, "assembly, Q14 cube 2", &cube).assembly();
        Bench::<3>::new(criterion, "assembly, P4 cube 6", &quartic).assembly();
        Bench::<3>::new(criterion, "diagonalised, Q14 cube 2", &cube)
            .iterative(Method::Diagonalisation);
        Bench::<3>::new(criterion, "iterative, P4 cube 6", &quartic).iterative(Method::Multigrid);
        Bench::<2>::new(criterion, "march, P1 square 80", &nourgaliev(80, P1)).time_step();
        Bench::<2>::new(criterion, "march, P1 square 40", &nourgaliev(40, P1)).whole_march();
        criterion.final_summary();
    });
}
