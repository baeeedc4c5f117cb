//! The objectives cost, power, km, hops and slot-hops.

use fwdm::bound::Proving;
use fwdm::heuristics::Search;
use fwdm::ilp::Ilp;
use fwdm::testing::{priced, seeded};
use fwdm::*;
use fwdm_testing::exhaustive;
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::checkers::{Answer, agreed_answers, drawn, text};
use crate::command::{command, document};
use crate::variants::{auto, run, shipped};

/// The least value by enumeration, in its own arithmetic; an error if the instance is too large.
fn least(instance: &Instance) -> Result<Option<f64>, TestCaseError> {
    let best = exhaustive::optimum(instance).or(Err(TestCaseError::reject("too large")))?;
    Ok(best.map(|plan| plan.lightpaths.iter().map(|path| exhaustive::price(instance, path)).sum()))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn auto_proves_the_enumerated_least_value(instance in priced(5, 4, 200)) {
        let (least, outcome) = (least(&instance)?, auto(&instance));
        prop_assert_eq!(outcome.value, least);
        prop_assert_eq!(outcome.status(), if least.is_some() { Status::Optimal } else { Status::Infeasible });
    }

    #[test]
    fn the_proof_by_cases_reaches_the_enumerated_least_value(instance in priced(4, 4, 200)) {
        let (least, bound) = (least(&instance)?, run(&Proving::cases(), &instance, 2000).bound.unwrap());
        prop_assume!(bound.complete);
        prop_assert_eq!(bound.value, least);
        prop_assert_eq!(instance.fits(bound.slots), least.is_some());
    }

    #[test]
    fn the_flow_model_finds_the_enumerated_least_value_from_no_plan(instance in priced(4, 3, 200)) {
        let (least, outcome) = (least(&instance)?, run(&Ilp::flow().warm_start(false), &instance, 0));
        prop_assert_eq!(outcome.value, least);
        prop_assert_eq!(outcome.status(), if least.is_some() { Status::Optimal } else { Status::Infeasible });
        for restricted in [Ilp::path(1), Ilp::path(9)] {
            let outcome = run(&restricted, &instance, 0);
            let bound = outcome.bound.and_then(|bound| bound.value);
            prop_assert!(least.is_none_or(|least| bound <= Some(least) && outcome.value.is_none_or(|own| own >= least)));
        }
    }
}

#[test]
fn both_checkers_accept_each_proof_and_refuse_it_once_its_claim_is_raised() {
    let (mut sound, mut raised, mut weighed) = (Vec::new(), Vec::new(), 0);
    for instance in drawn(priced(5, 5, 300), 500).0 {
        let outcome = solve(&instance, &Limits::default().iterations(5000)).unwrap();
        let Some(mut bound) = outcome.bound.clone().filter(Bound::is_checkable) else { continue };
        if outcome.status() != Status::Optimal {
            continue;
        }
        weighed += bound
            .proof
            .iter()
            .flat_map(Proof::cases)
            .filter(|it| !it.weights.is_empty())
            .take(1)
            .count();
        sound.push((instance.clone(), text(&instance, &outcome)));
        // The file has no plan, so only the proof can tell that the claim is false.
        bound.value = bound.value.map(|value| value + 1e-6);
        let mut claim = Outcome::default();
        claim.bound = Some(bound);
        assert_eq!(verify_bound(&instance, claim.bound.as_ref().unwrap(), None).len(), 1);
        raised.push((instance.clone(), text(&instance, &claim)));
    }
    assert!(sound.len() > 200 && weighed > 10, "{} {weighed}", sound.len());
    agreed_answers(&sound).iter().flatten().for_each(|answer| assert_eq!(*answer, Answer::Valid));
    for line in crate::checkers::script_says(&raised).into_iter().flatten() {
        assert!(line.starts_with("1 invalid: case"), "{line}");
    }
}

/// Two nodes with one demand of 300 Gb/s, and modes of 100 Gb/s at these costs.
fn pair(costs: &[Option<f64>], objective: Goal) -> Result<Instance, InstanceError> {
    let mut builder = Instance::builder("pair");
    builder.nodes = vec![Node::new("A"), Node::new("B")];
    builder.links = vec![Link::new(0, 1)];
    builder.demands = vec![Demand::gbps(0, 1, 300.0)];
    builder.modes = Vec::from_iter(costs.iter().enumerate().map(|(at, &cost)| {
        let mut mode = Mode::new(format!("m{at}"), 100.0, 25.0 * (at + 1) as f64);
        mode.cost = cost;
        mode
    }));
    builder.objective = objective;
    builder.build()
}

#[test]
fn prices_are_exact_whether_they_are_tiny_huge_or_decimal() {
    for (dear, cheap, value) in [
        (0.2, 0.1, 0.3),
        (3.000001e-9, 3e-9, 9e-9),
        (1e12, 1e12 - 1.0, 3e12 - 3.0),
        (1.0, 0.0, 0.0),
        (6.75, 2e-7, 6e-7),
    ] {
        let instance = pair(&[Some(dear), Some(cheap)], Goal::Cost).unwrap();
        let outcome = auto(&instance);
        assert_eq!((outcome.status(), outcome.value), (Status::Optimal, Some(value)));
        let files = [(instance.clone(), text(&instance, &outcome))];
        agreed_answers(&files).iter().for_each(|answers| assert_eq!(answers[..], [Answer::Valid]));
    }
}

#[test]
fn slot_hops_of_a_common_width_are_proved_among_reserved_slots() {
    let mut builder = pair(&[None], Goal::SlotHops).unwrap().to_builder();
    (builder.demands, builder.reserved) = (vec![Demand::slots(0, 1, 2)], vec![Reserved::new(0, 1)]);
    assert_eq!(
        run(&Proving::links(), &builder.build().unwrap(), 1).bound.unwrap().value,
        Some(2.0)
    );
}

#[test]
fn under_slot_hops_the_wider_lightpath_of_a_pair_takes_the_route_of_fewer_hops() {
    let mut builder = Instance::builder("pair of unequal widths");
    builder.nodes = ["S", "T", "a", "b", "c", "d", "e"].map(Node::new).into();
    let short = [(0, 2), (2, 1), (0, 3), (3, 4), (4, 2)].map(|(a, b)| Link::new(a, b).km(10.0));
    let long = [(2, 1), (0, 5), (5, 6), (6, 1)].map(|(a, b)| Link::new(a, b).km(1000.0));
    builder.links = [&short[..], &long].concat();
    builder.modulations = vec![Modulation::new("near", 100.0), Modulation::new("far", 10.0)];
    builder.modulations[0].reach_km = Some(100.0);
    builder.demands = vec![Demand::gbps(0, 1, 100.0).protection(Protection::Link)];
    builder.objective = Goal::SlotHops;
    let instance = builder.build().unwrap();
    // The pair of the fewest hops comes to 2 * 1 + 3 * 10.
    for outcome in [auto(&instance), run(&Ilp::flow(), &instance, 0)] {
        assert_eq!((outcome.status(), outcome.value), (Status::Optimal, Some(4.0 + 2.0 * 10.0)));
    }
}

#[test]
fn a_missing_price_is_an_error_that_names_its_place() {
    for (objective, cause) in [
        (Goal::Cost, "\"m1\" has no cost"),
        (Goal::Power, "\"m0\" has no watts"),
        (Goal::Km, "no km"),
    ] {
        let error = pair(&[Some(1.0), None], objective).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(pair(&[None], Goal::Hops).is_ok());
}

#[test]
fn a_forged_value_objective_or_band_is_refused_by_both_checkers() {
    let instance = shipped("rules-traps/replaceable-mode-is-cheap.json");
    let plan: Value = serde_json::from_str(&text(&instance, &auto(&instance))).unwrap();
    let with = |key: &str, value: Value| {
        let mut forged = plan.clone();
        forged[key] = value;
        (instance.clone(), forged.to_string())
    };
    // Weights on the cells of any band would say nothing about the plans above it.
    let mut uncapped = instance.to_builder();
    uncapped.max_slots = None;
    let files = [
        with("value", json!(6)),
        with("objective", json!("hops")),
        with("status", json!("feasible")),
        (uncapped.build().unwrap(), plan.to_string()),
    ];
    agreed_answers(&files).iter().flatten().for_each(|answer| assert_eq!(*answer, Answer::Refused));
}

#[test]
fn among_plans_of_equal_value_fewer_slots_are_preferred() {
    let mut builder = Instance::builder("square");
    builder.nodes = ["A", "B", "C", "D"].map(Node::new).into();
    builder.links = (0..4).map(|at| Link::new(at, (at + 1) % 4)).collect();
    (builder.demands, builder.objective) = (vec![Demand::slots(0, 2, 3); 6], Goal::Hops);
    let outcome = auto(&builder.build().unwrap());
    assert_eq!(
        (outcome.status(), outcome.value, outcome.slots()),
        (Status::Optimal, Some(12.0), Some(9))
    );
}

#[test]
fn under_slots_the_cost_of_protected_demands_is_lowered_too() {
    let mut builder = pair(&[Some(5.0), Some(1.0)], Goal::Slots).unwrap().to_builder();
    builder.nodes.extend(["C", "D"].map(Node::new));
    builder.links.extend([Link::new(0, 1), Link::new(2, 3)]);
    builder.demands[0].protection = Some(Protection::Link);
    builder.demands.push(Demand::slots(2, 3, 6));
    let instance = builder.build().unwrap();
    let plan = auto(&instance).plan.unwrap();
    assert_eq!((plan.slots(), plan.cost(&instance)), (6, 6.0));
}

#[test]
fn the_search_comes_within_half_a_percent_of_the_bound_at_a_papers_size() {
    for name in ["cost-nsfnet-182-a", "km-usnet-100-a", "slot-hops-nsfnet-182-a"] {
        let instance = shipped(&format!("rules/{name}.json"));
        let bound = run(&Proving::links(), &instance, 1).bound.unwrap();
        let gap = run(&Search::new().lower_bound(bound), &instance, 150_000).gap().unwrap();
        assert!(gap < 0.005, "{name}: {gap}");
    }
}

#[test]
fn every_solver_reports_its_value_and_verify_needs_no_flag_to_check_it() {
    let folder = tempfile::tempdir().unwrap();
    let (file, path) = ("tiny/split-beats-narrowest.json", folder.path().join("plan.json"));
    for solver in SolverName::ALL {
        let words = format!("solve {file} --objective cost --json --solver {solver} -o");
        let plan = document(&command(&words).arg(&path).output().unwrap(), 0);
        assert_eq!(
            (&plan["objective"], &plan["value"]),
            (&json!("cost"), &plan["cost"]),
            "{solver}"
        );
        assert!(plan["bound"]["value"].as_f64() <= plan["value"].as_f64(), "{solver}");
        assert_eq!(plan["status"] == "optimal", plan["bound"]["value"] == plan["value"]);
        if solver.is_ilp() {
            let (model, value) = (&plan["model"], &plan["value"]);
            assert_eq!(
                (&model["status"], &model["objective"]),
                (&json!("optimal"), &json!("cost"))
            );
            assert_eq!((&model["value"], &model["bound"]), (value, value));
        }
        let words = format!("verify {file} --json --plan");
        let verdict = document(&command(&words).arg(&path).output().unwrap(), 0);
        assert_eq!(verdict["value"].as_f64(), plan["value"].as_f64());
        assert_eq!(verdict["proved_optimal"], plan["status"] == "optimal");
    }
}

#[test]
fn the_page_gives_the_value_and_says_what_the_bound_rests_on() {
    for (name, reason) in
        [("replaceable-mode-is-cheap", "tolls"), ("route-listed-twice", "no plan comes to less")]
    {
        let instance = shipped(&format!("rules-traps/{name}.json"));
        let outcome = auto(&instance);
        let page = report::Report::new(&instance, &outcome).html();
        let value = format!(r#"<dd id="value">{}</dd>"#, outcome.value.unwrap());
        assert!(
            page.contains(&value) && page.contains(reason) && page.contains("Optimal"),
            "{name}"
        );
    }
}
