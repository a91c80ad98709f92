//! The record of what made the committed results.

use std::path::Path;
use std::process::Command;

use crate::files::write_whole;

/// The commit, the compiler and the machine.
pub fn record() -> String {
    let unknown = || String::from("unknown");
    let changes = ask(
        "git",
        &["status", "--porcelain", "--", "crates", "studies", "Cargo.toml", "Cargo.lock"],
    );
    let state = if changes.is_some_and(|changes| !changes.is_empty()) {
        ", with uncommitted changes"
    } else {
        ""
    };
    let memory = system_fact("meminfo", "MemTotal")
        .and_then(|text| text.trim_end_matches(" kB").parse::<f64>().ok());
    format!(
        "commit:   {}{state}\ncompiler: {}\nmachine:  {}, {} cores, {} of memory, {} on {}\n",
        ask("git", &["rev-parse", "HEAD"]).unwrap_or_else(unknown),
        ask("rustc", &["--version"]).unwrap_or_else(unknown),
        system_fact("cpuinfo", "model name")
            .or(ask("sysctl", &["-n", "machdep.cpu.brand_string"]))
            .unwrap_or_else(unknown),
        std::thread::available_parallelism().map_or(1, usize::from),
        memory.map_or("an unknown amount".into(), |kibibytes| format!(
            "{:.1} GiB",
            kibibytes / 1024.0 / 1024.0
        )),
        std::env::consts::OS,
        std::env::consts::ARCH,
    )
}

/// Writes a record to `provenance.txt`, which the page shows. If only the studies in `names` were
/// remade, it is added to those of the others.
pub fn write(output: &Path, names: &[String], record: &str) -> std::io::Result<()> {
    let path = output.join("provenance.txt");
    if names.is_empty() {
        return write_whole(&path, record.as_bytes());
    }
    let earlier = std::fs::read_to_string(&path).unwrap_or_default();
    let own = format!("studies:  {}\n", names.join(" "));
    let others =
        earlier.split("\n\n").filter(|other| !other.is_empty() && !other.starts_with(&own));
    let others: String = others.map(|other| format!("{}\n\n", other.trim_end())).collect();
    write_whole(&path, (others + &own + record).as_bytes())
}

fn ask(program: &str, arguments: &[&str]) -> Option<String> {
    let answer = Command::new(program)
        .args(arguments)
        .output()
        .ok()
        .filter(|answer| answer.status.success())?;
    Some(String::from_utf8_lossy(&answer.stdout).trim().into())
}

fn system_fact(file: &str, key: &str) -> Option<String> {
    let text = std::fs::read_to_string(Path::new("/proc").join(file)).ok()?;
    Some(text.lines().find(|line| line.starts_with(key))?.split_once(':')?.1.trim().into())
}
