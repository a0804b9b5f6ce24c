//! State machines.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::clocks::checked;
use crate::actor::{Actor, Firing, Ports, Token};
use crate::time::{IntoTime, Time, TimeError};

type Guard<V, I> = Box<dyn Fn(&V, &<I as Ports>::Tokens) -> bool + Send + Sync>;
type Action<V, I, O> = Box<dyn Fn(&mut V, <I as Ports>::Tokens) -> <O as Ports>::Tokens + Send + Sync>;

/// An actor with modes `S` and variables `V`, given by its transitions.
///
/// A firing takes the first listed transition that is enabled, if any. The machine fires when a token
/// arrives or a timeout ends. It also fires at the start, and one microstep after a transition, if a guard
/// of its mode then holds without tokens.
///
/// Name the input and output ports at `new`. The compiler needs them to read the closures, and cannot
/// take them from what `build` returns.
///
/// ```
/// use oes_core::actor::library::StateMachine;
/// use oes_core::actor::{Actor, Wire};
///
/// /// Lights up at a press, and goes dark 30 units after the last one.
/// fn stair_light() -> Actor<Wire<()>, Wire<bool>> {
///     let (dark, lit) = (false, true);
///     StateMachine::<bool, (), Wire<()>, Wire<bool>>::new(dark, ())
///         .when(dark, lit, |_, press| press.is_some(), |_, _| Some(true))
///         .when(lit, lit, |_, press| press.is_some(), |_, _| None)
///         .after(lit, dark, 30, |_, _| Some(false))
///         .build()
/// }
/// # stair_light();
/// ```
#[must_use]
pub struct StateMachine<S, V, I: Ports, O: Ports> {
    initial: Configuration<S, V>,
    transitions: Vec<Transition<S, V, I, O>>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Configuration<S, V> {
    mode: S,
    variables: V,
}

struct Transition<S, V, I: Ports, O: Ports> {
    from: S,
    to: S,
    trigger: Trigger<V, I>,
    action: Action<V, I, O>,
}

enum Trigger<V, I: Ports> {
    Guard(Guard<V, I>),
    Timeout(Result<Time, TimeError>),
}

/// A timer carries the position of a timeout's transition, or nothing if it only has the guards tested.
type Cx<'a, 't> = Firing<'a, 't, Option<usize>>;

impl<S: Token + PartialEq, V: Token, I: Ports, O: Ports> StateMachine<S, V, I, O> {
    /// A machine without transitions.
    pub fn new(mode: S, variables: V) -> Self {
        Self { initial: Configuration { mode, variables }, transitions: Vec::new() }
    }

    /// Adds a transition that is enabled while its guard holds. Its action returns the outputs.
    pub fn when(
        mut self,
        from: S,
        to: S,
        guard: impl Fn(&V, &I::Tokens) -> bool + Send + Sync + 'static,
        action: impl Fn(&mut V, I::Tokens) -> O::Tokens + Send + Sync + 'static,
    ) -> Self {
        let (trigger, action) = (Trigger::Guard(Box::new(guard)), Box::new(action));
        self.transitions.push(Transition { from, to, trigger, action });
        self
    }

    /// Adds a transition that is enabled this long after the last transition into `from`, even from itself.
    pub fn after(
        mut self,
        from: S,
        to: S,
        timeout: impl IntoTime,
        action: impl Fn(&mut V, I::Tokens) -> O::Tokens + Send + Sync + 'static,
    ) -> Self {
        let (trigger, action) = (Trigger::Timeout(timeout.into_time()), Box::new(action));
        self.transitions.push(Transition { from, to, trigger, action });
        self
    }

    /// The machine as an actor.
    pub fn build(self) -> Actor<I, O> {
        let machine = Arc::new(self);
        let starting = Arc::clone(&machine);
        Actor::timed(
            "StateMachine",
            move |cx| starting.start(cx),
            move |configuration, inputs, cx| machine.react(configuration, inputs, cx),
        )
    }

    fn start(&self, cx: &mut Cx<'_, '_>) -> Configuration<S, V> {
        for transition in &self.transitions {
            if let Trigger::Timeout(timeout) = transition.trigger {
                checked("timeout", timeout);
            }
        }
        self.enter(&self.initial, cx);
        self.initial.clone()
    }

    fn leaving(&self, mode: &S) -> impl Iterator<Item = (usize, &Transition<S, V, I, O>)> {
        self.transitions.iter().enumerate().filter(move |(_, transition)| transition.from == *mode)
    }

    fn react(&self, now: &mut Configuration<S, V>, inputs: I::Tokens, cx: &mut Cx<'_, '_>) -> O::Tokens {
        let enabled = self.leaving(&now.mode).find(|(position, transition)| match &transition.trigger {
            Trigger::Guard(guard) => guard(&now.variables, &inputs),
            Trigger::Timeout(_) => cx.timer() == Some(Some(*position)),
        });
        let Some(position) = enabled.map(|(position, _)| position) else { return Default::default() };
        let transition = &self.transitions[position];
        let outputs = (transition.action)(&mut now.variables, inputs);
        now.mode = transition.to.clone();
        cx.cancel_timers();
        self.enter(now, cx);
        outputs
    }

    /// Sets the timers of a mode. Only its shortest timeout can ever end.
    fn enter(&self, now: &Configuration<S, V>, cx: &mut Cx<'_, '_>) {
        let nothing = cx.no_inputs::<I>();
        let (mut spontaneous, mut timeouts) = (false, Vec::new());
        for (position, transition) in self.leaving(&now.mode) {
            match &transition.trigger {
                Trigger::Guard(guard) => spontaneous |= guard(&now.variables, &nothing),
                Trigger::Timeout(timeout) => timeouts.extend(timeout.map(|timeout| (timeout, position))),
            }
        }
        let shortest = timeouts.into_iter().min();
        if spontaneous && shortest.is_none_or(|(timeout, _)| timeout > Time::ZERO) {
            cx.wake_after(0, None);
        }
        shortest.into_iter().for_each(|(timeout, position)| cx.wake_after(timeout, Some(position)));
    }
}

impl<S, V, I: Ports, O: Ports> fmt::Debug for StateMachine<S, V, I, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StateMachine").field("transitions", &self.transitions.len()).finish_non_exhaustive()
    }
}
