//! Programs written for the second release compile and work. The files in `second_release/` never
//! change: if one fails, mend the library. Its other examples are those in `first_release/`.

// Each program's `main` is unused here, and a release may deprecate what it keeps.
#[allow(dead_code, deprecated)]
#[path = "second_release"]
mod frozen {
    pub mod hop_limit;
    pub mod join_auto;
    #[allow(unused_imports)]
    mod names;
    pub mod new_constraint;
    mod own_policy;
    pub mod solve_and_verify;
}

use std::path::{Path, PathBuf};

use frozen::{hop_limit, join_auto, new_constraint};
use fwdm::simulate::{Arrival, Policy, Simulation};
use fwdm::{Instance, Status, Traffic};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../instances/tiny/{name}.json"))
}

fn tiny(name: &str) -> Instance {
    fwdm::io::read_instance(&[path(name)]).unwrap()
}

fn ring() -> fwdm::InstanceBuilder {
    let mut ring = Instance::builder("ring");
    ring.nodes = ["A", "B", "C", "D"].map(fwdm::Node::new).into();
    ring.links = (0..4).map(|node| fwdm::Link::new(node, (node + 1) % 4)).collect();
    ring.demands = vec![fwdm::Demand::gbps(0, 3, 800.0)];
    ring
}

#[test]
fn the_second_releases_hop_limit_forbids_the_long_way_round() {
    assert_eq!(hop_limit::solve(&ring().build().unwrap()).unwrap().slots(), Some(6));
}

#[test]
fn the_second_releases_constraint_keeps_a_demands_lightpaths_apart() {
    let crowded = new_constraint::solve(&tiny("one-link")).unwrap();
    assert_eq!(crowded.model.unwrap().status, Status::Infeasible);
}

#[test]
fn the_second_releases_heuristic_joins_auto() {
    let [alone, auto] = join_auto::compare(&tiny("split-beats-narrowest")).unwrap();
    assert_eq!((alone.slots(), auto.slots(), auto.status()), (Some(6), Some(3), Status::Optimal));
}

#[cfg(feature = "cbc")]
#[test]
fn the_second_releases_program_solves_writes_and_verifies() {
    let folder = tempfile::tempdir().unwrap();
    let verdict =
        frozen::solve_and_verify::run(&[path("same-start")], &folder.path().join("plan.json"));
    assert!(verdict.unwrap().to_string().starts_with("valid: 3 slots"));
}

/// `own_policy.rs` has only a `main`, so this repeats its calls.
#[test]
fn the_second_releases_policy_is_simulated() {
    let first_fit = |arrival: &Arrival| {
        arrival.candidates().iter().find_map(|one| Some(one.at(arrival.free_starts(one).next()?)))
    };
    let mut ring = ring();
    ring.max_slots = Some(4);
    let instance = ring.build().unwrap();
    let mut simulation = Simulation::new(&instance);
    simulation.policies = vec![Policy::new("own", first_fit), Policy::ksp_ff()];
    (simulation.loads, simulation.sizes, simulation.runs) = (vec![8.0], vec![Traffic::Slots(1)], 2);
    let points = simulation.run().unwrap().points;
    assert!(points[0].blocked > 0 && points[0].runs == points[1].runs);
}
