//! The least slots that must travel between each pair of nodes.

use fwdm_model::Instance;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub from: usize,
    pub to: usize,
    pub volume: u64,
}

/// The pairs, sorted by source. In a duplex instance both directions are one pair.
pub(crate) fn pairs(instance: &Instance) -> Vec<Pair> {
    let pair = |(index, demand): (usize, &fwdm_model::Demand)| {
        let (from, to) = ends(instance, demand);
        Pair { from, to, volume: instance.volume(index).into() }
    };
    let mut pairs: Vec<Pair> = instance.demands().iter().enumerate().map(pair).collect();
    pairs.sort_by_key(|pair| (pair.from, pair.to));
    pairs.dedup_by(|next, kept| {
        let same = (next.from, next.to) == (kept.from, kept.to);
        kept.volume += if same { next.volume } else { 0 };
        same
    });
    pairs
}

/// A demand's ends. In a duplex instance direction does not matter, so the lower node comes first.
pub(crate) fn ends(instance: &Instance, demand: &fwdm_model::Demand) -> (usize, usize) {
    match instance.duplex() && demand.to < demand.from {
        true => (demand.to, demand.from),
        false => (demand.from, demand.to),
    }
}

/// The certificate's formula: the weighted cells that are `needed`, guards included, over the
/// weighted cells that each slot offers.
pub(crate) fn slots(instance: &Instance, needed: u128, offered: u128) -> u32 {
    let capacity = if offered == 0 { 0 } else { needed.div_ceil(offered) };
    (capacity as u32).saturating_sub(instance.guard_slots())
}
