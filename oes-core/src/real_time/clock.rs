use std::time::{Duration, Instant};

/// What a [`Pace`](super::Pace) reads real time from. A test supplies one that only pretends to wait.
pub trait Clock: Send {
    /// The time since any fixed origin. It never decreases.
    fn now(&mut self) -> Duration;

    /// Waits until [`now`](Self::now) reaches the deadline, or without end if there is none.
    ///
    /// It may return early, and must do so when the thread is [unparked](std::thread::Thread::unpark),
    /// which is how an [`Injector`](super::Injector) gets attention.
    fn wait_until(&mut self, deadline: Option<Duration>);
}

pub(super) struct WallClock(pub(super) Instant);

impl Clock for WallClock {
    fn now(&mut self) -> Duration {
        self.0.elapsed()
    }

    fn wait_until(&mut self, deadline: Option<Duration>) {
        match deadline {
            Some(deadline) => std::thread::park_timeout(deadline.saturating_sub(self.now())),
            None => std::thread::park(),
        }
    }
}
