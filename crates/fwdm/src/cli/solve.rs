//! `fwdm solve`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use crate::io::{PlanOptions, outcome_json, write_atomic, write_outcome};
use crate::report::Report;
use anyhow::bail;
use fwdm_model::terminal::warn;

use super::choice::SolverArgs;
use super::frequency::{self, FrequencyArgs};
use super::host::Terminal;
use super::input::InputArgs;
use super::output::{all_written, check_destinations, emit};
use super::running::{RunArgs, SearchArgs};
use super::summary;

/// About what it takes to assemble, verify and write a plan, which the time limit includes.
const FINISHING_PER_DEMAND: Duration = Duration::from_micros(10);

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm solve network.json -o plan.json --report plan.html
  fwdm solve NSF.net NSF.1.trf --time-limit 60
  fwdm solve network.json --solver kpaths -k 5 --json
  fwdm solve links.csv demands.csv --modulations standard --protect link
  fwdm solve network.json more.csv --keep plan.json --objective traffic --max-slots 320
  fwdm solve network.json --objective cost --max-slots 320")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// Write the plan to this file: CSV if it ends in .csv, else JSON
    #[arg(short, long, value_name = "PLAN")]
    output: Option<PathBuf>,

    /// Print the plan as JSON instead of the summary
    #[arg(long)]
    json: bool,

    /// Add the run's timings, statistics and progress to the JSON
    #[arg(long)]
    stats: bool,

    /// Draw the plan as a page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    #[command(flatten)]
    frequency: FrequencyArgs,

    #[command(flatten)]
    run: RunArgs,

    #[command(flatten)]
    search: SearchArgs,

    #[command(flatten)]
    solver: SolverArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let started = Instant::now();
    let milp = &args.solver.milp;
    check_destinations(
        args.input.files().chain(milp.files()),
        [&args.output, &args.report, &milp.log_file].into_iter().flatten(),
    )?;
    if let Some(page) =
        args.output.as_ref().filter(|path| path.extension() == Some("html".as_ref()))
    {
        bail!("{}: -o writes JSON or CSV; for a page use --report", page.display());
    }
    if args.stats && !args.json && args.output.is_none() {
        warn("--stats adds to the JSON, so give --json or -o too");
    }
    let instance = args.input.load()?;
    let choice = args.solver.options(&instance, &Terminal)?;
    let solver = choice.build(&instance)?;
    let mut limits = args.search.limits(choice.solver, &args.run, started);
    let finishing = FINISHING_PER_DEMAND * instance.demands().len() as u32;
    limits.time = limits.time.map(|time| time - finishing.min(time / 4));
    let outcome = match args.run.run(&*solver, &instance, &limits) {
        Ok(outcome) => outcome,
        Err(status) => return Ok(status),
    };
    summary::warn(&outcome, args.json);
    let start_thz = args.frequency.start_thz;
    frequency::warn(&instance, &outcome, start_thz);

    let mut options = PlanOptions::new(solver.name()).stats(args.stats);
    options.start_thz = start_thz;
    let text = match args.json {
        true => outcome_json(&instance, &outcome, &options),
        false => summary::outcome(&instance, &outcome, start_thz, started.elapsed()),
    };
    let printed = emit(None, &text);
    let plan = (args.output.as_ref().filter(|_| outcome.plan.is_some()))
        .map(|path| write_outcome(path, &instance, &outcome, &options));
    let page = (args.report.as_ref()).map(|path| {
        write_atomic(path, Report::new(&instance, &outcome).start_thz(start_thz).html())
    });
    all_written([printed].into_iter().chain(plan).chain(page))?;
    Ok(if outcome.plan.is_some() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
