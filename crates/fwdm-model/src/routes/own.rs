//! A demand's own rules on routes, in the form that searches need: `routes`, `max_hops` and `avoid`.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use crate::caps::MAX_MODES;
use crate::units::{UNLIMITED, millionths};
use crate::{Carrier, Demand, ListedRoute, Network};

/// The sums along a route that rules can limit. As a limit, a sum of [`UNLIMITED`] limits nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Distance {
    /// The length.
    pub mm: u64,
    /// The links.
    pub hops: u64,
}

impl Distance {
    /// A limit on the length alone.
    pub(crate) const fn reach(mm: u64) -> Self {
        Self { mm, hops: UNLIMITED }
    }

    pub(crate) fn of(network: &Network, route: &[usize]) -> Self {
        Self { mm: network.route_mm(route), hops: route.len() as u64 }
    }

    /// Whether no sum is greater than the other's.
    #[inline]
    pub fn is_within(self, other: Self) -> bool {
        self.mm <= other.mm && self.hops <= other.hops
    }

    /// This distance and one more link. A sum that `most` does not limit stays 0, so that a search
    /// keeps no routes that differ only in it.
    #[inline]
    pub(crate) fn plus_link(self, mm: u64, most: Self) -> Self {
        Self {
            mm: if most.mm == UNLIMITED { 0 } else { self.mm + mm },
            hops: if most.hops == UNLIMITED { 0 } else { self.hops + 1 },
        }
    }

    /// What is left of this limit after a part of a route.
    pub(crate) fn less(self, used: Self) -> Self {
        let less =
            |most, used| if most == UNLIMITED { most } else { u64::saturating_sub(most, used) };
        Self { mm: less(self.mm, used.mm), hops: less(self.hops, used.hops) }
    }
}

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

/// A route that a demand lists and may take. All entries for it stand here as one.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Listed {
    pub arcs: Arc<[usize]>,
    /// The carriers that some entry allows, and that reach so far.
    pub carriers: CarrierSet,
    /// The cost of each entry in millionths, ascending, with the carriers that it allows.
    pub costs: Vec<(u64, CarrierSet)>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OwnRules {
    /// It stands for the rest in a hash, since a list may be long.
    fingerprint: u64,
    pub most_hops: u64,
    /// The arcs that the demand avoids, ascending.
    pub closed: Vec<usize>,
    /// In the order of the demand's list. A route that the other rules forbid is left out.
    pub listed: Option<Vec<Listed>>,
    /// The positions in `listed`, in the order of their arcs.
    sorted: Vec<usize>,
}

impl Hash for OwnRules {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.fingerprint.hash(state);
    }
}

impl OwnRules {
    /// The rules of a checked demand, if it has any. `carriers` must be those that it would have
    /// without them, and becomes those that its list allows on some route.
    pub fn new(network: &Network, demand: &Demand, carriers: &mut Vec<Carrier>) -> Option<Self> {
        demand.has_route_rules().then_some(())?;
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
        let mut rules =
            Self { fingerprint: 0, most_hops, closed, listed: None, sorted: Vec::new() };
        if let Some(entries) = &demand.routes {
            rules.list(network, demand.from, entries, carriers);
        }
        let mut hasher = DefaultHasher::new();
        (rules.most_hops, &rules.closed, &rules.listed).hash(&mut hasher);
        Some(Self { fingerprint: hasher.finish(), ..rules })
    }

    fn list(
        &mut self,
        network: &Network,
        source: usize,
        entries: &[ListedRoute],
        carriers: &mut Vec<Carrier>,
    ) {
        let own_width = carriers.first().filter(|only| only.mode.is_none()).map(|only| only.width);
        if let Some(own) = own_width {
            let mut widths = Vec::from_iter(entries.iter().map(|entry| entry.slots.unwrap_or(own)));
            widths.sort_unstable();
            widths.dedup();
            let of_width = |(width, number)| Carrier { width, number, ..carriers[0] };
            *carriers = widths.into_iter().zip(0..=u8::MAX).map(of_width).collect();
        }
        let (mut listed, mut sorted) = (Vec::<Listed>::new(), Vec::<usize>::new());
        for entry in entries {
            let hop = |node: &mut usize, &link| {
                network.arc(link, *node).inspect(|&arc| *node = network.arcs()[arc].to)
            };
            let arcs = Vec::from_iter(entry.links.iter().scan(source, hop));
            let is_named = |one: &Carrier| match one.mode {
                None => entry.slots.or(own_width) == Some(one.width),
                Some(mode) => entry.modes.as_ref().is_none_or(|modes| modes.contains(&mode)),
            };
            let (mm, cost) = (network.route_mm(&arcs), entry.cost.map_or(0, millionths));
            // An entry's cost could make several narrow lightpaths dearer than the one that they replace.
            carriers.iter_mut().for_each(|one| one.is_on_every_entry &= is_named(one) && cost == 0);
            let allowed =
                CarrierSet::of(carriers.iter().filter(|one| is_named(one) && mm <= one.reach_mm));
            if allowed.is_empty() || !self.allow_hops_and_places(&arcs) {
                continue;
            }
            let at = sorted.binary_search_by(|&at| listed[at].arcs[..].cmp(&arcs)).unwrap_or_else(
                |at| {
                    sorted.insert(at, listed.len());
                    listed.push(Listed { arcs: arcs.into(), carriers: allowed, costs: Vec::new() });
                    at
                },
            );
            let route = &mut listed[sorted[at]];
            route.carriers = route.carriers.or(allowed);
            route
                .costs
                .insert(route.costs.partition_point(|known| known.0 <= cost), (cost, allowed));
        }
        carriers.retain(|one| listed.iter().any(|route| route.carriers.contains(one)));
        // The list now stands for the other two rules.
        (self.most_hops, self.closed) = (UNLIMITED, Vec::new());
        (self.listed, self.sorted) = (Some(listed), sorted);
    }

    pub fn allow_hops_and_places(&self, route: &[usize]) -> bool {
        route.len() as u64 <= self.most_hops
            && route.iter().all(|arc| self.closed.binary_search(arc).is_err())
    }

    pub fn find_listed(&self, route: &[usize]) -> Option<&Listed> {
        let listed = self.listed.as_ref()?;
        let at = self.sorted.binary_search_by(|&at| listed[at].arcs[..].cmp(route)).ok()?;
        Some(&listed[self.sorted[at]])
    }
}
