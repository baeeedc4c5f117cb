//! What signals to a host do to the processes below it. Each test signals only those it started.
#![cfg(target_os = "linux")]

#[allow(dead_code)]
#[path = "study/lab.rs"]
mod lab;

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fwdm::backend::{Backend, Ending, Error, Highs, Model, Options, Reporter};
use fwdm::{BoundMethod, Limits, Silent, SolverName, SolverOptions, solve_verified};
use lab::{Lab, wait_until};

/// Starts two programs, of which the second may leave the process group, and lists all three.
const PROGRAMS: &str = "sleep 600 & a=$!; $LEAVE sleep 600 & echo $$ $a $! >ids.new; mv ids.new ids
    until [ -e finish ]; do sleep 0.05; done; cp plan.json \"${2:-/dev/null}\"";

/// The state and the parent of a process that is not dead.
fn stat(id: u32) -> Option<(char, u32)> {
    let stat = fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
    let mut fields = stat.rsplit_once(") ")?.1.split(' ');
    let state = fields.next()?.chars().next().filter(|state| !"ZX".contains(*state))?;
    Some((state, fields.next()?.parse().ok()?))
}

fn below(parent: u32) -> Vec<u32> {
    let entries = fs::read_dir("/proc").unwrap().flatten();
    let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    let children = ids.filter(|&id| stat(id).is_some_and(|stat| stat.1 == parent));
    children.flat_map(|child| [vec![child], below(child)].concat()).collect()
}

/// A job as a shell starts it: a process group of its own.
struct Job(Child);

impl Job {
    fn start(command: &mut Command) -> Self {
        Self(command.process_group(0).stderr(Stdio::null()).spawn().unwrap())
    }

    fn signal(&self, name: &str) {
        let kill = format!("kill -{name} -{}", self.0.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Ctrl-Z, until it has stopped these.
    fn suspend(&self, ids: &[u32]) {
        self.signal("TSTP");
        // A shell that is starting a stopped command waits for it in state D.
        let is_held = |&id: &u32| stat(id).is_some_and(|stat| "TD".contains(stat.0));
        wait_until("all are stopped", || ids.iter().all(is_held));
    }

    /// `fg`, until these run again.
    fn resume(&self, ids: &[u32]) {
        self.signal("CONT");
        wait_until("all run", || ids.iter().all(|&id| stat(id).is_some_and(|stat| stat.0 != 'T')));
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn programs(lab: &Lab) -> Vec<u32> {
    wait_until("the programs run", || lab.path("ids").exists());
    lab.read("ids").split_whitespace().map(|id| id.parse().unwrap()).collect()
}

fn wait_until_gone(ids: &[u32]) {
    wait_until("all are gone", || ids.iter().all(|&id| stat(id).is_none()));
}

/// A backend that does what the closure does, and then what HiGHS does.
struct Before<F>(F);

impl<F: Fn() + Send + Sync> Backend for Before<F> {
    fn name(&self) -> &str {
        "before"
    }

    fn version(&self) -> String {
        "1".into()
    }

    fn run(
        &self,
        model: &Model,
        options: &Options,
        to: &mut dyn Reporter,
    ) -> Result<Ending, Error> {
        self.0();
        Highs.run(model, options, to)
    }
}

fn project(path: &str) -> String {
    format!("{}/../../{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The other tests start this one again as their host, with `LEAVE` set.
#[test]
fn a_backend_can_start_a_program() {
    let script = if std::env::var_os("LEAVE").is_some() { PROGRAMS } else { "true" };
    let mut options = SolverOptions::new(SolverName::IlpFlow);
    options.backend = Arc::new(Before(move || {
        Command::new("sh").args(["-c", script]).status().unwrap();
    }));
    let instance = fwdm::io::read_instance(&[project("instances/tiny/reach.json")]).unwrap();
    assert_eq!(options.solve(&instance, &Limits::default(), &Silent).unwrap().slots(), Some(12));
}

fn library(lab: &Lab, leave: &str) -> Job {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "a_backend_can_start_a_program"]).stdout(Stdio::null());
    Job::start(command.env("LEAVE", leave).current_dir(lab.path("")))
}

fn study(lab: &Lab, leave: &str) -> Job {
    lab.scripts("reference = false\ntime_limit = 600", &[("mine", PROGRAMS)]);
    Job::start(lab.run_command(&[]).env("LEAVE", leave).stdout(Stdio::null()))
}

#[test]
fn no_child_or_grandchild_outlives_a_killed_host() {
    for host in [library, study] {
        for (whole_group, is_stopped) in
            [(false, false), (false, true), (true, false), (true, true)]
        {
            let lab = Lab::new();
            let mut job = host(&lab, if whole_group { "" } else { "setsid" });
            let (programs, all) = (programs(&lab), below(job.0.id()));
            if is_stopped {
                job.suspend(&programs);
            }
            if whole_group {
                job.signal("KILL")
            } else {
                job.0.kill().unwrap()
            }
            wait_until_gone(&[programs, all].concat());
        }
    }
}

#[test]
fn sbatch_does_not_outlive_a_killed_study_that_waits_for_it() {
    let lab = Lab::new();
    lab.scripts("", &[("mine", "")]);
    lab.install("sbatch", "echo $$ >../ids.new; mv ../ids.new ../ids; exec sleep 600");
    let mut job =
        Job::start(lab.run_command(&["--slurm", "--wait"]).env("PATH", lab.search_path()));
    let programs = programs(&lab);
    job.0.kill().unwrap();
    wait_until_gone(&programs);
}

#[test]
fn ctrl_z_stops_the_grandchildren_and_fg_lets_them_finish() {
    for (host, is_study) in [(library as fn(&Lab, &str) -> Job, false), (study, true)] {
        let lab = Lab::new();
        let mut job = host(&lab, "setsid");
        let programs = programs(&lab);
        for _ in 0..2 {
            job.suspend(&programs);
            job.resume(&programs);
        }
        lab.write("finish", "");
        assert!(job.0.wait().unwrap().success());
        wait_until_gone(&programs);
        assert!(!is_study || lab.report(0).contains("1 of 1 runs were suspended"));
    }
}

#[test]
fn a_run_whose_time_ran_out_during_ctrl_z_is_done_again() {
    let lab = Lab::new();
    let script = format!("echo >>started; {PROGRAMS}");
    lab.scripts("reference = false\ntime_limit = 0.2\ngrace = 600", &[("mine", &script)]);
    let mut job = Job::start(lab.run_command(&[]).stdout(Stdio::null()));
    let programs = programs(&lab);
    job.suspend(&programs);
    std::thread::sleep(std::time::Duration::from_millis(300));
    job.resume(&programs);
    lab.write("finish", "");
    assert!(job.0.wait().unwrap().success());
    assert_eq!((&*lab.read("started"), &*lab.column("status")[0]), ("\n\n", "feasible"));
}

#[test]
fn ctrl_c_after_ctrl_z_and_fg_gives_the_best_plan_so_far() {
    for backend in fwdm_testing::installed(fwdm::backend::all()) {
        let processes = match backend.name() {
            "highs" | "cbc" => 2,
            "scip" => 3,
            // The model is too large for the free licences.
            _ => continue,
        };
        let lab = Lab::new();
        let mut command = Command::new(env!("CARGO_BIN_EXE_fwdm"));
        command.args(["solve", &project("instances/paper/six-8-b.json"), "--solver", "ilp-paper"]);
        command.args(["--backend", backend.name(), "-o", "best.json"]).stdout(Stdio::null());
        let mut job = Job::start(command.current_dir(lab.path("")));
        wait_until("the guard and the solver run", || below(job.0.id()).len() == processes);
        let all = below(job.0.id());
        job.suspend(&all);
        job.resume(&all);
        job.signal("INT");
        assert!(job.0.wait().unwrap().success());
        assert!(lab.read("best.json").contains(r#""stop": "cancelled""#));
        wait_until_gone(&all);
    }
}

#[test]
fn the_limits_keep_every_solver_and_bound_inside_the_process() {
    let instance =
        fwdm::io::read_instance(&[project("instances/tiny/split-beats-narrowest.json")]).unwrap();
    // A child would count in its own copy.
    static RUNS: AtomicUsize = AtomicUsize::new(0);
    let backend = Arc::new(Before(|| {
        RUNS.fetch_add(1, Ordering::Relaxed);
    }));
    let mut solvers = vec![BoundMethod::Routing.solver(backend.clone())];
    for name in [SolverName::Auto, SolverName::IlpFlow] {
        let mut options = SolverOptions::new(name);
        options.backend = backend.clone();
        solvers.push(options.build(&instance).unwrap());
    }
    for solver in solvers {
        // With no steps, `auto` has no plan that meets its bound, and so asks the backend.
        let limits = Limits::default().iterations(0).in_process(true);
        solve_verified(&*solver, &instance, &limits, &Silent).unwrap();
        assert!(RUNS.swap(0, Ordering::Relaxed) > 0, "{}", solver.name());
    }
}
