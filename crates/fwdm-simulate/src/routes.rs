//! The routes between each pair of nodes, found when they are first needed and shared by all runs.

use std::sync::OnceLock;

use fwdm_model::{Demand, Instance, Metric, Router};
use fwdm_service::{RouteCarriers, lengths_with_ties_broken};

use crate::kinds::RouteLimit;

pub(crate) struct Route {
    pub arcs: Box<[usize]>,
    pub carriers: RouteCarriers,
    /// Under protection, the carriers that any route of its list allows which is disjoint from it.
    pub of_mates: RouteCarriers,
}

/// An array whose memory, and then each of whose entries, is made on first use.
struct Lazy<T>(OnceLock<Box<[OnceLock<T>]>>);

impl<T> Lazy<T> {
    fn new() -> Self {
        Self(OnceLock::new())
    }

    fn get(&self, len: usize, at: usize, make: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(|| (0..len).map(|_| OnceLock::new()).collect())[at].get_or_init(make)
    }
}

/// The routes by source and then by target.
type ByEnds = Lazy<Lazy<Box<[Route]>>>;

pub(crate) struct RouteTable<'a> {
    instance: &'a Instance,
    /// How many of the shortest routes it takes by each metric.
    counts: Vec<(Metric, usize)>,
    by_limit: Vec<(RouteLimit, ByEnds)>,
}

impl<'a> RouteTable<'a> {
    pub fn new(instance: &'a Instance, limits: &[RouteLimit], counts: &[(Metric, usize)]) -> Self {
        let by_limit = limits.iter().map(|limit| (limit.clone(), Lazy::new())).collect();
        Self { instance, counts: counts.to_vec(), by_limit }
    }

    /// What one thread needs to call [`routes`](Self::routes).
    pub fn routers(&self) -> Vec<Router<'a>> {
        // How ties in hops are broken moves first fit's blocking by a third.
        let router = |&(metric, _): &(Metric, usize)| {
            Router::with_lengths(self.instance, lengths_with_ties_broken(self.instance, metric))
        };
        self.counts.iter().map(router).collect()
    }

    /// A request's routes, the shortest by the first metric first.
    pub fn routes(&self, routers: &mut [Router], demand: &Demand, limit: usize) -> &[Route] {
        let (nodes, (limit, by_ends)) = (self.instance.nodes().len(), &self.by_limit[limit]);
        let from_source = by_ends.get(nodes, demand.from, Lazy::new);
        from_source.get(nodes, demand.to, || self.find(routers, demand, limit))
    }

    fn find(&self, routers: &mut [Router], demand: &Demand, limit: &RouteLimit) -> Box<[Route]> {
        let (legal, protection) = (limit.0.between(demand.from, demand.to), limit.1);
        let network = self.instance.network();
        let mut found = Vec::new();
        for (router, &(_, k)) in routers.iter_mut().zip(&self.counts) {
            found.extend(legal.k_shortest(router, k, |_| true));
        }
        // No two of the shortest routes need be disjoint.
        let router = &mut routers[0];
        let pair = protection.and_then(|kind| legal.disjoint_pair(router, kind));
        found.extend(pair.into_iter().flatten());
        found.sort_by(|a, b| (router.length(a), a).cmp(&(router.length(b), b)));
        found.dedup();
        let carriers_on = |arcs: &Vec<usize>| RouteCarriers::within(&legal, network, arcs);
        let route = |arcs: &Vec<usize>| {
            let of_mates = protection.map_or(Some(RouteCarriers::default()), |kind| {
                let mates = found.iter().filter(|other| kind.are_disjoint(network, arcs, other));
                mates.map(carriers_on).reduce(RouteCarriers::or)
            })?;
            Some(Route { arcs: arcs[..].into(), carriers: carriers_on(arcs), of_mates })
        };
        found.iter().filter_map(route).collect()
    }
}
