//! The ejection search, after that of Nagata and Bräysy (2009) for vehicle routing.
//!
//! Its lightpaths always fit in the target, and demands that lack some wait in a pool. A step gives
//! one of them the route and start whose blockers are cheapest, and ejects those into the pool.

use fwdm_model::Instance;
use rand::RngCore;
use smallvec::SmallVec;

use super::Choices;
use super::blockers::Blockers;
use super::ejection_costs::{EjectionCosts, MEAN_VALUE};
use super::mixes::{Mixes, Part};
use super::order::Order;
use super::routes::RouteLists;
use super::tuning::{self, Regime};
use crate::search::random::{below, chance, choose, fraction};
use crate::search::solution::{Path, Route};

/// The effort of a step, and of each of its offers, besides the pricing and the order.
const FIXED_EFFORT: u64 = 100;
const EFFORT_PER_OFFER: u64 = 20;

/// A lightpath that could go to a demand, as the first of a mix on one of its listed routes.
#[derive(Clone, Copy)]
struct Offer {
    route: usize,
    part: Part,
    /// The price of the cells of the whole mix.
    price: f32,
    /// The lightpath's share of those.
    share: f32,
}

pub(super) struct Ejection {
    order: Order,
    costs: EjectionCosts,
    blockers: Blockers,
    pool: Vec<u32>,
    ids_of_demand: Vec<SmallVec<[u32; 4]>>,
    offers: Vec<Offer>,
    /// Whether some lightpaths may still exceed the target.
    is_shrinking: bool,
    steps: u64,
    period_end: u64,
    own_effort: u64,
    /// Its effort and that of the route lists when they were last renewed.
    efforts_at_renewal: Option<(u64, u64)>,
}

impl Ejection {
    /// It starts from lightpaths without conflict, and from a price for each lane.
    pub fn new(instance: &Instance, paths: Vec<Path>, prices: Vec<f32>, regime: Regime) -> Self {
        let (order, demands) = (Order::new(instance, paths), instance.demands().len());
        let mut ids_of_demand = vec![SmallVec::new(); demands];
        order.ids().iter().for_each(|&id| ids_of_demand[order.path(id).demand as usize].push(id));
        Self {
            order,
            costs: EjectionCosts::new(prices, regime, demands),
            blockers: Blockers::default(),
            pool: Vec::new(),
            ids_of_demand,
            offers: Vec::new(),
            is_shrinking: false,
            steps: 0,
            period_end: 0,
            own_effort: 0,
            efforts_at_renewal: None,
        }
    }

    pub fn effort(&self) -> u64 {
        self.own_effort + self.order.effort + self.blockers.effort
    }

    pub fn target(&self) -> u32 {
        self.order.end
    }

    pub fn set_target(&mut self, cells: u32) {
        (self.order.end, self.is_shrinking) = (cells, true);
    }

    pub fn paths(&self) -> Vec<Path> {
        self.order.pushed_down()
    }

    /// One step; false if every demand is served within the target.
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
        let demand = match chance(tuning::PERTURBING, rng) && !self.order.ids().is_empty() {
            true => self.perturb(lists, rng),
            false => self.pick_from_pool(lists, rng),
        };
        self.serve(demand, mixes, lists, rng);
        true
    }

    /// Ejects the highest lightpath that exceeds the target; false if none does.
    fn eject_from_long_chain(&mut self, lists: &mut RouteLists) -> bool {
        let is_long = |&&id: &&u32| self.order.chain(id) > self.order.end;
        let Some(&id) = self.order.ids().iter().rfind(is_long) else { return false };
        self.eject(id, lists);
        self.order.update();
        true
    }

    fn end_period(&mut self, mixes: &mut Mixes, lists: &mut RouteLists, rng: &mut impl RngCore) {
        let period = (self.order.ids().len() as u64 / 2).max(tuning::SHORTEST_PERIOD);
        self.period_end = self.steps + period;
        self.costs.reprice(period, &self.order, mixes, lists);
        self.own_effort += 80 * self.order.ids().len() as u64;
        let is_due = |(own, of_lists)| {
            self.effort() - own >= tuning::EFFORT_PER_LISTING * (lists.effort - of_lists)
        };
        if self.efforts_at_renewal.is_none_or(is_due) {
            self.efforts_at_renewal = Some((self.effort(), lists.effort));
            lists.renew(self.costs.prices(), rng);
        }
    }

    /// Ejects a lightpath that has little room to shift, so that it may find a better place.
    fn perturb(&mut self, lists: &mut RouteLists, rng: &mut impl RngCore) -> usize {
        let ids = (0..tuning::LIGHTPATHS_COMPARED).map(|_| *choose(self.order.ids(), rng));
        let id = ids.max_by_key(|&id| self.order.chain(id)).expect("some are drawn");
        let demand = self.eject(id, lists);
        self.order.update();
        demand
    }

    /// A random demand of the pool, whose weight grows. Now and then it gives up another lightpath, for a new mix.
    fn pick_from_pool(&mut self, lists: &mut RouteLists, rng: &mut impl RngCore) -> usize {
        let demand = *choose(&self.pool, rng) as usize;
        if !self.ids_of_demand[demand].is_empty() && chance(tuning::MERGING, rng) {
            self.eject(*choose(&self.ids_of_demand[demand], rng), lists);
            self.order.update();
        }
        self.costs.raise_weight(demand, &self.ids_of_demand[demand]);
        demand
    }

    /// Returns the demand, which joins the pool.
    fn eject(&mut self, id: u32, lists: &mut RouteLists) -> usize {
        let Path { demand, route, .. } = self.order.remove(id);
        lists.remember(demand as usize, &route);
        self.ids_of_demand[demand as usize].retain(|other| *other != id);
        if !self.pool.contains(&demand) {
            self.pool.push(demand);
        }
        demand as usize
    }

    /// Gives a demand of the pool one more lightpath, unless that would eject more than the demand is worth.
    fn serve(
        &mut self,
        demand: usize,
        mixes: &mut Mixes,
        lists: &mut RouteLists,
        rng: &mut impl RngCore,
    ) {
        let own = self.ids_of_demand[demand].iter().map(|&id| self.order.path(id));
        let shortfall = mixes.shortfall(demand, own);
        if shortfall == 0 {
            return self.pool.retain(|&other| other as usize != demand);
        }
        lists.complete(demand, mixes);
        self.list_offers(demand, shortfall, mixes, lists, rng);
        let Some((offer, cost, blocking)) = self.best_offer(demand, lists, rng) else { return };
        let Offer { route, part, price, share } = offer;
        let (route, value) = (&lists.known(demand)[route].lanes, self.offers[0].price);
        if blocking > 0 {
            for &lane in route.iter().filter(|&&lane| !self.order.has_room(lane, part.width)) {
                self.costs.note_shortage(lane, 1.0);
            }
            if cost > value * self.costs.weight(demand) * tuning::TOLERANCE {
                return;
            }
        }
        if part.capacity >= shortfall {
            self.pool.retain(|&other| other as usize != demand);
        }
        let mut path = Path::new(demand, part.mode, part.width);
        path.route = route.clone();
        let id = self.insert(path, blocking, lists, rng);
        self.ids_of_demand[demand].push(id);
        let tenure = if blocking > 0 { below(tuning::TENURE, rng.next_u32()) } else { 0 };
        self.costs.enter(id, demand, value * share, (price - value) * share, tenure as u64);
    }

    /// Inserts a lightpath at one of the starts whose blockers cost so much, and ejects those.
    /// Among a few free starts it takes the one that leaves the most room to shift.
    fn insert(
        &mut self,
        mut path: Path,
        blocking: i64,
        lists: &mut RouteLists,
        rng: &mut impl RngCore,
    ) -> u32 {
        let low = chance(0.5, rng);
        let mut draw = || self.blockers.start_that_costs(blocking, low, rng);
        let chain = |&start: &u32| {
            self.order.chain_if_inserted(&path.route, start..start + path.width, low)
        };
        path.start = match blocking {
            0 => (0..tuning::STARTS_COMPARED)
                .map(|_| draw())
                .min_by_key(chain)
                .expect("some are drawn"),
            _ => draw(),
        };
        let fibres: Route =
            path.route.iter().map(|&lane| self.clear_fibre(lane, &path, lists, rng)).collect();
        let id = self.order.insert(path, &fibres, low);
        self.order.update();
        id
    }

    /// On each listed route, a lightpath of the narrowest mix, and now and then a slower one. The cheapest come first.
    fn list_offers(
        &mut self,
        demand: usize,
        shortfall: u64,
        mixes: &mut Mixes,
        lists: &RouteLists,
        rng: &mut impl RngCore,
    ) {
        let slower = Some(choose(mixes.carriers(demand), rng).capacity)
            .filter(|&capacity| capacity < shortfall && chance(tuning::SPLITTING, rng));
        let bits = rng.next_u32();
        self.offers.clear();
        for (index, route) in lists.known(demand).iter().enumerate() {
            let price = self.costs.price(&route.lanes);
            for wanted in [shortfall].into_iter().chain(slower) {
                let Some(mix) = mixes.narrowest(demand, route.mm, wanted) else { continue };
                let part = mixes.parts(mix)[below(mixes.parts(mix).len(), bits)];
                let width = match wanted < shortfall {
                    false => Some(mix.width),
                    true => mixes
                        .narrowest(demand, route.mm, shortfall.saturating_sub(part.capacity))
                        .map(|rest| part.width + rest.width),
                };
                let Some(width) = width.filter(|_| part.width <= self.order.end) else { continue };
                let share = part.width as f32 / width as f32;
                self.offers.push(Offer { route: index, part, price: price * width as f32, share });
            }
        }
        self.offers.sort_by(|a, b| a.price.total_cmp(&b.price));
        self.own_effort += EFFORT_PER_OFFER * self.offers.len() as u64;
    }

    /// The offer of least cost, that cost, and the part of it that is for blockers.
    /// The rest is for its detour, and for the share of the demand that it leaves in the pool.
    fn best_offer(
        &mut self,
        demand: usize,
        lists: &RouteLists,
        rng: &mut impl RngCore,
    ) -> Option<(Offer, f32, i64)> {
        let value = self.offers.first()?.price;
        let worth = value * self.costs.weight(demand);
        let mut best: Option<(Offer, f32, i64)> = None;
        for &offer in &self.offers {
            let noise = tuning::OFFER_NOISE * MEAN_VALUE * fraction(rng);
            let base = offer.price - value + worth * (1.0 - offer.share) + noise;
            if best.is_some_and(|(_, least, _)| base >= least) {
                continue;
            }
            let route = &lists.known(demand)[offer.route].lanes;
            let blocking =
                self.blockers.price(&self.order, self.costs.costs(), route, offer.part.width);
            if best.is_none_or(|(_, least, _)| base + (blocking as f32) < least) {
                best = Some((offer, base + blocking as f32, blocking));
                self.blockers.keep();
            }
        }
        best
    }

    /// Ejects what blocks a new lightpath from the fibre of a lane on which that is cheapest, and returns the fibre.
    fn clear_fibre(
        &mut self,
        lane: u32,
        path: &Path,
        lists: &mut RouteLists,
        rng: &mut impl RngCore,
    ) -> u32 {
        let blockers = |fibre| {
            let blocks =
                |&id: &u32| self.order.blocked_starts(id, path.width).contains(&path.start);
            let ids: SmallVec<[u32; 4]> =
                self.order.on_fibre(fibre).iter().copied().filter(blocks).collect();
            let cost: u64 = ids.iter().map(|&id| u64::from(self.costs.costs()[id as usize])).sum();
            (cost, rng.next_u32(), fibre, ids)
        };
        let (.., fibre, ids) =
            self.order.fibres_of(lane).map(blockers).min().expect("a lane has a fibre");
        if !ids.is_empty() {
            self.costs.note_shortage(lane, tuning::SHORTAGE_OF_BLOCKED_LANE);
        }
        ids.into_iter().for_each(|id| _ = self.eject(id, lists));
        fibre
    }

    #[cfg(test)]
    pub fn audit(&self, mixes: &Mixes) {
        self.order.audit();
        assert!(self.is_shrinking || self.paths().iter().all(|path| path.end() <= self.target()));
        for (demand, ids) in self.ids_of_demand.iter().enumerate() {
            let shortfall = mixes.shortfall(demand, ids.iter().map(|&id| self.order.path(id)));
            assert!(shortfall == 0 || self.pool.contains(&(demand as u32)));
        }
    }
}
