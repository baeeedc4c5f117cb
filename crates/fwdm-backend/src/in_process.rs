//! Runs a backend on a thread of this process, for a host that must not fork.
//!
//! The caller's thread stays free to serve the watcher. A fresh thread also gives HiGHS a
//! scheduler of its own, since it keeps one for each thread that calls it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use crate::wire::{POLL_INTERVAL, Receiver, Sender};
use crate::{Backend, Ending, Error, Model, Options, Reporter};

/// The solvers recurse, and expect at least the stack of a main thread.
const STACK_BYTES: usize = 16 << 20;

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
    let stopped = &AtomicBool::new(false);
    thread::scope(|scope| {
        // Dropped before the scope waits for the solver, even if the watcher panics.
        let _stop = StopOnDrop(stopped);
        let (reports, inbox) = mpsc::channel();
        let mut receiver = Receiver::default();
        let solver = (thread::Builder::new().name("milp".into()).stack_size(STACK_BYTES))
            .spawn_scoped(scope, move || {
                // Sending fails only if the watcher has panicked.
                let mut write = |report| drop(reports.send(report));
                let mut sender = Sender::new(&mut write, options, stopped);
                let ending = sender.run(backend, model);
                // An interrupted solver may say anything, or give up.
                match ending {
                    Ok(_) | Err(Error::Failed(_)) if sender.should_stop() => Ok(Ending::Stopped),
                    ending => ending,
                }
            })
            .map_err(|error| Error::Failed(format!("cannot run {name}: {error}")))?;
        loop {
            match inbox.recv_timeout(POLL_INTERVAL) {
                Ok(report) => receiver.receive(&report, progress),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            if progress.should_stop() {
                stopped.store(true, Ordering::Relaxed);
            }
        }
        solver.join().unwrap_or_else(|_| Err(Error::Failed(format!("the backend {name} panicked"))))
    })
}

struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
