//! Which routes a carrier may take, and which carriers a route allows.

use super::Router;
use crate::units::UNLIMITED;
use crate::{Carrier, Demand, Instance, LinkArc, Network, Protection, Service};

/// The routes of one demand that at least one of some carriers may take.
///
/// Solvers search it and compare it, but never look inside. Equal values hold the same routes, so
/// it can be the key of a cache that several demands share.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LegalRoutes {
    from: usize,
    to: usize,
    most_mm: u64,
}

/// A limit on a sum over the arcs of a route.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// The rule that sets it.
    pub name: &'static str,
    /// The most that the sum may be.
    pub most: u64,
    /// What an arc adds.
    pub of_arc: fn(&LinkArc) -> u64,
    /// How much of the sum makes the unit in which people give it, such as the mm of a km.
    pub per_unit: f64,
}

impl LegalRoutes {
    /// The routes that these carriers of one of an instance's demands may take.
    pub fn new(instance: &Instance, demand: usize, carriers: &[Carrier]) -> Self {
        let Demand { from, to, .. } = instance.demands()[demand];
        Self { from, to, most_mm: carriers.iter().map(|one| one.reach_mm).fold(0, u64::max) }
    }

    /// The same for a [request's service](Instance::service_for), between any two nodes.
    pub fn of_request(_: &Service, (from, to): (usize, usize), carriers: &[Carrier]) -> Self {
        Self { from, to, most_mm: carriers.iter().map(|one| one.reach_mm).fold(0, u64::max) }
    }

    /// The source and the target.
    pub fn ends(&self) -> (usize, usize) {
        (self.from, self.to)
    }

    /// The routes under the same limits between two other nodes.
    #[must_use]
    pub fn between(&self, from: usize, to: usize) -> Self {
        Self { from, to, ..self.clone() }
    }

    /// Whether no rule limits them.
    pub fn are_unlimited(&self) -> bool {
        self.most_mm == UNLIMITED
    }

    /// The sums that are limited.
    pub fn limits(&self) -> impl Iterator<Item = Limit> + use<> {
        let reach =
            Limit { name: "reach", most: self.most_mm, of_arc: |arc| arc.mm, per_unit: 1e6 };
        [reach].into_iter().filter(|limit| limit.most != UNLIMITED)
    }

    /// Whether a route between the two ends is one of them.
    pub fn contains(&self, network: &Network, route: &[usize]) -> bool {
        network.route_mm(route) <= self.most_mm
    }

    /// The shortest of them over the arcs that are `open`.
    pub fn shortest(
        &self,
        router: &mut Router,
        open: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        router.shortest(self.from, self.to, self.most_mm, open)
    }

    /// The `k` shortest of them over the arcs that are `open`. Fewer means that there are no more.
    pub fn k_shortest(
        &self,
        router: &mut Router,
        k: usize,
        open: impl Fn(usize) -> bool,
    ) -> Vec<Vec<usize>> {
        router.k_shortest_over(self.from, self.to, self.most_mm, k, open)
    }

    /// Two short ones that can protect each other, as [`Router::disjoint_pair`] finds them.
    pub fn disjoint_pair(
        &self,
        router: &mut Router,
        protection: Protection,
    ) -> Option<[Vec<usize>; 2]> {
        router.disjoint_pair(self.from, self.to, self.most_mm, protection)
    }

    /// Whether two of them can protect each other; none if the search has given up.
    pub fn has_disjoint_pair(&self, router: &mut Router, protection: Protection) -> Option<bool> {
        router.has_disjoint_pair(self.from, self.to, self.most_mm, protection)
    }
}

/// The carriers that a demand may use on one route.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RouteCarriers {
    mm: u64,
}

impl RouteCarriers {
    /// For a route, given as arcs, of one of an instance's demands.
    pub fn new(instance: &Instance, _demand: usize, route: &[usize]) -> Self {
        Self { mm: instance.network().route_mm(route) }
    }

    /// For a route between the ends of `legal`. The answer covers all carriers of its demand.
    pub fn within(_legal: &LegalRoutes, network: &Network, route: &[usize]) -> Self {
        Self { mm: network.route_mm(route) }
    }

    /// Those that may take every route that this carrier may.
    pub fn wherever(carrier: &Carrier) -> Self {
        Self { mm: carrier.reach_mm }
    }

    /// Whether a carrier is one of them.
    #[inline]
    pub fn contains(&self, carrier: &Carrier) -> bool {
        self.mm <= carrier.reach_mm
    }

    /// Those that both routes allow.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self { mm: self.mm.max(other.mm) }
    }

    /// Those that either route allows.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        Self { mm: self.mm.min(other.mm) }
    }
}
