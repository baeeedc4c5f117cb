//! A local search for good cuts in a large network: sweeps across it, then moves of single nodes.

use fwdm_model::{Clock, Instance};
use rand::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::crossing::{Amounts, Crossing, Side};

/// Replaces `best` by any better cut found. `effort` limits the visits to pairs and arcs.
pub(super) fn improve(
    instance: &Instance,
    crossing: &Crossing,
    effort: usize,
    best: &mut Side,
    clock: &Clock,
) {
    let (nodes, network) = (crossing.nodes, instance.network());
    let empty = Mover::new(crossing);
    // Start from the best single node, and from the best complement of a single node.
    for mut mover in [empty.clone(), (0..nodes).fold(empty.clone(), Mover::with)] {
        mover.best_move().inspect(|&node| mover.flip(node));
        mover.local_search(best);
    }
    let size: usize =
        crossing.volume.joins.iter().map(Vec::len).sum::<usize>() + 8 * network.arcs().len();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    for sweep in 0..(effort / size.max(1)).clamp(8, 16 * nodes.max(2)) {
        if clock.stop().is_some() {
            return;
        }
        // Sweep outwards from one node, or from one node towards another. Noise breaks ties.
        let [near, far] = [(); 2].map(|()| rng.next_u32() as usize % nodes);
        let lengths: Vec<u64> =
            network.arcs().iter().map(|_| 64 + u64::from(rng.next_u32() % 32)).collect();
        let [near, far] = [near, far].map(|node| network.distances_from(node, |arc| lengths[arc]));
        let mut order: Vec<usize> = (0..nodes).collect();
        order.sort_by_key(|&node| {
            i128::from(near[node]) - if sweep % 4 == 0 { 0 } else { far[node].into() }
        });

        let mut mover = empty.clone();
        let (mut peak, mut taken) = (Side { inside: Vec::new(), volume: 0, fibres: 1 }, 0);
        for (count, &node) in order.iter().enumerate() {
            mover.flip(node);
            if peak.is_beaten_by(mover.side.volume, mover.side.fibres) {
                (peak.volume, peak.fibres, taken) =
                    (mover.side.volume, mover.side.fibres, count + 1);
            }
        }
        order[..taken].iter().copied().fold(empty.clone(), Mover::with).local_search(best);
    }
}

/// A set of nodes, and for each node the change in what leaves the set if that node is inside.
#[derive(Clone)]
struct Mover<'a> {
    crossing: &'a Crossing,
    side: Side,
    volume_gains: Vec<i64>,
    fibre_gains: Vec<i64>,
}

impl<'a> Mover<'a> {
    fn new(crossing: &'a Crossing) -> Self {
        Self {
            crossing,
            side: Side { inside: vec![false; crossing.nodes], volume: 0, fibres: 0 },
            volume_gains: crossing.volume.leaving.clone(),
            fibre_gains: crossing.fibres.leaving.clone(),
        }
    }

    fn with(mut self, node: usize) -> Self {
        self.flip(node);
        self
    }

    fn after_flip(&self, node: usize) -> (i64, i64) {
        let sign = if self.side.inside[node] { -1 } else { 1 };
        (
            self.side.volume + sign * self.volume_gains[node],
            self.side.fibres + sign * self.fibre_gains[node],
        )
    }

    fn flip(&mut self, node: usize) {
        (self.side.volume, self.side.fibres) = self.after_flip(node);
        self.side.inside[node] ^= true;
        let sign = if self.side.inside[node] { 1 } else { -1 };
        let update = |amounts: &Amounts, gains: &mut [i64]| {
            amounts.joins[node].iter().for_each(|&(other, amount)| gains[other] -= sign * amount);
        };
        update(&self.crossing.volume, &mut self.volume_gains);
        update(&self.crossing.fibres, &mut self.fibre_gains);
    }

    /// The node whose flip raises the ratio most, if any does.
    fn best_move(&self) -> Option<usize> {
        let (volume, fibres) =
            if self.side.fibres > 0 { (self.side.volume, self.side.fibres) } else { (0, 1) };
        let (mut peak, mut chosen) = (Side { inside: Vec::new(), volume, fibres }, None);
        for node in 0..self.crossing.nodes {
            let (volume, fibres) = self.after_flip(node);
            if peak.is_beaten_by(volume, fibres) {
                (peak.volume, peak.fibres, chosen) = (volume, fibres, Some(node));
            }
        }
        chosen
    }

    fn local_search(mut self, best: &mut Side) {
        while let Some(node) = self.best_move() {
            self.flip(node);
        }
        if best.is_beaten_by(self.side.volume, self.side.fibres) {
            *best = self.side;
        }
    }
}
