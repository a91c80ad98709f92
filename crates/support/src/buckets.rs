//! The counting sort behind every sparse pattern.

/// The places of entries that are grouped by a key, such as those of a matrix by their row.
pub struct Buckets {
    starts: Vec<usize>,
    next: Vec<usize>,
}

impl Buckets {
    /// Makes room in `count` buckets for one entry for each of `keys`.
    #[inline]
    pub fn count(count: usize, keys: impl Iterator<Item = usize>) -> Self {
        let mut starts = vec![0; count + 1];
        // Unlike `for`, this compiles nested iterators into nested loops.
        keys.for_each(|key| starts[key + 1] += 1);
        for bucket in 0..count {
            starts[bucket + 1] += starts[bucket];
        }
        Self { next: starts.clone(), starts }
    }

    /// The number of entries.
    pub fn total(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// The place of the next entry with this key. Those of one key keep their order.
    #[inline]
    pub fn place(&mut self, key: usize) -> usize {
        self.next[key] += 1;
        self.next[key] - 1
    }

    /// Where each bucket starts, and then the number of entries.
    pub fn into_starts(self) -> Vec<usize> {
        self.starts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_grouped_and_keep_their_order() {
        let keys = [2, 0, 2, 3, 0];
        let mut buckets = Buckets::count(4, keys.into_iter());
        assert_eq!(keys.map(|key| buckets.place(key)), [2, 0, 3, 4, 1]);
        assert_eq!(buckets.into_starts(), [0, 2, 2, 4, 5]);
    }
}
