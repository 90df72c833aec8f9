//! Answers that are each asked for once, however many threads want them.

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use crate::source::Cache;

pub struct Once<K, V>(Cache<K, Arc<OnceLock<V>>>);

impl<K: Eq + Hash, V: Clone> Once<K, V> {
    /// A second thread waits for the first one's answer.
    pub fn get(&self, key: K, ask: impl FnOnce() -> V) -> V {
        self.0.keep(key, Arc::default()).get_or_init(ask).clone()
    }
}

impl<K, V> Default for Once<K, V> {
    fn default() -> Self {
        Self(Cache::default())
    }
}
