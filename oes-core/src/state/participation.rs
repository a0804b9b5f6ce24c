use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Names;
use crate::model::{Error, ErrorKind, Event, Participant, RawId};
use crate::random::Key;
use crate::time::Time;

/// In how many events each object takes part, for the event types that declare a limit.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Participation {
    #[serde(skip)]
    pending: Counts,
    instant: Time,
    occurring: Counts,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
struct Counts(BTreeMap<(u64, RawId), i64>);

impl Participant {
    /// Identifies the count that this participant adds to.
    pub(crate) fn counter(&self) -> (u64, RawId) {
        let object_type = super::short_type_name(self.object_type);
        (Key::ROOT.with_text(self.group).with_text(&object_type).bits(), self.object)
    }
}

impl Counts {
    fn add(&mut self, participant: &Participant, change: i64) {
        let counter = participant.counter();
        let count = self.0.entry(counter).or_default();
        *count += change;
        if *count == 0 {
            self.0.remove(&counter);
        }
    }

    fn get(&self, participant: &Participant) -> i64 {
        self.0.get(&participant.counter()).copied().unwrap_or(0)
    }
}

impl Participation {
    #[inline(always)]
    pub(crate) fn count_pending<E: Event>(&mut self, event: &E, change: i64) {
        event.participants(|participant| {
            if participant.pending {
                self.pending.add(&participant, change);
            }
        });
    }

    #[inline(always)]
    pub(crate) fn count_occurring<E: Event>(&mut self, event: &E, now: Time, change: i64) {
        event.participants(|participant| {
            if !participant.pending {
                if std::mem::replace(&mut self.instant, now) != now {
                    self.occurring.0.clear();
                }
                self.occurring.add(&participant, change);
            }
        });
    }

    pub(crate) fn pending(&self, participant: &Participant) -> i64 {
        self.pending.get(participant)
    }

    /// Checks the limits per instant of an event that has been counted as occurring.
    #[inline(always)]
    pub(crate) fn check_occurring<E: Event>(&self, event: &E, names: &dyn Names) -> Result<(), Error> {
        let mut result = Ok(());
        event.participants(|participant| {
            let count = if participant.pending { 0 } else { self.occurring.get(&participant) };
            if count > participant.most.into() {
                result = Err(exceeded(&participant, count, names));
            }
        });
        result
    }
}

#[cold]
pub(crate) fn exceeded(participant: &Participant, count: i64, names: &dyn Names) -> Error {
    let Participant { group, object_type, object, pending, most } = participant;
    let object = names.name(object_type, *object);
    let events = if *pending {
        format!("pending `{group}` events")
    } else {
        format!("`{group}` events at this instant")
    };
    Error::new(
        ErrorKind::Participation,
        format!("{object} takes part in {count} {events}; the limit is {most}"),
    )
    .with_help(
        "the rules that scheduled them did not see each other's decision; record the decision in the \
             state when it is made, or leave it to one coalescing event",
    )
}
