//! A stretch of huge pages from which blocks of middling size are taken, and to which they return.
//!
//! The system's allocator hands such blocks back to the kernel, and faulting their small pages in
//! again takes a fifth of a small run.

use std::ops::Range;

/// The unit of allocation is not a multiple of the page, so that vectors which are read together
/// fall in different sets of the cache.
pub(super) const GRAIN: usize = 4096 + 64;
const WORDS: usize = 1024;
pub(super) const GRAINS: usize = 64 * WORDS;

/// The map of the grains that are taken.
pub(super) struct Pool {
    taken: [u64; WORDS],
    /// No grain from here on has ever been taken.
    untouched: usize,
}

impl Pool {
    pub const EMPTY: Self = Self { taken: [0; WORDS], untouched: 0 };

    /// The first of the first `count` free grains in a row, and how many of them have been used
    /// before.
    pub fn take(&mut self, count: usize) -> Option<[usize; 2]> {
        let mut end = 0;
        loop {
            let start = self.next(end..GRAINS, false);
            (start + count <= GRAINS).then_some(())?;
            end = self.next(start..start + count, true);
            if end == start + count {
                let used = self.untouched.clamp(start, end) - start;
                self.untouched = self.untouched.max(end);
                self.flip(start..end);
                return Some([start, used]);
            }
        }
    }

    /// Frees grains that are taken, or takes grains that are free.
    pub fn flip(&mut self, Range { mut start, end }: Range<usize>) {
        while start < end {
            let count = (end - start).min(64 - start % 64);
            self.taken[start / 64] ^= u64::MAX >> (64 - count) << (start % 64);
            start += count;
        }
    }

    /// The first grain in a range that `is_taken` or not, or else the range's end.
    fn next(&self, Range { mut start, end }: Range<usize>, is_taken: bool) -> usize {
        while start < end {
            let word = if is_taken { self.taken[start / 64] } else { !self.taken[start / 64] };
            match word >> (start % 64) {
                0 => start = start / 64 * 64 + 64,
                rest => return end.min(start + rest.trailing_zeros() as usize),
            }
        }
        end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_the_first_room_that_a_plain_search_finds() {
        let (mut pool, mut random) = (Pool::EMPTY, fastrand::Rng::with_seed(1));
        let (mut is_taken, mut is_used) = (vec![false; GRAINS], vec![false; GRAINS]);
        let (mut held, mut refusals) = (Vec::<Range<usize>>::new(), 0);
        for _ in 0..600 {
            let count = if random.bool() { random.usize(1..130) } else { random.usize(1..3000) };
            let mut run = 0;
            let last = is_taken.iter().position(|&is_taken| {
                run = if is_taken { 0 } else { run + 1 };
                run == count
            });
            let room = last.map(|last| last + 1 - count..last + 1);
            let used = |room: Range<usize>| is_used[room].iter().filter(|&&is| is).count();
            assert_eq!(pool.take(count), room.clone().map(|room| [room.start, used(room)]));
            refusals += usize::from(room.is_none());
            if let Some(room) = room {
                is_taken[room.clone()].fill(true);
                is_used[room.clone()].fill(true);
                held.push(room);
            }
            if random.bool() && !held.is_empty() {
                let freed = held.swap_remove(random.usize(..held.len()));
                is_taken[freed.clone()].fill(false);
                pool.flip(freed);
            }
        }
        assert!(refusals > 0);
    }
}
