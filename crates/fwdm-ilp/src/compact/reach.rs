//! What is known of a carrier's legal routes.

use std::collections::HashMap;
use std::rc::Rc;

use fwdm_model::Network;
use fwdm_service::LegalRoutes;
use fwdm_service::routes::{Enumeration, enumerate, usable_arcs};

/// Steps of one enumeration of routes.
pub(super) const ROUTE_STEPS: u64 = 20_000;

/// The legal routes, in the most useful form that could be found.
#[derive(Debug)]
pub(super) enum RoutesInReach {
    /// Every simple route is legal.
    Everywhere,
    /// These routes, which use these arcs.
    Listed { routes: Vec<Vec<usize>>, arcs: Vec<usize> },
    /// Too many to list, but all on these arcs.
    Arcs(Vec<usize>),
    /// Nothing is known.
    Unexplored,
}

impl RoutesInReach {
    pub fn routes(&self) -> &[Vec<usize>] {
        if let Self::Listed { routes, .. } = self { routes } else { &[] }
    }

    /// The arcs that may be of use, if some are known to be of none.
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
    /// Adds its steps to `spent`. None means that the budget is spent, and then nothing is listed.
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
    // A list takes no steps, and always gets a variable for each route.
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
