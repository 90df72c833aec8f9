//! Several requests at a time.

use rayon::prelude::*;

/// As many as GitLab itself makes for includes.
const MOST_REQUESTS: usize = 4;

/// The results keep the items' order. Waiting needs no processor, so this is not the pool that checks run on.
pub fn map<'t, T: Sync, R: Send>(
    items: &'t [T],
    request: impl Fn(&'t T) -> R + Send + Sync,
) -> Vec<R> {
    let pool = || {
        rayon::ThreadPoolBuilder::new()
            .num_threads(MOST_REQUESTS.min(items.len()))
            .build()
            .ok()
    };
    match (items.len() > 1).then(pool).flatten() {
        Some(pool) => pool.install(|| items.par_iter().with_max_len(1).map(request).collect()),
        None => items.iter().map(request).collect(),
    }
}
