//! `fwdm verify`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::given_plan;
use super::host::Terminal;
use super::input::InputArgs;
use super::output::emit;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm verify network.json --plan plan.json
  fwdm verify links.csv demands.csv --duplex --plan theirs.csv --json")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The plan, as JSON or CSV
    #[arg(long, value_name = "PLAN")]
    plan: PathBuf,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let instance = args.input.load_topology(&Terminal)?;
    let file = given_plan::read(&args.plan, &instance, &Terminal)?;
    let verdict = file.verdict(&instance);
    emit(None, &if args.json { verdict.json() } else { verdict.to_string() })?;
    given_plan::hint_at_flags(&args.plan, &file, verdict.violations());
    Ok(if verdict.is_valid() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
