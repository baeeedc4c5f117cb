//! Solvers and bounds by the names, and with the options, that the command line gives them.

mod export;
mod milp;
mod names;
mod options;
mod solver;
mod with_cut;

pub use export::{Export, ExportFormat};
pub use names::{BoundMethod, SolverName};
pub use options::{SolverOptions, Start};
pub(crate) use with_cut::quick_cut;
