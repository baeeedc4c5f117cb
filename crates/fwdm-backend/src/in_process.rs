//! Runs a backend on a thread of this process, for a host that must not fork.
//!
//! The caller's thread stays free to serve the watcher. A fresh thread also gives HiGHS a
//! scheduler of its own, since it keeps one for each thread that calls it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::wire::{POLL_INTERVAL, Receiver, Sender};
use crate::{Backend, Ending, Error, Model, Options, Reporter};

/// The solvers recurse, and expect at least the stack of a main thread.
const STACK_BYTES: usize = 16 << 20;
/// How long the caller waits for a solver that can be left to end by itself.
const TIME_TO_STOP: Duration = Duration::from_millis(300);

pub(crate) fn run(
    backend: &dyn Backend,
    model: &Model,
    options: &Options,
    progress: &mut dyn Reporter,
) -> Result<Ending, Error> {
    let name = backend.name();
    if let Some(path) = &options.log_file {
        let cause = "a solver that runs inside the process writes no log file";
        return Err(Error::BadOption(format!("{}: {cause}", path.display())));
    }
    let stopped = Arc::new(AtomicBool::new(false));
    let (reports, inbox) = mpsc::channel();
    let builder = thread::Builder::new().name("milp".into()).stack_size(STACK_BYTES);
    let unstarted = |error| Error::Failed(format!("cannot run {name}: {error}"));
    let panicked = |_| Err(Error::Failed(format!("the backend {name} panicked")));
    let Some(detached) = backend.detached() else {
        return thread::scope(|scope| {
            let work = || solve(backend, model, options, reports, &stopped);
            let solver = builder.spawn_scoped(scope, work).map_err(unstarted)?;
            listen(&inbox, &stopped, progress, Duration::MAX);
            solver.join().unwrap_or_else(panicked)
        });
    };
    let (model, options, own) = (model.unnamed(), options.clone(), stopped.clone());
    let solver = builder
        .spawn(move || solve(&*detached, &model, &options, reports, &own))
        .map_err(unstarted)?;
    match listen(&inbox, &stopped, progress, TIME_TO_STOP.max(backend.time_to_stop())) {
        true => solver.join().unwrap_or_else(panicked),
        false => Ok(Ending::Stopped),
    }
}

fn solve(
    backend: &dyn Backend,
    model: &Model,
    options: &Options,
    reports: mpsc::Sender<Vec<u8>>,
    stopped: &AtomicBool,
) -> Result<Ending, Error> {
    // Sending fails only if nobody listens any more.
    let mut write = |report| drop(reports.send(report));
    let mut sender = Sender::new(&mut write, options, stopped);
    match sender.run(backend, model) {
        // An interrupted solver may say anything, or give up.
        Ok(_) | Err(Error::Failed(_)) if sender.should_stop() => Ok(Ending::Stopped),
        ending => ending,
    }
}

/// Passes on the reports until the solver ends, or for `patience` after it was told to. Returns whether it ended.
fn listen(
    inbox: &mpsc::Receiver<Vec<u8>>,
    stopped: &AtomicBool,
    progress: &mut dyn Reporter,
    patience: Duration,
) -> bool {
    // The solver stops even if the watcher panics.
    let _stop = StopOnDrop(stopped);
    let (mut receiver, mut told) = (Receiver::default(), None);
    while told.is_none_or(|told: Instant| told.elapsed() < patience) {
        match inbox.recv_timeout(POLL_INTERVAL) {
            Ok(report) => receiver.receive(&report, progress),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return true,
        }
        if progress.should_stop() {
            stopped.store(true, Ordering::Relaxed);
            told.get_or_insert_with(Instant::now);
        }
    }
    false
}

struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
