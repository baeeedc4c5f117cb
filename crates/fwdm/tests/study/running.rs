//! Limits, crashes, kills and changes.

use std::fs;
use std::process::{Command, Stdio};

use crate::lab::{Lab, PAIR, wait_until};

const PATIENT: &str = "reference = false\ntime_limit = 600\n";
const COUNTED: &str = "echo \"$FWDM_SEED\" >>started; cp plan.json \"$2\"";

/// `kill -0` also finds a zombie, which stays for good in a container whose init reaps none.
fn is_running(id: &str) -> bool {
    let id: u32 = id.trim().parse().unwrap();
    let found = Command::new("sh").args(["-c", &format!("kill -0 {id}")]).output().unwrap();
    let stat = fs::read_to_string(format!("/proc/{id}/stat"));
    found.status.success() && !stat.is_ok_and(|stat| stat.contains(") Z"))
}

#[test]
fn a_killed_study_resumes_without_repeating_or_losing_a_run() {
    let lab = Lab::new();
    let hang = "if [ \"$FWDM_SEED\" = 3 ] && [ ! -e hung ]; then echo $$ >hung; exec sleep 600; fi";
    lab.scripts(&format!("{PATIENT}seeds = 4"), &[("mine", &format!("{COUNTED}; {hang}"))]);
    let mut study = lab.run_command(&["-j", "1"]).stderr(Stdio::null()).spawn().unwrap();
    wait_until("the third run hangs", || {
        lab.path("hung").exists() && lab.read("hung").ends_with('\n')
    });
    assert!(is_running(&lab.read("hung")));
    assert!(lab.run(&[], 2).contains("another `fwdm study run`"));
    study.kill().unwrap();
    study.wait().unwrap();
    wait_until("the run dies with the study", || !is_running(&lab.read("hung")));

    assert!(lab.report(0).contains("2 of 4 runs are not done"));
    assert_eq!(lab.column("status"), ["feasible", "feasible", "pending", "pending"]);
    let before = lab.rows();
    assert!(lab.run(&["-j", "1"], 0).contains("2 done, 2 to do"));
    assert_eq!(lab.read("started"), "1\n2\n3\n3\n4\n");
    assert_eq!(lab.column("status"), ["feasible"; 4]);
    assert_eq!(lab.rows()[..2], before[..2]);
}

#[test]
fn a_changed_instance_option_or_script_is_noticed_and_a_new_label_is_not() {
    let lab = Lab::new();
    lab.scripts(PATIENT, &[("mine", COUNTED)]);
    let study = lab.read("study.toml");
    let runs_after = |file: &str, text: &str| {
        lab.write(file, text);
        lab.run(&[], 0);
        assert_eq!(lab.column("status"), ["feasible"]);
        lab.read("started").lines().count()
    };
    assert_eq!(runs_after("study.toml", &study), 1);
    assert_eq!(runs_after("study.toml", &format!("{study}name = 'renamed'")), 1);
    assert_eq!(runs_after("study.toml", &format!("{study}options = {{ k = 2 }}")), 2);
    assert_eq!(runs_after("study.toml", &study), 2);
    assert_eq!(runs_after("mine.sh", &format!("{COUNTED} # better")), 3);
    assert_eq!(runs_after("pair.json", &PAIR.replacen("2}", "1}", 1)), 4);
    assert_eq!(runs_after(&format!("out/runs/{}.json", lab.rows()[0]["run"]), "{\"form"), 5);
}

#[test]
fn a_crash_is_a_row_and_is_repeated_only_on_request() {
    let lab = Lab::new();
    let fussy = "[ -e fixed ] || { echo 'no licence' >&2; exit 3; }; cp plan.json \"$2\"";
    lab.scripts(
        PATIENT,
        &[("fussy", fussy), ("killed", "kill -9 $$"), ("mute", ""), ("fine", COUNTED)],
    );
    let more = "[[solvers]]\ncommand = './absent {instance}'\n[[solvers]]\nsolver = 'nonsense'";
    lab.write("study.toml", &(lab.read("study.toml") + more));
    lab.run(&[], 0);
    assert_eq!(lab.column("status"), ["crash", "crash", "invalid", "feasible", "crash", "refused"]);
    let messages = ["exit status 3: no licence", "ended by SIGKILL", "it wrote no plan"];
    assert_eq!(lab.column("message")[..3], messages);
    lab.write("fixed", "");
    lab.run(&[], 0);
    assert_eq!(lab.column("status")[0], "crash");
    lab.run(&["--retry"], 0);
    assert_eq!((&*lab.column("status")[0], &*lab.read("started")), ("feasible", "1\n"));
}

#[test]
fn a_run_that_ignores_its_limit_is_killed_and_counted() {
    let lab = Lab::new();
    lab.scripts(
        "reference = false\ntime_limit = 0.1\ngrace = 0",
        &[("slow", "trap '' TERM; sleep 600")],
    );
    lab.run(&[], 0);
    assert_eq!(lab.column("status"), ["timeout"]);
    assert!(lab.read("out/tables/times.tex").contains("slow & 1 & 0 & 0 & 1 & 0 &"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_process_that_leaves_its_group_is_measured_and_killed_too() {
    let lab = Lab::new();
    let greedy = "import os, time; os.setsid(); print(os.getpid(), flush=True); \
                  held = b'x' * (300 << 20); time.sleep(600)";
    lab.write("greedy.py", greedy);
    lab.scripts(
        &format!("{PATIENT}memory_mb = 150"),
        &[("large", "(python3 greedy.py >id &); sleep 600")],
    );
    lab.run(&[], 0);
    assert_eq!(lab.column("status"), ["memory"]);
    assert!(!is_running(&lab.read("id")));
}

#[test]
fn runs_that_each_need_every_core_never_overlap() {
    let (lab, cores) = (Lab::new(), std::thread::available_parallelism().unwrap().get());
    let alone = "mkdir busy || exit 9; sleep 0.1; rmdir busy; cp plan.json \"$2\"";
    lab.scripts(&format!("{PATIENT}seeds = 3\nthreads = {cores}"), &[("wide", alone)]);
    lab.run(&["--jobs", "8"], 0);
    assert_eq!(lab.column("status"), ["feasible"; 3]);
    lab.scripts(&format!("{PATIENT}threads = {}", cores + 1), &[("wide", alone)]);
    assert!(lab.run(&[], 2).contains("cores are available"));
}
