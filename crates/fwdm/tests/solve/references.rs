//! The solvers and bounds against values that other programs computed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use fwdm::bound::{Cut, Flow, Proving, Routing};
use fwdm::heuristics::{KPaths, Search};
use fwdm::*;

struct Reference {
    instance: Instance,
    columns: HashMap<String, String>,
}

impl Reference {
    fn value(&self, column: &str) -> u32 {
        self.columns[column].parse().unwrap()
    }

    fn run(&self, solver: &dyn Solver) -> Outcome {
        solve_verified(solver, &self.instance, &Limits::default().iterations(2_000_000), &Silent)
            .unwrap()
    }

    fn assert_bound(&self, solver: &dyn Solver, column: &str) {
        assert_eq!(
            self.run(solver).bound.unwrap().slots,
            self.value(column),
            "{}",
            self.columns["name"]
        );
    }
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The rows of one of the project's lists, whose files lie in `folder`.
fn table(list: &str, folder: &Path, sets: &[&str]) -> Vec<Reference> {
    let text = std::fs::read_to_string(project(list)).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(String::from));
    let header = lines.next().unwrap();
    let rows = lines.map(|cells| header.clone().zip(cells).collect::<HashMap<_, _>>());
    let read = |columns: HashMap<String, String>| {
        let files: Vec<PathBuf> =
            columns["inputs"].split(' ').map(|file| folder.join(file)).collect();
        Reference { instance: io::read_instance(&files).unwrap(), columns }
    };
    let references: Vec<Reference> =
        rows.filter(|row| sets.contains(&row["set"].as_str())).map(read).collect();
    assert!(!references.is_empty());
    references
}

fn shipped(sets: &[&str]) -> Vec<Reference> {
    table("instances/reference.tsv", &project("instances"), sets)
}

#[test]
fn the_cut_and_flow_bounds_equal_their_columns() {
    for reference in shipped(&["tiny", "paper"]) {
        reference.assert_bound(&Cut::new(), "cut");
        reference.assert_bound(&Flow::new(), "flow");
    }
}

#[test]
fn the_flow_bound_equals_its_column_on_the_published_instances() {
    for set in ["backbone", "flexoptim", "rwa"] {
        let Some(folder) = fwdm_testing::data(&format!("bench/{set}")) else { continue };
        for reference in table("benches/reference.tsv", folder.parent().unwrap(), &[set]) {
            reference.assert_bound(&Flow::new(), "flow");
        }
    }
}

#[test]
fn weights_on_links_reach_the_known_bounds_on_narrow_slots() {
    for reference in shipped(&["modern"]) {
        reference.assert_bound(&Proving::links(), "bound");
    }
}

#[test]
fn every_known_bound_above_the_flow_bound_has_a_proof() {
    for mut reference in shipped(&["tiny", "paper"]) {
        let capped = reference.value("bound") - 1;
        if reference.value("flow") <= capped {
            reference.instance = crate::proofs::with_band(&reference.instance, Some(capped));
            let verdict = io::Verdict::new(&reference.instance, &reference.run(&Proving::cases()));
            assert!(verdict.is_proved_infeasible(), "{}", reference.columns["name"]);
        }
    }
}

/// The best plan of this instance comes from the prover. The search stays one slot above it.
const BEYOND_THE_SEARCH: &str = "nsfnet-20-b";

#[test]
fn the_search_reaches_the_best_known_plans_but_for_one() {
    for reference in shipped(&["tiny", "paper"]) {
        let name = &reference.columns["name"];
        let slots = reference.value("best") + u32::from(name == BEYOND_THE_SEARCH);
        let search = Search::new().lower_bound(Bound::new(slots, "reference"));
        assert_eq!(reference.run(&search).slots(), Some(slots), "{name}");
    }
}

#[test]
fn the_plan_that_is_beyond_the_search_is_kept_and_optimal() {
    let is_it = |reference: &Reference| reference.columns["name"] == BEYOND_THE_SEARCH;
    let reference = shipped(&["paper"]).into_iter().find(is_it).unwrap();
    let path = project(&format!("instances/plans/{BEYOND_THE_SEARCH}.json"));
    let file = io::read_plan(path, &reference.instance).unwrap();
    assert!(file.verdict(&reference.instance).is_proved_optimal());
    assert_eq!(file.outcome.slots(), Some(reference.value("best")));
}

#[test]
fn auto_proves_every_tiny_instance_even_where_the_routing_bound_does_not() {
    let mut open = 0;
    for reference in shipped(&["tiny"]) {
        let limits = Limits::default().time(std::time::Duration::from_secs(600));
        let outcome = solve(&reference.instance, &limits).unwrap();
        assert_eq!(
            (outcome.status(), outcome.slots()),
            (Status::Optimal, Some(reference.value("best")))
        );
        open += usize::from(
            reference.run(&Routing::new()).bound.unwrap().slots < reference.value("best"),
        );
    }
    assert!(open > 0);
}

/// Ties between routes move single instances by several slots, so only the totals are compared.
#[test]
fn the_papers_heuristics_land_near_their_columns() {
    for (solver, column) in [(KPaths::shortest_path(), "sp"), (KPaths::new(5), "kpaths")] {
        let pairs = shipped(&["paper"])
            .into_iter()
            .map(|reference| (reference.run(&solver).slots().unwrap(), reference.value(column)));
        let (ours, theirs) = pairs.fold((0, 0), |sum, pair| (sum.0 + pair.0, sum.1 + pair.1));
        assert!(ours.abs_diff(theirs) * 10 < theirs, "{column}: {ours} against {theirs}");
    }
}
