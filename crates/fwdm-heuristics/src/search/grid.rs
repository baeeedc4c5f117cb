//! The cells within the target, one for each lane (a direction of a link) and slot: who holds them, and what they cost.
//!
//! A cell's present cost grows with its overlaps. Penalising a conflict raises two more costs.
//! The cell's history cost lasts about one period, of one step for each lightpath, and keeps
//! lightpaths from returning at once.
//! The lane's Lagrangian multiplier lasts hundreds of periods, and keeps routes off bottlenecks.

use fwdm_model::{Network, Occupancy};
use rand::RngCore;

use super::closed_cells::ClosedCells;
use super::diversification::Diversification;
use super::kernel::{BLOCKED, Rows, prefetch};
use super::random::below;
use super::shared_cells::SharedCells;
use super::solution::Path;
use super::tuning;

/// The 16-bit price of one unit of cost, at the start. The scale is halved whenever sums overflow.
const FINEST_SCALE: f32 = 256.0;
/// What one penalty adds to a history. It is above 1 so that halving leaves a remainder.
const HISTORY_STEP: u16 = 16;
/// A multiplier that decays to this becomes 0, because subnormal numbers are slow.
const NEGLIGIBLE: f32 = 1e-6;

#[derive(Clone, Copy, Default)]
struct Cell {
    /// The lightpath that holds the cell or, if several do, their record in [`SharedCells`].
    holders: u32,
    /// The number of holders, or `u16::MAX` if there are more.
    count: u16,
    history: u16,
}

#[derive(Clone, Copy)]
struct Lane {
    fibres: u16,
    multiplier: f32,
    /// Penalties in this period.
    penalties: u32,
}

/// A lightpath, and an overfull cell that it held when it was picked.
#[derive(Clone, Copy)]
pub(super) struct Conflict {
    pub path: u32,
    cell: u32,
}

pub(super) struct Grid {
    /// The target: the cells of a lane into which all lightpaths are to fit.
    cells_per_lane: usize,
    stride: usize,
    cells: Vec<Cell>,
    lanes: Vec<Lane>,
    shared_cells: SharedCells,
    prices: Rows,
    closed: ClosedCells,
    /// A price is a cost times this.
    scale: f32,
    /// See [`tuning::pace`].
    pace: f32,
    diversification: Diversification,
}

impl Grid {
    /// An empty grid for lightpaths of at most `widest` cells. It can never grow beyond
    /// `cells_per_lane`. The cells that are full in `occupancy` are closed.
    pub fn new(
        network: &Network,
        occupancy: &Occupancy,
        cells_per_lane: usize,
        widest: usize,
        pace: f32,
    ) -> Self {
        let lane = |lane: &fwdm_model::Lane| Lane {
            fibres: lane.fibres as u16,
            multiplier: 0.0,
            penalties: 0,
        };
        let lanes: Vec<Lane> = network.lanes().iter().map(lane).collect();
        // One blocked slot ends each row, so that no window runs into the next.
        let prices = Rows::blocked(lanes.len(), cells_per_lane + 1, widest);
        let (stride, cells) =
            (prices.stride(), vec![Cell::default(); prices.stride() * lanes.len()]);
        let mut grid = Self {
            cells_per_lane,
            stride,
            cells,
            lanes,
            shared_cells: SharedCells::default(),
            closed: ClosedCells::new(occupancy, &prices, cells_per_lane),
            prices,
            scale: FINEST_SCALE,
            pace,
            diversification: Diversification::NONE,
        };
        grid.reprice(0);
        grid
    }

    pub fn cells_per_lane(&self) -> usize {
        self.cells_per_lane
    }

    pub fn cells(&self) -> usize {
        self.cells_per_lane * self.lanes.len()
    }

    pub fn prices(&self) -> &Rows {
        &self.prices
    }

    pub fn closed(&self) -> &ClosedCells {
        &self.closed
    }

    pub fn scale(&self) -> f32 {
        self.scale
    }

    pub fn pace(&self) -> f32 {
        self.pace
    }

    pub fn overfull_cells(&self) -> usize {
        self.shared_cells.overfull()
    }

    pub fn multipliers(&self) -> impl Iterator<Item = f32> {
        self.lanes.iter().map(|lane| lane.multiplier)
    }

    /// What a slot of each lane costs when it is free and has no history.
    pub fn base_costs(&self) -> impl Iterator<Item = f32> {
        self.multipliers().map(|multiplier| 1.0 + self.diversification.base_factor * multiplier)
    }

    /// Changes the target. No lightpath may lie above the new one.
    pub fn set_cells_per_lane(&mut self, cells_per_lane: usize) {
        let old_end = std::mem::replace(&mut self.cells_per_lane, cells_per_lane);
        self.closed.set_end(cells_per_lane);
        if cells_per_lane > old_end {
            return self.reprice(0);
        }
        for row in self.prices.cells_mut().chunks_exact_mut(self.stride).take(self.lanes.len()) {
            row[cells_per_lane..old_end].fill(BLOCKED);
        }
    }

    /// Halves all prices, so that more costly routes fit in 16 bits.
    pub fn coarsen(&mut self) {
        assert!(self.scale > 0.0, "every candidate graph holds a route");
        self.scale /= 2.0;
        self.reprice(0);
    }

    pub fn refine(&mut self) {
        if self.scale < FINEST_SCALE {
            self.scale *= 2.0;
            self.reprice(0);
        }
    }

    /// Gives each lane at least this multiplier.
    pub fn raise_multipliers(&mut self, least: impl Iterator<Item = f32>) {
        self.lanes
            .iter_mut()
            .zip(least)
            .for_each(|(lane, least)| lane.multiplier = lane.multiplier.max(least));
        self.reprice(0);
    }

    /// Adds the period's penalties to the lanes' multipliers, and lets the history costs decay.
    pub fn end_period(&mut self, diversification: Diversification) {
        self.diversification = diversification;
        let gain = self.pace * tuning::MULTIPLIER_GAIN / self.cells_per_lane as f32;
        for lane in &mut self.lanes {
            let old = if lane.multiplier > NEGLIGIBLE {
                lane.multiplier * tuning::MULTIPLIER_KEPT
            } else {
                0.0
            };
            lane.multiplier = old + gain * std::mem::take(&mut lane.penalties) as f32;
        }
        self.reprice(tuning::HISTORY_HALVINGS);
    }

    fn reprice(&mut self, history_halvings: u32) {
        for lane in 0..self.lanes.len() {
            let (row, pricing) =
                (lane * self.stride..lane * self.stride + self.cells_per_lane, self.pricing(lane));
            for (price, cell) in
                self.prices.cells_mut()[row.clone()].iter_mut().zip(&mut self.cells[row])
            {
                cell.history >>= history_halvings;
                *price = pricing.price(cell);
            }
        }
        self.closed.block(&mut self.prices);
    }

    #[inline(always)]
    fn pricing(&self, lane: usize) -> Pricing {
        let Lane { fibres, multiplier, .. } = self.lanes[lane];
        Pricing {
            spare_fibres: fibres - 1,
            present: (1.0 + multiplier) * self.scale,
            history: (self.pace * tuning::PENALTY
                + self.diversification.penalty_factor * multiplier)
                / f32::from(HISTORY_STEP)
                * self.scale,
        }
    }

    /// The sum of the prices of the cells that a lightpath covers.
    #[inline]
    pub fn congestion(&self, path: &Path) -> u64 {
        let slots = path.start as usize..path.end() as usize;
        let prices =
            path.route.iter().flat_map(|&lane| &self.prices.row(lane as usize)[slots.clone()]);
        prices.map(|&price| u64::from(price)).sum()
    }

    #[inline]
    pub fn prefetch(&self, path: &Path) {
        for &lane in &path.route {
            prefetch(&self.cells[lane as usize * self.stride + path.start as usize]);
        }
    }

    #[inline]
    pub fn insert(&mut self, id: u32, path: &Path) {
        self.update(path, |cell, index, shared_cells, fibres| {
            match cell.count {
                0 => cell.holders = id,
                1 => cell.holders = shared_cells.open(index, cell.holders),
                _ => {}
            }
            if cell.count > 0 {
                shared_cells.join(cell.holders, id, fibres);
            }
            cell.count = cell.count.saturating_add(1);
        });
    }

    #[inline]
    pub fn remove(&mut self, id: u32, path: &Path) {
        self.update(path, |cell, _, shared_cells, fibres| {
            if cell.count == 1 {
                cell.count = 0;
            } else if let Some(last) = shared_cells.leave(cell.holders, id, fibres) {
                (cell.holders, cell.count) = (last, 1);
            } else {
                cell.count =
                    u16::try_from(shared_cells.get(cell.holders).holders.len()).unwrap_or(u16::MAX);
            }
        });
    }

    /// Changes and reprices each cell under a lightpath.
    #[inline(always)]
    fn update(&mut self, path: &Path, change: impl Fn(&mut Cell, u32, &mut SharedCells, u16)) {
        for &lane in &path.route {
            let (first, pricing) =
                (lane as usize * self.stride + path.start as usize, self.pricing(lane as usize));
            let held = first..first + path.width as usize;
            let prices = &mut self.prices.cells_mut()[held.clone()];
            for ((cell, price), index) in
                self.cells[held].iter_mut().zip(prices).zip(first as u32..)
            {
                change(cell, index, &mut self.shared_cells, pricing.spare_fibres + 1);
                *price = pricing.price(cell);
            }
        }
    }

    /// A random holder of a random overfull cell, if there is one.
    #[inline]
    pub fn pick_conflict(&self, rng: &mut impl RngCore) -> Option<Conflict> {
        (self.shared_cells.overfull() > 0).then(|| {
            let bits = rng.next_u64();
            let shared =
                self.shared_cells.nth_overfull(below(self.shared_cells.overfull(), bits as u32));
            prefetch(&self.cells[shared.cell as usize]);
            Conflict {
                path: shared.holders[below(shared.holders.len(), (bits >> 32) as u32)],
                cell: shared.cell,
            }
        })
    }

    /// Penalises the conflict's cell and returns its lane, unless the conflict has already ended.
    /// The cell is repriced when the lightpath is ripped up.
    #[inline]
    pub fn penalise(&mut self, conflict: Conflict) -> Option<usize> {
        let index = (conflict.cell / self.stride as u32) as usize;
        let lane = &mut self.lanes[index];
        let cell = &mut self.cells[conflict.cell as usize];
        let lasts = cell.count > lane.fibres
            && self.shared_cells.get(cell.holders).holders.contains(&conflict.path);
        if lasts {
            cell.history = cell.history.saturating_add(HISTORY_STEP);
            lane.penalties += 1;
        }
        lasts.then_some(index)
    }

    /// Compares all that is kept up to date with its recomputation from the lightpaths.
    #[cfg(test)]
    pub fn audit(&self, paths: &[Path]) {
        let mut overfull = Vec::new();
        for (index, cell) in self.cells.iter().enumerate() {
            let (lane, slot) = (index / self.stride, index % self.stride);
            let holds = |path: &Path| {
                path.route.contains(&(lane as u32))
                    && (path.start..path.end()).contains(&(slot as u32))
            };
            let holders: Vec<u32> =
                (0..paths.len() as u32).filter(|&id| holds(&paths[id as usize])).collect();
            let mut kept = match cell.count {
                0 => Vec::new(),
                1 => vec![cell.holders],
                _ => self.shared_cells.get(cell.holders).holders.to_vec(),
            };
            kept.sort_unstable();
            assert_eq!((usize::from(cell.count), &kept), (holders.len(), &holders));
            let is_open = slot < self.cells_per_lane && !self.closed.contains(index);
            assert!(is_open || holders.is_empty());
            let price = if is_open { self.pricing(lane).price(cell) } else { BLOCKED };
            assert_eq!(self.prices.at(lane, slot), price);
            overfull.extend((cell.count > self.lanes[lane].fibres).then_some(index as u32));
        }
        let mut listed: Vec<u32> = (0..self.shared_cells.overfull())
            .map(|nth| self.shared_cells.nth_overfull(nth).cell)
            .collect();
        listed.sort_unstable();
        assert_eq!(listed, overfull);
    }
}

/// How one lane's cells are priced, in 16-bit units. The kernel adds the lane's base cost.
#[derive(Clone, Copy)]
struct Pricing {
    spare_fibres: u16,
    present: f32,
    history: f32,
}

impl Pricing {
    #[inline(always)]
    fn price(self, cell: &Cell) -> u16 {
        let overlaps = f32::from(cell.count.saturating_sub(self.spare_fibres));
        let price = f32::from(cell.history) * self.history * (tuning::FREE_OVERLAPS + overlaps)
            + overlaps * self.present;
        // Adding 2^23 leaves the rounded number in the low bits, which vectorises where a cast does not.
        ((if price < 65_535.0 { price } else { 65_535.0 }) + 8_388_608.0).to_bits() as u16
    }
}
