//! The load of each lane, and what it costs to add to it.
//!
//! A lane's height is its load per fibre. A cell's price rises smoothly as the height nears a
//! common level. The price includes a Lagrangian multiplier, which grows while the lane is above
//! the level. The level is the price-weighted mean height, so it rises towards the min-max load. A
//! load beyond the target also pays a penalty, which grows for as long as the excess lasts.

use fwdm_model::Instance;
use rand::RngCore;

use super::tuning;
use crate::search::random::fraction;

const MOST_MULTIPLIER: f32 = 1e6;
const MOST_PENALTY: f32 = 1e9;
/// A penalty that decays to this becomes 0, because subnormal numbers are slow.
const NEGLIGIBLE: f32 = 1e-6;

struct Lane {
    /// The cells in use on all fibres, including the reserved and fixed ones in `taken`.
    load: u32,
    taken: u32,
    /// The target times the fibres.
    capacity: u32,
    fibres: u32,
    /// One over the fibres.
    share: f32,
    multiplier: f32,
    penalty: f32,
}

pub(super) struct Loads {
    lanes: Vec<Lane>,
    level: f32,
    /// One over the distance below the level at which a price falls to a quarter.
    steepness: f32,
    updates: u32,
    /// The least price of a cell, even on an empty lane. It keeps routes short.
    floor: f32,
}

impl Loads {
    pub fn new(instance: &Instance, floor: f32) -> Self {
        let lane = |&fwdm_model::Lane { fibres, .. }| Lane {
            load: 0,
            taken: 0,
            capacity: u32::MAX,
            fibres,
            share: 1.0 / fibres as f32,
            multiplier: 1.0,
            penalty: 0.0,
        };
        let lanes = instance.network().lanes().iter().map(lane).collect();
        Self { lanes, level: 0.0, steepness: 0.0, updates: 0, floor }
    }

    /// Counts the reserved and fixed cells below `end` as load, and so the cells that lie in no band.
    pub fn count_taken(&mut self, instance: &Instance, end: u32) {
        let in_bands =
            instance.cells_of_bands().map(|cells| cells.end.min(end).saturating_sub(cells.start));
        let between_bands =
            in_bands.reduce(|a, b| a + b).map_or(0, |cells| end.saturating_sub(cells));
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            let runs = instance.taken(index).iter().map(|run| &run.cells);
            let taken =
                runs.map(|cells| cells.end.min(end).saturating_sub(cells.start)).sum::<u32>()
                    + between_bands * lane.fibres;
            lane.load = lane.load - std::mem::replace(&mut lane.taken, taken) + taken;
        }
    }

    pub fn add(&mut self, route: &[u32], width: u32) {
        route.iter().for_each(|&lane| self.lanes[lane as usize].load += width);
    }

    pub fn remove(&mut self, route: &[u32], width: u32) {
        route.iter().for_each(|&lane| self.lanes[lane as usize].load -= width);
    }

    /// The greatest height, rounded up.
    pub fn heaviest(&self) -> u32 {
        self.lanes.iter().map(|lane| lane.load.div_ceil(lane.fibres)).fold(0, u32::max)
    }

    pub fn level(&self) -> u32 {
        self.level as u32
    }

    pub fn exceed_target(&self, route: &[u32]) -> bool {
        route.iter().map(|&lane| &self.lanes[lane as usize]).any(|lane| lane.load > lane.capacity)
    }

    /// The price of a cell of each lane, without penalties.
    pub fn prices(&self) -> Vec<f32> {
        self.lanes.iter().map(|lane| self.price(lane, 0.0)).collect()
    }

    /// What one more cell of a lane costs.
    pub fn marginal_cost(&self, lane: usize) -> f32 {
        let lane = &self.lanes[lane];
        self.price(lane, 0.0) + if lane.load >= lane.capacity { lane.penalty } else { 0.0 }
    }

    /// The cost of adding `width` cells to each lane of a route.
    #[inline]
    pub fn cost(&self, route: &[u32], width: u32) -> f32 {
        let on_lane = |&lane: &u32| {
            let lane = &self.lanes[lane as usize];
            let excess = (lane.load + width).saturating_sub(lane.capacity).min(width);
            width as f32 * self.price(lane, width as f32 / 2.0) + excess as f32 * lane.penalty
        };
        route.iter().map(on_lane).sum()
    }

    #[inline]
    fn price(&self, lane: &Lane, added: f32) -> f32 {
        let slack = (self.level - (lane.load as f32 + added) * lane.share) * self.steepness;
        // Without a branch, since the sign of the slack cannot be predicted.
        let (below, above) = (slack.max(0.0), (-slack).max(0.0));
        let root = (1.0 + above) / (1.0 + below);
        (lane.multiplier * root * root + self.floor) * lane.share
    }

    /// Moves the level, but not below `lowest`, and then the multipliers.
    pub fn update_multipliers(&mut self, lowest: u32, mean_width: f32) {
        if self.updates == 0 {
            self.level = 0.7 * self.heaviest() as f32;
        }
        self.updates = self.updates.saturating_add(1);
        // The first loads are very uneven, and steep prices would only make them oscillate.
        let softness = tuning::SOFTNESS + 0.5 / self.updates as f32 / self.updates as f32;
        self.steepness = 1.0 / (softness * self.level).max(tuning::SOFTNESS_IN_WIDTHS * mean_width);
        for _ in 0..3 {
            let (paid, offered) = self.lanes.iter().fold((0.0, 0.0), |(paid, offered), lane| {
                let price = self.price(lane, 0.0);
                (paid + price * lane.load as f32, offered + price * lane.fibres as f32)
            });
            self.level = ((self.level + paid / offered) / 2.0).max(lowest as f32);
        }
        for lane in self.lanes.iter_mut().filter(|_| self.updates > 2) {
            let excess = (lane.load as f32 * lane.share - self.level) * self.steepness;
            let change = (excess * tuning::MULTIPLIER_RATE).clamp(-0.5, 0.5);
            let factor = if change > 0.0 { 1.0 + change } else { 1.0 / (1.0 - change) };
            lane.multiplier = (lane.multiplier * factor).clamp(1.0, MOST_MULTIPLIER);
        }
    }

    /// Raises the penalties of the lanes above `target` by random amounts, and lets the others decay.
    pub fn update_penalties(&mut self, target: u32, rng: &mut impl RngCore) {
        for index in 0..self.lanes.len() {
            let price = self.price(&self.lanes[index], 0.0);
            let lane = &mut self.lanes[index];
            lane.capacity = target.saturating_mul(lane.fibres);
            if lane.load > lane.capacity {
                let gain = tuning::PENALTY_GAIN * price + tuning::PENALTY_GROWTH * lane.penalty;
                lane.penalty = (lane.penalty + gain * fraction(rng)).min(MOST_PENALTY);
            } else if lane.penalty > NEGLIGIBLE {
                lane.penalty *= tuning::PENALTY_KEPT;
            } else {
                lane.penalty = 0.0;
            }
        }
    }

    pub fn forget_penalties(&mut self) {
        self.lanes.iter_mut().for_each(|lane| lane.penalty = 0.0);
    }
}
