//! The car wash as a component. It knows nothing of days or of other sites.

use oes_core::prelude::*;

/// The parameters of a [`Site`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct SiteParams {
    /// The time between two cars that come by themselves. Without it, cars only come through `Enter`.
    pub interarrival: Option<Dist>,
    /// The time that a wash takes.
    #[oes(default = "uniform(5, 25)")]
    pub wash: Dist,
}

/// The component.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(params = SiteParams, events(Arrive, Start, Leave))]
#[oes(inputs(Run, Enter, Stop, Get), outputs(QSize, Unfinished))]
pub struct Site {
    servers: u32,
    #[oes(level)]
    queue: u32,
    #[oes(level)]
    washing: u32,
    arrived: Counter,
    washed: Counter,
}

/// Input: opens the site.
#[derive(Event, Clone, Serialize, Deserialize)]
pub struct Run {
    /// The cars that wait at the door.
    pub queue: u32,
    /// How many cars can be washed at once.
    pub servers: u32,
}

/// Input: a car joins the queue.
#[derive(Event, Clone, Serialize, Deserialize)]
pub struct Enter;

/// Input: no more cars come by themselves. It waits for the arrivals and washes of its instant.
#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(priority = 1)]
pub struct Stop {
    /// Whether the cars on the site are still washed. If not, they leave as [`Unfinished`].
    pub drain: bool,
}

/// Input: asks for a [`QSize`], once the arrivals and washes of its instant have settled.
#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(priority = 1, coalescing)]
pub struct Get;

/// Output: the answer to [`Get`].
#[derive(Event, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct QSize {
    /// The cars that wait.
    pub queue: u32,
    /// The cars being washed.
    pub washing: u32,
}

/// Output: so many cars were sent away at a [`Stop`].
#[derive(Event, Clone, Serialize, Deserialize)]
pub struct Unfinished(pub u32);

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(cancellable)]
struct Arrive;

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(coalescing)]
struct Start;

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(cancellable)]
struct Leave;

fn next_arrival(cx: &Context<Site>) -> impl Effects<Site> + use<> {
    cx.params().interarrival.as_ref().map(|gap| Arrive.after(cx.sample(gap)))
}

fn join_queue() -> impl Effects<Site> {
    (Site::queue().add(1), Site::arrived().increment(), Start.now())
}

impl Rule<Site> for Run {
    fn on(&self, cx: &Context<Site>) -> impl Effects<Site> {
        (Site::queue().add(self.queue), Site::servers().set(self.servers), next_arrival(cx), Start.now())
    }
}

impl Rule<Site> for Arrive {
    fn on(&self, cx: &Context<Site>) -> impl Effects<Site> {
        (join_queue(), next_arrival(cx))
    }
}

impl Rule<Site> for Enter {
    fn on(&self, _: &Context<Site>) -> impl Effects<Site> {
        join_queue()
    }
}

impl Rule<Site> for Start {
    fn on(&self, cx: &Context<Site>) -> impl Effects<Site> {
        let Site { servers, queue, washing, .. } = *cx.vars();
        let startable = queue.min(servers.saturating_sub(washing));
        (startable > 0).then(|| {
            (
                Site::queue().subtract(1),
                Site::washing().add(1),
                Leave.after(cx.sample(&cx.params().wash)),
                (startable > 1).then(|| Start.now()),
            )
        })
    }
}

impl Rule<Site> for Leave {
    fn on(&self, _: &Context<Site>) -> impl Effects<Site> {
        (Site::washing().subtract(1), Site::washed().increment(), Start.now())
    }
}

impl Rule<Site> for Stop {
    fn on(&self, cx: &Context<Site>) -> impl Effects<Site> {
        let cars = Unfinished(cx.vars().queue + cx.vars().washing);
        let send_away = || (Site::queue().set(0), Site::washing().set(0), Leave.cancel(), cars.now());
        (Arrive.cancel(), (!self.drain).then(send_away))
    }
}

impl Rule<Site> for Get {
    fn on(&self, cx: &Context<Site>) -> impl Effects<Site> {
        QSize { queue: cx.vars().queue, washing: cx.vars().washing }.now()
    }
}

impl Setup for Site {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self::default())
    }
}
