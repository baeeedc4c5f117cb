//! First fit for lightpaths whose routes are fixed. On long routes it beats the sweep, and is far quicker.

use std::cmp::Reverse;

use fwdm_model::{Instance, Occupancy};

use crate::search::solution::Path;
use crate::search::unit::Unit;

pub(super) struct FirstFit<'a> {
    instance: &'a Instance,
    unit: Unit,
    occupancy: Occupancy<'a>,
    pub paths: Vec<Path>,
    placed: usize,
}

impl<'a> FirstFit<'a> {
    /// Wide lightpaths on many dear lanes go first.
    pub fn new(instance: &'a Instance, unit: Unit, mut paths: Vec<Path>, prices: &[f32]) -> Self {
        paths.sort_by_cached_key(|path| {
            let price: f32 = path.route.iter().map(|&lane| prices[lane as usize].sqrt()).sum();
            Reverse((price * path.width as f32).to_bits())
        });
        Self { instance, unit, occupancy: Occupancy::new(instance), paths, placed: 0 }
    }

    /// Places the next lightpath and returns the effort; none if all are placed.
    pub fn step(&mut self) -> Option<u64> {
        let path = self.paths.get_mut(self.placed)?;
        let (arcs, width) = (path.arcs(self.instance), self.unit.slots(path.width));
        let first_slot = self.occupancy.first_fit(&arcs, width, 0);
        self.occupancy.take(&arcs, first_slot, width);
        path.start = self.unit.cell_of(first_slot);
        self.placed += 1;
        Some(u64::from(first_slot / 4) + arcs.len() as u64 * u64::from(20 + 2 * width))
    }
}
