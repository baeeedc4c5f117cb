//! The cells that reserved ranges and fixed lightpaths hold before anything is planned.

use std::ops::Range;

use crate::{Instance, Taken, caps};

/// The cells that a lightpath holds on each lane of its route.
pub(super) fn held_cells(instance: &Instance, first_slot: u32, width: u32) -> Range<usize> {
    first_slot as usize..first_slot as usize + width as usize + instance.guard_slots() as usize
}

/// The reserved and fixed runs of each lane. The result is empty if there are none at all.
pub(crate) fn taken(instance: &Instance) -> Result<Vec<Vec<Taken>>, String> {
    if instance.reserved().is_empty() && instance.fixed().is_empty() {
        return Ok(Vec::new());
    }
    let network = instance.network();
    let mut lanes = vec![Vec::new(); network.lanes().len()];
    let run = |fibre, first_slot, width| {
        let cells = held_cells(instance, first_slot, width);
        Taken { fibre, cells: cells.start as u32..cells.end as u32 }
    };
    let mut count = 0;
    for range in instance.reserved() {
        for index in range.link.map_or(0..instance.links().len(), |link| link..link + 1) {
            let link = &instance.links()[index];
            let ends = [link.from, link.to]
                .into_iter()
                .filter(|&end| range.from.is_none_or(|from| from == end));
            for arc in ends.filter_map(|from| network.arc(index, from)) {
                let fibres =
                    range.fibre.map_or(0..link.fibres, |one| one..link.fibres.min(one + 1));
                count += fibres.len();
                let runs = fibres.map(|fibre| run(fibre, range.first_slot, range.width));
                lanes[network.arcs()[arc].lane].extend(runs);
            }
            if count > caps::MAX_RESERVED {
                let most = caps::MAX_RESERVED;
                return Err(format!(
                    "the ranges of all fibres together are over the limit of {most}"
                ));
            }
        }
    }
    for path in instance.fixed() {
        for (arc, &fibre) in path.arcs(instance).zip(&path.fibres) {
            lanes[network.arcs()[arc].lane].push(run(fibre, path.first_slot, path.width));
        }
    }
    for runs in &mut lanes {
        runs.sort_by_key(|run| (run.fibre, run.cells.start));
        runs.dedup_by(|next, kept| {
            let touches = next.fibre == kept.fibre && next.cells.start <= kept.cells.end;
            kept.cells.end = kept.cells.end.max(if touches { next.cells.end } else { 0 });
            touches
        });
    }
    Ok(lanes)
}

impl Instance {
    /// Whether any cell is reserved, or held by a fixed lightpath.
    pub fn has_taken_cells(&self) -> bool {
        !self.taken.is_empty()
    }

    /// Under [`fibre_continuity`](Self::fibre_continuity): how many fibre numbers there are. Otherwise none.
    #[doc(hidden)]
    pub fn cores(&self) -> Option<u32> {
        self.fibre_continuity().then(|| self.links().iter().map(|link| link.fibres).max())?
    }

    /// The cells of each band, with the guard above it.
    #[doc(hidden)]
    pub fn cells_of_bands(&self) -> impl Iterator<Item = Range<u32>> + Clone {
        self.bands().iter().map(|band| band.first_slot..band.slots().end + self.guard_slots())
    }

    /// Under [`fibre_continuity`](Self::fibre_continuity): how many fibre numbers every link of a route has.
    pub fn fibres_along(&self, route: &[usize]) -> u32 {
        let network = self.network();
        route.iter().map(|&arc| network.lanes()[network.arcs()[arc].lane].fibres).min().unwrap_or(1)
    }

    /// The taken runs of a [lane](crate::Lane), by fibre and then ascending. No two of a fibre touch.
    pub fn taken(&self, lane: usize) -> &[Taken] {
        self.taken.get(lane).map_or(&[], Vec::as_slice)
    }

    /// Whether a lane has several fibres that are not interchangeable: they have different slots reserved
    /// or fixed, or lightpaths keep their fibre number. If so, a solver must track each fibre, and cannot just
    /// count the lightpaths in a slot.
    pub fn fibres_differ(&self, lane: usize) -> bool {
        if self.fibre_continuity() {
            return self.network().lanes()[lane].fibres > 1;
        }
        let fibres = || self.taken(lane).chunk_by(|a, b| a.fibre == b.fibre);
        let Some(first) = fibres().next() else { return false };
        let is_alike = |other: &[Taken]| {
            other.iter().map(|run| &run.cells).eq(first.iter().map(|run| &run.cells))
        };
        fibres().count() < self.network().lanes()[lane].fibres as usize || !fibres().all(is_alike)
    }
}
