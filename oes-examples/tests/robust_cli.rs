//! The command line under mutated options and with an output that nobody reads.

#[path = "../../tests/tests/fuzz/mutate.rs"]
mod mutate;

use std::process::Command;

use mutate::{Mutator, scaled};

fn command(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_oes-examples"));
    command.args(line.split_whitespace());
    command
}

#[test]
fn mutated_lists_of_values_are_run_or_refused() {
    let lists =
        ["4,5.5,6", "uniform(3, 8),exp(mean=2)", "\"empirical([1, 2])\", '4'", "[1, { a = \"],\" }],2"];
    let (mut mutator, count, mut accepted) = (Mutator::seeded(), scaled(100), 0);
    for _ in 0..count {
        // Systems limit an argument's length, and it cannot hold a null byte.
        let list: String = mutator.text(&lists).replace('\0', "").chars().take(5000).collect();
        let mut command = command("workstation experiment --replications 1 --steps 1 --threads 1");
        let output = command.arg(format!("--vary=processing_time={list}")).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(0..=2)) && !stderr.contains("panicked"),
            "{list}: {stderr}"
        );
        accepted += u64::from(output.status.success());
    }
    println!("lists: {count} inputs, {accepted} accepted");
    assert!(0 < accepted && accepted < count);
}

#[test]
fn every_command_ends_quietly_when_its_output_is_closed() {
    let folder = tempfile::tempdir().unwrap();
    let tables = ["--format text", "--format json", "--format csv"];
    let commands: [(&str, &[&str]); 12] = [
        ("--help", &[""]),
        ("workstation run --help", &[""]),
        ("workstation params", &[""]),
        ("workstation run --until 50", &tables),
        ("workstation trace --until 500", &tables),
        ("workstation check --until 50", &tables),
        ("workstation experiment --until 50 --out results", &tables),
        ("workstation merge results", &tables),
        ("workstation experiment --until 50 --out shards --shard 0/2", &[""]),
        ("workstation diagram", &["--format svg", "--format dot", "--format mermaid"]),
        ("workstation report --until 50", &["--format html", "--format perfetto"]),
        ("service-desk log --steps 2000", &[""]),
    ];
    for line in
        commands.iter().flat_map(|(line, formats)| formats.iter().map(move |it| format!("{line} {it}")))
    {
        let open = command(&line).current_dir(&folder).output().unwrap();
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let closed = command(&line).current_dir(&folder).stdout(writer).output().unwrap();
        let [usual, said] = [&open, &closed].map(|output| String::from_utf8_lossy(&output.stderr));
        assert!(closed.status.success() && said.lines().all(|it| usual.contains(it)), "{line}: {said}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_model_that_would_exhaust_the_memory_is_refused_with_the_cause() {
    let refusal = |line: &str| {
        let mut shell = Command::new("sh");
        shell.args(["-c", r#"ulimit -v 4000000 && exec "$0" "$@""#, env!("CARGO_BIN_EXE_oes-examples")]);
        let output = shell.args(line.split_whitespace()).output().unwrap();
        assert!(matches!(output.status.code(), Some(1 | 2)), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(refusal("life run --set size=4096").contains("more than 10000000 objects of the type Cell"));
    let flood =
        "service-desk run --set interarrival=0.001 --set service=1000 --until 1e6 --object-limit 5000";
    assert!(refusal(flood).contains("more than 5000 tasks would exist at once; 4999 wait at `service`"));
    assert!(
        refusal("life run --set size=4096 --object-limit 5000")
            .contains("more than 5000 objects of the type Cell")
    );
}
