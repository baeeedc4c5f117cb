//! Repacks a plan by first fit, so that it is feasible in a formulation.

use std::collections::HashMap;

use fwdm_model::{Features, Instance, Lightpath, Metric, Occupancy, Plan, Router};
use fwdm_service::carriers::narrowest_in_each_band;
use fwdm_service::{LegalRoutes, RouteCarriers};

use crate::added::{Added, Mate, plan_with};
use crate::formulation::Formulation;
use crate::problem::Problem;
use crate::reductions::stand_ins::StandIns;
use crate::reroute::carriers_for;

/// Precondition: a new lightpath may move to other slots independently of the others, and to another
/// route unless it has a protection partner.
const SOUND_UNDER: Features = Features::VERSION_3;

/// The number of shortest routes that a lightpath also tries if `with_detours` is set.
const DETOURS: usize = 4;

/// Places the lightpaths by first fit, in the order of their old first slots, on routes that the model
/// has. A lightpath takes its first candidate route unless that would raise the plan's highest slot.
///
/// If no route changes and the formulation is not the paper's, no lightpath moves up, and each starts
/// at 0, at its band's start, or right above another lightpath or a reserved range. Returns none if a
/// lightpath has no route, time runs out, or the precondition fails.
pub(crate) fn repack(
    problem: &Problem<'_>,
    mut added: Vec<Added>,
    with_detours: bool,
) -> Option<Plan> {
    let instance = problem.instance;
    instance.features().is_subset(SOUND_UNDER).then_some(())?;
    added.sort_by_key(|one| one.path.first_slot);
    let mut router = Router::new(instance, Metric::Hops);
    let mut occupancy = Occupancy::new(instance);
    // Only the paper's ILP has rules between the lightpaths of one demand.
    let mut of_demand = HashMap::<usize, Vec<Lightpath>>::new();
    let slots = added.iter().map(|one| one.path.end_slot()).fold(instance.fixed_slots(), u32::max);
    for one in &mut added {
        if problem.clock.stop().is_some() {
            return None;
        }
        let (demand, own) = (one.path.demand, one.arcs(instance));
        let carrier = one.path.carrier(instance)?;
        let candidates: Vec<_> = match &problem.routes {
            _ if one.mate != Mate::None => vec![(carrier, own.clone())],
            Some(routes) if !routes.of_demand[demand].contains(&own) => {
                let stand_ins = StandIns::new(problem, demand);
                let on = |route: &Vec<usize>| {
                    let allowed = RouteCarriers::new(instance, demand, route);
                    let each = narrowest_in_each_band(&allowed, carriers_for(instance, &one.path))
                        .into_iter();
                    Vec::from_iter(
                        each.map(|carrier| (stand_ins.best(carrier, &allowed), route.clone())),
                    )
                };
                routes.of_demand[demand].iter().flat_map(on).collect()
            }
            _ => {
                let legal = LegalRoutes::new(instance, demand, &[carrier]);
                let detours =
                    with_detours.then(|| legal.k_shortest(&mut router, DETOURS, |_| true));
                let routes = std::iter::once(own.clone()).chain(detours.unwrap_or_default());
                routes.map(|route| (carrier, route)).collect()
            }
        };
        let siblings = of_demand.get(&demand).map_or(&[][..], Vec::as_slice);
        let mut fits = candidates.iter().map(|(carrier, route)| {
            // A lightpath that keeps its route keeps its fibres, since other fibres could push a later
            // one up.
            let fibres = if *route == own { &one.path.fibres[..] } else { &[] };
            let (mut path, mut lowest) = (Lightpath::new(instance, demand, carrier, route, 0), 0);
            loop {
                path.first_slot = occupancy.first_fit_of_on(route, fibres, carrier, lowest);
                if !siblings.iter().any(|other| breaks_paper_rules(instance, &path, other)) {
                    return (path, route, fibres);
                }
                lowest = path.first_slot + 1;
            }
        });
        let first = fits.next()?;
        let (mut path, route, fibres) = match first.0.end_slot() <= slots {
            true => first,
            false => std::iter::once(first).chain(fits).min_by_key(|(path, ..)| path.end_slot())?,
        };
        path.fibres = occupancy.take_fibres(route, fibres, path.first_slot, path.width).collect();
        if problem.settings.formulation == Formulation::Paper {
            of_demand.entry(demand).or_default().push(path.clone());
        }
        one.path = path;
    }
    Some(plan_with(instance, added))
}

/// Whether two lightpaths of one demand break the paper's constraints (2), (10) and (11).
fn breaks_paper_rules(instance: &Instance, one: &Lightpath, other: &Lightpath) -> bool {
    let apart = one.first_slot.abs_diff(other.first_slot);
    let is_near = one.mode == other.mode && apart < one.width + instance.guard_slots();
    apart == 0
        || is_near && one.arcs(instance).any(|arc| other.arcs(instance).any(|own| own == arc))
}
