//! The routing, wavelength and spectrum assignment problem: instances, plans,
//! the checks that judge a plan, and the trait that every solver implements.
//!
//! Nodes, links, modes and demands are known by their position in the
//! [`Instance`], counted from 0.

mod bound;
pub mod caps;
mod carrier;
mod features;
mod frequency;
mod goal;
mod instance;
mod lightpath;
mod limits;
mod network;
mod objective;
mod occupancy;
mod outcome;
mod plan;
mod price;
mod proof;
mod protection;
mod request;
mod routes;
mod service;
mod solver;
mod tariff;
#[doc(hidden)]
pub mod terminal;
#[cfg(feature = "testing")]
pub mod testing;
pub mod units;
mod verify;

pub use bound::{Bound, Certificate, Weight};
pub use carrier::Carrier;
pub use features::{Feature, Features};
pub use frequency::{DEFAULT_START_THZ, FrequencyRange};
pub use goal::Goal;
pub use instance::{
    Avoid, Band, ByBand, Demand, Instance, InstanceBuilder, InstanceError, Link, ListedRoute, Mode,
    Modulation, Node, Place, Reserved, Taken, Traffic,
};
pub use lightpath::Lightpath;
pub use limits::{Cancel, Clock, Limits, Stop};
pub use network::{Lane, LinkArc, Network};
pub use objective::{Score, gap};
pub use occupancy::{Occupancy, Spectrum};
pub use outcome::{ModelResult, Outcome, Progress, Statistic, Status};
pub use plan::Plan;
pub use proof::{Case, CellWeight, Condition, Proof, Question, Step};
pub use protection::Protection;
pub use request::Request;
pub use routes::{Metric, Router};
pub use service::{Dominance, RateSelector, Service, TieRule};
pub use solver::{Event, Observer, Silent, SolveError, Solver, check_support, solve_verified};
pub use verify::{
    Balance, Claims, Violation, certified_slots, verify, verify_bound, verify_claims,
};

/// What only the other crates of fwdm use. None of it is stable.
#[doc(hidden)]
pub mod internal {
    pub use crate::occupancy::FibreRows;
    pub use crate::price::Price;
    pub use crate::routes::{
        Barred, Distance, Leg, LegalRoutes, Limit, PairSearch, Reach, RouteCarriers,
        lengths_with_ties_broken, ranking_router,
    };
    pub use crate::service::cheapest_cover;
    pub use crate::tariff::Tariff;
    pub use crate::verify::{LiveVerifier, certified_fraction};
}
