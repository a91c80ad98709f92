//! How much memory there is, and how much each run takes of it.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

/// The share of the machine's, the container's or the job's memory that runs may take by default.
const DEFAULT_SHARE: f64 = 0.8;
/// Smaller blocks add up to little, and counting them would make threads contend.
const COUNTED: usize = 2048;
const HUGE_PAGE: usize = 2 << 20;

/// The default budget in bytes.
pub fn default_memory() -> f64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    // The system's limits are the root group's. A job or a login slice has a group of its own.
    let own = sysinfo::get_current_pid().ok().and_then(|process| {
        let nothing = sysinfo::ProcessRefreshKind::nothing();
        system.refresh_processes_specifics(
            sysinfo::ProcessesToUpdate::Some(&[process]),
            false,
            nothing,
        );
        system.process(process)?.cgroup_limits()
    });
    let limits = [own, system.cgroup_limits()].into_iter().flatten();
    let limit = limits.map(|limits| limits.total_memory).min().unwrap_or(u64::MAX);
    match system.total_memory().min(limit) {
        0 => f64::INFINITY,
        bytes => DEFAULT_SHARE * bytes as f64,
    }
}

/// The bytes that a group of threads holds.
#[derive(Default)]
pub(crate) struct Meter {
    held: AtomicIsize,
    peak: AtomicIsize,
}

thread_local! {
    static METER: Cell<Option<&'static Meter>> = const { Cell::new(None) };
}

impl Meter {
    /// Threads outlive their pool by a moment, so these sixteen bytes are never freed.
    pub fn new() -> &'static Self {
        Box::leak(Box::default())
    }

    /// Counts this thread's allocations from now on.
    pub fn attach(&'static self) {
        METER.set(Some(self));
    }

    pub fn peak(&self) -> Option<u64> {
        u64::try_from(self.peak.load(Relaxed)).ok().filter(|&bytes| bytes > 0)
    }
}

fn count(size: usize, sign: isize) {
    if let Some(meter) = (size >= COUNTED).then(|| METER.get()).flatten() {
        let change = sign * size as isize;
        meter.peak.fetch_max(meter.held.fetch_add(change, Relaxed) + change, Relaxed);
    }
}

/// Counts a new block, and asks for huge pages under a large one: faulting small pages in takes
/// about a fifth of a large run.
fn adopt(block: *mut u8, size: usize) -> *mut u8 {
    count(size, 1);
    #[cfg(target_os = "linux")]
    if size >= HUGE_PAGE && !block.is_null() {
        let offset = block.addr() % 4096;
        // SAFETY: the range lies in pages that hold the block, and this advice changes no contents.
        unsafe {
            libc::madvise(block.wrapping_sub(offset).cast(), size + offset, libc::MADV_HUGEPAGE)
        };
    }
    block
}

/// The system's allocator, with each run's memory counted. Install it as `#[global_allocator]`.
pub struct Allocator;

// SAFETY: every call goes to `System` with its arguments unchanged, and counting allocates nothing.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        adopt(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        adopt(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(layout.size(), -1);
        adopt(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(layout.size(), -1);
        unsafe { System.dealloc(block, layout) }
    }
}
