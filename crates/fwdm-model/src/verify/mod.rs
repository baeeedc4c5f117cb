//! The verifier. It reads the instance's plain parts and shares no graph,
//! table or routine with any solver.
//!
//! It destructures those parts without `..` and matches rules without a wildcard. So a new field or
//! [`Feature`] does not compile until it is checked here.

mod certificate;
mod claims;
mod conflicts;
mod coverage;
mod fixed;
mod lightpath;
mod live;
mod places;
mod proof;
mod protection;
mod reserved;
mod violation;

pub use certificate::{certified_fraction, certified_slots};
pub use claims::{Claims, verify_bound, verify_claims};
pub use live::LiveVerifier;
pub use proof::Balance;
pub use violation::Violation;

use std::collections::BTreeSet;

use crate::{Feature, Instance, InstanceBuilder, Lightpath, Plan};

/// The checks, in the order in which their violations are listed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Check {
    Lightpaths,
    Conflicts,
    Reserved,
    Coverage,
    Protection,
    Fixed,
}

/// The check that enforces a rule.
fn check_of(feature: Feature) -> Check {
    match feature {
        Feature::Reach
        | Feature::MaxSlots
        | Feature::Modulations
        | Feature::Fibres
        | Feature::ParallelLinks
        | Feature::OneWayLinks
        | Feature::ListedRoutes
        | Feature::MaxHops
        | Feature::Avoid
        | Feature::Bands
        | Feature::Noise
        | Feature::FibreContinuity => Check::Lightpaths,
        Feature::Guard | Feature::Duplex => Check::Conflicts,
        Feature::RateDemands
        | Feature::SlotDemands
        | Feature::NoSplit
        | Feature::MostTraffic
        | Feature::LeastPrice => Check::Coverage,
        Feature::Protection => Check::Protection,
        Feature::Reserved => Check::Reserved,
        Feature::Fixed => Check::Fixed,
    }
}

/// Every rule of the problem that a plan breaks; none if it is valid.
pub fn verify(instance: &Instance, plan: &Plan) -> Vec<Violation> {
    let Plan { lightpaths } = plan;
    faults(instance, lightpaths, true)
}

/// Unless `is_whole`, the lightpaths are only part of a plan, and a missing one is no fault.
pub(crate) fn faults(
    instance: &Instance,
    lightpaths: &[Lightpath],
    is_whole: bool,
) -> Vec<Violation> {
    let &InstanceBuilder {
        name: _,
        slot_ghz: _,
        guard_slots: guard,
        max_slots,
        duplex,
        ref modes,
        ref modulations,
        split,
        nodes: _,
        links: _,
        demands: _,
        ref reserved,
        ref fixed,
        objective,
        ref bands,
        fibre_continuity,
    } = instance.parts();
    let spectrum = lightpath::Rules { max_slots, bands, fibre_continuity };
    let rules = coverage::Rules { modes, is_modulated: !modulations.is_empty(), split, objective };
    // The checks of all rules run, so that nothing here rests on `Instance::features`.
    let checks: BTreeSet<Check> = Feature::ALL.iter().copied().map(check_of).collect();
    let mut all = Vec::new();
    for check in checks {
        let found = &mut all;
        match check {
            Check::Lightpaths => lightpath::check(instance, &spectrum, lightpaths, found),
            Check::Conflicts => conflicts::check(instance, guard, duplex, lightpaths, found),
            Check::Reserved => reserved::check(instance, reserved, lightpaths, found),
            Check::Protection => protection::check(instance, lightpaths, is_whole, found),
            Check::Coverage if is_whole => coverage::check(instance, &rules, lightpaths, found),
            Check::Fixed if is_whole => fixed::check(instance, fixed, lightpaths, found),
            Check::Coverage | Check::Fixed => {}
        }
    }
    all
}
