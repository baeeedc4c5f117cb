//! A rule that couples demands: all lightpaths together are at most 1% longer than they have to be.

use std::error::Error;

use fwdm::ilp::Program;
use fwdm::ilp::good_lp::Expression;
use fwdm::io::read_instance;
use fwdm::{Auto, Goal, Instance, Limits, Outcome, Silent, SolveError, solve_verified};

pub(crate) fn solve(instance: &Instance, budget: f64) -> Result<Outcome, SolveError> {
    let km_budget = move |program: &mut Program<'_>| {
        let lengths =
            program.route_variables().into_iter().map(|x| x.km.unwrap_or(0.0) * x.variable);
        program.require("budget", "km", lengths.sum::<Expression>().leq(budget));
        Ok(())
    };
    solve_verified(&Auto::new().extend(km_budget), instance, &Limits::default().threads(2), &Silent)
}

fn main() -> Result<(), Box<dyn Error>> {
    let instance = read_instance(&std::env::args_os().skip(1).collect::<Vec<_>>())?;
    let shortest = fwdm::solve(&instance.with_objective(Goal::Km)?, &Limits::default())?;
    let outcome = solve(&instance, 1.01 * shortest.value.ok_or("no plan was found")?)?;
    println!("{:?} slots; {:?}", outcome.slots(), outcome.model);
    Ok(())
}
