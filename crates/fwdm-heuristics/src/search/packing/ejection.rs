//! The ejection search, modelled on Nagata and Bräysy (2009) for vehicle routing.
//!
//! The placed lightpaths always fit in the target, and tasks that lack lightpaths wait in an
//! ejection pool. A step gives one such task the route and start whose blockers (the lightpaths in
//! the way) are cheapest, and ejects the blockers into the pool.

use fwdm_model::Instance;
use rand::RngCore;

use super::choices::Choices;
use super::ejection_costs::{EjectionCosts, MEAN_VALUE};
use super::layout::{Layout, NEVER};
use super::mixes::Mixes;
use super::offers::{self, EFFORT_PER_OFFER, Offer};
use super::routes::RouteLists;
use super::tuning::{self, Regime};
use crate::search::random::{below, chance, choose, fraction};
use crate::search::solution::{Route, Solution};
use crate::search::unit::Unit;

/// The effort of a step, apart from listing offers, pricing them and updating the order.
const FIXED_EFFORT: u64 = 100;

pub(super) struct Ejection {
    layout: Layout,
    costs: EjectionCosts,
    pool: Vec<u32>,
    offers: Vec<Offer>,
    starts_compared: usize,
    /// Whether some lightpaths may still exceed the target.
    is_shrinking: bool,
    steps: u64,
    period_end: u64,
    own_effort: u64,
    /// This search's effort, and the route lists' effort, when the lists were last renewed.
    efforts_at_renewal: Option<(u64, u64)>,
}

impl Ejection {
    /// Starts from lightpaths without conflict, and from a price for each lane.
    pub fn new(layout: Layout, prices: Vec<f32>, regime: Regime) -> Self {
        Self {
            costs: EjectionCosts::new(prices, regime, &layout.order, layout.ids_of_task.len()),
            layout,
            pool: Vec::new(),
            offers: Vec::new(),
            starts_compared: regime.starts_compared,
            is_shrinking: false,
            steps: 0,
            period_end: 0,
            own_effort: 0,
            efforts_at_renewal: None,
        }
    }

    pub fn effort(&self) -> u64 {
        self.own_effort + self.layout.effort()
    }

    pub fn target(&self) -> u32 {
        self.layout.order.end()
    }

    pub fn set_target(&mut self, cells: u32) {
        self.layout.order.set_end(cells);
        self.is_shrinking = true;
    }

    pub fn solution(&self, instance: &Instance, unit: Unit) -> Solution {
        self.layout.order.pushed_down(instance, unit)
    }

    /// One step; false if every task is served within the target.
    pub fn step(&mut self, choices: &mut Choices, rng: &mut impl RngCore) -> bool {
        let Choices { mixes, lists } = choices;
        self.own_effort += FIXED_EFFORT;
        if self.is_shrinking {
            self.is_shrinking = self.eject_from_long_chain(lists);
            return true;
        }
        if self.pool.is_empty() {
            return false;
        }
        if self.steps >= self.period_end {
            self.end_period(mixes, lists, rng);
        }
        self.steps += 1;
        self.costs.next_step();
        let tight = chance(tuning::PERTURBING, rng).then(|| self.layout.order.tight_lightpath(rng));
        let task = match tight.flatten() {
            Some(id) => self.eject_and_update(id, lists),
            None => self.pick_from_pool(lists, rng),
        };
        self.serve(task, choices, rng);
        true
    }

    /// Ejects the highest lightpath that exceeds the target; false if none does.
    fn eject_from_long_chain(&mut self, lists: &mut RouteLists) -> bool {
        let Some(id) = self.layout.order.highest_beyond_end() else { return false };
        self.eject_and_update(id, lists);
        true
    }

    fn end_period(&mut self, mixes: &mut Mixes, lists: &mut RouteLists, rng: &mut impl RngCore) {
        let period = (self.layout.order.ids().len() as u64 / 2).max(tuning::SHORTEST_PERIOD);
        self.period_end = self.steps + period;
        self.costs.reprice(period, &self.layout, mixes, lists);
        self.own_effort += 80 * self.layout.order.ids().len() as u64;
        let is_due = |(own, of_lists)| {
            self.effort() - own >= tuning::EFFORT_PER_LISTING * (lists.effort - of_lists)
        };
        if self.efforts_at_renewal.is_none_or(is_due) {
            self.efforts_at_renewal = Some((self.effort(), lists.effort));
            lists.renew(self.costs.prices(), rng);
        }
    }

    /// Ejects a lightpath and updates the order. Returns the lightpath's task.
    fn eject_and_update(&mut self, id: u32, lists: &mut RouteLists) -> usize {
        let task = self.eject(id, lists);
        self.layout.order.update();
        task
    }

    /// Picks a random task from the pool and raises its weight. Sometimes the task gives up one
    /// more lightpath, so that it can choose another mix of modes.
    fn pick_from_pool(&mut self, lists: &mut RouteLists, rng: &mut impl RngCore) -> usize {
        let task = *choose(&self.pool, rng) as usize;
        if !self.layout.ids_of_task[task].is_empty() && chance(tuning::MERGING, rng) {
            self.eject_and_update(*choose(&self.layout.ids_of_task[task], rng), lists);
        }
        self.costs.raise_weight(task, self.layout.ids_of_task[task].iter().copied());
        task
    }

    /// Removes a lightpath, puts its task in the pool, and returns the task.
    fn eject(&mut self, id: u32, lists: &mut RouteLists) -> usize {
        let task = self.layout.remove(id, lists);
        if !self.pool.contains(&(task as u32)) {
            self.pool.push(task as u32);
        }
        task
    }

    /// Gives a task of the pool one more lightpath, unless that would eject more than the task is worth.
    fn serve(&mut self, task: usize, choices: &mut Choices, rng: &mut impl RngCore) {
        let shortfall = choices.mixes.shortfall(task, self.layout.paths_of(task));
        if shortfall == 0 {
            return self.pool.retain(|&other| other as usize != task);
        }
        offers::list(
            &mut self.offers,
            (task, shortfall),
            &self.layout,
            choices,
            self.costs.prices(),
            rng,
        );
        self.own_effort += EFFORT_PER_OFFER * self.offers.len() as u64;
        let lists = &mut choices.lists;
        let Some((offer, cost, blocking)) = self.best_offer(task, lists, rng) else {
            // The task has no route that is disjoint from its mate's, so the mate must move too.
            if let Some((id, _)) = self.layout.mate_of(task) {
                self.eject_and_update(id, lists);
            }
            return;
        };
        let Offer { route, part, price, share, .. } = offer;
        let (route, value) = (&lists.known(task)[route], self.offers[0].price);
        if blocking > 0 {
            for &lane in
                route.lanes.iter().filter(|&&lane| !self.layout.order.has_room(lane, part.kind))
            {
                self.costs.note_shortage(lane, part.kind.band, 1.0);
            }
            if cost > value * self.costs.weight(task) * tuning::TOLERANCE
                || blocking >= NEVER.into()
            {
                return;
            }
        }
        if part.capacity >= shortfall {
            self.pool.retain(|&other| other as usize != task);
        }
        let (path, spot) =
            self.layout.new_lightpath((task, part), route, blocking, self.starts_compared, rng);
        let mut fibres = Route::new();
        for &lane in &path.route {
            let (fibre, ids) =
                self.layout.order.cheapest_fibre(lane, (&path, spot), self.costs.costs(), rng);
            if !ids.is_empty() {
                self.costs.note_shortage(lane, part.kind.band, tuning::SHORTAGE_OF_BLOCKED_LANE);
            }
            ids.into_iter().for_each(|id| _ = self.eject(id, lists));
            fibres.push(fibre);
        }
        let id = self.layout.insert(path, &fibres, spot.low);
        let tenure = if blocking > 0 { below(tuning::TENURE, rng.next_u32()) } else { 0 };
        let (value, detour) = (value.min(price), (price - value).max(0.0));
        self.costs.enter(id, task, value * share, detour * share, tenure as u64);
    }

    /// The cheapest offer, its total cost, and the cost of its blockers alone. The total also
    /// counts the detour, and the share of the task that the offer leaves in the pool.
    fn best_offer(
        &mut self,
        task: usize,
        lists: &RouteLists,
        rng: &mut impl RngCore,
    ) -> Option<(Offer, f32, i64)> {
        let worth = self.offers.first()?.price * self.costs.weight(task);
        let mut best: Option<(Offer, f32, i64)> = None;
        for &offer in &self.offers {
            let noise = tuning::OFFER_NOISE * MEAN_VALUE * fraction(rng);
            let base = offer.detour + worth * (1.0 - offer.share) + noise;
            if best.is_some_and(|(_, least, _)| base >= least) {
                continue;
            }
            let route = &lists.known(task)[offer.route];
            let blocking = self.layout.price_blockers(self.costs.costs(), route, offer.part.kind);
            if best.is_none_or(|(_, least, _)| base + (blocking as f32) < least) {
                best = Some((offer, base + blocking as f32, blocking));
                self.layout.blockers.keep();
            }
        }
        best
    }

    #[cfg(test)]
    pub fn audit(&self, mixes: &Mixes) {
        self.layout.order.audit();
        let fits = |&id: &u32| self.layout.order.chain(id) <= self.target();
        assert!(self.is_shrinking || self.layout.order.ids().iter().all(fits));
        for task in 0..self.layout.ids_of_task.len() {
            let shortfall = mixes.shortfall(task, self.layout.paths_of(task));
            assert!(shortfall == 0 || self.pool.contains(&(task as u32)));
        }
    }
}
