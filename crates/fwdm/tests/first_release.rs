//! Programs written for the first release compile and work. The files in `first_release/` never
//! change: if one fails, mend the library.

// Each program's `main` is unused here, and a release may deprecate what it keeps.
#[allow(dead_code, deprecated)]
#[path = "first_release"]
mod frozen {
    pub mod hop_limit;
    #[allow(unused_imports)]
    mod names;
    pub mod new_backend;
    pub mod new_constraint;
    pub mod new_heuristic;
    pub mod new_objective;
    mod solve;
}

use std::path::Path;

use frozen::{hop_limit, new_backend, new_constraint, new_heuristic, new_objective};
use fwdm::{Instance, Limits, Status};

fn tiny(name: &str) -> Instance {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../instances/tiny");
    fwdm::io::read_instance(&[folder.join(format!("{name}.json"))]).unwrap()
}

/// `solve.rs` has only a `main`, so this repeats its call.
#[test]
fn the_first_releases_call_of_solve_proves_an_optimum() {
    let outcome = fwdm::solve(&tiny("same-start"), &Limits::default().threads(2)).unwrap();
    assert_eq!((outcome.slots(), outcome.status()), (Some(3), Status::Optimal));
}

#[test]
fn the_first_releases_hop_limit_forbids_the_long_way_round() {
    let mut ring = Instance::builder("ring");
    ring.nodes = ["A", "B", "C", "D"].map(fwdm::Node::new).into();
    ring.links = (0..4).map(|node| fwdm::Link::new(node, (node + 1) % 4)).collect();
    ring.demands = vec![fwdm::Demand::gbps(0, 3, 800.0)];
    assert_eq!(hop_limit::solve(&ring.build().unwrap()).unwrap().slots(), Some(6));
}

#[test]
fn the_first_releases_backend_proves_an_optimum() {
    let Some(_) = fwdm_testing::program(&["glpsol"]) else { return };
    let outcome = new_backend::solve(&tiny("star-odd-cycle")).unwrap();
    assert_eq!((outcome.slots(), outcome.status()), (Some(6), Status::Optimal));
}

#[test]
fn the_first_releases_constraint_keeps_a_demands_lightpaths_apart() {
    assert_eq!(new_constraint::solve(&tiny("same-start")).unwrap().slots(), Some(3));
    // The demand needs two lightpaths, and there is one link.
    let crowded = new_constraint::solve(&tiny("one-link")).unwrap();
    assert_eq!(crowded.model.unwrap().status, Status::Infeasible);
}

#[test]
fn the_first_releases_heuristic_is_measured_against_the_optimum() {
    let [heuristic, exact] = new_heuristic::compare(&tiny("split-beats-narrowest")).unwrap();
    assert_eq!(
        (heuristic.slots(), exact.slots(), exact.status()),
        (Some(6), Some(3), Status::Optimal)
    );
}

#[test]
fn the_first_releases_objective_lights_one_link_of_five() {
    let model = new_objective::solve(&tiny("split-beats-narrowest")).unwrap().model.unwrap();
    assert_eq!((model.status, model.value), (Status::Optimal, Some(1.0)));
}
