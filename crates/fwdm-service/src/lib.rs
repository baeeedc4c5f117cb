//! Which lightpaths a demand may take. Every solver, every bound and the simulator ask here, so
//! that none of them has to know the rules on routes. Nothing in this crate is stable.
//!
//! | question | answer |
//! |---|---|
//! | What does this demand still need? | [`needs`] |
//! | Which carriers does this route allow, and within which slots? | [`RouteCarriers`], and [`carriers`] |
//! | Which routes are worth trying? | [`LegalRoutes`], and [`routes`] |
//! | What does its cheapest service cost? | [`Price`], [`Tariff`] and [`cheapest`]; [`RoutePricer`] for weights on cells |
//!
//! The rules themselves are defined in `fwdm-model`, which needs them to report a demand that cannot be
//! served.

pub mod carriers;
pub mod cheapest;
pub mod needs;
mod pricer;
pub mod routes;

pub use fwdm_model::internal::{
    Barred, Leg, LegalRoutes, Limit, PairSearch, Price, RouteCarriers, Tariff, cheapest_cover,
    lengths_with_ties_broken, ranking_router,
};
pub use pricer::{PricedRoute, RoutePricer, RouteQuery, Run, TooManyRoutes};

use fwdm_model::{Demand, Feature, Features, Instance};

/// The rules under which every demand is served on an empty network, its lightpaths do not constrain each
/// other, and each may take any slots and fibres. Many reductions have this as their precondition.
pub const INDEPENDENT_LIGHTPATHS: Features = Features::VERSION_3
    .without(Feature::Bands)
    .without(Feature::FibreContinuity)
    .without(Feature::Protection)
    .without(Feature::Reserved)
    .without(Feature::Fixed)
    .without(Feature::MostTraffic);

/// Whether the instance has a reach or limits noise, or any demand has route rules.
pub fn limits_routes(instance: &Instance) -> bool {
    instance.limits_reach()
        || instance.limits_noise()
        || instance.demands().iter().any(Demand::has_route_rules)
}

/// Whether a route of fewer km may allow a narrower mode, so that routes are worth ranking by km.
pub fn favours_short_routes(instance: &Instance) -> bool {
    instance.limits_reach()
        || instance.limits_noise() && instance.links().iter().all(|link| link.km.is_some())
}
