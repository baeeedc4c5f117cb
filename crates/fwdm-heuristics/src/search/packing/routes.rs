//! A short list of candidate routes for each demand.

use fwdm_model::{Instance, Metric, Router};
use rand::RngCore;

use super::mixes::Mixes;
use super::tuning;
use crate::search::random::fraction;
use crate::search::solution::{Route, lane_mm};

/// The routes that a demand keeps, because it last took them, when its list is renewed.
const REMEMBERED: usize = 6;

#[derive(Clone)]
pub(super) struct Candidate {
    pub lanes: Route,
    pub mm: u64,
}

impl Candidate {
    pub fn new(instance: &Instance, arcs: &[usize]) -> Self {
        let network = instance.network();
        let lanes = arcs.iter().map(|&arc| network.arcs()[arc].lane as u32).collect();
        Self { lanes, mm: network.route_mm(arcs) }
    }
}

#[derive(Clone, Default)]
struct List {
    /// The remembered ones come first, from the latest on.
    routes: Vec<Candidate>,
    remembered: usize,
    is_complete: bool,
}

pub(super) struct RouteLists<'a> {
    instance: &'a Instance,
    router: Router<'a>,
    lists: Vec<List>,
    pub effort: u64,
}

impl<'a> RouteLists<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let lists = vec![List::default(); instance.demands().len()];
        Self { instance, router: Router::new(instance, Metric::Hops), lists, effort: 0 }
    }

    pub fn known(&self, demand: usize) -> &[Candidate] {
        &self.lists[demand].routes
    }

    pub fn remember(&mut self, demand: usize, lanes: &Route) {
        let (list, network) = (&mut self.lists[demand], self.instance.network());
        let position =
            list.routes.iter().position(|known| known.lanes == *lanes).unwrap_or_else(|| {
                let mm = lanes.iter().map(|&lane| lane_mm(network, lane)).sum();
                list.routes.push(Candidate { lanes: lanes.clone(), mm });
                list.routes.len() - 1
            });
        list.routes[..=position].rotate_right(1);
        list.remembered =
            (list.remembered + usize::from(position >= list.remembered)).min(REMEMBERED);
        if !list.is_complete {
            list.routes.truncate(list.remembered);
        }
    }

    /// Has every list completed anew, by these prices of the lanes. They are blurred at random:
    /// under steep prices, the cheapest routes differ only where it does not matter.
    pub fn renew(&mut self, prices: &[f32], rng: &mut impl RngCore) {
        let mean = prices.iter().sum::<f32>() / prices.len() as f32;
        let even = fraction(rng);
        let lengths = self.instance.network().arcs().iter().map(|arc| {
            let noise = 1.0 + tuning::LIST_NOISE * fraction(rng);
            ((prices[arc.lane] / mean + even) * noise * 1e4) as u64
        });
        self.router = Router::with_lengths(self.instance, lengths.collect());
        self.lists.iter_mut().for_each(|list| list.is_complete = false);
    }

    /// Adds the cheapest routes within each of the demand's reaches, unless that is done.
    pub fn complete(&mut self, demand: usize, mixes: &Mixes) {
        let (ends, list) = (&self.instance.demands()[demand], &mut self.lists[demand]);
        if std::mem::replace(&mut list.is_complete, true) {
            return;
        }
        list.routes.truncate(list.remembered);
        let (mut wanted, mut found) = (tuning::ROUTES, Vec::new());
        for &reach in mixes.reaches(demand).iter().rev() {
            if found.iter().filter(|&&mm| mm <= reach).count() >= wanted {
                continue;
            }
            found.clear();
            for arcs in self.router.k_shortest(ends.from, ends.to, reach, wanted) {
                self.effort += 60 * (arcs.len() * arcs.len()) as u64;
                let route = Candidate::new(self.instance, &arcs);
                found.push(route.mm);
                if list.routes.iter().all(|known| known.lanes != route.lanes) {
                    list.routes.push(route);
                }
            }
            wanted = tuning::ROUTES_PER_SHORTER_REACH;
        }
    }
}
