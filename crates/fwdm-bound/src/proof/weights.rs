//! Weights on blocks, as a sum of a few patterns on each lane.

use std::collections::BTreeMap;

use fwdm_model::{Case, CellWeight};

use super::problem::Problem;

/// The largest factor by which duals are scaled, so that the price of a route fits in 64 bits.
const FINEST: f64 = 1e11;

/// Weights on the blocks of one lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pattern {
    /// A weight of 1 on every block.
    Even,
    /// A mixed-integer rounding cut with the multiplier `times / period`. A block weighs little or
    /// nothing where the remainder is at most `spare`. This shows that some widths cannot fill a
    /// fibre to its end.
    Rounded { times: u32, period: u32, spare: u32 },
    /// A weight of 1 on this block alone.
    Single(u32),
    /// A weight of 1 on every block from this one on.
    From(u32),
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
            Self::Even => end.into(),
            Self::Rounded { times, period, spare } => {
                let (scaled, period) = (u64::from(times) * u64::from(end), u64::from(period));
                (period - u64::from(spare)) * (scaled / period)
                    + (scaled % period).saturating_sub(spare.into())
            }
            Self::Single(block) => (block < end).into(),
            Self::From(block) => end.saturating_sub(block).into(),
        }
    }

    /// What a run of blocks pays.
    pub fn of_run(self, start: u32, blocks: u32) -> u64 {
        self.below(start + blocks) - self.below(start)
    }

    /// The typical nonzero weight of a block. Each row of the LP is divided by this.
    pub fn scale(self) -> f64 {
        match self {
            Self::Even | Self::Single(_) | Self::From(_) => 1.0,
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
    pub pattern: Pattern,
}

impl Row {
    pub fn offered(self, problem: &Problem, capacity: u32) -> u64 {
        let below = |cell: u32| self.pattern.below(cell.min(capacity));
        let taken = problem.instance.taken(self.lane).iter();
        below(capacity) * problem.fibres(self.lane)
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

    /// Whether a lightpath may pay less at some start than at 0.
    pub fn depend_on_start(&self) -> bool {
        self.holes_end.is_some()
            || self.rows.iter().any(|(row, _)| matches!(row.pattern, Pattern::Single(_)))
    }

    pub fn offered(&self, problem: &Problem, capacity: u32) -> u128 {
        let each =
            |&(row, by): &(Row, u64)| u128::from(row.offered(problem, capacity)) * u128::from(by);
        let of_value = u128::from(self.value) * u128::from(problem.allowance);
        self.rows.iter().map(each).sum::<u128>() + of_value
    }

    /// What a run of blocks pays on each lane.
    pub fn of_run(&self, problem: &Problem, start: u32, blocks: u32) -> Vec<u64> {
        let mut prices = vec![0; problem.lanes()];
        for &(row, multiplier) in &self.rows {
            prices[row.lane] += row.pattern.of_run(start, blocks) * multiplier;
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
        let mut by_lane: BTreeMap<usize, Vec<(Pattern, u64)>> = BTreeMap::new();
        for &(row, multiplier) in &self.rows {
            by_lane.entry(row.lane).or_default().push((row.pattern, multiplier));
        }
        let (holes_end, of_taken) = (self.holes_end.unwrap_or(0), self.of_taken_cell(problem));
        for lane in (0..problem.lanes()).filter(|&lane| problem.full_cells(lane, 0..holes_end) > 0)
        {
            by_lane.entry(lane).or_default();
        }
        let mut entries: Vec<CellWeight> = Vec::new();
        for (index, patterns) in by_lane {
            let (lane, first_entry) = (problem.instance.network().lanes()[index], entries.len());
            for block in 0..capacity {
                let weight =
                    patterns.iter().map(|(one, by)| one.of_run(block, 1) * by).sum::<u64>()
                        + of_taken * problem.full_cells(index, block..holes_end.min(block + 1));
                let cell = (block + 1) * problem.block - 1;
                match entries[first_entry..].last_mut() {
                    _ if weight == 0 => {}
                    Some(last) if (last.weight, last.first_slot + last.width) == (weight, cell) => {
                        last.width += 1;
                    }
                    _ => {
                        entries.push(CellWeight::new(lane.link, lane.from, cell..cell + 1, weight))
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
