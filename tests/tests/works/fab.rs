//! The wafer fab: against an independent simulator, on cases worked out by hand, and on bad tables.

use std::fs;

use oes_core::input::DataFile;
use oes_core::prelude::*;
use oes_examples::activities::fab::{DispatchRule, Fab, FabParams};
use oes_tests::support::{column, mean_and_error, replicate};
use tempfile::TempDir;

const DAY: f64 = 1440.0;
const SMALL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../oes-examples/src/activities/fab/small");

/// The references are the mean and the standard deviation of 40 runs of 120 days, by a plain event loop that shares
/// no code with oes.
#[test]
fn the_small_fab_agrees_with_an_independent_simulator() {
    let references = [
        ("operations", [31925.8, 31932.7], 38.2),
        ("lot.Logic.closed", [1554.7, 1555.2], 1.14),
        ("lot.Logic.lead_time.mean", [1.2997 * DAY, 1.2852 * DAY], 0.0098 * DAY),
        ("lot.Sensor.lead_time.mean", [0.7601 * DAY, 0.7778 * DAY], 0.0093 * DAY),
        ("lot.RushLogic.lead_time.mean", [1.2016 * DAY, 1.2008 * DAY], 0.0136 * DAY),
        ("lot.RushLogic.on_time", [0.8967, 0.8979], 0.047),
        ("Furnace.utilization", [0.8958, 0.8952], 0.0022),
        ("Bath.utilization", [0.3242, 0.3243], 0.0012),
        ("Polisher.utilization", [0.8296, 0.8282], 0.0042),
        ("Stepper.availability", [0.9623, 0.9625], 0.0044),
        ("Etcher.availability", [0.9288, 0.9313], 0.0068),
        ("Coater.setup_share", [0.07542, 0.07005], 0.0011),
        ("Etcher.setup_share", [0.03599, 0.03708], 0.0007),
        ("Implanter.setup_share", [0.0274, 0.02809], 0.003),
    ];
    for (position, rule) in [DispatchRule::Fifo, DispatchRule::Cr].into_iter().enumerate() {
        let runs = replicate::<Fab>(&FabParams { data: None, rule }, 0, Until::time(120.0 * DAY), 6);
        for (name, means, sd) in references {
            let (mean, reference) = (mean_and_error(&column(&runs, name)).0, means[position]);
            let tolerance = 4.0 * sd * (1.0 / 6.0 + 1.0 / 40.0_f64).sqrt();
            assert!((mean - reference).abs() < tolerance, "{name} is {mean}, not {reference} ± {tolerance}");
        }
    }
}

/// A copy of the small fab, in which `edit` has changed each file's text.
fn folder(edit: impl Fn(&str, String) -> String) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for entry in fs::read_dir(SMALL).unwrap().map(Result::unwrap) {
        let text = edit(entry.file_name().to_str().unwrap(), fs::read_to_string(entry.path()).unwrap());
        fs::write(folder.path().join(entry.file_name()), text).unwrap();
    }
    folder
}

fn start(folder: &TempDir) -> Result<Simulation<Fab>, Error> {
    Simulation::new(FabParams { data: Some(DataFile::new(folder.path())), rule: DispatchRule::Fifo }, 1)
}

#[test]
fn a_folder_with_other_line_ends_gives_what_the_built_in_fab_does() {
    let figures = |mut simulation: Simulation<Fab>| {
        simulation.run(Until::time(5.0 * DAY)).unwrap();
        simulation.statistics().to_string()
    };
    let read = start(&folder(|_, text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")))).unwrap();
    assert_eq!(figures(read), figures(Simulation::new(FabParams::default(), 1).unwrap()));
}

/// When the operations of lots end that wait at time 0, each for the step given, in a fab without chance.
fn ends(route: &str, waiting: &[u32]) -> Vec<f64> {
    let lots: String =
        waiting.iter().map(|step| format!("logic\t10\t25\t{step}\t01/02/18 00:00:00\n")).collect();
    let folder = folder(|name, text| {
        let header = format!("{}\n", text.lines().next().unwrap());
        match name {
            "route_a.txt" => route.replace(' ', "\t").replace('-', ""),
            "WIP.txt" => header + &lots,
            "order.txt" | "attach.txt" => header,
            "fromto.txt" => header + "Fab\tFab\t5\t0\tmin",
            "tool.txt.1l" => text.replace("Implanter\t2", "Implanter\t1"),
            _ => text,
        }
    });
    let log = start(&folder).unwrap().log(Until::time(DAY)).unwrap();
    log.iter().map(|task| task.ended.map_or(f64::INFINITY, Time::as_f64)).collect()
}

const HEADER: &str = "STEP STNFAM PTIME PTIME2 PTUNITS PTPER BATCHMN BATCHMX SETUP STIME STUNITS SVESTN FORSTEP \
                      BatchInterval BatchIntUnits PartInterval PartIntUnits";

#[test]
fn a_cascading_tool_overlaps_two_lots() {
    // Loading and unloading take 1 each. The third is taken at 77, and may begin at 41 + 40.
    let route = format!("{HEADER}\n1 Polisher 75 0 min per_lot - - - - - - - 40 min");
    assert_eq!(ends(&route, &[1, 1, 1]), [77.0, 117.0, 157.0]);
}

#[test]
fn a_batch_waits_for_its_least_size_and_stops_at_its_most() {
    let route = format!("{HEADER}\n1 Furnace 100 0 min per_batch 50 75");
    assert_eq!(ends(&route, &[1; 4]), [102.0, 102.0, 102.0, f64::INFINITY]);
}

#[test]
fn a_tool_refuses_other_set_ups_until_its_minimum_run_is_complete() {
    // Arsenic takes 60 to set up and has runs of 3, and boron takes 45. The tool has two places.
    let route =
        format!("{HEADER}\n1 Implanter 10 0 min per_lot - - boron\n2 Implanter 10 0 min per_lot - - arsenic");
    assert_eq!(ends(&route, &[2, 1, 2]), [72.0, f64::INFINITY, 12.0]);
    assert_eq!(ends(&route, &[2, 1, 2, 2])[..4], [72.0, 24.0 + 57.0, 12.0, 24.0]);
}

#[test]
fn a_bad_table_is_refused_with_its_file_line_and_cause() {
    for (file, from, to, expected) in [
        (
            "route_a.txt",
            "Stepper",
            "Steper",
            "route_a.txt, line 5, column 2: `STNFAM` is `Steper`, which tool.txt.1l",
        ),
        (
            "route_a.txt",
            "yes\t11",
            "yes\t16",
            "line 5, column 13: `FORSTEP` is `16`, but must be a whole number from 1 to 15",
        ),
        ("route_b.txt", "340", "-3", "route_b.txt, line 2, column 3: `PTIME` is `-3`"),
        ("route_b.txt", "340", "3", "line 2, column 4: `PTIME2` is a half-width"),
        ("route_b.txt", "\n3\t", "\n4\t", "line 4, column 1: `STEP` must be 3"),
        ("tool.txt.1l", "Bath\t2", "Furnace\t2", "tool.txt.1l, line 3, column 1: `STNFAM` repeats"),
        ("tool.txt.1l", "Bath\t2", "Bath\t1e9", "line 3, column 2: `STNQTY` is `1e9`"),
        (
            "order.txt",
            "01/02/18 16",
            "02/30/18 16",
            "order.txt, line 2, column 9: `DUE` is `02/30/18 16:00:00`",
        ),
        ("downcal.txt", "day", "weeks", "downcal.txt, line 2, column 3: `MTTFUNITS` is `weeks`"),
        ("pmcal.txt", "\t14\t", "\t0\t", "pmcal.txt, line 2, column 3: `MTBPM` must be above 0"),
        (
            "attach.txt",
            "stnfam\tStepper",
            "stnfam\tLathe",
            "attach.txt, line 6, column 4: `RESNAME` is `Lathe`",
        ),
        ("route_a.txt", "yes\t11", "yes\t12", "line 5, column 13: `FORSTEP` names a step of another family"),
        ("attach.txt", "2500", "10\tday", "line 8, column 6: `FOAUNITS` is a time"),
        ("tool.txt.1l", "rule_LSSU", "rule_lssu", "line 7, column 9: `RULE` is `rule_lssu`"),
        ("part.txt", "route_b", "route_c", "route_c.txt: cannot be read"),
    ] {
        let folder = folder(|name, text| if name == file { text.replacen(from, to, 1) } else { text });
        let error = start(&folder).map(drop).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
