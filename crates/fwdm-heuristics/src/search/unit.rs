//! The unit in which the search counts spectrum: the greatest common divisor of all widths, guards included.

use std::ops::Range;

use fwdm_model::{Carrier, Feature, Features, Instance};
use fwdm_service::{INDEPENDENT_LIGHTPATHS, carriers};

/// Precondition: every cell is free at the start, and a lightpath may start in any slot. Rounding
/// each first slot down to a multiple of the divisor then keeps a plan valid and makes it no wider:
/// two lightpaths share a unit afterwards only if they both held its last slot before.
const SOUND_UNDER: Features = INDEPENDENT_LIGHTPATHS
    .with(Feature::FibreContinuity)
    .with(Feature::Protection)
    .with(Feature::MostTraffic);

/// A carrier as the search names it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Kind {
    pub mode: Option<usize>,
    /// Its cells, guard included.
    pub width: u32,
    /// Its band, which is 0 without bands.
    pub band: u8,
}

/// Converts between an instance's slots and the search's cells, which include the guards.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unit {
    slots: u32,
    guard: u32,
}

impl Unit {
    pub fn new(instance: &Instance) -> Self {
        let single = Self::single_slot(instance);
        if !instance.features().is_subset(SOUND_UNDER) {
            return single;
        }
        Self { slots: carriers::common_width(instance, Instance::carriers), ..single }
    }

    pub fn single_slot(instance: &Instance) -> Self {
        Self { slots: 1, guard: instance.guard_slots() }
    }

    /// The whole cells in `slots` slots plus one guard, for a lightpath's width or for a band.
    pub fn cells(self, slots: u32) -> u32 {
        slots.saturating_add(self.guard) / self.slots
    }

    pub fn kind(self, carrier: &Carrier) -> Kind {
        Kind {
            mode: carrier.mode,
            width: self.cells(carrier.width),
            band: carrier.band().unwrap_or(0) as u8,
        }
    }

    /// The cells of each band, guard included. Without bands, there is one range without an end.
    pub fn windows(self, instance: &Instance) -> Vec<Range<u32>> {
        let bands = instance
            .bands()
            .iter()
            .map(|band| self.cell_of(band.first_slot)..self.cells(band.slots().end));
        bands.chain(instance.bands().is_empty().then_some(0..u32::MAX)).collect()
    }

    /// The inverse of [`cells`](Self::cells).
    pub fn slots(self, cells: u32) -> u32 {
        (cells * self.slots).saturating_sub(self.guard)
    }

    /// The fewest cells that provide at least `slots` slots.
    pub fn cells_at_least(self, slots: u32) -> u32 {
        slots.saturating_add(self.guard).div_ceil(self.slots)
    }

    pub fn cell_of(self, slot: u32) -> u32 {
        slot / self.slots
    }

    pub fn first_slot_of(self, cell: u32) -> u32 {
        cell * self.slots
    }
}
