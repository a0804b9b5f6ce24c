//! Attributes that stand for rules, branches under `#[rules]`, keyed streams and keyed statistics.

use oes_core::model::outline::ModelOutline;
use oes_core::prelude::*;
use oes_core::stats::{Level, by_key};

#[derive(Params, Clone, Serialize, Deserialize)]
struct Demand {
    #[oes(default = 1)]
    first_gap: f64,
}

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = Demand, cases(Visit), events(Source, Branch, Note), activities(Serve))]
struct Desk {
    served: Map<String, Counter>,
    weights: [Tally; 2],
    busy: Vec<Level>,
    notes: Queue<u32>,
}

#[derive(Object, Clone, Serialize, Deserialize)]
struct Visit {
    #[oes(class)]
    source: usize,
}

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(exogenous, keyed)]
struct Source(usize);

#[derive(Activity, Clone, Serialize, Deserialize)]
struct Serve;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Branch(u32);

#[derive(Event, Clone, Serialize, Deserialize)]
struct Note;

impl Exogenous<Desk> for Source {
    fn recurrence(&self, cx: &Context<Desk>) -> Recurrence {
        Recurrence::after(cx.rng().random::<f64>() * [cx.params().first_gap, 1.0][self.0]).at_most(400)
    }
}

impl Rule<Desk> for Source {
    fn on(&self, cx: &Context<Desk>) -> impl Effects<Desk> {
        (cx.open(Visit { source: self.0 }).then(Serve.plan()), Desk::busy().at(self.0).raise(1))
    }
}

impl ActivityRules<Desk> for Serve {
    fn duration(_: Task<Self>, cx: &Context<Desk>) -> impl IntoTime {
        cx.rng().random::<f64>()
    }

    fn on_end(task: Task<Self>, cx: &Context<Desk>) -> impl Effects<Desk> {
        let source = cx[task.data::<Visit>()].source;
        let (is_heavy, _) = cx.pick([(false, 1.0), (true, 3.0), (false, 0.0)], |(_, weight)| *weight);
        let served = Desk::served().at(format!("s{source}")).increment();
        (served, Desk::weights().at(source).record(is_heavy), Desk::busy().at(source).raise(-1))
    }
}

#[rules]
impl Rule<Desk> for Branch {
    fn on(&self, _: &Context<Desk>) -> impl Effects<Desk> {
        if self.0 == 0 {
            return;
        }
        let note = |number| Desk::notes().push(number);
        let extra = if self.0 == 5 { note(50) } else { (note(60), note(61)) };
        match self.0 {
            1 => note(1),
            2 => (note(2), if self.0 > 1 { Note.now() } else { stop() }),
            3 => None,
            4 => {
                if self.0 > 9 {
                    Branch(9).after(1)
                }
            }
            5 | 6 => extra,
            7 => Desk::served().at("nobody".to_owned()).increment(),
            _ => unreachable!("no such branch"),
        }
    }
}

impl Rule<Desk> for Note {
    fn on(&self, _: &Context<Desk>) -> impl Effects<Desk> {
        Desk::notes().push(99)
    }
}

impl Setup for Desk {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.cases::<Visit>().classes([0, 1]);
        init.start(Source(0));
        init.start(Source(1));
        let served = by_key(["s0", "s1"].map(str::to_owned));
        Ok(Self { served, weights: Default::default(), busy: vec![Level::default(); 2], notes: Queue::new() })
    }
}

fn figures(first_gap: f64) -> Statistics {
    let mut simulation = Simulation::<Desk>::new(Demand { first_gap }, 3).unwrap();
    simulation.run(Until::time(50)).unwrap();
    let mut simulation = Simulation::<Desk>::from_checkpoint(&simulation.to_checkpoint().unwrap()).unwrap();
    simulation.run(Until::time(1000)).unwrap();
    simulation.statistics()
}

#[test]
fn the_demand_of_one_source_leaves_the_draws_of_the_other_alone() {
    let (usual, busier) = (figures(1.0), figures(0.3));
    for name in
        ["visit.1.lead_time.mean", "weights.1.mean", "busy.1.max", "visit.0.lead_time.max", "weights.0.count"]
    {
        assert!(usual.get(name).is_some() && usual.get(name) == busier.get(name), "{name}");
    }
    assert_ne!(usual.get("busy.0.max"), busier.get("busy.0.max"));
    assert_ne!(usual.get("visit.0.lead_time.mean"), usual.get("visit.1.lead_time.mean"));
}

#[test]
fn statistics_by_key_count_share_and_weigh() {
    let figures = figures(1.0);
    assert_eq!([figures.get("served.s0"), figures.get("served.s1")], [Some(400.0); 2]);
    let share = figures.get("weights.0.mean").unwrap();
    assert!((share - 0.75).abs() < 4.0 * (0.75 * 0.25 / 400.0_f64).sqrt(), "{share}");
    // Little's law holds exactly for a system that starts and ends empty.
    let by_little = 400.0 * figures.get("visit.0.lead_time.mean").unwrap() / 1000.0;
    assert!((figures.get("busy.0.mean").unwrap() - by_little).abs() < 1e-9);
}

#[test]
fn branches_of_any_types_take_effect_and_show_in_the_outline() {
    let mut simulation = Simulation::<Desk>::new(Demand::default(), 1).unwrap();
    simulation.apply(each((0..7).map(|branch| Branch(branch).at(branch)))).unwrap();
    simulation.run(Until::time(10)).unwrap();
    assert_eq!(simulation.state().vars().notes, [1, 2, 99, 50, 60, 61]);
    let unknown = simulation.preview(Branch(7), 10).unwrap_err().to_string();
    assert!(unknown.contains("served.nobody has no such key"), "{unknown}");

    let outline = ModelOutline::of::<Desk>();
    let rule = outline.events.iter().find(|event| event.name == "Branch").unwrap();
    let edges: Vec<_> = rule.edges.iter().map(|edge| (&*edge.target, edge.conditional)).collect();
    assert_eq!((edges, rule.dynamic), (vec![("Note", true), ("Branch", true)], false));
}

#[test]
fn each_constructor_gives_the_distribution_of_its_text() {
    for (made, text) in [
        (Dist::uniform_int(1, 6), "uniform_int(1, 6)"),
        (Dist::normal(10.0, 2.0), "normal(mean=10, sd=2)"),
        (Dist::lognormal(10.0, 2.0), "lognormal(mean=10, sd=2)"),
        (Dist::lognormal_mu_sigma(2.0, 0.5), "lognormal(mu=2, sigma=0.5)"),
        (Dist::gamma_scale(2.0, 3.0), "gamma(shape=2, scale=3)"),
        (Dist::gamma_rate(2.0, 3.0), "gamma(shape=2, rate=3)"),
        (Dist::weibull(1.5, 3.0), "weibull(shape=1.5, scale=3)"),
        (Dist::erlang_mean(3, 6.0), "erlang(k=3, mean=6)"),
        (Dist::erlang_rate(3, 0.5), "erlang(k=3, rate=0.5)"),
    ] {
        assert_eq!(made.unwrap(), text.parse().unwrap());
    }
}
