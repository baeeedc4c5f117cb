//! `fwdm bound`.

use std::process::ExitCode;
use std::time::Instant;

use crate::io::{PlanOptions, bound_json, outcome_json};
use crate::{BoundMethod, Feature, Features, Goal, Instance, Limits, Solver, backend};
use clap::builder::TypedValueParser;
use fwdm_model::terminal::warn;

use super::choice::one_of;
use super::input::InputArgs;
use super::output::emit;
use super::running::RunArgs;
use super::summary;

fn methods() -> impl TypedValueParser<Value = BoundMethod> {
    one_of(BoundMethod::ALL.iter().map(|method| (method.as_str(), method.description())))
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm bound network.json
  fwdm bound network.json --method routing --time-limit 60 --json")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    method: MethodArgs,

    /// Print the bound as JSON instead of the summary
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    run: RunArgs,
}

#[derive(clap::Args)]
pub struct MethodArgs {
    /// Which bound [default: flow; links with protection, used spectrum, rules on routes or an objective other than slots]
    #[arg(long, value_parser = methods())]
    method: Option<BoundMethod>,

    /// The MILP solver of the routing bound: highs, cbc, scip, gurobi or cplex
    #[arg(long, default_value = "highs")]
    backend: String,
}

impl MethodArgs {
    pub fn solver(&self, instance: &Instance) -> anyhow::Result<Box<dyn Solver>> {
        // A certificate, which is all that flow gives, says nothing of traffic, backups or taken cells,
        // and holds over all routes, whichever a demand may take.
        let is_beyond_flow = instance.objective() == Goal::Traffic
            || instance.has_taken_cells()
            || instance.features().contains(Feature::Protection)
            || !instance.features().is_subset(Features::VERSION_2);
        let usual = if is_beyond_flow { BoundMethod::Links } else { BoundMethod::Flow };
        Ok(self.method.unwrap_or(usual).solver(backend::by_name(&self.backend)?))
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let started = Instant::now();
    let instance = args.input.load()?;
    let solver = args.method.solver(&instance)?;
    let outcome =
        match args.run.run(&*solver, &instance, &args.run.limits(Limits::default(), started)) {
            Ok(outcome) => outcome,
            Err(status) => return Ok(status),
        };
    summary::warn(&outcome, args.json);
    outcome.withheld.iter().for_each(|why| warn(why));
    // If a demand cannot be served at all, report that and not the bound.
    let bound = outcome.bound.as_ref().filter(|_| instance.obstacle().is_none());
    let text = match (bound, args.json) {
        (Some(bound), true) => bound_json(&instance, bound),
        (Some(bound), false) => summary::bound(&instance, bound, started.elapsed()),
        (None, true) => outcome_json(&instance, &outcome, &PlanOptions::new(solver.name())),
        (None, false) => summary::outcome(&instance, &outcome, None, started.elapsed()),
    };
    emit(None, &text)?;
    Ok(if bound.is_some() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
