//! What `solve` and `bound` share: limits, Ctrl-C, and the way a solver is run.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use crate::{Cancel, Instance, Limits, Outcome, SolveError, Solver, SolverName, solve_verified};
use fwdm_model::terminal::{tell, warn};

use super::progress::ProgressLog;

/// The exit status after a second Ctrl-C, and of a simulation that lacks points after the first.
pub const INTERRUPTED: u8 = 130;

#[derive(clap::Args)]
pub struct RunArgs {
    /// Stop after this many seconds with the best so far [default: 10 for auto and search, else none]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,

    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,

    /// Run the MILP solver inside this process, not in a child; it may then overrun the time limit
    #[arg(long)]
    in_process: bool,

    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    const CENTURY: f64 = 100.0 * 365.0 * 86_400.0;
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::from_secs_f64(seconds.min(CENTURY))),
        _ => Err("expected a number of seconds, not below 0".into()),
    }
}

impl RunArgs {
    /// The time spent since `started` counts against the limit, but the solver keeps at least half.
    pub fn limits(&self, defaults: Limits, started: Instant) -> Limits {
        let mut limits = defaults.seed(self.seed).in_process(self.in_process);
        let time = self.time_limit.or(limits.time);
        limits.time = time.map(|time| time.saturating_sub(started.elapsed()).max(time / 2));
        limits
    }

    /// Runs a solver to its limits or to Ctrl-C. A solver that fails is reported, with the exit status.
    pub fn run(
        &self,
        solver: &dyn Solver,
        instance: &Instance,
        limits: &Limits,
    ) -> Result<Outcome, ExitCode> {
        cancel_on_interrupt(limits.cancel.clone());
        let log = ProgressLog::new(!self.quiet, instance.objective());
        log.show_while(|| solve_verified(solver, instance, limits, &log))
            .map_err(|error| failure(&error))
    }
}

#[derive(clap::Args)]
pub struct SearchArgs {
    /// Stop the search after this many steps; on one thread, a seed then always gives the same plan
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,

    /// Threads [default: all cores for auto without --iterations, else 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl SearchArgs {
    pub fn limits(&self, solver: SolverName, run: &RunArgs, started: Instant) -> Limits {
        run.limits(self.defaults(solver), started)
    }

    /// The solver's default limits, with these flags.
    pub fn defaults(&self, solver: SolverName) -> Limits {
        let mut limits = solver.default_limits(self.iterations);
        limits.threads = self.threads.map_or(limits.threads, usize::from);
        limits
    }
}

/// Reports a solver's error, and returns the exit status.
pub fn failure(error: &SolveError) -> ExitCode {
    tell(&format!("error: {error}"));
    ExitCode::from(if matches!(error, SolveError::Unsupported(_)) { 2 } else { 1 })
}

pub fn cancel_on_interrupt(cancel: Cancel) {
    let mut first: Option<Instant> = None;
    let installed = ctrlc::set_handler(move || {
        // `timeout` and shells may deliver one signal twice in a row.
        if first.get_or_insert_with(Instant::now).elapsed() > Duration::from_millis(500) {
            std::process::exit(INTERRUPTED.into());
        }
        cancel.cancel();
    });
    if let Err(error) = installed {
        warn(&format!("Ctrl-C will end the program without a result: {error}"));
    }
}
