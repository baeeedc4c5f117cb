//! First fit, to turn a plan into one that a formulation admits.

use std::collections::HashMap;
use std::ops::Range;

use fwdm_model::{Carrier, Features, Lightpath, Metric, Occupancy, Plan, Router};

use crate::added::{Added, Mate, plan_with};
use crate::problem::Problem;
use crate::reductions::stand_ins::StandIns;
use crate::reroute::carrier_on;
use crate::settings::Formulation;

/// Precondition: each lightpath that is not fixed may take other slots by itself, and another
/// route if it has no mate.
const SOUND_UNDER: Features = Features::VERSION_2;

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
    let mut packing = Packing::new(problem);
    let slots = added.iter().map(|one| one.path.end_slot()).fold(instance.fixed_slots(), u32::max);
    for one in &mut added {
        if problem.clock.stop().is_some() {
            return None;
        }
        let (demand, own) = (one.path.demand, one.arcs(instance));
        let (service, ends) = (instance.service(demand), &instance.demands()[demand]);
        let carrier = service.carrier(one.path.mode)?;
        let candidates: Vec<_> = match &problem.routes {
            _ if one.mate != Mate::None => vec![(carrier, own.clone())],
            Some(routes) if !routes.of_demand[demand].contains(&own) => {
                let stand_ins = StandIns::new(problem, demand);
                let on = |route: &Vec<usize>| {
                    let mm = instance.network().route_mm(route);
                    let carrier = match service.may_split() {
                        true => Some(carrier).filter(|carrier| carrier.reach_mm >= mm)?,
                        false => carrier_on(&service, service.required(), mm)?,
                    };
                    Some((stand_ins.best(carrier, mm), route.clone()))
                };
                routes.of_demand[demand].iter().filter_map(on).collect()
            }
            _ => {
                let detours = with_detours
                    .then(|| router.k_shortest(ends.from, ends.to, carrier.reach_mm, DETOURS));
                let routes = std::iter::once(own.clone()).chain(detours.unwrap_or_default());
                routes.map(|route| (carrier, route)).collect()
            }
        };
        let mut fits = candidates.iter().map(|(carrier, route)| {
            let fibres = if *route == own { &one.path.fibres[..] } else { &[] };
            packing.first_fit(demand, carrier, route, fibres)
        });
        let first = fits.next()?;
        let path = match first.end_slot() <= slots {
            true => first,
            false => std::iter::once(first).chain(fits).min_by_key(Lightpath::end_slot)?,
        };
        packing.take(&path);
        one.path = path;
    }
    Some(plan_with(instance, added))
}

struct Packing<'a> {
    problem: &'a Problem<'a>,
    /// For the lanes whose fibres are alike.
    occupancy: Occupancy<'a>,
    /// For the others: the held cells of each fibre, ascending. [`Occupancy`] would choose the
    /// fibre itself, and so could push a later lightpath up.
    fibres: HashMap<usize, Vec<Vec<Range<u32>>>>,
    /// Kept only for `ilp-paper`.
    of_demand: HashMap<usize, Vec<Placed>>,
}

struct Placed {
    mode: Option<usize>,
    first_slot: u32,
    route: Vec<usize>,
}

impl<'a> Packing<'a> {
    fn new(problem: &'a Problem<'a>) -> Self {
        let (instance, mut fibres) = (problem.instance, HashMap::new());
        for (index, lane) in instance.network().lanes().iter().enumerate() {
            if instance.fibres_differ(index) {
                let mut held = vec![Vec::new(); lane.fibres as usize];
                for run in instance.taken(index) {
                    held[run.fibre as usize].push(run.cells.clone());
                }
                fibres.insert(index, held);
            }
        }
        Self { problem, occupancy: Occupancy::new(instance), fibres, of_demand: HashMap::new() }
    }

    /// The lowest such lightpath that fits. Where fibres differ, it keeps to `fibres`, if given.
    fn first_fit(
        &self,
        demand: usize,
        carrier: &Carrier,
        route: &[usize],
        fibres: &[u32],
    ) -> Lightpath {
        let instance = self.problem.instance;
        let span = carrier.width + instance.guard_slots();
        let held = |arc: usize| self.fibres.get(&instance.network().arcs()[arc].lane);
        let alike: Vec<_> = route.iter().copied().filter(|&arc| held(arc).is_none()).collect();
        let (mut path, mut slot) = (Lightpath::new(instance, demand, carrier, route, 0), 0);
        loop {
            slot = self.occupancy.first_fit(&alike, carrier.width, slot);
            path.first_slot = slot;
            for (hop, &arc) in route.iter().enumerate() {
                let fits = (held(arc).into_iter().flatten().zip(0..))
                    .filter(|(_, fibre)| fibres.get(hop).is_none_or(|own| own == fibre))
                    .map(|(runs, fibre)| (lowest_gap(runs, slot, span), fibre));
                (slot, path.fibres[hop]) = fits.min().unwrap_or((slot, 0));
            }
            if slot == path.first_slot {
                if !self.breaks_paper_rules(&path, route) {
                    return path;
                }
                slot += 1;
            }
        }
    }

    /// Constraints (2), (10) and (11).
    fn breaks_paper_rules(&self, path: &Lightpath, route: &[usize]) -> bool {
        let (slot, span) = (path.first_slot, path.width + self.problem.instance.guard_slots());
        self.of_demand.get(&path.demand).into_iter().flatten().any(|other| {
            let is_near = other.mode == path.mode && other.first_slot.abs_diff(slot) < span;
            other.first_slot == slot || is_near && other.route.iter().any(|arc| route.contains(arc))
        })
    }

    fn take(&mut self, path: &Lightpath) {
        let instance = self.problem.instance;
        let route: Vec<_> = path.arcs(instance).collect();
        for (&arc, &fibre) in route.iter().zip(&path.fibres) {
            let Some(held) = self.fibres.get_mut(&instance.network().arcs()[arc].lane) else {
                self.occupancy.take(&[arc], path.first_slot, path.width);
                continue;
            };
            let runs = &mut held[fibre as usize];
            let at = runs.partition_point(|run| run.start < path.first_slot);
            runs.insert(at, path.first_slot..path.end_slot() + instance.guard_slots());
        }
        if self.problem.settings.formulation == Formulation::Paper {
            let placed = Placed { mode: path.mode, first_slot: path.first_slot, route };
            self.of_demand.entry(path.demand).or_default().push(placed);
        }
    }
}

/// The first cell, from `lowest` on, of `span` cells that lie in none of the ascending runs.
fn lowest_gap(runs: &[Range<u32>], lowest: u32, span: u32) -> u32 {
    runs.iter()
        .fold(lowest, |cell, run| if run.start < cell + span { cell.max(run.end) } else { cell })
}
