//! Which cells are free. A cell is one slot of one lane.

mod fibres;
mod lane;
mod spectrum;
mod taken;

use crate::{Carrier, Features, Instance, Lightpath, Taken};
pub(crate) use fibres::assign_fibres;
use lane::{LaneCells, WORD};
pub use spectrum::{FibreRows, Spectrum};
use taken::held_cells;
pub(crate) use taken::taken;

const _: () = assert!(
    Features::WITH_PRICES.has_every_rule(),
    "does the new rule take cells, or make a lane's fibres differ?"
);

/// The cells that lightpaths hold, for a heuristic that places them one by one.
///
/// A lightpath holds its own slots and the guard above them, on one fibre of each lane of its route. If
/// a lane's fibres are interchangeable, only the lightpaths in each slot are counted, and
/// [`Plan::with_fibres_assigned`](crate::Plan::with_fibres_assigned) picks the fibres at the end. If
/// [the fibres differ](Instance::fibres_differ), [`place`](Self::place) picks one at once.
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
    /// The cells of each fibre, on the lanes whose fibres differ. It is empty if nothing is reserved or
    /// fixed.
    fibres: Vec<Vec<LaneCells>>,
}

impl<'a> Occupancy<'a> {
    /// An occupancy with only the reserved ranges and fixed lightpaths. Every solver starts from this.
    pub fn new(instance: &'a Instance) -> Self {
        let lanes = instance.network().lanes().iter().map(|lane| LaneCells::new(lane.fibres));
        let (mut lanes, mut fibres): (Vec<_>, _) = (lanes.collect(), Vec::new());
        for (index, runs) in instance.taken.iter().enumerate() {
            let count = instance.network().lanes()[index].fibres as usize;
            let mut own =
                vec![LaneCells::new(1); count * usize::from(instance.fibres_differ(index))];
            for Taken { fibre, cells } in runs {
                let both = [Some(&mut lanes[index]), own.get_mut(*fibre as usize)];
                both.into_iter()
                    .flatten()
                    .for_each(|row| row.take(cells.start as usize..cells.end as usize));
            }
            fibres.push(own);
        }
        Self { instance, lanes, fibres }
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
        let (lane, cells) = (self.lane_of(arc), held_cells(self.instance, 0, width).len());
        match self.fibres.get(lane).filter(|fibres| !fibres.is_empty()) {
            None => self.lanes[lane].starts(word, cells),
            Some(fibres) => fibres.iter().fold(0, |all, fibre| all | fibre.starts(word, cells)),
        }
    }

    /// The lowest first slot, from `lowest` on, at which a lightpath fits on a route.
    pub fn first_fit(&self, route: &[usize], width: u32, lowest: u32) -> u32 {
        self.first_fit_on(route, &[], width, lowest)
    }

    /// Like [`first_fit`](Self::first_fit). Where fibres differ, each hop keeps to its entry in
    /// `fibres`, if it has one.
    #[inline]
    pub fn first_fit_on(&self, route: &[usize], fibres: &[u32], width: u32, lowest: u32) -> u32 {
        let cells = held_cells(self.instance, 0, width).len();
        let own_fibre = |hop: usize| {
            let fibre = *fibres.get(hop)? as usize;
            self.fibres.get(self.lane_of(route[hop]))?.get(fibre)
        };
        let open = route.iter().map(|&arc| self.lanes[self.lane_of(arc)].first_open_word());
        let mut word = open.fold(lowest as usize / WORD, usize::max);
        // The arc that blocked one word most likely blocks the next.
        let mut blocker = 0;
        loop {
            let mut starts = u64::MAX << (lowest as usize).saturating_sub(word * WORD);
            for hop in (blocker..route.len()).chain(0..blocker) {
                starts &= match own_fibre(hop) {
                    Some(fibre) => fibre.starts(word, cells),
                    None => self.free_starts(route[hop], width, word),
                };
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
        route.iter().for_each(|&arc| _ = self.take_fibre(arc, None, first_slot, width));
    }

    /// Marks the cells of a new lightpath as held, and returns it.
    pub fn place(
        &mut self,
        demand: usize,
        carrier: &Carrier,
        route: &[usize],
        first_slot: u32,
    ) -> Lightpath {
        let mut path = Lightpath::new(self.instance, demand, carrier, route, first_slot);
        for (&arc, fibre) in route.iter().zip(&mut path.fibres) {
            *fibre = self.take_fibre(arc, None, first_slot, carrier.width);
        }
        path
    }

    /// Frees the cells of a lightpath that [`place`](Self::place) has returned.
    pub fn release(&mut self, path: &Lightpath) {
        let cells = held_cells(self.instance, path.first_slot, path.width);
        for (arc, &fibre) in path.arcs(self.instance).zip(&path.fibres) {
            let lane = self.lane_of(arc);
            let own = self.fibres.get_mut(lane).and_then(|fibres| fibres.get_mut(fibre as usize));
            own.into_iter()
                .chain([&mut self.lanes[lane]])
                .for_each(|row| row.release(cells.clone()));
        }
    }

    /// Marks the cells of a lightpath on one arc as held, and returns its fibre. If the lane's fibres
    /// differ, that is the given fibre or else the first with room. Otherwise it is 0.
    pub fn take_fibre(
        &mut self,
        arc: usize,
        fibre: Option<u32>,
        first_slot: u32,
        width: u32,
    ) -> u32 {
        let (lane, cells) = (self.lane_of(arc), held_cells(self.instance, first_slot, width));
        self.lanes[lane].take(cells.clone());
        let fibres = self.fibres.get_mut(lane).map_or(&mut [][..], Vec::as_mut_slice);
        let is_free = |fibre: &LaneCells| cells.clone().all(|cell| fibre.free_fibres(cell) == 1);
        let given = fibre.map(|fibre| fibre as usize).filter(|&fibre| fibre < fibres.len());
        let free = given
            .or_else(|| fibres.iter().position(is_free))
            .inspect(|&fibre| fibres[fibre].take(cells));
        free.unwrap_or(0) as u32
    }

    fn lane_of(&self, arc: usize) -> usize {
        self.instance.network().arcs()[arc].lane
    }
}
