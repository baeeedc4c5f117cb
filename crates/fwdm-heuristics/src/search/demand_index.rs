//! Finds the demands between two nodes.

use fwdm_model::Instance;

/// The demands, sorted by source and then by destination.
pub(super) struct DemandIndex {
    first_of_source: Vec<u32>,
    /// Pairs of a destination and a demand.
    entries: Vec<(u32, u32)>,
}

impl DemandIndex {
    pub fn new(instance: &Instance) -> Self {
        let mut all = Vec::new();
        for (demand, index) in instance.demands().iter().zip(0..) {
            all.push((demand.from, demand.to as u32, index));
            all.extend(instance.duplex().then_some((demand.to, demand.from as u32, index)));
        }
        all.sort_unstable();
        let first = |node| all.partition_point(|&(from, ..)| from < node) as u32;
        let first_of_source = (0..=instance.nodes().len()).map(first).collect();
        Self {
            first_of_source,
            entries: all.into_iter().map(|(_, to, demand)| (to, demand)).collect(),
        }
    }

    pub fn between(&self, from: usize, to: usize) -> &[(u32, u32)] {
        let row = &self.entries
            [self.first_of_source[from] as usize..self.first_of_source[from + 1] as usize];
        let row = &row[row.partition_point(|&(end, _)| (end as usize) < to)..];
        &row[..row.iter().take_while(|&&(end, _)| end as usize == to).count()]
    }
}
