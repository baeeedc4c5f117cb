//! Files that were written at each version open, whole. Those in `version-*/` never change.

use std::path::{Path, PathBuf};

use fwdm::Features;
use fwdm::io::{PlanOptions, instance_json, outcome_json, plan_csv, read_instance, read_plan};
use serde_json::Value;

fn old(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/version-1").join(name)
}

fn second(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/version-2").join(name)
}

fn third(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/version-3").join(name)
}

/// A later version may add keys, but must keep each old one with its value.
fn keeps(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(_), Value::Object(old)) => {
            old.iter().all(|(key, value)| key == "version" || keeps(&new[key], value))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| keeps(new, old))
        }
        _ => new == old,
    }
}

fn assert_whole(written_again: &str, path: &Path) {
    let before = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert!(keeps(&serde_json::from_str(written_again).unwrap(), &before), "{written_again}");
}

#[test]
fn an_instance_of_version_1_opens_whole() {
    assert_whole(
        &instance_json(&read_instance(&[old("instance.json")]).unwrap()),
        &old("instance.json"),
    );
}

#[test]
fn plans_of_version_1_open_whole_and_stay_valid() {
    let instance = read_instance(&[old("instance.json")]).unwrap();
    for name in ["plan.json", "certified-plan.json", "model-plan.json", "plan.csv"] {
        let file = read_plan(old(name), &instance).unwrap();
        assert_eq!(file.violations(&instance), []);
        assert_eq!(file.plan().unwrap().lightpaths.len(), 3);
        if let Some(solver) = &file.solver {
            let options = PlanOptions::new(solver).stats(true);
            assert_whole(&outcome_json(&instance, &file.outcome, &options), &old(name));
        }
    }
}

#[test]
fn an_instance_with_only_the_rules_of_version_1_is_written_byte_for_byte_as_it_was() {
    let (instance, text) = (read_instance(&[old("instance.json")]).unwrap(), |name| {
        std::fs::read_to_string(old(name)).unwrap()
    });
    assert_eq!(instance_json(&instance), text("instance.json"));
    for name in ["plan.json", "certified-plan.json", "model-plan.json"] {
        let file = read_plan(old(name), &instance).unwrap();
        let options = PlanOptions::new(file.solver.unwrap()).stats(text(name).contains("\"run\""));
        assert_eq!(outcome_json(&instance, &file.outcome, &options), text(name));
    }
    let table = read_plan(old("plan.csv"), &instance).unwrap();
    assert_eq!(
        plan_csv(&instance, table.plan().unwrap(), &PlanOptions::default()),
        text("plan.csv")
    );
}

/// Opens an instance, and its proved plan in both formats. Returns the rules that it uses.
fn assert_stays_proved(folder: fn(&str) -> PathBuf, name: &str) -> Features {
    let [own, json, csv] =
        [".json", "-plan.json", "-plan.csv"].map(|end| folder(&format!("{name}{end}")));
    let instance = read_instance(&[&own]).unwrap();
    assert_whole(&instance_json(&instance), &own);
    let (file, table) = (read_plan(&json, &instance).unwrap(), read_plan(csv, &instance).unwrap());
    assert!(file.verdict(&instance).is_proved_optimal() && table.verdict(&instance).is_valid());
    assert_eq!(table.plan(), file.plan());
    let options = PlanOptions::new("auto").stats(true);
    assert_whole(&outcome_json(&instance, &file.outcome, &options), &json);
    instance.features()
}

#[test]
fn instances_and_plans_of_version_2_open_whole_and_stay_proved() {
    let used = ["protected", "traffic"].map(|name| assert_stays_proved(second, name));
    let is_shown = |rule| used.iter().chain([&Features::VERSION_1]).any(|set| set.contains(rule));
    assert!(Features::VERSION_2.iter().all(is_shown));
}

#[test]
fn instances_and_plans_of_version_3_open_whole_and_stay_proved() {
    let used = ["routes", "priced", "signal", "bands", "cores"]
        .map(|name| assert_stays_proved(third, name));
    let is_shown = |rule| used.iter().chain([&Features::VERSION_2]).any(|set| set.contains(rule));
    assert!(Features::VERSION_3.iter().all(is_shown));
}

#[test]
fn traces_of_earlier_releases_open_whole() {
    for (network, trace) in [
        (second("trace-network.json"), second("trace.csv")),
        (third("routes.json"), third("trace.csv")),
        (third("signal.json"), third("signal-trace.csv")),
    ] {
        let instance = read_instance(&[network]).unwrap();
        let source = fwdm::io::Source::open(trace).unwrap();
        let trace = fwdm::io::Reader::new().parse_trace(&source, &instance).unwrap();
        assert_eq!(trace.warnings, [""; 0]);
        assert_eq!(fwdm::io::trace_csv(&instance, &trace.runs).as_bytes(), source.bytes());
    }
}
