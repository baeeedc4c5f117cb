//! Plans flexible-grid optical networks, and proves how good the plan is.
//!
//! ```
//! use fwdm::{Demand, Instance, Limits, Link, Node, Status};
//!
//! let mut builder = Instance::builder("line");
//! builder.nodes = vec![Node::new("A"), Node::new("B"), Node::new("C")];
//! builder.links = vec![Link::new(0, 1), Link::new(1, 2)];
//! builder.demands = vec![Demand::gbps(0, 2, 410.0), Demand::slots(1, 2, 4)];
//!
//! let outcome = fwdm::solve(&builder.build()?, &Limits::default())?;
//! assert_eq!((outcome.status(), outcome.slots()), (Status::Optimal, Some(8)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`SolverOptions`] chooses a solver by name and does all that `fwdm solve` does, and
//! [`io::Verdict`] is what `fwdm verify` says. The solvers of [`heuristics`], [`bound`] and [`ilp`]
//! are the bare parts: they add no bound to a plan, and no starting plan to a formulation.

// These panic at a closed pipe.
#![deny(clippy::print_stderr, clippy::print_stdout)]

mod auto;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod named;
mod tradeoff;

pub use auto::Auto;
pub use fwdm_backend as backend;
pub use fwdm_bound as bound;
pub use fwdm_heuristics as heuristics;
pub use fwdm_ilp as ilp;
pub use fwdm_io as io;
pub use fwdm_model::*;
pub use fwdm_report as report;
pub use fwdm_simulate as simulate;
#[cfg(feature = "study")]
pub use fwdm_study as study;
pub use named::{BoundMethod, Export, ExportFormat, SolverName, SolverOptions, Start};
pub use tradeoff::{Tradeoff, TradeoffCurve, TradeoffPoint};

/// Solves an instance with [`Auto`] and verifies the result.
pub fn solve(instance: &Instance, limits: &Limits) -> Result<Outcome, SolveError> {
    solve_verified(&Auto::new(), instance, limits, &Silent)
}
