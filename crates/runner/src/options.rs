//! The threads and the memory that a command may take on this machine.

use super::address_space::AddressSpace;
use super::memory::memory_budget;

/// How to run.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The number of threads in all.
    pub threads: usize,
    /// The bytes that all runs together may take.
    pub memory: f64,
    /// Whether to compute runs that the cache holds.
    pub is_fresh: bool,
}

impl Options {
    /// Takes the threads and the memory that are asked for, or else every core and the default
    /// budget. Both are lowered to what a limit on the address space has room for.
    pub fn new(threads: Option<usize>, memory: Option<f64>) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let most = AddressSpace::limited().map_or(usize::MAX, AddressSpace::threads);
        Self {
            threads: threads.unwrap_or_else(cores).min(most),
            memory: memory_budget(memory),
            is_fresh: false,
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new(None, None)
    }
}
