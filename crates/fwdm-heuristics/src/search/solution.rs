//! The search's compact form of a lightpath and of a plan, and their conversion to and from the model's.

use fwdm_model::{Instance, Lightpath, Network, Plan};
use smallvec::SmallVec;

use super::unit::Unit;

/// Lanes, from the source on.
pub(super) type Route = SmallVec<[u32; 12]>;

pub(super) fn lane_mm(network: &Network, lane: u32) -> u64 {
    let lane = &network.lanes()[lane as usize];
    network.arc(lane.link, lane.from).map_or(0, |arc| network.arcs()[arc].mm)
}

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
        let (network, mut node) =
            (instance.network(), instance.demands()[self.demand as usize].from);
        let arc_of = |&lane: &u32| {
            let link = network.lanes()[lane as usize].link;
            let arc = network.arc(link, node).expect("a route is connected");
            node = network.arcs()[arc].to;
            arc
        };
        self.route.iter().map(arc_of).collect()
    }
}

/// A plan without conflicts, though perhaps wider than `max_slots`.
#[derive(Clone, Debug)]
pub(super) struct Solution {
    pub paths: Vec<Path>,
    pub slots: u32,
    pub unit: Unit,
}

impl Solution {
    pub fn new(unit: Unit, paths: Vec<Path>) -> Self {
        let end = paths.iter().map(Path::end).max().unwrap_or(0);
        Self { paths, slots: unit.slots(end), unit }
    }

    /// The cells of a lane that it needs.
    pub fn cells(&self) -> u32 {
        self.unit.cells(self.slots)
    }

    pub fn from_lightpaths(instance: &Instance, unit: Unit, lightpaths: &[Lightpath]) -> Self {
        let path = |lightpath: &Lightpath| Path {
            route: lightpath
                .arcs(instance)
                .map(|arc| instance.network().arcs()[arc].lane as u32)
                .collect(),
            start: unit.cell_of(lightpath.first_slot),
            ..Path::new(lightpath.demand, lightpath.mode, unit.cells(lightpath.width))
        };
        Self::new(unit, lightpaths.iter().map(path).collect())
    }

    pub fn to_plan(&self, instance: &Instance) -> Plan {
        let lightpath = |path: &Path| {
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
            lightpath
        };
        Plan::with_fibres_assigned(instance, self.paths.iter().map(lightpath).collect())
    }
}
