//! Integer programs for flexible-grid planning, open to extension.
//!
//! | formulation | its optimum |
//! |---|---|
//! | [`Ilp::flow`] | is the true one |
//! | [`Ilp::path`] | is the true one when K covers every route |
//! | [`Ilp::paper`] | can lie above the true one |
//! | [`Ilp::route`] | has no slots, so it can lie below the true one |
//!
//! ```
//! use fwdm_ilp::Ilp;
//! use fwdm_model::{Demand, Instance, Limits, Link, Node, Silent, Status, solve_verified};
//!
//! let mut builder = Instance::builder("one link");
//! builder.nodes = vec![Node::new("A"), Node::new("B")];
//! builder.links.push(Link::new(0, 1));
//! builder.demands.push(Demand::gbps(0, 1, 410.0));
//! let instance = builder.build()?;
//!
//! let outcome = solve_verified(&Ilp::flow(), &instance, &Limits::default(), &Silent)?;
//! assert_eq!((outcome.status(), outcome.slots()), (Status::Optimal, Some(4)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod added;
mod alone;
mod build;
mod claims;
mod compact;
mod data;
mod decoding;
mod encoding;
mod errors;
mod formulation;
mod ilp;
mod knapsack;
mod objective;
mod paper;
mod polish;
mod problem;
mod program;
mod reductions;
mod repack;
mod reroute;
mod route_then_pack;
mod route_variables;
mod routes;
mod run;
mod settings;
mod setup;
mod size;
mod traffic;

pub use fwdm_backend::good_lp;
pub use ilp::Ilp;
pub use objective::Objective;
/// `Passage` is another name for [`FlowVariable`], and `Launch` for [`LightpathVariable`].
pub use program::{FlowVariable as Passage, LightpathVariable as Launch};
pub use program::{FlowVariable, LightpathVariable, Program, RouteVariable};
pub use route_then_pack::RowCheck;
pub use size::Size;
