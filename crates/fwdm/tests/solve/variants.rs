//! The solvers and bounds under the rules of versions 2 and 3.

use std::time::Duration;

use fwdm::bound::{Cut, Flow, Proving, Routing};
use fwdm::heuristics::{Greedy, KPaths, Search};
use fwdm::testing::{any_rules, priced, seeded};
use fwdm::*;
use fwdm_testing::exhaustive;
use proptest::prelude::*;

use crate::checkers::{Answer, agreed_answers, text};
use crate::properties::heuristics;

pub fn run(solver: &dyn Solver, instance: &Instance, iterations: u64) -> Outcome {
    solve_verified(solver, instance, &Limits::default().iterations(iterations), &Silent).unwrap()
}

pub fn auto(instance: &Instance) -> Outcome {
    solve(instance, &Limits::default().threads(2).time(Duration::from_secs(600))).unwrap()
}

fn bounds(instance: &Instance) -> Vec<Bound> {
    let all: [Box<dyn Solver>; 6] = [
        Box::new(Routing::new()),
        Box::new(Cut::new()),
        Box::new(Flow::new()),
        Box::new(Proving::links()),
        Box::new(Proving::cells()),
        Box::new(Proving::cases()),
    ];
    let able = all.into_iter().filter(|solver| check_support(&**solver, instance).is_ok());
    able.map(|solver| run(&*solver, instance, 60).bound.unwrap()).collect()
}

/// Demands of one slot in a band of a few, with equal values or not.
fn one_slot_traffic() -> impl Strategy<Value = Instance> {
    (any_rules(5, 7, 400), 1..=3u32, any::<bool>()).prop_filter_map(
        "invalid",
        |(instance, band, equal)| {
            let mut builder = instance.to_builder();
            (builder.objective, builder.max_slots, builder.guard_slots) =
                (Goal::Traffic, Some(band), 0);
            builder.fixed.clear();
            for demand in &mut builder.demands {
                let bare = |entry: &ListedRoute| ListedRoute::new(entry.links.clone());
                demand.routes = demand.routes.as_ref().map(|list| list.iter().map(bare).collect());
            }
            for (demand, index) in builder.demands.iter_mut().zip(0..) {
                (demand.traffic, demand.protection) = (Traffic::Slots(1), None);
                demand.value = Some(if equal { 1.0 } else { f64::from(1 + index % 3) });
            }
            builder.build().ok()
        },
    )
}

proptest! {
    #![proptest_config(seeded(800))]

    #[test]
    fn the_enumerated_optimum_lies_between_every_bound_and_every_heuristic(
        instance in prop_oneof![4 => any_rules(5, 4, 400), 1 => one_slot_traffic(), 3 => priced(5, 4, 400)],
    ) {
        let Ok(best) = exhaustive::optimum(&instance) else { return Err(TestCaseError::reject("too large to enumerate")) };
        let optimum = best.map(|plan| plan.score(&instance));
        for bound in bounds(&instance) {
            prop_assert!(bound.is_checkable() || bound.method == "routing", "{}", bound.method);
            let is_sound = |optimum: Score| !optimum.beats(bound.score()) && instance.fits(bound.slots);
            prop_assert!(optimum.is_none_or(is_sound), "{optimum:?}, {bound:?}");
        }
        for solver in heuristics() {
            match run(&*solver, &instance, 500).score() {
                Some(score) => prop_assert!(optimum.is_some_and(|best| !score.beats(best)), "{}", solver.name()),
                None => prop_assert!(instance.max_slots().is_some(), "{}", solver.name()),
            }
        }
    }

    #[test]
    fn every_heuristic_gives_a_valid_plan_on_larger_mixtures(instance in prop_oneof![3 => any_rules(9, 20, 1500), 1 => priced(9, 20, 1500)]) {
        for solver in heuristics() {
            let has_plan = run(&*solver, &instance, 1000).plan.is_some();
            let may_fail = instance.max_slots().is_some()
                && (0..instance.demands().len()).any(|demand| !instance.may_block(demand));
            prop_assert!(has_plan || may_fail, "{}", solver.name());
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn auto_proves_the_enumerated_optimum(instance in any_rules(5, 3, 200)) {
        let Ok(best) = exhaustive::optimum(&instance) else { return Err(TestCaseError::reject("too large to enumerate")) };
        let outcome = auto(&instance);
        prop_assert_eq!(outcome.score(), best.as_ref().map(|plan| plan.score(&instance)));
        prop_assert_eq!(outcome.status(), if best.is_some() { Status::Optimal } else { Status::Infeasible });
    }
}

pub fn shipped(path: &str) -> Instance {
    io::read_instance(&[format!("{}/../../instances/{path}", env!("CARGO_MANIFEST_DIR"))]).unwrap()
}

#[test]
fn auto_settles_every_trap_and_mixture_as_listed() {
    let mut count = 0;
    for row in include_str!("../../../../instances/targets.tsv").lines() {
        let &[set, name, path, _, _, best] = &row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        if ["traps", "mixed"].contains(&set) {
            let outcome = auto(&shipped(path));
            let status = if best == "infeasible" { Status::Infeasible } else { Status::Optimal };
            assert_eq!(
                (outcome.status(), outcome.score().map(Score::number)),
                (status, best.parse().ok()),
                "{name}"
            );
            count += 1;
        }
    }
    assert_eq!(count, 119);
}

#[test]
fn auto_settles_each_small_instance_of_version_3_and_both_checkers_accept_its_proof() {
    let (mut files, mut expected) = (Vec::new(), Vec::new());
    for row in include_str!("../../../../instances/targets.tsv").lines() {
        let &[set, name, path, _, _, best] = &row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        if ["rules-traps", "rules-small"].contains(&set) {
            let instance = shipped(path);
            let (outcome, has_plan) = (auto(&instance), best != "infeasible");
            let status = if has_plan { Status::Optimal } else { Status::Infeasible };
            assert_eq!(
                (outcome.status(), outcome.score().map(Score::number)),
                (status, best.parse().ok()),
                "{name}"
            );
            assert!(!has_plan || outcome.bound.as_ref().is_some_and(Bound::is_checkable), "{name}");
            expected.push(if has_plan { Answer::Valid } else { Answer::Infeasible });
            files.push((instance.clone(), text(&instance, &outcome)));
        }
    }
    assert_eq!(files.len(), 118);
    agreed_answers(&files).into_iter().for_each(|answers| assert_eq!(answers, expected));
}

#[test]
fn the_search_meets_the_bound_on_listed_routes_and_under_hop_limits() {
    for (name, slots) in [("listed2-nsfnet-182-a", 224), ("limited-nsfnet-182-a", 212)] {
        let instance = shipped(&format!("rules/{name}.json"));
        let bound = run(&Proving::links(), &instance, 100).bound.unwrap();
        assert!(bound.slots >= slots, "{name}");
        assert!(
            run(&Search::new().lower_bound(bound), &instance, 200_000).gap().unwrap() < 0.01,
            "{name}"
        );
    }
}

#[test]
fn the_search_divides_protected_demands_in_other_ways_than_at_first() {
    let search = Search::new().lower_bound(Bound::new(32, "reference"));
    assert_eq!(run(&search, &shipped("mixed/mixed-020-a.json"), 2_000_000).slots(), Some(32));
}

#[test]
fn the_search_comes_within_two_percent_of_the_bound_on_traffic() {
    let instance = shipped("variants/traffic-nsfnet-500-a.json");
    let bound = run(&Proving::links(), &instance, 1).bound.unwrap();
    let first_fit = run(&KPaths::new(5), &instance, 1).score().unwrap();
    assert!(first_fit.gap(bound.score()) > 0.02);
    assert!(run(&Search::new().lower_bound(bound), &instance, 200_000).gap().unwrap() < 0.02);
}

#[test]
fn the_bound_on_traffic_takes_equal_demands_together() {
    let mut builder = Instance::builder("line");
    builder.nodes = vec![Node::new("A"), Node::new("B"), Node::new("C")];
    builder.links = vec![Link::new(0, 1), Link::new(1, 2)];
    builder.demands = [
        vec![Demand::slots(0, 2, 1); 9000],
        vec![Demand::slots(0, 1, 1); 7],
        vec![Demand::slots(1, 2, 1); 20],
    ]
    .concat();
    (builder.objective, builder.max_slots) = (Goal::Traffic, Some(10));
    let outcome = auto(&builder.build().unwrap());
    assert_eq!((outcome.status(), outcome.carried), (Status::Optimal, Some(17.0)));
}

#[test]
fn the_papers_heuristics_take_the_narrowest_modulation_that_reaches() {
    let instance = shipped("variants/link-protected-nsfnet-40-a.json");
    for path in run(&KPaths::new(3), &instance, 1).plan.unwrap().lightpaths {
        let mm = instance.network().route_mm(&path.arcs(&instance).collect::<Vec<_>>());
        let able = instance.carriers(path.demand).into_iter().filter(|one| one.reach_mm >= mm);
        assert_eq!(able.map(|one| one.width).min(), Some(path.width));
    }
}

#[test]
fn a_working_route_that_leaves_no_backup_is_given_up() {
    let instance = shipped("traps/shortest-route-blocks-backup.json");
    for metric in [Metric::Hops, Metric::Km] {
        assert_eq!(run(&KPaths::shortest_path().metric(metric), &instance, 1).slots(), Some(2));
        assert_eq!(run(&Greedy::new(1).metric(metric), &instance, 1).slots(), Some(2));
    }
}

#[test]
fn a_plan_with_a_needless_lightpath_can_start_the_search() {
    let mut builder = shipped("traps/fixed-is-topped-up.json").to_builder();
    builder.demands = vec![Demand::gbps(0, 1, 400.0), Demand::slots(0, 1, 2)];
    let instance = builder.build().unwrap();
    let lightpath =
        |demand, slot| Lightpath::new(&instance, demand, &instance.carriers(demand)[0], &[0], slot);
    let plan = Plan::with_fibres_assigned(&instance, vec![lightpath(0, 0), lightpath(1, 9)]);
    let search =
        Search::new().start(&instance, &Limits::default().iterations(1000), &Silent).unwrap();
    search.offer_plan(&plan).unwrap();
    let best = search.finish(search.search(0)).plan.unwrap();
    assert_eq!((verify(&instance, &best), best.slots(), best.lightpaths.len()), (vec![], 5, 2));
}

#[test]
fn a_bound_that_does_not_hold_under_a_rule_names_it() {
    let refusal = |solver: &dyn Solver, path| {
        solve_verified(solver, &shipped(path), &Limits::default(), &Silent).unwrap_err().to_string()
    };
    assert!(
        refusal(&Cut::new(), "traps/value-decides.json")
            .contains("cut does not honour the objective traffic")
    );
    assert!(
        refusal(&Flow::new(), "traps/value-decides.json")
            .contains("flow does not honour the objective traffic")
    );
    assert!(
        refusal(&Routing::new(), "traps/bow-tie-link.json")
            .contains("routing does not honour protection")
    );
}

#[test]
fn weights_on_cells_show_the_holes_that_no_lightpath_fits() {
    let mut builder = Instance::builder("holes");
    builder.nodes = vec![Node::new("A"), Node::new("B"), Node::new("C")];
    builder.links = vec![Link::new(0, 1), Link::new(1, 2)];
    builder.demands = vec![Demand::slots(0, 2, 3); 40];
    // Each link has holes of four or five slots, but no three in a row are free on both.
    let range = |hole: u32| {
        Reserved::new(6 * (hole / 2) + 3 * (hole % 2), 1 + hole % 2).link(hole as usize % 2)
    };
    builder.reserved = (0..20).map(range).collect();
    let instance = builder.build().unwrap();
    let slots = |solver: &Proving| run(solver, &instance, 1000).bound.unwrap().slots;
    assert_eq!((slots(&Proving::links()), slots(&Proving::cells())), (140, 179));
    assert_eq!(run(&Search::new(), &instance, 1000).slots(), Some(179));
}

#[test]
fn values_that_differ_by_less_than_a_solvers_tolerance_still_get_a_proof() {
    for (values, band, best) in [
        ([1e8, 1.0, 1.0], 3, 1e8),
        ([1.000001, 1.000002, 0.5], 5, 1.000002),
        ([1e8, 3e7, 0.1], 2, 0.0),
    ] {
        let mut builder = Instance::builder("one link");
        builder.nodes = vec![Node::new("A"), Node::new("B")];
        builder.links.push(Link::new(0, 1));
        builder.demands = values.map(|value| Demand::slots(0, 1, 3).value(value)).to_vec();
        (builder.objective, builder.max_slots) = (Goal::Traffic, Some(band));
        let bound = run(&Proving::cases(), &builder.build().unwrap(), 1000).bound.unwrap();
        assert_eq!((bound.carried, bound.is_checkable()), (Some(best), true), "{values:?}");
    }
}

#[test]
fn under_traffic_a_search_without_time_blocks_every_demand() {
    let limits = Limits::default().time(Duration::ZERO);
    let outcome =
        solve_verified(&Search::new(), &shipped("traps/value-decides.json"), &limits, &Silent);
    assert_eq!(outcome.unwrap().carried, Some(0.0));
}

#[test]
fn the_prover_prices_the_backups_of_many_fixed_lightpaths() {
    let mut builder = Instance::builder("two links");
    builder.nodes = vec![Node::new("A"), Node::new("B")];
    builder.links = vec![Link::new(0, 1); 2];
    builder.demands =
        vec![Demand::gbps(0, 1, 400.0).protection(Protection::Link), Demand::slots(0, 1, 7)];
    let bare = builder.clone().build().unwrap();
    builder.fixed =
        (0..40).map(|slot| Lightpath::new(&bare, 0, &bare.carriers(0)[0], &[0], slot)).collect();
    let bound = run(&Proving::links(), &builder.build().unwrap(), 1000).bound.unwrap();
    // The two links hold 40 lightpaths of one slot, their backups, and 7 slots more.
    assert!((44..=47).contains(&bound.slots) && bound.is_checkable(), "{}", bound.slots);
}
