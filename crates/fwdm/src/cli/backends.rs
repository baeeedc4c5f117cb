//! `fwdm backends`.

use std::process::ExitCode;

use super::output::emit;
use crate::backend;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm backends
  fwdm backends scip gurobi")]
pub struct Args {
    /// Look only for these, and fail if one is missing
    names: Vec<String>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut found = if args.names.is_empty() { backend::all() } else { Vec::new() };
    for name in &args.names {
        found.push((name, Ok(backend::by_name(name)?)));
    }
    let lines = found.into_iter().map(|(name, backend)| {
        let state = backend.map_or_else(|error| error.to_string(), |backend| backend.version());
        format!("{name:<8}{state}\n")
    });
    emit(None, &lines.collect::<String>())?;
    Ok(ExitCode::SUCCESS)
}
