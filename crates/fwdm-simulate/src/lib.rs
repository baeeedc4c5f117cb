//! Dynamic provisioning: requests come and go, a [`Policy`] places or blocks each, and a
//! [`Simulation`] reports the blocking.
//!
//! ```
//! use fwdm_model::{Instance, Link, Node, Traffic};
//! use fwdm_simulate::{Policy, Simulation};
//!
//! let mut builder = Instance::builder("pair");
//! builder.nodes = vec![Node::new("A"), Node::new("B")];
//! builder.links.push(Link::new(0, 1));
//! (builder.duplex, builder.max_slots) = (true, Some(10));
//! let instance = builder.build()?;
//!
//! let mut simulation = Simulation::new(&instance);
//! simulation.sizes = vec![Traffic::Slots(1)];
//! simulation.loads = vec![7.0];
//! simulation.policies = vec![Policy::ksp_ff()];
//! let blocking = simulation.run()?.points[0].blocking;
//! assert!((blocking - 0.079).abs() < 0.01, "Erlang's B formula gives 7.9%");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bound;
mod candidate;
mod cause;
mod episode;
mod error;
mod events;
mod interval;
mod kinds;
mod live;
mod output;
mod policy;
mod repack;
mod requests;
mod results;
mod routes;
mod run;
mod serve;
mod simulation;
mod sweep;
mod target;
mod warnings;
mod workers;

pub use candidate::{Candidate, Placement};
pub use error::Error;
pub use policy::{Arrival, Policy};
pub use results::{Point, Results, Target};
pub use simulation::{Arrivals, Simulation};
pub use workers::Progress;

/// What the Python package needs to step through a run. Nothing here is stable.
#[doc(hidden)]
pub mod internal {
    pub use crate::cause::Cause;
    pub use crate::episode::{Environment, Episode};
    pub use crate::events::Fate;
}
