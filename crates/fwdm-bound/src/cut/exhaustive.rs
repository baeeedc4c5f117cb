//! Enumerates every cut of a small network.
//!
//! A set is a subset of the low nodes together with one of the high nodes. With
//! the high part fixed, each low node adds a constant, so the values of all low
//! parts come from one vectorised pass instead of one Gray-code step each.

use fwdm_model::Clock;

use super::crossing::{Amounts, Crossing, Side};

/// Tables over this many nodes stay in the first-level cache.
const LOW_NODES: usize = 10;

/// The amount that leaves each set of nodes with the current high part. Integers this small, and
/// their products, are exact as floats, which vectorise on every CPU.
struct Table<'a> {
    amounts: &'a Amounts,
    low_nodes: usize,
    /// The amount that leaves each low part by itself.
    alone: Vec<f64>,
    /// What the high part adds to that amount, for each low part.
    added: Vec<f64>,
}

impl<'a> Table<'a> {
    fn new(amounts: &'a Amounts, low_nodes: usize) -> Self {
        let mut alone = vec![0.0; 1 << low_nodes];
        for set in 1..alone.len() {
            let rest = set & (set - 1);
            let gain = amounts.gain(set.trailing_zeros() as usize, |node| rest >> node & 1 == 1);
            alone[set] = alone[rest] + gain as f64;
        }
        Self { amounts, low_nodes, added: vec![0.0; alone.len()], alone }
    }

    /// Updates the table after one high node has entered or left `high`.
    fn flip(&mut self, flipped: usize, high: usize) {
        let inside = |node: usize| high >> node & 1 == 1;
        let gain = self.amounts.gain(flipped, inside) as f64;
        self.added[0] += if inside(flipped) { gain } else { -gain };
        for node in 0..self.low_nodes {
            let change = (self.amounts.gain(node, inside) - self.amounts.leaving[node]) as f64;
            let (without, with) = self.added.split_at_mut(1 << node);
            with.iter_mut().zip(&*without).for_each(|(with, without)| *with = without + change);
        }
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.alone.iter().zip(&self.added).map(|(alone, added)| alone + added)
    }
}

/// Replaces `best` by the best of all cuts. Returns false if the clock stopped it first.
pub(super) fn improve(crossing: &Crossing, best: &mut Side, clock: &Clock) -> bool {
    let low_nodes = crossing.nodes.min(LOW_NODES);
    let mut volumes = Table::new(&crossing.volume, low_nodes);
    let mut fibres = Table::new(&crossing.fibres, low_nodes);
    let mut high = 0;
    for step in 0..1usize << (crossing.nodes - low_nodes) {
        if step > 0 {
            if clock.stop().is_some() {
                return false;
            }
            let flipped = low_nodes + step.trailing_zeros() as usize;
            high ^= 1 << flipped;
            volumes.flip(flipped, high);
            fibres.flip(flipped, high);
        }
        let cuts = || volumes.values().zip(fibres.values());
        let (best_volume, best_fibres) = (best.volume as f64, best.fibres as f64);
        if !cuts().fold(false, |any, (volume, fibres)| {
            any | (volume * best_fibres > best_volume * fibres)
        }) {
            continue;
        }
        for (low, (volume, fibres)) in cuts().enumerate() {
            if best.is_beaten_by(volume as i64, fibres as i64) {
                (best.volume, best.fibres) = (volume as i64, fibres as i64);
                (0..crossing.nodes)
                    .for_each(|node| best.inside[node] = (high | low) >> node & 1 == 1);
            }
        }
    }
    true
}
