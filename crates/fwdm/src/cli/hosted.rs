//! The commands' flags for a host that keeps instances and results in memory.

use std::collections::HashSet;
use std::ffi::OsString;
use std::time::Instant;

use anyhow::bail;
use clap::{Arg, Args, FromArgMatches};

use super::Host;
use super::choice::SolverArgs;
use super::input::InputArgs;
use super::running::{RunArgs, SearchArgs};
use super::simulation::{Setting, SimulationArgs};
use super::tradeoff::CurveArgs;
use super::{bound, generate};
use crate::ilp::Objective;
use crate::{Goal, Instance, Limits, Solver, SolverOptions, Tradeoff};

#[derive(Args)]
struct Solve {
    #[command(flatten)]
    solver: SolverArgs,
    /// What an extended formulation minimises. Any other objective is the instance's.
    #[arg(long, default_value = "slots")]
    objective: Objective,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    search: SearchArgs,
}

#[derive(Args)]
struct Bound {
    #[command(flatten)]
    method: bound::MethodArgs,
    #[command(flatten)]
    run: RunArgs,
}

#[derive(Args)]
struct Simulate {
    #[command(flatten)]
    simulation: SimulationArgs,
    #[command(flatten)]
    input: InputArgs,
}

fn parse<T: Args + FromArgMatches>(words: Vec<OsString>) -> anyhow::Result<T> {
    let command = T::augment_args(clap::Command::new("fwdm").no_binary_name(true));
    match command.try_get_matches_from(words).and_then(|found| T::from_arg_matches(&found)) {
        Ok(args) => Ok(args),
        Err(error) => {
            // What follows the first paragraph is advice for a shell.
            let text = error.to_string();
            let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
            bail!("{}", cause.split_whitespace().collect::<Vec<_>>().join(" "))
        }
    }
}

/// The instance that `fwdm convert` would write.
pub fn read(words: Vec<OsString>, host: &dyn Host) -> anyhow::Result<Instance> {
    let args = parse::<InputArgs>(words)?;
    let instance = args.load_topology(host)?;
    if instance.demands().is_empty() && args.read.rules.protect.protection().is_some() {
        host.warn(
            "there are no demands to protect; pass --protect where they are drawn or simulated",
        );
    }
    Ok(instance)
}

/// The instance that `fwdm generate` would write.
pub fn generate(words: Vec<OsString>, host: &dyn Host) -> anyhow::Result<Instance> {
    parse::<generate::Args>(words)?.draw(host)
}

/// What the flags of `fwdm solve` say about its solver and its limits.
pub fn solver(
    words: Vec<OsString>,
    instance: &Instance,
    is_extended: bool,
    host: &dyn Host,
) -> anyhow::Result<(SolverOptions, Limits)> {
    let args: Solve = parse(words)?;
    let options = if is_extended { SolverArgs::options_to_extend } else { SolverArgs::options };
    let mut options = options(args.solver, instance, host)?;
    options.objective = args.objective;
    let limits = args.search.limits(options.solver, &args.run, Instant::now());
    Ok((options, limits))
}

/// The solver of `fwdm bound`, and its limits.
pub fn bound(
    words: Vec<OsString>,
    instance: &Instance,
) -> anyhow::Result<(Box<dyn Solver>, Limits)> {
    let args: Bound = parse(words)?;
    let limits = args.run.limits(Limits::default(), Instant::now());
    Ok((args.method.solver(instance)?, limits))
}

/// What the flags of `fwdm tradeoff` say about its curve and its limits.
pub fn tradeoff(words: Vec<OsString>, objective: Goal) -> anyhow::Result<(Tradeoff, Limits)> {
    Ok(parse::<CurveArgs>(words)?.tradeoff(objective))
}

/// The instance of `fwdm simulate`, and what its flags say about the requests.
pub fn simulation(words: Vec<OsString>, host: &dyn Host) -> anyhow::Result<(Instance, Setting)> {
    let args = parse::<Simulate>(words)?;
    args.simulation.load(&args.input, host)
}

/// The names of all flags that these functions take, without their dashes.
pub fn flags() -> HashSet<String> {
    let all = [
        Solve::augment_args,
        Bound::augment_args,
        CurveArgs::augment_args,
        Simulate::augment_args,
        generate::Args::augment_args,
    ];
    let name = |flag: &Arg| flag.get_long().map(Into::into).or(flag.get_short().map(Into::into));
    let commands = all.map(|augment| augment(clap::Command::new("fwdm")));
    commands.iter().flat_map(clap::Command::get_arguments).filter_map(name).collect()
}
