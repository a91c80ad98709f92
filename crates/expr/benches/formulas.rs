//! Parsing, differentiating and evaluating a forcing like NC-Nour's.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use natconv_expr::{Expr, Program, Variable};

const POINTS: usize = 100_000;

fn forcing() -> Program {
    let u =
        Expr::parse("(1 + 0.4*sin(t))*cos(x + 0.1*t)*sin(y + 0.1*t)", &Variable::lookup).unwrap();
    let transport =
        |axis| u.clone() * u.derivative(axis) - u.derivative(axis).derivative(axis) * 1e-3;
    Program::new(&[u.derivative(Variable::T) + transport(Variable::X) + transport(Variable::Y)])
}

fn main() {
    let settings = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    let mut criterion = settings.sample_size(20).configure_from_args();
    let mut group = criterion.benchmark_group("formulas");
    group.bench_function("parse, differentiate and compile", |bencher| bencher.iter(forcing));

    let (program, coordinates): (_, Vec<f64>) =
        (forcing(), (0..POINTS).map(|k| k as f64 / POINTS as f64).collect());
    group.throughput(Throughput::Elements(POINTS as u64)).bench_function("evaluate", |bencher| {
        bencher.iter(|| {
            let fill = |_, first: usize, out: &mut [f64]| {
                out.copy_from_slice(&coordinates[first..][..out.len()])
            };
            program.at_time(0.5).evaluate(POINTS, fill, |_, _, values| _ = black_box(values));
        });
    });
    group.finish();
    criterion.final_summary();
}
