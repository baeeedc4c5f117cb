//! A short list of candidate routes for each task.

use std::collections::HashMap;
use std::sync::Arc;

use fwdm_model::{Carrier, Goal, Instance, Metric, Router};
use fwdm_service::needs::barred_by;
use fwdm_service::{Barred, LegalRoutes, RouteCarriers};
use rand::RngCore;

use super::mixes::Mixes;
use super::tasks::{Task, Tasks};
use super::tuning;
use crate::search::random::fraction;
use crate::search::solution::{Route, arcs_of};
use crate::search::strips::Strips;

/// How many recently used routes survive a list's renewal. A protected pair keeps twice as many.
const REMEMBERED: usize = 6;

#[derive(Default)]
pub(super) struct Candidate {
    pub lanes: Route,
    pub carriers: RouteCarriers,
    /// The links or nodes that a disjoint route must keep off, if the demand is protected.
    risks: Vec<usize>,
    /// Whether the list already has the cheapest routes that are disjoint from this one.
    has_mates: bool,
}

impl Clone for Candidate {
    /// The derived `Clone` copies the route lane by lane, which slows load balancing.
    #[inline]
    fn clone(&self) -> Self {
        Self { lanes: Route::from_slice(&self.lanes), risks: self.risks.clone(), ..*self }
    }
}

impl Candidate {
    pub fn new(instance: &Instance, demand: usize, arcs: &[usize]) -> Self {
        let network = instance.network();
        let lanes = arcs.iter().map(|&arc| network.arcs()[arc].lane as u32).collect();
        let protection = instance.demands()[demand].protection;
        let risks =
            protection.map_or(Vec::new(), |protection| Barred::risks(network, protection, arcs));
        Self {
            lanes,
            carriers: RouteCarriers::new(instance, demand, arcs),
            risks,
            has_mates: false,
        }
    }

    pub fn is_disjoint_from(&self, mate: &Self) -> bool {
        !self.risks.iter().any(|risk| mate.risks.contains(risk))
    }

    /// What a route of the same demand must keep off to be disjoint from this one.
    pub fn barred(&self, instance: &Instance, demand: usize) -> Barred {
        barred_by(instance, demand, &arcs_of(instance, demand, &self.lanes))
    }
}

/// Adds the cheapest route of each of these carriers, which ascend in reach, and returns the effort.
pub(super) fn add_cheapest(
    instance: &Instance,
    router: &mut Router,
    demand: usize,
    reaches: &[Carrier],
    barred: &Barred,
    routes: &mut Vec<Candidate>,
) -> u64 {
    let open = |arc| barred.allows(instance.network(), arc);
    let (mut effort, mut last) = (0, None::<RouteCarriers>);
    for &carrier in reaches.iter().rev() {
        if last.is_none_or(|last| !last.contains(&carrier)) {
            let legal = LegalRoutes::new(instance, demand, &[carrier]);
            let Some(arcs) = legal.shortest(router, open) else { continue };
            let route = Candidate::new(instance, demand, &arcs);
            (effort, last) = (effort + 50 + 30 * arcs.len() as u64, Some(route.carriers));
            add_if_new(routes, route);
        }
    }
    effort
}

pub(super) fn add_if_new(routes: &mut Vec<Candidate>, route: Candidate) {
    if routes.iter().all(|known| known.lanes != route.lanes) {
        routes.push(route);
    }
}

#[derive(Clone, Default)]
struct List {
    /// The remembered routes come first, the most recently used at the front.
    routes: Vec<Candidate>,
    remembered: usize,
    is_complete: bool,
}

pub(super) struct RouteLists<'a> {
    instance: &'a Instance,
    tasks: Arc<Tasks>,
    router: Router<'a>,
    lists: Vec<List>,
    /// A protected pair shares one list. Under `traffic`, where many demands are copies, all tasks
    /// with the same ends and legal routes share one too.
    list_of_task: Vec<usize>,
    pub effort: u64,
}

impl<'a> RouteLists<'a> {
    pub fn new(instance: &'a Instance, mixes: &Mixes) -> Self {
        let (tasks, mut firsts) = (mixes.tasks.clone(), HashMap::new());
        let list_of = |(at, &Task { demand, mate, .. }): (usize, &Task)| match &instance.demands()
            [demand]
        {
            ends if instance.objective() == Goal::Traffic && ends.protection.is_none() => {
                let legal =
                    mixes.reaches(at).iter().map(|&one| LegalRoutes::new(instance, demand, &[one]));
                *firsts.entry((ends.from, ends.to, Vec::from_iter(legal))).or_insert(at)
            }
            _ => mate.map_or(at, |mate| mate.min(at)),
        };
        Self {
            instance,
            router: Router::new(instance, Metric::Hops),
            lists: vec![List::default(); tasks.all.len()],
            list_of_task: tasks.all.iter().enumerate().map(list_of).collect(),
            tasks,
            effort: 0,
        }
    }

    pub fn known(&self, task: usize) -> &[Candidate] {
        &self.lists[self.list_of_task[task]].routes
    }

    /// Moves or adds a route to the front of the task's list.
    pub fn remember(&mut self, task: usize, lanes: &Route) {
        let (list, instance) = (&mut self.lists[self.list_of_task[task]], self.instance);
        let Task { demand, mate, .. } = self.tasks.all[task];
        let position =
            list.routes.iter().position(|known| known.lanes == *lanes).unwrap_or_else(|| {
                let arcs = arcs_of(instance, demand, lanes);
                list.routes.push(Candidate::new(instance, demand, &arcs));
                list.routes.len() - 1
            });
        list.routes[..=position].rotate_right(1);
        let most = if mate.is_some() { 2 * REMEMBERED } else { REMEMBERED };
        list.remembered = (list.remembered + usize::from(position >= list.remembered)).min(most);
        if !list.is_complete {
            list.routes.truncate(list.remembered);
        }
    }

    /// Marks every list as incomplete, to be filled again by these prices of the strips. The prices get
    /// random noise, because under steep prices the cheapest routes differ only on lanes that do
    /// not matter.
    pub fn renew(&mut self, prices: &[f32], rng: &mut impl RngCore) {
        let mean = prices.iter().sum::<f32>() / prices.len() as f32;
        let (even, strips) = (fraction(rng), Strips::new(self.instance));
        let lengths = self.instance.network().arcs().iter().map(|arc| {
            let noise = 1.0 + tuning::LIST_NOISE * fraction(rng);
            ((strips.mean(arc.lane, prices) / mean + even) * noise * 1e4) as u64
        });
        self.router = Router::with_lengths(self.instance, lengths.collect());
        self.lists.iter_mut().for_each(|list| list.is_complete = false);
    }

    /// Adds the cheapest routes within each of the task's reaches, unless the list is complete.
    pub fn complete(&mut self, task: usize, mixes: &Mixes) {
        let list = &mut self.lists[self.list_of_task[task]];
        if std::mem::replace(&mut list.is_complete, true) {
            return;
        }
        list.routes.truncate(list.remembered);
        list.routes.iter_mut().for_each(|route| route.has_mates = false);
        let wanted = [tuning::ROUTES, tuning::ROUTES_PER_SHORTER_REACH];
        self.extend(task, mixes, &self.tasks.all[task].barred.clone(), wanted);
    }

    /// Adds the cheapest routes that are disjoint from the mate's route, unless the list has them.
    pub fn complete_beside(&mut self, task: usize, mixes: &Mixes, mate: &Candidate) {
        self.remember(task, &mate.lanes);
        if !std::mem::replace(&mut self.lists[self.list_of_task[task]].routes[0].has_mates, true) {
            let barred = mate.barred(self.instance, self.tasks.all[task].demand);
            self.extend(task, mixes, &barred, tuning::ROUTES_BESIDE_MATE);
        }
    }

    /// Adds `wanted[0]` routes within the longest reach, and `wanted[1]` within each shorter one.
    fn extend(&mut self, task: usize, mixes: &Mixes, barred: &Barred, wanted: [usize; 2]) {
        let (instance, demand) = (self.instance, self.tasks.all[task].demand);
        let list = &mut self.lists[self.list_of_task[task]];
        let mut found = Vec::<RouteCarriers>::new();
        for (index, &carrier) in mixes.reaches(task).iter().rev().enumerate() {
            let wanted = wanted[index.min(1)];
            if found.iter().filter(|route| route.contains(&carrier)).count() >= wanted {
                continue;
            }
            found.clear();
            let open = |arc| barred.allows(instance.network(), arc);
            for arcs in LegalRoutes::new(instance, demand, &[carrier]).k_shortest(
                &mut self.router,
                wanted,
                open,
            ) {
                self.effort += 60 * (arcs.len() * arcs.len()) as u64;
                let route = Candidate::new(instance, demand, &arcs);
                found.push(route.carriers);
                add_if_new(&mut list.routes, route);
            }
        }
    }
}
