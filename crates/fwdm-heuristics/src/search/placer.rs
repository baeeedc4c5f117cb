//! Finds the cheapest route and slot for one lightpath: it chooses what the kernel is to price.

use std::ops::Range;

use fwdm_model::Instance;
use rand::RngCore;

use super::base_costs::BaseCosts;
use super::candidates::{Candidates, LEVELS};
use super::grid::Grid;
use super::kernel::{BLOCK, BLOCKED, InstructionSet, Kernel, Query};
use super::mates::Mates;
use super::random::{below, chance};
use super::solution::Path;
use super::tuning;

/// The effort of a placement besides its kernel, in relaxed vectors.
const FIXED_EFFORT: usize = 200;

pub(super) struct Placer<'a> {
    pub candidates: Candidates<'a>,
    pub mates: Mates<'a>,
    /// The probability of trying a larger candidate graph than the lightpath's own.
    pub widening: f32,
    /// The work so far, counted in SIMD relaxations. Unlike time, this measure repeats exactly.
    pub effort: u64,
    kernel: Kernel,
    base_costs: BaseCosts,
    /// The highest cost of any placement in this period.
    highest_cost: u16,
    effort_when_built: u64,
}

impl<'a> Placer<'a> {
    pub fn new(instance: &'a Instance, set: InstructionSet) -> Self {
        Self {
            candidates: Candidates::new(instance),
            mates: Mates::new(instance),
            widening: tuning::WIDENING[0],
            effort: 0,
            kernel: Kernel::new(set),
            base_costs: BaseCosts::default(),
            highest_cost: 0,
            effort_when_built: 0,
        }
    }

    /// What a lightpath that is not on the grid would pay where it is.
    pub fn cost(&mut self, path: &Path, grid: &Grid) -> f32 {
        self.scaled_cost(path, grid) as f32 / grid.scale()
    }

    #[inline]
    fn scaled_cost(&mut self, path: &Path, grid: &Grid) -> u64 {
        let base_costs = self.base_costs.for_width(path.width, grid);
        grid.congestion(path)
            + path.route.iter().map(|&lane| u64::from(base_costs[lane as usize])).sum::<u64>()
    }

    /// Moves a lightpath that is not on the grid to the cheapest place found. Returns false if the
    /// lightpath had no place before, and closed cells leave it none.
    #[inline]
    pub fn place(&mut self, path: &mut Path, grid: &mut Grid, rng: &mut impl RngCore) -> bool {
        self.keep_off_mate(path);
        let mut level = (path.level + u8::from(chance(self.widening, rng))).min(LEVELS as u8 - 1);
        let starts = grid.cells_per_lane() - path.width as usize + 1;
        let all = starts.div_ceil(BLOCK);
        let mut blocks = self.blocks_to_price(path, level, all, grid, rng);
        let rotation = below((blocks.len() * BLOCK).min(starts), rng.next_u32());
        loop {
            // The kernel may not cover the present place, so that is priced separately.
            let staying =
                if path.route.is_empty() { u64::MAX } else { self.scaled_cost(path, grid) };
            let query = self.candidates.get(path.pair, level).query(
                path.width,
                blocks.clone(),
                grid,
                &mut self.base_costs,
            );
            self.effort += effort_of(&query);
            if let Some((cost, slot)) = self.kernel.cheapest(&query, rotation) {
                self.highest_cost = self.highest_cost.max(cost);
                if u64::from(cost) <= staying {
                    path.start = slot as u32;
                    self.kernel.trace(&query, slot, &mut path.route);
                }
                break;
            }
            // Either every sum has overflowed, or closed cells block every place that was priced.
            let plain = grid.closed().without_costs(query);
            if plain.is_none_or(|plain| self.kernel.cheapest(&plain, 0).is_some()) {
                grid.coarsen();
                self.base_costs.forget();
            } else if !path.route.is_empty() {
                return true;
            } else if blocks.len() < all {
                blocks = 0..all;
            } else if usize::from(level) + 1 < LEVELS {
                level += 1;
            } else {
                return false;
            }
        }
        path.level = self.candidates.level_of(path.pair, level, &path.route);
        true
    }

    /// Gives a lightpath that is not on the grid its cheapest route in its slot, and returns the cost.
    pub fn route_in_slot(&mut self, path: &mut Path, grid: &Grid) -> f32 {
        self.keep_off_mate(path);
        let slot = path.start as usize;
        let blocks = slot / BLOCK..slot / BLOCK + 1;
        let query = self.candidates.get(path.pair, path.level).query(
            path.width,
            blocks,
            grid,
            &mut self.base_costs,
        );
        self.effort += effort_of(&query);
        self.kernel.cheapest(&query, 0);
        let cost = self.kernel.cost_at(&query, slot);
        if cost == BLOCKED {
            return f32::INFINITY;
        }
        self.kernel.trace(&query, slot, &mut path.route);
        f32::from(cost) / grid.scale()
    }

    #[inline]
    fn keep_off_mate(&mut self, path: &Path) {
        let barred = self.mates.is_protected(path).then(|| self.mates.barred(path));
        self.candidates.bar(barred.unwrap_or_default());
    }

    /// The blocks of first slots to price: all if that is cheap, and otherwise a window, most often
    /// around the lightpath's own slot.
    #[inline]
    fn blocks_to_price(
        &mut self,
        path: &Path,
        level: u8,
        all: usize,
        grid: &Grid,
        rng: &mut impl RngCore,
    ) -> Range<usize> {
        let each = self.candidates.get(path.pair, level).relaxations() * (path.width as usize + 2);
        if all == 1 || each * all <= tuning::NEAR_EFFORT {
            return 0..all;
        }
        let (effort, anchor) = if path.route.is_empty() {
            ((tuning::FIRST_EFFORT as f32 / grid.pace()) as usize, below(all, rng.next_u32()))
        } else if chance(tuning::LOOKING_FAR, rng) {
            (tuning::FAR_EFFORT, below(all, rng.next_u32()))
        } else {
            (tuning::NEAR_EFFORT, path.start as usize / BLOCK)
        };
        let count = effort.div_ceil(each).min(all);
        let first = anchor.saturating_sub(below(count, rng.next_u32())).min(all - count);
        first..first + count
    }

    /// Adapts the price scale and the candidate graphs to a grid whose period has just ended.
    pub fn end_period(&mut self, grid: &mut Grid) {
        if std::mem::take(&mut self.highest_cost) < BLOCKED / 4 {
            grid.refine();
        }
        self.base_costs.forget();
        self.effort += grid.cells() as u64;
        let per_building = (tuning::EFFORT_PER_BUILDING as f32 / grid.pace()) as u64;
        if self.effort - self.effort_when_built > per_building * self.candidates.effort {
            self.rebuild_candidates(grid);
        }
    }

    /// Rebuilds the candidate graphs, so that they keep off lanes with a high multiplier.
    pub fn rebuild_candidates(&mut self, grid: &Grid) {
        self.base_costs.forget();
        self.candidates.set_lengths(
            &grid.multipliers().map(|multiplier| 1.0 + multiplier).collect::<Vec<_>>(),
        );
        (self.candidates.effort, self.effort_when_built) = (0, self.effort);
    }
}

#[inline(always)]
fn effort_of(query: &Query) -> u64 {
    (FIXED_EFFORT + query.hops.len() * query.blocks * (query.width + 2)) as u64
}
