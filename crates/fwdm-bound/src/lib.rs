//! Lower bounds on the slots that any plan needs. [`Cut`] and [`Flow`] come with a certificate and
//! [`Proving`] with a proof, while [`Routing`] rests on a MILP solver's word.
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

use fwdm_model::{Bound, Clock, Event, Observer, Outcome};

fn conclude(bound: Bound, clock: &Clock, observer: &dyn Observer) -> Outcome {
    observer.notify(Event::Bound(bound.slots));
    let mut outcome = Outcome::default();
    outcome.stop = clock.stop().filter(|_| !bound.complete).unwrap_or_default();
    outcome.bound = Some(bound);
    outcome
}
