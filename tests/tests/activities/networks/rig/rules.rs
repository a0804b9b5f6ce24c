//! Turns the script's actions into effects.

use oes_core::activity::{Case, Control, HasActivity, Plan, Put, Stock, Store};
use oes_core::prelude::*;

use super::super::network::{Action, Kind, Opening, Order, StationSpec, Steering};
use super::work::{Chosen, Job, Tuned, Work, by_kind, visit};
use super::{Cue, Lot, Rig, Supply, time};

impl Rig {
    pub(super) fn stock(&self, index: usize) -> Stock {
        let Supply::Stock(stock) = self.stocks[index] else { unreachable!("k{index} is a store") };
        stock
    }

    fn store(&self, index: usize) -> Store<Lot> {
        let Supply::Store(store) = self.stocks[index] else { unreachable!("k{index} is a stock") };
        store
    }

    pub(super) fn stores(&self) -> impl Iterator<Item = Store<Lot>> {
        (0..self.stocks.len()).filter(|at| self.network.stocks[*at].is_store).map(|at| self.store(at))
    }

    pub(super) fn items<A: Work>(&self, task: Task<A>) -> Vec<Id<Lot>> {
        self.stores().flat_map(|store| task.items(store)).collect()
    }

    fn kind(&self, station: usize) -> Kind {
        self.network.stations[station].kind
    }
}

fn station<A: Work>(cx: &Context<Rig>, index: usize) -> Station<A>
where
    Rig: HasActivity<A>,
{
    cx.station((0..=index).filter(|other| cx.vars().kind(*other) == A::KIND).count())
}

fn with_terms<A: Work, Before>(cx: &Context<Rig>, plan: Plan<A, Before>, order: &Order) -> Plan<A, Before>
where
    Rig: HasActivity<A>,
{
    let rig = cx.vars();
    let plan = plan.at_station(station(cx, order.station)).rank(order.rank);
    let plan = order.priority.into_iter().fold(plan, Plan::priority);
    let plan = order.branches.into_iter().fold(plan, Plan::branches);
    let plan =
        order.units.into_iter().fold(plan, |plan, (least, most)| plan.units(A::ROLES[0], least..=most));
    let plan = order.key.into_iter().fold(plan, Plan::batch_key);
    let plan = order.share.into_iter().fold(plan, Plan::batch_share);
    let plan = order.batch.into_iter().fold(plan, |plan, (least, most)| plan.batch(least..=most));
    let plan = order.puts.into_iter().fold(plan, |plan, (stock, amount)| plan.puts(rig.stock(stock), amount));
    let plan = order.takes.into_iter().fold(plan, |plan, (stock, amount)| match rig.stocks[stock] {
        Supply::Stock(stock) => plan.takes(stock, amount),
        Supply::Store(store) => plan.takes(store, amount),
    });
    match order.patience {
        None => plan,
        Some(beats) if rig.network.is_on_the_clock(beats) => plan.patience(time(&rig.network, beats)),
        Some(beats) => plan.patience(rig.network.units(beats)),
    }
}

/// A plan without a predecessor, if the order is for this activity.
fn first<A: Work>(cx: &Context<Rig>, order: Option<&Order>, depth: u32) -> Option<Plan<A>>
where
    Rig: HasActivity<A>,
{
    let order = order.filter(|order| cx.vars().kind(order.station) == A::KIND)?;
    Some(with_terms(cx, A::new(order, depth).plan(), order))
}

fn in_case(cx: &Context<Rig>, order: &Order, depth: u32, case: Option<Case>) -> impl Effects<Rig> + use<> {
    by_kind!(cx.vars().kind(order.station), A => {
        case.into_iter().fold(first::<A>(cx, Some(order), depth).unwrap(), Plan::in_case)
    })
}

fn put(cx: &Context<Rig>, stock: usize, amount: u32, finish: impl Fn(Put) -> Put) -> Batch<Rig> {
    let mut batch = Batch::new();
    match cx.vars().stocks[stock] {
        Supply::Stock(stock) => batch.push(finish(stock.put(amount))),
        Supply::Store(store) => {
            let item = cx.create(Lot { class: None, tag: amount });
            let put = finish(store.put(item.id()));
            batch.push((item, put));
        }
    }
    batch
}

/// What any rule can do besides planning.
fn others(
    cx: &Context<Rig>,
    actions: &[&Action],
    case: Option<Case>,
    depth: u32,
) -> impl Effects<Rig> + use<> {
    let (rig, has_data) = (cx.vars(), case.is_some_and(|case| case.is_open(cx)));
    let (mut cues, mut duty, mut underflow, mut controls) = (Vec::new(), None, None, Vec::new());
    for action in actions {
        let change = match **action {
            Action::ChangeCapacity(pool, by) => rig.pools[pool].0.change_capacity(by),
            Action::TakeOut(pool, member) => rig.pools[pool].0.take_out(rig.pools[pool].1[member]),
            Action::PutBack(pool, member) => rig.pools[pool].0.put_back(rig.pools[pool].1[member]),
            Action::SetSpeed(pool, member, halves) => {
                rig.pools[pool].0.set_speed(rig.pools[pool].1[member], f64::from(halves) / 2.0)
            }
            ref other => {
                match other {
                    Action::After(delay, action) | Action::Suspend(delay, action) => {
                        let cue = Cue { case, has_data, depth, action: (**action).clone() };
                        cues.push(cue.after(time(&rig.network, *delay)));
                    }
                    Action::Underflow => underflow = Some(Rig::zero().subtract(1)),
                    Action::Finish => controls.extend(case.map(Case::finish)),
                    Action::AbortCase => controls.extend(case.map(Case::abort)),
                    _ => {}
                }
                continue;
            }
        };
        assert!(duty.replace(change).is_none(), "a rule makes at most one change of duty");
    }
    (each(cues), duty, underflow, each(controls))
}

/// It is no `Batch`, since a lone step with one would never take the kernel's path without a merge.
pub fn react<A: Work>(
    task: Task<A>,
    cx: &Context<Rig>,
    rule: fn(&StationSpec) -> &[Action],
    store: Option<usize>,
) -> impl Effects<Rig> + use<A> {
    let (rig, depth) = (cx.vars(), task.errand().depth + 1);
    let actions = rig.network.actions(visit(task), rule(&rig.network.stations[task.errand().station]));
    let (mut plans, mut continued, mut suspensions, mut puts) = (vec![], vec![], vec![], vec![]);
    for action in &actions {
        match **action {
            Action::Plan(ref order) => plans.push(by_kind!(rig.kind(order.station), B => {
                let plan = with_terms(cx, task.then(B::new(order, depth)), order);
                let (from, to) = (A::ROLES, B::ROLES);
                match order.carries[..] {
                    [] => Left(plan),
                    [(a, b)] => Right(Left(plan.carry_as(from[a], to[b]))),
                    [(a, b), (c, d)] => Right(Right(plan.carry_as(from[a], to[b]).carry_as(from[c], to[d]))),
                    _ => unreachable!("a plan carries at most two roles"),
                }
            })),
            Action::ContinueItems(ref order) => {
                let cases = rig.items(task).into_iter().filter_map(|item| cx.case_of(item));
                continued.extend(cases.map(|case| in_case(cx, order, depth, Some(case))));
            }
            Action::Suspend(..) => suspensions.push(task.suspend()),
            Action::Put(stock, amount, blocks) => {
                puts.push(put(cx, stock, amount, |put| if blocks { put.blocking(task) } else { put }));
            }
            _ => {}
        }
    }
    let stored = store.map(|store| rig.store(store).put(task.data()));
    let rest = others(cx, &actions, Some(task.case()), depth);
    (each(plans), each(continued), each(suspensions), rest, each(puts), stored)
}

fn steer<A: Work>(tasks: Vec<Task<A>>, position: usize, steering: Steering) -> Option<Control> {
    let task = tasks[position.checked_rem(tasks.len())?];
    Some(match steering {
        Steering::Abort => task.abort(),
        Steering::Priority(priority) => task.set_priority(priority),
        Steering::Rank(rank) => task.set_rank(rank),
        Steering::AbortCase => task.case().abort(),
        Steering::CasePriority(priority) => task.case().set_priority(priority),
    })
}

impl Cue {
    /// What only plain events do.
    fn rarer(&self, cx: &Context<Rig>) -> Option<Batch<Rig>> {
        let (rig, depth, mut batch) = (cx.vars(), self.depth, Batch::new());
        match self.action {
            Action::Open(class, tag, Opening::Tasks(ref orders)) => {
                let (one, other) = (orders.first(), orders.get(1));
                let open = cx.open(Lot { class, tag }).then(first::<Job>(cx, one, depth));
                let open = open.then(first::<Tuned>(cx, one, depth)).then(first::<Chosen>(cx, one, depth));
                let open = open.then(first::<Job>(cx, other, depth)).then(first::<Tuned>(cx, other, depth));
                batch.push(open.then(first::<Chosen>(cx, other, depth)));
            }
            Action::Open(class, tag, Opening::Stored(store)) => {
                let open = cx.open(Lot { class, tag });
                let put = rig.store(store).put(open.id());
                batch.push((open, put));
            }
            Action::SteerWaiting(at, position, how) => batch.push(by_kind!(rig.kind(at), A => {
                steer(station::<A>(cx, at).queue(cx).collect(), position, how)
            })),
            Action::SteerRunning(at, position, how) => batch.push(by_kind!(rig.kind(at), A => {
                steer(station::<A>(cx, at).running(cx).collect(), position, how)
            })),
            Action::Put(stock, amount, _) => return Some(put(cx, stock, amount, |put| put)),
            _ => return None,
        }
        Some(batch)
    }
}

impl Rule<Rig> for Cue {
    fn on(&self, cx: &Context<Rig>) -> impl Effects<Rig> {
        let (rig, depth) = (cx.vars(), self.depth);
        let has_closed = self.has_data && self.case.is_some_and(|case| !case.is_open(cx));
        if has_closed && matches!(self.action, Action::Plan(_) | Action::Finish) {
            return None;
        }
        let own = match &self.action {
            Action::Plan(order) => Some(Left(in_case(cx, order, depth, self.case))),
            Action::Split(one, other) => Some(Right(Left(by_kind!(rig.kind(one.station), A => {
                by_kind!(rig.kind(other.station), B => {
                    first::<A>(cx, Some(one), depth).unwrap().and(first::<B>(cx, Some(other), depth).unwrap())
                })
            })))),
            &Action::Destroy(pool, member) => Some(Right(Right(destroy(rig.pools[pool].1[member])))),
            _ => None,
        };
        Some((own, self.rarer(cx), others(cx, &[&self.action], self.case, depth)))
    }
}
