//! The lightpaths of the price search within its band, and the moves on them.

use std::ops::Range;

use fwdm_model::Instance;
use fwdm_service::Tariff;
use rand::RngCore;

use super::alternatives::{Alternative, Alternatives};
use super::demand::{Demand, Held, Need};
use super::listing::Listing;
use super::rates::{Estimate, Rates};
use super::tuning;
use crate::search::packing::blockers::Blockers;
use crate::search::packing::ejection_costs::{EjectionCosts, MEAN_VALUE};
use crate::search::packing::layout::NEVER;
use crate::search::packing::order::Order;
use crate::search::packing::tuning::{
    MERGING, OFFER_NOISE, SHORTAGE_OF_BLOCKED_LANE, TENURE, TOLERANCE,
};
use crate::search::random::{below, chance, choose, fraction};
use crate::search::solution::{Path, Route, Solution};
use crate::search::unit::Unit;

pub(super) struct Placement<'a> {
    pub instance: &'a Instance,
    pub tariff: Tariff<'a>,
    pub unit: Unit,
    pub order: Order,
    pub costs: EjectionCosts,
    pub rates: Rates,
    pub demands: Vec<Demand>,
    /// The demands that lack a lightpath.
    pub pool: Vec<u32>,
    /// What the placed lightpaths pay.
    pub price: u128,
    /// An alternative of a higher reduced price is in no plan that is cheap enough.
    pub most_reduced_price: f32,
    blockers: Blockers,
    /// The alternatives that meet the present need: what each costs without blockers, and its position.
    offers: Vec<(f32, usize)>,
    own_effort: u64,
}

impl<'a> Placement<'a> {
    /// The lightpaths of a solution, which may exceed the band of `cells`.
    pub fn new(instance: &'a Instance, tariff: Tariff<'a>, start: &Solution, cells: u32) -> Self {
        let demand = |at| Demand {
            alternatives: Alternatives::new(instance, at, start.unit, cells),
            held: Default::default(),
        };
        let demands = Vec::from_iter((0..instance.demands().len()).map(demand));
        let order = Order::new(instance, Solution::new(instance, start.unit, Vec::new()));
        let even = vec![1.0; instance.network().lanes().len()];
        let mut placement = Self {
            instance,
            tariff,
            unit: start.unit,
            costs: EjectionCosts::new(even, tuning::REGIME, &order, demands.len()),
            order,
            rates: Rates::default(),
            demands,
            pool: Vec::new(),
            price: 0,
            most_reduced_price: f32::INFINITY,
            blockers: Blockers::default(),
            offers: Vec::new(),
            own_effort: 0,
        };
        placement.replace_lightpaths(start, cells);
        placement.costs.update_prices(1, &placement.order);

        placement
    }

    pub fn effort(&self) -> u64 {
        self.own_effort + self.order.effort + self.blockers.effort
    }

    pub fn spend(&mut self, effort: u64) {
        self.own_effort += effort;
    }

    /// Takes over a solution's lightpaths. Their ejection costs are then stale until the next `reprice`.
    pub fn replace_lightpaths(&mut self, solution: &Solution, cells: u32) {
        self.own_effort += self.order.effort + 100 * solution.paths.len() as u64;
        self.order = Order::new(self.instance, solution.clone());
        self.order.set_end(cells);
        self.costs.forget_lightpaths(&self.order);
        self.demands.iter_mut().for_each(|demand| demand.held.clear());
        (self.pool, self.price) = (Vec::new(), 0);
        for &id in self.order.ids() {
            let path = self.order.path(id);
            let Demand { alternatives, held } = &mut self.demands[path.demand as usize];
            let is_held = |route| held.iter().any(|one| one.is.route == route);
            let is = alternatives.of_path((self.instance, self.tariff, self.unit), path, is_held);
            self.price += u128::from(is.price);
            held.push(Held { id, leg: path.leg, is });
        }
    }

    pub fn solution(&mut self) -> Solution {
        self.own_effort += 10 * self.order.ids().len() as u64;
        self.order.pushed_down(self.instance, self.unit)
    }

    /// Adds a listing's routes to a demand's alternatives. The estimates are then stale.
    pub fn list_routes(&mut self, at: usize, listing: &mut Listing) {
        let (before, Demand { alternatives, held }) = (listing.effort, &mut self.demands[at]);
        // A demand that has never had a lightpath is blocked, or served by fixed ones.
        if alternatives.routes.is_empty() {
            return;
        }
        for arcs in listing.routes(at, &alternatives.carriers) {
            let is_held = |route| held.iter().any(|one| one.is.route == route);
            alternatives.add_route((self.instance, self.tariff, self.unit), &arcs, is_held);
        }
        self.own_effort += listing.effort - before;
    }

    /// Sets the reduced prices under these duals, and returns their Lagrangian bound on the listed
    /// routes. The estimates are then stale.
    pub fn measure(&mut self, duals: &[f32]) -> f64 {
        let offered = duals
            .iter()
            .zip(self.free_cells())
            .map(|(dual, cells)| f64::from(*dual) * f64::from(cells));
        let offered: f64 = offered.sum();
        let rates = Rates { of_price: 1.0, duals: duals.to_vec(), ..Rates::default() };
        let served = self.demands.iter_mut().filter(|one| !one.alternatives.routes.is_empty());
        served.map(|one| f64::from(one.alternatives.measure(&rates))).sum::<f64>() - offered
    }

    /// The cells of each strip, on all its fibres, that are neither reserved nor fixed.
    fn free_cells(&self) -> impl Iterator<Item = u32> {
        let (instance, end) = (self.instance, self.order.end());
        self.unit.windows(instance).into_iter().flat_map(move |window| {
            let within = move |cells: &Range<u32>| {
                cells.end.min(window.end).min(end).saturating_sub(cells.start.max(window.start))
            };
            instance.network().lanes().iter().enumerate().map(move |(at, lane)| {
                let taken: u32 = instance.taken(at).iter().map(|run| within(&run.cells)).sum();
                within(&(0..end)).saturating_mul(lane.fibres) - taken
            })
        })
    }

    /// Applies the present rates to every alternative and every ejection cost.
    pub fn reprice(&mut self) {
        for at in 0..self.demands.len() {
            let Demand { alternatives, held } = &mut self.demands[at];
            self.own_effort += alternatives.reprice(&self.rates);
            held.iter_mut().for_each(|one| alternatives.rate(&mut one.is, &self.rates));
            self.refresh_costs(at, None);
        }
    }

    /// Sets the ejection costs of a demand's lightpaths. A new one may be tabu for some steps.
    fn refresh_costs(&mut self, at: usize, tabu: Option<(u32, u64)>) {
        let demand = &self.demands[at];
        for one in &demand.held {
            let other = demand.replacement(one);
            let tenure = tabu.filter(|&(id, _)| id == one.id).map_or(0, |(_, tenure)| tenure);
            self.costs.enter(one.id, at, other.congestion, one.is.charge - other.total, tenure);
        }
        self.own_effort += 15 * (demand.held.len() * demand.held.len()) as u64;
    }

    /// Removes a lightpath and returns its demand. The caller must then update the order.
    fn remove(&mut self, id: u32) -> usize {
        let at = self.order.remove(id).demand as usize;
        let held = &mut self.demands[at].held;
        let position = held.iter().position(|one| one.id == id).expect("its demand holds it");
        self.price -= u128::from(held.swap_remove(position).is.price);
        at
    }

    /// Like `remove`, and puts the demand in the pool.
    pub fn eject(&mut self, id: u32) -> usize {
        let at = self.remove(id);
        if !self.pool.contains(&(at as u32)) {
            self.pool.push(at as u32);
        }
        at
    }

    /// Ejects one or more lightpaths of a demand, and returns it. With an empty pool, that is most often
    /// a demand that pays too much.
    pub fn disturb(&mut self, rng: &mut impl RngCore) -> Option<usize> {
        let ids = Some(self.order.ids()).filter(|ids| !ids.is_empty())?;
        let seeks_dear = self.pool.is_empty() && chance(tuning::SEEKING_DEAR, rng);
        let is_dear = |id: &u32| self.demands[self.order.path(*id).demand as usize].is_dear();
        let draws = if seeks_dear { tuning::DRAWS_FOR_DEAR } else { 0 };
        let dear = (0..draws).map(|_| *choose(ids, rng)).find(is_dear);
        let at = self.eject(dear.or_else(|| self.order.tight_lightpath(rng))?);
        let more = if chance(0.5, rng) { tuning::MOST_DISTURBED } else { 0 };
        for _ in 0..more.min(self.demands[at].held.len()) {
            self.eject(choose(&self.demands[at].held, rng).id);
        }
        self.order.update();
        Some(at)
    }

    /// Picks a random demand from the pool and raises its weight. With `may_merge`, the demand sometimes
    /// gives up one more lightpath, so that it can choose another mix of modes.
    pub fn pick_from_pool(&mut self, may_merge: bool, rng: &mut impl RngCore) -> usize {
        let at = *choose(&self.pool, rng) as usize;
        if may_merge && !self.demands[at].held.is_empty() && chance(MERGING, rng) {
            self.eject(choose(&self.demands[at].held, rng).id);
            self.order.update();
        }
        self.costs.raise_weight(at, self.demands[at].held.iter().map(|one| one.id));
        at
    }

    /// Takes a demand out of the pool if it is served, and drops the lightpaths that it does not need.
    fn settle(&mut self, at: usize) -> Option<Need> {
        let need = self.demands[at].need();
        if matches!(need, None | Some(Need::Mate(_, 0))) {
            let Some(id) = self.demands[at].spare() else {
                self.pool.retain(|&other| other as usize != at);
                return None;
            };
            self.remove(id);
            self.order.update();
            return self.settle(at);
        }
        need
    }

    /// Gives a demand of the pool one more lightpath, unless that would eject more than the demand is
    /// worth, or anything at all without `may_eject`. Returns whether it got what it needs next.
    pub fn serve(&mut self, at: usize, may_eject: bool, rng: &mut impl RngCore) -> bool {
        let Some(need) = self.settle(at) else { return true };
        let Some(worth) = self.list_offers(at, need) else {
            // No route is disjoint from the mate's, so the mate must move too.
            if let Need::Mate(alone, _) = need {
                self.eject(alone.id);
                self.order.update();
            }
            return false;
        };
        let Some((one, cost, blocking)) = self.best_offer(at, may_eject, rng) else { return false };
        let route = self.demands[at].alternatives.routes[one.route].lanes.clone();
        if blocking > 0 {
            for &lane in route.iter().filter(|&&lane| !self.order.has_room(lane, one.kind)) {
                self.costs.note_shortage(lane, one.kind.band, 1.0);
            }
            if cost > worth {
                return false;
            }
        }
        let mut path = Path::new(at, one.kind);
        (path.route, path.leg) = (route, self.demands[at].leg_for(need));
        let spot = self.blockers.choose_start(
            &self.order,
            &mut path,
            blocking,
            tuning::REGIME.starts_compared,
            rng,
        );
        let mut fibres = Route::new();
        for &lane in &path.route {
            let (fibre, ids) =
                self.order.cheapest_fibre(lane, (&path, spot), self.costs.costs(), rng);
            if !ids.is_empty() {
                self.costs.note_shortage(lane, one.kind.band, SHORTAGE_OF_BLOCKED_LANE);
            }
            ids.into_iter().for_each(|id| _ = self.eject(id));
            fibres.push(fibre);
        }
        let (leg, id) = (path.leg, self.order.insert(path, &fibres, spot.low));
        self.order.update();
        self.price += u128::from(one.price);
        self.demands[at].held.push(Held { id, leg, is: one });
        self.settle(at);
        let tenure = if blocking > 0 { below(TENURE, rng.next_u32()) } else { 0 };
        self.refresh_costs(at, Some((id, tenure as u64)));
        true
    }

    /// Lists the offers for a need, the cheapest first. Returns what it costs to leave the need unmet.
    fn list_offers(&mut self, at: usize, need: Need) -> Option<f32> {
        let (demand, weight) = (&self.demands[at], self.costs.weight(at));
        let mut least = None::<Estimate>;
        self.offers.clear();
        for (position, one) in demand.alternatives.all.iter().enumerate() {
            if one.reduced_price <= self.most_reduced_price
                && !self.order.starts(one.kind).is_empty()
                && let Some(rest) = demand.rest_after(need, one)
            {
                let whole = one.estimate.plus(rest);
                least = Some(least.map_or(whole, |least| least.min(whole)));
                self.offers.push((one.charge + rest.total + weight * rest.congestion, position));
            }
        }
        self.own_effort += 8 * demand.alternatives.all.len() as u64;
        self.offers.sort_by(|a, b| a.0.total_cmp(&b.0));
        least.map(|least| least.total + least.congestion * weight * TOLERANCE)
    }

    /// The offer that costs least with its blockers, that cost, and the cost of the blockers alone.
    fn best_offer(
        &mut self,
        at: usize,
        may_eject: bool,
        rng: &mut impl RngCore,
    ) -> Option<(Alternative, f32, i64)> {
        let (alternatives, mut best) =
            (&self.demands[at].alternatives, None::<(Alternative, f32, i64)>);
        let most_noise = OFFER_NOISE * MEAN_VALUE;
        for &(cost, position) in &self.offers {
            let (one, cost) = (alternatives.all[position], cost + most_noise * fraction(rng));
            match best {
                Some((_, least, _)) if cost >= least + most_noise => break,
                Some((_, least, _)) if cost >= least => continue,
                _ => {}
            }
            let lanes = &alternatives.routes[one.route].lanes;
            if !may_eject && !lanes.iter().all(|&lane| self.order.has_room(lane, one.kind)) {
                continue;
            }
            let blocking = self.blockers.price(&self.order, self.costs.costs(), lanes, one.kind);
            let is_allowed = blocking < if may_eject { NEVER.into() } else { 1 };
            if is_allowed && best.is_none_or(|(_, least, _)| cost + (blocking as f32) < least) {
                best = Some((one, cost + blocking as f32, blocking));
                self.blockers.keep();
            }
        }
        best
    }
}
