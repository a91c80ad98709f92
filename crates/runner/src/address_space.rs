//! Limits on the address space, as `ulimit -v` and `ulimit -d` set them.
//!
//! These limits count what is mapped and not what is used, so stacks, the system allocator's arenas
//! and the pool of huge pages count in full. Each gets a fixed fraction of the limit. The budget
//! for runs then follows from the limit alone, whatever the threads.

use std::sync::OnceLock;

const MEBIBYTE: usize = 1 << 20;
/// The program's code and libraries, the stack of its main work, and its small blocks.
const PROGRAM: usize = 128 * MEBIBYTE;
/// Each thread of a run maps this much for its stack.
const THREAD: usize = 33 * MEBIBYTE;
/// glibc maps this much for each arena but its first.
const ARENA: usize = 64 * MEBIBYTE;
/// The stacks and the pool may each take one part in so many of the limit, and the arenas half
/// that.
const PARTS: usize = 10;
/// The fraction of the rest that runs may take. Estimates hold within 30 %, and no swap makes up
/// for more.
const RUNS_FRACTION: f64 = 0.7;

/// The lower of the process's limits on its address space and on its data, in bytes.
#[derive(Clone, Copy)]
pub(crate) struct AddressSpace(pub usize);

impl AddressSpace {
    /// `None` if there is no limit. The allocator calls it, so it allocates nothing.
    #[cfg(target_os = "linux")]
    #[allow(unsafe_code, reason = "the standard library cannot read a limit")]
    pub fn limited() -> Option<Self> {
        let soft_limit = |resource| {
            let mut limits = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
            // SAFETY: the call only writes the structure that it is given.
            unsafe { libc::getrlimit(resource, &mut limits) };
            limits.rlim_cur
        };
        let lowest = soft_limit(libc::RLIMIT_AS).min(soft_limit(libc::RLIMIT_DATA));
        (lowest != libc::RLIM_INFINITY).then_some(Self(lowest as usize))
    }

    #[cfg(not(target_os = "linux"))]
    pub fn limited() -> Option<Self> {
        None
    }

    /// The most threads that runs may have together.
    pub fn threads(self) -> usize {
        (self.0 / PARTS / THREAD).max(1)
    }

    /// The most arenas beyond the first.
    pub fn arenas(self) -> usize {
        self.0 / (2 * PARTS) / ARENA
    }

    /// Whether there is room for a pool of so many bytes.
    pub fn affords(self, pool: usize) -> bool {
        pool <= self.0 / PARTS
    }

    /// The bytes that runs may take together, beside a `pool` of so many.
    pub fn budget(self, pool: usize) -> f64 {
        let pool = if self.affords(pool) { pool } else { 0 };
        // Large meshes, or a program that uses the library, may have taken more than is usual.
        let held = mapped_at_first().max(PROGRAM + pool + self.arenas() * ARENA);
        RUNS_FRACTION * self.0.saturating_sub(held + self.threads() * THREAD) as f64
    }
}

/// The bytes that were mapped when a budget was first asked for. They are rounded up, so that the
/// same command gets the same budget.
fn mapped_at_first() -> usize {
    static MAPPED: OnceLock<usize> = OnceLock::new();
    let read = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let (_, rest) = status.split_once("VmSize:")?;
        let kibibytes: usize = rest.split_whitespace().next()?.parse().ok()?;
        Some((1024 * kibibytes).next_multiple_of(16 * MEBIBYTE))
    };
    *MAPPED.get_or_init(|| read().unwrap_or(0))
}
