//! What the bounds that use a solver share.

use fwdm_backend::good_lp::{Expression, Variable, VariableDefinition, constraint};
use fwdm_backend::{Answer, Backend, Model, Options, Watcher};
use fwdm_model::{Clock, Network, SolveError};

/// No larger model is built: it would take about a gigabyte, and hours.
pub(crate) const MOST_COLUMNS: usize = 1_000_000;

/// Adds a flow from `source` of which `arriving[node]` ends at each node, on
/// the arcs that `define` gives a variable. Returns those arcs and variables.
pub(crate) fn add_flow(
    model: &mut Model,
    network: &Network,
    source: usize,
    mut arriving: Vec<Expression>,
    define: impl Fn(usize) -> Option<VariableDefinition>,
) -> Vec<(usize, Variable)> {
    let mut flows = Vec::new();
    for (index, arc) in network.arcs().iter().enumerate().filter(|(_, arc)| arc.to != source) {
        if let Some(definition) = define(index) {
            let flow = model.add_variable(definition);
            arriving[arc.from] += flow;
            arriving[arc.to] -= flow;
            flows.push((index, flow));
        }
    }
    for (_, balance) in arriving.into_iter().enumerate().filter(|&(node, _)| node != source) {
        model.add_constraint(constraint!(balance == 0));
    }
    flows
}

/// Solves until the clock stops, and tells `raised` of each confirmed dual bound.
pub(crate) fn solve(
    backend: &dyn Backend,
    model: &Model,
    mut options: Options,
    clock: &Clock,
    raised: &dyn Fn(f64),
) -> Result<Answer, SolveError> {
    struct Watch<'a>(&'a Clock, &'a dyn Fn(f64));
    impl Watcher for Watch<'_> {
        fn should_stop(&mut self) -> bool {
            self.0.stop().is_some()
        }
        fn bound(&mut self, bound: f64) {
            self.1(bound);
        }
    }
    if let Some(time) = clock.remaining() {
        options = options.with_time_limit(time);
    }
    fwdm_backend::solve_confirmed(backend, model, &options, &mut Watch(clock, raised))
        .map_err(|error| SolveError::Failed(error.to_string()))
}
