//! An instance as the prover sees it: in blocks of cells, and without dominated carriers.

use std::ops::Range;

use fwdm_model::caps::MAX_TOTAL_SLOTS;
use fwdm_model::{Carrier, Goal, Instance, Occupancy, Service};
use fwdm_service::needs::classes_of_demands;
use fwdm_service::{Tariff, carriers};

/// Cells are counted in blocks of the widths' common divisor, guards included.
///
/// Precondition: none. A weight on a block is put on its last cell, so a lightpath pays the same
/// from every start within a block, and the checkers need not know of blocks.
pub(super) struct Problem<'a> {
    pub instance: &'a Instance,
    /// Each demand's position in the instance, and how many equal demands it stands for.
    pub originals: Vec<(usize, u32)>,
    pub services: Vec<Service>,
    pub carriers: Vec<Vec<Carrier>>,
    /// The demands, sorted by source so that they can share searches.
    pub by_source: Vec<usize>,
    /// The cells of a block.
    pub block: u32,
    /// The blocks of the widest carrier.
    pub widest: u32,
    /// The *parts* of the spectrum, ascending: each band with the guard above it, which may overlap the
    /// next part. Without bands, one part holds all blocks.
    pub parts: Vec<Range<u32>>,
    /// For each lane: the cells that are taken on every fibre, ascending.
    full: Vec<Vec<u32>>,
    /// The proof rules out every plan that spends at most this many units: under `traffic` on blocked
    /// demands, and under a priced objective on its new lightpaths.
    pub allowance: u64,
    /// Set under a priced objective.
    pub tariff: Option<Tariff<'a>>,
    /// About what a demand pays, in units of price; at least 1.
    pub typical_price: f64,
    /// At least what any lightpath pays, in units of price.
    pub dearest_price: f64,
}

impl<'a> Problem<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self::of(instance, (0..instance.demands().len()).map(|demand| (demand, 1)).collect())
    }

    /// Merges equal demands into one. Precondition: the proof does not branch on them.
    pub fn grouped(instance: &'a Instance) -> Self {
        let mut originals = Vec::new();
        for (demand, class) in classes_of_demands(instance).into_iter().enumerate() {
            originals.extend((class == originals.len()).then_some((demand, 0)));
            originals[class].1 += 1;
        }
        Self::of(instance, originals)
    }

    fn of(instance: &'a Instance, originals: Vec<(usize, u32)>) -> Self {
        let services: Vec<Service> =
            originals.iter().map(|&(at, _)| instance.service(at)).collect();
        let carriers: Vec<_> =
            originals.iter().map(|&(at, _)| carriers::in_proofs(instance, at)).collect();
        let mut by_source: Vec<usize> = (0..originals.len()).collect();
        by_source.sort_by_key(|&demand| instance.demands()[originals[demand].0].from);
        let block = carriers::common_width(instance, carriers::in_proofs);
        let widths =
            carriers.iter().flatten().map(|carrier| carrier.width + instance.guard_slots());
        let (widest, occupancy) = (widths.max().unwrap_or(0) / block, Occupancy::new(instance));
        let lanes = 0..instance.network().lanes().len();
        let full = lanes.map(|lane| occupancy.full_slots(lane).collect()).collect();
        Self {
            instance,
            parts: parts(instance),
            originals,
            services,
            carriers,
            by_source,
            block,
            widest,
            full,
            allowance: 0,
            tariff: Tariff::of(instance),
            typical_price: 1.0,
            dearest_price: Tariff::of(instance).map_or(1, Tariff::dearest) as f64,
        }
    }

    /// The blocks below which a lightpath of this carrier must end, guard included.
    pub fn end_of_window(&self, carrier: &Carrier) -> u32 {
        carrier.window().end.saturating_add(self.instance.guard_slots())
    }

    /// The blocks that lie in the part of a carrier's band and in no other part.
    pub fn own_blocks(&self, carrier: &Carrier) -> Range<u32> {
        let (lower, rest) = self
            .parts
            .split_at(self.parts.partition_point(|part| part.start < carrier.window().start));
        let first = lower.last().map_or(0, |part| part.end).max(rest[0].start);
        first..rest.get(1).map_or(u32::MAX, |part| part.start).min(rest[0].end)
    }

    /// The parts that no lower part overlaps.
    pub fn parts_with_own_start(&self) -> impl Iterator<Item = &Range<u32>> {
        let is_own =
            |&(at, part): &(usize, &Range<u32>)| at == 0 || self.parts[at - 1].end <= part.start;
        self.parts.iter().enumerate().filter(is_own).map(|(_, part)| part)
    }

    /// The highest capacity that any plan could use.
    pub fn most_capacity(&self) -> u32 {
        self.capacity(self.instance.end_of_bands().unwrap_or(MAX_TOTAL_SLOTS))
    }

    /// How many fibre numbers lightpaths keep along their routes: 1 without fibre continuity.
    pub fn cores(&self) -> u32 {
        self.instance.cores().unwrap_or(1)
    }

    /// Whether some links lack a fibre number that lightpaths keep, so that loads alone tell the numbers apart.
    pub fn has_thin_links(&self) -> bool {
        let cores = self.cores();
        self.instance.network().lanes().iter().any(|lane| lane.fibres < cores)
    }

    /// How many of these cells of a lane are taken on every fibre.
    pub fn full_cells(&self, lane: usize, cells: Range<u32>) -> u64 {
        let below = |end| self.full[lane].partition_point(|&cell| cell < end);
        below(cells.end).saturating_sub(below(cells.start)) as u64
    }

    pub fn is_for_traffic(&self) -> bool {
        self.instance.objective() == Goal::Traffic
    }

    /// The capacity in which every plan must fit, under an objective other than `slots`.
    pub fn band(&self) -> u32 {
        self.capacity(self.instance.max_slots().unwrap_or(u32::MAX / 2))
    }

    /// Whether the entries in a demand's list of routes may differ in price.
    pub fn has_entry_prices(&self, demand: usize) -> bool {
        self.tariff.is_some() && self.instance.demands()[self.originals[demand].0].routes.is_some()
    }

    /// What the fixed lightpaths pay, in units of price.
    pub fn fixed_price(&self) -> u128 {
        self.tariff.map_or(0, |tariff| tariff.of_all(self.instance.fixed()))
    }

    pub fn copies(&self, demand: usize) -> u32 {
        self.originals[demand].1
    }

    /// The units of value that are lost if a demand is blocked; none if it may not be.
    pub fn value(&self, demand: usize) -> Option<u64> {
        let (original, _) = self.originals[demand];
        self.instance.may_block(original).then(|| self.instance.value_units()[original])
    }

    /// The blocks that a lightpath holds.
    pub fn blocks(&self, carrier: &Carrier) -> u32 {
        (carrier.width + self.instance.guard_slots()) / self.block
    }

    /// The whole blocks of a fibre with `slots` slots.
    pub fn capacity(&self, slots: u32) -> u32 {
        (slots + self.instance.guard_slots()) / self.block
    }

    /// The bound on slots that follows if no plan fits in `capacity` blocks.
    pub fn bound(&self, capacity: u32) -> u32 {
        ((capacity + 1) * self.block).saturating_sub(self.instance.guard_slots())
    }

    pub fn lanes(&self) -> usize {
        self.instance.network().lanes().len()
    }

    pub fn fibres(&self, lane: usize) -> u64 {
        self.instance.network().lanes()[lane].fibres.into()
    }
}

/// Precondition: with bands, a block is one cell.
fn parts(instance: &Instance) -> Vec<Range<u32>> {
    let mut parts = Vec::from_iter(instance.cells_of_bands());
    parts.sort_by_key(|part| part.start);
    parts.extend(parts.is_empty().then_some(0..u32::MAX));
    parts
}
