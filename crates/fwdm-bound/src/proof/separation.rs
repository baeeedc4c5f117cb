//! Separation: finds the capacity rows that a fractional solution violates.

use std::collections::BTreeMap;
use std::ops::Range;

use fwdm_model::Goal;
use fwdm_service::Run;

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

/// The rows that a relaxation may get.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub capacity: u32,
    pub has_starts: bool,
    /// Whether rows count single fibres, where rows on all fibres together are met.
    pub has_fibres: bool,
    pub holes_end: Option<u32>,
    pub is_root: bool,
}

/// The violated rows of the simplest pattern that has any. `paths` come with their LP values.
pub(super) fn violated_rows<'a>(
    problem: &Problem,
    wanted: Wanted,
    paths: impl Iterator<Item = (&'a Path, f64)>,
) -> Vec<Row> {
    let Wanted { capacity, has_starts, has_fibres, holes_end, is_root } = wanted;
    let mut runs = vec![Runs::new(); problem.lanes()];
    for (&Path { run, ref lanes, .. }, share) in paths {
        for &lane in lanes {
            *runs[lane].entry((run.start, run.cells, run.fibre)).or_default() += share;
        }
    }
    let pooled = || {
        runs.iter().enumerate().map(|(lane, runs)| Lane {
            problem,
            capacity,
            lane,
            fibre: None,
            runs,
        })
    };
    let single = || {
        let lanes = pooled().filter(|lane| has_fibres && problem.fibres(lane.lane) > 1);
        lanes.flat_map(|lane| {
            (0..problem.fibres(lane.lane) as u32)
                .map(move |fibre| Lane { fibre: Some(fibre), ..lane })
        })
    };
    if let Some(end) = holes_end {
        let above = pooled().flat_map(|lane| lane.overfull_parts(end));
        return above.chain(pooled().flat_map(|lane| lane.overfull_blocks(end))).collect();
    }
    let mut rows = Vec::from_iter(pooled().flat_map(|lane| lane.overfull_parts(0)));
    if rows.is_empty() {
        rows.extend(single().flat_map(|lane| lane.overfull_parts(0)));
    }
    if rows.is_empty() && has_starts {
        rows.extend(pooled().chain(single()).flat_map(|lane| lane.overfull_blocks(capacity)));
    }
    let rounds =
        problem.instance.objective() == Goal::Slots || capacity <= MOST_BLOCKS_ROUNDED_IN_BAND;
    if rows.is_empty() && !has_starts && rounds {
        for lane in pooled().chain(single()) {
            // Pricing takes a rounding to be cheapest at the start of its part, so that must be free of other rows.
            rows.extend(
                problem.parts_with_own_start().filter_map(|part| lane.best_rounding(part, is_root)),
            );
        }
    }
    rows
}

/// The share of each run of blocks, by its start, length and fibre.
type Runs = BTreeMap<(u32, u32, u32), f64>;

/// One fibre of a lane, or all together.
#[derive(Clone, Copy)]
struct Lane<'a> {
    problem: &'a Problem<'a>,
    capacity: u32,
    lane: usize,
    fibre: Option<u32>,
    runs: &'a Runs,
}

impl Lane<'_> {
    fn row(&self, pattern: Pattern, blocks: &Range<u32>) -> Row {
        Row { fibre: self.fibre, pattern, ..Row::even(self.lane, blocks) }
    }

    fn excess(&self, row: Row) -> f64 {
        let paid = self.runs.iter().map(|(&(start, cells, fibre), share)| {
            row.of_run(Run { start, cells, fibre }) as f64 * share
        });
        (paid.sum::<f64>() - row.offered(self.problem, self.capacity) as f64) / row.pattern.scale()
    }

    /// The violated rows on the load of each part of the spectrum, from the block `lowest` on.
    fn overfull_parts(self, lowest: u32) -> impl Iterator<Item = Row> {
        let rows = self
            .problem
            .parts
            .iter()
            .map(move |part| self.row(Pattern::Even, &(part.start.max(lowest)..part.end)));
        rows.filter(move |&row| self.excess(row) > LEAST_EXCESS)
    }

    /// The violated rows of single blocks below `end`. Only blocks at which something starts are
    /// checked, since any other block is no fuller than the one below it.
    fn overfull_blocks(&self, end: u32) -> Vec<Row> {
        let mut starts: Vec<u32> = self.runs.keys().map(|&(start, ..)| start).collect();
        let taken = self.problem.instance.taken(self.lane).iter().map(|run| run.cells.start);
        starts.extend(taken);
        starts.retain(|&start| start < end);
        starts.sort_unstable();
        starts.dedup();
        let rows = starts.into_iter().map(|start| self.row(Pattern::Single, &(start..start + 1)));
        rows.filter(|&row| self.excess(row) > LEAST_EXCESS).collect()
    }

    fn best_rounding(&self, part: &Range<u32>, is_root: bool) -> Option<Row> {
        let widths = || {
            self.runs
                .keys()
                .filter(|(start, ..)| part.contains(start))
                .map(|&(_, blocks, _)| blocks)
        };
        let (widest, room) =
            (widths().max()?, part.end.min(self.capacity).saturating_sub(part.start));
        let fibres = self.fibre.map_or(self.problem.fibres(self.lane), |_| 1) as f64;
        // No rounding is violated on a lane that has room for one more lightpath on every fibre.
        if self.excess(self.row(Pattern::Even, part)) < -f64::from(widest) * fibres {
            return None;
        }
        let periods = (2..=SHORT_PERIODS).chain(widths().filter(|&width| width > SHORT_PERIODS));
        let patterns = periods.flat_map(|period| {
            (1..=MOST_TIMES.min(period - 1))
                .filter(move |&times| num_integer::gcd(times, period) == 1)
                .filter_map(move |times| Pattern::rounded(times, period, room))
        });
        let least = if is_root { LEAST_ROUNDED_EXCESS_AT_ROOT } else { LEAST_ROUNDED_EXCESS };
        let mut best = (least, None);
        for row in patterns.map(|pattern| self.row(pattern, part)) {
            let excess = self.excess(row);
            if excess > best.0 + LEAST_EXCESS {
                best = (excess, Some(row));
            }
        }
        best.1
    }
}
