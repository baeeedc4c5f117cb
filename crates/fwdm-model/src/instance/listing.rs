//! Lists each demand's K shortest routes.

use std::collections::HashMap;

use super::builder::at;
use crate::caps::{MAX_LISTED_ROUTES, MAX_ROUTES_OF_A_DEMAND};
use crate::routes::{LegalRoutes, ranking_router};
use crate::{Instance, InstanceError, ListedRoute, Metric, Place};

impl Instance {
    /// A copy of this instance in which each demand lists only its `k` shortest legal routes, and the
    /// routes of its fixed lightpaths.
    ///
    /// A tie in km goes to the route with fewer hops, and a tie in hops to the route with fewer km. If
    /// both are equal, the route with the lower link number at the first difference wins. If the demand
    /// already lists routes, the earlier one wins instead, and each keeps its entries.
    pub fn with_shortest_routes(&self, k: usize, metric: Metric) -> Result<Self, InstanceError> {
        let mut router = ranking_router(self, metric);
        let mut of_fixed = vec![Vec::new(); self.demands().len()];
        self.fixed().iter().for_each(|path| of_fixed[path.demand].push(&path.links));
        let (mut builder, mut known, mut total) = (self.to_builder(), HashMap::new(), 0);
        for (index, demand) in builder.demands.iter_mut().enumerate() {
            let legal = LegalRoutes::new(self, index, &self.carriers(index));
            let shortest = known.entry(legal).or_insert_with_key(|legal| {
                // One route beyond the limit is enough to be refused.
                let routes =
                    legal.k_shortest(&mut router, k.min(MAX_ROUTES_OF_A_DEMAND + 1), |_| true);
                let links = |arcs: &Vec<usize>| {
                    Vec::from_iter(arcs.iter().map(|&arc| self.network().arcs()[arc].link))
                };
                Vec::from_iter(routes.iter().map(links))
            });
            let mut routes = Vec::from_iter(shortest.iter());
            for &links in &of_fixed[index] {
                routes.extend((!routes.contains(&links)).then_some(links));
            }
            let entries =
                Vec::from_iter(routes.into_iter().flat_map(|links| match &demand.routes {
                    Some(own) => {
                        own.iter().filter(|entry| entry.links == *links).cloned().collect()
                    }
                    None => vec![ListedRoute::new(links.clone())],
                }));
            total += entries.len();
            for (what, count, most) in [
                ("it has", entries.len(), MAX_ROUTES_OF_A_DEMAND),
                ("the demands have", total, MAX_LISTED_ROUTES),
            ] {
                if count > most {
                    let cause =
                        format!("{what} more than the limit of {most} routes; ask for fewer");
                    return Err(at(Place::Demand(index))(cause));
                }
            }
            demand.routes = Some(entries.into());
        }
        builder.build()
    }
}
