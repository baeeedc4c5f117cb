//! `fwdm solve` and `fwdm bound` as a user runs them.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::{Value, json};

pub fn command(words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fwdm"));
    command
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../instances"))
        .args(words.split(' '));
    command
}

pub fn document(output: &Output, status: i32) -> Value {
    assert_eq!(output.status.code(), Some(status), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Solves a shipped instance with one key changed.
fn solve_changed(file: &str, key: &str, value: Value, flags: &str) -> Output {
    let mut instance = document(&command(&format!("convert {file}")).output().unwrap(), 0);
    instance[key] = value;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("changed.json");
    std::fs::write(&path, instance.to_string()).unwrap();
    command(&format!("solve --json {flags}")).arg(path).output().unwrap()
}

#[test]
fn every_heuristic_writes_a_plan_with_a_bound_that_verify_passes() {
    let folder = tempfile::tempdir().unwrap();
    let plan = folder.path().join("plan.json");
    for solver in
        ["auto", "search", "sp", "kpaths -k 3 --metric km --tie cost", "greedy", "greedy --k-sweep"]
    {
        let words = format!("solve paper/nsfnet-90-a.json --iterations 50000 --solver {solver} -o");
        let summary =
            String::from_utf8(command(&words).arg(&plan).output().unwrap().stdout).unwrap();
        for expected in
            ["GHz", "verified", "30 slots (cut, with a certificate)", "bottleneck", "cost", "power"]
        {
            assert!(summary.contains(expected), "{summary}");
        }
        assert!(
            command("verify paper/nsfnet-90-a.json --plan")
                .arg(&plan)
                .output()
                .unwrap()
                .status
                .success()
        );
    }
}

#[test]
fn one_seed_and_a_number_of_iterations_give_one_document() {
    let solve = |seed| {
        command(&format!("solve paper/usnet-150-a.json --json --iterations 3000 --seed {seed}"))
            .output()
            .unwrap()
    };
    assert_eq!(solve(5).stdout, solve(5).stdout);
    assert_ne!(document(&solve(5), 0)["lightpaths"], document(&solve(6), 0)["lightpaths"]);
}

#[test]
fn a_band_that_is_too_small_is_infeasible_only_where_that_is_proved() {
    for (band, method) in [(3, "cut"), (5, "cases")] {
        let output =
            solve_changed("tiny/star-odd-cycle.json", "max_slots", json!(band), "--time-limit 600");
        let result = document(&output, 1);
        assert_eq!(
            (&result["status"], &result["bound"]["method"]),
            (&json!("infeasible"), &json!(method))
        );
    }
    let output = solve_changed(
        "tiny/star-odd-cycle.json",
        "max_slots",
        json!(5),
        "--solver search --iterations 999",
    );
    assert_eq!(document(&output, 1)["status"], "unknown");
}

#[test]
fn an_unreachable_demand_is_named() {
    let result = document(
        &solve_changed("tiny/guard.json", "links", json!([{"from": "A", "to": "B"}]), "-q"),
        1,
    );
    assert_eq!(result["status"], "infeasible");
    assert!(result["cause"].as_str().unwrap().starts_with("demand 0 (A to C) is unreachable"));
}

#[test]
fn bound_prints_its_method_and_only_a_proof_that_it_has() {
    for (method, slots) in [("cut", 1), ("flow", 2)] {
        let bound = document(
            &command(&format!("bound tiny/one-way-ring.json --json --method {method}"))
                .output()
                .unwrap(),
            0,
        );
        assert_eq!((&bound["slots"], &bound["method"]), (&json!(slots), &json!(method)));
        assert!(bound["certificate"].is_object());
    }
    let bound =
        document(&command("bound tiny/reach.json --json --method routing").output().unwrap(), 0);
    assert_eq!((&bound["slots"], &bound["certificate"]), (&json!(12), &Value::Null));
}

#[test]
fn bad_usage_exits_with_two_before_anything_is_solved() {
    for (flags, cause) in [
        ("--time-limit -1", "not below 0"),
        ("--time-limit NaN", "not below 0"),
        ("--threads 0", "--threads"),
        ("--solver kpaths --metric km", "link 0 has none"),
        ("-o plan.html", "use --report"),
        ("-o nowhere/plan.json", "does not exist"),
        ("-o tiny/guard.json", "would be overwritten"),
        ("--solver ilp-flow --log-file tiny/guard.json", "would be overwritten"),
    ] {
        let output = command(&format!("solve tiny/guard.json {flags}")).output().unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0));
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{flags}");
    }
}

#[cfg(unix)]
#[test]
fn bash_completes_a_flag() {
    let script = String::from_utf8(command("completions bash").output().unwrap().stdout).unwrap();
    let press_tab = "COMP_WORDS=(fwdm solve --time); COMP_CWORD=2; _fwdm fwdm --time solve";
    let script = format!("{script}\n{press_tab}\necho $COMPREPLY");
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tab.sh"), script).unwrap();
    let output = Command::new("bash").arg(folder.path().join("tab.sh")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "--time-limit\n");
}

#[cfg(unix)]
#[test]
fn ctrl_c_returns_the_best_plan_so_far() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    // The search alone cannot prove this instance, so it runs until it is stopped.
    let mut solving =
        command("solve tiny/star-odd-cycle.json --solver search --time-limit 600 --json");
    let mut child = solving.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(progress.any(|line| line.unwrap().ends_with('%')));
    assert!(
        Command::new("sh")
            .args(["-c", "kill -INT $0", &child.id().to_string()])
            .status()
            .unwrap()
            .success()
    );
    let plan = document(&child.wait_with_output().unwrap(), 0);
    assert_eq!((&plan["slots"], &plan["stop"]), (&json!(6), &json!("cancelled")));
}
