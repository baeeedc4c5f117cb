//! Runs a backend on a thread of this process, for a host that must not fork.
//!
//! The caller's thread stays free to serve the watcher. A fresh thread also gives HiGHS a
//! scheduler of its own, since it keeps one for each thread that calls it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;

use crate::solve::{POLL_INTERVAL, run_in_time};
use crate::{Backend, Ending, Error, Model, Options, Reporter};

/// The solvers recurse, and expect at least the stack of a main thread.
const STACK_BYTES: usize = 16 << 20;

type Report = Box<dyn FnOnce(&mut dyn Reporter) + Send>;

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
    let stopped = AtomicBool::new(false);
    thread::scope(|scope| {
        // Dropped before the scope waits for the solver, even if the watcher panics.
        let stop = StopOnDrop(&stopped);
        let (reports, inbox) = mpsc::channel();
        let mut relay = Relay { reports, options, stopped: &stopped };
        let solver = (thread::Builder::new().name("milp".into()).stack_size(STACK_BYTES))
            .spawn_scoped(scope, move || {
                let ending = run_in_time(backend, model, options, &mut relay);
                // An interrupted solver may say anything, or give up.
                match ending {
                    Ok(_) | Err(Error::Failed(_)) if relay.should_stop() => Ok(Ending::Stopped),
                    ending => ending,
                }
            })
            .map_err(|error| Error::Failed(format!("cannot run {name}: {error}")))?;
        loop {
            match inbox.recv_timeout(POLL_INTERVAL) {
                Ok(report) => report(progress),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            if progress.should_stop() {
                stop.now();
            }
        }
        solver.join().unwrap_or_else(|_| Err(Error::Failed(format!("the backend {name} panicked"))))
    })
}

struct StopOnDrop<'a>(&'a AtomicBool);

impl StopOnDrop<'_> {
    fn now(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.now();
    }
}

/// The solver's end of the channel to the caller's thread.
struct Relay<'a> {
    reports: Sender<Report>,
    options: &'a Options,
    stopped: &'a AtomicBool,
}

impl Relay<'_> {
    fn send(&self, report: impl FnOnce(&mut dyn Reporter) + Send + 'static) {
        // It fails only if the watcher has panicked.
        let _ = self.reports.send(Box::new(report));
    }
}

impl Reporter for Relay<'_> {
    fn solution(&mut self, values: &[f64]) {
        let values = values.to_vec();
        self.send(move |progress| progress.solution(&values));
    }

    fn bound(&mut self, bound: f64) {
        // An interrupted solver may drop a node that it has not solved.
        if !self.should_stop() {
            self.send(move |progress| progress.bound(bound));
        }
    }

    fn nodes(&mut self, nodes: u64) {
        self.send(move |progress| progress.nodes(nodes));
    }

    fn duals(&mut self, duals: &[f64]) {
        let duals = duals.to_vec();
        self.send(move |progress| progress.duals(&duals));
    }

    fn should_stop(&mut self) -> bool {
        self.stopped.load(Ordering::Relaxed) || self.options.is_late()
    }
}
