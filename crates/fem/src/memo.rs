//! Memoisation of the tables that many integrations share.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Values that are computed once for each key.
pub(crate) struct Memo<K, V>(Mutex<BTreeMap<K, Arc<V>>>);

impl<K: Ord, V> Memo<K, V> {
    pub const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> Arc<V> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(key).or_insert_with(|| Arc::new(compute())).clone()
    }
}
