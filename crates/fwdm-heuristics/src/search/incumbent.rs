//! The best plan and the best bound so far, shared by the threads of one search.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fwdm_model::{Bound, Cancel, Event, Goal, Instance, Observer, Score};

use super::solution::Solution;
use super::unit::Unit;

/// The most grid cells (lanes times slots) of all workers together, at ten bytes each. A worker
/// that would exceed this does not start. If none starts, the first plan is the result.
const MOST_CELLS: u64 = 1 << 27;

pub(super) struct Incumbent<'a> {
    instance: &'a Instance,
    pub unit: Unit,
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
    /// Under `traffic`: the units of value that a cell of each lane is worth in the latest proof.
    prices: Mutex<Arc<[f32]>>,
    steps: AtomicU64,
    /// A trivial bound on the slots: the top of the fixed lightpaths, or the largest width that any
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
        let narrowest = unserved.filter_map(|demand| instance.service(demand).narrowest_width());
        Self {
            instance,
            unit: Unit::new(instance),
            observer,
            settled,
            best: Mutex::new(None),
            loss: AtomicU64::new(u64::MAX),
            bound: AtomicU64::new(0),
            most_loss: match instance.objective() {
                Goal::Traffic => instance.value_units().iter().sum(),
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

    /// What is minimised: the slots, or under `traffic` the units of value that are left out.
    fn loss_of(&self, solution: &Solution) -> u64 {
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
        }
        is_better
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
        let loss = match bound.carried {
            Some(most) => self.most_loss.saturating_sub(self.instance.units_of_value(most)),
            None if self.is_for_traffic() => {
                u64::from(!self.instance.fits(bound.slots)) * (self.most_loss + 1)
            }
            None => bound.slots.into(),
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
        !self.is_settled() && (self.is_for_traffic() || self.cells() > self.lowest_target())
    }

    pub fn loss(&self) -> u64 {
        self.loss.load(Relaxed)
    }

    /// The score of the best solution, if that is a plan.
    pub fn score(&self) -> Option<Score> {
        let left = self.most_loss.checked_sub(self.loss())?;
        Some(match self.is_for_traffic() {
            true => Score::Carried(self.instance.value_of_units(left)),
            false => Score::Slots(self.loss() as u32),
        })
    }

    /// The cells of a lane that the best plan needs; under `traffic`, the cells of the band.
    pub fn cells(&self) -> u32 {
        let band = self.instance.max_slots().filter(|_| self.is_for_traffic());
        self.unit.cells(band.unwrap_or(self.loss().try_into().unwrap_or(u32::MAX)))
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
        let network = self.instance.network();
        let mut prices = vec![0.0; network.lanes().len()];
        for entry in &case.weights {
            let value = entry.weight as f32 * entry.width as f32 / case.value_weight as f32;
            let lane = network.arc(entry.link, entry.from).map(|arc| network.arcs()[arc].lane);
            lane.into_iter().for_each(|lane| prices[lane] += value / self.cells() as f32);
        }
        *lock(&self.prices) = prices.into();
    }

    pub fn solution(&self) -> Option<Arc<Solution>> {
        lock(&self.best).clone()
    }

    /// The best solution, if it leaves anything to search and `workers` workers fit in memory.
    pub fn solution_for(&self, workers: usize) -> Option<Arc<Solution>> {
        let cells = self.instance.network().lanes().len() as u64 * (u64::from(self.cells()) + 32);
        let has_choices = |best: &Solution| !best.paths.is_empty() || self.is_for_traffic();
        self.solution().filter(|best| has_choices(best) && cells * workers as u64 <= MOST_CELLS)
    }
}
