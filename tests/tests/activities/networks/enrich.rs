//! Adds cases with data, control, batches and stocks to a random network.
//!
//! Each network gets only some of them, so that its tasks still get somewhere.

use rand::RngExt;

use super::generate::Generator;
use super::network::{
    Action, Cause, Class, Kind, Opening, Order, OutageSpec, Sorting, Steering, StockSpec, Taste,
};

impl Generator {
    pub fn enrich(&mut self) {
        let additions = [
            (0.5, Self::add_queue_rules as fn(&mut Self)),
            (0.4, Self::add_kinds),
            (0.4, Self::add_outages),
            (0.25, Self::add_places),
            (0.3, Self::add_speeds),
            (0.5, Self::add_join_rules),
            (0.5, Self::add_cases),
            (0.4, Self::add_steering),
            (0.4, Self::add_batches),
            (0.4, Self::add_stocks),
        ];
        for (probability, add) in additions {
            if self.chance(probability) {
                add(self);
            }
        }
        // With an event after the end, a deadlock is no error.
        let end = *self.network.end.get_or_insert(6 + 2 * self.scale.arrivals);
        self.network.cues.push((end + 1, Action::Nothing));
        self.network.refine();
    }

    fn each_action(&mut self, mut change: impl FnMut(&mut Self, Option<usize>, &mut Action)) {
        let mut network = self.network.clone();
        network.walk(|station, action| change(self, station, action));
        self.network = network;
    }

    fn add_cue(&mut self, action: Action) {
        let time = self.time() + self.pick(&[0, 1, 3]);
        self.network.cues.push((time, action));
    }

    fn add_queue_rules(&mut self) {
        for station in 0..self.network.stations.len() {
            let order =
                self.pick(&[None, Some(Sorting::Fifo), Some(Sorting::Lifo), Some(Sorting::HighestRank)]);
            let (turns_away, spec) = (self.chance(0.7), &mut self.network.stations[station]);
            (spec.order, spec.turns_away_least_urgent) =
                (order, turns_away && spec.room.is_some() && !spec.blocking);
        }
        for pool in 0..self.network.pools.len() {
            self.network.pools[pool].strict = self.chance(0.4);
        }
    }

    fn add_kinds(&mut self) {
        for station in 0..self.network.stations.len() {
            self.network.stations[station].kind =
                self.pick(&[Kind::Plain, Kind::WithSetUp, Kind::Dispatched]);
        }
    }

    fn add_outages(&mut self) {
        for pool in 0..self.network.pools.len() {
            let spec = &self.network.pools[pool];
            let units = u64::from(if spec.individuals { spec.size } else { spec.size.max(spec.up_to) });
            for _ in 0..self.pick(&[0, 1, 1, 2]) {
                let cause = self.pick(&[Cause::Clock, Cause::Period, Cause::BusyTime, Cause::Count]);
                let every = self.rng.random_range(if matches!(cause, Cause::Clock | Cause::Period) {
                    4..12
                } else {
                    1..5
                });
                let staggered = self.chance(0.2);
                let first = if staggered { Some(units * self.pick(&[1, 2])) } else { self.maybe(0.3, 1..6) };
                let repair = self.rng.random_range(0..4);
                self.network.pools[pool].outages.push(OutageSpec { cause, every, repair, first, staggered });
            }
            let (pauses, spec) = (self.chance(0.35), &mut self.network.pools[pool]);
            (spec.pauses, spec.interrupts) = (pauses, spec.interrupts && !pauses);
        }
    }

    fn add_places(&mut self) {
        let pool = self.below(self.network.pools.len());
        self.network.pools[pool].places = Some(self.pick(&[2, 2, 3]));
    }

    fn add_speeds(&mut self) {
        for pool in 0..self.network.pools.len() {
            let (size, individuals) = (self.network.pools[pool].size, self.network.pools[pool].individuals);
            for _ in 0..if individuals { 3 } else { 0 } {
                let (member, halves) = (self.below(size as usize), self.pick(&[0, 1, 1, 2, 4, 4]));
                let (time, later) = (self.time(), self.pick(&[1, 2, 4]));
                self.network.cues.push((time, Action::SetSpeed(pool, member, halves)));
                self.network
                    .cues
                    .extend((halves == 0).then_some((time + later, Action::SetSpeed(pool, member, 2))));
            }
        }
    }

    fn add_join_rules(&mut self) {
        let Some(branches) = self.network.stations.get(3).and_then(|spec| spec.join) else { return };
        let is_named = self.chance(0.5);
        let goes_on = self.chance(0.6).then(|| if is_named { 1 } else { self.rng.random_range(1..branches) });
        self.each_action(|_, station, action| {
            for order in action.orders() {
                order.branches = None;
                // Only the awaited stations may plan for it.
                if is_named && order.station == 3 && !matches!(station, Some(1 | 2)) {
                    (order.station, order.carries, order.units) = (1, Vec::new(), None);
                }
            }
            if let Action::After(_, inner) = action
                && is_named
                && matches!(&**inner, Action::Plan(order) if order.station == 3)
                && matches!(station, Some(1 | 2))
            {
                *action = (**inner).clone();
            }
        });
        let spec = &mut self.network.stations[3];
        spec.go_on_after = goes_on;
        if is_named {
            (spec.join, spec.awaits) = (None, vec![1, 2]);
        }
    }

    fn open(&mut self, opening: Opening) -> Action {
        Action::Open(self.pick(&[None, Some(Class::Low), Some(Class::High)]), self.below(6) as u32, opening)
    }

    fn add_cases(&mut self) {
        self.each_action(|generator, station, action| match action {
            Action::Plan(_) | Action::Split(..) if station.is_none() && generator.chance(0.85) => {
                *action = generator
                    .open(Opening::Tasks(action.orders().into_iter().map(|own| own.clone()).collect()));
            }
            Action::After(delay, inner) if matches!(**inner, Action::Plan(_)) => {
                *action = Action::Suspend(*delay, inner.clone());
            }
            _ => {}
        });
        for station in 0..self.network.stations.len() {
            let finish = self.maybe(0.15, 0..4).map(|delay| Action::Suspend(delay, Box::new(Action::Finish)));
            let (is_at_the_end, spec) = (self.chance(0.7), &mut self.network.stations[station]);
            if is_at_the_end { &mut spec.on_end } else { &mut spec.on_loss }.extend(finish);
        }
    }

    fn add_steering(&mut self) {
        for _ in 0..8 {
            let (station, position) = (self.below(self.network.stations.len().min(4)), self.below(4));
            let value = self.rng.random_range(-2..=2);
            let steering = self.pick(&[
                Steering::Abort,
                Steering::Priority(value),
                Steering::Rank(value),
                Steering::AbortCase,
                Steering::CasePriority(value),
            ]);
            let steer = if self.chance(0.6) { Action::SteerWaiting } else { Action::SteerRunning };
            self.add_cue(steer(station, position, steering));
        }
        let station = self.below(self.network.stations.len());
        let (rule, later) =
            (self.below(8), Action::After(self.pick(&[0, 1, 2]), Box::new(Action::AbortCase)));
        let spec = &mut self.network.stations[station];
        match rule {
            0 => spec.on_start.push(Action::AbortCase),
            1 => spec.on_end.push(Action::AbortCase),
            2 => spec.on_loss.push(Action::AbortCase),
            3 => spec.on_end.push(later),
            _ => {}
        }
    }

    fn add_batches(&mut self) {
        for station in 0..self.network.stations.len() {
            if self.chance(if station == 0 { 0.6 } else { 0.3 }) {
                let (sizes, wait) =
                    (self.pick(&[(1, 2), (1, 4), (2, 2), (2, 3), (3, 4)]), self.maybe(0.6, 0..5));
                let spec = &mut self.network.stations[station];
                (spec.batch, spec.longest_wait, spec.taste) = (Some(sizes), wait, Taste::Any);
            }
        }
        self.each_action(|generator, _, action| {
            for order in action.orders() {
                if generator.network.stations[order.station].batch.is_some() {
                    order.key = generator.pick(&[None, None, None, None, Some(1), Some(2)]);
                    order.share = generator.chance(0.2).then_some(2);
                    order.batch = generator.chance(0.1).then(|| generator.pick(&[(1, 2), (2, 5)]));
                }
            }
        });
    }

    /// A stock and an amount that it can hold.
    fn amount(&mut self, probability: f64, may_be_a_store: bool) -> Option<(usize, u32)> {
        let stock = self.below(self.network.stocks.len());
        let is_wanted = self.chance(probability) && (may_be_a_store || !self.network.stocks[stock].is_store);
        is_wanted.then(|| (stock, self.pick(&[1, 1, 2])))
    }

    fn add_stocks(&mut self) {
        for _ in 0..self.pick(&[1, 2]) {
            let capacity = self.pick(&[Some(2), Some(3), Some(4), None]);
            let (is_store, filled) = (self.chance(0.5), self.rng.random_range(0..=capacity.unwrap_or(4)));
            self.network.stocks.push(StockSpec { is_store, capacity, filled });
        }
        for station in 0..self.network.stations.len() {
            let (takes, puts, refuses) = (self.amount(0.3, true), self.amount(0.2, false), self.chance(0.4));
            let put =
                self.amount(0.35, true).map(|(stock, amount)| Action::Put(stock, amount, self.chance(0.6)));
            let next = Order { station: self.below(self.network.stations.len().min(3)), ..Order::default() };
            let continued = (takes.is_some() && self.chance(0.5)).then_some(Action::ContinueItems(next));
            let spec = &mut self.network.stations[station];
            (spec.takes, spec.puts, spec.refuses_items) = (takes, puts, refuses);
            spec.on_end.extend(continued.into_iter().chain(put));
        }
        let store = self.network.stocks.iter().position(|stock| stock.is_store);
        self.each_action(|generator, _, action| {
            for order in action.orders() {
                let spec = generator.network.stations[order.station].clone();
                order.takes =
                    generator.amount(0.12, true).filter(|own| spec.takes.is_none_or(|all| all.0 != own.0));
                order.puts =
                    generator.amount(0.1, false).filter(|own| spec.puts.is_none_or(|all| all.0 != own.0));
            }
            if let Action::Open(_, _, Opening::Tasks(orders)) = action {
                orders[0].stores = store.filter(|_| generator.chance(0.4));
            }
        });
        for _ in 0..5 {
            let (stock, amount) = self.amount(1.0, true).unwrap();
            let is_a_case = self.network.stocks[stock].is_store && self.chance(0.5);
            let action =
                if is_a_case { self.open(Opening::Stored(stock)) } else { Action::Put(stock, amount, false) };
            self.add_cue(action);
        }
        // Some cases have data now, so plain events must not let them close.
        self.each_action(|_, _, action| {
            if let Action::After(delay, inner) = action
                && matches!(**inner, Action::Plan(_))
            {
                *action = Action::Suspend(*delay, inner.clone());
            }
        });
    }
}
