//! What serves a demand: its carriers, whether it may split, and which mixes are worth having.

mod cheapest;
mod dominance;
mod rates;

pub use cheapest::cheapest_cover;
pub use dominance::Dominance;
pub use rates::{RateSelector, TieRule};

use crate::units::{self, UNLIMITED};
use crate::{Demand, Features, Instance, Protection, Traffic};

const _: () = assert!(
    Features::WITH_ROUTE_RULES.has_every_rule(),
    "does the new rule change what serves a demand?"
);

/// One kind of lightpath that can serve a demand: a transponder mode, or the width that a demand
/// in slots asks for. It lets a solver treat both alike: a demand is served when the `capacity`
/// of its lightpaths adds up to [`Service::required`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Carrier {
    /// The mode; none for a demand in slots.
    pub mode: Option<usize>,
    /// Its slots, without the guard.
    pub width: u32,
    /// Bit/s: the mode's, or under a modulation the demand's own. It is 1 for a demand in slots.
    pub capacity: u64,
    /// The longest route that both the mode and the demand allow, or [`UNLIMITED`].
    pub reach_mm: u64,
    /// The mode's cost, or 0.
    pub cost: f64,
}

/// The ways to serve one demand, whatever the routes and slots. See [`Instance::service`].
#[derive(Clone, Debug)]
pub struct Service {
    carriers: Vec<Carrier>,
    required: u64,
    may_split: bool,
    protection: Option<Protection>,
    guard: u32,
    features: Features,
}

impl Instance {
    /// The ways to serve a demand.
    pub fn service(&self, demand: usize) -> Service {
        self.derive_service(
            &self.demands()[demand],
            self.required(demand),
            self.shortest_mm(demand),
        )
    }

    /// The ways to serve a demand that need not be one of its own, on routes of any length; or why
    /// it could not be one.

    pub fn service_for(&self, demand: &Demand) -> Result<Service, String> {
        self.parts().check_further(demand)?;
        Ok(self.derive_service(demand, whole_capacity(demand.traffic), 0))
    }

    fn derive_service(&self, demand: &Demand, required: u64, shortest_mm: u64) -> Service {
        let limit = |km: Option<f64>| km.map_or(UNLIMITED, units::reach_mm);
        let allowed = limit(demand.max_km);
        let (mut carriers, may_split) = match demand.traffic {
            Traffic::Slots(width) => {
                let only = Carrier { mode: None, width, capacity: 1, reach_mm: allowed, cost: 0.0 };
                (vec![only], false)
            }
            Traffic::Gbps(gbps) => {
                let (rate, is_modulated) =
                    (units::demand_bps(gbps), !self.modulations().is_empty());
                let of_modes = self.modes().iter().enumerate().filter_map(|(index, mode)| {
                    let capacity = if is_modulated { rate } else { units::mode_bps(mode.gbps) };
                    (self.may_split() || capacity >= rate).then_some(Carrier {
                        mode: Some(index),
                        width: self.width_for(demand.traffic, Some(index))?,
                        capacity,
                        reach_mm: allowed.min(limit(mode.reach_km)),
                        cost: mode.cost.unwrap_or(0.0),
                    })
                });
                let mut carriers = Vec::with_capacity(self.modes().len());
                carriers.extend(of_modes);
                (carriers, self.may_split())
            }
        };
        carriers.retain(|carrier| carrier.reach_mm >= shortest_mm);
        let (protection, guard) = (demand.protection, self.guard_slots());
        Service { carriers, required, may_split, protection, guard, features: self.features() }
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

fn whole_capacity(traffic: Traffic) -> u64 {
    match traffic {
        Traffic::Gbps(gbps) => units::demand_bps(gbps),
        Traffic::Slots(_) => 1,
    }
}

impl Service {
    /// The kinds of lightpath that reach as far as the demand's shortest route,
    /// in the order of the catalogue.
    pub fn carriers(&self) -> &[Carrier] {
        &self.carriers
    }

    /// The carrier of a lightpath's [`mode`](crate::Lightpath::mode), if the demand can use it.
    pub fn carrier(&self, mode: Option<usize>) -> Option<Carrier> {
        self.carriers.iter().copied().find(|carrier| carrier.mode == mode)
    }

    /// The carrier of a lightpath of this mode and width, if the demand can use it.
    pub fn carrier_of(&self, mode: Option<usize>, width: u32) -> Option<Carrier> {
        self.carriers.iter().copied().find(|one| (one.mode, one.width) == (mode, width))
    }

    /// What the capacities of the demand's working lightpaths must add up to, beyond its fixed ones.
    pub fn required(&self) -> u64 {
        self.required
    }

    /// Whether the demand may have several lightpaths. If not, it has exactly one, and each of
    /// its carriers serves it alone. So a mix without a spare lightpath always obeys this.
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

    /// The width of the narrowest carrier, and so the fewest slots in which the demand can be served.
    pub fn narrowest_width(&self) -> Option<u32> {
        self.carriers.iter().map(|carrier| carrier.width).min()
    }
}
