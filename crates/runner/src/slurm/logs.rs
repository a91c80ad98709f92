//! The files that take what tasks print, and what Slurm says of their end.

use std::path::PathBuf;

use super::order::{Ticket, array_name, order_named};

/// Their folder. Each is called `ARRAY_INDEX.NAME.log`, with the array's name.
pub(super) struct Logs(pub PathBuf);

impl Logs {
    /// The path for `sbatch`, which reads all of it as a pattern, in which a backslash switches
    /// `%A` off.
    pub fn pattern(&self, order: u128, is_array: bool) -> String {
        let task = if is_array { "%A_%a" } else { "%j_0" };
        match self.0.to_str().filter(|path| !path.contains('\\')) {
            Some(path) => format!("{}/{task}.{}.log", path.replace('%', "%%"), array_name(order)),
            None => "/dev/null".into(),
        }
    }

    fn path(&self, Ticket { id: (array, index), order }: Ticket) -> PathBuf {
        self.0.join(format!("{array}_{index}.{}.log", array_name(order)))
    }

    pub fn read(&self, ticket: Ticket) -> Option<String> {
        Some(String::from_utf8_lossy(&std::fs::read(self.path(ticket)).ok()?).into())
    }

    pub fn remove(&self, ticket: Ticket) {
        std::fs::remove_file(self.path(ticket)).ok();
    }

    /// The tasks that have a log.
    pub fn tickets(&self) -> impl Iterator<Item = Ticket> {
        std::fs::read_dir(&self.0).into_iter().flatten().flatten().filter_map(|entry| {
            let name = entry.file_name();
            let (id, name) = name.to_str()?.strip_suffix(".log")?.split_once('.')?;
            let (array, index) = id.split_once('_')?;
            let id = (array.parse().ok()?, index.parse().ok()?);
            Some(Ticket { id, order: order_named(name)? })
        })
    }
}
