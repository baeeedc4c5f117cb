//! The public handle of a running search: its first plan, its workers, and its outcome.

use fwdm_model::{
    Bound, Clock, Feature, Goal, Instance, Limits, Observer, Outcome, Plan, Score, Silent,
    SolveError, Statistic, Stop, check_support, verify,
};

use fwdm_service::{Price, Tariff};

use super::incumbent::Incumbent;
use super::kernel::InstructionSet;
use super::solution::Solution;
use super::state::State;
use super::worker::Worker;
use super::{packing, priced_run, tuning};
use crate::paper::KPaths;

/// The steps of a search that is given neither a time limit nor a number of them.
const DEFAULT_STEPS: u64 = 10_000_000;
/// A descent ends after this many steps for each demand have brought no new plan.
const STEPS_PER_DEMAND_IN_DESCENT: u64 = 4;
/// The K of the first plan's K shortest routes, if any cells are reserved or fixed.
const ROUTES_ROUND_TAKEN_CELLS: usize = 3;
/// One part in this many of the time limit is kept for lowering the transponder cost.
const PARTS_FOR_COST: u32 = 32;

/// A [`Search`](crate::Search) in progress, which any number of threads may share.
///
/// Get a [`first_plan`](Self::first_plan), let each thread [`search`](Self::search), and
/// [`finish`](Self::finish). Plans and bounds from elsewhere may be offered at any time.
///
/// ```
/// use fwdm_heuristics::Search;
/// use fwdm_model::{Bound, Demand, Instance, Limits, Link, Node, Silent};
///
/// let mut builder = Instance::builder("two links");
/// builder.nodes = vec![Node::new("A"), Node::new("B")];
/// builder.links = vec![Link::new(0, 1); 2];
/// builder.demands = vec![Demand::slots(0, 1, 3); 4];
/// let instance = builder.build()?;
///
/// let run = Search::new().start(&instance, &Limits::default(), &Silent)?;
/// run.offer_bound(&Bound::new(6, "by hand"));
/// let stop = run.first_plan().err().unwrap_or_else(|| run.search(0));
/// assert_eq!(run.finish(stop).slots(), Some(6));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct SearchRun<'a> {
    instance: &'a Instance,
    incumbent: Incumbent<'a>,
    instruction_set: InstructionSet,
    limits: Limits,
    clock: Clock,
    /// The caller's own clock. It keeps running for the last phase once the slots are settled.
    outer_clock: Clock,
}

impl<'a> SearchRun<'a> {
    pub(super) fn new(
        instance: &'a Instance,
        outer: &Limits,
        observer: &'a dyn Observer,
        instruction_set: InstructionSet,
    ) -> Result<Self, SolveError> {
        check_support(&KPaths::shortest_path(), instance)?;
        let mut limits = outer.clone().cancel(outer.cancel.child());
        if instance.features().contains(Feature::RateDemands) || instance.objective().is_priced() {
            limits.time = outer.time.map(|time| time - time / PARTS_FOR_COST);
        }
        let (outer_clock, clock) = (outer.start(), limits.start());
        let incumbent = Incumbent::new(instance, observer, limits.cancel.clone());
        Ok(Self { instance, incumbent, instruction_set, limits, clock, outer_clock })
    }

    /// The limits that are left for lowering the slots. They are cancelled once the run
    /// [is settled](Self::is_settled), so they suit whatever works beside the search.
    pub fn limits(&self) -> Limits {
        self.limits.left_on(&self.clock)
    }

    /// Makes a first plan quickly, or says why it could not. Under a priced objective the plan must fit
    /// in the band, which can take a search for fewer slots up to the limits.
    pub fn first_plan(&self) -> Result<(), Stop> {
        let instance = self.instance;
        if instance.objective().is_priced() {
            if self.score().is_none() {
                self.try_cheapest_lightpaths();
            }
            return if self.score().is_some() { Ok(()) } else { self.fit_in_band() };
        }
        if let Some(first) = packing::first_plan(instance, self.incumbent.unit, &self.outer_clock) {
            self.incumbent.offer(first);
            return Ok(());
        }
        // A shortest route may be reserved throughout.
        let routes = if instance.has_taken_cells() { ROUTES_ROUND_TAKEN_CELLS } else { 1 };
        let mut lightpaths =
            KPaths::new(routes).place(instance, &self.outer_clock).inspect_err(|_| {
                // Blocking every demand may still be a valid plan.
                if self.incumbent.is_for_traffic() {
                    self.incumbent.offer(Solution::new(instance, self.incumbent.unit, Vec::new()));
                }
            })?;
        if self.incumbent.is_for_traffic()
            && !lightpaths.iter().all(|one| instance.fits(one.end_slot()))
        {
            lightpaths.clear();
        }
        self.incumbent.offer(Solution::from_lightpaths(instance, self.incumbent.unit, &lightpaths));
        Ok(())
    }

    /// Under a priced objective: offers each demand's cheapest lightpaths, which are optimal if first fit
    /// gets them into the band.
    #[doc(hidden)]
    pub fn try_cheapest_lightpaths(&self) {
        let (unit, clock) = (self.incumbent.unit, self.clock.share(0.5));
        let cheapest = |tariff: Tariff| {
            priced_run::cheapest_alone(self.instance, tariff.price(), unit, &clock)
        };
        self.incumbent
            .tariff()
            .and_then(cheapest)
            .into_iter()
            .for_each(|it| _ = self.incumbent.offer(it));
    }

    /// Searches for fewer slots, whatever the price, until a plan fits in the band.
    fn fit_in_band(&self) -> Result<(), Stop> {
        let unpriced = self.instance.with_objective(Goal::Slots).expect("slots need no prices");
        let run =
            SearchRun::new(&unpriced, &self.limits().threads(1), &Silent, self.instruction_set);
        let run = run.expect("the rules are those of this run");
        run.stop_within_band();
        run.first_plan()?;
        let stop = run.search(0);
        self.incumbent.add_steps(run.incumbent.steps());
        run.incumbent
            .solution()
            .into_iter()
            .for_each(|best| _ = self.incumbent.offer((*best).clone()));
        self.score().map(|_| ()).ok_or(stop)
    }

    /// Under the objective `slots`: settles the run as soon as a plan fits in `max_slots`.
    #[doc(hidden)]
    pub fn stop_within_band(&self) {
        self.incumbent
            .raise_bound(&Bound::new(self.instance.max_slots().unwrap_or(u32::MAX), "band"));
    }

    /// The best plan so far that keeps every rule, without the last phase of [`finish`](Self::finish).
    #[doc(hidden)]
    pub fn plan(&self) -> Option<Plan> {
        Some(self.incumbent.solution().filter(|_| self.score().is_some())?.to_plan(self.instance))
    }

    /// Lets one thread try to fit lightpaths that keep every rule but `max_slots`.
    #[doc(hidden)]
    pub fn offer_routing(&self, routing: &Plan) {
        let lightpaths = routing.without_fixed(self.instance);
        self.incumbent.offer_routing(Solution::from_lightpaths(
            self.instance,
            self.incumbent.unit,
            &lightpaths,
        ));
    }

    /// Keeps a plan if it is the best so far. An invalid one is an error.
    pub fn offer_plan(&self, plan: &Plan) -> Result<(), SolveError> {
        let violations = verify(self.instance, plan);
        if !violations.is_empty() {
            return Err(SolveError::Rejected(violations));
        }
        self.incumbent.offer(Solution::from_lightpaths(
            self.instance,
            self.incumbent.unit,
            &plan.without_fixed(self.instance),
        ));
        Ok(())
    }

    /// Tells the search where it may stop. A certificate's weights also steer routes off the
    /// bottleneck. The bound is not checked, and is not part of the outcome.
    pub fn offer_bound(&self, bound: &Bound) {
        self.incumbent.take_weights(bound);
        self.incumbent.raise_bound(bound);
    }

    /// The slots of the best plan so far, even if it does not fit in the band yet.
    pub fn slots(&self) -> Option<u32> {
        self.incumbent.solution().map(|best| best.slots)
    }

    /// The score of the best plan so far that keeps every rule.
    pub fn score(&self) -> Option<Score> {
        self.incumbent.score()
    }

    /// Whether nothing is left to gain: the best plan meets a bound, or a bound exceeds the band.
    pub fn is_settled(&self) -> bool {
        self.incumbent.is_settled()
    }

    /// One thread's search, which can be paused and resumed. `index` counts the threads from 0, and
    /// varies the seed. None if there is no plan to improve, no time, or no memory for it.
    pub fn worker(&self, index: usize) -> Option<Worker<'_>> {
        let seed = self.limits.seed ^ (index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let start =
            self.incumbent.solution_for(index + 1).filter(|_| self.clock.stop().is_none())?;
        Some(Worker::new(self.instance, &self.incumbent, &start, index, seed, self.instruction_set))
    }

    /// Searches for as long as new plans come quickly, which mostly ends within a few percent of
    /// the bound. On one thread, this is worth doing before a slow bound. Its steps count as
    /// iterations. It returns its worker if that is negotiating, since it has learnt where the bottlenecks
    /// are. Packing does better to start anew once the bound is known.
    #[doc(hidden)]
    pub fn descend(&self) -> Option<Worker<'_>> {
        let mut worker = self.worker(0)?;
        let demands = self.instance.demands().len() as u64;
        // The bounds need time too.
        let clock = self.clock.share(0.5);
        let mut best = u64::MAX;
        while self.incumbent.loss() < best || worker.is_starting() {
            best = self.incumbent.loss();
            let steps = self.steps_left(1).min(STEPS_PER_DEMAND_IN_DESCENT * demands);
            if steps == 0 || worker.run(steps, &clock) != Stop::IterationLimit {
                break;
            }
        }
        Some(worker).filter(Worker::has_stopped_packing)
    }

    /// One thread's share of the iterations. A single thread also pays for earlier workers' steps.
    fn steps_left(&self, threads: usize) -> u64 {
        let unlimited = if self.limits.time.is_some() { u64::MAX } else { DEFAULT_STEPS };
        let steps = self.limits.iterations.unwrap_or(unlimited);
        match threads {
            ..=1 => steps.saturating_sub(self.incumbent.steps()),
            _ => steps.div_ceil(threads as u64),
        }
    }

    /// Runs a [`worker`](Self::worker) to the limits, with its share of the iterations.
    pub fn search(&self, index: usize) -> Stop {
        self.resume(self.worker(index))
    }

    /// Like [`search`](Self::search), with a worker that may have run before.
    #[doc(hidden)]
    pub fn resume(&self, worker: Option<Worker>) -> Stop {
        match worker {
            Some(mut worker) => worker.run(self.steps_left(self.limits.threads), &self.clock),
            None => self.clock.stop().unwrap_or_default(),
        }
    }

    /// Lowers the transponder cost of the best plan, or under a priced objective its slots. Returns the
    /// plan if it fits in the band.
    /// `stop` is the outcome's reason, unless the run is settled.
    pub fn finish(&self, stop: Stop) -> Outcome {
        match self.incumbent.tariff() {
            Some(tariff) => self.lower_slots(tariff),
            None => self.lower_transponder_cost(),
        }
        let mut outcome = Outcome::default().with_plan(self.instance, self.plan());
        outcome.stop = if self.is_settled() { Stop::Finished } else { stop };
        outcome.statistics.insert("iterations".into(), Statistic::Count(self.incumbent.steps()));
        outcome
    }

    fn lower_slots(&self, tariff: Tariff) {
        let Some(best) = self.incumbent.solution_for(1) else { return };
        let (bounds, seed) =
            ((self.incumbent.narrowest(), &*self.incumbent.prices()), self.limits.seed);
        let narrower = priced_run::lower_slots(
            (self.instance, tariff),
            &best,
            bounds,
            seed,
            &self.outer_clock,
        );
        narrower.into_iter().for_each(|narrower| _ = self.incumbent.offer(narrower));
    }

    fn lower_transponder_cost(&self) {
        let Some(best) = self.incumbent.solution_for(1) else { return };
        let has_modes = best.paths.iter().any(|path| path.mode().is_some());
        let has_mode_costs =
            has_modes && self.instance.modes().iter().any(|mode| mode.cost.is_some());
        let mut of_entries = (0..self.instance.demands().len())
            .flat_map(|at| Price::Cost.of_entries(self.instance, at));
        let has_entry_costs = of_entries.next().is_some();
        if !(has_mode_costs || has_entry_costs)
            || self.score().is_none()
            || self.outer_clock.stop().is_some()
        {
            return;
        }
        // Swapping modes in the negotiation saves more in this short time, but it forms no pairs and
        // does not know the costs of routes.
        if has_entry_costs || !State::may_replace_lightpaths(self.instance) {
            let cheaper =
                priced_run::lower_cost(self.instance, &best, self.limits.seed, &self.outer_clock);
            return cheaper.into_iter().for_each(|cheaper| self.incumbent.offer_cheaper(cheaper));
        }
        let mut state = State::new(self.instance, &best, self.limits.seed, self.instruction_set);
        state.adopt_weights(self.incumbent.weights());
        let lightpaths = best.paths.len() as u64 + 20;
        let effort = (tuning::EFFORT_FOR_COST * lightpaths).min(tuning::MOST_EFFORT_FOR_COST)
            + tuning::LEAST_EFFORT_FOR_COST * lightpaths;
        state.lower_transponder_cost(effort, &self.outer_clock);
        self.incumbent.offer_cheaper(state.solution());
    }
}
