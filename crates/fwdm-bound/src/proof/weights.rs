//! Weights on blocks, as a sum of a few patterns on each lane.

use std::collections::BTreeMap;
use std::ops::Range;

use fwdm_model::{Case, CellWeight};
use fwdm_service::Run;

use super::problem::Problem;

/// The largest factor by which duals are scaled, so that the price of a route fits in 64 bits.
const FINEST: f64 = 1e11;

/// Weights on a range of blocks, which are counted from its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pattern {
    /// A weight of 1 on every block.
    Even,
    /// A mixed-integer rounding cut with the multiplier `times / period`. A block weighs little or
    /// nothing where the remainder is at most `spare`. This shows that some widths cannot fill a
    /// fibre to its end.
    Rounded { times: u32, period: u32, spare: u32 },
    /// Like `Even`, on a range of one block. Where a lightpath starts then matters.
    Single,
}

impl Pattern {
    /// The rounding that gains most on a fibre of this capacity; none if it gains nothing.
    pub fn rounded(times: u32, period: u32, capacity: u32) -> Option<Self> {
        let spare = (u64::from(times) * u64::from(capacity) % u64::from(period)) as u32;
        (spare > 0).then_some(Self::Rounded { times, period, spare })
    }

    /// The total weight of the blocks below `end`. For a pattern that does not [depend on the
    /// start](Weights::depend_on_start), this is superadditive, so a lightpath pays least if it
    /// starts at 0.
    pub fn below(self, end: u32) -> u64 {
        match self {
            Self::Even | Self::Single => end.into(),
            Self::Rounded { times, period, spare } => {
                let (scaled, period) = (u64::from(times) * u64::from(end), u64::from(period));
                (period - u64::from(spare)) * (scaled / period)
                    + (scaled % period).saturating_sub(spare.into())
            }
        }
    }

    /// The typical nonzero weight of a block. Each row of the LP is divided by this.
    pub fn scale(self) -> f64 {
        match self {
            Self::Even | Self::Single => 1.0,
            Self::Rounded { times, period, spare } => {
                f64::from(times) * f64::from(period - spare) / f64::from(period)
            }
        }
    }
}

/// A capacity row: lightpaths cannot hold more of a pattern's weight than the lane offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub lane: usize,
    /// Under fibre continuity, the only fibre that it counts; none for all.
    pub fibre: Option<u32>,
    /// The first block of its pattern, and the block after the last.
    pub blocks: [u32; 2],
    pub pattern: Pattern,
}

impl Row {
    /// The load of a range of blocks on all fibres of a lane.
    pub fn even(lane: usize, blocks: &Range<u32>) -> Self {
        Self { lane, fibre: None, blocks: [blocks.start, blocks.end], pattern: Pattern::Even }
    }

    /// The total weight of the blocks below `end` on one fibre.
    #[inline]
    fn below(self, end: u32) -> u64 {
        self.pattern.below(end.min(self.blocks[1]).saturating_sub(self.blocks[0]))
    }

    /// What a run of blocks pays.
    #[inline]
    pub fn of_run(self, run: Run) -> u64 {
        match self.fibre.is_none_or(|fibre| fibre == run.fibre) {
            true => self.below(run.start + run.cells) - self.below(run.start),
            false => 0,
        }
    }

    pub fn offered(self, problem: &Problem, capacity: u32) -> u64 {
        let below = |cell: u32| self.below(cell.min(capacity));
        let taken = problem.instance.taken(self.lane).iter();
        let taken = taken.filter(|run| self.fibre.is_none_or(|fibre| fibre == run.fibre));
        below(capacity) * self.fibre.map_or(problem.fibres(self.lane), |_| 1)
            - taken.map(|run| below(run.cells.end) - below(run.cells.start)).sum::<u64>()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Weights {
    /// Each with a positive multiplier.
    pub rows: Vec<(Row, u64)>,
    /// What a blocked demand pays for each unit of its value, or a lightpath for each unit of its price.
    pub value: u64,
    /// If set, the weights tell single blocks apart only below this block. There, a cell that is
    /// taken on every fibre weighs more than any lightpath pays elsewhere. Taken cells add nothing
    /// to what is offered.
    pub holes_end: Option<u32>,
}

impl Weights {
    /// No weight on any cell, so that only values or prices count.
    pub fn on_value_alone() -> Self {
        Self { value: 1, ..Self::default() }
    }

    /// Integer multipliers in proportion to the rows' numbers and to `value`, without a common
    /// factor. Also returns the factor that was applied: about `scale`, divided by the common
    /// factor.
    pub fn rounded(
        rows: impl IntoIterator<Item = (Row, f64)>,
        value: f64,
        scale: f64,
    ) -> (Self, f64) {
        // A unit of value may be worth very little, and its rounding error counts many times.
        let scale = if value > 0.0 { ((value * scale).ceil() / value).min(FINEST) } else { scale };
        let whole = |number: f64| (number * scale).round() as u64;
        let rows = rows.into_iter().map(|(row, number)| (row, whole(number)));
        let mut rows: Vec<_> = rows.filter(|&(_, multiplier)| multiplier > 0).collect();
        let factor =
            rows.iter().fold(whole(value), |all, &(_, one)| num_integer::gcd(all, one)).max(1);
        rows.iter_mut().for_each(|(_, multiplier)| *multiplier /= factor);
        (Self { rows, value: whole(value) / factor, holes_end: None }, scale / factor as f64)
    }

    /// Without the rows that weigh less than this share of the heaviest.
    pub fn without_rows_below(&self, share: f64) -> Self {
        let size = |&(row, multiplier): &(Row, u64)| multiplier as f64 * row.pattern.scale();
        let least = share * self.rows.iter().map(size).fold(0.0, f64::max);
        Self { rows: self.rows.iter().copied().filter(|row| size(row) >= least).collect(), ..*self }
    }

    /// A coarser rounding of these weights, with a largest multiplier of about `largest`.
    pub fn coarse(&self, largest: u64) -> Self {
        let now = self.rows.iter().map(|&(_, multiplier)| multiplier).max().unwrap_or(1) as f64;
        let rows = self.rows.iter().map(|&(row, multiplier)| (row, multiplier as f64));
        let (coarse, _) = Self::rounded(rows, self.value as f64, (largest as f64).min(now) / now);
        Self { holes_end: self.holes_end, ..coarse }
    }

    /// Whether a lightpath may pay less at some start within one part of the spectrum than at the lowest.
    pub fn depend_on_start(&self) -> bool {
        self.holes_end.is_some() || self.rows.iter().any(|(row, _)| row.pattern == Pattern::Single)
    }

    pub fn depend_on_fibre(&self) -> bool {
        self.rows.iter().any(|(row, _)| row.fibre.is_some())
    }

    pub fn offered(&self, problem: &Problem, capacity: u32) -> u128 {
        let each =
            |&(row, by): &(Row, u64)| u128::from(row.offered(problem, capacity)) * u128::from(by);
        let of_value = u128::from(self.value) * u128::from(problem.allowance);
        self.rows.iter().map(each).sum::<u128>() + of_value
    }

    /// What a run of blocks pays on each lane.
    pub fn of_run(&self, problem: &Problem, run: Run) -> Vec<u64> {
        let Run { start, cells: blocks, .. } = run;
        let mut prices = vec![0; problem.lanes()];
        for &(row, multiplier) in &self.rows {
            prices[row.lane] += row.of_run(run) * multiplier;
        }
        if let Some(tariff) = problem.tariff {
            for (lane, price) in prices.iter_mut().enumerate() {
                *price += self.value * tariff.of_lane(blocks * problem.block, lane);
            }
        }
        if let Some(end) = self.holes_end {
            let weight = self.of_taken_cell(problem);
            for (lane, price) in prices.iter_mut().enumerate() {
                *price += weight * problem.full_cells(lane, start..end.min(start + blocks));
            }
        }
        prices
    }

    fn of_taken_cell(&self, problem: &Problem) -> u64 {
        self.rows.iter().map(|&(_, multiplier)| multiplier).sum::<u64>() * u64::from(problem.widest)
            + 1
    }

    /// These weights as a case of a proof; none if it would have more than `most` entries.
    pub fn on_cells(&self, problem: &Problem, capacity: u32, most: usize) -> Option<Case> {
        let mut by_lane: BTreeMap<_, Vec<(Row, u64)>> = BTreeMap::new();
        for &(row, multiplier) in &self.rows {
            by_lane.entry((row.lane, row.fibre)).or_default().push((row, multiplier));
        }
        let (holes_end, of_taken) = (self.holes_end.unwrap_or(0), self.of_taken_cell(problem));
        for lane in (0..problem.lanes()).filter(|&lane| problem.full_cells(lane, 0..holes_end) > 0)
        {
            by_lane.entry((lane, None)).or_default();
        }
        let mut entries: Vec<CellWeight> = Vec::new();
        for ((index, fibre), rows) in by_lane {
            let holes_end = if fibre.is_none() { holes_end } else { 0 };
            let (lane, first_entry) = (problem.instance.network().lanes()[index], entries.len());
            for block in 0..capacity {
                let run = Run { start: block, cells: 1, fibre: fibre.unwrap_or(0) };
                let weight = rows.iter().map(|(row, by)| row.of_run(run) * by).sum::<u64>()
                    + of_taken * problem.full_cells(index, block..holes_end.min(block + 1));
                let cell = (block + 1) * problem.block - 1;
                match entries[first_entry..].last_mut() {
                    _ if weight == 0 => {}
                    Some(last) if (last.weight, last.first_slot + last.width) == (weight, cell) => {
                        last.width += 1;
                    }
                    _ => {
                        let mut entry =
                            CellWeight::new(lane.link, lane.from, cell..cell + 1, weight);
                        entry.fibre = fibre;
                        entries.push(entry);
                    }
                }
            }
            if entries.len() > most {
                return None;
            }
        }
        let mut case = Case::new(entries);
        case.value_weight = self.value;
        Some(case)
    }
}
