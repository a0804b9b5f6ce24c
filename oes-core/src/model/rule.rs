use super::{Context, Event, Model, Origin};
use crate::effect::Effects;

/// What happens when an event occurs in the model `M`.
#[diagnostic::on_unimplemented(
    message = "the event type `{Self}` has no rule in `{M}`",
    label = "listed here",
    note = "write `impl Rule<{M}> for {Self} {{ fn on(&self, cx: &Context<{M}>) -> impl Effects<{M}> {{ … }} }}`"
)]
pub trait Rule<M: Model>: Event {
    /// Returns the state changes and follow-up events. It sees the state before the step, as do the
    /// rules of all simultaneous events.
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M>;
}

/// An event's rule, followed by its recurrence.
#[doc(hidden)]
#[inline(always)]
pub fn respond<M: Model, E: Rule<M>>(event: &E, cx: &Context<'_, M>) -> impl Effects<M>
where
    E::Origin: Origin<M, E>,
{
    // It has a stream of its own. If it came second, the rule's effects would be copied.
    let recurrence = E::Origin::recur(event, cx);
    (event.on(cx), recurrence)
}
