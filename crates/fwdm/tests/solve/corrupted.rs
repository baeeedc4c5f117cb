//! Each rule of version 2, broken once in a plan that is otherwise valid. Both checkers must see it.

use fwdm::io::{Reader, Source, parse_plan};
use serde_json::{Value, json};

use crate::checkers::{Answer, agreed_answers};

/// A triangle with two links from A to B, and two from B to C.
fn files() -> Value {
    let link = |from, to| json!({"from": from, "to": to, "km": 100});
    let fixed = json!({"demand": 2, "mode": "40G", "route": ["A", "B"], "links": [0], "fibres": [1], "first_slot": 0});
    let reserved = json!([{"first_slot": 0, "width": 2, "from": "B"}, {"first_slot": 6, "width": 1, "fibre": 1}]);
    json!({
        "instance": {
            "version": 2, "guard_slots": 1, "max_slots": 16, "objective": "traffic",
            "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}],
            "links": [{"from": "A", "to": "B", "km": 100, "fibres": 2, "reserved": reserved},
                link("B", "C"), link("A", "C"), link("A", "B"), link("B", "C")],
            "reserved": [{"first_slot": 10, "width": 2}],
            "demands": [
                {"from": "A", "to": "C", "gbps": 100, "protection": "node"},
                {"from": "A", "to": "C", "slots": 2, "protection": "link", "value": 0.5},
                {"from": "A", "to": "B", "gbps": 50},
                {"from": "C", "to": "A", "gbps": 900}],
            "fixed": [fixed]
        },
        "plan": {"lightpaths": [
            {"demand": 0, "mode": "100G", "route": ["A", "C"], "links": [2], "first_slot": 0},
            {"demand": 0, "mode": "100G", "route": ["A", "B", "C"], "links": [0, 1], "first_slot": 0, "backup_of": 0},
            {"demand": 1, "route": ["A", "B", "C"], "links": [0, 1], "first_slot": 3},
            {"demand": 1, "route": ["A", "B", "C"], "links": [3, 4], "first_slot": 3, "backup_of": 2},
            fixed,
            {"demand": 2, "mode": "10G", "route": ["A", "B"], "links": [0], "first_slot": 6}]}
    })
}

/// One demand of 100 Gb/s under modulations, on a link of 100 km.
fn modulated() -> Value {
    json!({
        "instance": {
            "version": 2, "nodes": [{"id": "A"}, {"id": "B"}], "links": [{"from": "A", "to": "B", "km": 100}],
            "modulations": [{"name": "far", "gbps_per_slot": 30}, {"name": "near", "gbps_per_slot": 50, "reach_km": 99}],
            "demands": [{"from": "A", "to": "B", "gbps": 100}]
        },
        "plan": {"lightpaths": [{"demand": 0, "mode": "far", "route": ["A", "B"], "first_slot": 0}]}
    })
}

/// Each key of `changes` is a path, and a path that starts with a number is that of a lightpath.
/// A null takes a key or an entry away.
fn changed(mut files: Value, changes: &Value) -> Value {
    for (path, value) in changes.as_object().unwrap() {
        let start = if path.starts_with(char::is_numeric) { "/plan/lightpaths" } else { "" };
        let path = format!("{start}/{path}");
        let (parent, key) = path.rsplit_once('/').unwrap();
        match (files.pointer_mut(parent).unwrap(), key.parse::<usize>()) {
            (Value::Array(list), Ok(at)) if value.is_null() => drop(list.remove(at)),
            (Value::Array(list), Ok(at)) => list.insert(at, value.clone()),
            (object, _) => object[key] = value.clone(),
        }
    }
    files
}

/// Each change comes with the rule that it breaks and some words of the message, or with nothing if it breaks none.
fn assert_verdicts(files: fn() -> Value, cases: &[(Value, &str)]) {
    let mut all = Vec::new();
    for (changes, expected) in cases {
        let both = changed(files(), changes);
        let [instance, plan] =
            ["instance", "plan"].map(|name| Source::new(name, both[name].to_string()));
        let instance = Reader::new().parse(&[instance]).unwrap().instance;
        let violations = parse_plan(&plan, &instance).unwrap().violations(&instance);
        let first = violations.first().map(ToString::to_string).unwrap_or_default();
        let (rule, words) = expected.split_once(' ').unwrap_or_default();
        let is_expected = first.starts_with(rule) && first.contains(words);
        assert!(is_expected && first.is_empty() == expected.is_empty(), "{changes}: {first}");
        all.push((instance, both["plan"].to_string()));
    }
    let Some(answers) = agreed_answers(&all) else { return };
    assert!(answers.contains(&Answer::Valid) && answers.contains(&Answer::Refused));
}

#[test]
fn a_backup_that_is_missing_slower_or_not_disjoint_is_rejected() {
    let second =
        json!({"demand": 1, "route": ["A", "C"], "links": [2], "first_slot": 3, "backup_of": 2});
    assert_verdicts(
        files,
        &[
            (json!({}), ""),
            (json!({"3": null}), "protection: has no backup"),
            (json!({"6": second}), "protection: already has one"),
            (json!({"1/mode": "40G"}), "protection: it is slower"),
            (json!({"0/mode": "400G"}), "protection: it is slower"),
            (json!({"1/mode": "400G", "1/links": [3, 4], "3/first_slot": 4}), ""),
            (json!({"3/links": [3, 1], "3/first_slot": 6}), "protection: both use link 1"),
            (json!({"3/links": [0, 4], "3/fibres": [1, 0]}), "protection: both use link 0"),
            (
                json!({"0/route": ["A", "B", "C"], "0/links": [3, 4]}),
                "protection: both pass node B",
            ),
            (json!({"3/backup_of": 0}), "protection: serves another demand"),
            (json!({"3/backup_of": 3}), "protection: itself a backup"),
            (json!({"3/backup_of": 6}), "protection: does not exist"),
            (json!({"instance/demands/1/protection": null}), "protection: is not protected"),
            (json!({"0/mode": "40G"}), "coverage: needs 100 Gb/s"),
        ],
    );
}

#[test]
fn a_lightpath_in_a_reserved_range_or_its_guard_is_rejected() {
    assert_verdicts(
        files,
        &[
            (json!({"5/first_slot": 8}), ""),
            (json!({"5/first_slot": 9}), "reserved: within the guard"),
            (json!({"5/first_slot": 11}), "reserved: lies in"),
            (json!({"5/first_slot": 12}), "reserved: within the guard"),
            (json!({"5/first_slot": 13}), ""),
            (json!({"5/fibres": [1]}), "reserved: 6 to 6 on link 0, fibre 1"),
            (
                json!({"instance/links/0/reserved/0/fibre": 0, "instance/duplex": true}),
                "reserved: 0 to 1 on link 0",
            ),
        ],
    );
}

#[test]
fn a_fixed_lightpath_that_is_moved_or_dropped_is_rejected() {
    let path = |at: usize| files()["plan"]["lightpaths"][at].clone();
    let pair = json!([path(0), path(1)]);
    assert_verdicts(
        files,
        &[
            (json!({"4/first_slot": 1}), "fixed: has been changed"),
            (json!({"4/mode": "100G"}), "fixed: has been changed"),
            (json!({"4/links": [3], "4/fibres": [0]}), "fixed: has been changed"),
            (json!({"plan/lightpaths": [path(0), path(1)]}), "fixed: is missing"),
            (json!({"instance/fixed": pair}), ""),
            (
                json!({"instance/fixed": pair, "0/backup_of": 1, "1/backup_of": null}),
                "fixed: another backup_of",
            ),
        ],
    );
}

#[test]
fn a_demand_is_carried_wholly_or_not_at_all_and_the_claims_on_it_must_hold() {
    let part =
        json!({"demand": 3, "mode": "400G", "route": ["C", "A"], "links": [2], "first_slot": 0});
    assert_verdicts(
        files,
        &[
            (json!({"plan/carried": 150.5, "plan/blocked": [3], "plan/status": "feasible"}), ""),
            (json!({"6": part}), "coverage: needs 900 Gb/s"),
            (json!({"5": null}), "coverage: needs 50 Gb/s"),
            (json!({"instance/objective": "slots"}), "coverage: demand 3"),
            (json!({"5/first_slot": 16}), "band: outside"),
            (json!({"plan/carried": 151}), "claim: carry 150.5"),
            (json!({"plan/blocked": []}), "claim: not among the blocked"),
            (json!({"plan/blocked": [2, 3]}), "claim: given as blocked"),
            (json!({"plan/bound": {"carried": 150}}), "claim: is below"),
            (
                json!({"plan/bound": {"carried": 151}, "plan/status": "optimal"}),
                "claim: the bound is 151",
            ),
            (
                json!({"plan/bound": {"slots": 7}, "plan/status": "optimal"}),
                "claim: its bound is on slots",
            ),
            (
                json!({"plan/bound": {"carried": 150.5, "proof": {"weights": []}}}),
                "certificate: fails",
            ),
        ],
    );
}

#[test]
fn a_demand_that_may_not_be_split_has_one_lightpath_of_its_own_width_and_reach() {
    let second = json!({"demand": 0, "mode": "far", "route": ["A", "B"], "first_slot": 9});
    assert_verdicts(
        modulated,
        &[
            (json!({"0/width": 4}), ""),
            (json!({"0/width": 3}), "width: far takes 4"),
            (json!({"0/mode": "near"}), "reach: 99 km"),
            (json!({"1": second}), "coverage: exactly one"),
            (json!({"plan/carried": 100}), "claim: the objective is not traffic"),
        ],
    );
    assert_verdicts(
        files,
        &[
            (json!({"instance/split": false, "instance/fixed": null}), "coverage: exactly one"),
            (
                json!({"instance/split": false, "instance/fixed": null, "5": null}),
                "coverage: needs 50 Gb/s",
            ),
            (
                json!({"instance/split": false, "instance/fixed": null, "5": null, "4/mode": "100G"}),
                "",
            ),
        ],
    );
}
