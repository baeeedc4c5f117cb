//! A small process that stands between the study and one run.
//!
//! It enforces the limits, stops the run while the study is stopped, and ends it if the study dies.
//! Being fresh and the parent of nothing else, it also gets figures for memory and CPU time that
//! are the run's alone.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::time::TimeValLike;
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::Pid;
use serde::{Deserialize, Serialize};

use super::system;
use crate::error::{At, Error, Result};
use crate::record::Usage;

const LOOK_EVERY: Duration = Duration::from_millis(20);

#[derive(Debug, Serialize, Deserialize)]
pub struct Job {
    pub words: Vec<String>,
    pub folder: PathBuf,
    pub environment: Vec<(String, String)>,
    /// Where standard output goes, if not to the log.
    pub output: Option<PathBuf>,
    pub log: PathBuf,
    pub kill_after: f64,
    pub memory_mb: u32,
    /// The CPUs that it may use; any, if empty.
    pub cpus: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ending {
    Exited(i32),
    Signalled(String),
    NotStarted(String),
    OutOfTime,
    OutOfMemory,
}

enum Event {
    Ended(Ending, Instant),
    StudyDied,
}

impl Job {
    /// Runs the job under `program study supervise`.
    pub fn run(&self, program: &Path) -> Result<(Ending, Usage)> {
        let started = Instant::now();
        let mut command = Command::new(program);
        command.args(["study", "supervise"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut supervisor = command.process_group(0).spawn().at_path(program)?;
        let mut answer = Vec::new();
        if let (Some(input), Some(output)) = (&mut supervisor.stdin, &mut supervisor.stdout) {
            let line = serde_json::to_string(self).at("a run's command")? + "\n";
            // If either fails, the supervisor is dead, and the empty answer says so.
            let _ = input.write_all(line.as_bytes()).and_then(|()| io::copy(output, &mut answer));
        }
        let _ = killpg(Pid::from_raw(supervisor.id() as i32), Signal::SIGKILL);
        let status = supervisor.wait().at_path(program)?;
        Ok(serde_json::from_slice(&answer).unwrap_or_else(|_| {
            let usage = Usage { seconds: started.elapsed().as_secs_f64(), ..Usage::default() };
            (Ending::Signalled(format!("the end of its supervisor ({status})")), usage)
        }))
    }
}

/// Makes this process the supervisor of one run, which enforces its limits and measures it.
///
/// The `fwdm` program calls this when a study starts it for a run. Other callers must not: it takes
/// over standard input and output, on which it speaks a private protocol, and it may kill its
/// process group.
pub fn supervise() -> Result<(), Error> {
    let mut line = String::new();
    io::stdin().read_line(&mut line).at("standard input")?;
    let job: Job = serde_json::from_str(&line).at("standard input")?;
    system::confine(&job.cpus);
    let (events, inbox) = mpsc::channel();
    let study_died = events.clone();
    thread::spawn(move || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        study_died.send(Event::StudyDied)
    });
    let started = Instant::now();
    let answer = match start(&job) {
        Ok(child) => {
            let reaper = thread::spawn(move || reap(child, &events));
            let watched = watch(&job, child, started, &inbox);
            while !reaper.is_finished() {
                signal_all(child, Signal::SIGKILL);
                thread::sleep(Duration::from_micros(200));
            }
            let Some((ending, seen)) = watched else {
                return killpg(Pid::this(), Signal::SIGKILL).at("ending the run");
            };
            let usage = usage(seen)?;
            let too_large = usage.peak_mb > f64::from(job.memory_mb);
            (if too_large { Ending::OutOfMemory } else { ending }, usage)
        }
        Err(error) => (Ending::NotStarted(error.to_string()), Usage::default()),
    };
    serde_json::to_writer(io::stdout(), &answer).at("standard output")
}

fn start(job: &Job) -> Result<Pid> {
    let (program, arguments) = job.words.split_first().ok_or("it is empty").at("the command")?;
    let log = File::create(&job.log).at_path(&job.log)?;
    let output = job.output.as_ref().map_or_else(|| log.try_clone(), File::create);
    std::env::set_current_dir(&job.folder).at_path(&job.folder)?;
    let mut command = Command::new(program);
    command.args(arguments).envs(job.environment.iter().cloned());
    command.stdin(Stdio::null()).stdout(output.at("its output")?).stderr(log);
    Ok(Pid::from_raw(command.spawn().at(program)?.id() as i32))
}

/// Waits for the command and for all that it leaves behind.
fn reap(child: Pid, events: &Sender<Event>) {
    loop {
        let ending = match waitpid(None, None) {
            Ok(WaitStatus::Exited(process, code)) if process == child => Ending::Exited(code),
            Ok(WaitStatus::Signaled(process, signal, _)) if process == child => {
                Ending::Signalled(signal.to_string())
            }
            Err(Errno::ECHILD) => return,
            _ => continue,
        };
        let _ = events.send(Event::Ended(ending, Instant::now()));
    }
}

fn signal_all(child: Pid, signal: Signal) {
    for process in system::descendants(child) {
        let _ = kill(process, signal);
    }
}

/// How the run ended, with its times and the most memory seen. None if the study died.
fn watch(
    job: &Job,
    child: Pid,
    started: Instant,
    inbox: &Receiver<Event>,
) -> Option<(Ending, Usage)> {
    let (mut pause, mut peak_mb) = (LOOK_EVERY, 0.0);
    let (mut suspended, mut stopped_at) = (Duration::ZERO, None);
    let (ending, ended) = loop {
        let deadline = started + suspended + Duration::from_secs_f64(job.kill_after);
        let left = deadline.saturating_duration_since(Instant::now());
        match inbox.recv_timeout(if stopped_at.is_some() { pause } else { pause.min(left) }) {
            Ok(Event::Ended(ending, ended)) => {
                break (ending, stopped_at.unwrap_or(ended).min(ended));
            }
            Ok(Event::StudyDied) => return None,
            Err(_) => {}
        }
        let now = Instant::now();
        if system::parent_is_stopped() {
            // Repeat the signal in every round, since a process may have forked while they were listed.
            signal_all(child, Signal::SIGSTOP);
            stopped_at.get_or_insert(now);
            continue;
        }
        if let Some(since) = stopped_at.take() {
            signal_all(child, Signal::SIGCONT);
            suspended += now - since;
            continue;
        }
        if now >= deadline {
            break (Ending::OutOfTime, now);
        }
        peak_mb = system::peak_mb(peak_mb);
        if peak_mb > f64::from(job.memory_mb) {
            break (Ending::OutOfMemory, now);
        }
        // Measuring memory takes CPU time from the run; this pause keeps that to about 1%.
        pause = (now.elapsed() * 100).clamp(LOOK_EVERY, Duration::from_millis(500));
    };
    let seconds = (ended - started).saturating_sub(suspended).as_secs_f64();
    let suspended_seconds = suspended.as_secs_f64();
    Some((ending, Usage { seconds, suspended_seconds, peak_mb, ..Usage::default() }))
}

/// Adds the kernel's figures to what was seen.
fn usage(seen: Usage) -> Result<Usage> {
    let used = getrusage(UsageWho::RUSAGE_CHILDREN).at("measuring the run")?;
    let per_mb = if cfg!(target_os = "macos") { 1024.0 * 1024.0 } else { 1024.0 };
    Ok(Usage {
        cpu_seconds: (used.user_time() + used.system_time()).num_microseconds() as f64 / 1e6,
        peak_mb: seen.peak_mb.max(used.max_rss() as f64 / per_mb),
        ..seen
    })
}
