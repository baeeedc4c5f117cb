//! Proofs of a single case: the best bound that one set of weights proves, and their simplest form.

use fwdm_model::Clock;

use super::halt::Halt;
use super::pricing::Pricer;
use super::problem::Problem;
use super::services::UNSERVABLE;
use super::weights::Weights;

/// The largest multipliers of the coarse roundings, which give a proof that a person can read.
const COARSE: [u64; 5] = [1, 2, 4, 12, 120];

/// The highest capacity, from `lowest` on, that the weights rule out.
pub(super) fn highest_ruled_out(
    problem: &Problem,
    weights: &Weights,
    lowest: u32,
    clock: &Clock,
) -> Result<Option<u32>, Halt> {
    // Once every carrier fits above the unevenly weighted starts, more room changes no price, unless it
    // opens a band.
    let alike_from = weights.holes_end.or((!weights.depend_on_start()).then_some(0));
    let alike_from = alike_from.filter(|_| problem.instance.bands().is_empty());
    let settled = alike_from.map_or(u32::MAX, |start| start + problem.widest);
    let mut latest = None;
    let mut rules_out = |capacity: u32| {
        let room = capacity.min(settled);
        let needed = match latest {
            Some((known, needed)) if known == room => needed,
            _ => Pricer::new(problem, weights, room).total(clock)?,
        };
        latest = Some((room, needed));
        Ok::<_, Halt>(needed > weights.offered(problem, capacity))
    };
    if !rules_out(lowest)? {
        return Ok(None);
    }
    let (mut highest, mut step) = (lowest, 1);
    while step > 0 {
        match highest + step <= problem.most_capacity() && rules_out(highest + step)? {
            true => (highest, step) = (highest + step, 2 * step),
            false => step /= 2,
        }
    }
    Ok(Some(highest))
}

/// The coarsest rounding of the weights that still rules out the capacity.
pub(super) fn coarsest(
    problem: &Problem,
    weights: Weights,
    capacity: u32,
    clock: &Clock,
) -> Weights {
    let rules_out = |coarse: &Weights| {
        let needed = Pricer::new(problem, coarse, capacity).total(clock);
        needed.is_ok_and(|needed| needed > coarse.offered(problem, capacity))
    };
    let roundings = COARSE.iter().map(|&largest| weights.coarse(largest));
    let found = roundings.take_while(|coarse| *coarse != weights).find(rules_out);
    found.unwrap_or(weights)
}

/// The fewest units that the weights show every plan to spend, on blocked demands or on prices; none if
/// there is no plan at all.
pub(super) fn least_spent(
    problem: &Problem,
    weights: &Weights,
    capacity: u32,
    clock: &Clock,
) -> Result<Option<u64>, Halt> {
    let needed = Pricer::new(problem, weights, capacity).total(clock)?;
    let (value, allowance) = (u128::from(weights.value), u128::from(problem.allowance));
    Ok(match needed.saturating_sub(weights.offered(problem, capacity) - value * allowance) {
        0 => Some(0),
        excess if value == 0 || needed >= UNSERVABLE || excess > value * u128::from(u64::MAX) => {
            None
        }
        excess => Some(excess.div_ceil(value) as u64),
    })
}
