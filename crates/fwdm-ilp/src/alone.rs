//! Each demand's best lightpaths, as if it had all the spectrum to itself.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use fwdm_model::{
    Barred, Carrier, Leg, Lightpath, Metric, PairSearch, Plan, Protection, Router, caps,
};

use crate::added::{Added, Mate};
use crate::objective::Objective;
use crate::problem::Problem;
use crate::repack::repack;

/// Steps of the search for all demands' cheapest mixes.
const MOST_STEPS: u64 = 5_000_000;
/// Branchings of one search for the shortest two disjoint routes.
const MOST_BRANCHINGS: u64 = 1_000;

/// A plan of those lightpaths, whatever slots it takes, for every demand that can be served.
/// They are the best under the objective, or for slots those of few cells.
/// None if the model's routes cannot serve a demand, or if the search is too long.
pub(crate) fn packed(problem: &Problem<'_>) -> Option<Plan> {
    let instance = problem.instance;
    let metric =
        if problem.settings.objective == Objective::Km { Metric::Km } else { Metric::Hops };
    let mut search = Search {
        problem,
        router: Router::new(instance, metric),
        steps_left: MOST_STEPS,
        added: Vec::new(),
    };
    let hopeless: HashSet<_> = match problem.weights {
        Some(_) => instance.obstacles().map(|(demand, _)| demand).collect(),
        None => HashSet::new(),
    };
    for demand in (0..instance.demands().len()).filter(|demand| !hopeless.contains(demand)) {
        search.back_up_fixed(demand)?;
        search.serve(demand)?;
    }
    search.added.sort_by_key(|one| Reverse(one.path.width as usize * one.path.links.len()));
    repack(problem, search.added, false)
}

/// One lightpath, or a working one and its backup.
struct Choice {
    price: f64,
    lightpaths: Vec<Lightpath>,
}

fn cheapest(choices: impl IntoIterator<Item = Choice>) -> Option<Choice> {
    choices.into_iter().min_by(|a, b| a.price.total_cmp(&b.price))
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    router: Router<'a>,
    steps_left: u64,
    added: Vec<Added>,
}

impl Search<'_> {
    fn back_up_fixed(&mut self, demand: usize) -> Option<()> {
        let instance = self.problem.instance;
        for (working, barred) in self.problem.lacking_backups(demand) {
            let service = instance.service(demand);
            let backups =
                service.backups_of(instance.fixed()[working].mode).filter_map(|carrier| {
                    let route = self.route(demand, carrier.reach_mm, &barred)?;
                    Some(self.choice(demand, &[(&carrier, &route)]))
                });
            let path = cheapest(backups)?.lightpaths.pop()?;
            self.added.push(Added { path, mate: Mate::Fixed(working) });
        }
        Some(())
    }

    fn serve(&mut self, demand: usize) -> Option<()> {
        let service = self.problem.instance.service(demand);
        if service.required() == 0 {
            return Some(());
        }
        let (mut choices, mut pairs) = (HashMap::new(), HashMap::new());
        for carrier in service.carriers() {
            let Some(protection) = service.protection() else {
                if let Some(route) = self.route(demand, carrier.reach_mm, &Barred::default()) {
                    choices.insert(carrier.mode, self.choice(demand, &[(carrier, &route)]));
                }
                continue;
            };
            let mut with_backups = Vec::new();
            for backup in service.backups_of(carrier.mode) {
                let reaches = [carrier.reach_mm, backup.reach_mm];
                if let Entry::Vacant(unknown) = pairs.entry(reaches) {
                    unknown.insert(self.pair(demand, protection, reaches)?);
                }
                with_backups.extend(pairs[&reaches].as_ref().map(|[one, other]| {
                    self.choice(demand, &[(carrier, &one.route), (&backup, &other.route)])
                }));
            }
            choices.extend(cheapest(with_backups).map(|choice| (carrier.mode, choice)));
        }
        let price = |carrier: &Carrier| Some(choices.get(&carrier.mode)?.price);
        for (carrier, count) in service.cheapest_mix(price, &mut self.steps_left)? {
            if count + self.added.len() as u64 > caps::MAX_LIGHTPATHS as u64 {
                return None;
            }
            for _ in 0..count {
                let mate =
                    service.protection().map_or(Mate::None, |_| Mate::Pair(self.added.len()));
                let paths = choices[&carrier.mode].lightpaths.iter().cloned();
                self.added.extend(paths.map(|path| Added { path, mate }));
            }
        }
        Some(())
    }

    fn choice(&self, demand: usize, parts: &[(&Carrier, &[usize])]) -> Choice {
        let (instance, objective) = (self.problem.instance, self.problem.settings.objective);
        let price = |&(carrier, route): &(&Carrier, &[usize])| match objective {
            Objective::Slots => {
                f64::from(carrier.width + instance.guard_slots()) * route.len() as f64
            }
            _ => {
                let of_route: f64 = route.iter().map(|&arc| objective.of_arc(instance, arc)).sum();
                objective.of_mode(instance, carrier.mode) + of_route
            }
        };
        let lightpath = |&(carrier, route): &_| Lightpath::new(instance, demand, carrier, route, 0);
        Choice {
            price: parts.iter().map(price).sum(),
            lightpaths: parts.iter().map(lightpath).collect(),
        }
    }

    /// The shortest route that the model has.
    fn route(&mut self, demand: usize, reach_mm: u64, barred: &Barred) -> Option<Vec<usize>> {
        let instance = self.problem.instance;
        let (ends, open) =
            (&instance.demands()[demand], |arc| barred.allows(instance.network(), arc));
        match &self.problem.routes {
            Some(routes) => (routes.within(instance, demand, reach_mm))
                .filter(|route| route.iter().copied().all(open))
                .min_by_key(|route| self.router.length(route))
                .cloned(),
            None => self.router.shortest(ends.from, ends.to, reach_mm, open),
        }
    }

    /// The shortest two disjoint routes within these reaches, if there are any. None if it gives up.
    fn pair(
        &mut self,
        demand: usize,
        protection: Protection,
        reaches: [u64; 2],
    ) -> Option<Option<[Leg<()>; 2]>> {
        let problem = self.problem;
        problem.clock.stop().is_none().then_some(())?;
        let (network, are_alike) = (problem.instance.network(), reaches[0] == reaches[1]);
        let shortest = |leg: usize, barred: &Barred| {
            let route = self.route(demand, reaches[leg], barred)?;
            Some(Leg { price: self.router.length(&route).into(), route, with: () })
        };
        let (pair, is_exact) =
            PairSearch::run(network, protection, are_alike, MOST_BRANCHINGS, shortest);
        (is_exact || problem.settings.objective == Objective::Slots).then_some(pair)
    }
}
