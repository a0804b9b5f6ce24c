//! The nodes and arrows of the process diagram that an event goes through.

use super::{Survey, process};
use crate::effect::EventRecord;
use crate::kernel::Occurrence;

/// The ids of the source and the target, and whether the arrow cancels.
type Taken = (String, String, bool);

impl Survey {
    pub(crate) fn active_in(&self, Occurrence { event, outcome }: &Occurrence) -> (Vec<String>, Vec<Taken>) {
        let Some(own) = self.node_of(event) else { return Default::default() };
        let scheduled = outcome.follow_ups.iter().map(|follow_up| (&follow_up.event, false));
        let targets = scheduled.chain(outcome.cancels.iter().map(|event| (event, true)));
        let is_activity = self.find(event).is_some_and(|(_, event)| event.activity.is_some());
        let targets = targets.filter_map(|(target, cancels)| Some((self.node_of(target)?, cancels)));
        let targets = targets.filter(|(target, _)| !is_activity || *target != own);
        let arrows = targets.map(|(target, cancels)| (own.clone(), target, cancels)).collect();
        (vec![own], arrows)
    }

    fn node_of(&self, event: &EventRecord) -> Option<String> {
        let (types, outline) = self.find(event)?;
        Some(format!("{}{}", process::scope(types), process::title(outline)?))
    }
}
