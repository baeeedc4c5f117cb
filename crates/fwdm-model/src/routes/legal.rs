//! Which routes a carrier may take, and which carriers a route allows.

use std::sync::Arc;

use super::disjoint::Barred;
use super::distance::{Distance, Limit, Reach, Reaches};
use super::own::{CarrierSet, OwnRules};
use super::pairs::Wanted;
use super::router::Router;
use crate::units::UNLIMITED;
use crate::{Carrier, Demand, Instance, Network, Protection};

/// The routes of one demand that are legal for at least one carrier of a given set.
///
/// This is either the demand's list of routes, or every simple route that keeps off what the demand
/// avoids and is within the reach of one of the carriers. Equal values hold the same routes,
/// so it can be the key of a cache that several demands share.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LegalRoutes {
    from: usize,
    to: usize,
    reaches: Reaches,
    own: Option<Arc<OwnRules>>,
    /// The set of carriers, if the demand lists its routes; otherwise empty.
    carriers: CarrierSet,
}

impl LegalRoutes {
    /// The routes that these carriers of one of an instance's demands may take.
    #[inline]
    pub fn new(instance: &Instance, demand: usize, carriers: &[Carrier]) -> Self {
        let Demand { from, to, .. } = instance.demands()[demand];
        Self::under(instance.own_rules(demand), (from, to), carriers)
    }

    /// Every simple route between two nodes.
    pub fn all(from: usize, to: usize) -> Self {
        let reaches = Reaches::from_iter([Reach::of_mm(UNLIMITED)]);
        Self { from, to, reaches, own: None, carriers: CarrierSet::default() }
    }

    #[inline]
    pub(crate) fn under(
        own: Option<&Arc<OwnRules>>,
        (from, to): (usize, usize),
        carriers: &[Carrier],
    ) -> Self {
        let (reaches, carriers) = match own {
            Some(own) if own.listed.is_some() => {
                (Reaches::from_iter([Reach::of_mm(UNLIMITED)]), CarrierSet::of(carriers))
            }
            _ => {
                let hops = own.map_or(UNLIMITED, |own| own.most_hops);
                let with_hops =
                    |reach: Reach| Reach { most: Distance { hops, ..reach.most }, ..reach };
                (carriers.iter().map(Reach::of).map(with_hops).collect(), CarrierSet::default())
            }
        };
        let own = own.filter(|own| own.has_route_rules).cloned();
        Self { from, to, reaches, own, carriers }
    }

    /// The source and the target.
    pub fn ends(&self) -> (usize, usize) {
        (self.from, self.to)
    }

    /// The same rules, between two other nodes. Listed routes are valid only between the demand's own
    /// ends.
    #[must_use]
    pub fn between(&self, from: usize, to: usize) -> Self {
        Self { from, to, ..self.clone() }
    }

    /// Whether the demand lists its routes, limits their hops or avoids any place.
    #[inline]
    pub fn has_own_rules(&self) -> bool {
        self.own.is_some()
    }

    /// Whether some arc may not be [open](Self::is_open).
    pub fn may_close_arcs(&self) -> bool {
        self.own.is_some() || self.reaches.may_close_arcs()
    }

    /// Whether the demand has no reach, no limit on noise and no route rules.
    pub fn are_unlimited(&self) -> bool {
        self.reaches.all() == [Reach::of_mm(UNLIMITED)] && self.own.is_none()
    }

    /// Whether a quick test shows that every simple route is legal.
    pub fn are_all_routes(&self, network: &Network) -> bool {
        let is_enough =
            |reach: &Reach| reach.profile == 0 && reach.most.mm >= network.longest_route_mm;
        self.reaches.all().iter().any(is_enough) && self.own.is_none()
    }

    /// The routes, if the demand lists them.
    pub fn listed(&self) -> Option<impl Iterator<Item = &Arc<[usize]>> + Clone> {
        let routes = self.own.as_ref()?.listed.as_ref()?.iter();
        Some(
            routes
                .filter(|route| !route.carriers.and(self.carriers).is_empty())
                .map(|route| &route.arcs),
        )
    }

    /// Whether the demand lists its routes.
    pub fn are_listed(&self) -> bool {
        self.listed().is_some()
    }

    /// The limits on the sums along a route. Listed routes have none, because they are already filtered.
    pub fn limits(&self) -> impl Iterator<Item = Limit> + use<> {
        self.reaches.limits()
    }

    /// Whether every route over [open](Self::is_open) arcs that meets the [limits](Self::limits) is legal. It is
    /// so for one carrier. With several, a route may meet each limit for a different one.
    pub fn are_set_by_limits(&self) -> bool {
        self.reaches.all().len() == 1 && !self.are_listed()
    }

    fn closed(&self) -> &[usize] {
        self.own.as_ref().map_or(&[], |own| &own.closed)
    }

    /// Whether `avoid` and closed bands leave an arc usable. It is always true for listed routes, which are
    /// already filtered.
    #[inline]
    pub fn is_open(&self, network: &Network, arc: usize) -> bool {
        !self.avoids(arc) && self.reaches.is_open(network, arc)
    }

    #[inline]
    fn avoids(&self, arc: usize) -> bool {
        self.closed().binary_search(&arc).is_ok()
    }

    /// For callers with their own route search: the reach, if there is only one, as for one carrier.
    pub fn reach(&self) -> Option<Reach> {
        self.are_set_by_limits().then(|| self.reaches.all()[0])
    }

    /// Whether a route between the demand's ends is legal.
    pub fn contains(&self, network: &Network, route: &[usize]) -> bool {
        match self.own.as_ref().filter(|own| own.listed.is_some()) {
            Some(own) => own
                .find_listed(route)
                .is_some_and(|one| !one.carriers.and(self.carriers).is_empty()),
            None => {
                self.reaches.allows(network, route) && !route.iter().any(|&arc| self.avoids(arc))
            }
        }
    }

    /// The shortest legal route over the arcs that are `open`. Among listed routes, the earlier wins a
    /// tie.
    pub fn shortest(
        &self,
        router: &mut Router,
        open: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        let Some(listed) = self.listed() else {
            return router
                .shortest_among(self.ends(), &self.reaches, |arc| !self.avoids(arc) && open(arc));
        };
        let routes = listed.filter(|route| route.iter().copied().all(&open));
        routes.min_by_key(|route| router.length(route)).map(|route| route.to_vec())
    }

    /// The `k` shortest legal routes over the arcs that are `open`, or all of them if there are fewer.
    pub fn k_shortest(
        &self,
        router: &mut Router,
        k: usize,
        open: impl Fn(usize) -> bool,
    ) -> Vec<Vec<usize>> {
        let Some(listed) = self.listed() else {
            let open = |arc| !self.avoids(arc) && open(arc);
            return router.k_shortest_among(self.ends(), &self.reaches, k, open);
        };
        let mut routes = Vec::from_iter(listed.filter(|route| route.iter().copied().all(&open)));
        routes.sort_by_cached_key(|route| router.length(route));
        routes.into_iter().take(k).map(|route| route.to_vec()).collect()
    }

    /// Two short, disjoint legal routes, the shorter first. The search can miss an existing pair only
    /// if the shortest pair breaks a limit.
    pub fn disjoint_pair(
        &self,
        router: &mut Router,
        protection: Protection,
    ) -> Option<[Vec<usize>; 2]> {
        if !self.are_listed() {
            return router.disjoint_pair_within(self.wanted(protection));
        }
        let (network, routes) = (router.network(), self.k_shortest(router, usize::MAX, |_| true));
        let (mut best, mut least) = (None, u64::MAX);
        for (at, one) in routes.iter().enumerate() {
            let total = |other: &[usize]| router.length(one).saturating_add(router.length(other));
            let barred = Barred::by(network, protection, one);
            let mut shorter = routes[at + 1..].iter().take_while(|other| total(other) < least);
            if let Some(other) = shorter.find(|other| barred.allows_route(network, other)) {
                (best, least) = (Some([one.clone(), other.clone()]), total(other));
            }
        }
        best
    }

    /// The two disjoint routes of the least total length, unless a limit rules them out or the routes are
    /// listed. It is much quicker than [`disjoint_pair`](Self::disjoint_pair).
    pub fn shortest_pair(
        &self,
        router: &mut Router,
        protection: Protection,
    ) -> Option<[Vec<usize>; 2]> {
        (!self.are_listed()).then(|| router.shortest_pair_if_legal(self.wanted(protection)))?
    }

    /// Whether there are two disjoint legal routes; none if the search has given up.
    pub fn has_disjoint_pair(&self, router: &mut Router, protection: Protection) -> Option<bool> {
        match self.are_listed() {
            true => Some(self.disjoint_pair(router, protection).is_some()),
            false => router.has_disjoint_pair_within(self.wanted(protection)),
        }
    }

    fn wanted(&self, protection: Protection) -> Wanted<'_> {
        Wanted {
            from: self.from,
            to: self.to,
            reaches: &self.reaches,
            closed: self.closed(),
            protection,
        }
    }

    /// The cost of the cheapest entry that allows a carrier on a route; 0 if there is no such entry.
    pub(crate) fn cost_of_route(&self, carrier: &Carrier, route: &[usize]) -> f64 {
        let entries =
            self.own.as_ref().and_then(|own| own.find_listed(route)).map(|one| &one.costs);
        entries
            .into_iter()
            .flatten()
            .find(|entry| entry.1.contains(carrier))
            .map_or(0.0, |entry| f64::from_bits(entry.0))
    }
}

/// The carriers that a demand may use on one route. The default has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RouteCarriers {
    /// The route's length, which a carrier's reach must cover.
    mm: u64,
    /// The carriers that all other rules allow; none if they allow all.
    named: Option<CarrierSet>,
}

impl Default for RouteCarriers {
    fn default() -> Self {
        Self { mm: 0, named: Some(CarrierSet::default()) }
    }
}

impl RouteCarriers {
    /// The carriers that one of an instance's demands may use on a route, given as arcs.
    pub fn new(instance: &Instance, demand: usize, route: &[usize]) -> Self {
        Self::under(instance.own_rules(demand), instance.network(), route)
    }

    pub(crate) fn under(own: Option<&Arc<OwnRules>>, network: &Network, route: &[usize]) -> Self {
        Self::of_length(own, network, route, network.route_mm(route))
    }

    #[inline]
    pub(crate) fn of_length(
        own: Option<&Arc<OwnRules>>,
        network: &Network,
        route: &[usize],
        mm: u64,
    ) -> Self {
        Self { mm, named: own.and_then(|own| own.carriers_on(network, route)) }
    }

    /// Whether a carrier is in the set.
    #[inline]
    pub fn contains(&self, carrier: &Carrier) -> bool {
        self.mm <= carrier.reach_mm
            && self.named.as_ref().is_none_or(|named| named.contains(carrier))
    }
}
