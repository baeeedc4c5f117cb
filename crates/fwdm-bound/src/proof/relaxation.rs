//! The linear program whose duals are the weights: each demand takes a share of several services,
//! and the overflow of all rows together is minimised. Rows and columns are added as needed.
//!
//! Under `traffic`, to be blocked is one more service, and one more row limits the value of those.

use std::collections::HashSet;

use fwdm_backend::{Optimum, Simplex};
use fwdm_model::{Clock, Feature, Limits};

use super::Halt;
use super::column::Column;
use super::pricing::{NO_WAY, Pricer};
use super::problem::Problem;
use super::restrictions::Restrictions;
use super::separation::broken_rows;
use super::weights::{Pattern, Row, Weights};

/// Duals times this are rounded. It has many divisors, so that simple fractions stay exact.
const SCALE: f64 = 720_720.0 * 16.0;
const TOLERANCE: f64 = 1e-6;
/// What a block on a lane costs, where its overflow costs 1. With no cost at all, the solution
/// wanders from one case to the next, and keeps breaking new rows.
const SPECTRUM_COST: f64 = 1e-4;
/// That cost leaves small duals on rows that play no part. This share of the largest is taken for one.
const NOISE: f64 = 0.02;

struct Entry {
    column: Column,
    /// Its position in the program, which also holds each row's overflow.
    position: usize,
    is_allowed: bool,
    /// The last solve that gave it a share, or before which it was made.
    used: usize,
}

pub(super) enum Verdict {
    /// Weights that rule the case out, what each demand pays under them, and by how much that suffices.
    RuledOut { weights: Weights, prices: Vec<u128>, margin: u128 },
    /// Columns and their shares, in the order of their demands.
    Fits(Vec<(Column, f64)>),
}

pub(super) struct Relaxation {
    pub capacity: u32,
    /// Whether lightpaths have starts. If not, only each lane's load counts.
    has_starts: bool,
    pub restrictions: Vec<Restrictions>,
    /// Whether it goes on to the duals that rule out the most, whatever the verdict then.
    is_optimising: bool,
    /// Those duals so far, and by how many blocks or units of value they rule the case out.
    strongest: Option<(f64, Weights)>,
    /// Whether it weighs holes only on the lanes that are full above them, which is much quicker.
    pub keeps_to_full_lanes: bool,
    /// Under `traffic`: what a unit of value counts in its row, which follows those of the demands.
    value_scale: Option<f64>,
    simplex: Simplex,
    /// The program's further rows, and the last solve that gave each a dual.
    rows: Vec<(Row, usize)>,
    rows_of_lane: Vec<Vec<usize>>,
    entries: Vec<Entry>,
    entries_of_demand: Vec<Vec<usize>>,
    /// The demands whose columns have not been held against their restrictions yet.
    changed: Vec<usize>,
    /// The latest weights, which also choose a column for a demand that has none.
    weights: Weights,
    solves: usize,
    /// The rows and columns beyond which the idle ones are dropped.
    crowded: usize,
}

impl Relaxation {
    pub fn new(
        problem: &Problem,
        capacity: u32,
        has_starts: bool,
        weights: Weights,
    ) -> Result<Self, Halt> {
        let demands = problem.services.len();
        let mut simplex = Simplex::new()?;
        let copies = (0..demands).map(|demand| f64::from(problem.copies(demand)));
        simplex.add_rows(copies.map(|copies| (copies, copies, Vec::new())))?;
        let value_scale = value_scale(problem);
        if let Some(scale) = value_scale {
            simplex.add_rows([(
                f64::NEG_INFINITY,
                problem.allowance as f64 * scale,
                Vec::new(),
            )])?;
            simplex.add_columns([(1.0, vec![(demands, -1.0)])])?;
        }
        Ok(Self {
            capacity,
            has_starts,
            restrictions: vec![Restrictions::default(); demands],
            is_optimising: false,
            strongest: None,
            keeps_to_full_lanes: true,
            value_scale,
            simplex,
            rows: Vec::new(),
            rows_of_lane: vec![Vec::new(); problem.lanes()],
            entries: Vec::new(),
            entries_of_demand: vec![Vec::new(); demands],
            changed: problem.by_source.clone(),
            weights,
            solves: 0,
            crowded: 4 * demands + 200,
        })
    }

    /// The weights that rule out the most: at the optimum, or the best so far if it is stopped.
    /// Also returns whether it has reached the optimum.
    pub fn optimise(&mut self, problem: &Problem, clock: &Clock) -> (Weights, bool) {
        (self.is_optimising, self.strongest) = (true, None);
        let is_complete = self.solve(problem, clock).is_ok();
        let strongest = self.strongest.take().map(|(_, weights)| weights);
        (strongest.unwrap_or_else(|| self.weights.clone()), is_complete)
    }

    /// The position of the first of `rows`.
    fn first_row(&self) -> usize {
        self.restrictions.len() + usize::from(self.value_scale.is_some())
    }

    /// It would outweigh small differences of value.
    fn spectrum_cost(&self) -> f64 {
        if self.value_scale.is_some() { 0.0 } else { SPECTRUM_COST }
    }

    pub fn restrict(&mut self, demand: usize, restrictions: Restrictions) {
        self.restrictions[demand] = restrictions;
        if !self.changed.contains(&demand) {
            self.changed.push(demand);
        }
    }

    /// Decides the present case. If the clock stops it, the next call goes on from there.
    pub fn solve(&mut self, problem: &Problem, clock: &Clock) -> Result<Verdict, Halt> {
        if let Some(demand) = self.apply_restrictions(problem, clock)? {
            let mut prices = vec![0; self.restrictions.len()];
            prices[demand] = NO_WAY;
            return Ok(Verdict::RuledOut {
                weights: Weights::default(),
                prices,
                margin: NO_WAY - 1,
            });
        }
        if self.rows.len() + self.entries.len() > self.crowded {
            self.rebuild(problem, self.capacity)?;
        }
        let is_root = self.restrictions.iter().all(Restrictions::is_empty);
        'solve: loop {
            let optimum = self.optimum(clock)?;
            let spent: f64 = self
                .entries
                .iter()
                .map(|entry| {
                    optimum.values[entry.position] * self.spectrum_cost() * entry.column.spectrum()
                })
                .sum();
            if optimum.objective - spent > TOLERANCE {
                let columns = self.entries.len();
                // Cheap pairs of routes are much quicker to find than the cheapest.
                let has_pairs = problem.instance.features().contains(Feature::Protection);
                for is_exact in [false, true].into_iter().skip(usize::from(!has_pairs)) {
                    if let Some(verdict) = self.price(problem, &optimum, is_exact, clock)? {
                        return Ok(verdict);
                    }
                    if self.entries.len() > columns {
                        continue 'solve;
                    }
                }
            }
            let shares = || {
                let entries = self.entries_of_demand.iter().flatten().map(|&at| &self.entries[at]);
                let all = entries.map(|entry| (&entry.column, optimum.values[entry.position]));
                all.filter(|&(_, share)| share > TOLERANCE)
            };
            let paths = shares()
                .flat_map(|(column, share)| column.paths.iter().map(move |path| (path, share)));
            let mut rows = broken_rows(
                problem,
                self.capacity,
                self.has_starts,
                self.weights.holes_end,
                is_root,
                paths,
            );
            rows.retain(|row| {
                !self.rows_of_lane[row.lane].iter().any(|&at| self.rows[at].0 == *row)
            });
            if let Some(end) = self
                .weights
                .holes_end
                .filter(|&end| end < self.capacity && self.keeps_to_full_lanes)
            {
                let is_full = |lane| {
                    self.weights
                        .rows
                        .iter()
                        .any(|&(row, _)| row == Row { lane, pattern: Pattern::From(end) })
                };
                rows.retain(|row| row.pattern == Pattern::From(end) || is_full(row.lane));
            }
            if rows.is_empty() {
                let fits = Verdict::Fits(
                    shares().map(|(column, share)| (column.clone(), share)).collect(),
                );
                return Ok(self.ruled_out_by_value(problem, clock)?.unwrap_or(fits));
            }
            self.add_rows(problem, rows)?;
        }
    }

    /// Leaves each demand at least one allowed column, or returns one that has no way to be served.
    fn apply_restrictions(
        &mut self,
        problem: &Problem,
        clock: &Clock,
    ) -> Result<Option<usize>, Halt> {
        let weights = self.weights.clone();
        let mut pricer = self.pricer(problem, &weights);
        (pricer.is_exact, pricer.clock) = (false, Some(clock.clone()));
        let (mut columns, mut done) = (Vec::new(), 0);
        for &demand in self.changed.iter().take_while(|_| clock.stop().is_none()) {
            let (restrictions, mut has_column) = (&self.restrictions[demand], false);
            for &at in &self.entries_of_demand[demand] {
                let entry = &mut self.entries[at];
                let is_allowed = restrictions.numbers(&entry.column.paths).is_some();
                if std::mem::replace(&mut entry.is_allowed, is_allowed) != is_allowed {
                    self.simplex.allow(entry.position, is_allowed)?;
                }
                has_column |= is_allowed;
            }
            if !has_column {
                let offer = match pricer.offer(demand, restrictions) {
                    Err(Halt::Paused) => break,
                    offer => offer?,
                };
                let Some(offer) = offer else { return Ok(Some(demand)) };
                columns.push(Column::new(problem, demand, &offer)?);
                let may_block = problem.value(demand).is_some() && restrictions.is_empty();
                columns.extend(may_block.then(|| Column { demand, paths: Vec::new() }));
            }
            done += 1;
        }
        self.changed.drain(..done);
        self.add_columns(problem, columns)?;
        if self.changed.is_empty() { Ok(None) } else { Err(Halt::Paused) }
    }

    fn pricer<'a>(&self, problem: &'a Problem, weights: &'a Weights) -> Pricer<'a> {
        Pricer::new(problem, weights, self.capacity).shifted(self.has_starts.then_some(self.solves))
    }

    fn optimum(&mut self, clock: &Clock) -> Result<Optimum, Halt> {
        loop {
            Halt::check(clock)?;
            let Some(optimum) = self.simplex.advance()? else { continue };
            self.solves += 1;
            for entry in &mut self.entries {
                if optimum.values[entry.position] > TOLERANCE {
                    entry.used = self.solves;
                }
            }
            return Ok(optimum);
        }
    }

    /// Returns the duals if they rule the case out. If not, it adds the columns that they favour.
    fn price(
        &mut self,
        problem: &Problem,
        optimum: &Optimum,
        is_exact: bool,
        clock: &Clock,
    ) -> Result<Option<Verdict>, Halt> {
        let (of_demands, of_rows) = optimum.duals.split_at(self.first_row());
        let (of_demands, of_value) = of_demands.split_at(self.restrictions.len());
        let of_value = of_value.first().filter(|dual| **dual < -TOLERANCE).zip(self.value_scale);
        for ((_, used), _) in
            self.rows.iter_mut().zip(of_rows).filter(|(_, dual)| **dual < -TOLERANCE)
        {
            *used = self.solves;
        }
        let duals = self.rows.iter().zip(of_rows);
        let (mut weights, scale) = Weights::rounded(
            duals.map(|(&(row, _), dual)| (row, -dual / row.pattern.scale())),
            of_value.map_or(0.0, |(dual, scale)| -dual * scale),
            SCALE,
        );
        weights.holes_end = self.weights.holes_end;
        let mut pricer = self.pricer(problem, &weights);
        (pricer.is_exact, pricer.clock) = (is_exact, Some(clock.clone()));
        let (mut prices, mut columns) = (vec![0; of_demands.len()], Vec::new());
        for &demand in &problem.by_source {
            Halt::check(clock)?;
            let offer = pricer.offer(demand, &self.restrictions[demand])?.ok_or(Halt::Failed)?;
            prices[demand] = offer.price * u128::from(problem.copies(demand));
            if (offer.price as f64)
                < (of_demands[demand] - TOLERANCE - self.spectrum_cost() * offer.spectrum()) * scale
            {
                let new = Column::new(problem, demand, &offer)?;
                // Rounding the duals can make a known column look better than it is.
                let mut known = self.entries_of_demand[demand].iter().map(|&at| &self.entries[at]);
                if !known.any(|entry| entry.is_allowed && entry.column == new) {
                    columns.push(new);
                }
            }
        }
        drop(pricer);
        self.weights = weights.clone();
        match self.ruled_out(problem, weights, prices) {
            Some(Verdict::RuledOut { weights, margin, .. }) if self.is_optimising => {
                let [own, wider] =
                    [0, 1].map(|more| weights.offered(problem, self.capacity + more));
                let step =
                    if self.value_scale.is_some() { weights.value.into() } else { wider - own };
                let strength = margin as f64 / step as f64;
                if is_exact && self.strongest.as_ref().is_none_or(|(most, _)| strength > *most) {
                    self.strongest = Some((strength, weights));
                }
            }
            Some(_) if !is_exact => return self.price(problem, optimum, true, clock),
            Some(verdict) => {
                return Ok(Some(
                    self.without_noise(problem, clock).ok().flatten().unwrap_or(verdict),
                ));
            }
            None => {}
        }
        self.add_columns(problem, columns)?;
        Ok(None)
    }

    fn ruled_out(&self, problem: &Problem, weights: Weights, prices: Vec<u128>) -> Option<Verdict> {
        let needed: u128 = prices.iter().sum();
        let margin = needed.checked_sub(weights.offered(problem, self.capacity) + 1)?;
        Some(Verdict::RuledOut { weights, prices, margin })
    }

    /// A unit of value may be too small for the program to see. This counts, in whole numbers,
    /// the demands that have no way but to be blocked.
    fn ruled_out_by_value(
        &mut self,
        problem: &Problem,
        clock: &Clock,
    ) -> Result<Option<Verdict>, Halt> {
        if self.value_scale.is_none() || self.strongest.is_some() {
            return Ok(None);
        }
        let weights = Weights { value: 1, ..Weights::default() };
        let prices = self.prices(problem, &weights, clock)?;
        let verdict = self.ruled_out(problem, weights.clone(), prices);
        verdict.iter().for_each(|_| self.weights = weights.clone());
        Ok(verdict)
    }

    fn prices(
        &self,
        problem: &Problem,
        weights: &Weights,
        clock: &Clock,
    ) -> Result<Vec<u128>, Halt> {
        let mut pricer = Pricer::new(problem, weights, self.capacity);
        pricer.clock = Some(clock.clone());
        let mut prices = vec![0; self.restrictions.len()];
        for &demand in &problem.by_source {
            Halt::check(clock)?;
            prices[demand] = pricer.price(demand, &self.restrictions[demand])?;
        }
        Ok(prices)
    }

    /// Weights on fewer rows rest on fewer answers, which keeps the tree small.
    fn without_noise(&self, problem: &Problem, clock: &Clock) -> Result<Option<Verdict>, Halt> {
        let weights = self.weights.without_rows_below(NOISE);
        if weights == self.weights {
            return Ok(None);
        }
        let prices = self.prices(problem, &weights, clock)?;
        Ok(self.ruled_out(problem, weights, prices))
    }

    fn add_columns(&mut self, problem: &Problem, columns: Vec<Column>) -> Result<(), Halt> {
        let (demands, first_row, cost) =
            (self.restrictions.len(), self.first_row(), self.spectrum_cost());
        self.simplex.add_columns(columns.iter().map(|column| {
            let lanes: HashSet<usize> =
                column.paths.iter().flat_map(|path| path.lanes.iter().copied()).collect();
            let mut rows: Vec<usize> =
                lanes.iter().flat_map(|&lane| self.rows_of_lane[lane].iter().copied()).collect();
            rows.sort_unstable();
            let entries = rows
                .into_iter()
                .filter_map(|at| Some((first_row + at, column.coefficient(self.rows[at].0)?)));
            let lost = problem.value(column.demand).filter(|_| column.paths.is_empty());
            let lost =
                lost.zip(self.value_scale).map(|(units, scale)| (demands, units as f64 * scale));
            let entries = [(column.demand, 1.0)].into_iter().chain(lost).chain(entries);
            (cost * column.spectrum(), entries.collect())
        }))?;
        for column in columns {
            self.entries_of_demand[column.demand].push(self.entries.len());
            let position = self.entries.len() + self.rows.len() + first_row - demands;
            self.entries.push(Entry { column, position, is_allowed: true, used: self.solves });
        }
        Ok(())
    }

    fn add_rows(&mut self, problem: &Problem, rows: Vec<Row>) -> Result<(), Halt> {
        self.simplex.add_rows(rows.iter().map(|&row| {
            let entries = (self.entries.iter())
                .filter_map(|entry| Some((entry.position, entry.column.coefficient(row)?)));
            let offered = row.offered(problem, self.capacity) as f64 / row.pattern.scale();
            (f64::NEG_INFINITY, offered, entries.collect())
        }))?;
        let first = self.first_row() + self.rows.len();
        self.simplex
            .add_columns((first..first + rows.len()).map(|row| (1.0, vec![(row, -1.0)])))?;
        for row in rows {
            self.rows_of_lane[row.lane].push(self.rows.len());
            self.rows.push((row, self.solves));
        }
        Ok(())
    }

    /// Builds the program again, from the half of its rows and columns that was used last.
    pub fn rebuild(&mut self, problem: &Problem, capacity: u32) -> Result<(), Halt> {
        let mut ages: Vec<usize> = self
            .entries
            .iter()
            .map(|entry| entry.used)
            .chain(self.rows.iter().map(|&(_, used)| used))
            .collect();
        let middle = ages.len() / 2;
        let oldest = *ages.select_nth_unstable(middle).1;
        let fresh = Self::new(problem, capacity, self.has_starts, self.weights.clone())?;
        let old = std::mem::replace(self, fresh);
        (self.restrictions, self.solves) = (old.restrictions, old.solves);
        (self.is_optimising, self.keeps_to_full_lanes) =
            (old.is_optimising, old.keeps_to_full_lanes);
        self.add_rows(
            problem,
            old.rows.iter().filter(|(_, used)| *used >= oldest).map(|&(row, _)| row).collect(),
        )?;
        let recent = old.entries.into_iter().filter(|entry| entry.used >= oldest);
        self.add_columns(problem, recent.map(|entry| entry.column).collect())?;
        self.crowded = old.crowded + old.crowded / 50;
        self.crowded = self.crowded.max(2 * (self.rows.len() + self.entries.len()));
        // Most demands have kept a column, so this needs no clock.
        self.apply_restrictions(problem, &Limits::default().start())?
            .map_or(Ok(()), |_| Err(Halt::Failed))
    }
}

/// To block a demand then costs less than to let its narrowest lightpath overflow a single lane.
fn value_scale(problem: &Problem) -> Option<f64> {
    let blocks_per_unit = (0..problem.services.len()).filter_map(|demand| {
        let blocks = problem.carriers[demand].iter().map(|carrier| problem.blocks(carrier)).min();
        Some(f64::from(blocks.unwrap_or(1)) / problem.value(demand)? as f64)
    });
    blocks_per_unit.reduce(f64::min).map(|least| least / 2.0)
}
