//! The hold model, the classic load on an event list: each event schedules one more, so the number of
//! pending events never changes.

use oes_core::prelude::*;

/// The parameters of [`Hold`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct HoldParams {
    /// How many events are pending.
    #[oes(default = 1000)]
    pub pending: u32,
    /// The time after which an event occurs again.
    #[oes(default = "exp(mean=1)")]
    pub delay: Dist,
    /// The time of each event's first occurrence. Without it, that is one delay.
    pub first: Option<Dist>,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = HoldParams, events(Tick))]
pub struct Hold;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Tick;

impl Rule<Hold> for Tick {
    fn on(&self, cx: &Context<Hold>) -> impl Effects<Hold> {
        Tick.after(cx.sample(&cx.params().delay))
    }
}

impl Setup for Hold {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let HoldParams { pending, delay, first } = init.params().clone();
        if pending as usize > Settings::default().pending_limit {
            return Err(Error::input(format!(
                "parameter `pending`: {pending} is past the limit on pending events"
            )));
        }
        let first = first.unwrap_or(delay);
        init.schedule(each((0..pending).map(|_| Tick.after(init.sample(&first)))));
        init.end_at(1000)?;
        Ok(Self)
    }
}
