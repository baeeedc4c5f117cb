//! What goes into a solve besides the model.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::Error;

/// How linear programs, and the root of a MILP, are solved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// The solver's choice.
    #[default]
    Automatic,
    /// Interior point, then crossover to a vertex.
    InteriorPoint,
}

/// The settings of one solve. The default is one thread, seed 0, no gap and no limit.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// When to stop and answer with what is known.
    pub deadline: Option<Instant>,
    /// The solver's threads.
    pub threads: usize,
    /// The solver's random seed.
    pub seed: u64,
    /// Stop once `(best - bound) / |best|` is this small.
    pub gap: f64,
    /// How linear programs are solved.
    pub algorithm: Algorithm,
    /// The warm start, one value for each column. One that breaks the model is ignored.
    pub start: Option<Vec<f64>>,
    /// Where the solver's own log goes.
    pub log_file: Option<PathBuf>,
    /// Options in the solver's own words, applied last. With one that is not
    /// [harmless](crate::Backend::is_harmless), the answer has no bound and no proof.
    pub pass_through: Vec<(String, String)>,
    /// Whether to solve the plain relaxation first, for [`Answer::root_lp`](crate::Answer::root_lp).
    /// That takes at most a fifth of the time.
    pub root_lp: bool,
    /// A bound that is proved already. [`solve_confirmed`](crate::solve_confirmed) spends no second
    /// solve on a bound that is no higher.
    pub known_bound: Option<f64>,
    /// Whether the solver runs on a thread of this process, and not in a forked child. Outside Unix
    /// it always does.
    ///
    /// A host with threads of its own needs this: a child inherits the locks that they hold. The
    /// solver then stops only at its own checkpoints, its crash ends the process, and
    /// [`log_file`](Self::log_file) is refused.
    pub in_process: bool,
}

/// The refusal of an option that may write to the host's standard output, or end the host.
pub(crate) fn needs_a_child(backend: &str, name: &str) -> Error {
    Error::BadOption(format!(
        "the {backend} option {name} cannot be used inside the process: the solver may print or abort"
    ))
}

/// Whether a tolerance is near the solvers' own. A looser one hides better solutions, and a tighter
/// one drowns in rounding error.
pub(crate) fn is_usual_tolerance(value: &str) -> bool {
    value.parse().is_ok_and(|value: f64| (1e-9..=1e-6).contains(&value))
}

impl Default for Options {
    fn default() -> Self {
        Self {
            deadline: None,
            threads: 1,
            seed: 0,
            gap: 0.0,
            algorithm: Algorithm::Automatic,
            start: None,
            log_file: None,
            pass_through: Vec::new(),
            root_lp: false,
            known_bound: None,
            in_process: false,
        }
    }
}

impl Options {
    /// Sets [`deadline`](Self::deadline) to `limit` from now.
    #[must_use]
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.deadline = Instant::now().checked_add(limit);
        self
    }

    /// Sets [`algorithm`](Self::algorithm).
    #[must_use]
    pub fn with_algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = algorithm;
        self
    }

    /// Sets [`start`](Self::start).
    #[must_use]
    pub fn with_start(mut self, values: Vec<f64>) -> Self {
        self.start = Some(values);
        self
    }

    /// Adds to [`pass_through`](Self::pass_through).
    #[must_use]
    pub fn with_option(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.pass_through.push((name.into(), value.into()));
        self
    }

    /// The time until the deadline, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn is_late(&self) -> bool {
        self.time_left().is_some_and(|left| left.is_zero())
    }

    /// The seed as HiGHS and CBC take it: a non-negative C `int`, with room for CBC's offset.
    pub(crate) fn small_seed(&self) -> u64 {
        self.seed % (i32::MAX as u64 - 1)
    }
}
