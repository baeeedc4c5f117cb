//! A heuristic of your own inside `auto`: first fit on shortest routes. Usage: join_auto INPUT...

use std::error::Error;
use std::sync::Arc;

use fwdm::{
    Auto, Feature, Features, Instance, Lightpath, Limits, Metric, Observer, Occupancy, Outcome,
    Plan, RateSelector, Router, Silent, SolveError, Solver, TieRule, solve_verified,
};

struct FirstFit;

impl Solver for FirstFit {
    fn name(&self) -> &str {
        "first-fit"
    }

    fn supports(&self) -> Features {
        Features::VERSION_1.without(Feature::MaxSlots)
    }

    fn solve(
        &self,
        instance: &Instance,
        _: &Limits,
        _: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let (mut rates, mut router) =
            (RateSelector::new(instance), Router::new(instance, Metric::Hops));
        let (mut occupancy, mut lightpaths) = (Occupancy::new(instance), Vec::new());
        for (index, demand) in instance.demands().iter().enumerate() {
            for (carrier, count) in rates.select(index, TieRule::Cost) {
                let route = router.shortest(demand.from, demand.to, carrier.reach_mm, |_| true);
                let route = route.expect("a carrier reaches as far as the shortest route");
                for _ in 0..count {
                    let slot = occupancy.first_fit(&route, carrier.width, 0);
                    occupancy.take(&route, slot, carrier.width);
                    lightpaths.push(Lightpath::new(instance, index, &carrier, &route, slot));
                }
            }
        }
        Ok(Plan::with_fibres_assigned(instance, lightpaths).into())
    }
}

/// The heuristic's own outcome, and that of `auto` with its help.
pub(crate) fn compare(instance: &Instance) -> Result<[Outcome; 2], SolveError> {
    let alone = solve_verified(&FirstFit, instance, &Limits::default(), &Silent)?;
    let auto = Auto::new().heuristic(Arc::new(FirstFit));
    Ok([alone, solve_verified(&auto, instance, &Limits::default(), &Silent)?])
}

fn main() -> Result<(), Box<dyn Error>> {
    let files: Vec<_> = std::env::args_os().skip(1).collect();
    let [alone, auto] = compare(&fwdm::io::read_instance(&files)?)?;
    println!(
        "first fit: {:?}, auto: {:?}, {}",
        alone.slots(),
        auto.slots(),
        auto.status().as_str()
    );
    Ok(())
}
