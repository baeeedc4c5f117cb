//! A new heuristic, judged against the true optimum: stack each lightpath on its shortest route.

use std::error::Error;
use std::time::Duration;

use fwdm::ilp::Ilp;
use fwdm::{
    Instance, Lightpath, Limits, Metric, Observer, Outcome, Plan, RateSelector, Router, Silent,
    SolveError, Solver, TieRule, solve_verified,
};

struct Stack;

impl Solver for Stack {
    fn name(&self) -> &str {
        "stack"
    }

    fn solve(
        &self,
        instance: &Instance,
        _: &Limits,
        _: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let arcs = instance.network().arcs();
        let (mut rates, mut router) =
            (RateSelector::new(instance), Router::new(instance, Metric::Hops));
        let mut tops = vec![0; instance.network().lanes().len()];
        let mut lightpaths = Vec::new();
        for (index, demand) in instance.demands().iter().enumerate() {
            for (carrier, count) in rates.select(index, TieRule::Cost) {
                let Some(route) =
                    router.shortest(demand.from, demand.to, carrier.reach_mm, |_| true)
                else {
                    return Ok(Outcome::default());
                };
                for _ in 0..count {
                    let slot = route.iter().map(|&arc| tops[arcs[arc].lane]).max().unwrap_or(0);
                    for &arc in &route {
                        tops[arcs[arc].lane] = slot + carrier.width + instance.guard_slots();
                    }
                    lightpaths.push(Lightpath::new(instance, index, &carrier, &route, slot));
                }
            }
        }
        let plan = Plan::new(lightpaths);
        let fits = instance.max_slots().is_none_or(|band| plan.slots() <= band);
        Ok(if fits { plan.into() } else { Outcome::default() })
    }
}

/// The heuristic's outcome, and the exact one.
pub fn compare(instance: &Instance) -> Result<[Outcome; 2], SolveError> {
    let limits = Limits::default().time(Duration::from_secs(60));
    let heuristic = solve_verified(&Stack, instance, &limits, &Silent)?;
    let ilp = heuristic.plan.clone().into_iter().fold(Ilp::flow(), Ilp::start);
    Ok([heuristic, solve_verified(&ilp, instance, &limits, &Silent)?])
}

fn main() -> Result<(), Box<dyn Error>> {
    let files: Vec<_> = std::env::args_os().skip(1).collect();
    let [heuristic, exact] = compare(&fwdm::io::read_instance(&files)?)?;
    let status = exact.status().as_str();
    println!("stack: {:?}, ilp-flow: {:?}, {status}", heuristic.slots(), exact.slots());
    Ok(())
}
