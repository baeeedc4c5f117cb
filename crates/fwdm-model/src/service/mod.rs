//! How a demand can be served: its carriers, whether it may split, and which mixes of carriers are
//! undominated.

mod carriers;
mod cheapest;
mod dominance;
mod rates;

pub use cheapest::cheapest_cover;
pub use dominance::Dominance;
pub use rates::{RateSelector, TieRule};

use std::sync::Arc;

use crate::instance::OwnService;
use crate::routes::{LegalRoutes, OwnRules, RouteCarriers};
use crate::units;
use crate::{Carrier, Demand, Features, Instance, Metric, Network, Protection, Router, Traffic};

const _: () =
    assert!(Features::VERSION_3.has_every_rule(), "does the new rule change what serves a demand?");

/// The ways to serve one demand, whatever the routes and slots. See [`Instance::service`].
#[derive(Clone, Debug)]
pub struct Service {
    carriers: Vec<Carrier>,
    required: u64,
    may_split: bool,
    protection: Option<Protection>,
    guard: u32,
    features: Features,
    own_rules: Option<Arc<OwnRules>>,
}

impl Instance {
    /// The ways to serve a demand.
    pub fn service(&self, demand: usize) -> Service {
        let own = &self.demands()[demand];
        let carriers = match self.own_services.get(demand) {
            Some(Some(service)) => service.carriers.clone(),
            _ => self.carriers_within(own, self.shortest_mm(demand)),
        };
        self.service_of(own, self.required(demand), carriers, self.own_rules(demand).cloned())
    }

    pub(crate) fn derive_own_services(&self) -> Vec<Option<OwnService>> {
        let mut router = Router::new(self, Metric::Km);
        let derive = |(index, demand): (usize, &Demand)| {
            let mut carriers = self.carriers_within(demand, self.shortest_mm(index));
            let rules = Arc::new(OwnRules::new(self.network(), demand, &mut carriers)?);
            if rules.listed.is_none() {
                // A route is sought for each carrier's own reach. The router counts a link of 0 km as 1
                // mm, so its shortest route need not have the fewest km.
                let mut last = RouteCarriers::default();
                carriers.retain(|&one| {
                    let legal = LegalRoutes::under(Some(&rules), (demand.from, demand.to), &[one]);
                    if !last.contains(&one)
                        && let Some(route) = legal.shortest(&mut router, |_| true)
                    {
                        last = RouteCarriers::under(Some(&rules), self.network(), &route);
                    }
                    last.contains(&one)
                });
            }
            Some(OwnService { rules, carriers })
        };
        self.demands().iter().enumerate().map(derive).collect()
    }

    /// The ways to serve a demand that need not belong to the instance, such as a simulated request. It
    /// keeps the carriers of every reach. The error says why the demand is invalid.
    pub fn service_for(&self, demand: &Demand) -> Result<Service, String> {
        self.parts().check_further(demand)?;
        let mut carriers = self.carriers_within(demand, 0);
        let rules = OwnRules::new(self.network(), demand, &mut carriers).map(Arc::new);
        Ok(self.service_of(demand, whole_capacity(demand.traffic), carriers, rules))
    }

    fn service_of(
        &self,
        demand: &Demand,
        required: u64,
        carriers: Vec<Carrier>,
        own_rules: Option<Arc<OwnRules>>,
    ) -> Service {
        let may_split = self.may_split() && matches!(demand.traffic, Traffic::Gbps(_));
        let (protection, guard) = (demand.protection, self.guard_slots());
        Service {
            carriers,
            required,
            may_split,
            protection,
            guard,
            features: self.features(),
            own_rules,
        }
    }

    /// A demand's [`Service::carriers`].
    pub fn carriers(&self, demand: usize) -> Vec<Carrier> {
        self.service(demand).carriers
    }

    /// A demand's [`Service::required`].
    pub fn required(&self, demand: usize) -> u64 {
        whole_capacity(self.demands()[demand].traffic).saturating_sub(self.fixed_capacity(demand))
    }
}

impl RouteCarriers {
    /// The carriers that a request may use on a route of `mm`, given as arcs.
    #[inline]
    pub fn of_request(service: &Service, network: &Network, route: &[usize], mm: u64) -> Self {
        Self::of_length(service.own_rules.as_ref(), network, route, mm)
    }
}

impl LegalRoutes {
    /// The routes that these carriers of a [request's service](Instance::service_for) may take between
    /// `ends`.
    pub fn of_request(service: &Service, ends: (usize, usize), carriers: &[Carrier]) -> Self {
        Self::under(service.own_rules.as_ref(), ends, carriers)
    }
}

impl Router<'_> {
    /// The `k` shortest routes that a demand may take under all its rules, shortest first.
    /// `instance` must be the one for which this router was made.
    pub fn routes_of(&mut self, instance: &Instance, demand: usize, k: usize) -> Vec<Vec<usize>> {
        LegalRoutes::new(instance, demand, &instance.carriers(demand)).k_shortest(self, k, |_| true)
    }
}

fn whole_capacity(traffic: Traffic) -> u64 {
    match traffic {
        Traffic::Gbps(gbps) => units::demand_bps(gbps),
        Traffic::Slots(_) => 1,
    }
}

impl Service {
    /// Whether one of its carriers may take a route between the demand's ends, given as arcs.
    pub fn allows(&self, network: &Network, carrier: &Carrier, route: &[usize]) -> bool {
        RouteCarriers::under(self.own_rules.as_ref(), network, route).contains(carrier)
    }

    /// The carriers that a route [allows](Self::allows), in the order of [`carriers`](Self::carriers).
    pub fn carriers_on(&self, network: &Network, route: &[usize]) -> Vec<Carrier> {
        let allowed = RouteCarriers::under(self.own_rules.as_ref(), network, route);
        self.carriers.iter().copied().filter(|one| allowed.contains(one)).collect()
    }

    /// The kinds of lightpath that may take some route of the demand, in the order of the
    /// catalogue and then of the bands. A demand in slots has one for each width that it lists, narrowest first.
    pub fn carriers(&self) -> &[Carrier] {
        &self.carriers
    }

    /// The carrier of a lightpath's [`mode`](crate::Lightpath::mode), if the demand can use it.
    pub fn carrier(&self, mode: Option<usize>) -> Option<Carrier> {
        self.carriers.iter().copied().find(|carrier| carrier.mode == mode)
    }

    /// The carrier of a lightpath of this mode and width, if the demand can use it. With bands, it is
    /// the one in the first of them: see [`carrier_in`](Self::carrier_in).
    pub fn carrier_of(&self, mode: Option<usize>, width: u32) -> Option<Carrier> {
        self.carriers.iter().copied().find(|one| (one.mode, one.width) == (mode, width))
    }

    /// The carrier of a lightpath of this mode and width in a band, if the demand can use it there.
    pub fn carrier_in(
        &self,
        mode: Option<usize>,
        width: u32,
        band: Option<usize>,
    ) -> Option<Carrier> {
        self.carriers
            .iter()
            .copied()
            .find(|one| (one.mode, one.width, one.band()) == (mode, width, band))
    }

    /// What the capacities of the demand's working lightpaths must add up to, beyond its fixed ones.
    pub fn required(&self) -> u64 {
        self.required
    }

    /// Whether the demand may have several working lightpaths. If not, each of its carriers is fast
    /// enough alone, so a mix without a spare lightpath has exactly one.
    pub fn may_split(&self) -> bool {
        self.may_split
    }

    /// Whether each of its working lightpaths needs a backup. Of two lightpaths on disjoint routes,
    /// the faster can always be the backup, so together they offer the lesser capacity.
    pub fn protection(&self) -> Option<Protection> {
        self.protection
    }

    /// The carriers that are fast enough to be the backup of a lightpath of this mode.
    pub fn backups_of(&self, mode: Option<usize>) -> impl Iterator<Item = Carrier> {
        let least = self.carrier(mode).map_or(u64::MAX, |working| working.capacity);
        self.carriers.iter().copied().filter(move |carrier| carrier.capacity >= least)
    }

    /// The longest route that any carrier can take.
    pub fn longest_reach(&self) -> Option<u64> {
        self.carriers.iter().map(|carrier| carrier.reach_mm).max()
    }

    /// The capacity that lightpaths of these modes offer together.
    pub fn capacity(&self, modes: impl IntoIterator<Item = Option<usize>>) -> u128 {
        let carriers = modes.into_iter().filter_map(|mode| self.carrier(mode));
        carriers.map(|carrier| u128::from(carrier.capacity)).sum()
    }

    /// The fewest slots in which the demand can have a lightpath.
    pub fn lowest_end(&self) -> Option<u32> {
        self.carriers.iter().map(Carrier::lowest_end).min()
    }

    /// The width of the narrowest carrier.
    pub fn narrowest_width(&self) -> Option<u32> {
        self.carriers.iter().map(|carrier| carrier.width).min()
    }
}
