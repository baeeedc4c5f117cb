//! Studies under a priced objective.

use crate::lab::Lab;

const TRIANGLE: &str = r#"{"format": "fwdm-instance", "version": 1, "name": "triangle",
    "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}], "demands": [{"from": "A", "to": "B", "slots": 1}],
    "links": [{"from": "A", "to": "B"}, {"from": "A", "to": "C"}, {"from": "C", "to": "B"}]}"#;

#[test]
fn a_plan_is_judged_by_its_value_against_the_proved_least() {
    let lab = Lab::new();
    lab.write("pair.json", TRIANGLE);
    let detour = r#"{"lightpaths": [{"demand": 0, "route": ["A", "C", "B"], "first_slot": 0}]}"#;
    lab.answers("", "[[solvers]]\nsolver = 'auto'", &[detour.into()]);
    let study = lab
        .read("study.toml")
        .replace("'pair.json'", "'pair.json'\noptions = { objective = 'hops' }");
    lab.write("study.toml", &study);
    lab.run(&[], 0);
    assert_eq!(lab.column("status"), ["feasible", "optimal"]);
    assert_eq!(
        (lab.column("value"), lab.column("best_bound")),
        (vec!["2".into(), "1".into()], vec!["1".into(); 2])
    );
    assert_eq!(lab.column("excess_percent"), ["100", "0"]);
    assert!(lab.read("out/tables/gaps.md").contains("(value - reference) / value"));
    assert!(lab.read("out/study.json").replace(' ', "").contains(r#""version":3"#));
}

#[test]
fn a_formulation_may_minimise_a_price_on_an_instance_of_slots_and_its_bound_does_not_count() {
    let lab = Lab::new();
    lab.write("pair.json", TRIANGLE);
    let study = |solver: &str| {
        format!(
            "reference = false\n[[instances]]\nfiles = 'pair.json'\n[[solvers]]\nsolver = '{solver}'\noptions = {{ objective = 'hops' }}"
        )
    };
    lab.write("study.toml", &study("ilp-flow"));
    lab.run(&[], 0);
    let row = &lab.rows()[0];
    assert_eq!(
        ["status", "model_value", "claimed_bound"].map(|name| &row[name]),
        ["feasible", "1", ""]
    );
    lab.write("study.toml", &study("auto"));
    assert!(lab.run(&[], 2).contains("belongs under [[instances]]"));
}
