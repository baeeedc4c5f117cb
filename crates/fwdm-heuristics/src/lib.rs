//! Solvers that find plans and prove nothing: the three heuristics of Patel,
//! Ji, Jue and Wang, and a search that negotiates congestion.

mod paper;
mod search;

pub use paper::{Greedy, KPaths, Saturation};
pub use search::{InstructionSet, Search, SearchRun, Worker};
