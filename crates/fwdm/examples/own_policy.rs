//! A policy of one's own, beside the built-in ones: `own_policy NETWORK` prints their blocking.

use fwdm::simulate::{Arrival, Placement, Policy, Simulation};

fn cheapest(arrival: &Arrival) -> Option<Placement> {
    let options = arrival.candidates().iter().filter_map(|candidate| {
        let room = arrival.free_starts(candidate).count() as f64;
        let slots = candidate.route.len() as f64 * f64::from(candidate.carrier.width);
        Some((slots / room.sqrt(), candidate.at(arrival.free_starts(candidate).next()?)))
    });
    options.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, placement)| placement)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance = fwdm::io::read_instance(&Vec::from_iter(std::env::args_os().skip(1)))?;
    let mut simulation = Simulation::new(&instance);
    simulation.policies = vec![Policy::new("cheapest", cheapest), Policy::ksp_ff(), Policy::auto()];
    simulation.loads = vec![160.0, 180.0, 200.0];
    print!("{}", simulation.run()?);
    Ok(())
}
