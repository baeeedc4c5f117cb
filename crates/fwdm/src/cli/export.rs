//! `fwdm export`.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::{ExportFormat, SolverName};
use fwdm_model::terminal::tell;

use super::choice::{MetricName, solvers};
use super::host::Terminal;
use super::input::InputArgs;
use super::milp::ModelArgs;
use super::output::check_destinations;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm export network.json --solver ilp-flow -o model.mps
  cbc model.mps solve solution model.sol
  fwdm solve network.json --solver ilp-flow --solution model.sol -o plan.json

  fwdm export network.json --solver ilp-paper -o network.dat
  glpsol -m models/paper.mod -d network.dat")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// The model as .mps or .lp, or the data for a MathProg model as .dat
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// The formulation
    #[arg(long, default_value = "ilp-flow", value_parser = solvers(SolverName::is_ilp))]
    solver: SolverName,

    /// Routes for ilp-path and ilp-route [default: 5; for ilp-route 8, or all that are listed]
    #[arg(short, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    k: Option<u32>,

    /// ilp-path, ilp-route: what makes a route short [default: hops]
    #[arg(long, value_enum)]
    metric: Option<MetricName>,

    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let format = ExportFormat::of(&args.output)?;
    check_destinations(args.input.files().chain(args.model.files()), [&args.output])?;
    let instance = args.input.load()?;
    if let Some(cause) = instance.obstacle() {
        tell(&format!("infeasible: {}", cause.escape_debug()));
        return Ok(ExitCode::FAILURE);
    }
    let mut options = args.model.options(args.solver, &instance, &Terminal)?;

    options.k = args.k.map(|k| k as usize);
    options.metric = args.metric.map(Into::into);
    let export = options.export(&instance, format)?;
    crate::io::write_atomic(&args.output, export.bytes)?;
    tell(&format!("wrote {}: {}", args.output.display(), export.description));
    Ok(ExitCode::SUCCESS)
}
