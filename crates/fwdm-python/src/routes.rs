//! Routes for a user's heuristic, as nodes and links.

use fwdm::units::{self, UNLIMITED};
use fwdm::{Metric, Protection, Router};
use pyo3::prelude::*;

use crate::error::bad_input;
use crate::instance::Instance;

/// Its nodes, its links, and its length if every link has one.
pub type RouteRow = (Vec<String>, Vec<usize>, Option<f64>);

/// The source, the target, the metric and the most km.
#[derive(FromPyObject)]
pub struct Query(String, String, String, Option<f64>);

impl Query {
    /// Gives `search` a router, the two ends and the reach.
    fn answer(
        &self,
        instance: &Instance,
        search: impl FnOnce(&mut Router<'_>, usize, usize, u64) -> Vec<Vec<usize>>,
    ) -> PyResult<Vec<RouteRow>> {
        let Self(source, target, metric, max_km) = self;
        let (from, to) = (instance.node(source)?, instance.node(target)?);
        if from == to {
            return Err(bad_input(format!("a route needs two ends, and both are {source:?}")));
        }
        let metric = match metric.as_str() {
            "hops" => Metric::Hops,
            "km" => Metric::Km,
            _ => {
                return Err(bad_input(format!("there is no metric {metric:?}: choose hops or km")));
            }
        };
        let unmeasured = instance.inner.links().iter().position(|link| link.km.is_none());
        if let Some(link) = unmeasured.filter(|_| metric == Metric::Km || max_km.is_some()) {
            return Err(bad_input(format!("this needs every link's km, and link {link} has none")));
        }
        if max_km.is_some_and(|km| km.is_nan() || km < 0.0) {
            return Err(bad_input("max_km must be a number, not below 0"));
        }
        let reach = max_km.map_or(UNLIMITED, units::reach_mm);
        let found = search(&mut Router::new(&instance.inner, metric), from, to, reach);
        Ok(found.iter().map(|route| row(instance, route)).collect())
    }
}

pub fn row(instance: &Instance, route: &[usize]) -> RouteRow {
    let network = instance.inner.network();
    let hops = || route.iter().map(|&arc| network.arcs()[arc]);
    let nodes = hops().take(1).map(|hop| hop.from).chain(hops().map(|hop| hop.to));
    let is_measured = hops().all(|hop| instance.inner.links()[hop.link].km.is_some());
    (
        nodes.map(|node| instance.id(node).to_owned()).collect(),
        hops().map(|hop| hop.link).collect(),
        is_measured.then(|| network.route_mm(route) as f64 / 1e6),
    )
}

#[pyfunction]
pub fn routes(
    py: Python<'_>,
    instance: &Instance,
    query: Query,
    k: usize,
) -> PyResult<Vec<RouteRow>> {
    py.detach(|| {
        query.answer(instance, |router, from, to, reach| router.k_shortest(from, to, reach, k))
    })
}

#[pyfunction]
pub fn disjoint_routes(
    py: Python<'_>,
    instance: &Instance,
    query: Query,
    protection: &str,
) -> PyResult<Vec<RouteRow>> {
    let protection: Protection = protection.parse().map_err(bad_input)?;
    py.detach(|| {
        query.answer(instance, |router, from, to, reach| {
            router.disjoint_pair(from, to, reach, protection).into_iter().flatten().collect()
        })
    })
}

/// A route as a user names it: its nodes, and its links if they are known.
#[derive(FromPyObject)]
pub struct Route(Vec<String>, Option<Vec<usize>>);

impl Route {
    pub fn arcs(&self, instance: &Instance) -> PyResult<Vec<usize>> {
        let (Self(nodes, links), network) = (self, instance.inner.network());
        if nodes.len() < 2 || links.as_ref().is_some_and(|links| links.len() + 1 != nodes.len()) {
            return Err(bad_input("a route has two nodes or more, and a link for each hop"));
        }
        let arc = |(hop, ends): (usize, &[String])| {
            let (from, to) = (instance.node(&ends[0])?, instance.node(&ends[1])?);
            let mut joining = network.outgoing(from).iter().filter(|&&arc| {
                let arc = network.arcs()[arc];
                arc.to == to && links.as_ref().is_none_or(|links| links[hop] == arc.link)
            });
            let cause = match (joining.next(), joining.next()) {
                (Some(&arc), None) => return Ok(arc),
                (None, _) => "no such link leads",
                _ => "give a Route, with its links: several lead",
            };
            Err(bad_input(format!("{cause} from {:?} to {:?}", ends[0], ends[1])))
        };
        nodes.windows(2).enumerate().map(arc).collect()
    }
}
