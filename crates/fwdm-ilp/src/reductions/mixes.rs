//! A demand gets variables only for the carriers, and the mixes of them, that it can ever need.
//!
//! Those are the mixes without a spare lightpath or a [replaceable](Dominance) one.

use fwdm_model::{Carrier, Dominance, Features, Lightpath, Plan, Service};

use crate::objective::Objective;
use crate::problem::Problem;

/// Precondition: a lightpath that its demand's capacity does not need may be dropped.
/// [`Dominance`] has its own for replacing one.
const SOUND_UNDER: Features = Features::VERSION_1;

/// Steps of one enumeration of mixes. Beyond them the demand gets a plain knapsack row.
const MOST_STEPS: u64 = 2_000;

/// What a demand may use.
pub(crate) struct Usable {
    /// Narrowest first.
    pub carriers: Vec<Carrier>,
    /// The count of each carrier in each mix, if the mixes could be listed.
    pub mixes: Option<Vec<Vec<u64>>>,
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

/// The carriers of at most `band` slots, and their mixes of at most `cells`. It adds its work to
/// `steps`. None means that the budget is spent, and then nothing is reduced.
pub(crate) fn usable(
    problem: &Problem<'_>,
    demand: usize,
    band: u32,
    cells: u64,
    steps: Option<&mut u64>,
) -> Usable {
    let dominance = dominance(problem, demand);
    let all = dominance.carriers();
    let Some(steps) = steps.filter(|_| problem.allows(SOUND_UNDER)) else {
        let carriers = all.iter().copied().filter(|carrier| carrier.width <= band).collect();
        return Usable { carriers, mixes: None };
    };
    let mut positions = dominance.undominated(steps);
    positions.retain(|&at| all[at].width <= band);
    let carriers: Vec<_> = positions.iter().map(|&at| all[at]).collect();
    let guard = problem.instance.guard_slots();
    let mut covers = Covers { guard, counts: vec![0; carriers.len()], found: Vec::new(), steps: 0 };
    covers.list(&carriers, problem.instance.required(demand), cells);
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

fn dominance(problem: &Problem<'_>, demand: usize) -> Dominance {
    let (instance, objective) = (problem.instance, problem.settings.objective);
    instance.service(demand).dominance(|carrier| match objective {
        // A replacement keeps the route, so what counts is the number of lightpaths on it.
        Objective::Hops | Objective::Km => 1.0,
        _ => objective.of_mode(instance, carrier.mode),
    })
}

/// An enumeration of the mixes that carry a demand.
struct Covers {
    guard: u32,
    counts: Vec<u64>,
    found: Vec<Vec<u64>>,
    steps: u64,
}

impl Covers {
    /// Chooses the count of the last of `carriers`, and so on down.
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

/// A valid plan with every replaceable lightpath replaced, so that a reduced model can hold it.
pub(crate) fn without_replaceable(problem: &Problem<'_>, plan: &Plan) -> Plan {
    let mut sorted: Vec<_> = plan.lightpaths.iter().collect();
    sorted.sort_by_key(|path| path.demand);
    let mut lightpaths = Vec::new();
    for paths in sorted.chunk_by(|a, b| a.demand == b.demand) {
        let dominance = dominance(problem, paths[0].demand);
        let carriers = dominance.carriers();
        let position = |path: &Lightpath| carriers.iter().position(|c| c.mode == path.mode);
        let mut paths: Vec<_> =
            paths.iter().filter_map(|&path| Some((position(path)?, path.clone()))).collect();
        let mut total: u64 = paths.iter().map(|&(at, _)| carriers[at].capacity).sum();

        let mut index = 0;
        while let Some(&(at, _)) = paths.get(index) {
            let others = total - carriers[at].capacity;
            // The search for a replacement may give up, so the one that ruled a carrier out is tried too.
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
        lightpaths.extend(paths.into_iter().map(|(_, path)| path));
    }
    Plan::new(lightpaths)
}
