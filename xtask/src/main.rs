//! `cargo xtask reproduce`: builds natconv and runs it on the paper's studies or on the gallery.

mod expected;
mod files;
mod provenance;
mod published;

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
    /// Run the benchmarks in studies/gallery/ instead, into results/quick/gallery/ or results/gallery/.
    #[arg(long)]
    gallery: bool,
    /// At the sizes of the committed results, which are the paper's own for its studies.
    #[arg(long)]
    full: bool,
    /// Compute afresh, and fail where a value is more than 0.01 % from results/expected/, or where
    /// the gallery misses a published one.
    #[arg(long, conflicts_with = "full")]
    check: bool,
    /// Compute afresh, and rewrite results/expected/.
    #[arg(long, conflicts_with_all = ["full", "check", "gallery"])]
    bless: bool,
    /// Compute every run again, even those in the cache.
    #[arg(long)]
    fresh: bool,
    /// Print every table, and not one screen.
    #[arg(long)]
    verbose: bool,
    /// The number of threads [default: all].
    #[arg(long, value_name = "N")]
    threads: Option<String>,
    /// The memory that runs may take, such as 8GB.
    #[arg(long, value_name = "SIZE")]
    memory: Option<String>,
}

/// A folder of studies, and what differs between the two.
struct Collection {
    studies: &'static str,
    quick_results: &'static str,
    full_results: &'static str,
    command: &'static str,
    check: Check,
}

/// Whether the results in a folder are right for the studies of these names.
type Check = fn(&Path, &[String]) -> Result<bool, Box<dyn Error>>;

const PAPER: Collection = Collection {
    studies: "studies",
    quick_results: "results/quick",
    full_results: "results/full",
    command: "cargo xtask reproduce",
    check: expected::check,
};
const GALLERY: Collection = Collection {
    studies: "studies/gallery",
    quick_results: "results/quick/gallery",
    full_results: "results/gallery",
    command: "cargo xtask reproduce --gallery",
    check: published::check,
};

fn main() -> ExitCode {
    let Task::Reproduce(task) = Task::parse();
    task.run().map(ExitCode::from).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

impl Reproduce {
    /// Returns the exit status.
    fn run(&self) -> Result<u8, Box<dyn Error>> {
        // `cargo run` sets this anew, so it is right even if the checkout has moved since the build.
        let manifest = PathBuf::from(
            std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into()),
        );
        std::env::set_current_dir(manifest.join(".."))?;
        let checks_all = self.check && !self.gallery && self.names.is_empty();
        match self.reproduce(if self.gallery { &GALLERY } else { &PAPER })? {
            0 if checks_all => self.reproduce(&GALLERY),
            status => Ok(status),
        }
    }

    fn reproduce(&self, collection: &Collection) -> Result<u8, Box<dyn Error>> {
        let output =
            Path::new(if self.full { collection.full_results } else { collection.quick_results });
        let record = self.full.then(provenance::record);
        let is_fresh = self.fresh || self.check || self.bless;
        let status =
            self.natconv(collection, output).args(is_fresh.then_some("--fresh")).status()?;
        // Only results that were written get the record. The page is then made again to show it.
        if let Some(record) = record.filter(|_| matches!(status.code(), Some(0 | 1))) {
            provenance::write(output, &self.names, &record)?;
            self.natconv(collection, output).output()?;
        }
        if !status.success() {
            return Ok(status.code().map_or(1, |code| code as u8));
        }
        let names = self.study_names(collection)?;
        if self.bless {
            expected::bless(output, &names)?;
        }
        Ok(u8::from(self.check && !(collection.check)(output, &names)?))
    }

    fn natconv(&self, collection: &Collection, output: &Path) -> Command {
        let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
        command.args(["run", "--release", "--package", "natconv", "--"]);
        command.args(["run", collection.studies, "--out"]).arg(output);
        let size = if self.full { " --full" } else { "" };
        command.arg(format!("--remake-with={}{size}", collection.command));
        command.arg(if self.verbose { "--verbose" } else { "--summary" });
        command.args(self.names.iter().map(|name| format!("--only={name}")));
        command.args(self.full.then_some("--full"));
        command
            .args(self.threads.iter().map(|n| format!("--threads={n}")))
            .args(self.memory.iter().map(|size| format!("--memory={size}")));
        command
    }

    fn study_names(&self, collection: &Collection) -> std::io::Result<Vec<String>> {
        if !self.names.is_empty() {
            return Ok(self.names.clone());
        }
        let files = std::fs::read_dir(collection.studies)?
            .flatten()
            .map(|entry| entry.file_name().to_string_lossy().into_owned());
        let mut names: Vec<String> =
            files.filter_map(|file| file.strip_suffix(".yaml").map(String::from)).collect();
        names.sort();
        Ok(names)
    }
}
