//! A plan as a change: its check, its trace and its commit.

use super::{Order, Plan};
use crate::activity::engine::{Engine, Origin, Request, StationState, named_fields};
use crate::activity::kinds::HasActivity;
use crate::activity::leave::{FollowUps, Narrator, follow_ups};
use crate::activity::{Activity, TaskOutcome};
use crate::effect::{Agenda, Audit, Effects, Outcome};
use crate::model::Error;
use crate::model::outline::{EdgeKind, EventOutline};
use crate::state::{Value, World, short_type_name};
use crate::time::Time;

/// A list of resource types, as nested pairs.
#[doc(hidden)]
pub trait TypeList: 'static {
    fn names() -> Vec<String>;
}

impl TypeList for () {
    fn names() -> Vec<String> {
        Vec::new()
    }
}

impl<Rest: TypeList, T: 'static> TypeList for (Rest, T) {
    fn names() -> Vec<String> {
        [Rest::names(), vec![short_type_name(std::any::type_name::<T>())]].concat()
    }
}

impl Order {
    #[inline]
    fn position(&self, engine: &Engine, activity: u32) -> Option<u32> {
        self.request.station.or(engine.homes[activity as usize])
    }

    #[inline]
    fn station<'a>(&self, engine: &'a Engine, activity: u32) -> Option<&'a StationState> {
        let station = engine.stations.get(self.position(engine, activity)? as usize);
        station.filter(|station| station.activity == activity)
    }

    /// Whatever frees units or removes the task ahead asks for an allocation itself, so a task that joins
    /// the back of a queue need not, unless it needs a deadline.
    #[inline]
    fn follow_ups_at(&self, station: &StationState) -> (bool, bool) {
        let terms = &self.request.terms;
        let has_deadline = station.patience.is_some() || terms.patience.is_some();
        (has_deadline || !station.hides(terms), station.room.is_some())
    }

    #[inline]
    fn check(&self, engine: &Engine, activity: u32, name: fn() -> String) -> Result<(bool, bool), Error> {
        let station = self.station(engine, activity).ok_or_else(|| no_station(&name()))?;
        let Request { terms, branches, carried, .. } = &self.request;
        let is_plain = terms.units.is_empty() && branches.is_none() && carried.is_empty();
        if !(is_plain && station.feasible && self.mistake.is_none()) {
            self.check_terms(engine, station)?;
        }
        Ok(self.follow_ups_at(station))
    }

    fn check_terms(&self, engine: &Engine, station: &StationState) -> Result<(), Error> {
        let (Request { origin, terms, branches, carried, .. }, name) = (&self.request, &station.name);
        self.mistake.clone().map_or(Ok(()), Err)?;
        if branches.is_some() && station.branches.is_none() || *branches == Some(0) {
            return Err(Error::model(format!("`{name}` cannot wait for {} branches", branches.unwrap_or(0)))
                .with_help(
                    "make it a join in the set-up, with `.join(n)`, and give it at least one branch",
                ));
        }
        if let Some((role, units)) = terms.units.iter().find(|(_, units)| units.min > units.max) {
            let role = &station.roles[usize::from(*role)].name;
            return Err(Error::model(format!("the role `{role}` of `{name}` cannot take {units} units")));
        }
        let mut filled = 0;
        for &(from, to) in carried {
            let Origin::After(parent, _) = *origin else {
                return Err(Error::model(format!(
                    "resources are carried over to `{name}` while they are in use"
                ))
                .with_help("carry them in `on_end`, `on_abandon` or `on_reject`"));
            };
            if engine.notes.carried.replace(engine.notes.carried.get() | 1 << from) >> from & 1 == 1 {
                let (task, role) =
                    (engine.task_name(parent), &engine.station_of(parent).roles[usize::from(from)]);
                return Err(Error::model(format!("{task} carries its role `{}` over twice", role.name))
                    .with_help("a resource goes to one successor only"));
            }
            filled |=
                u64::from(engine.job(parent).units_in(from.into()) >= station.units(terms, to.into()).min)
                    << to;
        }
        if station.feasible && terms.units.is_empty() {
            return Ok(());
        }
        let Some(index) = engine.impossible_role(station, terms, filled) else { return Ok(()) };
        let (role, units) = (&station.roles[index], station.units(terms, index).min);
        let pools = role.pools.iter().map(|pool| &engine.pools[*pool as usize]);
        let sizes: Vec<_> =
            pools.clone().map(|pool| format!("`{}` has at most {}", pool.name, pool.limit)).collect();
        let alone = pools.map(|pool| u64::from(pool.limit)).sum::<u64>() < units.into();
        let message = format!(
            "`{name}` can never start: its role `{}` needs {units}{}, but the pool {}",
            role.name,
            if alone { "" } else { " beside what its other roles take" },
            sizes.join(" and the pool ")
        );
        Err(Error::model(message).with_help("enlarge the pool, or ask for fewer units"))
    }

    fn narrate(&self, mut narrator: Narrator<'_>, station: &StationState, fields: Value) {
        let (engine, Request { origin, terms, carried, .. }) = (narrator.engine, &self.request);
        let notes = &engine.notes;
        notes.new_cases.replace(notes.new_cases.get() + u64::from(*origin == Origin::NewCase));
        let case = match *origin {
            Origin::NewCase | Origin::LatestCase => engine.cases + notes.new_cases.get(),
            Origin::Case(case) => case,
            Origin::After(parent, _) => engine.job(parent).case,
        };
        let task = engine.name_in_case(station, case);
        let mut details: Vec<_> = named_fields(fields).filter(|(_, value)| *value != Value::Absent).collect();
        details.extend(
            (terms.priority != 0).then(|| ("priority".to_owned(), Value::Integer(terms.priority.into()))),
        );
        details.extend(terms.patience.map(|patience| ("patience".to_owned(), Value::Time(patience))));
        for (role, units) in &terms.units {
            details.push((station.roles[usize::from(*role)].name.clone(), Value::Word(units.to_string())));
        }
        let mut arguments = vec![Value::Object(task.clone())];
        for (name, value) in details {
            let is_position = name.starts_with(|first: char| first.is_ascii_digit());
            arguments.push(if is_position {
                value
            } else {
                Value::Record(name, vec![(String::new(), value)])
            });
        }
        let verb = if station.branches.is_some() { "join" } else { "plan" };
        narrator.change(format!("{}{}", engine.prefix, station.name), verb, arguments);

        let Origin::After(parent, outcome) = *origin else { return };
        let roles = carried.iter().fold(0, |roles, (from, _)| roles | 1 << from);
        notes.carried.replace(notes.carried.get() | roles);
        if station.blocking && outcome == TaskOutcome::Completed {
            notes.blocked.replace(1);
        }
        let holds = engine.job(parent).holds.iter().filter(|hold| roles >> hold.role & 1 == 1);
        let holds: Vec<_> = holds.copied().collect();
        narrator.marks(&engine.task_name(parent), &holds, false);
        narrator.holds(&task, "take_over", &holds, Some(true));
    }
}

#[cold]
fn no_station(activity: &str) -> Error {
    Error::model(format!("it is not clear at which station this {activity} is to wait"))
        .with_help("name one of this model's stations with `.at_station(station)`")
}

impl<M: HasActivity<A>, A: Activity, Before: 'static, Carried: TypeList> Effects<M>
    for Plan<A, Before, Carried>
{
    fn outline(outline: &mut EventOutline, conditional: bool) {
        outline.add_edge(EdgeKind::Plan, A::type_name(), conditional);
        Carried::names().into_iter().for_each(|resource| outline.add_carried(A::type_name(), resource));
        <FollowUps as Effects<M>>::outline(outline, true);
    }

    fn describe(&self, world: &World<M>, now: Time, outcome: &mut Outcome) {
        if let Some(station) = self.order.station(M::engine(&world.parts), M::POSITION) {
            let fields = self.fields.as_ref().map_or(Value::Absent, |fields| Value::of(fields, world));
            self.order.narrate(Narrator::new(world, outcome), station, fields);
            follow_ups(self.order.follow_ups_at(station)).describe(world, now, outcome);
        }
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        let (allocates, checks) = self.order.check(M::engine(&world.parts), M::POSITION, A::type_name)?;
        audit.follow_ups += usize::from(allocates) + usize::from(checks);
        audit.immediate |= allocates || checks;
        Ok(())
    }

    // The engine is still as it was before the step, since it only changes in `commit`.
    #[inline(always)]
    fn apply(&mut self, world: &mut World<M>) {
        if let Some(station) = self.order.station(M::engine(&world.parts), M::POSITION) {
            self.order.follow_ups = self.order.follow_ups_at(station);
        }
    }

    #[inline]
    fn commit<G: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut G) {
        let engine = M::engine_mut(&mut world.parts);
        if let (Some(station), Some(fields)) = (self.order.position(engine, M::POSITION), self.fields.take())
        {
            let slot = engine.plan(station, &mut self.order.request, now);
            M::payloads_mut(&mut world.parts).put(slot, fields);
            follow_ups(self.order.follow_ups).commit(world, now, agenda);
        }
    }
}

/// The change that plans parallel tasks in one case; see [`Plan::and`].
#[derive(Debug)]
#[must_use = "tasks are only planned if a rule returns this change"]
pub struct Split<Earlier, A> {
    plans: (Earlier, Plan<A>),
}

impl<Earlier, A: Activity> Split<Earlier, A> {
    pub(super) fn new(earlier: Earlier, mut last: Plan<A>, origin: Origin) -> Self {
        last.order.request.origin = origin;
        Self { plans: (earlier, last) }
    }

    /// Plans another task in parallel, in the same case.
    pub fn and<B: Activity>(self, other: Plan<B>) -> Split<Self, B> {
        let origin = self.plans.1.order.request.origin;
        Split::new(self, other, origin)
    }
}

impl<M: HasActivity<A>, Earlier: Effects<M>, A: Activity> Effects<M> for Split<Earlier, A> {
    fn outline(outline: &mut EventOutline, conditional: bool) {
        <(Earlier, Plan<A>)>::outline(outline, conditional);
    }

    fn describe(&self, world: &World<M>, now: Time, outcome: &mut Outcome) {
        self.plans.describe(world, now, outcome);
    }

    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        self.plans.check(world, audit)
    }

    fn apply(&mut self, world: &mut World<M>) {
        self.plans.apply(world);
    }

    fn commit<G: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut G) {
        self.plans.commit(world, now, agenda);
    }
}
