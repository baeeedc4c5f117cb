//! The search's compact form of a lightpath and of a plan, and their conversion to and from the model's.

use std::collections::HashMap;

use fwdm_model::{Instance, Lightpath, Plan};
use smallvec::SmallVec;

use super::unit::Unit;

/// Lanes, from the source on.
pub(super) type Route = SmallVec<[u32; 12]>;

/// The mode of a lightpath whose demand is given in slots.
const NO_MODE: u16 = u16::MAX;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Path {
    pub route: Route,
    /// Its first cell.
    pub start: u32,
    /// Its cells, which include the guard; 0 marks an unused entry.
    pub width: u32,
    pub demand: u32,
    /// For a protected demand: the backups of its fixed lightpaths have the first numbers, and
    /// then each two are a pair. It is 0 for any other demand.
    pub leg: u32,
    /// Its ends and reach, as numbered by the candidate graphs of the worker that holds it.
    pub pair: u32,
    mode: u16,
    /// The level of the candidate graph in which its route was last found.
    pub level: u8,
}

impl Clone for Path {
    /// A derived form would copy the route lane by lane, and each exchange clones two.
    #[inline]
    fn clone(&self) -> Self {
        Self { route: Route::from_slice(&self.route), ..*self }
    }
}

impl Path {
    /// A lightpath that has no place yet.
    pub fn new(demand: usize, mode: Option<usize>, width: u32) -> Self {
        Self {
            demand: demand as u32,
            mode: mode.map_or(NO_MODE, |mode| mode as u16),
            width,
            ..Self::default()
        }
    }

    pub fn mode(&self) -> Option<usize> {
        (self.mode != NO_MODE).then_some(self.mode.into())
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
    let (network, mut node) = (instance.network(), instance.demands()[demand].from);
    let arc_of = |&lane: &u32| {
        let link = network.lanes()[lane as usize].link;
        let arc = network.arc(link, node).expect("a route is connected");
        node = network.arcs()[arc].to;
        arc
    };
    route.iter().map(arc_of).collect()
}

/// Whether it matters which fibre a lightpath takes.
pub(super) fn has_unlike_fibres(instance: &Instance) -> bool {
    instance.has_taken_cells()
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

    /// From lightpaths as [`Plan::without_fixed`] gives them.
    pub fn from_lightpaths(instance: &Instance, unit: Unit, lightpaths: &[Lightpath]) -> Self {
        let path = |lightpath: &Lightpath| Path {
            route: lightpath
                .arcs(instance)
                .map(|arc| instance.network().arcs()[arc].lane as u32)
                .collect(),
            start: unit.cell_of(lightpath.first_slot),
            ..Path::new(lightpath.demand, lightpath.mode, unit.cells(lightpath.width))
        };
        let mut paths: Vec<Path> = lightpaths.iter().map(path).collect();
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
        // A plan from elsewhere may add to a demand that its fixed lightpaths serve.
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
