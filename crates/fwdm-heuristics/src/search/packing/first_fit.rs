//! First fit for lightpaths whose routes are fixed. On long routes it beats the sweep, and is far quicker.

use std::cmp::Reverse;

use fwdm_model::{Instance, Occupancy};
use fwdm_service::RouteCarriers;
use fwdm_service::carriers::lowest_fit;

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
        let (instance, arcs) = (self.instance, path.arcs(self.instance));
        let first_slot = match instance.bands() {
            [] => self.occupancy.first_fit(&arcs, self.unit.slots(path.width), 0),
            _ => choose_band(instance, self.unit, &self.occupancy, path, &arcs),
        };
        let width = self.unit.slots(path.width);
        self.fibres.push(self.occupancy.take_fibres(&arcs, &[], first_slot, width).collect());
        path.start = self.unit.cell_of(first_slot);
        Some(u64::from(first_slot / 4) + arcs.len() as u64 * u64::from(20 + 2 * width))
    }

    pub fn finish(self) -> Solution {
        let fibres = if has_unlike_fibres(self.instance) { self.fibres } else { Vec::new() };
        Solution { fibres, ..Solution::new(self.instance, self.unit, self.paths) }
    }
}

/// Gives a lightpath the band, and there a carrier that is fast enough, in which it ends lowest. Returns its
/// first slot. Under a priced objective it keeps its own carrier if that has room.
fn choose_band(
    instance: &Instance,
    unit: Unit,
    occupancy: &Occupancy,
    path: &mut Path,
    arcs: &[usize],
) -> u32 {
    let (demand, own) = (path.demand as usize, path.carrier(instance, unit));
    let first_slot = occupancy.first_fit_of(arcs, &own, 0);
    if instance.objective().is_priced() && instance.fits(first_slot + own.width) {
        return first_slot;
    }
    let service = instance.service(demand);
    let least = if service.protection().is_some() {
        own.capacity
    } else {
        own.capacity.min(service.required())
    };
    let fast = service.carriers().iter().copied().filter(|one| one.capacity >= least);
    let allowed = RouteCarriers::new(instance, demand, arcs);
    let (carrier, first_slot) =
        lowest_fit(occupancy, (arcs, &allowed), fast).expect("its own carrier is legal");
    path.set_kind(unit.kind(&carrier));
    first_slot
}
