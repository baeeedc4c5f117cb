//! Runs Rust on a thread of its own, while the caller's thread waits without the GIL.
//!
//! Python sees Ctrl-C only on its main thread, and a user's function should run on the thread that
//! passed it. So no other thread ever enters the interpreter.

use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use fwdm::Cancel;
use pyo3::prelude::*;

use crate::error::failure;

pub const LOOK_FOR_SIGNALS_EVERY: Duration = Duration::from_millis(50);
/// How long an exception waits for the work to stop. After that the work ends by itself.
const TIME_TO_STOP: Duration = Duration::from_millis(500);
/// No less than the program has on its main thread.
const STACK_BYTES: usize = 8 << 20;

/// Sends news to the caller's thread. The news is dropped if nobody waits any more.
pub type Post<N> = Arc<dyn Fn(N) + Send + Sync>;

/// For work that has no news and cannot be cancelled.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    run_and_hear(py, &Cancel::new(), |_| work(), |news: Infallible| match news {})
}

/// Passes the work's news to `hear`. An exception from that, or from a signal, cancels the work.
pub fn run_and_hear<N: Send + 'static, T: Send + 'static>(
    py: Python<'_>,
    cancel: &Cancel,
    work: impl FnOnce(Post<N>) -> PyResult<T> + Send + 'static,
    mut hear: impl FnMut(N) -> PyResult<()>,
) -> PyResult<T> {
    // `None` says that the work has ended.
    let (sender, mut inbox) = mpsc::channel();
    let worker = (thread::Builder::new().name("fwdm".into()).stack_size(STACK_BYTES))
        .spawn(move || {
            let own = sender.clone();
            let post = Arc::new(move |news| drop(own.send(Some(news))));
            let ended = catch_unwind(AssertUnwindSafe(|| work(post)));
            let _ = sender.send(None);
            ended.unwrap_or_else(|panic| resume_unwind(panic))
        })
        .map_err(|error| failure(format!("cannot start a thread: {error}")))?;
    loop {
        let heard = match receive(py, &mut inbox, LOOK_FOR_SIGNALS_EVERY) {
            Some(None) => break,
            Some(Some(news)) => hear(news),
            None => Ok(()),
        };
        if let Err(exception) = heard.and_then(|()| py.check_signals()) {
            cancel.cancel();
            let deadline = Instant::now() + TIME_TO_STOP;
            let left = || deadline.saturating_duration_since(Instant::now());
            while let Some(Some(_)) = receive(py, &mut inbox, left()) {}
            return Err(exception);
        }
    }
    py.detach(|| worker.join()).unwrap_or_else(|panic| resume_unwind(panic))
}

fn receive<M: Send>(py: Python<'_>, inbox: &mut Receiver<M>, wait: Duration) -> Option<M> {
    py.detach(move || inbox.recv_timeout(wait).ok())
}
