//! `runs/ID.json`: all that is known about one finished run.

use std::collections::BTreeMap;

use fwdm_model::Score;
use serde::{Deserialize, Serialize};

use crate::files::Document;
use crate::filter::Columns;
use crate::manifest::Limits;
use crate::score;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub instance: String,
    pub instance_sha256: String,
    pub solver: String,
    pub command: Vec<String>,
    pub options: Columns,
    pub modes: Option<Vec<String>>,
    pub watched: BTreeMap<String, String>,
    pub seed: u64,
    pub limits: Limits,
    pub machine: Machine,
    /// Seconds since 1970.
    pub started: u64,
    pub usage: Usage,
    pub verdict: Verdict,
    pub has_plan_file: bool,
    pub has_log_file: bool,
}

impl Document for Record {
    const FORMAT: &'static str = "fwdm-run";
    const VERSION: u32 = 3;

    fn version(&self) -> u32 {
        let Verdict { plan, bound, .. } = &self.verdict;
        let scores = plan.iter().map(PlanFigures::score).chain(bound.iter().map(BoundClaim::score));
        let version = |score| match score {
            Score::Slots(_) => 1,
            Score::Carried(_) => 2,
            _ => 3,
        };
        scores.map(version).fold(1, u32::max)
    }
}

/// The hardware and the program that made a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Machine {
    pub fwdm_version: String,
    /// Tells apart two builds of one version.
    pub fwdm_build: String,
    pub cpu: String,
    pub cores: usize,
    pub memory_gib: u64,
    pub system: String,
}

/// What the whole command used, with every process that it started.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Usage {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_mb: f64,
    /// How long Ctrl-Z held it. That is not in `seconds`, but the solver's own clock ran on.
    #[serde(default)]
    pub suspended_seconds: f64,
}

/// What a run achieved, after its output was checked.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Verdict {
    pub status: Status,
    /// Why the solver says that it stopped.
    pub stop: Option<String>,
    pub message: Option<String>,
    pub violations: Vec<String>,
    /// Only ever a plan that passed the verifier.
    pub plan: Option<PlanFigures>,
    pub bound: Option<BoundClaim>,
    /// What a restricted model proves about itself.
    pub model: Columns,
    /// Why the run claims less than its MILP solver did.
    pub withheld: Option<String>,
    pub statistics: Columns,
    pub progress: Vec<Moment>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// A valid plan, whatever the bound.
    Planned,
    /// A bound, from a run that was to give no plan.
    Bounded,
    /// The run says that no plan exists.
    Infeasible,
    /// It ended in time, with no plan.
    #[default]
    Unknown,
    Timeout,
    Memory,
    Crash,
    Refused,
    Invalid,
}

impl Status {
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Memory | Self::Crash | Self::Refused | Self::Invalid)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Planned => "feasible",
            Self::Bounded => "bounded",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
            Self::Timeout => "timeout",
            Self::Memory => "memory",
            Self::Crash => "crash",
            Self::Refused => "refused",
            Self::Invalid => "invalid",
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PlanFigures {
    pub slots: u32,
    /// Under the objective `traffic`: the value that it carries.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub carried: Option<f64>,
    /// Under a priced objective: its value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
    /// Under the objective `traffic`: how many demands it leaves out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blocked: Option<usize>,
    pub ghz: f64,
    pub cost: f64,
    pub watts: f64,
    pub lightpaths: usize,
    pub hops: usize,
    pub km: f64,
    /// The count for each mode, by name.
    pub transponders: Columns,
}

impl PlanFigures {
    pub fn score(&self) -> Score {
        score::stored(None, self.carried, self.value).unwrap_or(Score::Slots(self.slots))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BoundClaim {
    /// 0 if the bound is on `carried` or `value`.
    pub slots: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub carried: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
    pub method: String,
    /// Whether it came with a certificate that proves it.
    pub certified: bool,
}

impl BoundClaim {
    pub fn score(&self) -> Score {
        score::stored(None, self.carried, self.value).unwrap_or(Score::Slots(self.slots))
    }
}

/// The best plan and bound at one time, on the solver's own clock.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Moment {
    pub seconds: f64,
    best: Option<u32>,
    bound: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    carried: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    carried_bound: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    value: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    value_bound: Option<f64>,
}

impl Moment {
    pub fn new(seconds: f64, best: Option<Score>, bound: Option<Score>) -> Self {
        Self {
            seconds,
            best: best.and_then(score::slots),
            bound: bound.and_then(score::slots),
            carried: best.and_then(score::carried),
            carried_bound: bound.and_then(score::carried),
            value: best.and_then(score::value),
            value_bound: bound.and_then(score::value),
        }
    }

    pub fn best(&self) -> Option<Score> {
        score::stored(self.best, self.carried, self.value)
    }

    pub fn bound(&self) -> Option<Score> {
        score::stored(self.bound, self.carried_bound, self.value_bound)
    }
}
