//! The tree of branch and price: a depth-first search with backjumping and restarts.

use fwdm_model::Clock;
use fwdm_model::caps::{MAX_PROOF_CASES, MAX_PROOF_DEPTH};

use super::branching::{Activity, if_too_much_is_blocked};
use super::column::Column;
use super::halt::Halt;
use super::pricing::Pricer;
use super::problem::Problem;
use super::relaxation::{Relaxation, Verdict};
use super::restrictions::{Branch, Restrictions};
use super::weights::Weights;

/// The cases that are ruled out before the first restart.
const FIRST_RESTART: usize = 16;
/// Each restart multiplies the number of cases before the next by this.
const RESTART_GROWTH: usize = 4;

/// A node of a finished tree.
pub(super) enum Node {
    Question(Branch),
    Case(Weights),
}

pub(super) enum Ending {
    /// A tree in preorder.
    RuledOut(Vec<Node>),
    /// One column for each demand, which fit together in the relaxation.
    Fits(Vec<Column>),
}

/// A finished tree for the case at hand.
struct Subtree {
    nodes: Vec<Node>,
    /// For each answer on the path to the subtree, whether its proof depends on that answer.
    needs: Vec<bool>,
}

struct Level {
    branch: Branch,
    answer: bool,
    /// The tree of the other answer, once it is finished.
    other: Option<Subtree>,
}

pub(super) struct Tree {
    relaxation: Relaxation,
    path: Vec<Level>,
    activity: Activity,
    /// The cases that were ruled out since the last restart.
    cases: usize,
    restart_after: usize,
    has_passed_root: bool,
}

impl Tree {
    pub fn new(problem: &Problem, relaxation: Relaxation) -> Self {
        let activity = Activity::new(problem);
        Self {
            relaxation,
            path: Vec::new(),
            activity,
            cases: 0,
            restart_after: FIRST_RESTART,
            has_passed_root: false,
        }
    }

    /// Whether the root's relaxation is solved, so that one set of weights is known not to do.
    pub fn has_passed_root(&self) -> bool {
        self.has_passed_root
    }

    /// Decides one case, and moves to the next.
    pub fn step(&mut self, problem: &Problem, clock: &Clock) -> Result<Option<Ending>, Halt> {
        let verdict = self.relaxation.solve(problem, clock)?;
        self.has_passed_root = true;
        match verdict {
            Verdict::Fits(shares) => {
                if problem.tariff.is_some() {
                    // Under prices the duals name the bottlenecks even where the case stays open.
                    self.activity.record(self.relaxation.weights(), std::iter::empty());
                }
                let restrictions = &self.relaxation.restrictions;
                let chosen = self.activity.choose(problem, restrictions, &shares);
                // No question tells apart columns that differ only in which lightpaths are a pair.
                let of_demands = shares.chunk_by(|a, b| a.0.demand == b.0.demand);
                let whole =
                    of_demands.filter_map(|all| all.iter().max_by(|a, b| a.1.total_cmp(&b.1)));
                let whole = whole.map(|(column, _)| column);
                let Some((branch, yes)) =
                    chosen.or_else(|| if_too_much_is_blocked(problem, restrictions, whole.clone()))
                else {
                    let is_final = !self.relaxation.tell_fibres_apart(problem);
                    return Ok(is_final.then(|| Ending::Fits(whole.cloned().collect())));
                };
                if self.path.len() == MAX_PROOF_DEPTH {
                    return Err(Halt::TooLarge);
                }
                self.path.push(Level { branch, answer: yes >= 0.5, other: None });
                self.restrict(branch.demand);
                Ok(None)
            }
            Verdict::RuledOut { weights, prices, margin } => {
                let needs = self.needed_answers(problem, &weights, prices, margin)?;
                let needed = self.path.iter().zip(&needs).filter(|(_, needed)| **needed);
                self.activity.record(&weights, needed.map(|(level, _)| level.branch.demand));
                self.cases += 1;
                let ending = self.backtrack(Subtree { nodes: vec![Node::Case(weights)], needs });
                if ending.is_none() && self.cases >= self.restart_after {
                    self.restart()?;
                }
                Ok(ending)
            }
        }
    }

    /// Restarts from the root, as the first questions were chosen before any activity was known.
    fn restart(&mut self) -> Result<(), Halt> {
        if self.restart_after >= MAX_PROOF_CASES {
            return Err(Halt::TooLarge);
        }
        (self.cases, self.restart_after) =
            (0, (self.restart_after * RESTART_GROWTH).min(MAX_PROOF_CASES));
        for level in std::mem::take(&mut self.path) {
            self.restrict(level.branch.demand);
        }
        Ok(())
    }

    /// A demand's restrictions from the answers at the depths that `counts` accepts.
    fn restrictions(&self, demand: usize, counts: impl Fn(usize) -> bool) -> Restrictions {
        let levels = self.path.iter().enumerate();
        let own = levels.filter(|&(depth, level)| level.branch.demand == demand && counts(depth));
        Restrictions::new(own.map(|(_, level)| (level.branch, level.answer)))
    }

    fn restrict(&mut self, demand: usize) {
        self.relaxation.restrict(demand, self.restrictions(demand, |_| true));
    }

    /// Finds the answers on which a case's proof depends. It drops each answer, the latest first,
    /// if the weights still rule the case out without it.
    fn needed_answers(
        &self,
        problem: &Problem,
        weights: &Weights,
        mut prices: Vec<u128>,
        mut margin: u128,
    ) -> Result<Vec<bool>, Halt> {
        let mut pricer = Pricer::new(problem, weights, self.relaxation.capacity);
        let mut needs = vec![true; self.path.len()];
        for (depth, &Level { branch, answer, .. }) in self.path.iter().enumerate().rev() {
            // This answer must stay if a later question on the carrier uses the number it gave.
            let mut later = (self.path.iter().zip(&needs).skip(depth + 1))
                .filter(|(_, needed)| **needed)
                .map(|(level, _)| (level.branch.demand, level.branch.carrier));
            if answer
                && branch.lightpath.is_none()
                && later.any(|on| on == (branch.demand, branch.carrier))
            {
                continue;
            }
            let before = prices[branch.demand];
            let after = match before {
                0 => 0,
                _ => pricer.price(
                    branch.demand,
                    &self.restrictions(branch.demand, |at| at != depth && needs[at]),
                )?,
            };
            if let Some(left) = margin.checked_sub(before.saturating_sub(after)) {
                (margin, prices[branch.demand], needs[depth]) = (left, after, false);
            }
        }
        Ok(needs)
    }

    /// Backjumps to the next open case, dropping the questions that a subtree does not depend on.
    fn backtrack(&mut self, mut subtree: Subtree) -> Option<Ending> {
        while let Some(Level { branch, answer, other }) = self.path.pop() {
            match (subtree.needs.pop(), other) {
                (Some(true), None) => {
                    self.path.push(Level { branch, answer: !answer, other: Some(subtree) });
                    self.restrict(branch.demand);
                    return None;
                }
                (Some(true), Some(other)) => {
                    let (yes, no) = if answer { (subtree, other) } else { (other, subtree) };
                    let needs = yes.needs.iter().zip(&no.needs).map(|(a, b)| a | b).collect();
                    let nodes =
                        [Node::Question(branch)].into_iter().chain(yes.nodes).chain(no.nodes);
                    subtree = Subtree { nodes: nodes.collect(), needs };
                }
                _ => {}
            }
            self.restrict(branch.demand);
        }
        Some(Ending::RuledOut(subtree.nodes))
    }
}
