//! Plans: plain data that only the verifier vouches for.

use crate::occupancy::assign_fibres;
use crate::{Carrier, Instance};

/// One route and one run of adjacent slots.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Lightpath {
    /// The demand that it serves.
    pub demand: usize,
    /// Its mode; none for a demand in slots.
    pub mode: Option<usize>,
    /// Its nodes, from the demand's source to its target.
    pub route: Vec<usize>,
    /// The link of each hop.
    pub links: Vec<usize>,
    /// The fibre of each hop.
    pub fibres: Vec<u32>,
    /// Its lowest slot.
    pub first_slot: u32,
    /// Its slots, without the guard.
    pub width: u32,
}

impl Lightpath {
    /// A lightpath along arcs of the instance's [`Network`](crate::Network), on fibre 0 of each.
    pub fn new(
        instance: &Instance,
        demand: usize,
        carrier: &Carrier,
        arcs: &[usize],
        first_slot: u32,
    ) -> Self {
        let hops = || arcs.iter().map(|&arc| &instance.network().arcs()[arc]);
        Self {
            demand,
            mode: carrier.mode,
            route: hops().take(1).map(|hop| hop.from).chain(hops().map(|hop| hop.to)).collect(),
            links: hops().map(|hop| hop.link).collect(),
            fibres: vec![0; arcs.len()],
            first_slot,
            width: carrier.width,
        }
    }

    /// Its arcs, leaving out any hop that the network does not have.
    pub fn arcs<'a>(&'a self, instance: &'a Instance) -> impl Iterator<Item = usize> + 'a {
        (self.links.iter().zip(&self.route))
            .filter_map(|(&link, &from)| instance.network().arc(link, from))
    }

    /// The slot after its last one.
    pub fn end_slot(&self) -> u32 {
        self.first_slot.saturating_add(self.width)
    }
}

/// The lightpaths that carry an instance's demands.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The lightpaths.
    pub lightpaths: Vec<Lightpath>,
}

impl Plan {
    /// A plan of these lightpaths, exactly as they are.
    pub fn new(lightpaths: Vec<Lightpath>) -> Self {
        Self { lightpaths }
    }

    /// A plan of these lightpaths, sorted by demand, with fibres chosen for
    /// them. No conflict arises if no slot of a lane, guards included, has more
    /// lightpaths than the lane has fibres.
    pub fn with_fibres_assigned(instance: &Instance, mut lightpaths: Vec<Lightpath>) -> Self {
        lightpaths.sort_by_key(|lightpath| (lightpath.demand, lightpath.first_slot));
        assign_fibres(instance, &mut lightpaths);
        Self { lightpaths }
    }

    /// The highest slot in use, plus one.
    pub fn slots(&self) -> u32 {
        self.lightpaths.iter().map(Lightpath::end_slot).max().unwrap_or(0)
    }

    /// The number of lightpaths of each mode.
    pub fn transponders(&self, instance: &Instance) -> Vec<usize> {
        let mut counts = vec![0; instance.modes().len()];
        for mode in self.lightpaths.iter().filter_map(|lightpath| lightpath.mode) {
            if let Some(count) = counts.get_mut(mode) {
                *count += 1;
            }
        }
        counts
    }

    /// The cost of all transponders.
    pub fn cost(&self, instance: &Instance) -> f64 {
        self.total(instance, |mode| mode.cost)
    }

    /// The power of all transponders.
    pub fn watts(&self, instance: &Instance) -> f64 {
        self.total(instance, |mode| mode.watts)
    }

    fn total(&self, instance: &Instance, each: impl Fn(&crate::Mode) -> Option<f64>) -> f64 {
        (instance.modes().iter().zip(self.transponders(instance)))
            .fold(0.0, |sum, (mode, count)| sum + each(mode).unwrap_or(0.0) * count as f64)
    }

    /// The hops of all lightpaths together.
    pub fn hops(&self) -> usize {
        self.lightpaths.iter().map(|lightpath| lightpath.links.len()).sum()
    }

    /// The length of all lightpaths together; links without one count as 0.
    pub fn km(&self, instance: &Instance) -> f64 {
        let arcs = self.lightpaths.iter().flat_map(|lightpath| lightpath.arcs(instance));
        arcs.map(|arc| u128::from(instance.network().arcs()[arc].mm)).sum::<u128>() as f64 / 1e6
    }
}
