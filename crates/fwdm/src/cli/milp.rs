//! The flags of the ILP solvers.

use std::path::PathBuf;

use crate::{Instance, SolverName, SolverOptions, Start, backend};

use super::given_plan;
use super::host::Host;

const HEADING: &str = "ILP solvers";

/// The flags that shape a model, which `solve` and `export` share.
#[derive(clap::Args)]
pub struct ModelArgs {
    /// Size the band by this plan and start from it [default: a short search finds one]
    #[arg(long, value_name = "PLAN", help_heading = HEADING)]
    start: Option<PathBuf>,

    /// Use no plan at all: the band is max_slots, or room for all demands stacked
    #[arg(long, conflicts_with = "start", help_heading = HEADING)]
    cold: bool,

    /// Give the model this many slots
    #[arg(long, value_name = "SLOTS", help_heading = HEADING)]
    band: Option<u32>,

    /// Refuse a model with more nonzeros than this [default: 10000000]
    #[arg(long, value_name = "N", help_heading = HEADING)]
    max_nonzeros: Option<u64>,
}

impl ModelArgs {
    /// The files that are read.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.start.iter()
    }

    pub fn options(
        self,
        solver: SolverName,
        instance: &Instance,
        host: &dyn Host,
    ) -> anyhow::Result<SolverOptions> {
        let mut options = SolverOptions::new(solver);
        options.start = match self.start {
            Some(path) if solver.is_ilp() => {
                Start::Plan(given_plan::read_valid(&path, instance, host)?)
            }
            // Other solvers refuse --start later, so the file is not read.
            Some(path) => Start::File(path),
            None if self.cold => Start::Cold,
            None => Start::Search,
        };
        options.band = self.band;
        options.max_nonzeros = self.max_nonzeros;
        Ok(options)
    }
}

#[derive(clap::Args)]
pub struct MilpArgs {
    /// The MILP solver, for auto too: highs, cbc, scip, gurobi or cplex
    #[arg(long, default_value = "highs", help_heading = HEADING)]
    backend: String,

    #[command(flatten)]
    model: ModelArgs,

    /// Size the band by the starting plan, but do not show that plan to the MILP solver
    #[arg(long, help_heading = HEADING)]
    no_warm_start: bool,

    /// Stop once the gap of the model's own objective is this small, such as 0.05 [default: 0]
    #[arg(long, value_name = "FRACTION", value_parser = fraction, help_heading = HEADING)]
    gap: Option<f64>,

    /// Write the MILP solver's own log to this file
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    pub log_file: Option<PathBuf>,

    /// An option in the MILP solver's own words; may be repeated. With one that is not known to be harmless, the run proves nothing
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment, help_heading = HEADING)]
    backend_option: Vec<(String, String)>,

    /// Read another solver's solution of the model that `fwdm export` wrote with the same flags
    #[arg(long, value_name = "FILE", conflicts_with_all = ["gap", "log_file", "backend_option"], help_heading = HEADING)]
    solution: Option<PathBuf>,

    /// Solve the relaxation first, for the statistic root_lp; --stats implies it
    #[arg(long, default_value_if("stats", "true", "true"), help_heading = HEADING)]
    root_lp: bool,
}

fn fraction(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number| (0.0..=1.0).contains(number));
    number.ok_or_else(|| "expected a number from 0 to 1".into())
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

impl MilpArgs {
    /// The files that are read.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.model.files().chain(&self.solution)
    }

    pub fn options(
        self,
        solver: SolverName,
        instance: &Instance,
        host: &dyn Host,
    ) -> anyhow::Result<SolverOptions> {
        let mut options = self.model.options(solver, instance, host)?;
        options.backend = backend::by_name(&self.backend)?;
        options.no_warm_start = self.no_warm_start;
        options.gap = self.gap;
        options.log_file = self.log_file;
        options.backend_options = self.backend_option;
        options.solution = self.solution;
        options.root_lp = self.root_lp;
        Ok(options)
    }
}
