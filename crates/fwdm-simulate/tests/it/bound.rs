//! The lower bound on blocking.

use fwdm_model::testing::{any_rules, seeded};
use fwdm_model::{Demand, Reserved, Traffic};
use fwdm_simulate::{Point, Policy, Simulation};
use proptest::prelude::*;
use serde_json::Value;

use crate::common::*;

/// The probability of each count from 0 on, for as long as it matters.
fn poisson(mean: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
    (0..400).map(f64::from).scan((-mean).exp(), move |chance, count| {
        Some((count, std::mem::replace(chance, *chance * mean / (count + 1.0))))
    })
}

/// E[max(N - C, 0)] / load.
fn closed_form(load: f64, servers: u32) -> f64 {
    poisson(load).map(|(count, chance)| chance * (count - f64::from(servers)).max(0.0)).sum::<f64>()
        / load
}

fn bounds(simulation: &mut Simulation) -> Vec<Point> {
    simulation.bound = true;
    simulation.run().unwrap().bounds
}

#[test]
fn on_one_link_it_matches_its_closed_form_and_lies_below_erlang_b() {
    for (band, load) in [(1, 2.0), (10, 9.0), (40, 44.0)] {
        let instance = link(band).build().unwrap();
        let mut simulation = one_slot(&instance, load);
        simulation.requests = (500.0 * load) as u64;
        let bound = bounds(&mut simulation).remove(0);
        assert_holds(&bound, closed_form(load, band));
        assert!(bound.interval[1] < erlang_b(load, band));
        assert_eq!(bound.bandwidth_blocking, Some(bound.blocking));
    }
}

#[test]
fn it_follows_the_true_load_and_counts_only_whole_lightpaths_in_free_slots() {
    // 14 slots are free, which hold four lightpaths of three.
    let mut builder = link(17);
    builder.reserved.push(Reserved::new(14, 3));
    let instance = builder.build().unwrap();
    let mut simulation = one_slot(&instance, 8.0);
    (simulation.sizes, simulation.max_holding) = (vec![Traffic::Slots(3)], Some(2.0));
    simulation.requests = 1500;
    assert_holds(&bounds(&mut simulation)[0], closed_form(8.0 * 0.686_96, 4));
}

#[test]
fn by_requests_it_leaves_out_the_wide_ones_and_by_size_any() {
    let instance = link(2).build().unwrap();
    let mut simulation = one_slot(&instance, 3.0);
    (simulation.sizes, simulation.requests) = (vec![Traffic::Slots(1), Traffic::Slots(2)], 1000);
    let bound = bounds(&mut simulation).remove(0);
    let mean = |left_out: fn(f64, f64) -> f64| {
        let with = |(narrow, one)| {
            poisson(1.5).map(move |(wide, other)| one * other * left_out(narrow, wide))
        };
        poisson(1.5).flat_map(with).sum::<f64>()
    };
    let requests = mean(|narrow, wide| narrow + wide - narrow.min(2.0).max(wide.min(1.0)));
    assert_holds(&bound, requests / 3.0);
    let slots = mean(|narrow, wide| (narrow + 2.0 * wide - 2.0).max(0.0)) / 4.5;
    let [low, high] = bound.bandwidth_interval.unwrap();
    assert!(low < slots && slots < high && high - low < 0.1, "{slots} against {bound:?}");
}

#[test]
fn it_covers_routes_that_are_not_among_the_k() {
    let mut builder = network(&[(0, 1), (0, 2), (2, 1), (0, 3), (3, 1)], 3);
    builder.demands.push(Demand::slots(0, 1, 1));
    let instance = builder.build().unwrap();
    let mut simulation = one_slot(&instance, 10.0);
    (simulation.k, simulation.requests) = (1, 3000);
    assert_holds(&bounds(&mut simulation)[0], closed_form(10.0, 9));
}

#[test]
fn the_most_load_is_where_the_closed_form_reaches_the_target() {
    let instance = link(20).build().unwrap();
    let mut simulation = one_slot(&instance, 1.0);
    (simulation.loads, simulation.target, simulation.bound) = (Vec::new(), Some(0.05), true);
    simulation.requests = 2000;
    let results = simulation.run().unwrap();
    let [low, high] = results.bound_target.as_ref().unwrap().interval.unwrap();
    assert!(closed_form(low, 20) < 0.05 && 0.05 < closed_form(high, 20) && high < 1.08 * low);
    assert!(results.targets.len() == 1 && results.targets[0].load.unwrap() < low);
    assert!(results.html().contains("No policy carries more than about 18 erlangs"));
}

#[test]
fn every_output_has_it_and_says_which_policies_it_covers() {
    let instance = link(4).build().unwrap();
    let mut simulation = one_slot(&instance, 5.0);
    (simulation.requests, simulation.loads, simulation.threads) = (100, vec![5.0, 4.0], 1);
    let without = simulation.run().unwrap();
    (simulation.bound, simulation.threads) = (true, 3);
    let results = simulation.run().unwrap();
    assert_eq!(results.points, without.points);
    let document: Value = serde_json::from_str(&results.json()).unwrap();
    let entry = &document["bounds"][1];
    assert_eq!(
        (&entry["load"], &entry["blocking"]),
        (&5.into(), &results.bounds[1].blocking.into())
    );
    assert_eq!(entry["interval"][0], results.bounds[1].interval[0]);
    assert!(results.csv().lines().nth(2).unwrap().starts_with("4,bound,0."));
    assert!(results.svg().contains("lower bound"));
    for text in [results.to_string(), results.html()] {
        assert!(text.contains("does not look at the holding time of a new request"), "{text}");
    }
    simulation.threads = 1;
    assert_eq!(simulation.run().unwrap().bounds, results.bounds);
}

#[test]
fn a_load_at_which_snapshots_are_empty_has_a_bound_of_nothing() {
    let instance = link(4).build().unwrap();
    let mut simulation = one_slot(&instance, 1e-9);
    simulation.requests = 20;
    let bound = bounds(&mut simulation).remove(0);
    assert_eq!(
        (bound.blocking, bound.bandwidth_blocking, bound.interval),
        (0.0, Some(0.0), [0.0, 1.0])
    );
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn it_never_lies_above_a_policy_beyond_the_intervals(
        instance in any_rules(5, 6, 400),
        band in 6..40u32,
        load in 2.0..25.0,
        repack: bool,
    ) {
        let instance = with_band(&instance, band);
        let mut simulation = checked(&instance, load);
        (simulation.warm_up, simulation.requests, simulation.runs) = (150, 100, 5);
        (simulation.check, simulation.repack, simulation.bound) = (false, repack, true);
        if repack {
            simulation.policies = vec![Policy::auto(), Policy::ksp_ff()];
        } else {
            simulation.policies.extend(other_baselines());
        }
        let results = simulation.run().unwrap();
        let bound = &results.bounds[0];
        for point in &results.points {
            prop_assert!(bound.interval[0] <= point.interval[1], "{bound:?} against {point:?}");
            if let Some((bound, point)) = bound.bandwidth_interval.zip(point.bandwidth_interval) {
                prop_assert!(bound[0] <= point[1], "{bound:?} against {point:?}");
            }
        }
    }
}
