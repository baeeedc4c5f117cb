//! The pricing problem of a protected demand: its cheapest pairs of lightpaths on disjoint routes.

use fwdm_model::{Carrier, Protection};
use fwdm_service::needs::{MissingBackup, missing_backups};
use fwdm_service::{Barred, Leg, PairSearch, cheapest_cover};

use super::halt::Halt;
use super::pricing::{Choice, MOST_STEPS, PricedColumn, Pricer};
use super::restrictions::{Allowed, Numbered, Restrictions};

/// The most branchings of the exact search for a pair of routes, and of the heuristic one.
const BRANCHINGS: [u64; 2] = [5000, 0];
/// The proof is given up as too large if a demand needs more pairs than this.
const MOST_PAIRS: u64 = 500;
/// The proof is given up if more lightpaths than this have to be matched with numbered ones.
const MOST_NUMBERED: usize = 8;

/// The options for one lightpath: carriers, each with the restrictions that then apply.
type Kinds<'r> = Vec<(usize, &'r Allowed)>;

struct Pairs<'p, 'a> {
    pricer: &'p mut Pricer<'a>,
    demand: usize,
    protection: Protection,
    /// For each capacity, the options of an unnumbered lightpath that carry at least that much.
    others: Vec<(u64, Kinds<'p>)>,
    /// For each capacity, the cheapest pair of such lightpaths, if there is one.
    pairs: Vec<(u64, [Choice; 2])>,
}

/// A protected demand's cheapest column; none if the demand cannot be served.
pub(super) fn cheapest_column(
    pricer: &mut Pricer,
    demand: usize,
    protection: Protection,
    restrictions: &Restrictions,
) -> Result<Option<PricedColumn>, Halt> {
    let problem = pricer.problem;
    let fixed = Vec::from_iter(missing_backups(problem.instance, problem.originals[demand].0));
    let to_match = match restrictions.numbered.len() {
        0 => 0,
        numbered => numbered.max(fixed.len()),
    };
    if to_match > MOST_NUMBERED || fixed.len() as u64 > MOST_PAIRS {
        return Err(Halt::TooLarge);
    }
    let (carriers, required) = (&problem.carriers[demand], problem.services[demand].required());
    let mut capacities: Vec<u64> = carriers.iter().map(|carrier| carrier.capacity).collect();
    capacities.sort_unstable();
    capacities.dedup();
    let at_least = |capacity| {
        let fast = (0..carriers.len()).filter(|&at| carriers[at].capacity >= capacity);
        (capacity, fast.map(|at| (at, restrictions.others(at))).collect())
    };
    let others = capacities.into_iter().map(at_least).collect();
    let mut pairs = Pairs { pricer, demand, protection, others, pairs: Vec::new() };
    for (capacity, kinds) in pairs.others.clone().into_iter().filter(|_| required > 0) {
        let direct = (restrictions.is_empty())
            .then(|| pairs.pricer.cheapest_pair(demand, protection, &kinds));
        let found = match direct.flatten() {
            Some(pair) => Some(pair),
            None => pairs.pair([&kinds, &kinds])?,
        };
        pairs.pairs.extend(found.map(|pair| (capacity, pair)));
    }
    let numbered: Vec<&Numbered> = restrictions.numbered.iter().collect();
    let choices = pairs.rest(&fixed, &numbered, required)?;
    Ok(choices.map(|choices| PricedColumn::new(choices.into_iter().map(|one| (one, 1)).collect())))
}

impl Pairs<'_, '_> {
    /// The cheapest completion, by recursion: a mate for each fixed lightpath, then a mate for each
    /// numbered one, and then pairs for the `missing` capacity.
    fn rest(
        &mut self,
        fixed: &[MissingBackup],
        numbered: &[&Numbered],
        missing: u64,
    ) -> Result<Option<Vec<Choice>>, Halt> {
        let (problem, demand) = (self.pricer.problem, self.demand);
        let capacity_of = |one: &Numbered| problem.carriers[demand][one.carrier].capacity;
        let free = match (fixed, numbered) {
            ([], []) => return self.cover(missing),
            ([], [_, free @ ..]) => free,
            _ => numbered,
        };
        let with_number = free.iter().enumerate().map(|(at, one)| {
            let left = [&free[..at], &free[at + 1..]].concat();
            (capacity_of(one), vec![(one.carrier, &one.allowed)], left)
        });
        // The kinds that are just fast enough for a fixed lightpath include all faster ones.
        let needed = fixed.first().map(|backup| backup.capacity);
        let without = self.others.clone().into_iter();
        let without = without.filter(|(least, _)| needed.is_none_or(|needed| *least == needed));
        let without = without.map(|(least, kinds)| (least, kinds, free.to_vec()));
        let mut all = Vec::new();
        for (capacity, mate, left) in with_number.chain(without) {
            let (own, missing) = match fixed.first() {
                Some(backup) if capacity < backup.capacity => continue,
                Some(backup) => {
                    (self.cheapest(&mate, &backup.barred)?.map(|one| vec![one]), missing)
                }
                None => {
                    let first = vec![(numbered[0].carrier, &numbered[0].allowed)];
                    let carried = capacity.min(capacity_of(numbered[0]));
                    (self.pair([&first, &mate])?.map(Vec::from), missing.saturating_sub(carried))
                }
            };
            if let Some(own) = own
                && let Some(rest) = self.rest(fixed.get(1..).unwrap_or(&[]), &left, missing)?
            {
                all.push([own, rest].concat());
            }
        }
        let rank = |choices: &[Choice]| choices.iter().map(Choice::rank).sum::<f64>();
        Ok(all.into_iter().min_by(|a, b| rank(a).total_cmp(&rank(b))))
    }

    fn cover(&self, missing: u64) -> Result<Option<Vec<Choice>>, Halt> {
        if missing == 0 || self.pairs.is_empty() {
            return Ok((missing == 0).then(Vec::new));
        }
        let of = |one: &Carrier| self.pairs.iter().find(|(capacity, _)| *capacity == one.capacity);
        let price = |one: &Carrier| of(one).map(|(_, [a, b])| a.rank() + b.rank());
        let service = &self.pricer.problem.services[self.demand];
        let mix = cheapest_cover(service.carriers(), missing, price, &mut { MOST_STEPS });
        let mix = mix.filter(|mix| mix.iter().all(|&(_, count)| count <= MOST_PAIRS));
        let mut choices = Vec::new();
        for (carrier, count) in mix.ok_or(Halt::TooLarge)? {
            let pairs = (0..count).filter_map(|_| of(&carrier));
            choices.extend(pairs.flat_map(|(_, pair)| pair.clone()));
        }
        Ok(Some(choices))
    }

    fn cheapest(&mut self, kinds: &Kinds, barred: &Barred) -> Result<Option<Choice>, Halt> {
        self.pricer.clock.iter().try_for_each(Halt::check)?;
        let mut all = Vec::new();
        for &(carrier, allowed) in kinds {
            all.extend(self.pricer.cheapest(self.demand, carrier, allowed, barred)?);
        }
        Ok(all.into_iter().min_by(|a, b| a.price.cmp(&b.price).then(a.rank().total_cmp(&b.rank()))))
    }

    fn pair(&mut self, legs: [&Kinds; 2]) -> Result<Option<[Choice; 2]>, Halt> {
        let (network, are_alike) =
            (self.pricer.problem.instance.network(), std::ptr::eq(legs[0], legs[1]));
        let mut halt = None;
        for most in BRANCHINGS[..if self.pricer.is_exact { 1 } else { 2 }].iter().rev() {
            let (pair, is_exact) =
                PairSearch::run(network, self.protection, are_alike, *most, |at, barred| {
                    let with = self
                        .cheapest(legs[at], barred)
                        .map_err(|cause| halt = Some(cause))
                        .ok()??;
                    Some(Leg { price: with.price.into(), route: with.route.arcs(), with })
                });
            halt.map_or(Ok(()), Err)?;
            if is_exact || (pair.is_some() && !self.pricer.is_exact) {
                return Ok(pair.map(|legs| legs.map(|leg| leg.with)));
            }
        }
        Err(Halt::TooLarge)
    }
}
