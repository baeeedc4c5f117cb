//! What a lightpath pays under the objectives that add up a price for each.

use crate::routes::LegalRoutes;
use crate::{Carrier, Goal, Instance};

/// The quantity by which a lightpath is priced. A price is the sum of a part for the mode, a part for
/// each link, and a part for the entry in the demand's list of routes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Price {
    /// Its cost.
    Cost,
    /// The power of its transponders.
    Power,
    /// Its links.
    Hops,
    /// Its length.
    Km,
    /// Its slots, with the guard, times its links.
    SlotHops,
}

impl Price {
    /// The price that an objective adds up, if it is a priced one.
    pub fn of(goal: Goal) -> Option<Self> {
        match goal {
            Goal::Slots | Goal::Traffic => None,
            Goal::Cost => Some(Self::Cost),
            Goal::Power => Some(Self::Power),
            Goal::Km => Some(Self::Km),
            Goal::Hops => Some(Self::Hops),
            Goal::SlotHops => Some(Self::SlotHops),
        }
    }

    /// What a lightpath of this mode adds, whatever its route.
    pub fn of_mode(self, instance: &Instance, mode: Option<usize>) -> f64 {
        let mode = mode.and_then(|mode| instance.modes().get(mode));
        let price = match self {
            Self::Cost => mode.and_then(|mode| mode.cost),
            Self::Power => mode.and_then(|mode| mode.watts),
            Self::Hops | Self::Km | Self::SlotHops => None,
        };
        price.unwrap_or(0.0)
    }

    /// What a lightpath of this width adds by crossing an arc.
    pub fn of_arc(self, instance: &Instance, width: u32, arc: usize) -> f64 {
        self.of_cells(instance, width.saturating_add(instance.guard_slots()), arc)
    }

    /// Like [`of_arc`](Self::of_arc), for a width that includes the guard.
    pub(crate) fn of_cells(self, instance: &Instance, cells: u32, arc: usize) -> f64 {
        match self {
            Self::Cost | Self::Power => 0.0,
            Self::Hops => 1.0,
            Self::Km => instance.network().arcs()[arc].mm as f64 / 1e6,
            Self::SlotHops => cells.into(),
        }
    }

    /// What a lightpath adds by its entry in its demand's list of routes.
    pub fn of_entry(
        self,
        instance: &Instance,
        demand: usize,
        carrier: &Carrier,
        route: &[usize],
    ) -> f64 {
        // A carrier is on every entry only if no entry has a cost.
        if self != Self::Cost || carrier.is_on_every_entry {
            return 0.0;
        }
        LegalRoutes::new(instance, demand, &[*carrier]).cost_of_route(carrier, route)
    }

    /// The prices above 0 that the entries of a demand's list of routes have.
    pub fn of_entries(self, instance: &Instance, demand: usize) -> impl Iterator<Item = f64> {
        let list = instance.demands()[demand].routes.as_deref().filter(|_| self == Self::Cost);
        list.into_iter().flatten().filter_map(|entry| entry.cost).filter(|&cost| cost > 0.0)
    }

    /// The whole price of a lightpath.
    pub fn of_lightpath(
        self,
        instance: &Instance,
        demand: usize,
        carrier: &Carrier,
        route: &[usize],
    ) -> f64 {
        let of_arcs: f64 = route.iter().map(|&arc| self.of_arc(instance, carrier.width, arc)).sum();
        self.of_mode(instance, carrier.mode)
            + of_arcs
            + self.of_entry(instance, demand, carrier, route)
    }
}
