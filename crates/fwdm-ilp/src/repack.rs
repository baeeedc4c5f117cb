//! First fit, to turn a plan into one that a formulation admits.

use std::collections::HashMap;

use fwdm_model::{Features, Instance, Lightpath, Metric, Occupancy, Plan, Router};
use fwdm_service::{LegalRoutes, RouteCarriers};

use crate::added::{Added, Mate, plan_with};
use crate::problem::Problem;
use crate::reductions::stand_ins::StandIns;
use crate::reroute::carrier_on;
use crate::settings::Formulation;

/// Precondition: each lightpath that is not fixed may take other slots by itself, and another
/// route if it has no mate.
const SOUND_UNDER: Features = Features::WITH_ROUTE_RULES;

/// The shortest routes that a lightpath also tries if `with_detours` is set.
const DETOURS: usize = 4;

/// Places the lightpaths again, lowest first, each as low as it fits, on routes that the model has.
/// One takes another candidate route only if its first would end above the plan's own slots.
///
/// If all keep their routes and the paper's rules do not apply, none moves up, and each then
/// starts at 0 or right above another or a taken run. None if a lightpath has no route, time runs
/// out, or the precondition fails.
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
        let service = instance.service(demand);
        let carrier = service.carrier_of(one.path.mode, one.path.width)?;
        let candidates: Vec<_> = match &problem.routes {
            _ if one.mate != Mate::None => vec![(carrier, own.clone())],
            Some(routes) if !routes.of_demand[demand].contains(&own) => {
                let stand_ins = StandIns::new(problem, demand);
                let on = |route: &Vec<usize>| {
                    let allowed = RouteCarriers::new(instance, demand, route);
                    let carrier = match service.may_split() {
                        true => Some(carrier).filter(|carrier| allowed.contains(carrier))?,
                        false => carrier_on(&service, service.required(), &allowed)?,
                    };
                    Some((stand_ins.best(carrier, &allowed), route.clone()))
                };
                routes.of_demand[demand].iter().filter_map(on).collect()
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
            // On its own route it keeps its fibres. Any other choice could push a later lightpath up.
            let fibres = if *route == own { &one.path.fibres[..] } else { &[] };
            let (mut path, mut lowest) = (Lightpath::new(instance, demand, carrier, route, 0), 0);
            loop {
                path.first_slot = occupancy.first_fit_on(route, fibres, carrier.width, lowest);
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
        for (hop, &arc) in route.iter().enumerate() {
            path.fibres[hop] =
                occupancy.take_fibre(arc, fibres.get(hop).copied(), path.first_slot, path.width);
        }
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
