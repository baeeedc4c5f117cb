//! Runs a backend in a forked child, which can be killed at any moment and may crash.
//!
//! Neither HiGHS nor CBC can be interrupted during a long LP, and CBC aborts on failed assertions.

mod guard;
mod process;
mod stop;

use std::fs::File;
use std::io::{self, PipeReader, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crate::wire::{POLL_INTERVAL, Receiver, Sender};
use crate::{Backend, Ending, Error, Model, Options, Reporter};
use process::Child;
pub(crate) use process::{interrupt, readable};
use stop::StopFlag;

/// How long after the deadline a solver may take to stop by itself and finish its log.
const GRACE: Duration = Duration::from_millis(150);
/// How much of a crashed solver's output the error shows.
const LAST_WORDS: usize = 400;

pub(crate) fn run(
    backend: &dyn Backend,
    model: &Model,
    options: &Options,
    progress: &mut dyn Reporter,
) -> Result<Ending, Error> {
    let name = backend.name();
    let failed = |error: io::Error| Error::Failed(format!("cannot run {name}: {error}"));
    let mut log = Log::create(options)?;
    let stop = StopFlag::new().map_err(failed)?;
    let (mut child, reports, output) = Child::fork(|mut pipe| {
        // Writing fails only if the host is gone.
        let mut write = |report: Vec<u8>| pipe.write_all(&report).unwrap_or_else(|_| guard::exit());
        let mut sender = Sender::new(&mut write, options, stop.flag());
        let run = AssertUnwindSafe(|| sender.run(backend, model));
        let panicked = |_| Err(Error::Failed(format!("the backend {name} panicked")));
        let result = catch_unwind(run).unwrap_or_else(panicked);
        sender.finish(result);
    })
    .map_err(failed)?;

    let mut pipes = [Some(reports), Some(output)];
    let mut receiver = Receiver::default();
    let mut buffer = vec![0; 1 << 16];
    let mut killed = false;
    let mut cancelled_at = None;
    let time_to_stop = backend.time_to_stop();
    loop {
        let wait = if killed { Duration::ZERO } else { POLL_INTERVAL };
        let ready = readable(&pipes, wait);
        if killed && ready == [false; 2] {
            break;
        }
        if ready[0] {
            receiver.receive(read(&mut pipes[0], &mut buffer), progress);
        }
        if ready[1] {
            log.append(read(&mut pipes[1], &mut buffer))?;
        }
        if killed {
            continue;
        }
        let over = receiver.result.is_some() || pipes[0].is_none();
        let overdue = |deadline: Instant| deadline.elapsed() > GRACE.max(time_to_stop);
        if !over && cancelled_at.is_none() && cancelled(options, progress) {
            cancelled_at = Some(Instant::now());
            stop.flag().store(true, Ordering::Relaxed);
        }
        let has_had_its_time = |since: Instant| since.elapsed() >= time_to_stop;
        killed = over
            || options.deadline.is_some_and(overdue)
            || cancelled_at.is_some_and(has_had_its_time);
        if killed {
            child.kill();
            receiver.result = if over { receiver.result } else { Some(Ok(Ending::Stopped)) };
        }
    }
    // An interrupted solver may say anything, or give up.
    if cancelled_at.is_some() && !time_to_stop.is_zero() {
        return Ok(Ending::Stopped);
    }
    receiver.result.unwrap_or_else(|| {
        let words = String::from_utf8_lossy(&log.tail);
        let message = format!("{name} crashed ({}) {}", child.fate(), words.trim());
        Err(Error::Failed(message.trim_end().to_owned()))
    })
}

/// Whether the caller, rather than the clock, wants to stop.
fn cancelled(options: &Options, progress: &mut dyn Reporter) -> bool {
    progress.should_stop() && !options.is_late()
}

/// Reads what has arrived, and closes the pipe at its end.
pub(crate) fn read<'a>(pipe: &mut Option<PipeReader>, buffer: &'a mut [u8]) -> &'a [u8] {
    match pipe.as_mut().map(|pipe| pipe.read(buffer)) {
        Some(Ok(length)) if length > 0 => return &buffer[..length],
        Some(Err(error)) if error.kind() == io::ErrorKind::Interrupted => {}
        _ => *pipe = None,
    }
    &[]
}

/// What the child prints.
struct Log<'a> {
    options: &'a Options,
    file: Option<File>,
    tail: Vec<u8>,
}

impl<'a> Log<'a> {
    fn create(options: &'a Options) -> Result<Self, Error> {
        let mut log = Self { options, file: None, tail: Vec::new() };
        let file = options.log_file.as_ref().map(File::create).transpose();
        log.file = file.map_err(|error| log.unwritable(&error))?;
        Ok(log)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.tail.extend_from_slice(bytes);
        self.tail.drain(..self.tail.len().saturating_sub(LAST_WORDS));
        let written = self.file.as_mut().map_or(Ok(()), |file| file.write_all(bytes));
        written.map_err(|error| self.unwritable(&error))
    }

    fn unwritable(&self, error: &io::Error) -> Error {
        let path = self.options.log_file.clone().unwrap_or_default();
        Error::BadOption(format!("{}: cannot write the solver's log: {error}", path.display()))
    }
}
