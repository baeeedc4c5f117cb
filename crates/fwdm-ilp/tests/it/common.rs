//! The reference instances, and short ways to solve them.

use std::path::{Path, PathBuf};

use fwdm_ilp::Ilp;
use fwdm_model::{
    Instance, Limits, ModelResult, Outcome, Plan, Score, Silent, Status, solve_verified,
};

pub const ALL_ROUTES: usize = 1000;

pub struct Reference {
    pub instance: Instance,
    pub best: u32,
    pub paper_ilp: Option<u32>,
}

pub fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The rows of `instances/reference.tsv` whose input starts with `prefix`.
pub fn references(prefix: &str) -> Vec<Reference> {
    let folder = project().join("instances");
    let table = std::fs::read_to_string(folder.join("reference.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let at = |name| rows[0].iter().position(|&heading| heading == name).unwrap();
    let reference = |row: &Vec<&str>| Reference {
        instance: fwdm_io::read_instance(&[folder.join(row[at("inputs")])]).unwrap(),
        best: row[at("best")].parse().unwrap(),
        paper_ilp: row[at("paper_ilp")].parse().ok(),
    };
    let found: Vec<_> =
        rows.iter().filter(|row| row[at("inputs")].starts_with(prefix)).map(reference).collect();
    assert!(!found.is_empty());
    found
}

/// The instances of a set in `instances/targets.tsv`, each with its optimum unless it has no plan.
pub fn targets(set: &str) -> Vec<(Instance, Option<f64>)> {
    let folder = project().join("instances");
    let table = std::fs::read_to_string(folder.join("targets.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let at = |name| rows[0].iter().position(|&heading| heading == name).unwrap();
    let target = |row: &Vec<&str>| {
        let instance = fwdm_io::read_instance(&[folder.join(row[at("inputs")])]).unwrap();
        (instance, (row[at("best")] != "infeasible").then(|| row[at("best")].parse().unwrap()))
    };
    let found: Vec<_> = rows.iter().filter(|row| row[at("set")] == set).map(target).collect();
    assert!(!found.is_empty());
    found
}

pub fn tiny(name: &str) -> Instance {
    references(&format!("tiny/{name}.json")).remove(0).instance
}

pub fn started(ilp: Ilp, plan: &Option<Plan>) -> Ilp {
    plan.iter().cloned().fold(ilp, Ilp::start)
}

pub fn solve(ilp: &Ilp, instance: &Instance) -> Outcome {
    let solved = solve_verified(ilp, instance, &Limits::default(), &Silent);
    solved.unwrap_or_else(|error| panic!("{ilp:?} on {}: {error}", instance.name()))
}

/// The proved optimum of the problem; none if it is proved infeasible.
pub fn proved_score(outcome: &Outcome) -> Option<Score> {
    assert!(matches!(outcome.status(), Status::Optimal | Status::Infeasible), "{outcome:?}");
    outcome.score()
}

/// The slots of that optimum.
pub fn proved(outcome: &Outcome) -> Option<u32> {
    proved_score(outcome).and(outcome.slots())
}

/// The proved optimum of the model; none if it is proved infeasible.
pub fn proved_in_model(outcome: &Outcome) -> Option<f64> {
    let ModelResult { status, value, .. } = outcome.model.clone().unwrap();
    assert!(matches!(status, Status::Optimal | Status::Infeasible), "{outcome:?}");
    value
}
