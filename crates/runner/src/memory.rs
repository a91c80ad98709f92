//! Memory: how much there is, and the allocator that meters what each run takes.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use crate::address_space::AddressSpace;

/// The fraction of the machine's, the container's or the job's memory that runs may take by
/// default.
const DEFAULT_FRACTION: f64 = 0.8;
/// Smaller blocks add up to little, and counting them would make threads contend.
const COUNTED: usize = 2048;

/// The bytes that runs may take on this machine: those that are `asked` for, or else the default,
/// and in either case no more than the process may map.
pub fn memory_budget(asked: Option<f64>) -> f64 {
    let mappable = mappable_memory().unwrap_or(f64::INFINITY);
    asked.unwrap_or_else(default_memory).min(mappable)
}

/// The budget that a limit on the address space leaves.
pub(crate) fn mappable_memory() -> Option<f64> {
    Some(AddressSpace::limited()?.budget(huge::SIZE))
}

/// The default budget in bytes.
pub(crate) fn default_memory() -> f64 {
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
        bytes => DEFAULT_FRACTION * bytes as f64,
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

/// Blocks on huge pages, which spare the kernel most of its page faults.
#[cfg(target_os = "linux")]
mod huge {
    use std::alloc::Layout;
    use std::ops::Range;
    use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};
    use std::sync::{Mutex, Once, PoisonError};

    use crate::address_space::AddressSpace;
    use crate::pool::{GRAIN, GRAINS, Pool};

    pub const SIZE: usize = GRAINS * GRAIN;
    const PAGE: usize = 2 << 20;
    const POOLED: Range<usize> = 16 << 10..32 << 20;

    static POOL: Mutex<Pool> = Mutex::new(Pool::EMPTY);
    static START: AtomicPtr<u8> = AtomicPtr::new(std::ptr::null_mut());

    pub fn advise(block: *mut u8, size: usize) {
        if size >= PAGE && !block.is_null() {
            let offset = block.addr() % 4096;
            // SAFETY: the range lies in pages that hold the block, and this advice changes no
            // contents.
            unsafe {
                libc::madvise(block.wrapping_sub(offset).cast(), size + offset, libc::MADV_HUGEPAGE)
            };
        }
    }

    fn reserve() {
        if AddressSpace::limited().is_some_and(|space| !space.affords(SIZE)) {
            return;
        }
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new mapping, at an address of the kernel's choice.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), SIZE, access, kind, -1, 0) };
        if start != libc::MAP_FAILED {
            advise(start.cast(), SIZE);
            START.store(start.cast(), Relaxed);
        }
    }

    /// A block from the pool, and how many of its first bytes may be other than zero.
    pub fn take(layout: Layout) -> Option<(*mut u8, usize)> {
        static RESERVED: Once = Once::new();
        (POOLED.contains(&layout.size()) && GRAIN.is_multiple_of(layout.align())).then_some(())?;
        RESERVED.call_once(reserve);
        let start = Some(START.load(Relaxed)).filter(|start| !start.is_null())?;
        let mut pool = POOL.lock().unwrap_or_else(PoisonError::into_inner);
        let [first, used] = pool.take(layout.size().div_ceil(GRAIN))?;
        Some((start.wrapping_add(first * GRAIN), layout.size().min(used * GRAIN)))
    }

    fn grain_of(block: *mut u8) -> Option<usize> {
        let start = Some(START.load(Relaxed)).filter(|start| !start.is_null())?;
        Some(block.addr().checked_sub(start.addr())? / GRAIN).filter(|&grain| grain < GRAINS)
    }

    /// Whether a block is in the pool, or may be at a new size.
    pub fn concerns(block: *mut u8, size: usize) -> bool {
        grain_of(block).is_some() || POOLED.contains(&size)
    }

    /// Gives back the end of a block. `false` unless the block is the pool's, and stays so.
    pub fn shorten(block: *mut u8, [old, new]: [usize; 2]) -> bool {
        let first = grain_of(block).filter(|_| (POOLED.start..=old).contains(&new));
        let Some(first) = first else { return false };
        POOL.lock()
            .unwrap_or_else(PoisonError::into_inner)
            .flip(first + new.div_ceil(GRAIN)..first + old.div_ceil(GRAIN));
        true
    }

    /// `false` if the block is not the pool's.
    pub fn give_back(block: *mut u8, size: usize) -> bool {
        let Some(first) = grain_of(block) else { return false };
        POOL.lock()
            .unwrap_or_else(PoisonError::into_inner)
            .flip(first..first + size.div_ceil(GRAIN));
        true
    }
}

#[cfg(not(target_os = "linux"))]
mod huge {
    pub const SIZE: usize = 0;

    pub fn advise(_: *mut u8, _: usize) {}

    pub fn take(_: std::alloc::Layout) -> Option<(*mut u8, usize)> {
        None
    }

    pub fn concerns(_: *mut u8, _: usize) -> bool {
        false
    }

    pub fn shorten(_: *mut u8, _: [usize; 2]) -> bool {
        false
    }

    pub fn give_back(_: *mut u8, _: usize) -> bool {
        false
    }
}

fn adopt(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        stop_at_limit(size);
    }
    huge::advise(block, size);
    block
}

/// No run can be unwound from inside the allocator. So where an estimate was too low for a limit on
/// the address space, the program ends with an error in place of an abort.
#[cold]
fn stop_at_limit(size: usize) {
    #[cfg(target_os = "linux")]
    if let Some(AddressSpace(limit)) = AddressSpace::limited() {
        use std::io::Write;
        // Standard error has no buffer, so this allocates nothing.
        let _ = writeln!(
            std::io::stderr(),
            "error: a memory allocation of {size} bytes failed under the limit of {} MB that \
             `ulimit -v` or `ulimit -d` sets\nFinished runs are kept. Raise the limit, or leave out \
             the largest runs with a lower --memory.",
            limit / 1_000_000
        );
        // SAFETY: every file is whole at every moment, and no handler runs that might allocate.
        unsafe { libc::_exit(1) }
    }
}

/// The system's allocator, with each run's memory counted and on Linux a pool of huge pages in
/// front of it. Install it as `#[global_allocator]`.
pub struct Allocator;

impl Allocator {
    /// Keeps the system's allocator within any limit on the address space. It must be called before
    /// a second thread starts, which would get an arena of its own.
    pub fn heed_limits() {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        if let Some(space) = AddressSpace::limited() {
            // SAFETY: these settings only choose where later blocks come from.
            unsafe {
                libc::mallopt(libc::M_ARENA_MAX, (1 + space.arenas()).min(1024) as i32);
                // A block with a mapping of its own leaves no hole in an arena when it is freed.
                libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
            }
        }
    }
}

// SAFETY: a block is either `System`'s, which gets every call about it unchanged, or the pool's,
// which gives out aligned grains of its own mapping to one owner at a time. Neither that nor
// counting allocates.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 1);
        match huge::take(layout) {
            Some((block, _)) => block,
            None => adopt(unsafe { System.alloc(layout) }, layout.size()),
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 1);
        let Some((block, used)) = huge::take(layout) else {
            return adopt(unsafe { System.alloc_zeroed(layout) }, layout.size());
        };
        unsafe { block.write_bytes(0, used) };
        block
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let is_shortened = huge::shorten(block, [layout.size(), size]);
        if is_shortened || !huge::concerns(block, size) {
            count(layout.size(), -1);
            count(size, 1);
            return match is_shortened {
                true => block,
                false => adopt(unsafe { System.realloc(block, layout, size) }, size),
            };
        }
        let moved = unsafe { self.alloc(Layout::from_size_align_unchecked(size, layout.align())) };
        if !moved.is_null() {
            unsafe { moved.copy_from_nonoverlapping(block, size.min(layout.size())) };
            unsafe { self.dealloc(block, layout) };
        }
        moved
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(layout.size(), -1);
        if !huge::give_back(block, layout.size()) {
            unsafe { System.dealloc(block, layout) }
        }
    }
}
