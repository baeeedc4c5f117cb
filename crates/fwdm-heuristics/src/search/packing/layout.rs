//! The placed lightpaths of each task, and the insertion of a new one in place of its blockers.

use std::sync::Arc;

use fwdm_model::Instance;
use rand::RngCore;
use smallvec::SmallVec;

use super::blockers::Blockers;
use super::mixes::Part;
use super::order::{Order, Spot};
use super::routes::{Candidate, RouteLists};
use super::tasks::Tasks;

use crate::search::solution::{Path, Solution};
use crate::search::unit::Kind;

/// The prohibitive cost of ejecting reserved or fixed cells, or a lightpath that is tabu.
pub(super) const NEVER: u32 = 1 << 30;

pub(super) struct Layout {
    pub tasks: Arc<Tasks>,
    pub order: Order,
    pub blockers: Blockers,
    pub ids_of_task: Vec<SmallVec<[u32; 4]>>,
    /// The last route of each task that has a mate.
    routes: Vec<Candidate>,
}

impl Layout {
    pub fn new(instance: &Instance, tasks: Arc<Tasks>, solution: Solution) -> Self {
        let (order, count) = (Order::new(instance, solution), tasks.all.len());
        let has_pairs = tasks.all.iter().any(|task| task.mate.is_some());
        let mut ids_of_task = vec![SmallVec::new(); count];
        let mut routes = vec![Candidate::default(); if has_pairs { count } else { 0 }];
        for &id in order.ids() {
            let (path, task) = (order.path(id), tasks.of_path(order.path(id)));
            ids_of_task[task].push(id);
            if has_pairs {
                routes[task] = Candidate::new(instance, path.demand as usize, &path.arcs(instance));
            }
        }
        Self { tasks, order, blockers: Blockers::default(), ids_of_task, routes }
    }

    pub fn effort(&self) -> u64 {
        self.order.effort + self.blockers.effort
    }

    pub fn paths_of(&self, task: usize) -> impl Iterator<Item = &Path> {
        self.ids_of_task[task].iter().map(|&id| self.order.path(id))
    }

    /// The number and the route of the lightpath of a task's mate, if the mate is placed.
    pub fn mate_of(&self, task: usize) -> Option<(u32, &Candidate)> {
        let mate = self.tasks.all[task].mate?;
        Some((*self.ids_of_task[mate].first()?, &self.routes[mate]))
    }

    /// Removes a lightpath and returns its task. The caller must then update the order.
    pub fn remove(&mut self, id: u32, lists: &mut RouteLists) -> usize {
        let path = self.order.remove(id);
        let task = self.tasks.of_path(&path);
        lists.remember(task, &path.route);
        self.ids_of_task[task].retain(|other| *other != id);
        task
    }

    /// The least that it costs to eject the blockers of a new lightpath on a route, over all starts.
    pub fn price_blockers(&mut self, costs: &[u32], route: &Candidate, kind: Kind) -> i64 {
        self.blockers.price(&self.order, costs, &route.lanes, kind)
    }

    /// Makes a task's next lightpath, and [chooses its start](Blockers::choose_start).
    pub fn new_lightpath(
        &mut self,
        (task, part): (usize, Part),
        route: &Candidate,
        blocking: i64,
        compared: usize,
        rng: &mut impl RngCore,
    ) -> (Path, Spot) {
        if self.tasks.all[task].mate.is_some() {
            self.routes[task] = route.clone();
        }
        let mut path = self.tasks.path(task, part.kind, &route.lanes);
        let spot = self.blockers.choose_start(&self.order, &mut path, blocking, compared, rng);
        (path, spot)
    }

    /// Inserts a lightpath that nothing blocks on these fibres.
    pub fn insert(&mut self, path: Path, fibres: &[u32], low: bool) -> u32 {
        let task = self.tasks.of_path(&path);
        let id = self.order.insert(path, fibres, low);
        self.order.update();
        self.ids_of_task[task].push(id);
        id
    }
}
