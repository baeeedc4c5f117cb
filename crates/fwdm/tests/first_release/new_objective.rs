//! A new objective, with new variables: light as few links as possible.

use std::error::Error;
use std::time::Duration;

use fwdm::ilp::good_lp::{Expression, variable};
use fwdm::ilp::{Ilp, Program};
use fwdm::{Instance, Limits, Outcome, Silent, SolveError, solve_verified};

fn fewest_lit_links(program: &mut Program<'_>) -> Result<(), SolveError> {
    let instance = program.instance();
    let lit: Vec<_> = (0..instance.links().len())
        .map(|link| program.add_variable(variable().binary().initial(1).name(format!("lit{link}"))))
        .collect();
    for (lane, slots) in instance.network().lanes().iter().zip(program.occupancy()) {
        for (slot, lightpaths) in slots.into_iter().enumerate() {
            let label = format!("link{}from{}_s{slot}", lane.link, lane.from);
            program.require("lit", label, lightpaths.leq(lit[lane.link] * lane.fibres));
        }
    }
    program.minimise(lit.iter().sum::<Expression>());
    Ok(())
}

pub(crate) fn solve(instance: &Instance) -> Result<Outcome, SolveError> {
    let limits = Limits::default().time(Duration::from_secs(60));
    solve_verified(&Ilp::flow().extend(fewest_lit_links), instance, &limits, &Silent)
}

fn main() -> Result<(), Box<dyn Error>> {
    let files: Vec<_> = std::env::args_os().skip(1).collect();
    let outcome = solve(&fwdm::io::read_instance(&files)?)?;
    println!("slots: {:?}\n{:#?}", outcome.slots(), outcome.model);
    Ok(())
}
