//! The heuristics of Patel et al., section 5.2, as its prose defines them. They differ only in
//! where they put one lightpath. `requests` and `sequence` extend them all to the later rules.

mod greedy;
mod kpaths;
mod requests;
mod saturation;
mod sequence;

use fwdm_model::{Event, Instance, Lightpath, Observer, Outcome, Plan, Stop};

pub use greedy::Greedy;
pub use kpaths::KPaths;

pub use saturation::Saturation;

/// A heuristic's lightpaths, without the fixed ones, or why it gave up.
pub(crate) type Placed = Result<Vec<Lightpath>, Stop>;

/// A demand that must be carried is placed whatever `max_slots` is, so the result may turn out to be no plan.
fn conclude(instance: &Instance, placed: Placed, observer: &dyn Observer) -> Outcome {
    let mut outcome = Outcome::default();
    match placed.map(|lightpaths| Plan::with_fibres_assigned(instance, lightpaths)) {
        Ok(plan) if instance.fits(plan.slots()) => {
            observer.notify(Event::of_plan(plan.score(instance)));
            outcome = Outcome::of_plan(instance, plan);
        }
        Ok(_) => {}
        Err(stop) => outcome.stop = stop,
    }
    outcome
}
