//! The search for the most traffic: simulated annealing on which demands are carried, and where.
//!
//! A step finds a blocked demand the route and start where ejecting the lightpaths in the way costs
//! least, and may then block their demands instead. A demand counts for its value, less a share of
//! the bound's dual prices for its cells. Each cycle lowers that share along with the temperature.

use std::sync::Arc;

use fwdm_model::Instance;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::choices::Choices;
use super::layout::{Layout, NEVER};
use super::offers::{self, EFFORT_PER_OFFER, Offer};

use super::tuning;
use crate::search::blocked::Blocked;
use crate::search::incumbent::Incumbent;
use crate::search::random::{chance, fraction};
use crate::search::solution::{Route, Solution};

/// Values are scaled so that an average demand has this worth.
const MEAN_WORTH: f32 = 10_000.0;
/// The cap on a demand's worth. A demand that must be carried has this worth.
const MOST_WORTH: f32 = 1e8;
const FIXED_EFFORT: u64 = 100;

pub(in crate::search) struct Admission<'a> {
    instance: &'a Instance,
    incumbent: &'a Incumbent<'a>,
    choices: Choices<'a>,
    layout: Layout,
    rng: Xoshiro256PlusPlus,
    blocked: Blocked<'a>,
    /// The demands that were ejected last. They try again first.
    ejected: Vec<usize>,
    /// The price of a cell on each strip, from the latest bound.
    bound_prices: Arc<[f32]>,
    /// The factor that scales units of value to worth.
    worth_of_unit: f32,
    /// The mean worth that one cell carries in the first plan.
    even_price: f32,
    prices: Vec<f32>,
    /// What it costs to eject each lightpath.
    costs: Vec<u32>,
    temperature: f32,
    offers: Vec<Offer>,
    own_effort: u64,
    /// The effort at which this cycle began, and the effort that it lasts.
    cycle: (u64, u64),
    next_period: u64,
}

impl<'a> Admission<'a> {
    pub fn new(
        instance: &'a Instance,
        incumbent: &'a Incumbent<'a>,
        start: &Solution,
        seed: u64,
    ) -> Self {
        let choices = Choices::new(instance, &start.paths, start.unit, incumbent.cells());
        let mut layout = Layout::new(instance, choices.mixes.tasks.clone(), start.clone());
        layout.order.set_end(incumbent.cells());
        let units = instance.value_units();
        let worth_of_unit = MEAN_WORTH * units.len() as f32 / units.iter().sum::<u64>() as f32;
        let cells: f32 =
            start.paths.iter().map(|path| (path.width * path.route.len() as u32) as f32).sum();
        let carried =
            start.paths.iter().map(|path| units[path.demand as usize] as f32 * worth_of_unit);
        Self {
            instance,
            incumbent,
            choices,
            layout,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            blocked: Blocked::new(instance, incumbent, start),
            ejected: Vec::new(),
            bound_prices: Arc::new([]),
            worth_of_unit,
            even_price: (carried.sum::<f32>() + 1.0) / (cells + 1.0),
            prices: Vec::new(),
            costs: Vec::new(),
            temperature: 0.0,
            offers: Vec::new(),
            own_effort: 0,
            cycle: (0, 0),
            next_period: 0,
        }
    }

    fn effort(&self) -> u64 {
        self.own_effort + self.layout.effort() + self.choices.lists.effort
    }

    /// Takes steps for about this much effort, and returns the effort spent.
    pub fn round(&mut self, effort: u64) -> u64 {
        let before = self.effort();
        while self.effort() - before < effort && !self.incumbent.is_settled() {
            if self.effort() >= self.next_period {
                self.begin_period();
            }
            self.step();
            if self.blocked.would_be_best() {
                self.own_effort += 10 * self.layout.order.ids().len() as u64;
                self.incumbent
                    .offer(self.layout.order.pushed_down(self.instance, self.incumbent.unit));
            }
        }
        self.effort() - before
    }

    /// Sets the temperature and the prices for the next part of the cycle.
    fn begin_period(&mut self) {
        let (bound_prices, now) = (self.incumbent.prices(), self.effort());
        let has_new_prices = !Arc::ptr_eq(&bound_prices, &self.bound_prices);
        let is_new_cycle = has_new_prices || now >= self.cycle.0 + self.cycle.1;
        if has_new_prices {
            self.own_effort += self.blocked.set_prices(&bound_prices);
        }
        if is_new_cycle {
            let first =
                tuning::FIRST_CYCLE_PER_LIGHTPATH * (self.layout.order.ids().len() as u64 + 10);
            self.cycle = (now, if has_new_prices { first } else { self.cycle.1.saturating_mul(2) });
            self.bound_prices = bound_prices;
        }
        let left = 1.0 - (now - self.cycle.0) as f32 / self.cycle.1 as f32;
        let between = |[first, last]: [f32; 2]| last + (first - last) * left;
        self.temperature = MEAN_WORTH * between(tuning::TEMPERATURES);
        let (share, even) =
            (between(tuning::SHARES_OF_PRICES), tuning::EVEN_PRICE * self.even_price);
        let of_bound =
            |strip| self.bound_prices.get(strip).map_or(0.0, |price| price * self.worth_of_unit);
        self.prices = (0..self.layout.order.strips.count())
            .map(|strip| share * of_bound(strip) + even)
            .collect();
        if is_new_cycle {
            self.choices.lists.renew(&self.prices, &mut self.rng);
        }
        self.costs.clear();
        self.costs.resize(self.layout.order.id_limit(), NEVER);
        (0..self.instance.demands().len()).for_each(|demand| self.refresh_costs(demand));
        self.own_effort += 20 * self.instance.demands().len() as u64;
        self.next_period = self.effort() + self.cycle.1 / tuning::PERIODS_PER_CYCLE;
    }

    fn worth(&self, demand: usize) -> f32 {
        let worth = self.instance.value_units()[demand] as f32 * self.worth_of_unit;
        if self.instance.may_block(demand) { worth.min(MOST_WORTH) } else { MOST_WORTH }
    }

    /// Updates the ejection cost of a demand's lightpaths. Ejecting one blocks the whole demand.
    fn refresh_costs(&mut self, demand: usize) {
        let ids = self.layout.ids_of_task[self.layout.tasks.of_demand(demand)].iter().flatten();
        let paths = ids.clone().map(|&id| self.layout.order.path(id));
        let price: f32 = paths.map(|path| self.layout.order.price(path, &self.prices)).sum();
        let cost = (self.worth(demand) - price).max(1.0);
        ids.for_each(|&id| self.costs[id as usize] = cost as u32);
    }

    fn step(&mut self) {
        self.own_effort += FIXED_EFFORT;
        let wanted = self.ejected.pop().or_else(|| {
            let moves = chance(tuning::PERTURBING, &mut self.rng);
            let tight = moves.then(|| self.layout.order.tight_lightpath(&mut self.rng)).flatten();
            let Some(id) = tight else { return self.blocked.draw(&mut self.rng) };
            self.block(self.layout.order.path(id).demand as usize);
            self.layout.order.update();
            self.ejected.pop()
        });
        let Some(demand) = wanted.and_then(|like| self.blocked.take_like(like)) else { return };
        // This approximates an exponential variate, in arithmetic that is the same on every CPU.
        let noise = 4.0 * (1.0 / (1.0 - fraction(&mut self.rng)).sqrt().sqrt() - 1.0);
        let mut budget = self.worth(demand) + self.temperature * noise;
        if self.layout.tasks.of_demand(demand).all(|task| self.serve(task, &mut budget)) {
            return self.refresh_costs(demand);
        }
        let had_lightpaths = self
            .layout
            .tasks
            .of_demand(demand)
            .any(|task| !self.layout.ids_of_task[task].is_empty());
        self.block(demand);
        self.ejected.pop();
        if had_lightpaths {
            self.layout.order.update();
        }
    }

    /// Removes a demand's lightpaths and blocks it. The caller must then update the order.
    fn block(&mut self, demand: usize) {
        for task in self.layout.tasks.of_demand(demand) {
            while let Some(&id) = self.layout.ids_of_task[task].last() {
                self.layout.remove(id, &mut self.choices.lists);
            }
        }
        self.blocked.add(demand);
        if self.ejected.len() > tuning::MOST_EJECTED {
            self.ejected.remove(0);
        }
        self.ejected.push(demand);
    }

    /// Gives a task its lightpaths and pays for them; false if the budget does not suffice.
    fn serve(&mut self, task: usize, budget: &mut f32) -> bool {
        loop {
            let shortfall = self.choices.mixes.shortfall(task, self.layout.paths_of(task));
            if shortfall == 0 {
                return true;
            }
            let (layout, choices, rng) = (&self.layout, &mut self.choices, &mut self.rng);
            offers::list(&mut self.offers, (task, shortfall), layout, choices, &self.prices, rng);
            self.own_effort += EFFORT_PER_OFFER * self.offers.len() as u64;
            let Some((offer, blocking)) = self.best_offer(task, *budget) else { return false };
            *budget -= offer.price * offer.share + blocking as f32;
            self.insert(task, offer, blocking);
        }
    }

    /// The offer that costs least with its blockers, and the cost of the blockers alone. None if no
    /// offer is within the budget.
    fn best_offer(&mut self, task: usize, budget: f32) -> Option<(Offer, i64)> {
        let (mut best, mut least) = (None, budget);
        for &offer in &self.offers {
            let noise = tuning::ADMISSION_NOISE * self.temperature * fraction(&mut self.rng);
            let base = self.offers[0].price + offer.detour + noise;
            if base >= least {
                continue;
            }
            let route = &self.choices.lists.known(task)[offer.route];
            let blocking = self.layout.price_blockers(&self.costs, route, offer.part.kind);
            if base + (blocking as f32) < least && blocking < NEVER.into() {
                (best, least) = (Some((offer, blocking)), base + blocking as f32);
                self.layout.blockers.keep();
            }
        }
        best
    }

    fn insert(&mut self, task: usize, offer: Offer, blocking: i64) {
        let route = &self.choices.lists.known(task)[offer.route];
        let (compared, rng) = (tuning::STARTS_COMPARED, &mut self.rng);
        let (path, spot) =
            self.layout.new_lightpath((task, offer.part), route, blocking, compared, rng);
        let mut fibres = Route::new();
        for &lane in &path.route {
            let (fibre, ids) =
                self.layout.order.cheapest_fibre(lane, (&path, spot), &self.costs, &mut self.rng);
            for id in ids {
                // The blocker may already have been removed with another lightpath of its demand.
                let blocker = self.layout.order.path(id);
                if blocker.width > 0 {
                    self.block(blocker.demand as usize);
                }
            }
            fibres.push(fibre);
        }
        let id = self.layout.insert(path, &fibres, spot.low);
        self.costs.resize(self.layout.order.id_limit(), NEVER);
        // The demand's further lightpaths must not eject this one.
        self.costs[id as usize] = NEVER;
    }
}
