//! Each tuned kernel, on the paper's own problems and on all cores.

#[path = "../tests/cases/mod.rs"]
mod cases;

use std::time::Duration;

use cases::{Case, FIRST_ORDER};
use criterion::{Criterion, SamplingMode, Throughput};
use natconv_fem::Element::{P1, P2};
use natconv_flow::kernels::{self, Bench, Work};
use natconv_flow::{Failure, Request};

fn group(
    criterion: &mut Criterion,
    name: &str,
    case: Case,
    kernels: impl Fn(&Request, Bench) -> Result<(), Failure>,
) {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    let mut bench = |name: &str, work: Work, kernel: &mut dyn FnMut()| {
        group.throughput(match work {
            Work::Unknowns(count) => Throughput::Elements(count as u64),
            Work::Operations(count) => Throughput::Elements(count as u64),
            Work::Bytes(count) => Throughput::BytesDecimal(count as u64),
        });
        group.bench_function(name, |bencher| bencher.iter(&mut *kernel));
    };
    kernels(&case.request(), &mut bench).unwrap();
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
        group(criterion, "assembly, P1 square 160", nourgaliev(160, P1), kernels::assembly::<2>);
        group(criterion, "assembly, P2 square 80", nourgaliev(80, P2), kernels::assembly::<2>);
        group(criterion, "assembly, P2 cube 12", cavity(3, 12, P2), kernels::assembly::<3>);
        group(criterion, "direct, P1 square 80", nourgaliev(80, P1), |request, bench| {
            kernels::direct::<2>(request, true, bench)
        });
        group(criterion, "direct, P1 square 240", nourgaliev(240, P1), |request, bench| {
            kernels::direct::<2>(request, false, bench)
        });
        group(criterion, "direct, P1 cube 18", cavity(3, 18, P1), |request, bench| {
            kernels::direct::<3>(request, false, bench)
        });
        group(criterion, "iterative, P1 square 160", cavity(2, 160, P1), kernels::multigrid::<2>);
        group(criterion, "iterative, P2 cube 12", cavity(3, 12, P2), kernels::multigrid::<3>);
        group(criterion, "march, P1 square 80", nourgaliev(80, P1), kernels::time_step::<2>);
        criterion.final_summary();
    });
}
