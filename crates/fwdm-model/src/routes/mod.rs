//! Routes: which ones a demand may take, and the searches for the shortest of them.

mod blocks;
mod legal;
mod own;
mod pairs;
mod router;
mod suurballe;

pub(crate) use blocks::Blocks;
pub use legal::{LegalRoutes, Limit, RouteCarriers};
pub use own::Distance;
pub(crate) use own::OwnRules;
pub use router::{Metric, Router, lengths_with_ties_broken};
