//! `run --slurm` against scripts that answer as Slurm's manual says its commands do.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::desk::{PROGRAM, Running, wait_until};
use crate::{CAVITY, Desk, Ran};

/// It queues a job for each line of `CLUSTER.queue`, and refuses as the files `cap` and `policy` say.
/// Of a list of clusters it takes the one in the file `earliest`.
const SBATCH: &str = r#"
cluster=local last=N/A
while :; do
    case $1 in
        --clusters=*,*) cluster=$(cat earliest) ;;
        --clusters=*) cluster=${1#*=} ;;
        --array=*) last=${1##*-} ;;
        --job-name) name=$2; shift ;;
        --chdir) shift ;;
        --*) ;;
        *) break ;;
    esac
    shift
done
refuse() {
    echo "$1" >> refusals
    echo "sbatch: error: $1" >&2
    echo "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)" >&2
    exit 1
}
if [ $last = N/A ]; then indices=N/A; else indices=$(seq 0 $last); fi
if [ $last != N/A ] && grep -qs '= 0' config; then
    echo "sbatch: error: Batch job submission failed: Invalid job array specification" >&2
    exit 1
fi
[ -e policy ] && refuse $(cat policy)
touch $cluster.queue
[ -e cap ] && [ $( (cat $cluster.queue; echo "$indices") | wc -l) -gt $(cat cap) ] && refuse QOSMaxSubmitJobPerUserLimit
echo $cluster >> submitted
number=$(grep -c $cluster submitted)
for index in $indices; do
    echo "$number $index $name $*" >> $cluster.queue
done
if [ $cluster = local ]; then echo $number; else echo "$number;$cluster"; fi
"#;

/// While there is a file `state`, all jobs are in that state. Otherwise natconv's run, and leave the queue.
const SQUEUE: &str = r#"
clusters=local
for option; do case $option in --clusters=*) clusters=$(echo ${option#*=} | tr , ' ') ;; esac; done
echo >> polls
state=$(cat state 2>/dev/null)
for cluster in $clusters; do
    [ $cluster = local ] || echo "CLUSTER: $cluster"
    [ -e $cluster.queue ] || continue
    while read number index name command; do
        if [ -n "$state" ]; then echo "$number|$index|$state|None|$name"
        elif [ $index = N/A ]; then sh $command
        else SLURM_ARRAY_TASK_ID=$index sh $command
        fi
    done < $cluster.queue
    [ -n "$state" ] || rm $cluster.queue
done
"#;

/// Two runs with no reference.
fn cluster() -> Desk {
    let desk = Desk::with(&[("a.yaml", &CAVITY.replace("reference", "#"))]);
    let commands = [
        ("sbatch", SBATCH),
        ("squeue", SQUEUE),
        ("scontrol", "cat config"),
        ("sinfo", "echo 8000 main* node"),
        ("scancel", ""),
    ];
    for (name, script) in commands {
        let path = format!("bin/{name}");
        desk.write(&path, format!("#!/bin/sh\n[ \"$1\" = --version ] && exit\n{script}\nexit 0\n"));
        std::fs::set_permissions(desk.path(&path), PermissionsExt::from_mode(0o755)).unwrap();
    }
    desk
}

fn start(desk: &Desk, flags: &str) -> Running {
    let line = format!("PATH=$PWD/bin:$PATH exec \"$0\" run a.yaml --slurm --out out {flags}");
    desk.launch(Command::new("sh").args(["-c", &line, PROGRAM]))
}

fn lines(desk: &Desk, name: &str) -> usize {
    std::fs::read_to_string(desk.path(name)).map_or(0, |text| text.lines().count())
}

/// Lets the command see the queue as it is, and then lets the jobs run.
fn release(desk: &Desk, command: Running) -> Ran {
    let seen = lines(desk, "polls");
    wait_until(|| lines(desk, "polls") >= seen + 3);
    std::fs::remove_file(desk.path("state")).unwrap();
    command.finish()
}

#[test]
fn a_limit_on_a_jobs_size_is_not_taken_for_a_full_queue() {
    let desk = cluster();
    desk.write("policy", "QOSMaxMemoryPerJob");
    start(&desk, "").finish().assert(2, "QOSMaxMemoryPerJob");
    assert_eq!(lines(&desk, "refusals"), 1);
}

#[test]
fn runs_wait_for_places_that_the_users_other_jobs_hold() {
    let desk = cluster();
    desk.write("cap", "1");
    desk.write("state", "RUNNING");
    desk.write("local.queue", "90 N/A other /dev/null\n");
    let command = start(&desk, "");
    release(&desk, command)
        .assert(0, "takes no more tasks for now")
        .assert(0, "2 of 2 runs converged");
}

#[test]
fn a_cap_that_no_job_fills_is_a_refusal() {
    let desk = cluster();
    desk.write("cap", "0");
    start(&desk, "").finish().assert(2, "QOSMaxSubmitJobPerUserLimit");
}

#[test]
fn held_and_requeued_tasks_neither_run_nor_have_ended() {
    let held = ["REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"].map(|state| {
        let desk = cluster();
        desk.write("state", state);
        let command = start(&desk, "");
        (state, desk, command)
    });
    for (state, desk, command) in held {
        let ran = release(&desk, command);
        ran.assert(0, &format!("back: {state}; `scontrol release 1_0`"));
        assert!(!ran.assert(0, "2 of 2 runs converged").errors.contains("started"));
    }
}

#[test]
fn a_second_command_keeps_to_the_cluster_that_has_the_first_ones_tasks() {
    let desk = cluster();
    desk.write("state", "PENDING");
    desk.write("earliest", "b");
    let first = start(&desk, "--sbatch=--clusters=a,b");
    wait_until(|| lines(&desk, "polls") > 0);
    first.stop("INT").assert(130, "scancel --clusters=b 1");

    desk.write("earliest", "a");
    desk.write("a.yaml", desk.read("a.yaml").replace("[4, 8]", "[4, 6, 8]"));
    let second = start(&desk, "--sbatch=--clusters=a,b");
    release(&desk, second).assert(0, "queue already: 2").assert(0, "3 of 3 runs converged");
    assert_eq!(desk.read("submitted"), "b\nb\n");
}

#[test]
fn each_run_is_a_plain_job_where_arrays_are_switched_off() {
    let desk = cluster();
    desk.write("a.yaml", CAVITY);
    desk.write("config", "MaxArraySize            = 0\n");
    start(&desk, "").finish().assert(0, "Submitted job 3: 1 task").assert(0, ", after 1");
    desk.natconv("run a.yaml --out local").assert(0, "2 of 2 runs converged");
    assert_eq!(desk.read("out/measurements.csv"), desk.read("local/measurements.csv"));
}
