//! What the outputs say.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use fwdm_model::{Demand, Reserved, Traffic};
use fwdm_simulate::{Error, Policy};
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
    let stays = vec![(Demand::slots(0, 1, 1), 10.0); 100];
    let results = traced(&instance, stays).run().unwrap();
    assert!(results.warnings[0].contains("raise --warm-up to 40"), "{:?}", results.warnings);
}

/// `no_route`, `no_room`, `fragmented` and `refused` of each policy, for one request on a line of three nodes.
fn causes(demand: Demand, reserved: &[Reserved]) -> Vec<[u64; 4]> {
    let mut builder = network(&[(0, 1), (1, 2)], 70);
    builder.reserved = reserved.to_vec();
    let instance = builder.build().unwrap();
    let mut simulation = traced(&instance, [(demand, EVER)]);
    simulation.policies = vec![Policy::auto(), Policy::new("never", |_| None)];
    points(&simulation)
        .iter()
        .map(|one| [one.no_route, one.no_room, one.fragmented, one.refused])
        .collect()
}

#[test]
fn each_blocked_request_has_one_cause() {
    let slots = |width| Demand::slots(0, 2, width);
    assert_eq!(causes(slots(1).max_km(150.0), &[]), [[1, 0, 0, 0]; 2]);
    assert_eq!(causes(slots(71), &[]), [[0, 1, 0, 0]; 2]);
    let in_the_middle = [Reserved::new(3, 64).link(1)];
    assert_eq!(causes(slots(7), &in_the_middle), [[0, 1, 0, 0]; 2]);
    assert_eq!(causes(slots(6), &in_the_middle), [[0, 0, 1, 0]; 2]);
    assert_eq!(causes(slots(3), &in_the_middle), [[0, 0, 0, 0], [0, 0, 0, 1]]);
    let out_of_line = [Reserved::new(0, 35).link(0), Reserved::new(35, 35).link(1)];
    assert_eq!(causes(slots(1), &out_of_line), [[0, 0, 1, 0]; 2]);
}

#[test]
fn a_cancelled_simulation_keeps_the_points_whose_runs_have_all_finished() {
    let instance = link(4).build().unwrap();
    let mut simulation = one_slot(&instance, 1.0);
    (simulation.warm_up, simulation.requests, simulation.runs) = (100, 100, 2);
    (simulation.loads, simulation.policies) = (vec![1.0, 2.0, 3.0], vec![last_fit()]);
    let whole = simulation.run_until_cancelled(|_| ()).unwrap();
    let (cancel, calls) = (simulation.cancel.clone(), Arc::new(AtomicU64::new(0)));
    let cancelling = Policy::new("last-fit", move |arrival| {
        // In the second run of the second load.
        if calls.fetch_add(1, Ordering::Relaxed) == 700 {
            cancel.cancel();
        }
        arrival.candidates().iter().find_map(|one| Some(one.at(arrival.free_starts(one).last()?)))
    });
    (simulation.policies, simulation.target) = (vec![cancelling.on_calling_thread()], Some(0.2));
    let kept = simulation.run_until_cancelled(|_| ()).unwrap();
    assert_eq!(
        (whole.interrupted, kept.interrupted, &kept.points[..]),
        (false, true, &whole.points[..1])
    );
    assert_eq!(kept.targets[0].load, None);
    assert_eq!(
        kept.warnings,
        ["the simulation was interrupted, so these are only its finished points"]
    );
    assert!(
        kept.to_string().contains("not finished") && kept.json().contains("\"interrupted\": true")
    );
    assert_eq!(simulation.run(), Err(Error::Cancelled));
}

#[test]
fn the_page_gives_its_setting_in_words() {
    let instance = mesh();
    let mut simulation = checked(&instance, 90.0);
    (simulation.sizes, simulation.shares) =
        ([37.5, 100.0].map(Traffic::Gbps).into(), vec![3.0, 1.0]);
    simulation.max_holding = Some(2.0);
    let page = simulation.run().unwrap().html();
    for words in [
        "37.5 (75%), 100 (25%) Gb/s",
        "68.7% of the stated one",
        "the 5 shortest by hops",
        "far, near",
    ] {
        assert!(page.contains(words), "{words}");
    }
    assert!(page.contains("Why requests were blocked") && !page.contains("max_holding"));
}
