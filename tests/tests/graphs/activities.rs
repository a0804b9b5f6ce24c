//! Activities inside a component, and under the tie check.

use oes_core::kernel::tie_check::Verdict;
use oes_core::prelude::*;

use crate::figures;

#[derive(Params, Clone, Serialize, Deserialize)]
struct DeskParams {
    clerks: usize,
    #[oes(default = 3)]
    service: Dist,
}

#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(params = DeskParams, objects(Clerk), inputs(Come, Peek), outputs(Served), activities(Serve))]
struct Desk {
    came: u32,
    peeked: u32,
}

#[derive(Object, Clone, Serialize, Deserialize)]
struct Clerk;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Come(u32);

#[derive(Event, Clone, Serialize, Deserialize)]
struct Peek;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Served;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Clerk))]
struct Serve {
    ticket: u32,
}

impl Rule<Desk> for Come {
    fn on(&self, _: &Context<Desk>) -> impl Effects<Desk> {
        (Desk::came().add(1), Serve { ticket: self.0 }.plan())
    }
}

impl Rule<Desk> for Peek {
    fn on(&self, cx: &Context<Desk>) -> impl Effects<Desk> {
        Desk::peeked().set(cx.vars().came)
    }
}

impl ActivityRules<Desk> for Serve {
    fn duration(_: Task<Self>, cx: &Context<Desk>) -> impl IntoTime {
        cx.sample(&cx.params().service)
    }

    fn on_end(_: Task<Self>, _: &Context<Desk>) -> impl Effects<Desk> {
        Served.now()
    }
}

impl Setup for Desk {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.individuals("clerks", vec![Clerk; init.params().clerks]);
        Ok(Self::default())
    }
}

/// It has no activities of its own.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(components(Desk), events(Output<Desk, Served>))]
struct Office {
    served_at: Tally,
}

impl Rule<Office> for Output<Desk, Served> {
    fn on(&self, cx: &Context<Office>) -> impl Effects<Office> {
        Office::served_at().record(cx.now())
    }
}

impl Setup for Office {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self::default())
    }
}

/// Two customers come to each desk at time 1.
fn office(desks: &[(&str, usize)], service: &str) -> Simulation<Office> {
    let setup = |init: &mut Init<Office>| {
        for &(name, clerks) in desks {
            let desk = init.component::<Desk>(name, DeskParams { clerks, service: service.parse()? })?;
            init.schedule([1, 2].map(|ticket| desk.send(Come(ticket).at(1))));
        }
        Ok(Office::default())
    };
    Simulation::with_setup((), 1, setup).unwrap()
}

#[test]
fn each_instance_has_its_own_pools_queues_and_statistics() {
    let get = figures(office(&[("small", 1), ("large", 2)], "3"), Until::time(10));
    assert_eq!([get("small.serve.waiting_time.max"), get("large.serve.waiting_time.max")], [3.0, 0.0]);
    assert_eq!([get("small.clerks.utilization"), get("large.clerks.utilization")], [0.6, 0.3]);
    assert_eq!([get("served_at.count"), get("served_at.mean")], [4.0, (4.0 + 7.0 + 4.0 + 4.0) / 4.0]);
}

#[test]
fn durations_are_drawn_for_each_instance_alone() {
    let alone = figures(office(&[("a", 2)], "exp(mean=3)"), Until::end());
    let both = figures(office(&[("b", 2), ("a", 2)], "exp(mean=3)"), Until::end());
    assert_eq!(alone("a.serve.cycle_time.mean"), both("a.serve.cycle_time.mean"));
    assert_ne!(both("b.serve.cycle_time.mean"), both("a.serve.cycle_time.mean"));
}

#[test]
fn case_numbers_and_places_in_queues_and_pools_are_no_differences() {
    let mut simulation = office(&[("a", 2)], "3");
    let desk = simulation.state().instances::<Desk>().next().unwrap();
    // At 4, two services end as two customers come.
    simulation.apply(([3, 4].map(|ticket| desk.send(Come(ticket).at(4))), desk.send(Peek.at(4)))).unwrap();
    let report = simulation.check_ties(Until::end()).unwrap();
    let [finding] = &report.findings[..] else { panic!("{report}") };
    let subjects: Vec<_> = finding.differences.iter().map(|row| row.subject.as_str()).collect();
    assert_eq!(
        (finding.verdict, finding.width, subjects),
        (Verdict::OrderMatters, 5, vec!["a.peeked"]),
        "{report}"
    );
}
