//! First fit for lightpaths whose routes are fixed. On long routes it beats the sweep, and is far quicker.

use std::cmp::Reverse;

use fwdm_model::{Instance, Occupancy};

use crate::search::solution::{Path, Route, Solution, has_unlike_fibres};
use crate::search::unit::Unit;

pub(in crate::search) struct FirstFit<'a> {
    instance: &'a Instance,
    unit: Unit,
    occupancy: Occupancy<'a>,
    paths: Vec<Path>,
    /// The fibres of each lightpath that has been placed.
    fibres: Vec<Route>,
}

impl<'a> FirstFit<'a> {
    /// Sorts the lightpaths so that wide ones on many expensive lanes are placed first.
    pub fn new(instance: &'a Instance, unit: Unit, mut paths: Vec<Path>, prices: &[f32]) -> Self {
        paths.sort_by_cached_key(|path| {
            let price: f32 = path.route.iter().map(|&lane| prices[lane as usize].sqrt()).sum();
            Reverse((price * path.width as f32).to_bits())
        });
        Self { instance, unit, occupancy: Occupancy::new(instance), paths, fibres: Vec::new() }
    }

    /// Places the next lightpath and returns the effort; none if all are placed.
    pub fn step(&mut self) -> Option<u64> {
        let path = self.paths.get_mut(self.fibres.len())?;
        let (arcs, width) = (path.arcs(self.instance), self.unit.slots(path.width));
        let first_slot = self.occupancy.first_fit(&arcs, width, 0);
        let fibres =
            arcs.iter().map(|&arc| self.occupancy.take_fibre(arc, None, first_slot, width));
        self.fibres.push(fibres.collect());
        path.start = self.unit.cell_of(first_slot);
        Some(u64::from(first_slot / 4) + arcs.len() as u64 * u64::from(20 + 2 * width))
    }

    pub fn finish(self) -> Solution {
        let fibres = if has_unlike_fibres(self.instance) { self.fibres } else { Vec::new() };
        Solution { fibres, ..Solution::new(self.instance, self.unit, self.paths) }
    }
}
