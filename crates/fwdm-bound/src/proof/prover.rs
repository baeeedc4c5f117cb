//! Raises a bound one proof at a time, with the simplest kind of proof that will do.

use fwdm_model::{Bound, Clock, Feature, Instance, Plan, Proof};
use fwdm_service::carriers::{common_width, in_proofs};
use fwdm_service::{INDEPENDENT_LIGHTPATHS, limits_routes};

use super::conclusion::{conclude, plan};
use super::problem::Problem;
use super::relaxation::Relaxation;
use super::single::highest_ruled_out;
use super::tree::{Ending, Node, Tree};
use super::weights::{Pattern, Row, Weights};
use super::{Halt, Strength};

/// The heaviest weight that is taken over from another bound, so that no price overflows.
const HEAVIEST: f64 = (1 << 20) as f64;

/// Up to so many blocks in all, one set of weights on cells is tried before any case. It takes
/// longer than most trees over routes, but is the plainer proof.
const FEW_BLOCKS: u64 = 300;

/// Beyond so many cells on all lanes, up to the last taken one, the holes are not weighed.
const MOST_CELLS_AMONG_HOLES: usize = 100_000;

/// What a [`Prover`] has come to.
#[derive(Debug)]
pub enum Finding {
    /// A tighter bound, with its proof.
    Bound(Bound),
    /// A plan that meets the bound, or under `traffic` one that beats the [aim](Prover::aim_at).
    Plan(Plan),
    /// The clock or the budget of cases has stopped it. The next call goes on from there.
    Paused,
    /// No proof of that strength raises the bound.
    Finished,
    /// A proof would be too large, or the LP solver has failed.
    GaveUp,
}

/// The search for proofs, which can be paused and resumed.
pub struct Prover<'a> {
    problem: Problem<'a>,
    attempt: Option<Attempt>,
}

/// The attempt to rule out one capacity.
struct Attempt {
    capacity: u32,
    /// The search over routes alone, until it finds a routing that fits.
    routes: Option<Tree>,
    /// The search over routes and starts.
    starts: Option<Tree>,
}

impl<'a> Prover<'a> {
    /// A prover that has not started.
    pub fn new(instance: &'a Instance) -> Self {
        Self { problem: Problem::new(instance), attempt: None }
    }

    /// The bound that the fixed lightpaths give, if there are any. Its proof needs no weights.
    pub fn of_fixed(instance: &Instance) -> Option<Bound> {
        let slots = Some(instance.fixed_slots()).filter(|&slots| slots > 0)?;
        Some(Bound::new(slots, "fixed").proved(Proof::from_weights(Vec::new())))
    }

    /// Under `traffic`: the best bound by weights on links. If the clock stops it, that is one of fewer routes.
    pub fn most_traffic(instance: &Instance, clock: &Clock) -> Bound {
        let mut problem = Problem::grouped(instance);
        let capacity = problem.capacity(instance.max_slots().unwrap_or(0));
        let relaxation = Relaxation::new(&problem, capacity, false, Weights::default());
        let optimise =
            |mut relaxation: Relaxation| relaxation.optimise(&problem, &clock.share(0.8));
        let (weights, is_complete) = relaxation.map(optimise).unwrap_or_default();
        let bound = conclude(&mut problem, capacity, vec![Node::Case(weights)], clock);
        let is_complete = is_complete && bound.is_ok();
        let mut bound = bound.unwrap_or_else(|_| {
            let all = instance.value_of_units(instance.value_units().iter().sum());
            Bound::on_carried(all, Strength::Links.name()).proved(Proof::from_weights(Vec::new()))
        });
        bound.complete = is_complete;
        bound
    }

    /// Raises a bound on slots by the holes between taken cells, which few lightpaths fit, and tells
    /// `improved` of each gain. It weighs single cells up to the last taken one, and whole links above.
    pub fn weigh_holes(
        instance: &Instance,
        known: &Bound,
        clock: &Clock,
        improved: &mut dyn FnMut(Bound),
    ) {
        let mut problem = Problem::new(instance);
        let capacity = problem.capacity(known.slots);
        let runs = (0..problem.lanes()).flat_map(|lane| instance.taken(lane));
        let ends =
            runs.filter(|run| run.cells.start < capacity).map(|run| run.cells.end.min(capacity));
        let holes_end =
            ends.max().filter(|&end| end as usize * problem.lanes() <= MOST_CELLS_AMONG_HOLES);
        let start = holes_end.map(|_| {
            Relaxation::new(&problem, capacity, true, Weights { holes_end, ..Weights::default() })
        });
        let Some(Ok(mut relaxation)) = start else { return };
        loop {
            let (weights, is_complete) = relaxation.optimise(&problem, &clock.share(0.85));
            let Ok(Some(capacity)) =
                highest_ruled_out(&problem, &weights, relaxation.capacity, clock)
            else {
                if is_complete && std::mem::take(&mut relaxation.keeps_to_full_lanes) {
                    continue;
                } else {
                    return;
                }
            };
            let Ok(bound) = conclude(&mut problem, capacity, vec![Node::Case(weights)], clock)
            else {
                return;
            };
            let fits = instance.fits(bound.slots);
            improved(bound);
            if !fits || relaxation.rebuild(&problem, capacity + 1).is_err() {
                return;
            }
        }
    }

    /// Under `traffic`: sets the value that no plan is to be shown to beat. With none, no plan is to exist.
    pub fn aim_at(&mut self, carried: Option<f64>) {
        let instance = self.problem.instance;
        let wanted = carried.map_or(0, |value| instance.units_of_value(value) + 1);
        let allowance = instance.value_units().iter().sum::<u64>().saturating_sub(wanted);
        if std::mem::replace(&mut self.problem.allowance, allowance) != allowance {
            self.attempt = None;
        }
    }

    /// A higher bound from the weights that `known` has on whole links, given what a certificate
    /// leaves out. It takes about as long as checking a proof.
    pub fn reweigh(instance: &Instance, known: &Bound, clock: &Clock) -> Option<Bound> {
        if Self::is_plain_flow(instance) && common_width(instance, in_proofs) == 1 {
            return None;
        }
        let mut problem = Problem::new(instance);
        let weights = even_weights(instance, known);
        let lowest = problem.capacity(known.slots);
        let capacity = highest_ruled_out(&problem, &weights, lowest, clock).ok()??;
        conclude(&mut problem, capacity, vec![Node::Case(weights)], clock).ok()
    }

    /// Whether each demand needs one route of any kind, on an empty network, as a certificate has it.
    pub fn is_plain_flow(instance: &Instance) -> bool {
        instance.features().without(Feature::MostTraffic).is_subset(INDEPENDENT_LIGHTPATHS)
            && !limits_routes(instance)
    }

    /// Whether weights on links show no more than the flow bound does, once it is reweighed.
    /// That is so for lightpaths of one width and any length.
    pub fn links_equal_flow(instance: &Instance) -> bool {
        let demands = 0..instance.demands().len();
        let carriers = demands.flat_map(|demand| in_proofs(instance, demand));
        let mut widths = carriers.map(|carrier| carrier.width);
        Self::is_plain_flow(instance)
            && widths.next().is_none_or(|first| widths.all(|one| one == first))
    }

    /// Works on raising `known`, for at most `cases` cases, from which it takes those that it decides.
    pub fn advance(
        &mut self,
        known: &Bound,
        strength: Strength,
        clock: &Clock,
        cases: &mut u64,
    ) -> Finding {
        while let Some(left) = cases.checked_sub(1) {
            match self.step(known, strength, clock) {
                Ok(None) => *cases = left,
                Ok(Some(finding)) => return finding,
                Err(Halt::Paused) => break,
                Err(Halt::TooLarge | Halt::Failed) => return Finding::GaveUp,
            }
        }
        Finding::Paused
    }

    /// Whether a routing fits in the present bound, so that only first slots can rule it out.
    pub fn has_routing(&self) -> bool {
        self.attempt.as_ref().is_some_and(|attempt| attempt.routes.is_none())
    }

    fn step(
        &mut self,
        known: &Bound,
        strength: Strength,
        clock: &Clock,
    ) -> Result<Option<Finding>, Halt> {
        let problem = &self.problem;
        let capacity = problem
            .capacity(known.carried.and(problem.instance.max_slots()).unwrap_or(known.slots));
        let tree = |has_starts| {
            let weights = even_weights(problem.instance, known);
            Ok::<_, Halt>(Tree::new(
                problem,
                Relaxation::new(problem, capacity, has_starts, weights)?,
            ))
        };
        let attempt = match &mut self.attempt {
            Some(attempt) if attempt.capacity == capacity => attempt,
            other => other.insert(Attempt { capacity, routes: Some(tree(false)?), starts: None }),
        };
        let at_root = |tree: &Tree| !tree.has_passed_root();
        let starts_at_root = attempt.starts.as_ref().is_none_or(at_root);
        let is_small = problem.lanes() as u64 * u64::from(capacity) <= FEW_BLOCKS;
        let has_starts = match (strength, &attempt.routes) {
            (_, Some(routes)) if at_root(routes) => false,
            (Strength::Cells, _) if starts_at_root => true,
            (Strength::Routes, Some(_)) => false,
            (Strength::Cases, Some(_)) => is_small && starts_at_root,
            (Strength::Cases, None) => true,
            _ => return Ok(Some(Finding::Finished)),
        };
        let current = match if has_starts { &mut attempt.starts } else { &mut attempt.routes } {
            Some(current) => current,
            none => none.insert(tree(has_starts)?),
        };
        match current.step(problem, clock)? {
            None => Ok(None),
            Some(Ending::RuledOut(nodes)) => {
                self.attempt = None;
                conclude(&mut self.problem, capacity, nodes, clock).map(Finding::Bound).map(Some)
            }
            Some(Ending::Fits(columns)) if has_starts => {
                plan(problem, &columns).map(Finding::Plan).map(Some)
            }
            Some(Ending::Fits(_)) => {
                attempt.routes = None;
                Ok(None)
            }
        }
    }
}

/// A bound's weights, spread evenly along each lane.
fn even_weights(instance: &Instance, bound: &Bound) -> Weights {
    let weights = bound.lane_weights(instance).unwrap_or_default();
    let heaviest = weights.iter().copied().max().unwrap_or(0) as f64;
    let rows = (weights.iter().enumerate())
        .map(|(lane, &weight)| (Row { lane, pattern: Pattern::Even }, weight as f64));
    Weights::rounded(rows, 0.0, (HEAVIEST / heaviest).min(1.0)).0
}
