//! Lightpaths with fibres, and an order on each fibre, but no fixed slots.
//!
//! As in the disjunctive graph of job-shop scheduling, the order gives each lightpath a head and a
//! tail: the cells needed by the lightpaths below it and above it. It may lie anywhere between the
//! two. So the gaps of a fibre count as one gap, wherever its lightpaths are free to shift.
//!
//! A run of reserved or fixed cells is in the order too, with a constant head and tail. A lightpath's
//! band acts as a release date and a deadline do: its head and tail are at least the cells outside the band.

use std::ops::Range;

use fwdm_model::Instance;
use rand::RngCore;
use smallvec::{SmallVec, smallvec};

use super::tuning;
use crate::search::random::choose;

use crate::search::solution::{Path, Solution, has_unlike_fibres};
use crate::search::strips::Strips;
use crate::search::unit::{Kind, Unit};

/// The sentinel below a fibre's lowest lightpath and above its highest. Its width is 0.
const EDGE: u32 = 0;
const BELOW: usize = 0;
const ABOVE: usize = 1;

/// A lightpath's place on one fibre.
#[derive(Clone, Copy)]
struct Link {
    fibre: u32,
    neighbours: [u32; 2],
}

#[derive(Clone, Default)]
struct Entry {
    links: SmallVec<[Link; 8]>,
    width: u32,
    /// The first cell of its band, and the cell after the last.
    window: [u32; 2],
}

/// Where a new lightpath goes, besides its start.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    /// Whether lightpaths that could lie on either side go above it.
    pub low: bool,
    /// Under fibre continuity: its fibre number.
    pub core: Option<u32>,
}

pub(super) struct Order {
    pub strips: Strips,
    /// Whether a lightpath keeps its fibre number, and there is more than one.
    pub has_cores: bool,
    /// The cells of each band.
    windows: Vec<Range<u32>>,
    /// The cell above all bands, from which on lightpaths lie that have found no room in theirs.
    above_bands: u32,
    /// The cells of each fibre.
    end: u32,
    /// The work so far, in the units of the placer's effort.
    pub effort: u64,
    /// The number of each lane's first fibre, followed by the total number of fibres.
    first_fibre: Vec<u32>,
    paths: Vec<Path>,
    entries: Vec<Entry>,
    /// Each lightpath's head and tail, both with its own width added.
    extents: Vec<[u32; 2]>,
    /// Whether each lightpath's head and tail may be out of date.
    stale: Vec<[bool; 2]>,
    /// A topological order: every lightpath comes after all lightpaths below it.
    sorted: Vec<u32>,
    on_fibre: Vec<Vec<u32>>,
    /// The numbers of the reserved and fixed runs, which are not in `sorted`.
    taken: Vec<u32>,
    has_unlike_fibres: bool,
    /// The cells in use on each fibre, taken ones included, in each band: see [`load`](Self::load).
    loads: Vec<u32>,
    unused: Vec<u32>,
    scratch: Vec<u32>,
}

impl Order {
    /// The order of lightpaths that have no conflict.
    pub fn new(instance: &Instance, solution: Solution) -> Self {
        let mut first_fibre = vec![0];
        for (index, lane) in instance.network().lanes().iter().enumerate() {
            first_fibre.push(first_fibre[index] + lane.fibres);
        }
        let fibres = first_fibre[first_fibre.len() - 1] as usize;
        let windows = solution.unit.windows(instance);
        let mut order = Self {
            strips: Strips::new(instance),
            has_cores: instance.fibre_continuity() && has_unlike_fibres(instance),
            above_bands: instance.end_of_bands().map_or(u32::MAX, |end| solution.unit.cell_of(end)),
            end: solution.cells(),
            effort: 0,
            first_fibre,
            paths: vec![Path::default()],
            entries: vec![Entry::default()],
            extents: vec![[0; 2]],
            stale: vec![[false; 2]],
            sorted: Vec::new(),
            on_fibre: vec![Vec::new(); fibres],
            taken: Vec::new(),
            has_unlike_fibres: has_unlike_fibres(instance),
            loads: vec![0; fibres * windows.len()],
            windows,
            unused: Vec::new(),
            scratch: Vec::new(),
        };
        let mut fibres = solution.fibres.into_iter();
        let mut all: Vec<_> = solution
            .paths
            .into_iter()
            .map(|path| (path, fibres.next().unwrap_or_default(), false))
            .collect();
        for lane in 0..instance.network().lanes().len() {
            for run in instance.taken(lane) {
                let mut path = Path::new(0, Kind::default());
                (path.route, path.start) = (smallvec![lane as u32], run.cells.start);
                path.width = run.cells.len() as u32;
                all.push((path, smallvec![run.fibre], true));
            }
        }
        all.sort_by_key(|(path, ..)| path.start);
        for (path, fibres, is_taken) in all {
            let highest = |fibre: u32| order.on_fibre(fibre).last().copied().unwrap_or(EDGE);
            let on_lowest_fibre = |(hop, &lane): (usize, &u32)| {
                let is_given =
                    is_taken || (order.has_unlike_fibres && instance.fibres_differ(lane as usize));
                let fibre = match is_given {
                    true => order.fibres_of(lane).nth(fibres[hop] as usize),
                    false => {
                        order.fibres_of(lane).min_by_key(|&fibre| order.path(highest(fibre)).end())
                    }
                };
                fibre.map(|fibre| Link { fibre, neighbours: [highest(fibre), EDGE] })
            };
            let links = path.route.iter().enumerate().filter_map(on_lowest_fibre).collect();
            let id = order.link(path, links);
            if is_taken { &mut order.taken } else { &mut order.sorted }.push(id);
        }
        order.set_end(order.end);
        order
    }

    pub fn end(&self) -> u32 {
        self.end
    }

    /// Changes the cells of each fibre. Some [chains](Self::chain) may then be too long to fit.
    pub fn set_end(&mut self, end: u32) {
        self.end = end;
        for &id in &self.taken {
            let run = &self.paths[id as usize];
            self.extents[id as usize] = [run.end(), end.saturating_sub(run.start)];
        }
        self.loads.fill(0);
        for at in 0..self.sorted.len() {
            self.stale[self.sorted[at] as usize][ABOVE] = true;
            self.count_load(self.sorted[at], u32::wrapping_add);
        }
        for &id in &self.taken {
            let (run, fibre) = (&self.paths[id as usize], self.entries[id as usize].links[0].fibre);
            for (window, band) in self.windows.iter().zip(0..) {
                let at = self.load(fibre, band);
                self.loads[at] +=
                    run.end().min(window.end).min(end).saturating_sub(run.start.max(window.start));
            }
        }
        self.update();
    }

    /// The position in `loads` of one band of a fibre.
    #[inline]
    fn load(&self, fibre: u32, band: u8) -> usize {
        fibre as usize * self.windows.len() + usize::from(band)
    }

    /// Adds a lightpath to the loads or takes it off, unless it lies above all bands.
    #[inline]
    fn count_load(&mut self, id: u32, change: impl Fn(u32, u32) -> u32) {
        let (entry, band) = (&self.entries[id as usize], self.paths[id as usize].band);
        for link in entry.links.iter().filter(|_| entry.window[0] != self.above_bands) {
            let at = self.load(link.fibre, band);
            self.loads[at] = change(self.loads[at], entry.width);
        }
    }

    /// The cells at which a new lightpath may start: within its band, and within the end.
    #[inline]
    pub fn starts(&self, kind: Kind) -> Range<u32> {
        let window = &self.windows[usize::from(kind.band)];
        window.start..(window.end.min(self.end) + 1).saturating_sub(kind.width)
    }

    /// What a lightpath's cells cost at these prices of the strips.
    pub fn price(&self, path: &Path, prices: &[f32]) -> f32 {
        self.strips.price(&path.route, path.band, prices) * path.width as f32
    }

    /// The numbers of the taken runs, which can be neither shifted nor removed.
    pub fn taken(&self) -> &[u32] {
        &self.taken
    }

    pub fn fibres_of(&self, lane: u32) -> Range<u32> {
        self.first_fibre[lane as usize]..self.first_fibre[lane as usize + 1]
    }

    /// The fibres of a lane that a lightpath may take: all, or the one with this number.
    #[inline]
    pub fn fibres_for(&self, lane: u32, core: Option<u32>) -> Range<u32> {
        let all = self.fibres_of(lane);
        core.map_or(all.clone(), |core| all.start + core..all.start + core + 1)
    }

    pub fn on_fibre(&self, fibre: u32) -> &[u32] {
        &self.on_fibre[fibre as usize]
    }

    /// Whether some fibre of a lane has enough cells to spare in a lightpath's band, in total.
    pub fn has_room(&self, lane: u32, kind: Kind) -> bool {
        let starts = self.starts(kind).len() as u32;
        self.fibres_of(lane).any(|fibre| self.loads[self.load(fibre, kind.band)] < starts)
    }

    pub fn ids(&self) -> &[u32] {
        &self.sorted
    }

    /// An exclusive upper limit on the numbers of lightpaths.
    pub fn id_limit(&self) -> usize {
        self.paths.len()
    }

    /// A lightpath. Its `start` is meaningless, since the order leaves that open.
    pub fn path(&self, id: u32) -> &Path {
        &self.paths[id as usize]
    }

    /// The length in cells of the longest chain of neighbours through a lightpath (its critical
    /// path). The lightpaths fit only if no chain exceeds `end`.
    pub fn chain(&self, id: u32) -> u32 {
        let [head, tail] = self.extents[id as usize];
        head + tail - self.entries[id as usize].width
    }

    /// The highest lightpath whose chain does not fit.
    pub fn highest_beyond_end(&self) -> Option<u32> {
        self.sorted.iter().copied().rfind(|&id| self.chain(id) > self.end)
    }

    /// A lightpath that has little room to shift, if there is any.
    pub fn tight_lightpath(&self, rng: &mut impl RngCore) -> Option<u32> {
        let count = if self.sorted.is_empty() { 0 } else { tuning::LIGHTPATHS_COMPARED };
        (0..count).map(|_| *choose(&self.sorted, rng)).max_by_key(|&id| self.chain(id))
    }

    /// The fibre of a lane on which a new lightpath's blockers are cheapest, and those blockers.
    pub fn cheapest_fibre(
        &self,
        lane: u32,
        (path, spot): (&Path, Spot),
        costs: &[u32],
        rng: &mut impl RngCore,
    ) -> (u32, SmallVec<[u32; 4]>) {
        let blockers = |fibre| {
            let blocks = |&id: &u32| self.blocked_starts(id, path.width).contains(&path.start);
            let ids: SmallVec<[u32; 4]> =
                self.on_fibre(fibre).iter().copied().filter(blocks).collect();
            let cost: u64 = ids.iter().map(|&id| u64::from(costs[id as usize])).sum();
            (cost, rng.next_u32(), fibre, ids)
        };
        let (.., fibre, ids) =
            self.fibres_for(lane, spot.core).map(blockers).min().expect("a lane has a fibre");
        (fibre, ids)
    }

    /// The [`chain`](Self::chain) that [`insert`](Self::insert) would give a lightpath, counting
    /// only lanes on which its fibre is settled.
    pub fn chain_if_inserted(
        &self,
        route: &[u32],
        cells: Range<u32>,
        Spot { low, core }: Spot,
    ) -> u32 {
        let (mut head, mut tail) = (0, 0);
        for fibres in
            route.iter().map(|&lane| self.fibres_for(lane, core)).filter(|fibres| fibres.len() == 1)
        {
            for &id in self.on_fibre(fibres.start) {
                let [its_head, its_tail] = self.extents[id as usize];
                let fits_below = its_head <= cells.start;
                let fits_above = its_tail <= self.end - cells.end;
                head = head.max(its_head * u32::from(fits_below & !(fits_above & low)));
                tail = tail.max(its_tail * u32::from(fits_above & (low | !fits_below)));
            }
        }
        head + cells.len() as u32 + tail
    }

    /// The starts at which a new lightpath of `width` cells can lie neither below nor above this one.
    #[inline]
    pub fn blocked_starts(&self, id: u32, width: u32) -> Range<u32> {
        let [earliest_end, tail] = self.extents[id as usize];
        (self.end - tail + 1).saturating_sub(width)..earliest_end
    }

    /// The lightpaths, each at its lowest start.
    pub fn pushed_down(&self, instance: &Instance, unit: Unit) -> Solution {
        let lowest = |&id: &u32| {
            let mut path = self.path(id).clone();
            path.start = self.extents[id as usize][BELOW] - path.width;
            path
        };
        let fibres = |&id: &u32| {
            let hops = self.entries[id as usize].links.iter().zip(&self.path(id).route);
            hops.map(|(link, &lane)| link.fibre - self.first_fibre[lane as usize]).collect()
        };
        let fibres = self.sorted.iter().filter(|_| self.has_unlike_fibres).map(fibres).collect();
        Solution {
            fibres,
            ..Solution::new(instance, unit, self.sorted.iter().map(lowest).collect())
        }
    }

    /// Removes a lightpath. The heads and tails of the others are stale until the next `update`.
    pub fn remove(&mut self, id: u32) -> Path {
        self.count_load(id, u32::wrapping_sub);
        let Entry { links, .. } = std::mem::take(&mut self.entries[id as usize]);
        for Link { fibre, neighbours: [below, above] } in links {
            self.set_neighbour(below, fibre, ABOVE, above);
            self.set_neighbour(above, fibre, BELOW, below);
            let ids = &mut self.on_fibre[fibre as usize];
            ids.swap_remove(position(ids, id));
        }
        self.sorted.remove(position(&self.sorted, id));
        self.unused.push(id);
        std::mem::take(&mut self.paths[id as usize])
    }

    /// Inserts a lightpath at its `start`, which nothing on these fibres may block. Lightpaths that
    /// could lie on either side go above it if `low`, and below it otherwise. The caller must then
    /// call `update`.
    ///
    /// The new lightpath's cells are free once those below are pushed down and the rest pushed up.
    pub fn insert(&mut self, path: Path, fibres: &[u32], low: bool) -> u32 {
        let (side, limit) = if low { (ABOVE, self.end - path.end()) } else { (BELOW, path.start) };
        let extents = &self.extents;
        let is_below = |id: u32| (extents[id as usize][side] <= limit) != low;
        let between_neighbours = |&fibre: &u32| {
            let mut nearest = [(0, EDGE); 2];
            for &id in &self.on_fibre[fibre as usize] {
                let side = usize::from(!is_below(id));
                // Taken runs beyond the end have no tail. The lowest of them has the lowest number.
                nearest[side] = nearest[side].max((extents[id as usize][side], id.wrapping_neg()));
            }
            Link { fibre, neighbours: nearest.map(|(_, id)| id.wrapping_neg()) }
        };
        let links = fibres.iter().map(between_neighbours).collect();
        let position = partition(&mut self.sorted, &mut self.scratch, is_below);
        let id = self.link(path, links);
        self.sorted.insert(position, id);
        self.count_load(id, u32::wrapping_add);
        id
    }

    fn link(&mut self, path: Path, links: SmallVec<[Link; 8]>) -> u32 {
        let id = self.unused.pop().unwrap_or_else(|| {
            self.paths.push(Path::default());
            self.entries.push(Entry::default());
            self.extents.push([0; 2]);
            self.stale.push([false; 2]);
            self.paths.len() as u32 - 1
        });
        for &Link { fibre, neighbours: [below, above] } in &links {
            self.set_neighbour(below, fibre, ABOVE, id);
            self.set_neighbour(above, fibre, BELOW, id);
            self.on_fibre[fibre as usize].push(id);
        }
        let own = &self.windows[usize::from(path.band)];
        let window = if path.start < self.above_bands {
            [own.start, own.end]
        } else {
            [self.above_bands, u32::MAX]
        };
        self.entries[id as usize] = Entry { links, width: path.width, window };
        (self.paths[id as usize], self.stale[id as usize]) = (path, [true; 2]);
        id
    }

    fn set_neighbour(&mut self, id: u32, fibre: u32, side: usize, neighbour: u32) {
        let links = &mut self.entries[id as usize].links;
        if let Some(link) = links.iter_mut().find(|link| link.fibre == fibre) {
            link.neighbours[side] = neighbour;
            self.stale[id as usize][side] = true;
        }
    }

    /// Brings the heads and tails up to date.
    pub fn update(&mut self) {
        let sorted = std::mem::take(&mut self.sorted);
        self.propagate::<BELOW>(sorted.iter());
        self.propagate::<ABOVE>(sorted.iter().rev());
        self.effort += 50 + sorted.len() as u64;
        self.sorted = sorted;
    }

    fn propagate<'i, const SIDE: usize>(&mut self, ids: impl Iterator<Item = &'i u32>) {
        let (entries, extents, stale) =
            (&self.entries[..], &mut self.extents[..], &mut self.stale[..]);
        let mut effort = 0;
        for id in ids.map(|&id| id as usize) {
            if stale[id][SIDE] {
                stale[id][SIDE] = false;
                let Entry { ref links, width, window } = entries[id];
                let outside =
                    if SIDE == BELOW { window[0] } else { self.end.saturating_sub(window[1]) };
                let before = links.iter().map(|link| extents[link.neighbours[SIDE] as usize][SIDE]);
                let extent = before.fold(outside, u32::max) + width;
                if std::mem::replace(&mut extents[id][SIDE], extent) != extent {
                    links
                        .iter()
                        .for_each(|link| stale[link.neighbours[1 - SIDE] as usize][SIDE] = true);
                }
                effort += 4 + links.len() as u64;
            }
        }
        self.effort += effort;
    }

    /// Compares all that is kept up to date with its recomputation from the sorted lightpaths.
    #[cfg(test)]
    pub fn audit(&self) {
        let mut position = vec![None; self.paths.len()];
        self.sorted.iter().enumerate().for_each(|(at, &id)| position[id as usize] = Some(at));
        for &id in &self.sorted {
            let Entry { links, width, window } = &self.entries[id as usize];
            for side in [BELOW, ABOVE] {
                let mut extent = width + [window[0], self.end.saturating_sub(window[1])][side];
                for link in links {
                    let neighbour = link.neighbours[side] as usize;
                    let mut back = self.entries[neighbour]
                        .links
                        .iter()
                        .filter(|back| back.fibre == link.fibre);
                    assert!(back.all(|back| back.neighbours[1 - side] == id));
                    assert!(
                        position[neighbour]
                            .is_none_or(|at| (Some(at) < position[id as usize]) == (side == BELOW))
                    );
                    assert!(self.on_fibre(link.fibre).contains(&id));
                    extent = extent.max(width + self.extents[neighbour][side]);
                }
                assert_eq!(self.extents[id as usize][side], extent);
            }
        }
        for (ids, fibre) in self.on_fibre.iter().zip(0..) {
            for (window, band) in self.windows.iter().zip(0..) {
                let cells = |&id: &u32| {
                    let (path, entry) = (self.path(id), &self.entries[id as usize]);
                    match self.taken.contains(&id) {
                        true => path
                            .end()
                            .min(window.end)
                            .min(self.end)
                            .saturating_sub(path.start.max(window.start)),
                        false => {
                            path.width
                                * u32::from(
                                    path.band == band && entry.window[0] != self.above_bands,
                                )
                        }
                    }
                };
                assert_eq!(ids.iter().map(cells).sum::<u32>(), self.loads[self.load(fibre, band)]);
            }
        }
    }
}

fn position(ids: &[u32], id: u32) -> usize {
    ids.iter().position(|&other| other == id).expect("the lightpath is listed")
}

/// Moves the matching numbers to the front and counts them. Both parts keep their order.
fn partition(ids: &mut [u32], rest: &mut Vec<u32>, matches: impl Fn(u32) -> bool) -> usize {
    rest.resize(ids.len(), 0);
    let mut count = 0;
    // This loop has no branch, because the CPU could not predict it.
    for index in 0..ids.len() {
        let id = ids[index];
        (ids[count], rest[index - count]) = (id, id);
        count += usize::from(matches(id));
    }
    let others = ids.len() - count;
    ids[count..].copy_from_slice(&rest[..others]);
    count
}
