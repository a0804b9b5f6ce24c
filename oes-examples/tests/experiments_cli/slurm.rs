//! Submissions, to a stand-in for sbatch that runs each job at once.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Output;

use crate::{Desk, expect};

/// As with Slurm, the last of an option counts and an array has at most 1001 tasks. A job has a node of 3 CPUs.
const SBATCH: &str = r#"#!/bin/sh
array=${SBATCH_ARRAY_INX:-none} dependency=none
while [ $# -gt 0 ]; do
    case $1 in
        -a | --array) array=$2; shift ;;
        -d | --dependency) dependency=$2; shift ;;
        --ar*=*) array=${1#*=} ;;
        --dep*=*) dependency=${1#*=} ;;
        -a*) array=${1#-a} ;;
        -d*) dependency=${1#-d} ;;
        --wrap=*) job=${1#*=} ;;
        -*) ;;
        *) echo "sbatch: error: a script is not permitted with --wrap" >&2; exit 1 ;;
    esac
    shift
done
last=${array#*-} last=${last%\%*}
[ "$array" != none ] || last=0
if [ "$last" -gt 1000 ]; then
    echo "sbatch: error: Batch job submission failed: Invalid job array specification" >&2
    exit 1
fi
echo "$array $dependency" >>jobs
unset SLURM_CPUS_PER_TASK
export SLURM_CPUS_ON_NODE=3
for task in $(seq 0 "$last"); do
    SLURM_ARRAY_TASK_ID=$task sh -xc "$job" 2>>log
done
echo $(($(wc -l <jobs)))
"#;

const STUDY: &str = "mm1 experiment --until 20 --replications 4 --vary service_rate=1,2";

/// Runs a script in which `$0` is the program and `sbatch` the stand-in.
fn on_cluster(desk: &Desk, script: &str) -> Output {
    // Copied by the shell, as a file that this process has had open may be busy when it is to run.
    fs::write(desk.path("mock"), SBATCH).unwrap();
    fs::set_permissions(desk.path("mock"), fs::Permissions::from_mode(0o755)).unwrap();
    desk.shell(&format!("cp -p mock sbatch && PATH=$PWD:$PATH && {script}"))
}

fn submit(desk: &Desk, options: &str) -> Output {
    on_cluster(desk, &format!("\"$0\" {STUDY} --out study {options}"))
}

fn read(desk: &Desk, name: &str) -> String {
    fs::read_to_string(desk.path(name)).unwrap()
}

#[test]
fn a_refused_submission_names_the_limit_and_leaves_the_folder_free() {
    let desk = Desk::new();
    expect(submit(&desk, "--slurm 2000"), 2, &["Invalid job array", "MaxArraySize", "1001"]);
    expect(submit(&desk, "--slurm 2"), 0, &[]);
    assert_eq!(read(&desk, "study/summary.txt"), desk.output(STUDY));

    expect(submit(&desk, "--slurm 2 --sbatch=stray"), 2, &["did not accept"]);
    assert_eq!(desk.output("mm1 merge study"), desk.output(STUDY), "an earlier claim stays");
}

#[test]
fn the_merge_runs_once_and_waits_for_its_shards() {
    for options in [
        "--sbatch=--array=0-1%1 --sbatch=--dependency=afterok:77",
        "--sbatch=--arr=0-1%1 --sbatch=--dep=afterok:77",
        "--sbatch=-a0-1%1 --sbatch=-dafterok:77",
        "--sbatch=-a --sbatch=0-1%1 --sbatch=--dependency --sbatch=afterok:77",
    ] {
        for ending in ["", "--print-script | sh"] {
            let desk = Desk::new();
            let script = format!(
                "export SBATCH_ARRAY_INX=0-1; \"$0\" {STUDY} --out study --slurm 2 {options} {ending}"
            );
            expect(on_cluster(&desk, &script), 0, &[]);
            assert_eq!(read(&desk, "jobs"), "0-1%1 afterok:77\nnone afterany:1\n", "{options}");
        }
    }
}

#[test]
fn each_submission_merges_with_its_own_options() {
    let desk = Desk::new();
    for options in ["--confidence 0.9 --baseline service_rate=2", "--confidence 0.99", "--format text"] {
        expect(submit(&desk, &format!("--slurm 2 {options}")), 0, &[]);
        assert_eq!(read(&desk, "study/summary.txt"), desk.output(&format!("{STUDY} {options}")));
    }
}

#[test]
fn a_shard_uses_all_cpus_of_an_exclusive_node() {
    let desk = Desk::new();
    expect(submit(&desk, "--slurm 1 --sbatch=--exclusive"), 0, &[]);
    assert!(read(&desk, "log").contains("--threads 3"), "{}", read(&desk, "log"));
}
