//! The cells of each fibre, for dynamic traffic in which lightpaths are set up and torn down.

use std::ops::{Deref, DerefMut, Range};

use super::lane::{WORD, run_starts};
use super::taken::held_cells;
use crate::{Carrier, Instance, Network, Taken};

/// Which slots of the band are free on each fibre.
///
/// A lightpath that is in service cannot change its fibre, so counting fibres as an
/// [`Occupancy`](super::Occupancy) does is not enough. Routes are lists of
/// [arcs](crate::Network::arcs), and widths are without the guard.
#[derive(Clone, Debug)]
pub struct Spectrum(FibreRows);

impl Spectrum {
    /// The slots of the band.
    pub fn band(&self) -> u32 {
        self.0.band
    }

    /// Whether neither a lightpath nor its guard holds a slot of the band on a fibre of an arc.
    pub fn is_free(&self, arc: usize, fibre: u32, slot: u32) -> bool {
        let row = self.rows(arc).nth(fibre as usize);
        slot < self.band() && row.is_some_and(|row| self.held(row, slot as usize) & 1 == 0)
    }

    /// The first slots at which a lightpath fits on a route, ascending. With bands, it fits within one of
    /// them, though a mode may not be legal in each.
    pub fn free_starts(&self, route: &[usize], width: u32) -> impl Iterator<Item = u32> {
        (0..self.words()).flat_map(move |word| {
            let mut starts = self.starts(route, width, word);
            std::iter::from_fn(move || {
                let bit = Some(starts.trailing_zeros()).filter(|_| starts != 0)?;
                starts &= starts - 1;
                Some((word * WORD) as u32 + bit)
            })
        })
    }

    /// The lowest first slot at which a carrier fits on a route, within its own band.
    #[inline]
    pub fn first_fit_of(&self, route: &[usize], carrier: &Carrier) -> Option<u32> {
        (carrier.window().start as usize / WORD..self.words()).find_map(|word| {
            let starts = self.starts_within(route, carrier.width, carrier.window(), word);
            (starts != 0).then(|| (word * WORD) as u32 + starts.trailing_zeros())
        })
    }

    /// The lowest of the [`free_starts`](Self::free_starts).
    #[inline]
    pub fn first_fit(&self, route: &[usize], width: u32) -> Option<u32> {
        (0..self.words()).find_map(|word| {
            let starts = self.starts(route, width, word);
            (starts != 0).then(|| (word * WORD) as u32 + starts.trailing_zeros())
        })
    }
}

impl Deref for Spectrum {
    type Target = FibreRows;

    fn deref(&self) -> &FibreRows {
        &self.0
    }
}

impl DerefMut for Spectrum {
    fn deref_mut(&mut self) -> &mut FibreRows {
        &mut self.0
    }
}

/// The bits behind a [`Spectrum`], which only the simulator reads and changes.
#[derive(Clone, Debug)]
pub struct FibreRows {
    band: u32,
    /// The guard slots that a lightpath holds above its own.
    extra: usize,
    /// A row of bits for each fibre of each lane. Two spare words end it, for reads of 128 cells.
    held: Vec<u64>,
    row_words: usize,
    rows_of_arc: Vec<Range<usize>>,
    /// The slots of each band, as far as they lie within `band`. Without bands, that is one range.
    windows: Vec<Range<u32>>,
    keeps_fibre: bool,
}

impl FibreRows {
    /// A spectrum with only the reserved ranges and fixed lightpaths; none if the instance has no
    /// `max_slots`.
    pub fn empty_spectrum(instance: &Instance) -> Option<Spectrum> {
        let (band, network) = (instance.max_slots()?, instance.network());
        let (mut rows_of_lane, mut rows) = (Vec::new(), 0);
        for lane in network.lanes() {
            rows_of_lane.push(rows..rows + lane.fibres as usize);
            rows += lane.fibres as usize;
        }
        let end = held_cells(instance, 0, band).end;
        let row_words = end.div_ceil(WORD) + 2;
        let mut windows = Vec::from_iter(
            instance.bands().iter().map(|one| one.first_slot..one.slots().end.min(band)),
        );
        windows.extend(windows.is_empty().then_some(0..band));
        let mut spectrum = Self {
            band,
            windows,
            keeps_fibre: instance.fibre_continuity(),
            extra: held_cells(instance, 0, 0).len(),
            held: vec![0; rows * row_words],
            row_words,
            rows_of_arc: network.arcs().iter().map(|arc| rows_of_lane[arc.lane].clone()).collect(),
        };
        for (lane, rows) in rows_of_lane.iter().enumerate() {
            for Taken { fibre, cells } in instance.taken(lane) {
                let cells = cells.start as usize..end.min(cells.end as usize);
                spectrum.flip(rows.start + *fibre as usize, cells);
            }
        }
        Some(Spectrum(spectrum))
    }

    /// The words of 64 slots that the band has.
    pub fn words(&self) -> usize {
        (self.band as usize).div_ceil(WORD)
    }

    /// [`Spectrum::free_starts`] for 64 slots at once: bit `i` is slot `64 * word + i`.
    #[inline]
    pub fn starts(&self, route: &[usize], width: u32, word: usize) -> u64 {
        self.windows
            .iter()
            .fold(0, |all, window| all | self.starts_within(route, width, window.clone(), word))
    }

    /// Like [`starts`](Self::starts), within one carrier's [window](crate::Carrier::window).
    #[inline]
    pub fn starts_within(
        &self,
        route: &[usize],
        width: u32,
        window: Range<u32>,
        word: usize,
    ) -> u64 {
        let below = |slot: u32| !u64::MAX.unbounded_shl(slot.saturating_sub((word * WORD) as u32));
        let mut starts =
            below((window.end.min(self.band) + 1).saturating_sub(width)) & !below(window.start);
        if starts == 0 {
            return 0;
        }
        let (first, cells, mut held) = (word * WORD, self.cells(0, width).len(), 0);
        if self.keeps_fibre {
            let on = |fibre| {
                route.iter().fold(starts, |all, &arc| all & self.starts_on(arc, fibre, width, word))
            };
            return (0..self.fibres_along(route)).map(on).fold(0, |all, more| all | more);
        }
        for rows in route.iter().map(|&arc| self.rows(arc)) {
            if rows.len() == 1 && cells <= WORD {
                held |= self.two_words(rows.start, word);
            } else {
                starts &= rows.fold(0, |all, row| all | self.row_starts(row, first, cells));
            }
        }
        starts & run_starts(!held, cells.min(WORD))
    }

    /// Where a lightpath has room on one fibre of an arc, whatever the band, for 64 slots at once.
    pub fn starts_on(&self, arc: usize, fibre: usize, width: u32, word: usize) -> u64 {
        let row = self.rows(arc).nth(fibre);
        row.map_or(0, |row| self.row_starts(row, word * WORD, self.cells(0, width).len()))
    }

    /// The fibre numbers that every arc of a route has.
    pub fn fibres_along(&self, route: &[usize]) -> usize {
        route.iter().map(|&arc| self.rows(arc).len()).min().unwrap_or(0)
    }

    /// Under fibre continuity: the fibre numbers on which a lightpath has room along its whole route.
    pub fn common_fibres(
        &self,
        route: &[usize],
        first_slot: u32,
        width: u32,
    ) -> impl Iterator<Item = usize> {
        (0..self.fibres_along(route)).filter(move |fibre| {
            route.iter().all(|&arc| self.has_room(self.rows(arc).start + fibre, first_slot, width))
        })
    }

    /// A bit for each of a fibre's 64 cells from `first` on, set if a run of `cells` free cells starts
    /// there.
    fn row_starts(&self, row: usize, first: usize, cells: usize) -> u64 {
        (0..cells).step_by(WORD).fold(u64::MAX, |starts, offset| {
            let [low, high] =
                [0, WORD].map(|next| u128::from(self.held(row, first + offset + next)));
            starts & run_starts(!(high << WORD | low), WORD.min(cells - offset))
        })
    }

    #[inline]
    fn two_words(&self, row: usize, word: usize) -> u128 {
        let words = &self.held[row * self.row_words + word..][..2];
        u128::from(words[1]) << WORD | u128::from(words[0])
    }

    /// The row numbers of an arc's fibres. The other methods identify a fibre by its row.
    #[inline]
    pub fn rows(&self, arc: usize) -> Range<usize> {
        self.rows_of_arc[arc].clone()
    }

    /// The [rows](Self::rows) of each lane.
    pub fn rows_of_lanes(&self, network: &Network) -> Vec<Range<usize>> {
        let mut rows = vec![0..0; network.lanes().len()];
        network.arcs().iter().enumerate().for_each(|(at, arc)| rows[arc.lane] = self.rows(at));
        rows
    }

    /// The fibres of all lanes together.
    pub fn row_count(&self) -> usize {
        self.held.len() / self.row_words
    }

    /// The cells that a lightpath holds on each fibre of its route.
    #[inline]
    pub fn cells(&self, first_slot: u32, width: u32) -> Range<usize> {
        first_slot as usize..first_slot as usize + width as usize + self.extra
    }

    /// A bit for each of a fibre's 64 cells from `first` on, set if the cell is held. Cells beyond the
    /// band and its guard read as free.
    #[inline]
    pub fn held(&self, row: usize, first: usize) -> u64 {
        (self.two_words(row, (first / WORD).min(self.row_words - 2)) >> (first % WORD)) as u64
    }

    /// Whether the cells of a lightpath are free on a fibre, whatever the band.
    pub fn has_room(&self, row: usize, first_slot: u32, width: u32) -> bool {
        self.row_starts(row, first_slot as usize, self.cells(0, width).len()) & 1 == 1
    }

    /// Marks the cells of a lightpath on a fibre as held. Precondition: it is at a free start.
    #[inline]
    pub fn take(&mut self, row: usize, first_slot: u32, width: u32) {
        debug_assert!(self.has_room(row, first_slot, width));
        self.flip(row, self.cells(first_slot, width));
    }

    /// Frees what [`take`](Self::take) has marked.
    #[inline]
    pub fn release(&mut self, row: usize, first_slot: u32, width: u32) {
        self.flip(row, self.cells(first_slot, width));
    }

    /// Becomes a copy of `other` in which the free cells of each fibre lie together, at the bottom of each band.
    /// Precondition: both belong to one instance.
    pub fn defragment_from(&mut self, other: &Self) {
        self.held.fill(0);
        for window in &other.windows {
            let above =
                other.windows.iter().map(|next| next.start).filter(|&next| next > window.start);
            let end =
                (window.end as usize + self.extra).min(above.min().unwrap_or(u32::MAX) as usize);
            for row in 0..self.row_count() {
                self.flip(row, end - other.count_held(row, window.start as usize..end)..end);
            }
        }
    }

    /// How many of these cells of a fibre are held.
    pub fn count_held(&self, row: usize, cells: Range<usize>) -> usize {
        let word = |first: usize| self.held(row, first) << WORD.saturating_sub(cells.end - first);
        cells.clone().step_by(WORD).map(|first| word(first).count_ones() as usize).sum()
    }

    #[inline]
    fn flip(&mut self, row: usize, Range { mut start, end }: Range<usize>) {
        while start < end {
            let count = (end - start).min(WORD - start % WORD);
            self.held[row * self.row_words + start / WORD] ^=
                u64::MAX >> (WORD - count) << (start % WORD);
            start += count;
        }
    }
}
