//! The best plan and the best bound so far, shared by the threads of one search.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fwdm_model::{Cancel, Event, Instance, Observer};

use super::solution::Solution;
use super::unit::Unit;

/// The lanes times slots of all workers together, at ten bytes each. A worker
/// that would exceed it does not start, and with none the first plan stands.
const MOST_CELLS: u64 = 1 << 27;

pub(super) struct Incumbent<'a> {
    instance: &'a Instance,
    pub unit: Unit,
    observer: &'a dyn Observer,
    /// Cancelled once nothing is left to gain.
    settled: Cancel,
    best: Mutex<Option<Arc<Solution>>>,
    /// The slots of `best`, to be read without the lock; `u32::MAX` while there is none.
    slots: AtomicU32,
    bound: AtomicU32,
    /// The weight of each lane in the latest certificate.
    weights: Mutex<Arc<[u64]>>,
    steps: AtomicU64,
    /// The largest of the demands' narrowest widths, below which there is no plan.
    narrowest: u32,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Incumbent<'a> {
    pub fn new(instance: &'a Instance, observer: &'a dyn Observer, settled: Cancel) -> Self {
        let narrowest = |demand| instance.service(demand).narrowest_width();
        Self {
            instance,
            unit: Unit::new(instance),
            observer,
            settled,
            best: Mutex::new(None),
            slots: AtomicU32::new(u32::MAX),
            bound: AtomicU32::new(0),
            weights: Mutex::new(Arc::new([])),
            steps: AtomicU64::new(0),
            narrowest: (0..instance.demands().len()).filter_map(narrowest).max().unwrap_or(0),
        }
    }

    /// Keeps a solution if it is the best so far, and says whether it is.
    pub fn offer(&self, solution: Solution) -> bool {
        let mut best = lock(&self.best);
        let is_better = solution.slots < self.slots();
        if is_better {
            self.slots.store(solution.slots, Relaxed);
            if self.instance.fits(solution.slots) {
                self.observer.notify(Event::Plan(solution.slots));
            }
            *best = Some(Arc::new(solution));
            self.cancel_if_settled();
        }
        is_better
    }

    /// Like `offer`, but it also keeps a solution that only ties.
    pub fn offer_cheaper(&self, solution: Solution) {
        self.offer(solution.clone());
        let mut best = lock(&self.best);
        if solution.slots == self.slots() {
            *best = Some(Arc::new(solution));
        }
    }

    pub fn raise_bound(&self, slots: u32) {
        // Without the lock, a plan and a bound that arrive together could each miss the other.
        let _best = lock(&self.best);
        self.bound.fetch_max(slots, Relaxed);
        self.observer.notify(Event::Bound(slots));
        self.cancel_if_settled();
    }

    fn cancel_if_settled(&self) {
        if self.is_settled() {
            self.settled.cancel();
        }
    }

    /// Whether the plan meets the bound, or the bound exceeds the band.
    pub fn is_settled(&self) -> bool {
        let bound = self.bound.load(Relaxed);
        self.slots() <= bound || !self.instance.fits(bound)
    }

    /// The slots of the best plan, even if it exceeds the band.
    pub fn slots(&self) -> u32 {
        self.slots.load(Relaxed)
    }

    /// The cells of a lane that the best plan needs.
    pub fn cells(&self) -> u32 {
        self.unit.cells(self.slots())
    }

    /// The fewest cells on a lane that are worth aiming at.
    pub fn lowest_target(&self) -> u32 {
        self.unit.cells_at_least(self.bound.load(Relaxed).max(self.narrowest))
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

    pub fn set_weights(&self, weights: Vec<u64>) {
        *lock(&self.weights) = weights.into();
    }

    pub fn solution(&self) -> Option<Arc<Solution>> {
        lock(&self.best).clone()
    }

    /// The best solution, if it has lightpaths and so many workers have memory for it.
    pub fn solution_for(&self, workers: usize) -> Option<Arc<Solution>> {
        let lanes = self.instance.network().lanes().len() as u64;
        let cells = |best: &Solution| lanes * u64::from(best.cells() + 32);
        self.solution()
            .filter(|best| !best.paths.is_empty() && cells(best) * workers as u64 <= MOST_CELLS)
    }
}
