//! Gives each lightpath of a routing other routes and modes that it may take. They are chosen so that any
//! combination of them keeps the extension's rows, with its variables as they stand. So whoever packs the
//! lightpaths need not know those rows.
//!
//! Each row's slack is handed out: a lightpath holds as much of it as its worst alternative would use.

use std::collections::HashMap;

use fwdm_model::Instance;
use fwdm_service::needs::barred_by;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::matrix::{Candidate, Matrix, Routing, excess};
use crate::added::{Added, Mate, pairs};

/// A lane that is this share of the heaviest load below it costs 1/e as much.
const STEEPNESS: f64 = 0.08;
/// The price of an empty lane, where the heaviest costs 1.
const LEAST_PRICE: f64 = 0.02;

/// The extension's rows as inequalities, by column.
struct Slack {
    left: Vec<f64>,
    of_column: Vec<Vec<(usize, f64)>>,
}

impl Slack {
    /// With `keeps_objective`, the objective is one more row, which may not rise.
    fn new(matrix: &Matrix, values: &[f64], keeps_objective: bool) -> Self {
        let mut slack = Self { left: Vec::new(), of_column: vec![Vec::new(); values.len()] };
        let mut add = |terms: &mut dyn Iterator<Item = (usize, f64)>, left: f64| {
            terms.for_each(|(at, weight)| slack.of_column[at].push((slack.left.len(), weight)));
            slack.left.push(left.max(0.0));
        };
        for row in matrix.added_rows() {
            let (excess, rounding) = excess(row, values);
            for sign in [1.0, -1.0].into_iter().take(1 + usize::from(row.equality)) {
                let mut terms = row.terms.iter().map(|&(at, weight)| (at, sign * weight));
                add(&mut terms, rounding / 2.0 - sign * excess);
            }
        }
        if keeps_objective {
            let costs = matrix.columns.iter().map(|column| column.cost).enumerate();
            add(&mut costs.filter(|&(_, cost)| cost != 0.0), 0.0);
        }
        slack
    }

    /// How much each row rises if each of these columns changes by its amount.
    fn rises(&self, changes: impl IntoIterator<Item = (usize, f64)>) -> HashMap<usize, f64> {
        let mut rises = HashMap::new();
        for (column, change) in changes {
            for &(row, weight) in &self.of_column[column] {
                *rises.entry(row).or_default() += weight * change;
            }
        }
        rises
    }

    /// Takes this much from each row, if all have enough left.
    fn take(&mut self, wanted: &HashMap<usize, f64>) -> bool {
        let is_enough = wanted.iter().all(|(&row, &amount)| amount <= self.left[row]);
        wanted.iter().filter(|_| is_enough).for_each(|(&row, amount)| self.left[row] -= amount);
        is_enough
    }
}

fn own_candidate<'a>(instance: &Instance, matrix: &'a Matrix, one: &Added) -> &'a Candidate {
    let column = matrix.column_of(instance, &one.path);
    let all = &matrix.candidates[one.path.demand];
    all.iter().find(|it| Some(it.column) == column).expect("a routing has the model's lightpaths")
}

/// Drops each lightpath or pair that its demand does not need, unless a row or the objective does.
pub(super) fn drop_spare(instance: &Instance, matrix: &Matrix, routing: &mut Routing) {
    let own = Vec::from_iter(routing.added.iter().map(|one| own_candidate(instance, matrix, one)));
    let alone = (0..own.len()).filter(|&at| routing.added[at].mate == Mate::None);
    let mut groups = Vec::from_iter(
        alone.map(|at| vec![at]).chain(pairs(&routing.added).into_iter().map(Vec::from)),
    );
    let capacity = |group: &[usize]| {
        group.iter().map(|&at| own[at].carrier.capacity).min().map_or(0, u128::from)
    };
    groups.sort_by_key(|group| capacity(group));
    let mut offered = vec![0; instance.demands().len()];
    groups.iter().for_each(|group| offered[routing.added[group[0]].path.demand] += capacity(group));
    let (mut slack, mut is_kept) =
        (Slack::new(matrix, &routing.values, true), vec![true; own.len()]);
    for group in groups {
        let demand = routing.added[group[0]].path.demand;
        if offered[demand] - capacity(&group) >= instance.required(demand).into()
            && slack.take(&slack.rises(group.iter().map(|&at| (own[at].column, -1.0))))
        {
            offered[demand] -= capacity(&group);
            for at in group {
                is_kept[at] = false;
                routing.values[own[at].column] -= 1.0;
            }
        }
    }
    let mut is_kept = is_kept.into_iter();
    routing.added.retain(|_| is_kept.next() == Some(true));
}

/// For each lightpath, its own candidate and then its alternatives. No two have the same route, width and band.
pub(super) fn alternatives<'a>(
    (instance, matrix): (&Instance, &'a Matrix),
    routing: &Routing,
    keeps_objective: bool,
    seed: u64,
) -> Vec<Vec<&'a Candidate>> {
    let (added, network) = (&routing.added, instance.network());
    let mut lists =
        Vec::from_iter(added.iter().map(|one| vec![own_candidate(instance, matrix, one)]));
    let mut mates = HashMap::new();
    pairs(added).into_iter().for_each(|[a, b]| mates.extend([(a, b), (b, a)]));
    let mut slack = Slack::new(matrix, &routing.values, keeps_objective);
    let mut held = vec![HashMap::<usize, f64>::new(); added.len()];
    for (at, other) in in_order(instance, matrix, routing, &lists, seed) {
        let (own, demand) = (lists[at][0], added[at].path.demand);
        let is_disjoint =
            |arcs: &[usize]| barred_by(instance, demand, arcs).allows_route(network, &other.arcs);
        let enough = own.carrier.capacity.min(instance.required(demand).max(1));
        let serves = match added[at].mate {
            Mate::None => other.carrier.capacity >= enough,
            Mate::Pair(_) => {
                other.carrier.capacity >= enough
                    && mates
                        .get(&at)
                        .is_some_and(|&mate| lists[mate].iter().all(|it| is_disjoint(&it.arcs)))
            }
            Mate::Fixed(working) => {
                let working = &instance.fixed()[working];
                instance.service(demand).backups_of(working.mode).any(|it| it == other.carrier)
                    && is_disjoint(&Vec::from_iter(working.arcs(instance)))
            }
        };
        let cost = |one: &Candidate| matrix.columns[one.column].cost;
        let is_no_worse = |one: &&Candidate| {
            one.arcs == other.arcs
                && one.carrier.band() == other.carrier.band()
                && (one.carrier.width == other.carrier.width
                    || one.carrier.width < other.carrier.width && cost(one) <= cost(other))
        };
        if !serves || lists[at].iter().any(is_no_worse) {
            continue;
        }
        let mut wanted = slack.rises([(other.column, 1.0), (own.column, -1.0)]);
        wanted.iter_mut().for_each(|(row, rise)| *rise -= held[at].get(row).unwrap_or(&0.0));
        wanted.retain(|_, more| *more > 0.0);
        if slack.take(&wanted) {
            wanted.into_iter().for_each(|(row, more)| *held[at].entry(row).or_default() += more);
            lists[at].push(other);
        }
    }
    lists
}

/// Every lightpath with every candidate of its demand. Those come first that would most relieve full lanes,
/// with some noise.
fn in_order<'a>(
    instance: &Instance,
    matrix: &'a Matrix,
    routing: &Routing,
    lists: &[Vec<&Candidate>],
    seed: u64,
) -> Vec<(usize, &'a Candidate)> {
    let (network, mut rng) = (instance.network(), Xoshiro256PlusPlus::seed_from_u64(seed));
    let span = |one: &Candidate| f64::from(one.carrier.width + instance.guard_slots());
    let lane = |&arc: &usize| network.arcs()[arc].lane;
    let taken = |lane| instance.taken(lane).iter().map(|run| run.cells.len() as f64).sum::<f64>();
    let mut loads = Vec::from_iter((0..network.lanes().len()).map(taken));
    lists
        .iter()
        .for_each(|own| own[0].arcs.iter().for_each(|arc| loads[lane(arc)] += span(own[0])));
    loads.iter_mut().zip(network.lanes()).for_each(|(load, lane)| *load /= f64::from(lane.fibres));
    let heaviest = loads.iter().copied().fold(1.0, f64::max);
    let prices = Vec::from_iter(
        loads.iter().map(|load| LEAST_PRICE + ((load / heaviest - 1.0) / STEEPNESS).exp()),
    );
    let price =
        |one: &Candidate| span(one) * one.arcs.iter().map(|arc| prices[lane(arc)]).sum::<f64>();
    let mut all = Vec::new();
    for (at, one) in routing.added.iter().enumerate() {
        // One factor for each lightpath, so that on one route a narrower mode stays ahead of a wider one.
        let factor = rng.random_range(1.0..1.5) / price(lists[at][0]);
        let others = matrix.candidates[one.path.demand].iter();
        all.extend(others.map(|other| ([price(other) * factor, other.carrier.cost], at, other)));
    }
    all.sort_by(|(a, ..), (b, ..)| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    all.into_iter().map(|(_, at, other)| (at, other)).collect()
}
