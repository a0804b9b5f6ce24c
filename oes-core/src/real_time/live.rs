use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::Thread;

use super::pace::{Offer, Source};
use super::{Advance, Pace, Recording};
use crate::kernel::{Ending, Simulation, Step, Until};
use crate::model::{Error, Event, HasEvent};

/// A [paced](Pace) run of one simulation that takes events of type `E` from other threads, and records them.
///
/// An event occurs at the model time that the wall clock shows when the run takes it, after the other steps
/// of that instant. In a run that has fallen behind, that is the next instant.
#[derive(Debug)]
pub struct Live<E> {
    pace: Pace,
    intake: Intake<E>,
}

#[derive(Debug)]
struct Intake<E> {
    mailbox: Shared<E>,
    waits: bool,
    recording: Recording<E>,
}

/// Sends events to a [`Live`] run from any thread. It can be cloned.
#[derive(Debug)]
pub struct Injector<E>(Shared<E>);

type Shared<E> = Arc<Mutex<Mailbox<E>>>;

#[derive(Debug)]
struct Mailbox<E> {
    events: VecDeque<E>,
    injectors: usize,
    /// The thread that is running the simulation.
    runner: Option<Thread>,
    closed: bool,
}

/// No change to a mailbox can be left half done, so a panic elsewhere does not spoil it.
fn lock<E>(mailbox: &Shared<E>) -> MutexGuard<'_, Mailbox<E>> {
    mailbox.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<E: Event> Live<E> {
    /// A run without an end time ends when nothing is pending, unless it is [waiting](Self::waiting).
    pub fn new(pace: Pace) -> Self {
        let mailbox = Mailbox { events: VecDeque::new(), injectors: 0, runner: None, closed: false };
        let mailbox = Arc::new(Mutex::new(mailbox));
        Self { pace, intake: Intake { mailbox, waits: false, recording: Recording::new() } }
    }

    /// When nothing is pending, the run waits for an event for as long as an injector exists.
    #[must_use]
    pub fn waiting(mut self) -> Self {
        self.intake.waits = true;
        self
    }

    /// A new injector.
    pub fn injector(&self) -> Injector<E> {
        Injector::new(&self.intake.mailbox)
    }

    /// Runs on as [`Pace::run`] does. Events that it has not taken when it ends are left for the next call.
    ///
    /// # Errors
    /// As for [`Simulation::run`].
    pub fn run<M: HasEvent<E>>(
        &mut self,
        simulation: &mut Simulation<M>,
        until: Until,
    ) -> Result<Ending, Error> {
        self.drive(simulation, until, &mut Simulation::run)
    }

    /// Runs on as [`Pace::observe`] does.
    ///
    /// # Errors
    /// As for [`Simulation::observe`].
    pub fn observe<M: HasEvent<E>>(
        &mut self,
        simulation: &mut Simulation<M>,
        until: Until,
        mut observer: impl FnMut(&Step, &Simulation<M>) -> ControlFlow<()>,
    ) -> Result<Ending, Error> {
        self.drive(simulation, until, &mut |simulation, until| simulation.observe(until, &mut observer))
    }

    /// The events taken in all calls so far, and how far the run got.
    pub fn recording(&self) -> &Recording<E> {
        &self.intake.recording
    }

    fn drive<M: HasEvent<E>>(
        &mut self,
        simulation: &mut Simulation<M>,
        until: Until,
        advance: Advance<'_, M>,
    ) -> Result<Ending, Error> {
        lock(&self.intake.mailbox).runner = Some(std::thread::current());
        let result = self.pace.drive(simulation, until, advance, &mut self.intake);
        lock(&self.intake.mailbox).runner = None;
        self.intake.recording.end_at(simulation);
        result
    }
}

impl<M: HasEvent<E>, E: Event> Source<M> for Intake<E> {
    fn poll(&mut self) -> Offer {
        let mailbox = lock(&self.mailbox);
        match mailbox.events.front() {
            Some(_) => Offer::Ready,
            None if self.waits && mailbox.injectors > 0 => Offer::Expected,
            None => Offer::Nothing,
        }
    }

    fn inject(&mut self, simulation: &mut Simulation<M>) -> Result<(), Error> {
        let Some(event) = lock(&self.mailbox).events.pop_front() else { return Ok(()) };
        // An event that the model refuses is dropped with the error; kept, it would block all later ones.
        simulation.apply(event.clone().now())?;
        self.recording.push(simulation, event);
        Ok(())
    }
}

impl<E> Drop for Intake<E> {
    fn drop(&mut self) {
        lock(&self.mailbox).closed = true;
    }
}

impl<E> Injector<E> {
    fn new(mailbox: &Shared<E>) -> Self {
        lock(mailbox).injectors += 1;
        Self(Arc::clone(mailbox))
    }

    /// Hands an event to the run, without waiting for it to occur.
    ///
    /// # Errors
    /// Gives the event back if the [`Live`] has been dropped.
    pub fn inject(&self, event: E) -> Result<(), E> {
        let mut mailbox = lock(&self.0);
        if mailbox.closed {
            return Err(event);
        }
        mailbox.events.push_back(event);
        mailbox.runner.iter().for_each(Thread::unpark);
        Ok(())
    }
}

impl<E> Clone for Injector<E> {
    fn clone(&self) -> Self {
        Self::new(&self.0)
    }
}

impl<E> Drop for Injector<E> {
    fn drop(&mut self) {
        let mut mailbox = lock(&self.0);
        mailbox.injectors -= 1;
        mailbox.runner.iter().for_each(Thread::unpark);
    }
}
