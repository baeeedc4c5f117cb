//! On each route, a demand gets variables only for the carriers that no other can stand in for.
//!
//! A stand-in is no wider and no dearer, is allowed on the route, and is as fast as the demand
//! can need. It takes the lightpath's place one for one, on the same route and first slot. So the
//! routes of a pair stay disjoint and the pair offers no less, whichever of the two is then the
//! backup. Under modulations, that leaves each route its densest one.

use fwdm_model::{Carrier, Features};
use fwdm_service::RouteCarriers;
use fwdm_service::needs::missing_backups;

use super::mixes::{dominance, price};
use crate::problem::Problem;

/// Precondition: capacity beyond what the demand requires matters only to the backup of a fixed
/// lightpath, and either lightpath of a new pair may be the backup. Prices are compared by mode,
/// so a demand whose listed routes add to the objective has no stand-ins.
const SOUND_UNDER: Features = Features::WITH_ROUTE_RULES;

pub(crate) struct StandIns {
    /// With their prices. Only an earlier one stands in for a later one.
    carriers: Vec<(Carrier, f64)>,
    /// More capacity than this is of no use.
    enough: u64,
}

impl StandIns {
    /// A demand that may split and has no backups gets none: it has [mixes](super::mixes) instead.
    pub fn new(problem: &Problem<'_>, demand: usize) -> Self {
        let (instance, service) = (problem.instance, problem.instance.service(demand));
        let mut carriers = Vec::new();
        let has_priced_entries =
            problem.settings.objective.price().of_entries(instance, demand).next().is_some();
        if problem.allows(SOUND_UNDER)
            && !has_priced_entries
            && (service.protection().is_some() || !service.may_split())
        {
            let priced = |&carrier| (carrier, price(problem, &carrier));
            carriers.extend(dominance(problem, demand).carriers().iter().map(priced));
        }
        let enough = missing_backups(instance, demand).map(|backup| backup.capacity);
        Self { carriers, enough: enough.fold(service.required(), u64::max) }
    }

    pub fn are_possible(&self) -> bool {
        self.carriers.len() > 1
    }

    /// What to use in place of a carrier on a route. It has no stand-in itself.
    pub fn best(&self, carrier: Carrier, route: &RouteCarriers) -> Carrier {
        let Some(at) = self.carriers.iter().position(|(one, _)| *one == carrier) else {
            return carrier;
        };
        let stands_in = |(other, price): &&(Carrier, f64)| {
            route.contains(other)
                && other.capacity >= carrier.capacity.min(self.enough)
                && *price <= self.carriers[at].1
        };
        self.carriers[..at].iter().find(stands_in).map_or(carrier, |&(other, _)| other)
    }

    /// Whether a carrier is needed on a route.
    pub fn is_needed(&self, carrier: &Carrier, route: &RouteCarriers) -> bool {
        route.contains(carrier) && self.best(*carrier, route) == *carrier
    }
}
