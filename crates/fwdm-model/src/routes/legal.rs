//! Which routes a carrier may take, and which carriers a route allows.

use std::sync::Arc;

use super::own::{CarrierSet, Distance, OwnRules};
use super::pairs::Wanted;
use super::router::Router;
use crate::protection::Barred;
use crate::units::UNLIMITED;
use crate::{Carrier, Demand, Instance, LinkArc, Network, Protection, Service};

/// The routes of one demand that at least one of some carriers may take.
///
/// It is either a list, or every simple route that keeps some [limits](Self::limits) and uses only
/// [open](Self::is_open) arcs. Equal values hold the same routes, so it can be the key of a cache
/// that several demands share.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LegalRoutes {
    from: usize,
    to: usize,
    most: Distance,
    own: Option<Arc<OwnRules>>,
    /// Only for a list: the carriers whose routes these are.
    carriers: CarrierSet,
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

pub(super) fn limits(most: Distance) -> impl Iterator<Item = Limit> {
    let all = [
        Limit { name: "reach", most: most.mm, of_arc: |arc| arc.mm, per_unit: 1e6 },
        Limit { name: "max_hops", most: most.hops, of_arc: |_| 1, per_unit: 1.0 },
    ];
    all.into_iter().filter(|limit| limit.most != UNLIMITED)
}

impl LegalRoutes {
    /// The routes that these carriers of one of an instance's demands may take.
    #[inline]
    pub fn new(instance: &Instance, demand: usize, carriers: &[Carrier]) -> Self {
        let Demand { from, to, .. } = instance.demands()[demand];
        Self::under(instance.own_rules(demand), (from, to), carriers)
    }

    /// The same for a [request's service](Instance::service_for), between these ends.
    pub fn of_request(service: &Service, ends: (usize, usize), carriers: &[Carrier]) -> Self {
        Self::under(service.own_rules(), ends, carriers)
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

    /// The routes under the same limits between two nodes. A list only has routes between its own.
    #[must_use]
    pub fn between(&self, from: usize, to: usize) -> Self {
        Self { from, to, ..self.clone() }
    }

    /// Whether the demand has rules on its routes beyond a reach.
    #[inline]
    pub fn has_own_rules(&self) -> bool {
        self.own.is_some()
    }

    /// Whether no rule limits them.
    pub fn are_unlimited(&self) -> bool {
        self.most.mm == UNLIMITED && self.own.is_none()
    }

    /// Whether every simple route is plainly one of them.
    pub fn are_all_routes(&self, network: &Network) -> bool {
        self.most.mm >= network.longest_route_mm() && self.own.is_none()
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

    /// Whether the demand lists them.
    pub fn are_listed(&self) -> bool {
        self.listed().is_some()
    }

    /// The sums that are limited. A list has none.
    pub fn limits(&self) -> impl Iterator<Item = Limit> + use<> {
        limits(self.most)
    }

    fn closed(&self) -> &[usize] {
        self.own.as_ref().map_or(&[], |own| &own.closed)
    }

    /// Whether the demand does not avoid an arc. Under a list, that holds for all.
    #[inline]
    pub fn is_open(&self, arc: usize) -> bool {
        self.closed().binary_search(&arc).is_err()
    }

    /// For a search of its own: a partial route's distance after one more arc; none if that is not legal.
    #[inline]
    pub fn extend(&self, network: &Network, so_far: Distance, arc: usize) -> Option<Distance> {
        let total = so_far.plus_link(network.arcs()[arc].mm, self.most);
        (total.is_within(self.most) && self.is_open(arc)).then_some(total)
    }

    /// Whether a route between the two ends is one of them.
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

    /// The shortest of them over the arcs that are `open`. In a list, the earlier wins a tie.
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

    /// The `k` shortest of them over the arcs that are `open`. Fewer means that there are no more.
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

    /// Two short ones that can protect each other, the shorter first. Only where a limit rules out
    /// the shortest pair can the search miss one that exists.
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

    /// Whether two of them can protect each other; none if the search has given up.
    pub fn has_disjoint_pair(&self, router: &mut Router, protection: Protection) -> Option<bool> {
        match self.are_listed() {
            true => Some(self.disjoint_pair(router, protection).is_some()),
            false => router.has_disjoint_pair_within(self.wanted(protection)),
        }
    }

    fn wanted(&self, protection: Protection) -> Wanted<'_> {
        Wanted { from: self.from, to: self.to, most: self.most, closed: self.closed(), protection }
    }

    /// What the cheapest entry that allows a carrier on a listed route costs, in millionths; else 0.
    pub fn cost_of_route(&self, carrier: &Carrier, route: &[usize]) -> u64 {
        let entries =
            self.own.as_ref().and_then(|own| own.find_listed(route)).map(|one| &one.costs);
        entries
            .into_iter()
            .flatten()
            .find(|entry| entry.1.contains(carrier))
            .map_or(0, |entry| entry.0)
    }
}

/// The carriers that a demand may use on one route. The default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RouteCarriers {
    /// Each of them reaches so far.
    mm: u64,
    /// Whether it has every carrier that does, unless a list singles that one out.
    has_unnamed: bool,
    named: CarrierSet,
}

impl RouteCarriers {
    /// For a route, given as arcs, of one of an instance's demands.
    pub fn new(instance: &Instance, demand: usize, route: &[usize]) -> Self {
        Self::under(instance.own_rules(demand), instance.network(), route)
    }

    /// For a route between the ends of `legal`. The answer covers all carriers of its demand.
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

    /// Those that may take every route that this carrier may, at no higher cost for the route.
    pub fn wherever(carrier: &Carrier) -> Self {
        let named = CarrierSet::of(Some(carrier).filter(|one| !one.is_on_every_entry));
        Self { mm: carrier.reach_mm, has_unnamed: true, named }
    }

    /// Whether a carrier is one of them.
    #[inline]
    pub fn contains(&self, carrier: &Carrier) -> bool {
        self.mm <= carrier.reach_mm
            && (self.has_unnamed && carrier.is_on_every_entry || self.named.contains(carrier))
    }

    /// Those that both of two legal routes allow.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self { mm: self.mm.max(other.mm), named: self.named.and(other.named), ..self }
    }

    /// Those that either of two legal routes allows.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        Self { mm: self.mm.min(other.mm), named: self.named.or(other.named), ..self }
    }
}
