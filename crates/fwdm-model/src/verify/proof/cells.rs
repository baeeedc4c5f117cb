//! One set of weights on cells, and what a run of cells costs on each link.

use std::collections::BTreeMap;

use crate::verify::places::direction;
use crate::{CellWeight, Instance, Reserved};

/// Below this, no sum of the weights of cells overflows.
const MOST_OFFERED: u128 = 1 << 120;

/// The weights on one fibre number, or on all alike.
pub(super) struct Cells {
    /// The directions that have any weight or price, ascending. Lists of prices are in the same order.
    pub directions: Vec<usize>,
    /// For each of them, the cells at which the weight changes.
    changes: Vec<Vec<Change>>,
    /// The cells at which the weight of any direction changes.
    edges: Vec<u64>,
    /// The sum over cells of weight times free fibres.
    pub offered: u128,
}

struct Change {
    cell: u64,
    /// The weight of each cell from here to the next change.
    weight: u128,
    /// The weights of all lower cells together.
    below: u128,
}

impl Cells {
    /// The weights on each fibre number, or one set for all if no weight names a fibre. With `lists_all`,
    /// every direction is listed, even one without a weight.
    pub fn by_fibre(
        instance: &Instance,
        slots: u32,
        weights: &[CellWeight],
        lists_all: bool,
    ) -> Result<Vec<Self>, String> {
        let of = |only| Self::new(instance, slots, weights, only, lists_all);
        let all = of(None)?;
        if weights.iter().all(|entry| entry.fibre.is_none()) {
            return Ok(vec![all]);
        }
        let most = instance.links().iter().map(|link| link.fibres).max().unwrap_or(0);
        (0..most).map(|fibre| of(Some(fibre))).collect()
    }

    /// The weights on the fibre `only`. With none, each weight counts as if it lay on every fibre.
    fn new(
        instance: &Instance,
        slots: u32,
        weights: &[CellWeight],
        only: Option<u32>,
        lists_all: bool,
    ) -> Result<Self, String> {
        let count = u64::from(slots) + u64::from(instance.guard_slots());
        let mut rises: BTreeMap<(usize, u64), i128> = BTreeMap::new();
        rises.extend((0..2 * instance.links().len()).filter(|_| lists_all).map(|at| ((at, 0), 0)));
        let mut offered = 0;
        for (index, &CellWeight { link, from, first_slot, width, weight, fibre }) in
            weights.iter().enumerate()
        {
            let direction = direction(instance, link, from)
                .map_err(|cause| format!("weight {index} is on {cause}"))?;
            let end = u64::from(first_slot) + u64::from(width);
            if end > count {
                return Err(format!("weight {index} goes beyond the {count} cells of its link"));
            }
            let fibres = instance.links()[link].fibres;
            if fibre.is_some_and(|fibre| fibre >= fibres || !instance.fibre_continuity()) {
                return Err(format!(
                    "weight {index} names a fibre, which needs fibre_continuity and a link that has it"
                ));
            }
            let fibres = match only {
                None => fibres,
                Some(only) if only < fibres && fibre.is_none_or(|fibre| fibre == only) => 1,
                Some(_) => continue,
            };
            offered += u128::from(weight) * u128::from(width) * u128::from(fibres);
            if offered > MOST_OFFERED {
                return Err("the weights add up to more than the limit of 2^120".into());
            }
            *rises.entry((direction, first_slot.into())).or_default() += i128::from(weight);
            *rises.entry((direction, end)).or_default() -= i128::from(weight);
        }
        let mut cells =
            Self { directions: Vec::new(), changes: Vec::new(), edges: Vec::new(), offered };
        for ((direction, cell), rise) in rises {
            if cells.directions.last() != Some(&direction) {
                cells.directions.push(direction);
                cells.changes.push(vec![Change { cell: 0, weight: 0, below: 0 }]);
            }
            let changes = cells.changes.last_mut().expect("each direction has a list");
            let (weight, below) = (changes[changes.len() - 1].weight, weight_below(changes, cell));
            changes.push(Change { cell, weight: weight.saturating_add_signed(rise), below });
            cells.edges.push(cell);
        }
        cells.edges.sort_unstable();
        cells.edges.dedup();
        cells.offered -= cells.weight_of_taken(instance, only);
        Ok(cells)
    }

    /// The weights of the cells that reserved ranges and fixed lightpaths hold, once for each fibre.
    fn weight_of_taken(&self, instance: &Instance, only: Option<u32>) -> u128 {
        let mut runs = Vec::new();
        let mut hold = |link, from, fibre: u32, first: u32, width: u32| {
            let found = direction(instance, link, from)
                .ok()
                .and_then(|at| self.directions.binary_search(&at).ok());
            let end = u64::from(first) + u64::from(width) + u64::from(instance.guard_slots());
            runs.extend(found.map(|at| (at, fibre, u64::from(first), end)));
        };
        for &Reserved { first_slot, width, link, from, fibre } in instance.reserved() {
            for index in link.map_or(0..instance.links().len(), |link| link..link + 1) {
                let cable = &instance.links()[index];
                for end in [cable.from, cable.to]
                    .into_iter()
                    .filter(|&end| from.is_none_or(|from| from == end))
                {
                    let fibres =
                        (0..cable.fibres).filter(|&one| fibre.is_none_or(|fibre| fibre == one));
                    fibres.for_each(|one| hold(index, end, one, first_slot, width));
                }
            }
        }
        for path in instance.fixed() {
            for ((&link, &from), &fibre) in path.links.iter().zip(&path.route).zip(&path.fibres) {
                hold(link, from, fibre, path.first_slot, path.width);
            }
        }
        runs.retain(|&(_, fibre, ..)| only.is_none_or(|only| only == fibre));
        runs.sort_unstable();
        let mut total = 0;
        for of_fibre in runs.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            // Ranges may overlap, and no cell may count twice.
            let mut counted_to = 0;
            for &(at, _, first, end) in of_fibre {
                let [first, end] = [first, end].map(|cell| cell.max(counted_to));
                total +=
                    weight_below(&self.changes[at], end) - weight_below(&self.changes[at], first);
                counted_to = end;
            }
        }
        total
    }

    /// The prices of a run of `length` cells on each direction, for enough of the starts from
    /// `lowest` to `highest` that every route finds its cheapest start among them.
    pub fn prices(&self, length: u64, lowest: u64, highest: u64) -> Vec<Vec<u128>> {
        // A route's price is linear in the start, until an end of the run meets a change of weight.
        let at_edges = self.edges.iter().flat_map(|&edge| [edge, edge.saturating_sub(length)]);
        let mut starts: Vec<u64> = at_edges.chain([lowest, highest]).collect();
        starts.retain(|start| (lowest..=highest).contains(start));
        starts.sort_unstable();
        starts.dedup();
        let prices_at = |start: u64| {
            let of_run = move |changes: &Vec<Change>| {
                weight_below(changes, start + length) - weight_below(changes, start)
            };
            self.changes.iter().map(of_run)
        };
        // Sorting by total price puts a start before every start that it dominates.
        starts.sort_by_cached_key(|&start| prices_at(start).sum::<u128>());
        let is_no_dearer = |a: &[u128], b: &[u128]| a.iter().zip(b).all(|(a, b)| a <= b);
        let mut kept: Vec<Vec<u128>> = Vec::new();
        for start in starts {
            let prices: Vec<u128> = prices_at(start).collect();
            // Comparing with the first 64 removes most dominated starts, and keeps the time linear.
            if !kept.iter().take(64).any(|other| is_no_dearer(other, &prices)) {
                kept.push(prices);
            }
        }
        kept
    }
}

fn weight_below(changes: &[Change], cell: u64) -> u128 {
    let change = &changes[changes.partition_point(|change| change.cell <= cell) - 1];
    change.below + change.weight * u128::from(cell - change.cell)
}
