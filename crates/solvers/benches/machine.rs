//! What this machine can do on all cores: the yardsticks for factorisation and substitution.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use natconv_solvers::direct::Real;
use natconv_support::vector::norm;

const ORDER: usize = 1200;
/// Far more than any cache holds.
const STREAMED: usize = 60_000_000;

fn dense_product<T: Real>(criterion: &mut Criterion, name: &str) {
    let matrix = Mat::from_fn(ORDER, ORDER, |i, j| T::narrow(((i + 3 * j) % 7) as f64));
    let operations = 2 * ORDER.pow(3) * rayon::current_num_threads();
    criterion
        .benchmark_group("machine")
        .throughput(Throughput::Elements(operations as u64))
        .bench_function(name, |bencher| {
            bencher.iter(|| {
                rayon::broadcast(|_| {
                    let mut product = Mat::<T>::zeros(ORDER, ORDER);
                    matmul(&mut product, Accum::Add, &matrix, &matrix, T::narrow(1.0), Par::Seq);
                    black_box(product);
                })
            });
        });
}

fn main() {
    let settings = Criterion::default()
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(4));
    let mut criterion = settings.sample_size(10).configure_from_args();
    dense_product::<f32>(&mut criterion, "dense product f32");
    dense_product::<f64>(&mut criterion, "dense product f64");
    let stream = vec![1.0; STREAMED];
    let bytes = Throughput::BytesDecimal(8 * STREAMED as u64);
    criterion
        .benchmark_group("machine")
        .throughput(bytes)
        .bench_function("memory read", |bencher| bencher.iter(|| norm(&stream)));
    criterion.final_summary();
}
