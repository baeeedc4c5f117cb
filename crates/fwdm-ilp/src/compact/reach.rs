//! Enumerates a carrier's legal routes, within a budget of steps.

use std::collections::HashMap;
use std::rc::Rc;

use fwdm_model::Network;
use fwdm_service::LegalRoutes;
use fwdm_service::routes::{Enumeration, enumerate, usable_arcs};

/// The most steps that one enumeration of routes may take.
pub(super) const ROUTE_STEPS: u64 = 20_000;
/// The most steps for enumerating the mixes and routes of all demands. Once they are spent, later
/// demands get no enumeration, so that sizing a model stays quick.
const MOST_STEPS: u64 = 10_000_000;
/// Route variables give a tighter LP than a flow with a length row, so they are preferred while they
/// need at most this multiple of the flow's nonzeros.
pub(super) const ROUTE_ALLOWANCE: u64 = 3;

pub(super) fn if_any_left(steps: &mut u64) -> Option<&mut u64> {
    (*steps < MOST_STEPS).then_some(steps)
}

/// The legal routes, in the most useful form that could be found.
#[derive(Debug)]
pub(super) enum RoutesInReach {
    /// Every simple route is legal.
    Everywhere,
    /// All legal routes, and the arcs that they use.
    Listed { routes: Vec<Vec<usize>>, arcs: Vec<usize> },
    /// There are too many routes to enumerate, but all lie on these arcs.
    Arcs(Vec<usize>),
    /// Nothing is known.
    Unexplored,
}

impl RoutesInReach {
    pub fn routes(&self) -> &[Vec<usize>] {
        if let Self::Listed { routes, .. } = self { routes } else { &[] }
    }

    /// The arcs that a legal route may use; none if no arc has been ruled out.
    pub fn arcs(&self) -> Option<&[usize]> {
        match self {
            Self::Listed { arcs, .. } | Self::Arcs(arcs) => Some(arcs),
            Self::Everywhere | Self::Unexplored => None,
        }
    }

    pub fn usable_arcs(&self, network: &Network) -> Vec<usize> {
        self.arcs().map_or_else(|| (0..network.arcs().len()).collect(), <[_]>::to_vec)
    }
}

#[derive(Default)]
pub(super) struct ReachCache(HashMap<LegalRoutes, Rc<RoutesInReach>>);

impl ReachCache {
    /// Adds the steps that it takes to `spent`. If `spent` is none, the budget is used up and no routes
    /// are enumerated.
    pub fn get(
        &mut self,
        network: &Network,
        legal: LegalRoutes,
        spent: Option<&mut u64>,
    ) -> Rc<RoutesInReach> {
        self.0
            .entry(legal)
            .or_insert_with_key(|legal| Rc::new(explore(network, legal, spent)))
            .clone()
    }
}

fn explore(network: &Network, legal: &LegalRoutes, spent: Option<&mut u64>) -> RoutesInReach {
    if legal.are_all_routes(network) {
        return RoutesInReach::Everywhere;
    }
    // A demand's own list of routes costs no steps, so it is used even when the budget is spent.
    let mut free = 0;
    let Some(spent) = spent.or(legal.are_listed().then_some(&mut free)) else {
        return RoutesInReach::Unexplored;
    };
    match enumerate(legal, network, ROUTE_STEPS, spent) {
        None => RoutesInReach::Arcs(usable_arcs(legal, network)),
        Some(Enumeration { is_limited: false, .. }) => RoutesInReach::Everywhere,
        Some(Enumeration { routes, .. }) => {
            let mut arcs = routes.concat();
            arcs.sort_unstable();
            arcs.dedup();
            RoutesInReach::Listed { routes, arcs }
        }
    }
}
