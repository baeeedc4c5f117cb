//! Every kind of table takes the same flags, and drops no rule.

use serde_json::{Value, json};

use crate::Case;

const SIMULATE: &str = "fwdm simulate links.csv --modulations standard --max-slots 4";

/// The requests, and those that are blocked.
#[track_caller]
fn counts(case: &Case, flags: &str) -> [u64; 2] {
    let results = case.json(&format!("{SIMULATE} --json --trace {flags}"));
    ["requests", "blocked"].map(|key| results["points"][0][key].as_u64().unwrap())
}

fn each(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|entry| entry[key].clone()).collect()
}

#[test]
fn columns_reach_traces_and_reserved_ranges() {
    let case = Case::new("columns-flag-misses-new-tables");
    assert_eq!(counts(&case, "times.csv --columns t_in=arrival,t_stay=holding"), [2, 1]);
    assert_eq!(
        counts(&case, "records.csv --columns source_id=-,destination_id=-,number_slots=-"),
        [2, 1]
    );
    case.write("bare.txt", "1 2 A B 200\n2 2 A B 200\n");
    assert_eq!(counts(&case, "bare.txt --columns arrival,holding,from,to,gbps"), [2, 1]);
    let solve =
        "fwdm solve links.csv demands.csv --json --reserved used.csv --columns id=-,customer=-";
    assert_eq!(case.json(&format!("{solve},start_slot=first_slot,end_slot=last_slot"))["slots"], 5);
    case.run(solve).ends(2, &["the one after it", "--columns end_slot=last_slot"]);
    case.run(&format!("{SIMULATE} --trace times.csv")).ends(2, &["--columns t_in=arrival"]);
    case.run(&format!("{SIMULATE} --trace records.csv")).ends(2, &["--columns number_slots=-"]);
}

#[test]
fn first_node_scale_and_unit_work_on_a_trace_as_on_demands() {
    let case = Case::new("trace-ignores-flags");
    assert_eq!(counts(&case, "from0.csv --first-node 0"), [2, 0]);
    assert_eq!(counts(&case, "tens.csv --scale 10"), [2, 1]);
    assert_eq!(counts(&case, "mbps.csv --unit Mb/s"), [2, 0]);
    case.write("used.csv", "from,to,first_slot,width\n0,1,0,2\n");
    let links = &case.json("fwdm convert links.csv --reserved used.csv --first-node 0")["links"];
    assert_eq!(
        each(links, "reserved"),
        json!([[{"first_slot": 0, "width": 2, "from": "1"}], null])
    );
}

#[test]
fn a_flag_that_cannot_apply_to_a_simulation_is_an_error_that_names_it() {
    let case = Case::new("trace-ignores-flags");
    case.write("demands.csv", "from,to,gbps\n1,3,10\n");
    for (flags, flag) in [
        ("--load 1 --scale 2", "--scale"),
        ("demands.csv --load 1 --pairs uniform --scale 2", "--scale"),
        ("demands.csv --load 1 --gbps 10,20 --scale 2", "--scale"),
        ("--load 1 --unit Mb/s", "--unit"),
        ("--trace from0.csv --unit Mb/s", "--unit"),
        ("--load 1 --first-node 0", "--first-node"),
        ("--trace from0.csv --columns holding,arrival,from,to,gbps", "--columns"),
    ] {
        case.run(&format!("{SIMULATE} {flags}"))
            .ends(2, &[&format!("error: {flag}: "), "no effect"]);
    }
    case.run("fwdm convert links.csv --first-node 0")
        .ends(0, &["warning: --first-node: it has no effect"]);
}

#[test]
fn a_services_number_is_no_holding_time_and_times_must_agree() {
    let case = Case::new("trace-service-column");
    assert_eq!(counts(&case, "trace.csv"), [3, 0]);
    case.run(&format!("{SIMULATE} --trace both.csv"))
        .ends(2, &["line 2: holding and departure disagree"]);
    assert_eq!(counts(&case, "both.csv --columns holding=-"), [2, 0]);
}

#[test]
fn the_releases_of_an_event_list_are_not_taken_for_requests() {
    let case = Case::new("trace-release-rows");
    for flags in ["", "--columns request_type=-"] {
        case.run(&format!("{SIMULATE} --trace events.csv {flags}"))
            .ends(2, &["the rows of releases must go"]);
    }
}

#[test]
fn the_usual_tables_of_modulations_are_read() {
    let case = Case::new("modulation-headers");
    let rates = case.read("fs.csv");
    case.write("fsu.csv", &rates.replace("Data rate per FS (Gb/s)", "Gbps/FSU"));
    case.write("sub.csv", &rates.replace("Data rate per FS (Gb/s)", "Subcarrier capacity (Gbps)"));
    let convert = "fwdm convert links.csv --modulations";
    case.run(&format!("{convert} capacity.csv"))
        .ends(2, &["--columns Capacity_Gb_s=gbps_per_slot"]);
    for file in [
        "bits.csv",
        "se.csv",
        "fs.csv",
        "fsu.csv",
        "sub.csv",
        "capacity.csv --columns Capacity_Gb_s=gbps_per_slot",
    ] {
        let read = &case.json(&format!("{convert} {file}"))["modulations"];
        assert_eq!(
            [each(read, "gbps_per_slot"), each(read, "reach_km")],
            [json!([12.5, 25]), json!([4000, 2000])],
            "{file}"
        );
    }
}

#[test]
fn a_column_that_looks_like_protection_is_read_or_refused() {
    let case = Case::new("protection-header-dropped");
    let renamed =
        |name: &str| case.write("other.csv", &case.read("flag.csv").replace("is_protected", name));
    let solve = |file: &str| case.run(&format!("fwdm solve links.csv {file}"));
    solve("scheme.csv").ends(0, &["1 protected demand", "backups     1"]);
    for name in ["is_protected", "backup", "needs_protection"] {
        renamed(name);
        solve("other.csv").ends(0, &["1 protected demand", "backups     1"]);
    }
    renamed("unprotected");
    solve("other.csv").ends(2, &["looks like protection", "--columns unprotected=protection"]);
}

#[test]
fn values_keep_their_marks_and_currency_whatever_the_objective() {
    let case = Case::new("value-column-dropped");
    let converted = case.json("fwdm convert links.csv thousands.csv");
    assert_eq!(each(&converted["demands"], "value"), json!([1200.5, 900]));
    let plan =
        case.json("fwdm solve links.csv dollars.csv --objective traffic --max-slots 3 --json");
    assert_eq!((&plan["carried"], &plan["blocked"]), (&json!(1200), &json!([1])));
    // Here the objective comes from a file, not from a flag.
    case.run("fwdm convert links.csv --objective traffic --max-slots 3 -o net.json").ends(0, &[]);
    for cell in ["900 EUR", "high"] {
        case.write("odd.csv", &case.read("dollars.csv").replace("$900", cell));
        case.run("fwdm solve net.json odd.csv").ends(2, &["odd.csv: line 3", cell]);
        case.run("fwdm solve links.csv odd.csv").ends(0, &["not honoured", cell]);
    }
}

#[test]
fn a_graphs_weight_is_a_length_in_any_case() {
    assert_eq!(
        each(&Case::new("graph-weight-case").json("fwdm convert net.gml")["links"], "km"),
        json!([300])
    );
}

#[test]
fn a_lone_matrix_gives_a_simulation_its_links() {
    let case = Case::new("simulate-on-matrix");
    for file in ["lengths.txt", "zeros.txt"] {
        let flags = "--modulations standard --max-slots 20 --load 5 --runs 2 --requests 100";
        case.run(&format!("fwdm simulate {file} {flags}")).ends(0, &["3 nodes, 2 links"]);
    }
    case.run("fwdm convert lengths.txt").ends(2, &["--format links"]);
}

#[test]
fn both_checkers_agree_on_a_mode_left_out_and_on_a_weight_with_an_exponent() {
    let Some(_) = fwdm_testing::program(&["python3"]) else { return };
    let case = Case::new("checkers-disagree");
    for (plan, status) in [("transponders.json", 1), ("weight.json", 0)] {
        case.run(&format!("fwdm verify net.json --plan {plan}")).ends(status, &[]);
        case.run(&format!("python3 \"$PROJECT/scripts/check.py\" net.json {plan}"))
            .ends(status, &[]);
    }
}
