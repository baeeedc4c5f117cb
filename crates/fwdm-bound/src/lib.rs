//! Lower bounds on the slots that any plan needs, and upper bounds on the traffic that it carries.
//! [`Cut`] and [`Flow`] come with a certificate and [`Proving`] with a proof, while [`Routing`] has
//! to trust a MILP solver.
//!
//! Each is a [`Solver`](fwdm_model::Solver) whose outcome holds a bound and no plan.

mod cut;
mod flow;
mod milp;
mod proof;
mod routing;
mod traffic;

pub use cut::Cut;
pub use flow::Flow;
pub use proof::Proving;
#[doc(hidden)]
pub use proof::{Finding, Prover, Strength};
pub use routing::Routing;

use fwdm_model::{Bound, Clock, Event, Feature, Features, Observer, Outcome};

/// The rules under which a certificate is valid. It counts each demand once, on an empty network.
/// Protection, taken cells, bands, noise and fibre continuity only remove plans, so they are safe.
/// `traffic` is not, since a blocked demand needs no slots.
const CERTIFIED_UNDER: Features = Features::VERSION_3.without(Feature::MostTraffic);

fn conclude(bound: Bound, clock: &Clock, observer: &dyn Observer) -> Outcome {
    observer.notify(Event::of_bound(&bound));
    let mut outcome = Outcome::default();
    outcome.stop = clock.stop().filter(|_| !bound.complete).unwrap_or_default();
    outcome.bound = Some(bound);
    outcome
}
