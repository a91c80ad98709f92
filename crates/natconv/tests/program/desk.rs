//! A folder to work in, and the program started there.

use std::collections::{BTreeMap, HashMap};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_natconv");
/// Only so that a fault fails a test instead of hanging it.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Desk(tempfile::TempDir);

/// A command that is under way. It is killed if its test fails.
pub struct Running(Child);

pub struct Ran {
    /// As a shell gives it: 128 and the number of a signal that ended it.
    pub status: i32,
    pub output: String,
    pub errors: String,
}

impl Desk {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| desk.write(name, text));
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn rows(&self, name: &str) -> Vec<HashMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// The contents of a result folder, but for its cache.
    pub fn results(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let names = files_under(&self.path(folder)).into_iter();
        let read =
            |name: String| (name.clone(), std::fs::read(self.path(folder).join(name)).unwrap());
        names.filter(|name| !name.starts_with("cache/")).map(read).collect()
    }

    /// The files with this ending anywhere under a folder.
    pub fn find(&self, folder: &str, ending: &str) -> Vec<PathBuf> {
        let names = files_under(&self.path(folder)).into_iter();
        names
            .filter(|name| name.ends_with(ending))
            .map(|name| self.path(folder).join(name))
            .collect()
    }

    pub fn launch(&self, command: &mut Command) -> Running {
        let command =
            command.current_dir(self.0.path()).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        heed_interrupts(command);
        Running(command.spawn().unwrap())
    }

    pub fn start(&self, arguments: &str) -> Running {
        self.launch(Command::new(PROGRAM).args(arguments.split(' ')))
    }

    pub fn natconv(&self, arguments: &str) -> Ran {
        self.start(arguments).finish()
    }

    /// With `$0` for the program.
    pub fn shell(&self, line: &str) -> Ran {
        self.launch(Command::new("sh").args(["-c", line, PROGRAM])).finish()
    }
}

/// Tests that were started in the background would pass on a SIGINT that is ignored.
#[cfg(unix)]
#[allow(unsafe_code, reason = "no safe call sets a child's signals")]
fn heed_interrupts(command: &mut Command) {
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(command, || {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        })
    };
}

/// Their paths from the folder on.
pub fn files_under(folder: &Path) -> Vec<String> {
    let list = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().unwrap();
        match entry.path().is_dir() {
            true => {
                files_under(&entry.path()).iter().map(|inner| format!("{name}/{inner}")).collect()
            }
            false => vec![name],
        }
    };
    std::fs::read_dir(folder).into_iter().flatten().flatten().flat_map(list).collect()
}

#[track_caller]
pub fn wait_until(mut has_happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(20));
    }
}

impl Running {
    /// By the signal's name, such as `INT`.
    pub fn stop(self, signal: &str) -> Ran {
        let kill = format!("kill -s {signal} {}", self.0.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        self.finish()
    }

    pub fn finish(mut self) -> Ran {
        let (stdout, stderr) = (self.0.stdout.take().unwrap(), self.0.stderr.take().unwrap());
        let errors = std::thread::spawn(|| text_of(stderr));
        let (output, errors, status) =
            (text_of(stdout), errors.join().unwrap(), self.0.wait().unwrap());
        #[cfg(unix)]
        if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
            return Ran { status: 128 + signal, output, errors };
        }
        Ran { status: status.code().unwrap(), output, errors }
    }
}

fn text_of(mut stream: impl Read) -> String {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into()
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
    }
}

impl Ran {
    /// Asserts the exit status, and that a text was printed on either stream.
    #[track_caller]
    pub fn assert(&self, status: i32, text: &str) -> &Self {
        let all = format!("{}{}", self.output, self.errors);
        assert!(
            self.status == status && all.contains(text),
            "expected status {status} and `{text}`, got {}:\n{all}",
            self.status
        );
        self
    }

    /// How many runs it set out to compute, if it came that far.
    pub fn to_compute(&self) -> Option<usize> {
        self.errors.split_once(" to compute")?.0.rsplit(' ').next()?.parse().ok()
    }
}
