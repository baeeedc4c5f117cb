//! A demand's `routes`, `max_hops` and `avoid`: in native files, tables, traces and plans.

use fwdm_io::{Reader, Source, instance_json, parse_plan, summary, trace_csv};
use fwdm_model::{Instance, Request};

use crate::common::*;

/// Two parallel links from A to B, and one on to C.
const NETWORK: &str = r#""nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}], "links": [
    {"from": "A", "to": "B"}, {"from": "A", "to": "B"}, {"from": "B", "to": "C"}, {"from": "A", "to": "C"}]"#;

fn native(demands: &str) -> Source {
    file(format!("{{\"format\": \"fwdm-instance\", {NETWORK},\n\"demands\": [{demands}]}}"))
}

fn with_every_key() -> Source {
    native(
        r#"{"from": "A", "to": "C", "gbps": 100, "max_hops": 2, "avoid": {"links": [0]}, "routes": [
            {"route": ["A", "B", "C"], "links": [1, 2], "modes": ["100G", "40G"], "cost": 0.5},
            {"route": ["A", "C"], "links": [3]}]},
        {"from": "C", "to": "B", "slots": 2, "avoid": {"nodes": ["A"]}, "routes": [{"route": ["C", "B"], "slots": 3}]},
        {"from": "B", "to": "C", "slots": 1, "avoid": {}, "routes": []}"#,
    )
}

#[test]
fn the_three_keys_read_back_and_make_a_file_of_version_3() {
    let instance = read(&[with_every_key()]).instance;
    assert_eq!(route_rules(&instance), "1-2 [2, 1] $0.5|3 <=2 !/0; 2 3s !A/; none !/");
    let text = instance_json(&instance);
    assert_eq!(read(&[file(&text)]).instance, instance);
    assert_says(&text, &[r#""version": 3"#, r#"{"route": ["A", "C"]}"#, r#""links": [1, 2]"#]);
    assert_says(
        &summary(&instance),
        &["3 listed routes for 3 demands; a hop limit for 1 demand; places to avoid for 3 demands"],
    );
    let plain = read(&[native(r#"{"from": "A", "to": "C", "gbps": 1, "routes": null}"#)]).instance;
    assert_says(&instance_json(&plain), &[r#""version": 1"#]);
}

#[test]
fn a_bad_route_or_place_is_named_with_its_line_and_cause() {
    for (rule, says) in [
        (
            r#""routes": [{"route": ["A", "B", "C"]}]"#,
            r#"routes[0] (A, B, C): the links [0, 1] all lead from "A" to "B""#,
        ),
        (r#""routes": [{"route": ["B", "C"]}]"#, r#"(B, C): it starts at "B", not at "A""#),
        (
            r#""routes": [{"route": ["A", "B"], "links": [0]}]"#,
            r#"(A, B): it ends at "B", not at "C""#,
        ),
        (
            r#""routes": [{"route": ["A", "C"], "links": [2]}]"#,
            r#"link 2 does not lead from "A" to "C""#,
        ),
        (r#""routes": [{"route": ["A", "C"], "links": [3, 2]}]"#, "it has 2 nodes, but 2 links"),
        (r#""routes": [{"route": ["A", "C", "A", "C"]}]"#, r#"it visits "A" twice"#),
        (r#""routes": [{"route": ["A", "Z"]}]"#, r#"unknown node "Z""#),
        (r#""routes": [{"route": []}]"#, "at least two nodes"),
        (r#""routes": [{"links": [3]}]"#, r#""route" is missing"#),
        (r#""routes": [{"route": ["A", "C"], "modes": ["100g"]}]"#, r#"the nearest is "100G""#),
        (r#""routes": [{"route": ["A", "C"], "slots": 2}]"#, "a demand in Gb/s"),
        (r#""routes": [{"route": ["A", "C"], "bands": ["C"]}]"#, "unknown band"),
        (r#""max_noise": 5"#, "no link has any"),
        (r#""max_hops": 0"#, "max_hops"),
        (r#""avoid": {"links": [4]}"#, "avoids link 4"),
        (r#""avoid": {"node": ["B"]}"#, r#"the nearest is "nodes""#),
    ] {
        let demand = format!(r#"{{"from": "A", "to": "C", "gbps": 100, {rule}}}"#);
        assert_says(&refusal(&[native(&demand)]), &["file: line 3: ", says]);
    }
}

#[test]
fn flags_carry_over_to_the_modes_and_widths_of_routes() {
    let reader = with(|it| (it.fixed_grid, it.scale) = (Some("40G".into()), Some(1.5)));
    let instance = reader.parse(&[with_every_key()]).unwrap().instance;
    assert_eq!(route_rules(&instance), "1-2 [0] $0.5|3 <=2 !/0; 2 5s !A/; none !/");
}

#[test]
fn link_numbers_of_another_network_are_refused() {
    assert_says(&refusal(&[triangle(), with_every_key()]), &["the instance has other links"]);
}

fn on_square(demands: impl AsRef<str>) -> String {
    let reading = Reader::new().parse(&[fixture("square.csv"), file(demands.as_ref())]);
    route_rules(&reading.unwrap_or_else(|error| panic!("{error}: {}", demands.as_ref())).instance)
}

#[test]
fn a_table_of_demands_has_columns_for_the_three_rules() {
    assert_eq!(on_square(fixture_text("limited.csv")), "3-2|4 <=2 !B/; !/4; <=3 !B,D/1");
    for (names, cells, rules) in [
        (
            &["Max. hops", "hop_limit", "Maximum number of hops", "maxHops"][..],
            &["2", "2.0", "2 hops"][..],
            "<=2",
        ),
        (&["max_hops", "avoid", "routes"], &["", "-"], ""),
        (
            &["Avoid", "excluded nodes", "Nodes to avoid"],
            &["B D", "B|D", "\"B, D\"", "\"['B', 'D']\""],
            "!B,D/",
        ),
        (&["avoid"], &["B;C-A", "B A>C"], "!B/4"),
        (
            &["forbidden_links", "Avoid edges"],
            &["1 4", "C-B;A-C", "\"[1, 4]\"", "\"[('B', 'C'), ('A', 'C')]\""],
            "!/1,4",
        ),
        (
            &["Candidate paths", "allowed routes", "paths"],
            &["A-B-C|A-C", "A > B > C; A > C", "A B C;A C", "\"[['A', 'B', 'C'], ['A', 'C']]\""],
            "0-1|4",
        ),
    ] {
        for (name, cell) in names.iter().flat_map(|name| cells.iter().map(move |cell| (name, cell)))
        {
            assert_eq!(
                on_square(format!("from,to,gbps,{name}\nA,C,1,{cell}\n")),
                rules,
                "{name} {cell}"
            );
        }
    }
    let json = r#"[{"src": "A", "dst": "C", "rate": 1, "paths": [["A", "C"]], "avoid": {"nodes": ["B"], "links": [1]}}]"#;
    assert_eq!(on_square(json), "4 !B/1");
}

#[test]
fn a_column_that_may_hold_a_result_is_a_rule_only_if_columns_says_so() {
    let files = [fixture("square.csv"), file("from,to,gbps,route,hops,paths\nA,C,1,A-B-C,2,5\n")];
    let reading = read(&files);
    assert_eq!(route_rules(&reading.instance), "");
    assert_warns(&reading, &[r#"not honoured: the columns "route", "hops", "paths""#]);
    let reader =
        with(|it| it.columns = ["route=routes", "hops=max_hops", "paths=-"].map(Into::into).into());
    assert_eq!(route_rules(&reader.parse(&files).unwrap().instance), "0-1 <=2");
}

#[test]
fn a_bad_cell_of_a_rule_is_named_with_its_row() {
    for (name, cell, says) in [
        ("max_hops", "2.5", "whole number of hops"),
        ("max_hops", "0", "whole number of hops"),
        ("avoid", "Z", r#"unknown node "Z""#),
        ("avoid_links", "B-D", r#"no link joins "B" and "D""#),
        ("avoid_links", "B", r#""B" is no link"#),
        ("routes", "A-C;A-B-D-C", r#"routes[1] (A, B, D, C): no link leads from "B" to "D""#),
        ("routes", "A-B", r#"(A, B): it ends at "B""#),
    ] {
        let table = file(format!("from,to,gbps,{name}\nA,B,1,\nA,C,1,{cell}\n"));
        assert_says(&refusal(&[fixture("square.csv"), table]), &["file: line 3: ", says]);
    }
}

#[test]
fn a_trace_keeps_the_rules_of_its_requests() {
    let instance = read(&[with_every_key()]).instance;
    let demands = instance.demands().iter().cycle().take(6).cloned();
    let runs = vec![Vec::from_iter(demands.map(|demand| Request::new(1.0, 2.0, demand)))];
    let trace = Reader::new().parse_trace(&file(trace_csv(&instance, &runs)), &instance).unwrap();
    assert_eq!((trace.runs, trace.warnings), (runs, Vec::new()));
}

/// The links and width of each lightpath, and the rules that the plan breaks.
fn completed(instance: &Instance, rows: &str) -> (Vec<(Vec<usize>, u32)>, Vec<&'static str>) {
    let file = parse_plan(&file(format!("demand,route,first_slot\n{rows}")), instance).unwrap();
    let paths = file.plan().unwrap().lightpaths.iter().map(|path| (path.links.clone(), path.width));
    (paths.collect(), file.violations(instance).iter().map(|found| found.rule).collect())
}

#[test]
fn a_plan_may_leave_out_the_width_and_the_links_that_its_demands_settle() {
    let instance = read(&[native(
        r#"{"from": "A", "to": "C", "slots": 9, "routes": [{"route": ["A", "C"], "slots": 1},
            {"route": ["A", "B", "C"], "links": [0, 2], "slots": 4}, {"route": ["A", "B", "C"], "links": [1, 2], "slots": 3}]},
        {"from": "A", "to": "B", "slots": 2},
        {"from": "A", "to": "B", "slots": 2, "avoid": {"links": [0]}}"#,
    )])
    .instance;
    let chosen = vec![(vec![1, 2], 3), (vec![0], 2), (vec![1], 2)];
    // The second takes link 0, though it comes before the third and link 1 is as good for it.
    assert_eq!(completed(&instance, "0,A-B-C,2\n1,A-B,0\n2,A-B,0\n"), (chosen.clone(), vec![]));
    assert_eq!(completed(&instance, "0,A-B-C,0\n1,A-B,0\n2,A-B,0\n"), (chosen, vec!["conflict"]));
}

#[test]
fn parallel_links_are_chosen_as_one_entry_lists_them_together() {
    let text = r#"{"nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}], "links": [{"from": "A", "to": "B"},
        {"from": "A", "to": "B"}, {"from": "B", "to": "C"}, {"from": "B", "to": "C"}], "demands": [
        {"from": "A", "to": "C", "slots": 1, "routes": [
            {"route": ["A", "B", "C"], "links": [0, 3]}, {"route": ["A", "B", "C"], "links": [1, 2]}]},
        {"from": "B", "to": "C", "slots": 1, "avoid": {"links": [2]}}]}"#;
    let chosen = vec![(vec![1, 2], 1), (vec![3], 1)];
    assert_eq!(completed(&read(&[file(text)]).instance, "0,A-B-C,0\n1,B-C,0\n"), (chosen, vec![]));
}

#[test]
fn a_question_keeps_its_width() {
    let instance = read(&[with_every_key()]).instance;
    let steps = r#"[{"demand": 1, "width": 3}, {"weights": []}, {"weights": []}]"#;
    let text = format!(
        r#"{{"status": "unknown", "bound": {{"slots": 1, "proof": {{"steps": {steps}}}}}}}"#
    );
    let bound = parse_plan(&file(text), &instance).unwrap().outcome.bound.unwrap();
    assert_says(&fwdm_io::bound_json(&instance, &bound), &[r#"{"demand": 1, "width": 3}"#]);
}
