//! A policy of one's own, beside the built-in ones: `own_policy NETWORK` prints their blocking.

use fwdm::simulate::{Arrival, Placement, Policy, Simulation};

fn thrifty(arrival: &Arrival) -> Option<Placement> {
    let options = arrival.candidates().iter().filter_map(|candidate| {
        let first_slot = arrival.free_starts(candidate).next()?;
        let slots = candidate.route.len() as u32 * candidate.carrier.width;
        Some((10 * slots + first_slot, candidate.at(first_slot)))
    });
    options.min_by_key(|&(price, _)| price).map(|(_, placement)| placement)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance = fwdm::io::read_instance(&Vec::from_iter(std::env::args_os().skip(1)))?;
    let mut simulation = Simulation::new(&instance);
    simulation.policies = vec![Policy::new("thrifty", thrifty), Policy::ksp_ff(), Policy::auto()];
    simulation.loads = vec![160.0, 180.0, 200.0];
    print!("{}", simulation.run()?);
    Ok(())
}
