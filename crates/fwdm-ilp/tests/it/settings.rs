//! Bands, starts, limits and reach.

use std::time::Duration;

use fwdm_ilp::{Ilp, Objective};
use fwdm_model::{
    Bound, Cancel, Demand, Instance, Limits, Link, Mode, Node, Plan, Silent, Status, Stop,
    solve_verified,
};

use crate::backends;
use crate::common::{proved, proved_in_model, references, solve, tiny};

/// Six nodes, all joined: too many routes to list, so lightpaths get length rows.
fn mesh(reach_km: f64) -> Instance {
    let mut builder = Instance::builder("mesh");
    builder.nodes = (0..6).map(|node| Node::new(format!("n{node}"))).collect();
    for (from, to) in (0..6).flat_map(|from| (from + 1..6).map(move |to| (from, to))) {
        builder.links.push(Link::new(from, to).km(if (from, to) == (0, 1) {
            500.001
        } else {
            100.0
        }));
    }
    builder.modes = vec![Mode::new("only", 100.0, 25.0).reach_km(reach_km)];
    builder.demands =
        vec![Demand::gbps(0, 1, 500.0), Demand::slots(2, 3, 1).max_km(reach_km - 1.0)];
    builder
        .links
        .extend([(2, 3), (4, 5), (2, 4), (3, 5)].map(|(from, to)| Link::new(from, to).km(100.0)));
    builder.build().unwrap()
}

#[test]
fn reach_holds_for_each_lightpath_and_not_for_their_mean() {
    // One slot needs all five links that leave node 0, the long one included.
    for (reach_km, optimum) in [(500.0, 2), (500.001, 1)] {
        let instance = mesh(reach_km);
        let model = Ilp::flow().model(&instance).unwrap();
        assert!(model.rows().iter().any(|row| row.name.starts_with("reach_")));
        for backend in backends::all() {
            let outcome = solve(&Ilp::flow().backend(backend.clone()), &instance);
            assert_eq!(proved(&outcome), Some(optimum));
            let restarted = Ilp::flow().start(outcome.plan.unwrap()).backend(backend);
            assert_eq!(proved(&solve(&restarted, &instance)), Some(optimum));
        }
    }
}

#[test]
fn too_few_routes_prove_nothing_about_the_problem() {
    let outcome = solve(&Ilp::path(1), &tiny("split-beats-narrowest"));
    assert_eq!((proved_in_model(&outcome), outcome.bound), (Some(6.0), None));
    let none = solve(&Ilp::path(1).at_most(5), &tiny("split-beats-narrowest"));
    assert_eq!((none.status(), proved_in_model(&none), none.bound), (Status::Unknown, None, None));
}

#[test]
fn a_plan_of_few_slots_does_not_narrow_the_band_for_cost() {
    let instance = tiny("split-beats-narrowest");
    let narrow = solve(&Ilp::flow(), &instance).plan.unwrap();
    for ilp in [Ilp::flow(), Ilp::path(5), Ilp::paper()] {
        let outcome = solve(&ilp.start(narrow.clone()).objective(Objective::Cost), &instance);
        assert_eq!((proved_in_model(&outcome), outcome.slots()), (Some(6.75), Some(6)));
        assert!(outcome.bound.is_none());
    }
}

#[test]
fn tiny_prices_are_still_told_apart() {
    let mut builder = tiny("split-beats-narrowest").to_builder();
    builder.modes.iter_mut().for_each(|mode| mode.cost = mode.cost.map(|cost| cost * 1e-9));
    builder.max_slots = Some(5);
    let instance = builder.build().unwrap();
    for backend in backends::all() {
        let outcome = solve(&Ilp::flow().objective(Objective::Cost).backend(backend), &instance);
        assert!((proved_in_model(&outcome).unwrap() * 1e9 - 14.75).abs() < 1e-6);
    }
}

#[test]
fn a_dropped_mode_comes_back_where_it_is_cheaper() {
    let mut builder = tiny("one-link").to_builder();
    builder.demands = vec![Demand::gbps(0, 1, 35.0)];
    let instance = builder.build().unwrap();
    assert_eq!(solve(&Ilp::flow(), &instance).plan.unwrap().cost(&instance), 2.5);
}

#[test]
fn a_known_bound_is_kept_until_the_solver_beats_it() {
    for (known, method) in [(4, "ilp-flow"), (6, "given")] {
        let outcome =
            solve(&Ilp::flow().lower_bound(Bound::new(known, "given")), &tiny("star-odd-cycle"));
        assert_eq!((proved(&outcome), outcome.bound.unwrap().method.as_str()), (Some(6), method));
    }
}

#[test]
fn a_band_that_is_too_small_is_proved_infeasible() {
    let mut builder = tiny("star-odd-cycle").to_builder();
    builder.max_slots = Some(5);
    let instance = builder.build().unwrap();
    assert_eq!(solve(&Ilp::flow(), &instance).status(), Status::Infeasible);
    assert_eq!(solve(&Ilp::paper(), &instance).status(), Status::Unknown);
}

#[test]
fn a_run_without_time_returns_its_start_and_no_claim() {
    let instance = tiny("guard");
    let start = solve(&Ilp::flow(), &instance).plan.unwrap();
    let cancel = Cancel::new();
    cancel.cancel();
    for (limits, stop) in [
        (Limits::default().time(Duration::ZERO), Stop::TimeLimit),
        (Limits::default().cancel(cancel), Stop::Cancelled),
    ] {
        let ilp = Ilp::flow().start(start.clone());
        let outcome = solve_verified(&ilp, &instance, &limits, &Silent).unwrap();
        assert_eq!(
            (outcome.slots(), outcome.status(), outcome.stop),
            (Some(7), Status::Feasible, stop)
        );
    }
}

#[test]
fn an_invalid_start_and_a_huge_model_are_refused() {
    let refusal = |ilp: Ilp, instance: &Instance| {
        solve_verified(&ilp, instance, &Limits::default(), &Silent).unwrap_err().to_string()
    };
    assert!(
        refusal(Ilp::flow().start(Plan::default()), &tiny("guard"))
            .contains("starting plan is invalid")
    );
    let large = references("paper/usnet-552-a").remove(0).instance;
    for ilp in [Ilp::flow(), Ilp::path(5), Ilp::paper()] {
        let message = refusal(ilp, &large);
        assert!(message.contains("columns") && message.contains("the solver auto"), "{message}");
    }
}

#[test]
fn a_restricted_model_that_is_stopped_returns_no_plan_that_it_does_not_admit() {
    let instance = tiny("same-start");
    let start = solve(&Ilp::flow(), &instance).plan.unwrap();
    let limits = Limits::default().time(Duration::ZERO);
    let paper = Ilp::paper().start(start);
    let outcome = solve_verified(&paper, &instance, &limits, &Silent).unwrap();
    assert_eq!((outcome.slots(), outcome.stop), (None, fwdm_model::Stop::TimeLimit));
}

#[test]
fn rates_without_a_common_divisor_give_no_huge_coefficients() {
    let mut builder = tiny("one-link").to_builder();
    let mode = |nth: u32| {
        Mode::new(
            format!("m{nth}"),
            f64::from(nth) * 100.0 / 3.0 + 1.0 / f64::from(nth + 6),
            25.0 * f64::from(nth),
        )
    };
    builder.modes = (1..=6).map(mode).collect();
    builder.demands = vec![Demand::gbps(0, 1, 2000.0)];
    let model = Ilp::flow().extend(|_| Ok(())).model(&builder.build().unwrap()).unwrap();
    let largest = model.rows().iter().map(|row| row.rhs.abs()).fold(0.0, f64::max);
    assert_eq!(largest, 1e6);
}
