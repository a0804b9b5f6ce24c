//! The commands `run`, `trace` and `params`, as a script or a person meets them.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

fn command(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_oes-examples"));
    command.args(line.split_whitespace()).env("NO_COLOR", "1");
    command
}

/// The exit status, standard output and standard error.
fn outcome(command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[track_caller]
fn output(line: &str) -> String {
    let (status, stdout, stderr) = outcome(&mut command(line));
    assert_eq!((status, &*stderr), (0, ""), "{line}");
    stdout
}

/// Parts arrive at 2, 4, 6, 8 and 10. They start at 2, 5 and 8, and leave at 5 and 8.
const BUSY: &str = "--set interarrival=2 --set processing_time=3 --until 10";

#[test]
fn run_prints_a_table() {
    insta::assert_snapshot!(output(&format!("workstation run {BUSY}")));
}

#[test]
fn run_prints_json() {
    insta::assert_snapshot!(output(&format!("workstation run {BUSY} --seed 7 --warm-up 9 --format json")));
}

#[test]
fn run_prints_csv() {
    insta::assert_snapshot!(output("workstation run --set interarrival=2 --until 3 --format csv"));
}

#[test]
fn the_options_of_a_run_take_effect() {
    let run = |options: &str| -> Value {
        serde_json::from_str(&output(&format!("{options} --format json"))).unwrap()
    };
    let counts = |options| ["end_time", "steps", "events"].map(|key| run(options)[key].as_f64().unwrap());
    assert_eq!(counts("workstation run --set interarrival=2 --steps 2"), [2.0, 2.0, 2.0]);
    assert_eq!(counts("life run --set size=3"), [100.0, 100.0, 900.0]);
    assert_eq!(counts("life run --set size=3 --until 2.5 --ties lifo"), [2.5, 18.0, 18.0]);
    assert_eq!(counts("workstation-table run --set arrivals=[1] --until empty"), [4.0, 3.0, 3.0]);

    let statistics = |options| run(&format!("mm1 run --until 100 {options}"))["statistics"].clone();
    assert_eq!(statistics(""), statistics("--seed 1 --replication 0 --threads 2"));
    assert_ne!(statistics(""), statistics("--seed 2"));
    assert_ne!(statistics(""), statistics("--replication 1"));
}

#[test]
fn a_run_that_ends_in_its_warm_up_warns() {
    let (status, stdout, stderr) = outcome(&mut command("workstation-table run --warm-up 50 --format json"));
    assert_eq!(
        (status, &serde_json::from_str::<Value>(&stdout).unwrap()["statistics"]["arrived"]),
        (0, &json!(null))
    );
    assert!(stderr.starts_with("warning: the run ended at 4"), "{stderr}");
}

#[test]
fn trace_applies_its_filters() {
    let filters = "--since 5 --object Part#2 --event ProcessingEnd --event ProcessingStart --state --pending";
    insta::assert_snapshot!(output(&format!("workstation trace {BUSY} {filters}")));
}

#[test]
fn trace_prints_a_line_of_json_for_the_heading_and_each_step() {
    let text = output(&format!("workstation trace {BUSY} --steps 3 --format json"));
    let lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((&lines[0]["format_version"], &lines[0]["model"]), (&json!(1), &json!("workstation")));
    let steps =
        lines[1..].iter().map(|step| json!([step["time"], step["microstep"], step["events"][0]["name"]]));
    let expected = json!([[2.0, 0, "PartArrival"], [2.0, 1, "ProcessingStart"], [4.0, 0, "PartArrival"]]);
    assert_eq!(steps.collect::<Value>(), expected);
}

#[test]
fn trace_prints_csv() {
    insta::assert_snapshot!(output(&format!("workstation trace {BUSY} --steps 2 --pending --format csv")));
}

#[test]
fn a_filter_that_nothing_passes_warns() {
    let outcome = outcome(&mut command(&format!("workstation trace {BUSY} --object ws2")));
    assert_eq!(outcome, (0, String::new(), "warning: none of the 12 steps passes the filters\n".into()));
}

#[test]
fn one_seed_gives_the_same_trace_in_five_processes() {
    let traces = [(); 5].map(|()| output("workstation trace --seed 9 --until 300 --state --pending"));
    assert!(traces[0].lines().count() > 500 && traces.iter().all(|trace| *trace == traces[0]));
}

#[test]
fn a_closed_pipe_ends_an_endless_trace_quietly() {
    for format in ["text", "json", "csv"] {
        let mut command = command(&format!("mm1 trace --until 9e9 --format {format}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let first_line = BufReader::new(child.stdout.take().unwrap()).lines().next();
        let output = child.wait_with_output().unwrap();
        assert!(first_line.is_some_and(|line| line.is_ok()));
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]), "{format}");
    }
}

#[test]
fn params_prints_the_defaults_with_their_comments() {
    insta::assert_snapshot!(output("workstation params") + &output("hold params --set pending=5"));
}

#[test]
fn scenario_reads_back_what_params_prints() {
    let folder = tempfile::tempdir().unwrap();
    let changes = [
        ("workstation", "processing_time=uniform(1,2)"),
        ("workstation-table", "arrivals=[0.5,7]"),
        ("mm1", "arrival_rate=0.123456789012345"),
        ("hold", "first=3"),
        ("life", "pattern=random"),
        ("car-wash", "servers=1"),
    ];
    for (model, change) in changes {
        std::fs::write(folder.path().join("a.toml"), output(&format!("{model} params --set {change}")))
            .unwrap();
        let run = format!("{model} run --steps 6 --format json");
        let (_, from_file, _) = outcome(command(&format!("{run} --scenario a.toml")).current_dir(&folder));
        assert_eq!(from_file, output(&format!("{run} --set {change}")));
        assert_ne!(from_file, output(&run));
    }
}

#[test]
fn a_mistake_in_the_model_is_status_1_after_the_trace_so_far() {
    let (status, stdout, stderr) = outcome(&mut command("workstation-table trace --set arrivals=[1,1.5]"));
    assert_eq!((status, stdout.lines().count()), (1, 5));
    insta::assert_snapshot!(stderr);
    for line in ["hold run --set delay=0 --set pending=1 --zeno-limit 9", "hold run --pending-limit 999"] {
        assert_eq!(outcome(&mut command(line)).0, 1, "{line}");
    }
}

#[test]
fn bad_input_is_status_2_and_says_what_to_do() {
    let cases = [
        ("workstaton run", "'workstation'"),
        ("workstation trase", "'trace'"),
        ("workstation run --sede 1", "'--seed'"),
        ("workstation run --set interarival=3", "`interarrival`"),
        ("workstation params --set interarival=3", "`interarrival`"),
        ("workstation run --set interarrival", "NAME=VALUE"),
        ("workstation run --set interarrival=exp(6)", "mean"),
        ("workstation run --scenario absent.toml", "absent.toml"),
        ("workstation run --until -1", "negative"),
        ("workstation run --until NaN", "not a finite number"),
        ("workstation run --until 1e30", "past the range"),
        ("workstation run --until soon", "a time is a number"),
        ("workstation run --until 5 --warm-up 5", "shorter --warm-up"),
        ("workstation run --ties random", "simultaneous, fifo and lifo"),
        ("workstation run --format xml", "text, json, csv"),
        ("workstation run --threads 0", "--threads"),
        ("workstation trace --event PartArival", "`PartArrival`"),
        ("workstation trace --event Lunch --format json", "PartArrival, ProcessingStart, ProcessingEnd"),
        ("workstation trace --until 5 --since 6", "--since"),
        ("workstation-table run --set arrivals=[-1]", "`arrivals`"),
        ("mm1 run --set service_rate=0", "`service_rate`"),
        ("life run --set size=2", "between 3 and"),
        ("life run --set pattern=glidr", "glider"),
        ("hold run --set pending=4000000000", "`pending`"),
        ("car-wash run --set servers=-1", "servers"),
        ("workstation", "Usage"),
        ("", "workstation"),
    ];
    for (line, advice) in cases {
        let (status, stdout, stderr) = outcome(&mut command(line));
        assert_eq!((status, &*stdout), (2, ""), "{line}");
        assert!(stderr.contains(advice), "`{line}` does not mention {advice}:\n{stderr}");
    }
}

#[test]
fn help_lists_the_models_and_the_commands() {
    assert!(output("--help").contains("car-wash"));
    assert!(output("mm1 --help").contains("trace"));
    assert!(output("mm1 trace --help").contains("oes-examples mm1 trace [OPTIONS]"));
}
