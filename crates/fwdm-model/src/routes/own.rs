//! A demand's own rules on routes, in the form that searches need: `routes`, `max_hops` and `avoid`,
//! and the noise that each of its carriers bears.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::distance::Reach;
use crate::caps::MAX_MODES;
use crate::units::UNLIMITED;
use crate::{Carrier, Demand, ListedRoute, Network, Traffic};

/// A set of one demand's carriers, with a bit for the number of each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CarrierSet([u64; MAX_MODES.div_ceil(64)]);

impl CarrierSet {
    pub fn of<'c>(carriers: impl IntoIterator<Item = &'c Carrier>) -> Self {
        let mut set = Self::default();
        carriers
            .into_iter()
            .for_each(|one| set.0[usize::from(one.number / 64)] |= 1 << (one.number % 64));
        set
    }

    #[inline]
    pub fn contains(&self, carrier: &Carrier) -> bool {
        self.0[usize::from(carrier.number / 64)] >> (carrier.number % 64) & 1 == 1
    }

    pub fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] & other.0[at]))
    }

    pub fn or(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] | other.0[at]))
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }
}

/// A listed route that the demand may take. Several entries for the same route are merged into one.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Listed {
    pub arcs: Arc<[usize]>,
    /// The carriers that some entry allows and whose reach covers the route and its noise.
    pub carriers: CarrierSet,
    /// The cost of each entry, ascending, with the carriers that it allows. A cost is held as the bits
    /// of its number, which sort as the number does.
    pub costs: Vec<(u64, CarrierSet)>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OwnRules {
    /// A precomputed hash of the other fields, since a list of routes may be long.
    fingerprint: u64,
    /// False if only noise limits its routes.
    pub has_route_rules: bool,
    pub most_hops: u64,
    /// The arcs that the demand avoids, ascending.
    pub closed: Vec<usize>,
    /// In the order of the demand's list. A route that the other rules forbid is left out.
    pub listed: Option<Vec<Listed>>,
    /// The position of each route in `listed`.
    positions: BTreeMap<Arc<[usize]>, usize>,
    /// Each distinct reach with its carriers, if noise limits any carrier of a demand without a list.
    by_reach: Vec<(Reach, CarrierSet)>,
}

impl Hash for OwnRules {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.fingerprint.hash(state);
    }
}

impl OwnRules {
    /// The route rules of a checked demand, if it has any. `carriers` must hold the demand's carriers
    /// without these rules. If the demand lists routes, those that no listed route allows are dropped.
    pub fn new(network: &Network, demand: &Demand, carriers: &mut Vec<Carrier>) -> Option<Self> {
        let (has_route_rules, limits_noise) =
            (demand.has_route_rules(), carriers.iter().any(|one| one.profile != 0));
        (has_route_rules || limits_noise).then_some(())?;
        let mut closed = Vec::new();
        if let Some(avoid) = &demand.avoid {
            let at_nodes =
                avoid.nodes.iter().flat_map(|&at| [network.outgoing(at), network.incoming(at)]);
            closed.extend(at_nodes.flatten());
            closed.extend(avoid.links.iter().flat_map(|&link| network.arcs_of_link(link)));
            closed.sort_unstable();
            closed.dedup();
        }
        // A simple route has fewer links than the network has nodes.
        let most_hops = demand.max_hops.filter(|&hops| hops as usize + 1 < network.node_count());
        let most_hops = most_hops.map_or(UNLIMITED, u64::from);
        let mut rules = Self {
            fingerprint: 0,
            has_route_rules,
            most_hops,
            closed,
            listed: None,
            positions: BTreeMap::new(),
            by_reach: Vec::new(),
        };
        if let Some(entries) = &demand.routes {
            rules.list(network, demand, entries, carriers);
        } else if limits_noise {
            let mut by_reach = BTreeMap::<_, CarrierSet>::new();
            for one in carriers.iter() {
                let set = by_reach.entry(Reach::of(one)).or_default();
                *set = set.or(CarrierSet::of([one]));
            }
            rules.by_reach = by_reach.into_iter().collect();
        }
        let mut hasher = DefaultHasher::new();
        (rules.most_hops, &rules.closed, &rules.listed).hash(&mut hasher);
        Some(Self { fingerprint: hasher.finish(), ..rules })
    }

    fn list(
        &mut self,
        network: &Network,
        demand: &Demand,
        entries: &[ListedRoute],
        carriers: &mut Vec<Carrier>,
    ) {
        let own_width = if let Traffic::Slots(width) = demand.traffic { Some(width) } else { None };
        let mut listed = Vec::new();
        for entry in entries {
            let hop = |node: &mut usize, &link| {
                network.arc(link, *node).inspect(|&arc| *node = network.arcs()[arc].to)
            };
            let arcs = Vec::from_iter(entry.links.iter().scan(demand.from, hop));
            let names = |list: &Option<Vec<usize>>, own: Option<usize>| {
                list.as_ref().zip(own).is_none_or(|(list, own)| list.contains(&own))
            };
            let is_named = |one: &Carrier| {
                names(&entry.modes, one.mode)
                    && names(&entry.bands, one.band())
                    && entry.slots.or(own_width).is_none_or(|width| width == one.width)
            };
            let cost = entry.cost.map_or(0, |cost| cost.abs().to_bits());
            // An entry's cost could make several narrow lightpaths dearer than the one that they replace.
            carriers.iter_mut().for_each(|one| one.is_on_every_entry &= is_named(one) && cost == 0);
            let allowed = CarrierSet::of(
                carriers
                    .iter()
                    .filter(|one| is_named(one) && Reach::of(one).allows(network, &arcs)),
            );
            if allowed.is_empty() || !self.allow_hops_and_places(&arcs) {
                continue;
            }
            let at = *self.positions.entry(arcs.into()).or_insert_with_key(|arcs| {
                listed.push(Listed { arcs: arcs.clone(), carriers: allowed, costs: Vec::new() });
                listed.len() - 1
            });
            let route = &mut listed[at];
            route.carriers = route.carriers.or(allowed);
            route
                .costs
                .insert(route.costs.partition_point(|known| known.0 <= cost), (cost, allowed));
        }
        carriers.retain(|one| listed.iter().any(|route| route.carriers.contains(one)));
        // The list has been filtered by `max_hops` and `avoid`, so those need no further check.
        (self.most_hops, self.closed) = (UNLIMITED, Vec::new());
        self.listed = Some(listed);
    }

    /// The carriers that these rules allow on a route; none if they allow all.
    pub fn carriers_on(&self, network: &Network, route: &[usize]) -> Option<CarrierSet> {
        if self.listed.is_some() || !self.allow_hops_and_places(route) {
            return Some(self.find_listed(route).map(|one| one.carriers).unwrap_or_default());
        }
        let within = self.by_reach.iter().filter(|(reach, _)| reach.allows(network, route));
        (!self.by_reach.is_empty())
            .then(|| within.fold(CarrierSet::default(), |all, &(_, more)| all.or(more)))
    }

    fn allow_hops_and_places(&self, route: &[usize]) -> bool {
        route.len() as u64 <= self.most_hops
            && route.iter().all(|arc| self.closed.binary_search(arc).is_err())
    }

    pub fn find_listed(&self, route: &[usize]) -> Option<&Listed> {
        self.listed.as_ref()?.get(*self.positions.get(route)?)
    }
}
