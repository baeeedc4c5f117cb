//! Load balancing: chooses modes and routes, but no slots, to keep the heaviest load low and few
//! lanes near it.
//!
//! In each pass, every task moves its lightpaths to the routes that `loads` prices lowest. The
//! first passes, and some later ones, look for new routes. The other passes choose among the known
//! routes.

use std::sync::Arc;

use fwdm_model::{Carrier, Instance, Router};
use fwdm_service::LegalRoutes;
use rand::RngCore;
use smallvec::SmallVec;

use super::choices::Choices;
use super::loads::Loads;
use super::mixes::Mixes;
use super::routes::{Candidate, add_cheapest, add_if_new};
use super::tasks::{Task, Tasks};
use super::tuning::{self, Balancing};
use crate::search::kernel::{prefetch, prefetch_all};
use crate::search::random::{below, chance, choose, fraction};
use crate::search::solution::Path;

/// The most tasks that share one tree of cheapest routes.
const LARGEST_BATCH: usize = 256;
/// How many tasks ahead their data is fetched.
const PREFETCHED: usize = 3;
/// The most lightpaths that one move rips up.
const MOST_RIPPED_UP: usize = 12;

pub(super) struct LoadBalancer<'a> {
    instance: &'a Instance,
    tasks: Arc<Tasks>,
    pub loads: Loads,
    /// The lightpaths of each task, the most recently moved last.
    paths_of_task: Vec<SmallVec<[Path; 1]>>,
    /// Each task's initial route, if routes are kept. It stays a candidate, so that an early detour can be undone.
    first_routes: Vec<Option<Candidate>>,
    /// Groups of tasks with one destination. Of a protected pair, only the first task is listed.
    batches: Vec<Vec<usize>>,
    next_batch: usize,
    pub settings: Balancing,
    mean_width: f32,
    pub passes: u32,
    pub effort: u64,
}

impl<'a> LoadBalancer<'a> {
    pub fn new(
        instance: &'a Instance,
        tasks: Arc<Tasks>,
        paths: &[Path],
        settings: Balancing,
    ) -> Self {
        let leads = |&task: &usize| tasks.all[task].mate.is_none_or(|mate| task < mate);
        let mut sorted: Vec<usize> = (0..tasks.all.len()).filter(leads).collect();
        let destination = |&task: &usize| instance.demands()[tasks.all[task].demand].to;
        sorted.sort_by_key(destination);
        let groups = sorted.chunk_by(|a, b| destination(a) == destination(b));
        let mut balancer = Self {
            instance,
            tasks: tasks.clone(),
            loads: Loads::new(instance, settings.price_floor),
            paths_of_task: vec![SmallVec::new(); tasks.all.len()],
            settings,
            first_routes: vec![None; if settings.keeps_routes { tasks.all.len() } else { 0 }],
            batches: groups.flat_map(|group| group.chunks(LARGEST_BATCH)).map(Vec::from).collect(),
            next_batch: 0,
            mean_width: Path::mean_width(paths),
            passes: 0,
            effort: 0,
        };
        for path in paths {
            if let Some(first @ None) = balancer.first_routes.get_mut(tasks.of_path(path)) {
                *first = Some(Candidate::new(instance, path.demand as usize, &path.arcs(instance)));
            }
            balancer.add(path.clone());
        }
        balancer
    }

    pub fn paths(&self) -> Vec<Path> {
        let mut paths = Vec::with_capacity(self.paths_of_task.iter().map(SmallVec::len).sum());
        self.paths_of_task.iter().for_each(|of_task| paths.extend_from_slice(of_task));
        paths
    }

    /// Moves one batch of tasks towards loads of `target`, and says whether that ended a pass.
    /// `lowest` is a lower bound on the slots, so lower loads gain nothing.
    pub fn step(
        &mut self,
        lowest: u32,
        target: u32,
        choices: &mut Choices,
        rng: &mut impl RngCore,
    ) -> bool {
        let seeks_routes = !self.settings.keeps_routes
            || self.passes < tuning::FIRST_PASSES_FOR_ROUTES
            || self.passes.is_multiple_of(tuning::PASSES_PER_SEARCH_FOR_ROUTES);
        let moves_all = seeks_routes || self.passes.is_multiple_of(tuning::PASSES_PER_FULL_PASS);
        if self.next_batch == 0 && moves_all {
            self.loads.count_taken(self.instance, lowest.max(self.loads.level()));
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
            for &task in &batch {
                let is_in_excess = |path: &Path| self.loads.exceed_target(&path.route);
                self.effort += 10;
                let mate =
                    self.tasks.all[task].mate.map_or(&[][..], |mate| &self.paths_of_task[mate]);
                if moves_all || self.paths_of_task[task].iter().chain(mate).any(is_in_excess) {
                    self.improve(task, choices.lists.known(task), &mut choices.mixes, rng);
                }
            }
        }
        self.batches[self.next_batch] = batch;
        self.next_batch = (self.next_batch + 1) % self.batches.len();
        self.passes += u32::from(self.next_batch == 0);
        self.next_batch == 0
    }

    /// Offers each task its cheapest route within each of its reaches. Random noise on the prices
    /// varies these routes from pass to pass.
    fn move_to_new_routes(
        &mut self,
        batch: &[usize],
        choices: &mut Choices,
        rng: &mut impl RngCore,
    ) {
        let arcs = self.instance.network().arcs();
        let lengths = arcs.iter().map(|arc| {
            let noise = 1.0 + self.settings.route_noise * fraction(rng);
            (self.loads.marginal_cost(arc.lane) * noise * 1e5).min(1e14) as u64
        });
        let mut router = Router::with_lengths(self.instance, lengths.collect());
        self.effort += 20 * arcs.len() as u64;
        let mut routes: Vec<Candidate> = Vec::new();
        for (at, &task) in batch.iter().enumerate() {
            batch.get(at + PREFETCHED).inspect(|&&ahead| self.prefetch(ahead));
            batch
                .get(at + 2 * PREFETCHED)
                .inspect(|&&ahead| prefetch(&self.tasks.all[ahead].demand));
            routes.clear();
            self.find_routes(task, &mut router, choices.mixes.reaches(task), &mut routes);
            if self.settings.keeps_routes {
                routes.iter().for_each(|route| choices.lists.remember(task, &route.lanes));
                let both = [task].into_iter().chain(self.tasks.all[task].mate);
                routes.extend(both.filter_map(|task| self.first_routes[task].clone()));
            }
            self.improve(task, &routes, &mut choices.mixes, rng);
        }
    }

    /// The tasks of a batch lie far apart in memory, so a pass would mostly wait for it.
    fn prefetch(&self, task: usize) {
        prefetch_all(&self.paths_of_task[task]);
        prefetch_all(&self.instance.demands()[self.tasks.all[task].demand]);
    }

    /// Adds a task's cheapest routes. For a protected pair it also adds the cheapest route disjoint
    /// from each of them, and the cheapest disjoint pair. Unless routes are kept, that pair alone will do
    /// if every carrier may take it.
    fn find_routes(
        &mut self,
        task: usize,
        router: &mut Router,
        reaches: &[Carrier],
        routes: &mut Vec<Candidate>,
    ) {
        let (instance, Task { demand, mate, barred, .. }) = (self.instance, &self.tasks.all[task]);
        let protection = mate.and(instance.demands()[*demand].protection);
        if let Some((protection, reach)) =
            protection.zip(reaches.first()).filter(|_| !self.settings.keeps_routes)
            && let Some(pair) =
                LegalRoutes::new(instance, *demand, &[*reach]).shortest_pair(router, protection)
        {
            self.effort += 2 * instance.network().arcs().len() as u64;
            return routes.extend(pair.map(|arcs| Candidate::new(instance, *demand, &arcs)));
        }
        self.effort += add_cheapest(instance, router, *demand, reaches, barred, routes);
        let Some(protection) = protection.filter(|_| !reaches.is_empty()) else { return };
        for at in 0..routes.len() {
            let barred = routes[at].barred(instance, *demand);
            self.effort += add_cheapest(instance, router, *demand, reaches, &barred, routes);
        }
        let legal = LegalRoutes::new(instance, *demand, reaches);
        for arcs in legal.disjoint_pair(router, protection).into_iter().flatten() {
            self.effort += 300 * arcs.len() as u64;
            add_if_new(routes, Candidate::new(instance, *demand, &arcs));
        }
    }

    /// Moves a protected pair to the cheapest two disjoint routes, if within the cost tolerance.
    fn improve_pair(
        &mut self,
        pair: [usize; 2],
        routes: &[Candidate],
        mixes: &mut Mixes,
        rng: &mut impl RngCore,
    ) {
        let old = pair.map(|task| self.paths_of_task[task].pop().expect("it has one lightpath"));
        old.iter().for_each(|path| self.loads.remove(&path.route, path.width));
        let mut budget: f32 = old.iter().map(|path| self.loads.cost(&path.route, path.width)).sum();
        budget *= 1.0 + self.settings.tolerance * fraction(rng);
        let priced = routes.iter().filter_map(|route| {
            let mix = mixes.narrowest(
                pair[0],
                &route.carriers,
                None,
                self.tasks.all[pair[0]].required,
            )?;
            self.effort += 40 + 6 * route.lanes.len() as u64;
            Some((self.loads.cost(&route.lanes, mix.width), route, mixes.parts(mix)[0]))
        });
        let mut priced: Vec<_> = priced.collect();
        priced.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut paths = old;
        for (at, one) in priced.iter().enumerate() {
            let mut cheap = priced[at + 1..].iter().take_while(|other| one.0 + other.0 <= budget);
            let Some(other) = cheap.find(|other| other.1.is_disjoint_from(one.1)) else { continue };
            budget = one.0 + other.0;
            paths = [(pair[0], one), (pair[1], other)]
                .map(|(task, (_, route, part))| self.tasks.path(task, part.kind, &route.lanes));
        }
        paths.into_iter().for_each(|path| self.add(path));
    }

    /// Tries three moves: replace all of a task's lightpaths, replace some by a mix with a random
    /// slower mode, and reroute each lightpath by itself.
    fn improve(
        &mut self,
        task: usize,
        routes: &[Candidate],
        mixes: &mut Mixes,
        rng: &mut impl RngCore,
    ) {
        if let Some(mate) = self.tasks.all[task].mate {
            return self.improve_pair([task, mate], routes, mixes, rng);
        }
        let count = |balancer: &Self| balancer.paths_of_task[task].len();
        if let ([carrier], 1) = (mixes.carriers(task), count(self))
            && self.paths_of_task[task][0].kind() == mixes.kind(carrier)
        {
            return self.reroute(task, carrier, routes, rng);
        }
        if count(self) > 1 && mixes.carriers(task).len() > 1 {
            self.replace(task, count(self).min(MOST_RIPPED_UP), u64::MAX, routes, mixes, rng);
        }
        if mixes.carriers(task).len() > 1
            && routes.len() > 1
            && chance(tuning::SPLITTING_IN_BALANCE, rng)
        {
            let ripped_up = 1 + below(count(self).min(3), rng.next_u32());
            let capacity = choose(mixes.carriers(task), rng).capacity;
            self.replace(task, ripped_up, capacity, routes, mixes, rng);
        }
        for _ in 0..count(self) {
            self.replace(task, 1, u64::MAX, routes, mixes, rng);
        }
    }

    /// Like [`replace`](Self::replace), but quicker, for a task with one lightpath and no other carrier.
    fn reroute(
        &mut self,
        task: usize,
        carrier: &Carrier,
        routes: &[Candidate],
        rng: &mut impl RngCore,
    ) {
        let Path { route: own, width, .. } = &mut self.paths_of_task[task][0];
        self.loads.remove(own, *width);
        let tolerance = 1.0 + self.settings.tolerance * fraction(rng);
        let own_cost = self.loads.cost(own, *width);
        let priced = routes.iter().filter(|route| route.carriers.contains(carrier)).map(|route| {
            self.effort += 25 + 4 * route.lanes.len() as u64;
            (self.loads.cost(&route.lanes, *width), route)
        });
        let cheapest = priced.min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, route)) = cheapest.filter(|&(cost, _)| cost <= own_cost * tolerance) {
            own.clear();
            own.extend_from_slice(&route.lanes);
        }
        self.loads.add(own, *width);
    }

    /// Rips up a task's first `count` lightpaths, and replaces them if the new cost is within the
    /// tolerance. The new lightpaths carry up to the capacity `first` on one route, and the rest on
    /// another.
    fn replace(
        &mut self,
        task: usize,
        count: usize,
        first: u64,
        routes: &[Candidate],
        mixes: &mut Mixes,
        rng: &mut impl RngCore,
    ) {
        let old: SmallVec<[Path; 2]> = self.paths_of_task[task].drain(..count).collect();
        let kept = self.paths_of_task[task].len();
        let mut budget = 0.0;
        for path in &old {
            self.loads.remove(&path.route, path.width);
            budget += self.loads.cost(&path.route, path.width);
        }
        budget *= 1.0 + self.settings.tolerance * fraction(rng);
        let is_served = [first, u64::MAX].into_iter().all(|most| {
            let wanted = mixes.shortfall(task, self.paths_of_task[task].iter()).min(most);
            wanted == 0 || self.add_cheapest(task, wanted, &mut budget, routes, mixes)
        });
        if !is_served {
            for path in self.paths_of_task[task].drain(kept..) {
                self.loads.remove(&path.route, path.width);
            }
            old.into_iter().for_each(|path| self.add(path));
        }
    }

    /// Adds the cheapest mix for a capacity and pays for it; false if the budget does not suffice.
    fn add_cheapest(
        &mut self,
        task: usize,
        capacity: u64,
        budget: &mut f32,
        routes: &[Candidate],
        mixes: &mut Mixes,
    ) -> bool {
        let priced = routes.iter().filter_map(|route| {
            let mix = mixes.narrowest(task, &route.carriers, None, capacity)?;
            self.effort += 25 + 4 * route.lanes.len() as u64;
            Some((self.loads.cost(&route.lanes, mix.width), route, mix))
        });
        let cheapest = priced.min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((cost, route, mix)) = cheapest.filter(|&(cost, ..)| cost <= *budget) else {
            return false;
        };
        *budget -= cost;
        for part in mixes.parts(mix) {
            let path = self.tasks.path(task, part.kind, &route.lanes);
            (1..part.count).for_each(|_| self.add(path.clone()));
            self.add(path);
        }
        true
    }

    fn add(&mut self, path: Path) {
        self.loads.add(&path.route, path.width);
        self.paths_of_task[self.tasks.of_path(&path)].push(path);
    }
}
