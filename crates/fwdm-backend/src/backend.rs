//! The trait that a solver implements.

use std::time::Duration;

use crate::{Error, Model, Options};

/// A MILP solver. Call it through [`solve`](crate::solve()), which enforces the deadline and
/// checks every vector.
pub trait Backend: Send + Sync {
    /// A short lower-case name, such as `highs`.
    fn name(&self) -> &str;

    /// The solver's own version.
    fn version(&self) -> String;

    /// Minimises `model`, and tells `progress` what it finds as early as it can: the run may be
    /// killed at any moment. It refuses any option that it cannot honour.
    ///
    /// On Unix this runs in a forked child. Nothing but `progress` and the result reaches the
    /// caller, the caller's threads and open files are absent, and whatever the solver writes to
    /// standard output or error goes to the log file. With [`Options::in_process`] it runs on a
    /// thread of its own instead. It should then print nothing, and ask
    /// [`should_stop`](Reporter::should_stop) often, since nothing else can stop it.
    fn run(
        &self,
        model: &Model,
        options: &Options,
        progress: &mut dyn Reporter,
    ) -> Result<Ending, Error>;

    /// Whether this [option](Options::pass_through) is known to leave the solver's proofs sound.
    ///
    /// Any other is still passed on, but only the solutions of that run count. By default no
    /// option is known to be harmless.
    fn is_harmless(&self, _name: &str, _value: &str) -> bool {
        false
    }

    /// For a solver that is known to give false answers: the [options](Options::pass_through) that
    /// take it along another path than `first` does. [`solve_confirmed`](crate::solve_confirmed)
    /// then believes only what both paths prove. By default its word is taken.
    fn second_path(&self, _first: &[(String, String)]) -> Option<Vec<(String, String)>> {
        None
    }

    /// For a solver that shows its solution only at its end: how long a run in a child may go on
    /// once [`should_stop`](Reporter::should_stop) says so. By default it is killed at once.
    fn time_to_stop(&self) -> Duration {
        Duration::ZERO
    }

    /// For a solver that may go on for seconds before it asks [`should_stop`](Reporter::should_stop): a copy
    /// that can outlive the call. A run [inside the process](Options::in_process) that does not stop in time is
    /// then left to end by itself. By default the caller waits for it.
    fn detached(&self) -> Option<Box<dyn Backend>> {
        None
    }
}

/// How a [`Backend`]'s run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The last reported solution is optimal, and the last reported bound meets it.
    Optimal,
    /// The model has no solution.
    Infeasible,
    /// The relaxation has no finite optimum.
    Unbounded,
    /// A limit or the gap ended the run. The reported solutions and bounds hold.
    Stopped,
}

/// Where a running [`Backend`] reports.
pub trait Reporter {
    /// A solution, one value for each column.
    fn solution(&mut self, values: &[f64]);

    /// A lower bound on the sum of the columns' costs.
    fn bound(&mut self, bound: f64);

    /// The number of branch-and-bound nodes so far.
    fn nodes(&mut self, nodes: u64);

    /// The duals of an optimal pure LP, one for each row.
    fn duals(&mut self, duals: &[f64]);

    /// Whether the run should end now.
    fn should_stop(&mut self) -> bool;
}
