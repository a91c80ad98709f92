//! Stable sorting by a numeric key.
//!
//! The standard sort is compiled anew for each closure that it is given. Here all share one.

/// A number whose order is that of an integer.
pub trait Key {
    /// That integer.
    fn rank(self) -> u64;
}

impl Key for f64 {
    /// The order is that of [`f64::total_cmp`].
    fn rank(self) -> u64 {
        if self.is_sign_negative() { !self.to_bits() } else { (-self).to_bits() }
    }
}

impl Key for usize {
    fn rank(self) -> u64 {
        self as u64
    }
}

impl Key for bool {
    fn rank(self) -> u64 {
        self.into()
    }
}

/// Sorting for slices.
pub trait SortOn<T> {
    /// Puts the items in the rising order of a `key`. Equal ones keep their order.
    fn sort_on<K: Key>(&mut self, key: impl Fn(&T) -> K);
}

impl<T> SortOn<T> for [T] {
    fn sort_on<K: Key>(&mut self, key: impl Fn(&T) -> K) {
        let mut ranks = Vec::with_capacity(self.len());
        for item in &*self {
            ranks.push((key(item).rank(), ranks.len()));
        }
        sort_by_swaps(ranks, &mut |a, b| self.swap(a, b));
    }
}

/// Sorts the ranks, each of which is beside its place, and does the `swap`s that sort the items.
#[inline(never)]
fn sort_by_swaps(mut ranks: Vec<(u64, usize)>, swap: &mut dyn FnMut(usize, usize)) {
    ranks.sort_unstable();
    for first in 0..ranks.len() {
        let mut place = first;
        loop {
            let source = std::mem::replace(&mut ranks[place].1, place);
            if source == first {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_stable_sort() {
        let keys = [0.0, -0.0, 1.5, -2.0, f64::INFINITY, f64::NAN, -1e-300, -f64::NAN, 3.0];
        for count in 0..60_usize {
            let key = |item: &usize| keys[(item * item + count * item) % keys.len()];
            let (mut ours, mut standard) = (Vec::from_iter(0..count), Vec::from_iter(0..count));
            ours.sort_on(key);
            standard.sort_by(|a, b| key(a).total_cmp(&key(b)));
            assert_eq!(ours, standard);
        }
    }
}
