//! The search's compact form of a lightpath and of a plan, and their conversion to and from the model's.

use std::collections::HashMap;

use fwdm_model::{Carrier, Instance, Lightpath, Plan};
use fwdm_service::{Price, Tariff};
use smallvec::SmallVec;

use super::unit::{Kind, Unit};

/// The lanes of a route, from the source on.
pub(super) type Route = SmallVec<[u32; 12]>;

/// The mode of a lightpath whose demand is given in slots.
const NO_MODE: u16 = u16::MAX;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Path {
    pub route: Route,
    /// Its first cell.
    pub start: u32,
    /// Its width in cells, guard included. A width of 0 marks an unused entry.
    pub width: u32,
    pub demand: u32,
    /// Its number within a protected demand, and 0 in any other demand. The backups of fixed
    /// lightpaths come first. After them, each two consecutive numbers are a working lightpath and
    /// its backup. Only within packing may the lightpaths of other demands be numbered too.
    pub leg: u32,
    /// The index of its candidate graphs in the worker that holds it.
    pub pair: u32,
    mode: u16,
    /// Its band, which is 0 without bands. In a solution that does not fit, it may lie above all bands instead.
    pub band: u8,
    /// The level of the candidate graph in which its route was last found.
    pub level: u8,
}

impl Clone for Path {
    /// The derived `Clone` copies the route lane by lane, which slows the exchange move.
    #[inline]
    fn clone(&self) -> Self {
        Self { route: Route::from_slice(&self.route), ..*self }
    }
}

impl Path {
    /// A lightpath that has no place yet.
    pub fn new(demand: usize, kind: Kind) -> Self {
        let mut path = Self { demand: demand as u32, ..Self::default() };
        path.set_kind(kind);
        path
    }

    pub fn set_kind(&mut self, Kind { mode, width, band }: Kind) {
        (self.mode, self.width, self.band) =
            (mode.map_or(NO_MODE, |mode| mode as u16), width, band);
    }

    /// A lightpath of the model, as leg 0.
    pub fn of(instance: &Instance, unit: Unit, lightpath: &Lightpath) -> Self {
        let lanes = lightpath.arcs(instance).map(|arc| instance.network().arcs()[arc].lane as u32);
        let band =
            (!instance.bands().is_empty()).then(|| lightpath.carrier(instance)?.band()).flatten();
        let kind = Kind {
            mode: lightpath.mode,
            width: unit.cells(lightpath.width),
            band: band.unwrap_or(0) as u8,
        };
        Self {
            route: lanes.collect(),
            start: unit.cell_of(lightpath.first_slot),
            ..Self::new(lightpath.demand, kind)
        }
    }

    pub fn mode(&self) -> Option<usize> {
        (self.mode != NO_MODE).then_some(self.mode.into())
    }

    pub fn kind(&self) -> Kind {
        Kind { mode: self.mode(), width: self.width, band: self.band }
    }

    pub fn carrier(&self, instance: &Instance, unit: Unit) -> Carrier {
        let own = instance
            .carriers(self.demand as usize)
            .into_iter()
            .find(|one| unit.kind(one) == self.kind());
        own.expect("a lightpath has one of its demand's carriers")
    }

    pub fn end(&self) -> u32 {
        self.start + self.width
    }

    pub fn mean_width(paths: &[Self]) -> f32 {
        paths.iter().map(|path| u64::from(path.width)).sum::<u64>() as f32 / paths.len() as f32
    }

    /// Its route as arcs of the network.
    pub fn arcs(&self, instance: &Instance) -> Vec<usize> {
        arcs_of(instance, self.demand as usize, &self.route)
    }
}

/// A route of a demand as arcs of the network.
pub(super) fn arcs_of(instance: &Instance, demand: usize, route: &[u32]) -> Vec<usize> {
    each_arc(instance, demand, route).collect()
}

#[inline]
pub(super) fn each_arc(
    instance: &Instance,
    demand: usize,
    route: &[u32],
) -> impl Iterator<Item = usize> {
    let (network, mut node) = (instance.network(), instance.demands()[demand].from);
    route.iter().map(move |&lane| {
        // Unless the instance is duplex, each lane is the arc with the same number.
        if !instance.duplex() {
            return lane as usize;
        }
        let link = network.lanes()[lane as usize].link;
        let arc = network.arc(link, node).expect("a route is connected");
        node = network.arcs()[arc].to;
        arc
    })
}

/// Whether it matters which fibre a lightpath takes.
pub(super) fn has_unlike_fibres(instance: &Instance) -> bool {
    (instance.has_taken_cells() || instance.fibre_continuity())
        && (0..instance.network().lanes().len()).any(|lane| instance.fibres_differ(lane))
}

/// The lightpaths that a plan adds to the fixed ones. They have no conflicts, but may lie beyond `max_slots`.
#[derive(Clone, Debug)]
pub(super) struct Solution {
    pub paths: Vec<Path>,
    /// The fibres of each lightpath, if there are [unlike ones](has_unlike_fibres).
    pub fibres: Vec<Route>,
    pub slots: u32,
    pub unit: Unit,
}

impl Solution {
    pub fn new(instance: &Instance, unit: Unit, paths: Vec<Path>) -> Self {
        let end = paths.iter().map(Path::end).max().unwrap_or(0);
        Self { paths, fibres: Vec::new(), slots: unit.slots(end).max(instance.fixed_slots()), unit }
    }

    /// The cells of a lane that it needs.
    pub fn cells(&self) -> u32 {
        self.unit.cells(self.slots)
    }

    /// What its lightpaths pay, in units.
    pub fn price(&self, instance: &Instance, tariff: Tariff) -> u128 {
        let of_path = |path: &Path| {
            let (demand, width) = (path.demand as usize, self.unit.slots(path.width));
            if instance.demands()[demand].routes.is_some() && tariff.price() == Price::Cost {
                return tariff.of_lightpath(
                    demand,
                    &path.carrier(instance, self.unit),
                    &path.arcs(instance),
                );
            }
            let of_lane =
                |&lane: &u32| tariff.of_lane(width + instance.guard_slots(), lane as usize);
            tariff.of_mode(path.mode()) + path.route.iter().map(of_lane).sum::<u64>()
        };
        self.paths.iter().map(|path| u128::from(of_path(path))).sum()
    }

    /// Converts lightpaths in the form that [`Plan::without_fixed`] gives.
    pub fn from_lightpaths(instance: &Instance, unit: Unit, lightpaths: &[Lightpath]) -> Self {
        let mut paths = Vec::from_iter(lightpaths.iter().map(|one| Path::of(instance, unit, one)));
        let mut pairs: HashMap<usize, usize> = HashMap::new();
        for (at, backup) in lightpaths.iter().enumerate() {
            let Some(working) = backup.backup_of else { continue };
            let unprotected = instance.fixed_without_backup(backup.demand);
            let leg = unprotected.iter().position(|&fixed| fixed == working).unwrap_or_else(|| {
                let pairs = pairs.entry(backup.demand).and_modify(|count| *count += 1).or_default();
                let leg = unprotected.len() + 2 * *pairs;
                paths[working - instance.fixed().len()].leg = leg as u32;
                leg + 1
            });
            paths[at].leg = leg as u32;
        }
        // A plan from elsewhere may add lightpaths to a demand that its fixed ones serve.
        let is_needed = |(path, one): &(Path, &Lightpath)| {
            instance.required(one.demand) > 0
                || (path.leg as usize) < instance.fixed_without_backup(one.demand).len()
        };
        let needed = paths.into_iter().zip(lightpaths).filter(is_needed);
        let (paths, fibres) =
            needed.map(|(path, one)| (path, Route::from_slice(&one.fibres))).unzip();
        let fibres = if has_unlike_fibres(instance) { fibres } else { Vec::new() };
        Self { fibres, ..Self::new(instance, unit, paths) }
    }

    pub fn to_plan(&self, instance: &Instance) -> Plan {
        let is_protected =
            |path: &Path| instance.demands()[path.demand as usize].protection.is_some();
        let positions: HashMap<(u32, u32), usize> =
            (self.paths.iter().zip(instance.fixed().len()..))
                .filter(|(path, _)| is_protected(path))
                .map(|(path, position)| ((path.demand, path.leg), position))
                .collect();
        let lightpath = |(at, path): (usize, &Path)| {
            let mut lightpath = Lightpath::default();
            (lightpath.demand, lightpath.mode) = (path.demand as usize, path.mode());
            (lightpath.first_slot, lightpath.width) =
                (self.unit.first_slot_of(path.start), self.unit.slots(path.width));
            let mut node = instance.demands()[lightpath.demand].from;
            lightpath.route.push(node);
            for &lane in &path.route {
                let lane = &instance.network().lanes()[lane as usize];
                node = if lane.from == node { lane.to } else { lane.from };
                lightpath.route.push(node);
                lightpath.links.push(lane.link);
            }
            lightpath.fibres = self.fibres.get(at).map_or(Vec::new(), |fibres| fibres.to_vec());
            let unprotected = instance.fixed_without_backup(lightpath.demand);
            lightpath.backup_of = match (path.leg as usize).checked_sub(unprotected.len()) {
                None => Some(unprotected[path.leg as usize]),
                Some(leg) if leg % 2 == 1 => positions.get(&(path.demand, path.leg - 1)).copied(),
                Some(_) => None,
            };
            lightpath
        };
        Plan::with_fibres_assigned(instance, self.paths.iter().enumerate().map(lightpath).collect())
    }
}
