//! Gives a routing its slots. Each lightpath becomes a demand of a new instance, and lists its
//! [alternatives](super::alternatives) as routes. Any solver can then pack them.

use std::collections::HashSet;

use fwdm_model::{
    Demand, Event, Goal, Instance, Lightpath, Limits, ListedRoute, Plan, Reserved, SolveError,
    Solver, solve_verified,
};

use super::alternatives::alternatives;
use super::matrix::{Candidate, Matrix, Routing, excess};
use crate::added::{Added, plan_with};

/// The largest price or value in the new instance. Its prices count to millionths.
const LARGEST: f64 = 1_000.0;

/// What the packer is asked for.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// The fewest slots. It stops at this many.
    Slots(u32),
    /// The least objective within the slots that the rows allow.
    Cheapest,
    /// The most traffic within those slots. Leaving a demand out may break a row.
    Traffic,
}

/// A valid plan, unless it exceeds `max_slots`; none if the packer finds none.
pub(super) fn pack(
    (instance, matrix): (&Instance, &Matrix),
    routing: &Routing,
    aim: Aim,
    (packer, limits): (&dyn Solver, &Limits),
) -> Result<Option<Plan>, SolveError> {
    let mut routing = routing.clone();
    if routing.added.is_empty() {
        return Ok(Some(plan_with(instance, Vec::new())));
    }
    if !matches!(aim, Aim::Slots(_)) {
        routing.values[matrix.slots] = most_slots(matrix, &routing.values);
    }
    let lists =
        alternatives((instance, matrix), &routing, matches!(aim, Aim::Slots(_)), limits.seed);
    let derived = derived((instance, matrix), &routing, &lists, aim)?;
    let limits = limits.clone().cancel(limits.cancel.child());
    let stop_at_target = |event| match (event, aim) {
        (Event::Plan(slots), Aim::Slots(target)) if slots <= target => limits.cancel.cancel(),
        _ => {}
    };
    let Some(packed) = solve_verified(packer, &derived, &limits, &stop_at_target)?.plan else {
        return Ok(None);
    };
    let demand_of = |at: usize| routing.added[at].path.demand;
    let lost: HashSet<_> = packed.blocked(&derived).into_iter().map(demand_of).collect();
    let placed = packed.lightpaths.iter().filter(|path| !lost.contains(&demand_of(path.demand)));
    let added = placed.filter_map(|path| {
        let (arcs, demand) = (Vec::from_iter(path.arcs(&derived)), demand_of(path.demand));
        let chosen = lists[path.demand].iter().find(|it| {
            it.arcs == arcs
                && it.carrier.width == path.width
                && it.carrier.band() == path.band(instance)
        })?;
        let mut own = Lightpath::new(instance, demand, &chosen.carrier, &arcs, path.first_slot);
        own.fibres.clone_from(&path.fibres);
        Some(Added { path: own, mate: routing.added[path.demand].mate })
    });
    Ok(lost
        .iter()
        .all(|&demand| instance.may_block(demand))
        .then(|| plan_with(instance, added.collect())))
}

/// The most slots that the band and the extension's rows allow, with all else as it stands.
fn most_slots(matrix: &Matrix, values: &[f64]) -> f64 {
    let spare = matrix.added_rows().iter().filter_map(|row| {
        let &(_, weight) = row.terms.iter().find(|&&(at, _)| at == matrix.slots)?;
        let (excess, rounding) = excess(row, values);
        (weight > 0.0 || row.equality)
            .then(|| ((rounding - excess) / weight.abs()).floor().max(0.0))
    });
    spare
        .map(|spare| values[matrix.slots] + spare)
        .fold(matrix.columns[matrix.slots].upper, f64::min)
}

fn derived(
    (instance, matrix): (&Instance, &Matrix),
    routing: &Routing,
    lists: &[Vec<&Candidate>],
    aim: Aim,
) -> Result<Instance, SolveError> {
    let (network, mut builder) = (instance.network(), instance.to_builder());
    for path in std::mem::take(&mut builder.fixed) {
        for (arc, &fibre) in path.arcs(instance).map(|arc| &network.arcs()[arc]).zip(&path.fibres) {
            let mut range = Reserved::new(path.first_slot, path.width).link(arc.link);
            (range.from, range.fibre) = (Some(arc.from), Some(fibre));
            builder.reserved.push(range);
        }
    }
    let slots = Some((routing.values[matrix.slots] as u32).max(1));
    (builder.objective, builder.max_slots) = match aim {
        Aim::Slots(_) => (Goal::Slots, None),
        Aim::Cheapest => (Goal::Cost, slots),
        Aim::Traffic => (Goal::Traffic, slots),
    };
    let cost = |one: &Candidate| matrix.columns[one.column].cost;
    let least =
        |list: &[&Candidate]| list.iter().map(|one| cost(one)).fold(f64::INFINITY, f64::min);
    let extras = lists.iter().flat_map(|list| list.iter().map(|one| cost(one) - least(list)));
    let price_scale = scale_of(extras.fold(0.0, f64::max));
    let largest_value =
        instance.value_units().iter().max().map_or(1.0, |&units| units.max(1) as f64);
    let mut lightpaths = vec![0.0; instance.demands().len()];
    routing.added.iter().for_each(|one| lightpaths[one.path.demand] += 1.0);
    let demand = |(one, list): (&Added, &Vec<&Candidate>)| {
        let (at, least) = (one.path.demand, least(list));
        let entry = |one: &&Candidate| {
            let links = one.arcs.iter().map(|&arc| network.arcs()[arc].link).collect();
            let mut entry = ListedRoute::new(links).slots(one.carrier.width);
            entry.bands = one.carrier.band().map(|band| vec![band]);
            if matches!(aim, Aim::Cheapest) {
                entry.cost((cost(one) - least) * price_scale)
            } else {
                entry
            }
        };
        let ends = &instance.demands()[at];
        let mut demand =
            Demand::slots(ends.from, ends.to, one.path.width).routes(list.iter().map(entry));
        demand.value = matches!(aim, Aim::Traffic).then(|| match instance.may_block(at) {
            true => (LARGEST * instance.value_units()[at] as f64 / largest_value / lightpaths[at])
                .ceil(),
            false => 10.0 * LARGEST,
        });
        demand
    };
    builder.demands = routing.added.iter().zip(lists).map(demand).collect();
    builder
        .build()
        .map_err(|error| SolveError::Failed(format!("a routing cannot be packed: {error}")))
}

/// A power of ten that brings this price to at most [`LARGEST`], so that whole prices keep their common divisor.
fn scale_of(largest: f64) -> f64 {
    if largest > LARGEST { 10_f64.powf(-(largest / LARGEST).log10().ceil()) } else { 1.0 }
}
