//! The `fwdm` program. An error that reaches `main` is bad input or usage.
//!
//! It is in the library only so that the Python package can hold the program and take its flags.
//! Nothing here is stable.

mod backends;
mod bound;
mod choice;
mod completions;
mod convert;
mod export;
mod frequency;
mod generate;
mod given_plan;
mod host;
pub mod hosted;
mod input;
mod list;
mod milp;
mod output;
mod progress;
mod report;
mod rules;
mod running;
mod signal;
mod signal_summary;
mod simulate;
mod simulation;
mod solve;
mod study;
pub mod summary;
mod tradeoff;
mod verify;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use fwdm_model::terminal::tell;
pub use host::Host;
pub use progress::Known;

/// Plans flexible-grid optical networks and proves how good the plan is.
#[derive(Parser)]
#[command(name = "fwdm", version)]
#[command(after_help = "Examples:
  fwdm generate nsfnet --demands 90 -o network.json
  fwdm solve network.json -o plan.json --report plan.html
  fwdm verify network.json --plan plan.json

Exit status: 0 done, 1 no plan or a failed check, 2 bad input or usage.")]
enum Command {
    /// Plan a network and prove how good the plan is
    Solve(Box<solve::Args>),
    /// Prove a bound on the slots, the traffic or the price of every plan
    Bound(Box<bound::Args>),
    /// Trade the cost, the traffic or another objective against the size of the band
    Tradeoff(Box<tradeoff::Args>),
    /// Check a plan, its claims and its certificate
    Verify(Box<verify::Args>),
    /// Turn any supported files into one instance
    Convert(Box<convert::Args>),
    /// Draw random demands on a topology
    Generate(Box<generate::Args>),
    /// Write a formulation for another solver
    Export(Box<export::Args>),
    /// Draw a plan as a page
    Report(Box<report::Args>),
    /// Run an experiment, or report on one
    Study(Box<study::Args>),
    /// Measure the blocking of requests that come and go
    Simulate(Box<simulate::Args>),
    /// List the MILP solvers with their versions, or say what to install
    Backends(backends::Args),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Args),
}

/// Runs the command line `words`. A study starts its runs as the `program` at this path.
pub fn main(words: impl IntoIterator<Item = OsString>, program: Option<PathBuf>) -> ExitCode {
    let result = match Command::parse_from(words) {
        Command::Solve(args) => solve::run(*args),
        Command::Bound(args) => bound::run(*args),
        Command::Tradeoff(args) => tradeoff::run(*args),
        Command::Verify(args) => verify::run(*args),
        Command::Convert(args) => convert::run(*args),
        Command::Generate(args) => generate::run(*args),
        Command::Export(args) => export::run(*args),
        Command::Report(args) => report::run(*args),
        Command::Study(args) => study::run(*args, program),
        Command::Simulate(args) => simulate::run(*args),
        Command::Backends(args) => backends::run(args),
        Command::Completions(args) => completions::run(args, Command::command()),
    };
    // Python also calls this function, and does not flush Rust's output at its exit.
    let _ = std::io::stdout().flush();
    result.unwrap_or_else(|error| {
        tell(&format!("error: {error:#}"));
        ExitCode::from(2)
    })
}

#[cfg(test)]
mod tests {
    use clap::{CommandFactory, Parser};

    use super::Command;

    #[test]
    fn every_command_has_examples_and_they_parse() {
        let program = Command::command();
        for command in program.get_subcommands().chain([&program]) {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<_> = help.lines().filter(|line| line.starts_with("  fwdm")).collect();
            assert!(!examples.is_empty(), "{}", command.get_name());
            for example in examples {
                let words = example.split_whitespace().take_while(|&word| word != ">");
                assert!(Command::try_parse_from(words).is_ok(), "{example}");
            }
        }
    }
}
