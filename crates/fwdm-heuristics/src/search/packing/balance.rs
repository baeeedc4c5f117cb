//! Load balancing: modes and routes, without slots, that keep the heaviest load low and few lanes near it.
//!
//! In each pass the demands move their lightpaths to where the `loads` make them cheapest. The first
//! passes, and some later ones, look for new routes. The others choose among those already found.

use fwdm_model::{Instance, Router};
use rand::RngCore;
use smallvec::SmallVec;

use super::Choices;
use super::loads::Loads;
use super::mixes::Mixes;
use super::routes::Candidate;
use super::tuning;
use crate::search::random::{below, chance, choose, fraction};
use crate::search::solution::{Path, Route};

/// The most demands that share one tree of cheapest routes.
const LARGEST_BATCH: usize = 256;
/// The most lightpaths that one move rips up.
const MOST_RIPPED_UP: usize = 12;

pub(super) struct Balance<'a> {
    instance: &'a Instance,
    pub loads: Loads,
    /// The one that moved last comes last.
    paths_of_demand: Vec<Vec<Path>>,
    /// The route on which each demand started. It stays on offer, so that a detour of the first passes is undone.
    first_routes: Vec<Option<Candidate>>,
    /// Demands with one destination.
    batches: Vec<Vec<usize>>,
    next_batch: usize,
    mean_width: f32,
    pub passes: u32,
    pub effort: u64,
}

impl<'a> Balance<'a> {
    pub fn new(instance: &'a Instance, paths: &[Path], floor: f32) -> Self {
        let demands = instance.demands();
        let mut sorted: Vec<usize> = (0..demands.len()).collect();
        sorted.sort_by_key(|&demand| demands[demand].to);
        let groups = sorted.chunk_by(|&a, &b| demands[a].to == demands[b].to);
        let mut balance = Self {
            instance,
            loads: Loads::new(instance, floor),
            paths_of_demand: vec![Vec::new(); demands.len()],
            first_routes: vec![None; demands.len()],
            batches: groups.flat_map(|group| group.chunks(LARGEST_BATCH)).map(Vec::from).collect(),
            next_batch: 0,
            mean_width: Path::mean_width(paths),
            passes: 0,
            effort: 0,
        };
        for path in paths {
            balance.first_routes[path.demand as usize]
                .get_or_insert_with(|| Candidate::new(instance, &path.arcs(instance)));
            balance.add(path.clone());
        }
        balance
    }

    pub fn paths(&self) -> Vec<Path> {
        self.paths_of_demand.iter().flatten().cloned().collect()
    }

    /// Moves some demands, towards loads of `target`; true if that ended a pass. No load below `lowest` is of use.
    pub fn step(
        &mut self,
        lowest: u32,
        target: u32,
        choices: &mut Choices,
        rng: &mut impl RngCore,
    ) -> bool {
        let seeks_routes = self.passes < tuning::FIRST_PASSES_FOR_ROUTES
            || self.passes.is_multiple_of(tuning::PASSES_PER_SEARCH_FOR_ROUTES);
        let moves_all = seeks_routes || self.passes.is_multiple_of(tuning::PASSES_PER_FULL_PASS);
        if self.next_batch == 0 && moves_all {
            self.loads.update_multipliers(lowest, self.mean_width);
        }
        if self.next_batch == 0 && !seeks_routes {
            self.loads.update_penalties(target, rng);
        }
        if self.next_batch == 0 {
            for last in 1..self.batches.len() {
                self.batches.swap(last, below(last + 1, rng.next_u32()));
            }
        }
        let batch = std::mem::take(&mut self.batches[self.next_batch]);
        if seeks_routes {
            self.move_to_new_routes(&batch, choices, rng);
        } else {
            for &demand in &batch {
                let is_in_excess = |path: &Path| self.loads.exceed_target(&path.route);
                self.effort += 10;
                if moves_all || self.paths_of_demand[demand].iter().any(is_in_excess) {
                    self.improve(demand, choices.lists.known(demand), &mut choices.mixes, rng);
                }
            }
        }
        self.batches[self.next_batch] = batch;
        self.next_batch = (self.next_batch + 1) % self.batches.len();
        self.passes += u32::from(self.next_batch == 0);
        self.next_batch == 0
    }

    /// Offers each demand its cheapest route within each of its reaches. Noise varies them from pass to pass.
    fn move_to_new_routes(
        &mut self,
        batch: &[usize],
        choices: &mut Choices,
        rng: &mut impl RngCore,
    ) {
        let arcs = self.instance.network().arcs();
        let lengths = arcs.iter().map(|arc| {
            let noise = 1.0 + tuning::ROUTE_NOISE * fraction(rng);
            (self.loads.marginal_cost(arc.lane) * noise * 1e5).min(1e14) as u64
        });
        let mut router = Router::with_lengths(self.instance, lengths.collect());
        self.effort += 20 * arcs.len() as u64;
        let mut routes: Vec<Candidate> = Vec::new();
        for &demand in batch {
            let ends = &self.instance.demands()[demand];
            routes.clear();
            for &reach in choices.mixes.reaches(demand).iter().rev() {
                if routes.last().is_none_or(|route| route.mm > reach)
                    && let Some(arcs) = router.shortest(ends.from, ends.to, reach, |_| true)
                {
                    self.effort += 50 + 30 * arcs.len() as u64;
                    routes.push(Candidate::new(self.instance, &arcs));
                }
            }
            routes.iter().for_each(|route| choices.lists.remember(demand, &route.lanes));
            routes.extend(self.first_routes[demand].clone());
            self.improve(demand, &routes, &mut choices.mixes, rng);
        }
    }

    /// Tries the demand as a whole, then with a random slower lightpath, then each lightpath by itself.
    fn improve(
        &mut self,
        demand: usize,
        routes: &[Candidate],
        mixes: &mut Mixes,
        rng: &mut impl RngCore,
    ) {
        let count = |balance: &Self| balance.paths_of_demand[demand].len();
        if count(self) > 1 && mixes.carriers(demand).len() > 1 {
            self.replace(demand, count(self).min(MOST_RIPPED_UP), u64::MAX, routes, mixes, rng);
        }
        if mixes.carriers(demand).len() > 1
            && routes.len() > 1
            && chance(tuning::SPLITTING_IN_BALANCE, rng)
        {
            let ripped_up = 1 + below(count(self).min(3), rng.next_u32());
            let capacity = choose(mixes.carriers(demand), rng).capacity;
            self.replace(demand, ripped_up, capacity, routes, mixes, rng);
        }
        for _ in 0..count(self) {
            self.replace(demand, 1, u64::MAX, routes, mixes, rng);
        }
    }

    /// Rips up the first `count` lightpaths of a demand, and keeps new ones instead if they are hardly dearer:
    /// a mix for at most the capacity `first` on one route, and a mix for any rest on another.
    fn replace(
        &mut self,
        demand: usize,
        count: usize,
        first: u64,
        routes: &[Candidate],
        mixes: &mut Mixes,
        rng: &mut impl RngCore,
    ) {
        let old: SmallVec<[Path; 2]> = self.paths_of_demand[demand].drain(..count).collect();
        let kept = self.paths_of_demand[demand].len();
        let mut budget = 0.0;
        for path in &old {
            self.loads.remove(&path.route, path.width);
            budget += self.loads.cost(&path.route, path.width);
        }
        budget *= 1.0 + tuning::BALANCE_TOLERANCE * fraction(rng);
        let is_served = [first, u64::MAX].into_iter().all(|most| {
            let wanted = mixes.shortfall(demand, self.paths_of_demand[demand].iter()).min(most);
            wanted == 0 || self.add_cheapest(demand, wanted, &mut budget, routes, mixes)
        });
        if !is_served {
            for path in self.paths_of_demand[demand].drain(kept..) {
                self.loads.remove(&path.route, path.width);
            }
            old.into_iter().for_each(|path| self.add(path));
        }
    }

    /// Adds the cheapest mix for a capacity and pays for it; false if the budget does not suffice.
    fn add_cheapest(
        &mut self,
        demand: usize,
        capacity: u64,
        budget: &mut f32,
        routes: &[Candidate],
        mixes: &mut Mixes,
    ) -> bool {
        let priced = routes.iter().filter_map(|route| {
            let mix = mixes.narrowest(demand, route.mm, capacity)?;
            self.effort += 25 + 4 * route.lanes.len() as u64;
            Some((self.loads.cost(&route.lanes, mix.width), route, mix))
        });
        let cheapest = priced.min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((cost, route, mix)) = cheapest.filter(|&(cost, ..)| cost <= *budget) else {
            return false;
        };
        *budget -= cost;
        for part in mixes.parts(mix) {
            let mut path = Path::new(demand, part.mode, part.width);
            path.route = Route::from_slice(&route.lanes);
            (1..part.count).for_each(|_| self.add(path.clone()));
            self.add(path);
        }
        true
    }

    fn add(&mut self, path: Path) {
        self.loads.add(&path.route, path.width);
        self.paths_of_demand[path.demand as usize].push(path);
    }
}
