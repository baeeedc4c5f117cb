//! The cells of each fibre, for lightpaths that come and go.

use std::ops::{Deref, DerefMut, Range};

use super::lane::{WORD, run_starts};
use super::{Taken, held_cells};
use crate::Instance;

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

    /// The first slots at which a lightpath fits on a route, ascending.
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
    /// The cells that a lightpath holds beyond its own slots.
    extra: usize,
    /// A row of bits for each fibre of each lane. Two spare words end it, for reads of 128 cells.
    held: Vec<u64>,
    row_words: usize,
    rows_of_arc: Vec<Range<usize>>,
}

impl FibreRows {
    /// What the reserved ranges and the fixed lightpaths leave free; none if the band has no end.
    pub fn empty_spectrum(instance: &Instance) -> Option<Spectrum> {
        let (band, network) = (instance.max_slots()?, instance.network());
        let (mut rows_of_lane, mut rows) = (Vec::new(), 0);
        for lane in network.lanes() {
            rows_of_lane.push(rows..rows + lane.fibres as usize);
            rows += lane.fibres as usize;
        }
        let end = held_cells(instance, 0, band).end;
        let row_words = end.div_ceil(WORD) + 2;
        let mut spectrum = Self {
            band,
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
        let within_band = (self.band as usize + 1).saturating_sub(width as usize + word * WORD);
        let mut starts = !u64::MAX.unbounded_shl(within_band as u32);
        if starts == 0 {
            return 0;
        }
        let (first, cells, mut held) = (word * WORD, self.cells(0, width).len(), 0);
        for rows in route.iter().map(|&arc| self.rows(arc)) {
            if rows.len() == 1 && cells <= WORD {
                held |= self.two_words(rows.start, word);
            } else {
                starts &= rows.fold(0, |all, row| all | self.row_starts(row, first, cells));
            }
        }
        starts & run_starts(!held, cells.min(WORD))
    }

    /// Which of a fibre's 64 cells from `first` on begin a run of so many free ones.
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

    /// The numbers by which the methods below know an arc's fibres.
    #[inline]
    pub fn rows(&self, arc: usize) -> Range<usize> {
        self.rows_of_arc[arc].clone()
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

    /// Which of a fibre's 64 cells from `first` on are held. None is beyond the band and its guard.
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
