//! A demand gets variables only for the carriers, and the mixes of them, that it can ever need.
//!
//! A mix is needed unless it has a spare lightpath or a [replaceable](fwdm_model::Dominance) one. A
//! lightpath of a pair cannot be replaced by several, so a protected demand keeps every mix that has no
//! spare pair.

use fwdm_model::{Carrier, Features, Instance, Lightpath, Service};
use fwdm_service::RouteCarriers;

use super::stand_ins::StandIns;
use crate::added::{Added, Mate, pairs};
use crate::problem::Problem;

/// Precondition: a new lightpath or pair may be dropped if its demand has enough capacity without it.
/// `Dominance` states its own precondition for replacing a lightpath.
const SOUND_UNDER: Features = Features::VERSION_3;

/// The most steps for enumerating one demand's mixes. Beyond that, the demand gets a plain knapsack
/// row.
const MOST_STEPS: u64 = 2_000;

/// The carriers and mixes for which a demand gets variables.
pub(crate) struct Usable {
    /// Narrowest first.
    pub carriers: Vec<Carrier>,
    /// The count of each carrier in each mix, if the mixes could be listed.
    pub mixes: Option<Vec<Vec<u64>>>,
}

/// An upper bound on the lightpaths of a demand that can use the same slot: the fibres out of its
/// source or into its target, whichever are fewer.
pub(crate) fn end_fibres(instance: &Instance, demand: usize) -> u64 {
    let (network, ends) = (instance.network(), &instance.demands()[demand]);
    let fibres = |arcs: &[usize]| -> u64 {
        arcs.iter().map(|&arc| u64::from(network.lanes()[network.arcs()[arc].lane].fibres)).sum()
    };
    fibres(network.outgoing(ends.from)).min(fibres(network.incoming(ends.to)))
}

/// The most lightpaths of one carrier that a demand can need, if that is known.
pub(crate) fn most_lightpaths(
    problem: &Problem<'_>,
    service: &Service,
    carrier: &Carrier,
) -> Option<u64> {
    // An extension may want spare lightpaths, but not for a demand that has exactly one.
    let is_known = match service.may_split() {
        true => problem.allows(SOUND_UNDER),
        false => problem.instance.features().is_subset(SOUND_UNDER),
    };
    is_known.then(|| service.required().div_ceil(carrier.capacity))
}

/// The carriers that can end within `band` slots, and their mixes of at most `cells` slots in all. It
/// adds its work to `steps`. If `steps` is none, the budget is spent and nothing is reduced.
pub(crate) fn usable(
    problem: &Problem<'_>,
    demand: usize,
    band: u32,
    cells: u64,
    steps: Option<&mut u64>,
) -> Usable {
    let dominance = problem.dominance(demand);
    let all = dominance.carriers();
    let Some(steps) = steps.filter(|_| problem.allows(SOUND_UNDER)) else {
        let carriers = all.iter().copied().filter(|carrier| carrier.lowest_end() <= band).collect();
        return Usable { carriers, mixes: None };
    };
    let mut positions = dominance.undominated(steps);
    positions.retain(|&at| all[at].lowest_end() <= band);
    let carriers: Vec<_> = positions.iter().map(|&at| all[at]).collect();
    // The mixes of a demand that may not split are its carriers, and one row chooses among them.
    if carriers.len() > 1 && !problem.instance.service(demand).may_split() {
        return Usable { carriers, mixes: None };
    }
    let covers = Covers::of(problem, &carriers, problem.instance.required(demand), cells);
    let is_needed = |counts: &Vec<u64>| {
        let parts = || positions.iter().zip(counts).filter(|&(_, &count)| count > 0);
        let total: u64 = parts().map(|(&at, count)| all[at].capacity * count).sum();
        parts().all(|(&at, _)| dominance.replacement(at, total - all[at].capacity, steps).is_none())
    };
    let mixes =
        (covers.steps <= MOST_STEPS).then(|| covers.found.into_iter().filter(is_needed).collect());
    *steps += covers.steps;
    Usable { carriers, mixes }
}

/// The most pairs that a protected demand can need, and its mixes of pairs if they could be enumerated.
/// Each pair provides one of `levels`. `cells` is the slots available to one side of all pairs
/// together.
pub(crate) fn of_pairs(
    problem: &Problem<'_>,
    service: &Service,
    levels: &[Carrier],
    cells: u64,
    steps: Option<&mut u64>,
) -> (u64, Option<Vec<Vec<u64>>>) {
    let most = |level: &Carrier| {
        let room = cells / u64::from(level.width + problem.instance.guard_slots());
        most_lightpaths(problem, service, level).map_or(room, |most| most.min(room))
    };
    let unlisted = (levels.iter().map(most).max().unwrap_or(0), None);
    let Some(steps) = steps.filter(|_| problem.allows(SOUND_UNDER)) else { return unlisted };
    let Covers { mut found, steps: spent, .. } =
        Covers::of(problem, levels, service.required(), cells);
    *steps += spent;
    if spent > MOST_STEPS {
        return unlisted;
    }
    found.retain(|counts| {
        let parts = || levels.iter().zip(counts).filter(|&(_, &count)| count > 0);
        let total: u64 = parts().map(|(level, count)| level.capacity * count).sum();
        parts().all(|(level, _)| total - level.capacity < service.required())
    });
    (found.iter().map(|counts| counts.iter().sum()).max().unwrap_or(0), Some(found))
}

/// An enumeration of the mixes that carry a demand.
struct Covers {
    guard: u32,
    counts: Vec<u64>,
    found: Vec<Vec<u64>>,
    steps: u64,
}

impl Covers {
    fn of(problem: &Problem<'_>, carriers: &[Carrier], required: u64, cells: u64) -> Self {
        let guard = problem.instance.guard_slots();
        let mut covers =
            Self { guard, counts: vec![0; carriers.len()], found: Vec::new(), steps: 0 };
        covers.list(carriers, required, cells);
        covers
    }

    /// Tries each count of the last carrier, and recurses on the carriers before it.
    fn list(&mut self, carriers: &[Carrier], missing: u64, cells: u64) {
        self.steps += 1;
        if missing == 0 {
            return self.found.push(self.counts.clone());
        }
        let Some((last, rest)) = carriers.split_last() else { return };
        let (enough, each) = (missing.div_ceil(last.capacity), u64::from(last.width + self.guard));
        for count in if rest.is_empty() { enough } else { 0 }..=enough.min(cells / each) {
            if self.steps > MOST_STEPS {
                break;
            }
            self.counts[rest.len()] = count;
            self.list(rest, missing.saturating_sub(count * last.capacity), cells - count * each);
        }
        self.counts[rest.len()] = 0;
    }
}

/// The lightpaths of a valid plan with every spare one dropped and every replaceable one replaced,
/// so that a reduced model can hold them.
pub(crate) fn without_replaceable(problem: &Problem<'_>, mut added: Vec<Added>) -> Vec<Added> {
    let instance = problem.instance;
    added.sort_by_key(|one| one.path.demand);
    let mut kept = Vec::new();
    for own in added.chunk_by(|a, b| a.path.demand == b.path.demand) {
        let demand = own[0].path.demand;
        let (service, stand_ins) = (instance.service(demand), StandIns::new(problem, demand));
        let mut own =
            if service.protection().is_some() { own.to_vec() } else { replaced(problem, own) };
        for one in &mut own {
            if let Some(carrier) = one.path.carrier(instance) {
                let best = stand_ins
                    .best(carrier, &RouteCarriers::new(instance, demand, &one.arcs(instance)));
                (one.path.mode, one.path.width) = (best.mode, best.width);
            }
        }
        drop_spare_pairs(problem, service.required(), &mut own);
        kept.append(&mut own);
    }
    kept
}

fn drop_spare_pairs(problem: &Problem<'_>, required: u64, added: &mut Vec<Added>) {
    let offered = |pair: [usize; 2]| (pair, problem.offered_by(pair.map(|at| &added[at].path)));
    let pairs: Vec<_> = pairs(added).into_iter().map(offered).collect();
    let mut total: u128 = pairs.iter().map(|&(_, offered)| u128::from(offered)).sum();
    let mut is_kept = vec![true; added.len()];
    for ([one, other], offered) in pairs {
        if total - u128::from(offered) >= required.into() {
            total -= u128::from(offered);
            (is_kept[one], is_kept[other]) = (false, false);
        }
    }
    let mut is_kept = is_kept.into_iter();
    added.retain(|_| is_kept.next() == Some(true));
}

/// Drops or replaces lightpaths of one unprotected demand until none is spare or replaceable.
fn replaced(problem: &Problem<'_>, own: &[Added]) -> Vec<Added> {
    let dominance = problem.dominance(own[0].path.demand);
    let carriers = dominance.carriers();
    let position = |path: &Lightpath| {
        let own = path.carrier(problem.instance)?;
        carriers.iter().position(|one| *one == own)
    };
    let mut paths: Vec<_> =
        own.iter().filter_map(|one| Some((position(&one.path)?, one.path.clone()))).collect();
    let mut total: u64 = paths.iter().map(|&(at, _)| carriers[at].capacity).sum();

    let mut index = 0;
    while let Some(&(at, _)) = paths.get(index) {
        let others = total - carriers[at].capacity;
        // The search may give up. So also try the replacement that ruled the carrier out of the model.
        let replacement = dominance
            .replacement(at, others, &mut 0)
            .or_else(|| dominance.replacement(at, 0, &mut 0));
        let Some(replacement) = replacement else {
            index += 1;
            continue;
        };
        let (_, mut path) = paths.swap_remove(index);
        let before = std::mem::replace(&mut total, others);
        for at in replacement {
            (path.mode, path.width) = (carriers[at].mode, carriers[at].width);
            paths.push((at, path.clone()));
            path.first_slot += path.width + problem.instance.guard_slots();
            total += carriers[at].capacity;
        }
        // With more capacity, a lightpath that was kept may have become replaceable.
        if total > before {
            index = 0;
        }
    }
    paths.into_iter().map(|(_, path)| Added { path, mate: Mate::None }).collect()
}
