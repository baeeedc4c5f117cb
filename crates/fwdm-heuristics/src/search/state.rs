//! One worker's lightpaths, which may overlap, and the operations from which the moves are made.

use std::sync::Arc;

use fwdm_model::{Carrier, Feature, Features, Instance, Occupancy, RateSelector};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use smallvec::SmallVec;

use super::demand_index::DemandIndex;
use super::diversification::Diversification;
use super::grid::{Conflict, Grid};
use super::kernel::{InstructionSet, prefetch};
use super::placer::Placer;
use super::solution::{Path, Solution, has_unlike_fibres};
use super::tuning;
use super::undo_log::UndoLog;
use super::unit::Unit;

pub(super) struct State<'a> {
    pub instance: &'a Instance,
    pub unit: Unit,
    pub grid: Grid,
    pub placer: Placer<'a>,
    pub rng: Xoshiro256PlusPlus,
    pub selector: RateSelector<'a>,
    /// Unused entries have no width and no route.
    pub paths: Vec<Path>,
    pub paths_of_demand: Vec<SmallVec<[u32; 4]>>,
    pub demand_index: DemandIndex,
    /// Lightpaths that lay above the target and have no new place yet; the last is placed first.
    pub waiting: Vec<Path>,
    pub undo_log: UndoLog,
    /// The probability that a step tries another mix of modes.
    pub resplitting: f32,
    /// The probability that a step tries to trade slots.
    pub exchanging: f32,
    /// What the grid applies from the next period on.
    pub diversification: Diversification,
    pub steps: u64,
    /// Whether some demand in slots has several widths, so that it can be re-split too.
    pub has_widths_to_choose: bool,
    unused: Vec<u32>,
    /// The next conflicts to be penalised.
    upcoming: Option<[Conflict; 3]>,
    period_end: u64,
    adopted_weights: Arc<[u64]>,
}

/// Precondition of the moves: each lightpath may take any slot, and any legal route that keeps off its mate.
/// The grid also only counts the holders of a cell, so a lane's fibres must be interchangeable.
const SOUND_UNDER: Features = Features::VERSION_3.without(Feature::Bands);

impl<'a> State<'a> {
    /// Whether the negotiation's moves keep every rule of an instance.
    pub fn suits(instance: &Instance) -> bool {
        instance.features().is_subset(SOUND_UNDER) && !has_unlike_fibres(instance)
    }

    /// Whether it may also add and remove lightpaths. It moves those of a protected demand, but never
    /// forms new pairs.
    pub fn may_replace_lightpaths(instance: &Instance) -> bool {
        Self::suits(instance) && !instance.features().contains(Feature::Protection)
    }

    pub fn new(
        instance: &'a Instance,
        solution: &Solution,
        seed: u64,
        set: InstructionSet,
    ) -> Self {
        Self::around(&Occupancy::new(instance), instance, solution, seed, set)
    }

    /// A state whose lightpaths keep off the cells that are full in `occupancy`.
    pub fn around(
        occupancy: &Occupancy,
        instance: &'a Instance,
        solution: &Solution,
        seed: u64,
        set: InstructionSet,
    ) -> Self {
        let unit = solution.unit;
        let (mut widest, mut has_widths_to_choose) = (1, false);
        for carriers in (0..instance.demands().len()).map(|demand| instance.carriers(demand)) {
            widest = carriers.iter().map(|one| unit.cells(one.width)).fold(widest, u32::max);
            has_widths_to_choose |= carriers.get(1).is_some_and(|second| second.mode.is_none());
        }
        let end = solution.cells() as usize;
        let hops: usize = solution.paths.iter().map(|path| path.route.len()).sum();
        let pace = tuning::pace(hops as f32 / solution.paths.len().max(1) as f32);
        let mut state = Self {
            instance,
            unit,
            grid: Grid::new(instance.network(), occupancy, end, widest as usize, pace),
            placer: Placer::new(instance, set),
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            selector: RateSelector::new(instance),
            paths: Vec::with_capacity(solution.paths.len()),
            paths_of_demand: vec![SmallVec::new(); instance.demands().len()],
            demand_index: DemandIndex::new(instance),
            waiting: Vec::new(),
            undo_log: UndoLog::default(),
            resplitting: tuning::RESPLITTING / pace,
            exchanging: 0.0,
            diversification: Diversification::NONE,
            steps: 0,
            has_widths_to_choose,
            unused: Vec::new(),
            upcoming: None,
            period_end: 0,
            adopted_weights: Arc::new([]),
        };
        state.placer.candidates.reserve(solution.paths.len());
        state.replace_lightpaths(solution);
        state
    }

    /// Takes over the lightpaths of a solution that fits the target. The multipliers are kept.
    pub fn replace_lightpaths(&mut self, solution: &Solution) {
        self.waiting.clear();
        for id in (0..self.paths.len() as u32).rev() {
            if self.paths[id as usize].width > 0 {
                self.remove(id);
            }
        }
        for path in &solution.paths {
            let (carrier, mut path) = (path.carrier(self.instance, self.unit), path.clone());
            path.pair = self.placer.candidates.pair(&path, &carrier);
            self.add(path);
        }
    }

    pub fn solution(&self) -> Solution {
        Solution::new(
            self.instance,
            self.unit,
            self.paths.iter().filter(|path| path.width > 0).cloned().collect(),
        )
    }

    #[inline]
    pub fn count_step(&mut self) {
        self.steps += 1;
        if self.steps >= self.period_end {
            self.end_period();
        }
    }

    /// Penalises a conflict, and returns its lightpath and lane. Conflicts are picked a few steps
    /// ahead, so that their data can be prefetched.
    #[inline]
    pub fn next_conflict(&mut self) -> Option<(u32, usize)> {
        loop {
            let picked = self.grid.pick_conflict(&mut self.rng)?;
            let [near, middle, far] = self.upcoming.unwrap_or([picked; 3]);
            self.upcoming = Some([middle, far, picked]);
            let path = |conflict: Conflict| &self.paths[conflict.path as usize];
            prefetch(&path(picked).route);
            prefetch(&path(picked).level);
            self.grid.prefetch(path(far));
            self.placer.candidates.prefetch_index(path(far).pair, path(far).level);
            self.placer.candidates.prefetch_hops(path(middle).pair, path(middle).level);
            if let Some(lane) = self.grid.penalise(near) {
                return Some((near.path, lane));
            }
        }
    }

    /// Takes a lightpath off the grid, to be reinserted under the same number.
    #[inline(always)]
    pub fn rip_up(&mut self, id: u32) -> Path {
        let path = std::mem::take(&mut self.paths[id as usize]);
        self.undo_log.note(id, &path);
        self.grid.remove(id, &path);
        path
    }

    #[inline(always)]
    pub fn reinsert(&mut self, id: u32, path: Path) {
        self.grid.insert(id, &path);
        self.placer.mates.note(&path);
        self.paths[id as usize] = path;
    }

    /// Puts a lightpath on the grid, at its stored route and slot.
    pub fn add(&mut self, path: Path) -> u32 {
        let id = self.unused.pop().unwrap_or(self.paths.len() as u32);
        if id as usize == self.paths.len() {
            self.paths.push(Path::default());
        }
        self.undo_log.note(id, &self.paths[id as usize]);
        self.grid.insert(id, &path);
        self.placer.mates.note(&path);
        self.paths_of_demand[path.demand as usize].push(id);
        self.paths[id as usize] = path;
        id
    }

    /// Takes a lightpath off the grid for good, and frees its number.
    pub fn remove(&mut self, id: u32) -> Path {
        let path = self.rip_up(id);
        let siblings = &mut self.paths_of_demand[path.demand as usize];
        if let Some(index) = siblings.iter().rposition(|&sibling| sibling == id) {
            siblings.swap_remove(index);
        }
        self.unused.push(id);
        path
    }

    /// Adds a new lightpath, no wider than the target, at its cheapest place.
    /// Returns its number and cost, or the lightpath itself if it finds no place.
    pub fn add_cheapest(
        &mut self,
        demand: usize,
        carrier: &Carrier,
        level: u8,
    ) -> Result<(u32, f32), Path> {
        let mut path = Path::new(demand, self.unit.kind(carrier));
        (path.pair, path.level) = (self.placer.candidates.pair(&path, carrier), level);
        if !self.placer.place(&mut path, &mut self.grid, &mut self.rng) {
            return Err(path);
        }
        let cost = self.placer.cost(&path, &self.grid);
        Ok((self.add(path), cost))
    }

    #[cold]
    fn end_period(&mut self) {
        // Ending a period touches every cell, so a large grid with few lightpaths gets longer periods.
        let period = self.paths.len().max(tuning::SHORTEST_PERIOD).max(self.grid.cells() / 48);
        self.period_end = self.steps + period as u64;
        self.grid.end_period(self.diversification);
        self.placer.end_period(&mut self.grid);
    }

    /// Diversifies by the steps since the target was set. Returns whether the search has stalled.
    pub fn diversify_if_stalled(&mut self, target_set_at_step: u64) -> bool {
        let patience = tuning::PATIENCE * (self.paths.len() as u64 + 100);
        let steps = self.steps - target_set_at_step;
        let stalled = steps > patience;
        self.placer.widening = tuning::WIDENING[usize::from(stalled)];
        self.diversification = Diversification::after(steps, patience, self.paths.len());
        stalled
    }

    /// Puts the lightpaths back as they were when the log was opened. History costs stay.
    pub fn roll_back(&mut self) {
        let originals = self.undo_log.close();
        for &(id, _) in &originals {
            if self.paths[id as usize].width > 0 {
                self.remove(id);
            }
        }
        for (_, path) in originals.into_iter().filter(|(_, path)| path.width > 0) {
            self.add(path);
        }
    }

    /// Raises the multipliers by a bound's weights if the weights are new, and says whether they were.
    pub fn adopt_weights(&mut self, weights: Arc<[u64]>) -> bool {
        let are_new = !weights.is_empty() && !Arc::ptr_eq(&weights, &self.adopted_weights);
        if are_new {
            self.raise_multipliers(&weights);
            self.adopted_weights = weights;
        }
        are_new
    }

    /// Raises the lanes' multipliers in proportion to their weights in a certificate.
    pub fn raise_multipliers(&mut self, weights: &[u64]) {
        let heaviest = weights.iter().copied().max().unwrap_or(0).max(1) as f32;
        self.grid.raise_multipliers(
            weights
                .iter()
                .map(|&weight| tuning::HEAVIEST_LANE_MULTIPLIER * weight as f32 / heaviest),
        );
        self.placer.rebuild_candidates(&self.grid);
    }

    /// Changes the target, in cells. The next steps find new places for the lightpaths above it.
    /// Every demand must have a carrier that fits.
    pub fn set_target(&mut self, end: u32) {
        for id in 0..self.paths.len() as u32 {
            if self.paths[id as usize].end() > end {
                let path = self.remove(id);
                self.waiting.push(path);
            }
        }
        self.grid.set_cells_per_lane(end as usize);
        // Lightpaths wider than the target are replaced last, once the shortfalls are known.
        self.waiting
            .sort_by_key(|path| (path.width <= end, path.width as usize * path.route.len()));
    }
}
