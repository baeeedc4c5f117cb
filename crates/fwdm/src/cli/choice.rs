//! `--solver` and its flags.

use std::str::FromStr;

use crate::{Instance, Metric, SolveError, SolverName, SolverOptions, TieRule};
use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::host::Host;
use super::milp::MilpArgs;

/// Parses one of the library's names, and gives the help their descriptions.
pub fn one_of<T: FromStr<Err = SolveError> + Clone + Send + Sync + 'static>(
    names: impl Iterator<Item = (&'static str, &'static str)>,
) -> impl TypedValueParser<Value = T> {
    let values = names.map(|(name, description)| PossibleValue::new(name).help(description));
    PossibleValuesParser::new(values).try_map(|name| name.parse())
}

pub fn solvers(keep: fn(SolverName) -> bool) -> impl TypedValueParser<Value = SolverName> {
    let kept = SolverName::ALL.iter().filter(move |&&name| keep(name));
    one_of(kept.map(|name| (name.as_str(), name.description())))
}

#[derive(Clone, Copy, ValueEnum)]
pub enum MetricName {
    Hops,
    Km,
}

impl From<MetricName> for Metric {
    fn from(name: MetricName) -> Self {
        match name {
            MetricName::Hops => Self::Hops,
            MetricName::Km => Self::Km,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum TieName {
    Paper,
    Cost,
}

#[derive(clap::Args)]
pub struct SolverArgs {
    /// How to solve
    #[arg(long, default_value = "auto", value_parser = solvers(|_| true))]
    solver: SolverName,

    /// Routes for kpaths, ilp-path and ilp-route, slots for greedy [default: 5; for ilp-route 8, or all that are listed]
    #[arg(short, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    k: Option<u32>,

    /// greedy: try every K up to the paper's estimate of K_sat, and keep the best
    #[arg(long, conflicts_with = "k")]
    k_sweep: bool,

    /// greedy, kpaths, sp, ilp-path, ilp-route: what makes a route short [default: hops]
    #[arg(long, value_enum)]
    metric: Option<MetricName>,

    /// greedy, kpaths, sp: the choice among equally narrow mixes of modes [default: paper]
    #[arg(long, value_enum)]
    tie: Option<TieName>,

    #[command(flatten)]
    pub milp: MilpArgs,
}

impl SolverArgs {
    /// With an extension, `auto` takes the flags of `ilp-route`.
    pub fn options_to_extend(
        mut self,
        instance: &Instance,
        host: &dyn Host,
    ) -> anyhow::Result<SolverOptions> {
        let solver = self.solver;
        if solver == SolverName::Auto {
            self.solver = SolverName::IlpRoute;
        }
        let mut options = self.options(instance, host)?;
        options.solver = solver;
        Ok(options)
    }
    pub fn options(self, instance: &Instance, host: &dyn Host) -> anyhow::Result<SolverOptions> {
        let mut options = self.milp.options(self.solver, instance, host)?;

        options.k = self.k.map(|k| k as usize);
        options.k_sweep = self.k_sweep;
        options.metric = self.metric.map(Into::into);
        options.tie = self.tie.map(|name| match name {
            TieName::Paper => TieRule::Paper,
            TieName::Cost => TieRule::Cost,
        });
        options.warnings().iter().for_each(|warning| host.warn(warning));
        Ok(options)
    }
}
