//! Separation: finds the capacity rows that a fractional solution violates.

use std::collections::BTreeMap;

use fwdm_model::Goal;

use super::problem::Problem;
use super::restrictions::Path;
use super::weights::{Pattern, Row};

/// A smaller excess, in blocks, is rounding error.
const LEAST_EXCESS: f64 = 1e-5;
/// Mixed-integer rounding cuts are dense and slow the LP, so they must be violated by this much.
const LEAST_ROUNDED_EXCESS_AT_ROOT: f64 = 0.01;
/// Below the root of the tree, a rounding cut must be violated by this much.
const LEAST_ROUNDED_EXCESS: f64 = 0.3;
/// Roundings are tried for every period up to this, and for the widths themselves.
const SHORT_PERIODS: u32 = 8;
/// Unless the objective is `slots`, no rounding cuts are added in a band of more blocks than this. They
/// gain little there, and take long to check.
const MOST_BLOCKS_ROUNDED_IN_BAND: u32 = 400;
/// The largest `times` of a rounding that is tried. It limits the work on very wide lightpaths.
const MOST_TIMES: u32 = 32;

/// The violated rows of the simplest pattern that has any. `paths` come with their LP values.
pub(super) fn violated_rows<'a>(
    problem: &Problem,
    capacity: u32,
    has_starts: bool,
    holes_end: Option<u32>,
    is_root: bool,
    paths: impl Iterator<Item = (&'a Path, f64)>,
) -> Vec<Row> {
    let mut runs = vec![Runs::new(); problem.lanes()];
    for (path, share) in paths {
        for &lane in &path.lanes {
            *runs[lane].entry((path.start, path.blocks)).or_default() += share;
        }
    }
    let lanes =
        || runs.iter().enumerate().map(|(lane, runs)| Lane { problem, capacity, lane, runs });
    let load = holes_end.map_or(Pattern::Even, Pattern::From);
    let mut overfull: Vec<Row> = lanes()
        .filter(|lane| lane.excess(load) > LEAST_EXCESS)
        .map(|lane| lane.row(load))
        .collect();
    if let Some(end) = holes_end {
        overfull.extend(lanes().flat_map(|lane| lane.overfull_blocks(end)));
        return overfull;
    }
    match (overfull.is_empty(), has_starts) {
        (false, _) => overfull,
        (true, true) => lanes().flat_map(|lane| lane.overfull_blocks(capacity)).collect(),
        (true, false)
            if problem.instance.objective() != Goal::Slots
                && capacity > MOST_BLOCKS_ROUNDED_IN_BAND =>
        {
            Vec::new()
        }
        (true, false) => lanes().filter_map(|lane| lane.best_rounding(is_root)).collect(),
    }
}

/// The share of each run of blocks, by its start and length.
type Runs = BTreeMap<(u32, u32), f64>;

struct Lane<'a> {
    problem: &'a Problem<'a>,
    capacity: u32,
    lane: usize,
    runs: &'a Runs,
}

impl Lane<'_> {
    fn row(&self, pattern: Pattern) -> Row {
        Row { lane: self.lane, pattern }
    }

    fn excess(&self, pattern: Pattern) -> f64 {
        let paid = self
            .runs
            .iter()
            .map(|(&(start, blocks), share)| pattern.of_run(start, blocks) as f64 * share);
        let offered = self.row(pattern).offered(self.problem, self.capacity);
        (paid.sum::<f64>() - offered as f64) / pattern.scale()
    }

    /// The violated rows of single blocks below `end`. Only blocks at which something starts are
    /// checked, since any other block is no fuller than the one below it.
    fn overfull_blocks(&self, end: u32) -> Vec<Row> {
        let mut starts: Vec<u32> = self.runs.keys().map(|&(start, _)| start).collect();
        let taken = self.problem.instance.taken(self.lane).iter().map(|run| run.cells.start);
        starts.extend(taken);
        starts.retain(|&start| start < end);
        starts.sort_unstable();
        starts.dedup();
        let patterns = starts.into_iter().map(Pattern::Single);
        patterns.filter(|&one| self.excess(one) > LEAST_EXCESS).map(|one| self.row(one)).collect()
    }

    fn best_rounding(&self, is_root: bool) -> Option<Row> {
        let widths = || self.runs.keys().map(|&(_, blocks)| blocks);
        let widest = widths().max()?;
        let fibres = self.problem.fibres(self.lane) as f64;
        // No rounding is violated on a lane that has room for one more lightpath on every fibre.
        if self.excess(Pattern::Even) < -f64::from(widest) * fibres {
            return None;
        }
        let periods = (2..=SHORT_PERIODS).chain(widths().filter(|&width| width > SHORT_PERIODS));
        let patterns = periods.flat_map(|period| {
            (1..=MOST_TIMES.min(period - 1))
                .filter(move |&times| num_integer::gcd(times, period) == 1)
                .filter_map(move |times| Pattern::rounded(times, period, self.capacity))
        });
        let least = if is_root { LEAST_ROUNDED_EXCESS_AT_ROOT } else { LEAST_ROUNDED_EXCESS };
        let mut best = (least, None);
        for pattern in patterns {
            let excess = self.excess(pattern);
            if excess > best.0 + LEAST_EXCESS {
                best = (excess, Some(self.row(pattern)));
            }
        }
        best.1
    }
}
