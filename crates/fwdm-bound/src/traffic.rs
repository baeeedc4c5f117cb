//! The least slots that must travel between each pair of nodes.

use fwdm_model::{Demand, Instance, Protection};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub from: usize,
    pub to: usize,
    pub volume: u64,
    /// If set, the volume travels on each of two disjoint routes.
    pub protection: Option<Protection>,
}

/// The pairs, sorted by source, without backups. In a duplex instance both directions are one pair.
pub(crate) fn pairs(instance: &Instance) -> Vec<Pair> {
    pairs_under(instance, |_| None)
}

/// Like [`pairs`], with a pair of its own for each kind of protection.
pub(crate) fn pairs_with_backups(instance: &Instance) -> Vec<Pair> {
    pairs_under(instance, |demand| demand.protection)
}

fn pairs_under(
    instance: &Instance,
    protection: impl Fn(&Demand) -> Option<Protection>,
) -> Vec<Pair> {
    let pair = |(index, demand): (usize, &Demand)| {
        let (from, to) = ends(instance, demand);
        Pair { from, to, volume: instance.volume(index).into(), protection: protection(demand) }
    };
    let key =
        |pair: &Pair| (pair.from, pair.to, pair.protection.map(|kind| kind == Protection::Node));
    let mut pairs: Vec<Pair> = instance.demands().iter().enumerate().map(pair).collect();
    pairs.sort_by_key(key);
    pairs.dedup_by(|next, kept| {
        let same = key(next) == key(kept);
        kept.volume += if same { next.volume } else { 0 };
        same
    });
    pairs
}

/// A demand's ends. In a duplex instance direction does not matter, so the lower node comes first.
pub(crate) fn ends(instance: &Instance, demand: &Demand) -> (usize, usize) {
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
