//! When a solver must stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Why a solver stopped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It had nothing left to do.
    #[default]
    Finished,
    /// Its time ran out.
    TimeLimit,
    /// Its steps ran out.
    IterationLimit,
    /// It was cancelled.
    Cancelled,
}

impl Stop {
    /// The word that files use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Finished => "finished",
            Self::TimeLimit => "time-limit",
            Self::IterationLimit => "iteration-limit",
            Self::Cancelled => "cancelled",
        }
    }
}

/// A request to stop, shared by all of its clones.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    parent: Option<Arc<Cancel>>,
}

impl Cancel {
    /// A request that has not been made yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// A child token. Cancelling this token cancels the child, but not the other way round.
    #[must_use]
    pub fn child(&self) -> Self {
        Self { flag: Arc::default(), parent: Some(Arc::new(self.clone())) }
    }

    /// Makes the request.
    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether the request has been made.
    pub fn is_cancelled(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
            || self.parent.as_ref().is_some_and(|parent| parent.is_cancelled())
    }
}

/// What a solver may spend. The default is one thread, seed 0 and no limit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Wall-clock time from the start of the solve.
    pub time: Option<Duration>,
    /// Steps of a search; unlike time, they repeat exactly.
    pub iterations: Option<u64>,
    /// Threads.
    pub threads: usize,
    /// The seed of all random choices.
    pub seed: u64,
    /// Stops the solve from outside; the best result so far is returned.
    pub cancel: Cancel,
    /// Whether a MILP solver runs inside this process, and not in a forked child.
    ///
    /// A multithreaded host program needs this, because a forked child inherits the locks that other
    /// threads hold. The solver then stops only at its own checkpoints, and its crash ends the process.
    pub in_process: bool,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            time: None,
            iterations: None,
            threads: 1,
            seed: 0,
            cancel: Cancel::new(),
            in_process: false,
        }
    }
}

impl Limits {
    /// Sets the time limit.
    #[must_use]
    pub fn time(mut self, time: Duration) -> Self {
        self.time = Some(time);
        self
    }

    /// Sets the number of search steps.
    #[must_use]
    pub fn iterations(mut self, iterations: u64) -> Self {
        self.iterations = Some(iterations);
        self
    }

    /// Sets the number of threads, at least 1.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads.max(1);
        self
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Sets the request to stop.
    #[must_use]
    pub fn cancel(mut self, cancel: Cancel) -> Self {
        self.cancel = cancel;
        self
    }

    /// Sets whether a MILP solver runs inside this process.
    #[must_use]
    pub fn in_process(mut self, in_process: bool) -> Self {
        self.in_process = in_process;
        self
    }

    /// A copy of these limits, whose time is what remains on `clock`.
    #[must_use]
    pub fn left_on(&self, clock: &Clock) -> Self {
        Self { time: clock.remaining(), ..self.clone() }
    }

    /// Starts counting the time.
    pub fn start(&self) -> Clock {
        Clock { started: Instant::now(), time: self.time, cancel: self.cancel.clone() }
    }
}

/// The time and the cancellation of a running solve.
#[derive(Clone, Debug)]
pub struct Clock {
    started: Instant,
    time: Option<Duration>,
    cancel: Cancel,
}

impl Clock {
    /// The time since the start.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// The time that is left, if it is limited.
    pub fn remaining(&self) -> Option<Duration> {
        self.time.map(|time| time.saturating_sub(self.elapsed()))
    }

    /// A clock that starts now, with a share (0 to 1) of the time that is left.
    #[must_use]
    pub fn share(&self, share: f64) -> Self {
        let part = |left: Duration| {
            Duration::try_from_secs_f64(left.as_secs_f64() * share).unwrap_or(left)
        };
        Self {
            started: Instant::now(),
            time: self.remaining().map(part),
            cancel: self.cancel.clone(),
        }
    }

    /// Why the solve must stop now, if it must.
    pub fn stop(&self) -> Option<Stop> {
        if self.cancel.is_cancelled() {
            Some(Stop::Cancelled)
        } else {
            (self.remaining() == Some(Duration::ZERO)).then_some(Stop::TimeLimit)
        }
    }
}
