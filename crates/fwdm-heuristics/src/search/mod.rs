//! The search. In each thread two methods take turns, and both aim below the incumbent, the best plan so far.
//!
//! `packing` chooses modes and routes by their loads, and slots afterwards. It starts near the bound,
//! and packs lightpaths of mixed widths without holes.
//!
//! `negotiation` is negotiated congestion, as in the PathFinder chip router, for all first slots at
//! once. It places every lightpath within its target, overlaps allowed. A `step` raises the history
//! cost of one overfull cell, rips up one of its lightpaths, and gives that lightpath its cheapest
//! route and slot. The lightpaths are kept in a `state`, whose `placer` runs the `kernel` on the
//! `candidates` with the costs in the `grid`.
//!
//! Under `traffic`, `admission` replaces the packing, and `substitution` the negotiation. Under a priced
//! objective, both methods only find a first plan within the band, and the price search goes on from there.
//!
//! `run` creates a `worker` for each thread, and they share the `incumbent`. All count spectrum in cells of one `unit`.

mod base_costs;
mod blocked;
mod candidates;
mod closed_cells;
mod demand_index;
mod diversification;
mod exchange;
mod grid;
mod incumbent;
mod kernel;
mod mates;
mod negotiation;
mod packing;
mod placer;
mod priced_run;
mod random;
mod relaxations;
mod resplit;
mod run;
mod shared_cells;
mod solution;
mod state;
mod step;
mod strips;
mod substitution;
#[cfg(test)]
mod tests;
mod transponder_cost;
mod tuning;
mod undo_log;
mod unit;
mod worker;

use fwdm_model::{
    Bound, Features, Instance, Limits, Observer, Outcome, SolveError, Solver, check_support,
};

pub use kernel::InstructionSet;
pub use run::SearchRun;
pub use worker::Worker;

/// The search: it routes and then packs, and negotiates congestion.
///
/// It runs until its limits end, or for ten million steps if there are none,
/// and then lowers the transponder cost, or under a priced objective the slots. On one thread, a seed and a number of
/// iterations give the same plan on any CPU.
#[derive(Clone, Debug, Default)]
pub struct Search {
    bound: Option<Bound>,
    instruction_set: Option<InstructionSet>,
}

impl Search {
    /// A search that knows no bound.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops at this bound, steers routes by its certificate's weights, and returns it with the plan.
    #[must_use]
    pub fn lower_bound(mut self, bound: Bound) -> Self {
        self.bound = Some(bound);
        self
    }

    /// Sets the vector instructions, which change only the speed. The default is the widest.
    #[must_use]
    pub fn instruction_set(mut self, set: InstructionSet) -> Self {
        self.instruction_set = Some(set);
        self
    }

    /// Starts the clock of a search that the caller drives, to run other solvers beside it.
    pub fn start<'a>(
        &self,
        instance: &'a Instance,
        limits: &Limits,
        observer: &'a dyn Observer,
    ) -> Result<SearchRun<'a>, SolveError> {
        check_support(self, instance)?;
        let set = self.instruction_set.unwrap_or_else(InstructionSet::widest);
        let run = SearchRun::new(instance, limits, observer, set)?;
        self.bound.iter().for_each(|bound| run.offer_bound(bound));
        Ok(run)
    }
}

impl Solver for Search {
    fn name(&self) -> &str {
        "search"
    }

    fn supports(&self) -> Features {
        Features::VERSION_3
    }

    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let run = &self.start(instance, limits, observer)?;
        let stop = run.first_plan().err().unwrap_or_else(|| {
            std::thread::scope(|scope| {
                for index in 1..limits.threads {
                    scope.spawn(move || run.search(index));
                }
                run.search(0)
            })
        });
        let mut outcome = run.finish(stop);
        outcome.bound = self.bound.clone();
        Ok(outcome)
    }
}
