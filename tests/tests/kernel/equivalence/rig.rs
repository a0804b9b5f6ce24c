//! The model that runs a script on the kernel.

use oes_core::effect::Create;
use oes_core::prelude::*;
use rand::Rng;

use super::script::{
    Action, Call, Contents, Due, FORBIDDEN_TOTAL, Fields, Kind, LEAST_AMOUNT, Op, PARTICIPATION_LIMIT,
    Script, View,
};

#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(params = Script, objects(Thing), invariant = self.total != FORBIDDEN_TOTAL)]
#[oes(events(Boxed, Listed, Early, Late, Timer, Alarm, Source, Booking, Visit, Apart, Flow, Last, Twice))]
pub struct Rig {
    pub calm: bool,
    #[oes(level)]
    pub total: u8,
    pub sum: f64,
    pub roll: Queue<Id<Thing>>,
    count: Counter,
    tally: Tally,
}

#[derive(Object, Clone, Serialize, Deserialize)]
#[oes(invariant = self.amount >= LEAST_AMOUNT)]
pub struct Thing {
    pub tag: u8,
    #[oes(level)]
    pub amount: i8,
    #[oes(level)]
    pub queue: Queue<u8>,
    pub set: Set<u8>,
    pub map: Map<u8, u8>,
}

impl Thing {
    fn new(value: u8) -> Self {
        let Fields { tag, amount, queue, set, map } = Fields::new(value);
        Self { tag, amount, queue, set, map }
    }
}

pub type Deed = Action<Id<Thing>>;

macro_rules! changes {
    ($deed:ident; $($name:ident => $effect:expr,)*) => {$(
        pub fn $name($deed: Deed) -> impl Effects<Rig> { $effect }
    )*};
}

changes! { deed;
    set_tag => deed.thing.tag().set(deed.value),
    set_amount => deed.thing.amount().set(deed.amount()),
    add => deed.thing.amount().add(deed.amount()),
    subtract => deed.thing.amount().subtract(deed.amount()),
    set_queue => deed.thing.queue().set([deed.value].into()),
    push => deed.thing.queue().push(deed.value),
    pop => deed.thing.queue().pop(),
    remove => deed.thing.queue().remove(deed.value),
    set_set => deed.thing.set().set([deed.value].into()),
    insert => deed.thing.set().insert(deed.value),
    discard => deed.thing.set().remove(deed.value),
    put => deed.thing.map().insert(deed.row, deed.value),
    delete => deed.thing.map().remove(deed.row),
    demolish => destroy(deed.thing),
    set_total => Rig::total().set(deed.value),
    add_total => Rig::total().add(deed.value),
    subtract_total => Rig::total().subtract(deed.value),
    add_sum => Rig::sum().add(deed.float()),
    enrol => Rig::roll().push(deed.thing),
    count => Rig::count().increment_by(deed.value.into()),
    record => Rig::tally().record(deed.float()),
    cancel_timer => Timer(deed.row, deed.thing).cancel(),
    cancel_alarm => Alarm(deed.row, deed.thing).cancel(),
    cancel_booking => Booking(deed.row, deed.thing).cancel(),
}

fn schedule<E: Event + From<Deed>>(deed: Deed) -> impl Effects<Rig>
where
    Rig: oes_core::model::HasEvent<E>,
{
    let event = E::from(deed);
    match deed.due {
        Due::Now => Left(event.now()),
        Due::After(ticks) => Right(Left(event.after(Time::from_ticks(ticks)))),
        Due::Scaled(ticks) => Right(Left(event.after(Time::from_ticks(ticks) * deed.value.into()))),
        Due::At(ticks) => Right(Right(event.at(Time::from_ticks(ticks)))),
    }
}

/// The effect for the deed's operation, in nested `Either`s.
macro_rules! one_of {
    ($deed:ident; _ => $last:expr $(,)?) => { $last($deed) };
    ($deed:ident; $op:pat => $make:expr, $($rest:tt)*) => {
        if matches!($deed.op, $op) { Left($make($deed)) } else { Right(one_of!($deed; $($rest)*)) }
    };
}

pub fn any_follow_up(deed: Deed) -> impl Effects<Rig> {
    use {Kind as K, Op::Schedule as S};
    one_of! { deed;
        S(K::Boxed) => schedule::<Boxed>, S(K::Listed) => schedule::<Listed>, S(K::Early) => schedule::<Early>,
        S(K::Late) => schedule::<Late>, S(K::Timer) => schedule::<Timer>, S(K::Alarm) => schedule::<Alarm>,
        S(K::Source) => schedule::<Source>, S(K::Booking) => schedule::<Booking>,
        S(K::Visit) => schedule::<Visit>, S(K::Apart) => schedule::<Apart>, S(K::Flow) => schedule::<Flow>,
        S(K::Last) => schedule::<Last>, _ => schedule::<Twice>,
    }
}

fn any_change_to_a_thing(deed: Deed) -> impl Effects<Rig> {
    use Op::*;
    one_of! { deed;
        SetTag => set_tag, SetAmount => set_amount, Add => add, Subtract => subtract, SetQueue => set_queue,
        Push => push, Pop => pop, Remove => remove, SetSet => set_set, Insert => insert, Discard => discard,
        Put => put, Delete => delete, _ => demolish,
    }
}

fn any_effect(deed: Deed, reader: &mut Reader<'_>) -> impl Effects<Rig> + use<> {
    use Op::*;
    let mut create = |_| reader.creations.pop_front();
    one_of! { deed;
        Schedule(_) => any_follow_up, Create => create, SetTotal => set_total, AddTotal => add_total,
        SubtractTotal => subtract_total, AddSum => add_sum, Enrol => enrol, Count => count, Record => record,
        Cancel(Kind::Timer) => cancel_timer, Cancel(Kind::Alarm) => cancel_alarm, Cancel(_) => cancel_booking,
        Stop => |_| stop(), Fail => |_| fail("as scripted"), _ => any_change_to_a_thing,
    }
}

fn listed(deeds: Vec<Deed>, reader: &mut Reader<'_>) -> impl Effects<Rig> + use<> {
    each(deeds.into_iter().map(|deed| any_effect(deed, reader)))
}

fn boxed(deeds: Vec<Deed>, reader: &mut Reader<'_>) -> Batch<Rig> {
    let mut batch = Batch::new();
    deeds.into_iter().for_each(|deed| batch.push(any_effect(deed, reader)));
    batch
}

/// A tuple with an `Option` for each operation of the kind's [shape](Kind::shape).
macro_rules! shaped {
    ($kind:ident, $deeds:ident; $($make:expr),*) => {{
        let (mut deeds, mut ops) = ($deeds.into_iter().peekable(), Kind::$kind.shape().unwrap().iter());
        let mut next = || ops.next().and_then(|op| deeds.next_if(|deed| deed.op == *op));
        ($(next().map($make)),*)
    }};
}

macro_rules! event_types {
    ($deeds:ident, $reader:ident; $($(#[$meta:meta])* $name:ident $((#[$limit:meta]))? => $effects:expr;)*) => {$(
        #[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
        $(#[$meta])*
        pub struct $name(u8, $(#[$limit])? Id<Thing>);

        impl From<Deed> for $name {
            fn from(deed: Deed) -> Self {
                Self(deed.row, deed.thing)
            }
        }

        impl Rule<Rig> for $name {
            fn on(&self, cx: &Context<Rig>) -> impl Effects<Rig> {
                let $reader = &mut Reader { cx, creations: Queue::new() };
                let $deeds = cx.params().respond(Kind::$name, Call { row: self.0, subject: self.1 }, $reader);
                $effects
            }
        }
    )*};
}

event_types! { deeds, reader;
    Boxed => boxed(deeds, reader);
    Listed => listed(deeds, reader);
    #[oes(priority = -1)]
    Early => boxed(deeds, reader);
    #[oes(priority = 1, coalescing)]
    Late => listed(deeds, reader);
    #[oes(cancellable, watched)]
    Timer => listed(deeds, reader);
    #[oes(cancellable, watched, coalescing)]
    Alarm => boxed(deeds, reader);
    #[oes(cancellable)]
    Booking (#[oes(limit(pending = PARTICIPATION_LIMIT as u32))]) => listed(deeds, reader);
    Visit (#[oes(limit(instant = PARTICIPATION_LIMIT as u32))]) => boxed(deeds, reader);
    // No two changes of these can meet, so a step of one such event skips the merge.
    #[oes(exogenous)]
    Source => shaped!(Source, deeds; record, push, schedule::<Apart>);
    Apart => shaped!(Apart, deeds; set_tag, add, pop, insert, put, add_total, add_sum, count, schedule::<Flow>);
    Last => shaped!(Last, deeds; subtract, demolish, remove, cancel_timer, schedule::<Timer>);
    // Here they can.
    Flow => shaped!(Flow, deeds;
        |_| reader.creations.pop_front(), enrol, push, pop, subtract_total, schedule::<Last>, |_| stop());
    Twice => shaped!(Twice, deeds; set_tag, set_tag, add, add, pop, pop, schedule::<Booking>, schedule::<Booking>);
}

impl Exogenous<Rig> for Source {
    fn recurrence(&self, cx: &Context<Rig>) -> Recurrence {
        let delay = cx.params().source_delay(cx.rng().next_u64());
        let recurrence = delay.map(Time::from_ticks).map_or(Recurrence::never(), Recurrence::after);
        recurrence.at_most(cx.params().source_limit)
    }
}

impl Setup for Rig {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let Script { things, first_events, sources, .. } = init.params().clone();
        let mut roll = Queue::from([init.create_named("first", Thing::new(0))]);
        roll.extend((1..things).map(|number| init.create(Thing::new(number))));
        init.schedule(each(first_events.into_iter().map(|(kind, Call { row, subject }, ticks)| {
            let (op, thing) = (Op::Schedule(kind), roll[subject.into()]);
            any_follow_up(Action { op, thing, value: 0, row, due: Due::At(ticks) })
        })));
        sources.into_iter().for_each(|call| init.start(Source(call.row, roll[call.subject.into()])));
        Ok(Self { roll, total: 4, ..Self::default() })
    }
}

struct Reader<'a> {
    cx: &'a Context<'a, Rig>,
    creations: Queue<Create<Thing>>,
}

impl View for Reader<'_> {
    type Id = Id<Thing>;

    fn calm(&self) -> bool {
        self.cx.vars().calm
    }

    fn total(&self) -> u8 {
        self.cx.vars().total
    }

    fn enrolled(&self, from_last: usize) -> Id<Thing> {
        let roll = &self.cx.vars().roll;
        roll[(roll.len() - 1).saturating_sub(from_last)]
    }

    fn contents(&self, id: Id<Thing>) -> Option<Contents<'_>> {
        self.cx.get(id).map(|thing| (&thing.queue, &thing.set, &thing.map))
    }

    fn tag(&mut self, id: Id<Thing>) -> u8 {
        self.cx[id].tag
    }

    fn next(&self, kind: Kind) -> Option<(i64, u8)> {
        match kind {
            Kind::Timer => self.cx.next::<Timer>().map(|(time, timer)| (time.ticks(), timer.0)),
            _ => self.cx.next::<Alarm>().map(|(time, alarm)| (time.ticks(), alarm.0)),
        }
    }

    fn timer_is_pending(&self, call: Call<Id<Thing>>) -> bool {
        self.cx.is_pending(&Timer(call.row, call.subject))
    }

    fn draw(&mut self) -> u64 {
        self.cx.rng().next_u64()
    }

    fn create(&mut self, value: u8) -> Id<Thing> {
        self.creations.push_back_mut(self.cx.create(Thing::new(value))).id()
    }
}
