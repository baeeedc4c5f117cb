//! The routes that `ilp-path` and `ilp-route` offer.

use std::collections::HashMap;

use fwdm_model::{Carrier, Clock, Instance, Metric, Plan, Router, SolveError};
use fwdm_service::LegalRoutes;
use fwdm_service::needs::{barred_by, missing_backups};
use fwdm_service::routes::enumerate;

/// Without a K, a demand gets this many routes; or all, if it has few and this many steps list them.
const DEFAULT_K: usize = 8;
const FEW_ROUTES: usize = 24;
const STEPS_FOR_FEW: u64 = 1_000;

/// Limits on the routes and their pairs, beyond which a model would be too large to build.
const MOST_ROUTES_OF_A_DEMAND: usize = 20_000;
const MOST_ROUTES: usize = 5_000_000;
const MOST_PAIRS: usize = 50_000_000;

/// Each demand's K shortest legal routes. No two of them need be disjoint, so a protected demand
/// also gets the routes of [`mates`].
#[derive(Clone)]
pub(crate) struct Routes {
    k: usize,
    metric: Metric,
    pub of_demand: Vec<Vec<Vec<usize>>>,
    /// Whether no demand has any other route.
    pub are_all: bool,
    /// Whether routes of the starting plan have been added.
    are_widened: bool,
}

impl Routes {
    /// Without a K, a demand gets all its routes if it lists them or has few. They are then ranked by km if a
    /// reach or the noise is limited, since a shorter route allows a narrower mode.
    pub fn new(
        instance: &Instance,
        given: Option<usize>,
        metric: Option<Metric>,
        clock: &Clock,
    ) -> Result<Self, SolveError> {
        let by_km = given.is_none() && fwdm_service::favours_short_routes(instance);
        let (k, metric) = (
            given.unwrap_or(DEFAULT_K),
            metric.unwrap_or(if by_km { Metric::Km } else { Metric::Hops }),
        );
        if metric == Metric::Km
            && let Some(link) = instance.links().iter().position(|link| link.km.is_none())
        {
            return Err(SolveError::Unsupported(format!(
                "cannot rank routes by km: link {link} has none"
            )));
        }
        let (mut total, mut pairs) = (0, 0);
        let too_many = || {
            let cause = format!("K = {k} gives too many routes; use a smaller K, or ilp-flow");
            Err(SolveError::Unsupported(cause))
        };
        let mut router = Router::new(instance, metric).until(clock);
        let mut routes =
            Self { k, metric, of_demand: Vec::new(), are_all: true, are_widened: false };
        for (index, demand) in instance.demands().iter().enumerate() {
            let legal = LegalRoutes::new(instance, index, &instance.carriers(index));
            let has_few = || {
                enumerate(&legal, instance.network(), STEPS_FOR_FEW, &mut 0)
                    .is_some_and(|all| all.routes.len() <= FEW_ROUTES)
            };
            let k =
                if given.is_none() && (legal.are_listed() || has_few()) { usize::MAX } else { k };
            // The routes are requested in growing batches, so that a huge K cannot overrun the time
            // limit.
            let (mut found, mut wanted) = (Vec::new(), 0);
            while found.len() == wanted && wanted <= k && clock.stop().is_none() {
                wanted = (4 * wanted + 64).min(k.saturating_add(1));
                found = legal.k_shortest(&mut router, wanted, |_| true);
                if found.len() > MOST_ROUTES_OF_A_DEMAND || total > MOST_ROUTES {
                    return too_many();
                }
            }
            total += found.len();
            let are_all = found.len() < wanted;
            routes.are_all &= are_all;
            found.truncate(k);
            if demand.protection.is_some() {
                if !are_all && clock.stop().is_none() {
                    for route in mates(instance, &mut router, index, &found).unwrap_or_default() {
                        if !found.contains(&route) {
                            found.push(route);
                        }
                    }
                }
                pairs += found.len().pow(2) / 2;
                if pairs > MOST_PAIRS {
                    return too_many();
                }
            }
            routes.of_demand.push(found);
        }
        Ok(routes)
    }

    /// Which routes these are, unless they are all.
    pub fn name(&self) -> String {
        let by = if self.metric == Metric::Km { " by km" } else { "" };
        format!("the shortest routes of each demand{by}")
    }

    /// How many of those, and which others.
    pub fn extent(&self) -> String {
        let more = if self.are_widened { ", and those of the starting plan" } else { "" };
        format!("(K = {}){more}", self.k)
    }

    /// Adds a plan's routes to every demand with the same ends, so that identical demands stay identical.
    pub fn with_those_of(mut self, instance: &Instance, plan: Option<&Plan>) -> Self {
        let ends = |demand: usize| (instance.demands()[demand].from, instance.demands()[demand].to);
        let mut between = HashMap::<_, Vec<Vec<usize>>>::new();
        for path in plan
            .iter()
            .flat_map(|plan| &plan.lightpaths)
            .filter(|path| !instance.fixed().contains(path))
        {
            let (known, route) =
                (between.entry(ends(path.demand)).or_default(), path.arcs(instance).collect());
            if !known.contains(&route) {
                known.push(route);
            }
        }
        for (demand, own) in self.of_demand.iter_mut().enumerate() {
            let legal = LegalRoutes::new(instance, demand, &instance.carriers(demand));
            for route in between.get(&ends(demand)).into_iter().flatten() {
                if legal.contains(instance.network(), route) && !own.contains(route) {
                    own.push(route.clone());
                    self.are_widened = true;
                }
            }
        }
        self
    }

    /// Whether one of these carriers may take one of a demand's routes.
    pub fn has_any(&self, instance: &Instance, demand: usize, carriers: &[Carrier]) -> bool {
        let legal = LegalRoutes::new(instance, demand, carriers);
        self.of_demand[demand].iter().any(|route| legal.contains(instance.network(), route))
    }
}

/// For each of `routes`, and each fixed lightpath that lacks a backup, the shortest route disjoint from
/// it. The shortest disjoint pair is added too.
fn mates(
    instance: &Instance,
    router: &mut Router<'_>,
    demand: usize,
    routes: &[Vec<usize>],
) -> Option<Vec<Vec<usize>>> {
    let service = instance.service(demand);
    let protection = service.protection().filter(|_| !service.carriers().is_empty())?;
    let legal = |carriers: &[Carrier]| LegalRoutes::new(instance, demand, carriers);
    let beside_routes =
        routes.iter().map(|route| (legal(service.carriers()), barred_by(instance, demand, route)));
    let beside_fixed =
        missing_backups(instance, demand).map(|one| (legal(&one.carriers), one.barred));
    let mut mates = Vec::new();
    for (legal, barred) in beside_routes.chain(beside_fixed) {
        mates.extend(legal.shortest(router, |arc| barred.allows(instance.network(), arc)));
    }
    mates.extend(legal(service.carriers()).disjoint_pair(router, protection).into_iter().flatten());
    Some(mates)
}
