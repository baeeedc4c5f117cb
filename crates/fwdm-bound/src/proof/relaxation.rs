//! The restricted master problem, solved by column and row generation. Each demand takes a convex
//! combination of columns, and the total overflow of all capacity rows is minimised. If overflow
//! remains when no column has a negative reduced cost, the duals are a Farkas certificate: the
//! weights.
//!
//! Under `traffic`, blocking a demand is one more column, and a row limits the blocked value. Under a
//! priced objective the price is minimised too, and the duals give a Lagrangian bound on it.

use std::collections::HashSet;

use fwdm_backend::{Optimum, Simplex};
use fwdm_model::{Clock, Feature, Limits};

use super::column::Column;
use super::costs::Costs;
use super::halt::Halt;
use super::pricing::Pricer;
use super::problem::Problem;
use super::restrictions::Restrictions;
use super::separation::{Wanted, violated_rows};
use super::services::UNSERVABLE;
use super::weights::{Pattern, Row, Weights};

const TOLERANCE: f64 = 1e-6;
/// The spectrum cost leaves small duals on irrelevant rows. Duals below this share of the largest
/// are dropped as noise.
const NOISE: f64 = 0.02;

struct Entry {
    column: Column,
    /// The column's index in the LP, whose columns also include each row's overflow variable.
    position: usize,
    is_allowed: bool,
    /// The number of the last solve in which the column was positive, or at which it was added.
    used: usize,
}

pub(super) enum Verdict {
    /// Weights that rule the case out, each demand's price under them, and how far the total price
    /// could fall with the case still ruled out.
    RuledOut { weights: Weights, prices: Vec<u128>, margin: u128 },
    /// Columns and their shares, in the order of their demands.
    Fits(Vec<(Column, f64)>),
}

pub(super) struct Relaxation {
    pub capacity: u32,
    /// Whether lightpaths have starts. If not, only each lane's load counts.
    has_starts: bool,
    /// Whether lightpaths have fibre numbers. If not, all lie on fibre 0, and rows pool the fibres.
    has_fibres: bool,
    pub restrictions: Vec<Restrictions>,
    /// Whether column generation continues to the optimal duals, even after the case is ruled out.
    is_optimising: bool,
    /// The best duals so far, and by how many blocks or units of value they rule the case out.
    strongest: Option<(f64, Weights)>,
    /// Whether holes get rows only on lanes that are full above the holes, which is much quicker.
    pub keeps_to_full_lanes: bool,
    costs: Costs,
    simplex: Simplex,
    /// The capacity rows, each with the number of the last solve that gave it a nonzero dual.
    rows: Vec<(Row, usize)>,
    rows_of_lane: Vec<Vec<usize>>,
    entries: Vec<Entry>,
    entries_of_demand: Vec<Vec<usize>>,
    /// The demands whose columns have not been checked against their new restrictions yet.
    changed: Vec<usize>,
    /// The latest weights, which also choose a column for a demand that has none.
    weights: Weights,
    solves: usize,
    /// When the LP has more rows and columns than this, the long unused ones are purged.
    purge_above: usize,
}

impl Relaxation {
    pub fn new(
        problem: &Problem,
        capacity: u32,
        has_starts: bool,
        weights: Weights,
    ) -> Result<Self, Halt> {
        Self::with_costs(problem, capacity, has_starts, weights, Costs::new(problem))
    }

    fn with_costs(
        problem: &Problem,
        capacity: u32,
        has_starts: bool,
        weights: Weights,
        costs: Costs,
    ) -> Result<Self, Halt> {
        let demands = problem.services.len();
        let mut simplex = Simplex::new()?;
        let copies = (0..demands).map(|demand| f64::from(problem.copies(demand)));
        simplex.add_rows(copies.map(|copies| (copies, copies, Vec::new())))?;
        if let Some(scale) = costs.of_blocked_unit() {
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
            has_fibres: problem.has_thin_links(),
            restrictions: vec![Restrictions::default(); demands],
            is_optimising: false,
            strongest: None,
            keeps_to_full_lanes: true,
            costs,
            simplex,
            rows: Vec::new(),
            rows_of_lane: vec![Vec::new(); problem.lanes()],
            entries: Vec::new(),
            entries_of_demand: vec![Vec::new(); demands],
            changed: problem.by_source.clone(),
            weights,
            solves: 0,
            purge_above: 4 * demands + 200,
        })
    }

    /// The weights that prove the most: the optimal duals, or the best so far if the clock stops
    /// it. Also returns whether the optimum was reached.
    pub fn optimise(&mut self, problem: &Problem, clock: &Clock) -> (Weights, bool) {
        (self.is_optimising, self.strongest) = (true, None);
        let is_complete = self.solve(problem, clock).is_ok();
        let strongest = self.strongest.take().map(|(_, weights)| weights);
        (strongest.unwrap_or_else(|| self.weights.clone()), is_complete)
    }

    /// Gives lightpaths with starts their fibre numbers too, if the instance needs that, and says whether this
    /// is new. It is put off until a plan fits on pooled fibres, as most proofs need no more.
    pub fn tell_fibres_apart(&mut self, problem: &Problem) -> bool {
        self.has_starts && problem.cores() > 1 && !std::mem::replace(&mut self.has_fibres, true)
    }

    /// The index in the LP of the first of `rows`.
    fn first_row(&self) -> usize {
        self.restrictions.len() + usize::from(self.costs.of_blocked_unit().is_some())
    }

    /// The latest weights, which are highest on the bottlenecks.
    pub fn weights(&self) -> &Weights {
        &self.weights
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
            prices[demand] = UNSERVABLE;
            return Ok(Verdict::RuledOut {
                weights: Weights::default(),
                prices,
                margin: UNSERVABLE - 1,
            });
        }
        if self.rows.len() + self.entries.len() > self.purge_above {
            self.rebuild(problem, self.capacity)?;
        }
        let is_root = self.restrictions.iter().all(Restrictions::is_empty);
        'solve: loop {
            let optimum = self.optimum(clock)?;
            let spent: f64 = self
                .entries
                .iter()
                .map(|entry| optimum.values[entry.position] * self.costs.of_column(&entry.column))
                .sum();
            let overflow = (optimum.objective - spent) / self.costs.of_overflow();
            if overflow > TOLERANCE || problem.tariff.is_some() {
                let columns = self.entries.len();
                // Heuristic pricing of disjoint pairs goes first, since it is much quicker.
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
            let (capacity, has_starts, has_fibres) =
                (self.capacity, self.has_starts, self.has_fibres);
            let wanted = Wanted {
                capacity,
                has_starts,
                has_fibres,
                holes_end: self.weights.holes_end,
                is_root,
            };
            let mut rows = violated_rows(problem, wanted, paths);
            rows.retain(|row| {
                !self.rows_of_lane[row.lane].iter().any(|&at| self.rows[at].0 == *row)
            });
            if self
                .weights
                .holes_end
                .is_some_and(|end| end < self.capacity && self.keeps_to_full_lanes)
            {
                let is_load = |row: &Row| row.pattern == Pattern::Even;
                let is_full = |lane| {
                    self.weights.rows.iter().any(|(row, _)| row.lane == lane && is_load(row))
                };
                rows.retain(|row| is_load(row) || is_full(row.lane));
            }
            if rows.is_empty() && overflow > TOLERANCE && problem.tariff.is_some() {
                self.costs = self.costs.with_dearer_overflow().ok_or(Halt::Failed)?;
                self.rebuild(problem, self.capacity)?;
                continue;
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

    /// Disables the columns that break their restrictions, and gives each demand at least one
    /// allowed column. Returns a demand that cannot be served, if there is one.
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
                let priced = match pricer.cheapest_column(demand, restrictions) {
                    Err(Halt::Paused) => break,
                    priced => priced?,
                };
                let Some(priced) = priced else { return Ok(Some(demand)) };
                columns.push(Column::new(problem, demand, &priced)?);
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

    /// One round of pricing. Returns the verdict if the rounded duals rule the case out, and
    /// otherwise adds the columns of negative reduced cost.
    fn price(
        &mut self,
        problem: &Problem,
        optimum: &Optimum,
        is_exact: bool,
        clock: &Clock,
    ) -> Result<Option<Verdict>, Halt> {
        let (of_demands, of_rows) = optimum.duals.split_at(self.first_row());
        let (of_demands, of_value) = of_demands.split_at(self.restrictions.len());
        let of_value =
            of_value.first().filter(|dual| **dual < -TOLERANCE).map_or(0.0, |dual| -dual);
        for ((_, used), _) in
            self.rows.iter_mut().zip(of_rows).filter(|(_, dual)| **dual < -TOLERANCE)
        {
            *used = self.solves;
        }
        let duals = self.rows.iter().zip(of_rows);
        let duals = duals.map(|(&(row, _), dual)| (row, -dual / row.pattern.scale()));
        let (mut weights, scale) = self.costs.weights(problem, duals, of_value);
        weights.holes_end = self.weights.holes_end;
        let mut pricer = self.pricer(problem, &weights);
        (pricer.is_exact, pricer.clock) = (is_exact, Some(clock.clone()));
        let (mut prices, mut columns) = (vec![0; of_demands.len()], Vec::new());
        for &demand in &problem.by_source {
            Halt::check(clock)?;
            let priced =
                pricer.cheapest_column(demand, &self.restrictions[demand])?.ok_or(Halt::Failed)?;
            prices[demand] = priced.price * u128::from(problem.copies(demand));
            if (priced.price as f64)
                < (of_demands[demand] - TOLERANCE - self.costs.of_spectrum() * priced.spectrum())
                    * scale
            {
                let new = Column::new(problem, demand, &priced)?;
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
                let step = match self.costs {
                    Costs::Slots => wider - own,
                    Costs::Traffic(_) | Costs::Prices { .. } => weights.value.into(),
                };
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

    /// Tries to rule the case out by the value of the demands that can only be blocked. It counts
    /// in integers, because a unit of value may be below the LP's tolerance.
    fn ruled_out_by_value(
        &mut self,
        problem: &Problem,
        clock: &Clock,
    ) -> Result<Option<Verdict>, Halt> {
        if self.costs.of_blocked_unit().is_none() || self.strongest.is_some() {
            return Ok(None);
        }
        let weights = Weights::on_value_alone();
        let verdict = self.try_weights(problem, weights.clone(), clock)?;
        verdict.iter().for_each(|_| self.weights = weights.clone());
        Ok(verdict)
    }

    /// The verdict, if these weights rule the case out.
    fn try_weights(
        &self,
        problem: &Problem,
        weights: Weights,
        clock: &Clock,
    ) -> Result<Option<Verdict>, Halt> {
        let restrictions = |demand: usize| &self.restrictions[demand];
        let prices = Pricer::new(problem, &weights, self.capacity).prices(restrictions, clock)?;
        Ok(self.ruled_out(problem, weights, prices))
    }

    /// Tries the weights without their tiny rows. Sparser weights depend on fewer branching
    /// answers, which keeps the tree small.
    fn without_noise(&self, problem: &Problem, clock: &Clock) -> Result<Option<Verdict>, Halt> {
        let weights = self.weights.without_rows_below(NOISE);
        if weights == self.weights {
            return Ok(None);
        }
        self.try_weights(problem, weights, clock)
    }

    fn add_columns(&mut self, problem: &Problem, columns: Vec<Column>) -> Result<(), Halt> {
        let (demands, first_row) = (self.restrictions.len(), self.first_row());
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
            let lost = lost
                .zip(self.costs.of_blocked_unit())
                .map(|(units, scale)| (demands, units as f64 * scale));
            let entries = [(column.demand, 1.0)].into_iter().chain(lost).chain(entries);
            (self.costs.of_column(column), entries.collect())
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
        let cost = self.costs.of_overflow();
        self.simplex
            .add_columns((first..first + rows.len()).map(|row| (cost, vec![(row, -1.0)])))?;
        for row in rows {
            self.rows_of_lane[row.lane].push(self.rows.len());
            self.rows.push((row, self.solves));
        }
        Ok(())
    }

    /// Rebuilds the LP from the more recently used half of its rows and columns.
    pub fn rebuild(&mut self, problem: &Problem, capacity: u32) -> Result<(), Halt> {
        let mut ages: Vec<usize> = self
            .entries
            .iter()
            .map(|entry| entry.used)
            .chain(self.rows.iter().map(|&(_, used)| used))
            .collect();
        let middle = ages.len() / 2;
        let oldest = *ages.select_nth_unstable(middle).1;
        let fresh =
            Self::with_costs(problem, capacity, self.has_starts, self.weights.clone(), self.costs)?;
        let old = std::mem::replace(self, fresh);
        (self.restrictions, self.solves, self.strongest) =
            (old.restrictions, old.solves, old.strongest);
        (self.is_optimising, self.keeps_to_full_lanes, self.has_fibres) =
            (old.is_optimising, old.keeps_to_full_lanes, old.has_fibres);
        self.add_rows(
            problem,
            old.rows.iter().filter(|(_, used)| *used >= oldest).map(|&(row, _)| row).collect(),
        )?;
        let recent = old.entries.into_iter().filter(|entry| entry.used >= oldest);
        self.add_columns(problem, recent.map(|entry| entry.column).collect())?;
        self.purge_above = old.purge_above + old.purge_above / 50;
        self.purge_above = self.purge_above.max(2 * (self.rows.len() + self.entries.len()));
        // Most demands have kept a column, so this needs no clock.
        self.apply_restrictions(problem, &Limits::default().start())?
            .map_or(Ok(()), |_| Err(Halt::Failed))
    }
}
