//! Routes: which ones a demand may take, and the searches for the shortest of them.

mod disjoint;
mod distance;
mod legal;
mod own;
mod pairs;
mod router;
mod suurballe;

pub use disjoint::{Barred, Leg, PairSearch};
pub use distance::{Distance, Limit, Reach};
pub use legal::{LegalRoutes, RouteCarriers};
pub(crate) use own::OwnRules;
pub use router::{Metric, Router, lengths_with_ties_broken, ranking_router};
