//! The unit in which the search counts spectrum: the greatest common divisor of all widths, guards included.

use fwdm_model::{Feature, Features, Instance};
use fwdm_service::{INDEPENDENT_LIGHTPATHS, carriers};

/// Precondition: every cell is free at the start, and a lightpath may start in any slot. Rounding
/// each first slot down to a multiple of the divisor then keeps a plan valid and makes it no wider:
/// two lightpaths share a unit afterwards only if they both held its last slot before.
const SOUND_UNDER: Features =
    INDEPENDENT_LIGHTPATHS.with(Feature::Protection).with(Feature::MostTraffic);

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

    /// The whole cells in so many slots and one guard: those of a lightpath, or of a band.
    pub fn cells(self, slots: u32) -> u32 {
        slots.saturating_add(self.guard) / self.slots
    }

    /// The inverse of [`cells`](Self::cells).
    pub fn slots(self, cells: u32) -> u32 {
        (cells * self.slots).saturating_sub(self.guard)
    }

    /// The fewest cells that have at least so many slots.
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
