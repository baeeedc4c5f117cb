//! What the outputs say.

use fwdm_simulate::Policy;
use serde_json::Value;

use crate::common::*;

#[test]
fn too_few_blocked_requests_are_said_and_not_shown_as_zero() {
    let instance = link(30).build().unwrap();
    let results = one_slot(&instance, 1.0).run().unwrap();
    let point = &results.points[0];
    assert_eq!((point.blocked, point.too_few, point.interval[0]), (0, true, 0.0));
    // At one erlang a burst is 1.25 requests, and the limit for none is 3.67 bursts in 100,000.
    assert!((point.interval[1] - 4.585e-5).abs() < 1e-7);
    for text in [results.to_string(), results.html()] {
        assert!(text.contains("too few to tell: below 0.0046"), "{text}");
    }
    assert!(results.csv().lines().nth(1).unwrap().starts_with("1,ksp-ff,,0,0.000045"));
    assert!(results.svg().contains("ksp-ff (too few blocked)"));
}

#[test]
fn the_json_has_a_point_for_each_load_and_policy() {
    let instance = mesh();
    let mut simulation = checked(&instance, 90.0);
    simulation.loads.push(70.5);
    let results = simulation.run().unwrap();
    let document: Value = serde_json::from_str(&results.json()).unwrap();
    let points = document["points"].as_array().unwrap();
    let names = Vec::from_iter(
        points.iter().map(|one| format!("{} {}", one["load"], one["policy"].as_str().unwrap())),
    );
    assert_eq!(
        names,
        ["70.5 auto", "70.5 ksp-ff", "70.5 ff-ksp", "90 auto", "90 ksp-ff", "90 ff-ksp"]
    );
    assert_eq!(points[4]["blocking"], results.points[4].blocked as f64 / 400.0);
    assert_eq!(points[4]["interval"][1], results.points[4].interval[1]);
    assert!(document["warnings"][0].as_str().unwrap().contains("raise --warm-up to 360"));
}

#[test]
fn users_names_stay_text() {
    let mut builder = link(2);
    builder.name = "<script>".into();
    let instance = builder.build().unwrap();
    let mut simulation = one_slot(&instance, 1.0);
    (simulation.policies, simulation.requests) = (vec![Policy::new("=<b>,", |_| None)], 10);
    let results = simulation.run().unwrap();
    assert!(!results.html().contains("<script>") && !results.html().contains("<b>,"));
    assert!(results.csv().contains("1,\"'=<b>,\",1,"));
}

#[test]
fn repacking_is_never_called_a_bound() {
    let instance = link(2).build().unwrap();
    let mut simulation = one_slot(&instance, 1.0);
    (simulation.repack, simulation.requests, simulation.target) = (true, 200, Some(0.1));
    let results = simulation.run().unwrap();
    assert!(results.to_string().contains("Repacking is a heuristic"));
    for text in [results.to_string(), results.html(), results.json(), results.csv()] {
        assert!(!text.contains("bound") && !text.contains("optim"), "{text}");
    }
}

#[test]
fn a_trace_without_a_warm_up_is_warned_of() {
    let instance = link(9).build().unwrap();
    let stays = vec![(fwdm_model::Demand::slots(0, 1, 1), 10.0); 100];
    let results = traced(&instance, stays).run().unwrap();
    assert!(results.warnings[0].contains("raise --warm-up to 40"), "{:?}", results.warnings);
}
