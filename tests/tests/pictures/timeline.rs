use oes_core::prelude::*;
use oes_core::report::Timeline;
use serde_json::Value;

/// The guard is on duty from the start. Two events at time 2 both put `b` on duty, and `c` follows at 5.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(events(Relieve))]
pub struct Gate {
    #[oes(timeline)]
    guard: Option<Guard>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Guard {
    A,
    B,
    C,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Relieve(Option<Guard>);

impl Rule<Gate> for Relieve {
    fn on(&self, _: &Context<Gate>) -> impl Effects<Gate> {
        Gate::guard().set(self.0)
    }
}

impl Setup for Gate {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let rota = [(2.0, Some(Guard::B)), (2.0, Some(Guard::B)), (3.5, None), (5.0, Some(Guard::C))];
        init.schedule(each(rota.map(|(time, guard)| Relieve(guard).at(time))));
        init.end_at(9)?;
        Ok(Self { guard: Some(Guard::A) })
    }
}

pub fn trace_events<M: Model>(simulation: &mut Simulation<M>, until: Until) -> String {
    let mut json = Vec::new();
    Timeline::record(simulation, until).unwrap().write_trace_events(&mut json).unwrap();
    String::from_utf8(json).unwrap()
}

#[test]
fn version_1_has_a_bar_for_each_value_of_a_field() {
    let expected = r#"{"otherData":{"format_version":1},"traceEvents":[
{"ph":"M","name":"process_name","pid":1,"args":{"name":"guard"}},
{"ph":"M","name":"thread_name","pid":1,"tid":1,"args":{"name":"guard"}},
{"ph":"X","name":"A","pid":1,"tid":1,"ts":0,"dur":2000000},
{"ph":"X","name":"B","pid":1,"tid":1,"ts":2000000,"dur":1500000},
{"ph":"X","name":"C","pid":1,"tid":1,"ts":5000000,"dur":4000000,"args":{"unfinished":true}}
]}
"#;
    assert_eq!(trace_events(&mut Simulation::<Gate>::new((), 1).unwrap(), Until::end()), expected);
}

#[test]
fn late_bars_meet_in_whole_microseconds() {
    let setup = |init: &mut Init<Gate>| {
        let change = |n: i64| Time::from_ticks(30_000_000_000_000_000 + n * 777_777_777);
        init.schedule(each(
            (0..50).map(|n| Relieve(Some([Guard::B, Guard::C][n as usize % 2])).at(change(n))),
        ));
        Ok(Gate { guard: Some(Guard::A) })
    };
    let json = trace_events(&mut Simulation::with_setup((), 1, setup).unwrap(), Until::empty());
    let json: Value = serde_json::from_str(&json).unwrap();
    let mut end = 0;
    for bar in json["traceEvents"].as_array().unwrap().iter().filter(|event| event["ph"] == "X") {
        assert_eq!(bar["ts"].as_i64(), Some(end));
        end += bar["dur"].as_i64().unwrap();
    }
    assert_eq!(end, 30_000_038_111_111);
}

#[test]
fn an_empty_timeline_is_valid_json() {
    let json = trace_events(&mut Simulation::<Gate>::new((), 1).unwrap(), Until::steps(0));
    assert_eq!(serde_json::from_str::<Value>(&json).unwrap()["traceEvents"], serde_json::json!([]));
}
