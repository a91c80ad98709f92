//! What a command may take of this machine.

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

/// Every core, and the default budget.
impl Default for Options {
    fn default() -> Self {
        Self {
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            memory: super::default_memory(),
            is_fresh: false,
        }
    }
}
