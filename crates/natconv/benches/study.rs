//! A small study from its file to its page, through the program itself.

use std::process::Command;
use std::time::Duration;

use criterion::{Criterion, SamplingMode};

const STUDY: &str = "
parameters: {Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: square
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
reference: {elements: P2-P1-P2, level: 40}
schemes: [{elements: P1-P1-P1, penalty: [Re^(1/2)*h, Re*h^2]}]
levels: [10, 20, 40]
";

fn main() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("small.yaml"), STUDY).unwrap();
    let mut program = Command::new(env!("CARGO_BIN_EXE_natconv"));
    program.current_dir(folder.path()).args(["run", "small.yaml", "--fresh"]);
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_secs(1))
        .configure_from_args();
    criterion.benchmark_group("study").sampling_mode(SamplingMode::Flat).bench_function(
        "small cavity",
        |bencher| {
            bencher.iter(|| assert!(program.output().unwrap().status.success()));
        },
    );
    criterion.final_summary();
}
