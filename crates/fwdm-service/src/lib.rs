//! Which lightpaths a demand may take. Every solver, every bound and the simulator ask here, so
//! that none of them has to know the rules on routes. Nothing in this crate is stable.
//!
//! | question | answer |
//! |---|---|
//! | What does this demand still need? | [`needs`] |
//! | Which carriers does this route allow? | [`RouteCarriers`], and [`carriers`] |
//! | Which routes are worth trying? | [`LegalRoutes`], and [`routes`] |
//! | What does its cheapest service cost? | [`Price`] and [`cheapest`]; [`RoutePricer`] for weights on cells |
//!
//! The rules themselves stand in `fwdm-model`, which needs them to name a demand that cannot be served.

pub mod carriers;
pub mod cheapest;
pub mod needs;
mod price;
mod pricer;
pub mod routes;

pub use fwdm_model::internal::{
    Barred, Leg, LegalRoutes, Limit, PairSearch, RouteCarriers, cheapest_cover,
};
pub use price::Price;
pub use pricer::{PricedRoute, RoutePricer, RouteQuery, TooManyRoutes};

use fwdm_model::{Feature, Features};

/// The rules under which every demand is served on an empty network, and its lightpaths do not
/// constrain each other. Many reductions have this as their precondition.
pub const INDEPENDENT_LIGHTPATHS: Features =
    Features::VERSION_1.with(Feature::Modulations).with(Feature::NoSplit);
