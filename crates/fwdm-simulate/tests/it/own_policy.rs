//! A user's policy, legal or not.

use std::sync::{Arc, Mutex};

use fwdm_model::{Demand, Instance, Metric, Mode, Protection, Reserved};
use fwdm_simulate::{Arrival, Error, Placement, Policy};

use crate::common::*;

#[test]
fn a_first_fit_of_ones_own_blocks_the_same_requests_as_the_built_in_one() {
    let instance = mesh();
    for protection in [None, Some(Protection::Link)] {
        let mut simulation = checked(&instance, 70.0);
        let own = Policy::new("own", |arrival| {
            arrival
                .candidates()
                .iter()
                .find_map(|one| Some(one.at(arrival.free_starts(one).next()?)))
        });
        (simulation.policies, simulation.protection) = (vec![own, Policy::ksp_ff()], protection);
        let points = points(&simulation);
        assert!(points[0].blocked > 0);
        assert_eq!(
            (&points[0].runs, points[0].bandwidth_blocking),
            (&points[1].runs, points[1].bandwidth_blocking)
        );
    }
}

/// Arc 0 leads from A to B, and arcs 2 and 4 go round by C.
fn triangle() -> Instance {
    let mut builder = network(&[(0, 1), (0, 2), (2, 1)], 20);
    builder.modes = vec![
        Mode::new("near", 100.0, 50.0).reach_km(100.0),
        Mode::new("slow", 10.0, 25.0),
        Mode::new("far", 100.0, 75.0),
    ];
    (builder.guard_slots, builder.split) = (1, false);
    builder.reserved.push(Reserved::new(10, 1));
    builder.build().unwrap()
}

/// The rule that is named if the second of two requests gets this, and so does its backup.
fn rule_broken_by(placement: Placement, protection: Option<Protection>) -> Option<&'static str> {
    let (instance, mut second) = (triangle(), Demand::gbps(0, 1, 100.0));
    second.protection = protection;
    let mut simulation = traced(&instance, [(Demand::gbps(0, 1, 100.0), EVER), (second, EVER)]);
    let choose = move |arrival: &Arrival| match arrival.request().arrival {
        0.0 => Some(arrival.candidates()[0].at(0)),
        _ => {
            let mut own = placement.clone();
            own.first_slot += if arrival.working().is_some() { 10 } else { 0 };
            Some(own)
        }
    };
    (simulation.policies, simulation.check) = (vec![Policy::new("mine", choose)], false);
    let error = simulation.run().err()?;
    let Error::Illegal { violations, .. } = &error else { panic!("{error}") };
    let start = "the policy \"mine\" breaks a rule at request 1 (A to B, 100 Gb/s) of run 0";
    assert!(error.to_string().starts_with(start), "{error}");
    Some(violations[0].rule)
}

#[test]
fn an_illegal_placement_is_an_error_that_names_the_rule() {
    let at = |route: &[usize], mode, slot| Placement::new(route.to_vec(), mode, slot);
    let on_fibres = |fibres: &[u32]| {
        let mut placement = at(&[0], Some(0), 3);
        placement.fibres = fibres.to_vec();
        placement
    };
    for (placement, rule) in [
        (at(&[0], Some(0), 3), None),
        (at(&[2, 4], Some(2), 0), None),
        (at(&[0], Some(0), 18), None),
        (at(&[0], Some(0), 1), Some("conflict")),
        (at(&[0], Some(0), 2), Some("guard")),
        (at(&[0], Some(0), 8), Some("reserved")),
        (at(&[0], Some(0), 19), Some("band")),
        (at(&[0], Some(0), u32::MAX), Some("band")),
        (at(&[2, 4], Some(0), 3), Some("reach")),
        (at(&[0], Some(1), 3), Some("coverage")),
        (at(&[0], Some(3), 3), Some("mode")),
        (at(&[0], None, 3), Some("mode")),
        (at(&[], Some(0), 3), Some("route")),
        (at(&[1], Some(0), 3), Some("route")),
        (at(&[4], Some(0), 3), Some("route")),
        (at(&[0, 1, 0], Some(2), 3), Some("route")),
        (at(&[6], Some(0), 3), Some("route")),
        (on_fibres(&[1]), Some("fibre")),
        (on_fibres(&[0, 0]), Some("fibre")),
    ] {
        assert_eq!(rule_broken_by(placement.clone(), None), rule, "{placement:?}");
    }
    assert_eq!(rule_broken_by(at(&[0], Some(0), 3), Some(Protection::Link)), Some("protection"));
}

#[test]
fn each_run_starts_from_a_fresh_clone_of_the_policy() {
    let (instance, mut calls) = (link(9).build().unwrap(), 0);
    let mut simulation = checked(&instance, 1.0);
    simulation.policies = vec![Policy::new("once", move |arrival| {
        calls += 1;
        (calls == 1).then(|| arrival.candidates()[0].at(0))
    })];
    simulation.threads = 1;
    assert_eq!(blocked(&simulation), [2 * 199]);
}

#[test]
fn a_policy_can_stay_on_the_calling_thread_and_cancel_the_simulation() {
    let (instance, threads) = (mesh(), Arc::new(Mutex::new(Vec::new())));
    let mut simulation = checked(&instance, 10.0);
    let (seen, cancel) = (threads.clone(), simulation.cancel.clone());
    let policy = Policy::new("local", move |_| {
        seen.lock().unwrap().push(std::thread::current().id());
        cancel.cancel();
        None
    });
    simulation.policies.push(policy.on_calling_thread());
    simulation.requests = 1 << 39;
    assert_eq!(simulation.run(), Err(Error::Cancelled));
    assert_eq!(*threads.lock().unwrap(), [std::thread::current().id()]);
}

#[test]
fn ties_in_one_metric_go_by_the_other() {
    let mut builder = network(&[(0, 2), (2, 3), (3, 1), (0, 4), (4, 1), (0, 5), (5, 1)], 1);
    (builder.links[3].km, builder.links[5].km) = (Some(300.0), Some(200.0));
    let instance = builder.build().unwrap();
    for (metric, second_nodes) in [(Metric::Hops, [5, 4, 2]), (Metric::Km, [5, 2, 4])] {
        let mut simulation = traced(&instance, [(Demand::slots(0, 1, 1), 1.0)]);
        let in_order = Policy::new("in order", move |arrival| {
            let (arcs, all) = (arrival.instance().network().arcs(), arrival.candidates());
            all.iter().map(|one| arcs[one.route[0]].to).eq(second_nodes).then(|| all[0].at(0))
        });
        (simulation.policies, simulation.metric) = (vec![in_order], metric);
        assert_eq!(blocked(&simulation), [0], "{metric:?}");
    }
}
