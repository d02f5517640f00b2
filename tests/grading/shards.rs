//! More than one machine.

use crate::class::{Class, Ran, Results, TOOLKIT, assert_has, works};
use crate::resumption::mixed_class;

fn joined(class: &Class, folders: &str) -> Vec<String> {
    Results(
        serde_json::from_str(&class.toolkit(&format!("report {folders} --format json")).success())
            .unwrap(),
    )
    .marks()
}

#[test]
fn shards_join_into_the_whole_and_into_nothing_else() {
    let class = mixed_class(10);
    let shard = |index, out: &str| {
        class.toolkit(&format!("grade a.toml class --out {out} --shard {index}/3")).success()
    };
    for (index, out) in [(1, "a"), (2, "b"), (3, "c")] {
        shard(index, out);
    }
    assert_eq!(joined(&class, "c a b"), class.grade().marks());
    class.toolkit("report a c --format csv").refuses("shard 2/3 is missing");
    class.toolkit("report a b b c --format csv").refuses("repeats a shard");
    class.toolkit("report a b class --format csv").refuses("has its grading finished?");
    class.student("late", "");
    shard(3, "d");
    class.toolkit("report a b d --format csv").refuses("a different set of submissions");
    class.write("cases/run/one.out", "1\n\n");
    shard(3, "c");
    class.toolkit("report a b c --format csv").refuses("a different suite");
    class.write("a/results.json", r#"{"version": 2}"#);
    class.toolkit("report a --format csv").refuses("this is version 2");
}

#[test]
fn a_lost_shard_is_not_stood_in_for_by_its_older_results() {
    let class = mixed_class(10);
    let shard = |index| {
        class.toolkit(&format!("grade a.toml class --out {index} --shard {index}/2")).success()
    };
    let in_second = shard(2).lines().nth(1).unwrap()[..3].to_owned();
    shard(1);
    class.student(&in_second, "# mended");
    // The shard that has the change may be graded again by itself.
    shard(2);
    class.toolkit("report 1 2").success();
    class.student(&in_second, "# mended again");
    shard(1);
    class.toolkit("report 1 2").refuses("2: its submissions have changed");

    class.write("bin/sbatch", "#!/bin/sh\necho 7");
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/slurm/grade.sh");
    class.shell(&format!(
        "mkdir all; mv 1 all/shard-1; mv 2 all/shard-2; chmod +x bin/sbatch
        PATH=$PWD/bin:$PATH '{example}' a.toml class all 2"
    ));
    class.toolkit("report all/shard-1 all/shard-2").refuses("has its grading finished?");
}

#[test]
fn only_this_machines_abandoned_folders_are_removed() {
    let (class, shared) = (Class::new(""), tempfile::tempdir().unwrap());
    class.student("tells", "echo $TMPDIR | tr / : >&2; exit 1");
    let grade = || {
        let mut command = class.command(TOOLKIT);
        Ran::from(
            command.args(["grade", "a.toml", "class", "--out", "out"]).env("TMPDIR", shared.path()),
        )
        .success()
    };
    grade();
    let log = class.results().case("tells", "run/one")["log"].to_string();
    let ours = log.split(':').find(|part| part.starts_with("toolkit-grade-")).unwrap();
    let [ours, theirs] =
        [ours, "toolkit-grade-00000000-abcdef"].map(|name| shared.path().join(name));
    for folder in [&ours, &theirs] {
        std::fs::create_dir_all(folder.join("bin")).unwrap();
        std::os::unix::fs::symlink(TOOLKIT, folder.join("bin/toolkit")).unwrap();
    }
    grade();
    assert!(!ours.exists() && theirs.exists());
}

/// One node with no authentication. It lives in namespaces of its own, so nothing else can reach
/// it, and its daemons end with the script.
const SLURM: &str = r#"
ip link set lo up
ip address add 127.0.0.2/8 dev lo
export SLURM_CONF=$STATE/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmdParameters=config_overrides
MailProg=/bin/true
StateSaveLocation=$STATE/state
SlurmdSpoolDir=$STATE/spool
SlurmctldPidFile=$STATE/slurmctld.pid
SlurmdPidFile=$STATE/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=localhost Default=YES
END
mkdir "$STATE/state" "$STATE/spool"
slurmctld -D &
slurmd -D -N localhost &
until sinfo -h | grep -q idle; do sleep 0.2; done
"$EXAMPLE" a.toml class shared 4
while squeue -h | grep -q .; do sleep 0.2; done
"#;

#[test]
fn four_shards_under_slurm_give_the_marks_of_one_run() {
    if !works(
        "command -v slurmd && command -v slurmctld && command -v sbatch && command -v ip && unshare -npf true",
    ) {
        return;
    }
    let (class, state) = (mixed_class(12), tempfile::tempdir().unwrap());
    let mut cluster = class.command("timeout");
    cluster
        .args("-s KILL 120 unshare --net --pid --fork --kill-child --mount-proc sh -ec".split(' '))
        .arg(SLURM);
    cluster
        .env("STATE", state.path())
        .env("EXAMPLE", concat!(env!("CARGO_MANIFEST_DIR"), "/examples/slurm/grade.sh"));
    Ran::from(&mut cluster).success();
    assert_has(&class.read("shared/shard-4.log"), "judged");
    assert_eq!(joined(&class, "shared"), class.grade().marks());
    assert_has(&class.read("shared/report.html"), "s11");
}
