//! Every policy obeys every rule, with and without repacking.

use fwdm_model::testing::{any_rules, seeded};
use fwdm_model::{Demand, Link, Mode, Protection, Request, Reserved, verify};
use fwdm_simulate::{Arrivals, Policy, Simulation};
use proptest::prelude::*;

use crate::common::*;

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_live_lightpaths_are_valid_after_every_event(
        instance in any_rules(6, 8, 400),
        band in 6..90u32,
        repack: bool,
    ) {
        let instance = with_band(&instance, band);
        let mut simulation = checked(&instance, f64::from(band) / 2.0);
        (simulation.requests, simulation.runs, simulation.repack) = (60, 1, repack);
        simulation.policies.push(last_fit());
        simulation.policies.extend(other_baselines());
        for point in points(&simulation) {
            prop_assert_eq!(point.no_route + point.no_room + point.fragmented + point.refused, point.blocked);
            prop_assert!(point.no_route <= point.unservable);
            prop_assert_eq!(point.requests, 60);
            prop_assert!(repack || point.repacked == 0);
        }
    }

    #[test]
    fn a_request_that_a_plan_serves_is_not_blocked_on_an_empty_network(instance in any_rules(6, 8, 400)) {
        let mut builder = instance.to_builder();
        (builder.max_slots, builder.fixed) = (Some(400), Vec::new());
        for (at, band) in (0..).zip(&mut builder.bands) {
            (band.first_slot, band.width) = (130 * at, 130);
        }
        let instance = builder.build().unwrap();
        let hopeless = instance.obstacles().count() as u64;
        let simulation = traced(&instance, instance.demands().iter().map(|demand| (demand.clone(), 0.5)));
        for point in points(&simulation) {
            prop_assert_eq!((point.blocked, point.unservable), (hopeless, hopeless));
        }
    }
}

#[test]
fn a_departure_frees_its_slots_for_an_arrival_at_the_same_time() {
    let instance = link(1).build().unwrap();
    let stay = |holding| (Demand::slots(0, 1, 1), holding);
    assert_eq!(blocked(&traced(&instance, [stay(1.0), stay(1.5), stay(1.0), stay(1.0)])), [1; 3]);
}

#[test]
fn a_lightpath_in_service_keeps_its_fibre() {
    let mut builder = link(2);
    builder.links[0].fibres = 2;
    let instance = builder.build().unwrap();
    // Slot 1 of the first fibre and slot 0 of the second stay, so no fibre has two slots.
    let stays = [2.5, EVER, EVER].map(|holding| (Demand::slots(0, 1, 1), holding));
    let mut simulation =
        traced(&instance, stays.into_iter().chain([(Demand::slots(0, 1, 2), 1.0)]));
    let places = [(0, 0), (0, 1), (1, 0)];
    simulation.policies = vec![Policy::new("given", move |arrival| {
        let candidate = &arrival.candidates()[0];
        let Some(&(fibre, slot)) = places.get(arrival.request().arrival as usize) else {
            return arrival.free_starts(candidate).next().map(|slot| candidate.at(slot));
        };
        let mut placement = candidate.at(slot);
        placement.fibres = vec![fibre];
        Some(placement)
    })];
    assert_eq!(blocked(&simulation), [1]);
    simulation.repack = true;
    assert_eq!(blocked(&simulation), [0]);
}

#[test]
fn a_split_request_gets_all_of_its_lightpaths_or_none() {
    let mut builder = link(5);
    builder.modes = vec![Mode::new("100G", 100.0, 50.0)];
    let instance = builder.build().unwrap();
    let rates = [300.0, 200.0, 100.0].map(|gbps| (Demand::gbps(0, 1, gbps), EVER));
    for point in points(&traced(&instance, rates)) {
        assert_eq!((point.blocked, point.unservable), (2, 1));
        assert_eq!(point.bandwidth_blocking, Some(400.0 / 600.0));
    }
}

#[test]
fn a_backup_holds_slots_and_is_found_where_the_shortest_route_has_none() {
    // The shortest route, A B C D, cuts every other one.
    let mut builder = network(&[(0, 1), (1, 2), (2, 3)], 1);
    builder.links.extend([Link::new(0, 2).km(500.0), Link::new(1, 3).km(500.0)]);
    let instance = builder.build().unwrap();
    let protected = Demand::slots(0, 3, 1).protection(Protection::Node);
    let demands = [protected, Demand::slots(0, 1, 1), Demand::slots(1, 2, 1)];
    let mut simulation = traced(&instance, demands.map(|demand| (demand, EVER)));
    (simulation.k, simulation.metric) = (1, fwdm_model::Metric::Km);
    assert_eq!(blocked(&simulation), [1; 3]);
}

#[test]
fn a_working_mode_is_one_whose_backup_reaches() {
    let mut builder = network(&[(0, 1), (0, 2), (2, 1)], 8);
    builder.modes =
        vec![Mode::new("fast", 200.0, 25.0).reach_km(100.0), Mode::new("far", 100.0, 25.0)];
    let instance = builder.build().unwrap();
    let demand = Demand::gbps(0, 1, 200.0).protection(Protection::Link);
    assert_eq!(blocked(&traced(&instance, [(demand, 1.0)])), [0; 3]);
}

#[test]
fn fixed_lightpaths_and_reserved_ranges_stay_through_a_repacking() {
    let mut builder = link(3);
    builder.demands.push(Demand::slots(0, 1, 1));
    let planned = builder.clone().build().unwrap();
    builder.fixed.push(fwdm_model::Lightpath::new(&planned, 0, &planned.carriers(0)[0], &[0], 1));
    builder.reserved.push(Reserved::new(2, 1));
    let instance = builder.build().unwrap();
    assert_eq!(verify(&instance, &fwdm_model::Plan::new(instance.fixed().to_vec())), []);
    let mut simulation = traced(&instance, vec![(Demand::slots(1, 0, 1), EVER); 3]);
    simulation.repack = true;
    assert_eq!(blocked(&simulation), [2; 3]);
}

#[test]
fn the_two_first_fits_differ_in_their_order() {
    let instance = network(&[(0, 1), (0, 2), (2, 1)], 2).build().unwrap();
    let demands = [Demand::slots(0, 1, 1), Demand::slots(0, 1, 1), Demand::slots(0, 2, 2)];
    let mut simulation = traced(&instance, demands.map(|demand| (demand, EVER)));
    simulation.policies = vec![Policy::ksp_ff(), Policy::ff_ksp()];
    assert_eq!(blocked(&simulation), [0, 1]);
}

#[test]
fn auto_finds_the_last_route_with_room_that_is_within_reach() {
    let spokes = Vec::from_iter((2..42).flat_map(|middle| [(0, middle), (middle, 1)]));
    let mut builder = network(&spokes, 70);
    builder.links[79].km = Some(101.0);
    builder.reserved.push(Reserved::new(0, 66));
    let instance = builder.build().unwrap();
    let simulation = traced(&instance, vec![(Demand::slots(0, 1, 4).max_km(200.0), EVER); 40]);
    assert_eq!(blocked(&simulation), [1, 35, 35]);
}

#[test]
fn auto_prices_all_lightpaths_that_a_route_would_need() {
    // One slot of the slow mode is cheaper than the fast lightpath, but it takes eight.
    let mut builder = network(&[(0, 1), (0, 2), (2, 1)], 8);
    builder.modes =
        vec![Mode::new("fast", 800.0, 100.0).reach_km(100.0), Mode::new("slow", 100.0, 25.0)];
    let instance = builder.build().unwrap();
    let demands = [Demand::gbps(0, 1, 800.0), Demand::slots(0, 2, 8)];
    let mut simulation = traced(&instance, demands.map(|demand| (demand, EVER)));
    simulation.policies = vec![Policy::auto()];
    assert_eq!(blocked(&simulation), [0]);
}

fn on_mesh(load: f64, change: impl FnOnce(&mut Simulation)) -> Vec<u64> {
    let instance = mesh();
    let mut simulation = checked(&instance, load);
    (simulation.k, simulation.warm_up, simulation.check) = (50, 300, false);
    change(&mut simulation);
    blocked(&simulation)
}

#[test]
fn auto_blocks_less_than_either_first_fit() {
    let blocked = on_mesh(45.0, |simulation| simulation.requests = 20_000);
    assert!(3 * blocked[0] < 2 * blocked[1].min(blocked[2]), "{blocked:?}");
}

#[test]
fn the_search_makes_more_room_than_repacking_by_first_fit() {
    let plain = on_mesh(70.0, |simulation| simulation.requests = 1000);
    let repacked =
        on_mesh(70.0, |simulation| (simulation.requests, simulation.repack) = (1000, true));
    assert!(repacked[0] < repacked[1].min(repacked[2]), "{repacked:?}");
    assert!(
        repacked.iter().zip(&plain).all(|(with, without)| with < without),
        "{repacked:?} {plain:?}"
    );
}

#[test]
fn times_that_are_equal_as_decimals_are_equal() {
    let instance = link(1).build().unwrap();
    let request =
        |tenths: i32| Request::new(f64::from(2 * tenths + 1) / 10.0, 0.2, Demand::slots(0, 1, 1));
    let mut simulation = traced(&instance, []);
    simulation.arrivals = Arrivals::Trace(vec![(-500..500).map(request).collect()]);
    assert_eq!(blocked(&simulation), [0; 3]);
}

#[test]
fn a_request_is_split_further_where_its_narrowest_mix_has_no_room() {
    let mut builder = link(7);
    builder.modes = vec![Mode::new("100G", 100.0, 75.0), Mode::new("200G", 200.0, 100.0)];
    builder.reserved.push(Reserved::new(3, 1));
    let instance = builder.build().unwrap();
    assert_eq!(blocked(&traced(&instance, [(Demand::gbps(0, 1, 200.0), 1.0)])), [0; 3]);
}

#[test]
fn uniform_requests_have_the_protection_of_all_demands_or_a_warning() {
    let mut builder = mesh().to_builder();
    builder.demands.push(Demand::gbps(0, 1, 50.0).protection(Protection::Node));
    for (protection, is_warned) in [("node", false), ("none", true)] {
        let instance = builder.clone().build().unwrap();
        let mut simulation = checked(&instance, 1.0);
        (simulation.arrivals, simulation.warm_up) = (Arrivals::Uniform, 10);
        let results = simulation.run().unwrap();
        assert!(results.json().contains(&format!("\"protection\": \"{protection}\"")));
        assert_eq!(results.warnings.concat().contains("no request is protected"), is_warned);
        builder.demands.push(Demand::gbps(0, 2, 50.0));
    }
}
