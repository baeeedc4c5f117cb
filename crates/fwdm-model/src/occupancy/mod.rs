//! Which cells are free. A cell is one slot of one lane.

mod fibres;
mod lane;

use std::ops::Range;

use crate::{Features, Instance};
pub(crate) use fibres::assign_fibres;
use lane::{LaneCells, WORD};

const _: () = assert!(
    Features::VERSION_1.has_every_rule(),
    "does the new rule take cells, or make a lane's fibres differ?"
);

/// The cells that lightpaths hold, for a heuristic that places them one by one.
///
/// A lightpath holds its own slots and the guard above them, on one fibre of each lane of its
/// route. A lane's fibres are alike, so only their number counts here, and
/// [`Plan::with_fibres_assigned`](crate::Plan::with_fibres_assigned) chooses among them at the end.
///
/// Routes are lists of [arcs](crate::Network::arcs), each of which names its
/// [lane](crate::LinkArc::lane). Widths are without the guard. The band has no end here:
/// [`Instance::fits`] says whether the result is within `max_slots`.
///
/// ```
/// use fwdm_model::{Instance, Link, Node, Occupancy};
///
/// let mut builder = Instance::builder("pair");
/// builder.nodes = vec![Node::new("A"), Node::new("B")];
/// builder.links.push(Link::new(0, 1));
/// builder.guard_slots = 1;
/// let instance = builder.build()?;
///
/// let mut occupancy = Occupancy::new(&instance);
/// occupancy.take(&[0], 0, 3);
/// assert_eq!(occupancy.first_fit(&[0], 2, 0), 4);
/// # Ok::<(), fwdm_model::InstanceError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Occupancy<'a> {
    instance: &'a Instance,
    lanes: Vec<LaneCells>,
}

/// The cells that a lightpath holds on each lane of its route.
fn held_cells(instance: &Instance, first_slot: u32, width: u32) -> Range<usize> {
    first_slot as usize..first_slot as usize + width as usize + instance.guard_slots() as usize
}

impl<'a> Occupancy<'a> {
    /// The cells before anything is planned. Every solver starts from this.
    pub fn new(instance: &'a Instance) -> Self {
        let lanes = instance.network().lanes().iter().map(|lane| LaneCells::new(lane.fibres));
        Self { instance, lanes: lanes.collect() }
    }

    /// On how many of a lane's fibres a slot is free.
    pub fn free_fibres(&self, lane: usize, slot: u32) -> u32 {
        self.lanes[lane].free_fibres(slot as usize)
    }

    /// The slots of a lane that are free on none of its fibres, ascending.
    pub fn full_slots(&self, lane: usize) -> impl Iterator<Item = u32> {
        self.lanes[lane].full_slots()
    }

    /// Where a lightpath could start on an arc, for 64 slots at once: bit `i` is slot `64 * word + i`.
    pub fn free_starts(&self, arc: usize, width: u32, word: usize) -> u64 {
        self.lane(arc).starts(word, held_cells(self.instance, 0, width).len())
    }

    /// The lowest first slot, from `lowest` on, at which a lightpath fits on a route.
    pub fn first_fit(&self, route: &[usize], width: u32, lowest: u32) -> u32 {
        let open = route.iter().map(|&arc| self.lane(arc).first_open_word());
        let mut word = open.fold(lowest as usize / WORD, usize::max);
        // The arc that blocked one word most likely blocks the next.
        let mut blocker = 0;
        loop {
            let mut starts = u64::MAX << (lowest as usize).saturating_sub(word * WORD);
            for hop in (blocker..route.len()).chain(0..blocker) {
                starts &= self.free_starts(route[hop], width, word);
                if starts == 0 {
                    blocker = hop;
                    break;
                }
            }
            if starts != 0 {
                return (word * WORD) as u32 + starts.trailing_zeros();
            }
            word += 1;
        }
    }

    /// Marks the cells of a lightpath as held.
    pub fn take(&mut self, route: &[usize], first_slot: u32, width: u32) {
        for &arc in route {
            let lane = self.instance.network().arcs()[arc].lane;
            self.lanes[lane].take(held_cells(self.instance, first_slot, width));
        }
    }

    fn lane(&self, arc: usize) -> &LaneCells {
        &self.lanes[self.instance.network().arcs()[arc].lane]
    }
}
