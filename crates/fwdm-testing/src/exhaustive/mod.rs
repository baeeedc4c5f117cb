//! The optimum of a tiny instance by trying everything, straight from the definition of the problem.
//!
//! It reads only an instance's raw parts, and knows no dominance and no reduction.
//! The verifier judges the plan that it returns.

mod limits;
mod needs;
mod search;

use fwdm_model::{Features, Goal, Instance, Lightpath, ListedRoute, Plan, Traffic, verify};

pub use limits::GaveUp;
use limits::widest;
use needs::band_of;
use search::Search;

const _: () = assert!(Features::VERSION_3.has_every_rule(), "enumerate the new rule");

/// Under the objective `traffic`, every subset of the demands is tried.
const MOST_DEMANDS: usize = 12;

/// A plan of the best [score](Plan::score); none if no plan exists.
pub fn optimum(instance: &Instance) -> Result<Option<Plan>, GaveUp> {
    if instance.objective().is_priced() {
        return cheapest(instance, &|path| price(instance, path));
    }
    let mut search = Search::new(instance, &|_| 0.0)?;
    if instance.objective() == Goal::Traffic {
        for carried in by_falling_value(instance)? {
            if let Some(plan) = search.cheapest(widest(instance), &carried)? {
                return Ok(Some(judged(instance, plan)));
            }
        }
        return Ok(None);
    }
    let all = vec![true; instance.demands().len()];
    for band in 0..=widest(instance) {
        if let Some(plan) = search.cheapest(band, &all)? {
            return Ok(Some(judged(instance, plan)));
        }
    }
    none_in_band(instance)
}

/// A plan that carries every demand at the least total `price` of its lightpaths, which must
/// depend only on their modes, widths, routes and bands; none if no such plan exists.
pub fn cheapest(
    instance: &Instance,
    price: &dyn Fn(&Lightpath) -> f64,
) -> Result<Option<Plan>, GaveUp> {
    let all = vec![true; instance.demands().len()];
    match Search::new(instance, price)?.cheapest(widest(instance), &all)? {
        Some(plan) => Ok(Some(judged(instance, plan))),
        None => none_in_band(instance),
    }
}

/// What a lightpath pays under the instance's priced objective.
pub fn price(instance: &Instance, path: &Lightpath) -> f64 {
    let (demand, mode) =
        (&instance.demands()[path.demand], path.mode.map(|at| &instance.modes()[at]));
    let allows = |entry: &&ListedRoute| {
        entry.links == path.links
            && entry
                .bands
                .as_ref()
                .zip(band_of(instance, path))
                .is_none_or(|(all, band)| all.contains(&band))
            && match (demand.traffic, path.mode) {
                (Traffic::Slots(own), _) => entry.slots.unwrap_or(own) == path.width,
                (_, mode) => {
                    entry.modes.as_ref().zip(mode).is_none_or(|(all, mode)| all.contains(&mode))
                }
            }
    };
    let entries = demand.routes.iter().flat_map(|list| &list[..]).filter(allows);
    let of_entry = entries.map(|entry| entry.cost.unwrap_or(0.0)).reduce(f64::min).unwrap_or(0.0);
    match instance.objective() {
        Goal::Cost => mode.and_then(|mode| mode.cost).unwrap_or(0.0) + of_entry,
        Goal::Power => mode.and_then(|mode| mode.watts).unwrap_or(0.0),
        Goal::Km => path.links.iter().filter_map(|&link| instance.links()[link].km).sum(),
        Goal::Hops => path.links.len() as f64,
        Goal::SlotHops => f64::from(path.width + instance.guard_slots()) * path.links.len() as f64,
        other => panic!("{other:?} has no prices"),
    }
}

/// Finding no plan proves that there is none only if the band has an end.
fn none_in_band(instance: &Instance) -> Result<Option<Plan>, GaveUp> {
    instance.max_slots().map(|_| None).ok_or(GaveUp)
}

fn judged(instance: &Instance, plan: Plan) -> Plan {
    let violations = verify(instance, &plan);
    assert!(violations.is_empty(), "the enumerated plan is invalid: {violations:?}");
    plan
}

/// Every subset of the demands that includes all with a fixed lightpath, most valuable first.
fn by_falling_value(instance: &Instance) -> Result<Vec<Vec<bool>>, GaveUp> {
    let demands = instance.demands();
    if demands.len() > MOST_DEMANDS {
        return Err(GaveUp);
    }
    let value = |carried: &Vec<bool>| -> f64 {
        let own = demands.iter().zip(carried).filter(|&(_, &is_carried)| is_carried);
        own.map(|(demand, _)| match (demand.value, demand.traffic) {
            (Some(value), _) | (None, Traffic::Gbps(value)) => value,
            (None, Traffic::Slots(slots)) => slots.into(),
            (None, other) => panic!("{other:?} has no value"),
        })
        .sum()
    };
    let mut subsets: Vec<Vec<bool>> = (0..1 << demands.len())
        .map(|bits| (0..demands.len()).map(|demand| bits >> demand & 1 == 1).collect())
        .collect();
    subsets.retain(|carried| instance.fixed().iter().all(|path| carried[path.demand]));
    subsets.sort_by(|a, b| value(b).total_cmp(&value(a)));
    Ok(subsets)
}
