//! The cells of one lane, as a bitset that grows as needed.

use std::ops::Range;

pub(super) const WORD: usize = u64::BITS as usize;

/// A bit for each of the lowest 64 cells, set if a run of `width` free cells starts there. `width` is
/// at most 64.
#[inline]
pub(super) fn run_starts(mut free: u128, width: usize) -> u64 {
    let mut run = 1;
    while run < width {
        let step = run.min(width - run);
        free &= free >> step;
        run += step;
    }
    free as u64
}

#[derive(Clone, Debug)]
pub(super) struct LaneCells {
    fibres: u32,
    /// The slots that are held on every fibre.
    full: Vec<u64>,
    /// Lightpaths on each slot; kept only where there are several fibres.
    holders: Vec<u16>,
    first_open_word: usize,
}

impl LaneCells {
    pub fn new(fibres: u32) -> Self {
        Self { fibres, full: Vec::new(), holders: Vec::new(), first_open_word: 0 }
    }

    /// The first word of the bitset that has a free slot.
    pub fn first_open_word(&self) -> usize {
        self.first_open_word
    }

    pub fn free_fibres(&self, slot: usize) -> u32 {
        match self.word(slot / WORD) >> (slot % WORD) & 1 {
            1 => 0,
            _ => self.fibres - self.holders.get(slot).map_or(0, |&holders| holders.into()),
        }
    }

    pub fn full_slots(&self) -> impl Iterator<Item = u32> {
        (0..(self.full.len() * WORD) as u32).filter(|&slot| self.free_fibres(slot as usize) == 0)
    }

    fn word(&self, index: usize) -> u64 {
        self.full.get(index).copied().unwrap_or(0)
    }

    /// A bit for each slot of one word, set if a run of `width` free cells starts there.
    pub fn starts(&self, word: usize, width: usize) -> u64 {
        if width > WORD {
            return self.wide_starts(word, width);
        }
        run_starts(!(u128::from(self.word(word)) | u128::from(self.word(word + 1)) << WORD), width)
    }

    /// For runs longer than a word. Such a run must start after the word's last occupied slot, and end
    /// before the next occupied slot.
    fn wide_starts(&self, word: usize, width: usize) -> u64 {
        let after_last_taken = !u64::MAX.unbounded_shr(self.word(word).leading_zeros());
        let ahead = self.full.iter().enumerate().skip(word + 1).take(width / WORD + 2);
        let next_taken = (ahead.filter(|&(_, &bits)| bits != 0))
            .map(|(index, bits)| (index - word) * WORD + bits.trailing_zeros() as usize)
            .next();
        let starts = next_taken.map_or(WORD, |slot| (slot + 1).saturating_sub(width).min(WORD));
        after_last_taken & !u64::MAX.unbounded_shl(starts as u32)
    }

    pub fn take(&mut self, slots: Range<usize>) {
        let fibres = self.fibres;
        self.full.resize(self.full.len().max(slots.end.div_ceil(WORD)), 0);
        if fibres > 1 {
            self.holders.resize(self.full.len() * WORD, 0);
        }
        for slot in slots {
            if fibres > 1 {
                self.holders[slot] = self.holders[slot].saturating_add(1);
            }
            if fibres == 1 || u32::from(self.holders[slot]) == fibres {
                self.full[slot / WORD] |= 1 << (slot % WORD);
            }
        }
        while self.word(self.first_open_word) == u64::MAX {
            self.first_open_word += 1;
        }
    }

    pub fn release(&mut self, slots: Range<usize>) {
        self.first_open_word = self.first_open_word.min(slots.start / WORD);
        for slot in slots.start..slots.end.min(self.full.len() * WORD) {
            self.holders
                .get_mut(slot)
                .into_iter()
                .for_each(|count| *count = count.saturating_sub(1));
            self.full[slot / WORD] &= !(1 << (slot % WORD));
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn free_runs_equal_a_scan_of_single_slots(
            taken in prop::collection::vec(0..500usize, 0..8),
            width in 1..200usize,
            word in 0..6usize,
        ) {
            let mut lane = LaneCells::new(1);
            taken.iter().for_each(|&slot| lane.take(slot..slot + 1));
            for bit in 0..WORD {
                let run = word * WORD + bit..word * WORD + bit + width;
                let free = !taken.iter().any(|slot| run.contains(slot));
                prop_assert_eq!(lane.starts(word, width) >> bit & 1 == 1, free);
            }
        }
    }
}
