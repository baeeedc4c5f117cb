//! Exact fit, best fit and MSCL, against their definitions.

use std::collections::HashSet;

use fwdm_model::{Demand, Reserved, Router};
use fwdm_simulate::{Arrival, Candidate, Policy};

use crate::common::*;

/// What first fit, exact fit and best fit block, on a link whose gaps have 5, 4, 3 and 2 slots.
fn blocked_among_gaps(widths: &[u32]) -> Vec<u64> {
    let mut builder = link(17);
    builder.reserved = [5, 10, 14].map(|slot| Reserved::new(slot, 1)).into();
    let instance = builder.build().unwrap();
    let mut simulation =
        traced(&instance, widths.iter().map(|&width| (Demand::slots(0, 1, width), EVER)));
    simulation.policies = vec![Policy::ksp_ff(), Policy::exact_fit(), Policy::best_fit()];
    blocked(&simulation)
}

#[test]
fn exact_fit_takes_a_gap_that_it_fills_and_best_fit_the_shortest() {
    assert_eq!(blocked_among_gaps(&[3, 5]), [1, 0, 0]);
    assert_eq!(blocked_among_gaps(&[1, 5]), [1, 1, 0]);
}

/// The placements of every width that a lightpath rules out on all interfering routes, one by one.
fn capacity_loss(
    arrival: &Arrival,
    shortest: &[Vec<usize>],
    one: &Candidate,
    first_slot: u32,
) -> usize {
    let (spectrum, guard) = (arrival.spectrum(), arrival.instance().guard_slots());
    let shares_a_link = |route: &&Vec<usize>| route.iter().any(|arc| one.route.contains(arc));
    let mut routes: HashSet<&[usize]> =
        shortest.iter().filter(shares_a_link).map(Vec::as_slice).collect();
    routes.insert(one.route);
    let (end, cells) = (first_slot + one.carrier.width + guard, spectrum.band() + guard);
    let is_free = |route: &[usize], cell: u32| {
        route.iter().all(|&arc| spectrum.held(spectrum.rows(arc).start, cell as usize) & 1 == 0)
    };
    // The widest request has 100 Gb/s at 12.5 for each slot.
    let windows =
        (1..=8 + guard).flat_map(|width| (0..=cells - width).map(move |at| at..at + width));
    let overlapping = windows.filter(|window| window.start < end && first_slot < window.end);
    overlapping
        .map(|window| {
            routes.iter().filter(|route| window.clone().all(|cell| is_free(route, cell))).count()
        })
        .sum()
}

#[test]
fn mscl_takes_the_place_that_a_count_of_all_lost_placements_gives() {
    // A ring of five has one shortest route between any two nodes.
    let mut builder = mesh().to_builder();
    (builder.links, builder.max_slots) =
        (network(&[(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)], 0).links, Some(70));
    builder.nodes.truncate(5);
    let instance = builder.build().unwrap();
    let mut router = Router::new(&instance, fwdm_model::Metric::Hops);
    let pairs =
        (0..5).flat_map(|from| (0..5).map(move |to| (from, to))).filter(|(from, to)| from != to);
    let shortest = Vec::from_iter(
        pairs.map(|(from, to)| router.shortest(from, to, u64::MAX, |_| true).unwrap()),
    );
    for (built_in, routes) in [(Policy::mscl(), 2), (Policy::ksp_mscl(), 1)] {
        let shortest = shortest.clone();
        let counting = Policy::new("counting", move |arrival| {
            let with_room =
                arrival.candidates().iter().filter(|one| arrival.free_starts(one).next().is_some());
            let places = with_room
                .take(routes)
                .flat_map(|one| arrival.free_starts(one).map(move |at| (one, at)));
            places
                .min_by_key(|&(one, at)| capacity_loss(arrival, &shortest, one, at))
                .map(|(one, at)| one.at(at))
        });
        let mut simulation = checked(&instance, 120.0);
        (simulation.policies, simulation.requests, simulation.check) =
            (vec![built_in, counting], 400, false);
        let [own, counted] = &points(&simulation)[..] else { unreachable!() };
        assert!(own.blocked > 50);
        assert_eq!(
            (&own.runs, own.bandwidth_blocking),
            (&counted.runs, counted.bandwidth_blocking)
        );
    }
}

#[test]
fn a_users_policy_may_have_the_name_of_one_of_them() {
    let instance = link(2).build().unwrap();
    let mut simulation = one_slot(&instance, 1.0);
    simulation.policies =
        ["best-fit", "mscl", "bound"].map(|name| Policy::new(name, |_| None)).into();
    simulation.requests = 10;
    let results = simulation.run().unwrap();
    assert!(results.points.iter().all(|point| point.refused == 100));
    assert!(!results.json().contains("bounds") && !results.html().contains("lower bound"));
}
