//! `fwdm study run --slurm` against a real Slurm, which the test starts on 127.0.0.1,
//! and against scripts in its place for what one cluster cannot show.
//!
//! As root, with Debian's `slurmctld slurmd slurm-client munge`:
//! `cargo test -p fwdm --test slurm -- --ignored`
#![cfg(target_os = "linux")]

#[allow(dead_code)]
#[path = "study/lab.rs"]
mod lab;

use std::fs::{self, File};
use std::net::{TcpListener, ToSocketAddrs};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command};

use lab::{Lab, said, wait_until};
use tempfile::TempDir;

struct Cluster {
    folder: TempDir,
    daemons: Vec<Child>,
}

impl Cluster {
    fn start() -> Self {
        let mut cluster = Self { folder: tempfile::tempdir().unwrap(), daemons: Vec::new() };
        let folder = cluster.folder.path().display().to_string();
        fs::set_permissions(&folder, fs::Permissions::from_mode(0o755)).unwrap();
        fs::write(cluster.settings(), settings(&folder)).unwrap();
        let key = format!("{folder}/munge.key");
        said(Command::new("/usr/sbin/mungekey").args(["-c", "-k", &key]).output().unwrap(), 0);
        let files =
            ["socket", "pid-file", "seed-file"].map(|name| format!("--{name}={folder}/{name}"));
        cluster.spawn(
            "munged",
            &["--foreground", "--key-file", &key, &files[0], &files[1], &files[2]],
        );
        wait_until("munge listens", || cluster.folder.path().join("socket").exists());
        cluster.spawn("slurmctld", &["-D"]);
        cluster.spawn("slurmd", &["-D", "-N", "node"]);
        wait_until("the node is idle", || cluster.ask("sinfo", &["-h", "-o", "%T"]) == "idle");
        cluster
    }

    fn settings(&self) -> PathBuf {
        self.folder.path().join("slurm.conf")
    }

    fn spawn(&mut self, daemon: &str, arguments: &[&str]) {
        let log = File::create(self.folder.path().join(format!("{daemon}.log"))).unwrap();
        let mut command = Command::new(format!("/usr/sbin/{daemon}"));
        command.args(arguments).env("SLURM_CONF", self.settings());
        self.daemons.push(command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap());
    }

    fn ask(&self, program: &str, arguments: &[&str]) -> String {
        let output =
            Command::new(program).args(arguments).env("SLURM_CONF", self.settings()).output();
        String::from_utf8_lossy(&output.unwrap().stdout).trim().to_owned()
    }

    fn wait_until_empty(&self) {
        // The header tells an empty queue from a `squeue` that failed.
        wait_until("the queue is empty", || self.ask("squeue", &["-o", "%i"]) == "JOBID");
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if std::thread::panicking() {
            for log in ["munged.log", "slurmctld.log", "slurmd.log"] {
                eprintln!(
                    "{}",
                    fs::read_to_string(self.folder.path().join(log)).unwrap_or_default()
                );
            }
            self.ask("scancel", &["--partition=main"]);
        }
        for daemon in self.daemons.iter_mut().rev() {
            let _ = Command::new("kill").arg(daemon.id().to_string()).status();
            let _ = daemon.wait();
        }
    }
}

fn settings(folder: &str) -> String {
    // Slurm listens on the address of the machine's name.
    let host = fs::read_to_string("/proc/sys/kernel/hostname").unwrap().trim().to_owned();
    let address = (&*host, 0).to_socket_addrs().unwrap().find(|address| address.is_ipv4());
    let address = address.map(|address| address.ip()).filter(|address| address.is_loopback());
    let address = address.unwrap_or_else(|| panic!("{host} must resolve to 127.0.0.1"));
    let free = [(); 2].map(|()| TcpListener::bind((address, 0)).unwrap());
    let [controller, node] = free.map(|listener| listener.local_addr().unwrap().port());
    let host = host.split('.').next().unwrap();
    format!(
        "ClusterName=test
         SlurmctldHost={host}({address})
         SlurmctldPort={controller}
         SlurmdPort={node}
         CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
         AuthInfo=socket={folder}/socket
         SlurmUser=root
         StateSaveLocation={folder}/state
         SlurmdSpoolDir={folder}/spool
         SlurmctldPidFile={folder}/slurmctld.pid
         SlurmdPidFile={folder}/slurmd.pid
         ProctrackType=proctrack/linuxproc
         TaskPlugin=task/none
         MpiDefault=none
         MailProg=/bin/true
         SelectType=select/cons_tres
         SelectTypeParameters=CR_CPU_Memory
         SchedulerParameters=batch_sched_delay=0,sched_interval=1
         SlurmdParameters=config_overrides
         NodeName=node NodeAddr={address} NodeHostname={host} CPUs=2 RealMemory=16000
         PartitionName=main Nodes=node Default=YES State=UP\n"
    )
}

#[test]
#[ignore = "starts a Slurm cluster"]
fn a_job_array_is_gathered_and_a_cancelled_task_resumes() {
    let cluster = Cluster::start();
    let mut lab = Lab::new();
    lab.environment.push(("SLURM_CONF", cluster.settings()));
    let script = "echo \"$FWDM_SEED in $SLURM_ARRAY_TASK_ID\" >>started
        if [ \"$FWDM_SEED\" = 4 ] && [ ! -e hung ]; then touch hung; sleep 600; fi
        cp plan.json \"$2\"";
    lab.scripts("time_limit = 600\nseeds = 6\nslurm = { runs_per_task = 2 }", &[("mine", script)]);

    assert!(
        lab.run(&["--slurm", "--sbatch=--partition=absent"], 2).contains("did not take the job")
    );
    let submitted = lab.run_command(&["--slurm"]).output().unwrap();
    let job = String::from_utf8_lossy(&submitted.stdout).trim().to_owned();
    said(submitted, 0);
    wait_until("only the hanging task is left", || {
        lab.path("hung").exists()
            && cluster.ask("squeue", &["-h", "-o", "%i"]) == format!("{job}_1")
    });
    assert!(lab.run(&["--slurm"], 2).contains(&format!("job {job} is still working")));
    cluster.ask("scancel", &[&job]);
    cluster.wait_until_empty();

    assert!(lab.report(0).contains("1 of 7 runs are not done"));
    assert_eq!(lab.column("status")[2..5], ["feasible", "pending", "feasible"]);
    assert!(lab.run(&["--slurm", "--wait"], 0).contains("6 done, 1 to do"));
    assert_eq!(lab.column("gap_percent"), ["20", "20", "20", "20", "20", "20", "0"]);
    let mut started: Vec<_> = lab.read("started").lines().map(String::from).collect();
    started.sort();
    assert_eq!(started, ["1 in 0", "2 in 0", "3 in 1", "4 in 0", "4 in 1", "5 in 2", "6 in 2"]);

    cluster.wait_until_empty();
    assert!(lab.run(&[], 0).contains("7 done, 0 to do"));
}

#[test]
#[ignore = "starts a Slurm cluster"]
fn a_users_own_memory_request_replaces_ours() {
    let cluster = Cluster::start();
    for (in_file, flags, variable, granted) in [
        ("", &[][..], None, "node 4352 cpu"),
        ("", &["--sbatch=--mem=700M"], None, "node 700 cpu"),
        ("", &["--sbatch=--mem-per-cpu=600"], None, "node cpu 600"),
        ("'--mem-per-c', '500'", &[], None, "node cpu 500"),
        ("'--mem', '900'", &["--sbatch=--mem-per-cpu=400"], None, "node cpu 400"),
        ("", &[], Some("300"), "node cpu 300"),
    ] {
        let mut lab = Lab::new();
        lab.environment.push(("SLURM_CONF", cluster.settings()));
        lab.environment.extend(variable.map(|size| ("SBATCH_MEM_PER_CPU", size.into())));
        let script =
            "echo node $SLURM_MEM_PER_NODE cpu $SLURM_MEM_PER_CPU >granted; cp plan.json \"$2\"";
        let head = format!("reference = false\ntime_limit = 600\nslurm.args = [{in_file}]");
        lab.scripts(&head, &[("mine", script)]);
        lab.run(&[&["--slurm"], flags].concat(), 0);
        cluster.wait_until_empty();
        assert_eq!(lab.read("granted").trim(), granted);
    }
}

#[test]
#[ignore = "starts a Slurm cluster"]
fn no_more_tasks_run_at_once_than_the_limit() {
    let cluster = Cluster::start();
    let mut lab = Lab::new();
    lab.environment.push(("SLURM_CONF", cluster.settings()));
    let script = "until [ -e go ]; do sleep 0.1; done; cp plan.json \"$2\"";
    let head = "reference = false\ntime_limit = 600\nseeds = 2\nslurm.tasks_at_once = 2";
    lab.scripts(head, &[("mine", script)]);
    lab.run(&["--slurm", "--jobs", "1"], 0);
    // The node has room for both.
    wait_until("the limit holds the second task back", || {
        cluster.ask("squeue", &["-h", "-t", "pending", "-o", "%r"]) == "JobArrayTaskLimit"
    });
    lab.write("go", "");
    cluster.wait_until_empty();
    lab.report(0);
    assert_eq!(lab.column("status"), ["feasible"; 2]);
}

/// Several clusters need an accounting database, so these scripts stand in for Slurm's commands.
fn lab_with_a_far_cluster() -> Lab {
    let mut lab = Lab::new();
    // The real one takes such a variable as a filter.
    lab.environment.push(("SQUEUE_PARTITION", "another".into()));
    let squeue = "[ -z \"$SQUEUE_PARTITION\" ] || exit 0
        case \"$*\" in
        *--clusters=far*) echo 'CLUSTER: far'; [ -e ended ] || echo '77_[0-1]';;
        *--clusters*) exit 1;;
        *'--jobs 55') echo 55_0;;
        *) echo 'Invalid job id specified' >&2; exit 1;;
        esac";
    lab.install("sbatch", "echo >>../submitted; echo '77;far'");
    lab.install("squeue", squeue);
    lab.environment.push(("PATH", lab.search_path().into()));
    lab.scripts("reference = false\nseeds = 2\nslurm.tasks_at_once = 3", &[("mine", "")]);
    lab
}

#[test]
fn a_job_on_another_cluster_is_found_again_and_not_submitted_twice() {
    let lab = lab_with_a_far_cluster();
    assert!(lab.run(&["--slurm"], 0).contains("job 77 on far"));
    assert!(lab.read("out/slurm/array.sh").contains("--array=0-0%3\n"));
    assert!(lab.run(&["--slurm"], 2).contains("`scancel --clusters=far 77`"));
    assert_eq!(lab.read("submitted"), "\n");
    lab.write("ended", "");
    lab.run(&["--slurm", "--sbatch=--mem-per-gpu=1G"], 0);
    assert_eq!(lab.read("submitted"), "\n\n");
    assert!(!lab.read("out/slurm/array.sh").contains("--mem"));
}

#[test]
fn a_job_that_the_first_release_noted_is_found_again() {
    let lab = lab_with_a_far_cluster();
    fs::create_dir_all(lab.path("out/slurm")).unwrap();
    let noted = r#"{"format": "fwdm-slurm-array", "version": 1, "job": "55", "tasks": [["a"]]}"#;
    lab.write("out/slurm/array.json", noted);
    assert!(lab.run(&["--slurm"], 2).contains("`scancel 55`"));
}
