//! What follows from the settings of pools and stations, after the set-up and after a restore alike.

use std::collections::BTreeSet;

use crate::activity::engine::{Engine, Terms};
use crate::sorting::Gather;

impl Engine {
    pub(crate) fn connect(&mut self, activities: usize) {
        self.homes = (0..activities as u32).map(|activity| self.home(activity)).collect();
        self.has_preemption = self.stations.iter().any(|station| station.preemptible);
        for pool in &mut self.pools {
            pool.positions = pool.members.iter().map(|member| member.object).zip(0..).gather();
            // Units of any pool can be carried to a station that allows preemption.
            if pool.interrupts || self.has_preemption {
                pool.track_running();
            }
        }
        for (position, station) in (0..).zip(&self.stations) {
            for pool in station.pools() {
                let pool = &mut self.pools[pool];
                pool.users.extend((pool.users.last() != Some(&position)).then_some(position));
            }
        }
        for position in 0..self.stations.len() {
            let station = &self.stations[position];
            let mut rivals = station.pools().flat_map(|pool| &self.pools[pool].users);
            let may_preempt = rivals.any(|rival| self.stations[*rival as usize].preemptible);
            drop(rivals);
            let feasible = self.impossible_role(station, &Terms::default(), &[]).is_none();
            let counted: BTreeSet<_> = station.pools().filter(|pool| !self.pools[*pool].individual).gather();
            let simple = counted.len() == station.roles.len()
                && station.roles.iter().all(|role| role.pools.len() == 1);
            let station = &mut self.stations[position];
            (station.may_preempt, station.feasible, station.simple) = (may_preempt, feasible, simple);
        }
        self.has_doors = self.stations.iter().any(|station| station.blocking);
        self.has_joins = self.stations.iter().any(|station| station.branches.is_some());
        self.has_interrupts = self.pools.iter().any(|pool| pool.interrupts);
        self.last_member = self.pools.iter().flat_map(|pool| &pool.members).map(|member| member.object).max();
    }

    /// An activity's only station, or else the one that has its name.
    fn home(&self, activity: u32) -> Option<u32> {
        let own: Vec<_> =
            (0..).zip(&self.stations).filter(|(_, station)| station.activity == activity).collect();
        let found =
            own.iter().find(|(_, station)| own.len() == 1 || station.name == snake_case(&station.type_name));
        found.map(|(position, _)| *position)
    }
}

/// `WalkToRoom` as `walk_to_room`, and `Step<Fast>` as `step_fast`.
pub(super) fn snake_case(name: &str) -> String {
    let letters: Vec<char> = name.chars().map(|c| if c.is_alphanumeric() { c } else { '_' }).collect();
    let mut snake = String::new();
    for (position, letter) in letters.iter().enumerate() {
        let after_lower = position > 0 && !letters[position - 1].is_uppercase();
        let before_lower = letters.get(position + 1).is_some_and(|next| next.is_lowercase());
        if letter.is_uppercase() && (after_lower || before_lower) {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
    }
    snake.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}
