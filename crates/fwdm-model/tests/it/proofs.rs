use fwdm_model::caps::{MAX_PROOF_CASES, MAX_PROOF_DEPTH, MAX_PROOF_WEIGHTS};
use fwdm_model::*;

use crate::common::line;

/// The message of the violation, if there is one.
fn fault(instance: &Instance, slots: u32, steps: Vec<Step>) -> Option<String> {
    let bound = Bound::new(slots, "by hand").proved(Proof::new(steps));
    let violations = verify_bound(instance, &bound, None);
    assert!(violations.iter().all(|violation| violation.rule == "certificate"));
    violations.first().map(|violation| violation.message.clone())
}

/// Three lightpaths of 2 slots, on a link of two fibres.
fn three_on_two_fibres() -> Instance {
    let mut builder = line();
    builder.links[0].fibres = 2;
    builder.demands = vec![Demand::slots(0, 1, 2); 3];
    builder.build().unwrap()
}

fn middle_cell(weight: u64) -> Step {
    case(vec![CellWeight::new(0, 0, 1..2, weight)])
}

fn ask(demand: usize, condition: Condition) -> Step {
    Step::Question(Question::new(demand, None, condition))
}

#[test]
fn a_weight_on_one_cell_shows_what_no_certificate_can() {
    let instance = three_on_two_fibres();
    assert_eq!(certified_slots(&instance, &Certificate::new(vec![Weight::new(0, 0, 1)])), Ok(3));
    for weight in [1, u64::MAX] {
        assert_eq!(fault(&instance, 4, vec![middle_cell(weight)]), None);
    }
    let message = fault(&instance, 5, vec![middle_cell(1)]).unwrap();
    assert!(message.ends_with("the demands need only 0, and 4 slots offer 2"), "{message}");
}

#[test]
fn a_lightpath_pays_for_the_guard_above_it() {
    let mut builder = line();
    (builder.guard_slots, builder.demands) = (2, vec![Demand::slots(0, 1, 1); 2]);
    let instance = builder.build().unwrap();
    let weights = [CellWeight::new(0, 0, 0..5, 1)];
    let balance = Balance::new(&instance, 3, &weights).unwrap();
    assert_eq!((balance.needed, balance.offered), (Some(6), 5));
    assert!(!Balance::new(&instance, 4, &weights).unwrap().rules_out());
}

#[test]
fn a_detour_is_free_only_within_reach() {
    for (max_km, needed) in [(649.0, 1), (650.0, 0)] {
        let mut builder = line();
        builder.links.push(Link::new(0, 2).km(100.0));
        builder.demands = vec![Demand::slots(0, 2, 1).max_km(max_km)];
        let weights = [CellWeight::new(2, 0, 0..1, 1)];
        let balance = Balance::new(&builder.build().unwrap(), 1, &weights).unwrap();
        assert_eq!(balance.needed, Some(needed));
    }
}

#[test]
fn a_demand_that_does_not_fit_needs_no_weights() {
    let none = || vec![case(Vec::new())];
    assert_eq!(fault(&three_on_two_fibres(), 2, none()), None);
    assert!(fault(&three_on_two_fibres(), 3, none()).is_some());
}

#[test]
fn each_case_is_priced_under_its_own_answers() {
    let mut builder = line();
    builder.demands = vec![Demand::slots(0, 1, 1), Demand::slots(0, 1, 2)];
    let instance = builder.build().unwrap();
    let cell = |cell| case(vec![CellWeight::new(0, 0, cell..cell + 1, 1)]);
    let split = || ask(0, Condition::StartsBelow(1));
    assert_eq!(fault(&instance, 3, vec![split(), cell(0), cell(1)]), None);
    assert!(fault(&instance, 3, vec![split(), cell(1), cell(0)]).unwrap().contains("at step 1"));
    assert!(fault(&instance, 3, vec![split(), cell(0), cell(0)]).unwrap().contains("at step 2"));
}

#[test]
fn a_malformed_proof_is_named_as_such() {
    let good = || middle_cell(1);
    let weights = |link, from, cells| case(vec![CellWeight::new(link, from, cells, 1)]);
    let mut unnumbered = Question::new(0, None, Condition::Exists);
    unnumbered.lightpath = Some(0);
    let of_a_mode = Question::new(0, Some(0), Condition::Exists);
    for (steps, cause) in [
        (vec![], "ends before every case"),
        (vec![ask(0, Condition::Exists), good()], "ends before every case"),
        (vec![good(), good()], "step 1 belongs to no question"),
        (vec![weights(2, 0, 0..1)], "link 2, which does not exist"),
        (vec![weights(0, 2, 0..1)], "a direction that it does not have"),
        (vec![weights(0, 0, 1..4)], "beyond the 3 cells"),
        (vec![ask(3, Condition::Exists), good(), good()], "demand 3, which does not exist"),
        (vec![ask(0, Condition::Uses { link: 9, from: 0 }), good(), good()], "link 9"),
        (vec![Step::Question(unnumbered), good(), good()], "a number that none has yet"),
        (vec![Step::Question(of_a_mode), good(), good()], "no mode of demand 0"),
    ] {
        let message = fault(&three_on_two_fibres(), 4, steps).unwrap();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_proof_past_a_limit_is_refused_before_any_case_is_priced() {
    let chain = |depth: usize| {
        let questions = vec![ask(0, Condition::Exists); depth].into_iter();
        questions.chain(vec![middle_cell(1); depth + 1]).collect()
    };
    let instance = three_on_two_fibres();
    assert_eq!(fault(&instance, 4, chain(MAX_PROOF_DEPTH)), None);
    let heavy = case(vec![CellWeight::new(0, 0, 1..2, 1); MAX_PROOF_WEIGHTS + 1]);
    for (steps, cause) in [
        (chain(MAX_PROOF_DEPTH + 1), "depth is over the limit"),
        (chain(MAX_PROOF_CASES), "cases, over the limit"),
        (vec![heavy], "weights, over the limit"),
    ] {
        // Its first case does not hold for 5 slots, so that would be the fault if it were priced.
        assert!(fault(&instance, 5, steps).unwrap().contains(cause));
    }
}

fn case(weights: Vec<CellWeight>) -> Step {
    Step::Case(fwdm_model::Case::new(weights))
}
