//! Work on the threads of the current rayon pool.
//!
//! rayon's machinery is compiled anew for each closure that it is given, which made up a third of
//! the solver's code. These functions hand it trait objects, so it is compiled once.

use std::sync::Mutex;

use rayon::prelude::*;

use crate::simd::vectorised;

fn each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(work);
}

fn both(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    rayon::join(first, second);
}

/// The results of two pieces of work, which may run side by side.
pub fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (mut first, mut second, mut a, mut b) = (Some(first), Some(second), None, None);
    both(&mut || a = first.take().map(|work| work()), &mut || b = second.take().map(|work| work()));
    a.zip(b).expect("each has run")
}

/// Gives `work` each of some `items` with its number. Each should be microseconds of work or more.
pub fn for_each<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(usize, T) + Sync) {
    let mut slots = Vec::new();
    for item in items {
        slots.push(Mutex::new(Some(item)));
    }
    each_index(slots.len(), &|index| {
        let item = slots[index].lock().ok().and_then(|mut slot| slot.take());
        work(index, item.expect("each index comes once"));
    });
}

/// The results of `work` on each number below a `count`, in their order.
pub fn map<R: Send>(count: usize, work: impl Fn(usize) -> R + Sync) -> Vec<R> {
    let mut results: Vec<Option<R>> = Vec::new();
    results.resize_with(count, || None);
    fill(&mut results, &work);
    results.into_iter().flatten().collect()
}

fn fill<R: Send>(results: &mut [Option<R>], work: &(dyn Fn(usize) -> R + Sync)) {
    for_each(results, |index, result| *result = Some(work(index)));
}

/// Gives `work` each `chunk` of a `vector`, with the index of its first entry.
pub fn for_chunks<T: Send>(
    vector: &mut [T],
    chunk: usize,
    work: &(dyn Fn(usize, &mut [T]) + Sync),
) {
    for_each(vector.chunks_mut(chunk), |index, own| work(index * chunk, own));
}

/// Replaces each entry of a `vector` by `new(index, old)`. A thread takes a `chunk` at a time.
pub fn update<T: Copy + Send>(vector: &mut [T], chunk: usize, new: impl Fn(usize, T) -> T + Sync) {
    for_chunks(vector, chunk, &|first, own| {
        vectorised(
            #[inline(always)]
            || {
                for (offset, entry) in own.iter_mut().enumerate() {
                    *entry = new(first + offset, *entry);
                }
            },
        );
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_whichever_thread_finds_them() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let mut odd = vec![1; 1000];
        let (squares, ()) = pool.install(|| {
            join(|| map(1000, |k| k * k), || update(&mut odd, 7, |k, one| 2 * k + one))
        });
        assert!((0..999).all(|k| squares[k + 1] - squares[k] == odd[k] && odd[k] == 2 * k + 1));
        assert!(map(0, |k| k).is_empty());
    }
}
