//! What a scalar, an axis and rotation cost, each against the plain flow of the same size.
//!
//! The runs are too long for many samples, so each pair is run in turn a few times.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

const TURNS: usize = 3;

/// This has 429,000 unknowns.
const CUBE: &str = "
parameters: {Ra: 1e4, Pr: 0.71, Re: 1/Pr, Om: Pr*sqrt(1e4)/2}
mesh: cube
schemes: [{elements: P2-P1-P2}]
levels: [23]";
const SQUARE: &str = "
parameters: {Ra: 1e4, Pr: 0.71, Re: 1/Pr}
mesh: {box: [[1, 2], [0, 1]]}
schemes: [{elements: P2-P1-P2}]
levels: [176]";
const HEATED: &str = "boundary: {left: {temperature: 1}, right: {temperature: 0}}";
const SALTED: &str = "boundary: {left: {temperature: 1, C: 1}, right: {temperature: 0, C: 0}}
scalars: {C: {diffusivity: 1/2}}
material: {buoyancy: (theta + C)/2}";

/// The seconds of the whole command, and the most bytes that the run held.
fn costs(folder: &Path, study: &str) -> [f64; 2] {
    std::fs::write(folder.join("a.yaml"), study).unwrap();
    let mut program = Command::new(env!("CARGO_BIN_EXE_natconv"));
    program.current_dir(folder).args(["run", "a.yaml", "--fresh", "--out", "."]);
    let start = Instant::now();
    assert!(program.output().unwrap().status.success());
    let seconds = start.elapsed().as_secs_f64();

    let table = std::fs::read_to_string(folder.join("costs.csv")).unwrap();
    let mut rows = table.lines().map(|row| row.split(','));
    let mut cells = rows.next().unwrap().zip(rows.next().unwrap());
    [seconds, cells.find(|(column, _)| *column == "memory_bytes").unwrap().1.parse().unwrap()]
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    for (name, base, keys) in [
        ("scalar", CUBE, SALTED.into()),
        ("axisymmetric", SQUARE, format!("{HEATED}\naxisymmetric: true")),
        ("rotation", CUBE, format!("{HEATED}\nsource: {{force: [-2*Om*w, 0, 2*Om*u]}}")),
    ] {
        if filter.as_ref().is_some_and(|filter| !format!("physics/{name}").contains(filter)) {
            continue;
        }
        let turn =
            |()| [HEATED, &keys].map(|keys| costs(folder.path(), &format!("{base}\n{keys}")));
        let mut turns = [(); TURNS].map(turn);
        turns.sort_by(|[a, b], [c, d]| (b[0] / a[0]).total_cmp(&(d[0] / c[0])));
        let [plain, [seconds, bytes]] = turns[TURNS / 2];
        println!(
            "physics/{name}: {seconds:.2} s and {:.0} MB, which is {:.2} and {:.2} times the plain flow's",
            bytes / 1e6,
            seconds / plain[0],
            bytes / plain[1]
        );
    }
}
