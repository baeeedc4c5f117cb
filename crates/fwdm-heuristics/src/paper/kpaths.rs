//! KPaths-RWSA (5.2.2) and SP-RWSA (5.2.3).

use std::collections::HashMap;

use fwdm_model::{
    Carrier, Clock, Features, Instance, Limits, Metric, Observer, Outcome, SolveError, Solver,
    Stop, TieRule, check_support,
};
use fwdm_service::carriers::narrowest_in_each_band;
use fwdm_service::{Barred, LegalRoutes, RouteCarriers};

use super::requests::Request;
use super::sequence::{Place, Rule, Sequence, place_all};
use super::{Placed, conclude};

/// KPaths-RWSA, a first fit over K shortest routes: each lightpath takes, of its K shortest legal routes,
/// the one on which it ends lowest, and the shorter one on a tie.
#[derive(Clone, Debug)]
pub struct KPaths {
    k: usize,
    metric: Metric,
    tie: TieRule,
}

impl KPaths {
    /// KPaths-RWSA over `k` routes, at least 1, by hops and with the paper's tie rule.
    pub fn new(k: usize) -> Self {
        Self { k: k.max(1), metric: Metric::Hops, tie: TieRule::Paper }
    }

    /// SP-RWSA, which is KPaths-RWSA with one route.
    pub fn shortest_path() -> Self {
        Self::new(1)
    }

    /// Sets what makes a route short.
    #[must_use]
    pub fn metric(mut self, metric: Metric) -> Self {
        self.metric = metric;
        self
    }

    /// Sets the choice among equally narrow mixes of modes.
    #[must_use]
    pub fn tie_rule(mut self, tie: TieRule) -> Self {
        self.tie = tie;
        self
    }

    pub(crate) fn place(&self, instance: &Instance, clock: &Clock) -> Placed {
        place_all(
            instance,
            self.metric,
            self.tie,
            clock,
            &mut FirstFit { k: self.k, known: HashMap::new() },
        )
    }
}

struct FirstFit {
    k: usize,
    known: HashMap<(LegalRoutes, Barred), Vec<Route>>,
}

struct Route {
    arcs: Vec<usize>,
    /// The last first fit of each width and band. The next one is no lower, unless cells were freed since.
    fits: Vec<((u32, Option<usize>), u32)>,
    releases: u64,
}

impl Rule for FirstFit {
    fn place(
        &mut self,
        sequence: &mut Sequence,
        request: &Request,
        barred: &Barred,
    ) -> Result<Option<Place>, Stop> {
        let instance = sequence.instance;
        let routes =
            self.known.entry((request.routes.clone(), barred.clone())).or_insert_with(|| {
                let open = |arc| barred.allows(instance.network(), arc);
                let routes = request.routes.k_shortest(&mut sequence.router, self.k, open);
                routes
                    .into_iter()
                    .map(|arcs| Route { arcs, fits: Vec::new(), releases: 0 })
                    .collect()
            });
        let places = routes.iter_mut().map(|Route { arcs, fits, releases }| {
            if std::mem::replace(releases, sequence.releases) != sequence.releases {
                fits.clear();
            }
            let allowed = RouteCarriers::new(instance, request.demand, arcs);
            let fit = |carrier: Carrier| {
                let kind = (carrier.width, carrier.band());
                let at = fits.iter().position(|&(known, _)| known == kind).unwrap_or_else(|| {
                    fits.push((kind, 0));
                    fits.len() - 1
                });
                fits[at].1 = sequence.occupancy.first_fit_of(arcs, &carrier, fits[at].1);
                (carrier, &*arcs, fits[at].1)
            };
            let each = narrowest_in_each_band(&allowed, request.carriers.iter().copied())
                .into_iter()
                .map(fit);
            each.min_by_key(|(carrier, _, first_slot)| first_slot + carrier.width)
                .expect("the route is legal")
        });
        let lowest = places.min_by_key(|(carrier, _, first_slot)| first_slot + carrier.width);
        Ok(lowest.map(|(carrier, arcs, first_slot)| Place {
            carrier,
            route: arcs.clone(),
            first_slot,
        }))
    }
}

impl Solver for KPaths {
    fn name(&self) -> &str {
        if self.k == 1 { "sp" } else { "kpaths" }
    }

    fn supports(&self) -> Features {
        Features::VERSION_3
    }

    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        check_support(self, instance)?;
        Ok(conclude(instance, self.place(instance, &limits.start()), observer))
    }
}
