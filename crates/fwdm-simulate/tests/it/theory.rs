//! Blocking that a formula knows.

use fwdm_model::{Reserved, Traffic};
use fwdm_simulate::{Point, Policy};

use crate::common::*;

#[test]
fn one_link_matches_erlangs_formula_under_every_policy() {
    for (band, load) in [(1, 0.5), (10, 7.0), (100, 95.0)] {
        let instance = link(band).build().unwrap();
        let mut simulation = one_slot(&instance, load);
        simulation.policies = [built_in(), other_baselines()].concat();
        let points = points(&simulation);
        assert_holds(&points[0], erlang_b(load, band));
        assert!(points.iter().all(|point| point.runs == points[0].runs), "the requests differ");
    }
}

#[test]
fn the_interval_holds_the_formula_for_nineteen_seeds_in_twenty() {
    let instance = link(5).build().unwrap();
    for runs in [1, 5] {
        let mut simulation = one_slot(&instance, 3.0);
        (simulation.warm_up, simulation.requests, simulation.runs) = (50, 2000 / runs as u64, runs);
        let holds = |&seed: &u64| {
            simulation.seed = seed;
            let [low, high] = points(&simulation)[0].interval;
            (low..high).contains(&erlang_b(3.0, 5))
        };
        let count = (0..400).filter(holds).count();
        assert!((370..=394).contains(&count), "{count} of 400 with {runs} runs");
    }
}

#[test]
fn fibres_guards_reserved_ranges_and_directions_set_the_number_of_servers() {
    let mut builder = link(14);
    (builder.duplex, builder.guard_slots, builder.links[0].fibres) = (false, 1, 2);
    builder.reserved.push(Reserved::new(0, 2));
    let instance = builder.build().unwrap();
    let mut simulation = one_slot(&instance, 12.0);
    (simulation.sizes, simulation.seed) = (vec![Traffic::Slots(2)], 1);
    // Each fibre has room at slots 3, 6, 9 and 12, and each direction gets half of the load.
    assert_holds(&points(&simulation)[0], erlang_b(6.0, 8));
}

#[test]
fn leaving_out_long_holding_times_lowers_the_true_load() {
    let instance = link(10).build().unwrap();
    let mut simulation = one_slot(&instance, 10.0);
    (simulation.max_holding, simulation.seed) = (Some(2.0), 1);
    let mean = 1.0 - 2.0 / 2f64.exp_m1();
    assert_holds(&points(&simulation)[0], erlang_b(10.0 * mean, 10));
}

#[test]
fn the_load_for_a_target_is_where_the_formula_has_it() {
    // One load lies far below the first guess, and one above it.
    for (band, load) in [(3, 0.6), (150, 135.0)] {
        let instance = link(band).build().unwrap();
        let mut simulation = one_slot(&instance, load);
        (simulation.loads, simulation.target) = (Vec::new(), Some(erlang_b(load, band)));
        let target = simulation.run().unwrap().targets.remove(0);
        let (found, [low, high]) = (target.load.unwrap(), target.interval.unwrap());
        assert!(low < load && load < high && low < found && found < high, "{target:?}");
        assert!(high / low < 1.1, "{target:?}");
    }
}

#[test]
fn a_target_below_what_is_always_blocked_has_no_load() {
    let instance = network(&[(0, 1), (2, 3)], 4).build().unwrap();
    let mut simulation = one_slot(&instance, 1.0);
    (simulation.policies, simulation.target) = (vec![Policy::auto()], Some(0.01));
    simulation.loads.clear();
    let results = simulation.run().unwrap();
    assert_eq!(results.targets[0].load, None);
    assert!(results.warnings[0].contains("would not fit on the empty network"));
    assert!(results.to_string().contains("none found"));
}

#[test]
fn the_limit_for_too_few_blocked_requests_holds_the_formula() {
    let instance = link(40).build().unwrap();
    let mut simulation = one_slot(&instance, 25.0);
    (simulation.warm_up, simulation.requests, simulation.runs) = (200, 2500, 3);
    let point = |seed| {
        simulation.seed = seed;
        points(&simulation).remove(0)
    };
    let few = Vec::from_iter((0..200).map(point).filter(|point| point.too_few));
    let missed = few.iter().filter(|point| point.interval[1] < erlang_b(25.0, 40)).count();
    assert!(few.len() > 50 && 20 * missed <= few.len(), "{missed} of {}", few.len());
}

/// Blocking comes in long bursts there. `benches/intervals.py` measures more links and loads.
#[test]
fn the_interval_holds_the_formula_on_a_wide_link_that_hardly_blocks() {
    let instance = link(320).build().unwrap();
    let mut simulation = one_slot(&instance, 271.0);
    (simulation.warm_up, simulation.requests, simulation.runs) = (1500, 10_000, 5);
    let point = |seed| {
        simulation.seed = seed;
        points(&simulation).remove(0)
    };
    let all = Vec::from_iter((0..100).map(point));
    let holds =
        |point: &&Point| (point.interval[0]..point.interval[1]).contains(&erlang_b(271.0, 320));
    let (few, others): (Vec<_>, Vec<_>) = all.iter().partition(|point| point.too_few);
    for points in [few, others] {
        let count = points.iter().copied().filter(holds).count();
        assert!(
            points.len() > 20 && 100 * count >= 93 * points.len(),
            "{count} of {}",
            points.len()
        );
    }
}
