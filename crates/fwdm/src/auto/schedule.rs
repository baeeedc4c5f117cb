//! Which thread of `auto` runs the search, the bounds and the user's heuristics, and for how long.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use fwdm_bound::Prover;
use fwdm_heuristics::{SearchRun, Worker};
use fwdm_model::{Clock, Feature, Goal, Instance, Limits, SolveError, Solver, Stop};

use super::bounds::Bounds;
use super::heuristics;
use super::proofs::Proofs;

/// The search's first turn on a thread that it shares with the prover. It doubles after each turn
/// without a new plan, up to the longest.
const FIRST_TURN: Duration = Duration::from_millis(20);
const LONGEST_TURN: Duration = Duration::from_millis(160);
/// How long the MILP solver waits for its first turn. The wait then doubles.
const FIRST_WAIT: Duration = Duration::from_millis(500);
/// The MILP solver takes no turn while the prover is branching on routes, until its wait has grown
/// to this.
const LONG_WAIT: Duration = Duration::from_secs(8);
/// The time that the prover gets to prove a bound that the MILP solver has only claimed.
const TIME_FOR_PROOF: Duration = Duration::from_secs(5);
/// The time that the prover, and then the MILP solver, gets after a search limited in steps.
const TIME_AFTER_STEPS: Duration = Duration::from_secs(2);

pub(super) struct Schedule<'a> {
    instance: &'a Instance,
    search: &'a SearchRun<'a>,
    bounds: &'a Bounds<'a>,
    heuristics: &'a [Arc<dyn Solver>],
    limits: Limits,
    /// This clock also stops when plan and bound meet.
    clock: Clock,
}

impl<'a> Schedule<'a> {
    pub fn new(
        instance: &'a Instance,
        search: &'a SearchRun<'a>,
        bounds: &'a Bounds<'a>,
        heuristics: &'a [Arc<dyn Solver>],
    ) -> Self {
        let limits = search.limits();
        Self { instance, search, bounds, heuristics, clock: limits.start(), limits }
    }

    /// Runs until the limits end or nothing is left to gain. `outer` is the caller's own clock.
    pub fn run(&self, outer: &Clock) -> Result<Stop, SolveError> {
        if self.limits.threads <= 1 {
            return self.run_on_one_thread();
        }
        self.run_on_threads()?;
        let out_of_steps = self.limits.iterations.map(|_| Stop::IterationLimit);
        Ok(outer.stop().or(self.clock.stop()).or(out_of_steps).unwrap_or_default())
    }

    fn run_on_one_thread(&self) -> Result<Stop, SolveError> {
        if let Err(stop) = self.search.first_plan() {
            return Ok(stop);
        }
        let cut = self.bounds.run_quick(&self.clock);
        // Half of the time is due to the user's heuristics, and a descent might leave them none.
        // Under `traffic`, the search needs the bound's weights.
        let descends = self.heuristics.is_empty() && cut.is_some();
        let worker = descends.then(|| self.search.descend()).flatten();
        self.bounds.run_certified(cut, &self.clock, 0.5);
        self.run_heuristics()?;
        Ok(self.search_and_prove(0, worker))
    }

    /// Thread 0 makes the first plan while thread 1 computes bounds. Then all of them search.
    fn run_on_threads(&self) -> Result<(), SolveError> {
        let has_first_plan = &OnceLock::new();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                self.bounds.run_certified(self.bounds.run_quick(&self.clock), &self.clock, 1.0);
                has_first_plan.wait();
                self.search_and_prove(1, None);
            });
            let first_plan = self.search.first_plan();
            has_first_plan.get_or_init(|| ());
            for index in 2..self.limits.threads {
                scope.spawn(move || self.search.search(index));
            }
            if first_plan.is_ok() {
                self.run_heuristics().inspect_err(|_| self.limits.cancel.cancel())?;
                self.search.search(0);
            }
            Ok(())
        })
    }

    fn run_heuristics(&self) -> Result<(), SolveError> {
        heuristics::run(self.heuristics, self.instance, self.search, self.bounds)
    }

    /// The limits for one thread and at most this much of the time that is left.
    fn turn(&self, time: Duration) -> Limits {
        let time = self.clock.remaining().map_or(time, |left| left.min(time));
        self.limits.clone().threads(1).time(time)
    }

    /// Gives the MILP solver a turn, and returns whether it had anything to do.
    fn run_ilp(&self, time: Duration, proofs: &mut Proofs) -> bool {
        let Some(outcome) = self.bounds.run_ilp(&self.turn(time), true) else { return false };
        if let Some(claimed) = outcome.bound.filter(|claimed| self.bounds.would_gain_by(claimed)) {
            proofs.run(&self.turn(TIME_FOR_PROOF).start());
            self.bounds.offer(&claimed);
        }
        true
    }

    /// Searches, and gives the prover a turn whenever the search has stalled.
    fn search_and_prove(&self, index: usize, started: Option<Worker<'a>>) -> Stop {
        let worker = || started.or_else(|| self.search.worker(index));
        let mut proofs = Proofs::new(self.instance, self.search, self.bounds);
        if self.limits.iterations.is_some() {
            let stop = self.search.resume(worker());
            // A plan that comes from a run limited by time would depend on the CPU.
            proofs.run_after_steps(&self.turn(TIME_AFTER_STEPS).start());
            let exact = self.bounds.run_ilp(&self.turn(TIME_AFTER_STEPS), false);
            exact
                .and_then(|outcome| outcome.bound)
                .iter()
                .for_each(|claimed| self.bounds.offer(claimed));
            return stop;
        }
        let mut wait = FIRST_WAIT;
        let mut waiting = self.turn(wait).start();
        let has_flow = Prover::is_plain_flow(self.instance) || self.bounds.has_flow_with_backups();
        if self.instance.objective() == Goal::Slots && !has_flow {
            // The flow bound ignores reach and backups, so it would make the search aim too low.
            let has_backups = self.instance.features().contains(Feature::Protection);
            proofs.run_links(&self.clock.share(if has_backups { 0.3 } else { 0.1 }));
        }
        let mut worker = worker();
        let (mut turn, mut last_plan) = (FIRST_TURN, Duration::ZERO);
        let mut has_holes = self.instance.has_taken_cells();
        while self.clock.stop().is_none() {
            let best = || (self.search.slots(), self.search.score());
            let before = best();
            let search_is_over = worker.as_mut().is_none_or(|worker| {
                worker.run(u64::MAX, &self.turn(turn).start()) == Stop::Finished
            });
            let has_new_plan = best() != before;
            if has_new_plan {
                last_plan = self.clock.elapsed();
            }
            if !search_is_over && (has_new_plan || self.clock.elapsed() < proofs.due(last_plan)) {
                continue;
            }
            if std::mem::take(&mut has_holes) {
                proofs.run_holes(&self.clock.share(0.6));
            }
            proofs.run(&self.turn(proofs.turn_after(turn)).start());
            turn = LONGEST_TURN.min(2 * turn);
            let is_last = proofs.is_over() && search_is_over;
            if is_last || waiting.stop().is_some() {
                // A MILP solver that is stopped loses its work. So it gets all the time that is
                // left, unless the prover or the search needs this thread.
                let is_spare = is_last || (proofs.is_over() && self.limits.threads > 1);
                let time = if is_spare { Duration::MAX } else { wait.saturating_mul(2) };
                let is_due = !proofs.is_routing() || wait >= LONG_WAIT;
                if !(is_due && self.run_ilp(time, &mut proofs)) && is_last {
                    return Stop::Finished;
                }
                wait = wait.saturating_mul(2);
                waiting = self.turn(wait).start();
            }
        }
        self.clock.stop().unwrap_or_default()
    }
}
