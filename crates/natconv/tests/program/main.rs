//! The program as a user runs it.

mod cache;
mod rates;
mod results;
mod starting;

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;

const CAVITY: &str = "\
parameters: {Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: square
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
reference: {elements: P2-P1-P2, level: 16}
schemes: [{elements: P1-P1-P1, penalty: Re^(1/2)*h}]
levels: [4, 8]
";

/// An empty folder to work in.
struct Desk(tempfile::TempDir);

struct Ran {
    status: i32,
    output: String,
    errors: String,
}

impl Desk {
    fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| desk.write(name, text));
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn rows(&self, name: &str) -> Vec<HashMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    fn natconv(&self, arguments: &str) -> Ran {
        let ran = Command::new(env!("CARGO_BIN_EXE_natconv"))
            .current_dir(self.0.path())
            .args(arguments.split(' '))
            .output()
            .unwrap();
        let [output, errors] =
            [ran.stdout, ran.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: ran.status.code().unwrap(), output, errors }
    }
}

impl Ran {
    /// Asserts the exit status, and that a text was printed on either stream.
    #[track_caller]
    fn assert(&self, status: i32, text: &str) -> &Self {
        let all = format!("{}{}", self.output, self.errors);
        assert!(
            self.status == status && all.contains(text),
            "expected status {status} and `{text}`, got {}:\n{all}",
            self.status
        );
        self
    }
}
