//! KPaths-RWSA (5.2.2) and SP-RWSA (5.2.3).

use std::collections::HashMap;

use fwdm_model::{
    Clock, Instance, Lightpath, Limits, Metric, Observer, Occupancy, Outcome, Router, SolveError,
    Solver, Stop, TieRule, check_support,
};

use super::{Placed, Request, conclude, requests};

/// KPaths-RWSA, a first fit over K shortest routes: each lightpath takes, of its K shortest routes within reach,
/// the one with the lowest free slot, and the shorter one on a tie.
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
        let mut router = Router::new(instance, self.metric);
        let mut occupancy = Occupancy::new(instance);
        // Slots only fill, so each route's first fit for a width never falls.
        let mut known = HashMap::new();
        let mut lightpaths = Vec::new();
        for Request { demand, carrier, count } in requests(instance, &mut router, self.tie)? {
            let ends = &instance.demands()[demand];
            let width = carrier.width;
            let routes =
                known.entry((ends.from, ends.to, carrier.reach_mm, width)).or_insert_with(|| {
                    let routes = router.k_shortest(ends.from, ends.to, carrier.reach_mm, self.k);
                    routes.into_iter().map(|route| (route, 0)).collect::<Vec<_>>()
                });
            for _ in 0..count {
                clock.stop().map_or(Ok(()), Err)?;
                for (route, slot) in routes.iter_mut() {
                    *slot = occupancy.first_fit(route, width, *slot);
                }
                let (route, slot) =
                    routes.iter().min_by_key(|(_, slot)| slot).ok_or(Stop::Finished)?;
                occupancy.take(route, *slot, width);
                lightpaths.push(Lightpath::new(instance, demand, &carrier, route, *slot));
            }
        }
        Ok(lightpaths)
    }
}

impl Solver for KPaths {
    fn name(&self) -> &str {
        if self.k == 1 { "sp" } else { "kpaths" }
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
