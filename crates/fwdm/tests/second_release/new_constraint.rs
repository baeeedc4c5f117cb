//! A new constraint: no demand may send more than one lightpath over a link.

use std::collections::BTreeMap;
use std::error::Error;
use std::time::Duration;

use fwdm::ilp::good_lp::Expression;
use fwdm::ilp::{Ilp, Program};
use fwdm::{Auto, Instance, Limits, Outcome, Silent, SolveError, solve_verified};

fn disjoint_routes(program: &mut Program<'_>) -> Result<(), SolveError> {
    let arcs = program.instance().network().arcs();
    let mut crossings: BTreeMap<_, Expression> = BTreeMap::new();
    for flow in program.flow_variables() {
        *crossings.entry((flow.demand, arcs[flow.arc].link)).or_default() += flow.variable;
    }
    for ((demand, link), lightpaths) in crossings {
        program.require("disjoint", format!("d{demand}_link{link}"), lightpaths.leq(1));
    }
    Ok(())
}

pub(crate) fn solve(instance: &Instance) -> Result<Outcome, SolveError> {
    let limits = Limits::default().time(Duration::from_secs(60));
    let plain = solve_verified(&Auto::new(), instance, &limits, &Silent)?;
    let Some(slots) = plain.slots() else { return Ok(plain) };
    // A narrow band keeps the model small. If it is infeasible, try a wider one.
    let ilp = Ilp::flow().extend(disjoint_routes).band(slots + slots.div_ceil(4));
    solve_verified(&ilp, instance, &limits, &Silent)
}

fn main() -> Result<(), Box<dyn Error>> {
    let files: Vec<_> = std::env::args_os().skip(1).collect();
    let outcome = solve(&fwdm::io::read_instance(&files)?)?;
    println!("slots: {:?}\n{:#?}", outcome.slots(), outcome.model);
    Ok(())
}
