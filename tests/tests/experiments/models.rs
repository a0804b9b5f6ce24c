//! Small models whose results are known.

use oes_core::input::{DataFile, read_empirical};
use oes_core::prelude::*;

#[derive(Params, Clone, Serialize, Deserialize)]
pub struct DrawParams {
    #[oes(default = "uniform(min=0, max=1)")]
    pub source: Dist,
    /// Added to the draw.
    #[oes(default = 0)]
    pub shift: f64,
    /// The rule fails on a draw below this.
    #[oes(default = 0)]
    pub fail_below: f64,
    /// The rule panics on a draw above this.
    pub panic_above: Option<f64>,
    /// Reading the statistics panics on a draw above this.
    pub unreadable_above: Option<f64>,
    /// The name of one more statistic.
    pub extra: Option<String>,
    /// A table whose column `value` replaces `source`.
    pub data: Option<DataFile>,
}

/// Draws one number, at time 1. Its statistic `high` is absent unless the draw is above 0.5.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = DrawParams, events(Drawing))]
pub struct Draw {
    source: Dist,
    drawn: f64,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Drawing;

impl Rule<Draw> for Drawing {
    fn on(&self, cx: &Context<Draw>) -> impl Effects<Draw> {
        let drawn: f64 = cx.sample(&cx.vars().source);
        assert!(cx.params().panic_above.is_none_or(|limit| drawn <= limit), "drew {drawn}");
        (Draw::drawn().set(drawn), (drawn < cx.params().fail_below).then(|| fail("=too low")))
    }
}

impl Setup for Draw {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let source = match &init.params().data {
            Some(file) => read_empirical(file, "value")?,
            None => init.params().source.clone(),
        };
        init.schedule(Drawing.at(1));
        Ok(Self { source, drawn: 0.0 })
    }

    fn report(cx: &Context<Self>, statistics: &mut Statistics) {
        let (drawn, params) = (cx.vars().drawn, cx.params());
        assert!(params.unreadable_above.is_none_or(|limit| drawn <= limit), "unreadable");
        statistics.insert("value", drawn + params.shift);
        statistics.insert("high", Some(drawn).filter(|drawn| *drawn > 0.5));
        params.extra.iter().for_each(|name| statistics.insert(name, 7.0));
    }
}

#[derive(Params, Clone, Serialize, Deserialize)]
pub struct DeskParams {
    #[oes(default = 1)]
    pub servers: u32,
    /// Whether the arrival rule draws a number that it does not need.
    #[oes(default = false)]
    pub extra_draw: bool,
    #[oes(default = "exp(mean=1)")]
    pub interarrival: Dist,
    #[oes(default = "exp(mean=1.5)")]
    pub service: Dist,
}

/// A queue whose servers all go home at time 10, and whose run ends at 20.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(params = DeskParams, events(Arrival, Start, End, Closing))]
pub struct Desk {
    #[oes(level)]
    capacity: u32,
    #[oes(level)]
    waiting: u32,
    busy: u32,
    arrival_times: Tally,
    served: Counter,
}

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(exogenous)]
struct Arrival;

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(coalescing)]
struct Start;

#[derive(Event, Clone, Serialize, Deserialize)]
struct End;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Closing;

impl Exogenous<Desk> for Arrival {
    fn recurrence(&self, cx: &Context<Desk>) -> Recurrence {
        Recurrence::after(cx.sample(&cx.params().interarrival))
    }
}

impl Rule<Desk> for Arrival {
    fn on(&self, cx: &Context<Desk>) -> impl Effects<Desk> {
        if cx.params().extra_draw {
            cx.chance(0.5);
        }
        (Desk::waiting().add(1), Desk::arrival_times().record(cx.now()), Start.now())
    }
}

impl Rule<Desk> for Start {
    fn on(&self, cx: &Context<Desk>) -> impl Effects<Desk> {
        let Desk { capacity, waiting, busy, .. } = *cx.vars();
        (waiting > 0 && busy < capacity).then(|| {
            (Desk::waiting().subtract(1), Desk::busy().add(1), End.after(cx.sample(&cx.params().service)))
        })
    }
}

impl Rule<Desk> for End {
    fn on(&self, _: &Context<Desk>) -> impl Effects<Desk> {
        (Desk::busy().subtract(1), Desk::served().increment(), Start.now())
    }
}

impl Rule<Desk> for Closing {
    fn on(&self, _: &Context<Desk>) -> impl Effects<Desk> {
        Desk::capacity().set(0)
    }
}

impl Setup for Desk {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.start(Arrival);
        init.schedule(Closing.at(10));
        init.end_at(20)?;
        Ok(Self { capacity: init.params().servers, ..Self::default() })
    }
}

pub fn defaults<P: Params>() -> P {
    oes_core::input::Scenario::new().params().unwrap()
}
