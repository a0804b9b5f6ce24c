use oes_core::prelude::*;
use oes_core::report::Report;
use serde_json::{Value, json};

use crate::timeline::Gate;

/// At each whole time `t` from 1 on, the height becomes `t mod 4`, after a leap to 100 within the instant.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(events(Leap, Land))]
struct Saw {
    #[oes(level)]
    height: u32,
    heights: Tally,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Leap;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Land;

impl Rule<Saw> for Leap {
    fn on(&self, _: &Context<Saw>) -> impl Effects<Saw> {
        (Saw::height().set(100), Land.now())
    }
}

impl Rule<Saw> for Land {
    fn on(&self, cx: &Context<Saw>) -> impl Effects<Saw> {
        let height = cx.now().as_f64() as u32 % 4;
        (Saw::height().set(height), Saw::heights().record(f64::from(height)), Leap.after(1))
    }
}

impl Setup for Saw {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.schedule(Leap.at(1));
        Ok(Self::default())
    }
}

/// What the page gives its scripts.
fn data(report: &Report) -> Value {
    let (_, rest) = report.html().split_once(r#"id="data">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn pairs(points: &Value) -> Vec<(f64, f64)> {
    serde_json::from_value(points.clone()).unwrap()
}

#[test]
fn a_short_run_shows_every_step_and_each_settled_height() {
    let report = Report::of_run(&Simulation::<Saw>::new((), 1).unwrap(), Until::time(4.5)).unwrap();
    let data = data(&report);
    let expected = [(0.0, 0.0), (1.0, 1.0), (2.0, 2.0), (3.0, 3.0), (4.0, 0.0)];
    assert_eq!(pairs(&data["levels"]["series"][0]["points"]), expected);
    assert_eq!(data["explorer"]["frames"].as_array().unwrap().len(), 1 + 8);
    assert_eq!(data["window"], json!([0.0, 4.5]));
    assert!(!report.html().contains("limit\">"));
}

#[test]
fn a_long_run_is_windowed_and_says_so_but_its_figures_are_whole() {
    let simulation = Simulation::<Saw>::new((), Settings::from(1).with_warm_up(1001)).unwrap();
    let report = Report::of_run(&simulation, Until::time(101_000)).unwrap();
    let (html, data) = (report.html(), data(&report));
    assert!(html.len() < 1_000_000, "{} bytes", html.len());
    assert!(html.contains("Steps 1 to 1000 of 202000 are shown") && html.contains("thinned to 600"));
    assert!(html.contains(r#"data-statistic="heights.count" title="100000.0">100000<"#));

    let counts: Vec<u64> =
        serde_json::from_value(data["histograms"]["tallies"][0][1]["counts"].clone()).unwrap();
    assert_eq!(Vec::from_iter(counts.into_iter().filter(|count| *count > 0)), [25_000; 4]);
    let readings = pairs(&data["overview"]["series"][0]["points"]);
    assert!(readings.len() > 300 && readings[readings.len() - 1].0 > 100_000.0);
    assert!(readings.iter().all(|(time, height)| time.floor() % 4.0 == *height));
    // The window fills up in the middle of an instant, whose passing heights must not show.
    assert!(pairs(&data["levels"]["series"][0]["points"]).iter().all(|(_, height)| *height < 4.0));
}

#[test]
fn a_later_window_keeps_the_bars_that_reach_into_it() {
    let simulation = Simulation::<Gate>::new((), 1).unwrap();
    let whole = data(&Report::of_run(&simulation, Until::end()).unwrap());
    let later = data(&Report::of_run_since(&simulation, Until::end(), 3).unwrap());
    let bars = json!([[0.0, 2.0, "A", false], [2.0, 3.5, "B", false], [5.0, 9.0, "C", true]]);
    assert_eq!(whole["lanes"], json!([{ "name": "guard", "bars": bars }]));
    assert_eq!(later["lanes"][0]["bars"], json!([[3.0, 3.5, "B", false], [5.0, 9.0, "C", true]]));
    assert_eq!(later["explorer"]["frames"][1]["clock"], "3.5");

    let error = Report::of_run_since(&simulation, Until::end(), 10).unwrap_err();
    assert!(error.to_string().contains("the run ends at 9"), "{error}");
}
