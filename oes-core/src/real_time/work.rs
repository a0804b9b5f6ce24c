use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::{Error, guarded};

const MOST_THREADS: usize = 64;

static THREADS: AtomicUsize = AtomicUsize::new(0);

/// A value that is being computed on another thread.
///
/// A rule puts it in an event with a delay, whose rule reads the [result](Self::result). The run goes on
/// meanwhile, and is reproducible if the function is. Whatever shows or stores the value, such as an
/// observer or a checkpoint, waits for it.
pub struct Work<T>(Arc<LazyLock<Result<T, Error>, Job<T>>>);

type Job<T> = Box<dyn FnOnce() -> Result<T, Error> + Send>;

impl<T: Send + Sync + 'static> Work<T> {
    /// Starts the function on a thread of its own. If 64 such threads are busy, or none can be started, it
    /// runs when its result is wanted.
    pub fn start(function: impl FnOnce() -> T + Send + 'static) -> Self {
        let work = Self::deferred(move || guarded(function));
        let shared = Arc::clone(&work.0);
        let compute = move || {
            LazyLock::force(&shared);
            THREADS.fetch_sub(1, Ordering::Relaxed);
        };
        if THREADS.fetch_add(1, Ordering::Relaxed) >= MOST_THREADS
            || std::thread::Builder::new().spawn(compute).is_err()
        {
            THREADS.fetch_sub(1, Ordering::Relaxed);
        }
        work
    }

    fn deferred(job: impl FnOnce() -> Result<T, Error> + Send + 'static) -> Self {
        Self(Arc::new(LazyLock::new(Box::new(job))))
    }

    /// Waits for the function's result.
    ///
    /// # Errors
    /// If the function panicked.
    pub fn result(&self) -> Result<T, Error>
    where
        T: Clone,
    {
        LazyLock::force(&self.0).clone()
    }
}

impl<T> Clone for Work<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> fmt::Debug for Work<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Work").finish_non_exhaustive()
    }
}

impl<T: Serialize> Serialize for Work<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        LazyLock::force(&self.0).as_ref().map_err(Error::to_string).serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de> + Send + Sync + 'static> Deserialize<'de> for Work<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let result = Result::<T, String>::deserialize(deserializer)?;
        Ok(Self::deferred(move || result.map_err(|why| Error::new(crate::model::ErrorKind::Panic, why))))
    }
}
