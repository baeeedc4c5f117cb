//! Where the lightpaths lie, whether or not they obey the rules.

use std::collections::{BTreeMap, HashSet};
use std::hash::Hash;
use std::ops::Range;

use fwdm_model::{Instance, Lightpath, Taken};

/// This many fibres of each lane always get a row. A further fibre gets one only if it is in use.
const FIBRES_ALWAYS_SHOWN: u32 = 4;

/// One fibre of one lane.
#[derive(Debug)]
pub(crate) struct Row {
    pub lane: usize,
    pub fibre: u32,
    pub lightpaths: Vec<usize>,
}

#[derive(Debug)]
pub(crate) struct Occupancy {
    /// Sorted by lane and fibre.
    pub rows: Vec<Row>,
    /// The share of each lane's slots that lightpaths, reserved ranges and their guards take.
    pub loads: Vec<f64>,
    /// The parts of each lane's load that are backups, and that are reserved.
    pub backup_loads: Vec<f64>,
    pub reserved_loads: Vec<f64>,
    /// The size of the band against which the loads are measured.
    pub slots: u32,
    /// For each lightpath, whether it is one of the instance's fixed ones.
    pub is_fixed: Vec<bool>,
    reserved: Vec<Vec<Taken>>,
}

impl Occupancy {
    pub fn new(instance: &Instance, lightpaths: &[Lightpath], slots: u32) -> Self {
        let lanes = instance.network().lanes();
        let guard = f64::from(instance.guard_slots());
        let band = (f64::from(slots) + guard).max(1.0);
        let mut rows: BTreeMap<(usize, u32), Vec<usize>> = BTreeMap::new();
        for (index, lane) in lanes.iter().enumerate() {
            let shown = 0..lane.fibres.min(FIBRES_ALWAYS_SHOWN);
            rows.extend(shown.map(|fibre| ((index, fibre), Vec::new())));
        }
        let reserved = reserved_slots(instance);
        let mut reserved_loads: Vec<f64> =
            reserved.iter().map(|runs| cells_below(runs, slots, instance.guard_slots())).collect();
        let (mut loads, mut backup_loads) = (reserved_loads.clone(), vec![0.0; lanes.len()]);
        for (index, lightpath) in lightpaths.iter().enumerate() {
            for (lane, fibre) in hops(instance, lightpath).flatten() {
                rows.entry((lane, fibre)).or_default().push(index);
                let cells = f64::from(lightpath.width) + guard;
                loads[lane] += cells;
                backup_loads[lane] += if lightpath.backup_of.is_some() { cells } else { 0.0 };
            }
        }
        for loads in [&mut loads, &mut backup_loads, &mut reserved_loads] {
            for (load, lane) in loads.iter_mut().zip(lanes) {
                *load /= band * f64::from(lane.fibres);
            }
        }
        let row = |((lane, fibre), lightpaths)| Row { lane, fibre, lightpaths };
        let (rows, is_fixed) = (rows.into_iter().map(row).collect(), fixed(instance, lightpaths));
        Self { rows, loads, backup_loads, reserved_loads, slots, is_fixed, reserved }
    }

    /// The reserved slots of one fibre, ascending.
    pub fn reserved(&self, lane: usize, fibre: u32) -> impl Iterator<Item = Range<u32>> {
        let runs = self.reserved[lane].iter().filter(move |run| run.fibre == fibre);
        runs.map(|run| run.cells.clone())
    }
}

/// For each lane: the runs that would be taken with no lightpaths and no guard.
fn reserved_slots(instance: &Instance) -> Vec<Vec<Taken>> {
    let bare = (!instance.reserved().is_empty()).then(|| {
        let mut bare = instance.to_builder();
        (bare.demands, bare.fixed, bare.guard_slots) = (Vec::new(), Vec::new(), 0);
        bare.build().expect("no rule needs a demand, a fixed lightpath or a guard")
    });
    let runs = |lane| bare.as_ref().map_or(Vec::new(), |bare| bare.taken(lane).to_vec());
    (0..instance.network().lanes().len()).map(runs).collect()
}

/// The cells that runs and their guards hold in a band of `slots`, on all fibres together.
fn cells_below(runs: &[Taken], slots: u32, guard: u32) -> f64 {
    let held = runs.iter().enumerate().map(|(at, run)| {
        let next = runs.get(at + 1).filter(|next| next.fibre == run.fibre);
        let end = run.cells.end.min(slots).saturating_add(guard);
        f64::from(
            next.map_or(end, |next| end.min(next.cells.start)).saturating_sub(run.cells.start),
        )
    });
    held.fold(0.0, |sum, cells| sum + cells)
}

fn fixed(instance: &Instance, lightpaths: &[Lightpath]) -> Vec<bool> {
    fn key(path: &Lightpath) -> impl Eq + Hash {
        (path.demand, path.mode, &path.route, &path.links, &path.fibres, path.first_slot)
    }
    let fixed: HashSet<_> = instance.fixed().iter().map(key).collect();
    lightpaths.iter().map(|path| !fixed.is_empty() && fixed.contains(&key(path))).collect()
}

/// The lane and fibre of each hop; none for a hop that lies on no fibre.
pub(crate) fn hops<'a>(
    instance: &'a Instance,
    lightpath: &'a Lightpath,
) -> impl Iterator<Item = Option<(usize, u32)>> + 'a {
    let network = instance.network();
    lightpath.route.windows(2).enumerate().map(|(hop, ends)| {
        let arc = network.arcs()[network.arc(*lightpath.links.get(hop)?, ends[0])?];
        (arc.to == ends[1]).then_some((arc.lane, *lightpath.fibres.get(hop)?))
    })
}
