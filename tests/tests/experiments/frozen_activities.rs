//! A checkpoint of format version 1 with tasks and pools, and the model that wrote it. Change neither.

use oes_core::prelude::*;

use crate::checkpoints::assert_same_future;

/// Patients of two priorities, who give up, are turned away, are preempted, and see shifts change.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(events(Arrival), activities(Treatment))]
pub struct Clinic {
    treatment: Dist,
}

struct Doctor;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(exogenous)]
struct Arrival;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Doctor))]
struct Treatment {
    arrived: Time,
}

impl Exogenous<Clinic> for Arrival {
    fn recurrence(&self, cx: &Context<Clinic>) -> Recurrence {
        Recurrence::after(if cx.chance(0.7) { 1 } else { 2 })
    }
}

impl Rule<Clinic> for Arrival {
    fn on(&self, cx: &Context<Clinic>) -> impl Effects<Clinic> {
        Treatment { arrived: cx.now() }.plan().priority(i32::from(cx.chance(0.7))).patience(6)
    }
}

impl ActivityRules<Clinic> for Treatment {
    fn duration(_: Task<Self>, cx: &Context<Clinic>) -> impl IntoTime {
        cx.sample::<f64>(&cx.vars().treatment)
    }
}

impl Setup for Clinic {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.pool::<Doctor>("doctors", 2)
            .shifts([Shift { from: 0.into(), size: 2 }, Shift { from: 9.into(), size: 1 }])
            .shift_cycle(Some(Time::from(14)))
            .off_duty(OffDuty::Interrupt);
        init.activity::<Treatment>().waiting_room(Some(4)).preemption(Preemption::Resume);
        init.start(Arrival);
        init.end_at(80)?;
        Ok(Self { treatment: "uniform_int(1, 6)".parse()? })
    }
}

fn clinic() -> Simulation<Clinic> {
    Simulation::new((), Settings::default().with_warm_up(5)).unwrap()
}

pub fn at_the_checkpoint() -> Simulation<Clinic> {
    let mut simulation = clinic();
    simulation.run(Until::time(24)).unwrap();
    simulation
}

#[test]
fn a_checkpoint_of_each_version_with_activities_continues_as_the_unbroken_run() {
    for name in ["version-1-activities.checkpoint", "version-2-activities.checkpoint"] {
        let restored = Simulation::restore(crate::frozen::fixture(name)).unwrap();
        assert_same_future(restored, at_the_checkpoint(), Until::end());
    }
}

#[test]
fn tasks_that_wait_run_or_are_interrupted_come_back_after_any_step() {
    let mut unbroken = clinic();
    while unbroken.run(Until::end().or_steps(1)).unwrap() == oes_core::kernel::Ending::Steps {
        let restored = Simulation::from_checkpoint(&unbroken.to_checkpoint().unwrap()).unwrap();
        assert_same_future(restored, unbroken.clone(), Until::steps(25));
    }
    for outcome in ["completed", "abandoned", "rejected", "preempted"] {
        assert!(unbroken.statistics().get(&format!("treatment.{outcome}")).unwrap() > 0.0, "{outcome}");
    }
}
