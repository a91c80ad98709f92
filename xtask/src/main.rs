//! `cargo xtask reproduce`: builds natconv and runs it on the paper's studies.

mod expected;
mod provenance;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::Parser;

/// Tasks of the natconv workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the studies in studies/, into results/quick/ or results/full/.
    Reproduce(Reproduce),
}

#[derive(clap::Args)]
struct Reproduce {
    /// The studies to run [default: all].
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// At the paper's own sizes.
    #[arg(long)]
    full: bool,
    /// Compute afresh, and fail where a value is more than 0.01 % from results/expected/.
    #[arg(long, conflicts_with = "full")]
    check: bool,
    /// Compute afresh, and rewrite results/expected/.
    #[arg(long, conflicts_with_all = ["full", "check"])]
    bless: bool,
    /// Compute every run again, even those in the cache.
    #[arg(long)]
    fresh: bool,
    /// The number of threads [default: all].
    #[arg(long, value_name = "N")]
    threads: Option<String>,
    /// The memory that runs may take, such as 8GB.
    #[arg(long, value_name = "SIZE")]
    memory: Option<String>,
}

fn main() -> ExitCode {
    let Task::Reproduce(task) = Task::parse();
    task.run().unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

impl Reproduce {
    fn run(&self) -> Result<ExitCode, Box<dyn Error>> {
        // `cargo run` sets this anew, so it is right even if the checkout has moved since the build.
        let manifest = PathBuf::from(
            std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into()),
        );
        std::env::set_current_dir(manifest.join(".."))?;
        let output = Path::new(if self.full { "results/full" } else { "results/quick" });
        let record = self.full.then(provenance::record);
        let is_fresh = self.fresh || self.check || self.bless;
        let status = self.natconv(output).args(is_fresh.then_some("--fresh")).status()?;
        // Only results that were written get the record. The page is then made again to show it.
        if let Some(record) = record.filter(|_| matches!(status.code(), Some(0 | 1))) {
            provenance::write(output, &self.names, &record)?;
            self.natconv(output).output()?;
        }
        if !status.success() {
            return Ok(ExitCode::from(status.code().map_or(1, |code| code as u8)));
        }
        let is_as_expected = match (self.bless, self.check) {
            (true, _) => expected::bless(output, &self.study_names()?).map(|()| true)?,
            (_, true) => expected::check(output, &self.study_names()?)?,
            _ => true,
        };
        Ok(if is_as_expected { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn natconv(&self, output: &Path) -> Command {
        let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
        command.args(["run", "--release", "--package", "natconv", "--"]);
        command.args(["run", "studies", "--out"]).arg(output);
        command.arg(format!(
            "--remake-with=cargo xtask reproduce{}",
            if self.full { " --full" } else { "" }
        ));
        command.args(self.names.iter().map(|name| format!("--only={name}")));
        command.args(self.full.then_some("--full"));
        command
            .args(self.threads.iter().map(|n| format!("--threads={n}")))
            .args(self.memory.iter().map(|size| format!("--memory={size}")));
        command
    }

    fn study_names(&self) -> std::io::Result<Vec<String>> {
        if !self.names.is_empty() {
            return Ok(self.names.clone());
        }
        let files = std::fs::read_dir("studies")?
            .flatten()
            .map(|entry| entry.file_name().to_string_lossy().into_owned());
        let mut names: Vec<String> =
            files.filter_map(|file| file.strip_suffix(".yaml").map(String::from)).collect();
        names.sort();
        Ok(names)
    }
}
