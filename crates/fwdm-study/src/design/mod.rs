//! From a study file to the list of its runs.

mod backends;
mod file;
mod grid;
mod instance_flags;
mod instances;
mod list;
mod paths;
mod solvers;

use std::collections::HashSet;
use std::path::Path;

pub use backends::check as check_backends;
pub use file::Slurm;
pub use list::INFEASIBLE;

use crate::error::{At, Result, fail};
use crate::files;
use crate::manifest::{Directory, Manifest, Run, Solver};
use crate::words::Words;
use file::StudyFile;

/// The version of the study file.
const VERSION: u32 = 1;
/// The solver that is added where a study has none to find the optimum.
const REFERENCE: &str = "auto";

/// A solver, the instances that it takes, and its seeds.
struct Assignment {
    solver: Solver,
    takes: Vec<bool>,
    seeds: Vec<u64>,
}

pub fn read(path: &Path) -> Result<StudyFile> {
    #[derive(serde::Deserialize)]
    struct Label {
        version: Option<u32>,
    }
    let text = files::read_text(path)?;
    let label: Label = toml::from_str(&text).at_path(path)?;
    files::check_version(label.version.unwrap_or(1), VERSION).at_path(path)?;
    let study: StudyFile = toml::from_str(&text).at_path(path)?;
    check(&study).at_path(path)?;
    Ok(study)
}

fn check(study: &StudyFile) -> Result<()> {
    if study.instances.is_empty() || study.solvers.is_empty() {
        fail!("a study needs at least one [[instances]] and one [[solvers]]");
    }
    if study.time_shift.is_some_and(|shift| !(shift.is_finite() && shift >= 0.0)) {
        fail!("time_shift must be a number of seconds, 0 or more");
    }
    let mut names = HashSet::new();
    for (number, figure) in (1..).zip(&study.figures) {
        figure.check().at(format!("[[figures]] number {number}"))?;
        if !names.insert(figure.name.to_lowercase()) {
            fail!("two figures are named {:?}", figure.name);
        }
    }
    Ok(())
}

/// Writes the study's instances into its directory and lists its runs.
pub fn design(
    study: &StudyFile,
    path: &Path,
    directory: &Directory,
    program: &Path,
) -> Result<Manifest> {
    let absolute = std::path::absolute(path).at_path(path)?;
    let folder = absolute.parent().unwrap_or(&absolute).canonicalize().at_path(path)?;
    let place = |table, number| format!("{}: [[{table}]] number {number}", path.display());

    let mut entries = Vec::new();
    for (number, entry) in (1..).zip(&study.solvers) {
        let place = place("solvers", number);
        let seeds = file::seeds(entry.seeds.as_ref().or(study.seeds.as_ref())).at(&place)?;
        let solvers = solvers::expand(entry, study, &folder).at(&place)?;
        solvers.iter().try_for_each(instance_flags::check).at(&place)?;
        entries.push((entry, solvers, seeds, place));
    }

    let (cases, skipped) = (Vec::new(), Vec::new());
    let mut found = instances::Collector { program, folder: &folder, directory, cases, skipped };
    for (number, entry) in (1..).zip(&study.instances) {
        found.add(entry).at(place("instances", number))?;
    }
    let instances::Collector { cases, skipped, .. } = found;

    let mut assignments = Vec::new();
    for (entry, solvers, seeds, place) in entries {
        let takes: Vec<bool> =
            cases.iter().map(|case| entry.only.passes(&case.columns_with_objective())).collect();
        if !takes.contains(&true) && skipped.is_empty() {
            fail!("{place}: no instance passes `only`");
        }
        for solver in solvers {
            for (case, _) in cases.iter().zip(&takes).filter(|&(_, &is_taken)| is_taken) {
                instance_flags::check_objective(&solver, case).at(&place)?;
            }
            let assignment = Assignment { solver, takes: takes.clone(), seeds: seeds.clone() };
            assign(&mut assignments, assignment).at(&place)?;
        }
    }
    if study.reference.unwrap_or(true) {
        let reference = reference(study, &folder, &assignments, cases.len()).at_path(path)?;
        assign(&mut assignments, reference).at_path(path)?;
    }

    // Solvers take turns on each instance, so that a busy machine slows them all alike.
    let mut runs = Vec::new();
    for (case, instance) in cases.iter().enumerate() {
        for (solver, assignment) in assignments.iter().enumerate() {
            for &seed in assignment.seeds.iter().filter(|_| assignment.takes[case]) {
                let id = assignment.solver.run_id(&instance.sha256, seed);
                runs.push(Run { id, case, solver, seed });
            }
        }
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    Ok(Manifest {
        name: study.name.clone().unwrap_or_else(|| stem.into_owned()),
        description: study.description.trim().to_owned(),
        folder,
        skipped,
        time_shift: study.time_shift.unwrap_or(1.0),
        cases,
        solvers: assignments.into_iter().map(|assignment| assignment.solver).collect(),
        runs,
        figures: study.figures.clone(),
    })
}

/// Two solvers may have one label only if they share no instance.
fn assign(assignments: &mut Vec<Assignment>, new: Assignment) -> Result<()> {
    let meets = |old: &Assignment| old.takes.iter().zip(&new.takes).any(|(&a, &b)| a && b);
    if assignments.iter().any(|old| old.solver.label == new.solver.label && meets(old)) {
        fail!("two solvers are named {:?}; give one another `name`", new.solver.label);
    }
    if new.takes.contains(&true) {
        assignments.push(new);
    }
    Ok(())
}

/// Assigns `auto` to the instances on which the study does not run it already.
fn reference(
    study: &StudyFile,
    folder: &Path,
    assignments: &[Assignment],
    cases: usize,
) -> Result<Assignment> {
    let entry = file::Solvers { solver: Some(Words::One(REFERENCE.into())), ..Default::default() };
    let solver = solvers::expand(&entry, study, folder)?.remove(0);
    let is_auto = |other: &Solver| other.words.starts_with(&solver.words) && other.modes.is_none();
    let covered = |case| assignments.iter().any(|old| old.takes[case] && is_auto(&old.solver));
    let takes = (0..cases).map(|case| !covered(case)).collect();
    Ok(Assignment { solver, takes, seeds: vec![1] })
}
