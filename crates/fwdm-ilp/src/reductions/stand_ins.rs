//! On each route, a demand gets variables only for the carriers that no other can stand in for.
//!
//! A stand-in for a carrier is no wider, costs no more, is allowed on the route in the same band, and
//! is as fast as the demand can need. It replaces a lightpath one for one, on the same route and first slot. So a pair
//! stays disjoint and loses no capacity. With modulations, each route keeps only the most efficient one
//! that reaches.

use fwdm_model::{Carrier, Features};
use fwdm_service::RouteCarriers;
use fwdm_service::needs::missing_backups;

use crate::problem::Problem;

/// Precondition: capacity beyond what the demand requires matters only to the backup of a fixed
/// lightpath, and either lightpath of a new pair may be the backup. Prices are compared by mode,
/// so a demand whose listed routes add to the objective has no stand-ins.
const SOUND_UNDER: Features = Features::VERSION_3;

pub(crate) struct StandIns {
    /// The carriers with their prices, in dominance order: only an earlier one can stand in for a later
    /// one.
    carriers: Vec<(Carrier, f64)>,
    /// More capacity than this is of no use.
    enough: u64,
}

impl StandIns {
    /// An unprotected demand that may split gets no stand-ins, because its [mixes](super::mixes) are
    /// reduced instead.
    pub fn new(problem: &Problem<'_>, demand: usize) -> Self {
        let (instance, service) = (problem.instance, problem.instance.service(demand));
        let mut carriers = Vec::new();
        let has_priced_entries =
            problem.settings.objective.price().of_entries(instance, demand).next().is_some();
        if problem.allows(SOUND_UNDER)
            && !has_priced_entries
            && (service.protection().is_some() || !service.may_split())
        {
            let priced = |&carrier| (carrier, problem.price(&carrier));
            carriers.extend(problem.dominance(demand).carriers().iter().map(priced));
        }
        let enough = missing_backups(instance, demand).map(|backup| backup.capacity);
        Self { carriers, enough: enough.fold(service.required(), u64::max) }
    }

    pub fn are_possible(&self) -> bool {
        self.carriers.len() > 1
    }

    /// The stand-in for a carrier on a route, or the carrier itself if it has none. The result has no
    /// stand-in.
    pub fn best(&self, carrier: Carrier, route: &RouteCarriers) -> Carrier {
        self.best_of(carrier, |other| route.contains(other))
    }

    /// Whether a carrier has no stand-in that may take all its routes.
    pub fn is_needed_somewhere(&self, carrier: &Carrier) -> bool {
        self.best_of(*carrier, |other| other.goes_wherever(carrier)) == *carrier
    }

    fn best_of(&self, carrier: Carrier, is_allowed: impl Fn(&Carrier) -> bool) -> Carrier {
        let Some(at) = self.carriers.iter().position(|(one, _)| *one == carrier) else {
            return carrier;
        };
        let stands_in = |(other, price): &&(Carrier, f64)| {
            is_allowed(other)
                && other.band() == carrier.band()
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
