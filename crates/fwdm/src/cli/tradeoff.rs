//! `fwdm tradeoff`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::ensure;
use fwdm_model::terminal::tell;

use super::input::InputArgs;
use super::output::{all_written, check_destinations, emit};
use super::running::{SearchArgs, cancel_on_interrupt, failure, seconds};
use crate::{Goal, Limits, SolverName, Tradeoff, TradeoffCurve};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm tradeoff network.json --objective cost -o curve.svg -o curve.csv
  fwdm tradeoff network.json --objective traffic --points 20 --time-limit 60 --json
  fwdm tradeoff network.json --objective power --plans points")]
pub struct Args {
    #[command(flatten)]
    curve: CurveArgs,
    /// Print the points as JSON instead of the table
    #[arg(long)]
    json: bool,
    /// Write the points: as CSV or a figure if the name ends in .csv or .svg, else as JSON
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Write each point's instance and plan into this folder, for `fwdm verify`
    #[arg(long, value_name = "DIR")]
    plans: Option<PathBuf>,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(clap::Args)]
pub struct CurveArgs {
    /// How many sizes of the band to solve
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(2..=1000))]
    points: u32,
    /// The seconds for the whole curve [default: 15]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    search: SearchArgs,
}

impl CurveArgs {
    pub fn tradeoff(&self, objective: Goal) -> (Tradeoff, Limits) {
        let mut limits = self.search.defaults(SolverName::Auto).seed(self.seed);
        limits.time = self.time_limit;
        (Tradeoff::new(objective).points(self.points), limits)
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let started = Instant::now();
    check_destinations(args.input.files(), &args.output)?;
    if let Some(folder) = &args.plans {
        ensure!(
            folder.is_dir() || !folder.exists(),
            "{}: --plans needs a folder",
            folder.display()
        );
    }
    let instance = args.input.load_for_any_band()?;
    let objective = instance.objective();
    ensure!(
        objective != Goal::Slots,
        "say what to trade against slots: --objective traffic, cost, power, km, hops or slot-hops"
    );
    let (tradeoff, limits) = args.curve.tradeoff(objective);
    cancel_on_interrupt(limits.cancel.clone());
    let show = |time: &str, row: &str| (!args.quiet).then(|| tell(&format!("{time:>8} {row}")));
    show("time", &TradeoffCurve::heading(objective));
    let curve = tradeoff.run(&instance, &limits, |point| {
        show(&format!("{:.1} s", started.elapsed().as_secs_f64()), &point.row());
    });
    let curve = match curve {
        Ok(curve) => curve,
        Err(error) => return Ok(failure(&error)),
    };
    let printed = emit(None, &if args.json { curve.json() } else { curve.to_string() });
    if curve.points.is_empty() {
        printed?;
        return Ok(ExitCode::FAILURE);
    }
    let files = args.output.iter().map(|path| curve.write(path));
    all_written(
        files.chain(args.plans.iter().map(|folder| curve.write_plans(folder))).chain([printed]),
    )?;
    Ok(ExitCode::SUCCESS)
}
