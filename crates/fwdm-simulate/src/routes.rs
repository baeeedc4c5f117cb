//! The routes between each pair of nodes, found when they are first needed and shared by all runs.

use std::sync::OnceLock;

use fwdm_model::{Instance, Metric, Router, Service};
use fwdm_service::{RouteCarriers, lengths_with_ties_broken};

use crate::kinds::RouteLimit;

pub(crate) struct Route {
    pub arcs: Box<[usize]>,
    mm: u64,
    /// Under protection: the positions of the pair's other routes that are disjoint from this one.
    pub mates: Box<[usize]>,
}

impl Route {
    /// The carriers that a request may use on it.
    #[inline]
    pub fn carriers(&self, instance: &Instance, service: &Service) -> RouteCarriers {
        RouteCarriers::of_request(service, instance.network(), &self.arcs, self.mm)
    }
}

/// An array that is allocated on first use, and each of whose entries is computed on first use.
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
        // The way that ties in hops are broken changes first fit's blocking by a third.
        let router = |&(metric, _): &(Metric, usize)| {
            Router::with_lengths(self.instance, lengths_with_ties_broken(self.instance, metric))
        };
        self.counts.iter().map(router).collect()
    }

    /// A request's routes, the shortest by the first metric first.
    pub fn routes(&self, routers: &mut [Router], ends: (usize, usize), limit: usize) -> &[Route] {
        let (nodes, (limit, by_ends)) = (self.instance.nodes().len(), &self.by_limit[limit]);
        let from_source = by_ends.get(nodes, ends.0, Lazy::new);
        from_source.get(nodes, ends.1, || self.find(routers, ends, limit))
    }

    fn find(
        &self,
        routers: &mut [Router],
        (from, to): (usize, usize),
        limit: &RouteLimit,
    ) -> Box<[Route]> {
        let (legal, protection) = (limit.0.between(from, to), limit.1);
        let network = self.instance.network();
        let mut found = Vec::new();
        for (router, &(_, k)) in routers.iter_mut().zip(&self.counts) {
            found.extend(legal.k_shortest(router, k, |_| true));
        }
        // The shortest routes may include no disjoint pair, so one is added.
        let router = &mut routers[0];
        let pair = protection.and_then(|kind| legal.disjoint_pair(router, kind));
        found.extend(pair.into_iter().flatten());
        found.sort_by(|a, b| (router.length(a), a).cmp(&(router.length(b), b)));
        found.dedup();
        let are_mates = |a: &[usize], b: &[usize]| {
            protection.is_some_and(|kind| kind.are_disjoint(network, a, b))
        };
        let has_mate = |arcs: &&Vec<usize>| {
            protection.is_none() || found.iter().any(|other| are_mates(arcs, other))
        };
        let kept = Vec::from_iter(found.iter().filter(has_mate));
        let route = |arcs: &&Vec<usize>| Route {
            arcs: arcs[..].into(),
            mm: network.route_mm(arcs),
            mates: (0..kept.len()).filter(|&at| are_mates(arcs, kept[at])).collect(),
        };
        kept.iter().map(route).collect()
    }
}
