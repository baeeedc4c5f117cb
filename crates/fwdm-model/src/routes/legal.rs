//! Which routes a carrier may take, and which carriers a route allows.

use std::sync::Arc;

use super::disjoint::Barred;
use super::distance::{Distance, Limit, limits};
use super::own::{CarrierSet, OwnRules};
use super::pairs::Wanted;
use super::router::Router;
use crate::units::UNLIMITED;
use crate::{Carrier, Demand, Instance, Network, Protection};

/// The routes of one demand that are legal for at least one carrier of a given set.
///
/// This is either the demand's list of routes, or every simple route that is within the
/// [limits](Self::limits) and uses only [open](Self::is_open) arcs. Equal values hold the same routes,
/// so it can be the key of a cache that several demands share.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LegalRoutes {
    from: usize,
    to: usize,
    most: Distance,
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

    #[inline]
    pub(crate) fn under(
        own: Option<&Arc<OwnRules>>,
        (from, to): (usize, usize),
        carriers: &[Carrier],
    ) -> Self {
        let mm = carriers.iter().map(|one| one.reach_mm).fold(0, u64::max);
        let (most, carriers) = match own {
            Some(own) if own.listed.is_some() => {
                (Distance::reach(UNLIMITED), CarrierSet::of(carriers))
            }
            _ => (
                Distance { mm, hops: own.map_or(UNLIMITED, |own| own.most_hops) },
                CarrierSet::default(),
            ),
        };
        Self { from, to, most, own: own.cloned(), carriers }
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

    /// Whether the demand has rules on its routes beyond a reach.
    #[inline]
    pub fn has_own_rules(&self) -> bool {
        self.own.is_some()
    }

    /// Whether the demand has no reach and no route rules.
    pub fn are_unlimited(&self) -> bool {
        self.most.mm == UNLIMITED && self.own.is_none()
    }

    /// Whether a quick test shows that every simple route is legal.
    pub fn are_all_routes(&self, network: &Network) -> bool {
        self.most.mm >= network.longest_route_mm && self.own.is_none()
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

    /// The limits on a route's length and hops. Listed routes have none, because they are already
    /// filtered.
    pub fn limits(&self) -> impl Iterator<Item = Limit> + use<> {
        limits(self.most)
    }

    fn closed(&self) -> &[usize] {
        self.own.as_ref().map_or(&[], |own| &own.closed)
    }

    /// Whether `avoid` leaves an arc usable. It is always true for listed routes, which are already
    /// filtered.
    #[inline]
    pub fn is_open(&self, arc: usize) -> bool {
        self.closed().binary_search(&arc).is_err()
    }

    /// For callers with their own route search: a partial route's distance after one more arc, or none
    /// if that arc is closed or breaks a limit.
    #[inline]
    pub fn extend(&self, network: &Network, so_far: Distance, arc: usize) -> Option<Distance> {
        let total = so_far.plus_link(network.arcs()[arc].mm, self.most);
        (total.is_within(self.most) && self.is_open(arc)).then_some(total)
    }

    /// Whether a route between the demand's ends is legal.
    pub fn contains(&self, network: &Network, route: &[usize]) -> bool {
        match self.own.as_ref().filter(|own| own.listed.is_some()) {
            Some(own) => own
                .find_listed(route)
                .is_some_and(|one| !one.carriers.and(self.carriers).is_empty()),
            None => {
                Distance::of(network, route).is_within(self.most)
                    && route.iter().all(|&arc| self.is_open(arc))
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
            return router.shortest_within(self.from, self.to, self.most, |arc| {
                self.is_open(arc) && open(arc)
            });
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
            let open = |arc| self.is_open(arc) && open(arc);
            return router.k_shortest_within(self.from, self.to, self.most, k, open);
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

    /// Whether there are two disjoint legal routes; none if the search has given up.
    pub fn has_disjoint_pair(&self, router: &mut Router, protection: Protection) -> Option<bool> {
        match self.are_listed() {
            true => Some(self.disjoint_pair(router, protection).is_some()),
            false => router.has_disjoint_pair_within(self.wanted(protection)),
        }
    }

    fn wanted(&self, protection: Protection) -> Wanted<'_> {
        Wanted { from: self.from, to: self.to, most: self.most, closed: self.closed(), protection }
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RouteCarriers {
    /// The route's length, which a carrier's reach must cover.
    mm: u64,
    /// Whether the set includes every carrier of enough reach that has `is_on_every_entry`. Other
    /// carriers are included only if they are in `named`.
    has_unnamed: bool,
    named: CarrierSet,
}

impl RouteCarriers {
    /// The carriers that one of an instance's demands may use on a route, given as arcs.
    pub fn new(instance: &Instance, demand: usize, route: &[usize]) -> Self {
        Self::under(instance.own_rules(demand), instance.network(), route)
    }

    /// The carriers that the demand of `legal` may use on a route. This covers all of the demand's
    /// carriers, not only the set for which `legal` was made.
    pub fn within(legal: &LegalRoutes, network: &Network, route: &[usize]) -> Self {
        Self::under(legal.own.as_ref(), network, route)
    }

    pub(crate) fn under(own: Option<&Arc<OwnRules>>, network: &Network, route: &[usize]) -> Self {
        Self {
            mm: network.route_mm(route),
            has_unnamed: own
                .is_none_or(|own| own.listed.is_none() && own.allow_hops_and_places(route)),
            named: own
                .and_then(|own| own.find_listed(route))
                .map(|one| one.carriers)
                .unwrap_or_default(),
        }
    }

    /// The carriers that may take every route that this carrier may, at no higher route cost.
    pub fn wherever(carrier: &Carrier) -> Self {
        let named = CarrierSet::of(Some(carrier).filter(|one| !one.is_on_every_entry));
        Self { mm: carrier.reach_mm, has_unnamed: true, named }
    }

    /// Whether a carrier is in the set.
    #[inline]
    pub fn contains(&self, carrier: &Carrier) -> bool {
        self.mm <= carrier.reach_mm
            && (self.has_unnamed && carrier.is_on_every_entry || self.named.contains(carrier))
    }

    /// The carriers that both of two legal routes allow.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self { mm: self.mm.max(other.mm), named: self.named.and(other.named), ..self }
    }

    /// The carriers that at least one of two legal routes allows.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        Self { mm: self.mm.min(other.mm), named: self.named.or(other.named), ..self }
    }
}
