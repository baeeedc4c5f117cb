//! The holders of each cell that has several, and the cells with more holders than fibres.
//!
//! Such cells are few. Keeping their holders here leaves the grid one word for each cell.

use smallvec::{SmallVec, smallvec};

const WITHIN_FIBRES: u32 = u32::MAX;

pub(super) struct Shared {
    pub cell: u32,
    pub holders: SmallVec<[u32; 4]>,
    /// The record's position in `SharedCells::overfull`.
    place: u32,
}

#[derive(Default)]
pub(super) struct SharedCells {
    records: Vec<Shared>,
    unused: Vec<u32>,
    /// The records with more holders than fibres.
    overfull: Vec<u32>,
}

impl SharedCells {
    pub fn overfull(&self) -> usize {
        self.overfull.len()
    }

    #[inline]
    pub fn nth_overfull(&self, index: usize) -> &Shared {
        self.get(self.overfull[index])
    }

    #[inline]
    pub fn get(&self, record: u32) -> &Shared {
        &self.records[record as usize]
    }

    /// A record for a cell that is about to get its second holder.
    #[inline]
    pub fn open(&mut self, cell: u32, holder: u32) -> u32 {
        let Some(record) = self.unused.pop() else {
            self.records.push(Shared { cell, holders: smallvec![holder], place: WITHIN_FIBRES });
            return self.records.len() as u32 - 1;
        };
        let shared = &mut self.records[record as usize];
        (shared.cell, shared.holders[0]) = (cell, holder);
        record
    }

    #[inline]
    pub fn join(&mut self, record: u32, holder: u32, fibres: u16) {
        let shared = &mut self.records[record as usize];
        shared.holders.push(holder);
        if shared.holders.len() == usize::from(fibres) + 1 {
            shared.place = self.overfull.len() as u32;
            self.overfull.push(record);
        }
    }

    /// Removes a holder. If only one is left, frees the record and returns that holder.
    #[inline]
    pub fn leave(&mut self, record: u32, holder: u32, fibres: u16) -> Option<u32> {
        let holders = &mut self.records[record as usize].holders;
        holders.swap_remove(
            holders.iter().position(|&other| other == holder).expect("it holds the cell"),
        );
        let (left, first) = (holders.len(), holders[0]);
        if left == usize::from(fibres) {
            let place = std::mem::replace(&mut self.records[record as usize].place, WITHIN_FIBRES);
            self.overfull.swap_remove(place as usize);
            if let Some(&moved) = self.overfull.get(place as usize) {
                self.records[moved as usize].place = place;
            }
        }
        (left == 1).then(|| {
            self.unused.push(record);
            first
        })
    }
}
