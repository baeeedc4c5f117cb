//! What the formulations do, claim and refuse under single rules of version 2.

use std::time::Duration;

use fwdm_ilp::good_lp::{Expression, variable};
use fwdm_ilp::{Ilp, Objective};
use fwdm_model::{
    Bound, Demand, Goal, Instance, Lightpath, Limits, Link, Mode, Modulation, Node, Plan,
    Protection, Reserved, Score, Silent, Statistic, Status, solve_verified,
};

use crate::backends;
use crate::common::{project, proved, proved_in_model, proved_score, solve};

fn trap(name: &str) -> Instance {
    fwdm_io::read_instance(&[project().join(format!("instances/traps/{name}.json"))]).unwrap()
}

fn refusal(ilp: Ilp, instance: &Instance) -> String {
    solve_verified(&ilp, instance, &Limits::default(), &Silent).unwrap_err().to_string()
}

/// Two nodes with links of these lengths between them.
fn parallel(km: &[f64]) -> fwdm_model::InstanceBuilder {
    let mut builder = Instance::builder("parallel");
    builder.nodes = vec![Node::new("A"), Node::new("B")];
    builder.links = km.iter().map(|&km| Link::new(0, 1).km(km)).collect();
    builder
}

/// One link of four slots, and demands of these widths and values.
fn knapsack(demands: &[(u32, f64)]) -> Instance {
    let mut builder = parallel(&[100.0]);
    (builder.objective, builder.max_slots) = (Goal::Traffic, Some(4));
    builder.demands =
        demands.iter().map(|&(slots, value)| Demand::slots(0, 1, slots).value(value)).collect();
    builder.build().unwrap()
}

const WARES: [(u32, f64); 3] = [(3, 7.0), (2, 4.0), (2, 4.0)];

#[test]
fn the_papers_ilp_honours_single_lightpaths_and_refuses_the_other_rules_by_name() {
    for (name, optimum) in [("no-split", 6.0), ("detour-is-wider", 4.0), ("width-is-exact", 7.0)] {
        assert_eq!(proved_in_model(&solve(&Ilp::paper(), &trap(name))), Some(optimum), "{name}");
    }
    for (name, rule) in [
        ("bow-tie-link", "protection"),
        ("reserved-with-guard", "reserved ranges"),
        ("fixed-stays", "fixed lightpaths"),
        ("value-decides", "the objective traffic"),
    ] {
        let (instance, expected) = (trap(name), format!("ilp-paper does not honour {rule}"));
        assert!(refusal(Ilp::paper(), &instance).contains(&expected), "{name}");
        let data = Ilp::paper().write_data(&instance, &mut Vec::new());
        assert!(data.unwrap_err().to_string().contains(&expected), "{name}");
    }
}

#[test]
fn one_route_for_a_protected_demand_comes_with_a_disjoint_pair() {
    let outcome = solve(&Ilp::path(1), &trap("shortest-route-blocks-backup"));
    assert_eq!((proved_in_model(&outcome), outcome.bound), (Some(2.0), None));
}

#[test]
fn a_route_has_variables_only_for_its_densest_modulation() {
    let mut builder = parallel(&[100.0, 900.0]);
    builder.modes.clear();
    builder.modulations =
        vec![Modulation::new("far", 25.0), Modulation::new("near", 50.0).reach_km(500.0)];
    builder.demands = vec![Demand::gbps(0, 1, 100.0).protection(Protection::Link)];
    let model = Ilp::flow().band(4).model(&builder.build().unwrap()).unwrap();
    let names = model.columns().iter().map(|column| column.name.as_str());
    let lightpaths: Vec<_> = names.filter(|name| name.starts_with("x_")).collect();
    assert_eq!(lightpaths, ["x_d0_m1_s0_route0", "x_d0_m1_s2_route0", "x_d0_m0_s0_route1"]);
}

#[test]
fn a_range_high_in_the_spectrum_does_not_widen_the_band() {
    let mut builder = parallel(&[100.0]);
    builder.demands = vec![Demand::slots(0, 1, 2)];
    builder.reserved = vec![Reserved::new(1, 1), Reserved::new(90_000, 10)];
    let outcome = solve(&Ilp::flow(), &builder.build().unwrap());
    assert_eq!(proved(&outcome), Some(4));
    assert_eq!(outcome.statistics["band"], Statistic::Count(4));
}

#[test]
fn a_pair_gets_the_cheapest_modes_that_fit_its_slots() {
    let mut builder = parallel(&[100.0, 100.0]);
    builder.modes =
        vec![Mode::new("fast", 400.0, 25.0).cost(9.0), Mode::new("slow", 100.0, 25.0).cost(1.0)];
    builder.demands = vec![Demand::gbps(0, 1, 450.0).protection(Protection::Link)];
    let instance = builder.build().unwrap();
    let outcome = solve(&Ilp::flow(), &instance);
    assert_eq!(proved(&outcome), Some(2));
    assert_eq!(outcome.plan.unwrap().cost(&instance), 20.0);
}

#[test]
fn progress_under_traffic_is_told_as_value() {
    for backend in backends::all() {
        let outcome = solve(&Ilp::flow().backend(backend), &knapsack(&WARES));
        assert_eq!(proved_score(&outcome), Some(Score::Carried(8.0)));
        for at in &outcome.progress {
            assert_eq!((at.best, at.bound), (None, None));
            assert!(at.carried <= Some(8.0) && at.carried_bound.is_none_or(|bound| bound >= 8.0));
        }
    }
}

#[test]
fn a_narrower_band_proves_nothing_about_the_traffic() {
    let instance = knapsack(&WARES);
    let start = solve(&Ilp::flow(), &instance).plan.unwrap();
    let outcome = solve(&Ilp::flow().start(start).band(3), &instance);
    assert_eq!((proved_in_model(&outcome), &outcome.bound), (Some(7.0), &None));
    assert!(outcome.progress.iter().all(|at| at.carried_bound.is_none()));
    assert_eq!(outcome.model.unwrap().objective.as_deref(), Some("carried"));
    let none = solve(&Ilp::flow().band(3).carrying_more_than(7.0), &instance);
    assert_eq!((none.status(), none.bound), (Status::Unknown, None));
}

#[test]
fn the_band_holds_a_start_that_blocks_a_demand_and_wastes_slots() {
    let mut builder = parallel(&[100.0, 100.0]);
    (builder.objective, builder.max_slots) = (Goal::Traffic, Some(9));
    builder.demands = vec![Demand::slots(0, 1, 1), Demand::slots(1, 0, 1)];
    builder.reserved.push(Reserved::new(0, 5).link(1));
    let instance = builder.build().unwrap();
    let (network, carrier) = (instance.network(), instance.carriers(1)[0]);
    let high = Lightpath::new(&instance, 1, &carrier, &[network.arc(1, 1).unwrap()], 5);
    let outcome = solve(&Ilp::flow().start(Plan::new(vec![high])), &instance);
    assert_eq!(proved_score(&outcome), Some(Score::Carried(2.0)));
    assert_eq!(outcome.statistics["band"], Statistic::Count(6));
}

#[test]
fn values_too_fine_for_a_solver_give_a_true_bound_and_no_false_optimum() {
    let instance = knapsack(&[(4, 200_000.000_001), (2, 100_000.000_001), (2, 100_000.000_001)]);
    let best = Score::Carried(200_000.000_002);
    for backend in backends::all() {
        let ilp = Ilp::flow().backend(backend);
        for ilp in [ilp.clone(), ilp.carrying_more_than(200_000.000_001)] {
            let outcome = solve(&ilp, &instance);
            let bound = outcome.bound.as_ref().unwrap().score();
            assert!(!best.beats(bound) && best.gap(bound) < 1e-8, "{bound:?}");
            assert!(outcome.status() != Status::Optimal || outcome.score() == Some(best));
        }
    }
}

#[test]
fn a_known_bound_on_the_traffic_is_kept_until_the_solver_beats_it() {
    for (known, method) in [(11.0, "ilp-flow"), (8.0, "given")] {
        let outcome =
            solve(&Ilp::flow().lower_bound(Bound::on_carried(known, "given")), &knapsack(&WARES));
        assert_eq!(
            (outcome.status(), outcome.bound.unwrap().method.as_str()),
            (Status::Optimal, method)
        );
    }
}

#[test]
fn a_run_without_time_returns_its_start_only_if_that_carries_enough() {
    let (instance, limits) = (knapsack(&WARES), Limits::default().time(Duration::ZERO));
    let ilp = Ilp::flow().start(solve(&Ilp::flow(), &instance).plan.unwrap());
    for (value, carried) in [(7.0, Some(8.0)), (8.0, None)] {
        let ilp = ilp.clone().carrying_more_than(value);
        let outcome = solve_verified(&ilp, &instance, &limits, &Silent).unwrap();
        assert_eq!((outcome.carried, outcome.bound), (carried, None));
    }
}

#[test]
fn another_objective_under_traffic_needs_a_least_value() {
    let (instance, hops) = (knapsack(&WARES), Ilp::flow().objective(Objective::Hops));
    assert!(
        refusal(hops.clone(), &instance)
            .contains("cannot minimise hops under the objective traffic")
    );
    for (value, fewest) in [(6.0, 1.0), (7.0, 2.0)] {
        let outcome = solve(&hops.clone().carrying_more_than(value), &instance);
        assert_eq!((proved_in_model(&outcome), outcome.bound), (Some(fewest), None));
    }
}

#[test]
fn settings_for_the_other_objective_are_refused() {
    let (traffic, slots) = (knapsack(&WARES), trap("no-split"));
    for (ilp, instance, cause) in [
        (Ilp::flow().at_most(3), &traffic, "use carrying_more_than"),
        (Ilp::flow().carrying_more_than(f64::NAN), &traffic, "a value of 0 or more"),
        (
            Ilp::flow().lower_bound(Bound::new(3, "cut")),
            &traffic,
            "not on the instance's objective",
        ),
        (
            Ilp::flow().lower_bound(Bound::on_carried(3.0, "cut")),
            &slots,
            "not on the instance's objective",
        ),
        (Ilp::flow().carrying_more_than(1.0), &slots, "needs the objective traffic"),
    ] {
        assert!(refusal(ilp, instance).contains(cause), "{cause}");
    }
}

#[test]
fn an_extension_can_ask_for_the_fewest_slots_that_carry_a_value() {
    let ilp = Ilp::flow().extend(|program| {
        program.require("least", "all", program.carried().geq(7));
        program.minimise(program.slots());
        Ok(())
    });
    let outcome = solve(&ilp, &knapsack(&WARES));
    assert_eq!((proved_in_model(&outcome), outcome.carried), (Some(3.0), Some(7.0)));
}

#[test]
fn an_extension_sees_the_slots_of_fixed_lightpaths() {
    let instance = trap("fixed-stays");
    let ilp = Ilp::flow().extend(|program| {
        let held = program.add_variable(variable().name("held"));
        let all: Expression = program.occupancy().into_iter().flatten().sum();
        program.require("held", "all", all.eq(held));
        program.minimise(held);
        Ok(())
    });
    let outcome = solve(&ilp, &instance);
    let paths = &outcome.plan.as_ref().unwrap().lightpaths;
    let cells: usize = paths.iter().map(|path| path.width as usize * path.links.len()).sum();
    assert_eq!((instance.guard_slots(), proved_in_model(&outcome)), (0, Some(cells as f64)));
}
