//! What a lightpath pays for its price, in a proof of a bound on the value.

use crate::internal::Tariff;
use crate::units::length_mm;
use crate::{Goal, Instance, ListedRoute};

/// The parts of a price, each in units and multiplied by a case's `value_weight`.
#[derive(Clone, Copy)]
pub(super) struct Charges<'a> {
    instance: &'a Instance,
    /// Only its unit is used here.
    tariff: Tariff<'a>,
    weight: u64,
}

impl<'a> Charges<'a> {
    pub fn new(instance: &'a Instance, tariff: Tariff<'a>, weight: u64) -> Self {
        Self { instance, tariff, weight }
    }

    fn weighed(self, part: Option<f64>) -> u128 {
        u128::from(self.weight) * u128::from(part.map_or(0, |part| self.tariff.units(part)))
    }

    pub fn of_mode(self, mode: Option<usize>) -> u128 {
        let mode = mode.map(|mode| &self.instance.modes()[mode]);
        self.weighed(match self.instance.objective() {
            Goal::Cost => mode.and_then(|mode| mode.cost),
            Goal::Power => mode.and_then(|mode| mode.watts),
            Goal::Slots | Goal::Traffic | Goal::Km | Goal::Hops | Goal::SlotHops => None,
        })
    }

    pub fn of_entry(self, entry: &ListedRoute) -> u128 {
        self.weighed(entry.cost.filter(|_| self.instance.objective() == Goal::Cost))
    }

    /// Whether [`of_link`](Self::of_link) can be above 0.
    pub fn are_on_links(self) -> bool {
        matches!(self.instance.objective(), Goal::Km | Goal::Hops | Goal::SlotHops)
    }

    pub fn of_link(self, link: usize, cells: u64) -> u128 {
        self.weighed(match self.instance.objective() {
            Goal::Km => self.instance.links()[link].km.map(|km| length_mm(km) as f64 / 1e6),
            Goal::Hops => Some(1.0),
            Goal::SlotHops => Some(cells as f64),
            Goal::Slots | Goal::Traffic | Goal::Cost | Goal::Power => None,
        })
    }
}
