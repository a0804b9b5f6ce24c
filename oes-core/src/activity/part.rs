//! The engine as a part of a world.

use std::any::type_name;

use super::declare::HasActivities;
use super::engine::{Engine, PoolState, Slot, StationState};
use crate::model::{Error, RawId};
use crate::state::{Head, Load, Part, SavedWorld};
use crate::stats::{Collector, Statistics, Window};

impl Part for Engine {
    fn attach(&mut self, head: &mut Head) {
        (self.prefix, self.key, self.task_limit) = (head.prefix.clone(), head.key, head.object_limit);
    }

    fn open(&mut self, _: &str, claim_name: &mut dyn FnMut(&str, &str)) -> Result<(), Error> {
        let (pools, stations) = (self.pools.iter(), self.stations.iter());
        let names = pools.map(|pool| &pool.name).chain(stations.map(|station| &station.name));
        names.for_each(|name| claim_name("pool or activity", name));
        Ok(())
    }

    fn name_of(&self, prefix: &str, (kind, id): (&str, RawId)) -> Option<String> {
        let position = id.0 as usize;
        if kind == type_name::<Self>() {
            self.jobs.get(position).map(|_| self.task_name(position as Slot))
        } else if kind == type_name::<PoolState>() {
            self.pools.get(position).map(|pool| format!("{prefix}{}", pool.name))
        } else if kind == type_name::<StationState>() {
            self.stations.get(position).map(|station| format!("{prefix}{}", station.name))
        } else {
            None
        }
    }

    fn report(&self, window: Window, out: &mut Statistics) {
        self.report_figures(window, out);
        self.remark().into_iter().for_each(|note| out.add_note(note));
        out.note_lead_in(window, self.opening, "task");
    }

    fn collectors_mut(&mut self, visit: &mut dyn FnMut(&mut dyn Collector)) {
        self.each_collector(visit);
    }

    fn save(&self, saved: &mut SavedWorld) -> Result<(), String> {
        self.store(saved)
    }
}

impl<M: HasActivities> Load<M> for Engine {
    fn load(&mut self, saved: &SavedWorld, _: &M::Params) -> Result<(), String> {
        self.restore(saved, M::DECLARED)
    }
}
