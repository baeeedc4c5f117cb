//! The best plan and the best bound so far, shared by the threads of one search.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fwdm_model::{Bound, Cancel, Event, Goal, Instance, Observer, Score};

use fwdm_service::Tariff;

use super::solution::Solution;
use super::unit::Unit;

/// The most grid cells (lanes times slots) of all workers together, at ten bytes each. A worker
/// that would exceed this does not start. If none starts, the first plan is the result.
const MOST_CELLS: u64 = 1 << 27;

pub(super) struct Incumbent<'a> {
    instance: &'a Instance,
    pub unit: Unit,
    /// Under a priced objective: its tariff, and what the fixed lightpaths pay.
    prices_of: Option<(Tariff<'a>, u128)>,
    observer: &'a dyn Observer,
    /// Cancelled once nothing is left to gain.
    settled: Cancel,
    best: Mutex<Option<Arc<Solution>>>,
    /// The [loss](Self::loss_of) of `best`, to be read without the lock; `u64::MAX` while there is none.
    loss: AtomicU64,
    /// A lower bound on the loss of any plan.
    bound: AtomicU64,
    /// The highest loss of a plan that keeps every rule.
    most_loss: u64,
    /// The weight of each lane in the latest certificate.
    weights: Mutex<Arc<[u64]>>,
    /// The units of value or of price that a cell of each lane is worth in the latest proof, band after band.
    prices: Mutex<Arc<[f32]>>,
    /// Lightpaths whose loads meet the bound, or that are cheap, which one worker may try to fit.
    routing: Mutex<Option<Solution>>,
    steps: AtomicU64,
    /// A trivial bound on the slots: the top of the fixed lightpaths, or the most that any one
    /// demand needs at least.
    narrowest: u32,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Incumbent<'a> {
    pub fn new(instance: &'a Instance, observer: &'a dyn Observer, settled: Cancel) -> Self {
        let unserved =
            (0..instance.demands().len()).filter(|&demand| instance.required(demand) > 0);
        let narrowest = unserved.filter_map(|demand| instance.service(demand).lowest_end());
        Self {
            instance,
            unit: Unit::new(instance),
            prices_of: Tariff::of(instance).map(|tariff| (tariff, tariff.of_all(instance.fixed()))),
            routing: Mutex::new(None),
            observer,
            settled,
            best: Mutex::new(None),
            loss: AtomicU64::new(u64::MAX),
            bound: AtomicU64::new(0),
            most_loss: match instance.objective() {
                Goal::Traffic => instance.value_units().iter().sum(),
                goal if goal.is_priced() => u64::MAX - 1,
                _ => instance.max_slots().unwrap_or(u32::MAX).into(),
            },
            weights: Mutex::new(Arc::new([])),
            prices: Mutex::new(Arc::new([])),
            steps: AtomicU64::new(0),
            narrowest: narrowest.fold(instance.fixed_slots(), u32::max),
        }
    }

    pub fn is_for_traffic(&self) -> bool {
        self.instance.objective() == Goal::Traffic
    }

    /// The tariff of a priced objective.
    pub fn tariff(&self) -> Option<Tariff<'a>> {
        self.prices_of.map(|(tariff, _)| tariff)
    }

    /// Under `traffic`: the loss if a demand gets no lightpath. For a demand that must be served,
    /// this exceeds the loss of every valid plan.
    pub fn loss_if_left_out(&self, demand: usize) -> u64 {
        let instance = self.instance;
        let is_served =
            instance.required(demand) == 0 && instance.fixed_without_backup(demand).is_empty();
        match instance.may_block(demand) {
            true => instance.value_units()[demand],
            false => u64::from(!is_served) * (self.most_loss + 1),
        }
    }

    /// What is minimised: the slots, the units of value that are left out, or the units of price of the
    /// new lightpaths.
    fn loss_of(&self, solution: &Solution) -> u64 {
        if let Some(tariff) = self.tariff() {
            let price = solution.price(self.instance, tariff).min(self.most_loss.into()) as u64;
            return if self.instance.fits(solution.slots) { price } else { u64::MAX };
        }
        if !self.is_for_traffic() {
            return solution.slots.into();
        }
        let losses = self.left_out(solution).map(|demand| self.loss_if_left_out(demand));
        losses.fold(0, u64::saturating_add).min(u64::MAX - 1)
    }

    /// The demands that lack lightpaths.
    pub fn left_out(&self, solution: &Solution) -> impl Iterator<Item = usize> {
        let mut has_none = vec![true; self.instance.demands().len()];
        solution.paths.iter().for_each(|path| has_none[path.demand as usize] = false);
        (0..has_none.len())
            .filter(move |&demand| has_none[demand] && self.loss_if_left_out(demand) > 0)
    }

    /// Keeps a solution if it is the best so far, and says whether it is.
    pub fn offer(&self, solution: Solution) -> bool {
        let (loss, mut best) = (self.loss_of(&solution), lock(&self.best));
        let is_better = loss < self.loss();
        if is_better {
            self.loss.store(loss, Relaxed);
            self.score().into_iter().for_each(|score| self.observer.notify(Event::of_plan(score)));
            *best = Some(Arc::new(solution));
            self.cancel_if_settled();
        } else if loss == self.loss()
            && self.tariff().is_some()
            && best.as_ref().is_some_and(|best| solution.slots < best.slots)
        {
            *best = Some(Arc::new(solution));
        }
        is_better
    }

    pub fn offer_routing(&self, routing: Solution) {
        *lock(&self.routing) = Some(routing);
    }

    pub fn take_routing(&self) -> Option<Solution> {
        lock(&self.routing).take()
    }

    /// Like `offer`, but a solution with the same loss as the best replaces it too.
    pub fn offer_cheaper(&self, solution: Solution) {
        self.offer(solution.clone());
        let mut best = lock(&self.best);
        if self.loss_of(&solution) == self.loss() {
            *best = Some(Arc::new(solution));
        }
    }

    pub fn raise_bound(&self, bound: &Bound) {
        let loss = match (bound.score(), self.prices_of) {
            (Score::Carried(most), _) => {
                self.most_loss.saturating_sub(self.instance.units_of_value(most))
            }
            (Score::Value(least), Some((tariff, fixed))) => {
                u128::from(tariff.units_reaching(least)).saturating_sub(fixed) as u64
            }
            _ if self.instance.objective() == Goal::Slots => bound.slots.into(),
            _ => u64::from(!self.instance.fits(bound.slots)) * (self.most_loss + 1),
        };
        // Without the lock, a plan and a bound that arrive together could each miss the other.
        let _best = lock(&self.best);
        self.bound.fetch_max(loss, Relaxed);
        self.observer.notify(Event::of_bound(bound));
        self.cancel_if_settled();
    }

    fn cancel_if_settled(&self) {
        if self.is_settled() {
            self.settled.cancel();
        }
    }

    /// Whether the plan meets the bound, or the bound shows that no plan exists.
    pub fn is_settled(&self) -> bool {
        let bound = self.bound.load(Relaxed);
        self.loss() <= bound || bound > self.most_loss
    }

    /// Whether a search could still gain anything.
    pub fn can_improve(&self) -> bool {
        !self.is_settled()
            && (self.instance.objective() != Goal::Slots || self.cells() > self.lowest_target())
    }

    pub fn loss(&self) -> u64 {
        self.loss.load(Relaxed)
    }

    /// The score of the best solution, if that is a plan.
    pub fn score(&self) -> Option<Score> {
        let left = self.most_loss.checked_sub(self.loss())?;
        Some(match self.prices_of {
            Some((tariff, fixed)) => Score::Value(tariff.value(fixed + u128::from(self.loss()))),
            None if self.is_for_traffic() => Score::Carried(self.instance.value_of_units(left)),
            None => Score::Slots(self.loss() as u32),
        })
    }

    /// The cells of a lane that the best plan needs; unless the objective is `slots`, those of the band.
    pub fn cells(&self) -> u32 {
        self.unit.cells(match self.instance.objective() {
            Goal::Slots => self.loss().try_into().unwrap_or(u32::MAX),
            _ => self.instance.max_slots().unwrap_or(u32::MAX),
        })
    }

    /// The cells of a lane in which to look for a cheaper plan. A band far wider than the best plan would
    /// only slow the search.
    pub fn cells_for_prices(&self, best: &Solution) -> u32 {
        self.cells().min(best.cells().saturating_mul(4).saturating_add(self.widest()))
    }

    fn widest(&self) -> u32 {
        let carriers =
            (0..self.instance.demands().len()).flat_map(|demand| self.instance.carriers(demand));
        carriers.map(|one| self.unit.cells(one.lowest_end())).fold(0, u32::max)
    }

    /// The fewest cells on a lane that any plan may have, by the widths alone.
    pub fn narrowest(&self) -> u32 {
        self.unit.cells_at_least(self.narrowest)
    }

    /// The fewest cells on a lane that are worth aiming at, if the objective is `slots`.
    pub fn lowest_target(&self) -> u32 {
        self.unit.cells_at_least((self.bound.load(Relaxed) as u32).max(self.narrowest))
    }

    /// The steps that all workers have taken.
    pub fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }

    pub fn add_steps(&self, steps: u64) {
        self.steps.fetch_add(steps, Relaxed);
    }

    pub fn weights(&self) -> Arc<[u64]> {
        lock(&self.weights).clone()
    }

    pub fn prices(&self) -> Arc<[f32]> {
        lock(&self.prices).clone()
    }

    /// Keeps the weights of a bound's certificate or proof, if it has either.
    pub fn take_weights(&self, bound: &Bound) {
        let Some(weights) = bound.lane_weights(self.instance) else { return };
        *lock(&self.weights) = weights.into();
        let case = bound.proof.iter().flat_map(|proof| proof.cases()).next();
        let Some(case) = case.filter(|case| case.value_weight > 0) else { return };
        if self.tariff().is_some() && case.weights.is_empty() {
            return;
        }
        let network = self.instance.network();
        let (lanes, windows) = (network.lanes().len(), self.unit.windows(self.instance));
        let mut prices = vec![0.0; lanes * windows.len()];
        for (window, prices) in windows.iter().zip(prices.chunks_mut(lanes.max(1))) {
            let cells = window.end.min(self.cells()).saturating_sub(window.start).max(1) as f32;
            for entry in &case.weights {
                let Some(arc) = network.arc(entry.link, entry.from) else { continue };
                let lane = network.arcs()[arc].lane;
                let within = (entry.first_slot + entry.width)
                    .min(window.end)
                    .saturating_sub(entry.first_slot.max(window.start));
                let fibres = entry.fibre.map_or(1, |_| network.lanes()[lane].fibres);
                prices[lane] += entry.weight as f32 * within as f32
                    / case.value_weight as f32
                    / cells
                    / fibres as f32;
            }
        }
        *lock(&self.prices) = prices.into();
    }

    pub fn solution(&self) -> Option<Arc<Solution>> {
        lock(&self.best).clone()
    }

    /// The best solution, if it leaves anything to search and `workers` workers fit in memory.
    pub fn solution_for(&self, workers: usize) -> Option<Arc<Solution>> {
        let cells = |best: &Solution| {
            let each = if self.tariff().is_some() { best.cells() } else { self.cells() };
            self.instance.network().lanes().len() as u64 * (u64::from(each) + 32)
        };
        let has_choices = |best: &Solution| !best.paths.is_empty() || self.is_for_traffic();
        self.solution()
            .filter(|best| has_choices(best) && cells(best) * workers as u64 <= MOST_CELLS)
    }
}
