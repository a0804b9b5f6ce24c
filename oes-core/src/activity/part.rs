//! The engine as a part of a world.

use std::any::type_name;

use super::declare::HasActivities;
use super::engine::{Engine, PoolState, Slot, StationState, StockState};
use super::setup::Lists;
use crate::apart::Apart;
use crate::model::{Error, RawId};
use crate::state::{Head, Load, Names, Part, SavedWorld};
use crate::stats::{Collector, Statistics, Window};

impl Part for Engine {
    fn attach(&mut self, head: &mut Head) {
        (self.prefix, self.key, self.task_limit) = (head.prefix.clone(), head.key, head.object_limit);
    }

    fn open(&mut self, _: &str, claim_name: &mut dyn FnMut(&str, &str)) -> Result<(), Error> {
        let (pools, stations) = (self.pools.iter(), self.stations.iter());
        let names = pools.map(|pool| &pool.name).chain(stations.map(|station| &station.name));
        let names = names.chain(self.stocks.iter().map(|stock| &stock.name));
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
        } else if kind == type_name::<StockState>() {
            self.stocks.get(position).map(|stock| format!("{prefix}{}", stock.name))
        } else {
            None
        }
    }

    fn names_in_case(&self, case: u64, names: &dyn Names, out: &mut Vec<String>) {
        let first_stations = self.stations_of.iter().filter_map(|own| own.first());
        out.extend(first_stations.map(|station| self.name_in_case(&self.stations[*station as usize], case)));
        out.push(self.case_name(case));
        if let Some(id) = self.file_of_case(case) {
            out.extend(
                self.file(id).map(|file| names.name(self.case_types[id.0 as usize].full_name, file.data())),
            );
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

impl<M: HasActivities> Load<M> for Apart<Engine> {
    #[inline(always)]
    fn load(&mut self, saved: &SavedWorld, _: &M::Params) -> Result<(), String> {
        self.restore(saved, const { Lists::of::<M>() })
    }
}
