//! The cut bound of Patel et al., equation (26), in whole slots and for each
//! direction by itself.

mod crossing;
mod exhaustive;
mod search;

use fwdm_model::{
    Bound, Certificate, Clock, Features, Instance, Limits, Observer, Outcome, SolveError, Solver,
    check_support,
};

use crate::traffic;
use crossing::{Crossing, Side};

/// The most nodes for which every cut is tried: about 0.1 s, which doubles with each node.
const MOST_NODES: usize = 26;
/// The quick bound tries every cut up to this many nodes, which takes under a millisecond.
const MOST_NODES_WHEN_QUICK: usize = 18;
/// How many pairs and arcs the local search may visit: about twenty milliseconds' worth.
const EFFORT: usize = 20_000_000;
/// How many pairs and arcs the quick bound's search may visit: under a millisecond's worth.
const EFFORT_WHEN_QUICK: usize = 400_000;

/// The cut bound: the slots per fibre that must leave a set of nodes, for the worst such set.
///
/// Up to 26 nodes it tries every cut. Beyond that it searches, and its bound is
/// not [`complete`](Bound::complete).
#[derive(Clone, Debug)]
pub struct Cut {
    most_nodes: usize,
    effort: usize,
}

impl Default for Cut {
    fn default() -> Self {
        Self { most_nodes: MOST_NODES, effort: EFFORT }
    }
}

impl Cut {
    /// The bound over every cut, where that is feasible.
    pub fn new() -> Self {
        Self::default()
    }

    /// A bound within milliseconds, which searches from 19 nodes on.
    pub fn quick() -> Self {
        Self { most_nodes: MOST_NODES_WHEN_QUICK, effort: EFFORT_WHEN_QUICK }
    }

    /// Like [`quick`](Self::quick), but its search takes about twenty milliseconds.
    pub fn searching() -> Self {
        Self { effort: EFFORT, ..Self::quick() }
    }

    /// The bound, or the best so far if the clock stops it.
    /// It is 0 for an instance with a rule that is not [supported](Solver::supports).
    pub fn bound(&self, instance: &Instance, clock: &Clock) -> Bound {
        if check_support(self, instance).is_err() {
            let mut trivial = Bound::new(0, "cut");
            trivial.complete = false;
            return trivial;
        }
        let crossing = Crossing::new(instance);
        let mut best = Side { inside: vec![false; crossing.nodes], volume: 0, fibres: 1 };
        let complete =
            crossing.nodes <= self.most_nodes && exhaustive::improve(&crossing, &mut best, clock);
        if !complete {
            search::improve(instance, &crossing, self.effort, &mut best, clock);
        }
        let mut weights = vec![0; instance.network().lanes().len()];
        for arc in instance
            .network()
            .arcs()
            .iter()
            .filter(|arc| best.inside[arc.from] && !best.inside[arc.to])
        {
            weights[arc.lane] = 1;
        }
        let slots = traffic::slots(instance, best.volume as u128, best.fibres as u128);
        let mut bound =
            Bound::new(slots, "cut").certified(Certificate::from_lanes(instance, &weights));
        bound.side = Some((0..crossing.nodes).filter(|&node| best.inside[node]).collect());
        bound.complete = complete;
        bound
    }
}

impl Solver for Cut {
    fn name(&self) -> &str {
        "cut"
    }

    fn supports(&self) -> Features {
        crate::CERTIFIED_UNDER
    }

    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        check_support(self, instance)?;
        let clock = limits.start();
        Ok(crate::conclude(self.bound(instance, &clock), &clock, observer))
    }
}
