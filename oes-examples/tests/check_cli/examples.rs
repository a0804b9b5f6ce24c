//! No example but `workstation-table` has a race, however its events coincide.

use std::collections::BTreeSet;

use oes_core::model::Model;
use oes_examples::{Visitor, visit_all};

use crate::check;

/// Each model with parameters that make its events coincide. `SHORT` is a duration of a few whole units.
const SCENARIOS: &[(&str, &str)] = &[
    ("workstation", "interarrival=SHORT processing_time=SHORT"),
    // Durations of a few ticks.
    ("mm1", "arrival_rate=4e8 service_rate=5e8"),
    ("hold", "pending=10 delay=SHORT"),
    ("life", "size=3"),
    ("inventory", "interarrival=SHORT lead_time=SHORT reorder_point=2 order_up_to=5"),
    ("car-wash", "interarrival=SHORT wash=uniform_int(0,9)"),
    ("car-wash-days", "interarrival=SHORT wash=uniform_int(0,9) opening=20 sites=2"),
    ("car-wash-days", "interarrival=SHORT wash=SHORT opening=9 sites=2 shorter_queue=true carry_over=true"),
    ("workstation-activity", "interarrival=SHORT processing_time=SHORT"),
    ("medical-department", "interarrival=SHORT walk_time=SHORT examination_time=uniform_int(0,6)"),
    (
        "pizza-service",
        "interarrival=SHORT order_time=SHORT making_time=SHORT delivery_time=SHORT patience=SHORT \
         order_takers=1 stand_ins=true",
    ),
    (
        "load-haul-dump",
        "go_time=SHORT load_time=SHORT haul_time=SHORT dump_time=SHORT go_back_time=SHORT loads=1000",
    ),
    ("service-desk", "interarrival=SHORT service=uniform_int(0,7) servers=2 patience=SHORT waiting_room=1"),
    (
        "production-line",
        "interarrival=SHORT stations.1.service=SHORT stations.2.service=2 stations.3.service=2",
    ),
    ("rts", "tasks=[{wcet=2,period=4},{wcet=3,period=8},{wcet=1,period=6}] end=1000"),
    ("workstation-activity", "interarrival=SHORT processing_time=uniform_int(0,6) workstations=2"),
    ("medical-department", "interarrival=SHORT walk_time=SHORT examination_time=uniform_int(0,6)"),
    (
        "pizza-service",
        "interarrival=SHORT order_time=uniform_int(1,6) making_time=SHORT delivery_time=SHORT \
         patience=SHORT stand_ins=true",
    ),
    (
        "load-haul-dump",
        "loads=20 loaders=2 go_time=SHORT load_time=SHORT haul_time=SHORT dump_time=SHORT \
         go_back_time=SHORT go_home_time=SHORT",
    ),
    (
        "service-desk",
        "servers=2 interarrival=SHORT service=uniform_int(0,9) patience=uniform_int(0,5) waiting_room=2",
    ),
    (
        "service-desk",
        "interarrival=SHORT service=SHORT shifts=[{from=0,servers=2},{from=3,servers=0}] \
         shift_cycle=5 shift_end=interrupt",
    ),
    (
        "production-line",
        "interarrival=SHORT \
         stations=[{service='SHORT',buffer=1},{service='SHORT',buffer=0},{service='SHORT',buffer=1}]",
    ),
    (
        "treatment-centre",
        "arrivals={rates=[{from=0,rate=5e8}]} triage_time=1e-9 registration_time=SHORT triage_bays=3",
    ),
    (
        "job-shop",
        "interarrival=2e-9 job_types=[[1,[[1,2e-9],[2,2e-9]]],[1,[[2,2e-9],[1,3e-9]]]] machines=[2,1]",
    ),
    (
        "gas-station",
        "interarrival=SHORT litres=uniform_int(2,8) tank=20 threshold=9 check_interval=2 truck_time=4",
    ),
    ("assembly", "making_times=['SHORT','SHORT'] assembly_time=SHORT"),
    // The lots of a batch start and end together.
    ("fab", "rule=cr"),
    ("storage-network", "interarrival=SHORT cpu=uniform_int(0,1) disk1=SHORT disk2=SHORT"),
    ("car-wash-actors", "interarrival=SHORT wash=uniform_int(0,9)"),
    ("stuck-at-fault", "period=1e-9 mean_time=2e-9"),
    ("wireless", "mean_time=2e-9 least_gap=1e-9 distance=1 speed=1e9"),
    ("interarrival", "mean_time=1e-9"),
];

/// Their priorities, or their one clock, give each event of an instant a step of its own.
const WITHOUT_SHARED_STEPS: &[&str] = &["mm1", "interarrival"];

#[test]
fn every_step_has_a_serial_order() {
    for (model, values) in SCENARIOS {
        for short in ["uniform_int(1,3)", "uniform_int(0,3)"] {
            let options = format!(" {values}").replace(' ', " --set ").replace("SHORT", short);
            let (status, report, error) = check(model, &format!("{options} --steps 600 --format json"));
            assert_eq!(status, Some(0), "{model} check{options}\n{error}");
            let report: serde_json::Value = serde_json::from_str(&report).unwrap();
            let shared: u64 =
                ["checked_steps", "synchronous_steps"].map(|key| report[key].as_u64().unwrap()).iter().sum();
            assert!(
                shared >= 5 || WITHOUT_SHARED_STEPS.contains(model),
                "{model}{options} has {shared} ties"
            );
        }
    }
}

#[test]
fn no_example_is_left_out() {
    struct Names(BTreeSet<&'static str>);
    impl Visitor for Names {
        fn model<M: Model>(&mut self, _: &'static str) {
            self.0.insert(M::NAME);
        }
    }
    let mut all = Names(BTreeSet::new());
    visit_all(&mut all);
    assert_eq!(all.0, SCENARIOS.iter().map(|(model, _)| *model).chain(["workstation-table"]).collect());
}
