//! The verifier. It reads the instance's plain parts and shares no graph,
//! table or routine with any solver.
//!
//! It takes those parts apart without `..` and matches rules without a wildcard.
//! So a new field or [`Feature`] does not compile until it is checked here.

mod certificate;
mod claims;
mod conflicts;
mod coverage;
mod lightpath;
mod proof;
mod violation;

pub use certificate::certified_slots;
pub use claims::{Claims, verify_bound, verify_claims};
pub use proof::Balance;
pub use violation::Violation;

use std::collections::BTreeSet;

use crate::{Feature, Instance, InstanceBuilder, Plan};

/// The checks, in the order in which their violations are listed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Check {
    Lightpaths,
    Conflicts,
    Coverage,
}

/// The check that enforces a rule.
fn check_of(feature: Feature) -> Check {
    match feature {
        Feature::Reach
        | Feature::MaxSlots
        | Feature::Fibres
        | Feature::ParallelLinks
        | Feature::OneWayLinks => Check::Lightpaths,
        Feature::Guard | Feature::Duplex => Check::Conflicts,
        Feature::RateDemands | Feature::SlotDemands => Check::Coverage,
    }
}

/// Every rule of the problem that a plan breaks; none if it is valid.
pub fn verify(instance: &Instance, plan: &Plan) -> Vec<Violation> {
    let Plan { lightpaths } = plan;
    let InstanceBuilder {
        name: _,
        slot_ghz: _,
        guard_slots,
        max_slots,
        duplex,
        modes,
        nodes: _,
        links: _,
        demands,
    } = instance.parts();
    // The checks of all rules run, so that nothing here rests on `Instance::features`.
    let checks: BTreeSet<Check> = Feature::ALL.iter().copied().map(check_of).collect();
    let mut found = Vec::new();
    for check in checks {
        match check {
            Check::Lightpaths => lightpath::check(instance, *max_slots, lightpaths, &mut found),
            Check::Conflicts => {
                conflicts::check(instance, *guard_slots, *duplex, lightpaths, &mut found);
            }
            Check::Coverage => coverage::check(instance, demands, modes, lightpaths, &mut found),
        }
    }
    found
}
