#!/usr/bin/env bash
# Runs experiments in four shards on a real one-node Slurm, and compares them with local runs.
#
# The cluster is private: its configuration, state, key and socket are in a temporary folder, and it listens
# on 127.0.0.1 only. It needs root. OES_EXAMPLES names a binary to use instead of building one.
set -euo pipefail

work=$(mktemp -d)
daemons=()
policy=/usr/sbin/policy-rc.d
own_policy=false

finish() {
    local status=$?
    set +e
    $own_policy && rm -f "$policy"
    if ((${#daemons[@]})); then
        ((status)) && tail -n 20 "$work"/*.log "$work"/study/*/*.log >&2
        timeout 10 scancel --user=root
        within 15 queue_is_empty
        for daemon in "${daemons[@]}"; do
            kill "$daemon"
            wait "$daemon"
        done
    fi
    rm -rf "$work"
    exit "$status"
}
trap finish EXIT
trap 'exit 1' INT TERM

within() {
    local deadline=$((SECONDS + $1))
    shift
    until "$@"; do
        ((SECONDS < deadline)) || { echo "gave up waiting for: $*" >&2; return 1; }
        sleep 0.5
    done
}
queue_is_empty() { local jobs; jobs=$(timeout 10 squeue --noheader) && [[ -z $jobs ]]; }
node_is_idle() { [[ $(timeout 10 sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }

# Newest first, so that each stops before those it relies on.
start() {
    "${@:2}" >"$work/$1.log" 2>&1 &
    daemons=("$!" "${daemons[@]}")
}

install_slurm() {
    type slurmctld slurmd sbatch munged &>/dev/null && return
    # Debian starts a package's services when it is installed, unless this policy forbids it.
    if [[ ! -e $policy ]]; then
        own_policy=true
        printf '#!/bin/sh\nexit 101\n' >"$policy"
        chmod +x "$policy"
    fi
    local verdict=0
    "$policy" slurmd start || verdict=$?
    ((verdict == 101)) || { echo "$policy would let the packages start services; install them yourself" >&2; exit 1; }
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        slurmctld slurmd slurm-client munge >/dev/null
    if command -v systemctl >/dev/null; then
        systemctl disable --quiet slurmctld slurmd munge
    fi
}

start_cluster() {
    # Below the range from which outgoing connections take their ports.
    local port=$((20000 + RANDOM % 10000)) host
    host=$(hostname -s)
    chmod 755 "$work"
    mkdir "$work/state" "$work/spool"
    (umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
    export SLURM_CONF=$work/slurm.conf
    cat >"$SLURM_CONF" <<CONF
ClusterName=oes
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
    start munged munged --foreground --key-file="$work/munge.key" --socket="$work/munge.socket" \
        --pid-file="$work/munged.pid" --seed-file="$work/munged.seed"
    within 15 test -S "$work/munge.socket"
    start slurmctld slurmctld -D
    start slurmd slurmd -D -N "$host"
    within 60 node_is_idle
    # Linux lists each listening socket with its address in hexadecimal.
    local listening
    listening=$(awk -v ports="$(printf ':(%04X|%04X)$' "$port" $((port + 1)))" \
        '$4 == "0A" && $2 ~ ports { print substr($2, 1, index($2, ":") - 1) }' /proc/net/tcp* | sort -u)
    [[ $listening == 0100007F ]] || { echo "Slurm listens on $listening, not only on 127.0.0.1" >&2; exit 1; }
}

if [[ -z ${OES_EXAMPLES:-} ]]; then
    cargo build --locked --workspace --bin oes-examples
fi
oes=$(realpath "${OES_EXAMPLES:-${CARGO_TARGET_DIR:-target}/debug/oes-examples}")
install_slurm
start_cluster

mkdir "$work/study"
cd "$work/study"
echo 'interarrival = "exp(mean=7)"' >"it's busy.toml"
study=(workstation experiment --scenario "it's busy.toml" --replications 10 --seed 7 --until 500
    --vary 'processing_time=uniform(3, 8),4,exp(mean=5)' --baseline processing_time=4)

echo "a submitted experiment equals the local one"
folder='$shards of 100%a "x"'
"$oes" "${study[@]}" --format json --out "$folder" --slurm 4 --threads 2 --sbatch=--time=5
within 120 queue_is_empty
"$oes" "${study[@]}" --format json | cmp - "$folder/summary.json"
for shard in 0 1 2 3; do
    grep -q "shard $shard/4 is stored" "$folder/shard-$shard.log"
done

echo "so does one that the printed script submits"
"$oes" "${study[@]}" --format csv --out printed --slurm 4 --print-script >submit.sh
test ! -e printed
(cd / && sh "$work/study/submit.sh")
within 120 queue_is_empty
"$oes" "${study[@]}" --format csv | cmp - printed/summary.csv

echo "the merge job names a cancelled shard, and submitting again completes the experiment"
jobs=$("$oes" "${study[@]}" --out cancelled --slurm 4 --sbatch=--hold)
{ read -r array && read -r merge; } <<<"$jobs"
scancel "${array}_2"
scontrol release "${array}_[0,1,3]" "$merge"
within 120 queue_is_empty
grep -q 'shard 2/4 is missing' cancelled/merge.log
"$oes" "${study[@]}" --out cancelled --slurm 4
within 120 queue_is_empty
"$oes" "${study[@]}" | cmp - cancelled/summary.txt

echo "a job that Slurm refuses is bad input"
status=0
"$oes" "${study[@]}" --out refused --slurm 4 --sbatch=--partition=absent 2>refusal || status=$?
((status == 2))
grep -q 'invalid partition' refusal

echo "too many shards are refused with the limit, and fewer then take the folder"
status=0
"$oes" "${study[@]}" --out many --slurm 2000 2>refusal || status=$?
((status == 2))
grep -q MaxArraySize refusal
"$oes" "${study[@]}" --out many --slurm 4
within 120 queue_is_empty
"$oes" "${study[@]}" | cmp - many/summary.txt

echo "the merge waits for the shards whatever they wait for, and has the options of its submission"
gate=$(sbatch --parsable --hold --output=/dev/null --wrap=true)
jobs=$("$oes" "${study[@]}" --out many --slurm 4 --confidence 99% \
    --sbatch=--array=0-3%2 --sbatch=--dependency="afterok:$gate" --sbatch=--exclusive)
{ read -r array && read -r merge; } <<<"$jobs"
scontrol show job "$merge" >merge.job
grep -q "Dependency=afterany:$array" merge.job
[[ $(<merge.job) != *ArrayJobId* ]]
scontrol release "$gate"
within 120 queue_is_empty
"$oes" "${study[@]}" --confidence 0.99 | cmp - many/summary.txt
echo "all agree"
