//! `study.json`: a study written out run by run, and where its files lie.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use fwdm_model::Goal;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::error::{At, Result};
use crate::figure::Figure;
use crate::files::{self, Document};
use crate::filter::Columns;

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub name: String,
    pub description: String,
    /// The folder of the study file, in which every run starts.
    pub folder: PathBuf,
    /// Why parts of the study were left out.
    pub skipped: Vec<String>,
    pub time_shift: f64,
    pub cases: Vec<Case>,
    pub solvers: Vec<Solver>,
    pub runs: Vec<Run>,
    pub figures: Vec<Figure>,
}

impl Document for Manifest {
    const FORMAT: &'static str = "fwdm-study";
    const VERSION: u32 = 3;

    fn version(&self) -> u32 {
        let version = |case: &Case| {
            if case.price.is_some() { 3 } else { 1 + u32::from(case.total_value.is_some()) }
        };
        self.cases.iter().map(version).fold(1, u32::max)
    }
}

/// An instance as a member of a set.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    pub set: String,
    pub name: String,
    pub sha256: String,
    /// Its set, name, size, options and reference values, as results show them.
    pub columns: Columns,
    /// The value of all its demands, exactly if its objective is `traffic`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub total_value: Option<f64>,
    /// The name of its objective, exactly if that is a priced one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub price: Option<String>,
}

impl Case {
    pub fn objective(&self) -> Goal {
        let priced = self.price.as_ref().and_then(|name| name.parse().ok());
        priced.unwrap_or(if self.total_value.is_some() { Goal::Traffic } else { Goal::Slots })
    }

    pub fn columns_with_objective(&self) -> Columns {
        let mut columns = self.columns.clone();
        columns.insert("objective".into(), self.objective().as_str().into());
        columns.extend(self.total_value.map(|value| ("total_value".into(), value.into())));
        columns
    }
}

/// A solver with one choice of every option.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Solver {
    pub label: String,
    /// The label without the options that vary.
    pub method: String,
    pub kind: Kind,
    /// The words of its command, with placeholders for what each run fills in.
    pub words: Vec<String>,
    pub options: Columns,
    /// The only modes that it may use, if not all.
    pub modes: Option<Vec<String>>,
    /// The hashes of the files that make up an outside program.
    pub watched: BTreeMap<String, String>,
    pub trust_bounds: bool,
    pub limits: Limits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Solve,
    Bound,
    Outside,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Limits {
    pub time_limit: f64,
    /// The seconds after the limit at which the run is killed.
    pub grace: f64,
    pub memory_mb: u32,
    pub threads: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    pub id: String,
    pub case: usize,
    pub solver: usize,
    pub seed: u64,
}

impl Solver {
    /// The name of a run: a hash of all that can change its result, and of no label.
    /// Finished studies are found by it, so what goes into it must never change.
    pub fn run_id(&self, instance_sha256: &str, seed: u64) -> String {
        let Limits { time_limit, grace, memory_mb, threads } = self.limits;
        let limits = json!([time_limit, grace, memory_mb, threads]);
        let key = json!([instance_sha256, seed, self.words, self.modes, self.watched, limits]);
        files::short(&files::sha256(key.to_string())).to_owned()
    }
}

/// The directory of a study.
#[derive(Clone, Debug)]
pub struct Directory(PathBuf);

impl Directory {
    pub fn new(path: &Path) -> Result<Self> {
        path.canonicalize().map(Self).at_path(path)
    }

    pub fn root(&self) -> &Path {
        &self.0
    }

    pub fn join(&self, path: impl AsRef<Path>) -> PathBuf {
        self.0.join(path)
    }

    pub fn manifest(&self) -> PathBuf {
        self.join("study.json")
    }

    pub fn read_manifest(&self) -> Result<Manifest> {
        let missing = "no study.json here; `fwdm study run STUDY.toml -o DIR` writes it";
        let manifest = Manifest::read(&self.manifest())?.ok_or(missing).at_path(&self.0)?;
        let whole =
            |run: &Run| run.case < manifest.cases.len() && run.solver < manifest.solvers.len();
        let damaged = "a run names an instance or solver that is not listed";
        manifest.runs.iter().all(whole).then_some(()).ok_or(damaged).at_path(&self.manifest())?;
        Ok(manifest)
    }

    pub fn record(&self, id: &str) -> PathBuf {
        self.join(format!("runs/{id}.json"))
    }

    /// A folder for one run's unfinished files, on the same file system as the finished ones.
    pub fn scratch(&self) -> Result<tempfile::TempDir> {
        let folder = self.join(SCRATCH);
        std::fs::create_dir_all(&folder)
            .and_then(|()| tempfile::tempdir_in(&folder))
            .at_path(&folder)
    }
}

pub const SCRATCH: &str = ".scratch";

pub fn input_file(sha256: &str) -> String {
    format!("inputs/{}.json", files::short(sha256))
}

pub fn plan_file(id: &str) -> String {
    format!("plans/{id}.json")
}

pub fn log_file(id: &str) -> String {
    format!("logs/{id}.log")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_keeps_the_name_that_version_1_gave_it() {
        let script = "db06da4aea19dc7e63c43ed77d150f74277f846533cbbbb0b98134ac9cebef0a";
        let instance = "8559b95791a0ef8640c2fab33cdc7d6de770451ebe3ad66f8496920b75154d3f";
        let solver = Solver {
            label: "any".into(),
            method: "any".into(),
            kind: Kind::Outside,
            words: ["python3", "mine.py", "{instance}", "{plan}"].map(String::from).to_vec(),
            options: Columns::new(),
            modes: None,
            watched: BTreeMap::from([("mine.py".into(), script.into())]),
            trust_bounds: false,
            limits: Limits { time_limit: 10.0, grace: 2.0, memory_mb: 4096, threads: 1 },
        };
        assert_eq!(solver.run_id(instance, 1), "117b5c086ae1ffcdade2");
    }
}
