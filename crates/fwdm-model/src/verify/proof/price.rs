//! The least that the demands pay, over every mix of modes, legal route, first slot and fibre.
//!
//! Sums saturate, which can only understate a price.

use super::answers::Answers;
use super::cells::Cells;
use super::charges::Charges;
use super::pairs::Pairs;
use super::routes::Routes;
use super::task::{Task, cheapest_mix, irreplaceable, task};
use crate::Instance;

/// The least total price of all demands. Returns none if a demand cannot be served, or if a fixed
/// lightpath ends above `slots`.
pub(super) fn of_all_demands(
    instance: &Instance,
    slots: u32,
    cells: &[Cells],
    (value_weight, charges): (u64, Option<Charges>),
    answers: &Answers,
) -> Result<Option<u128>, String> {
    let mut fixed = vec![Vec::new(); instance.demands().len()];
    for (index, path) in instance.fixed().iter().enumerate() {
        if path.end_slot() > slots {
            return Ok(None);
        }
        fixed[path.demand].push(index);
    }
    let mut routes = Routes::new(instance, slots, cells, charges);
    let mut demands: Vec<_> = instance.demands().iter().enumerate().collect();
    // One unservable demand ends the check, so a known one is priced first. The order does not change
    // the sum.
    let suspect = instance.known_obstacle();
    demands.sort_by_key(|&(index, demand)| (Some(index) != suspect, demand.from));
    let mut total = 0u128;
    for (index, demand) in demands {
        let task = task(instance, index, &fixed[index]);
        let served = match demand.protection {
            None => unprotected(&task, &mut routes, answers)?,
            Some(protection) => Pairs::price(&task, protection, &mut routes, answers)?,
        };
        let may_lack_lightpaths = fixed[index].is_empty() && !answers.number_any(index);
        let value = instance.value_units().get(index).filter(|_| may_lack_lightpaths);
        let blocked = value.map(|&units| u128::from(units) * u128::from(value_weight));
        let Some(price) = served.into_iter().chain(blocked).min() else { return Ok(None) };
        total = total.saturating_add(price);
    }
    Ok(Some(total))
}

fn unprotected(
    task: &Task,
    routes: &mut Routes,
    answers: &Answers,
) -> Result<Option<u128>, String> {
    let (mut total, mut missing, mut offers) = (0u128, task.missing, Vec::new());
    // A kind that others can replace may be the cheap one.
    let kinds = if routes.charges.is_some() { task.kinds.clone() } else { irreplaceable(task) };
    for kind in &kinds {
        let lightpaths = answers.of(task.index, kind);
        for known in &lightpaths.numbered {
            let Some(found) = routes.cheapest(task.demand, kind, known, &[])? else {
                return Ok(None);
            };
            total = total.saturating_add(found.price);
            missing = missing.saturating_sub(kind.rate);
        }
        let found = routes.cheapest(task.demand, kind, &lightpaths.others, &[])?;
        offers.extend(found.map(|found| (found.price, kind.rate)));
    }
    Ok(cheapest_mix(&offers, missing)?.map(|price| total.saturating_add(price)))
}
