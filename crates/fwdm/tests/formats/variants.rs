//! The flags that state a variant of the problem, and what the commands say under them.

use serde_json::json;

use super::{Folder, Run};

/// A triangle with a spur to D, and two demands from A.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("net.csv", "from,to,km\nA,B,400\nB,C,250\nA,C,700\nC,D,100\n");
    folder.write("two.csv", "from,to,gbps\nA,B,400\nA,D,100\n");
    folder
}

#[track_caller]
pub fn assert_says(run: &Run, code: i32, parts: &[&str]) {
    let all = run.out.clone() + &run.err;
    assert!(run.code == code && parts.iter().all(|part| all.contains(part)), "{parts:?}: {all}");
}

#[test]
fn each_flag_sets_its_key_and_only_these_make_a_file_of_version_2() {
    let folder = folder();
    folder.write("own.csv", "name,spectral_efficiency\nQPSK,2\n");
    folder.write("used.csv", "from,to,first_slot,width\nB,A,0,4\n");
    let range = |first: u32, width: u32| json!({"first_slot": first, "width": width});
    let directed = json!([{"first_slot": 0, "width": 4, "from": "B"}]);
    for (flags, key, value) in [
        ("--modulations standard", "/modulations/3/name", json!("16QAM")),
        ("--modulations own.csv", "/modulations/0/gbps_per_slot", json!(25)),
        ("--no-split", "/split", json!(false)),
        ("--protect node", "/demands/1/protection", json!("node")),
        ("--objective traffic --max-slots 9", "/objective", json!("traffic")),
        ("--reserved 0-3,7,40-47", "/reserved", json!([range(0, 4), range(7, 1), range(40, 8)])),
        ("--reserved used.csv", "/links/0/reserved", directed.clone()),
        ("used.csv --format auto,auto,reserved", "/links/0/reserved", directed),
    ] {
        let instance = folder.run(&format!("convert net.csv two.csv {flags}")).json();
        assert_eq!(
            (instance.pointer(key), &instance["version"]),
            (Some(&value), &json!(2)),
            "{flags}"
        );
    }
    let priced = folder.run("convert net.csv two.csv --objective slot-hops").json();
    assert_eq!((&priced["objective"], &priced["version"]), (&json!("slot-hops"), &json!(3)));
    let plain = folder.run("convert net.csv two.csv --protect none --objective slots");
    assert_eq!(plain.out, folder.run("convert net.csv two.csv").out);
    assert_eq!(plain.json()["version"], 1);
}

#[test]
fn a_flag_that_cannot_be_followed_is_refused_with_its_cause() {
    let folder = folder();
    folder.write("modes.csv", "name,gbps,ghz\nQ,100,50\n");
    for (arguments, cause) in [
        ("convert net.csv --modulations usual", "not the built-in modulations (standard, snr)"),
        ("convert net.csv --modulations modes.csv", "pass it as --modes"),
        ("convert net.csv --modulations standard --modes paper", "cannot be used with"),
        ("convert net.csv --protect path", "expected link, node or none"),
        ("convert net.csv --objective traffic", "pass --max-slots"),
        ("convert net.csv --objective most", "choose slots, traffic, cost"),
        ("convert net.csv --reserved 47-40", "not ranges of slots such as"),
        ("convert net.csv --reserved 5-300000", "--reserved: "),
        ("convert net.csv --reserved two.csv", "such as first_slot, and width or last_slot"),
        ("convert net.csv --keep none.json", "none.json"),
        ("convert net.csv --keep two.csv -o two.csv", "would be overwritten"),
        ("generate --keep line.json", "--keep does not apply"),
        ("generate --protect-where-possible", "needs --protect link"),
        ("generate --used-slots 0", "--used-slots"),
    ] {
        assert_says(&folder.run(arguments), 2, &[cause]);
    }
}

#[test]
fn generate_draws_under_each_rule() {
    let folder = folder();
    let run = folder
        .run("generate net.csv --protect link --values 7 --used-slots 60 --modulations standard");
    assert_says(
        &run,
        0,
        &["join only 6 of the 12 pairs", "4 modulations", "6 protected demands", "reserved ranges"],
    );
    assert_eq!(run.json()["demands"][5]["value"], 7);
    let run = folder.run("generate net.csv --protect link --protect-where-possible");
    assert_says(
        &run,
        0,
        &["left 6 demands unprotected", "12 directed demands", "6 protected demands"],
    );
}

#[test]
fn a_demand_behind_a_bridge_is_named_with_the_flag_that_plans_the_rest() {
    let (folder, command) = (folder(), "solve net.csv two.csv --protect link --iterations 2000");
    assert_says(
        &folder.run(command),
        1,
        &["demand 1 (A to D)", "a bridge", "--protect-where-possible"],
    );
    let run = folder.run(&format!("{command} --protect-where-possible"));
    assert_says(&run, 0, &["left 1 demand unprotected", "backups     1 of the lightpaths"]);
}

#[test]
fn a_kept_plan_stays_and_gains_backups_and_new_demands() {
    let folder = folder();
    folder.write("old.csv", "demand,mode,route,first_slot\n0,400G,A-B,5\n");
    folder.write("one.csv", "from,to,gbps\nA,B,400\n");
    let inputs = "net.csv one.csv one.csv --keep old.csv --protect link";
    let run = folder.run(&format!("solve {inputs} --iterations 2000 -o new.csv"));
    assert_says(&run, 0, &["slots       8 ", "optimal", "fixed       1 of"]);
    let verdict = folder.run(&format!("verify {inputs} --plan new.csv"));
    assert_says(&verdict, 0, &["4 lightpaths (2 backups, 1 fixed)"]);
}

#[test]
fn under_traffic_each_command_speaks_of_what_is_carried() {
    let (folder, inputs) =
        (folder(), "net.csv two.csv --objective traffic --max-slots 2 --no-split");
    let run = folder.run(&format!("solve {inputs} --iterations 2000 --stats -o plan.json"));
    let lines = [
        "carried     100 of 500 (20.00%)",
        "blocked     1 of 2 demands (no. 0)",
        "at most 100 carried",
    ];
    assert_says(&run, 0, &lines);
    assert_says(&run, 0, &["carried   bound", "100     100    0.00%"]);
    let plan = folder.run(&format!("solve {inputs} --iterations 2000 --stats --json")).json();
    let last = plan["run"]["progress"].as_array().unwrap().last().unwrap();
    assert_eq!([&last["carried"], &last["carried_bound"], &plan["bound"]["carried"]], [100; 3]);
    let verdict = folder.run(&format!("verify {inputs} --plan plan.json --json")).json();
    assert_eq!((&verdict["carried"], &verdict["proved_optimal"]), (&json!(100.0), &json!(true)));
    assert_eq!(folder.run(&format!("bound {inputs} --json")).json()["carried"], 100);
    assert_says(&folder.run(&format!("bound {inputs} --method flow")), 2, &["does not honour"]);
}

#[test]
fn a_starting_plan_shows_the_readers_warnings() {
    let folder = folder();
    folder.write("start.csv", "demand,mode,route,first_slot,core\n0,1T,A-B-C,0,3\n");
    for command in ["solve", "export -o model.lp"] {
        let run = folder.run(&format!("{command} line.json --solver ilp-flow --start start.csv"));
        assert_says(&run, 0, &["warning: start.csv: not honoured: the columns \"core\""]);
    }
}
