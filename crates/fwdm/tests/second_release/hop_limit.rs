//! A rule for each route: at most two hops. Usage: hop_limit INPUT...

use std::collections::HashMap;
use std::error::Error;
use std::time::Duration;

use fwdm::ilp::good_lp::Expression;
use fwdm::ilp::{Ilp, Program};
use fwdm::io::{PlanOptions, read_instance, write_outcome};
use fwdm::report::Report;
use fwdm::{Instance, Limits, Outcome, Silent, SolveError, solve_verified};

fn at_most_two_hops(program: &mut Program<'_>) -> Result<(), SolveError> {
    let mut hops: HashMap<_, u32> = HashMap::new();
    for flow in program.flow_variables() {
        *hops.entry(flow.variable).or_default() += 1;
    }
    let long = hops.into_iter().filter(|&(_, hops)| hops > 2).map(|(route, _)| route);
    program.require("hops", "all", long.sum::<Expression>().leq(0));
    Ok(())
}

pub(crate) fn solve(instance: &Instance) -> Result<Outcome, SolveError> {
    let limits = Limits::default().time(Duration::from_secs(60));
    solve_verified(&Ilp::path(5).extend(at_most_two_hops), instance, &limits, &Silent)
}

fn main() -> Result<(), Box<dyn Error>> {
    let instance = read_instance(&std::env::args_os().skip(1).collect::<Vec<_>>())?;
    let outcome = solve(&instance)?;
    write_outcome("plan.json", &instance, &outcome, &PlanOptions::new("hop-limit"))?;
    Ok(std::fs::write("plan.html", Report::new(&instance, &outcome).html())?)
}
