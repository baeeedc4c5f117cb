//! Studies under the objective `traffic`, where more is better and bounds lie above.

use std::path::Path;
use std::process::Command;

use crate::lab::{Lab, PAIR, plan, said};

/// One link with room for one of three demands, worth 10, 7.5 and 5: the optimum is 10.
const CHOICE: &str = r#"{"format": "fwdm-instance", "version": 2, "name": "choice",
    "objective": "traffic", "max_slots": 2,
    "nodes": [{"id": "A"}, {"id": "B"}], "links": [{"from": "A", "to": "B"}],
    "demands": [{"from": "A", "to": "B", "slots": 2, "value": 10},
        {"from": "A", "to": "B", "slots": 2, "value": 7.5}, {"from": "A", "to": "B", "slots": 2, "value": 5}]}"#;

/// A unit of value is 2.5, so at this weight no demand gains by being carried.
const PROOF_OF_10: &str = r#""bound": {"carried": 10, "proof": {"value_weight": 1,
    "weights": [{"link": 0, "from": "A", "first_slot": 0, "width": 2, "weight": 2}]}},"#;

fn carrying(demand: usize, further: &str) -> String {
    let lightpath = format!(r#"{{"demand": {demand}, "route": ["A", "B"], "first_slot": 0}}"#);
    format!(r#"{{{further} "lightpaths": [{lightpath}]}}"#)
}

fn choice(head: &str, tail: &str, answers: &[String]) -> Lab {
    let lab = Lab::new();
    lab.write("pair.json", CHOICE);
    lab.answers(&format!("reference = false\n{head}"), tail, answers);
    lab
}

/// Takes the study's instance from a list with these cells under `objective`, `bound` and `best`.
fn list(lab: &Lab, cells: &str) {
    lab.write("list.tsv", &format!("inputs\tobjective\tbound\tbest\npair.json\t{cells}\n"));
    let study = lab.read("study.toml").replace("files = 'pair.json'", "list = 'list.tsv'");
    lab.write("study.toml", &study);
}

#[test]
fn a_plan_that_carries_less_has_a_gap_to_the_upper_bound() {
    let lab = choice("", "", &[carrying(2, ""), carrying(1, ""), carrying(0, PROOF_OF_10)]);
    lab.run(&[], 0);
    assert_eq!(lab.column("status"), ["feasible", "feasible", "optimal"]);
    assert_eq!(lab.column("carried"), ["5", "7.5", "10"]);
    assert_eq!(lab.column("gap_percent"), ["50", "25", "0"]);
    assert_eq!(lab.column("excess_percent"), ["50", "25", "0"]);
    assert_eq!(lab.column("certified"), ["", "", "true"]);
    let names = ["objective", "blocked", "total_value", "best_carried", "best_bound", "best_slots"];
    assert_eq!(
        names.map(|name| lab.rows()[0][name].clone()),
        ["traffic", "2", "22.5", "10", "10", ""]
    );
    assert!(lab.read("out/tables/gaps.md").contains("(reference - carried) / reference"));
}

#[test]
fn the_lowest_upper_bound_that_counts_is_the_reference() {
    let bound = |most| format!(r#""bound": {{"carried": {most}}},"#);
    let loose = PROOF_OF_10.replace(r#""carried": 10"#, r#""carried": 20"#);
    let answers = [carrying(2, &bound(10.0)), carrying(2, &loose), carrying(2, &bound(12.5))];
    let lab = choice("", "trust_bounds = true", &answers);
    assert!(lab.run(&[], 0).contains("1 of 3 runs claim a bound with no certificate"));
    assert_eq!(lab.column("bound"), ["", "20", "12.5"]);
    assert_eq!(lab.column("best_bound"), ["12.5"; 3]);
    assert_eq!(lab.column("gap_to"), ["bound"; 3]);
}

#[test]
fn an_upper_bound_below_another_runs_plan_is_a_contradiction() {
    let answers = [carrying(0, ""), carrying(1, r#""bound": {"carried": 7.5},"#)];
    let lab = choice("", "trust_bounds = true", &answers);
    let alarm = "s1 claims a bound of 7.5, but s0 has a verified plan that carries 10";
    assert!(lab.run(&[], 1).contains(alarm));
    assert_eq!(lab.column("status"), ["feasible", "contradicted"]);
    assert_eq!(lab.column("best_bound"), ["", ""]);
}

#[test]
fn a_false_proof_of_an_upper_bound_makes_the_run_invalid() {
    let lab = choice("", "", &[carrying(1, &PROOF_OF_10.replace(": 10", ": 7.5"))]);
    lab.run(&[], 0);
    assert_eq!(["status", "certified"].map(|name| lab.column(name)), [["invalid"], ["false"]]);
}

#[test]
fn a_bound_on_slots_says_nothing_about_traffic() {
    let lab = choice("", "trust_bounds = true", &[carrying(2, r#""bound": {"slots": 2},"#)]);
    assert!(lab.run(&[], 0).contains("claim a bound on slots, which does not count"));
    assert_eq!(["status", "bound"].map(|name| lab.column(name)), [["feasible"], [""]]);
}

#[test]
fn a_lists_values_are_checked_in_the_direction_of_its_objective() {
    let lab = choice("", "", &[carrying(0, PROOF_OF_10)]);
    for (cells, status, expected) in [
        ("traffic\t12\t7.5", 0, "wrote"),
        ("traffic\t7.5\t-", 1, "has a verified plan of 10, but the list's `bound` is 7.5"),
        ("traffic\t-\t12", 1, "claims a bound of 10, but the list's `best` is 12"),
        ("slots\t12\t12", 0, "are not checked against their list"),
    ] {
        list(&lab, cells);
        assert!(lab.run(&[], status).contains(expected), "{cells}");
    }
}

#[test]
fn a_list_may_say_that_no_plan_exists_and_is_held_to_it() {
    let none = r#"{"status": "infeasible"}"#.to_owned();
    for (answer, cells, status, expected) in [
        (&none, "slots\tinfeasible\tinfeasible", 0, "wrote"),
        (&plan(2, ""), "slots\tinfeasible\tinfeasible", 1, "the list's `bound` is infeasible"),
        (&none, "slots\t4\t4", 1, "says that no plan exists, but the list's `best` is 4"),
        (&none, "slots\tnever\t4", 2, "line 2: bound must be a number, infeasible or -"),
    ] {
        let lab = Lab::new();
        lab.answers("reference = false", "", std::slice::from_ref(answer));
        list(&lab, cells);
        assert!(lab.run(&[], status).contains(expected), "{cells}");
    }
}

#[test]
fn profiles_and_convergence_favour_the_plan_that_carries_more() {
    // The second moment claims more than the plan has.
    let run = r#""run": {"progress": [{"seconds": 0.00001, "carried": 5, "carried_bound": 20},
        {"seconds": 0.00002, "carried": 99}, {"seconds": 0.00003, "carried": 10, "carried_bound": 10}]},"#;
    let lab = choice("", "", &[carrying(2, ""), carrying(0, &format!("{PROOF_OF_10}{run}"))]);
    lab.run(&[], 0);
    let times = ["first_plan_seconds", "best_plan_seconds", "proof_seconds"];
    assert_eq!(times.map(|name| lab.rows()[1][name].clone()), ["0.00001", "0.00002", "0.00003"]);
    let profile = lab.read("out/tables/profile-carried-files.tex");
    assert!(profile.contains("s0 & 0 & 0 & 1 & 1") && profile.contains("s1 & 1 & 1"), "{profile}");
    assert!(!lab.path("out/tables/profile-slots-files.tex").exists());
    assert!(lab.read("out/tables/convergence-files.tex").contains("& 50.0 & -"));
    assert!(lab.read("out/plots/convergence-files.svg").contains("carried below the best bound"));
}

#[test]
fn a_set_of_both_objectives_judges_each_instance_by_its_own() {
    let lab = Lab::new();
    lab.write("choice.json", CHOICE);
    lab.write("most.json", &carrying(0, PROOF_OF_10));
    lab.write("least.json", &plan(2, ""));
    let solver = |name, objective, file| {
        format!(
            "{{ name = '{name}', command = ['sh', '-c', 'cat {file}', '{{instance}}'], \
             only = {{ objective = '{objective}' }} }},"
        )
    };
    let solvers = ["a", "b"]
        .map(|name| solver(name, "slots", "least.json") + &solver(name, "traffic", "most.json"));
    let instances = "instances = [{ files = ['pair.json', 'choice.json'] }]";
    let solvers = format!("solvers = [{}]", solvers.concat());
    lab.write("study.toml", &format!("reference = false\n{instances}\n{solvers}"));
    lab.run(&[], 0);
    assert_eq!(lab.column("objective"), ["slots", "slots", "traffic", "traffic"]);
    assert_eq!(lab.column("best_slots"), ["4", "4", "", ""]);
    for name in ["slots", "carried"] {
        let profile = lab.read(&format!("out/tables/profile-{name}-files.tex"));
        assert!(profile.contains("a & 1 & 1 & 1 & 1 & 1 & 1"), "{profile}");
    }
}

#[test]
fn a_solver_may_not_change_the_objective_of_its_instance() {
    let lab =
        choice("", "[[solvers]]\nsolver = 'ilp-flow'\noptions = { objective = 'slots' }", &[]);
    assert!(lab.run(&["--dry-run"], 2).contains("--objective slots changes the instance choice"));
}

#[test]
fn only_a_study_of_traffic_says_version_2_and_has_its_columns() {
    for (instance, answer, version) in [(PAIR, plan(2, ""), 1), (CHOICE, carrying(0, ""), 2)] {
        let lab = choice("", "", &[answer]);
        lab.write("pair.json", instance);
        lab.run(&[], 0);
        for file in ["study".to_owned(), format!("runs/{}", lab.rows()[0]["run"])] {
            let text = lab.read(&format!("out/{file}.json"));
            assert!(text.contains(&format!(r#""version":{version},"#)), "{text}");
            assert_eq!(text.contains("carried") || text.contains("total_value"), version == 2);
        }
        assert_eq!(lab.rows()[0].contains_key("objective"), version == 2);
    }
}

#[test]
fn a_directory_of_version_2_still_opens() {
    let (lab, old) =
        (Lab::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/version-2/study"));
    said(Command::new("cp").arg("-R").args([old, lab.path("out")]).output().unwrap(), 0);
    assert!(!lab.report(0).contains("warning"));
    assert_eq!(lab.column("status"), ["feasible", "optimal"]);
    assert_eq!(lab.column("carried"), ["4", "10"]);
    assert_eq!(lab.column("gap_percent"), ["60", "0"]);
    assert!(lab.path("out/plots/convergence-traps.svg").exists());
}
