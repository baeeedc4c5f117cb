//! Routes for a user's heuristic, as nodes and links.

use std::collections::HashSet;

use fwdm::units::{self, UNLIMITED};
use fwdm::{Demand, Metric, Protection, Router};
use fwdm_service::{LegalRoutes, ranking_router};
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
        let metric = named_metric(instance, metric)?;
        if max_km.is_some() {
            require_lengths(instance)?;
        }
        if max_km.is_some_and(|km| km.is_nan() || km < 0.0) {
            return Err(bad_input("max_km must be a number, not below 0"));
        }
        let reach = max_km.map_or(UNLIMITED, units::reach_mm);
        let found = search(&mut Router::new(&instance.inner, metric), from, to, reach);
        Ok(found.iter().map(|route| row(instance, route)).collect())
    }
}

fn require_lengths(instance: &Instance) -> PyResult<()> {
    match instance.inner.links().iter().position(|link| link.km.is_none()) {
        Some(link) => {
            Err(bad_input(format!("this needs every link's km, and link {link} has none")))
        }
        None => Ok(()),
    }
}

fn named_metric(instance: &Instance, name: &str) -> PyResult<Metric> {
    match name {
        "hops" => Ok(Metric::Hops),
        "km" => require_lengths(instance).map(|()| Metric::Km),
        _ => Err(bad_input(format!("there is no metric {name:?}: choose hops or km"))),
    }
}

pub fn row(instance: &Instance, route: &[usize]) -> RouteRow {
    let hops = || route.iter().map(|&arc| instance.inner.network().arcs()[arc]);
    let nodes = hops().take(1).map(|hop| hop.from).chain(hops().map(|hop| hop.to));
    row_along(instance, nodes.collect(), hops().map(|hop| hop.link).collect())
}

pub fn row_along(instance: &Instance, nodes: Vec<usize>, links: Vec<usize>) -> RouteRow {
    let lengths = links.iter().map(|&link| instance.inner.links()[link].km.map(units::length_mm));
    let km = lengths.sum::<Option<u64>>().map(|mm| mm as f64 / 1e6);
    (nodes.into_iter().map(|node| instance.id(node).to_owned()).collect(), links, km)
}

/// A demand, perhaps the mode, the width and the band of one of its carriers, and perhaps a metric.
#[derive(FromPyObject)]
pub struct DemandQuery(i64, Option<(Option<String>, u32, Option<String>)>, Option<String>);

impl DemandQuery {
    /// Gives `search` the demand, the routes that it may take, and a router that ranks them.
    fn answer(
        &self,
        instance: &Instance,
        search: impl FnOnce(&Demand, LegalRoutes, &mut Router<'_>) -> Vec<Vec<usize>>,
    ) -> PyResult<Vec<RouteRow>> {
        let Self(demand, carrier, metric) = self;
        let (demand, own) = (instance.demand(*demand)?, &*instance.inner);
        let metric = match metric {
            Some(name) => named_metric(instance, name)?,
            None if own.links().iter().all(|link| link.km.is_some()) => Metric::Km,
            None => Metric::Hops,
        };
        let carriers = match carrier {
            Some((mode, width, band)) => {
                let band = instance.band(band.as_deref())?;
                vec![instance.carrier(demand, mode.as_deref(), Some(*width), band)?]
            }
            None => own.carriers(demand),
        };
        let mut router = ranking_router(own, metric);
        let legal = LegalRoutes::new(own, demand, &carriers);
        let found = search(&own.demands()[demand], legal, &mut router);
        Ok(found.iter().map(|route| row(instance, route)).collect())
    }
}

/// The routes that `routes_of` gives a demand without a list, unless it is told how many.
const USUAL_K: usize = 5;

#[pyfunction]
pub fn routes_of(
    py: Python<'_>,
    instance: &Instance,
    query: DemandQuery,
    k: Option<usize>,
) -> PyResult<Vec<RouteRow>> {
    py.detach(|| {
        query.answer(instance, |_, legal, router| {
            let usual = if legal.are_listed() { usize::MAX } else { USUAL_K };
            legal.k_shortest(router, k.unwrap_or(usual), |_| true)
        })
    })
}

#[pyfunction]
pub fn disjoint_routes_of(
    py: Python<'_>,
    instance: &Instance,
    query: DemandQuery,
) -> PyResult<Vec<RouteRow>> {
    py.detach(|| {
        query.answer(instance, |demand, legal, router| {
            let protection = demand.protection.unwrap_or(Protection::Link);
            legal.disjoint_pair(router, protection).into_iter().flatten().collect()
        })
    })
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
    /// Its arcs, if it is a simple route between the demand's ends.
    pub fn arcs_of(&self, instance: &Instance, demand: usize) -> PyResult<Vec<usize>> {
        let (arcs, nodes) = (self.arcs(instance)?, &self.0);
        let own = &instance.inner.demands()[demand];
        let joins_ends =
            nodes[0] == instance.id(own.from) && nodes[nodes.len() - 1] == instance.id(own.to);
        if !joins_ends || HashSet::<_>::from_iter(nodes).len() < nodes.len() {
            let (demand, route) = (instance.inner.describe_demand(demand), nodes.join(" > "));
            return Err(bad_input(format!(
                "{demand}: {route} is no simple route between its ends"
            )));
        }
        Ok(arcs)
    }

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
