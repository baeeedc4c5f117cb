//! Spreads runs over threads. The results do not depend on the number of threads.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::results::Tally;
use crate::run::{Run, Shared};
use crate::{Error, Point, Policy};

const REPORT_EVERY: Duration = Duration::from_millis(100);

/// How far a simulation is. The search for a target has many stages, and each starts from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being simulated, in a few words.
    pub stage: &'a str,
    /// The stage's requests that are done.
    pub done: u64,
    /// All of the stage's requests.
    pub total: u64,
}

pub(crate) struct Workers<'a> {
    pub shared: &'a Shared<'a>,
    report: &'a mut dyn FnMut(Progress),
    reported: Instant,
}

impl<'a> Workers<'a> {
    pub fn new(shared: &'a Shared<'a>, report: &'a mut dyn FnMut(Progress)) -> Self {
        Self { shared, report, reported: Instant::now() }
    }

    /// Simulates each policy at its load, over all runs. Once it is cancelled, a point that lacks a run is none.
    pub fn points(
        &mut self,
        stage: &str,
        cases: &[(&Policy, f64)],
    ) -> Result<Vec<Option<Point>>, Error> {
        let requests = &self.shared.requests;
        let (count, has_one_unit) = (requests.runs(), requests.kinds.unit().is_some());
        let runs = cases.iter().flat_map(|&(policy, load)| {
            (0..count).map(move |number| Run { policy, load, number, most_blocked: u64::MAX })
        });
        let mut tallies = self.run(stage, &Vec::from_iter(runs))?.into_iter();
        let point = |&(policy, load): &(&Policy, f64)| {
            let runs = Vec::from_iter(tallies.by_ref().take(count).flatten());
            (runs.len() == count).then(|| {
                Point::new(policy.name(), load, requests.mean_holding(), &runs, has_one_unit)
            })
        };
        Ok(cases.iter().map(point).collect())
    }

    /// Each run's tallies, or none if it was cancelled. An error is that of the first run that has one.
    pub fn run(&mut self, stage: &str, runs: &[Run]) -> Result<Vec<Option<Vec<Tally>>>, Error> {
        let (shared, simulation) = (self.shared, self.shared.simulation);
        let total = runs.iter().map(|run| shared.requests.counts(run.number).0).sum();
        let (local, spread): (Vec<_>, Vec<_>) =
            (0..runs.len()).partition(|&at| runs[at].policy.is_local);
        let (done, next, first_failed) =
            (AtomicU64::new(0), AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
        let work = |at: usize, between: &mut dyn FnMut()| {
            // A run stops if an earlier run has failed, so the same error is always returned.
            let mut advance = |requests| {
                done.fetch_add(requests, Ordering::Relaxed);
                between();
                let ends =
                    simulation.cancel.is_cancelled() || first_failed.load(Ordering::Relaxed) < at;
                if ends { Err(Error::Cancelled) } else { Ok(()) }
            };
            let result = advance(0).and_then(|()| shared.run(runs[at], &mut advance));
            match result {
                Err(Error::Cancelled) => (at, Ok(None)),
                Err(error) => {
                    first_failed.fetch_min(at, Ordering::Relaxed);
                    (at, Err(error))
                }
                Ok(tallies) => (at, Ok(Some(tallies))),
            }
        };
        let mut report = || {
            if self.reported.elapsed() >= REPORT_EVERY {
                (self.report)(Progress { stage, done: done.load(Ordering::Relaxed), total });
                self.reported = Instant::now();
            }
        };
        let mut results = Vec::new();
        thread::scope(|scope| {
            let (sender, inbox) = mpsc::channel();
            for sender in std::iter::repeat_n(sender, simulation.threads.min(spread.len())) {
                let (spread, next, work) = (&spread, &next, &work);
                scope.spawn(move || {
                    while let Some(&at) = spread.get(next.fetch_add(1, Ordering::Relaxed)) {
                        _ = sender.send(work(at, &mut || ()));
                    }
                });
            }
            results.extend(local.iter().map(|&at| work(at, &mut report)));
            loop {
                match inbox.recv_timeout(REPORT_EVERY) {
                    Ok(result) => results.push(result),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
                report();
            }
        });
        results.sort_by_key(|&(at, _)| at);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
