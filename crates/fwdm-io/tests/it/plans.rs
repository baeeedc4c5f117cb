use fwdm_io::{PlanFile, PlanOptions, bound_json, outcome_json, parse_plan, plan_csv};
use fwdm_model::{Bound, Demand, Instance, Link, Node, Outcome, Status, Stop};
use serde_json::{Value, json};

use crate::common::*;

fn three() -> Instance {
    read(&[fixture("native.json")]).instance
}

fn parse(text: &str, instance: &Instance) -> PlanFile {
    parse_plan(&file(text), instance).unwrap()
}

fn violations(text: &str, instance: &Instance) -> Vec<String> {
    parse(text, instance).violations(instance).iter().map(ToString::to_string).collect()
}

#[test]
fn a_plan_may_leave_out_links_fibres_and_widths() {
    for name in ["plan.json", "plan.csv"] {
        assert_eq!(violations(&fixture_text(name), &three()), [""; 0]);
    }
    for route in ["A-B-C", "A B C", "A->B->C", "\"['A', 'B', 'C']\"", "\"A,B,C\""] {
        assert_eq!(
            violations(&fixture_text("plan.csv").replace("A > B > C", route), &three()),
            [""; 0]
        );
    }
    let no_demands = "Path;Mode;Start slot\nA B C;400G;0\nA B C;100G;0\nB C;;4\n";
    assert_eq!(violations(no_demands, &three()), [""; 0]);
}

#[test]
fn what_the_instance_lacks_is_a_violation_and_is_named_once() {
    for (old, new, expected) in [
        (
            "[\"B\", \"C\"], \"first",
            "[\"b\", \"C\"], \"first",
            "route: lightpath 2 visits the unknown node \"b\"; the nearest is \"B\"",
        ),
        (
            "\"mode\": \"100G\"",
            "\"mode\": \"10G\"",
            "mode: lightpath 1 has the unknown mode \"10G\"",
        ),
        ("\"demand\": 1", "\"demand\": -1", "demand: lightpath 2 has demand -1"),
        ("\"demand\": 1", "\"demand\": 2", "demand: lightpath 2 serves demand 2"),
        ("\"first_slot\": 4", "\"first_slot\": -4", "band: lightpath 2 starts at slot -4"),
        ("[2, 1]", "[-2, 1]", "route: lightpath 1 has link -2"),
        ("\"fibres\": [0, 1], ", "", "conflict: lightpaths 1 and 0"),
        ("\"weight\": 1}]", "\"weight\": -1}]", "certificate: weight 1 is -1"),
        ("\"weight\": 1}]", "\"weight\": 0.5}]", "certificate: weight 1 is 0.5"),
        ("\"slots\": 5", "\"slots\": 6", "certificate: the bound is 6"),
        ("\"ghz\": 100", "\"ghz\": 75", "claim: ghz is given as 75"),
        ("\"400G\": 1", "\"400G\": 2", "claim: the number of \"400G\" transponders"),
        ("feasible", "optimal", "claim: the status is given as optimal"),
    ] {
        let text = fixture_text("plan.json");
        assert!(text.contains(old), "{old}");
        let found = violations(&text.replace(old, new), &three());
        assert_eq!(found.iter().filter(|line| line.starts_with(expected)).count(), 1, "{found:?}");
        assert!(!found.concat().contains("18446"), "{found:?}");
    }
    let no_link = fixture_text("plan.csv").replace("100G,A > B > C", "100G,A > C");
    assert_eq!(
        violations(&no_link, &three()),
        ["route: lightpath 1 goes from A to C, but no link does"]
    );
}

#[test]
fn a_malformed_or_newer_plan_is_bad_input() {
    for (old, new, expected) in [
        ("\"version\": 1", "\"version\": 4", "newer"),
        (
            "\"first_slot\": 4",
            "\"first_slot\": \"4\"",
            "line 9: lightpaths[2]: first_slot: expected a finite number",
        ),
        ("\"lightpaths\"", "\"paths\"", "\"lightpaths\" is missing"),
    ] {
        let error =
            parse_plan(&file(fixture_text("plan.json").replace(old, new)), &three()).unwrap_err();
        assert_says(&error.to_string(), &[expected]);
    }
}

#[test]
fn a_route_too_long_to_hold_is_refused() {
    let route = "A>".repeat(fwdm_io::limits::MAX_LINE_BYTES);
    let error = parse_plan(&file(format!("demand,route,first_slot\n0,{route},0")), &three());
    assert_says(&error.unwrap_err().to_string(), &["line 2", "limit"]);
}

#[test]
fn links_are_chosen_again_where_first_fit_fails() {
    // The first takes the long link, which leaves the second on the short one that the third needs.
    let mut builder = Instance::builder("parallel");
    builder.nodes = vec![Node::new("A"), Node::new("B")];
    builder.links = vec![Link::new(0, 1).km(10.0), Link::new(0, 1).km(90.0)];
    builder.demands =
        vec![Demand::slots(0, 1, 2), Demand::slots(0, 1, 3), Demand::slots(0, 1, 1).max_km(50.0)];
    let instance = builder.build().unwrap();
    let plan = |last: u32| format!("demand,route,first_slot\n0,A B,0\n1,A B,1\n2,A B,{last}\n");
    assert_eq!(violations(&plan(2), &instance), [""; 0]);
    assert_says(&violations(&plan(1), &instance).concat(), &["conflict"]);
}

#[test]
fn a_result_without_a_plan_reads_back() {
    let mut unknown = Outcome::default();
    (unknown.bound, unknown.stop) = (Some(Bound::new(3, "routing")), Stop::TimeLimit);
    for (outcome, status) in
        [(Outcome::infeasible("no route"), Status::Infeasible), (unknown, Status::Unknown)]
    {
        let text = outcome_json(&three(), &outcome, &PlanOptions::new("auto"));
        assert_eq!(parse(&text, &three()).outcome, outcome);
        assert_eq!(serde_json::from_str::<Value>(&text).unwrap()["status"], status.as_str());
    }
}

#[test]
fn timings_are_written_only_on_request() {
    let outcome = parse(&fixture_text("plan.json"), &three()).outcome;
    let write = |stats| outcome_json(&three(), &outcome, &PlanOptions::new("auto").stats(stats));
    assert_eq!(parse(&write(true), &three()).outcome, outcome);
    let plain: Value = serde_json::from_str(&write(false)).unwrap();
    assert_eq!(
        (&plain["run"], &plain["model"]),
        (&Value::Null, &json!({"status": "optimal", "bound": 6}))
    );
    let bound: Value =
        serde_json::from_str(&bound_json(&three(), outcome.bound.as_ref().unwrap())).unwrap();
    assert_eq!((&bound, &bound["sides"]), (&plain["bound"], &json!([["A"], ["B", "C"]])));
}

#[test]
fn the_csv_gives_frequencies_and_n_and_m_only_on_the_grid() {
    let plan = parse(&fixture_text("plan.json"), &three()).outcome.plan.unwrap();
    let table = plan_csv(&three(), &plan, &PlanOptions::default());
    assert_eq!(
        table.lines().nth(1),
        Some("0,A,C,400G,400,A > B > C,0 1,0 0,650,0,6,75,191.3375,-282,6")
    );
    let anchored = plan_csv(&three(), &plan, &PlanOptions::default().start_thz(193.1));
    assert!(anchored.lines().nth(3).unwrap().ends_with(",4,4,50,193.175,12,4"));
    assert_eq!(violations(&anchored, &three()), [""; 0]);
    assert_eq!(
        violations(&anchored.replace(",12,4", ",13,4"), &three()),
        ["claim: lightpath 2 has n 13, but its slots make that 12"]
    );
    let mut builder = three().to_builder();
    builder.slot_ghz = 10.0;
    assert!(
        plan_csv(&builder.build().unwrap(), &plan, &PlanOptions::default())
            .lines()
            .nth(1)
            .unwrap()
            .ends_with(",60,191.33,,")
    );
}

#[test]
fn names_stay_text_in_the_csv() {
    let plan = parse(&fixture_text("plan.json"), &three()).outcome.plan.unwrap();
    let mut builder = three().to_builder();
    builder.nodes = ["=1+1", "a,\"b\"", "@c"].map(Node::new).into();
    builder.modes[0].name = "-400".into();
    let instance = builder.build().unwrap();
    let table = plan_csv(&instance, &plan, &PlanOptions::default());
    assert_says(&table, &["\n0,'=1+1,'@c,'-400,400,\"'=1+1 > a,\"\"b\"\" > @c\",0 1,"]);
    assert_eq!(parse(&table, &instance).outcome.plan, Some(plan));
}

#[test]
fn each_unknown_key_of_a_plan_gets_one_warning_that_names_it() {
    let links = fwdm_io::Source::new("links.csv", "from,to\nA,B\n");
    let demands = fwdm_io::Source::new("demands.csv", "from,to,slots\nA,B,1\nA,B,1\n");
    let instance = fwdm_io::Reader::new().parse(&[links, demands]).unwrap().instance;
    let plan = r#"{"seconds": 3, "slot": 2, "lightpaths": [
        {"demand": 0, "route": ["A", "B"], "first_slot": 0, "spare": true},
        {"demand": 1, "route": ["A", "B"], "first_slot": 1, "spare": true}]}"#;
    let file = parse_plan(&fwdm_io::Source::new("plan.json", plan), &instance).unwrap();
    assert_eq!(file.violations(&instance), []);
    assert_eq!(
        file.warnings,
        [
            r#"the key "seconds" is ignored"#,
            r#"the key "slot" is ignored; is it meant to be "slots"?"#,
            r#"the key "spare" is ignored"#,
        ]
    );
}

fn one_demand() -> Instance {
    read(&[triangle(), file("from,to,gbps\nA,C,100")]).instance
}

#[test]
fn however_a_plan_says_where_its_slots_end_it_is_held_to_that() {
    for (name, right, wrong) in [
        ("last_slot", 5, 4),
        ("Last FS", 5, 6),
        ("end_slot", 5, 4),
        ("slotEnd", 6, 7),
        ("num_slots", 2, 1),
        ("slots", 2, 1),
        ("Slots used", 2, 1),
        ("n_fsu", 2, 3),
        ("Bandwidth (GHz)", 50, 25),
    ] {
        let table = |value| format!("demand,mode,route,first_slot,{name}\n0,100G,A-C,4,{value}");
        let json = |value| json!({"lightpaths": [{"demand": 0, "mode": "100G", "route": ["A", "C"], "first_slot": 4, name: value}]});
        for [right, wrong] in
            [[right, wrong].map(table), [right, wrong].map(|value| json(value).to_string())]
        {
            assert_eq!(violations(&right, &one_demand()), [""; 0], "{right}");
            assert_says(&violations(&wrong, &one_demand()).concat(), &["width"]);
        }
    }
    let both = "demand,mode,route,first_slot,slots,last_slot\n0,100G,A-C,0,2,0";
    assert_says(
        &violations(both, &one_demand()).concat(),
        &["\"last_slot\" 0, but is 2 slots wide"],
    );
    let listed = r#"{"lightpaths": [{"demand": 0, "mode": "100G", "route": ["A", "C"], "first_slot": 0, "slots": [0, 2]}]}"#;
    assert_says(&violations(listed, &one_demand()).concat(), &["not one run"]);
}

#[test]
fn a_slot_may_have_a_mark_of_thousands_and_a_node_decomposed_accents() {
    let instance = read(&[fixture("links.csv"), file("from,to,gbps\nKöln,Burg,100")]).instance;
    for (first, expected) in [("1,200", 1202), ("1.200", 1202), ("1.000", 3)] {
        let plan = parse(
            &format!("mode;route;first_slot\n-;-;slots\n100G;Ko\u{308}ln Burg;{first}"),
            &instance,
        );
        assert_eq!((plan.violations(&instance), plan.outcome.slots()), (vec![], Some(expected)));
    }
}

#[test]
fn the_columns_of_a_plan_that_are_not_checked_are_named() {
    let theirs = parse("demand,mode,route,first_slot,core,km\n0,100G,A-C,0,3,99", &one_demand());
    assert_says(&theirs.warnings.concat(), &["not honoured", "\"core\", \"km\""]);
    let options = PlanOptions::default().start_thz(186.1);
    let written = [
        plan_csv(&one_demand(), theirs.plan().unwrap(), &options),
        outcome_json(&one_demand(), &theirs.outcome, &options),
    ];
    for ours in written.map(|text| parse(&text, &one_demand())) {
        assert_eq!((ours.warnings, ours.start_thz), (vec![], Some(186.1)));
    }
}
