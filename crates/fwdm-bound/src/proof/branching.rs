//! The branching rule: which question to ask of a fractional solution.

use std::collections::BTreeMap;

use super::column::Column;
use super::problem::Problem;
use super::restrictions::{Branch, Restrictions, Test};
use super::weights::Weights;

/// A share this near to 0 or 1 counts as integral.
const INTEGRAL: f64 = 1e-4;
/// Every activity is multiplied by this each time that a case is ruled out.
const DECAY: f64 = 0.98;
/// The score of a demand without activity. The most active demand scores 1 more.
const IDLE_DEMAND: f64 = 0.2;
/// The score of a lane without activity. The most active lane scores 1 more.
const IDLE_LANE: f64 = 0.05;
/// The factor on the score of a question on starts, since shifted copies of a plan escape most such
/// questions.
const STARTS: f64 = 0.3;

/// The factor on the score of a question on fibres, since renumbering the fibres escapes most of those.
const FIBRES: f64 = 0.3;

/// How often each demand and lane has helped to rule out a case, with recent cases counting most,
/// like the variable activities of a SAT solver.
pub(super) struct Activity {
    demands: Vec<f64>,
    lanes: Vec<f64>,
}

impl Activity {
    pub fn new(problem: &Problem) -> Self {
        Self { demands: vec![0.0; problem.services.len()], lanes: vec![0.0; problem.lanes()] }
    }

    pub fn record(&mut self, weights: &Weights, needed: impl Iterator<Item = usize>) {
        self.demands.iter_mut().chain(&mut self.lanes).for_each(|value| *value *= DECAY);
        let total: f64 = weights.rows.iter().map(|&(_, by)| by as f64).sum();
        for &(row, multiplier) in &weights.rows {
            self.lanes[row.lane] += multiplier as f64 / total;
        }
        needed.for_each(|demand| self.demands[demand] += 1.0);
    }

    /// The best question, and the share of the solution that answers "yes"; none if the solution is
    /// integral. The score favours an even split, a wide lightpath, and active demands and lanes.
    pub fn choose(
        &self,
        problem: &Problem,
        restrictions: &[Restrictions],
        shares: &[(Column, f64)],
    ) -> Option<(Branch, f64)> {
        let most = |values: &[f64]| values.iter().copied().fold(1e-9, f64::max);
        let (most_demand, most_lane) = (most(&self.demands), most(&self.lanes));
        let lane_score = |lane: usize| IDLE_LANE + self.lanes[lane] / most_lane;
        let mut best: Option<(f64, Branch, f64)> = None;
        for columns in
            shares.chunk_by(|a, b| a.0.demand == b.0.demand).filter(|columns| columns.len() > 1)
        {
            let demand = columns[0].0.demand;
            let lanes =
                columns.iter().flat_map(|(column, _)| &column.paths).flat_map(|path| &path.lanes);
            let busiest = lanes.map(|&lane| lane_score(lane)).fold(0.0, f64::max);
            for (branch, share) in questions(&restrictions[demand], columns) {
                let blocks = problem.blocks(&problem.carriers[demand][branch.carrier]);
                let place = match branch.test {
                    Test::Uses(lane) => lane_score(lane),
                    Test::Exists => busiest,
                    Test::StartsBelow(_) => STARTS * busiest,
                    Test::FibreBelow(_) => FIBRES * busiest,
                };
                let split = share.min(1.0 - share).max(INTEGRAL * INTEGRAL);
                let activity = IDLE_DEMAND + self.demands[demand] / most_demand;
                let score = split * f64::from(blocks).powi(2) * place * activity;
                if best.is_none_or(|(highest, ..)| score > highest) {
                    best = Some((score, branch, share));
                }
            }
        }
        best.map(|(_, branch, share)| (branch, share))
    }
}

/// The questions on which a demand's columns disagree, each with the share that says "yes".
fn questions(restrictions: &Restrictions, columns: &[(Column, f64)]) -> Vec<(Branch, f64)> {
    let demand = columns[0].0.demand;
    let numbered: Vec<_> = (columns.iter())
        .filter_map(|(column, share)| {
            Some((&column.paths, restrictions.numbers(&column.paths)?, *share))
        })
        .collect();
    let mut all: BTreeMap<Branch, f64> = BTreeMap::new();
    for (paths, numbers, _) in &numbered {
        for (path, &lightpath) in paths.iter().zip(numbers) {
            let tests = path.lanes.iter().map(|&lane| Test::Uses(lane));
            let on_fibre = (path.run.fibre > 0).then_some(Test::FibreBelow(path.run.fibre));
            for test in
                tests.chain([Test::Exists, Test::StartsBelow(path.run.start)]).chain(on_fibre)
            {
                all.insert(Branch { demand, carrier: path.carrier, lightpath, test }, 0.0);
            }
        }
    }
    for (branch, yes) in &mut all {
        for (paths, numbers, share) in &numbered {
            let mut asked = (paths.iter().zip(numbers)).filter(|&(path, &number)| {
                (path.carrier, number) == (branch.carrier, branch.lightpath)
            });
            *yes += if asked.any(|(path, _)| path.passes(branch.test)) { *share } else { 0.0 };
        }
    }
    let total: f64 = numbered.iter().map(|(.., share)| share).sum();
    let splits = |yes: f64| yes > INTEGRAL && yes < total - INTEGRAL;
    if all.values().any(|&yes| splits(yes)) {
        return all.into_iter().filter(|&(_, yes)| splits(yes)).collect();
    }
    // The columns may still differ in how many lightpaths pass a test. Numbering one more will tell.
    let differ = columns.iter().filter(|(_, share)| *share > INTEGRAL).count() > 1;
    let numbers_one = |branch: &Branch| branch.lightpath.is_none() && branch.test == Test::Exists;
    all.into_iter()
        .filter(|(branch, yes)| differ && numbers_one(branch) && *yes > INTEGRAL)
        .collect()
}

/// An integral solution may block slightly too much value, within the LP's tolerance. If it does,
/// this returns the question whether the most valuable blocked demand has a lightpath after all.
pub(super) fn if_too_much_is_blocked<'a>(
    problem: &Problem,
    restrictions: &[Restrictions],
    columns: impl Iterator<Item = &'a Column> + Clone,
) -> Option<(Branch, f64)> {
    let blocked = columns.filter(|column| column.paths.is_empty());
    let blocked = blocked.filter_map(|column| Some((problem.value(column.demand)?, column.demand)));
    if blocked.clone().map(|(units, _)| units).sum::<u64>() <= problem.allowance {
        return None;
    }
    let open = blocked.filter_map(|(units, demand)| {
        let is_open = |&carrier: &usize| !restrictions[demand].others(carrier).starts.is_empty();
        Some((units, demand, (0..problem.carriers[demand].len()).find(is_open)?))
    });
    let (_, demand, carrier) = open.max()?;
    Some((Branch { demand, carrier, lightpath: None, test: Test::Exists }, 0.0))
}
