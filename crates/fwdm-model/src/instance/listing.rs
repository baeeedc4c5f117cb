//! Lists each demand's K shortest routes.

use super::{Instance, InstanceError, ListedRoute};
use crate::{Metric, Router};

impl Instance {
    /// This instance with each demand held to its `k` shortest routes, among those that it may take.
    ///
    /// A tie in km goes to the route of fewer hops, and a tie in hops to that of fewer km. If both
    /// are equal, the route with the lower link number at the first difference comes first.
    pub fn with_shortest_routes(&self, k: usize, metric: Metric) -> Result<Self, InstanceError> {
        let (mut builder, mut router) = (self.to_builder(), Router::new(self, metric));
        for (index, demand) in builder.demands.iter_mut().enumerate() {
            let reach = self.service(index).longest_reach().unwrap_or(0);
            let routes = router.k_shortest(demand.from, demand.to, reach, k).into_iter();
            let links = |arcs: Vec<usize>| {
                arcs.iter().map(|&arc| self.network().arcs()[arc].link).collect()
            };
            demand.routes = Some(routes.map(links).map(ListedRoute::new).collect());
        }
        builder.build()
    }
}
