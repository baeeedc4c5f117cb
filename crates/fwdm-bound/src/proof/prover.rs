//! Raises a bound one proof at a time, with the simplest kind of proof that will do.

use fwdm_model::{Bound, Clock, Feature, Instance, Plan, Proof, Score};
use fwdm_service::carriers::{common_width, in_proofs};
use fwdm_service::{INDEPENDENT_LIGHTPATHS, limits_routes};

use super::column::Column;
use super::conclusion::{conclude, placed, plan};
use super::halt::Halt;
use super::problem::Problem;
use super::relaxation::Relaxation;
use super::single::{highest_ruled_out, least_spent};
use super::strength::Strength;
use super::tree::{Ending, Node, Tree};
use super::weights::{Row, Weights};
use crate::flow;

/// The heaviest weight that is taken over from another bound, so that no price overflows.
const HEAVIEST: f64 = (1 << 20) as f64;

/// If all lanes together have at most this many blocks, a single set of weights on cells is tried
/// before any branching. That takes longer than most trees over routes, but gives a simpler proof.
const FEW_BLOCKS: u64 = 300;

/// [`Prover::weigh_holes`] does nothing if all lanes have more cells than this below the last taken
/// cell.
const MOST_CELLS_AMONG_HOLES: usize = 100_000;

/// The result of a [`Prover`]'s work.
#[derive(Debug)]
pub enum Finding {
    /// A tighter bound, with its proof.
    Bound(Bound),
    /// A plan that meets the bound on slots, or under another objective beats the [aim](Prover::aim_at).
    Plan(Plan),
    /// Lightpaths whose load fits every lane: in the bound on slots, or under a priced objective in the
    /// band, where they also beat the aim. They keep every rule but `max_slots`.
    Routing(Plan),
    /// The clock or the budget of cases has stopped it. The next call goes on from there.
    Paused,
    /// No proof of that strength raises the bound.
    Finished,
    /// A proof would be too large, or the LP solver has failed.
    GaveUp,
}

/// Branch and price for proofs, which can be paused and resumed.
pub struct Prover<'a> {
    problem: Problem<'a>,
    attempt: Option<Attempt>,
}

/// The attempt to rule out one capacity.
struct Attempt {
    capacity: u32,
    /// The tree that branches on modes and routes alone. It rests once it has found a routing that fits.
    routes: Tree,
    /// The price of that routing, in units.
    routing: Option<u128>,
    /// The tree that branches on starts too.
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

    /// Under a priced objective: what the demands pay if each has the whole band to itself. This is
    /// quick, and it is the optimum unless the band is too narrow for all of those lightpaths.
    pub fn without_conflicts(instance: &Instance, clock: &Clock) -> Bound {
        let mut problem = Problem::new(instance);
        Self::of_weights(
            &mut problem,
            Weights::on_value_alone(),
            instance.max_slots().is_none(),
            clock,
        )
    }

    /// Unless the objective is `slots`: the best bound by weights on links. If the clock stops column
    /// generation, the bound is valid but weaker.
    pub fn in_band(instance: &Instance, clock: &Clock) -> Bound {
        if instance.max_slots().is_none() {
            return Self::without_conflicts(instance, clock);
        }
        let mut problem = Problem::grouped(instance);
        let first = first_weights(&mut problem, clock).unwrap_or_default();
        let relaxation = Relaxation::new(&problem, problem.band(), false, first);
        let optimise =
            |mut relaxation: Relaxation| relaxation.optimise(&problem, &clock.share(0.8));
        let (weights, is_complete) = relaxation.map(optimise).unwrap_or_default();
        Self::of_weights(&mut problem, weights, is_complete, clock)
    }

    /// The bound in the band that one set of weights proves, or a trivial one if the clock stops first.
    fn of_weights(
        problem: &mut Problem,
        weights: Weights,
        is_complete: bool,
        clock: &Clock,
    ) -> Bound {
        let (instance, band) = (problem.instance, problem.band());
        let trivial = match problem.tariff {
            Some(_) => Score::Value(0.0),
            None => Score::Carried(instance.value_of_units(instance.value_units().iter().sum())),
        };
        let bound = conclude(problem, band, vec![Node::Case(weights)], clock);
        let is_complete = is_complete && bound.is_ok();
        let mut bound = bound.unwrap_or_else(|_| {
            Bound::of_score(trivial, Strength::Links.name()).proved(Proof::from_weights(Vec::new()))
        });
        bound.complete = is_complete;
        bound
    }

    /// Few lightpaths fit in the holes between taken cells. This raises a bound on slots
    /// accordingly, and tells `improved` of each gain. The weights are on single cells up to the
    /// last taken cell, and constant along each link above it.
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

    /// Unless the objective is `slots`: sets the goal of proving that no plan beats this score. Under
    /// `traffic`, none stands for the goal of proving that no plan exists.
    pub fn aim_at(&mut self, score: Option<Score>) {
        let (instance, aim) = (self.problem.instance, score.map(Score::number));
        let allowance = match self.problem.tariff {
            Some(tariff) => {
                let units = u128::from(tariff.units_reaching(aim.unwrap_or(0.0)));
                units.saturating_sub(self.problem.fixed_price() + 1) as u64
            }
            None => {
                let wanted = aim.map_or(0, |value| instance.units_of_value(value) + 1);
                instance.value_units().iter().sum::<u64>().saturating_sub(wanted)
            }
        };
        let before = std::mem::replace(&mut self.problem.allowance, allowance);
        match &mut self.attempt {
            // The cases that are ruled out stay so, and under prices the LP does not hold the allowance.
            Some(attempt) if self.problem.tariff.is_some() && allowance < before => {
                attempt.routing.take_if(|price| *price > allowance.into());
            }
            _ if allowance != before => self.attempt = None,
            _ => {}
        }
    }

    /// A higher bound from the link weights of `known`, by pricing them under the rules that a
    /// certificate ignores, such as reach and protection. It takes about as long as checking a
    /// proof.
    pub fn reweigh(instance: &Instance, known: &Bound, clock: &Clock) -> Option<Bound> {
        if Self::is_plain_flow(instance) && common_width(instance, in_proofs) == 1 {
            return None;
        }
        Self::price(instance, known, known.slots, clock)
    }

    /// A bound above `known` from the flow bound in which each protected demand takes two disjoint routes.
    pub fn with_backups(instance: &Instance, known: &Bound, clock: &Clock) -> Option<Bound> {
        let estimate = flow::with_backups(instance, known.slots, &clock.share(0.4))?;
        Self::price(instance, &estimate, known.slots, clock)
    }

    /// The bound that the link weights of `weighed` prove under all rules, if it is above `slots`.
    fn price(instance: &Instance, weighed: &Bound, slots: u32, clock: &Clock) -> Option<Bound> {
        let mut problem = Problem::new(instance);
        let weights = even_weights(&problem, weighed);
        let lowest = problem.capacity(slots);
        // The check that follows cannot be stopped and takes about as long, so time is kept for it.
        let capacity = highest_ruled_out(&problem, &weights, lowest, &clock.share(0.4)).ok()??;
        conclude(&mut problem, capacity, vec![Node::Case(weights)], clock).ok()
    }

    /// Whether each demand needs one unrestricted route on an empty network, as in a certificate.
    pub fn is_plain_flow(instance: &Instance) -> bool {
        Self::is_flow(instance) && !instance.features().contains(Feature::Protection)
    }

    /// Like [`is_plain_flow`](Self::is_plain_flow), but a demand may need a backup too.
    pub fn is_flow(instance: &Instance) -> bool {
        // Fibre continuity changes no load if every link has every fibre number.
        let mut rules =
            instance.features().without(Feature::MostTraffic).without(Feature::Protection);
        if instance.links().windows(2).all(|links| links[0].fibres == links[1].fibres) {
            rules = rules.without(Feature::FibreContinuity);
        }
        rules.is_subset(INDEPENDENT_LIGHTPATHS) && !limits_routes(instance)
    }

    /// Whether weights on links prove no more than the [reweighed](Self::reweigh) flow bound. That
    /// holds if all lightpaths have one width and no limit on their length.
    pub fn links_equal_flow(instance: &Instance) -> bool {
        let demands = 0..instance.demands().len();
        let carriers = demands.flat_map(|demand| in_proofs(instance, demand));
        let mut widths = carriers.map(|carrier| carrier.width);
        Self::is_plain_flow(instance)
            && widths.next().is_none_or(|first| widths.all(|one| one == first))
    }

    /// Works on raising `known` for at most `cases` cases, and counts `cases` down.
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
        self.attempt.as_ref().is_some_and(|attempt| attempt.routing.is_some())
    }

    fn step(
        &mut self,
        known: &Bound,
        strength: Strength,
        clock: &Clock,
    ) -> Result<Option<Finding>, Halt> {
        if let Some((tariff, least)) = self.problem.tariff.zip(known.value) {
            let demands = self.problem.services.len() as f64;
            self.problem.typical_price = (tariff.units_reaching(least) as f64 / demands).max(1.0);
        }
        let problem = &self.problem;
        let capacity = problem.capacity(match known.score() {
            Score::Slots(slots) => slots,
            // Without a band, `without_conflicts` gives the best bound unless it has given up.
            _ if problem.instance.max_slots().is_none() => return Err(Halt::TooLarge),
            _ => known.slots_in_proof(problem.instance),
        });
        let tree = |has_starts| {
            let weights = match problem.tariff {
                Some(_) => Weights::on_value_alone(),
                None => even_weights(problem, known),
            };
            Ok::<_, Halt>(Tree::new(
                problem,
                Relaxation::new(problem, capacity, has_starts, weights)?,
            ))
        };
        let attempt = match &mut self.attempt {
            Some(attempt) if attempt.capacity == capacity => attempt,
            other => other.insert(Attempt {
                capacity,
                routes: tree(false)?,
                routing: None,
                starts: None,
            }),
        };
        let at_root = |tree: &Tree| !tree.has_passed_root();
        let starts_at_root = attempt.starts.as_ref().is_none_or(at_root);
        let is_small = problem.lanes() as u64 * u64::from(capacity) <= FEW_BLOCKS;
        let has_starts = match (strength, attempt.routing.is_none().then_some(&attempt.routes)) {
            (_, Some(routes)) if at_root(routes) => false,
            (Strength::Cells, _) if starts_at_root => true,
            (Strength::Routes, Some(_)) => false,
            (Strength::Cases, Some(_)) => is_small && starts_at_root,
            (Strength::Cases, None) => true,
            _ => return Ok(Some(Finding::Finished)),
        };
        let current = match (has_starts, &mut attempt.starts) {
            (false, _) => &mut attempt.routes,
            (true, Some(starts)) => starts,
            (true, none) => none.insert(tree(true)?),
        };
        let price = |columns: &[Column]| columns.iter().map(Column::price).sum::<u128>();
        match current.step(problem, clock)? {
            None => Ok(None),
            // The LP is not precise enough to rule this case out.
            Some(Ending::Fits(columns)) if price(&columns) > problem.allowance.into() => {
                Err(Halt::Failed)
            }
            Some(Ending::RuledOut(nodes)) => {
                self.attempt = None;
                conclude(&mut self.problem, capacity, nodes, clock).map(Finding::Bound).map(Some)
            }
            Some(Ending::Fits(columns)) if has_starts => {
                plan(problem, &columns).map(Finding::Plan).map(Some)
            }
            Some(Ending::Fits(columns)) => {
                attempt.routing = Some(price(&columns));
                let routing = || Finding::Routing(placed(problem, &columns, false));
                Ok((!problem.is_for_traffic()).then(routing))
            }
        }
    }
}

/// The weights from which column generation in the band starts. Under prices, it also measures them.
fn first_weights(problem: &mut Problem, clock: &Clock) -> Result<Weights, Halt> {
    if problem.tariff.is_none() {
        return Ok(Weights::default());
    }
    let weights = Weights::on_value_alone();
    let least = least_spent(problem, &weights, problem.band(), clock)?.unwrap_or(0);
    problem.typical_price = (least as f64 / problem.services.len() as f64).max(1.0);
    Ok(weights)
}

/// A bound's weights, spread evenly along each lane within each part of the spectrum.
fn even_weights(problem: &Problem, bound: &Bound) -> Weights {
    let mut rows = Vec::new();
    for part in &problem.parts {
        let weights = bound.lane_weights_within(problem.instance, part.clone()).unwrap_or_default();
        rows.extend(
            weights
                .iter()
                .enumerate()
                .map(|(lane, &weight)| (Row::even(lane, part), weight as f64)),
        );
    }
    let heaviest = rows.iter().map(|&(_, weight)| weight).fold(0.0, f64::max);
    Weights::rounded(rows, 0.0, (HEAVIEST / heaviest).min(1.0)).0
}
