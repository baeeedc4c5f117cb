//! Bounds with a [`Proof`](fwdm_model::Proof), found by branch and price.
//!
//! To show that no plan fits in some capacity, `tree` branches on questions about lightpaths. Each
//! node of the tree, a case, has a linear `relaxation`, which is solved by column generation
//! (`services`, `pairs`, `pricing`) and row generation (`separation`). If the relaxation is
//! infeasible, its duals, rounded to integers, are a Farkas certificate: the `weights` on cells
//! that rule the case out.
//!
//! Under a priced objective the relaxation minimises the price, and the same weights rule a case out
//! if its optimum lies above the best plan's value.

mod branching;
mod column;
mod conclusion;
mod costs;
mod halt;
mod pairs;
mod pricing;
mod problem;
mod prover;
mod proving;
mod relaxation;
mod restrictions;
mod separation;
mod services;
mod single;
mod strength;
mod tree;
mod weights;

pub use prover::{Finding, Prover};
pub use proving::Proving;
pub use strength::Strength;
