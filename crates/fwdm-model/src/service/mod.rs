//! What serves a demand: its carriers, whether it may split, and which mixes are worth having.

mod cheapest;
mod dominance;
mod rates;

pub use dominance::Dominance;
pub use rates::{RateSelector, TieRule};

use crate::units::{self, UNLIMITED};
use crate::{Features, Instance, Traffic};

const _: () =
    assert!(Features::VERSION_1.has_every_rule(), "does the new rule change what serves a demand?");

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
    /// Bit/s; 1 for a demand in slots.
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
    guard: u32,
    features: Features,
}

impl Instance {
    /// The ways to serve a demand.
    pub fn service(&self, demand: usize) -> Service {
        let limit = |km: Option<f64>| km.map_or(UNLIMITED, units::reach_mm);
        let allowed = limit(self.demands()[demand].max_km);
        let (mut carriers, may_split) = match self.demands()[demand].traffic {
            Traffic::Slots(width) => {
                let only = Carrier { mode: None, width, capacity: 1, reach_mm: allowed, cost: 0.0 };
                (vec![only], false)
            }
            Traffic::Gbps(_) => {
                let of_modes = self.modes().iter().enumerate().map(|(index, mode)| Carrier {
                    mode: Some(index),
                    width: self.mode_width(index),
                    capacity: units::mode_bps(mode.gbps),
                    reach_mm: allowed.min(limit(mode.reach_km)),
                    cost: mode.cost.unwrap_or(0.0),
                });
                (of_modes.collect(), true)
            }
        };
        carriers.retain(|carrier| carrier.reach_mm >= self.shortest_mm(demand));
        let (required, guard) = (self.required(demand), self.guard_slots());
        Service { carriers, required, may_split, guard, features: self.features() }
    }

    /// A demand's [`Service::carriers`].
    pub fn carriers(&self, demand: usize) -> Vec<Carrier> {
        self.service(demand).carriers
    }

    /// A demand's [`Service::required`].
    pub fn required(&self, demand: usize) -> u64 {
        match self.demands()[demand].traffic {
            Traffic::Gbps(gbps) => units::demand_bps(gbps),
            Traffic::Slots(_) => 1,
        }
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

    /// What the capacities of the demand's lightpaths must add up to.
    pub fn required(&self) -> u64 {
        self.required
    }

    /// Whether the demand may have several lightpaths. If not, it has exactly one, and each of
    /// its carriers serves it alone. So a mix without a spare lightpath always obeys this.
    pub fn may_split(&self) -> bool {
        self.may_split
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
