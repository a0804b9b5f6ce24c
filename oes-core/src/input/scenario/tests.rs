use std::fs;

use serde::{Deserialize, Serialize};
use tempfile::{TempDir, tempdir};

use crate::input::{DataFile, InputError, Scenario, scenario_text};
use crate::model::Params;
use crate::model::params::ParamInfo;
use crate::random::Dist;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Desk {
    servers: u32,
    rate: f64,
    service: Dist,
    patience: Option<Dist>,
    room: Option<u32>,
    preemption: Preemption,
    hours: Hours,
    tasks: Tasks,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Preemption {
    None,
    Resume,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Hours {
    open: u8,
    close: Option<u8>,
    holidays: Option<DataFile>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Tasks {
    List(Vec<Task>),
    File(DataFile),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Task {
    period: u32,
    deadline: Option<u32>,
}

impl Params for Desk {
    const FIELDS: &'static [ParamInfo] = &[
        ParamInfo { name: "servers", doc: "How many serve.\nAt least one." },
        ParamInfo { name: "rate", doc: "Arrivals per minute." },
        ParamInfo { name: "service", doc: "Minutes per job." },
        ParamInfo { name: "patience", doc: "How long a job waits." },
        ParamInfo { name: "room", doc: "Places to wait." },
        ParamInfo { name: "preemption", doc: "What urgent jobs do." },
        ParamInfo { name: "hours", doc: "Opening hours." },
        ParamInfo { name: "tasks", doc: "A list, or a file." },
    ];

    fn defaults() -> Result<Self, String> {
        Ok(desk())
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Nothing;

impl Params for Nothing {
    const FIELDS: &'static [ParamInfo] = &[];

    fn defaults() -> Result<Self, String> {
        Ok(Self)
    }
}

fn desk() -> Desk {
    Desk {
        servers: 1,
        rate: 0.5,
        service: Dist::exp_mean(2.0).unwrap(),
        patience: None,
        room: Some(4),
        preemption: Preemption::None,
        hours: Hours { open: 8, close: Some(17), holidays: None },
        tasks: Tasks::List(vec![Task { period: 3, deadline: None }]),
    }
}

fn read_in(folder: &TempDir, bytes: impl AsRef<[u8]>) -> Result<Scenario, InputError> {
    let path = folder.path().join("scenario.toml");
    fs::write(&path, bytes).unwrap();
    Scenario::read(path)
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Desk, InputError> {
    read_in(&tempdir().unwrap(), bytes)?.params()
}

#[test]
fn later_values_replace_earlier_ones_and_defaults_fill_the_rest() {
    let mut scenario =
        read_in(&tempdir().unwrap(), b"servers = 2 # caf\xE9\rrate = 1\r[hours]\ropen = 9").unwrap();
    scenario.merge(Scenario::new().set("servers", "3").set("patience", "uniform(1, 2)").set("rate", ".25"));
    scenario.set("room", "none").set("preemption", "resume").set("service", "4").set("tasks.1.deadline", "2");
    let expected = Desk {
        servers: 3,
        rate: 0.25,
        service: Dist::constant(4.0).unwrap(),
        patience: Dist::uniform(1.0, 2.0).ok(),
        room: None,
        preemption: Preemption::Resume,
        hours: Hours { open: 9, ..desk().hours },
        tasks: Tasks::List(vec![Task { period: 3, deadline: Some(2) }]),
    };
    assert_eq!(scenario.params(), Ok(expected));
    assert_eq!(scenario.iter().nth(1), Some(("servers", "3".to_owned())));
    assert_eq!(scenario.set("preemption", "none").params::<Desk>().unwrap().preemption, Preemption::None);
}

#[test]
fn mistakes_in_a_file_have_a_place_and_a_cause() {
    for (text, line, column, cause) in [
        ("rate = 1\nsevrers = 2", 2, 1, "`sevrers`: there is no such name; did you mean `servers`?"),
        ("Patience = 2", 1, 1, "did you mean `patience`?"),
        (
            "[hours]\n  holiday = 'a'",
            2,
            3,
            "`hours.holiday`: there is no such name; did you mean `holidays`?",
        ),
        (
            "[[tasks]]\nperiod = 1\n[[tasks]]\nperiod = 2\ndedline = 1",
            5,
            1,
            "`tasks.2.dedline`: there is no such",
        ),
        ("servers = 2.5", 1, 1, "`servers`: expected a whole number"),
        ("servers = 'none'", 1, 1, "`servers`: expected a whole number"),
        ("rate = nan", 1, 1, "not a number"),
        ("\nservice = 'exp(2)'", 2, 1, "`service`: `exp(2)` is not a distribution"),
        ("hours = { open = 300 }", 1, 11, "`hours.open`"),
        ("hours.holidays = \"data\\new.csv\"", 1, 7, "single quotes"),
        ("rate = 0,5", 1, 9, "`rate = 0.5`"),
        ("rate = 1\nrate = 2", 2, 1, "duplicate key"),
        ("service = “4”", 1, 11, "straight quotation marks"),
        ("future = 1\n'$version' = 2", 2, 1, "format version 2"),
    ] {
        let error = read(text).unwrap_err();
        assert_eq!((error.line(), error.column()), (Some(line), Some(column)), "{error}");
        assert!(error.file().is_some() && error.to_string().contains(cause), "{error}");
    }
    assert!(read("\n").unwrap_err().to_string().contains("the file is empty"));
    assert!(read(b"tasks = 'caf\xE9.csv'").unwrap_err().to_string().ends_with("save the file as UTF-8"));
}

#[test]
fn mistakes_in_a_setting_quote_it() {
    for (name, text, message) in [
        ("rate", "0,5", "parameter `rate`, set by `rate=\"0,5\"`: expected a number such as 0.5"),
        ("tasks.0.period", "1", "set by `tasks.0.period=1`: the items of this list are numbered from 1"),
        ("rate.x", "1", "a float has no part `x`"),
        ("zzz", "1", "choose from `servers`, `rate`"),
    ] {
        let error = Scenario::new().set(name, text).params::<Desk>().unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[test]
fn data_files_are_relative_to_the_file_that_names_them() {
    let folder = tempdir().unwrap();
    let mut scenario = read_in(&folder, "tasks = 'tasks.csv'\nhours.holidays = 'days.csv'").unwrap();
    let stored: Scenario = serde_json::from_str(&serde_json::to_string(&scenario).unwrap()).unwrap();
    assert_eq!(stored, scenario);
    let files = |scenario: &Scenario| DataFile::all_in(&scenario.params::<Desk>().unwrap()).unwrap();
    let beside = |name| DataFile::new(folder.path().join(name));
    assert_eq!(files(&stored), [beside("days.csv"), beside("tasks.csv")]);
    assert_eq!(
        files(scenario.set("hours.holidays", "tasks.csv")),
        [DataFile::new("tasks.csv"), beside("tasks.csv")]
    );
}

#[test]
fn version_1_is_written_and_read() {
    let fixture = include_str!("version-1.toml").replace("\r\n", "\n");
    assert_eq!(scenario_text(&desk()).unwrap(), fixture);
    assert_eq!(read(&fixture), Ok(desk()));
    assert_eq!(read(fixture.replace("servers = 1", "servers = 7")), Ok(Desk { servers: 7, ..desk() }));
}

#[test]
fn written_parameters_read_back_from_any_folder() {
    let with = |tasks| Desk { room: None, hours: Hours { close: None, ..desk().hours }, tasks, ..desk() };
    let text = scenario_text(&with(Tasks::File(DataFile::new("a \"b\".csv")))).unwrap();
    let absolute = std::env::current_dir().unwrap().join("a \"b\".csv");
    assert_eq!(read(text), Ok(with(Tasks::File(DataFile::new(absolute)))));
}

#[test]
fn a_model_may_have_no_parameters() {
    let text = scenario_text(&Nothing).unwrap();
    assert!(read_in(&tempdir().unwrap(), text).unwrap().params::<Nothing>().is_ok());
    let error = Scenario::new().set("rate", "1").params::<Nothing>().unwrap_err();
    assert!(error.to_string().ends_with("the model has no parameters"));
}

#[test]
fn words_are_read_in_any_case_and_long_numbers_by_any_type() {
    let desk =
        read("preemption = 'RESUME'\nrate = 12345678.123456789\nservice = 12345678.123456789").unwrap();
    let long: f64 = "12345678.123456789".parse().unwrap();
    assert_eq!((desk.preemption, desk.rate, desk.service.mean()), (Preemption::Resume, long, long));
}
