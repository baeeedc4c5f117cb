//! What it costs to eject each lightpath.
//!
//! A lightpath's value is the price of its cells on the cheapest route that is disjoint from any
//! mate. Its detour is what its actual route costs beyond that. A task's weight grows while the
//! task waits in the pool. The ejection cost is the value times the weight, less the detour, which
//! ejecting may save.

use super::layout::{Layout, NEVER};
use super::mixes::Mixes;
use super::order::Order;
use super::routes::{Candidate, RouteLists};
use super::tuning::{self, Regime};
use crate::search::strips::Strips;

/// The price of the cells of an average lightpath.
pub(super) const MEAN_VALUE: f32 = 1000.0;
const LEAST_COST: f32 = 10.0;
const MOST_COST: f32 = 1e8;
/// A decaying number stops at this value, because subnormal numbers are slow.
const NEGLIGIBLE: f32 = 1e-9;

#[derive(Clone, Copy, Default)]
struct Terms {
    task: u32,
    value: f32,
    detour: f32,
    tabu_until: u64,
}

pub(super) struct EjectionCosts {
    /// Each strip's share of the recent shortages, which acts as a Lagrangian multiplier.
    multipliers: Vec<f32>,
    /// How often each strip lacked room in this period.
    shortages: Vec<f32>,
    regime: Regime,
    strips: Strips,
    /// The price of a cell of each strip.
    prices: Vec<f32>,
    weights: Vec<f32>,
    terms: Vec<Terms>,
    costs: Vec<u32>,
    tabu: Vec<u32>,
    step: u64,
}

impl EjectionCosts {
    /// Starts from a multiplier for each lane. The costs are valid only after the first [`reprice`](Self::reprice).
    pub fn new(multipliers: Vec<f32>, regime: Regime, order: &Order, tasks: usize) -> Self {
        let multipliers = multipliers.repeat(order.strips.bands().len());
        let sum: f32 = multipliers.iter().sum();
        let mut costs = Self {
            shortages: vec![0.0; multipliers.len()],
            multipliers: multipliers.iter().map(|multiplier| multiplier / sum).collect(),
            regime,
            strips: order.strips,
            prices: Vec::new(),
            weights: vec![1.0; tasks],
            terms: Vec::new(),
            costs: Vec::new(),
            tabu: Vec::new(),
            step: 0,
        };
        costs.forget_lightpaths(order);
        costs
    }

    /// Prepares for a new order, of which only the taken runs are entered.
    pub fn forget_lightpaths(&mut self, order: &Order) {
        (self.terms, self.costs, self.tabu) = Default::default();
        for &id in order.taken() {
            self.enter(id, 0, 0.0, 0.0, 0);
            (self.terms[id as usize].tabu_until, self.costs[id as usize]) = (u64::MAX, NEVER);
        }
    }

    /// The ejection cost of each lightpath, by its number.
    pub fn costs(&self) -> &[u32] {
        &self.costs
    }

    pub fn prices(&self) -> &[f32] {
        &self.prices
    }

    pub fn weight(&self, task: usize) -> f32 {
        self.weights[task]
    }

    pub fn note_shortage(&mut self, lane: u32, band: u8, amount: f32) {
        self.shortages[self.strips.of(lane, band)] += amount;
    }

    /// Raises the weight of a task, and refreshes the costs of its lightpaths, `ids`.
    pub fn raise_weight(&mut self, task: usize, ids: impl Iterator<Item = u32>) {
        self.weights[task] +=
            self.regime.weight_gain + tuning::TOTAL_WEIGHT_GAIN / self.weights.len() as f32;
        ids.for_each(|id| self.refresh(id));
    }

    /// Enters a new lightpath, which is tabu for `tenure` steps.
    pub fn enter(&mut self, id: u32, task: usize, value: f32, detour: f32, tenure: u64) {
        let len = self.terms.len().max(id as usize + 1);
        self.terms.resize(len, Terms::default());
        self.costs.resize(len, 0);
        let tabu_until = if tenure > 0 { self.step + tenure + 1 } else { 0 };
        self.terms[id as usize] = Terms { task: task as u32, value, detour, tabu_until };
        self.tabu.extend((tenure > 0).then_some(id));
        self.refresh(id);
    }

    fn refresh(&mut self, id: u32) {
        let Terms { task, value, detour, tabu_until } = self.terms[id as usize];
        let cost = (value * self.weights[task as usize] - detour).clamp(LEAST_COST, MOST_COST);
        self.costs[id as usize] = if self.step < tabu_until { NEVER } else { cost as u32 };
    }

    /// Frees the lightpaths whose tabu tenure has ended, and periodically lets the weights decay.
    pub fn next_step(&mut self) {
        self.step += 1;
        let mut tabu = std::mem::take(&mut self.tabu);
        tabu.retain(|&id| {
            self.refresh(id);
            self.costs[id as usize] == NEVER
        });
        self.tabu = tabu;
        if self.step.is_multiple_of(tuning::STEPS_PER_DECAY) {
            let kept = self.regime.weight_kept;
            self.weights.iter_mut().for_each(|weight| *weight = 1.0 + (*weight - 1.0) * kept);
            (0..self.terms.len() as u32).for_each(|id| self.refresh(id));
        }
    }

    /// Updates the strips' prices from the shortages of the last `steps` steps.
    pub fn update_prices(&mut self, steps: u64, order: &Order) {
        let gain = tuning::MULTIPLIER_GAIN / steps as f32;
        for (multiplier, shortage) in self.multipliers.iter_mut().zip(&mut self.shortages) {
            *multiplier = (*multiplier + gain * std::mem::take(shortage)).max(NEGLIGIBLE);
        }
        let sum: f32 = self.multipliers.iter().sum();
        self.multipliers.iter_mut().for_each(|multiplier| *multiplier /= sum);

        let (mut weighted, mut cells) = (NEGLIGIBLE, NEGLIGIBLE);
        for path in order.ids().iter().map(|&id| order.path(id)) {
            weighted += order.price(path, &self.multipliers);
            cells += path.width as f32 * path.route.len() as f32;
        }
        let (even, total) = (self.regime.even_share, MEAN_VALUE * order.ids().len() as f32);
        let price =
            |multiplier| total * (even / cells + (1.0 - even) * multiplier / weighted) + NEGLIGIBLE;
        self.prices = self.multipliers.iter().map(price).collect();
    }

    /// Updates the strips' prices, and then every lightpath's value and detour.
    pub fn reprice(&mut self, steps: u64, layout: &Layout, mixes: &mut Mixes, lists: &RouteLists) {
        let order = &layout.order;
        self.update_prices(steps, order);

        for &id in order.ids() {
            let (path, task) = (order.path(id), layout.tasks.of_path(order.path(id)));
            let (taken, capacity) = (order.price(path, &self.prices), mixes.capacity(path));
            let mate = layout.mate_of(task);
            let is_open =
                |route: &&Candidate| mate.is_none_or(|(_, mate)| route.is_disjoint_from(mate));
            let mut value = taken;
            for route in lists.known(task).iter().filter(is_open) {
                for band in self.strips.bands() {
                    let Some(mix) = mixes.narrowest(task, &route.carriers, Some(band), capacity)
                    else {
                        continue;
                    };
                    value = value.min(
                        self.strips.price(&route.lanes, band, &self.prices) * mix.width as f32,
                    );
                }
            }
            self.enter(id, task, value, taken - value, 0);
        }
    }
}
