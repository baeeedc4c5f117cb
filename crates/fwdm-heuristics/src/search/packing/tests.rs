//! Tests of the stages of packing.

use fwdm_model::testing::{any_rules, instances, seeded};
use fwdm_model::{Bound, Cancel, Demand, Limits, Link, Node, Silent, solve_verified, verify};
use proptest::prelude::*;

use super::*;
use crate::Search;
use crate::search::tests::{first_solution, without_max_slots};
use crate::search::unit::Unit;

/// A solution may overflow the bands, but then it says so by its slots and is never returned.
fn is_valid(instance: &Instance, solution: &Solution) -> bool {
    let plan = solution.to_plan(instance);
    let is_allowed = |rule| !instance.fits(plan.slots()) && ["band", "routes"].contains(&rule);
    verify(instance, &plan).iter().all(|violation| is_allowed(violation.rule))
}

/// Instances of either version whose objective is `slots`, and that have a plan with something to place.
fn solvable() -> impl Strategy<Value = Instance> {
    let all = prop_oneof![1 => instances(7, 14, 1500), 2 => any_rules(7, 14, 1500)]
        .prop_map(without_max_slots);
    all.prop_filter("nothing to place", |one| {
        one.obstacle().is_none() && !first_solution(one).paths.is_empty()
    })
}

fn choices<'a>(instance: &'a Instance, start: &Solution) -> Choices<'a> {
    Choices::new(instance, &start.paths, start.unit, start.cells())
}

proptest! {
    #![proptest_config(seeded(450))]

    #[test]
    fn balanced_routes_give_valid_plans_by_first_fit_and_by_the_sweep(instance in solvable(), seed: u64) {
        let (mut start, rng) = (first_solution(&instance), &mut Xoshiro256PlusPlus::seed_from_u64(seed));
        start.paths = division::redivide(&instance, start.paths.clone(), (start.unit, start.cells()), 0.5, rng);
        let mut choices = choices(&instance, &start);
        let mut balancer = LoadBalancer::new(&instance, choices.mixes.tasks.clone(), &start.paths, tuning::BEFORE_EJECTION);
        while balancer.passes < 15 {
            balancer.step(0, start.cells() / 2, &mut choices, rng);
        }
        let mut first_fit = FirstFit::new(&instance, start.unit, balancer.paths(), &balancer.loads.prices());
        let mut sweep = Sweep::new(&instance, balancer.paths());
        while first_fit.step().or_else(|| sweep.step(rng)).is_some() {}
        let fitted = first_fit.finish();
        prop_assert!(is_valid(&instance, &fitted));
        if !instance.has_taken_cells() && instance.bands().is_empty() && !instance.fibre_continuity() {
            let swept = Solution::new(&instance, start.unit, sweep.paths);
            prop_assert!(is_valid(&instance, &swept));
            prop_assert!(swept.cells().min(fitted.cells()) >= balancer.loads.heaviest());
        }
    }

    #[test]
    fn the_ejection_search_keeps_its_lightpaths_within_the_target_and_the_rest_in_the_pool(
        instance in solvable(),
        seed: u64,
    ) {
        let (start, rng) = (first_solution(&instance), &mut Xoshiro256PlusPlus::seed_from_u64(seed));
        let (prices, regime) = (vec![1.0; instance.network().lanes().len()], tuning::REGIMES[seed as usize % 2]);
        let mut choices = choices(&instance, &start);
        let layout = Layout::new(&instance, choices.mixes.tasks.clone(), start.clone());
        let mut ejection = Ejection::new(layout, prices, regime);
        for target in [start.cells() - 1, start.cells() * 2 / 3, 1, start.cells()] {
            ejection.set_target(target.max(1));
            for _ in 0..120 {
                let is_done = !ejection.step(&mut choices, rng);
                ejection.audit(&choices.mixes);
                prop_assert!(!is_done || is_valid(&instance, &ejection.solution(&instance, start.unit)));
            }
        }
    }

    #[test]
    fn a_first_plan_is_valid(instance in solvable()) {
        let first = first_plan(&instance, Unit::new(&instance), &Limits::default().start());
        prop_assert!(first.is_none_or(|first| is_valid(&instance, &first)));
    }

    #[test]
    fn attempts_that_keep_the_mixes_of_a_routing_offer_plans_that_any_worker_can_start_from(instance in solvable(), seed: u64) {
        let (start, incumbent) = (first_solution(&instance), Incumbent::new(&instance, &Silent, Cancel::new()));
        incumbent.offer(start.clone());
        let Some(mut packing) = Packing::new(&instance, &incumbent, &start, seed, 0) else { return Err(TestCaseError::reject("there is nothing to pack")) };
        prop_assume!(packing.ejects);
        incumbent.offer_routing(start);
        for keeps_mixes in [true, false, true] {
            packing.stage = packing.next_attempt();
            prop_assert_eq!(packing.keeps_mixes, keeps_mixes);
            let (attempts, mut steps) = (packing.attempts, 0..100);
            while packing.attempts == attempts || (steps.next().is_some() && matches!(packing.stage, Stage::Ejecting { .. })) {
                packing.step();
            }
            prop_assume!(packing.keeps_mixes == keeps_mixes);
            let best = incumbent.solution().unwrap();
            prop_assert!(is_valid(&instance, &best));
            prop_assert!(Packing::new(&instance, &incumbent, &best, seed, 1).is_some());
        }
    }

    #[test]
    fn every_attempt_offers_valid_plans(instance in solvable(), seed: u64) {
        let (start, incumbent) = (first_solution(&instance), Incumbent::new(&instance, &Silent, Cancel::new()));
        incumbent.offer(start.clone());
        let Some(mut packing) = Packing::new(&instance, &incumbent, &start, seed, 0) else { return Err(TestCaseError::reject("there is nothing to pack")) };
        while packing.effort() < 400_000 && !packing.is_over() {
            let before = packing.incumbents();
            packing.step();
            prop_assert!(packing.incumbents() == before || is_valid(&instance, &incumbent.solution().unwrap()));
        }
    }
}

/// Every pair of a ring's nodes, with widths of 1 to 32.
fn ring_of_wide_lightpaths(nodes: usize) -> Instance {
    let mut builder = Instance::builder("ring");
    builder.nodes = (0..nodes).map(|node| Node::new(node.to_string())).collect();
    builder.links = (0..nodes).map(|node| Link::new(node, (node + 1) % nodes)).collect();
    let pairs =
        (0..nodes).flat_map(|from| (1..nodes).map(move |hops| (from, (from + hops) % nodes)));
    let demand =
        |((from, to), index): (_, u32)| Demand::slots(from, to, 1 + index * index * 7 % 37 % 32);
    builder.demands = pairs.zip(0..).map(demand).collect();
    builder.guard_slots = 1;
    builder.build().unwrap()
}

/// The load of the two lanes that leave an arc of the ring, at its highest.
fn cut_bound(ring: &Instance) -> u32 {
    let nodes = ring.nodes().len();
    let leaving = |first: usize, len: usize| {
        let is_inside = |node: usize| (node + nodes - first) % nodes < len;
        let demands = ring.demands().iter().enumerate();
        let leaving = demands.filter(|(_, demand)| is_inside(demand.from) && !is_inside(demand.to));
        leaving.map(|(index, _)| ring.volume(index)).sum::<u32>()
    };
    let arcs = (0..nodes).flat_map(|first| (1..nodes).map(move |len| (first, len)));
    arcs.map(|(first, len)| leaving(first, len).div_ceil(2) - ring.guard_slots()).max().unwrap()
}

#[test]
fn wide_lightpaths_fill_the_cut_of_a_ring_without_a_hole() {
    let ring = ring_of_wide_lightpaths(9);
    let bound = cut_bound(&ring);
    let search = Search::new().lower_bound(Bound::new(bound, "cut"));
    let outcome = solve_verified(&search, &ring, &Limits::default().iterations(300_000), &Silent);
    assert_eq!(outcome.unwrap().slots(), Some(bound));
}
