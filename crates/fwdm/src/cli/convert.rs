//! `fwdm convert`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::host::Terminal;
use super::input::InputArgs;
use super::output::{check_destinations, emit};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm convert germany50.xml --unit Gb/s -o germany50.json
  fwdm convert links.csv demands.xlsx --duplex --modes modern -o network.json")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Where to write the instance [default: standard output]
    #[arg(short, long, value_name = "INSTANCE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    check_destinations(args.input.files(), &args.output)?;
    let instance = args.input.load_topology(&Terminal)?;
    emit(args.output.as_deref(), &crate::io::instance_json(&instance))?;
    Ok(ExitCode::SUCCESS)
}
