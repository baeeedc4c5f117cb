//! The study file, as it is written.

use std::collections::HashSet;

use serde::{Deserialize, Deserializer};

use crate::error::{Result, fail};
use crate::figure::Figure;
use crate::filter::{Columns, Filter};
use crate::words::Words;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StudyFile {
    pub name: Option<String>,
    #[serde(default)]
    pub description: String,
    #[serde(rename = "version")]
    _version: Option<u32>,
    pub time_limit: Option<f64>,
    pub grace: Option<f64>,
    pub memory_mb: Option<u32>,
    pub threads: Option<u32>,
    pub seeds: Option<Seeds>,
    pub reference: Option<bool>,
    pub time_shift: Option<f64>,
    pub instances: Vec<Instances>,
    pub solvers: Vec<Solvers>,
    #[serde(default)]
    pub figures: Vec<Figure>,
    #[serde(default)]
    pub slurm: Slurm,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Instances {
    pub set: Option<String>,
    /// Each entry is a pattern, or the files of one instance.
    #[serde(deserialize_with = "some_list")]
    pub files: Option<Vec<Words>>,
    pub list: Option<String>,
    pub generate: Option<Columns>,
    pub seeds: Option<Seeds>,
    pub only: Filter,
    pub options: Columns,
    pub args: Vec<String>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Solvers {
    pub name: Option<String>,
    pub solver: Option<Words>,
    pub bound: Option<Words>,
    pub command: Option<Words>,
    pub backend: Option<Words>,
    pub options: Columns,
    pub args: Vec<String>,
    pub modes: Option<Words>,
    pub only: Filter,
    pub watch: Vec<String>,
    pub trust_bounds: bool,
    pub time_limit: Option<f64>,
    pub grace: Option<f64>,
    pub memory_mb: Option<u32>,
    pub threads: Option<u32>,
    pub seeds: Option<Seeds>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Slurm {
    pub args: Vec<String>,
    pub runs_per_task: Option<std::num::NonZeroUsize>,
    pub tasks_at_once: Option<std::num::NonZeroUsize>,
}

fn some_list<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Vec<Words>>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a path, or a list of paths and lists of paths")]
    enum Files {
        One(String),
        Many(Vec<Words>),
    }
    Ok(Some(match Files::deserialize(from)? {
        Files::One(path) => vec![Words::One(path)],
        Files::Many(paths) => paths,
    }))
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "expected a count of seeds up to 65535, or a list of seeds")]
pub enum Seeds {
    Count(u16),
    List(Vec<u64>),
}

/// The seeds to use: 1 alone, unless others are given.
pub fn seeds(given: Option<&Seeds>) -> Result<Vec<u64>> {
    let seeds = match given {
        None => vec![1],
        Some(Seeds::Count(count)) => (1..=u64::from(*count)).collect(),
        Some(Seeds::List(seeds)) => seeds.clone(),
    };
    let mut seen = HashSet::new();
    if let Some(seed) = seeds.iter().find(|&&seed| !seen.insert(seed)) {
        fail!("seeds: {seed} is listed twice");
    }
    if seeds.is_empty() {
        fail!("seeds: there must be at least one");
    }
    Ok(seeds)
}
