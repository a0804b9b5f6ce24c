"""Wrote `fixtures/`, on x86-64 Linux, with the release build of commit d2c35d6:

    python3 write_fixtures.py PROGRAM NEW_FOLDER

The fixtures are a record of that release, so never write them again with a later program.

| Fixture | Content |
|---|---|
| `inputs/` | the scenario files and the table below |
| `params/` | what `params` printed for each model |
| `checkpoints/`, `experiments/` | what `run --save` and a killed `experiment --out` left |
| `*.txt` | transcripts: cases, each ended by `====` |

A case is some calls and one output. Each call marked `$` printed that output; that of one marked `>` does not
count. JSON is compacted. Long text is cut to its first lines, and the length and checksum of the whole.
"""

import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import zlib
from pathlib import Path

PROGRAM, DESTINATION = (Path(argument).resolve() for argument in sys.argv[1:])
SHIFTS = "shifts = [{ from = 0, servers = 3 }, { from = 11, servers = 1 }, { from = 17, servers = 2 }]\nshift_cycle = 24\n"

# Whole times make ties, on which the order within an instant shows.
SCENARIOS = {
    "workstation.ties": 'interarrival = "uniform_int(1, 4)"\nprocessing_time = "uniform_int(1, 3)"\n',
    "hold.ties": 'pending = 40\ndelay = "uniform_int(0, 3)"\n',
    "car-wash.ties": 'interarrival = "uniform_int(0, 4)"\nwash = "uniform_int(2, 9)"\n',
    "inventory.ties": "interarrival = 1\n",
    "car-wash-days.sites": 'sites = 2\nservers = 1\nshorter_queue = true\ncarry_over = true\nopening = 60\ndays = 20\n'
    'interarrival = "uniform_int(2, 6)"\nwash = "uniform_int(4, 12)"\n',
    "rts.edf": 'scheduler = "edf"\nend = 300\ntasks = [{ wcet = 2, period = 5 }, { wcet = 4, period = 7 }]\n',
    "medical-department.ties": 'interarrival = "uniform_int(0, 5)"\nwalk_time = 1\nexamination_time = "uniform_int(4, 7)"\n'
    "doctors = 2\nrooms = 4\n",
    "pizza-service.rush": 'calls_per_hour = [90, 20]\npatience = "uniform_int(1, 3)"\nstand_ins = true\norder_takers = 1\n'
    'order_time = "uniform_int(1, 3)"\nmaking_time = 4\ndelivery_time = "uniform_int(9, 14)"\n',
    "load-haul-dump.ties": "trucks = 9\nloaders = 3\ngo_time = 10\nload_time = 20\nhaul_time = 20\n"
    'dump_time = "uniform_int(9, 11)"\ngo_back_time = 10\n',
    "service-desk.shifts": 'interarrival = "uniform_int(0, 2)"\nservice = "uniform_int(1, 4)"\npatience = "uniform_int(2, 7)"\n'
    'waiting_room = 4\n' + SHIFTS,
    "service-desk.resume": 'servers = 3\npreemption = "resume"\nshift_end = "interrupt"\nwaiting_room = 6\n' + SHIFTS,
    "service-desk.restart": 'servers = 3\npreemption = "restart"\n',
    "production-line.blocked": 'interarrival = "uniform_int(1, 2)"\nstations = [{ service = 1, buffer = 2 }, '
    '{ service = "uniform_int(1, 2)", buffer = 0 }, { service = "uniform_int(1, 4)", buffer = 1 }]\n',
    "wireless.lossy": "loss = 0.3\n",
    "car-wash-actors.ties": 'interarrival = "uniform_int(1, 4)"\nwash = "uniform_int(2, 9)"\n',
}
JOBS = "--set jobs=inputs/jobs.csv"
# The defaults of these make large states.
SMALL = {"hold": "--set pending=30", "life": "--set size=6"}


def call(arguments):
    return subprocess.run([PROGRAM, *arguments.split()], capture_output=True, encoding="utf-8", check=False)


def succeed(arguments):
    result = call(arguments)
    assert result.returncode == 0, (arguments, result.stderr)
    return result.stdout


def write(path, text, mode="w"):
    Path(path).parent.mkdir(exist_ok=True)
    with open(path, mode, encoding="utf-8") as file:
        file.write(text)


def shortened(text, arguments, head):
    lines = text.splitlines()
    if "--format json" in arguments:
        values = lines if " trace " in arguments else [text]
        lines = [json.dumps(json.loads(value), separators=(",", ":"), ensure_ascii=False) for value in values]
    elif len(lines) > head:
        lines = [*lines[:head], f"… {len(lines)} lines, CRC-32 {zlib.crc32(text.encode()):08x}"]
    return "".join(line + "\n" for line in lines)


def case(transcript, *calls, head=6, statuses=(0,)):
    lines, outputs = [], set()
    for line in calls:
        mark, *words = line.split()
        arguments = " ".join(words)
        result = call(arguments)
        assert result.returncode in statuses, (arguments, result.stderr)
        lines.append(f"{mark} {arguments}" + (f" # status {result.returncode}" if result.returncode else "") + "\n")
        if mark == "$":
            outputs.add(shortened(result.stdout, arguments, head))
    assert len(outputs) == 1, calls
    write(DESTINATION / transcript, "".join(lines) + outputs.pop() + "====\n", "a")


def keep(path):
    (DESTINATION / path).parent.mkdir(exist_ok=True)
    (shutil.copytree if Path(path).is_dir() else shutil.copy)(path, DESTINATION / path)


def write_inputs():
    for name, text in SCENARIOS.items():
        write(f"inputs/{name}.toml", text)
    draw, arrival, rows = random.Random(1).randint, 0, ["arrival,duration,priority,patience,servers\n"]
    for _ in range(80):
        arrival += draw(0, 3)
        rows.append(f"{arrival},{draw(1, 6)},{draw(0, 2)},{draw(4, 12) if draw(0, 2) else ''},{1 + draw(0, 4) // 4}\n")
    write("inputs/jobs.csv", "".join(rows))
    for model in MODELS:
        write(f"params/{model}.toml", succeed(f"{model} params"))
    keep("inputs")
    keep("params")


def variants():
    """Each model with its defaults and in its scenarios: a name, the model and options."""
    for model in MODELS:
        yield model, model, SMALL.get(model, "")
    for name in SCENARIOS:
        jobs = JOBS if name in ("service-desk.resume", "service-desk.restart") else ""
        yield name, name.split(".")[0], f"--scenario inputs/{name}.toml {jobs}"


def write_runs():
    for model in MODELS:
        run = f"$ {model} run --steps {10 if model == 'life' else 20000} --format json"
        case("statistics.txt", run, f"{run} --scenario params/{model}.toml")
        trace = f"$ {model} trace {SMALL.get(model, '')} --seed 7"
        case("traces.txt", f"{trace} --steps {1 if model == 'life' else 4} --format json")
        case("traces.txt", f"{trace} --steps 40 --state --pending", head=3)
    for name, model, options in variants():
        options += " --seed 7 --replication 2"
        for ties in ["simultaneous", "fifo", "lifo"] if name != model else ["simultaneous"]:
            settings = f"{options} --ties {ties} --steps {30 if model == 'life' else 1500}"
            # Some models rely on their events being simultaneous.
            if call(f"{model} run {settings}").returncode != 0:
                print("left out, as it fails:", name, ties)
                continue
            case("traces.txt", f"$ {model} trace {settings} --format csv")
            if call(f"{model} log --steps 1").returncode == 0:
                case("logs.txt", f"$ {model} log {options} --ties {ties} --steps 10000 --format csv")
        if name != model:
            case("statistics.txt", f"$ {model} run {options} --warm-up 20 --steps 10000 --format json")


def checkpoint(name, model, options, steps, fork=None):
    path, more = f"checkpoints/{name}.checkpoint", 20 if model == "life" else 1000
    Path(path).parent.mkdir(exist_ok=True)
    succeed(f"{model} run {options} --steps {steps} --save {path}")
    keep(path)
    case(
        "checkpoints.txt",
        f"$ {model} run --restore {path} --steps {more} --format json",
        f"> {model} run --restore {path} --steps 0 --save again.checkpoint",
        f"$ {model} run --restore again.checkpoint --steps {more} --format json",
        f"$ {model} run {options} --steps {steps + more} --format json",
    )
    if fork:
        case("checkpoints.txt", f"$ {model} run --fork {path} {fork} --steps {more} --format json")


def step_after(model, options, pattern, least=60):
    """The first number of steps from `least` on whose last step matches, and is not the last of its instant."""
    steps = succeed(f"{model} trace {options} --steps 600 --format json").splitlines()[1:]
    for count in range(least, len(steps)):
        last, following = steps[count - 1 : count + 1]
        if re.search(pattern, last) and json.loads(last)["time"] == json.loads(following)["time"]:
            return count
    raise LookupError(f"{model} {options}: no step has {pattern}")


def write_checkpoints():
    early = {"workstation-table": 1, "rts": 11, "stuck-at-fault": 9, "life": 5}
    forks = {
        "workstation": "--set processing_time=4",
        "car-wash-days.sites": "--seed 9",
        "service-desk.shifts": "--replication 1",
        "storage-network": "--replication 1",
    }
    for name, model, options in variants():
        checkpoint(name, model, f"{options} --seed 5", early.get(name, 157), forks.get(name))
    options = {name: f"{options} --seed 5" for name, _, options in variants()}
    for name, moment, pattern, more in [
        ("service-desk.resume", "evicting", "preempt|evict", ""),
        ("service-desk.resume", "shift-change", "ShiftChange", "--ties lifo"),
        ("service-desk.restart", "evicting", "preempt|evict", "--ties fifo"),
        ("service-desk.shifts", "abandoning", r'\[\{"name":"\w+Abandon', "--warm-up 10"),
        ("service-desk.shifts", "rejecting", r'"events":\[\{"name":"QueueCheck', ""),
        ("service-desk.shifts", "warming-up", "Arrival", "--warm-up 60"),
        ("production-line.blocked", "unblocking", "unblock", "--warm-up 60"),
        ("medical-department.ties", "carrying", r'"events":\[\{"name":"WalkToRoomEnd', ""),
        ("load-haul-dump.ties", "carrying", r'"events":\[\{"name":"GoBackEnd', "--ties fifo"),
        ("pizza-service.rush", "starting", r'"events":\[\{"name":"Allocate', "--warm-up 60"),
        ("car-wash-days.sites", "warming-up", "", "--warm-up 400"),
        ("car-wash-actors.ties", "warming-up", "", "--warm-up 200"),
        ("workstation.ties", "warming-up", "", "--warm-up 200"),
    ]:
        model, settings = name.split(".")[0], f"{options[name]} {more}"
        checkpoint(f"{name}.{moment}", model, settings, step_after(model, settings, pattern))


def finished(file):
    lines = file.read_text(encoding="utf-8").splitlines()[1:] if file.exists() else []
    return sum(len(json.loads(line[9:]).get("finished", {}).get("runs", [])) for line in lines)


def kill_midway(arguments, file, least, most):
    """Runs the experiment in short spells, so that it stores results often, and kills it in this range."""
    while True:
        file.unlink(missing_ok=True)
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([PROGRAM, *arguments.split(), "--threads", "1"], **quiet) as process:
            while process.poll() is None and finished(file) < least:
                process.send_signal(signal.SIGCONT)
                time.sleep(0.0003)
                process.send_signal(signal.SIGSTOP)
                time.sleep(0.055 if file.exists() else 0)
            process.kill()
        if least <= finished(file) <= most:
            return


def write_experiments():
    experiments = {
        "plain": ("mm1", "--replications 8 --until 9000 --warm-up 100"),
        "no-finished-run": ("medical-department", "--replications 3 --until 3000"),
        "torn-line": ("storage-network", "--replications 8 --until 5"),
        "vary": ("car-wash-days", "--replications 4 --vary sites=1,2 --vary servers=3,4 --baseline servers=4"),
        "precision": ("workstation-activity", "--replications 4 --precision processing.waiting_time.mean=8%"),
        "data-file": ("service-desk", f"--scenario inputs/service-desk.resume.toml {JOBS} --replications 12"),
        "failures": ("workstation", "--replications 14 --set processing_time=normal(mean=4,sd=1.25)"),
        "sharded": ("production-line", "--replications 9 --until 300 --ties fifo"),
    }
    for name, (model, options) in experiments.items():
        folder = f"experiments/{name}"
        experiment, merge = f"{model} experiment {options} --seed 3", f"{model} merge {folder}"
        stored, file = f"{experiment} --out {folder}", Path(folder, "shard-0-of-1.results")
        if name == "sharded":
            succeed(f"{stored} --shard 0/3")
            kill_midway(f"{stored} --shard 1/3", Path(folder, "shard-1-of-3.results"), 1, 2)
            resume = [f"> {stored} --shard 1/3", f"> {stored} --shard 2/3"]
        else:
            kill_midway(stored, file, *{"no-finished-run": (1, 3), "precision": (5, 7), "failures": (5, 6)}.get(name, (3, 6)))
            resume = [f"$ {stored} --format json"]
        if name == "no-finished-run":
            file.write_bytes(file.read_bytes().splitlines(keepends=True)[0])
        if name == "torn-line":
            file.write_bytes(file.read_bytes()[:-9])
        keep(folder)
        assert call(merge).returncode == 2
        refused = [f"> {merge}", f"> {stored.replace('--seed 3', '--seed 4')}"]
        fresh = [f"$ {command} --format json" for command in (merge, experiment)]
        case("experiments.txt", *refused, *resume, *fresh, statuses=(0, 1, 2))
        # The message of a failure is in the table, and its wording may change.
        if name != "failures":
            case("experiments.txt", f"$ {merge} --format csv", head=2)


MODELS = re.findall(r"^  (\S+)", succeed("--help").split("Models:")[1].split("\n\n")[0], re.MULTILINE)
DESTINATION.mkdir()
write(DESTINATION / ".gitattributes", "# Stored formats are compared byte for byte.\n* -text\n")
with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    write_inputs()
    write_runs()
    write_checkpoints()
    write_experiments()
