//! Values that threads share.

use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

/// Values that are each made once, so that every thread gets the very same one.
pub struct Cache<K, V>(Mutex<HashMap<K, V>>);

impl<K: Eq + Hash, V: Clone> Cache<K, V> {
    fn entries(&self) -> MutexGuard<'_, HashMap<K, V>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        self.entries().get(key).cloned()
    }

    /// Returns the value that is kept, which is another thread's if that came first.
    pub fn keep(&self, key: K, value: V) -> V {
        self.entries().entry(key).or_insert(value).clone()
    }

    pub fn keys(&self) -> Vec<K>
    where
        K: Clone,
    {
        self.entries().keys().cloned().collect()
    }
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}
