//! A proof's weights on the cells that a new lightpath can still take.
//!
//! A weight on a cell that is taken on every fibre only keeps lightpaths away. It may be very
//! large, and says nothing about which link is short of room.

use std::collections::BTreeMap;
use std::ops::Range;

use fwdm_model::{CellWeight, Instance, Proof};

pub(super) struct FreeCells<'a> {
    instance: &'a Instance,
    /// For each lane, the runs of cells that are taken on all its fibres, ascending.
    closed: Vec<Vec<Range<u64>>>,
}

impl<'a> FreeCells<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let closed = instance.network().lanes().iter().enumerate().map(|(index, lane)| {
            let taken = instance.taken(index).iter();
            let runs = taken.map(|run| (run.cells.start.into()..run.cells.end.into(), 1));
            let on_all = sums(runs).into_iter().filter(|run| run.1 == lane.fibres.into());
            on_all.map(|run| run.0).collect()
        });
        Self { instance, closed: closed.collect() }
    }

    fn lane(&self, entry: &CellWeight) -> Option<usize> {
        let network = self.instance.network();
        Some(network.arcs()[network.arc(entry.link, entry.from)?].lane)
    }

    fn count(&self, lane: usize, cells: &Range<u64>) -> u64 {
        let closed = &self.closed[lane];
        let above = &closed[closed.partition_point(|run| run.end <= cells.start)..];
        let overlaps = (above.iter().take_while(|run| run.start < cells.end))
            .map(|run| run.end.min(cells.end) - run.start.max(cells.start));
        cells.end - cells.start - overlaps.sum::<u64>()
    }

    /// How much a proof weighs each lane. Every case has an equal say.
    pub fn lane_weights(&self, proof: &Proof) -> Vec<u64> {
        let mut shares = vec![0.0; self.closed.len()];
        for case in proof.cases() {
            let masses = case.weights.iter().filter_map(|entry| {
                let lane = self.lane(entry)?;
                Some((lane, entry.weight as f64 * self.count(lane, &cells_of(entry)) as f64))
            });
            let masses: Vec<_> = masses.filter(|&(_, mass)| mass > 0.0).collect();
            let total: f64 = masses.iter().map(|&(_, mass)| mass).sum();
            masses.iter().for_each(|&(lane, mass)| shares[lane] += mass / total);
        }
        shares.iter().map(|share| (share * 1e6).ceil() as u64).collect()
    }

    /// Each lane's weight, if all its free cells among the first `cells` weigh the same.
    pub fn even_weights(&self, weights: &[CellWeight], cells: u32) -> Option<Vec<(usize, u128)>> {
        let mut lanes: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for entry in weights {
            let runs = lanes.entry(self.lane(entry)?).or_insert(vec![(0..cells.into(), 0)]);
            runs.push((cells_of(entry), entry.weight));
        }
        let even = |(lane, runs)| {
            let mut free = sums(runs).into_iter().filter(|run| self.count(lane, &run.0) > 0);
            let first = free.next().map_or(0, |run| run.1);
            free.all(|run| run.1 == first).then_some((lane, first))
        };
        lanes.into_iter().map(even).collect()
    }
}

fn cells_of(entry: &CellWeight) -> Range<u64> {
    entry.first_slot.into()..u64::from(entry.first_slot) + u64::from(entry.width)
}

/// Adds up runs that may overlap: the sum from each end of a run to the next.
fn sums(runs: impl IntoIterator<Item = (Range<u64>, u64)>) -> Vec<(Range<u64>, u128)> {
    let mut rises: BTreeMap<u64, i128> = BTreeMap::new();
    for (cells, amount) in runs {
        *rises.entry(cells.start).or_default() += i128::from(amount);
        *rises.entry(cells.end).or_default() -= i128::from(amount);
    }
    let mut sum = 0u128;
    let between = rises.iter().zip(rises.keys().skip(1)).map(|((&start, &rise), &end)| {
        sum = sum.saturating_add_signed(rise);
        (start..end, sum)
    });
    between.collect()
}
