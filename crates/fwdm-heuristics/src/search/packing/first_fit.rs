//! First fit for lightpaths whose routes are fixed. On long routes it beats the sweep, and is far quicker.

use std::cmp::Reverse;

use fwdm_model::{Instance, Occupancy};
use fwdm_service::RouteCarriers;
use fwdm_service::carriers::lowest_fit;

use crate::search::solution::{Path, Route, Solution, each_arc, has_unlike_fibres};
use crate::search::unit::Unit;

pub(in crate::search) struct FirstFit<'a> {
    instance: &'a Instance,
    unit: Unit,
    occupancy: Occupancy<'a>,
    paths: Vec<Path>,
    placed: usize,
    /// The fibres of each lightpath that has been placed, if there are unlike ones.
    fibres: Option<Vec<Route>>,
    arcs: Vec<usize>,
}

impl<'a> FirstFit<'a> {
    /// Sorts the lightpaths so that wide ones on many expensive lanes are placed first.
    pub fn new(instance: &'a Instance, unit: Unit, mut paths: Vec<Path>, prices: &[f32]) -> Self {
        let roots = Vec::from_iter(prices.iter().map(|price| price.sqrt()));
        paths.sort_by_cached_key(|path| {
            let price: f32 = path.route.iter().map(|&lane| roots[lane as usize]).sum();
            Reverse((price * path.width as f32).to_bits())
        });
        let (occupancy, fibres) =
            (Occupancy::new(instance), has_unlike_fibres(instance).then(Vec::new));
        Self { instance, unit, occupancy, paths, placed: 0, fibres, arcs: Vec::new() }
    }

    /// Places the next lightpath and returns the effort; none if all are placed.
    pub fn step(&mut self) -> Option<u64> {
        let path = self.paths.get_mut(self.placed)?;
        let (instance, arcs) = (self.instance, &mut self.arcs);
        self.placed += 1;
        arcs.clear();
        arcs.extend(each_arc(instance, path.demand as usize, &path.route));
        let first_slot = match instance.bands() {
            [] => self.occupancy.first_fit(arcs, self.unit.slots(path.width), 0),
            _ => choose_band(instance, self.unit, &self.occupancy, path, arcs),
        };
        let width = self.unit.slots(path.width);
        match &mut self.fibres {
            Some(all) => {
                all.push(self.occupancy.take_fibres(arcs, &[], first_slot, width).collect())
            }
            None => self.occupancy.take(arcs, first_slot, width),
        }
        path.start = self.unit.cell_of(first_slot);
        Some(u64::from(first_slot / 4) + arcs.len() as u64 * u64::from(20 + 2 * width))
    }

    pub fn finish(self) -> Solution {
        let fibres = self.fibres.unwrap_or_default();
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
