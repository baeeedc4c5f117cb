//! Raises a bound one proof at a time, with the simplest kind of proof that will do.

use fwdm_model::caps::MAX_PROOF_WEIGHTS;
use fwdm_model::{Bound, Clock, Instance, Lightpath, Plan, Proof, Step, verify, verify_bound};

use super::problem::{Problem, common_divisor};
use super::relaxation::{Column, Relaxation};
use super::single::{highest_ruled_out, plainest};
use super::tree::{Ending, Node, Tree};
use super::weights::{Pattern, Row, Weights};
use super::{Halt, Strength};

/// The heaviest weight that is taken over from another bound, so that no price overflows.
const HEAVIEST: f64 = (1 << 20) as f64;

/// Up to so many blocks in all, one set of weights on cells is tried before any case. It takes
/// longer than most trees over routes, but is the plainer proof.
const FEW_BLOCKS: u64 = 300;

/// What a [`Prover`] has come to.
#[derive(Debug)]
pub enum Finding {
    /// A higher bound, with its proof.
    Bound(Bound),
    /// A plan that meets the bound.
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

    /// A higher bound from the weights that `known` has on whole links, given the reach and a
    /// common divisor of the widths. It takes about as long as checking a certificate.
    pub fn reweigh(instance: &Instance, known: &Bound, clock: &Clock) -> Option<Bound> {
        if !instance.limits_reach() && common_divisor(instance) == 1 {
            return None;
        }
        let problem = Problem::new(instance);
        let weights = even_weights(instance, known);
        let lowest = problem.capacity(known.slots);
        let capacity = highest_ruled_out(&problem, &weights, lowest, clock).ok()??;
        conclude(&problem, capacity, vec![Node::Case(weights)], clock).ok()
    }

    /// Whether weights on links show no more than the flow bound does, once it is reweighed.
    /// That is so for lightpaths of one width and any length.
    pub fn links_equal_flow(instance: &Instance) -> bool {
        let demands = 0..instance.demands().len();
        let carriers = demands.flat_map(|demand| instance.service(demand).carriers_in_proofs());
        let mut widths = carriers.map(|carrier| carrier.width);
        !instance.limits_reach() && widths.next().is_none_or(|first| widths.all(|one| one == first))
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
        let capacity = problem.capacity(known.slots);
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
                conclude(problem, capacity, nodes, clock).map(Finding::Bound).map(Some)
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
    Weights::rounded(rows, (HEAVIEST / heaviest).min(1.0)).0
}

/// The bound that a finished tree proves, once the checker agrees.
fn conclude(
    problem: &Problem,
    mut capacity: u32,
    mut nodes: Vec<Node>,
    clock: &Clock,
) -> Result<Bound, Halt> {
    let mut strength = Strength::Cases;
    if let [Node::Case(weights)] = &mut nodes[..] {
        capacity =
            highest_ruled_out(problem, weights, capacity, clock).ok().flatten().unwrap_or(capacity);
        *weights = plainest(problem, std::mem::take(weights), capacity, clock);
        strength = if weights.depend_on_start() { Strength::Cells } else { Strength::Links };
    }
    let mut room = MAX_PROOF_WEIGHTS;
    let steps = nodes.iter().map(|node| match node {
        Node::Question(branch) => Ok(Step::Question(branch.question(problem))),
        Node::Case(weights) => {
            let entries = weights.on_cells(problem, capacity, room).ok_or(Halt::TooLarge)?;
            room -= entries.len();
            Ok(Step::Case(fwdm_model::Case::new(entries)))
        }
    });
    let proof = Proof::new(steps.collect::<Result<_, Halt>>()?);
    let mut bound = Bound::new(problem.bound(capacity), strength.name()).proved(proof);
    bound.complete = false;
    // The search stops at a bound, so none leaves here on the strength of floating point.
    let violations = verify_bound(problem.instance, &bound, None);
    debug_assert!(violations.is_empty(), "{violations:?}");
    if violations.is_empty() { Ok(bound) } else { Err(Halt::Failed) }
}

fn plan(problem: &Problem, columns: &[Column]) -> Result<Plan, Halt> {
    let instance = problem.instance;
    let mut lightpaths = Vec::new();
    for &Column { demand, ref paths } in columns {
        // A question may have numbered more lightpaths than the demand needs.
        let mut missing = problem.services[demand].required();
        for path in paths {
            let carrier = &problem.carriers[demand][path.carrier];
            if missing > 0 {
                lightpaths.push(Lightpath::new(
                    instance,
                    demand,
                    carrier,
                    &path.arcs,
                    path.start * problem.block,
                ));
            }
            missing = missing.saturating_sub(carrier.capacity);
        }
    }
    let plan = Plan::with_fibres_assigned(instance, lightpaths);
    if verify(instance, &plan).is_empty() { Ok(plan) } else { Err(Halt::Failed) }
}
