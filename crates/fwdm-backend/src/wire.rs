//! How a running backend's reports reach the caller, from a child process or from another thread.
//! Each is sent as a tag, the payload's length and the payload.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::{Backend, Ending, Error, Model, Options, Reporter};

/// How often the watcher is asked whether to stop.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(10);

const SOLUTION: u8 = 0;
const BOUND: u8 = 1;
const NODES: u8 = 2;
const DUALS: u8 = 3;
const ENDING: u8 = 4;
const BAD_OPTION: u8 = 5;
const FAILURE: u8 = 6;
const UNAVAILABLE: u8 = 7;

const HEADER: usize = 1 + size_of::<usize>();
const ENDINGS: [Ending; 4] =
    [Ending::Optimal, Ending::Infeasible, Ending::Unbounded, Ending::Stopped];

/// The solver's end.
pub(crate) struct Sender<'a> {
    write: &'a mut dyn FnMut(Vec<u8>),
    options: &'a Options,
    stop: &'a AtomicBool,
    bound: f64,
    nodes: u64,
}

impl<'a> Sender<'a> {
    pub fn new(
        write: &'a mut dyn FnMut(Vec<u8>),
        options: &'a Options,
        stop: &'a AtomicBool,
    ) -> Self {
        Self { write, options, stop, bound: f64::NEG_INFINITY, nodes: 0 }
    }

    /// Runs the backend. A proof that ends after the deadline may be a timeout in disguise.
    pub fn run(&mut self, backend: &dyn Backend, model: &Model) -> Result<Ending, Error> {
        let ending = backend.run(model, self.options, self)?;
        Ok(if self.options.is_late() { Ending::Stopped } else { ending })
    }

    #[cfg_attr(not(unix), allow(dead_code))] // A thread returns its result.
    pub fn finish(&mut self, result: Result<Ending, Error>) {
        match result {
            Ok(ending) => self.send(ENDING, &[ending as u8]),
            Err(Error::BadOption(message)) => self.send(BAD_OPTION, message.as_bytes()),
            Err(Error::Unavailable(message)) => self.send(UNAVAILABLE, message.as_bytes()),
            Err(error) => self.send(FAILURE, error.to_string().as_bytes()),
        }
    }

    fn send_numbers(&mut self, tag: u8, numbers: &[f64]) {
        let bytes: Vec<[u8; 8]> = numbers.iter().map(|number| number.to_ne_bytes()).collect();
        self.send(tag, bytes.as_flattened());
    }

    fn send(&mut self, tag: u8, payload: &[u8]) {
        (self.write)([&[tag][..], &payload.len().to_ne_bytes(), payload].concat());
    }
}

impl Reporter for Sender<'_> {
    fn solution(&mut self, values: &[f64]) {
        self.send_numbers(SOLUTION, values);
    }

    fn bound(&mut self, bound: f64) {
        // An interrupted solver may drop a node that it has not solved.
        if bound > self.bound && bound.is_finite() && !self.should_stop() {
            self.bound = bound;
            self.send_numbers(BOUND, &[bound]);
        }
    }

    fn nodes(&mut self, nodes: u64) {
        if nodes > self.nodes {
            self.nodes = nodes;
            self.send_numbers(NODES, &[nodes as f64]);
        }
    }

    fn duals(&mut self, duals: &[f64]) {
        self.send_numbers(DUALS, duals);
    }

    fn should_stop(&mut self) -> bool {
        self.stop.load(Ordering::Relaxed) || self.options.is_late()
    }
}

/// The caller's end.
#[derive(Default)]
pub(crate) struct Receiver {
    pending: Vec<u8>,
    pub result: Option<Result<Ending, Error>>,
}

impl Receiver {
    /// Passes on every report that `bytes` completes.
    pub fn receive(&mut self, bytes: &[u8], progress: &mut dyn Reporter) {
        self.pending.extend_from_slice(bytes);
        let mut used = 0;
        while let Some((tag, payload)) = frame(&self.pending[used..]) {
            used += HEADER + payload.len();
            let text = || String::from_utf8_lossy(payload).into_owned();
            match tag {
                SOLUTION => progress.solution(&numbers(payload)),
                BOUND => progress.bound(numbers(payload)[0]),
                NODES => progress.nodes(numbers(payload)[0] as u64),
                DUALS => progress.duals(&numbers(payload)),
                ENDING => self.result = ENDINGS.into_iter().find(|&e| payload == [e as u8]).map(Ok),
                BAD_OPTION => self.result = Some(Err(Error::BadOption(text()))),
                UNAVAILABLE => self.result = Some(Err(Error::Unavailable(text()))),
                _ => self.result = Some(Err(Error::Failed(text()))),
            }
        }
        self.pending.drain(..used);
    }
}

fn frame(bytes: &[u8]) -> Option<(u8, &[u8])> {
    let (&tag, rest) = bytes.split_first()?;
    let (length, rest) = rest.split_first_chunk()?;
    Some((tag, rest.get(..usize::from_ne_bytes(*length))?))
}

fn numbers(payload: &[u8]) -> Vec<f64> {
    payload.as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes)).collect()
}
