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
    Features::VERSION_3.has_every_rule(),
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
/// [`Instance::fits`] says whether the result is within `max_slots`, and only
/// [`first_fit_of`](Self::first_fit_of) keeps to a carrier's band.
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
    /// fixed, and lightpaths may change their fibre.
    fibres: Vec<Vec<LaneCells>>,
}

impl<'a> Occupancy<'a> {
    /// An occupancy with only the reserved ranges and fixed lightpaths. Every solver starts from this.
    pub fn new(instance: &'a Instance) -> Self {
        let lanes = instance.network().lanes().iter().map(|lane| LaneCells::new(lane.fibres));
        let (mut lanes, mut fibres): (Vec<_>, _) = (lanes.collect(), Vec::new());
        let tracks_fibres = instance.has_taken_cells() || instance.fibre_continuity();
        for index in (0..lanes.len()).filter(|_| tracks_fibres) {
            let count = instance.network().lanes()[index].fibres as usize;
            let mut own =
                vec![LaneCells::new(1); count * usize::from(instance.fibres_differ(index))];
            for Taken { fibre, cells } in instance.taken(index) {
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

    /// Like [`free_starts`](Self::free_starts), on one fibre number, as fibre continuity needs it.
    pub fn free_starts_on(&self, arc: usize, fibre: u32, width: u32, word: usize) -> u64 {
        let lane = self.lane_of(arc);
        match self.fibres.get(lane).and_then(|fibres| fibres.get(fibre as usize)) {
            Some(own) => own.starts(word, held_cells(self.instance, 0, width).len()),
            None if fibre < self.instance.network().lanes()[lane].fibres => {
                self.free_starts(arc, width, word)
            }
            None => 0,
        }
    }

    /// The lowest first slot, from `lowest` on, at which a lightpath fits on a route.
    pub fn first_fit(&self, route: &[usize], width: u32, lowest: u32) -> u32 {
        self.first_fit_on(route, &[], width, lowest)
    }

    /// Like [`first_fit`](Self::first_fit), within a carrier's band. If that has no room, the result lies above
    /// all bands, so that a heuristic can go on although its plan will not [fit](Instance::fits).
    pub fn first_fit_of(&self, route: &[usize], carrier: &Carrier, lowest: u32) -> u32 {
        self.first_fit_of_on(route, &[], carrier, lowest)
    }

    /// Like [`first_fit_of`](Self::first_fit_of), with `fibres` as in [`first_fit_on`](Self::first_fit_on).
    #[doc(hidden)]
    pub fn first_fit_of_on(
        &self,
        route: &[usize],
        fibres: &[u32],
        carrier: &Carrier,
        lowest: u32,
    ) -> u32 {
        let from = |lowest| self.first_fit_on(route, fibres, carrier.width, lowest);
        let first_slot = from(lowest.max(carrier.window().start));
        match self.instance.end_of_bands() {
            Some(end) if !carrier.may_start_at(first_slot) && first_slot < end => from(end),
            _ => first_slot,
        }
    }

    /// Like [`first_fit`](Self::first_fit). Where fibres differ, each hop keeps to its entry in
    /// `fibres`, if it has one. Under fibre continuity, either all hops have one or none.
    #[inline]
    pub fn first_fit_on(&self, route: &[usize], fibres: &[u32], width: u32, lowest: u32) -> u32 {
        if !(self.instance.fibre_continuity() && fibres.is_empty()) {
            return self.first_fit_with(route, |hop| fibres.get(hop).copied(), width, lowest);
        }
        let on = |fibre| self.first_fit_with(route, |_| Some(fibre), width, lowest);
        (0..self.instance.fibres_along(route)).map(on).min().unwrap_or(lowest)
    }

    #[inline]
    fn first_fit_with(
        &self,
        route: &[usize],
        fibre_of: impl Fn(usize) -> Option<u32>,
        width: u32,
        lowest: u32,
    ) -> u32 {
        let cells = held_cells(self.instance, 0, width).len();
        let own_fibre = |hop: usize| {
            let fibre = fibre_of(hop)? as usize;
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
        self.take_fibres(route, &[], first_slot, width).for_each(drop);
    }

    /// Marks the cells of a lightpath as held, and yields the fibre of each hop. `fibres` is as in
    /// [`first_fit_on`](Self::first_fit_on); without any, the lowest with room are taken.
    #[doc(hidden)]
    #[must_use = "the cells are marked as the fibres are read"]
    pub fn take_fibres(
        &mut self,
        route: &[usize],
        fibres: &[u32],
        first_slot: u32,
        width: u32,
    ) -> impl Iterator<Item = u32> {
        let has_room = |&fibre: &u32| {
            let (word, bit) = (first_slot as usize / WORD, first_slot as usize % WORD);
            route.iter().all(|&arc| self.free_starts_on(arc, fibre, width, word) >> bit & 1 == 1)
        };
        let is_open = self.instance.fibre_continuity() && fibres.is_empty();
        let common =
            is_open.then(|| (0..self.instance.fibres_along(route)).find(has_room).unwrap_or(0));
        route.iter().enumerate().map(move |(hop, &arc)| {
            self.take_fibre(arc, fibres.get(hop).copied().or(common), first_slot, width)
        })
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
        let fibres = self.take_fibres(route, &[], first_slot, carrier.width);
        fibres.zip(&mut path.fibres).for_each(|(taken, fibre)| *fibre = taken);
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
