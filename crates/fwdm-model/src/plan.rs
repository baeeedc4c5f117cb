//! Plans. They are plain data, and nothing but the verifier checks that one is valid.

use std::collections::HashMap;

use crate::occupancy::assign_fibres;
use crate::price::Price;
use crate::{Carrier, Instance, Lightpath};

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
            backup_of: None,
        }
    }

    /// Its arcs, leaving out any hop that the network does not have.
    pub fn arcs<'a>(&'a self, instance: &'a Instance) -> impl Iterator<Item = usize> + 'a {
        (self.links.iter().zip(&self.route))
            .filter_map(|(&link, &from)| instance.network().arc(link, from))
    }

    /// Its carrier, if its demand has one of its mode and width in its band. A lightpath that a heuristic has
    /// put [above all bands](crate::Occupancy::first_fit_of) gets one that its route allows.
    pub fn carrier(&self, instance: &Instance) -> Option<Carrier> {
        instance.demands().get(self.demand)?;
        let (service, band) = (instance.service(self.demand), instance.band_at(self.first_slot));
        if instance.end_of_bands().is_none_or(|end| self.first_slot < end) {
            return service.carrier_in(self.mode, self.width, band);
        }
        let on_route =
            service.carriers_on(instance.network(), &Vec::from_iter(self.arcs(instance)));
        on_route.into_iter().find(|one| (one.mode, one.width) == (self.mode, self.width))
    }

    /// The cost of its entry in its demand's listed routes; 0 if it has none.
    pub(crate) fn entry_cost(&self, instance: &Instance) -> f64 {
        let listed = instance.demands().get(self.demand).filter(|one| one.routes.is_some());
        let carrier = listed.and_then(|_| self.carrier(instance));
        carrier.map_or(0.0, |carrier| {
            Price::Cost.of_entry(
                instance,
                self.demand,
                &carrier,
                &Vec::from_iter(self.arcs(instance)),
            )
        })
    }

    fn rank_as_backup(&self, instance: &Instance) -> (u128, u64, usize) {
        let mm = self.arcs(instance).map(|arc| instance.network().arcs()[arc].mm).sum();
        (instance.service(self.demand).capacity([self.mode]), mm, self.links.len())
    }

    fn renumbered(mut self, position: &[usize]) -> Self {
        self.backup_of = self.backup_of.map(|old| position.get(old).copied().unwrap_or(old));
        self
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

    /// A plan of these lightpaths, sorted by demand, with fibres assigned. It has no conflict if no
    /// slot of a lane, guards included, has more lightpaths than the lane has fibres. On a lane whose
    /// [fibres differ](Instance::fibres_differ), each lightpath keeps its fibre.
    ///
    /// The instance's fixed lightpaths are put first, and the positions in `backup_of` must allow for
    /// them. In a new pair, the faster lightpath becomes the backup, or the longer one if the rates are
    /// equal.
    pub fn with_fibres_assigned(instance: &Instance, lightpaths: Vec<Lightpath>) -> Self {
        let fixed = instance.fixed().len();
        let mut numbered: Vec<_> = (fixed..).zip(lightpaths).collect();
        for at in 0..numbered.len() {
            let mate = numbered[at].1.backup_of.and_then(|working| working.checked_sub(fixed));
            if let Some(mate) = mate.filter(|&mate| mate < numbered.len())
                && numbered[at].1.rank_as_backup(instance)
                    < numbered[mate].1.rank_as_backup(instance)
            {
                (numbered[at].1.backup_of, numbered[mate].1.backup_of) = (None, Some(fixed + at));
            }
        }
        numbered.sort_by_key(|(_, path)| (path.demand, path.backup_of.is_some(), path.first_slot));
        let mut position: Vec<usize> = (0..fixed + numbered.len()).collect();
        (fixed..).zip(&numbered).for_each(|(new, &(old, _))| position[old] = new);
        let mut lightpaths = instance.fixed().to_vec();
        lightpaths.extend(numbered.into_iter().map(|(_, path)| path.renumbered(&position)));
        assign_fibres(instance, &mut lightpaths[fixed..]);
        Self { lightpaths }
    }

    /// The lightpaths of a valid plan that are not fixed, as [`with_fibres_assigned`](Self::with_fibres_assigned) takes them.
    pub fn without_fixed(&self, instance: &Instance) -> Vec<Lightpath> {
        let place = |path: &Lightpath| {
            (
                path.route.first().copied(),
                path.links.first().copied(),
                path.fibres.first().copied(),
                path.first_slot,
            )
        };
        let fixed: HashMap<_, usize> = instance.fixed().iter().map(place).zip(0..).collect();
        let mut added = fixed.len()..;
        let position: Vec<usize> = (self.lightpaths.iter())
            .filter_map(|path| fixed.get(&place(path)).copied().or_else(|| added.next()))
            .collect();
        let own = self.lightpaths.iter().zip(&position).filter(|&(_, &at)| at >= fixed.len());
        own.map(|(path, _)| path.clone().renumbered(&position)).collect()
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

    /// The cost of all transponders, and of each lightpath's entry in its demand's listed routes.
    pub fn cost(&self, instance: &Instance) -> f64 {
        let of_entries = self.lightpaths.iter().map(|path| path.entry_cost(instance));
        of_entries.fold(self.total(instance, |mode| mode.cost), |sum, cost| sum + cost)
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
