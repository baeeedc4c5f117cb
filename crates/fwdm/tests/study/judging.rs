//! What a study believes of its solvers.

use crate::lab::{Lab, PAIR, plan};

/// Runs solvers that each hand in one fixed answer.
fn answers(head: &str, tail: &str, answers: &[String], status: i32) -> (Lab, String) {
    let lab = Lab::new();
    lab.answers(head, tail, answers);
    let said = lab.run(&[], status);
    (lab, said)
}

#[test]
fn an_outside_plan_gets_its_gap_to_the_proved_optimum() {
    let (lab, _) = answers("", "", &[plan(3, ""), plan(2, "")], 0);
    assert_eq!(lab.column("solver"), ["s0", "s1", "auto"]);
    assert_eq!(lab.column("status"), ["feasible", "feasible", "optimal"]);
    assert_eq!(lab.column("gap_percent"), ["20", "0", "0"]);
    assert_eq!(lab.column("excess_percent"), ["25", "0", "0"]);
    assert_eq!(lab.column("gap_to"), ["optimum"; 3]);
}

#[test]
fn without_a_proof_the_gap_is_to_the_bound_and_says_so() {
    let (lab, _) = answers("reference = false", "[[solvers]]\nbound = 'cut'", &[plan(6, "")], 0);
    let row = &lab.rows()[0];
    assert_eq!([&row["gap_percent"], &row["gap_to"]], ["50", "bound"]);
}

#[test]
fn an_invalid_plan_is_a_failure_with_its_violations() {
    let wrong = [plan(1, ""), plan(3, r#""slots": 4,"#), "{\"lightpaths\": [".into()];
    let (lab, said) = answers("", "", &wrong, 0);
    assert_eq!(lab.column("status"), ["invalid", "invalid", "invalid", "optimal"]);
    assert_eq!(lab.column("slots"), ["", "", "", "4"]);
    let record = lab.read(&format!("out/runs/{}.json", lab.rows()[0]["run"]));
    assert!(record.contains(r#""violations":["conflict: "#), "{record}");
    assert!(
        said.contains("3 of 4 runs failed")
            && lab.read("out/tables/failures.md").contains("conflict")
    );
}

#[test]
fn an_outside_bound_counts_only_with_a_certificate_or_with_trust() {
    let word = plan(2, r#""bound": {"slots": 4},"#);
    let weights = r#"{"weights": [{"link": 0, "from": "A", "weight": 1}]}"#;
    let proof = plan(2, &format!(r#""bound": {{"slots": 4, "certificate": {weights}}},"#));
    for (answer, tail, status, gap_to) in [
        (&word, "", "feasible", ""),
        (&word, "trust_bounds = true", "optimal", "optimum"),
        (&proof, "", "optimal", "optimum"),
    ] {
        let (lab, _) = answers("reference = false", tail, std::slice::from_ref(answer), 0);
        assert_eq!([&lab.rows()[0]["status"], &lab.rows()[0]["gap_to"]], [status, gap_to]);
    }
}

#[test]
fn a_claim_that_a_valid_plan_disproves_is_flagged_and_never_used() {
    let claims = [r#"{"status": "infeasible"}"#.into(), plan(3, r#""bound": {"slots": 5},"#)];
    let (lab, said) = answers("", "trust_bounds = true", &claims, 1);
    assert!(said.contains("CONTRADICTION: pair, seed 1: s1 claims a bound of 5, but auto has"));
    assert_eq!(lab.column("status"), ["contradicted", "contradicted", "optimal"]);
    assert_eq!(lab.column("best_bound"), ["4"; 3]);
    assert!(lab.read("out/index.html").contains("class=\"alarm\""));
    lab.report(1);
}

#[test]
fn a_bound_above_a_lists_best_plan_is_flagged() {
    let lab = Lab::new();
    lab.write("list.tsv", "inputs\tbest\npair.json\t3\n");
    lab.write("study.toml", "instances = [{ list = 'list.tsv' }]\nsolvers = [{ solver = 'auto' }]");
    assert!(lab.run(&[], 1).contains("the list's `best` is 3"));
}

#[test]
fn what_is_proved_on_a_fixed_grid_is_no_bound_on_the_instance() {
    let lab = Lab::new();
    lab.write("pair.json", &PAIR.replace(r#""slots": 2"#, r#""gbps": 10"#));
    let solvers = "solvers = [{ name = 'fixed', solver = 'auto', modes = '1T' }]";
    lab.write("study.toml", &format!("instances = [{{ files = 'pair.json' }}]\n{solvers}"));
    lab.run(&[], 0);
    assert_eq!(lab.column("slots"), ["12", "2"]);
    assert_eq!(lab.column("status"), ["feasible", "optimal"]);
    assert_eq!(lab.column("bound"), ["", "2"]);
    assert_eq!(lab.column("model_status"), ["optimal", ""]);
    assert_eq!(lab.column("transponders_1T"), ["2", "0"]);
}

#[test]
fn an_outside_command_is_told_its_limits_and_may_report_its_progress() {
    let lab = Lab::new();
    let run = r#""run": {"statistics": {"moves": 7}, "progress": [{"seconds": 0.00001, "best": 9},
        {"seconds": 0.00002, "best": 5}]},"#;
    lab.write("plan.json", &plan(3, run));
    lab.write("mine.sh", "shift; echo \"$* $FWDM_SEED $FWDM_TIME_LIMIT\" >told; cat plan.json");
    lab.write(
        "study.toml",
        "time_limit = 90.5\nseeds = [7]\nreference = false\ninstances = [{ files = 'pair.json' }]\n\
         [[solvers]]\ncommand = 'sh mine.sh {instance} {time_limit} {seed} {threads} a={a}'\n\
         options = { a = 'x y', no_cache = true }",
    );
    lab.run(&[], 0);
    assert_eq!(lab.read("told"), "90.5 7 1 a=x y --no-cache 7 90.5\n");
    let row = &lab.rows()[0];
    let shown = ["moves", "first_plan_seconds", "best_plan_seconds"].map(|name| &row[name]);
    assert_eq!(shown, ["7", "0.00001", "0.00002"]);
}

#[test]
fn a_run_with_a_doubtful_backend_option_is_not_counted_as_proved() {
    let lab = Lab::new();
    let study = "reference = false\ntime_limit = 600\n[[instances]]\nfiles = 'pair.json'
        [[solvers]]\nsolver = 'ilp-flow'
        options = { backend_option = ['presolve=on', 'objective_bound=99'] }";
    lab.write("study.toml", study);
    let why = "the highs option objective_bound=99 is not known to be harmless";
    assert!(lab.run(&[], 0).contains(why));
    assert_eq!(lab.column("status"), ["optimal", "feasible"]);
    assert_eq!(lab.column("claimed_bound"), ["4", ""]);
    assert!(lab.column("message")[1].contains(why) && lab.read("out/index.html").contains(why));
}

#[test]
fn a_solvers_own_time_leaves_out_the_second_solve() {
    let lab = Lab::new();
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances/tiny/star-odd-cycle.json");
    let head = "reference = false\ntime_limit = 600\n[[solvers]]\nsolver = 'ilp-flow'";
    lab.write("study.toml", &format!("{head}\n[[instances]]\nfiles = '{file}'"));
    lab.run(&[], 0);
    let seconds = |name| lab.column(name)[0].parse::<f64>().unwrap();
    let sum = seconds("solved_own_seconds") + seconds("confirm_seconds");
    assert!((sum - seconds("seconds")).abs() < 1e-5);
    assert!(lab.read("out/tables/times.md").contains("own time (s)"));
}
