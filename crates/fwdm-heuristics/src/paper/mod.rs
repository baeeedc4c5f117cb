//! The heuristics of Patel et al., section 5.2, as its prose defines them.

mod greedy;
mod kpaths;
mod saturation;

use std::cmp::Reverse;

use fwdm_model::{
    Carrier, Event, Instance, Lightpath, Observer, Outcome, Plan, RateSelector, Router, Stop,
    TieRule,
};

pub use greedy::Greedy;
pub use kpaths::KPaths;
pub use saturation::Saturation;

/// Equal lightpaths that one demand needs.
struct Request {
    demand: usize,
    carrier: Carrier,
    count: u64,
}

/// A heuristic's lightpaths, or why it gave up.
pub(crate) type Placed = Result<Vec<Lightpath>, Stop>;

/// The narrowest mix of each demand, in falling order of distance times width.
fn requests(instance: &Instance, router: &mut Router, tie: TieRule) -> Result<Vec<Request>, Stop> {
    let mut selector = RateSelector::new(instance);
    let mut requests = Vec::new();
    for (demand, ends) in instance.demands().iter().enumerate() {
        let mix = selector.select_within_band(demand, tie);
        let distance = router.distance(ends.from, ends.to).filter(|_| !mix.is_empty());
        let distance = u128::from(distance.ok_or(Stop::Finished)?);
        for (carrier, count) in mix {
            requests
                .push((distance * u128::from(carrier.width), Request { demand, carrier, count }));
        }
    }
    requests.sort_by_key(|&(urgency, _)| Reverse(urgency));
    Ok(requests.into_iter().map(|(_, request)| request).collect())
}

/// The heuristics ignore `max_slots` while they place, so their result may turn out to be no plan.
fn conclude(instance: &Instance, placed: Placed, observer: &dyn Observer) -> Outcome {
    let mut outcome = Outcome::default();
    match placed.map(|lightpaths| Plan::with_fibres_assigned(instance, lightpaths)) {
        Ok(plan) if instance.fits(plan.slots()) => {
            observer.notify(Event::Plan(plan.slots()));
            outcome.plan = Some(plan);
        }
        Ok(_) => {}
        Err(stop) => outcome.stop = stop,
    }
    outcome
}
